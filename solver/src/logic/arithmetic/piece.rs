//! Conjunctions of atoms, and what can be asked of one.

use super::atom::{Atom, Relation};
use super::integer::Integer;
use super::omega::{Projection, merge_parallel};
use super::sum::Sum;
use crate::limits::{Budget, Budgeted};
use crate::logic::Variable;

/// The points at which all its atoms hold. The default has every point.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Piece {
    atoms: Vec<Atom>,
}

impl Piece {
    pub(crate) fn nowhere() -> Piece {
        Piece::from_iter([Atom::when(false)])
    }

    pub(crate) fn atoms(&self) -> &[Atom] {
        &self.atoms
    }

    pub(crate) fn push(&mut self, atom: Atom) {
        if atom.as_constant() != Some(true) {
            self.atoms.push(atom);
        }
    }

    pub(crate) fn with(mut self, atom: Atom) -> Piece {
        self.push(atom);
        self
    }

    pub(crate) fn and(&self, other: &Piece) -> Piece {
        Piece { atoms: [&self.atoms[..], &other.atoms[..]].concat() }
    }

    /// With repeats.
    pub(crate) fn variables(&self) -> impl Iterator<Item = Variable> {
        self.atoms.iter().flat_map(|atom| atom.sum().variables())
    }

    pub(crate) fn renamed(&self, mut name: impl FnMut(Variable) -> Variable) -> Piece {
        self.atoms.iter().map(|atom| atom.renamed(&mut name)).collect()
    }

    pub(crate) fn substituted(&self, mut value: impl FnMut(Variable) -> Sum) -> Piece {
        self.atoms.iter().map(|atom| atom.substituted(&mut value)).collect()
    }

    /// The same points, with the atoms in order. `None` if two of them plainly contradict each other.
    pub(crate) fn tidied(mut self) -> Option<Piece> {
        merge_parallel(&mut self.atoms).then_some(self)
    }

    /// Whether it has no point.
    pub(crate) fn is_empty(&self, budget: &Budget) -> Budgeted<bool> {
        Ok(!Projection { is_kept: &|_| false, budget }.run(self.atoms.clone(), &mut |_| Ok(true))?)
    }

    /// Whether the atom holds at each of its points.
    pub(crate) fn implies(&self, atom: &Atom, budget: &Budget) -> Budgeted<bool> {
        Ok(self.part_outside(atom, budget)?.is_none())
    }

    /// Whether all its points are points of `other`.
    pub(crate) fn is_within(&self, other: &Piece, budget: &Budget) -> Budgeted<bool> {
        other.atoms.iter().try_fold(true, |is_within, atom| Ok(is_within && self.implies(atom, budget)?))
    }

    /// Some of its points at which the atom fails, if there are any. The piece may have one more variable.
    pub(crate) fn part_outside(&self, atom: &Atom, budget: &Budget) -> Budgeted<Option<Piece>> {
        if self.atoms.contains(atom) {
            return Ok(None);
        }
        let failures = match atom.relation() {
            // As `sum = modulus * quotient + remainder`, since there may be many remainders.
            Relation::MultipleOf(modulus) => {
                let quotient = Sum::from(self.unused_variable(atom.sum()));
                let remainder = atom.sum().plus_multiple(modulus, &quotient);
                let within = [
                    Atom::less(&Sum::default(), &remainder),
                    Atom::less(&remainder, &modulus.clone().into()),
                ];
                vec![Piece::from_iter(within)]
            }
            _ => atom.negations().map(|negation| Piece::from_iter([negation])).collect(),
        };
        for part in failures.iter().map(|failure| self.and(failure)) {
            if !part.is_empty(budget)? {
                return Ok(Some(part));
            }
        }
        Ok(None)
    }

    /// The values of the kept variables for which the others have some, as pieces that are not empty.
    pub(crate) fn projected(
        self,
        is_kept: impl Fn(Variable) -> bool,
        budget: &Budget,
    ) -> Budgeted<Vec<Piece>> {
        self.projected_up_to(usize::MAX, is_kept, budget)
    }

    /// The first pieces of that projection.
    pub(super) fn projected_up_to(
        self,
        most: usize,
        is_kept: impl Fn(Variable) -> bool,
        budget: &Budget,
    ) -> Budgeted<Vec<Piece>> {
        let (mut pieces, mut memory) = (Vec::new(), budget.reservation());
        Projection { is_kept: &is_kept, budget }.run(self.atoms, &mut |atoms| {
            let piece = Piece { atoms };
            budget.spend(pieces.len())?;
            if !pieces.contains(&piece) && !piece.is_empty(budget)? {
                memory.grow(piece.bytes())?;
                pieces.push(piece);
            }
            Ok(pieces.len() >= most)
        })?;
        Ok(pieces)
    }

    /// A number that the sum is never below. `None` if there is none, or if the piece is empty.
    pub(crate) fn lower_bound(&self, sum: &Sum, budget: &Budget) -> Budgeted<Option<Integer>> {
        let value = self.unused_variable(sum);
        let lines =
            self.clone().with(Atom::equal(sum, &value.into())).projected(|kept| kept == value, budget)?;
        let bound = |line: &Piece| {
            let is_lower = |atom: &&Atom| {
                !matches!(atom.relation(), Relation::MultipleOf(_)) && !atom.sum().starts_negative()
            };
            line.atoms.iter().filter(is_lower).map(|atom| -atom.sum().constant()).max()
        };
        Ok(lines.iter().map(bound).min().flatten())
    }

    /// Without the atoms that the others imply, given `known`. The last ones are dropped first.
    pub(crate) fn reduced(mut self, known: &Piece, budget: &Budget) -> Budgeted<Piece> {
        for position in (0..self.atoms.len()).rev() {
            let atom = self.atoms.remove(position);
            if !self.and(known).implies(&atom, budget)? {
                self.atoms.insert(position, atom);
            }
        }
        Ok(self)
    }

    pub(crate) fn bytes(&self) -> usize {
        let spare = self.atoms.capacity() - self.atoms.len();
        size_of::<Piece>() + size_of::<Atom>() * spare + self.atoms.iter().map(Atom::bytes).sum::<usize>()
    }

    /// One that neither the piece nor the sum has.
    fn unused_variable(&self, sum: &Sum) -> Variable {
        Variable(self.variables().chain(sum.variables()).max().map_or(0, |last| last.0 + 1))
    }
}

impl FromIterator<Atom> for Piece {
    fn from_iter<I: IntoIterator<Item = Atom>>(atoms: I) -> Piece {
        let mut piece = Piece::default();
        piece.extend(atoms);
        piece
    }
}

impl Extend<Atom> for Piece {
    fn extend<I: IntoIterator<Item = Atom>>(&mut self, atoms: I) {
        atoms.into_iter().for_each(|atom| self.push(atom));
    }
}
