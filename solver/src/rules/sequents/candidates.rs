//! Finds a model where a wand over recursive predicates must hold, by guessing states and settling each exactly.
//!
//! A state is a symbolic heap whose variables all differ, and all models of that heap are alike. So a guarded formula
//! is true of the state exactly if the heap entails it, and for a wand that is a leaf like any other. The other
//! connectives are evaluated by their definitions. The guesses need no argument.

use super::formulas::{Class, EMP, Formulas, Id, Node, Relation, Term, sorted_set};
use super::leaves::{Finding, Wands};
use super::rewriting::Substitution;
use super::rules::{Effort, Prover};
use super::sequent::Sequent;
use crate::limits::{Budgeted, deeper};
use crate::logic::heap::OrderedSet;
use crate::logic::stated::{Location, Model, Value};
use itertools::Itertools;

const MOST_GUESSES: usize = 64;
const MOST_FIRST_GUESSES: usize = 12;
/// Each way to split the heap may be tried.
const MOST_CELLS: usize = 7;

/// `None` where a leaf is undecided.
type Truth = Option<bool>;

/// A part of a state's heap.
#[derive(Clone, Copy)]
struct Share<'a> {
    /// The locations that are in use, in order.
    locations: &'a [Term],
    cells: &'a [Id],
}

impl Prover<'_> {
    /// A counterexample to the goal, among the smallest models of what its given formulas say outright.
    pub(super) fn counterexample(&mut self, goal: &Sequent) -> Budgeted<Option<Model>> {
        let free = self.problem.free_variables;
        let Some(flat) = goal.clone().flattened(&mut self.formulas, free, self.budget)? else {
            return Ok(None);
        };
        let mut unused = flat.first_fresh(&self.formulas).max(free);
        let mut guesses: OrderedSet<Id> =
            flat.given.iter().flat_map(|&id| self.first_guesses(id, &mut unused)).collect();
        let (seeds, mut seen) = (guesses.len(), OrderedSet::default());
        for index in 0..MOST_GUESSES {
            let Some(&guess) = guesses.get_index(index) else { break };
            let sequent = Sequent { apart: Vec::new(), given: vec![guess], wanted: Vec::new() };
            let Finding::Model(mut model) = self.leaves.decide(&mut self.formulas, &sequent, Wands::Drop)?
            else {
                continue;
            };
            model.stack.truncate(free as usize);
            let model = Model::from(&model.erased().tidied(free));
            if model.heap.len() <= MOST_CELLS && seen.insert(model.clone()) && self.refutes(&model, goal)? {
                return Ok(Some(model));
            }
            let factors = self.formulas.factors(guess);
            let first_fresh = sequent.first_fresh(&self.formulas).max(unused);
            for position in 0..factors.len() {
                for case in self.cases_of(factors[position], first_fresh).unwrap_or_default() {
                    guesses.insert(self.formulas.with_factor(&factors, position, case));
                }
            }
            let pairs = (0..free).map(Term::Free).tuple_combinations().take(MOST_GUESSES);
            for (one, other) in pairs.filter(|_| index < seeds) {
                let equality = self.formulas.atom(Relation::Equal, vec![one, other]);
                guesses.insert(self.formulas.star([guess, equality]));
            }
        }
        Ok(None)
    }

    /// The positive factors, with a guess for the share of each wand. The variables from `unused` on are new.
    fn first_guesses(&mut self, given: Id, unused: &mut u32) -> Vec<Id> {
        let mut choices = Vec::new();
        for factor in self.formulas.factors(given) {
            if self.formulas.class(factor) <= Class::Positive {
                choices.push(vec![factor]);
            } else if let Node::Wand(added, whole) = self.formulas[factor] {
                let mut wholes = self.cases_of(whole, *unused).unwrap_or_default();
                wholes.insert(0, whole);
                wholes.retain(|&id| self.formulas.class(id) <= Class::Positive);
                *unused =
                    wholes.iter().map(|&id| self.formulas.outline(id).free_bound).fold(*unused, u32::max);
                let shares = wholes.into_iter().flat_map(|whole| with_hole(&mut self.formulas, whole, added));
                choices.push(shares.chain([EMP]).collect());
            }
        }
        choices.push(vec![EMP]);
        let all = choices.into_iter().multi_cartesian_product().take(MOST_FIRST_GUESSES);
        all.map(|factors| self.formulas.star(factors)).collect()
    }

    fn refutes(&mut self, model: &Model, goal: &Sequent) -> Budgeted<bool> {
        let stack: Substitution = (0..).map(Term::Free).zip(model.stack.iter().map(term_of)).collect();
        let (mut locations, mut cells) =
            (stack.values().copied().chain([Term::Nil]).collect_vec(), Vec::new());
        for cell in &model.heap {
            let terms = [Value::Location(cell.address)].iter().chain(&cell.fields).map(term_of).collect_vec();
            locations.extend(&terms);
            cells.push(self.formulas.atom(Relation::Cell(cell.record), terms));
        }
        let denied = goal.wanted.iter().map(|&id| self.formulas.not(id)).collect_vec();
        let mut sought = [goal.given.clone(), denied].concat();
        self.formulas.substitute(&mut sought, &stack);
        let share = Share { locations: &sorted_set(locations), cells: &cells };
        Ok(any(sought, |id| Ok(self.truth(id, share)?.map(|holds| !holds)))? == Some(false))
    }

    fn truth(&mut self, id: Id, share: Share) -> Budgeted<Truth> {
        self.formulas.charge(self.budget)?;
        let opposite = |truth: Truth| truth.map(|holds| !holds);
        deeper(|| match self.formulas[id].clone() {
            Node::True => Ok(Some(true)),
            _ if self.formulas.class(id) <= Class::Positive => self.truth_by_leaf(id, share),
            Node::Not(inner) => self.truth(inner, share).map(opposite),
            Node::Or(parts) => any(parts, |part| self.truth(part, share)),
            Node::And(parts) => any(parts, |part| self.truth(part, share).map(opposite)).map(opposite),
            Node::Star(factors) => self.truth_of_star(&factors, share),
            Node::Exists(body) => {
                // All locations that are not in use are alike.
                let unused = Term::Free(share.locations.last().map_or(0, |last| last.free_bound()));
                let locations = [share.locations, &[unused]].concat();
                any(locations.clone(), |value| {
                    let instance = self.formulas.opened(body, value);
                    self.truth(instance, Share { locations: &locations, ..share })
                })
            }
            _ => self.truth_by_leaf(id, share),
        })
    }

    fn truth_of_star(&mut self, factors: &[Id], share: Share) -> Budgeted<Truth> {
        let (mut first, mut rest): (Vec<Id>, Vec<Id>) =
            factors.iter().partition(|&&id| self.formulas.class(id) <= Class::Positive);
        if first.is_empty() {
            first.extend(rest.pop());
        }
        let (first, rest) = (self.formulas.star(first), self.formulas.star(rest));
        any(share.cells.iter().copied().powerset(), |taken| {
            let left_over = share.cells.iter().copied().filter(|cell| !taken.contains(cell)).collect_vec();
            let halves = [(first, &taken), (rest, &left_over)];
            let fails =
                any(halves, |(id, cells)| Ok(self.truth(id, Share { cells, ..share })?.map(|holds| !holds)))?;
            Ok(fails.map(|fails| !fails))
        })
    }

    fn truth_by_leaf(&mut self, id: Id, share: Share) -> Budgeted<Truth> {
        let given = vec![self.formulas.star(share.cells.iter().copied())];
        let sequent = Sequent { apart: vec![share.locations.to_vec()], given, wanted: vec![id] };
        Ok(match self.leaves.decide(&mut self.formulas, &sequent, Wands::Keep)? {
            Finding::NoModel => Some(true),
            Finding::Model(_) => Some(false),
            Finding::Candidate(_) | Finding::Unknown => {
                self.proves(sequent, Effort::Search { splits: 0 })?.then_some(true)
            }
        })
    }
}

/// The ways to take the atom `hole` out of `whole`, each with the equalities that make a factor that atom.
fn with_hole(formulas: &mut Formulas, whole: Id, hole: Id) -> Vec<Id> {
    let (factors, mut ways) = (formulas.factors(whole), Vec::new());
    for (position, &factor) in factors.iter().enumerate() {
        if let (Node::Atom(relation, terms), Node::Atom(hole_relation, hole_terms)) =
            (formulas[factor].clone(), formulas[hole].clone())
            && relation == hole_relation
        {
            let pairs = terms.into_iter().zip(hole_terms);
            let equalities =
                pairs.map(|(one, other)| formulas.atom(Relation::Equal, vec![one, other])).collect_vec();
            let condition = formulas.star(equalities);
            ways.push(formulas.with_factor(&factors, position, condition));
        }
    }
    ways
}

fn term_of(value: &Value) -> Term {
    match *value {
        Value::NIL => Term::Nil,
        Value::Location(Location(number)) => Term::Free(number),
        Value::Integer(_) => unreachable!("no problem with integers comes here"),
    }
}

fn any<T>(
    options: impl IntoIterator<Item = T>,
    mut truth: impl FnMut(T) -> Budgeted<Truth>,
) -> Budgeted<Truth> {
    let mut found = Some(false);
    for option in options {
        match truth(option)? {
            Some(true) => return Ok(Some(true)),
            Some(false) => {}
            None => found = None,
        }
    }
    Ok(found)
}
