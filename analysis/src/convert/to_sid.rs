//! Writes `.sid`.

use std::iter::once;

use itertools::Itertools;
use sid_solver::api::{Formula, Term};
use sid_syntax::is_name;
use smol_str::SmolStr;

use super::records::NamedRecord;
use super::{Rule, Specification, Statement, comment};
use crate::Vocabulary;

pub(super) fn write(specification: Specification) -> String {
    let records = &specification.records.named;
    let mut paragraphs: Vec<String> = vec![records.iter().map(declaration).collect()];
    let mut names = specification.predicate_names();
    names.records = once(None).chain(records.iter().map(|record| Some(record.name.clone()))).collect();
    names.fields = once(Vec::new()).chain(records.iter().map(|record| record.fields.clone())).collect();
    for definition in specification.definitions {
        let mut paragraph = comment('#', definition.documentation.as_deref());
        for rule in definition.rules {
            let parameters = rule.variables[..definition.arity as usize].join(", ");
            let body = with_wildcards_at_atoms(&rule);
            (names.variables, names.wildcards) = (rule.variables, rule.wildcards);
            paragraph += &format!("{}({parameters}) <= {};\n", definition.name, names.formula(&body));
        }
        paragraphs.push(paragraph);
    }
    let checks = specification.statements.into_iter().map(|check| {
        names.variables.clone_from(&check.names.variables);
        names.predicates.clone_from(&check.names.predicates);
        names.wildcards.clone_from(&check.names.wildcards);
        statement(&check, &names)
    });
    paragraphs.push(checks.collect());
    paragraphs.iter().filter(|paragraph| !paragraph.is_empty()).join("\n")
}

/// Never `_`, which would be a wildcard.
pub(super) fn legal_name(name: &str) -> SmolStr {
    match super::with_plain_letters(name) {
        plain if plain.is_empty() || plain == "_" => "__".into(),
        plain if is_name(&plain) => plain.into(),
        plain => format!("_{plain}").into(),
    }
}

fn declaration(NamedRecord { name, fields, documentation }: &NamedRecord) -> String {
    format!("{}record {name} {{ {} }}\n", comment('#', documentation.as_deref()), fields.join(", "))
}

/// A rule's body with each wildcard bound at its atom, which is what `_` says.
fn with_wildcards_at_atoms(rule: &Rule) -> Formula {
    let bound = |atom: &Formula| {
        let terms: Vec<&Term> = match atom {
            Formula::PointsTo(cell) => once(&cell.source).chain(&cell.fields).collect(),
            Formula::Call(call) => call.arguments.iter().collect(),
            Formula::Equal(left, right) | Formula::Unequal(left, right) => vec![left, right],
            _ => Vec::new(),
        };
        let variables = terms.into_iter().filter_map(Term::as_variable);
        let wildcards = variables.filter(|variable| rule.wildcards.contains(variable));
        Formula::Exists(wildcards.collect(), Box::new(atom.clone()))
    };
    let named = rule.existentials.iter().copied().filter(|variable| !rule.wildcards.contains(variable));
    Formula::Exists(named.collect(), Box::new(Formula::Star(rule.atoms.iter().map(bound).collect())))
}

fn statement(statement: &Statement, names: &Vocabulary) -> String {
    let left = names.formula(statement.goal.left());
    let claim = match (statement.goal.right(), statement.claims_model) {
        (None, Some(false)) => format!("unsat {left}"),
        (None, _) => format!("sat {left}"),
        (Some(right), _) if statement.is_equivalence => format!("{left} <=> {}", names.formula(right)),
        (Some(right), Some(true)) => format!("{left} |/= {}", names.formula(right)),
        (Some(right), _) => format!("{left} |= {}", names.formula(right)),
    };
    let remark = statement.claims_model.is_none().then_some("The original claims no verdict.");
    let name = statement.name.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
    format!("{}check {name}{claim};\n", comment('#', remark))
}
