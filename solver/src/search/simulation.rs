//! Proves an entailment by matching rule against rule, with no types.
//!
//! A set of pairs of calls is a *simulation* if each rule of a pair's left call matches some rule of its
//! right call, with the calls in them paired within the set. Then the left call entails the right, by
//! induction on the height of its unfolding. A failure shows nothing.

use super::Context;
use super::entailment::{Entailment, solved};
use super::matching::matches;
use crate::budget::Work;
use crate::constraint::Constraint;
use crate::formula::Disjunct;
use crate::heap::{OrderedMap, Renumbering};
use crate::logic::{Call, SymbolicHeap, Term, Variable};

/// Two calls with their variables numbered in order of appearance.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Pair {
    pub left: Call,
    pub right: Call,
    pub variables: u32,
}

impl Pair {
    pub(super) fn new(left: &Call, right: &Call) -> Pair {
        let mut numbers = Renumbering::default();
        let (left, right) = (left.map(|term| numbers.number(term)), right.map(|term| numbers.number(term)));
        Pair { left, right, variables: numbers.count() }
    }
}

/// Assumes every pair that it meets, and withdraws those that fail until the rest support each other.
pub(super) fn simulates(entailment: &Entailment, known: &Constraint, context: Context) -> Work<bool> {
    let mut simulation = Simulation { pairs: OrderedMap::default(), pending: Vec::new(), context };
    loop {
        if !simulation.matches_some(&entailment.left, known, &entailment.right, None)? {
            return Ok(false);
        }
        let mut is_stable = true;
        while let Some(index) = simulation.pending.pop() {
            if simulation.pairs[index].is_assumed && !simulation.is_supported(index)? {
                is_stable = false;
                simulation.pairs[index].is_assumed = false;
                let users = std::mem::take(&mut simulation.pairs[index].users);
                simulation.pending.extend(users);
            }
        }
        if is_stable {
            return Ok(true);
        }
    }
}

struct Status {
    is_assumed: bool,
    users: Vec<usize>,
}

struct Simulation<'a> {
    pairs: OrderedMap<Pair, Status>,
    pending: Vec<usize>,
    context: Context<'a>,
}

impl Simulation<'_> {
    fn is_supported(&mut self, index: usize) -> Work<bool> {
        let Some(pair) = self.pairs.get_index(index).map(|(pair, _)| pair.clone()) else { return Ok(false) };
        let predicates = self.context.predicates;
        for rule in &predicates[pair.left.predicate.index()].rules {
            let variables = pair.variables + rule.existentials;
            let body = rule.instantiate(&pair.left.arguments, pair.variables);
            let Some(known) = Constraint::of_heap(&body, variables) else { continue };
            let class = |term: Term| if term.slot() <= variables as usize { known.find(term) } else { term };
            let options = predicates[pair.right.predicate.index()].rules.iter();
            self.context.budget.spend(16 + 8 * options.len())?;
            let alike = options.filter(|other| {
                other.body.cells.len() == body.cells.len() && other.body.calls.len() == body.calls.len()
            });
            let options: Vec<Disjunct> = alike
                .map(|other| {
                    let existentials: Vec<Variable> =
                        (variables..variables + other.existentials).map(Variable).collect();
                    solved(&existentials, other.instantiate(&pair.right.arguments, variables).map(class))
                })
                .collect();
            if !self.matches_some(&body.map(class), &known, &options, Some(index))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn matches_some(
        &mut self,
        left: &SymbolicHeap,
        known: &Constraint,
        options: &[Disjunct],
        user: Option<usize>,
    ) -> Work<bool> {
        let budget = self.context.budget;
        let mut assume = |left: &Call, right: &Call| {
            budget.spend(16)?;
            let entry = self.pairs.entry(Pair::new(left, right));
            let index = entry.index();
            let status = entry.or_insert_with(|| {
                self.pending.push(index);
                Status { is_assumed: true, users: Vec::new() }
            });
            status.users.extend(user);
            Ok(status.is_assumed)
        };
        for option in options {
            if matches(left, known, option, &mut assume, budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
