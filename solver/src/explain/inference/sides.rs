//! The two sides of an entailment as symbolic heaps, and the way back to a formula.

use super::integer_terms::IntegerTerms;
use crate::explain::Literal;
use crate::limits::deeper;
use crate::logic::heap::OrderedMap;
use crate::logic::stated::{Formula, Problem};
use crate::logic::{SymbolicHeap, Term, Variable};
use itertools::Itertools;

const MOST_CASES: usize = 8;
const MOST_SMALL_PARTS: usize = 24;

pub(super) struct Sides {
    /// One heap for each case. Of a conjunction it has only the guard, so it may have more models than the side.
    pub left: Vec<SymbolicHeap>,
    pub right: Vec<SymbolicHeap>,
    pub free_variables: u32,
    /// No quantifier of the problem binds this number, or a higher one.
    pub first_unused: u32,
    integers: IntegerTerms,
}

impl Sides {
    pub(super) fn of(left: &Formula, right: &Formula, problem: &Problem) -> Sides {
        let (free_variables, integers) = (problem.free_variables, IntegerTerms::of(problem));
        let first_unused = free_variables.max(left.variable_bound()).max(right.variable_bound());
        Sides { left: cases(left), right: cases(right), free_variables, first_unused, integers }
    }

    pub(super) fn is_free(&self, term: Term) -> bool {
        term.slot() <= self.free_variables as usize
    }

    /// The disjunction of the heaps, with a quantifier for every variable that is not free.
    pub(super) fn formula(&self, alternatives: &[SymbolicHeap]) -> Formula {
        let mut unused = self.first_unused;
        let closed = alternatives.iter().map(|heap| {
            let heap = self.renumbered(heap, unused);
            unused = unused.max(heap.variable_bound());
            self.closed(&heap, &mut unused)
        });
        closed.collect_vec().into_iter().exactly_one().unwrap_or_else(|all| Formula::Or(all.collect()))
    }

    /// Numbers the variables that are not free from `first` on.
    pub(super) fn renumbered(&self, heap: &SymbolicHeap, first: u32) -> SymbolicHeap {
        let mut numbers = OrderedMap::default();
        heap.map(|term| {
            let next = Term::variable(first + numbers.len() as u32);
            if self.is_free(term) { term } else { *numbers.entry(term).or_insert(next) }
        })
    }

    /// A variable that occurs once is bound at its atom, where it can be written as a wildcard.
    fn closed(&self, heap: &SymbolicHeap, unused: &mut u32) -> Formula {
        let counts = heap.terms().counts();
        let bind = |terms: Vec<Term>, is_single: bool, integers: Vec<Variable>, body: Formula| {
            let bound = terms.into_iter().unique().filter_map(|term| match term {
                Term::Variable(variable) if !self.is_free(term) && (counts[&term] == 1) == is_single => {
                    Some(variable)
                }
                _ => None,
            });
            let bound: Vec<Variable> = bound.chain(integers).collect();
            if bound.is_empty() { body } else { Formula::Exists(bound, Box::new(body)) }
        };
        let cells = heap.cells.iter().map(|cell| (cell.terms().collect(), Formula::PointsTo(cell.into())));
        let calls = heap.calls.iter().map(|call| (call.arguments.clone(), Formula::Call(call.into())));
        let pure = comparisons(heap).into_iter().map(|it| (vec![it.left, it.right], it.formula()));
        let closed = |(terms, mut atom)| {
            let integers = self.integers.restore(&mut atom, unused);
            bind(terms, true, integers, atom)
        };
        let atoms = cells.chain(calls).chain(pure).map(closed).collect_vec();
        let body = Formula::joined(atoms, Formula::Star).unwrap_or(Formula::Emp);
        bind(heap.terms().collect(), false, Vec::new(), body)
    }
}

pub(super) fn comparisons(heap: &SymbolicHeap) -> Vec<Literal> {
    let literal = |is_equality| move |&(left, right): &(Term, Term)| Literal { is_equality, left, right };
    heap.equalities.iter().map(literal(true)).chain(heap.disequalities.iter().map(literal(false))).collect()
}

/// Single cells and calls, then pairs of them: what to try where subtraction suggests nothing that holds.
pub(super) fn small_parts(cases: &[SymbolicHeap]) -> Vec<SymbolicHeap> {
    let atoms = cases.iter().flat_map(|case| case.clone().into_atoms().1).unique().take(MOST_SMALL_PARTS);
    let atoms = atoms.collect_vec();
    let pairs = atoms.iter().tuple_combinations().map(|(first, second)| joined(first, second));
    atoms.iter().cloned().chain(pairs).take(MOST_SMALL_PARTS).collect()
}

fn joined(first: &SymbolicHeap, second: &SymbolicHeap) -> SymbolicHeap {
    let mut both = first.clone();
    both.append(second.clone());
    both
}

/// None for a negation, a wand or a shape. Of `true` there is only the case of the empty heap.
fn cases(formula: &Formula) -> Vec<SymbolicHeap> {
    let mut atom = SymbolicHeap::default();
    let below = |part| deeper(|| cases(part));
    match formula {
        Formula::Emp | Formula::True | Formula::AtMost(..) => {}
        Formula::Equal(left, _) | Formula::Unequal(left, _) if left.as_sum().is_some() => {}
        Formula::Equal(left, right) => atom.equalities.push((left.erased(), right.erased())),
        Formula::Unequal(left, right) => atom.disequalities.push((left.erased(), right.erased())),
        Formula::PointsTo(cell) => atom.cells.push(cell.erased()),
        Formula::Call(call) => atom.calls.push(call.erased()),
        Formula::Exists(_, body) => return below(body),
        Formula::Or(parts) => return parts.iter().flat_map(below).take(MOST_CASES).collect(),
        Formula::And(parts) => {
            let guards_first = parts.iter().sorted_by_key(|part| part.needs_guard());
            return guards_first.map(below).find(|found| !found.is_empty()).unwrap_or_default();
        }
        Formula::Star(parts) => {
            return parts.iter().map(below).fold(vec![atom], |mut heaps, part| {
                if let [only] = &part[..] {
                    heaps.iter_mut().for_each(|heap| heap.append(only.clone()));
                    return heaps;
                }
                let pairs = heaps.iter().cartesian_product(&part).take(MOST_CASES);
                pairs.map(|(first, second)| joined(first, second)).collect()
            });
        }
        _ => return Vec::new(),
    }
    vec![atom]
}
