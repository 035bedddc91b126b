//! What is known of a predicate that has integers, or reaches some.
//!
//! Its bases come from erased rules, which may have more models. So what they deny is false, but what they allow
//! is claimed only if the solver finds a model with integers for it.

use crate::bases;
use crate::budget::{Budget, Budgeted};
use crate::decide::decide_valid;
use crate::erasure::erased_predicates;
use crate::explain::smallest_with_integers;
use crate::logic::{PredicateId, Variable};
use crate::stated::{
    Aliasing, Call, CellKind, Formula, Goal, Model, Predicate, Problem, Rule, SymbolicHeap, Term, Value,
    Verdict,
};
use crate::types::{TypesInUse, Uncached};
use crate::without_integers::integer_fields;
use itertools::Itertools;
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
    pub smallest_model: Option<Model>,
    /// A model for each aliasing that has one. Only a description asks for them.
    by_aliasing: OnceLock<Option<Vec<Model>>>,
}

impl IntegerFacts {
    pub(super) fn of(
        closure: Option<Arc<[Predicate]>>,
        predicate: PredicateId,
        bases: &bases::Summary,
        budget: &Budget,
    ) -> Budgeted<IntegerFacts> {
        let mut facts = IntegerFacts {
            closure: closure.clone(),
            predicate,
            is_satisfiable: (!bases.is_satisfiable()).then_some(false),
            dead_rules: bases.dead_rules().to_vec(),
            smallest_model: None,
            by_aliasing: OnceLock::new(),
        };
        let Some(closure) = closure.filter(|_| bases.is_satisfiable()) else { return Ok(facts) };
        let own = &closure[predicate.index()];
        for (position, rule) in
            own.rules.iter().enumerate().filter(|(it, _)| !bases.dead_rules().contains(it))
        {
            let verdict = budget.attempt(STEPS, || solve(&body_of(rule, own, &closure), budget))?;
            match verdict.and_then(|verdict| verdict.has_witness()) {
                Some(true) => facts.is_satisfiable = Some(true),
                Some(false) => facts.dead_rules.push(position),
                None => {}
            }
        }
        facts.dead_rules.sort_unstable();
        if facts.dead_rules.len() == own.rules.len() {
            facts.is_satisfiable = Some(false);
        } else if let Some(Some(found)) =
            budget.attempt(STEPS, || smallest_with_integers(&closure, predicate, budget))?
        {
            (facts.is_satisfiable, facts.smallest_model) = (Some(true), Some(found));
        }
        Ok(facts)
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
            self.smallest_model.iter().any(|model| is_spared(parameter, model))
                || self.by_aliasing(bases).into_iter().flatten().any(|model| is_spared(parameter, model))
        };
        let mut others = (0..own.arity).map(Variable).filter(|it| !allocated.contains(it));
        others.all(is_seen_spared).then_some(allocated)
    }

    /// An unfolding of the bases, with a new variable in each integer field. It has no comparison of integers.
    pub(super) fn with_integer_fields(
        &self,
        mut unfolding: SymbolicHeap,
        rule: usize,
    ) -> Option<SymbolicHeap> {
        let closure = self.closure.as_ref()?;
        let own = &closure[self.predicate.index()];
        let problem = body_of(&own.rules[rule], own, closure);
        let is_integer = |term: &Term| term.variables().any(|it| problem.integers.contains(&it));
        unfolding.equalities.retain(|(left, right)| !is_integer(left) && !is_integer(right));
        let used = unfolding.terms().flat_map(Term::variables).map(|variable| variable.0 + 1);
        let mut unused = (used.fold(problem.free_variables, u32::max)..).map(Variable);
        let fields = integer_fields(&problem);
        for cell in &mut unfolding.cells {
            let are_integers = fields.get(&CellKind::new(cell.record, cell.fields.len()));
            for (field, new) in are_integers.into_iter().flatten().positions(|it| *it).zip(&mut unused) {
                cell.fields[field] = Term::integer(new);
            }
        }
        Some(unfolding)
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

/// The variables of a rule of this predicate that are integers, in ascending order.
pub(super) fn integer_variables(rule: &Rule, predicate: &Predicate) -> Vec<Variable> {
    let used = rule.body.terms().filter(|term| term.as_sum().is_some()).flat_map(Term::variables);
    used.chain(predicate.integers.iter().copied()).sorted_unstable().dedup().collect()
}

/// Asks for a model of the rule's body.
fn body_of(rule: &Rule, predicate: &Predicate, closure: &[Predicate]) -> Problem {
    let SymbolicHeap { cells, calls, equalities, disequalities, bounds } = rule.body.clone();
    let mut atoms = cells.into_iter().map(Formula::PointsTo).collect_vec();
    atoms.extend(calls.into_iter().map(Formula::Call));
    atoms.extend(equalities.into_iter().map(|(left, right)| Formula::Equal(left, right)));
    atoms.extend(disequalities.into_iter().map(|(left, right)| Formula::Unequal(left, right)));
    atoms.extend(bounds.into_iter().map(|(left, right)| Formula::AtMost(left, right)));
    Problem::new(closure, predicate.arity + rule.existentials, Goal::Satisfiability(Formula::Star(atoms)))
        .with_integers(integer_variables(rule, predicate))
}

fn solve(problem: &Problem, budget: &Budget) -> Budgeted<Verdict> {
    decide_valid(problem, &erased_predicates(&problem.predicates), &TypesInUse::new(&Uncached), budget)
}
