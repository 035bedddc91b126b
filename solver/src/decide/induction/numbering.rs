//! Between the caller's terms, where variables of both sorts share one numbering, and [bodies](crate::logic::body).

use super::unfold::Found;
use crate::limits::{Budget, Budgeted};
use crate::logic::arithmetic::{Atom, Piece, Relation, Sum};
use crate::logic::body::{Arity, Body, Definition, Definitions, Slots};
use crate::logic::erased_model;
use crate::logic::stated::{Formula, IntegerFields, Model, Predicate, Problem, SymbolicHeap, Term, Value};
use crate::logic::{self, Variable};
use rustc_hash::FxHashMap;

/// The parameters of a predicate, or the free variables of a goal.
pub(super) struct Parameters {
    /// In the order of a body's locations.
    pub locations: Vec<Variable>,
    pub integers: Vec<Variable>,
}

type LocationPair = (logic::Term, logic::Term);

/// Numbers the variables of one body as it meets them.
struct Reader {
    body: Body,
    numbers: FxHashMap<Variable, Variable>,
}

pub(super) fn definitions(predicates: &[Predicate], budget: &Budget) -> Budgeted<Definitions> {
    let definition = |predicate: &Predicate| {
        let (parameters, mut rules) = (Parameters::of_predicate(predicate), Vec::new());
        for rule in &predicate.rules {
            rules.extend(parameters.bodies(&rule.body, budget)?);
        }
        Ok(Definition { arity: parameters.arity(), rules })
    };
    predicates.iter().map(definition).collect::<Budgeted<_>>().map(Definitions::new)
}

impl Parameters {
    pub(super) fn of_predicate(predicate: &Predicate) -> Parameters {
        Parameters::new(predicate.arity, &predicate.integers)
    }

    pub(super) fn new(count: u32, integers: &[Variable]) -> Parameters {
        let locations = (0..count).map(Variable).filter(|variable| integers.binary_search(variable).is_err());
        Parameters { locations: locations.collect(), integers: integers.to_vec() }
    }

    pub(super) fn arity(&self) -> Arity {
        Arity { locations: self.locations.len() as u32, integers: self.integers.len() as u32 }
    }

    /// One for each way in which the integers that must differ can be ordered.
    pub(super) fn bodies(&self, heap: &SymbolicHeap, budget: &Budget) -> Budgeted<Vec<Body>> {
        let numbered = [&self.locations, &self.integers]
            .into_iter()
            .flat_map(|own| own.iter().copied().zip((0..).map(Variable)));
        let body = Body { locations: self.arity().locations, ..Body::default() };
        let mut reader = Reader { body, numbers: numbered.collect() };
        let differences = reader.read(heap, budget)?;
        let (mut bodies, mut memory) = (vec![reader.body], budget.reservation());
        budget.spend(bodies[0].cost() + self.locations.len())?;
        for equation in differences {
            let mut split = Vec::new();
            for (body, order) in
                bodies.iter().flat_map(|body| equation.negations().map(move |order| (body, order)))
            {
                let constraint = body.constraint.clone().with(order);
                if !constraint.is_empty(budget)? {
                    budget.spend(body.cost())?;
                    memory.grow(body.bytes())?;
                    split.push(Body { constraint, ..body.clone() });
                }
            }
            bodies = split;
        }
        Ok(bodies)
    }

    /// A piece over the integer parameters.
    pub(super) fn comparisons(&self, piece: &Piece) -> Vec<Formula> {
        let count = (self.locations.len() + self.integers.len()) as u32;
        comparisons(&piece.renamed(|variable| self.integers[variable.0 as usize]), count)
    }

    /// For the free variables of `problem`.
    pub(super) fn model(&self, Found { state, point }: &Found, problem: &Problem) -> Model {
        let mut stack = vec![erased_model::Value::NIL; problem.free_variables as usize];
        for (variable, &term) in self.locations.iter().zip(&state.stack) {
            stack[variable.0 as usize] = erased_model::Value::of_term(term);
        }
        let cells = &state.body.heap.cells;
        let mut erased = erased_model::Model {
            stack,
            heap: cells
                .iter()
                .map(|cell| erased_model::Cell::of_atom(cell, erased_model::Value::of_term))
                .collect(),
        };
        if let Some(sorts) = &problem.sorts {
            erased = erased.sorted_by(sorts);
        }
        let (mut model, fields) =
            (Model::from(&erased.renumbered(problem.free_variables)), IntegerFields::of(problem));
        for (variable, value) in self.integers.iter().zip(&state.integers) {
            model.stack[variable.0 as usize] = Value::Integer(point.value(value));
        }
        for (cell, slots) in model.heap.iter_mut().zip(&state.body.cell_slots) {
            for (&field, slot) in fields.positions(cell.kind()).iter().zip(slots) {
                cell.fields[field] = Value::Integer(point.value(slot));
            }
        }
        model.heap.sort_by_key(|cell| cell.address);
        model
    }
}

impl Reader {
    /// Returns the equations that must fail.
    fn read(&mut self, heap: &SymbolicHeap, budget: &Budget) -> Budgeted<Vec<Atom>> {
        for cell in &heap.cells {
            let (source, slots) = (self.location(&cell.source), self.slots(&cell.fields));
            let fields = cell.fields.iter().map(|field| self.location(field)).collect();
            self.body.heap.cells.push(logic::PointsTo { source, fields, record: cell.record });
            self.body.cell_slots.push(slots);
        }
        for call in &heap.calls {
            let locations = call.arguments.iter().filter(|argument| argument.as_sum().is_none());
            let (arguments, slots) =
                (locations.map(|argument| self.location(argument)).collect(), self.slots(&call.arguments));
            self.body.heap.calls.push(logic::Call { predicate: call.predicate, arguments });
            self.body.call_slots.push(slots);
        }
        let (equations, differences);
        (self.body.heap.equalities, equations) = self.pairs(&heap.equalities, Atom::equal, budget)?;
        (self.body.heap.disequalities, differences) = self.pairs(&heap.disequalities, Atom::equal, budget)?;
        let (_, bounds) = self.pairs(&heap.bounds, Atom::at_most, budget)?;
        self.body.constraint.extend(equations.into_iter().chain(bounds));
        Ok(differences)
    }

    /// Those of locations, and an atom for each of the others.
    fn pairs(
        &mut self,
        pairs: &[(Term, Term)],
        atom: fn(&Sum, &Sum) -> Atom,
        budget: &Budget,
    ) -> Budgeted<(Vec<LocationPair>, Vec<Atom>)> {
        let (mut locations, mut atoms) = (Vec::new(), Vec::new());
        for (left, right) in pairs {
            match &self.slots([left, right])[..] {
                [left, right] => {
                    budget.spend(left.excess() + right.excess())?;
                    atoms.push(atom(left, right));
                }
                _ => locations.push((self.location(left), self.location(right))),
            }
        }
        Ok((locations, atoms))
    }

    /// `nil` for an integer.
    fn location(&mut self, term: &Term) -> logic::Term {
        let Some(variable) = term.as_variable() else { return logic::Term::Nil };
        logic::Term::Variable(*self.numbers.entry(variable).or_insert_with(|| {
            self.body.locations += 1;
            Variable(self.body.locations - 1)
        }))
    }

    fn slots<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) -> Slots {
        let mut number = |variable| *self.numbers.entry(variable).or_insert_with(|| self.body.new_local());
        terms.into_iter().filter_map(Term::as_sum).map(|sum| sum.renamed(&mut number)).collect()
    }
}

/// Each atom with no negative coefficient on either side. A stride binds a variable, from `first_bound` on.
pub(super) fn comparisons(piece: &Piece, first_bound: u32) -> Vec<Formula> {
    let mut bound = (first_bound..).map(Variable);
    let comparison = |atom: &Atom| {
        let negative = atom.sum().summands().filter(|(_, factor)| factor.is_negative());
        let mut low = Sum::of_multiples(negative.map(|(variable, factor)| (variable, -factor)));
        // As in `n >= -1` and `m + 1 <= n`.
        if low == Sum::default() || atom.sum().constant().is_negative() {
            low = low.plus(&-atom.sum().constant());
        }
        let high = Term::integer(atom.sum() + &low);
        Some(match atom.relation() {
            _ if atom.as_constant() == Some(false) => Formula::False,
            Relation::Zero => Formula::Equal(high, Term::integer(low)),
            Relation::NonNegative => Formula::AtMost(Term::integer(low), high),
            Relation::MultipleOf(modulus) => {
                let count = bound.next()?;
                let multiple =
                    Sum::from(low.constant().mod_floor(modulus)).plus_multiple(modulus, &count.into());
                Formula::Exists(vec![count], Box::new(Formula::Equal(high, Term::integer(multiple))))
            }
        })
    };
    piece.atoms().iter().filter_map(comparison).collect()
}
