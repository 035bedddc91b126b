//! Examples of a predicate: a few small models that show each of its rules at work.
//!
//! Most come from [`unfoldings`], smallest first. A rule that none of those uses gets a model of its own from
//! [`through_rule`], and a predicate with too few unfoldings gets models in which more locations are equal.

mod likeness;
mod numbers;
mod through_rule;
mod unfoldings;

use crate::check::satisfaction::{self, Truth};
use crate::limits::{Budget, Budgeted};
use crate::logic::erased_model::{Model, Value};
use crate::logic::erasure::erased_predicates;
use crate::logic::graph::reachable;
use crate::logic::heap::{OrderedMap, OrderedSet};
use crate::logic::stated::{
    self, Error, Fault, FaultSite, Malformed, Predicate, Problem, validate_definitions,
};
use crate::logic::{self, PredicateId};
use itertools::Itertools;
use likeness::Likeness;
use numbers::Numbers;
pub(crate) use numbers::smallest_with_integers;
use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use through_rule::{Use, model_through};
use unfoldings::{RuleId, Unfoldings};

/// Models of a predicate, chosen for a reader.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Examples {
    /// Those with fewer cells first. Each has the parameters as its stack, and the checker has replayed it. No
    /// renaming of locations turns one into another.
    pub models: Vec<stated::Model>,
    /// Whether they are known to use, between them, every rule that some model uses, also of other predicates.
    pub use_every_rule: bool,
}

/// The steps for unfolding, for each example that is asked for.
const STEPS_PER_EXAMPLE: u64 = 50_000;
const UNFOLDING_STEPS: RangeInclusive<u64> = 200_000..=5_000_000;
/// The steps for finding a model that uses one given rule.
const STEPS_PER_RULE: u64 = 2_000_000;
/// How many models more than were asked for are looked at, in the hope of some that use more rules.
const SPARE_MODELS: usize = 48;

/// Up to `count` models of `predicate`, for any definitions. There are fewer if it has no more, or if a bounded
/// search finds no more. Using every rule comes before being small.
pub fn examples(
    predicates: &[Predicate],
    predicate: PredicateId,
    count: usize,
    budget: &Budget,
) -> Result<Examples, Error> {
    validate_definitions(predicates, &[])?;
    let undefined = Malformed { fault: Fault::UndefinedPredicate(predicate), place: FaultSite::Problem };
    predicates.get(predicate.index()).ok_or(undefined)?;
    let problem = Problem::of_call(predicates, predicate);
    problem.validate()?;
    let erased = &erased_predicates(predicates);
    let rules_of = |id: PredicateId| (0..erased[id.index()].rules.len()).map(move |rule| (id, rule));
    let rules = reachable(erased, [predicate]).into_iter().flat_map(rules_of).collect();
    let numbers = problem.has_integers().then(|| Numbers::of(&problem));
    let mut pool =
        Pool { candidates: OrderedMap::default(), rules, count, problem: &problem, numbers, budget };

    pool.add_unfoldings(erased, predicate)?;
    pool.add_unused_rules(erased, predicate)?;
    pool.add_aliased()?;
    let mut chosen = Vec::new();
    for candidate in pool.choice() {
        if pool.is_model(&candidate.shown)? {
            chosen.push(candidate);
        }
    }
    Ok(Examples {
        use_every_rule: rules_used_by(&chosen).len() == pool.rules.len(),
        models: chosen.iter().map(|candidate| candidate.shown.clone()).collect(),
    })
}

struct Candidate {
    model: Model,
    /// With its integers.
    shown: stated::Model,
    /// Those that some derivation of the model is known to use.
    rules: BTreeSet<RuleId>,
}

/// The models from which the examples are chosen.
struct Pool<'a> {
    candidates: OrderedMap<Likeness, Candidate>,
    /// All but those that no model can use.
    rules: BTreeSet<RuleId>,
    count: usize,
    /// Asks for a model of the predicate.
    problem: &'a Problem,
    /// Present where there are integers.
    numbers: Option<Numbers<'a>>,
    budget: &'a Budget,
}

impl Pool<'_> {
    fn add(&mut self, model: Model, mut rules: BTreeSet<RuleId>) -> Budgeted<()> {
        let model = model.tidied(self.problem.free_variables);
        let shown = match &self.numbers {
            None => (&model).into(),
            Some(numbers) => {
                let Some(found) = numbers.choose(&model, &rules, self.budget)? else { return Ok(()) };
                rules = found.rules;
                found.model
            }
        };
        let likeness = Likeness::of(&model, self.budget)?;
        let is_exact = likeness.is_exact();
        match self.candidates.get_mut(&likeness) {
            // With integers, other rules come with other numbers.
            Some(known) if known.shown == shown || is_exact && self.numbers.is_none() => {
                known.rules.append(&mut rules);
            }
            Some(_) => {}
            None => drop(self.candidates.insert(likeness, Candidate { model, shown, rules })),
        }
        Ok(())
    }

    fn add_unfoldings(&mut self, predicates: &[logic::Predicate], predicate: PredicateId) -> Budgeted<()> {
        let (budget, (least, most)) = (self.budget, UNFOLDING_STEPS.into_inner());
        let steps = STEPS_PER_EXAMPLE.saturating_mul(self.count as u64).clamp(least, most);
        let mut unfoldings = Unfoldings::new(predicates, predicate, budget);
        let unfold = || {
            while !self.is_enough()?
                && let Some((model, rules)) = unfoldings.next_model()?
            {
                self.add(model, rules)?;
            }
            Ok(())
        };
        budget.attempt(steps, unfold).map(drop)
    }

    fn is_enough(&self) -> Budgeted<bool> {
        let Some(spare) = self.candidates.len().checked_sub(self.count) else { return Ok(false) };
        self.budget.spend(self.candidates.len())?;
        Ok(spare >= SPARE_MODELS || rules_used_by(&self.covering()).len() == self.rules.len())
    }

    fn add_unused_rules(&mut self, predicates: &[logic::Predicate], predicate: PredicateId) -> Budgeted<()> {
        let used = rules_used_by(&self.candidates.values().collect_vec());
        let enough = self.candidates.len().saturating_add(self.count);
        for rule in &self.rules - &used {
            if self.candidates.len() >= enough {
                break;
            }
            let search = || model_through(predicates, predicate, rule, self.budget);
            match self.budget.attempt(STEPS_PER_RULE, search)? {
                Some(Use::In(model)) => self.add(model, BTreeSet::from([rule]))?,
                Some(Use::Never) => drop(self.rules.remove(&rule)),
                Some(Use::NotShown) | None => {}
            }
        }
        Ok(())
    }

    /// Makes a location that is no cell equal to another, in one model after the other, while there are too few.
    fn add_aliased(&mut self) -> Budgeted<()> {
        let mut next = 0;
        while let Some((_, candidate)) = self.candidates.get_index(next) {
            let model = candidate.model.clone();
            let cells: OrderedSet<Value> = model.heap.iter().map(|cell| cell.address).collect();
            let all = (0..=model.last_location()).map(Value);
            let loose = all.clone().skip(1).filter(|location| !cells.contains(location));
            for (old, new) in loose.cartesian_product(all).filter(|(old, new)| old != new) {
                if self.candidates.len() >= self.count {
                    return Ok(());
                }
                let aliased = model.map(|value| if value == old { new } else { value });
                if self.numbers.is_some() || self.is_model(&(&aliased).into())? {
                    self.add(aliased, BTreeSet::new())?;
                }
            }
            next += 1;
        }
        Ok(())
    }

    /// Those that cover the rules, and the smallest of the others.
    fn choice(&self) -> Vec<&Candidate> {
        let covering = self.covering();
        let mut room = self.count - covering.len();
        let is_chosen = |candidate: &&Candidate| {
            covering.iter().any(|&other| std::ptr::eq(other, *candidate))
                || room.checked_sub(1).inspect(|&rest| room = rest).is_some()
        };
        self.smallest_first().filter(is_chosen).collect()
    }

    /// At most `count` that use many rules: the smallest model for each rule if there is room for those, and
    /// else each time the one that adds the most.
    fn covering(&self) -> Vec<&Candidate> {
        let mut used = BTreeSet::new();
        let adds_rule =
            |candidate: &&Candidate| candidate.rules.iter().filter(|&&it| used.insert(it)).count() > 0;
        let mut covering: Vec<&Candidate> = self.smallest_first().filter(adds_rule).collect();
        if covering.len() <= self.count {
            return covering;
        }
        covering.clear();
        while covering.len() < self.count {
            let used = rules_used_by(&covering);
            let gains = self.smallest_first().map(|it| (it.rules.difference(&used).count(), it));
            let Some((1.., best)) = gains.min_by_key(|&(gain, _)| Reverse(gain)) else { break };
            covering.push(best);
        }
        covering
    }

    fn smallest_first(&self) -> impl Iterator<Item = &Candidate> {
        self.candidates.values().sorted_by_key(|candidate| candidate.model.heap.len())
    }

    fn is_model(&self, model: &stated::Model) -> Budgeted<bool> {
        Ok(satisfaction::check(self.problem, model, self.budget)? == Truth::True)
    }
}

fn rules_used_by(candidates: &[&Candidate]) -> BTreeSet<RuleId> {
    candidates.iter().flat_map(|candidate| &candidate.rules).copied().collect()
}
