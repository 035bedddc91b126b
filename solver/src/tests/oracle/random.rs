//! Seeded problems of the whole logic. Unrelated sides are nearly always told apart by a tiny heap, so most right
//! sides are made from the left side.

use super::structures;
use crate::api::*;
use crate::tests::random::Random;
use Formula::{And, Or, Star};
use itertools::Itertools;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    /// Any connective over cells, comparisons and `true`, with `_` but no other `exists`.
    NoPredicates,
    /// The same, with calls to predicates that are not recursive.
    FinitePredicates,
    /// The same again, with `exists` and shapes anywhere.
    Quantifiers,
    /// Any connective over recursive predicates, `true` and shapes.
    Recursive,
    /// Symbolic heaps of recursive predicates, with wands to apply or to prove, `* true`, and like sides.
    Wands,
    /// Boolean combinations of shapes, beside a symbolic heap or on the right of one.
    Shapes,
    /// As `NoPredicates`, with integers in cells and comparisons.
    Integers,
    /// The same, with `exists` over integers anywhere.
    QuantifiedIntegers,
    /// Symbolic heaps of [lists and trees with integers](structures), with `exists`, `\/` and `* true` on the right.
    Structures,
}

impl Family {
    /// Those with no integer.
    pub const ALL: [Family; 6] = {
        use Family::*;
        [NoPredicates, FinitePredicates, Quantifiers, Recursive, Wands, Shapes]
    };

    pub fn problem(self, seed: u64) -> Problem {
        let mut source = fastrand::Rng::with_seed(seed ^ (self as u64 + 1) << 40);
        let (free, width) = [(1, 1), (2, 1), (2, 1), (2, 1), (2, 2), (3, 1)][source.usize(..6)];
        if self == Family::Structures {
            return structures::problem(source);
        }
        let (predicates, has_records) = (Vec::new(), source.u32(..8) == 0);
        let mut draw = Draw {
            family: self,
            source,
            predicates,
            free,
            in_scope: free,
            width,
            has_records,
            first_integer: None,
        };
        let goal = match self {
            Family::NoPredicates | Family::Structures => draw.any_goal(),
            Family::Integers | Family::QuantifiedIntegers => {
                let locations = free.min(2);
                let free = locations + draw.source.u32(1..=3 - locations);
                (draw.first_integer, draw.free, draw.in_scope) = (Some(locations), free, free);
                draw.any_goal()
            }
            Family::FinitePredicates | Family::Quantifiers => {
                draw.define_finite_predicates();
                draw.any_goal()
            }
            Family::Recursive | Family::Wands | Family::Shapes => {
                let (left, right) = draw.define_recursive_predicates();
                match self {
                    Family::Wands => draw.wand_goal(left, right),
                    Family::Shapes => draw.shape_goal(left),
                    _ => draw.any_goal(),
                }
            }
        };
        let mut problem = Problem::new(draw.predicates.clone(), draw.free, goal);
        problem.integers = (draw.first_integer.unwrap_or(draw.free)..draw.free).map(Variable).collect();
        let mut next = problem.free_variables;
        problem.goal.sides_mut().into_iter().for_each(|side| number_quantifiers(side, &[], &mut next));
        if draw.chance(30) {
            let records = 0..=u32::from(draw.has_records || draw.chance(20));
            problem.cell_kinds =
                Some(records.map(|record| CellKind::new(Record(record), draw.width)).collect());
        }
        problem.validate().unwrap();
        problem
    }
}

struct Draw {
    family: Family,
    source: fastrand::Rng,
    predicates: Vec<Predicate>,
    free: u32,
    /// The variables below this number. Quantifiers get numbers of their own at the end.
    in_scope: u32,
    /// Of every cell.
    width: usize,
    has_records: bool,
    /// Present where the variables from this one on, and the last field of each cell, are integers.
    first_integer: Option<u32>,
}

impl Draw {
    fn chance(&mut self, percent: u32) -> bool {
        self.source.u32(..100) < percent
    }

    fn term(&mut self) -> Term {
        if self.chance(15) { Term::Nil } else { self.variable() }
    }

    fn variable(&mut self) -> Term {
        Term::variable(self.source.u32(..self.first_integer.unwrap_or(self.in_scope)))
    }

    fn integer(&mut self, first: u32) -> Term {
        let [one, other] = [(); 2].map(|()| Sum::from(Variable(self.source.u32(first..self.in_scope))));
        let constant = Sum::from(self.source.i64(-1..=2));
        Term::integer(match self.source.u32(..10) {
            0..4 => one,
            4 | 5 => constant,
            6 | 7 => &one + &constant,
            8 => &one + &other,
            _ => &constant - &one,
        })
    }

    fn comparison(&mut self, first: u32) -> Formula {
        let compare =
            [Formula::AtMost, Formula::AtMost, Formula::Equal, Formula::Unequal][self.source.usize(..4)];
        let comparison = compare(self.integer(first), self.integer(first));
        match self.source.u32(..4) {
            0 => comparison,
            1 => Star(vec![comparison, self.spatial_atom()]),
            _ => Star(vec![comparison, Formula::True]),
        }
    }

    fn cell(&mut self) -> PointsTo {
        let record = Record(u32::from(self.has_records && self.chance(30)));
        let mut cell = PointsTo::new(self.variable(), (0..self.width).map(|_| self.term()).collect_vec());
        if let Some(first) = self.first_integer {
            cell.fields[self.width - 1] = self.integer(first);
        }
        cell.with_record(record)
    }

    fn call(&mut self) -> Call {
        let callee = self.source.usize(..self.predicates.len());
        let arguments = (0..self.predicates[callee].arity).map(|_| self.term()).collect_vec();
        Call::new(PredicateId(callee as u32), arguments)
    }

    fn define_finite_predicates(&mut self) {
        for _ in 0..2 {
            let arity = self.source.u32(1..=2);
            let rules = (0..self.source.u32(1..=2)).map(|_| self.finite_rule(arity)).collect_vec();
            self.predicates.push(Predicate::new(arity, rules));
        }
        self.in_scope = self.free;
    }

    fn finite_rule(&mut self, arity: u32) -> Rule {
        let existentials = u32::from(self.chance(35));
        self.in_scope = arity + existentials;
        let mut body = SymbolicHeap::default();
        for _ in 0..[0, 1, 1, 1, 2][self.source.usize(..5)] {
            body.cells.push(self.cell());
        }
        if !self.predicates.is_empty() && self.chance(40) {
            body.calls.push(self.call());
        }
        match self.source.u32(..8) {
            0 => body.equalities.push((self.variable(), self.term())),
            1 | 2 => body.disequalities.push((self.variable(), self.term())),
            _ => {}
        }
        Rule::new(existentials, body)
    }

    /// Returns a symbolic heap over them, and a formula that it may well entail.
    fn define_recursive_predicates(&mut self) -> (Formula, Formula) {
        let random = Random::new(self.source.u64(..));
        let mut random = match self.source.u32(..4) {
            0 => random.with_bounded_treewidth(),
            1 => random.with_any_definitions(),
            _ => random.with_lists(),
        };
        random.free = 2;
        let problem = Problem::from(&random.entailment(self.source.u32(1..=2)));
        let cells = problem.predicates.iter().flat_map(|one| &one.rules).flat_map(|rule| &rule.body.cells);
        let in_goal = problem.goal.left().descendants().filter_map(|part| match part {
            Formula::PointsTo(cell) => Some(cell),
            _ => None,
        });
        self.width = cells.chain(in_goal).next().map_or(1, |cell| cell.fields.len());
        (self.free, self.in_scope, self.has_records) =
            (problem.free_variables, problem.free_variables, false);
        self.predicates = problem.predicates;
        (problem.goal.left().clone(), problem.goal.right().unwrap().clone())
    }

    fn spatial_atom(&mut self) -> Formula {
        let mut atom = if !self.predicates.is_empty() && self.chance(50) {
            Formula::Call(self.call())
        } else {
            Formula::PointsTo(self.cell())
        };
        let mut wildcards = Vec::new();
        for (position, term) in terms_mut(&mut atom).into_iter().enumerate() {
            if self.chance(if position == 0 { 3 } else { 15 }) {
                let wildcard = Variable(self.in_scope + position as u32);
                wildcards.push(wildcard);
                *term =
                    if term.as_sum().is_some() { Term::integer(wildcard) } else { Term::Variable(wildcard) };
            }
        }
        if wildcards.is_empty() { atom } else { Formula::Exists(wildcards, Box::new(atom)) }
    }

    fn shape(&mut self) -> Formula {
        match self.source.u32(..4) {
            0 => Formula::Acyclic,
            1 => Formula::GarbageFree((0..self.free).map(Term::variable).collect()),
            _ => Formula::Reach(self.variable(), self.term()),
        }
    }

    fn atom(&mut self) -> Formula {
        if let Some(first) = self.first_integer
            && self.chance(30)
        {
            return self.comparison(first);
        }
        match self.source.u32(..24) {
            0..3 => Formula::True,
            3 => Formula::False,
            4 | 5 => Formula::Emp,
            6 | 7 => not(Formula::Emp),
            8 => Formula::Equal(self.variable(), self.term()),
            9 => Formula::Unequal(self.variable(), self.term()),
            10 | 11 => Star(vec![self.spatial_atom(), Formula::True]),
            12..15 if matches!(self.family, Family::Quantifiers | Family::Recursive) => self.shape(),
            _ => self.spatial_atom(),
        }
    }

    fn formula(&mut self, depth: u32) -> Formula {
        let Some(below) = depth.checked_sub(1) else { return self.atom() };
        match self.source.u32(..20) {
            0 | 1 => self.atom(),
            2..6 => Star(vec![self.formula(below), self.formula(below)]),
            6..8 => And(vec![self.formula(below), self.formula(below)]),
            8 | 9 => Or(vec![self.formula(below), self.formula(below)]),
            10 | 11 => wand(self.formula(below), self.formula(below)),
            12 | 13 => septraction(self.formula(below), self.formula(below)),
            14..18 if matches!(self.family, Family::Quantifiers | Family::QuantifiedIntegers) => {
                self.in_scope += 1;
                let body = self.formula(below);
                self.in_scope -= 1;
                Formula::Exists(vec![Variable(self.in_scope)], Box::new(body))
            }
            14 => Star(vec![not(Formula::Emp), self.formula(below), not(Formula::Emp)]),
            _ => not(self.formula(below)),
        }
    }

    /// Changes one subformula, often by a law of the logic or by something close to one.
    fn varied(&mut self, mut formula: Formula) -> Formula {
        let count = if matches!(formula, Formula::Exists(..)) { 0 } else { formula.operands().count() };
        if count > 0 && self.chance(65) {
            let operand = formula.operands_mut().nth(self.source.usize(..count)).unwrap();
            *operand = self.varied(operand.clone());
            return formula;
        }
        let other = self.atom();
        match (self.source.u32(..10), formula) {
            (0..5, Formula::Wand(given, whole)) => septraction(*given, *whole),
            (0..5, Formula::Septraction(given, whole)) => not(wand(*given, not(*whole))),
            (0..3, Star(parts)) => Star(parts.into_iter().rev().collect()),
            (0 | 1, _) => other,
            (2 | 3, formula) => Or(vec![other, formula]),
            (4, formula) => And(vec![other, formula]),
            (5, formula) => Star(vec![formula, Formula::True]),
            (6, formula) => Star(vec![formula, other]),
            (7, formula) => wand(other.clone(), Star(vec![other, formula])),
            (8, formula) => septraction(other.clone(), Star(vec![formula, other])),
            (_, formula) => Star(vec![other.clone(), wand(other, formula)]),
        }
    }

    fn any_goal(&mut self) -> Goal {
        let depth = self.source.u32(1..=3);
        let formula = self.formula(depth);
        match self.source.u32(..8) {
            0 => Goal::Satisfiability(formula),
            1 => Goal::Satisfiability(And(vec![formula, self.formula(2), self.formula(1)])),
            2 => Goal::Entailment(formula, self.formula(2)),
            3..6 => Goal::Entailment(formula.clone(), self.varied(formula)),
            _ => Goal::Entailment(self.varied(formula.clone()), formula),
        }
    }

    /// `left` may well entail `right`.
    fn wand_goal(&mut self, left: Formula, right: Formula) -> Goal {
        let star = |first: &Formula, second: &Formula| Star(vec![first.clone(), second.clone()]);
        // The oracle can show that a wand holds only where its left side has few models.
        let cell = Formula::PointsTo(self.cell());
        let other = if self.chance(60) { cell } else { self.spatial_atom() };
        let (left, right) = match self.source.u32(..12) {
            0 => (star(&left, &other), star(&right, &Formula::True)),
            1 => (star(&left, &Formula::True), star(&right, &Formula::True)),
            2 => (star(&other, &wand(other.clone(), left)), right),
            3 => (star(&left, &wand(right, other.clone())), other),
            4 => (left, wand(other.clone(), star(&right, &other))),
            5 => (other.clone(), wand(left, star(&right, &other))),
            6 => (star(&left, &other), star(&other, &wand(other.clone(), star(&other, &right)))),
            7 => (wand(other.clone(), left), wand(other, right)),
            8 => (wand(right, other.clone()), wand(left, other)),
            9 => (septraction(other.clone(), left), septraction(other, right)),
            10 => (star(&not(right), &other), star(&not(left), &other)),
            _ => (left, star(&other, &septraction(other.clone(), right))),
        };
        match self.source.u32(..8) {
            0 => Goal::Entailment(self.varied(left), right),
            1 | 2 => Goal::Entailment(left, self.varied(right)),
            3 => Goal::Entailment(right, left),
            _ => Goal::Entailment(left, right),
        }
    }

    fn shapes(&mut self, depth: u32) -> Formula {
        match if depth == 0 { 0 } else { self.source.u32(..6) } {
            0..3 => self.shape(),
            3 => not(self.shapes(depth - 1)),
            4 => And(vec![self.shapes(depth - 1), self.shapes(depth - 1)]),
            _ => Or(vec![self.shapes(depth - 1), self.shapes(depth - 1)]),
        }
    }

    fn shape_goal(&mut self, mut heap: Formula) -> Goal {
        // One more variable, which may lie inside a call.
        self.free += u32::from(self.free < 3 && self.chance(50));
        self.in_scope = self.free;
        if self.chance(25) {
            heap = Star(vec![heap, self.spatial_atom()]);
        }
        match self.source.u32(..10) {
            0 => Goal::Entailment(self.shapes(2), self.shapes(2)),
            1..4 => Goal::Satisfiability(And(vec![heap, self.shapes(2), not(self.shapes(1))])),
            4..7 => Goal::Entailment(And(vec![heap, self.shapes(1)]), self.shapes(2)),
            _ => Goal::Entailment(heap, self.shapes(2)),
        }
    }
}

fn not(inner: Formula) -> Formula {
    Formula::Not(Box::new(inner))
}

fn wand(given: Formula, whole: Formula) -> Formula {
    Formula::Wand(Box::new(given), Box::new(whole))
}

fn septraction(given: Formula, whole: Formula) -> Formula {
    Formula::Septraction(Box::new(given), Box::new(whole))
}

fn terms_mut(atom: &mut Formula) -> Vec<&mut Term> {
    match atom {
        Formula::Equal(left, right)
        | Formula::Unequal(left, right)
        | Formula::AtMost(left, right)
        | Formula::Reach(left, right) => {
            vec![left, right]
        }
        Formula::PointsTo(cell) => [&mut cell.source].into_iter().chain(&mut cell.fields).collect(),
        Formula::Call(Call { arguments: terms, .. }) | Formula::GarbageFree(terms) => {
            terms.iter_mut().collect()
        }
        _ => Vec::new(),
    }
}

/// Gives each quantifier numbers of its own. `renamed` has the old and the new, the innermost last.
fn number_quantifiers(formula: &mut Formula, renamed: &[(Variable, Variable)], next: &mut u32) {
    let mut renamed = renamed.to_vec();
    if let Formula::Exists(bound, _) = formula {
        for variable in bound {
            renamed.push((*variable, Variable(*next)));
            *variable = Variable(*next);
            *next += 1;
        }
    }
    for term in terms_mut(formula) {
        *term = term.renamed(|variable| {
            renamed.iter().rfind(|(old, _)| *old == variable).map_or(variable, |pair| pair.1)
        });
    }
    formula.operands_mut().for_each(|operand| number_quantifiers(operand, &renamed, next));
}
