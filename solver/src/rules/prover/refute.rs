//! Shows that a context has no model, by taking the cases of its calls until each has a clash.
//!
//! This is DPLL with calls for clauses: the call with the fewest cases that survive goes first, and a split on which
//! the clashes below it do not rest is left out. The first case that survives them all ends the search.

use sid_kernel::Value;
use std::rc::Rc;

use super::body::{Head, Program};
use super::context::{Context, GENERATION, Grounds, Piece, Unequal};
use super::derivation::{Case, Derivation, Refutation};
use crate::limits::{Budget, Budgeted, deeper};

#[derive(Clone, Copy)]
pub(super) struct Refuter<'a> {
    pub program: &'a Program,
    pub budget: &'a Budget,
}

/// What a reading needs beside its atoms and equalities.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Condition<T> {
    Unequal([T; 2]),
    /// The piece at this position has no cell with this address.
    Absent {
        piece: usize,
        address: T,
    },
}

impl Refuter<'_> {
    /// Unfolds each call until it shows so many cells.
    pub(super) fn refute(self, mut context: Context, cells: u8) -> Budgeted<Option<Derivation>> {
        context.pieces.iter_mut().for_each(|piece| piece.age = 0);
        Ok(self.split(&context, cells * GENERATION, 0)?.map(|(derivation, _)| derivation))
    }

    pub(super) fn establish(
        self,
        context: &Context,
        condition: Condition<Value>,
    ) -> Budgeted<Option<Refutation>> {
        self.budget.spend(context.size())?;
        let mut denied = context.clone();
        let assumption = denied.new_fact();
        match condition {
            Condition::Unequal(values) => denied.equate(values, 0),
            Condition::Absent { piece, address } => {
                let piece = &mut denied.pieces[piece];
                *piece = Piece {
                    head: Head::Allocated,
                    terms: Rc::new([address]),
                    fact: assumption,
                    ..piece.clone()
                };
            }
        }
        Ok(self.refute(denied, 1)?.map(|derivation| Refutation { assumption, derivation }))
    }

    /// How many cases of the piece at this position have no clash.
    pub(super) fn survivors(self, context: &Context, position: usize) -> Budgeted<Vec<usize>> {
        let piece = &context.pieces[position];
        let mut survivors = Vec::new();
        for (index, body) in self.program.bodies(piece.head, &piece.operands).iter().enumerate() {
            self.budget.spend(context.size() + body.size())?;
            survivors.extend(context.case(position, body, 0).0.clash().is_none().then_some(index));
        }
        Ok(survivors)
    }

    fn split(self, context: &Context, oldest: u8, level: u32) -> Budgeted<Option<(Derivation, Grounds)>> {
        if let Some((clash, grounds)) = context.clash() {
            return Ok(Some((Derivation::Clash(clash), grounds)));
        }
        let Some(position) = self.most_constrained(context, oldest)? else { return Ok(None) };
        let piece = &context.pieces[position];
        // The deepest splits share a bit, which is never taken back.
        let bit: Grounds = 1 << level.min(Grounds::BITS - 1);
        let own = if level < Grounds::BITS - 1 { bit } else { 0 };
        let (mut cases, mut grounds) = (Vec::new(), piece.grounds);
        for body in self.program.bodies(piece.head, &piece.operands).iter() {
            self.budget.spend(context.size() + body.size())?;
            let (case, opening) = context.case(position, body, bit);
            let Some((derivation, why)) = deeper(|| self.split(&case, oldest, level + 1))? else {
                return Ok(None);
            };
            if why & bit == 0 {
                return Ok(Some((derivation, why)));
            }
            grounds |= why & !own;
            cases.push(Case { opening, derivation });
        }
        Ok(Some((Derivation::Cases { piece: piece.clone(), cases }, grounds)))
    }

    fn most_constrained(self, context: &Context, oldest: u8) -> Budgeted<Option<usize>> {
        let mut mentions = vec![0_usize; context.value_count() as usize];
        let compared = context.unequal.iter().flat_map(|Unequal { values, .. }| values);
        for &value in context.pieces.iter().filter_map(|piece| piece.terms.first()).chain(compared) {
            mentions[context.class(value).0 as usize] += 1;
        }
        let mut best = None;
        for (position, piece) in
            context.pieces.iter().enumerate().filter(|(_, it)| it.has_cases() && it.age < oldest)
        {
            let survivors = self.survivors(context, position)?.len();
            if survivors == 0 {
                return Ok(Some(position));
            }
            let root = piece.terms.first().map(|&root| context.class(root));
            let rivals = context
                .pieces
                .iter()
                .filter(|it| it.terms.first().map(|&it| context.class(it)) == root)
                .count();
            let weight: usize =
                piece.terms.iter().map(|&term| mentions[context.class(term).0 as usize]).sum();
            let rank = (survivors, std::cmp::Reverse((rivals, weight)));
            if best.is_none_or(|(least, _)| rank < least) {
                best = Some((rank, position));
            }
        }
        Ok(best.map(|(_, position)| position))
    }
}
