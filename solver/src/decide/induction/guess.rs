//! Guesses invariants and provisos, and puts them to the [check](super::check). No proof rests on anything here.
//!
//! An invariant is the hull that the derivations close. The *range* of a forest is the hull of the values at which
//! some model may satisfy it. A proviso starts as all of that range, and loses what the check cannot confirm.

use super::check::{Admitted, Claim, Gap, Outputs, Proviso, Step, passed};
use super::hull::{Hull, Sums};
use crate::limits::{Budget, Budgeted};
use crate::logic::arithmetic::{Piece, Region};
use crate::logic::body::is_parameter;
use crate::logic::graph::components_below;
use crate::logic::heap::OrderedSet;
use crate::summaries::types::slotted::{Derivation, ForestIndex, Table, TypeId};
use rustc_hash::{FxHashMap, FxHashSet};

/// How often a proviso may shrink before it is given up. More makes the arithmetic explode on trees.
const MOST_SHRINKS: u32 = 2;
const MOST_PIECES: usize = 6;

/// A forest of a type.
type Subject = (TypeId, ForestIndex);

pub(super) struct Guesser<'a> {
    pub admitted: Admitted,
    /// The claims for which no proviso could be found, oldest first.
    pub given_up: OrderedSet<Claim>,
    sums: Sums,
    ranges: FxHashMap<Subject, Hull>,
    /// The forests that hold on all of their range, so that outputs would say nothing new.
    always_hold: FxHashSet<Subject>,
    budget: &'a Budget,
}

impl<'a> Guesser<'a> {
    pub(super) fn new(sums: Sums, budget: &'a Budget) -> Guesser<'a> {
        Guesser {
            admitted: Admitted::default(),
            given_up: OrderedSet::default(),
            sums,
            ranges: FxHashMap::default(),
            always_hold: FxHashSet::default(),
            budget,
        }
    }

    /// For the type, and for all that it is derived from.
    pub(super) fn find_invariant(&mut self, of: TypeId, table: &Table) -> Budgeted<()> {
        let is_new = |id: &TypeId| self.admitted.invariant(*id).is_none();
        let callees =
            |id| Ok(table.derivations(id).flat_map(|(_, one)| one.callees.clone()).filter(is_new).collect());
        for members in components_below(Some(of).filter(is_new), callees)? {
            let new = |&id: &TypeId| (id, Hull::new(table.integers(id), self.sums));
            let mut hulls: FxHashMap<TypeId, Hull> = members.iter().map(new).collect();
            let mut has_grown = true;
            while std::mem::take(&mut has_grown) {
                for id in members.iter().rev() {
                    let mut values = Region::default();
                    for (body, derivation) in table.derivations(*id) {
                        let mut known = self.admitted.step(body, &derivation.callees).known;
                        for (slots, hull) in body
                            .call_slots
                            .iter()
                            .zip(&derivation.callees)
                            .filter_map(|(slots, callee)| Some((slots, hulls.get(callee)?)))
                        {
                            known = known.and(
                                &hull.piece().substituted(|parameter| slots[parameter.0 as usize].clone()),
                            );
                        }
                        values.add_projection(known, is_parameter, self.budget)?;
                    }
                    if let Some(hull) = hulls.get_mut(id) {
                        has_grown |= hull.grow(values.pieces(), self.budget)?;
                    }
                }
            }
            let candidates: Vec<_> = members.iter().map(|id| (*id, hulls[id].piece().clone())).collect();
            let is_admitted = self.admitted.admit_invariants(&candidates, table, self.budget)?;
            debug_assert!(is_admitted, "the hulls are closed under the derivations");
        }
        Ok(())
    }

    /// For the claim, and for all that it rests on. The type must have its invariant.
    pub(super) fn find_proviso(&mut self, claim: Claim, table: &Table) -> Budgeted<()> {
        if self.admitted.proviso(claim).is_some() {
            return Ok(());
        }
        match claim.outputs.and_earlier().filter(|&outputs| outputs < claim.outputs).last() {
            Some(outputs) => self.find_proviso(Claim { outputs, ..claim }, table)?,
            None => self.find_range((claim.of, claim.forest), table)?,
        }
        let claims_below = |own: Claim| {
            let below = self.below((own.of, own.forest), table)?.into_iter().map(|(of, forest)| Claim {
                of,
                forest,
                ..own
            });
            Ok(below.filter(|&other| self.admitted.proviso(other).is_none()).collect())
        };
        for members in components_below([claim], claims_below)? {
            self.shrink_until_admitted(&members, table)?;
        }
        Ok(())
    }

    fn shrink_until_admitted(&mut self, members: &[Claim], table: &Table) -> Budgeted<()> {
        let widest = members.iter().rev().map(|&claim| Ok((claim, self.widest_proviso(claim, table)?)));
        let mut candidates = widest.collect::<Budgeted<Vec<(Claim, Proviso)>>>()?;
        let (mut shrinks, mut first) = (vec![0; members.len()], 0);
        while let Some(Gap { position, inputs }) =
            self.admitted.admit_provisos(&candidates, first, table, self.budget)?
        {
            let (claim, proviso) = &mut candidates[position];
            let mut rest = Region::default();
            shrinks[position] += 1;
            if shrinks[position] <= MOST_SHRINKS {
                proviso.inputs.drain(..).try_for_each(|piece| rest.add(piece, self.budget))?;
                rest.subtract_all(inputs.pieces(), self.budget)?;
            } else {
                self.given_up.insert(*claim);
            }
            let kept = rest.pieces().iter().take(MOST_PIECES);
            proviso.inputs = kept
                .map(|piece| piece.clone().reduced(&Piece::default(), self.budget))
                .collect::<Budgeted<_>>()?;
            first = position + 1;
        }
        let unshrunk = candidates
            .iter()
            .zip(shrinks)
            .filter(|((claim, _), shrinks)| claim.outputs == Outputs::None && *shrinks == 0);
        self.always_hold.extend(unshrunk.map(|((claim, _), _)| (claim.of, claim.forest)));
        Ok(())
    }

    fn widest_proviso(&self, claim: Claim, table: &Table) -> Budgeted<Proviso> {
        let (subject, outputs) = ((claim.of, claim.forest), claim.output_variables(table));
        if self.always_hold.contains(&subject) {
            return Ok(Proviso::default());
        }
        let range = self.ranges[&subject].piece();
        let inputs = range.clone().projected(|variable| !outputs.contains(&variable.0), self.budget)?;
        Ok(Proviso { inputs, range: if outputs.is_empty() { Piece::default() } else { range.clone() } })
    }

    fn find_range(&mut self, subject: Subject, table: &Table) -> Budgeted<()> {
        let is_new = |subject: &Subject| !self.ranges.contains_key(subject);
        let below = |subject| Ok(self.below(subject, table)?.into_iter().filter(is_new).collect());
        for members in components_below(Some(subject).filter(is_new), below)? {
            for &(of, forest) in &members {
                let size = Claim { of, forest, outputs: Outputs::None }.size(table);
                self.ranges.insert((of, forest), Hull::new(size, self.sums));
            }
            let is_recursive = members.len() > 1 || self.below(members[0], table)?.contains(&members[0]);
            let mut has_grown = true;
            while std::mem::take(&mut has_grown) {
                for member in members.iter().rev() {
                    let values = self.possible_values(*member, table)?;
                    if let Some(hull) = self.ranges.get_mut(member) {
                        has_grown |= hull.grow(values.pieces(), self.budget)? && is_recursive;
                    }
                }
            }
        }
        Ok(())
    }

    /// What the ways to the forest give, from the ranges as they are.
    fn possible_values(&self, (of, forest): Subject, table: &Table) -> Budgeted<Region> {
        let mut values = Region::default();
        for (step, derivation) in self.live_derivations(of, table)? {
            for way in &derivation.ways[&forest] {
                let mut known = step.known.and(&way.constraint(table.integers(of)));
                for used in way.uses() {
                    let range = self.ranges[&(step.callees[used.call], used.forest)].piece();
                    known = known.and(&range.substituted(|variable| passed(variable, used, step.body)));
                }
                values.add_projection(known, is_parameter, self.budget)?;
            }
        }
        Ok(values)
    }

    /// The forests of callees that the ways to this one take.
    fn below(&self, (of, forest): Subject, table: &Table) -> Budgeted<Vec<Subject>> {
        let mut below = OrderedSet::default();
        for (_, derivation) in self.live_derivations(of, table)? {
            let uses = derivation.ways[&forest].iter().flat_map(|way| way.uses());
            below.extend(uses.map(|used| (derivation.callees[used.call], used.forest)));
        }
        Ok(below.into_iter().collect())
    }

    /// Those that the invariants do not rule out.
    pub(super) fn live_derivations<'t>(
        &self,
        of: TypeId,
        table: &'t Table,
    ) -> Budgeted<Vec<(Step<'t>, &'t Derivation)>> {
        let mut live = Vec::new();
        for (body, derivation) in table.derivations(of) {
            let step = self.admitted.step(body, &derivation.callees);
            if !step.known.is_empty(self.budget)? {
                live.push((step, derivation));
            }
        }
        Ok(live)
    }
}
