//! Writes a predicate's types as formulas.

use crate::budget::{Budget, Interrupted, Work};
use crate::constraint::Constraint;
use crate::formula::Disjunct;
use crate::heap::{OrderedMap, variables};
use crate::logic::{Call, Formula, PointsTo, Predicate, PredicateId, SymbolicHeap, Term, Variable};
use crate::model::{Aliasing, Model, Value};
use crate::partition::partitions;
use crate::types::{
    Atom, Condition, Engine, Forest, Meaning, Pick, Piece, Place, Precision, Requests, TypeSource,
};
use crate::validate::are_well_formed;

/// The types of a predicate under one aliasing constraint of its parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeGroup {
    pub aliasing: Aliasing,
    pub types: Vec<ShownType>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ShownType {
    pub allocated: Vec<Variable>,
    /// The heap is the `*` of its chunks, and each chunk satisfies all of its forests.
    pub chunks: Vec<Vec<ShownForest>>,
    /// A smallest heap of this type.
    pub example: Option<Model>,
}

/// `exists existentials. forall universals. formula`, a `Star` of calls, cells and wands. What a forest
/// asks of its universals stands on the left of a wand around it all.
/// The quantified variables are numbered from the predicate's arity on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ShownForest {
    pub existentials: Vec<Variable>,
    pub universals: Vec<Variable>,
    pub formula: Formula,
}

/// Six parameters and `nil` have 877 aliasing constraints, which is more than anyone reads.
const MOST_PARAMETERS: u32 = 5;

/// The types of `predicate`, as observed by itself and by what it calls. Past 5 parameters, only under the
/// aliasing constraints that its rules force.
pub fn list_types(
    predicates: &[Predicate],
    predicate: PredicateId,
    types: &dyn TypeSource,
    budget: &Budget,
) -> Result<Vec<TypeGroup>, Interrupted> {
    let Some(arity) =
        predicates.get(predicate.index()).filter(|_| are_well_formed(predicates)).map(|found| found.arity)
    else {
        return Ok(Vec::new());
    };
    let call = Call { predicate, arguments: variables(arity).collect() };
    let (goal, requests) = (Disjunct::of_heap(SymbolicHeap::of_call(call.clone())), Requests::new(types));
    let engine =
        Engine::new(predicates, &[&goal], Precision { only_weakest: false, slack: 0 }, &requests, budget)?;
    let mut lister = Lister { engine, call, found: OrderedMap::default() };
    let picks = lister.engine.picks(&lister.call)?;
    let stacks = if arity <= MOST_PARAMETERS { partitions(arity) } else { forced_stacks(&picks, arity) };
    let mut groups = Vec::new();
    for stack in stacks {
        let aliasing = Aliasing::of_stack(&stack);
        let mut constraint = Constraint::new(arity);
        for (class, &member) in
            aliasing.0.iter().flat_map(|class| class.iter().map(move |member| (class, member)))
        {
            constraint.equate(class[0], member);
        }
        let checkpoint = constraint.checkpoint();
        for pick in &picks {
            budget.spend(4)?;
            if pick.equalities().all(|(left, right)| constraint.find(left) == constraint.find(right))
                && pick.apply(&mut constraint)
            {
                lister.add(pick, 0, &mut constraint)?;
            }
            constraint.rollback(checkpoint);
        }
        let types: Vec<ShownType> = lister.found.drain(..).map(|(_, shown)| shown).collect();
        groups.extend((!types.is_empty()).then_some(TypeGroup { aliasing, types }));
    }
    Ok(groups)
}

fn forced_stacks(picks: &[Pick], arity: u32) -> Vec<Vec<Value>> {
    use itertools::Itertools;
    let stack = |pick: &Pick| {
        let mut constraint = Constraint::new(arity);
        pick.apply(&mut constraint);
        variables(arity).map(|parameter| Value::of_term(constraint.find(parameter))).collect()
    };
    picks.iter().map(stack).unique().collect()
}

struct Lister<'a> {
    engine: Engine<'a>,
    call: Call,
    /// Under the current aliasing constraint, by the text of their chunks.
    found: OrderedMap<Vec<Vec<Formula>>, ShownType>,
}

impl Lister<'_> {
    /// Adds a type, and those in which parameters from `first_mark` on point into its heap.
    fn add(&mut self, pick: &Pick, first_mark: usize, constraint: &mut Constraint) -> Work<()> {
        let arity = constraint.variables();
        let mut pieces = Vec::new();
        self.engine.add_pieces(pick, 0, constraint, &mut pieces)?;
        let chunks: Vec<Vec<ShownForest>> = pieces.iter().map(|&piece| self.forests(piece, arity)).collect();
        let key = chunks
            .iter()
            .map(|forests| forests.iter().map(|forest| forest.formula.clone()).collect())
            .collect();
        self.found.entry(key).or_insert_with(|| ShownType {
            allocated: (0..arity)
                .filter(|&number| constraint.is_allocated(Term::variable(number)))
                .map(Variable)
                .collect(),
            chunks,
            example: Pick::model([], std::iter::once(pick), constraint).ok().map(|model| model.tidied(arity)),
        });
        let checkpoint = constraint.checkpoint();
        for name in variables(arity).skip(first_mark).filter(|_| arity <= MOST_PARAMETERS) {
            if constraint.find(name) != name || constraint.is_allocated(name) {
                continue;
            }
            for refined in self.engine.refinements(&self.call, pick, name, constraint)? {
                if refined.apply_refinement(name, constraint) {
                    self.add(&refined, name.slot(), constraint)?;
                }
                constraint.rollback(checkpoint);
            }
        }
        Ok(())
    }

    /// The aliasing is complete, so a forest that asks for an equality does not apply.
    fn forests(&self, piece: Piece, arity: u32) -> Vec<ShownForest> {
        let applies = |forest: &&Forest| {
            !forest.conditions.iter().any(|condition| matches!(condition, Condition::Equal(..)))
        };
        let shown = self
            .engine
            .forests(piece)
            .filter(applies)
            .map(|forest| Writer::write(forest, arity, &self.engine));
        let mut shown: Vec<ShownForest> = shown.collect();
        shown.sort_by_cached_key(|forest| (forest.universals.len(), format!("{:?}", forest.formula)));
        shown.dedup();
        shown
    }
}

struct Writer<'a> {
    engine: &'a Engine<'a>,
    next_variable: u32,
}

impl<'a> Writer<'a> {
    fn write(forest: &Forest, arity: u32, engine: &'a Engine<'a>) -> ShownForest {
        let variable = |place: Place| Variable(arity + place.number() as u32);
        let term = |place: Place| place.as_name().unwrap_or_else(|| Term::Variable(variable(place)));
        let mut writer = Writer { engine, next_variable: arity + forest.width };
        let mut trees = Vec::new();
        for (position, root) in forest.roots.iter().enumerate() {
            let holes = forest.holes.iter().filter(|(tree, _)| *tree == position);
            let holes = holes.map(|(_, hole)| writer.atom(hole, &term)).collect();
            trees.push(wand(holes, writer.atom(root, &term)));
        }
        let demands = forest.conditions.iter().filter_map(|condition| match *condition {
            Condition::Unequal(left, right) if left.is_placeholder() || right.is_placeholder() => {
                Some(Formula::Unequal(term(left), term(right)))
            }
            _ => None,
        });
        let atoms = || forest.roots.iter().chain(forest.holes.iter().map(|(_, hole)| hole));
        let bound = |is_of_kind: fn(Place) -> bool| {
            let places =
                atoms().flat_map(|atom| atom.arguments.iter().copied()).filter(|&place| is_of_kind(place));
            places.map(variable).collect::<std::collections::BTreeSet<_>>().into_iter().collect()
        };
        let formula = wand(demands.collect(), star(trees));
        ShownForest {
            existentials: bound(Place::is_unnamed),
            universals: bound(Place::is_placeholder),
            formula,
        }
    }

    /// The user has no name for a part of a rule, so its body stands in its place.
    fn atom(&mut self, atom: &Atom, term: &dyn Fn(Place) -> Term) -> Formula {
        let arguments: Vec<Term> = atom.arguments.iter().map(|&place| term(place)).collect();
        let rule = match *self.engine.meaning(atom.predicate) {
            Meaning::Predicate(predicate) => return Formula::Call(Call { predicate, arguments }),
            Meaning::Cell(..) | Meaning::Part(_) => &self.engine.observers().rules(atom.predicate)[0],
        };
        // The head of such a rule is its first placeholders, in order.
        let locals: Vec<Variable> =
            (self.next_variable..).take(rule.placeholders as usize - arguments.len()).map(Variable).collect();
        self.next_variable += locals.len() as u32;
        let terms: Vec<Term> =
            arguments.into_iter().chain(locals.iter().copied().map(Term::Variable)).collect();
        let inner = |place: Place| place.as_name().unwrap_or_else(|| terms[place.number()]);
        let fields = rule.cell[1..].iter().map(|&place| inner(place)).collect();
        let cell = Formula::PointsTo(PointsTo { source: inner(rule.cell[0]), fields, record: rule.record });
        let calls = rule.calls.iter().map(|call| crate::budget::deeper(|| self.atom(call, &inner)));
        let body = star(std::iter::once(cell).chain(calls).collect());
        if locals.is_empty() { body } else { Formula::Exists(locals, Box::new(body)) }
    }
}

fn star(mut parts: Vec<Formula>) -> Formula {
    if parts.len() == 1 { parts.remove(0) } else { Formula::Star(parts) }
}

fn wand(given: Vec<Formula>, whole: Formula) -> Formula {
    if given.is_empty() { whole } else { Formula::Wand(Box::new(star(given)), Box::new(whole)) }
}
