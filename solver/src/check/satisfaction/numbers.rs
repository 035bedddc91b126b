//! The integers among the [unknowns](super::unknowns). An open one gets a value from an equation, or else stays in
//! linear conditions that are solved when a match is complete. No integer is ever found by trying.

use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::Variable;
use crate::logic::arithmetic::{Atom, Integer, Piece, Region, Relation, Sum};
use rustc_hash::FxHashMap;

/// A variable of its sums is an unknown, by its number.
#[derive(Default)]
pub(super) struct Numbers {
    values: FxHashMap<Variable, Sum>,
    /// Those that have been given a value, latest last.
    bound: Vec<Variable>,
    conditions: Vec<Condition>,
}

/// A comparison that had an open side when it was met.
struct Condition {
    atom: Atom,
    must_hold: bool,
}

/// A moment that [`Numbers::restore`] goes back to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    bound: usize,
    conditions: usize,
}

impl Numbers {
    /// The unknown must be open, and not in its value.
    pub(super) fn bind(&mut self, unknown: Variable, value: Sum) {
        self.values.insert(unknown, value);
        self.bound.push(unknown);
    }

    /// The same sum, in open unknowns alone.
    pub(super) fn resolve(&self, sum: &Sum) -> Sum {
        sum.substituted(|unknown| self.value(unknown))
    }

    pub(super) fn value(&self, unknown: Variable) -> Sum {
        self.values.get(&unknown).map_or_else(|| unknown.into(), |value| deeper(|| self.resolve(value)))
    }

    pub(super) fn known(&self, unknown: Variable) -> Option<Integer> {
        as_constant(&self.resolve(self.values.get(&unknown)?))
    }

    /// Returns whether the atom may hold, as far as that is plain.
    pub(super) fn require(&mut self, atom: &Atom) -> bool {
        let atom = atom.substituted(|unknown| self.value(unknown));
        if let Some(holds) = atom.as_constant() {
            return holds;
        }
        let solvable = atom.sum().summands().filter(|(_, factor)| factor.is_unit()).last();
        match (atom.relation(), solvable) {
            (Relation::Zero, Some((unknown, sign))) => {
                self.bind(unknown, Sum::from(unknown).plus_multiple(&-sign, atom.sum()));
            }
            _ => self.conditions.push(Condition { atom, must_hold: true }),
        }
        true
    }

    /// Returns whether the atom may fail, as far as that is plain.
    pub(super) fn forbid(&mut self, atom: &Atom) -> bool {
        let atom = atom.substituted(|unknown| self.value(unknown));
        let holds = atom.as_constant();
        self.conditions.extend(holds.is_none().then_some(Condition { atom, must_hold: false }));
        holds != Some(true)
    }

    /// Returns whether the sums may be a point of the piece, whose variables are their positions.
    pub(super) fn meet(&mut self, piece: &Piece, sums: &[Sum]) -> bool {
        let imported = |atom: &Atom| atom.substituted(|Variable(position)| sums[position as usize].clone());
        piece.atoms().iter().all(|atom| self.require(&imported(atom)))
    }

    fn conditions_since(&self, start: Mark) -> impl Iterator<Item = Condition> {
        self.conditions[start.conditions..].iter().map(|Condition { atom, must_hold }| Condition {
            atom: atom.substituted(|unknown| self.value(unknown)),
            must_hold: *must_hold,
        })
    }

    pub(super) fn count_since(&self, start: Mark) -> usize {
        self.conditions.len() - start.conditions
    }

    /// Whether the values that came later plainly break a condition since `start`.
    pub(super) fn is_broken(&self, start: Mark) -> bool {
        self.conditions_since(start)
            .any(|Condition { atom, must_hold }| atom.as_constant() == Some(!must_hold))
    }

    /// The values of the sums for which the conditions since `start` can be met, with their positions as variables.
    /// No unknown has the number `unused` or a higher one.
    pub(super) fn solutions(
        &self,
        sums: &[Sum],
        start: Mark,
        unused: u32,
        budget: &Budget,
    ) -> Budgeted<Vec<Piece>> {
        budget.spend(4 * (sums.len() + self.count_since(start)))?;
        let (mut piece, mut forbidden) = (Piece::default(), Vec::new());
        for Condition { atom, must_hold } in self.conditions_since(start) {
            if must_hold { piece.push(atom) } else { forbidden.push(Piece::from_iter([atom])) }
        }
        let results = (unused..).map(Variable).zip(sums);
        piece.extend(results.map(|(result, sum)| Atom::equal(&result.into(), &self.resolve(sum))));
        let is_result = |variable: Variable| variable.0 >= unused;
        let pieces = if forbidden.is_empty() {
            piece.projected(is_result, budget)?
        } else {
            let (mut allowed, mut results) = (Region::of(piece, budget)?, Region::default());
            allowed.subtract_all(&forbidden, budget)?;
            allowed
                .pieces()
                .iter()
                .try_for_each(|part| results.add_projection(part.clone(), is_result, budget))?;
            results.pieces().to_vec()
        };
        Ok(pieces.iter().map(|piece| piece.renamed(|result| Variable(result.0 - unused))).collect())
    }

    pub(super) fn now(&self) -> Mark {
        Mark { bound: self.bound.len(), conditions: self.conditions.len() }
    }

    pub(super) fn restore(&mut self, mark: Mark) {
        for unknown in self.bound.drain(mark.bound..) {
            self.values.remove(&unknown);
        }
        self.conditions.truncate(mark.conditions);
    }
}

pub(super) fn as_constant(sum: &Sum) -> Option<Integer> {
    (sum.summands().len() == 0).then(|| sum.constant().clone())
}
