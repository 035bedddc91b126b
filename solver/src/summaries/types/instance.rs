//! Specialises generators to their calls, so that only the types that a check demands are computed.
//!
//! An instance builds in the `nil`s and repeated arguments of a call. It may also have *marks*: parameters
//! that one of its cells must have as its address. A mark is how a variable that points into the middle
//! of a structure gets there, and it needs nothing but this rewriting of rules. It takes the place of
//! the extra variables that the paper carries through its fixed point (Section 9.1), and of extending a type by
//! a variable (Definition 8.25).

use super::cost::{bytes, steps};
use crate::limits::{Budget, Budgeted};
use crate::logic::constraint::Constraint;
use crate::logic::heap::{OrderedSet, Renumbering};
use crate::logic::{Call, Predicate, PredicateId, Rule, SymbolicHeap, Term};

/// Its parameters are the variables in `arguments` and `marks`, numbered in order of appearance.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Instance {
    predicate: PredicateId,
    arguments: Vec<Term>,
    marks: Vec<Term>,
    arity: u32,
}

/// A call, as a call of an instance.
pub(super) struct Specialised {
    pub instance: Instance,
    pub arguments: Vec<Term>,
}

/// An instance, and then those that it calls.
pub(super) struct Generators {
    pub instances: OrderedSet<Instance>,
    /// In the same order, by which their calls are numbered too.
    pub definitions: Vec<Predicate>,
}

impl Specialised {
    pub(super) fn new(call: &Call, marks: &[Term]) -> Specialised {
        let mut numbers = Renumbering::default();
        let arguments = call.arguments.iter().map(|&term| numbers.number(term)).collect();
        let mut marks: Vec<Term> = marks.iter().map(|&term| numbers.number(term)).collect();
        marks.sort_unstable();
        marks.dedup();
        let instance = Instance { predicate: call.predicate, arguments, marks, arity: numbers.count() };
        Specialised { instance, arguments: numbers.originals() }
    }
}

/// Each rule gets a copy for each way to share out the marks among its cells and calls.
pub(super) fn specialise(predicates: &[Predicate], first: Instance, budget: &Budget) -> Budgeted<Generators> {
    let mut instances = OrderedSet::from_iter([first]);
    let (mut definitions, mut memory) = (Vec::new(), budget.reservation());
    while let Some(instance) = instances.get_index(definitions.len()).cloned() {
        let mut rules = Vec::new();
        for rule in &predicates[instance.predicate.index()].rules {
            let body = rule.instantiate(&instance.arguments, instance.arity);
            let atoms = body.cells.len() + body.calls.len();
            // By mark: the cell, or past those the call, that holds it.
            let mut holders = vec![0; instance.marks.len()];
            while holders.is_empty() || atoms > 0 {
                budget.spend(steps::specialising_rule(atoms))?;
                memory.grow(bytes::specialised_rule(atoms))?;
                let variables = instance.arity + rule.existentials;
                let body = marked_body(&body, variables, &instance.marks, &holders, &mut instances);
                rules.extend(body.map(|body| Rule { existentials: rule.existentials, body }));
                let Some(wheel) = holders.iter().position(|&holder| holder + 1 < atoms) else { break };
                holders[..wheel].fill(0);
                holders[wheel] += 1;
            }
        }
        definitions.push(Predicate { arity: instance.arity, rules });
    }
    Ok(Generators { instances, definitions })
}

/// `None` if the marks cannot lie where `holders` puts them.
fn marked_body(
    body: &SymbolicHeap,
    variables: u32,
    marks: &[Term],
    holders: &[usize],
    instances: &mut OrderedSet<Instance>,
) -> Option<SymbolicHeap> {
    let mut body = body.clone();
    let held = || marks.iter().copied().zip(holders.iter().copied());
    let in_cells = held().filter_map(|(mark, holder)| Some((mark, body.cells.get(holder)?.source)));
    body.equalities.extend(in_cells);
    let classes = Constraint::of_heap(&body, variables)?;
    let cells = body.cells.len();
    if held().any(|(mark, holder)| {
        holder >= cells && (classes.find(mark) == Term::Nil || classes.is_allocated(mark))
    }) {
        return None;
    }
    for (position, call) in body.calls.iter_mut().enumerate() {
        let own = held().filter(|&(_, holder)| holder == cells + position);
        let marks: Vec<Term> = own.map(|(mark, _)| classes.find(mark)).collect();
        let Specialised { instance, arguments } =
            Specialised::new(&call.map(|term| classes.find(term)), &marks);
        *call = Call { predicate: PredicateId(instances.insert_full(instance).0 as u32), arguments };
    }
    Some(body)
}
