//! Diagnostics on establishment and satisfiability, which the solver's summary of a predicate decides.

use sid_solver::api::{Dangling, SymbolicHeap, Variable};
use sid_syntax::TextRange;

use crate::diagnostic::Hints;
use crate::hir::{Disjunct, Origin, Role};
use crate::snapshot::PlacedItem;
use crate::solving::Stop;
use crate::{Code, Diagnostic, Predicate, Settings, Severity};

/// In the unfolding that a message shows.
const MOST_SHOWN_TERMS: usize = 200;

type SolverRule<'a> = (PlacedItem<'a>, &'a Disjunct);

pub(super) fn report(
    predicate: Predicate,
    settings: &Settings,
    hints: Hints,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let Some(summary) = predicate.conditions() else {
        if let Some(stop) = predicate.stop(settings.timeout).filter(|stop| stop.cause != Stop::Callee) {
            let message = format!(
                "it is not known whether `{}` is satisfiable and established: {}",
                predicate.name(),
                stop.reason()
            );
            diagnostics.push(Diagnostic::new(Code::Undecided, predicate.name_range(), message));
        }
        return;
    };
    let rules: Vec<SolverRule> = predicate.solver_rules().collect();
    for dangling in summary.dangling() {
        let rule = rules[dangling.rule];
        if hints == Hints::Included || is_named(predicate, &dangling, rule) {
            diagnostics.push(not_established(predicate, &dangling, rule));
        }
    }
    if !summary.is_satisfiable() {
        let message = format!(
            "`{}` has no model: each of its rules is contradictory, or never stops unfolding",
            predicate.name()
        );
        diagnostics.push(Diagnostic::new(Code::Unsatisfiable, predicate.name_range(), message));
        return;
    }
    for &rule in summary.dead_rules() {
        let (item, disjunct) = rules[rule];
        let what = match disjunct.origin {
            Origin::WholeRule => "rule",
            Origin::Alternative(_) => "case",
            // Each of its parts may well apply in another combination.
            Origin::Combination => continue,
        };
        let message = format!(
            "this {what} of `{}` can never apply, since it has no model; mend or remove it",
            predicate.name()
        );
        diagnostics.push(Diagnostic::new(
            Code::Unsatisfiable,
            item.absolute(item.range_of(disjunct)),
            message,
        ));
    }
}

/// Whether what dangles is neither a `_` nor a field that is left out.
fn is_named(predicate: Predicate, dangling: &Dangling, (item, disjunct): SolverRule) -> bool {
    let variable = disjunct.existentials.get((dangling.variable.0 - predicate.arity()) as usize);
    variable.is_some_and(|&variable| item.variable(variable).role != Role::Wildcard)
}

fn not_established(predicate: Predicate, dangling: &Dangling, (item, disjunct): SolverRule) -> Diagnostic {
    let existential = (dangling.variable.0 - predicate.arity()) as usize;
    let Some(&variable) = disjunct.existentials.get(existential) else {
        return omitted_field(item, disjunct, existential - disjunct.existentials.len());
    };
    let advice = if item.source().format() == sid_syntax::Format::Sid && item.could_be_wildcard(variable) {
        "write `_` if any value will do, or else allocate it"
    } else {
        "allocate it, or make it a parameter or `nil`"
    };
    let variable = item.variable(variable);
    if variable.role == Role::Wildcard {
        return meant(item.absolute(variable.first_range()), "this `_` may be a pointer that dangles");
    }
    let place = match dangling.unfolding.as_ref().filter(|unfolding| is_short(unfolding)) {
        Some(unfolding) => {
            let names = predicate.rule_names(item, disjunct);
            let shown = names.heap(&substituted(unfolding, predicate.arity(), dangling.variable));
            match names.variable(dangling.variable) {
                name if name == variable.name => format!("the unfolding `{shown}`"),
                name => format!("the unfolding `{shown}`, where it is `{name}`"),
            }
        }
        None => "an unfolding that is too long to show".to_owned(),
    };
    let message = format!("`{}` is not established: it dangles in {place}; {advice}", variable.name);
    Diagnostic::new(Code::NotEstablished, item.absolute(variable.first_range()), message)
}

/// `omitted` counts the fields that the cells of the disjunct leave out.
fn omitted_field(item: PlacedItem, disjunct: &Disjunct, omitted: usize) -> Diagnostic {
    let cells = disjunct.heap.cells.iter().zip(&disjunct.cell_ranges);
    let mut by_field = cells.flat_map(|(cell, &range)| {
        std::iter::repeat_n(range, item.omitted_fields(std::slice::from_ref(cell)))
    });
    let range = by_field.nth(omitted).unwrap_or(item.range_of(disjunct));
    meant(item.absolute(range), "a field that this cell leaves out may be a pointer that dangles")
}

/// The user has said that the value may be anything, so there is nothing to mend.
fn meant(range: TextRange, cause: &str) -> Diagnostic {
    let message = format!("{cause}, so the rule is not established");
    Diagnostic { severity: Severity::Hint, ..Diagnostic::new(Code::NotEstablished, range, message) }
}

/// Writes equal terms alike, and those that equal `dangling` as it. Only the equalities of parameters remain.
fn substituted(unfolding: &SymbolicHeap, arity: u32, dangling: Variable) -> SymbolicHeap {
    let is_parameter = |variable: Variable| variable.0 < arity;
    let preference = |variable: Variable| (!is_parameter(variable), variable != dangling);
    crate::equalities::substitute(unfolding, preference, is_parameter)
}

fn is_short(unfolding: &SymbolicHeap) -> bool {
    let in_cells: usize = unfolding.cells.iter().map(|cell| 1 + cell.fields.len()).sum();
    in_cells + 2 * (unfolding.equalities.len() + unfolding.disequalities.len()) <= MOST_SHOWN_TERMS
}
