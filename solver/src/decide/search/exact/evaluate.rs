//! "Passes its tests": whether a formula holds of a type, by the equations of the paper's Section 9.2.
//!
//! | Formula | Holds of a type if |
//! |---|---|
//! | A symbolic heap | the type's forests derive it |
//! | `A /\ B`, `A \/ B`, `~A` | both hold, one holds, `A` does not |
//! | `A * B` | the type is the composition of one where `A` holds and one where `B` does |
//! | `A -o B` | `B` holds of its composition with some type of `A` |
//!
//! A wand `A -* B` arrives as `~(A -o ~B)`. A type is a set of chunks, and composition is their union.

use super::TypeSearch;
use super::guarded::Test;
use super::reading::Reading;
use crate::limits::{Budgeted, deeper};
use crate::logic::Term;
use crate::logic::heap::OrderedSet;
use crate::summaries::types::{Derivability, StateChunk, TypedState, Wanted};
use itertools::Itertools;

impl<'a> TypeSearch<'a> {
    pub(super) fn holds(&mut self, test: &'a Test, heap: &[StateChunk]) -> Budgeted<Reading> {
        deeper(|| match test {
            Test::Goal(goal) => self.derives(*goal, heap),
            Test::And(parts) => self.all(parts, |this, part| this.holds(part, heap)),
            Test::Or(parts) => self.any(parts, |this, part| this.holds(part, heap)),
            Test::Not(inner) => Ok(self.holds(inner, heap)?.negated()),
            Test::Star(parts, names) => self.star_holds(parts, names, heap),
            Test::Septraction(given, whole) => self.some_heap(given, heap, &mut |this, extension| {
                this.holds(whole, &[heap, extension].concat())
            }),
        })
    }

    fn star_holds(&mut self, parts: &'a [Test], names: &[Term], heap: &[StateChunk]) -> Budgeted<Reading> {
        let mut reading = self.some_split(parts, heap)?;
        if !reading.holds {
            // The parts are guarded, so they meet only at names; one that lay inside a chunk would cut it.
            reading.trusts_splits = true;
            reading.read_outside(names.iter().map(|&name| self.aliasing.find(name)), heap);
        }
        Ok(reading)
    }

    /// Whether the chunks can be shared out so that each part holds of its share.
    fn some_split(&mut self, parts: &'a [Test], heap: &[StateChunk]) -> Budgeted<Reading> {
        let (first, rest) = match parts {
            [] => return Ok(Reading::of(heap.is_empty())),
            [only] => return self.holds(only, heap),
            [first, rest @ ..] => (first, rest),
        };
        self.any((0..heap.len()).powerset(), |this, chosen| {
            let share = chosen.iter().map(|&position| heap[position]);
            let remainder = (0..heap.len()).filter(|position| !chosen.contains(position));
            let remainder = remainder.map(|position| heap[position]);
            this.both(
                |this| this.holds(first, &share.collect_vec()),
                |this| deeper(|| this.some_split(rest, &remainder.collect_vec())),
            )
        })
    }

    /// Whether the symbolic heap with this number has a derivation that uses every chunk.
    fn derives(&mut self, goal: usize, chunks: &[StateChunk]) -> Budgeted<Reading> {
        let (heap, target) = &self.goals[goal];
        let is_equal = |&(left, right): &(Term, Term)| self.aliasing.find(left) == self.aliasing.find(right);
        let has_wrong_size = if chunks.is_empty() { !heap.cells.is_empty() } else { heap.is_pure() };
        if has_wrong_size || heap.disequalities.iter().any(is_equal) {
            return Ok(Reading::falsehood());
        }
        if let Some(unmet) = self.unmet(heap.equalities.iter().copied()) {
            return Ok(unmet);
        }
        let known = self.with_allocation_of(chunks);
        let state = TypedState { chunks, constraint: &known, outside: &[] };
        let blockers = match self.engine.derive(target, state, Wanted::Blockers)? {
            Derivability::Derivable { obligations: open } => {
                return Ok(Reading { obligations: open.into_iter().collect(), ..Reading::truth() });
            }
            Derivability::Underivable { blockers } => blockers.into_iter().collect(),
        };
        let mut reading =
            Reading { obligations: blockers, trusts_forests: !chunks.is_empty(), ..Reading::falsehood() };
        // A name of the goal or of the heap that lay inside a chunk would give that chunk other forests.
        let touched = chunks.iter().flat_map(|&chunk| self.engine.touched(chunk).iter().copied());
        let names: OrderedSet<Term> = heap.terms().chain(touched).map(|term| known.find(term)).collect();
        reading.read_outside(names.into_iter().filter(|&name| !known.is_allocated(name)), chunks);
        Ok(reading)
    }
}
