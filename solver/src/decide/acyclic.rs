//! Uses `acyclic` to weaken the right side of an entailment.
//!
//! Many rules have a disequality only to rule out a cycle, as `x != y` in a list segment. On a heap with no cycle,
//! and so on all its parts, the predicate means the same without it. What is left is often entailed by the left
//! side alone, as where two segments are appended.

use super::{Question, decide_valid};
use crate::limits::{Budgeted, deeper};
use crate::logic::PredicateId;
use crate::logic::erasure::erased_predicates;
use crate::logic::graph::reachable;
use crate::logic::stated::{Formula, Goal, Problem, Rule, Term, Verdict};

/// The problem of this goal, with a right side that means the same on acyclic heaps. `None` if nothing changes.
pub(super) fn weakened(goal: Goal, question: Question) -> Budgeted<Option<Problem>> {
    let Question { problem, erased, requests, budget } = question;
    let Goal::Entailment(left, mut right) = goal else { return Ok(None) };
    // The heap that a wand adds may close a cycle.
    if right.descendants().any(|part| matches!(part, Formula::Wand(..) | Formula::Septraction(..))) {
        return Ok(None);
    }
    let originals = reachable(erased, right.descendants().filter_map(Formula::callee));

    // With no disequality at all the callees have the most models, so the test holds whichever ones go.
    let mut test = Problem::new(problem.predicates.clone(), 0, Goal::Satisfiability(Formula::False));
    test.predicates.iter_mut().flat_map(|it| &mut it.rules).for_each(|rule| rule.body.disequalities.clear());
    let erased_for_test = erased_predicates(&test.predicates);

    let copy_of = |id: PredicateId| {
        originals.get_index_of(&id).map_or(id, |index| PredicateId((problem.predicates.len() + index) as u32))
    };
    let (mut predicates, mut is_weaker) = (problem.predicates.clone(), false);
    for original in &originals {
        let mut copy = problem.predicates[original.index()].clone();
        for rule in &mut copy.rules {
            for (first, second) in std::mem::take(&mut rule.body.disequalities) {
                test.free_variables = copy.arity + rule.existentials;
                test.goal = Goal::Satisfiability(acyclic_though_equal(rule, &first, &second));
                if decide_valid(&test, &erased_for_test, requests, budget)? == Verdict::Unsatisfiable {
                    is_weaker = true;
                } else {
                    rule.body.disequalities.push((first, second));
                }
            }
            rule.body.calls.iter_mut().for_each(|call| call.predicate = copy_of(call.predicate));
        }
        predicates.push(copy);
    }
    redirect(&mut right, &copy_of);
    Ok(is_weaker.then(|| Problem { predicates, goal: Goal::Entailment(left, right), ..problem.clone() }))
}

fn acyclic_though_equal(Rule { body, .. }: &Rule, first: &Term, second: &Term) -> Formula {
    let equalities = body.equalities.iter().cloned().chain([(first.clone(), second.clone())]);
    let mut atoms: Vec<Formula> = equalities.map(|(left, right)| Formula::Equal(left, right)).collect();
    atoms.extend(body.cells.iter().cloned().map(Formula::PointsTo));
    atoms.extend(body.calls.iter().cloned().map(Formula::Call));
    Formula::And(vec![Formula::Star(atoms), Formula::Acyclic])
}

fn redirect(formula: &mut Formula, copy_of: &impl Fn(PredicateId) -> PredicateId) {
    if let Formula::Call(call) = formula {
        call.predicate = copy_of(call.predicate);
    }
    formula.operands_mut().for_each(|operand| deeper(|| redirect(operand, copy_of)));
}
