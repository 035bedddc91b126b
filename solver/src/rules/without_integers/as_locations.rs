//! Reads integers as locations, where they are only passed around and compared for equality.
//!
//! There are as many locations as integers. Pair them off, and `nil` with the problem's numeral, if it has one.
//! That pairs off the states of the two problems, and keeps the truth of every atom, since none compares an integer
//! with a location or takes it for an address. Only a shape could tell, as it would follow the new pointers.

use super::is_integer;
use crate::limits::deeper;
use crate::logic::Sort;
use crate::logic::arithmetic::{Integer, Sum};
use crate::logic::stated::{Aliasing, Formula, IntegerFields, Location, Model, Problem, Term, Value};
use itertools::Itertools;

pub(crate) struct AsLocations<'a> {
    problem: &'a Problem,
    /// What `nil` stands for.
    numeral: Integer,
}

impl<'a> AsLocations<'a> {
    /// `None` if the problem has a shape, a bound, a sum or two numerals.
    pub(crate) fn of(problem: &'a Problem) -> Option<AsLocations<'a>> {
        if problem.goal.formulas().any(|formula| formula.is_shape() || matches!(formula, Formula::AtMost(..)))
            || problem.rules().any(|rule| !rule.body.bounds.is_empty())
        {
            return None;
        }
        let others = problem.terms().filter_map(Term::as_sum).filter(|sum| sum.as_variable().is_none());
        let only = others.dedup().at_most_one().ok()?.cloned().unwrap_or_default();
        (only.summands().len() == 0).then(|| AsLocations { problem, numeral: only.constant().clone() })
    }

    pub(crate) fn problem(&self) -> Problem {
        let mut problem = self.problem.clone();
        for predicate in &mut problem.predicates {
            predicate.integers.clear();
            predicate.rules.iter_mut().flat_map(|rule| rule.body.terms_mut()).for_each(make_location);
        }
        problem.goal.sides_mut().into_iter().for_each(rewrite);
        let integers = std::mem::take(&mut problem.integers);
        if let Some(sorts) = &mut problem.sorts {
            let in_records = sorts.records.iter().flat_map(|it| it.fields.iter().chain([&it.address]));
            let used = in_records.chain(&sorts.variables).collect_vec();
            let new = (0..).map(Sort).find(|sort| !used.contains(&sort)).expect("few sorts are in use");
            integers.iter().for_each(|variable| sorts.variables[variable.0 as usize] = new);
            let fields = IntegerFields::of(self.problem);
            for kind in fields.kinds() {
                let record = &mut sorts.records[kind.record.0 as usize];
                fields.positions(kind).iter().for_each(|&position| record.fields[position] = new);
            }
        }
        problem
    }

    /// From a model of [`Self::problem`].
    pub(crate) fn model(&self, model: &Model) -> Model {
        let mut model = model.clone();
        let mut met = indexmap::IndexSet::from([Value::NIL]);
        let mut make_integer = |value: &mut Value| {
            let offset = Integer::from(met.insert_full(value.clone()).0 as i64);
            *value = Value::Integer(&self.numeral + &offset);
        };
        self.problem.integers.iter().for_each(|variable| make_integer(&mut model.stack[variable.0 as usize]));
        let fields = IntegerFields::of(self.problem);
        for cell in &mut model.heap {
            fields
                .positions(cell.kind())
                .iter()
                .for_each(|&position| make_integer(&mut cell.fields[position]));
        }
        close_ranks(&mut model);
        model
    }

    /// From an aliasing of [`Self::problem`].
    pub(crate) fn aliasing(&self, aliasing: &Aliasing) -> Aliasing {
        let is_location = |term: &&Term| term.variables().all(|it| !self.problem.integers.contains(&it));
        let classes =
            aliasing.classes.iter().map(|class| class.iter().filter(is_location).cloned().collect_vec());
        let first = |class: &Vec<Term>| class[0].as_variable().map_or(u32::MAX, |variable| variable.0);
        Aliasing::new(classes.filter(|class| !class.is_empty()).sorted_by_key(first).collect())
    }
}

/// Numbers the locations that are left as [`Model`] documents.
fn close_ranks(model: &mut Model) {
    let pointers = model.stack.iter().chain(model.heap.iter().flat_map(|cell| &cell.fields));
    let in_use = pointers.filter_map(Value::as_location).chain(model.heap.iter().map(|cell| cell.address));
    let on_stack = std::iter::once(&Value::NIL).chain(&model.stack).filter_map(Value::as_location);
    let order: indexmap::IndexSet<_> = on_stack.chain(in_use.sorted_unstable()).collect();
    let renumber = |location: &mut Location| {
        location.0 = order.get_index_of(location).expect("it is in use") as u32;
    };
    model.heap.iter_mut().for_each(|cell| renumber(&mut cell.address));
    for value in model.stack.iter_mut().chain(model.heap.iter_mut().flat_map(|cell| &mut cell.fields)) {
        if let Value::Location(location) = value {
            renumber(location);
        }
    }
    model.heap.sort_by_key(|cell| cell.address);
}

fn make_location(term: &mut Term) {
    if is_integer(term) {
        *term = term.as_sum().and_then(Sum::as_variable).map_or(Term::Nil, Term::Variable);
    }
}

fn rewrite(formula: &mut Formula) {
    match formula {
        Formula::Equal(left, right) | Formula::Unequal(left, right) => {
            [left, right].into_iter().for_each(make_location);
        }
        Formula::PointsTo(cell) => cell.fields.iter_mut().for_each(make_location),
        Formula::Call(call) => call.arguments.iter_mut().for_each(make_location),
        _ => formula.operands_mut().for_each(|operand| deeper(|| rewrite(operand))),
    }
}
