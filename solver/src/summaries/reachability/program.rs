//! A guard and the rules that it reaches, in one form.
//!
//! A *relation* is a predicate, a disjunction within the guard, or the guard itself. Each has some *clauses*.

use super::demand::Demands;
use super::plan::{Atom, Kind, Step, plan};
use crate::limits::{Budget, Budgeted};
use crate::logic::heap::{OrderedSet, variables};
use crate::logic::stated::{self, Formula};
use crate::logic::{Call, PointsTo, Predicate, PredicateId, SymbolicHeap, Term};
use rustc_hash::FxHashMap;

pub(super) struct Program {
    pub clauses: Vec<Clause>,
    pub relations: usize,
}

pub(super) struct Clause {
    pub relation: usize,
    pub steps: Vec<Step>,
}

/// Whether it is built of atoms and `true` with `*`, `\/` and `exists`.
pub(super) fn is_guard(formula: &Formula) -> bool {
    use Formula::{Call, Emp, Equal, Exists, False, Or, PointsTo, Star, True, Unequal};
    formula.descendants().all(|part| {
        matches!(part, Emp | Equal(..) | Unequal(..) | PointsTo(_) | Call(_) | True | False)
            || matches!(part, Star(_) | Or(_) | Exists(..))
    })
}

impl Program {
    /// The relation of the guard, whose parameters are the terms that the demands name.
    pub const GOAL: usize = 0;

    /// `None` if some clause has too many variables in scope at once.
    pub fn of(
        guard: &Formula,
        demands: &Demands,
        predicates: &[Predicate],
        budget: &Budget,
    ) -> Budgeted<Option<Program>> {
        let mut compiler = Compiler { sources: vec![Source::Goal], numbers: FxHashMap::default(), budget };
        let mut clauses = Vec::new();
        let mut relation = 0;
        while let Some(source) = compiler.sources.get(relation).cloned() {
            let (head, bodies): (Vec<Term>, Vec<_>) = match source {
                Source::Goal => {
                    let mut atoms = compiler.of_formula(guard)?;
                    for (roots, &anchor) in &demands.anchors {
                        atoms.push(Atom { kind: Kind::Anchor, terms: vec![anchor] });
                        atoms.extend(
                            roots.iter().map(|&root| Atom { kind: Kind::Root, terms: vec![anchor, root] }),
                        );
                    }
                    (demands.terms.iter().copied().collect(), vec![atoms])
                }
                Source::Predicate(id) => {
                    let Predicate { arity, rules } = &predicates[id.index()];
                    let bodies = rules.iter().map(|rule| compiler.of_heap(&rule.body)).collect();
                    ([Term::Nil].into_iter().chain(variables(*arity)).collect(), bodies)
                }
                Source::Disjunction(formula, parameters) => {
                    let bodies = formula.operands().map(|part| compiler.of_formula(part));
                    ([Term::Nil].into_iter().chain(parameters).collect(), bodies.collect::<Budgeted<_>>()?)
                }
            };
            for atoms in bodies {
                let Some(steps) = plan(&head, atoms, budget)? else { return Ok(None) };
                clauses.push(Clause { relation, steps });
            }
            relation += 1;
        }
        Ok(Some(Program { clauses, relations: relation }))
    }
}

#[derive(Clone)]
enum Source<'a> {
    Goal,
    Predicate(PredicateId),
    /// With its free variables.
    Disjunction(&'a Formula, Vec<Term>),
}

struct Compiler<'a> {
    /// By relation.
    sources: Vec<Source<'a>>,
    numbers: FxHashMap<PredicateId, usize>,
    budget: &'a Budget,
}

impl<'a> Compiler<'a> {
    fn of_heap(&mut self, heap: &SymbolicHeap) -> Vec<Atom<Term>> {
        let comparison = |kind| move |&(left, right): &(Term, Term)| Atom { kind, terms: vec![left, right] };
        let mut atoms: Vec<_> = heap.cells.iter().map(of_cell).collect();
        atoms.extend(heap.calls.iter().map(|call| self.of_call(call)));
        atoms.extend(heap.equalities.iter().map(comparison(Kind::Equal)));
        atoms.extend(heap.disequalities.iter().map(comparison(Kind::Unequal)));
        atoms
    }

    fn of_call(&mut self, call: &Call) -> Atom<Term> {
        let relation = *self.numbers.entry(call.predicate).or_insert_with(|| {
            self.sources.push(Source::Predicate(call.predicate));
            self.sources.len() - 1
        });
        Atom { kind: Kind::Call(relation), terms: call.arguments.clone() }
    }

    fn of_formula(&mut self, guard: &'a Formula) -> Budgeted<Vec<Atom<Term>>> {
        let (mut atoms, mut pending) = (Vec::new(), vec![guard]);
        while let Some(formula) = pending.pop() {
            let plain = |kind| Atom { kind, terms: formula.terms().map(stated::Term::erased).collect() };
            match formula {
                Formula::Equal(..) => atoms.push(plain(Kind::Equal)),
                Formula::Unequal(..) => atoms.push(plain(Kind::Unequal)),
                Formula::True => atoms.push(plain(Kind::True)),
                Formula::PointsTo(cell) => atoms.push(of_cell(&cell.erased())),
                Formula::Call(call) => atoms.push(self.of_call(&call.erased())),
                Formula::Or(_) | Formula::False => {
                    self.budget.spend(formula.descendants().count())?;
                    let terms = free_variables(formula);
                    self.sources.push(Source::Disjunction(formula, terms.clone()));
                    atoms.push(Atom { kind: Kind::Call(self.sources.len() - 1), terms });
                }
                _ => pending.extend(formula.operands().rev()),
            }
        }
        Ok(atoms)
    }
}

fn of_cell(cell: &PointsTo) -> Atom<Term> {
    Atom { kind: Kind::Cell(cell.record), terms: cell.terms().collect() }
}

fn free_variables(formula: &Formula) -> Vec<Term> {
    let terms = formula.descendants().flat_map(Formula::terms);
    let mut free: OrderedSet<_> = terms.filter_map(stated::Term::as_variable).collect();
    formula.descendants().flat_map(Formula::bound).for_each(|variable| _ = free.swap_remove(variable));
    free.into_iter().map(Term::Variable).collect()
}
