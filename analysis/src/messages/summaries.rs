//! Diagnostics on establishment and satisfiability, which the solver's summary of a predicate decides.

use sid_solver::api::{Dangling, SymbolicHeap, Variable};
use sid_syntax::TextRange;

use crate::basics::diagnostic::{Code, Diagnostic, Hints, Severity};
use crate::basics::settings::Settings;
use crate::items::hir::{Disjunct, Origin, Role, VariableInfo};
use crate::solving::snapshot::{PlacedItem, Predicate};
use crate::solving::solutions::Stop;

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
    for of_rule in summary.dangling().chunk_by(|left, right| left.rule == right.rule) {
        report_dangling(predicate, of_rule, rules[of_rule[0].rule], hints, diagnostics);
    }
    for doubtful in summary.perhaps_dangling() {
        let rule @ (item, _) = rules[doubtful.rule];
        diagnostics.extend(named(predicate, doubtful, rule).map(|variable| {
            let message = format!(
                "it is not known whether `{}` is established: it dangles unless the integers rule that out",
                variable.name
            );
            Diagnostic::new(Code::Undecided, item.absolute(variable.first_range()), message)
        }));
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

/// What dangles, unless it is a `_` or a field that is left out.
fn named<'a>(
    predicate: Predicate,
    dangling: &Dangling,
    (item, disjunct): SolverRule<'a>,
) -> Option<&'a VariableInfo> {
    let variable = disjunct.existentials.get((dangling.variable.0 - predicate.arity()) as usize)?;
    Some(item.item().variable(*variable)).filter(|variable| variable.role != Role::Wildcard)
}

/// `all` are those of one rule, in ascending order.
fn report_dangling(
    predicate: Predicate,
    all: &[Dangling],
    rule: SolverRule,
    hints: Hints,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let (item, disjunct) = rule;
    let mut next_omitted = predicate.arity() + disjunct.existentials.len() as u32;
    let before = |all: &[Dangling], end: u32| all.partition_point(|dangling| dangling.variable.0 < end);
    let (written, mut omitted) = all.split_at(before(all, next_omitted));
    let shown = written.iter().filter(|it| hints == Hints::Included || named(predicate, it, rule).is_some());
    diagnostics.extend(shown.map(|dangling| not_established(predicate, dangling, rule)));
    for (cell, &range) in disjunct.heap.cells.iter().zip(&disjunct.cell_ranges) {
        next_omitted += item.omitted_fields(std::slice::from_ref(cell)) as u32;
        let own;
        (own, omitted) = omitted.split_at(before(omitted, next_omitted));
        if hints == Hints::Included && !own.is_empty() {
            let cause = "a field that this cell leaves out may be a pointer that dangles";
            diagnostics.push(meant(item.absolute(range), cause));
        }
    }
}

/// For a variable that is written.
fn not_established(predicate: Predicate, dangling: &Dangling, (item, disjunct): SolverRule) -> Diagnostic {
    let index = disjunct.existentials[(dangling.variable.0 - predicate.arity()) as usize];
    let variable = item.variable(index);
    if variable.role == Role::Wildcard {
        return meant(item.absolute(variable.first_range()), "this `_` may be a pointer that dangles");
    }
    let advice = if item.source().format() == sid_syntax::Format::Sid && item.could_be_wildcard(index) {
        "write `_` if any value will do, or else allocate it"
    } else {
        "allocate it, or make it a parameter or `nil`"
    };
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

/// The user has said that the value may be anything, so there is nothing to mend.
fn meant(range: TextRange, cause: &str) -> Diagnostic {
    let message = format!("{cause}, so the rule is not established");
    Diagnostic { severity: Severity::Hint, ..Diagnostic::new(Code::NotEstablished, range, message) }
}

/// Writes equal terms alike, and those that equal `dangling` as it. Only the equalities of parameters remain.
fn substituted(unfolding: &SymbolicHeap, arity: u32, dangling: Variable) -> SymbolicHeap {
    let is_parameter = |variable: Variable| variable.0 < arity;
    let preference = |variable: Variable| (!is_parameter(variable), variable != dangling);
    crate::messages::heap_equalities::substitute(unfolding, preference, is_parameter)
}

fn is_short(unfolding: &SymbolicHeap) -> bool {
    let in_cells: usize = unfolding.cells.iter().map(|cell| 1 + cell.fields.len()).sum();
    in_cells + 2 * (unfolding.equalities.len() + unfolding.disequalities.len()) <= MOST_SHOWN_TERMS
}
