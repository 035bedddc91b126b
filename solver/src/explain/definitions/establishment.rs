//! Which existentials dangle in a rule that reaches integers.
//!
//! The bases name every variable that can dangle, but their unfoldings may need integers that do not exist. So a
//! variable is said to dangle only once the solver has found a model of the rule in which it does.

use super::Dangling;
use super::questions::{body_of, solve};
use crate::limits::{Budget, Budgeted, Reservation};
use crate::logic::stated::{
    Formula, Goal, Location, Model, PointsTo, Predicate, Problem, SymbolicHeap, Term, Value, Verdict,
};
use crate::logic::{Record, Variable};
use crate::summaries::bases::{MOST_SHOWN_CELLS, MOST_SHOWN_TERMS};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::hash_map::Entry;

/// For all the variables of one rule.
const STEPS: u64 = 2_000_000;

#[derive(Default)]
pub(super) struct Establishment {
    pub dangling: Vec<Dangling>,
    /// Those that may dangle, for all that a bounded search can tell. They have no unfolding.
    pub doubtful: Vec<Dangling>,
}

/// A rule of which the bases say that some variables dangle.
pub(super) struct Suspect<'a> {
    pub closure: &'a [Predicate],
    pub predicate: &'a Predicate,
    pub rule: usize,
    /// They are locations, in ascending order.
    pub variables: Vec<Variable>,
    /// Of the rule's body, if one is known.
    pub model: Option<&'a Model>,
}

impl Establishment {
    pub(super) fn examine(
        &mut self,
        suspect: Suspect,
        budget: &Budget,
        memory: &mut Reservation,
    ) -> Budgeted<()> {
        let (start, mut open) = (self.dangling.len(), suspect.variables.clone());
        let mut doubtful = Vec::new();
        if let Some(model) = suspect.model {
            self.take_dangling(&mut open, model, &suspect, budget, memory)?;
        }
        budget.attempt(STEPS, || {
            while let Some(&variable) = open.last() {
                let verdict = solve(&suspect.with_cell_at(variable), budget)?;
                match verdict.model().cloned() {
                    Some(mut model) => {
                        model
                            .heap
                            .retain(|cell| Value::Location(cell.address) != model.stack[variable.0 as usize]);
                        self.take_dangling(&mut open, &model, &suspect, budget, memory)?;
                    }
                    None if verdict == Verdict::Unsatisfiable => {}
                    None if verdict.witness().is_some() => self.dangling.push(suspect.unshown(variable)),
                    None => doubtful.push(variable),
                }
                open.pop_if(|last| *last == variable);
            }
            Ok(())
        })?;
        self.dangling[start..].sort_by_key(|dangling| dangling.variable);
        let unsettled = open.into_iter().chain(doubtful.into_iter().rev());
        self.doubtful.extend(unsettled.map(|variable| suspect.unshown(variable)));
        Ok(())
    }

    /// Takes those of `open` that dangle in this model of the rule's body.
    fn take_dangling(
        &mut self,
        open: &mut Vec<Variable>,
        model: &Model,
        suspect: &Suspect,
        budget: &Budget,
        memory: &mut Reservation,
    ) -> Budgeted<()> {
        let parameters =
            model.stack[..suspect.predicate.arity as usize].iter().filter_map(Value::as_location);
        let cells = model.heap.iter().map(|cell| cell.address);
        let held: FxHashSet<Location> = parameters.chain(cells).chain([Location::NIL]).collect();
        let dangles = |variable: &Variable| {
            model.stack[variable.0 as usize].as_location().is_some_and(|location| !held.contains(&location))
        };
        let unfolding = suspect.unfolding(model);
        let terms = unfolding.iter().flat_map(SymbolicHeap::terms).count();
        let count = open.iter().copied().filter(dangles).count();
        budget.spend(model.stack.len() + model.heap.len() + count * terms)?;
        memory.grow(count * (size_of::<Dangling>() + terms * size_of::<Term>()))?;
        let found = open.extract_if(.., |variable| dangles(variable));
        self.dangling.extend(
            found.map(|variable| Dangling { unfolding: unfolding.clone(), ..suspect.unshown(variable) }),
        );
        Ok(())
    }
}

impl Suspect<'_> {
    fn unshown(&self, variable: Variable) -> Dangling {
        Dangling { rule: self.rule, variable, unfolding: None }
    }

    /// Asks for a model of the body in which the variable is no parameter, and leaves room for one more cell.
    fn with_cell_at(&self, variable: Variable) -> Problem {
        let mut problem = body_of(&self.predicate.rules[self.rule], self.predicate, self.closure);
        let cells = self.closure.iter().flat_map(|it| &it.rules).flat_map(|rule| &rule.body.cells);
        let unused = Record(cells.map(|cell| cell.record.0 + 1).max().unwrap_or(0));
        let (address, mut atoms) = (Term::Variable(variable), vec![problem.goal.left().clone()]);
        atoms.push(Formula::PointsTo(PointsTo::new(address.clone(), [Term::Nil]).with_record(unused)));
        let locations = self.predicate.parameters().into_iter().filter(|it| it.as_sum().is_none());
        atoms.extend(locations.map(|parameter| Formula::Unequal(address.clone(), parameter)));
        problem.goal = Goal::Satisfiability(Formula::Star(atoms));
        problem
    }

    /// The locations of a model of the body, with a new variable in each integer field. `None` if it is large.
    fn unfolding(&self, model: &Model) -> Option<SymbolicHeap> {
        (model.heap.len() <= MOST_SHOWN_CELLS).then_some(())?;
        let mut heap = SymbolicHeap::default();
        let disequalities = &self.predicate.rules[self.rule].body.disequalities;
        heap.disequalities.extend(disequalities.iter().filter(|(left, _)| left.as_sum().is_none()).cloned());
        let mut names = FxHashMap::from_iter([(Location::NIL, Term::Nil)]);
        for (term, value) in (0..).map(Term::variable).zip(&model.stack) {
            match value.as_location().map(|location| names.entry(location)) {
                Some(Entry::Occupied(first)) => heap.equalities.push((term, first.get().clone())),
                Some(Entry::Vacant(unnamed)) => drop(unnamed.insert(term)),
                None => {}
            }
        }
        let mut count = model.stack.len() as u32;
        let mut name = |location: Option<Location>| {
            let mut new = || {
                count += 1;
                Variable(count - 1)
            };
            match location {
                Some(location) => names.entry(location).or_insert_with(|| Term::Variable(new())).clone(),
                None => Term::integer(new()),
            }
        };
        for cell in &model.heap {
            let source = name(Some(cell.address));
            let fields: Vec<Term> = cell.fields.iter().map(|field| name(field.as_location())).collect();
            heap.cells.push(PointsTo::new(source, fields).with_record(cell.record));
        }
        (heap.terms().count() <= MOST_SHOWN_TERMS).then_some(heap)
    }
}
