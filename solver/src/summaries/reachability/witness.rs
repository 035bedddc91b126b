//! Builds the state that a derivation and some moves describe.

use super::chart::{Chart, EntryId, Origin};
use super::completion::Move;
use super::plan::Kind;
use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::erased_model::{Cell, MODEL_CELL_LIMIT, Model, Value};
use crate::logic::heap::{OrderedMap, variables};
use crate::logic::stated::Witness;
use crate::logic::{Record, Term};
use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

pub(super) fn build(
    chart: &Chart,
    goal: EntryId,
    moves: &[Move],
    free_variables: u32,
    budget: &Budget,
) -> Budgeted<Witness> {
    let is_huge = chart.derivation(goal).cells >= MODEL_CELL_LIMIT as u64;
    let mut builder = Builder { chart, locations: UnionFind::new(1), heap: Vec::new(), is_huge, budget };
    let mut values: FxHashMap<Term, Value> = [(Term::Nil, Value::NIL)].into_iter().collect();
    let ports = builder.unfold(goal, &mut values)?;

    let step = chart.derivation(goal).step;
    let named = chart.sketch(goal).named().zip(&step.kept).unique_by(|(node, _)| *node);
    let nodes =
        named.map(|(_, &name)| values[&step.scope[name]]).chain(ports).chain([builder.new_location()]);
    builder.apply(moves, &nodes.collect_vec());

    let stack = variables(free_variables).map(|term| builder.value(term, &mut values)).collect();
    let Builder { locations, heap, .. } = builder;
    let representative = |value: Value| match locations.find(value.0) {
        nil if nil == locations.find(Value::NIL.0) => Value::NIL,
        other => Value(other),
    };
    let model = Model { stack, heap }.map(representative).tidied(free_variables);
    Ok(if is_huge { Witness::Huge((&model.aliasing()).into()) } else { Witness::Model((&model).into()) })
}

struct Builder<'c, 'a> {
    chart: &'c Chart<'a>,
    locations: UnionFind<u32>,
    heap: Vec<Cell>,
    /// Then only the stack is built.
    is_huge: bool,
    budget: &'c Budget,
}

impl Builder<'_, '_> {
    fn new_location(&mut self) -> Value {
        Value(self.locations.new_set())
    }

    fn value(&mut self, term: Term, values: &mut FxHashMap<Term, Value>) -> Value {
        *values.entry(term).or_insert_with(|| self.new_location())
    }

    /// Adds the atoms of the entry's clause, up to its step. Returns the locations of its ports.
    fn unfold(&mut self, entry: EntryId, values: &mut FxHashMap<Term, Value>) -> Budgeted<Vec<Value>> {
        let derivation = self.chart.derivation(entry);
        let earlier =
            derivation.earlier.map(|earlier| deeper(|| self.unfold(earlier, values))).transpose()?;
        let scope = derivation.step.scope.iter().map(|&term| self.value(term, values)).collect_vec();
        self.budget.spend(scope.len())?;
        let mut of_callee = Vec::new();
        for atom in &derivation.step.atoms {
            let terms = atom.terms.iter().map(|&name| scope[name]).collect_vec();
            match (atom.kind, derivation.callee) {
                (Kind::Equal, _) => _ = self.locations.union(terms[0].0, terms[1].0),
                (Kind::Cell(record), _) => {
                    self.heap.push(Cell { address: terms[0], fields: terms[1..].to_vec(), record });
                }
                (Kind::Call(_), Some(callee)) => of_callee = deeper(|| self.call(callee, terms))?,
                _ => {}
            }
        }
        let earlier = earlier.unwrap_or_default();
        let location = |origin: &Origin| match *origin {
            Origin::Earlier(port) => earlier[port],
            Origin::Callee(port) => of_callee[port],
            Origin::Named(name) => scope[name],
        };
        Ok(derivation.ports.iter().map(location).collect())
    }

    fn call(&mut self, callee: EntryId, arguments: Vec<Value>) -> Budgeted<Vec<Value>> {
        let derivation = self.chart.derivation(callee);
        let head = [Value::NIL].into_iter().chain(arguments);
        if derivation.cells > 0 && !self.is_huge {
            return self.unfold(callee, &mut derivation.step.scope.iter().copied().zip(head).collect());
        }
        // Only its equalities show, and its derivation may be very long.
        let mut first_of_node = FxHashMap::default();
        for (node, value) in self.chart.sketch(callee).named().zip(head) {
            self.locations.union(first_of_node.entry(node).or_insert(value).0, value.0);
        }
        Ok(derivation.ports.iter().map(|_| self.new_location()).collect())
    }

    fn apply(&mut self, moves: &[Move], nodes: &[Value]) {
        for next in moves {
            if let Move::Merge(first, second) = *next {
                self.locations.union(nodes[first].0, nodes[second].0);
            }
        }
        let mut frame: OrderedMap<u32, Vec<Value>> = OrderedMap::default();
        for next in moves {
            let (address, field) = match *next {
                Move::Merge(..) => continue,
                Move::Allocate(node) => (nodes[node], None),
                Move::Point(source, target) => (nodes[source], Some(nodes[target])),
                Move::Litter => (self.new_location(), None),
            };
            frame.entry(self.locations.find(address.0)).or_default().extend(field);
        }
        for (address, mut fields) in frame {
            // A cell has a field, and `nil` there could be reached.
            if fields.is_empty() {
                fields.push(self.new_location());
            }
            self.heap.push(Cell { address: Value(address), fields, record: Record::default() });
        }
    }
}
