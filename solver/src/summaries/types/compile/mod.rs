//! Compiles the predicates that some targets reach into [observers](super::observer).
//!
//! The paper assumes that each rule has one cell (Section 3.4), and that there is a predicate for each kind of
//! cell (Definition 3.7). Users write rules with none or several. [`mod@normalise`] gives every rule a cell,
//! and this module turns each further cell into the call of a new observer.

mod clause;
mod normalise;

use super::completeness::{Completeness, Slack};
use super::observer::{CellRule, EmptyRule, Observer, ObserverCall, ObserverId, Observers, Touched};
use super::place::{Place, Places};
use crate::limits::{Budget, Budgeted};
use crate::logic::formula::Disjunct;
use crate::logic::graph::{extract, reachable};
use crate::logic::heap::{OrderedMap, OrderedSet, variables};
use crate::logic::treewidth::reachable_shapes;
use crate::logic::{Call, PointsTo, Predicate, PredicateId, Record, SymbolicHeap, Term, Variable};
use clause::Clause;
use normalise::{Normalised, normalise};
use rustc_hash::FxHashSet;
use std::cell::LazyCell;

/// What an observer stands for in one problem.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ObserverOrigin {
    Predicate(PredicateId),
    /// Any cell with this record and this many fields.
    Cell(Record, usize),
    /// The part below a further cell of some rule, numbered in order of creation.
    Part(usize),
}

impl ObserverOrigin {
    pub(super) fn of_cell(cell: &PointsTo) -> ObserverOrigin {
        ObserverOrigin::Cell(cell.record, cell.fields.len())
    }
}

/// The observers of some targets.
pub(super) struct Compiled {
    pub observers: Observers,
    /// By [`ObserverId`].
    pub origins: OrderedSet<ObserverOrigin>,
    pub completeness: Completeness,
}

pub(super) fn compile(
    predicates: &[Predicate],
    disjuncts: &[&Disjunct],
    slack: Slack,
    budget: &Budget,
) -> Budgeted<Compiled> {
    let mut called: Vec<PredicateId> =
        disjuncts.iter().flat_map(|disjunct| &disjunct.heap.calls).map(|call| call.predicate).collect();
    called.sort_unstable();
    let members: Vec<PredicateId> = reachable(predicates, called).into_iter().collect();
    let observed = extract(predicates, &members).0;
    let normalised = normalise(&observed, slack, budget)?;
    let mut completeness = Completeness::default();
    normalised.iter().for_each(|result| completeness.absorb(result.completeness));
    let shapes = LazyCell::new(|| reachable_shapes(&observed, (0..members.len() as u32).map(PredicateId)));
    let observer = |(index, result): (usize, &Normalised)| {
        without_cell_rules(result, root_position(result, || shapes[index].root))
    };
    let mut compiler = Compiler {
        observers: normalised.iter().enumerate().map(observer).collect(),
        origins: members.iter().copied().map(ObserverOrigin::Predicate).collect(),
        parts: OrderedMap::default(),
        pending: Vec::new(),
    };
    for (index, result) in normalised.into_iter().enumerate().rev() {
        compiler
            .pending
            .extend(result.full.into_iter().rev().map(|clause| PendingRule { owner: index, clause }));
    }
    while let Some(PendingRule { owner, clause }) = compiler.pending.pop() {
        budget.spend(clause.cost() * clause.body.cells.len())?;
        compiler.add_rule(owner, clause);
    }
    let mut cells: Vec<_> = disjuncts.iter().flat_map(|disjunct| &disjunct.heap.cells).collect();
    cells.sort_by_key(|cell| (cell.record, cell.fields.len()));
    cells.into_iter().for_each(|cell| drop(compiler.cell_call(cell)));
    disjuncts.iter().for_each(|disjunct| compiler.note_target(disjunct));
    Ok(Compiled {
        observers: Observers { predicates: compiler.observers },
        origins: compiler.origins,
        completeness,
    })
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

fn without_cell_rules(normalised: &Normalised, root: Option<usize>) -> Observer {
    let empty_rule =
        |clause: &Clause| EmptyRule { head: places(&clause.head), disequalities: disequalities(clause) };
    Observer { empty_rules: normalised.empty.iter().map(empty_rule).collect(), root, ..Observer::default() }
}

/// A clause that is still to become a rule. Its calls are numbered as observers are.
struct PendingRule {
    owner: usize,
    clause: Clause,
}

struct Compiler {
    observers: Vec<Observer>,
    origins: OrderedSet<ObserverOrigin>,
    /// The observer that was made for each part of a rule.
    parts: OrderedMap<Clause, usize>,
    pending: Vec<PendingRule>,
}

impl Compiler {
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
        let in_cell: FxHashSet<Term> = cell.terms().chain([Term::Nil]).collect();
        let touched = |terms: &[Term]| Touched(terms.iter().map(|term| in_cell.contains(term)).collect());
        self.observers[owner].touched_by_rules.insert(touched(&clause.head));
        for call in &calls {
            self.observers[call.predicate.index()].touched_by_callers.insert(touched(&call.arguments));
        }
        let observer_call = |call: &Call| ObserverCall {
            predicate: ObserverId(call.predicate.0),
            arguments: places(&call.arguments),
        };
        self.observers[owner].rules.push(CellRule {
            head: places(&clause.head),
            cell: cell.terms().map(Place::of_rule_term).collect(),
            record: cell.record,
            calls: calls.iter().map(observer_call).collect(),
            disequalities: disequalities(&clause),
            placeholders: clause.variables,
        });
    }

    /// Calls that stand for all of the clause but its leading cell. Each further cell takes with it what
    /// its fields lead to, so a connected clause gives connected rules.
    fn hang_below(&mut self, clause: &Clause, lead: usize) -> Vec<Call> {
        let mut rest = SymbolicHeap { disequalities: Vec::new(), ..clause.body.clone() };
        let fields_of = |cell: &PointsTo| cell.fields.iter().copied().collect::<FxHashSet<Term>>();
        let leading = fields_of(&rest.cells.remove(lead));
        let mut branches: Vec<SymbolicHeap> = Vec::new();
        let mut calls: Vec<Call> = rest.calls.extract_if(.., |call| self.starts_in(call, &leading)).collect();
        let mut tops: Vec<PointsTo> =
            rest.cells.extract_if(.., |cell| leading.contains(&cell.source)).collect();
        while let Some(top) = tops.pop().or_else(|| rest.cells.pop()) {
            let mut branch = SymbolicHeap { cells: vec![top], ..SymbolicHeap::default() };
            let mut next = 0;
            while let Some(fields) = branch.cells.get(next).map(fields_of) {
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

    fn starts_in(&self, call: &Call, fields: &FxHashSet<Term>) -> bool {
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
        let origin = ObserverOrigin::of_cell(cell);
        let index = self.origins.get_index_of(&origin).unwrap_or_else(|| {
            let head: Vec<Term> = variables(cell.fields.len() as u32 + 1).collect();
            let any = PointsTo { source: head[0], fields: head[1..].to_vec(), record: cell.record };
            let body = SymbolicHeap { cells: vec![any], ..SymbolicHeap::default() };
            let (index, clause) = (self.observers.len(), Clause { variables: head.len() as u32, head, body });
            self.origins.insert(origin);
            self.observers.push(Observer { root: Some(0), ..Observer::default() });
            self.add_rule(index, clause);
            index
        });
        Call { predicate: PredicateId(index as u32), arguments: cell.terms().collect() }
    }

    fn add_observer(&mut self, origin: ObserverOrigin, clause: Clause) -> usize {
        self.origins.insert(origin);
        self.observers.push(Observer { root: Some(0), ..Observer::default() });
        self.pending.push(PendingRule { owner: self.observers.len() - 1, clause });
        self.observers.len() - 1
    }

    /// Only an existential of the target can stand for an unnamed location.
    fn note_target(&mut self, disjunct: &Disjunct) {
        let cells = disjunct
            .heap
            .cells
            .iter()
            .map(|cell| (ObserverOrigin::of_cell(cell), cell.terms().collect::<Vec<_>>()));
        let calls = disjunct
            .heap
            .calls
            .iter()
            .map(|call| (ObserverOrigin::Predicate(call.predicate), call.arguments.clone()));
        for (origin, terms) in cells.chain(calls) {
            let named: Vec<bool> = terms.iter().map(|&term| !disjunct.binds(term)).collect();
            if let Some(index) = self.origins.get_index_of(&origin).filter(|_| named.contains(&false)) {
                self.observers[index].touched_by_callers.insert(Touched(named));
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
