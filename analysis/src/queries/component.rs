//! Mutually recursive predicates as the solver takes them, with their progress and connectivity.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use sid_solver::api::{Predicate, PredicateId, ProgressFaultKind, Shape, Variable};

use crate::basics::fingerprint::Fingerprint;
use crate::names::program::solver_predicate;
use crate::names::resolution::{ComponentIndex, DefinitionIndex};
use crate::queries::keys::Meanings;

/// All that the shapes of a component depend on. Its key stands for the rest.
#[derive(Clone, Debug)]
pub(crate) struct ComponentRules {
    pub key: Fingerprint,
    /// Calls number the members, and then the callees.
    predicates: Arc<[Predicate]>,
    callee_shapes: Vec<Shape>,
    /// By member, and by rule as the solver counts them.
    origins: Vec<Vec<RuleOrigin>>,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Component {
    pub predicates: Arc<[Predicate]>,
    /// By member.
    pub shapes: Vec<Shape>,
    /// Those of the shapes, traced back to the rules as they are written.
    pub breaches: Vec<(RuleOrigin, Breach)>,
}

/// A rule as it is written, by position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RuleOrigin {
    pub member: usize,
    pub rule: usize,
    pub disjunct: usize,
}

/// A rule's failure to make progress, or to be connected.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Breach {
    pub kind: BreachKind,
    /// Whether the solver's own rewriting mends it.
    pub is_repaired: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum BreachKind {
    Progress { kind: ProgressFaultKind, root: Option<Variable> },
    Connectivity { call: usize, callee_root: Option<Variable> },
}

impl ComponentRules {
    /// `earlier` holds the components before this one, and so its callees.
    pub(crate) fn new(
        meanings: Meanings,
        index: ComponentIndex,
        key: Fingerprint,
        earlier: &[Arc<Component>],
    ) -> ComponentRules {
        let resolution = meanings.resolution;
        let outline = &resolution.components[index];
        let numbers: FxHashMap<DefinitionIndex, u32> =
            outline.members.iter().chain(&outline.callees).copied().zip(0..).collect();
        let predicate = |&member| {
            solver_predicate(
                resolution,
                member,
                |item| meanings.item(item),
                |callee| PredicateId(numbers[&callee]),
            )
        };
        let origins = outline.members.iter().enumerate().map(|(member, &definition)| {
            let rules = resolution.definitions[definition].rules.iter().enumerate();
            let origins = rules.flat_map(|(rule, &item)| {
                let count = meanings.item(item).rule().map_or(0, |rule| rule.disjuncts.len());
                (0..count).map(move |disjunct| RuleOrigin { member, rule, disjunct })
            });
            origins.collect()
        });
        let callees = outline.callees.iter().flat_map(|&callee| resolution.places[callee]);
        ComponentRules {
            key,
            predicates: outline.members.iter().map(predicate).collect(),
            callee_shapes: callees
                .map(|place| earlier[place.component].shapes[place.position].clone())
                .collect(),
            origins: origins.collect(),
        }
    }
}

impl PartialEq for ComponentRules {
    fn eq(&self, other: &ComponentRules) -> bool {
        self.key == other.key
    }
}

impl Eq for ComponentRules {}

impl Hash for ComponentRules {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key.hash(state);
    }
}

impl Component {
    pub(crate) fn new(rules: &ComponentRules) -> Component {
        let shapes = sid_solver::api::shapes(&rules.predicates, &Vec::from_iter(&rules.callee_shapes));
        let root_of = |callee: PredicateId| {
            let number = callee.0 as usize;
            shapes.get(number).unwrap_or_else(|| &rules.callee_shapes[number - shapes.len()]).root
        };
        let mut breaches = Vec::new();
        for ((shape, predicate), origins) in shapes.iter().zip(rules.predicates.iter()).zip(&rules.origins) {
            for fault in &shape.progress_faults {
                let kind = BreachKind::Progress { kind: fault.kind, root: shape.root };
                breaches.push((origins[fault.rule], Breach { kind, is_repaired: fault.repaired }));
            }
            for fault in &shape.connectivity_faults {
                let callee_root = root_of(predicate.rules[fault.rule].body.calls[fault.call].predicate);
                let kind = BreachKind::Connectivity { call: fault.call, callee_root };
                breaches.push((origins[fault.rule], Breach { kind, is_repaired: fault.repaired }));
            }
        }
        Component { predicates: rules.predicates.clone(), shapes, breaches }
    }
}
