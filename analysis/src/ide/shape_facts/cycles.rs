//! Says how a model of a predicate comes to have a cycle.
//!
//! A field is *loose* in a rule that says nothing of its value. It may then point to its own cell, so a list over
//! a record with a data field has cycles that its author never thought of.

use std::collections::BTreeMap;

use itertools::Itertools;
use sid_solver::api::{
    self, Cell, MismatchKind, Model, Problem, Record, Rule, Term, Uncached, Value, Variable, Verdict,
};

use crate::ide::Effort;
use crate::names::vocabulary::Vocabulary;
use crate::solving::snapshot::Predicate;

const MOST_NAMED_FIELDS: usize = 3;

pub(super) struct Question<'a> {
    pub predicate: Predicate<'a>,
    /// Those of its closure.
    pub names: &'a Vocabulary,
    /// Whether a call of it entails `acyclic`.
    pub problem: &'a Problem,
    pub effort: &'a Effort,
}

/// One field of all the cells of a kind.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Field {
    record: Record,
    width: usize,
    position: usize,
}

/// How the cells of all rules fill a field.
#[derive(Clone, Copy, Default)]
struct Uses {
    omitted: usize,
    /// With `_`, or with a variable that occurs nowhere else.
    anything: usize,
    constrained: usize,
}

impl Question<'_> {
    /// `model` has a cycle.
    pub(super) fn reason(&self, model: &Model) -> Option<String> {
        let cycle = self.cycle(self.problem, model)?;
        let (tightened, uses) = self.with_nil_in_loose_fields()?;
        let is_loose = |field: &Field| uses.get(field).is_some_and(|it| it.omitted + it.anything > 0);
        let mut loose = model.heap.iter().flat_map(fields).unique().filter(is_loose).collect_vec();
        if loose.is_empty() {
            return Some(format!("It is not acyclic: {}.", self.route(&cycle, model)));
        }
        let verdict = api::decide(&tightened, &Uncached, &self.effort.budget()).ok();
        let is_only_reason = verdict == Some(Verdict::Valid);
        // Otherwise the rules in which a field is loose may never apply.
        loose.retain(|field| {
            uses[field].constrained == 0 || is_only_reason && cycle.iter().any(|it| it.1 == *field)
        });
        let other = verdict.as_ref().and_then(Verdict::model);
        let other_route = other.and_then(|other| Some(self.route(&self.cycle(&tightened, other)?, other)));
        if loose.is_empty() {
            return Some(format!(
                "It is not acyclic: {}.",
                other_route.unwrap_or_else(|| self.route(&cycle, model))
            ));
        }
        let are_omitted = loose.iter().all(|field| uses[field].anything == 0);
        let (verb, it) = if loose.len() == 1 { ("is", "it") } else { ("are", "each") };
        let cause = if are_omitted { format!("{verb} left out") } else { "may hold anything".to_owned() };
        let more = match other_route {
            Some(route) => format!(" Besides, {route}."),
            None if is_only_reason => " There is no other way to a cycle.".to_owned(),
            None => String::new(),
        };
        Some(format!(
            "It is not acyclic: {} {cause}, so {it} may point back to its own cell.{more}",
            self.listed(&loose)
        ))
    }

    /// The cells of a cycle, each with the field that points to the next.
    fn cycle<'m>(&self, problem: &Problem, model: &'m Model) -> Option<Vec<(&'m Cell, Field)>> {
        let found = api::mismatch(problem, model, &self.effort.budget()).ok()??;
        let MismatchKind::Cycle { cells, .. } = found.kind else { return None };
        let link = |(from, &to)| {
            let cell = &model.heap[model.heap.binary_search_by_key(from, |cell| cell.address).ok()?];
            Some((cell, fields(cell).find(|field| cell.fields[field.position] == Value::Location(to))?))
        };
        cells.iter().zip(cells.iter().cycle().skip(1)).map(link).collect()
    }

    fn route(&self, cycle: &[(&Cell, Field)], model: &Model) -> String {
        let start = model.stack.iter().position(|value| *value == Value::Location(cycle[0].0.address));
        let start =
            start.map_or("a cell".to_owned(), |at| format!("`{}`", self.names.variable(Variable(at as u32))));
        let aliasing = match self.names.aliasing(&model.aliasing()) {
            equalities if equalities.is_empty() => String::new(),
            equalities => format!(" with `{equalities}`"),
        };
        let links = cycle.iter().map(|&(_, field)| field).unique().collect_vec();
        format!("in a model{aliasing}, following {} from {start} leads back to it", self.listed(&links))
    }

    fn listed(&self, fields: &[Field]) -> String {
        let name = |field: &Field| match self.names.field(field.record, field.position) {
            Some(name) => format!("the field `{name}`"),
            None if field.width == 1 => "the pointer".to_owned(),
            None => format!("field {}", field.position + 1),
        };
        let mut names = fields.iter().map(name).unique().collect_vec();
        if names.len() > MOST_NAMED_FIELDS {
            let rest = format!("{} more", names.len() - MOST_NAMED_FIELDS);
            names.splice(MOST_NAMED_FIELDS.., [rest]);
        }
        match names.split_last() {
            Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
            _ => names.concat(),
        }
    }

    fn with_nil_in_loose_fields(&self) -> Option<(Problem, BTreeMap<Field, Uses>)> {
        let (mut problem, mut uses) = (self.problem.clone(), BTreeMap::<Field, Uses>::new());
        for (stated, written) in problem.predicates.iter_mut().zip(self.predicate.reached()?) {
            for (rule, (_, disjunct)) in stated.rules.iter_mut().zip(written.solver_rules()) {
                let first_omitted = stated.arity + disjunct.existentials.len() as u32;
                let counts = occurrences(rule, stated.arity);
                for cell in &mut rule.body.cells {
                    let (record, width) = (cell.record, cell.fields.len());
                    for (position, term) in cell.fields.iter_mut().enumerate() {
                        let uses = uses.entry(Field { record, width, position }).or_default();
                        match *term {
                            Term::Variable(Variable(number))
                                if number >= stated.arity && counts[number as usize] == 1 =>
                            {
                                *if number >= first_omitted {
                                    &mut uses.omitted
                                } else {
                                    &mut uses.anything
                                } += 1;
                                *term = Term::Nil;
                            }
                            _ => uses.constrained += 1,
                        }
                    }
                }
            }
        }
        Some((problem, uses))
    }
}

fn fields(cell: &Cell) -> impl Iterator<Item = Field> {
    (0..cell.fields.len()).map(|position| Field { record: cell.record, width: cell.fields.len(), position })
}

/// By variable, how often it stands for a location in the rule.
fn occurrences(rule: &Rule, arity: u32) -> Vec<usize> {
    let (body, mut counts) = (&rule.body, vec![0; (arity + rule.existentials) as usize]);
    let in_cells = body.cells.iter().flat_map(|cell| cell.fields.iter().chain([&cell.source]));
    let compared = body.equalities.iter().chain(&body.disequalities).flat_map(|(left, right)| [left, right]);
    let terms = in_cells.chain(compared).chain(body.calls.iter().flat_map(|call| &call.arguments));
    terms.filter_map(Term::as_variable).for_each(|variable| counts[variable.0 as usize] += 1);
    counts
}
