//! Rules with their equalities substituted, the working form on the way to the rules of Section 3.4.

use crate::logic::constraint::Constraint;
use crate::logic::heap::{Renumbering, ordered, variables};
use crate::logic::{Predicate, Rule, SymbolicHeap, Term};
use crate::summaries::types::cost::steps;

/// `head <= body`, where the head may repeat a variable or hold `nil`, and the body has no equality.
/// Variables are numbered in order of appearance, so most clauses that differ only in names are equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Clause {
    pub head: Vec<Term>,
    pub body: SymbolicHeap,
    pub variables: u32,
}

impl Clause {
    /// `None` if the body's own atoms contradict each other.
    pub(super) fn new(head: &[Term], body: &SymbolicHeap) -> Option<Clause> {
        let bound = head.iter().map(|term| term.slot() as u32).fold(body.variable_bound(), u32::max);
        let classes = Constraint::of_heap(body, bound)?;
        let mut numbers = Renumbering::default();
        let mut rename = |term: Term| numbers.number(classes.find(term));
        let head = head.iter().copied().map(&mut rename).collect();
        let cells = body.cells.iter().map(|cell| cell.map(&mut rename)).collect();
        let calls = body.calls.iter().map(|call| call.map(&mut rename)).collect();
        // A variable that only disequalities name can always be chosen to satisfy them.
        let known = |term: Term| numbers.get(classes.find(term));
        let pairs =
            body.disequalities.iter().filter_map(|&(left, right)| Some(ordered(known(left)?, known(right)?)));
        let mut disequalities: Vec<(Term, Term)> = pairs.collect();
        disequalities.sort_unstable();
        disequalities.dedup();
        let body = SymbolicHeap { cells, calls, equalities: Vec::new(), disequalities };
        Some(Clause { head, body, variables: numbers.count() })
    }

    pub(super) fn of_rule(predicate: &Predicate, rule: &Rule) -> Option<Clause> {
        Clause::new(&variables(predicate.arity).collect::<Vec<_>>(), &rule.body)
    }

    /// Replaces one call by the body of `callee`. The calls before it keep their positions.
    pub(super) fn unfold(&self, position: usize, callee: &Clause) -> Option<Clause> {
        let shift = |term: Term| term.shifted(self.variables);
        let (mut body, mut inner) = (self.body.clone(), callee.body.map(shift));
        let call = body.calls.remove(position);
        body.calls.splice(position..position, std::mem::take(&mut inner.calls));
        body.equalities.extend(call.arguments.into_iter().zip(callee.head.iter().copied().map(shift)));
        body.append(inner);
        Clause::new(&self.head, &body)
    }

    /// Roughly the steps that it takes to build the clause.
    pub(super) fn cost(&self) -> usize {
        steps::building_clause(
            self.variables as usize + self.body.calls.len() + self.body.disequalities.len(),
        )
    }
}
