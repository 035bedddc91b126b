//! Turns the goal and the rules into one table of nodes.

use super::heap::Kind;
use super::node::{Atom, Call, Comparison, Form, Node, NodeId, Shape};
use crate::budget::{Budget, Budgeted, deeper};
use crate::graph::components;
use crate::heap::OrderedSet;
use crate::logic::{Predicate, PredicateId, Record, Term};
use crate::stated::{self, CellKind, Formula, Problem};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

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
    /// By predicate, those with the fewest calls first.
    pub rules: Vec<Vec<Rule>>,
    /// All that a heap may hold, up to what the atoms can tell apart.
    pub kinds: OrderedSet<CellKind>,
    /// The one that stands for all that no atom has, if heaps may hold such cells.
    pub foreign_kind: Option<Kind>,
    pub has_shape: bool,
    /// Whether anything asks for a cell at some address, whatever its kind.
    pub reads_any_kind: bool,
    /// How many atoms of the goal have `_` as their source, if there is no other way to read an unnamed cell.
    wildcard_sources: Option<u32>,
}

#[derive(Clone, Copy, PartialEq)]
enum Polarity {
    Plain,
    Negated,
}

/// Whether the goal calls a recursive predicate, directly or not.
pub(crate) fn reaches_recursion(problem: &Problem, erased: &[Predicate]) -> bool {
    components(erased, callees(problem)).iter().any(|members| {
        members.len() > 1 || erased[members[0].index()].calls().any(|call| call.predicate == members[0])
    })
}

fn formulas(problem: &Problem) -> impl Iterator<Item = &Formula> {
    problem.goal.sides().flat_map(|(_, side)| side.descendants())
}

fn callees(problem: &Problem) -> impl Iterator<Item = PredicateId> {
    formulas(problem)
        .filter_map(|formula| if let Formula::Call(call) = formula { Some(call.predicate) } else { None })
}

fn slot(term: Term) -> u32 {
    term.slot() as u32
}

fn slots(terms: &[stated::Term]) -> Vec<u32> {
    terms.iter().map(|term| slot(term.erased())).collect()
}

impl std::ops::Index<NodeId> for Compiled {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }
}

impl Compiled {
    pub(super) fn of(problem: &Problem, erased: &[Predicate], budget: &Budget) -> Budgeted<Compiled> {
        let mut compiled = Compiled::default();
        compiled.rules.resize_with(erased.len(), Vec::new);
        let left = compiled.formula(problem.goal.left(), Polarity::Plain, budget)?;
        let right = problem
            .goal
            .right()
            .map(|right| compiled.formula(right, Polarity::Negated, budget))
            .transpose()?;
        compiled.goal = compiled.and(std::iter::once(left).chain(right).collect());
        let bound = formulas(problem).flat_map(|formula| match formula {
            Formula::Exists(bound, _) => &bound[..],
            _ => &[],
        });
        compiled.goal_slots =
            1 + bound.map(|variable| variable.0 + 1).fold(problem.free_variables, u32::max) as usize;
        for members in components(erased, callees(problem)) {
            let own: FxHashSet<PredicateId> = members.iter().copied().collect();
            for id in members {
                compiled.predicate(id, &erased[id.index()], &own);
            }
        }
        budget.spend(4 * compiled.nodes.len())?;
        compiled.add_unmentioned_kinds(problem);
        compiled.wildcard_sources = wildcard_sources(problem).filter(|_| !compiled.has_shape);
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

    fn predicate(&mut self, id: PredicateId, predicate: &Predicate, component: &FxHashSet<PredicateId>) {
        let all = |terms: &[Term]| terms.iter().copied().map(slot).collect::<Vec<u32>>();
        for rule in predicate.rules.iter().sorted_by_key(|rule| rule.body.calls.len()) {
            let heap = &rule.body;
            let compared = (heap.equalities.iter().map(|pair| (true, pair)))
                .chain(heap.disequalities.iter().map(|pair| (false, pair)));
            let mut atoms: Vec<Form> = compared
                .map(|(is_equality, &(left, right))| {
                    Form::Comparison(Comparison { is_equality, left: slot(left), right: slot(right) })
                })
                .collect();
            for cell in &heap.cells {
                atoms.push(self.cell(slot(cell.source), cell.record, all(&cell.fields)));
            }
            let calls = heap
                .calls
                .iter()
                .map(|call| Call { predicate: call.predicate, arguments: all(&call.arguments) });
            let parts = atoms.into_iter().chain(calls.map(Form::Call)).map(|atom| self.add(atom)).collect();
            let (star, last) = (self.star(parts), predicate.arity + rule.existentials);
            let body = self.exists((predicate.arity + 1..=last).collect(), star);
            let is_recursive = heap.calls.iter().any(|call| component.contains(&call.predicate));
            let compiled =
                Rule { body, slots: last as usize + 1, has_cell: !heap.cells.is_empty(), is_recursive };
            self.rules[id.index()].push(compiled);
        }
    }

    fn cell(&mut self, source: u32, record: Record, fields: Vec<u32>) -> Form {
        Form::Cell(Atom {
            source,
            kind: self.kinds.insert_full(CellKind::new(record, fields.len())).0,
            fields,
        })
    }

    fn formula(&mut self, formula: &Formula, polarity: Polarity, budget: &Budget) -> Budgeted<NodeId> {
        let flipped = if polarity == Polarity::Plain { Polarity::Negated } else { Polarity::Plain };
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
        let terms = slots(&formula.terms().cloned().collect_vec());
        let mut is_negated = polarity == Polarity::Negated;
        let form = match formula {
            Formula::Not(_) => return Ok(parts[0]),
            Formula::And(_) | Formula::True if !is_negated => return Ok(self.and(parts)),
            Formula::Or(_) | Formula::False if is_negated => return Ok(self.and(parts)),
            Formula::And(_) | Formula::True | Formula::Or(_) | Formula::False => return Ok(self.or(parts)),
            Formula::Emp | Formula::Star(_) => None,
            Formula::Exists(..) => None,
            Formula::AtMost(..) => unreachable!("no problem with integers comes here"),
            Formula::Equal(..) | Formula::Unequal(..) => {
                let is_equality = matches!(formula, Formula::Equal(..));
                Some(Form::Comparison(Comparison { is_equality, left: terms[0], right: terms[1] }))
            }
            Formula::PointsTo(cell) => Some(self.cell(terms[0], cell.record, terms[1..].to_vec())),
            Formula::Call(call) => Some(Form::Call(Call { predicate: call.predicate, arguments: terms })),
            Formula::Wand(..) | Formula::Septraction(..) => {
                is_negated ^= matches!(formula, Formula::Wand(..));
                Some(Form::Septraction { given: parts[0], whole: parts[1] })
            }
            Formula::Acyclic => Some(Form::Shape(Shape::Acyclic)),
            Formula::Reach(..) => Some(Form::Shape(Shape::Reach(terms[0], terms[1]))),
            Formula::GarbageFree(_) => Some(Form::Shape(Shape::GarbageFree(terms))),
        };
        let id = match (form, formula) {
            (Some(form), _) => self.add(form),
            (None, Formula::Exists(bound, _)) => {
                self.exists(bound.iter().map(|variable| variable.0 + 1).collect(), parts[0])
            }
            (None, _) => self.star(parts),
        };
        if self.is_dear(id) {
            self.nodes[id.0 as usize].remembered_by = Some(free_slots(formula, budget)?);
        }
        Ok(if is_negated { self.add(Form::Not(id)) } else { id })
    }

    /// Whether it goes through heaps, or through the parts of one.
    fn is_dear(&self, id: NodeId) -> bool {
        match &self[id].form {
            Form::Septraction { .. } => true,
            Form::Star(parts) => parts.iter().filter(|&&part| !self[part].is_guard).count() > 1,
            _ => false,
        }
    }

    fn exists(&mut self, bound: Vec<u32>, body: NodeId) -> NodeId {
        if bound.is_empty() { body } else { self.add(Form::Exists(bound, body)) }
    }

    fn star(&mut self, parts: Vec<NodeId>) -> NodeId {
        let mut parts =
            self.flattened(parts, |form| if let Form::Star(parts) = form { Some(parts) } else { None });
        // `true` comes last, since the last operand just gets what is left.
        parts.sort_by_key(|&part| match &self[part].form {
            Form::Comparison(_) => 0,
            Form::Cell(_) => 1,
            Form::True => 4,
            _ if self[part].is_guard => 2,
            _ => 3,
        });
        parts
            .dedup_by(|left, right| [left, right].iter().all(|part| matches!(self[**part].form, Form::True)));
        if parts.len() == 1 { parts[0] } else { self.add(Form::Star(parts)) }
    }

    fn and(&mut self, parts: Vec<NodeId>) -> NodeId {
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

fn free_slots(formula: &Formula, budget: &Budget) -> Budgeted<Vec<u32>> {
    let (mut bound, mut free) = (FxHashSet::default(), OrderedSet::default());
    for part in formula.descendants() {
        budget.spend(1)?;
        if let Formula::Exists(variables, _) = part {
            bound.extend(variables.iter().copied());
        }
        free.extend(
            part.terms().filter_map(stated::Term::as_variable).filter(|variable| !bound.contains(variable)),
        );
    }
    Ok(free.into_iter().map(|variable| variable.0 + 1).collect())
}

/// `None` if the goal has a call, or a bound variable that is no `_`.
fn wildcard_sources(problem: &Problem) -> Option<u32> {
    let variables = formulas(problem).flat_map(Formula::terms).filter_map(stated::Term::as_variable);
    let mut occurrences = FxHashMap::default();
    variables.for_each(|variable| *occurrences.entry(variable).or_insert(0) += 1);
    let mut count = 0;
    for formula in formulas(problem) {
        match formula {
            Formula::Call(_) => return None,
            Formula::Exists(bound, body) => {
                let is_wildcard = |variable| occurrences.get(variable).is_none_or(|&count| count == 1);
                (body.operands().next().is_none() && bound.iter().all(is_wildcard)).then_some(())?;
                let source =
                    if let Formula::PointsTo(cell) = &**body { cell.source.as_variable() } else { None };
                count += u32::from(source.is_some_and(|source| bound.contains(&source)));
            }
            _ => {}
        }
    }
    Some(count)
}
