//! The search for a proof, and the rules for all but `*`. A conclusion holds if its premises do.
//!
//! | Rule | Conclusion | Premises | Why |
//! |---|---|---|---|
//! | Cases | `A \/ B \|= C /\ D` | Each case | |
//! | Weakening | `A /\ B \|= C \/ D` | `A \|= C` | |
//! | Congruence | `A -* B \|= C -* D` | `C \|= A` and `B \|= D` | A model of `C` is one of `A` |
//! | Introduction | `A \|= (B -* C) \/ D` | `(A /\ ~D) * B \|= C` | The definition of `-*` |
//! | Shared cell | `(x -> u * A) /\ (x -> v * B) \|= C` | `x -> u * u = v * (A /\ B) \|= C` | A heap has one cell at `x`, so `A` and `B` have the same share. That is not so for calls |
//! | Unfolding | `p(x) * A \|= C` | The same for each rule of `p` | `p` is a fixed point |
//! | Aliasing | `A \|= C` | `x = y * A \|= C` and `x != y * A \|= C` | |
//!
//! Negations and septractions need no rule, since they change sides.

use super::formulas::{Class, FALSE, Formulas, Id, Node, Relation, TRUE, Term};
use super::leaves::{Finding, Leaves, Wands};
use super::sequent::Sequent;
use super::witnesses::witnesses;
use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::stated::Problem;
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Which rules a proof may use. Each effort has those of the ones before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Effort {
    /// Those that compare the two sides part by part.
    Syntax,
    /// Also entailments between positive parts.
    Congruence,
    /// All, with so many case splits on each path.
    Search { splits: u32 },
}

#[derive(Clone, Copy)]
enum Outcome {
    Proved,
    /// Or the search for it is still going on.
    Failed(Effort),
}

pub(super) struct Prover<'a> {
    pub problem: &'a Problem,
    pub formulas: Formulas,
    pub leaves: Leaves<'a>,
    pub budget: &'a Budget,
    outcomes: FxHashMap<Sequent, Outcome>,
    /// The simplified goal. With its wands it is no leaf, since another method asks just that.
    goal: Option<Sequent>,
}

impl Effort {
    pub(super) fn searches(self) -> bool {
        matches!(self, Effort::Search { .. })
    }
}

impl<'a> Prover<'a> {
    pub(super) fn new(
        problem: &'a Problem,
        formulas: Formulas,
        leaves: Leaves<'a>,
        budget: &'a Budget,
    ) -> Self {
        Prover { problem, formulas, leaves, budget, outcomes: FxHashMap::default(), goal: None }
    }

    pub(super) fn proves_goal(&mut self, goal: &Sequent, effort: Effort) -> Budgeted<bool> {
        self.goal = goal.clone().simplified(&mut self.formulas, self.budget)?;
        self.goal.clone().map_or(Ok(true), |goal| self.proves(goal, effort))
    }

    pub(super) fn proves(&mut self, sequent: Sequent, effort: Effort) -> Budgeted<bool> {
        let Some(sequent) = sequent.simplified(&mut self.formulas, self.budget)? else { return Ok(true) };
        match self.outcomes.get(&sequent) {
            Some(Outcome::Proved) => return Ok(true),
            Some(Outcome::Failed(tried)) if *tried >= effort => return Ok(false),
            _ => self.outcomes.insert(sequent.clone(), Outcome::Failed(effort)),
        };
        let is_proved = deeper(|| self.by_any_rule(&sequent, effort))?;
        if is_proved {
            self.outcomes.insert(sequent, Outcome::Proved);
        }
        Ok(is_proved)
    }

    pub(super) fn proves_all(
        &mut self,
        all: impl IntoIterator<Item = Sequent>,
        effort: Effort,
    ) -> Budgeted<bool> {
        for sequent in all {
            if !self.proves(sequent, effort)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(super) fn proves_any(
        &mut self,
        any: impl IntoIterator<Item = Sequent>,
        effort: Effort,
    ) -> Budgeted<bool> {
        for sequent in any {
            if self.proves(sequent, effort)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn by_any_rule(&mut self, sequent: &Sequent, effort: Effort) -> Budgeted<bool> {
        let is_positive = sequent.formulas().all(|id| self.formulas.class(id) <= Class::Positive);
        if effort.searches() || (effort == Effort::Congruence && is_positive && sequent.given.len() == 1) {
            match self.leaves.decide(&mut self.formulas, sequent, Wands::Drop)? {
                Finding::NoModel => return Ok(true),
                Finding::Model(_) => return Ok(false),
                Finding::Candidate(_) | Finding::Unknown => {}
            }
        }
        let is_pair = sequent.given.len() <= 1 && sequent.wanted.len() == 1;
        let is_one_disjunction =
            matches!(sequent.given[..], [only] if matches!(self.formulas[only], Node::Or(_)));
        if !is_pair && !is_one_disjunction && self.by_weakening(sequent, effort)? {
            return Ok(true);
        }
        if let Some(cases) = self.boolean_cases(sequent) {
            return self.proves_all(cases, effort);
        }
        Ok((is_pair && self.by_comparison(sequent, effort)?)
            || self.by_introduction(sequent, effort)?
            || self.by_shared_cell(sequent, effort)?
            || (effort.searches() && self.by_search(sequent, effort)?))
    }

    fn by_search(&mut self, sequent: &Sequent, effort: Effort) -> Budgeted<bool> {
        Ok(self.by_given_factor(sequent, effort)?
            || self.by_case_split(sequent, effort)?
            || (self.goal.as_ref() != Some(sequent)
                && self.leaves.decide(&mut self.formulas, sequent, Wands::Keep)? == Finding::NoModel))
    }

    fn by_weakening(&mut self, sequent: &Sequent, effort: Effort) -> Budgeted<bool> {
        let pairs = sequent.given.iter().cartesian_product(&sequent.wanted);
        self.proves_any(pairs.map(|(&given, &wanted)| sequent.between(given, wanted)), effort)
    }

    fn boolean_cases(&self, sequent: &Sequent) -> Option<Vec<Sequent>> {
        let of_given = sequent.given.iter().enumerate().find_map(|(index, &id)| match &self.formulas[id] {
            Node::Or(parts) => Some(parts.iter().map(|&part| sequent.with_given(index, part)).collect()),
            _ => None,
        });
        of_given.or_else(|| {
            sequent.wanted.iter().enumerate().find_map(|(index, &id)| match &self.formulas[id] {
                Node::And(parts) => {
                    Some(parts.iter().map(|&part| sequent.with_wanted(index, part)).collect())
                }
                _ => None,
            })
        })
    }

    /// For one wanted formula, and at most one that is given.
    fn by_comparison(&mut self, sequent: &Sequent, effort: Effort) -> Budgeted<bool> {
        let (given, wanted) = (sequent.given.first().copied().unwrap_or(TRUE), sequent.wanted[0]);
        if let (&Node::Wand(added, whole), &Node::Wand(wanted_added, wanted_whole)) =
            (&self.formulas[given], &self.formulas[wanted])
        {
            let premises = [sequent.between(wanted_added, added), sequent.between(whole, wanted_whole)];
            return self.proves_all(premises, effort);
        }
        Ok(self.by_cancelling(sequent, given, wanted, effort)?
            || self.by_witness(sequent, effort)?
            || self.by_splitting(sequent, given, wanted, effort)?)
    }

    fn by_witness(&mut self, sequent: &Sequent, effort: Effort) -> Budgeted<bool> {
        let mut factors = self.formulas.factors(sequent.wanted[0]);
        let quantified = factors.iter().enumerate().find_map(|(index, &id)| match self.formulas[id] {
            Node::Exists(body) => Some((index, body)),
            _ => None,
        });
        let Some((index, body)) = quantified else { return Ok(false) };
        for value in witnesses(&mut self.formulas, sequent, body, effort.searches(), self.budget)? {
            factors[index] = self.formulas.opened(body, value);
            let instance = self.formulas.star(factors.clone());
            if self.proves(sequent.with_wanted(0, instance), effort)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn by_introduction(&mut self, sequent: &Sequent, effort: Effort) -> Budgeted<bool> {
        for &wanted in &sequent.wanted {
            let Node::Wand(added, whole) = self.formulas[wanted] else { continue };
            let others = sequent.wanted.iter().filter(|&&other| other != wanted);
            let denied = others.map(|&other| self.formulas.not(other)).collect_vec();
            let known = self.formulas.and(sequent.given.iter().copied().chain(denied));
            let extended = self.formulas.star([known, added]);
            if self.proves(sequent.between(extended, whole), effort)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn by_shared_cell(&mut self, sequent: &Sequent, effort: Effort) -> Budgeted<bool> {
        let mut first_at = FxHashMap::default();
        for (index, &given) in sequent.given.iter().enumerate() {
            for cell in self.formulas.factors(given) {
                let Node::Atom(Relation::Cell(_), terms) = &self.formulas[cell] else { continue };
                if let Some((other_index, other_cell)) = first_at.insert(terms[0], (index, cell)) {
                    let merged = self.merged([given, sequent.given[other_index]], [cell, other_cell]);
                    return self
                        .proves(sequent.with_given(index, merged).with_given(other_index, TRUE), effort);
                }
            }
        }
        Ok(false)
    }

    /// The conjunction of two formulas, each of which has one of the cells as a factor. These have one address.
    fn merged(&mut self, conjuncts: [Id; 2], cells: [Id; 2]) -> Id {
        let [Node::Atom(record, terms), Node::Atom(other_record, other_terms)] =
            cells.map(|cell| self.formulas[cell].clone())
        else {
            unreachable!("a cell is an atom")
        };
        if record != other_record || terms.len() != other_terms.len() {
            return FALSE;
        }
        let shares = [0, 1].map(|side| {
            let others = self.formulas.factors(conjuncts[side]).into_iter().filter(|&id| id != cells[side]);
            self.formulas.star(others)
        });
        let mut factors = vec![cells[0], self.formulas.and(shares)];
        let pairs = terms.into_iter().zip(other_terms);
        factors.extend(pairs.map(|(one, other)| self.formulas.atom(Relation::Equal, vec![one, other])));
        self.formulas.star(factors)
    }

    fn by_case_split(&mut self, sequent: &Sequent, effort: Effort) -> Budgeted<bool> {
        let Effort::Search { splits: splits @ 1.. } = effort else { return Ok(false) };
        let effort = Effort::Search { splits: splits - 1 };
        let first_fresh = sequent.first_fresh(&self.formulas);
        for (index, &given) in sequent.given.iter().enumerate() {
            let factors = self.formulas.factors(given);
            for position in 0..factors.len() {
                let Some(cases) = self.cases_of(factors[position], first_fresh) else { continue };
                let cases = cases
                    .into_iter()
                    .map(|case| self.formulas.with_factor(&factors, position, case))
                    .collect_vec();
                if self.proves_all(cases.into_iter().map(|case| sequent.with_given(index, case)), effort)? {
                    return Ok(true);
                }
            }
        }
        for terms in self.open_comparisons(sequent) {
            let cases = [Relation::Equal, Relation::Unequal].map(|relation| {
                let comparison = self.formulas.atom(relation, terms.clone());
                let mut case = sequent.clone();
                case.given.push(self.formulas.star([comparison, TRUE]));
                case
            });
            if self.proves_all(cases, effort)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn cases_of(&mut self, factor: Id, first_fresh: u32) -> Option<Vec<Id>> {
        match self.formulas[factor].clone() {
            Node::Or(parts) => Some(parts),
            Node::Atom(Relation::Call(predicate), arguments) => {
                let rules = self.problem.predicates[predicate.index()].rules.iter();
                Some(rules.map(|rule| self.formulas.instance(rule, &arguments, first_fresh)).collect())
            }
            _ => None,
        }
    }

    /// The pairs of terms that a wanted formula compares, and that may or may not be equal.
    fn open_comparisons(&mut self, sequent: &Sequent) -> Vec<Vec<Term>> {
        let below = self.formulas.descendants(sequent.wanted.iter().copied());
        let closed = below.into_iter().filter(|&id| self.formulas.outline(id).open_depth == 0);
        let compared = closed.filter_map(|id| match &self.formulas[id] {
            Node::Atom(Relation::Equal | Relation::Unequal, terms) => Some(terms.clone()),
            _ => None,
        });
        compared.filter(|terms| !sequent.are_apart(terms[0], terms[1])).unique().collect()
    }
}
