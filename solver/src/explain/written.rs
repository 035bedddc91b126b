//! Writes a forest as a formula.

use crate::logic::stated::Formula;
use crate::logic::{Call, PointsTo, Record, Term, Variable};
use crate::summaries::types::{Condition, Engine, Forest, ObserverCall, ObserverOrigin, Place};
use std::collections::BTreeSet;

/// `exists existentials. forall universals. formula`, a `Star` of calls, cells and wands. What a forest
/// asks of its universals stands on the left of a wand around it all. One that must lie outside the chunk
/// has a cell `v -> nil` on both sides of a wand.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ShownForest {
    /// Locations in the chunk that no parameter names, numbered from the predicate's arity on.
    pub existentials: Vec<Variable>,
    /// Locations that the forest leaves open, numbered likewise.
    pub universals: Vec<Variable>,
    /// What holds of the chunk.
    pub formula: Formula,
}

/// A forest in the user's predicates, but for which of its universals must lie outside the chunk.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct WrittenForest {
    existentials: Vec<Variable>,
    universals: Vec<Variable>,
    demands: Vec<Demand>,
    trees: Vec<Tree>,
}

/// `universal != other`.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Demand {
    universal: Variable,
    other: Term,
    /// Whether `other` is `nil` or a cell of the chunk.
    is_met_outside: bool,
}

/// `holes -* root`.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Tree {
    holes: Vec<Formula>,
    root: Formula,
}

impl WrittenForest {
    /// `allocated` are the names that the forest's chunk allocates.
    pub(super) fn new(forest: &Forest, allocated: &[Term], arity: u32, engine: &Engine) -> WrittenForest {
        let term = |place: Place| place.as_name().unwrap_or_else(|| Term::Variable(variable(place, arity)));
        let mut writer = Writer { engine, next_variable: arity + forest.width };
        let mut trees = Vec::new();
        for (position, root) in forest.heads.iter().enumerate() {
            let holes = forest.holes.iter().filter(|(tree, _)| *tree == position);
            let holes = holes.map(|(_, hole)| writer.atom(hole, &term)).collect();
            trees.push(Tree { holes, root: writer.atom(root, &term) });
        }
        let demands = forest.conditions.iter().filter_map(|condition| match *condition {
            Condition::Unequal(left, right) if left.max(right).is_placeholder() => {
                let (universal, other) = (variable(left.max(right), arity), term(left.min(right)));
                Some(Demand {
                    universal,
                    other,
                    is_met_outside: other == Term::Nil || allocated.contains(&other),
                })
            }
            _ => None,
        });
        let atoms = || forest.heads.iter().chain(forest.holes.iter().map(|(_, hole)| hole));
        let bound = |is_of_kind: fn(Place) -> bool| {
            let places =
                atoms().flat_map(|atom| atom.arguments.iter().copied()).filter(|&place| is_of_kind(place));
            places.map(|place| variable(place, arity)).collect::<BTreeSet<_>>().into_iter().collect()
        };
        WrittenForest {
            existentials: bound(Place::is_unnamed),
            universals: bound(Place::is_placeholder),
            demands: demands.collect(),
            trees,
        }
    }

    /// No comparison can say that a location is outside the chunk. That a cell can be added there does.
    pub(super) fn shown(&self, outside: &BTreeSet<Variable>) -> ShownForest {
        let cell = |&source: &Variable| {
            let source = Term::Variable(source);
            points_to(PointsTo { source, fields: vec![Term::Nil], record: Record::default() })
        };
        let frame = || outside.iter().map(cell);
        let framed = match &self.trees[..] {
            [Tree { holes, root }] => wand(
                holes.iter().cloned().chain(frame()).collect(),
                star(std::iter::once(root.clone()).chain(frame()).collect()),
            ),
            trees => {
                let trees = trees.iter().map(|tree| wand(tree.holes.clone(), tree.root.clone()));
                wand(frame().collect(), star(trees.chain(frame()).collect()))
            }
        };
        let open = self.demands.iter().filter(|it| !(it.is_met_outside && outside.contains(&it.universal)));
        let demands =
            open.map(|demand| Formula::Unequal(demand.other.into(), Term::Variable(demand.universal).into()));
        ShownForest {
            existentials: self.existentials.clone(),
            universals: self.universals.clone(),
            formula: wand(demands.collect(), framed),
        }
    }
}

/// Names are left out: a heap in which a parameter is a cell has another type.
pub(super) fn outside_universals(forest: &Forest, arity: u32) -> impl Iterator<Item = Variable> {
    forest.conditions.iter().filter_map(move |condition| match *condition {
        Condition::Outside(place) if place.is_placeholder() => Some(variable(place, arity)),
        _ => None,
    })
}

fn variable(place: Place, arity: u32) -> Variable {
    Variable(arity + place.number() as u32)
}

struct Writer<'a, 'e> {
    engine: &'a Engine<'e>,
    next_variable: u32,
}

impl Writer<'_, '_> {
    /// The user has no name for a part of a rule, so its body stands in its place.
    fn atom(&mut self, atom: &ObserverCall, term: &dyn Fn(Place) -> Term) -> Formula {
        let arguments: Vec<Term> = atom.arguments.iter().map(|&place| term(place)).collect();
        let rule = match *self.engine.origin(atom.predicate) {
            ObserverOrigin::Predicate(predicate) => {
                return Formula::Call((&Call { predicate, arguments }).into());
            }
            ObserverOrigin::Cell(..) | ObserverOrigin::Part(_) => {
                &self.engine.observers().rules(atom.predicate)[0]
            }
        };
        // The head of such a rule is its first placeholders, in order.
        let locals: Vec<Variable> =
            (self.next_variable..).take(rule.placeholders as usize - arguments.len()).map(Variable).collect();
        self.next_variable += locals.len() as u32;
        let terms: Vec<Term> =
            arguments.into_iter().chain(locals.iter().copied().map(Term::Variable)).collect();
        let inner = |place: Place| place.as_name().unwrap_or_else(|| terms[place.number()]);
        let fields = rule.cell[1..].iter().map(|&place| inner(place)).collect();
        let cell = points_to(PointsTo { source: inner(rule.cell[0]), fields, record: rule.record });
        let calls = rule.calls.iter().map(|call| crate::limits::deeper(|| self.atom(call, &inner)));
        let body = star(std::iter::once(cell).chain(calls).collect());
        if locals.is_empty() { body } else { Formula::Exists(locals, Box::new(body)) }
    }
}

fn points_to(cell: PointsTo) -> Formula {
    Formula::PointsTo((&cell).into())
}

fn star(mut parts: Vec<Formula>) -> Formula {
    if parts.len() == 1 { parts.remove(0) } else { Formula::Star(parts) }
}

fn wand(given: Vec<Formula>, whole: Formula) -> Formula {
    if given.is_empty() { whole } else { Formula::Wand(Box::new(star(given)), Box::new(whole)) }
}
