//! Diagnostics on progress and connectivity.

use sid_solver::api::{ProgressFaultKind, Variable};

use crate::basics::diagnostic::{Code, Diagnostic, Severity};
use crate::items::hir::{Disjunct, Item, Term};
use crate::items::passage::Passage;
use crate::queries::component::{Breach, BreachKind};

/// A breach in a passage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PlacedBreach {
    /// Among the items of the passage.
    pub position: usize,
    pub disjunct: usize,
    pub breach: Breach,
}

/// With ranges relative to the passage. A breach that the solver repairs is a hint.
pub(crate) fn describe(passage: &Passage, breaches: &[PlacedBreach]) -> Vec<Diagnostic> {
    let describe = |placed: &PlacedBreach| {
        let item = &passage.lowered.items[placed.position];
        let disjunct = item.rule()?.disjuncts.get(placed.disjunct)?;
        let mut diagnostic = match placed.breach.kind {
            BreachKind::Progress { kind, root } => no_progress(item, disjunct, kind, root)?,
            BreachKind::Connectivity { call, callee_root } => {
                not_connected(item, disjunct, call, callee_root)
            }
        };
        if placed.breach.is_repaired {
            diagnostic.severity = Severity::Hint;
        }
        Some(diagnostic)
    };
    breaches.iter().filter_map(describe).collect()
}

fn no_progress(
    item: &Item,
    disjunct: &Disjunct,
    kind: ProgressFaultKind,
    root: Option<Variable>,
) -> Option<Diagnostic> {
    let name = &item.rule()?.name;
    let (range, message) = match kind {
        ProgressFaultKind::NoCell => (
            item.range_of(disjunct),
            format!("this rule of `{name}` allocates no cell; progress asks for exactly one `->`"),
        ),
        ProgressFaultKind::ExtraCell(cell) => (
            disjunct.cell_ranges[cell],
            format!(
                "this rule of `{name}` allocates more than one cell; for progress, give this one a predicate of its own"
            ),
        ),
        ProgressFaultKind::NotFromRoot(cell) => {
            let source = term_name(item, disjunct.heap.cells[cell].source);
            let root = match root {
                Some(root) => format!("the root of `{name}`, `{}`", item.parameter_name(root.0)),
                None => format!("the same parameter of `{name}`"),
            };
            (
                disjunct.cell_ranges[cell],
                format!("this cell is at `{source}`; progress asks that every rule allocate {root}"),
            )
        }
    };
    Some(Diagnostic::new(Code::NoProgress, range, message))
}

fn not_connected(item: &Item, disjunct: &Disjunct, call: usize, callee_root: Option<Variable>) -> Diagnostic {
    let call = &disjunct.heap.calls[call];
    let site = &item.calls[call.site];
    let name = &site.name;
    let message = match callee_root.and_then(|root| call.arguments.get(root.0 as usize)) {
        Some(&root) => format!(
            "this call of `{name}` starts at `{}`; connectivity asks that the rule's cell point to it",
            term_name(item, root)
        ),
        None => format!(
            "`{name}` has no root parameter; connectivity asks that the rule's cell point to the root of each call"
        ),
    };
    Diagnostic::new(Code::NotConnected, site.range, message)
}

fn term_name(item: &Item, term: Term) -> &str {
    match term {
        Term::Nil => "nil",
        Term::Sum(_) => "an integer",
        Term::Variable(variable) => &item.variable(variable).name,
    }
}
