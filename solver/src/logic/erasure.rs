//! Between what callers state and what the engine works on, which is locations alone.
//!
//! `erased` leads to the engine's forms, and `From` leads back. An integer is erased to `nil`, so that fields and
//! arguments keep their positions, and a comparison of integers is dropped. So an erased rule may have more models.

use crate::logic;
use crate::logic::erased_model;
use crate::logic::stated;

impl stated::Term {
    pub(crate) fn erased(&self) -> logic::Term {
        match *self {
            stated::Term::Nil | stated::Term::Integer(_) => logic::Term::Nil,
            stated::Term::Variable(variable) => logic::Term::Variable(variable),
        }
    }
}

fn erased_terms(terms: &[stated::Term]) -> Vec<logic::Term> {
    terms.iter().map(stated::Term::erased).collect()
}

impl stated::PointsTo {
    pub(crate) fn erased(&self) -> logic::PointsTo {
        logic::PointsTo {
            source: self.source.erased(),
            fields: erased_terms(&self.fields),
            record: self.record,
        }
    }
}

impl stated::Call {
    pub(crate) fn erased(&self) -> logic::Call {
        logic::Call { predicate: self.predicate, arguments: erased_terms(&self.arguments) }
    }
}

impl stated::SymbolicHeap {
    pub(crate) fn erased(&self) -> logic::SymbolicHeap {
        let pairs = |pairs: &[(stated::Term, stated::Term)]| {
            let of_locations = pairs.iter().filter(|(left, _)| left.as_sum().is_none());
            of_locations.map(|(left, right)| (left.erased(), right.erased())).collect()
        };
        logic::SymbolicHeap {
            cells: self.cells.iter().map(stated::PointsTo::erased).collect(),
            calls: self.calls.iter().map(stated::Call::erased).collect(),
            equalities: pairs(&self.equalities),
            disequalities: pairs(&self.disequalities),
        }
    }
}

impl stated::Predicate {
    pub(crate) fn erased(&self) -> logic::Predicate {
        let rule =
            |rule: &stated::Rule| logic::Rule { existentials: rule.existentials, body: rule.body.erased() };
        logic::Predicate { arity: self.arity, rules: self.rules.iter().map(rule).collect() }
    }
}

/// Each predicate keeps its number, and so do its rules and their atoms.
pub(crate) fn erased_predicates(predicates: &[stated::Predicate]) -> Vec<logic::Predicate> {
    predicates.iter().map(stated::Predicate::erased).collect()
}

impl stated::Value {
    pub(crate) fn erased(&self) -> erased_model::Value {
        self.as_location().map_or(erased_model::Value::NIL, |location| erased_model::Value(location.0))
    }
}

impl stated::Model {
    pub(crate) fn erased(&self) -> erased_model::Model {
        let values = |values: &[stated::Value]| values.iter().map(stated::Value::erased).collect();
        let cell = |cell: &stated::Cell| erased_model::Cell {
            address: erased_model::Value(cell.address.0),
            fields: values(&cell.fields),
            record: cell.record,
        };
        erased_model::Model { stack: values(&self.stack), heap: self.heap.iter().map(cell).collect() }
    }
}

impl stated::Aliasing {
    pub(crate) fn erased(&self) -> erased_model::Aliasing {
        erased_model::Aliasing(self.classes.iter().map(|class| erased_terms(class)).collect())
    }
}

/// Converts each item.
pub(crate) fn each<'a, T, U: From<&'a T>>(items: &'a [T]) -> Vec<U> {
    items.iter().map(U::from).collect()
}

fn stated_terms(terms: &[logic::Term]) -> Vec<stated::Term> {
    terms.iter().map(|&term| term.into()).collect()
}

impl From<logic::Term> for stated::Term {
    fn from(term: logic::Term) -> Self {
        match term {
            logic::Term::Nil => stated::Term::Nil,
            logic::Term::Variable(variable) => stated::Term::Variable(variable),
        }
    }
}

impl From<&logic::PointsTo> for stated::PointsTo {
    fn from(cell: &logic::PointsTo) -> Self {
        Self { source: cell.source.into(), fields: stated_terms(&cell.fields), record: cell.record }
    }
}

impl From<&logic::Call> for stated::Call {
    fn from(call: &logic::Call) -> Self {
        Self { predicate: call.predicate, arguments: stated_terms(&call.arguments) }
    }
}

impl From<&logic::SymbolicHeap> for stated::SymbolicHeap {
    fn from(heap: &logic::SymbolicHeap) -> Self {
        let pair = |&(left, right): &(logic::Term, logic::Term)| (left.into(), right.into());
        Self {
            cells: each(&heap.cells),
            calls: each(&heap.calls),
            equalities: heap.equalities.iter().map(pair).collect(),
            disequalities: heap.disequalities.iter().map(pair).collect(),
            bounds: Vec::new(),
        }
    }
}

impl From<&logic::Predicate> for stated::Predicate {
    fn from(predicate: &logic::Predicate) -> Self {
        let rule = |rule: &logic::Rule| stated::Rule::new(rule.existentials, (&rule.body).into());
        Self::new(predicate.arity, predicate.rules.iter().map(rule).collect::<Vec<_>>())
    }
}

impl From<erased_model::Value> for stated::Value {
    fn from(value: erased_model::Value) -> Self {
        stated::Value::Location(stated::Location(value.0))
    }
}

impl From<&erased_model::Model> for stated::Model {
    fn from(model: &erased_model::Model) -> Self {
        let values = |values: &[erased_model::Value]| values.iter().map(|&value| value.into()).collect();
        let cell = |cell: &erased_model::Cell| stated::Cell {
            address: stated::Location(cell.address.0),
            fields: values(&cell.fields),
            record: cell.record,
        };
        Self { stack: values(&model.stack), heap: model.heap.iter().map(cell).collect() }
    }
}

impl From<&erased_model::Aliasing> for stated::Aliasing {
    fn from(aliasing: &erased_model::Aliasing) -> Self {
        Self { classes: aliasing.0.iter().map(|class| stated_terms(class)).collect() }
    }
}
