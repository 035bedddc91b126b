//! Turns a rule's body into symbolic heaps, by distributing `*` and `exists` over `\/`.

use super::ItemBuilder;
use crate::basics::diagnostic::Code;
use crate::basics::stack::with_stack;
use crate::items::hir::{Disjunct, Expr, ExprKind, Origin, Role};

const DISJUNCT_LIMIT: u64 = 10_000;
/// On the copies that multiplying out makes.
const COPIED_TERM_LIMIT: u64 = 1_000_000;

/// Gives nothing, and reports why, where the body is not a disjunction of symbolic heaps.
pub(super) fn multiply_out(body: &Expr, builder: &mut ItemBuilder) -> Vec<Disjunct> {
    let constant = body.descendants().find_map(|expr| match expr.kind {
        ExprKind::True => {
            Some((expr, "`true` holds on any heap, which only a check can say; the empty heap is `emp`"))
        }
        ExprKind::False => Some((expr, "only a check can say `false`; leave out a case that never holds")),
        _ => None,
    });
    if let Some((expr, message)) = constant {
        builder.error(Code::Unsupported, expr.range, message);
        return Vec::new();
    }
    let misfit = body.descendants().find_map(|expr| match expr.kind {
        ExprKind::And(_) => Some((expr, "a conjunction")),
        ExprKind::Not(_) => Some((expr, "a negation")),
        ExprKind::Wand(..) => Some((expr, "a magic wand")),
        ExprKind::Septraction(..) => Some((expr, "a septraction")),
        _ => None,
    });
    if let Some((expr, what)) = misfit {
        let message =
            format!("a rule cannot hold {what}: its body is a symbolic heap, or a disjunction of them");
        builder.error(Code::Unsupported, expr.range, message);
        return Vec::new();
    }
    let size = measure(body);
    if size.disjuncts > DISJUNCT_LIMIT || size.terms.saturating_sub(size.written_terms) > COPIED_TERM_LIMIT {
        let message = format!(
            "multiplied out, the disjunctions of this rule give more than {DISJUNCT_LIMIT} cases or \
             {COPIED_TERM_LIMIT} terms; make some of them predicates of their own"
        );
        builder.error(Code::Limit, body.range, message);
        return Vec::new();
    }
    let mut disjuncts = vec![Disjunct::default()];
    append(body, builder, &mut disjuncts);
    for disjunct in &mut disjuncts {
        disjunct.existentials.sort_unstable();
        disjunct.existentials.dedup();
        disjunct.heap.cells.shrink_to_fit();
        disjunct.heap.calls.shrink_to_fit();
    }
    disjuncts
}

struct Size {
    disjuncts: u64,
    /// Over all disjuncts.
    terms: u64,
    written_terms: u64,
}

fn measure(expr: &Expr) -> Size {
    let is_choice = matches!(expr.kind, ExprKind::Or(_));
    let own_terms = match &expr.kind {
        ExprKind::Exists(variables, _) => variables.len() as u64,
        _ => expr.terms().count() as u64,
    } + u64::from(!is_choice);
    let own = Size { disjuncts: u64::from(!is_choice), terms: own_terms, written_terms: own_terms };
    expr.operands().map(|operand| with_stack(|| measure(operand))).fold(own, |left, right| {
        let (disjuncts, terms) = if is_choice {
            (left.disjuncts.saturating_add(right.disjuncts), left.terms.saturating_add(right.terms))
        } else {
            let terms = left
                .terms
                .saturating_mul(right.disjuncts)
                .saturating_add(right.terms.saturating_mul(left.disjuncts));
            (left.disjuncts.saturating_mul(right.disjuncts), terms)
        };
        Size { disjuncts, terms, written_terms: left.written_terms + right.written_terms }
    })
}

/// Joins `expr` to each of `disjuncts` by `*`.
fn append(expr: &Expr, builder: &ItemBuilder, disjuncts: &mut Vec<Disjunct>) {
    let variables = &builder.variables;
    if let ExprKind::Or(alternatives) = &expr.kind {
        let before = std::mem::take(disjuncts);
        for alternative in alternatives {
            let mut copies = before.clone();
            for copy in &mut copies {
                copy.origin = match copy.origin {
                    Origin::WholeRule => Origin::Alternative(alternative.range),
                    Origin::Alternative(outer) if outer.contains_range(alternative.range) => {
                        Origin::Alternative(alternative.range)
                    }
                    _ => Origin::Combination,
                };
            }
            with_stack(|| append(alternative, builder, &mut copies));
            disjuncts.append(&mut copies);
        }
        return;
    }
    for disjunct in disjuncts.iter_mut() {
        match &expr.kind {
            ExprKind::Equal(left, right) => disjunct.heap.equalities.push((*left, *right)),
            ExprKind::Unequal(left, right) => disjunct.heap.disequalities.push((*left, *right)),
            ExprKind::AtMost(left, right) => disjunct.heap.bounds.push((*left, *right)),
            ExprKind::Call(call) => disjunct.heap.calls.push(call.clone()),
            ExprKind::PointsTo(cell) => {
                disjunct.heap.cells.push(cell.clone());
                disjunct.cell_ranges.push(expr.range);
            }
            // A variable that is used belongs to the disjuncts that use it; one that is not, to all.
            ExprKind::Exists(bound, _) => {
                disjunct
                    .existentials
                    .extend(bound.iter().filter(|bound| variables[bound.0 as usize].uses.is_empty()));
            }
            _ => {}
        }
        let used = expr.terms().flat_map(|term| term.variables(&builder.sums));
        disjunct.existentials.extend(
            used.filter(|variable| !matches!(variables[variable.0 as usize].role, Role::Parameter(_))),
        );
    }
    for operand in expr.operands() {
        with_stack(|| append(operand, builder, disjuncts));
    }
}
