//! The ways to a right side: as [`derive`](mod@crate::summaries::types::derive), but all of them, with their integers.

use super::fuse::{Fusion, Offer};
use super::observers::{SlottedObservers, Target};
use super::way::{Fresh, Part, Tag, Way};
use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::Term;
use crate::logic::body::{Body, slots_of};
use crate::logic::constraint::Constraint;
use crate::summaries::types::cost::steps;
use crate::summaries::types::derive::{Assumptions, Wanted};
use crate::summaries::types::observer::ObserverCall;
use crate::summaries::types::place::Place;
use crate::summaries::types::state::{Obligation, TypedState};
use std::rc::Rc;

/// Is shown each way, with what it assumes of aliasing, and says whether it has seen enough.
pub(super) type Visit<'v> = &'v mut dyn FnMut(Way, &[Obligation]) -> Budgeted<bool>;

pub(super) fn matches(
    observers: &SlottedObservers,
    fusion: &Fusion,
    (body, aliasing): (&Body, &Constraint),
    outside: &[(Term, usize)],
    visit: Visit,
    budget: &Budget,
) -> Budgeted<()> {
    let is_empty = |offers: &Vec<Offer>| offers.iter().any(|offer| offer.tagged.heads.is_empty());
    for target in &observers.targets {
        if !target.allows_more && fusion.offers.iter().any(Vec::is_empty) {
            continue;
        }
        let state = TypedState { chunks: &[], constraint: aliasing, outside };
        let mut matching = Matching {
            observers,
            target,
            offers: &fusion.offers,
            cells: body.heap.cells.len(),
            is_used: fusion.offers.iter().map(is_empty).collect(),
            subgoals: Vec::new(),
            spare_trees: Vec::new(),
            assumptions: Assumptions::new(state, Wanted::Any, target.placeholders),
            parts: vec![target.part.clone()],
            links: Vec::new(),
            fresh: fusion.fresh,
            visit,
            budget,
        };
        if matching.start(aliasing)? {
            break;
        }
    }
    Ok(())
}

/// A method that returns `Budgeted<bool>` takes one step and then finishes in every way. It says whether the
/// visitor has seen enough. If not, the fields are as they were.
struct Matching<'a, 'v> {
    observers: &'a SlottedObservers,
    target: &'a Target,
    /// By atom of the left side.
    offers: &'a [Vec<Offer>],
    /// How many of those atoms are cells.
    cells: usize,
    is_used: Vec<bool>,
    subgoals: Vec<Subgoal>,
    spare_trees: Vec<Tree<'a>>,
    assumptions: Assumptions<'a>,
    parts: Vec<Rc<Part>>,
    links: Vec<(Tag, Tag)>,
    fresh: Fresh,
    visit: Visit<'v>,
    budget: &'a Budget,
}

struct Subgoal {
    call: ObserverCall,
    /// In part 0 for the target's own calls, which alone may be empty.
    tag: Tag,
}

/// A tree of an offer whose places are numbered from `offset` on.
#[derive(Clone, Copy)]
struct Tree<'a> {
    offer: &'a Offer,
    position: usize,
    offset: u32,
    part: u32,
}

impl<'a> Matching<'a, '_> {
    fn start(&mut self, aliasing: &Constraint) -> Budgeted<bool> {
        let class = |place: Place| place.as_name().map_or(place, |name| Place::name(aliasing.find(name)));
        let calls = self.target.calls.iter().zip(0..);
        self.subgoals.extend(
            calls.map(|(call, position)| Subgoal { call: call.map(class), tag: Tag { part: 0, position } }),
        );
        let (target, assumptions) = (self.target, &mut self.assumptions);
        Ok(target.equalities.iter().all(|&(left, right)| assumptions.unify(class(left), class(right)))
            && target
                .disequalities
                .iter()
                .all(|&(left, right)| assumptions.distinguish(class(left), class(right)))
            && self.finish()?)
    }

    fn finish(&mut self) -> Budgeted<bool> {
        self.budget.spend(steps::SUBGOAL)?;
        if self.subgoals.is_empty() {
            let is_used_up = self.spare_trees.is_empty() && !self.is_used.contains(&false);
            if !(is_used_up || self.target.allows_more) {
                return Ok(false);
            }
            let way = Way { parts: self.parts[..].into(), links: self.links.clone(), result: Vec::new() };
            return (self.visit)(way, &self.assumptions.obligations);
        }
        let is_rooted =
            |subgoal: &Subgoal| self.root(&subgoal.call).is_some_and(|root| !root.is_placeholder());
        let position = self.subgoals.iter().rposition(is_rooted).unwrap_or(0);
        let subgoal = self.subgoals.remove(position);
        let is_over = deeper(|| -> Budgeted<bool> {
            Ok(self.by_spare_tree(&subgoal)?
                || self.by_unused_atom(&subgoal)?
                || subgoal.tag.part == 0 && self.by_empty_rule(&subgoal)?)
        })?;
        self.subgoals.insert(position.min(self.subgoals.len()), subgoal);
        Ok(is_over)
    }

    fn root(&self, call: &ObserverCall) -> Option<Place> {
        Some(self.assumptions.resolve(self.observers.shapes.root_of(call)?))
    }

    fn by_empty_rule(&mut self, subgoal: &Subgoal) -> Budgeted<bool> {
        let (id, observers) = (subgoal.call.predicate, self.observers);
        let integers = &observers.integers[id.index()];
        for (rule, constraint) in observers.shapes.get(id).empty_rules.iter().zip(&integers.empty_rules) {
            let (start, fresh, assumptions) =
                (self.assumptions.savepoint(), self.fresh, &mut self.assumptions);
            let offset = assumptions.add_places(rule.head.len() as u32, None);
            let mut disequalities = rule.disequalities.iter();
            if assumptions.unify_all(&rule.head, offset, &subgoal.call.arguments)
                && disequalities
                    .all(|(left, right)| assumptions.distinguish(left.shifted(offset), right.shifted(offset)))
                && assumptions.wake(start)
            {
                let part = Part::new(
                    constraint,
                    &[slots_of(0..integers.count)],
                    self.fresh.for_all(integers.count, 0),
                );
                self.links.push((subgoal.tag, Tag { part: self.parts.len() as u32, position: 0 }));
                self.parts.push(Rc::new(part));
                if self.finish()? {
                    return Ok(true);
                }
                self.parts.pop();
                self.links.pop();
            }
            self.fresh = fresh;
            self.assumptions.undo(start);
        }
        Ok(false)
    }

    fn by_spare_tree(&mut self, subgoal: &Subgoal) -> Budgeted<bool> {
        for position in 0..self.spare_trees.len() {
            let (tree, start) = (self.spare_trees[position], self.assumptions.savepoint());
            if self.unify_head(tree, subgoal)? && self.assumptions.wake(start) {
                self.spare_trees.remove(position);
                if self.fill_holes(tree, subgoal)? {
                    return Ok(true);
                }
                self.spare_trees.insert(position, tree);
            }
            self.assumptions.undo(start);
        }
        Ok(false)
    }

    fn by_unused_atom(&mut self, subgoal: &Subgoal) -> Budgeted<bool> {
        let root = self.root(&subgoal.call).filter(|root| !root.is_placeholder());
        if root.is_some_and(Place::is_unnamed) {
            return Ok(false);
        }
        for (atom, offers) in self.offers.iter().enumerate() {
            if std::mem::replace(&mut self.is_used[atom], true) {
                continue;
            }
            self.budget.spend(offers.len())?;
            for offer in offers.iter().filter(|offer| !offer.tagged.forest.needs_equality()) {
                let forest = &offer.tagged.forest;
                for tree in forest.trees_of(subgoal.call.predicate) {
                    let may_fit =
                        root.is_none() || root == self.observers.shapes.root_of(&forest.heads[tree]);
                    if may_fit && self.by_new_forest(atom.checked_sub(self.cells), offer, tree, subgoal)? {
                        return Ok(true);
                    }
                }
            }
            self.is_used[atom] = false;
        }
        Ok(false)
    }

    /// Serves the subgoal by the tree at `position`. The other trees become spare.
    fn by_new_forest(
        &mut self,
        call: Option<usize>,
        offer: &'a Offer,
        position: usize,
        subgoal: &Subgoal,
    ) -> Budgeted<bool> {
        let (forest, start, spare) =
            (&offer.tagged.forest, self.assumptions.savepoint(), self.spare_trees.len());
        let (offset, part) = (self.assumptions.add_places(forest.width, call), self.parts.len() as u32);
        let tree = |position: usize| Tree { offer, position, offset, part };
        let mut conditions =
            forest.conditions.iter().map(|condition| condition.map(|place| place.shifted(offset)));
        if self.unify_head(tree(position), subgoal)?
            && conditions.all(|condition| self.assumptions.assume(condition, call))
            && self.assumptions.wake(start)
        {
            self.parts.push(offer.part.clone());
            self.spare_trees.extend((0..forest.heads.len()).filter(|&other| other != position).map(tree));
            if self.fill_holes(tree(position), subgoal)? {
                return Ok(true);
            }
            self.spare_trees.truncate(spare);
            self.parts.pop();
        }
        self.assumptions.undo(start);
        Ok(false)
    }

    fn fill_holes(&mut self, tree: Tree, served: &Subgoal) -> Budgeted<bool> {
        let (tagged, subgoals) = (&tree.offer.tagged, self.subgoals.len());
        let in_way = |tag: Tag| Tag { part: tree.part, ..tag };
        for ((owner, hole), &tag) in tagged.forest.holes.iter().zip(&tagged.holes) {
            if *owner == tree.position {
                self.subgoals
                    .push(Subgoal { call: hole.map(|place| place.shifted(tree.offset)), tag: in_way(tag) });
            }
        }
        self.links.push((served.tag, in_way(tagged.heads[tree.position])));
        let is_over = self.finish()?;
        self.links.pop();
        self.subgoals.truncate(subgoals);
        Ok(is_over)
    }

    fn unify_head(&mut self, tree: Tree, subgoal: &Subgoal) -> Budgeted<bool> {
        self.budget.spend(steps::TREE_MATCH)?;
        let head = &tree.offer.tagged.forest.heads[tree.position];
        Ok(head.predicate == subgoal.call.predicate
            && self.assumptions.unify_all(&head.arguments, tree.offset, &subgoal.call.arguments))
    }
}
