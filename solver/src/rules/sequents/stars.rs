//! The rules for `*`, and for the wands among its factors.
//!
//! All rest on one fact: `A |= C` and `B |= D` give `A * B |= C * D`. None says that a heap splits in only one
//! way, so predicates need not be precise. What is known of the stack holds for every part of the heap.
//!
//! | Rule | Conclusion | Premises |
//! |---|---|---|
//! | Cancelling | `A * B \|= A * D` | `B \|= D` |
//! | Splitting | `A \|= C * D` | `A \|= C * F` and `F \|= D`, for a frame `F` |
//! | Application | `A * (B -* C) \|= D` | `A \|= B * F` and `C * F \|= D` |
//! | Choice | `A * (B /\ C) \|= D` | `A * B \|= D` |
//! | Empty factor | `A * B \|= D` | `B \|= false` |
//! | Store | `x -> u * (x -> v -* B) * A \|= D` | `x -> u * (x -> v -o B) * A \|= D` |
//!
//! In the last, `x` is not `nil` and the wand's share lacks it, so that share can be extended by `x -> v`.

use super::formulas::{Class, FALSE, Id, Node, Relation, TRUE};
use super::leaves::{Finding, Wands};
use super::rules::{Effort, Prover};
use super::sequent::Sequent;
use crate::limits::Budgeted;
use crate::logic::stated::CellKind;
use itertools::{EitherOrBoth, Itertools};

/// The most ways to share the factors out that are tried for one split. Small shares come first.
const MOST_SHARES: usize = 128;

/// Two sorted lists of factors, taken apart.
struct Difference {
    only_given: Vec<Id>,
    only_wanted: Vec<Id>,
}

impl Difference {
    /// A wanted `true` is kept, to take what is left over.
    fn of(given: &[Id], wanted: &[Id]) -> Difference {
        let mut difference = Difference { only_given: Vec::new(), only_wanted: Vec::new() };
        for factor in given.iter().merge_join_by(wanted, Ord::cmp) {
            match factor {
                EitherOrBoth::Left(&given) => difference.only_given.push(given),
                EitherOrBoth::Right(&wanted) | EitherOrBoth::Both(_, &wanted @ TRUE) => {
                    difference.only_wanted.push(wanted);
                }
                EitherOrBoth::Both(..) => {}
            }
        }
        difference
    }
}

impl Prover<'_> {
    pub(super) fn by_cancelling(
        &mut self,
        sequent: &Sequent,
        given: Id,
        wanted: Id,
        effort: Effort,
    ) -> Budgeted<bool> {
        let difference = Difference::of(&self.formulas.factors(given), &self.formulas.factors(wanted));
        let [rest, wanted_rest] =
            [difference.only_given, difference.only_wanted].map(|all| self.formulas.star(all));
        Ok(wanted_rest != wanted && self.proves(sequent.between(rest, wanted_rest), effort)?)
    }

    pub(super) fn by_splitting(
        &mut self,
        sequent: &Sequent,
        given: Id,
        wanted: Id,
        effort: Effort,
    ) -> Budgeted<bool> {
        let (given, wanted) = (self.formulas.factors(given), self.formulas.factors(wanted));
        // Only a search undoes a cancellation.
        if wanted.len() < 2 || !effort.searches() && wanted.iter().any(|id| *id != TRUE && given.contains(id))
        {
            return Ok(false);
        }
        let (positive, other): (Vec<Id>, Vec<Id>) = wanted.iter().partition(|&&id| self.is_positive(id));
        let first = usize::from(wanted[0] == TRUE);
        let mut splits = vec![(vec![wanted[first]], without(&wanted, &[first]))];
        if positive.len() > 1 && !other.is_empty() {
            splits.insert(0, (positive, other));
        }
        for (needed, rest) in splits {
            let (needed, rest) = (self.formulas.star(needed), self.formulas.star(rest));
            if self.by_frame(sequent, &given, needed, effort, &|_, frame| sequent.between(frame, rest))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The rules that replace one factor of a given formula.
    pub(super) fn by_given_factor(&mut self, sequent: &Sequent, effort: Effort) -> Budgeted<bool> {
        for (index, &given) in sequent.given.iter().enumerate() {
            let factors = self.formulas.factors(given);
            for (position, &factor) in factors.iter().enumerate() {
                let mut weaker = Vec::new();
                match self.formulas[factor].clone() {
                    Node::Wand(added, whole) => {
                        let applied = |prover: &mut Self, frame| {
                            sequent.with_given(index, prover.formulas.star([whole, frame]))
                        };
                        if self.by_frame(sequent, &without(&factors, &[position]), added, effort, &applied)? {
                            return Ok(true);
                        }
                        if self.overwrites_a_cell(added, &factors) {
                            weaker.push(self.formulas.septraction(added, whole));
                        }
                    }
                    Node::And(parts) => weaker = parts,
                    _ => {}
                }
                let weaker = weaker
                    .into_iter()
                    .map(|new| self.formulas.with_factor(&factors, position, new))
                    .collect_vec();
                let may_be_empty = factors.len() > 1 && self.formulas.class(factor) == Class::Any;
                if self.proves_any(weaker.into_iter().map(|new| sequent.with_given(index, new)), effort)?
                    || may_be_empty && self.proves(sequent.between(factor, FALSE), effort)?
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Looks for a frame among the factors, such that they entail `needed * frame`, and `premise(frame)` holds.
    fn by_frame(
        &mut self,
        sequent: &Sequent,
        factors: &[Id],
        needed: Id,
        effort: Effort,
        premise: &dyn Fn(&mut Self, Id) -> Sequent,
    ) -> Budgeted<bool> {
        let mut sufficient: Vec<Vec<usize>> = Vec::new();
        for share in self.shares(factors, needed, effort) {
            // Little is gained by spending more on `needed` than it needs.
            if sufficient.iter().any(|less| less.iter().all(|position| share.contains(position))) {
                continue;
            }
            let frame = without(factors, &share);
            let taken = self.formulas.star(share.iter().map(|&position| factors[position]));
            if self.proves(sequent.between(taken, needed), effort)?
                || effort.searches() && self.suffices_beside(sequent, taken, needed, &frame)?
            {
                let frame = self.formulas.star(frame);
                let premise = premise(self, frame);
                if self.proves(premise, effort)? {
                    return Ok(true);
                }
                sufficient.extend((self.is_positive(needed) && !share.is_empty()).then_some(share));
            }
        }
        Ok(false)
    }

    /// Sets of positions of the factors that may entail `needed`, the likeliest first.
    fn shares(&self, factors: &[Id], needed: Id, effort: Effort) -> Vec<Vec<usize>> {
        let (all, parts) = (0..factors.len(), self.formulas.factors(needed));
        let same = all.clone().filter(|&position| parts.contains(&factors[position])).collect_vec();
        let positive = all.clone().filter(|&position| self.is_positive(factors[position])).collect_vec();
        let mut shares = Vec::from_iter((same.len() == parts.len()).then_some(same));
        if effort.searches() {
            shares.extend(all.powerset().take(MOST_SHARES));
        } else {
            shares.extend(all.map(|position| vec![position]).chain([Vec::new()]));
        }
        shares.extend((effort.searches() || parts.len() > 1).then_some(positive));
        shares
    }

    /// Whether `taken * frame |= needed * frame`. What the frame allocates may matter, as where a segment grows.
    fn suffices_beside(&mut self, sequent: &Sequent, taken: Id, needed: Id, frame: &[Id]) -> Budgeted<bool> {
        let positive = frame.iter().copied().filter(|&id| self.is_positive(id)).collect_vec();
        if positive.is_empty() || !self.is_positive(taken) || !self.is_positive(needed) {
            return Ok(false);
        }
        let [given, wanted] =
            [taken, needed].map(|part| self.formulas.star(positive.iter().copied().chain([part])));
        Ok(self.leaves.decide(&mut self.formulas, &sequent.between(given, wanted), Wands::Drop)?
            == Finding::NoModel)
    }

    /// Whether `added` is a cell that a heap may hold, at the address of one of the factors.
    fn overwrites_a_cell(&self, added: Id, factors: &[Id]) -> bool {
        let Node::Atom(Relation::Cell(record), terms) = &self.formulas[added] else { return false };
        let kind = CellKind::new(*record, terms.len() - 1);
        let is_there =
            |&id: &Id| matches!(&self.formulas[id], Node::Atom(Relation::Cell(_), own) if own[0] == terms[0]);
        self.problem.cell_kinds.as_ref().is_none_or(|kinds| kinds.contains(&kind))
            && factors.iter().any(is_there)
    }

    fn is_positive(&self, id: Id) -> bool {
        self.formulas.class(id) <= Class::Positive
    }
}

fn without(factors: &[Id], positions: &[usize]) -> Vec<Id> {
    (0..factors.len())
        .filter(|position| !positions.contains(position))
        .map(|position| factors[position])
        .collect()
}
