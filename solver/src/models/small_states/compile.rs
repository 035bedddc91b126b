//! Turns the goal and the rules into one table of nodes.

use super::condition::Condition;
use super::heap::Kind;
use super::node::{Atom, Call, Comparison, Form, Node, NodeId, Shape, Slots};
use super::wildcards::wildcard_sources;
use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::arithmetic::{self};
use crate::logic::graph::components;
use crate::logic::heap::OrderedSet;
use crate::logic::stated::{
    self, CellKind, Formula, IntegerFields, PointsTo, Polarity, Problem, Term, integer_variables,
};
use crate::logic::{Predicate, PredicateId, Record, Variable};
use itertools::Itertools;
use rustc_hash::FxHashSet;

pub(super) struct Rule {
    pub body: NodeId,
    pub slots: usize,
    pub has_cell: bool,
    /// Whether it calls a predicate of its own component.
    pub is_recursive: bool,
}

#[derive(Default)]
pub(super) struct Compiled {
    nodes: Vec<Node>,
    /// The formula whose model is sought.
    pub goal: NodeId,
    pub goal_slots: usize,
    pub free: Slots,
    /// The goal's variables, free or bound, that are integers.
    integers: FxHashSet<Variable>,
    /// By predicate, those with the fewest calls first.
    pub rules: Vec<Vec<Rule>>,
    /// All that a heap may hold, up to what the atoms can tell apart.
    pub kinds: OrderedSet<CellKind>,
    /// By kind, the positions of the fields that are integers.
    pub integer_fields: Vec<Vec<usize>>,
    /// The one that stands for all that no atom has, if heaps may hold such cells.
    pub foreign_kind: Option<Kind>,
    pub has_shape: bool,
    /// Whether anything asks for a cell at some address, whatever its kind.
    pub reads_any_kind: bool,
    /// How many atoms of the goal have `_` as their source, if there is no other way to read an unnamed cell.
    wildcard_sources: Option<u32>,
}

/// Whether the goal calls a recursive predicate, directly or not.
pub(crate) fn reaches_recursion(problem: &Problem, erased: &[Predicate]) -> bool {
    components(erased, callees(problem)).iter().any(|members| {
        members.len() > 1 || erased[members[0].index()].calls().any(|call| call.predicate == members[0])
    })
}

fn callees(problem: &Problem) -> impl Iterator<Item = PredicateId> {
    problem.goal.formulas().filter_map(Formula::callee)
}

/// That of `nil`, for an integer.
fn slot(term: &Term) -> u32 {
    term.erased().slot() as u32
}

fn slots(variables: impl IntoIterator<Item = Variable>, integers: &FxHashSet<Variable>) -> Slots {
    let mut slots = Slots::default();
    for variable in variables {
        let of_its_sort =
            if integers.contains(&variable) { &mut slots.integers } else { &mut slots.locations };
        of_its_sort.push(variable.0 + 1);
    }
    slots
}

impl std::ops::Index<NodeId> for Compiled {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }
}

impl Compiled {
    pub(super) fn of(problem: &Problem, erased: &[Predicate], budget: &Budget) -> Budgeted<Compiled> {
        let integers = integer_variables(&problem.integers, problem.goal.terms()).into_iter().collect();
        let free = slots((0..problem.free_variables).map(Variable), &integers);
        let mut compiled = Compiled { integers, free, ..Compiled::default() };
        compiled.rules.resize_with(erased.len(), Vec::new);
        let left = compiled.formula(problem.goal.left(), Polarity::Plain, budget)?;
        let right = problem
            .goal
            .right()
            .map(|right| compiled.formula(right, Polarity::Negated, budget))
            .transpose()?;
        compiled.goal = compiled.and(std::iter::once(left).chain(right).collect());
        compiled.goal_slots = 1 + problem.variable_bound() as usize;
        for members in components(erased, callees(problem)) {
            let own: FxHashSet<PredicateId> = members.iter().copied().collect();
            for id in members {
                compiled.predicate(id, &problem.predicates[id.index()], &own, budget)?;
            }
        }
        budget.spend(4 * compiled.nodes.len())?;
        compiled.add_unmentioned_kinds(problem);
        let fields = IntegerFields::of(problem);
        compiled.integer_fields =
            compiled.kinds.iter().map(|&kind| fields.positions(kind).to_vec()).collect();
        compiled.wildcard_sources =
            wildcard_sources(problem, &compiled.integers).filter(|_| !compiled.has_shape);
        Ok(compiled)
    }

    /// The conjunct that leaves the fewest heaps to test.
    pub(super) fn best_generator(&self, parts: &[NodeId]) -> NodeId {
        let rank = |part: &NodeId| {
            let node = &self[*part];
            let unbounded = if node.is_guard { 0 } else { usize::MAX - node.fewest_cells };
            (unbounded, node.ignores_heap, node.weight)
        };
        parts.iter().copied().min_by_key(rank).unwrap_or_default()
    }

    /// A number of cells at unnamed addresses that is enough, if one is known.
    ///
    /// Only the atoms with `_` as their source see such cells, and sort them into classes. No class needs more than
    /// the threshold, and each variable may yet turn out to be the address of one.
    pub(super) fn most_unnamed(&self, threshold: u32) -> Option<u32> {
        let classes = 1u32.checked_shl(self.wildcard_sources.filter(|&count| count > 0)?)?;
        classes.checked_mul(threshold)?.checked_add(self.goal_slots as u32)
    }

    fn add_unmentioned_kinds(&mut self, problem: &Problem) {
        if let Some(sorts) = &problem.sorts {
            let records = (0..).zip(&sorts.records);
            self.kinds
                .extend(records.map(|(record, sorts)| CellKind::new(Record(record), sorts.fields.len())));
        } else if let Some(kinds) = &problem.cell_kinds {
            self.kinds.extend(kinds);
        } else {
            let mut tuples = (1..).map(|width| CellKind::new(Record::default(), width));
            let foreign = tuples.find(|kind| !self.kinds.contains(kind));
            self.foreign_kind = foreign.map(|kind| self.kinds.insert_full(kind).0);
        }
    }

    fn predicate(
        &mut self,
        id: PredicateId,
        predicate: &stated::Predicate,
        component: &FxHashSet<PredicateId>,
        budget: &Budget,
    ) -> Budgeted<()> {
        for rule in predicate.rules.iter().sorted_by_key(|rule| rule.body.calls.len()) {
            let heap = &rule.body;
            let mut atoms: Vec<Form> = (heap
                .equalities
                .iter()
                .map(|(left, right)| equality(true, left, right, budget)))
            .chain(heap.disequalities.iter().map(|(left, right)| equality(false, left, right, budget)))
            .chain(heap.bounds.iter().map(|(left, right)| at_most(left, right, budget)))
            .try_collect()?;
            atoms.extend(heap.cells.iter().map(|cell| self.cell(cell)));
            atoms.extend(heap.calls.iter().map(call));
            let parts = atoms.into_iter().map(|atom| self.add(atom)).collect();
            let (star, last) = (self.star(parts), predicate.arity + rule.existentials);
            let integers = integer_variables(&[], heap.terms()).into_iter().collect();
            let bound = slots((predicate.arity..last).map(Variable), &integers);
            let body = self.exists(bound, star);
            let is_recursive = heap.calls.iter().any(|call| component.contains(&call.predicate));
            let compiled =
                Rule { body, slots: last as usize + 1, has_cell: !heap.cells.is_empty(), is_recursive };
            self.rules[id.index()].push(compiled);
        }
        Ok(())
    }

    fn cell(&mut self, cell: &PointsTo) -> Form {
        Form::Cell(Atom {
            source: slot(&cell.source),
            kind: self.kinds.insert_full(cell.kind()).0,
            fields: cell.fields.iter().filter(|field| field.as_sum().is_none()).map(slot).collect(),
            numbers: cell.fields.iter().filter_map(Term::as_sum).cloned().collect(),
        })
    }

    fn formula(&mut self, formula: &Formula, polarity: Polarity, budget: &Budget) -> Budgeted<NodeId> {
        let flipped = polarity.flipped();
        let mut operands = |polarities: [Polarity; 2]| {
            let polarity_of = |position: usize| polarities[position.min(1)];
            let each = formula.operands().enumerate();
            each.map(|(position, operand)| deeper(|| self.formula(operand, polarity_of(position), budget)))
                .collect::<Budgeted<Vec<NodeId>>>()
        };
        let parts = operands(match formula {
            Formula::And(_) | Formula::Or(_) => [polarity; 2],
            Formula::Not(_) => [flipped; 2],
            Formula::Wand(..) => [Polarity::Plain, Polarity::Negated],
            _ => [Polarity::Plain; 2],
        })?;
        let mut is_negated = polarity == Polarity::Negated;
        let form = match formula {
            Formula::Not(_) => return Ok(parts[0]),
            Formula::And(_) | Formula::True if !is_negated => return Ok(self.and(parts)),
            Formula::Or(_) | Formula::False if is_negated => return Ok(self.and(parts)),
            Formula::And(_) | Formula::True | Formula::Or(_) | Formula::False => return Ok(self.or(parts)),
            Formula::Emp | Formula::Star(_) => None,
            Formula::Exists(..) => None,
            Formula::AtMost(left, right) => Some(at_most(left, right, budget)?),
            Formula::Equal(left, right) => Some(equality(true, left, right, budget)?),
            Formula::Unequal(left, right) => Some(equality(false, left, right, budget)?),
            Formula::PointsTo(cell) => Some(self.cell(cell)),
            Formula::Call(stated) => Some(call(stated)),
            Formula::Wand(..) | Formula::Septraction(..) => {
                is_negated ^= matches!(formula, Formula::Wand(..));
                Some(Form::Septraction { given: parts[0], whole: parts[1] })
            }
            Formula::Acyclic => Some(Form::Shape(Shape::Acyclic)),
            Formula::Reach(from, to) => Some(Form::Shape(Shape::Reach(slot(from), slot(to)))),
            Formula::GarbageFree(roots) => {
                Some(Form::Shape(Shape::GarbageFree(roots.iter().map(slot).collect())))
            }
        };
        let id = match (form, formula) {
            (Some(form), _) => self.add(form),
            (None, Formula::Exists(bound, _)) => {
                self.exists(slots(bound.iter().copied(), &self.integers), parts[0])
            }
            (None, _) => self.star(parts),
        };
        if self.is_dear(id) {
            self.nodes[id.0 as usize].remembered_by =
                Some(slots(free_variables(formula, budget)?, &self.integers));
        }
        Ok(if is_negated { self.not(id) } else { id })
    }

    fn not(&mut self, inner: NodeId) -> NodeId {
        match self[inner].form {
            Form::True => self.or(Vec::new()),
            _ if self.is_false(inner) => self.add(Form::True),
            _ => self.add(Form::Not(inner)),
        }
    }

    fn is_false(&self, id: NodeId) -> bool {
        matches!(&self[id].form, Form::Or(parts) if parts.is_empty())
    }

    /// Whether it goes through heaps, or through the parts of one.
    fn is_dear(&self, id: NodeId) -> bool {
        match &self[id].form {
            Form::Septraction { .. } => true,
            Form::Star(parts) => parts.iter().filter(|&&part| !self[part].is_guard).count() > 1,
            _ => false,
        }
    }

    fn exists(&mut self, bound: Slots, body: NodeId) -> NodeId {
        if bound.locations.is_empty() && bound.integers.is_empty() {
            body
        } else {
            self.add(Form::Exists(bound, body))
        }
    }

    fn star(&mut self, parts: Vec<NodeId>) -> NodeId {
        if let Some(&never) = parts.iter().find(|&&part| self.is_false(part)) {
            return never;
        }
        let mut parts =
            self.flattened(parts, |form| if let Form::Star(parts) = form { Some(parts) } else { None });
        // `true` comes last, since the last operand just gets what is left.
        parts.sort_by_key(|&part| match &self[part].form {
            Form::Comparison(_) => 0,
            Form::Cell(_) => 1,
            Form::Condition(_) => 2,
            Form::True => 5,
            _ if self[part].is_guard => 3,
            _ => 4,
        });
        parts
            .dedup_by(|left, right| [left, right].iter().all(|part| matches!(self[**part].form, Form::True)));
        if parts.len() == 1 { parts[0] } else { self.add(Form::Star(parts)) }
    }

    fn and(&mut self, parts: Vec<NodeId>) -> NodeId {
        if let Some(&never) = parts.iter().find(|&&part| self.is_false(part)) {
            return never;
        }
        let mut parts =
            self.flattened(parts, |form| if let Form::And(parts) = form { Some(parts) } else { None });
        parts.retain(|&part| !matches!(self[part].form, Form::True));
        parts.sort_by_key(|&part| self[part].weight);
        match parts[..] {
            [] => self.add(Form::True),
            [only] => only,
            _ => self.add(Form::And(parts)),
        }
    }

    fn or(&mut self, parts: Vec<NodeId>) -> NodeId {
        let parts = self.flattened(parts, |form| if let Form::Or(parts) = form { Some(parts) } else { None });
        if parts.len() == 1 { parts[0] } else { self.add(Form::Or(parts)) }
    }

    fn flattened(&self, parts: Vec<NodeId>, operands: fn(&Form) -> Option<&Vec<NodeId>>) -> Vec<NodeId> {
        parts
            .iter()
            .flat_map(|part| operands(&self[*part].form).map_or(std::slice::from_ref(part), Vec::as_slice))
            .copied()
            .collect()
    }

    fn add(&mut self, form: Form) -> NodeId {
        self.has_shape |= matches!(form, Form::Shape(_));
        self.reads_any_kind |= matches!(form, Form::Shape(_) | Form::Septraction { .. });
        let node = Node::new(form, &self.nodes);
        self.nodes.push(node);
        NodeId(self.nodes.len() as u32 - 1)
    }
}

fn equality(is_equality: bool, left: &Term, right: &Term, budget: &Budget) -> Budgeted<Form> {
    let Some((left, right)) = left.as_sum().zip(right.as_sum()) else {
        return Ok(Form::Comparison(Comparison { is_equality, left: slot(left), right: slot(right) }));
    };
    budget.spend(left.excess() + right.excess())?;
    let equal = Condition::Holds(arithmetic::Atom::equal(left, right));
    Ok(condition(if is_equality { equal } else { equal.negated() }))
}

fn at_most(left: &Term, right: &Term, budget: &Budget) -> Budgeted<Form> {
    let Some((left, right)) = left.as_sum().zip(right.as_sum()) else {
        unreachable!("validation lets only integers be ordered")
    };
    budget.spend(left.excess() + right.excess())?;
    Ok(condition(Condition::Holds(arithmetic::Atom::at_most(left, right))))
}

/// One with no variable is `emp` or `false`.
fn condition(condition: Condition) -> Form {
    match condition.as_constant() {
        Some(true) => Form::Star(Vec::new()),
        Some(false) => Form::Or(Vec::new()),
        None => Form::Condition(Box::new(condition)),
    }
}

fn call(call: &stated::Call) -> Form {
    let numbers = (1..).zip(&call.arguments).filter_map(|(slot, term)| Some((slot, term.as_sum()?.clone())));
    Form::Call(Call {
        predicate: call.predicate,
        arguments: call.arguments.iter().map(slot).collect(),
        numbers: numbers.collect(),
    })
}

/// Any atom of a kind shows them, even in a rule that the goal does not reach.
fn free_variables(formula: &Formula, budget: &Budget) -> Budgeted<OrderedSet<Variable>> {
    let (mut bound, mut free) = (FxHashSet::default(), OrderedSet::default());
    for part in formula.descendants() {
        budget.spend(1)?;
        if let Formula::Exists(variables, _) = part {
            bound.extend(variables.iter().copied());
        }
        free.extend(part.terms().flat_map(Term::variables).filter(|variable| !bound.contains(variable)));
    }
    Ok(free)
}
