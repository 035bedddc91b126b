//! Gives each rule of an observer a cell, and sets aside the ways to hold on the empty heap.
//!
//! With integers there may be no end of either, so both stop at a size.

use crate::limits::{Budget, Budgeted};
use crate::logic::body::{Body, Definitions, is_parameter};
use crate::logic::constraint::Constraint;
use crate::logic::graph::components_below;
use crate::logic::heap::{OrderedMap, OrderedSet, variables};
use crate::logic::{PredicateId, SymbolicHeap, Term};

const MOST_EMPTY_RULES: usize = 16;
/// How often a rule with no cell is unfolded, or is tried on the empty heap.
const ROUNDS: usize = 4;
const MOST_BARE_RULES: usize = 64;

#[derive(Default)]
pub(super) struct Normalised {
    /// They have comparisons of the parameters alone.
    pub empty: OrderedSet<Body>,
    /// Each has a cell, and none of its calls need be empty.
    pub full: Vec<Body>,
}

pub(super) fn normalise(
    definitions: &Definitions,
    roots: impl IntoIterator<Item = PredicateId>,
    budget: &Budget,
) -> Budgeted<OrderedMap<PredicateId, Normalised>> {
    let mut normaliser = Normaliser { definitions, results: OrderedMap::default(), budget };
    for members in components_below(roots, |id| Ok(definitions.callees(id).collect()))? {
        normaliser.results.extend(members.iter().map(|&id| (id, Normalised::default())));
        normaliser.find_empty_rules(&members)?;
        normaliser.find_full_rules(&members)?;
    }
    Ok(normaliser.results)
}

struct Normaliser<'a> {
    definitions: &'a Definitions,
    results: OrderedMap<PredicateId, Normalised>,
    budget: &'a Budget,
}

impl Normaliser<'_> {
    fn find_empty_rules(&mut self, members: &[PredicateId]) -> Budgeted<()> {
        for _ in 0..ROUNDS {
            let mut has_grown = false;
            for &id in members {
                let definition = &self.definitions[id];
                for rule in definition.rules.iter().filter(|rule| rule.heap.cells.is_empty()) {
                    for variant in self.variants(rule)?.iter().filter(|variant| variant.heap.is_pure()) {
                        for empty in on_parameters(variant, definition.arity.locations, self.budget)? {
                            let known = &mut self.results[&id].empty;
                            has_grown |= known.len() < MOST_EMPTY_RULES && known.insert(empty);
                        }
                    }
                }
            }
            if !has_grown {
                break;
            }
        }
        Ok(())
    }

    fn find_full_rules(&mut self, members: &[PredicateId]) -> Budgeted<()> {
        let mut written: OrderedMap<PredicateId, Vec<Body>> = OrderedMap::default();
        for &id in members {
            let own = written.entry(id).or_default();
            for rule in &self.definitions[id].rules {
                own.extend(self.variants(rule)?.into_iter().filter(|variant| !variant.heap.is_pure()));
            }
        }
        for &id in members {
            let mut layer = written[&id].clone();
            for _ in 0..ROUNDS {
                let (full, bare): (Vec<Body>, Vec<Body>) =
                    layer.drain(..).partition(|rule| !rule.heap.cells.is_empty());
                self.results[&id].full.extend(full);
                for rule in bare.iter().take(MOST_BARE_RULES) {
                    let callee = rule.heap.calls[0].predicate;
                    for inner in written.get(&callee).unwrap_or(&self.results[&callee].full) {
                        layer.extend(self.unfolded(rule, 0, inner)?);
                    }
                }
            }
        }
        Ok(())
    }

    /// The rule, for each way in which some of its calls can be empty.
    fn variants(&self, rule: &Body) -> Budgeted<Vec<Body>> {
        let (mut variants, mut memory) = (vec![rule.clone()], self.budget.reservation());
        for (position, call) in rule.heap.calls.iter().enumerate().rev() {
            for (index, empty) in
                itertools::iproduct!(0..variants.len(), &self.results[&call.predicate].empty)
            {
                memory.grow(rule.bytes())?;
                variants.extend(self.unfolded(&variants[index], position, empty)?);
            }
        }
        Ok(variants)
    }

    /// `None` if it has no model.
    fn unfolded(&self, rule: &Body, position: usize, inner: &Body) -> Budgeted<Option<Body>> {
        let body = rule.unfolded(position, inner);
        self.budget.spend(body.cost())?;
        let is_consistent = Constraint::of_heap(&body.heap, body.locations).is_some();
        Ok((is_consistent && !body.constraint.is_empty(self.budget)?).then_some(body))
    }
}

/// What a body with only comparisons says of its parameters.
fn on_parameters(body: &Body, arity: u32, budget: &Budget) -> Budgeted<Vec<Body>> {
    let Some(classes) = Constraint::of_heap(&body.heap, body.locations) else { return Ok(Vec::new()) };
    let mut heap = SymbolicHeap::default();
    heap.equalities.extend(variables(arity).map(|parameter| (classes.find(parameter), parameter)));
    // Any other variable can be chosen to differ.
    let pairs =
        body.heap.disequalities.iter().map(|&(left, right)| (classes.find(left), classes.find(right)));
    heap.disequalities.extend(pairs.filter(|&(left, right)| left.max(right) < Term::variable(arity)));
    heap.disequalities.sort_unstable();
    heap.disequalities.dedup();
    let pieces = body.constraint.clone().projected(is_parameter, budget)?.into_iter();
    Ok(pieces
        .map(|constraint| Body { heap: heap.clone(), constraint, locations: arity, ..Body::default() })
        .collect())
}
