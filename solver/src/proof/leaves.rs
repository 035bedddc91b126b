//! Puts a sequent to the decision procedure for guarded problems.
//!
//! What that procedure cannot read is weakened, so that a sequent holds if its problem has no model.
//!
//! | Formula | Becomes |
//! |---|---|
//! | The given `A * true`, or `A` beside a wand, where nothing else bounds the heap | The guard `A`. Only the wanted formulas with a factor `true` are kept, since they stay true as the heap grows |
//! | `B * true` | `B * remainder`; where it is given, only if [that is the same](super::remainder) |
//! | Any other that is not guarded | Nothing |

use super::formulas::{Class, Formulas, Id, Node, Relation, TRUE, Term};
use super::remainder::{are_established, below, kinds_below};
use super::sequent::Sequent;
use super::statement::Statement;
use crate::budget::{Budget, Budgeted};
use crate::erasure::erased_predicates;
use crate::logic::{Predicate, PredicateId};
use crate::stated::{
    CellKind, Formula, Goal, Guardedness, Location, Model, Problem, Reason, Value, Verdict, Witness,
};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Decides a guarded problem, whose predicates erase to the second argument.
pub(crate) type Decider<'a> = &'a dyn Fn(&Problem, &[Predicate]) -> Budgeted<Verdict>;

/// About what it costs to prepare a problem.
const STEPS_PER_LEAF: usize = 300;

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
    /// The last leaf. Absent until there is one.
    posed: Option<Posed>,
    decider: Decider<'a>,
    steps: u64,
    budget: &'a Budget,
    verdicts: FxHashMap<Goal, Option<Verdict>>,
}

/// The predicates are those of the original problem, and then `below` if the goal calls it.
struct Posed {
    problem: Problem,
    erased: Vec<Predicate>,
}

/// The formulas of a sequent that a guarded problem can have.
struct Selection {
    guard: Id,
    tests: Vec<Id>,
    wanted: Vec<Id>,
}

impl<'a> Leaves<'a> {
    pub(super) fn new(original: &'a Problem, decider: Decider<'a>, steps: u64, budget: &'a Budget) -> Self {
        Leaves { original, posed: None, decider, steps, budget, verdicts: FxHashMap::default() }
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
            let mut is_exact =
                |id| formulas.class(id) != Class::Open || formulas.stack_condition(id).is_some();
            let kept = || selection.tests.iter().chain(&selection.wanted).chain([&selection.guard]).copied();
            let is_whole = sequent.formulas().all(|id| is_exact(id) && kept().contains(&id));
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
        Statement::new(formulas, &free, self.budget).formula(id)
    }

    fn decide_selection(
        &mut self,
        formulas: &mut Formulas,
        sequent: &Sequent,
        all: Selection,
    ) -> Budgeted<Finding> {
        let Selection { mut guard, wanted, .. } = all;
        let roots = formulas.free_variables([guard]);
        let (mut tests, mut is_weakened) = (Vec::new(), false);
        for test in all.tests {
            if let Some(condition) = formulas.stack_condition(test) {
                guard = formulas.star([guard, condition]);
            } else if formulas.class(test) != Class::Open
                || self.has_remainder(formulas, guard, &roots, test)?
            {
                tests.push(test);
            } else {
                is_weakened = true;
            }
        }
        let free = formulas.free_variables(tests.iter().chain(&wanted).copied().chain([guard]));
        let mut factors = vec![guard];
        for group in &sequent.apart {
            let present = group.iter().filter(|term| **term == Term::Nil || free.binary_search(term).is_ok());
            for (&one, &other) in present.tuple_combinations() {
                factors.push(formulas.atom(Relation::Unequal, vec![one, other]));
                formulas.charge(self.budget)?;
            }
        }
        let selection = Selection { guard: formulas.star(factors), tests, wanted };
        Ok(match self.verdict(formulas, &selection, &free, &roots)? {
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
        if !are_established(&self.posed().erased, callees(formulas, test), budget)? {
            return Ok(false);
        }
        let free = formulas.free_variables([guard]);
        let verdict = self.verdict(
            formulas,
            &Selection { guard, tests: Vec::new(), wanted: vec![TRUE] },
            &free,
            roots,
        )?;
        Ok(verdict == Some(Verdict::Valid))
    }

    /// `None` if it takes too many steps. The remainder starts at `roots`.
    fn verdict(
        &mut self,
        formulas: &mut Formulas,
        selection: &Selection,
        free: &[Term],
        roots: &[Term],
    ) -> Budgeted<Option<Verdict>> {
        let own = PredicateId(self.original.predicates.len() as u32);
        let mut statement = Statement::new(formulas, free, self.budget);
        let mut needs_remainder = false;
        let mut state = |&id: &Id| {
            let is_open = formulas.class(id) == Class::Open;
            needs_remainder |= is_open;
            if is_open { statement.bounded(id, own, roots) } else { statement.formula(id) }
        };
        let given = [selection.guard].iter().chain(&selection.tests).map(&mut state).try_collect()?;
        let wanted = selection.wanted.iter().map(&mut state).try_collect()?;
        let goal = match joined(wanted, Formula::Or) {
            Some(right) => Goal::Entailment(joined(given, Formula::And).unwrap_or(Formula::True), right),
            None => Goal::Satisfiability(joined(given, Formula::And).unwrap_or(Formula::True)),
        };
        if let Some(known) = self.verdicts.get(&goal) {
            return Ok(known.clone());
        }
        let (decider, steps, budget) = (self.decider, self.steps, self.budget);
        let posed = self.posed();
        posed.problem.predicates.truncate(own.index());
        posed.erased.truncate(own.index());
        if needs_remainder {
            let predicate = below(own, &cell_kinds(formulas, selection.guard, &posed.erased));
            posed.erased.push(predicate.erased());
            posed.problem.predicates.push(predicate);
        }
        (posed.problem.goal, posed.problem.free_variables) = (goal.clone(), free.len() as u32);
        debug_assert_eq!(posed.problem.validate(), Ok(()));
        budget.spend(STEPS_PER_LEAF + posed.erased.len())?;
        let verdict = match goal.guardedness() {
            Guardedness::Unguarded => Some(Verdict::Unknown(Reason::Unguarded)),
            _ => budget.attempt(steps, || decider(&posed.problem, &posed.erased))?,
        };
        self.verdicts.insert(goal, verdict.clone());
        Ok(verdict)
    }

    fn posed(&mut self) -> &mut Posed {
        let Problem { predicates, cell_kinds, .. } = self.original;
        self.posed.get_or_insert_with(|| Posed {
            problem: Problem {
                cell_kinds: cell_kinds.clone(),
                ..Problem::new(predicates.clone(), 0, Goal::Satisfiability(Formula::Emp))
            },
            erased: erased_predicates(predicates),
        })
    }
}

fn joined(mut parts: Vec<Formula>, connective: fn(Vec<Formula>) -> Formula) -> Option<Formula> {
    if parts.len() > 1 { Some(connective(parts)) } else { parts.pop() }
}

fn callees(formulas: &mut Formulas, id: Id) -> Vec<PredicateId> {
    let below = formulas.descendants([id]);
    let callee =
        |id| if let Node::Atom(Relation::Call(callee), _) = formulas[id] { Some(callee) } else { None };
    below.into_iter().filter_map(callee).collect()
}

/// The kinds of cell in the guard's heaps.
fn cell_kinds(formulas: &mut Formulas, guard: Id, predicates: &[Predicate]) -> Vec<CellKind> {
    let called = kinds_below(predicates, callees(formulas, guard));
    let own = formulas.descendants([guard]).into_iter().filter_map(|id| match &formulas[id] {
        Node::Atom(Relation::Cell(record), terms) => Some(CellKind::new(*record, terms.len() - 1)),
        _ => None,
    });
    own.chain(called).sorted().dedup().collect()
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
