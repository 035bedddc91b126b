//! The inductive check. Every proof about integers rests on this file, and on nothing that was guessed.
//!
//! The induction is on the unfolding of a model. Each of its rules is a derivation of some type, and the models
//! of the calls are smaller. So what is to be admitted may be assumed of the calls.

use crate::limits::{Budget, Budgeted};
use crate::logic::Variable;
use crate::logic::arithmetic::{Piece, Region, Sum};
use crate::logic::body::{Body, FIRST_FRESH, is_parameter};
use crate::summaries::types::slotted::{ForestIndex, Table, TypeId, Use, Way};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::ops::Range;

/// Which slots of a forest depend on the model, as the last key of a sorted list does. The others are *inputs*.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Outputs {
    None,
    OfHoles,
    OfHeads,
    All,
    /// The slots of heads for which the right side has an existential.
    Quantified,
}

/// What a proviso is about. Its variables are the type's integer parameters, and then the forest's slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Claim {
    pub of: TypeId,
    pub forest: ForestIndex,
    pub outputs: Outputs,
}

/// In every model of the type, for all inputs in `inputs`, the forest holds for some outputs in `range`.
#[derive(Clone, Default)]
pub(super) struct Proviso {
    /// They have no output.
    pub inputs: Vec<Piece>,
    pub range: Piece,
}

/// Where the step of an induction fails.
pub(super) struct Gap {
    /// Among the candidates.
    pub position: usize,
    pub inputs: Region,
}

/// What has passed the check.
#[derive(Default)]
pub(super) struct Admitted {
    invariants: FxHashMap<TypeId, Piece>,
    provisos: FxHashMap<Claim, Proviso>,
}

/// A body with a type for each call, and what that says of its integers.
pub(super) struct Step<'a> {
    pub body: &'a Body,
    pub callees: &'a [TypeId],
    pub known: Piece,
}

/// One piece of a callee's proviso, in the variables of a way.
struct Hypothesis {
    inputs: Piece,
    range: Piece,
    slots: Range<u32>,
    outputs: Vec<u32>,
}

impl Outputs {
    /// This one, and those that are tried before it.
    pub(super) fn and_earlier(self) -> impl Iterator<Item = Outputs> {
        [Outputs::None, Outputs::OfHoles, Outputs::OfHeads, Outputs::All, Outputs::Quantified]
            .into_iter()
            .filter(move |&earlier| earlier <= self)
    }
}

impl Claim {
    /// How many variables it has.
    pub(super) fn size(self, table: &Table) -> u32 {
        table.integers(self.of) + table.head_slots(self.forest) + table.hole_slots(self.forest)
    }

    pub(super) fn output_variables(self, table: &Table) -> Vec<u32> {
        let (heads, end) = (table.integers(self.of), self.size(table));
        let holes = heads + table.head_slots(self.forest);
        match self.outputs {
            Outputs::None => Vec::new(),
            Outputs::OfHoles => (holes..end).collect(),
            Outputs::OfHeads => (heads..holes).collect(),
            Outputs::All => (heads..end).collect(),
            Outputs::Quantified => table.quantified_slots(self.forest).map(|slot| heads + slot).collect(),
        }
    }
}

impl Admitted {
    pub(super) fn invariant(&self, of: TypeId) -> Option<&Piece> {
        self.invariants.get(&of)
    }

    pub(super) fn proviso(&self, claim: Claim) -> Option<&Proviso> {
        self.provisos.get(&claim)
    }

    /// `callees` may stop short of the last call.
    pub(super) fn step<'a>(&self, body: &'a Body, callees: &'a [TypeId]) -> Step<'a> {
        let mut known = body.constraint.clone();
        for (slots, callee) in body.call_slots.iter().zip(callees) {
            let atoms = self.invariant(*callee).into_iter().flat_map(Piece::atoms);
            known.extend(atoms.map(|atom| atom.substituted(|parameter| slots[parameter.0 as usize].clone())));
        }
        Step { body, callees, known }
    }

    /// Admits all the candidates, if each derivation keeps them; or else none.
    pub(super) fn admit_invariants(
        &mut self,
        candidates: &[(TypeId, Piece)],
        table: &Table,
        budget: &Budget,
    ) -> Budgeted<bool> {
        self.invariants.extend(candidates.iter().cloned());
        let mut steps = candidates
            .iter()
            .flat_map(|(of, invariant)| table.derivations(*of).map(move |one| (invariant, one)));
        let are_kept = steps.try_fold(true, |are_kept, (invariant, (body, derivation))| {
            Ok(are_kept && self.step(body, &derivation.callees).known.is_within(invariant, budget)?)
        });
        if are_kept != Ok(true) {
            candidates.iter().for_each(|(of, _)| drop(self.invariants.remove(of)));
        }
        are_kept
    }

    /// Admits all the candidates, or else none. Then it gives the first gap, looking from position `first` on.
    pub(super) fn admit_provisos(
        &mut self,
        candidates: &[(Claim, Proviso)],
        first: usize,
        table: &Table,
        budget: &Budget,
    ) -> Budgeted<Option<Gap>> {
        self.provisos.extend(candidates.iter().cloned());
        let gap = |position: usize| {
            Ok(Gap { position, inputs: self.unproved(&candidates[position], table, budget)? })
        };
        let mut gaps = (first..first + candidates.len()).map(|position| gap(position % candidates.len()));
        let found = gaps.find(|gap| !matches!(gap, Ok(Gap { inputs, .. }) if inputs.is_empty()));
        if found.is_some() {
            candidates.iter().for_each(|(claim, _)| drop(self.provisos.remove(claim)));
        }
        found.transpose()
    }

    /// The inputs for which, in some derivation, no way is sure to give the forest with outputs in their range.
    fn unproved(
        &self,
        (claim, proviso): &(Claim, Proviso),
        table: &Table,
        budget: &Budget,
    ) -> Budgeted<Region> {
        let (mut unproved, outputs) = (Region::default(), claim.output_variables(table));
        if proviso.inputs.iter().flat_map(Piece::variables).any(|variable| outputs.contains(&variable.0)) {
            return Region::of(Piece::default(), budget);
        }
        for ((body, derivation), inputs) in
            table.derivations(claim.of).flat_map(|one| proviso.inputs.iter().map(move |inputs| (one, inputs)))
        {
            let mut step = self.step(body, &derivation.callees);
            step.known = step.known.and(inputs);
            let mut rest = Region::of(step.known.clone(), budget)?;
            for way in &derivation.ways[&claim.forest] {
                if rest.is_empty() {
                    break;
                }
                let needed = way.constraint(table.integers(claim.of)).and(&proviso.range);
                let cover = Cover { known: &step.known, outputs: outputs.clone(), budget };
                cover.subtract(&needed, self.hypotheses(way, &step, claim.outputs, table), &mut rest)?;
            }
            for piece in rest.pieces() {
                unproved.add_projection(piece.clone(), is_parameter, budget)?;
            }
        }
        Ok(unproved)
    }

    /// Takes from `rest` the values for which a way to the right side surely works. Returns whether it had any.
    pub(super) fn subtract_way(
        &self,
        way: &Way,
        step: &Step,
        most: Outputs,
        rest: &mut Region,
        table: &Table,
        budget: &Budget,
    ) -> Budgeted<bool> {
        let cover = Cover { known: &step.known, outputs: Vec::new(), budget };
        cover.subtract(&way.constraint(0), self.hypotheses(way, step, most, table), rest)
    }

    /// For each forest that the way takes of a call, all that is admitted of it.
    fn hypotheses(&self, way: &Way, step: &Step, most: Outputs, table: &Table) -> Vec<Vec<Hypothesis>> {
        let of_use = |used: &Use| {
            let instance = |piece: &Piece| piece.substituted(|variable| passed(variable, used, step.body));
            let claims = most.and_earlier().map(|outputs| Claim {
                of: step.callees[used.call],
                forest: used.forest,
                outputs,
            });
            let provisos =
                claims.filter_map(|claim| Some((claim.output_variables(table), self.proviso(claim)?)));
            let pieces = provisos.flat_map(|(outputs, proviso)| {
                proviso.inputs.iter().map(move |inputs| (outputs.clone(), inputs, &proviso.range))
            });
            let shift = used.slots.start - step.body.call_slots[used.call].len() as u32;
            let hypothesis = |(outputs, inputs, range): (Vec<u32>, _, _)| Hypothesis {
                inputs: instance(inputs),
                range: instance(range),
                slots: used.slots.clone(),
                outputs: outputs.iter().map(|output| output + shift).collect(),
            };
            pieces.map(hypothesis).collect()
        };
        way.uses().map(of_use).collect()
    }
}

/// What a variable of a callee's claim stands for in the way.
pub(super) fn passed(variable: Variable, used: &Use, body: &Body) -> Sum {
    let arguments = &body.call_slots[used.call];
    let slot = || Variable(used.slots.start + variable.0 - arguments.len() as u32).into();
    arguments.get(variable.0 as usize).cloned().unwrap_or_else(slot)
}

/// Finds the values of a body's integers, and of the inputs, for which one way surely works.
struct Cover<'a> {
    known: &'a Piece,
    /// Those of the forest that is being derived.
    outputs: Vec<u32>,
    budget: &'a Budget,
}

impl Cover<'_> {
    fn subtract(
        &self,
        needed: &Piece,
        hypotheses: Vec<Vec<Hypothesis>>,
        rest: &mut Region,
    ) -> Budgeted<bool> {
        let mut has_shrunk = false;
        for mut choice in hypotheses.iter().multi_cartesian_product() {
            if rest.is_empty() {
                break;
            }
            // Any order is sound. A later call's inputs can answer an earlier one's outputs.
            choice.sort_by_key(|hypothesis| {
                Reverse(
                    hypothesis.outputs.len().min(1)
                        + usize::from(hypothesis.outputs.len() == hypothesis.slots.len()),
                )
            });
            has_shrunk |= rest.subtract_all(self.sure(needed, &choice, 0)?.pieces(), self.budget)?;
        }
        Ok(has_shrunk)
    }

    /// We choose the inputs of each hypothesis in turn, and the model chooses its outputs. All other fresh
    /// variables, and our own outputs, we choose last. The slots of the first `settled` hypotheses are given.
    fn sure(&self, needed: &Piece, hypotheses: &[&Hypothesis], settled: usize) -> Budgeted<Region> {
        let is_given = |Variable(number): Variable| {
            number < FIRST_FRESH && !self.outputs.contains(&number)
                || hypotheses[..settled].iter().any(|earlier| earlier.slots.contains(&number))
        };
        let (mut sure, later) = (Region::default(), &hypotheses[settled..]);
        if later.iter().all(|hypothesis| hypothesis.outputs.is_empty()) {
            let all = later.iter().fold(needed.clone(), |all, hypothesis| all.and(&hypothesis.inputs));
            sure.add_projection(all, is_given, self.budget)?;
            return Ok(sure);
        }
        let (next, answered) = (later[0], self.sure(needed, hypotheses, settled + 1)?);
        if answered.is_empty() {
            return Ok(sure);
        }
        let allowed = self.known.and(&next.inputs);
        let mut unanswered = Region::of(allowed.and(&next.range), self.budget)?;
        unanswered.subtract_all(answered.pieces(), self.budget)?;
        let mut safe = Region::of(allowed, self.budget)?;
        for piece in unanswered.pieces() {
            let inputs =
                piece.clone().projected(|variable| !next.outputs.contains(&variable.0), self.budget)?;
            safe.subtract_all(&inputs, self.budget)?;
        }
        for piece in safe.pieces() {
            sure.add_projection(piece.clone(), is_given, self.budget)?;
        }
        Ok(sure)
    }
}
