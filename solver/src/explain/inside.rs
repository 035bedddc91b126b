//! Says in a formula that a variable is, or is not, one of the cells of a call.
//!
//! The callee and all that it reaches are copied, with the variable as a last parameter. The copies have the
//! cells and calls of the originals, so they meet the three conditions if those do.

use crate::limits::deeper;
use crate::logic::graph::reachable;
use crate::logic::heap::variables;
use crate::logic::stated::{self, Formula};
use crate::logic::{Call, Predicate, PredicateId, Rule, SymbolicHeap, Term, Variable};
use itertools::Itertools;

#[derive(Clone, Copy)]
pub(super) enum Whereabouts {
    Inside,
    Outside,
}

/// The models of `formula` in which each variable is inside, or outside, its call. Adds to `predicates`.
/// `None` if some model need not have one of the calls, as under `\/`.
pub(super) fn restrict(
    formula: &Formula,
    places: &[(Variable, &stated::Call)],
    side: Whereabouts,
    predicates: &mut Vec<Predicate>,
) -> Option<Formula> {
    let mut formula = formula.clone();
    for written in places.iter().map(|&(_, call)| call).unique() {
        let call = find_call(&mut formula, written)?;
        for &(variable, _) in places.iter().filter(|&&(_, call)| call == written) {
            call.predicate = add_copies(call.predicate, side, predicates);
            call.arguments.push(stated::Term::Variable(variable));
        }
    }
    Some(formula)
}

fn find_call<'a>(formula: &'a mut Formula, wanted: &stated::Call) -> Option<&'a mut stated::Call> {
    deeper(|| match formula {
        Formula::Call(call) if call == wanted => Some(call),
        Formula::Star(parts) | Formula::And(parts) => {
            parts.iter_mut().find_map(|part| find_call(part, wanted))
        }
        Formula::Exists(_, body) => find_call(body, wanted),
        _ => None,
    })
}

/// Returns the copy of `root`.
fn add_copies(root: PredicateId, side: Whereabouts, predicates: &mut Vec<Predicate>) -> PredicateId {
    let originals = reachable(predicates, [root]);
    let first_copy = predicates.len();
    let copy_of = |original: PredicateId| {
        let position = originals.get_index_of(&original).expect("callees are reachable");
        PredicateId((first_copy + position) as u32)
    };
    for original in &originals {
        let Predicate { arity, rules } = &predicates[original.index()];
        let (parameters, location) = (variables(*arity).collect_vec(), Term::variable(*arity));
        let copies = rules.iter().flat_map(|rule| {
            let bodies = restricted_bodies(rule.instantiate(&parameters, arity + 1), location, side, copy_of);
            bodies.into_iter().map(|body| Rule { existentials: rule.existentials, body })
        });
        predicates.push(Predicate { arity: arity + 1, rules: copies.collect() });
    }
    copy_of(root)
}

/// A location is inside a body if it is inside one atom, and outside if it is outside all.
fn restricted_bodies(
    mut body: SymbolicHeap,
    location: Term,
    side: Whereabouts,
    copy_of: impl Fn(PredicateId) -> PredicateId,
) -> Vec<SymbolicHeap> {
    let pass_on = |call: &mut Call| {
        call.predicate = copy_of(call.predicate);
        call.arguments.push(location);
    };
    match side {
        Whereabouts::Inside => {
            let mut bodies = vec![body.clone(); body.cells.len() + body.calls.len()];
            for (atom, copy) in bodies.iter_mut().enumerate() {
                match body.cells.get(atom) {
                    Some(cell) => copy.equalities.push((cell.source, location)),
                    None => pass_on(&mut copy.calls[atom - body.cells.len()]),
                }
            }
            bodies
        }
        Whereabouts::Outside => {
            body.disequalities.extend(body.cells.iter().map(|cell| (cell.source, location)));
            body.calls.iter_mut().for_each(pass_on);
            vec![body]
        }
    }
}
