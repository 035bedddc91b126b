//! What the proofs find, for a user to read: the invariant of a predicate, and the lemmas of a valid claim.

use super::check::{Claim, Outputs};
use super::hull::{Hull, Sums};
use super::numbering::{Parameters, comparisons, definitions};
use super::phases::{Effort, prove};
use super::prove::Prover;
use crate::limits::{Budget, Budgeted};
use crate::logic::arithmetic::{Piece, Region, Relation};
use crate::logic::body::Arity;
use crate::logic::heap::{OrderedMap, OrderedSet};
use crate::logic::stated::{
    Call, CellKind, Error, Formula, Goal, IntegerFields, PointsTo, Predicate, Problem, Term,
};
use crate::logic::{self, PredicateId, Variable};
use crate::summaries::types::slotted::Trees;

/// An entailment that was proved by induction on one predicate.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Lemma {
    /// Its parameters are the first variables. The others have no names yet.
    pub predicate: PredicateId,
    /// It starts with the call of that predicate.
    pub left: Formula,
    /// What follows.
    pub right: Formula,
}

const MOST_LEMMAS: usize = 6;
/// To prove one lemma as it is shown.
const LEMMA_STEPS: u64 = 2_000_000;

/// Comparisons of a predicate's integer parameters that hold in all its models. A stride, such as that `n` is even,
/// is an `exists`. If the predicate is found to have no model, the only one is `false`.
pub fn invariant(predicates: &[Predicate], id: PredicateId, budget: &Budget) -> Result<Vec<Formula>, Error> {
    let own = predicates.get(id.index()).cloned().unwrap_or_default();
    let parameters = Parameters::of_predicate(&own);
    let goal = Goal::Satisfiability(Formula::Call(Call::new(id, own.parameters())));
    Problem::new(predicates, own.arity, goal).with_integers(own.integers).validate()?;
    let mut prover =
        Prover::new(definitions(predicates, budget)?, &[], Arity::default(), Sums::Differences, budget)?;
    let mut values = Region::default();
    for of in prover.table.types_of(id)? {
        prover.guesser.find_invariant(of, &prover.table)?;
        values.add(prover.guesser.admitted.invariant(of).cloned().unwrap_or_default(), budget)?;
    }
    let mut hull = Hull::new(parameters.arity().integers, Sums::Differences);
    hull.grow(values.pieces(), budget)?;
    for piece in values.pieces() {
        if !piece.is_within(hull.piece(), budget)? {
            return Ok(Vec::new());
        }
    }
    Ok(parameters.comparisons(hull.piece()))
}

/// The lemmas by which the goal has no model; none if that is not proved. A proviso speaks of some models of a
/// predicate only, so each is restated for all of them, and left out unless that is proved too.
pub fn lemmas(problem: &Problem, budget: &Budget) -> Result<Vec<Lemma>, Error> {
    problem.validate()?;
    let (mut candidates, fields) = (OrderedMap::default(), IntegerFields::of(problem));
    let is_proved = prove(problem, Effort { phase_steps: u64::MAX }, budget, &mut |prover| {
        // Types with larger models come later, and their provisos say the most.
        for &claim in prover.used.iter().rev() {
            let (predicate, wording) =
                (prover.table.predicate(claim.of), Wording { problem, fields: &fields, prover, budget });
            if predicate.index() < problem.predicates.len()
                && !candidates.contains_key(&(predicate, claim.forest))
            {
                candidates.insert((predicate, claim.forest), wording.candidates(claim)?);
            }
        }
        Ok(())
    })?;
    let mut lemmas = OrderedSet::default();
    for ((predicate, _), wordings) in candidates.into_iter().filter(|_| is_proved).take(4 * MOST_LEMMAS) {
        for candidate in wordings {
            let effort = Effort { phase_steps: LEMMA_STEPS };
            if let Goal::Entailment(left, right) = &candidate.goal
                && budget.attempt(LEMMA_STEPS, || prove(&candidate, effort, budget, &mut |_| Ok(())))?
                    == Some(true)
            {
                lemmas.insert(Lemma { predicate, left: left.clone(), right: right.clone() });
                break;
            }
        }
    }
    Ok(lemmas.into_iter().take(MOST_LEMMAS).collect())
}

/// Restates provisos as entailments. The variables are the parameters, the forest's locations, and then its slots.
struct Wording<'a> {
    problem: &'a Problem,
    fields: &'a IntegerFields,
    prover: &'a Prover<'a>,
    budget: &'a Budget,
}

impl Wording<'_> {
    /// The strongest first. The holes go to the left side, so none may be about a location of the heap.
    fn candidates(&self, used: Claim) -> Budgeted<Vec<Problem>> {
        let (table, admitted) = (&self.prover.table, &self.prover.guesser.admitted);
        let (trees, mut candidates) = (table.trees(used.of, used.forest), Vec::new());
        if trees.holes.terms().any(|term| trees.unnamed.contains(&term)) {
            return Ok(candidates);
        }
        for claim in used
            .outputs
            .and_earlier()
            .filter(|outputs| matches!(outputs, Outputs::None | Outputs::All))
            .map(|outputs| Claim { outputs, ..used })
        {
            let Some(proviso) =
                admitted.proviso(claim).filter(|_| claim.outputs == Outputs::None || trees.holes.is_pure())
            else {
                continue;
            };
            let is_itself = trees.holes.is_pure()
                && trees.heads.cells.is_empty()
                && matches!(&trees.heads.calls[..], [only] if only.predicate == table.predicate(used.of));
            for inputs in proviso.inputs.iter().take(2) {
                let range = proviso.range.clone().reduced(inputs, self.budget)?;
                let general = inputs
                    .clone()
                    .reduced(admitted.invariant(claim.of).unwrap_or(&Piece::default()), self.budget)?;
                // That a call entails itself is no news.
                if is_itself && general.atoms().iter().all(|atom| *atom.relation() == Relation::Zero) {
                    continue;
                }
                candidates
                    .extend([&general, inputs].map(|inputs| self.entailment(claim, &trees, inputs, &range)));
            }
        }
        candidates.dedup();
        Ok(candidates)
    }

    fn entailment(&self, claim: Claim, trees: &Trees, inputs: &Piece, range: &Piece) -> Problem {
        let (table, id) = (&self.prover.table, self.prover.table.predicate(claim.of));
        let own = &self.problem.predicates[id.index()];
        let parameters = Parameters::of_predicate(own);
        // They are none of the slots, or all.
        let outputs = claim.size(table) - claim.output_variables(table).len() as u32..claim.size(table);
        // The existentials come last, so that all others are free.
        let other_locations = (parameters.arity().locations..trees.variables).map(logic::Term::variable);
        let (unnamed, any): (Vec<_>, Vec<_>) = other_locations.partition(|term| trees.unnamed.contains(term));
        let first_slot = own.arity + any.len() as u32 - parameters.arity().integers;
        let (free, first_unnamed) = (first_slot + outputs.start, first_slot + outputs.end);
        let integer = |number: u32| {
            parameters.integers.get(number as usize).copied().unwrap_or(Variable(first_slot + number))
        };
        let location = |term: logic::Term| {
            let among = |terms: &[logic::Term], first: u32| {
                Some(Variable(first + terms.iter().position(|&other| other == term)? as u32))
            };
            let parameter =
                term.slot().checked_sub(1).and_then(|index| parameters.locations.get(index).copied());
            parameter
                .or(among(&any, own.arity))
                .or(among(&unnamed, first_unnamed))
                .map_or(Term::Nil, Term::Variable)
        };
        let mut first_slots =
            trees.first_slots.iter().map(|&first| (first..).map(|number| Term::integer(integer(number))));
        let mut atoms = |heap: &logic::SymbolicHeap| {
            let mut atoms = Vec::new();
            for (cell, slots) in heap.cells.iter().zip(first_slots.by_ref()) {
                let mut fields: Vec<Term> = cell.fields.iter().copied().map(location).collect();
                self.fields
                    .positions(CellKind::new(cell.record, fields.len()))
                    .iter()
                    .zip(slots)
                    .for_each(|(&field, slot)| fields[field] = slot);
                atoms.push(Formula::PointsTo(
                    PointsTo::new(location(cell.source), fields).with_record(cell.record),
                ));
            }
            for (call, slots) in heap.calls.iter().zip(first_slots.by_ref()) {
                let mut arguments: Vec<Term> = call.arguments.iter().copied().map(location).collect();
                let positions = &self.problem.predicates[call.predicate.index()].integers;
                positions
                    .iter()
                    .zip(slots)
                    .for_each(|(position, slot)| arguments.insert(position.0 as usize, slot));
                atoms.push(Formula::Call(Call::new(call.predicate, arguments)));
            }
            atoms
        };
        let (heads, holes, end) =
            (atoms(&trees.heads), atoms(&trees.holes), first_unnamed + unnamed.len() as u32);
        let written = |piece: &Piece, first_bound| {
            comparisons(&piece.renamed(|variable| integer(variable.0)), first_bound)
        };
        let left =
            [vec![Formula::Call(Call::new(id, own.parameters()))], holes, written(inputs, end)].concat();
        let mut right = Formula::Star([heads, written(range, end + inputs.atoms().len() as u32)].concat());
        if free < end {
            right = Formula::Exists((free..end).map(Variable).collect(), Box::new(right));
        }
        let integers = (0..outputs.start).map(integer).collect();
        Problem::new(self.problem.predicates.clone(), free, Goal::Entailment(Formula::Star(left), right))
            .with_integers(integers)
    }
}
