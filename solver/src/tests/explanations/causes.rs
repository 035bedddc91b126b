//! A cause suffices, or is necessary, as it is said to.

use super::lists;
use crate::FailureCondition::{Always, OnlyWhen, When};
use crate::tests::brute_force::{Heap, Semantics, Stack, state_of};
use crate::tests::build::*;
use crate::tests::random::Random;
use crate::tests::{print, seeds};
use crate::*;
use itertools::Itertools;

fn condition(problem: &Problem) -> Option<FailureCondition> {
    let Outcome::Model(model) = outcome(problem) else { panic!("{}", print::problem(problem)) };
    failure_condition(problem, &model, &Uncached, &ample()).unwrap()
}

fn same(left: u32, right: u32) -> Cause {
    Cause::Equal(term(left), term(right))
}

fn inside(variable: u32, whole: Formula) -> Cause {
    let Formula::Call(call) = whole else { unreachable!() };
    Cause::Inside { variable: Variable(variable - 1), call }
}

#[test]
fn a_lasso_is_caused_by_a_variable_inside_a_call() {
    let problem = lists("ls(a, b) * ls(b, c) |= ls(a, c)");
    let Outcome::Model(model) = outcome(&problem) else { unreachable!() };
    assert_eq!(model.heap.len(), 2);
    assert_eq!(condition(&problem), Some(When(vec![inside(3, call(0, &[1, 2]))])));
    assert_eq!(causes(&problem, &model, &Uncached, &ample()), Ok(vec![inside(3, call(0, &[1, 2]))]));
}

#[test]
fn causes_name_only_the_aliasing_that_matters() {
    let looping = lists("a -> b * c = d |= ls(a, b)");
    assert_eq!(condition(&looping), Some(When(vec![same(1, 2)])));
    let apart = lists("emp |= ls(a, b)");
    assert_eq!(condition(&apart), Some(When(vec![Cause::Unequal(term(1), term(2))])));
    let empty = lists("ls(a, b) |= exists c. a -> c * ls(c, b)");
    assert_eq!(condition(&empty), Some(When(vec![same(1, 2)])));
    let wrong_shape = lists("a -> (b, b) |= ls(a, b)");
    assert_eq!(condition(&wrong_shape), Some(Always));
}

#[test]
fn a_cause_prefers_nil() {
    let leak = lists("a -> nil * ls(b, nil) * ls(c, nil) |= ls(a, nil) * ls(b, nil)");
    assert_eq!(condition(&leak), Some(When(vec![Cause::Unequal(term(3), Term::Nil)])));
}

#[test]
fn a_cause_is_found_under_a_negation_or_a_wand() {
    let either = lists(r"(a -> nil /\ ~emp) * d -> nil |= a -> nil * d -> nil * b != c * b != d");
    assert!([same(2, 3), same(2, 4)].map(|cause| Some(When(vec![cause]))).contains(&condition(&either)));
    let closes_a_cycle = lists("a -> b |= b -> c * b != c -* ls(a, c)");
    let Some(When(causes)) = condition(&closes_a_cycle) else { panic!() };
    assert!(causes.contains(&same(1, 3)), "{causes:?}");
}

#[test]
fn a_cause_that_does_not_suffice_is_only_necessary() {
    // Even with `b = c`, the left side may be the first cell.
    assert_eq!(
        condition(&lists(r"a -> nil \/ a -> a |= a -> nil \/ a -> a * b != c")),
        Some(OnlyWhen(vec![same(2, 3)]))
    );
}

#[test]
fn nothing_is_blamed_where_only_some_lengths_fail() {
    assert_eq!(condition(&lists("ls(a, nil) * a != nil |= a -> nil")), None);
}

/// Whether `left` holds on the state in a way that has all the causes.
fn has_causes(
    problem: &Problem,
    left: &Formula,
    causes: &[Cause],
    stack: &Stack,
    heap: &Heap,
) -> Option<bool> {
    let value = |term: Term| stack[number(term) as usize];
    let mut restricted = left.clone();
    let mut insiders = Vec::new();
    for cause in causes {
        match cause {
            Cause::Equal(left, right) if value(*left) != value(*right) => return Some(false),
            Cause::Unequal(left, right) if value(*left) == value(*right) => return Some(false),
            Cause::Inside { variable, call } => insiders.push((Formula::Call(call.clone()), variable.0 + 1)),
            _ => {}
        }
    }
    for (call, variables) in insiders.into_iter().into_group_map() {
        // A variable is allocated if it is not `nil` and no cell can be added at it.
        let allocates = |variable: u32| {
            let anything = || not(and(Formula::Emp, not(Formula::Emp)));
            and(star([unequal(variable, 0), anything()]), not(septraction(cell(variable, &[0]), anything())))
        };
        let holding =
            Formula::And([call.clone()].into_iter().chain(variables.into_iter().map(allocates)).collect());
        assert!(replace(&mut restricted, &call, &holding), "{call:?} is not in {left:?}");
    }
    Semantics::new(&problem.predicates).holds(&restricted, stack, heap)
}

fn replace(formula: &mut Formula, old: &Formula, new: &Formula) -> bool {
    match formula {
        _ if formula == old => {
            *formula = new.clone();
            true
        }
        Formula::Star(parts) | Formula::And(parts) => parts.iter_mut().any(|part| replace(part, old, new)),
        Formula::Exists(_, body) => replace(body, old, new),
        _ => false,
    }
}

/// Conditions for which brute force judged at least one state that could have refuted them.
#[derive(Debug, Default)]
struct Confirmed {
    always: usize,
    when: usize,
    only_when: usize,
    inside: usize,
}

#[test]
fn every_cause_suffices_or_is_necessary_on_all_small_models() {
    let (mut confirmed, mut unexplained) = (Confirmed::default(), 0);
    for seed in seeds(600) {
        let random = Random::new(seed);
        let mut random = match seed % 5 {
            0 => random.with_any_definitions(),
            1 => random.with_bounded_treewidth(),
            _ => random.with_lists(),
        };
        let problem = if seed % 3 == 0 { random.guarded_problem() } else { random.entailment(2) };
        let Goal::Entailment(left, right) = &problem.goal else { continue };
        let budget = ample();
        let Some(Outcome::Model(model)) =
            budget.attempt(200_000, || decide(&problem, &Uncached, &budget)).unwrap()
        else {
            continue;
        };
        let Some(found) = failure_condition(&problem, &model, &Uncached, &ample()).unwrap() else {
            unexplained += 1;
            continue;
        };
        let text = format!("{found:?}; {}", print::problem(&problem));
        let (causes, count) = match &found {
            Always => (&[][..], &mut confirmed.always),
            When(causes) => (&causes[..], &mut confirmed.when),
            OnlyWhen(causes) => (&causes[..], &mut confirmed.only_when),
        };
        let (stack, heap) = state_of(&model);
        assert_ne!(has_causes(&problem, left, causes, &stack, &heap), Some(false), "{model:?}; {text}");

        let mut judged = 0;
        let left_side = satisfiability(&problem.predicates, problem.free_variables, left.clone());
        Semantics::new(&problem.predicates).models(&left_side, 3, &mut |stack, heap| {
            let is_necessary = matches!(found, OnlyWhen(_));
            if has_causes(&problem, left, causes, stack, heap) == Some(!is_necessary)
                && let Some(truth) = Semantics::new(&problem.predicates).holds(right, stack, heap)
            {
                assert_eq!(truth, is_necessary, "{stack:?} {heap:?}; {text}");
                judged += 1;
            }
            false
        });
        *count += usize::from(judged > 0);
        confirmed.inside +=
            usize::from(judged > 0 && causes.iter().any(|it| matches!(it, Cause::Inside { .. })));
    }
    println!("{confirmed:?}, {unexplained} unexplained");
    let Confirmed { always, when, only_when, inside } = confirmed;
    assert!(always > 30 && when > 60 && only_when > 5 && inside > 5, "{confirmed:?}");
}
