//! Rewrites a goal into entailments between disjunctions of symbolic heaps.
//!
//! The goal has a model only if one of them fails. A conjunct that is no such disjunction is dropped, which only
//! adds models. A counterexample to that task then says nothing.

use super::numbering::Parameters;
use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::arithmetic::Integer;
use crate::logic::body::{Body, Wanted};
use crate::logic::stated::{Formula, Goal, Polarity, SymbolicHeap, Term};
use itertools::iproduct;
use std::borrow::Cow;

/// The most disjuncts of a side, and the most tasks.
const MOST_CASES: usize = 512;

pub(super) struct Task {
    pub left: Vec<Body>,
    pub right: Vec<Wanted>,
    /// Whether each of its counterexamples is a model of the goal.
    pub is_exact: bool,
}

/// A symbolic heap whose variables are existential unless they are free in the goal.
#[derive(Clone, Default)]
struct Disjunct {
    heap: SymbolicHeap,
    /// Whether it is followed by `* true`.
    allows_more: bool,
    binds: bool,
}

/// A conjunction: each of `given` holds, and nothing of `denied` does.
#[derive(Clone, Default)]
struct Case {
    given: Vec<Vec<Disjunct>>,
    denied: Vec<Disjunct>,
    has_dropped: bool,
}

pub(super) fn tasks(goal: &Goal, free: &Parameters, budget: &Budget) -> Budgeted<Vec<Task>> {
    let (mut left, mut right) = (Cow::Borrowed(goal.left()), goal.right());
    // `A |= B -* C` is `A * B |= C`, whose counterexamples have too many cells.
    while let Some(Formula::Wand(added, whole)) = right {
        left = Cow::Owned(Formula::Star(vec![left.into_owned(), (**added).clone()]));
        right = Some(whole);
    }
    let mut sides = vec![cases(&left, Polarity::Plain, budget)?];
    sides.extend(right.map(|right| cases(right, Polarity::Negated, budget)).transpose()?);
    let is_rewritten = matches!(left, Cow::Owned(_));
    let task = |case: Case| Case { has_dropped: case.has_dropped || is_rewritten, ..case }.task(free, budget);
    conjunction(sides).into_iter().map(task).collect()
}

fn cases(formula: &Formula, polarity: Polarity, budget: &Budget) -> Budgeted<Vec<Case>> {
    let (is_plain, dropped) =
        (polarity == Polarity::Plain, || vec![Case { has_dropped: true, ..Case::default() }]);
    let each = |polarity| {
        formula.operands().map(|part| deeper(|| cases(part, polarity, budget))).collect::<Budgeted<Vec<_>>>()
    };
    Ok(match (disjuncts(formula, budget)?, formula) {
        (Some(given), _) if is_plain => vec![Case { given: vec![given], ..Case::default() }],
        (Some(denied), _) => vec![Case { denied, ..Case::default() }],
        (None, Formula::Not(_)) => each(polarity.flipped())?.concat(),
        (None, Formula::And(_) | Formula::Or(_)) if is_plain == matches!(formula, Formula::And(_)) => {
            conjunction(each(polarity)?)
        }
        (None, Formula::And(_) | Formula::Or(_)) => {
            Some(each(polarity)?.concat()).filter(|all| all.len() <= MOST_CASES).unwrap_or_else(dropped)
        }
        // Below an `exists`, a denied formula could name its variables as if they were its own.
        _ => dropped(),
    })
}

fn conjunction(conjuncts: Vec<Vec<Case>>) -> Vec<Case> {
    conjuncts.into_iter().fold(vec![Case::default()], |cases, conjunct| {
        if cases.len() * conjunct.len() > MOST_CASES {
            return cases.into_iter().map(|case| Case { has_dropped: true, ..case }).collect();
        }
        let both = |(first, second): (&Case, &Case)| Case {
            given: [&first.given[..], &second.given[..]].concat(),
            denied: [&first.denied[..], &second.denied[..]].concat(),
            has_dropped: first.has_dropped || second.has_dropped,
        };
        iproduct!(&cases, &conjunct).map(both).collect()
    })
}

impl Case {
    fn task(mut self, free: &Parameters, budget: &Budget) -> Budgeted<Task> {
        let mut given = vec![Disjunct::anything()];
        for conjunct in &self.given {
            match product(&given, conjunct, Disjunct::and) {
                Some(both) => given = both,
                None => self.has_dropped = true,
            }
        }
        // The cells of a `true` are left out, which only a right side with one cannot tell.
        if given.iter().any(|disjunct| disjunct.allows_more) {
            self.has_dropped |= self.denied.iter().any(|disjunct| !disjunct.allows_more);
            self.denied.retain(|disjunct| disjunct.allows_more);
        }
        let mut task = Task { left: Vec::new(), right: Vec::new(), is_exact: !self.has_dropped };
        for disjunct in given {
            task.left.extend(free.bodies(&disjunct.heap, budget)?);
        }
        for Disjunct { heap, allows_more, .. } in self.denied {
            task.right
                .extend(free.bodies(&heap, budget)?.into_iter().map(|body| Wanted { body, allows_more }));
        }
        Ok(task)
    }
}

/// `None` if the formula is no disjunction of symbolic heaps, or too large a one.
fn disjuncts(formula: &Formula, budget: &Budget) -> Budgeted<Option<Vec<Disjunct>>> {
    let mut parts = Vec::new();
    for operand in formula.operands() {
        let Some(part) = deeper(|| disjuncts(operand, budget))? else { return Ok(None) };
        budget.spend(part.iter().map(|disjunct| 4 + disjunct.heap.terms().count()).sum())?;
        parts.push(part);
    }
    let (emp, only) = (SymbolicHeap::default(), |heap| Some(vec![Disjunct { heap, ..Disjunct::default() }]));
    Ok(match formula {
        Formula::Emp => only(emp),
        Formula::Equal(left, right) => only(emp.with_equality(left.clone(), right.clone())),
        Formula::Unequal(left, right) => only(emp.with_disequality(left.clone(), right.clone())),
        Formula::AtMost(left, right) => only(emp.with_bound(left.clone(), right.clone())),
        Formula::PointsTo(cell) => only(emp.with_cell(cell.clone())),
        Formula::Call(call) => only(emp.with_call(call.clone())),
        Formula::True => Some(vec![Disjunct::anything()]),
        Formula::False | Formula::Or(_) => Some(parts.concat()).filter(|all| all.len() <= MOST_CASES),
        Formula::Exists(..) => {
            Some(parts.concat().into_iter().map(|body| Disjunct { binds: true, ..body }).collect())
        }
        Formula::Star(_) => parts.iter().try_fold(vec![Disjunct::default()], |all, part| {
            product(&all, part, |one, other| Some(one.star(other)))
        }),
        Formula::And(_) => {
            parts.iter().try_fold(vec![Disjunct::anything()], |all, part| product(&all, part, Disjunct::and))
        }
        Formula::Not(_) => parts[0].iter().try_fold(vec![Disjunct::anything()], |all, part| {
            product(&all, &part.negations()?, Disjunct::and)
        }),
        _ => None,
    })
}

fn product(
    left: &[Disjunct],
    right: &[Disjunct],
    join: fn(&Disjunct, &Disjunct) -> Option<Disjunct>,
) -> Option<Vec<Disjunct>> {
    (left.len() * right.len() <= MOST_CASES).then_some(())?;
    iproduct!(left, right).map(|(one, other)| join(one, other)).collect()
}

impl Disjunct {
    /// `true`.
    fn anything() -> Disjunct {
        Disjunct { allows_more: true, ..Disjunct::default() }
    }

    fn is_pure(&self) -> bool {
        self.heap.cells.is_empty() && self.heap.calls.is_empty()
    }

    fn star(&self, other: &Disjunct) -> Disjunct {
        let mut heap = self.heap.clone();
        heap.cells.extend_from_slice(&other.heap.cells);
        heap.calls.extend_from_slice(&other.heap.calls);
        heap.equalities.extend_from_slice(&other.heap.equalities);
        heap.disequalities.extend_from_slice(&other.heap.disequalities);
        heap.bounds.extend_from_slice(&other.heap.bounds);
        Disjunct {
            heap,
            allows_more: self.allows_more || other.allows_more,
            binds: self.binds || other.binds,
        }
    }

    /// `None` unless one of them says nothing of the heap, or neither has a cell or a call.
    fn and(&self, other: &Disjunct) -> Option<Disjunct> {
        let ignores_heap = |disjunct: &Disjunct| disjunct.is_pure() && disjunct.allows_more;
        let is_symbolic_heap = ignores_heap(self) || ignores_heap(other) || self.is_pure() && other.is_pure();
        is_symbolic_heap
            .then(|| Disjunct { allows_more: self.allows_more && other.allows_more, ..self.star(other) })
    }

    /// `None` unless it says nothing of the heap, and binds no variable.
    fn negations(&self) -> Option<Vec<Disjunct>> {
        (self.is_pure() && self.allows_more && !self.binds).then_some(())?;
        let (heap, emp) = (&self.heap, SymbolicHeap::default);
        let unequal = heap
            .equalities
            .iter()
            .map(|(left, right)| Some(emp().with_disequality(left.clone(), right.clone())));
        let equal = heap
            .disequalities
            .iter()
            .map(|(left, right)| Some(emp().with_equality(left.clone(), right.clone())));
        let above = heap.bounds.iter().map(|(left, right)| {
            Some(emp().with_bound(Term::integer(right.as_sum()?.clone().plus(&Integer::ONE)), left.clone()))
        });
        unequal
            .chain(equal)
            .chain(above)
            .map(|heap| Some(Disjunct { heap: heap?, ..Disjunct::anything() }))
            .collect()
    }
}
