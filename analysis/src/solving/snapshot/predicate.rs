//! A predicate, and what is known of it.

use std::sync::Arc;
use std::time::Duration;

use sid_solver::api::{Shape, Summary};
use sid_syntax::{Format, TextRange};
use smol_str::{SmolStr, format_smolstr};

use super::PlacedItem;
use crate::basics::comments;
use crate::basics::file_id::FileId;
use crate::basics::fingerprint::Fingerprint;
use crate::basics::wording::with_sort;
use crate::items::hir::{Disjunct, Role};
use crate::names::resolution::{DefinitionIndex, Place};
use crate::names::vocabulary::Vocabulary;
use crate::solving::job::Job;
use crate::solving::snapshot::Snapshot;
use crate::solving::solutions::Stopped;

/// A predicate that reaches a malformed rule has no shape, no summary and no job.
#[derive(Clone, Copy)]
pub struct Predicate<'a> {
    pub(super) snapshot: &'a Snapshot,
    pub(super) index: DefinitionIndex,
}

impl<'a> Predicate<'a> {
    pub fn name(self) -> &'a str {
        &self.snapshot.resolution().definitions[self.index].name
    }

    pub fn arity(self) -> u32 {
        self.snapshot.resolution().definitions[self.index].arity
    }

    pub fn file(self) -> FileId {
        self.first_rule().file()
    }

    /// In its first rule.
    pub fn name_range(self) -> TextRange {
        let first = self.first_rule();
        first.rule().map_or(first.range(), |rule| first.absolute(rule.name_range))
    }

    /// The comments directly above its first rule, without their marks.
    pub fn documentation(self) -> Option<String> {
        let first = self.first_rule();
        let source = first.source();
        let mut before = &source.text()[..first.range().start().into()];
        if source.format() == Format::Defs {
            before = before.trim_end().strip_suffix('{')?.trim_end().strip_suffix(self.name())?;
        }
        comments::documentation(before, source.format())
    }

    /// From its first rule with a list; else `x1`, `x2` and so on.
    pub fn parameter_names(self) -> Vec<SmolStr> {
        let listed = self.rules().find(|item| {
            item.rule().is_some_and(|rule| rule.parameters.is_some() && rule.arity == self.arity())
        });
        self.parameter_names_in(listed.unwrap_or(self.first_rule()))
    }

    /// Whether the parameter at this position, from 0, is declared or inferred to be an integer.
    pub fn is_integer(self, position: u32) -> bool {
        self.snapshot.resolution().definitions[self.index].integers.contains(&position)
    }

    /// Each parameter as it would be declared, such as `n: int`.
    pub(crate) fn sorted_parameters(self) -> Vec<SmolStr> {
        (0..)
            .zip(self.parameter_names())
            .map(|(position, name)| with_sort(&name, self.is_integer(position)))
            .collect()
    }

    /// The names of its parameters, and of the kinds of cell.
    pub fn vocabulary(self) -> Vocabulary {
        self.snapshot.program().names_of(self.parameter_names(), &Default::default())
    }

    pub fn shape(self) -> Option<&'a Shape> {
        let place = self.place()?;
        self.snapshot.analysis.components[place.component].shapes.get(place.position)
    }

    /// Whether it is satisfiable and established; `None` also until its job has run to its end.
    pub fn conditions(self) -> Option<Summary> {
        self.snapshot
            .solutions
            .summaries
            .read()
            .value(self.key()?)?
            .members
            .get(self.place()?.position)
            .cloned()
    }

    pub fn job(self) -> Option<Job> {
        Some(Job::conditions(&self.snapshot.analysis, &self.snapshot.solutions, self.place()?.component))
    }

    fn place(self) -> Option<Place> {
        self.snapshot.resolution().places[self.index].ok()
    }

    /// That of its component.
    pub(super) fn key(self) -> Option<Fingerprint> {
        Some(self.snapshot.analysis.keys.components[self.place()?.component])
    }

    /// This predicate as `PredicateId(0)` and all that it reaches. The variables named are its parameters.
    pub(crate) fn closure(self) -> Option<(Vec<sid_solver::api::Predicate>, Vocabulary)> {
        let program = self.snapshot.program();
        let (predicates, reached) = program.closure(self.index)?;
        Some((predicates, program.names_of(self.parameter_names(), &reached)))
    }

    pub(crate) fn rules(self) -> impl Iterator<Item = PlacedItem<'a>> {
        let rules = &self.snapshot.resolution().definitions[self.index].rules;
        rules.iter().map(move |&index| PlacedItem { snapshot: self.snapshot, index })
    }

    /// The rules as the solver counts them.
    pub(crate) fn solver_rules(self) -> impl Iterator<Item = (PlacedItem<'a>, &'a Disjunct)> {
        self.rules().flat_map(|item| {
            item.item()
                .rule()
                .into_iter()
                .flat_map(|rule| &rule.disjuncts)
                .map(move |disjunct| (item, disjunct))
        })
    }

    /// The names of the variables of one of `solver_rules`, as the solver numbers them.
    pub(crate) fn rule_names(self, item: PlacedItem, disjunct: &Disjunct) -> Vocabulary {
        let parameters = self.parameter_names_in(item).into_iter().map(Some);
        let existentials = disjunct.existentials.iter().map(|&variable| item.variable(variable).own_name());
        let omitted = std::iter::repeat_n(None, item.omitted_fields(&disjunct.heap.cells));
        self.snapshot.program().names_of(parameters.chain(existentials).chain(omitted), &Default::default())
    }

    /// Why its summary was not found within `limit`.
    pub(crate) fn stop(self, limit: Duration) -> Option<Stopped> {
        self.snapshot.solutions.summaries.read().stop(self.key()?, limit)
    }

    fn first_rule(self) -> PlacedItem<'a> {
        PlacedItem {
            snapshot: self.snapshot,
            index: self.snapshot.resolution().definitions[self.index].rules[0],
        }
    }

    fn parameter_names_in(self, rule: PlacedItem) -> Vec<SmolStr> {
        let mut names: Vec<SmolStr> = (1..=self.arity()).map(|number| format_smolstr!("x{number}")).collect();
        for variable in &rule.variables {
            if let Role::Parameter(position) = variable.role
                && let Some(name) = names.get_mut(position as usize)
            {
                *name = variable.name.clone();
            }
        }
        names
    }
}

impl PartialEq for Predicate<'_> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.snapshot.analysis, &other.snapshot.analysis) && self.index == other.index
    }
}

impl<'a> PlacedItem<'a> {
    /// The predicate that `calls[site]` names.
    pub(crate) fn callee(self, site: usize) -> Option<Predicate<'a>> {
        let index = (*self.snapshot.resolution().callees(self.index).get(site)?)?;
        Some(Predicate { snapshot: self.snapshot, index })
    }

    /// The predicate that a rule belongs to.
    pub(crate) fn predicate(self) -> Option<Predicate<'a>> {
        let index = self.snapshot.resolution().entries[self.index].definition?;
        Some(Predicate { snapshot: self.snapshot, index })
    }
}
