//! What is known of a predicate that has integers, or reaches some.
//!
//! Its bases come from erased rules, which may have more models. So what they deny is false, but what they allow
//! is claimed only if the solver finds a model with integers for it.

use super::Dangling;
use super::establishment::{Establishment, Suspect};
use super::questions::{body_of, solve};
use crate::decide::induction::needs_cells;
use crate::explain::smallest_with_integers;
use crate::limits::{Budget, Budgeted};
use crate::logic::stated::{
    Aliasing, Call, Formula, Goal, Model, Predicate, Problem, Term, Value, Verdict, integer_variables,
};
use crate::logic::{PredicateId, Variable};
use crate::summaries::bases;
use itertools::Itertools;
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

/// For the smallest model, and for each rule.
const STEPS: u64 = 500_000;
/// For all aliasings together.
const ALIASING_STEPS: u64 = 2_000_000;
/// The steps run out long before.
const ALIASING_TIME: Duration = Duration::from_secs(60);

pub(super) struct IntegerFacts {
    /// The predicate's component and all that it reaches, unless that is too much.
    closure: Option<Arc<[Predicate]>>,
    predicate: PredicateId,
    /// `None` if it is undecided.
    pub is_satisfiable: Option<bool>,
    pub dead_rules: Vec<usize>,
    pub establishment: Establishment,
    /// The smallest that was found.
    pub model: Option<Model>,
    /// Whether it is proved that no model has fewer cells.
    pub is_model_smallest: bool,
    /// A model for each aliasing that has one. Only a description asks for them.
    by_aliasing: OnceLock<Option<Vec<Model>>>,
}

impl IntegerFacts {
    pub(super) fn of(
        closure: Option<Arc<[Predicate]>>,
        (predicate, own): (PredicateId, &Predicate),
        bases: &bases::Summary,
        budget: &Budget,
    ) -> Budgeted<IntegerFacts> {
        let mut facts = IntegerFacts {
            closure: closure.clone(),
            predicate,
            is_satisfiable: (!bases.is_satisfiable()).then_some(false),
            dead_rules: bases.dead_rules().to_vec(),
            establishment: Establishment::default(),
            model: None,
            is_model_smallest: false,
            by_aliasing: OnceLock::new(),
        };
        let mut suspects = suspects(own, bases);
        let Some(closure) = closure.filter(|_| bases.is_satisfiable()) else {
            for (rule, variables) in suspects {
                let unshown =
                    variables.into_iter().map(|variable| Dangling { rule, variable, unfolding: None });
                facts.establishment.doubtful.extend(unshown);
            }
            return Ok(facts);
        };
        let (own, mut memory) = (&closure[predicate.index()], budget.reservation());
        for rule in (0..own.rules.len()).filter(|rule| bases.dead_rules().binary_search(rule).is_err()) {
            let verdict =
                budget.attempt(STEPS, || solve(&body_of(&own.rules[rule], own, &closure), budget))?;
            match verdict.as_ref().and_then(Verdict::has_witness) {
                Some(true) => facts.is_satisfiable = Some(true),
                Some(false) => {
                    facts.dead_rules.push(rule);
                    continue;
                }
                None => {}
            }
            let model = verdict.as_ref().and_then(Verdict::model);
            if let Some(model) = model.filter(|model| facts.cells() > model.heap.len()) {
                let stack = model.stack[..own.arity as usize].to_vec();
                facts.model = Some(Model { stack, heap: model.heap.clone() });
            }
            if let Some(variables) = suspects.remove(&rule) {
                let suspect = Suspect { closure: &closure, predicate: own, rule, variables, model };
                facts.establishment.examine(suspect, budget, &mut memory)?;
            }
        }
        facts.dead_rules.sort_unstable();
        if facts.dead_rules.len() == own.rules.len() {
            facts.is_satisfiable = Some(false);
        } else {
            facts.seek_smallest_model(&closure, bases, budget)?;
        }
        Ok(facts)
    }

    /// Of the model, if there is one.
    fn cells(&self) -> usize {
        self.model.as_ref().map_or(usize::MAX, |model| model.heap.len())
    }

    fn seek_smallest_model(
        &mut self,
        closure: &[Predicate],
        bases: &bases::Summary,
        budget: &Budget,
    ) -> Budgeted<()> {
        // Among models of one size, this one has the more telling numbers.
        let early =
            budget.attempt(STEPS, || smallest_with_integers(closure, self.predicate, budget))?.flatten();
        if let Some(model) = early.filter(|model| model.heap.len() <= self.cells()) {
            (self.is_satisfiable, self.model) = (Some(true), Some(model));
        }
        let Some(cells) = self.model.as_ref().map(|model| model.heap.len()) else { return Ok(()) };
        let proof = || needs_cells(&Problem::of_call(closure, self.predicate), cells, budget);
        self.is_model_smallest =
            bases.fewest_cells().unwrap_or(0) == cells as u64 || budget.attempt(STEPS, proof)? == Some(true);
        Ok(())
    }

    pub(super) fn aliasings(&self, bases: &bases::Summary) -> Option<Vec<Aliasing>> {
        Some(self.by_aliasing(bases)?.iter().map(Model::aliasing).collect())
    }

    /// Those of the bases, if each other parameter is seen to be no cell in some model.
    pub(super) fn always_allocated(&self, bases: &bases::Summary) -> Option<Vec<Variable>> {
        let (allocated, own) = (bases.always_allocated()?, &self.closure.as_ref()?[self.predicate.index()]);
        let is_spared = |parameter: Variable, model: &Model| {
            model.heap.iter().all(|cell| Value::Location(cell.address) != model.stack[parameter.0 as usize])
        };
        let is_seen_spared = |parameter| {
            self.model.iter().any(|model| is_spared(parameter, model))
                || self.by_aliasing(bases).into_iter().flatten().any(|model| is_spared(parameter, model))
        };
        let mut others = (0..own.arity).map(Variable).filter(|it| !allocated.contains(it));
        others.all(is_seen_spared).then_some(allocated)
    }

    fn by_aliasing(&self, bases: &bases::Summary) -> Option<&Vec<Model>> {
        let search = || {
            let budget = Budget::new(ALIASING_TIME);
            budget.attempt(ALIASING_STEPS, || self.find_by_aliasing(bases, &budget)).ok()??
        };
        self.by_aliasing.get_or_init(search).as_ref()
    }

    fn find_by_aliasing(&self, bases: &bases::Summary, budget: &Budget) -> Budgeted<Option<Vec<Model>>> {
        let Some((closure, aliasings)) = self.closure.as_ref().zip(bases.aliasings()) else {
            return Ok(None);
        };
        let own = &closure[self.predicate.index()];
        let is_integer = |term: &&Term| term.variables().any(|variable| own.integers.contains(&variable));
        let mut models = Vec::new();
        for Aliasing { classes } in aliasings.iter().map(Aliasing::from) {
            // Erased rules say nothing of an integer, so each aliasing of the others occurs with these at `nil`.
            if classes
                .iter()
                .any(|class| !class.contains(&Term::Nil) && class.iter().any(|it| is_integer(&it)))
            {
                continue;
            }
            let classes = classes.iter().map(|class| class.iter().filter(|it| !is_integer(it)).collect_vec());
            let classes = classes.collect_vec();
            let within = classes.iter().flat_map(|class| class.iter().tuple_windows());
            let between = classes.iter().map(|class| class[0]).tuple_combinations();
            let mut atoms = vec![Formula::Call(Call::new(self.predicate, own.parameters()))];
            atoms.extend(within.map(|(&left, &right)| Formula::Equal(left.clone(), right.clone())));
            atoms.extend(between.map(|(left, right)| Formula::Unequal(left.clone(), right.clone())));
            let problem =
                Problem::new(closure.to_vec(), own.arity, Goal::Satisfiability(Formula::Star(atoms)));
            let verdict = solve(&problem.with_integers(own.integers.clone()), budget)?;
            match verdict.model() {
                Some(model) => models.push(model.clone()),
                None if verdict == Verdict::Unsatisfiable => {}
                None => return Ok(None),
            }
        }
        Ok(Some(models))
    }
}

/// By rule, the locations that dangle in some model of the erased rules.
fn suspects(predicate: &Predicate, bases: &bases::Summary) -> BTreeMap<usize, Vec<Variable>> {
    let of_rule = |dangling: &[bases::Dangling]| {
        let rule = dangling[0].rule;
        let integers = integer_variables(&predicate.integers, predicate.rules[rule].body.terms());
        let variables =
            dangling.iter().map(|it| it.variable).filter(|it| integers.binary_search(it).is_err());
        Some((rule, variables.collect_vec())).filter(|(_, variables)| !variables.is_empty())
    };
    bases.dangling().chunk_by(|left, right| left.rule == right.rule).filter_map(of_rule).collect()
}
