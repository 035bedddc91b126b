//! Writes `.sid`.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use sid_solver::api::Term;
use sid_syntax::is_name;
use smol_str::SmolStr;

use super::{CellKind, Specification, Statement, comment};

pub(super) fn write(mut specification: Specification) -> String {
    let mut paragraphs = Vec::new();
    if pad_cells(&mut specification) {
        paragraphs.push(comment(
            '#',
            Some("Some cells end in extra `nil`s, so that different constructors differ in length."),
        ));
    }
    let mut names = specification.predicate_names();
    for definition in specification.definitions {
        let mut paragraph = comment('#', definition.documentation.as_deref());
        for (body, variables) in definition.rules {
            let parameters = variables[..definition.arity as usize].join(", ");
            names.variables = variables;
            paragraph += &format!("{}({parameters}) <= {};\n", definition.name, names.formula(&body));
        }
        paragraphs.push(paragraph);
    }
    paragraphs.push(specification.statements.iter().map(statement).collect());
    paragraphs.iter().filter(|paragraph| !paragraph.is_empty()).join("\n")
}

pub(super) fn legal_name(name: &str) -> SmolStr {
    let plain = super::with_plain_letters(name);
    if is_name(&plain) { plain.into() } else { format!("_{plain}").into() }
}

fn statement(statement: &Statement) -> String {
    let names = &statement.names;
    let left = names.formula(statement.goal.left());
    let claim = match (statement.goal.right(), statement.claims_model) {
        (None, Some(false)) => format!("unsat {left}"),
        (None, _) => format!("sat {left}"),
        (Some(right), Some(true)) => format!("{left} |/= {}", names.formula(right)),
        (Some(right), _) => format!("{left} |= {}", names.formula(right)),
    };
    let remark = statement.claims_model.is_none().then_some("The original claims no verdict.");
    let name = statement.name.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
    format!("{}check {name}{claim};\n", comment('#', remark))
}

/// Only lengths tell cells apart in `.sid`, so each kind gets one of its own. Says whether any changed.
fn pad_cells(specification: &mut Specification) -> bool {
    let mut taken = BTreeSet::new();
    let mut lengths: BTreeMap<CellKind, usize> = BTreeMap::new();
    for kind @ (_, mut length) in specification.cell_kinds() {
        while !taken.insert(length) {
            length += 1;
        }
        lengths.insert(kind, length);
    }
    specification
        .for_each_cell(|cell| cell.fields.resize(lengths[&(cell.record, cell.fields.len())], Term::Nil));
    lengths.iter().any(|(&(_, written), &padded)| written != padded)
}
