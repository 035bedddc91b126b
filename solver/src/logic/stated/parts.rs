//! The parts of a problem that many methods look for: its subformulas, rules, cells and variables.

use super::answer::Cell;
use super::problem::{Call, CellKind, Formula, Goal, PointsTo, Predicate, Problem, Rule, Term};
use crate::logic::{PredicateId, Variable};
use itertools::Itertools;

impl Problem {
    /// Asks for a model of the predicate, whose stack is the parameters.
    pub(crate) fn of_call(predicates: &[Predicate], id: PredicateId) -> Problem {
        let called = &predicates[id.index()];
        let goal = Goal::Satisfiability(Formula::Call(Call::new(id, called.parameters())));
        Problem::new(predicates, called.arity, goal).with_integers(called.integers.clone())
    }

    pub(crate) fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.predicates.iter().flat_map(|predicate| &predicate.rules)
    }

    /// Those of the rules, and then those of the goal.
    pub(crate) fn cells(&self) -> impl Iterator<Item = &PointsTo> {
        self.rules()
            .flat_map(|rule| &rule.body.cells)
            .chain(self.goal.formulas().filter_map(Formula::as_cell))
    }

    /// Those of the rules, and then those of the goal.
    pub(crate) fn terms(&self) -> impl Iterator<Item = &Term> {
        self.rules().flat_map(|rule| rule.body.terms()).chain(self.goal.terms())
    }

    /// Whether no quantifier of the goal binds a variable of the term.
    pub(crate) fn is_free(&self, term: &Term) -> bool {
        term.variables().all(|variable| variable.0 < self.free_variables)
    }

    /// The goal's variables, free or bound, are below this number.
    pub(crate) fn variable_bound(&self) -> u32 {
        self.goal.sides().map(|(_, side)| side.variable_bound()).fold(self.free_variables, u32::max)
    }
}

impl Goal {
    /// The subformulas of both sides.
    pub(crate) fn formulas(&self) -> impl Iterator<Item = &Formula> {
        self.sides().flat_map(|(_, side)| side.descendants())
    }

    pub(crate) fn terms(&self) -> impl Iterator<Item = &Term> {
        self.formulas().flat_map(Formula::terms)
    }

    pub(crate) fn sides_mut(&mut self) -> Vec<&mut Formula> {
        match self {
            Goal::Satisfiability(only) => vec![only],
            Goal::Entailment(left, right) => vec![left, right],
        }
    }
}

impl Formula {
    /// A single part stands for itself. `None` if there is no part.
    pub(crate) fn joined(
        mut parts: Vec<Formula>,
        connective: fn(Vec<Formula>) -> Formula,
    ) -> Option<Formula> {
        if parts.len() > 1 { Some(connective(parts)) } else { parts.pop() }
    }

    pub(crate) fn as_cell(&self) -> Option<&PointsTo> {
        if let Formula::PointsTo(cell) = self { Some(cell) } else { None }
    }

    pub(crate) fn callee(&self) -> Option<PredicateId> {
        if let Formula::Call(call) = self { Some(call.predicate) } else { None }
    }

    /// The variables of an `exists`; none for any other formula.
    pub(crate) fn bound(&self) -> &[Variable] {
        if let Formula::Exists(bound, _) = self { bound } else { &[] }
    }

    /// The variables that are bound in it are below this number.
    pub(crate) fn variable_bound(&self) -> u32 {
        self.descendants().flat_map(Formula::bound).map(|variable| variable.0 + 1).max().unwrap_or(0)
    }
}

impl PointsTo {
    pub(crate) fn kind(&self) -> CellKind {
        CellKind::new(self.record, self.fields.len())
    }
}

impl Cell {
    pub(crate) fn kind(&self) -> CellKind {
        CellKind::new(self.record, self.fields.len())
    }
}

/// Those that are `declared`, and those in the sums among `terms`, in ascending order.
pub(crate) fn integer_variables<'t>(
    declared: &[Variable],
    terms: impl Iterator<Item = &'t Term>,
) -> Vec<Variable> {
    let used = terms.filter(|term| term.as_sum().is_some()).flat_map(Term::variables);
    used.chain(declared.iter().copied()).sorted_unstable().dedup().collect()
}
