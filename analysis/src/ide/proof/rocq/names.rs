//! What the user calls the parts of a claim.

use sid_solver::api::PredicateId;

use crate::names::vocabulary::Vocabulary;
use crate::solving::snapshot::{Check, Predicate};

/// Any text will do, and a list may be too short.
pub(super) struct Names {
    /// The source of the check.
    pub check: String,
    /// Those of the entailment by number, free and bound.
    pub variables: Vec<String>,
    pub predicates: Vec<PredicateNames>,
    /// By kind of cell: the name of a record, or `None` for a plain tuple.
    pub kinds: Vec<Option<String>>,
}

pub(super) struct PredicateNames {
    pub name: String,
    pub parameters: Vec<String>,
    /// For each rule, its variables by number, parameters included.
    pub rules: Vec<Vec<String>>,
}

impl Names {
    pub(super) fn of(check: Check) -> Option<Names> {
        let vocabulary = check.problem()?.vocabulary;
        let predicates = (0..).map_while(|number| check.reached_predicate(PredicateId(number)));
        Some(Names {
            check: check.item().source().text()[check.range()].to_owned(),
            variables: variables(&vocabulary),
            predicates: predicates.map(PredicateNames::of).collect(),
            kinds: vocabulary.records.iter().map(|name| name.as_ref().map(ToString::to_string)).collect(),
        })
    }
}

impl PredicateNames {
    fn of(predicate: Predicate) -> PredicateNames {
        let rule = |(item, disjunct)| variables(&predicate.rule_names(item, disjunct));
        PredicateNames {
            name: predicate.name().to_owned(),
            parameters: predicate.parameter_names().iter().map(ToString::to_string).collect(),
            rules: predicate.solver_rules().map(rule).collect(),
        }
    }
}

fn variables(vocabulary: &Vocabulary) -> Vec<String> {
    vocabulary.variables.iter().map(ToString::to_string).collect()
}
