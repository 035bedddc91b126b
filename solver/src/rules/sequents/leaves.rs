//! Puts a sequent to the decision procedure for guarded problems.
//!
//! What that procedure cannot read is weakened, so that a sequent holds if its problem has no model.
//!
//! | Formula | Becomes |
//! |---|---|
//! | The given `A * true`, or `A` beside a wand, where nothing else bounds the heap | The guard `A`. Only the wanted formulas with a factor `true` are kept, since they stay true as the heap grows |
//! | The given `x -> v * true` | A [mark](super::marking) in the guard |
//! | Any other `B * true` | `B * remainder`; where it is given, only if [that is the same](super::remainder) |
//! | Any other that is not guarded | Nothing |

use super::formulas::{Class, Formulas, Id, Node, Relation, TRUE, Term};
use super::library::Library;
use super::marking::Marking;
use super::remainder::{Links, are_established};
use super::sequent::Sequent;
use super::statement::Statement;
use crate::limits::{Budget, Budgeted};
use crate::logic::erasure::erased_predicates;
use crate::logic::graph::reachable;
use crate::logic::heap::OrderedSet;
use crate::logic::stated::{
    CellKind, Formula, Goal, Guardedness, Location, Model, Problem, Reason, Value, Verdict, Witness,
};
use crate::logic::{Predicate, PredicateId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Decides a guarded problem, whose predicates erase to the second argument.
pub(crate) type Decider<'a> = &'a dyn Fn(&Problem, &[Predicate]) -> Budgeted<Verdict>;

/// About what it costs to prepare a problem.
const STEPS_PER_LEAF: usize = 300;
/// Each mark doubles the predicates.
const MOST_MARKS: usize = 4;

/// What is known of the counterexamples to a sequent. Their stacks are by number of free variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Finding {
    NoModel,
    Model(Model),
    /// A counterexample to a weakened sequent.
    Candidate(Model),
    Unknown,
}

/// What becomes of guarded formulas that are not positive. They make a problem much harder.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Wands {
    Keep,
    Drop,
}

pub(super) struct Leaves<'a> {
    original: &'a Problem,
    /// Absent until there is a leaf.
    library: Option<Library>,
    remainders: FxHashMap<Links, PredicateId>,
    decider: Decider<'a>,
    steps: u64,
    budget: &'a Budget,
    verdicts: FxHashMap<Problem, Option<Verdict>>,
}

/// The formulas of a sequent that a guarded problem can have.
struct Selection {
    guard: Id,
    tests: Vec<Id>,
    wanted: Vec<Id>,
}

/// What stands for `true`.
struct Remainder {
    below: PredicateId,
    /// The guard's variables.
    roots: Vec<Term>,
}

impl<'a> Leaves<'a> {
    pub(super) fn new(original: &'a Problem, decider: Decider<'a>, steps: u64, budget: &'a Budget) -> Self {
        Leaves {
            original,
            library: None,
            remainders: FxHashMap::default(),
            decider,
            steps,
            budget,
            verdicts: FxHashMap::default(),
        }
    }

    pub(super) fn was_cut_short(&self) -> bool {
        self.verdicts.values().any(Option::is_none)
    }

    pub(super) fn decide(
        &mut self,
        formulas: &mut Formulas,
        sequent: &Sequent,
        wands: Wands,
    ) -> Budgeted<Finding> {
        let mut finding = Finding::Unknown;
        for selection in self.selections(formulas, sequent, wands)? {
            let kept = || selection.tests.iter().chain(&selection.wanted).chain([&selection.guard]).copied();
            let is_whole = sequent.formulas().all(|id| kept().contains(&id))
                && sequent.wanted.iter().all(|&id| formulas.class(id) != Class::Open);
            finding = match self.decide_selection(formulas, sequent, selection)? {
                Finding::Model(model) if !is_whole => Finding::Candidate(model),
                Finding::Unknown => continue,
                decided => return Ok(decided),
            };
        }
        Ok(finding)
    }

    fn selections(
        &mut self,
        formulas: &mut Formulas,
        sequent: &Sequent,
        wands: Wands,
    ) -> Budgeted<Vec<Selection>> {
        let mut readable = Vec::new();
        for id in sequent.formulas() {
            if formulas.class(id) <= Class::Open
                || wands == Wands::Keep && self.is_guarded_test(formulas, id)?
            {
                readable.push(id);
            }
        }
        let among = |ids: &[Id]| ids.iter().copied().filter(|id| readable.contains(id)).collect_vec();
        let (given, mut wanted) = (among(&sequent.given), among(&sequent.wanted));
        for &guard in given.iter().sorted_by_key(|&&id| formulas.class(id).max(Class::Positive)) {
            if formulas.class(guard) <= Class::Positive || self.stated(formulas, guard)?.is_guarded() {
                let tests = given.iter().copied().filter(|&id| id != guard).collect();
                return Ok(vec![Selection { guard, tests, wanted }]);
            }
        }
        wanted.retain(|&id| formulas.absorbs(id));
        let conditions = given.into_iter().filter(|&id| formulas.stack_condition(id).is_some()).collect_vec();
        let selection = |&id: &Id| {
            let positive =
                formulas.factors(id).into_iter().filter(|&id| formulas.class(id) <= Class::Positive);
            let positive = positive.collect_vec();
            Selection { guard: formulas.star(positive), tests: conditions.clone(), wanted: wanted.clone() }
        };
        Ok(sequent.given.iter().map(selection).collect())
    }

    /// Whether a guard beside the formula makes a guarded problem.
    fn is_guarded_test(&self, formulas: &mut Formulas, id: Id) -> Budgeted<bool> {
        let goal = Goal::Entailment(Formula::Emp, self.stated(formulas, id)?);
        Ok(goal.guardedness() != Guardedness::Unguarded)
    }

    fn stated(&self, formulas: &mut Formulas, id: Id) -> Budgeted<Formula> {
        let free = formulas.free_variables([id]);
        let callees: OrderedSet<PredicateId> = formulas.callees([id]).into_iter().collect();
        Statement::new(formulas, &free, &callees, self.budget).formula(id)
    }

    fn decide_selection(
        &mut self,
        formulas: &mut Formulas,
        sequent: &Sequent,
        all: Selection,
    ) -> Budgeted<Finding> {
        let Selection { mut guard, wanted, .. } = all;
        let roots = formulas.free_variables([guard]);
        let (mut tests, mut marks, mut is_weakened) = (Vec::new(), Vec::new(), false);
        for test in all.tests {
            if formulas.class(test) != Class::Open {
                tests.push(test);
                continue;
            }
            let factors = formulas.factors(test);
            let is_cell = |&id: &Id| matches!(formulas[id], Node::Atom(Relation::Cell(_), _));
            let room = if formulas.class(guard) <= Class::Positive { MOST_MARKS - marks.len() } else { 0 };
            let cells = factors.iter().copied().filter(is_cell).take(room).collect_vec();
            let mut conditions =
                factors.iter().copied().filter(|&id| formulas.class(id) == Class::Pure).collect_vec();
            if !formulas.absorbs(test) || 1 + cells.len() + conditions.len() < factors.len() {
                if self.has_remainder(formulas, all.guard, &roots, test)? {
                    tests.push(test);
                    continue;
                }
                is_weakened = true;
            }
            let addresses = cells.iter().map(|&cell| formulas[cell].terms()[0]).collect_vec();
            let pairs = addresses.into_iter().tuple_combinations();
            conditions.extend(pairs.map(|(one, other)| formulas.atom(Relation::Unequal, vec![one, other])));
            guard = formulas.star(conditions.into_iter().chain([guard]));
            marks.extend(cells);
        }
        let has_remainder = tests.iter().chain(&wanted).any(|&id| formulas.class(id) == Class::Open);
        let remainder = has_remainder.then(|| self.remainder(formulas, all.guard, roots));
        for cell in marks {
            let Node::Atom(Relation::Cell(record), terms) = formulas[cell].clone() else { continue };
            let (kind, budget) = (CellKind::new(record, terms.len() - 1), self.budget);
            guard =
                Marking { formulas, library: self.library(), kind, terms: &terms, budget }.marked(guard)?;
        }
        let free = formulas.free_variables(tests.iter().chain(&wanted).copied().chain([guard, all.guard]));
        let mut factors = vec![guard];
        for group in &sequent.apart {
            let present = group.iter().filter(|term| **term == Term::Nil || free.binary_search(term).is_ok());
            for (&one, &other) in present.tuple_combinations() {
                factors.push(formulas.atom(Relation::Unequal, vec![one, other]));
                formulas.charge(self.budget)?;
            }
        }
        let selection = Selection { guard: formulas.star(factors), tests, wanted };
        Ok(match self.verdict(formulas, &selection, &free, remainder.as_ref())? {
            Some(verdict) if verdict.has_witness() == Some(false) => Finding::NoModel,
            Some(Verdict::Invalid(Witness::Model(model)) | Verdict::Satisfiable(Witness::Model(model))) => {
                let variables = sequent.first_fresh(formulas).max(self.original.free_variables);
                let model = with_all_variables(&model, &free, variables);
                if is_weakened { Finding::Candidate(model) } else { Finding::Model(model) }
            }
            _ => Finding::Unknown,
        })
    }

    /// Whether, on the guard's heaps, the remainder can take all that a `true` of the test takes.
    fn has_remainder(
        &mut self,
        formulas: &mut Formulas,
        guard: Id,
        roots: &[Term],
        test: Id,
    ) -> Budgeted<bool> {
        let budget = self.budget;
        if !are_established(self.library().erased(), formulas.callees([test]), budget)? {
            return Ok(false);
        }
        let remainder = self.remainder(formulas, guard, roots.to_vec());
        let selection = Selection { guard, tests: Vec::new(), wanted: vec![TRUE] };
        Ok(self.verdict(formulas, &selection, roots, Some(&remainder))? == Some(Verdict::Valid))
    }

    fn remainder(&mut self, formulas: &mut Formulas, guard: Id, roots: Vec<Term>) -> Remainder {
        let links = Links::of(guard, formulas, self.library().erased());
        let next = self.library().next();
        let below = *self.remainders.entry(links.clone()).or_insert(next);
        if below == next {
            self.library().add(links.below(below));
        }
        Remainder { below, roots }
    }

    /// `None` if it takes too many steps.
    fn verdict(
        &mut self,
        formulas: &mut Formulas,
        selection: &Selection,
        free: &[Term],
        remainder: Option<&Remainder>,
    ) -> Budgeted<Option<Verdict>> {
        let given = || [selection.guard].into_iter().chain(selection.tests.iter().copied());
        let mut callees = formulas.callees(given().chain(selection.wanted.iter().copied()));
        callees.extend(remainder.map(|remainder| remainder.below));
        let members = reachable(self.library().erased(), callees);
        let mut statement = Statement::new(formulas, free, &members, self.budget);
        let mut state = |id: Id| match remainder {
            Some(Remainder { below, roots }) if formulas.class(id) == Class::Open => {
                statement.bounded(id, *below, roots)
            }
            _ => statement.formula(id),
        };
        let left =
            Formula::joined(given().map(&mut state).try_collect()?, Formula::And).unwrap_or(Formula::True);
        let goal =
            match Formula::joined(selection.wanted.iter().copied().map(state).try_collect()?, Formula::Or) {
                Some(right) => Goal::Entailment(left, right),
                None => Goal::Satisfiability(left),
            };
        let mut problem = Problem::new(self.library().extract(&members), free.len() as u32, goal);
        problem.cell_kinds.clone_from(&self.original.cell_kinds);
        debug_assert_eq!(problem.validate(), Ok(()));
        self.budget.spend(problem.predicates.iter().map(|predicate| 8 * predicate.rules.len()).sum())?;
        if let Some(known) = self.verdicts.get(&problem) {
            return Ok(known.clone());
        }
        self.budget.spend(STEPS_PER_LEAF)?;
        let verdict = match problem.goal.guardedness() {
            Guardedness::Unguarded => Some(Verdict::Unknown(Reason::Unguarded)),
            _ => self
                .budget
                .attempt(self.steps, || (self.decider)(&problem, &erased_predicates(&problem.predicates)))?,
        };
        self.verdicts.insert(problem, verdict.clone());
        Ok(verdict)
    }

    fn library(&mut self) -> &mut Library {
        self.library.get_or_insert_with(|| Library::new(&self.original.predicates))
    }
}

/// The model's stack is by position in `free`. Each other variable gets a new location, so it differs from all.
fn with_all_variables(model: &Model, free: &[Term], variables: u32) -> Model {
    let values = model.stack.iter().chain(model.heap.iter().flat_map(|cell| &cell.fields));
    let locations = values.filter_map(Value::as_location).chain(model.heap.iter().map(|cell| cell.address));
    let first_new = locations.max().unwrap_or(Location::NIL).0 + 1;
    let value = |number| match free.binary_search(&Term::Free(number)) {
        Ok(position) => model.stack[position].clone(),
        Err(_) => Value::Location(Location(first_new + number)),
    };
    Model::new((0..variables).map(value).collect(), model.heap.clone())
}
