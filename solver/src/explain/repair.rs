//! The fewest comparisons that make an entailment valid.
//!
//! Any repair rules out every counterexample, so it holds the negation of some comparison that is true in
//! the one at hand. The search tries each in turn, to ever greater depth.

use super::linear_repair::{LinearRepair, linear_repair};
use super::preference::Awkwardness;
use super::{Literal, Variants, aliasing_of};
use crate::limits::{Budget, Budgeted};
use crate::logic::Term;
use crate::logic::erased_model::Aliasing;
use crate::logic::stated::{Error, Formula, Goal, Problem, Verdict};
use crate::summaries::types::TypeSource;
use rustc_hash::FxHashMap;

const MOST_DISEQUALITIES: usize = 12;
/// Many equalities make another claim rather than mend this one.
const MOST_WITH_EQUALITIES: usize = 3;
const MOST_VARIABLES: u32 = 64;
const STEPS: u64 = 5_000_000;
/// For finding and ranking the other repairs of the same length.
const RANKING_STEPS: u64 = 1_000_000;

/// The fewest `Formula::Unequal` atoms that, joined by `*` to the left side of an invalid entailment, make
/// it valid and leave that side satisfiable. Where none do, the fewest atoms among which some are
/// `Formula::Equal`. `None` if a bounded search finds neither.
///
/// Among equally few it prefers those that make no call of the left side empty, then comparisons with `nil`.
///
/// With integers it first looks for one linear comparison of them, as weak as it finds.
pub fn repair(
    problem: &Problem,
    types: &dyn TypeSource,
    budget: &Budget,
) -> Result<Option<Vec<Formula>>, Error> {
    let mut variants = Variants::new(problem, types, budget)?;
    if !matches!(problem.goal, Goal::Entailment(..)) {
        return Ok(None);
    }
    let linear = linear_repair(&mut variants)?;
    if let Some(LinearRepair { comparison, empties_a_call: false }) = linear {
        return Ok(Some(vec![comparison]));
    }
    let literals = fewest_comparisons(&mut variants)?.filter(|literals| !literals.is_empty());
    let of_locations = literals.map(|literals| literals.into_iter().map(Literal::formula).collect());
    Ok(of_locations.or(linear.map(|linear| vec![linear.comparison])))
}

pub(super) fn fewest_comparisons(variants: &mut Variants) -> Budgeted<Option<Vec<Literal>>> {
    if variants.original.free_variables > MOST_VARIABLES {
        return Ok(None);
    }
    let budget = variants.budget;
    let mut search = RepairSearch {
        variants,
        counterexamples: Vec::new(),
        satisfiable: FxHashMap::default(),
        was_cut: false,
        best: None,
    };
    for (allowed, most) in
        [(Allowed::Disequalities, MOST_DISEQUALITIES), (Allowed::Comparisons, MOST_WITH_EQUALITIES)]
    {
        if let Some(Some(first)) = budget.attempt(STEPS, || search.deepen(allowed, most))? {
            budget.attempt(RANKING_STEPS, || search.rank_all_like(&first, allowed))?;
            let mut literals = search.best.map_or(first, |(_, best)| best);
            literals.sort_unstable();
            return Ok(Some(literals));
        }
    }
    Ok(None)
}

/// What a repair may consist of.
#[derive(Clone, Copy, PartialEq)]
enum Allowed {
    Disequalities,
    Comparisons,
}

struct RepairSearch<'a, 'v> {
    variants: &'v mut Variants<'a>,
    counterexamples: Vec<Aliasing>,
    satisfiable: FxHashMap<Vec<Literal>, bool>,
    was_cut: bool,
    /// Once this is set, the search goes on past each repair, and keeps the best here.
    best: Option<(Awkwardness, Vec<Literal>)>,
}

impl RepairSearch<'_, '_> {
    fn deepen(&mut self, allowed: Allowed, most: usize) -> Budgeted<Option<Vec<Literal>>> {
        for room in 0..=most {
            self.was_cut = false;
            let found = self.extend(&[], &[], room, allowed)?;
            if found.is_some() || !self.was_cut {
                return Ok(found);
            }
        }
        Ok(None)
    }

    fn rank_all_like(&mut self, first: &[Literal], allowed: Allowed) -> Budgeted<()> {
        self.best = Some((self.variants.awkwardness(first)?, first.to_vec()));
        self.extend(&[], &[], first.len(), allowed).map(drop)
    }

    /// The repair, if the search ends with it.
    fn accept(&mut self, repair: &[Literal]) -> Budgeted<Option<Vec<Literal>>> {
        let Some((least, _)) = self.best else { return Ok(Some(repair.to_vec())) };
        let awkwardness = self.variants.awkwardness(repair)?;
        if awkwardness < least {
            self.best = Some((awkwardness, repair.to_vec()));
        }
        Ok(None)
    }

    /// Every repair with one of `tried` has been searched for already.
    fn extend(
        &mut self,
        chosen: &[Literal],
        tried: &[Literal],
        room: usize,
        allowed: Allowed,
    ) -> Budgeted<Option<Vec<Literal>>> {
        self.variants.budget.spend(10 + self.counterexamples.len())?;
        let survives = |aliasing: &&Aliasing| chosen.iter().all(|literal| literal.holds_in(aliasing));
        // The least aliased leaves the fewest disequalities to try.
        let counterexample = match self
            .counterexamples
            .iter()
            .filter(survives)
            .max_by_key(|aliasing| aliasing.0.len())
            .cloned()
        {
            Some(known) => known,
            None if !self.is_satisfiable(chosen)? => return Ok(None),
            None => match self.variants.decide(chosen)? {
                Verdict::Valid => return self.accept(chosen),
                verdict => {
                    let Some(aliasing) = aliasing_of(&verdict) else { return Ok(None) };
                    self.counterexamples.push(aliasing.clone());
                    aliasing
                }
            },
        };
        let mut options = Literal::all_true_in(&counterexample, self.variants.original.free_variables);
        self.variants.budget.spend(options.len())?;
        options.iter_mut().for_each(|literal| *literal = literal.negated());
        options.retain(|literal| {
            (allowed == Allowed::Comparisons || !literal.is_equality)
                && !tried.contains(literal)
                && literal.is_well_sorted(self.variants.original)
        });
        options.sort_by_key(|literal| (literal.is_equality, literal.right != Term::Nil));
        if room == 0 {
            self.was_cut |= !options.is_empty();
            return Ok(None);
        }
        let mut tried = tried.to_vec();
        for option in options {
            if let Some(found) = self.extend(&[chosen, &[option]].concat(), &tried, room - 1, allowed)? {
                return Ok(Some(found));
            }
            tried.push(option);
        }
        Ok(None)
    }

    fn is_satisfiable(&mut self, literals: &[Literal]) -> Budgeted<bool> {
        if let Some(&known) = self.satisfiable.get(literals) {
            return Ok(known);
        }
        let is_satisfiable = self.variants.has_satisfiable_left(literals)?;
        self.satisfiable.insert(literals.to_vec(), is_satisfiable);
        Ok(is_satisfiable)
    }
}
