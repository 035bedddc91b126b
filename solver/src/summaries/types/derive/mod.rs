//! Derivability (Definition 7.29), top-down: whether a target follows from one forest of every chunk by modus
//! ponens.
//!
//! The paper closes a type under derivability and then looks for the target. This starts from the target. Each
//! call in it is a subgoal, a tree with that head serves it, and the tree's holes are further subgoals. The
//! search backtracks, and succeeds when no subgoal, no chunk and no tree is left.

mod assumptions;

use super::chunk::Interned;
use super::condition::Condition;
use super::cost::steps;
use super::forest::Forest;
use super::observer::{ObserverCall, Observers};
use super::place::Place;
use super::state::{Obligation, StateChunk, TypedState};
use super::store::Store;
use super::target::{Conjunction, Target};
use crate::limits::{Budget, Budgeted, deeper};
pub(super) use assumptions::Assumptions;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// Whether a target can be derived from a state.
pub(crate) enum Derivability {
    /// It stays derivable under all further aliasing that keeps the obligations.
    Derivable { obligations: Vec<Obligation> },
    /// If [`Wanted::Blockers`] asked: no aliasing among names that keeps the blockers makes it derivable.
    Underivable { blockers: Vec<Obligation> },
}

/// What to look for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    /// Any derivation.
    Any,
    /// A derivation with no obligation.
    Closed,
    /// Any derivation, or else the obligations that block one.
    Blockers,
}

pub(super) fn derive(
    target: &Target,
    state: TypedState,
    wanted: Wanted,
    store: &mut Store,
) -> Budgeted<Derivability> {
    let Store { observers, interned, budget, completeness, .. } = store;
    budget.spend(steps::starting_derivation(state.chunks.len() + target.body.calls.len()))?;
    if state.chunks.iter().any(|chunk| interned.chunk(chunk.id).forests.is_empty()) {
        return Ok(Derivability::Underivable { blockers: Vec::new() });
    }
    let mut deriver = Deriver {
        observers,
        interned,
        budget,
        agenda: Agenda { target, subgoals: Vec::new(), choices: Vec::new() },
        supply: Supply::new(state.chunks, interned),
        assumptions: Assumptions::new(state, wanted, target.placeholders),
        blockers: Vec::new(),
    };
    let is_derived = deriver.take_on(&target.body)?;
    completeness.absorb(deriver.assumptions.completeness);
    if is_derived {
        debug_assert!(deriver.supply.is_used.iter().all(|&is_used| is_used), "a chunk is left over");
        debug_assert!(wanted != Wanted::Closed || deriver.assumptions.obligations.is_empty());
        Ok(Derivability::Derivable { obligations: deriver.assumptions.obligations })
    } else {
        debug_assert!(deriver.supply.unused == state.chunks.len(), "backtracking kept a chunk");
        Ok(Derivability::Underivable { blockers: deriver.blockers })
    }
}

/// What is left to derive.
struct Agenda<'a> {
    target: &'a Target,
    subgoals: Vec<Subgoal>,
    /// The target's choices that are still to be made, once no subgoal is left.
    choices: Vec<usize>,
}

struct Subgoal {
    call: ObserverCall,
    /// Only the target's own calls may; normalisation has seen to those in rules.
    may_be_empty: bool,
}

/// What is left to derive it from.
struct Supply<'a> {
    chunks: &'a [StateChunk],
    /// The position of the chunk that allocates each name.
    owners: FxHashMap<Place, usize>,
    /// By chunk: whether one of its forests is in use.
    is_used: Vec<bool>,
    unused: usize,
    /// Trees of the forests in use that no subgoal has taken yet.
    spare_trees: Vec<TreeInUse<'a>>,
}

impl<'a> Supply<'a> {
    fn new(chunks: &'a [StateChunk], interned: &Interned) -> Supply<'a> {
        let mut owners = FxHashMap::default();
        for (position, chunk) in chunks.iter().enumerate() {
            owners
                .extend(interned.chunk(chunk.id).allocated.iter().map(|&name| (Place::name(name), position)));
        }
        let is_used = vec![false; chunks.len()];
        Supply { chunks, owners, is_used, unused: chunks.len(), spare_trees: Vec::new() }
    }

    fn is_used_up(&self) -> bool {
        self.unused == 0 && self.spare_trees.is_empty()
    }
}

/// A tree of a forest whose places are numbered from `offset` on.
#[derive(Clone, Copy)]
struct TreeInUse<'a> {
    forest: &'a Forest,
    position: usize,
    offset: u32,
}

/// Each method that returns `Budgeted<bool>` takes one step and then finishes the derivation. After `true`
/// the fields describe that derivation; after `false` they are as they were.
struct Deriver<'a> {
    observers: &'a Observers,
    interned: &'a Interned,
    budget: &'a Budget,
    agenda: Agenda<'a>,
    supply: Supply<'a>,
    assumptions: Assumptions<'a>,
    /// For each step that failed only because two names differ, that they do.
    blockers: Vec<Obligation>,
}

impl<'a> Deriver<'a> {
    fn finish(&mut self) -> Budgeted<bool> {
        self.budget.spend(steps::SUBGOAL)?;
        if let Some(clash) = self.assumptions.take_clash() {
            self.blockers.push(clash);
            return Ok(false);
        }
        let Some(position) = self.next_subgoal() else { return self.choose() };
        let subgoal = self.agenda.subgoals.remove(position);
        let is_derived = deeper(|| -> Budgeted<bool> {
            Ok(self.by_spare_tree(&subgoal.call)?
                || self.by_unused_chunk(&subgoal.call)?
                || subgoal.may_be_empty && self.by_empty_rule(&subgoal.call)?)
        })?;
        if !is_derived {
            self.agenda.subgoals.insert(position, subgoal);
        }
        Ok(is_derived)
    }

    /// Adds the parts of `conjunction` to the agenda.
    fn take_on(&mut self, conjunction: &Conjunction) -> Budgeted<bool> {
        let (agenda, assumptions) = (&mut self.agenda, &mut self.assumptions);
        let (start, subgoals, choices) =
            (assumptions.savepoint(), agenda.subgoals.len(), agenda.choices.len());
        let constraint = assumptions.state.constraint;
        let class = |place: Place| place.as_name().map_or(place, |name| Place::name(constraint.find(name)));
        let subgoal = |call: &ObserverCall| Subgoal { call: call.map(class), may_be_empty: true };
        agenda.subgoals.extend(conjunction.calls.iter().rev().map(subgoal));
        agenda.choices.extend(conjunction.choices.iter().rev());
        let (equalities, disequalities) = (&conjunction.equalities, &conjunction.disequalities);
        let is_derived = equalities.iter().all(|&(left, right)| assumptions.unify(class(left), class(right)))
            && disequalities.iter().all(|&(left, right)| assumptions.distinguish(class(left), class(right)))
            && assumptions.wake(start)
            && self.finish()?;
        if !is_derived {
            self.agenda.subgoals.truncate(subgoals);
            self.agenda.choices.truncate(choices);
            self.assumptions.undo(start);
        }
        Ok(is_derived)
    }

    /// Tries each case of the next choice. With no choice left, the derivation must have used everything.
    fn choose(&mut self) -> Budgeted<bool> {
        let Some(choice) = self.agenda.choices.pop() else { return Ok(self.supply.is_used_up()) };
        for case in &self.agenda.target.choices[choice] {
            self.budget.spend(steps::trying_case(case.calls.len()))?;
            if deeper(|| self.take_on(case))? {
                return Ok(true);
            }
        }
        self.agenda.choices.push(choice);
        Ok(false)
    }

    /// The latest subgoal whose root is known, since one chunk at most can serve it; else the best known.
    fn next_subgoal(&self) -> Option<usize> {
        let subgoals = &self.agenda.subgoals;
        let is_rooted = |subgoal: &Subgoal| self.known_root(&subgoal.call).is_some();
        let known = |&position: &usize| {
            let arguments =
                subgoals[position].call.arguments.iter().map(|&place| self.assumptions.resolve(place));
            arguments.filter(|&place| !place.is_placeholder() && place != Place::NIL).count()
        };
        subgoals.iter().rposition(is_rooted).or_else(|| (0..subgoals.len()).max_by_key(known))
    }

    fn known_root(&self, call: &ObserverCall) -> Option<Place> {
        let root = self.assumptions.resolve(self.observers.root_of(call)?);
        (!root.is_placeholder()).then_some(root)
    }

    fn by_empty_rule(&mut self, call: &ObserverCall) -> Budgeted<bool> {
        for rule in &self.observers.get(call.predicate).empty_rules {
            let assumptions = &mut self.assumptions;
            let start = assumptions.savepoint();
            let offset = assumptions.add_places(rule.head.len() as u32, None);
            let mut disequalities = rule.disequalities.iter();
            if assumptions.unify_all(&rule.head, offset, &call.arguments)
                && disequalities
                    .all(|(left, right)| assumptions.distinguish(left.shifted(offset), right.shifted(offset)))
                && assumptions.wake(start)
                && self.finish()?
            {
                return Ok(true);
            }
            self.assumptions.undo(start);
        }
        Ok(false)
    }

    fn by_spare_tree(&mut self, call: &ObserverCall) -> Budgeted<bool> {
        self.budget.spend(self.supply.spare_trees.len())?;
        for position in 0..self.supply.spare_trees.len() {
            let (tree, start) = (self.supply.spare_trees[position], self.assumptions.savepoint());
            if self.unify_head(tree, call) && self.assumptions.wake(start) {
                self.supply.spare_trees.remove(position);
                if self.fill_holes(tree)? {
                    return Ok(true);
                }
                self.supply.spare_trees.insert(position, tree);
            }
            self.assumptions.undo(start);
        }
        Ok(false)
    }

    fn by_unused_chunk(&mut self, call: &ObserverCall) -> Budgeted<bool> {
        for position in self.chunks_that_may_serve(call) {
            if std::mem::replace(&mut self.supply.is_used[position], true) {
                continue;
            }
            self.supply.unused -= 1;
            let chunk = self.supply.chunks[position];
            for forest in self.interned.forests_of(chunk.id) {
                self.budget.spend(steps::FOREST_SCAN)?;
                // No equality holds in the most general state, but one may show a blocker.
                if self.assumptions.wanted != Wanted::Blockers && forest.needs_equality() {
                    continue;
                }
                for tree in forest.trees_of(call.predicate) {
                    if self.by_new_forest(chunk, forest, tree, call)? {
                        return Ok(true);
                    }
                }
            }
            self.supply.unused += 1;
            self.supply.is_used[position] = false;
        }
        Ok(false)
    }

    fn chunks_that_may_serve(&self, call: &ObserverCall) -> Range<usize> {
        let all = 0..self.supply.chunks.len();
        let Some(root) = self.known_root(call) else { return all };
        match self.supply.owners.get(&root) {
            Some(&owner) => owner..owner + 1,
            // Under further aliasing, any chunk may allocate this name.
            None if self.assumptions.wanted == Wanted::Blockers && root.is_name() => all,
            None => 0..0,
        }
    }

    /// Serves `call` by the tree at `position`. The other trees of the forest become spare.
    fn by_new_forest(
        &mut self,
        chunk: StateChunk,
        forest: &'a Forest,
        position: usize,
        call: &ObserverCall,
    ) -> Budgeted<bool> {
        self.budget.spend(steps::TREE_MATCH)?;
        let (start, spare) = (self.assumptions.savepoint(), self.supply.spare_trees.len());
        let offset = self.assumptions.add_places(forest.width, chunk.call);
        let tree = |position: usize| TreeInUse { forest, position, offset };
        let shifted = |condition: &Condition| condition.map(|place| place.shifted(offset));
        if self.unify_head(tree(position), call)
            && forest
                .conditions
                .iter()
                .all(|condition| self.assumptions.assume(shifted(condition), chunk.call))
            && self.assumptions.wake(start)
        {
            self.supply
                .spare_trees
                .extend((0..forest.heads.len()).filter(|&other| other != position).map(tree));
            if self.fill_holes(tree(position))? {
                return Ok(true);
            }
            self.supply.spare_trees.truncate(spare);
        }
        self.assumptions.undo(start);
        Ok(false)
    }

    fn fill_holes(&mut self, tree: TreeInUse) -> Budgeted<bool> {
        let subgoals = self.agenda.subgoals.len();
        for (_, hole) in tree.forest.holes.iter().filter(|(owner, _)| *owner == tree.position) {
            let call = hole.map(|place| place.shifted(tree.offset));
            self.agenda.subgoals.push(Subgoal { call, may_be_empty: false });
        }
        let is_derived = self.finish()?;
        self.agenda.subgoals.truncate(subgoals);
        Ok(is_derived)
    }

    fn unify_head(&mut self, tree: TreeInUse, call: &ObserverCall) -> bool {
        let head = &tree.forest.heads[tree.position];
        head.predicate == call.predicate
            && self.assumptions.unify_all(&head.arguments, tree.offset, &call.arguments)
    }
}
