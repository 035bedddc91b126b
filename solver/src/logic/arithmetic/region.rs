//! Unions of pieces.

use super::piece::Piece;
use crate::limits::{Budget, Budgeted};
use crate::logic::Variable;

/// A union of pieces, none of which is empty. The default has no point.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Region {
    pieces: Vec<Piece>,
}

impl Region {
    pub(crate) fn of(piece: Piece, budget: &Budget) -> Budgeted<Region> {
        let mut region = Region::default();
        region.add(piece, budget)?;
        Ok(region)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    pub(crate) fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    pub(crate) fn add(&mut self, piece: Piece, budget: &Budget) -> Budgeted<()> {
        budget.spend(self.pieces.len())?;
        if let Some(piece) = piece.tidied()
            && !self.pieces.contains(&piece)
            && !piece.is_empty(budget)?
        {
            self.pieces.push(piece);
        }
        Ok(())
    }

    /// Adds the values of the kept variables for which the piece has a point.
    pub(crate) fn add_projection(
        &mut self,
        piece: Piece,
        is_kept: impl Fn(Variable) -> bool,
        budget: &Budget,
    ) -> Budgeted<()> {
        for part in piece.projected(is_kept, budget)? {
            budget.spend(self.pieces.len())?;
            if !self.pieces.contains(&part) {
                self.pieces.push(part);
            }
        }
        Ok(())
    }

    /// Takes away the points of `other`. Returns whether it had any of them.
    pub(crate) fn subtract(&mut self, other: &Piece, budget: &Budget) -> Budgeted<bool> {
        let (mut rest, mut has_shrunk, mut memory) = (Vec::new(), false, budget.reservation());
        for piece in &self.pieces {
            if piece.and(other).is_empty(budget)? {
                rest.push(piece.clone());
                continue;
            }
            has_shrunk = true;
            // The first atom fails; or it holds, and the second fails; and so on.
            let mut piece = piece.clone();
            for atom in other.atoms() {
                if piece.atoms().contains(atom) {
                    continue;
                }
                let before = rest.len();
                for negation in atom.negations() {
                    budget.spend(piece.atoms().len())?;
                    if let Some(part) = piece.clone().with(negation).tidied()
                        && !part.is_empty(budget)?
                    {
                        memory.grow(part.bytes())?;
                        rest.push(part);
                    }
                }
                if rest.len() > before {
                    piece.push(atom.clone());
                }
            }
        }
        self.pieces = rest;
        Ok(has_shrunk)
    }

    /// Takes away the points of all the pieces. Returns whether it had any of them.
    pub(crate) fn subtract_all(&mut self, others: &[Piece], budget: &Budget) -> Budgeted<bool> {
        others.iter().try_fold(false, |has_shrunk, other| Ok(self.subtract(other, budget)? || has_shrunk))
    }
}
