//! Guesses a lemma about a few pieces from what the goal still needs once all the others are read.
//!
//! Each reading of the others leaves a *residue*. The guess is that the pieces entail one residue, or one of several.
//! It takes from the context just the comparisons without which it fails on a sample.

use itertools::Itertools;
use sid_kernel::Value;
use std::rc::Rc;

use super::body::Body;
use super::context::{Context, Heritage};
use super::draft::{Draft, DraftAtom, Side};
use super::reading::{Helper, Licence, Reader, Slot};
use super::refute::Refuter;
use super::samples::{holds_on, samples};
use crate::limits::Budgeted;

const MOST_HOLES: usize = 4;
const MOST_RESIDUES: usize = 24;
const MOST_CASES: usize = 4;
const SKETCH_STEPS: u64 = 100_000;

/// A formula for these values of its parameters.
#[derive(Clone)]
pub(super) struct Instance {
    pub body: Rc<Body>,
    pub arguments: Vec<Value>,
}

/// About the pieces at these positions.
pub(super) fn guess(
    refuter: Refuter,
    helper: &mut dyn Helper,
    context: &Context,
    goal: &Instance,
    part: &[usize],
) -> Budgeted<Option<Draft>> {
    let impossible = Draft { left: with_premises(context, part, &[]), right: Vec::new() };
    if Trial::new(refuter, &impossible)?.samples.is_empty() {
        return weakened(refuter, impossible).map(Some);
    }
    let residues = residues(refuter, helper, context, goal, part)?;
    if residues.is_empty() {
        return Ok(None);
    }
    let left = with_premises(context, part, &residues);
    let Some(right) = cover(refuter, &left, residues)? else { return Ok(None) };
    weakened(refuter, Draft { left: with_premises(context, part, &right), right }).map(Some)
}

fn residues(
    refuter: Refuter,
    helper: &mut dyn Helper,
    context: &Context,
    goal: &Instance,
    part: &[usize],
) -> Budgeted<Vec<Side>> {
    let licence = Licence { uses_lemmas: true, leaves_pieces: false, most_holes: MOST_HOLES };
    let (mut reader, mut found) = (Reader::new(refuter, context, licence), Vec::new());
    reader.start(&goal.body, Some(&goal.arguments), part);
    let own =
        part.iter().flat_map(|&position| context.classes(&context.pieces[position].terms)).collect_vec();
    let is_near = |terms: &[Slot]| {
        terms.is_empty() || terms.iter().any(|term| term.known().is_none_or(|value| own.contains(&value)))
    };
    refuter.budget.attempt(SKETCH_STEPS, || {
        while let Some(sketch) = reader.next_sketch(helper)?.filter(|_| found.len() < MOST_RESIDUES) {
            let atoms =
                sketch.holes.into_iter().map(|(head, terms)| DraftAtom::new(head, terms)).collect_vec();
            let residue = Side { atoms, equal: Vec::new(), unequal: sketch.assumed };
            if residue.atoms.iter().all(|atom| is_near(&atom.terms)) && !found.contains(&residue) {
                found.push(residue);
            }
        }
        Ok(())
    })?;
    found.sort_by_key(|residue| residue.atoms.len() + residue.unequal.len());
    Ok(found)
}

/// The pieces, calls first, with all that the context says of their values and of those of the right side.
pub(super) fn with_premises(context: &Context, part: &[usize], right: &[Side]) -> Side {
    let slot = |value: Value| Slot::Known(context.class(value));
    let pieces = part
        .iter()
        .map(|&position| &context.pieces[position])
        .sorted_by_key(|piece| piece.head)
        .collect_vec();
    let own = pieces.iter().flat_map(|piece| piece.terms.iter().copied().map(slot));
    let mentioned = own.chain(right.iter().flat_map(Side::slots)).chain([Slot::NIL]).collect_vec();
    let outside = context.pieces.iter().enumerate().filter(|(position, _)| !part.contains(position));
    let outside = outside
        .filter_map(|(_, piece)| piece.address().map(slot))
        .filter(|it| mentioned.contains(it))
        .collect_vec();
    let mut left = Side::default();
    for piece in pieces {
        let mut atom = DraftAtom::new(piece.head, piece.terms.iter().copied().map(slot).collect());
        let absent =
            piece.absences.iter().map(|(address, _)| slot(*address)).filter(|it| mentioned.contains(it));
        let absent = absent.chain(outside.iter().copied()).unique();
        match piece.address() {
            Some(address) => left.unequal.extend(absent.map(|other| [slot(address), other])),
            None => atom.absences.extend(absent),
        }
        left.atoms.push(atom);
    }
    let compared = context.unequal.iter().map(|unequal| unequal.values.map(slot));
    left.unequal.extend(compared.filter(|slots| slots.iter().all(|it| mentioned.contains(it))));
    left.unequal.extend(outside.iter().map(|&address| [address, Slot::NIL]));
    left
}

/// One residue that holds on all samples, or else a few of which one holds on each.
fn cover(refuter: Refuter, left: &Side, residues: Vec<Side>) -> Budgeted<Option<Vec<Side>>> {
    let trial = Trial::new(refuter, &Draft { left: left.clone(), right: residues.clone() })?;
    let mut covered: Vec<u32> = Vec::new();
    for (position, residue) in residues.iter().enumerate() {
        covered.push(trial.samples_of(position)?);
        if covered[position] == trial.all() {
            return Ok(Some(vec![residue.clone()]));
        }
    }
    let (mut open, mut chosen) = (trial.all(), Vec::new());
    while open != 0 {
        let best = (0..residues.len()).rev().max_by_key(|&position| (covered[position] & open).count_ones());
        let Some(best) = best.filter(|&best| covered[best] & open != 0 && chosen.len() < MOST_CASES) else {
            return Ok(None);
        };
        open &= !covered[best];
        chosen.push(best);
    }
    Ok(Some(chosen.into_iter().sorted().map(|position| residues[position].clone()).collect()))
}

/// A more general statement is a stronger hypothesis.
pub(super) fn weakened(refuter: Refuter, mut draft: Draft) -> Budgeted<Draft> {
    let mut bare = draft.clone();
    bare.left.unequal.clear();
    bare.left.atoms.iter_mut().for_each(|atom| atom.absences.clear());
    if bare.left == draft.left || Trial::new(refuter, &bare)?.is_passed()? {
        return Ok(bare);
    }
    let absences = (0..draft.left.atoms.len())
        .flat_map(|atom| (0..draft.left.atoms[atom].absences.len()).rev().map(move |it| (Some(atom), it)));
    let premises =
        absences.chain((0..draft.left.unequal.len()).rev().map(|position| (None, position))).collect_vec();
    for (atom, position) in premises {
        let mut weaker = draft.clone();
        match atom {
            Some(atom) => drop(weaker.left.atoms[atom].absences.remove(position)),
            None => drop(weaker.left.unequal.remove(position)),
        }
        if Trial::new(refuter, &weaker)?.is_passed()? {
            draft = weaker;
        }
    }
    Ok(draft)
}

/// The samples of a draft's left side, and the cases of its right side.
struct Trial<'a> {
    refuter: Refuter<'a>,
    samples: Vec<Context>,
    cases: Vec<sid_kernel::Formula>,
    values: Vec<Value>,
}

impl<'a> Trial<'a> {
    fn new(refuter: Refuter<'a>, draft: &Draft) -> Budgeted<Trial<'a>> {
        refuter.budget.spend(100 * (1 + draft.right.len()))?;
        let (statement, _) = draft.statement();
        let (mut context, values) = Context::new(statement.variables as usize);
        context.open(&Body::new(&statement.left, 0..statement.variables), &values, &Heritage::default());
        let cases = match statement.right {
            sid_kernel::Formula::Or(cases) => cases,
            only => vec![only],
        };
        Ok(Trial { refuter, samples: samples(refuter, context)?, cases, values })
    }

    /// A set of the samples, one bit for each.
    fn all(&self) -> u32 {
        (1 << self.samples.len()) - 1
    }

    fn case(&self, position: usize) -> Rc<Body> {
        Body::new(&self.cases[position], 0..self.values.len() as u32)
    }

    fn samples_of(&self, case: usize) -> Budgeted<u32> {
        let (body, mut covered) = (self.case(case), 0);
        for (bit, sample) in self.samples.iter().enumerate() {
            covered |= u32::from(holds_on(self.refuter, sample, &body, &self.values)?) << bit;
        }
        Ok(covered)
    }

    fn is_passed(&self) -> Budgeted<bool> {
        let body = Body::new(&sid_kernel::Formula::Or(self.cases.clone()), 0..self.values.len() as u32);
        for sample in &self.samples {
            if !holds_on(self.refuter, sample, &body, &self.values)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
