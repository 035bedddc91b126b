//! Warnings on a side of a check that has only comparisons. It speaks of the empty heap, where a reader takes it to
//! say nothing of the heap.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use sid_syntax::ast::CheckItem;
use sid_syntax::{Format, SyntaxKind};

use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::settings::Settings;
use crate::basics::stack::with_stack;
use crate::items::hir::{Expr, ExprKind};
use crate::solving::snapshot::{Check, PlacedItem, Predicate, Snapshot};

const ONLY_EMPTY: &str = "a side with only comparisons says that the heap is empty";
const NEGATED: &str =
    "a comparison holds only on the empty heap, so its negation holds on every heap with a cell";

pub(super) fn report(snapshot: &Snapshot, settings: &Settings, diagnostics: &mut Vec<Diagnostic>) {
    if snapshot.sources()[0].format() != Format::Sid {
        return;
    }
    let reporter = Reporter { settings, has_cells: RefCell::default() };
    // Every edit comes here, so most checks are passed over unread.
    let (resolution, passages) = (&snapshot.program().resolution, &snapshot.sources()[0].document.passages);
    let may_be_bare = |item: usize| passages[resolution.entries[item].passage].passage.has_heapless_side;
    let checks = snapshot.checks().zip(&resolution.checks).filter(|(_, resolved)| may_be_bare(resolved.item));
    for check in
        checks.map(|(check, _)| check).filter(|check| check.flaw().is_none() && !check.syntax().is_query)
    {
        let sides = std::iter::once(&check.syntax().left).chain(&check.syntax().right);
        for (position, side) in sides.enumerate().filter(|(_, side)| is_bare(check.item(), side)) {
            diagnostics.extend(reporter.cause(check, side).and_then(|cause| warning(check, position, cause)));
        }
    }
}

struct Reporter<'a> {
    settings: &'a Settings,
    /// By the name of a predicate, whether it reaches a rule with a cell.
    has_cells: RefCell<FxHashMap<&'a str, bool>>,
}

impl<'a> Reporter<'a> {
    /// Why this side misleads, if it does.
    fn cause(&self, check: Check<'a>, side: &Expr) -> Option<&'static str> {
        let (item, syntax) = (check.item(), check.syntax());
        let is_left = std::ptr::eq(side, &syntax.left);
        if is_left && side.escapes_empty_heap() {
            return Some(NEGATED);
        }
        let other = if is_left { syntax.right.as_ref()? } else { &syntax.left };
        if is_left && !check.is_equivalence() {
            // `a = b |= ls(a, b)` is the usual way to state a base case.
            return (needs_cell(other) || denies_cells(item, other)).then_some(ONLY_EMPTY);
        }
        other.may_hold_with_cells(&|atom| self.may_have_cells(item, atom)).then_some(())?;
        if side.escapes_empty_heap() {
            return Some(NEGATED);
        }
        // If it is valid, as `ls(a, a) |= a = a` is, the other side has no cells after all.
        let may_fail =
            check.verdict(self.settings).map_or_else(|| needs_cell(other), |verdict| verdict != "valid");
        may_fail.then_some(ONLY_EMPTY)
    }

    fn may_have_cells(&self, item: PlacedItem<'a>, atom: &Expr) -> bool {
        let ExprKind::Call(call) = &atom.kind else { return true };
        item.callee(call.site).is_none_or(|callee| {
            *self.has_cells.borrow_mut().entry(callee.name()).or_insert_with(|| reaches_cell(callee))
        })
    }
}

fn reaches_cell(predicate: Predicate) -> bool {
    predicate.solver_rules().any(|(_, case)| !case.heap.cells.is_empty())
        || predicate.closure().is_none_or(|(reached, _)| {
            reached.iter().flat_map(|callee| &callee.rules).any(|rule| !rule.body.cells.is_empty())
        })
}

fn is_bare(item: PlacedItem, side: &Expr) -> bool {
    let speaks_of_heap = |part: &Expr| match &part.kind {
        ExprKind::Not(inner) => matches!(inner.kind, ExprKind::False),
        // Lowering `&` may add one that nobody wrote.
        ExprKind::Emp => &item.source().text()[item.absolute(part.range)] == "emp",
        ExprKind::True | ExprKind::PointsTo(_) | ExprKind::Call(_) => true,
        _ => false,
    };
    !side.descendants().any(speaks_of_heap) && side.descendants().any(Expr::is_comparison)
}

fn needs_cell(expr: &Expr) -> bool {
    with_stack(|| match &expr.kind {
        ExprKind::PointsTo(_) => true,
        ExprKind::Or(cases) => cases.iter().all(needs_cell),
        ExprKind::Star(_) | ExprKind::And(_) | ExprKind::Exists(..) => expr.operands().any(needs_cell),
        _ => false,
    })
}

/// Whether it has a shape or a negated cell or call, which the empty heap may satisfy for no reason of interest.
fn denies_cells(item: PlacedItem, expr: &Expr) -> bool {
    with_stack(|| match &expr.kind {
        ExprKind::Call(call) => item.shape(call.site).is_some(),
        ExprKind::Not(inner) => {
            inner.descendants().any(|part| matches!(part.kind, ExprKind::PointsTo(_) | ExprKind::Call(_)))
        }
        ExprKind::Wand(..) | ExprKind::Septraction(..) => false,
        _ => expr.operands().any(|operand| denies_cells(item, operand)),
    })
}

/// `position` is 0 for the left side.
fn warning(check: Check, position: usize, cause: &str) -> Option<Diagnostic> {
    let node = check.item().source().syntax()?.covering_element(check.range()).into_node()?;
    let side = CheckItem::cast(node)?.formulas().nth(position)?;
    let (range, text) = (side.syntax().text_range(), side.syntax().to_string());
    let binds_tightly = |sign: SyntaxKind| matches!(sign, SyntaxKind::StarSign | SyntaxKind::Ampersand);
    let is_operand = side.connectives().all(|sign| binds_tightly(sign.kind()));
    let start = format!("true {}", check.item().source().notation().sign(SyntaxKind::Ampersand));
    let mended = if is_operand { format!("{start} {text}") } else { format!("{start} ({text})") };
    let message = format!("{cause}; to speak only of the values, write `{start} ...`");
    Some(Diagnostic::new(Code::PureConjunct, range, message).fix(
        format!("Put `{start}` before it"),
        range,
        &mended,
    ))
}
