//! Proves an entailment by matching rule against rule, with no types.
//!
//! A set of pairs of calls is a *simulation* if each rule of a pair's left call matches some rule of its
//! right call, with the calls in them paired within the set. Then the left call entails the right, by
//! induction on the height of its unfolding. A failure shows nothing. A short cut that the paper
//! does not have.

use super::entailment::{Entailment, solved};
use super::fold::SHORT;
use super::matching::matches;
use super::{Context, Finding, cost};
use crate::limits::Budgeted;
use crate::logic::constraint::Constraint;
use crate::logic::formula::Disjunct;
use crate::logic::heap::{OrderedMap, Renumbering};
use crate::logic::{Call, Rule, SymbolicHeap, Variable};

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

pub(super) fn prove(entailment: &Entailment, context: Context) -> Budgeted<Finding> {
    Ok(if simulates(entailment, context)? { Finding::NoModel(()) } else { Finding::INCONCLUSIVE })
}

/// Tries the two sides as they are, and short ones also with any one call of either side unfolded.
fn simulates(entailment: &Entailment, context: Context) -> Budgeted<bool> {
    let Entailment { left, right } = entailment;
    let mut simulation = Simulation { pairs: OrderedMap::default(), pending: Vec::new(), context };
    if simulation.covers(std::slice::from_ref(left), right)? {
        return Ok(true);
    }
    if left.calls.len() > SHORT {
        return Ok(false);
    }
    // Each unfolding of the right side entails it, and the left side is the disjunction of its unfoldings.
    let mut options = right.clone();
    for disjunct in right.iter().filter(|disjunct| disjunct.heap.calls.len() <= SHORT) {
        for position in 0..disjunct.heap.calls.len() {
            for (heap, existentials) in unfoldings(&disjunct.heap, position, context)? {
                options.push(solved(&[&disjunct.existentials[..], &existentials].concat(), heap));
            }
        }
    }
    if simulation.covers(std::slice::from_ref(left), &options)? {
        return Ok(true);
    }
    for position in 0..left.calls.len() {
        let cases: Vec<SymbolicHeap> =
            unfoldings(left, position, context)?.into_iter().map(|(heap, _)| heap).collect();
        if simulation.covers(&cases, right)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// By rule of the call at `position`: the heap with that rule's body in its place, and the new variables.
fn unfoldings(
    heap: &SymbolicHeap,
    position: usize,
    context: Context,
) -> Budgeted<Vec<(SymbolicHeap, Vec<Variable>)>> {
    let mut rest = heap.clone();
    let (call, first) = (rest.calls.remove(position), context.variables);
    let unfolding = |rule: &Rule| {
        let mut heap = rest.clone();
        heap.append(rule.instantiate(&call.arguments, first));
        context.budget.spend(cost::INSTANTIATE_RULE + cost::TERM * heap.terms().count())?;
        Ok((heap, (first..first + rule.existentials).map(Variable).collect()))
    };
    context.predicates[call.predicate.index()].rules.iter().map(unfolding).collect()
}

struct Status {
    is_assumed: bool,
    /// The pairs whose support rests on this one.
    users: Vec<usize>,
}

struct Simulation<'a> {
    pairs: OrderedMap<Pair, Status>,
    /// Assumed, and not yet seen to be supported.
    pending: Vec<usize>,
    context: Context<'a>,
}

impl Simulation<'_> {
    /// Whether each case matches some option. Assumes every pair that it meets, and withdraws those that
    /// fail until the rest support each other.
    fn covers(&mut self, cases: &[SymbolicHeap], options: &[Disjunct]) -> Budgeted<bool> {
        loop {
            for case in cases {
                if !self.matches_some(case, options, None)? {
                    return Ok(false);
                }
            }
            let mut is_stable = true;
            while let Some(index) = self.pending.pop() {
                if self.pairs[index].is_assumed && !self.is_supported(index)? {
                    is_stable = false;
                    self.pairs[index].is_assumed = false;
                    self.pending.append(&mut self.pairs[index].users);
                }
            }
            if is_stable {
                return Ok(true);
            }
        }
    }

    fn is_supported(&mut self, index: usize) -> Budgeted<bool> {
        let Some(pair) = self.pairs.get_index(index).map(|(pair, _)| pair.clone()) else { return Ok(false) };
        let rules = |call: &Call| self.context.predicates[call.predicate.index()].rules.iter();
        let (cases, options) = (rules(&pair.left), rules(&pair.right));
        self.context.budget.spend(cost::INSTANTIATE_RULE * (cases.len() + options.len()))?;
        let first = pair.variables + cases.clone().map(|rule| rule.existentials).max().unwrap_or(0);
        let option = |rule: &Rule| {
            let existentials: Vec<Variable> = (first..first + rule.existentials).map(Variable).collect();
            solved(&existentials, rule.instantiate(&pair.right.arguments, first))
        };
        let options: Vec<Disjunct> = options.map(option).collect();
        for rule in cases {
            if !self.matches_some(
                &rule.instantiate(&pair.left.arguments, pair.variables),
                &options,
                Some(index),
            )? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A case that contradicts itself needs no match.
    fn matches_some(
        &mut self,
        case: &SymbolicHeap,
        options: &[Disjunct],
        user: Option<usize>,
    ) -> Budgeted<bool> {
        let budget = self.context.budget;
        let variables =
            options.iter().map(|option| option.heap.variable_bound()).fold(case.variable_bound(), u32::max);
        budget.spend(cost::CASE + variables as usize + cost::OPTION * options.len())?;
        let Some(known) = Constraint::of_heap(case, variables) else { return Ok(true) };
        let is_alike = |option: &&Disjunct| {
            (option.heap.cells.len(), option.heap.calls.len()) == (case.cells.len(), case.calls.len())
        };
        let Entailment { left, right } = Entailment::new(case, options.iter().filter(is_alike), variables);
        let mut assume = |left: &Call, right: &Call| {
            budget.spend(cost::ASSUME_PAIR)?;
            let entry = self.pairs.entry(Pair::new(left, right));
            let index = entry.index();
            let status = entry.or_insert_with(|| {
                self.pending.push(index);
                Status { is_assumed: true, users: Vec::new() }
            });
            status.users.extend(user);
            Ok(status.is_assumed)
        };
        for option in &right {
            if matches(&left, &known, option, &mut assume, budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
