//! Tries a guess on the smallest unfoldings of its left side, before any work goes into a proof.

use sid_kernel::Value;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use super::body::{Atom, Body};
use super::context::{Context, Piece};
use super::derivation::{Descent, LemmaId, Support};
use super::reading::{Helper, Licence, Reader, Shortcut, Slot};
use super::refute::Refuter;
use crate::limits::Budgeted;

const MOST_SAMPLES: usize = 10;
const MOST_CELLS: usize = 7;
const MOST_UNFOLDINGS: usize = 120;
/// For one reading of a sample.
const READING_STEPS: u64 = 40_000;

/// Contexts in which the calls of one are unfolded to the end, the smallest first.
pub(super) fn samples(refuter: Refuter, context: Context) -> Budgeted<Vec<Context>> {
    let count = |context: &Context, is_counted: fn(&Piece) -> bool| {
        context.pieces.iter().filter(|it| is_counted(it)).count()
    };
    let written = count(&context, |piece| piece.head.is_cell());
    let (mut contexts, mut waiting) = (vec![Some(context)], BinaryHeap::from([Reverse((0, 0, 0))]));
    let mut found: Vec<Context> = Vec::new();
    while let Some(Reverse((_, unfoldings, index))) = waiting.pop()
        && let Some(context) = contexts[index].take()
    {
        let Some(position) = context.pieces.iter().position(Piece::has_cases) else {
            let is_enough =
                found.len() >= 3 && count(&context, |piece| piece.head.is_cell()) > written + MOST_CELLS;
            found.extend((!is_enough).then_some(context));
            if is_enough || found.len() == MOST_SAMPLES {
                break;
            }
            continue;
        };
        let piece = &context.pieces[position];
        for body in refuter.program.bodies(piece.head, &piece.operands).iter() {
            refuter.budget.spend(context.size() + body.size())?;
            let (case, _) = context.case(position, body, 0);
            if contexts.len() < 2 * MOST_UNFOLDINGS && case.clash().is_none() {
                let weight = count(&case, |piece| piece.head.is_cell())
                    + count(&case, Piece::has_cases)
                    + unfoldings / 4;
                waiting.push(Reverse((weight, unfoldings + 1, contexts.len())));
                contexts.push(Some(case));
            }
        }
    }
    Ok(found)
}

/// Whether the pieces of a sample can be read as this body, with no lemma.
pub(super) fn holds_on(
    refuter: Refuter,
    sample: &Context,
    body: &Rc<Body>,
    arguments: &[Value],
) -> Budgeted<bool> {
    let mut reader = Reader::new(refuter, sample, Licence::default());
    reader.start(body, Some(arguments), &[]);
    Ok(refuter.budget.attempt(READING_STEPS, || reader.next_sketch(&mut Unaided))?.flatten().is_some())
}

/// For a reading with no lemma, of cells and calls alone.
pub(super) struct Unaided;

impl Helper for Unaided {
    fn shortcuts(&mut self, _: &Piece, _: usize, _: &[Slot]) -> Budgeted<Vec<Shortcut>> {
        Ok(Vec::new())
    }

    fn is_plausible(&mut self, _: LemmaId) -> Budgeted<bool> {
        Ok(false)
    }

    fn admits(&mut self, _: LemmaId, _: Descent) -> Budgeted<bool> {
        Ok(false)
    }

    fn support(&mut self, _: Context, _: &Atom, _: &[Value]) -> Budgeted<Option<Support>> {
        Ok(None)
    }
}
