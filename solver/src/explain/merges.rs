//! Guesses the causes of a counterexample from the counterexample alone.
//!
//! It is some unfolding of the left side, with perhaps more equalities than that unfolding forces. Each is
//! undone in turn, and those without which it is no counterexample are the guesses.

use super::Cause;
use crate::decide::search::{Context, confirms, may_confirm};
use crate::limits::{Budget, Budgeted};
use crate::logic::constraint::Constraint;
use crate::logic::erased_model::{Cell, Model, Value};
use crate::logic::formula::{Disjunct, Node, Prepared};
use crate::logic::heap::{OrderedMap, variables};
use crate::logic::stated::{Guardedness, Problem};
use crate::logic::{Call, PointsTo, Predicate, Term};
use crate::models::screening::{Evaluator, Proof};
use crate::summaries::types::{TypesInUse, Uncached};

pub(super) fn needed_merges(
    problem: &Problem,
    erased: &[Predicate],
    model: &Model,
    budget: &Budget,
) -> Budgeted<Vec<Cause>> {
    // The evaluator knows no integers, and the copies that say `Cause::Inside` would have none.
    if problem.has_integers() || problem.goal.guardedness() == Guardedness::Unguarded {
        return Ok(Vec::new());
    }
    let prepared = Prepared::of(problem, erased);
    let requests = TypesInUse::new(&Uncached);
    let context = Context {
        predicates: &prepared.predicates,
        variables: prepared.variables,
        requests: &requests,
        budget,
    };
    let unfolding = UnfoldedLeft::of(&prepared, model, budget)?.filter(|_| may_confirm(&prepared.formula));
    let Some(unfolding) = unfolding else { return Ok(Vec::new()) };
    let mut values = unfolding.values(model);
    let mut unused = values.values().map(|value| value.0).max().unwrap_or(0);
    let mut causes = Vec::new();
    for index in (0..values.len()).rev() {
        let Some((&class, &value)) = values.get_index(index) else { continue };
        budget.spend(values.len() / 8)?;
        let sharers = || {
            values
                .iter()
                .filter(move |&(&other, &shared)| shared == value && other != class)
                .map(|(&other, _)| other)
        };
        let host = sharers()
            .find(|&other| unfolding.is_fixed(other))
            .or_else(|| sharers().find(|&other| other < class));
        let Some(host) = host.filter(|_| !unfolding.is_fixed(class)) else { continue };
        unused += 1;
        values[index] = Value(unused);
        let state = unfolding.state(&values, problem.free_variables);
        if !confirms(std::slice::from_ref(&prepared.formula), &state, context)? {
            values[index] = value;
            causes.extend(unfolding.cause(class, host, problem));
        }
    }
    causes.reverse();
    Ok(causes)
}

/// The left side unfolded as the model satisfies it.
struct UnfoldedLeft<'a> {
    /// Each with its position in the model's heap, and the left side's call that it lies in.
    cells: Vec<(PointsTo, usize, Option<&'a Call>)>,
    forced: Constraint,
}

impl<'a> UnfoldedLeft<'a> {
    fn of(prepared: &'a Prepared, model: &Model, budget: &Budget) -> Budgeted<Option<UnfoldedLeft<'a>>> {
        let mut guard = &prepared.formula;
        while let Node::And(parts) = guard
            && let Some(inner) = parts.iter().find(|part| part.is_guard())
        {
            guard = inner;
        }
        let Node::Heaps(disjuncts) = guard else { return Ok(None) };
        let mut evaluator = Evaluator::new(&prepared.predicates, model, prepared.variables, budget);
        for disjunct in disjuncts {
            if let Some(solution) = evaluator.solve(disjunct, &evaluator.whole_heap())? {
                return UnfoldedLeft::along(disjunct, &solution.proof, &evaluator, prepared, budget)
                    .map(Some);
            }
        }
        Ok(None)
    }

    fn along(
        left: &'a Disjunct,
        proof: &Proof,
        evaluator: &Evaluator,
        prepared: &Prepared,
        budget: &Budget,
    ) -> Budgeted<UnfoldedLeft<'a>> {
        let mut unfolding = UnfoldedLeft { cells: Vec::new(), forced: Constraint::new(prepared.variables) };
        let mut pending = vec![(left.heap.clone(), proof, None)];
        while let Some((body, proof, owner)) = pending.pop() {
            budget.spend(16)?;
            unfolding.forced.add_heap(&body);
            unfolding.cells.extend(
                body.cells.into_iter().zip(&proof.cells).map(|(cell, &position)| (cell, position, owner)),
            );
            for (position, (call, &answer)) in body.calls.iter().zip(&proof.calls).enumerate() {
                let (inner, first_fresh) = (evaluator.proof(answer), unfolding.forced.variables());
                let rule = &prepared.predicates[call.predicate.index()].rules[inner.rule];
                unfolding.forced.reserve(first_fresh + rule.existentials);
                pending.push((
                    rule.instantiate(&call.arguments, first_fresh),
                    inner,
                    owner.or_else(|| left.heap.calls.get(position)),
                ));
            }
        }
        Ok(unfolding)
    }

    /// By class, in order.
    fn values(&self, model: &Model) -> OrderedMap<Term, Value> {
        let stack = variables(model.stack.len() as u32)
            .chain([Term::Nil])
            .map(|term| (term, Value::under(&model.stack, term)));
        let heap = self.cells.iter().flat_map(|(atom, position, _)| {
            let cell = &model.heap[*position];
            atom.terms().zip(std::iter::once(cell.address).chain(cell.fields.iter().copied()))
        });
        let mut values: OrderedMap<Term, Value> =
            stack.chain(heap).map(|(term, value)| (self.forced.find(term), value)).collect();
        values.sort_keys();
        values
    }

    fn is_fixed(&self, class: Term) -> bool {
        class == Term::Nil || self.forced.is_allocated(class)
    }

    fn state(&self, values: &OrderedMap<Term, Value>, free_variables: u32) -> Model {
        let value = |term: Term| values[&self.forced.find(term)];
        let heap = self.cells.iter().map(|(atom, ..)| Cell::of_atom(atom, value)).collect();
        Model { stack: variables(free_variables).map(value).collect(), heap }
    }

    /// How to say that `class` has the value of `host`, if the user has names for them.
    fn cause(&self, class: Term, host: Term, problem: &Problem) -> Option<Cause> {
        let is_named = |term: Term| term.slot() <= problem.free_variables as usize;
        let Term::Variable(variable) = Some(class).filter(|&class| is_named(class))? else { return None };
        let owner = self
            .cells
            .iter()
            .find(|(atom, ..)| self.forced.find(atom.source) == host)
            .and_then(|&(_, _, call)| call);
        let is_written = |call: &&Call| {
            call.predicate.index() < problem.predicates.len()
                && call.arguments.iter().all(|&term| is_named(term))
        };
        match owner.filter(is_written) {
            Some(call) if !(is_named(host) && call.arguments.contains(&class)) => {
                Some(Cause::Inside { variable, call: call.into() })
            }
            _ if host == Term::Nil => Some(Cause::Equal(class.into(), host.into())),
            _ => is_named(host).then_some(Cause::Equal(host.min(class).into(), host.max(class).into())),
        }
    }
}
