//! Short ways to write problems. Terms are numbers: 0 is `nil`, and the variables start at 1.

use sid_solver::*;
use std::time::Duration;

pub fn term(number: u32) -> Term {
    number.checked_sub(1).map_or(Term::Nil, Term::variable)
}

pub fn number(term: Term) -> u32 {
    match term {
        Term::Nil => 0,
        Term::Variable(variable) => variable.0 + 1,
    }
}

pub fn cell(source: u32, fields: &[u32]) -> Formula {
    let fields = fields.iter().copied().map(term).collect();
    Formula::PointsTo(PointsTo { source: term(source), fields, record: Record::default() })
}

pub fn call(predicate: u32, arguments: &[u32]) -> Formula {
    Formula::Call(Call {
        predicate: PredicateId(predicate),
        arguments: arguments.iter().copied().map(term).collect(),
    })
}

pub fn equal(left: u32, right: u32) -> Formula {
    Formula::Equal(term(left), term(right))
}

pub fn unequal(left: u32, right: u32) -> Formula {
    Formula::Unequal(term(left), term(right))
}

pub fn star(parts: impl IntoIterator<Item = Formula>) -> Formula {
    Formula::Star(parts.into_iter().collect())
}

pub fn and(left: Formula, right: Formula) -> Formula {
    Formula::And(vec![left, right])
}

pub fn not(inner: Formula) -> Formula {
    Formula::Not(Box::new(inner))
}

pub fn wand(given: Formula, whole: Formula) -> Formula {
    Formula::Wand(Box::new(given), Box::new(whole))
}

pub fn septraction(given: Formula, whole: Formula) -> Formula {
    Formula::Septraction(Box::new(given), Box::new(whole))
}

pub fn exists(bound: impl IntoIterator<Item = u32>, body: Formula) -> Formula {
    Formula::Exists(bound.into_iter().map(|number| Variable(number - 1)).collect(), Box::new(body))
}

/// Each rule is a list of atoms, in which the numbers above `arity` are existential.
pub fn predicate(arity: u32, rules: impl IntoIterator<Item = Vec<Formula>>) -> Predicate {
    let rule = |atoms: Vec<Formula>| {
        let mut body = SymbolicHeap::default();
        atoms.into_iter().for_each(|atom| add_atom(&mut body, atom));
        Rule { existentials: terms(&body).map(number).fold(arity, u32::max) - arity, body }
    };
    Predicate { arity, rules: rules.into_iter().map(rule).collect() }
}

pub fn add_atom(heap: &mut SymbolicHeap, atom: Formula) {
    match atom {
        Formula::Emp => {}
        Formula::PointsTo(cell) => heap.cells.push(cell),
        Formula::Call(call) => heap.calls.push(call),
        Formula::Equal(left, right) => heap.equalities.push((left, right)),
        Formula::Unequal(left, right) => heap.disequalities.push((left, right)),
        other => panic!("{other:?} is no atom"),
    }
}

pub fn atoms(heap: &SymbolicHeap) -> Vec<Formula> {
    let cells = heap.cells.iter().cloned().map(Formula::PointsTo);
    let equalities = heap.equalities.iter().map(|&(left, right)| Formula::Equal(left, right));
    let disequalities = heap.disequalities.iter().map(|&(left, right)| Formula::Unequal(left, right));
    cells
        .chain(heap.calls.iter().cloned().map(Formula::Call))
        .chain(equalities)
        .chain(disequalities)
        .collect()
}

pub fn terms(heap: &SymbolicHeap) -> impl Iterator<Item = Term> {
    let cells =
        heap.cells.iter().flat_map(|cell| [cell.source].into_iter().chain(cell.fields.iter().copied()));
    let compared = heap.equalities.iter().chain(&heap.disequalities).flat_map(|&(left, right)| [left, right]);
    cells.chain(heap.calls.iter().flat_map(|call| call.arguments.iter().copied())).chain(compared)
}

/// The formula and all that are below it.
pub fn subformulas(formula: &Formula) -> Vec<&Formula> {
    let parts: Vec<&Formula> = match formula {
        Formula::Star(parts) | Formula::And(parts) | Formula::Or(parts) => parts.iter().collect(),
        Formula::Not(inner) | Formula::Exists(_, inner) => vec![inner],
        Formula::Wand(given, whole) | Formula::Septraction(given, whole) => vec![given, whole],
        _ => Vec::new(),
    };
    parts.into_iter().flat_map(subformulas).chain([formula]).collect()
}

/// Changes each subformula in turn, the outermost first.
pub fn change_each(formula: &mut Formula, change: &mut dyn FnMut(&mut Formula)) {
    change(formula);
    match formula {
        Formula::Star(parts) | Formula::And(parts) | Formula::Or(parts) => {
            parts.iter_mut().for_each(|part| change_each(part, change));
        }
        Formula::Not(inner) | Formula::Exists(_, inner) => change_each(inner, change),
        Formula::Wand(given, whole) | Formula::Septraction(given, whole) => {
            change_each(given, change);
            change_each(whole, change);
        }
        _ => {}
    }
}

/// Renames bound variables too.
pub fn renamed(formula: &Formula, rename: &dyn Fn(Term) -> Term) -> Formula {
    let (mut formula, update) = (formula.clone(), |term: &mut Term| *term = rename(*term));
    change_each(&mut formula, &mut |part| match part {
        Formula::Equal(left, right) | Formula::Unequal(left, right) => {
            [left, right].into_iter().for_each(update)
        }
        Formula::PointsTo(cell) => cell.fields.iter_mut().chain([&mut cell.source]).for_each(update),
        Formula::Call(call) => call.arguments.iter_mut().for_each(update),
        Formula::Exists(bound, _) => {
            bound.iter_mut().for_each(|variable| variable.0 = number(rename(Term::Variable(*variable))) - 1);
        }
        _ => {}
    });
    formula
}

/// A list segment that may be empty and has no cycle, defined as predicate number `own`.
pub fn acyclic_segment(own: u32) -> Predicate {
    predicate(2, [vec![equal(1, 2)], vec![cell(1, &[3]), call(own, &[3, 2]), unequal(1, 2)]])
}

/// A list segment of one cell or more.
pub fn segment(own: u32) -> Predicate {
    predicate(2, [vec![cell(1, &[2])], vec![cell(1, &[3]), call(own, &[3, 2])]])
}

pub fn entailment(predicates: &[Predicate], free_variables: u32, left: Formula, right: Formula) -> Problem {
    Problem {
        predicates: predicates.to_vec(),
        free_variables,
        goal: Goal::Entailment(left, right),
        sorts: None,
    }
}

pub fn satisfiability(predicates: &[Predicate], free_variables: u32, formula: Formula) -> Problem {
    Problem {
        predicates: predicates.to_vec(),
        free_variables,
        goal: Goal::Satisfiability(formula),
        sorts: None,
    }
}

/// Only a guard against a hang.
pub fn ample() -> Budget {
    Budget::new(Duration::from_secs(600))
}

pub fn outcome(problem: &Problem) -> Outcome {
    decide(problem, &Uncached, &ample()).unwrap()
}
