//! Pairs the atoms of two symbolic heaps one to one.
//!
//! If every cell meets an equal cell, every call meets a call that it entails, and the left side implies
//! the comparisons of the right, then the left side entails the right, since `*` is monotone. A failure
//! shows nothing. The paper has no such rule; it serves the short cuts.

use super::entailment::Entailment;
use super::{Context, Finding, cost};
use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::constraint::Constraint;
use crate::logic::formula::Disjunct;
use crate::logic::{Call, SymbolicHeap, Term};
use smallvec::SmallVec;

/// Whether the first call entails the second. It is asked only of calls that differ.
pub(super) type Related<'r> = &'r mut dyn FnMut(&Call, &Call) -> Budgeted<bool>;

/// Proves the entailment if its left side matches some disjunct of its right side.
pub(super) fn prove(entailment: &Entailment, related: Related, context: Context) -> Budgeted<Finding> {
    let Some(known) = entailment.known(context) else { return Ok(Finding::NoModel(())) };
    for disjunct in &entailment.right {
        if matches(&entailment.left, &known, disjunct, related, context.budget)? {
            return Ok(Finding::NoModel(()));
        }
    }
    Ok(Finding::INCONCLUSIVE)
}

/// Both sides must have their equalities substituted, as in an `Entailment`; `known` is what `left` says.
pub(super) fn matches(
    left: &SymbolicHeap,
    known: &Constraint,
    right: &Disjunct,
    related: Related,
    budget: &Budget,
) -> Budgeted<bool> {
    let (cells, calls) = (left.cells.len(), left.calls.len());
    if cells != right.heap.cells.len() || calls != right.heap.calls.len() {
        return Ok(false);
    }
    let bound = right.existentials.iter().map(|variable| Term::Variable(*variable).slot());
    let slots = bound.clone().fold(right.heap.variable_bound() as usize, usize::max);
    let mut values: Vec<Option<Term>> = (0..=slots).map(|slot| Some(Term::at_slot(slot))).collect();
    bound.for_each(|slot| values[slot] = None);
    let (offered, wanted) = (atoms(left), atoms(&right.heap));
    let mut pairing = Pairing { left, right: &right.heap, known, values, offered, wanted, related, budget };
    Ok(pairing.comparisons_may_hold() && pairing.run()?)
}

/// A cell or a call, as its terms. Cells are numbered before calls.
struct Pairable {
    number: usize,
    terms: SmallVec<[Term; 6]>,
}

fn atoms(heap: &SymbolicHeap) -> Vec<Pairable> {
    let cells = heap.cells.iter().map(|cell| cell.terms().collect());
    let calls = heap.calls.iter().map(|call| SmallVec::from_slice(&call.arguments));
    cells.chain(calls).enumerate().map(|(number, terms)| Pairable { number, terms }).collect()
}

struct Pairing<'a> {
    left: &'a SymbolicHeap,
    right: &'a SymbolicHeap,
    known: &'a Constraint,
    /// By slot of the right side's terms.
    values: Vec<Option<Term>>,
    offered: Vec<Pairable>,
    wanted: Vec<Pairable>,
    related: Related<'a>,
    budget: &'a Budget,
}

impl Pairing<'_> {
    fn run(&mut self) -> Budgeted<bool> {
        self.budget.spend(cost::PAIR_ATOM + self.wanted.len())?;
        let known =
            |atom: &Pairable| atom.terms.iter().filter(|term| self.values[term.slot()].is_some()).count();
        let is_ground = |atom: &Pairable| known(atom) == atom.terms.len();
        let best = self.wanted.iter().rposition(is_ground);
        let Some(position) =
            best.or_else(|| (0..self.wanted.len()).max_by_key(|&index| known(&self.wanted[index])))
        else {
            return Ok(self.comparisons_hold());
        };
        let wanted = self.wanted.remove(position);
        for candidate in self.candidates(&wanted) {
            let offered = self.offered.remove(candidate);
            let mut bound = SmallVec::<[usize; 6]>::new();
            for (term, &value) in wanted.terms.iter().zip(&offered.terms) {
                if self.values[term.slot()].is_none() {
                    self.values[term.slot()] = Some(value);
                    bound.push(term.slot());
                }
            }
            if self.entails(&offered, &wanted)? && deeper(|| self.run())? {
                return Ok(true);
            }
            bound.into_iter().for_each(|slot| self.values[slot] = None);
            self.offered.insert(candidate, offered);
        }
        self.wanted.insert(position, wanted);
        Ok(false)
    }

    /// Positions in `offered`, those that agree in most arguments first.
    fn candidates(&self, wanted: &Pairable) -> Vec<usize> {
        let is_cell = |atom: &Pairable| atom.number < self.left.cells.len();
        let values = || wanted.terms.iter().map(|term| self.values[term.slot()]);
        let is_plausible = |offered: &Pairable| match is_cell(wanted) {
            true => {
                is_cell(offered)
                    && values()
                        .zip(&offered.terms)
                        .all(|(value, &term)| value.is_none_or(|value| value == term))
            }
            false => {
                !is_cell(offered)
                    && (values().flatten().all(|value| value == Term::Nil)
                        || values().flatten().any(|value| offered.terms.contains(&value)))
            }
        };
        let mut found: Vec<usize> =
            (0..self.offered.len()).filter(|&index| is_plausible(&self.offered[index])).collect();
        found.sort_by_key(|&index| {
            values().zip(&self.offered[index].terms).filter(|&(value, &term)| value != Some(term)).count()
        });
        found
    }

    fn entails(&mut self, offered: &Pairable, wanted: &Pairable) -> Budgeted<bool> {
        let Some(arguments) =
            wanted.terms.iter().map(|term| self.values[term.slot()]).collect::<Option<Vec<Term>>>()
        else {
            return Ok(false);
        };
        let cells = self.left.cells.len();
        if wanted.number < cells {
            let is_same_record =
                self.left.cells[offered.number].record == self.right.cells[wanted.number].record;
            return Ok(is_same_record && arguments[..] == offered.terms[..]);
        }
        let offered = &self.left.calls[offered.number - cells];
        let wanted = Call { predicate: self.right.calls[wanted.number - cells].predicate, arguments };
        Ok(*offered == wanted || (self.related)(offered, &wanted)?)
    }

    /// Once all atoms are paired. An existential that is still open then occurs in disequalities only, and
    /// takes a value of its own.
    fn comparisons_hold(&self) -> bool {
        let has_value = |term: Term| self.values[term.slot()].is_some();
        self.right.equalities.iter().all(|&(left, right)| has_value(left) && has_value(right))
            && self.comparisons_may_hold()
    }

    /// Whether the left side implies those comparisons of the right whose terms have values so far.
    fn comparisons_may_hold(&self) -> bool {
        let values = |&(left, right): &(Term, Term)| self.values[left.slot()].zip(self.values[right.slot()]);
        self.right.equalities.iter().all(|pair| values(pair).is_none_or(|(left, right)| left == right))
            && self.right.disequalities.iter().all(|pair| {
                pair.0 != pair.1
                    && values(pair).is_none_or(|(left, right)| self.known.are_distinct(left, right))
            })
    }
}
