//! The observed predicates, as rules with exactly one cell each.

use super::clause::Clause;
use super::forest::{ObserverCall, ObserverId};
use super::normalise::{Normalised, normalise};
use super::place::{Place, Places};
use crate::budget::{Budget, Budgeted};
use crate::formula::Disjunct;
use crate::graph::{extract, reachable};
use crate::heap::{OrderedMap, OrderedSet, variables};
use crate::logic::{Call, PointsTo, Predicate, PredicateId, Record, SymbolicHeap, Term, Variable};
use crate::shape::reachable_shapes;
use std::cell::LazyCell;

/// All that the types of a generator depend on, with nothing of the problem's own numbering.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Observers {
    pub(super) predicates: Vec<Observer>,
}

#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Observer {
    pub rules: Vec<CellRule>,
    pub empty_rules: Vec<EmptyRule>,
    /// The argument that is the cell's source in every rule.
    pub root: Option<usize>,
    /// For each place that calls the predicate: the arguments that its cell touches, or that it names.
    callers: OrderedMasks,
    /// For each rule: the arguments that its cell touches.
    fillings: OrderedMasks,
}

type OrderedMasks = std::collections::BTreeSet<Vec<bool>>;

/// Its variables are placeholders.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct CellRule {
    pub head: Places,
    /// The source, then the fields.
    pub cell: Places,
    pub record: Record,
    pub calls: Vec<ObserverCall>,
    pub disequalities: Vec<(Place, Place)>,
    pub placeholders: u32,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct EmptyRule {
    pub head: Places,
    pub disequalities: Vec<(Place, Place)>,
}

/// What an observer stands for in one problem.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ObserverOrigin {
    Predicate(PredicateId),
    /// Any cell with this record and this many fields.
    Cell(Record, usize),
    /// The part below a further cell of some rule, numbered in order of creation.
    Part(usize),
}

/// The observers of a problem, by [`ObserverId`].
pub(super) struct Observation {
    pub observers: Observers,
    pub meanings: OrderedSet<ObserverOrigin>,
    /// Normalisation lost some models of a predicate.
    pub is_lossy: bool,
}

impl Observation {
    pub(super) fn new(
        predicates: &[Predicate],
        goals: &[&Disjunct],
        slack: usize,
        budget: &Budget,
    ) -> Budgeted<Self> {
        let mut roots: Vec<PredicateId> =
            goals.iter().flat_map(|goal| &goal.heap.calls).map(|call| call.predicate).collect();
        roots.sort_unstable();
        let members: Vec<PredicateId> = reachable(predicates, roots).into_iter().collect();
        let observed = extract(predicates, &members).0;
        let normalised = normalise(&observed, slack, budget)?;
        let is_lossy = normalised.iter().any(|result| result.is_lossy);
        let shapes =
            LazyCell::new(|| reachable_shapes(&observed, (0..members.len() as u32).map(PredicateId)));
        let observer = |(index, result): (usize, &Normalised)| {
            Observer::without_rules(result, root_position(result, || shapes[index].root))
        };
        let mut builder = Builder {
            observers: normalised.iter().enumerate().map(observer).collect(),
            meanings: members.iter().copied().map(ObserverOrigin::Predicate).collect(),
            parts: OrderedMap::default(),
            pending: Vec::new(),
        };
        for (index, result) in normalised.into_iter().enumerate().rev() {
            builder.pending.extend(result.full.into_iter().rev().map(|clause| (index, clause)));
        }
        while let Some((owner, clause)) = builder.pending.pop() {
            budget.spend(clause.cost() * clause.body.cells.len())?;
            builder.add_rule(owner, clause);
        }
        let mut cells: Vec<_> = goals.iter().flat_map(|goal| &goal.heap.cells).collect();
        cells.sort_by_key(|cell| (cell.record, cell.fields.len()));
        cells.into_iter().for_each(|cell| drop(builder.cell_call(cell)));
        goals.iter().for_each(|goal| builder.note_goal(goal));
        Ok(Observation {
            observers: Observers { predicates: builder.observers },
            meanings: builder.meanings,
            is_lossy,
        })
    }
}

impl Observers {
    pub(crate) fn rules(&self, id: ObserverId) -> &[CellRule] {
        &self.predicates[id.index()].rules
    }

    pub(super) fn root_of(&self, atom: &ObserverCall) -> Option<Place> {
        self.predicates[atom.predicate.index()].root.map(|position| atom.arguments[position])
    }

    /// Whether the parent of this root must be a cell of the chunk: any other would touch an unnamed location.
    pub(super) fn has_parent_inside(&self, root: &ObserverCall) -> bool {
        is_out_of_reach(root, &self.predicates[root.predicate.index()].callers)
    }

    /// Whether, for the same reason, only a cell of the chunk can fill this hole.
    pub(super) fn is_filled_inside(&self, hole: &ObserverCall) -> bool {
        is_out_of_reach(hole, &self.predicates[hole.predicate.index()].fillings)
    }
}

fn is_out_of_reach(atom: &ObserverCall, masks: &OrderedMasks) -> bool {
    let touches_unnamed = |mask: &Vec<bool>| {
        mask.iter().zip(&atom.arguments).any(|(&is_touched, place)| is_touched && place.is_unnamed())
    };
    atom.arguments.iter().any(|place| place.is_unnamed()) && masks.iter().all(touches_unnamed)
}

/// An argument that every clause allocates. Where the clauses leave a choice, it is the root of the written
/// rules, since that is the one from which they and their callers are connected.
fn root_position(normalised: &Normalised, written_root: impl FnOnce() -> Option<Variable>) -> Option<usize> {
    let is_allocated = |position: &usize| {
        let mut clauses = normalised.full.iter();
        clauses.all(|clause| clause.body.cells.iter().any(|cell| cell.source == clause.head[*position]))
    };
    let arity = normalised.full.first().map_or(0, |clause| clause.head.len());
    match (0..arity).filter(is_allocated).collect::<Vec<usize>>()[..] {
        [only] => Some(only),
        ref candidates => {
            written_root().map(|root| root.0 as usize).filter(is_allocated).or(candidates.first().copied())
        }
    }
}

impl Observer {
    fn without_rules(normalised: &Normalised, root: Option<usize>) -> Observer {
        let empty_rule =
            |clause: &Clause| EmptyRule { head: places(&clause.head), disequalities: disequalities(clause) };
        Observer {
            empty_rules: normalised.empty.iter().map(empty_rule).collect(),
            root,
            ..Observer::default()
        }
    }
}

struct Builder {
    observers: Vec<Observer>,
    meanings: OrderedSet<ObserverOrigin>,
    parts: OrderedMap<Clause, usize>,
    /// Calls in these clauses are numbered as observers are.
    pending: Vec<(usize, Clause)>,
}

impl Builder {
    fn add_rule(&mut self, owner: usize, clause: Clause) {
        let cells = &clause.body.cells;
        let lead = match self.observers[owner].root {
            Some(position) => cells.iter().position(|cell| cell.source == clause.head[position]),
            None => cells.iter().position(|cell| clause.head.contains(&cell.source)),
        };
        let cell = &cells[lead.unwrap_or(0)];
        let calls = if cells.len() == 1 {
            clause.body.calls.clone()
        } else {
            self.hang_below(&clause, lead.unwrap_or(0))
        };
        let touched = |terms: &[Term]| {
            terms.iter().map(|&term| term == Term::Nil || cell.terms().any(|own| own == term)).collect()
        };
        self.observers[owner].fillings.insert(touched(&clause.head));
        for call in &calls {
            self.observers[call.predicate.index()].callers.insert(touched(&call.arguments));
        }
        let atom = |call: &Call| ObserverCall {
            predicate: ObserverId(call.predicate.0),
            arguments: places(&call.arguments),
        };
        self.observers[owner].rules.push(CellRule {
            head: places(&clause.head),
            cell: cell.terms().map(Place::of_rule_term).collect(),
            record: cell.record,
            calls: calls.iter().map(atom).collect(),
            disequalities: disequalities(&clause),
            placeholders: clause.variables,
        });
    }

    /// Calls that stand for all of the clause but its leading cell. Each further cell takes with it what
    /// its fields lead to, so a connected clause gives connected rules.
    fn hang_below(&mut self, clause: &Clause, lead: usize) -> Vec<Call> {
        let mut rest = SymbolicHeap { disequalities: Vec::new(), ..clause.body.clone() };
        let leading = rest.cells.remove(lead);
        let mut branches: Vec<SymbolicHeap> = Vec::new();
        let mut calls: Vec<Call> =
            rest.calls.extract_if(.., |call| self.starts_in(call, &leading.fields)).collect();
        let mut tops: Vec<PointsTo> =
            rest.cells.extract_if(.., |cell| leading.fields.contains(&cell.source)).collect();
        while let Some(top) = tops.pop().or_else(|| rest.cells.pop()) {
            let mut branch = SymbolicHeap { cells: vec![top], ..SymbolicHeap::default() };
            let mut next = 0;
            while let Some(fields) = branch.cells.get(next).map(|cell| cell.fields.clone()) {
                branch.cells.extend(rest.cells.extract_if(.., |cell| fields.contains(&cell.source)));
                branch.calls.extend(rest.calls.extract_if(.., |call| self.starts_in(call, &fields)));
                next += 1;
            }
            branches.push(branch);
        }
        calls.append(&mut rest.calls);
        let mut occurrences = vec![0usize; clause.variables as usize + 1];
        clause.head.iter().copied().chain(clause.body.terms()).for_each(|term| occurrences[term.slot()] += 1);
        calls.extend(branches.iter().filter_map(|branch| self.branch_call(branch, &occurrences)));
        calls
    }

    fn starts_in(&self, call: &Call, fields: &[Term]) -> bool {
        self.observers[call.predicate.index()]
            .root
            .is_some_and(|position| fields.contains(&call.arguments[position]))
    }

    fn branch_call(&mut self, branch: &SymbolicHeap, occurrences: &[usize]) -> Option<Call> {
        if let ([only], []) = (&branch.cells[..], &branch.calls[..]) {
            return Some(self.cell_call(only));
        }
        let mut inside = OrderedMap::<Term, usize>::default();
        branch.terms().for_each(|term| *inside.entry(term).or_default() += 1);
        let is_parameter = |term: Term, count: usize| {
            term == branch.cells[0].source || term != Term::Nil && count < occurrences[term.slot()]
        };
        let arguments: Vec<Term> = inside
            .into_iter()
            .filter(|&(term, count)| is_parameter(term, count))
            .map(|(term, _)| term)
            .collect();
        let clause = Clause::new(&arguments, branch)?;
        let index = match self.parts.get(&clause) {
            Some(&known) => known,
            None => {
                let index = self.add_observer(ObserverOrigin::Part(self.parts.len()), clause.clone());
                self.parts.insert(clause, index);
                index
            }
        };
        Some(Call { predicate: PredicateId(index as u32), arguments })
    }

    fn cell_call(&mut self, cell: &PointsTo) -> Call {
        let meaning = ObserverOrigin::Cell(cell.record, cell.fields.len());
        let index = self.meanings.get_index_of(&meaning).unwrap_or_else(|| {
            let head: Vec<Term> = variables(cell.fields.len() as u32 + 1).collect();
            let any = PointsTo { source: head[0], fields: head[1..].to_vec(), record: cell.record };
            let body = SymbolicHeap { cells: vec![any], ..SymbolicHeap::default() };
            let (index, clause) = (self.observers.len(), Clause { variables: head.len() as u32, head, body });
            self.meanings.insert(meaning);
            self.observers.push(Observer { root: Some(0), ..Observer::default() });
            self.add_rule(index, clause);
            index
        });
        Call { predicate: PredicateId(index as u32), arguments: cell.terms().collect() }
    }

    fn add_observer(&mut self, meaning: ObserverOrigin, clause: Clause) -> usize {
        self.meanings.insert(meaning);
        self.observers.push(Observer { root: Some(0), ..Observer::default() });
        self.pending.push((self.observers.len() - 1, clause));
        self.observers.len() - 1
    }

    /// Only an existential of the goal can stand for an unnamed location.
    fn note_goal(&mut self, goal: &Disjunct) {
        let cells = goal.heap.cells.iter().map(|cell| {
            (ObserverOrigin::Cell(cell.record, cell.fields.len()), cell.terms().collect::<Vec<_>>())
        });
        let calls = goal
            .heap
            .calls
            .iter()
            .map(|call| (ObserverOrigin::Predicate(call.predicate), call.arguments.clone()));
        for (meaning, terms) in cells.chain(calls) {
            let named: Vec<bool> = terms.iter().map(|&term| !goal.binds(term)).collect();
            if let Some(index) = self.meanings.get_index_of(&meaning).filter(|_| named.contains(&false)) {
                self.observers[index].callers.insert(named);
            }
        }
    }
}

fn places(terms: &[Term]) -> Places {
    terms.iter().copied().map(Place::of_rule_term).collect()
}

fn disequalities(clause: &Clause) -> Vec<(Place, Place)> {
    let pairs = clause.body.disequalities.iter();
    pairs.map(|&(left, right)| (Place::of_rule_term(left), Place::of_rule_term(right))).collect()
}
