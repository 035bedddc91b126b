//! Writes `.sid`.

use std::iter::once;

use itertools::Itertools;
use sid_solver::api::{Formula, Term, Variable};
use sid_syntax::is_name;
use smol_str::SmolStr;

use super::integers::show_sorts;
use super::records::NamedRecord;
use super::{Rule, Specification, Statement, comment, sides_of};
use crate::names::vocabulary::Vocabulary;

pub(super) fn write(specification: Specification) -> String {
    let records = &specification.records.named;
    let mut paragraphs: Vec<String> = vec![records.iter().map(declaration).collect()];
    let mut names = specification.predicate_names();
    names.records = once(None).chain(records.iter().map(|record| Some(record.name.clone()))).collect();
    names.fields = once(Vec::new()).chain(records.iter().map(|record| record.fields.clone())).collect();
    for definition in specification.definitions {
        let mut paragraph = comment('#', definition.documentation.as_deref());
        for mut rule in definition.rules {
            let are_integers =
                (0..definition.arity).map(|position| definition.integers.contains(&Variable(position)));
            let parameters = with_sorts(&rule.variables, are_integers);
            show_sorts(rule.atoms.iter_mut().collect(), &definition.integers);
            let body = with_wildcards_at_atoms(&rule);
            (names.variables, names.wildcards) = (rule.variables, rule.wildcards);
            paragraph += &format!("{}({parameters}) <= {};\n", definition.name, names.formula(&body));
        }
        paragraphs.push(paragraph);
    }
    let checks = specification.statements.into_iter().map(|mut check| {
        show_sorts(sides_of(&mut check.goal), &[]);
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

fn declaration(NamedRecord { name, fields, integers, documentation }: &NamedRecord) -> String {
    let fields = with_sorts(fields, integers.iter().copied());
    format!("{}record {name} {{ {fields} }}\n", comment('#', documentation.as_deref()))
}

fn with_sorts(names: &[SmolStr], are_integers: impl Iterator<Item = bool>) -> String {
    let sorts = are_integers.map(|is_integer| if is_integer { ": int" } else { "" });
    names.iter().zip(sorts).map(|(name, sort)| format!("{name}{sort}")).join(", ")
}

/// A rule's body with each wildcard bound at its atom, which is what `_` says.
fn with_wildcards_at_atoms(rule: &Rule) -> Formula {
    let bound = |atom: &Formula| {
        let variables = atom.terms().flat_map(Term::variables);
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
