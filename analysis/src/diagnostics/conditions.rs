//! Diagnostics on progress, connectivity, establishment and satisfiability.

use std::cell::LazyCell;

use sid_solver::{
    ConnectivityFault, Dangling, ProgressFault, ProgressFaultKind, Shape, SymbolicHeap, Term, Variable,
};
use sid_syntax::TextRange;

use crate::hir::{Disjunct, Origin};
use crate::snapshot::PlacedItem;
use crate::solving::Stop;
use crate::{Code, Diagnostic, Predicate, Settings, Severity};

/// In the unfolding that a message shows.
const MOST_SHOWN_TERMS: usize = 200;

type SolverRule<'a> = (PlacedItem<'a>, &'a Disjunct);

/// Whether the code is that of a bounded-treewidth condition.
pub(super) fn is_condition(code: Code) -> bool {
    matches!(code, Code::NoProgress | Code::NotConnected | Code::NotEstablished)
}

pub(super) fn report(predicate: Predicate, settings: &Settings, diagnostics: &mut Vec<Diagnostic>) {
    let Some(shape) = predicate.shape() else { return };
    // Most predicates have nothing to report, and then their rules are not read.
    let rules = LazyCell::new(|| predicate.solver_rules().collect::<Vec<SolverRule>>());
    let mut report_condition = |mut diagnostic: Diagnostic, is_repaired: bool| {
        if settings.strict {
            diagnostic.severity = Severity::Error;
        } else if is_repaired {
            diagnostic.severity = Severity::Hint;
            diagnostic.message.push_str(" (the solver rewrites this by itself)");
        }
        diagnostics.push(diagnostic);
    };
    for fault in &shape.progress_faults {
        report_condition(no_progress(predicate, shape, fault, rules[fault.rule]), fault.repaired);
    }
    for fault in &shape.connectivity_faults {
        report_condition(not_connected(fault, rules[fault.rule]), fault.repaired);
    }
    let Some(summary) = predicate.summary() else {
        if let Some((stop, limit)) =
            predicate.stop(settings.timeout).filter(|&(stop, _)| stop != Stop::Callee)
        {
            let message = format!(
                "it is not known whether `{}` is satisfiable and established: {}",
                predicate.name(),
                stop.reason(limit)
            );
            diagnostics.push(Diagnostic::new(Code::Undecided, predicate.name_range(), message));
        }
        return;
    };
    for dangling in summary.dangling() {
        report_condition(not_established(predicate, dangling, rules[dangling.rule]), false);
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
        let what = match rules[rule].1.origin {
            Origin::WholeRule => "rule",
            Origin::Alternative(_) => "case",
            // Each of its parts may well apply in another combination.
            Origin::Combination => continue,
        };
        let message = format!(
            "this {what} of `{}` can never apply, since it has no model; mend or remove it",
            predicate.name()
        );
        diagnostics.push(Diagnostic::new(Code::Unsatisfiable, body_range(rules[rule]), message));
    }
}

fn no_progress(predicate: Predicate, shape: &Shape, fault: &ProgressFault, rule: SolverRule) -> Diagnostic {
    let (item, disjunct) = rule;
    let name = predicate.name();
    let (range, message) = match fault.kind {
        ProgressFaultKind::NoCell => (
            body_range(rule),
            format!("this rule of `{name}` allocates no cell; progress asks for exactly one `->`"),
        ),
        ProgressFaultKind::ExtraCell(cell) => (
            item.absolute(disjunct.cell_ranges[cell]),
            format!(
                "this rule of `{name}` allocates more than one cell; for progress, give this one a predicate of its own"
            ),
        ),
        ProgressFaultKind::NotFromRoot(cell) => {
            let source = term_name(item, disjunct.heap.cells[cell].source);
            let root = match shape.root {
                Some(root) => {
                    format!("the root of `{name}`, `{}`", predicate.rule_names(item, disjunct).variable(root))
                }
                None => format!("the same parameter of `{name}`"),
            };
            (
                item.absolute(disjunct.cell_ranges[cell]),
                format!("this cell is at `{source}`; progress asks that every rule allocate {root}"),
            )
        }
    };
    Diagnostic::new(Code::NoProgress, range, message)
}

fn not_connected(fault: &ConnectivityFault, (item, disjunct): SolverRule) -> Diagnostic {
    let call = &disjunct.heap.calls[fault.call];
    let site = call.predicate.0 as usize;
    let name = &item.calls[site].name;
    let root = item.callee(site).and_then(|callee| call.arguments.get(callee.shape()?.root?.0 as usize));
    let message = match root.map(|&root| term_name(item, root)) {
        Some(root) => format!(
            "this call of `{name}` starts at `{root}`; connectivity asks that the rule's cell point to it"
        ),
        None => format!(
            "`{name}` has no root parameter; connectivity asks that the rule's cell point to the root of each call"
        ),
    };
    Diagnostic::new(Code::NotConnected, item.absolute(item.calls[site].range), message)
}

fn not_established(predicate: Predicate, dangling: &Dangling, (item, disjunct): SolverRule) -> Diagnostic {
    let variable = item.variable(disjunct.existentials[(dangling.variable.0 - predicate.arity()) as usize]);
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
    let message = format!(
        "`{}` is not established: it dangles in {place}; allocate it, or make it a parameter or `nil`",
        variable.name
    );
    Diagnostic::new(Code::NotEstablished, item.absolute(variable.first_range()), message)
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

fn body_range((item, disjunct): SolverRule) -> TextRange {
    item.absolute(match disjunct.origin {
        Origin::Alternative(range) => range,
        Origin::WholeRule | Origin::Combination => {
            item.rule().map_or(item.item().range, |rule| rule.body.range)
        }
    })
}

fn term_name(item: PlacedItem<'_>, term: Term) -> &str {
    match term {
        Term::Nil => "nil",
        Term::Variable(variable) => &item.item().variable(variable).name,
    }
}
