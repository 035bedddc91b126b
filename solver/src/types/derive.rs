//! Searches top-down for a derivation of a symbolic heap that uses one forest of every chunk.
//!
//! The chunks are read in their most general state: different names are different, and no name is an
//! unnamed location. A derivation survives any further aliasing that respects its open obligations.

use super::condition::Condition;
use super::forest::{Forest, ObserverCall, ObserverId};
use super::observers::Observers;
use super::place::Place;
use super::store::{ChunkId, Interned};
use crate::budget::{Budget, Budgeted, deeper};
use crate::constraint::Constraint;
use crate::heap::ordered;
use crate::logic::Term;
use rustc_hash::FxHashMap;

/// A symbolic heap as atoms over observers. Its existentials are placeholders.
pub(crate) struct Target {
    pub(super) body: Conjunction,
    /// Each is a disjunction.
    pub(super) choices: Vec<Vec<Conjunction>>,
    pub(super) width: u32,
}

/// Parts joined by `*`.
pub(super) struct Conjunction {
    pub(super) atoms: Vec<ObserverCall>,
    pub(super) equalities: Vec<(Place, Place)>,
    pub(super) disequalities: Vec<(Place, Place)>,
    /// By position in [`Target::choices`].
    pub(super) choices: Vec<usize>,
}

/// A chunk of the state, with the generator's call that it lies in, if any.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct StateChunk {
    pub(super) chunk: ChunkId,
    pub call: Option<usize>,
}

/// Something that is true of the most general state, but that further aliasing may make false.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Obligation {
    Apart(Term, Term),
    /// The name is no unnamed location of this call.
    Outside(Term, usize),
}

pub(super) struct State<'a> {
    pub observers: &'a Observers,
    pub interned: &'a Interned,
    pub pieces: &'a [StateChunk],
    pub constraint: &'a Constraint,
    /// Obligations that the search has already assumed.
    pub outside: &'a [(Term, usize)],
}

/// Whether a target can be derived from a state.
pub(crate) enum Derivability {
    /// It stays derivable under all further aliasing that keeps the obligations.
    Derivable { obligations: Vec<Obligation> },
    /// If [`Wanted::Reasons`] asked: no aliasing among names that keeps the reasons makes it derivable.
    Underivable { reasons: Vec<Obligation> },
}

/// A state as its type shows it.
#[derive(Clone, Copy)]
pub(crate) struct TypedState<'a> {
    pub chunks: &'a [StateChunk],
    pub constraint: &'a Constraint,
    /// Each name is assumed to be no unnamed location of the call with that number.
    pub outside: &'a [(Term, usize)],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    Any,
    /// Only a derivation with no open obligation counts.
    Closed,
    /// Any derivation, or else the reasons that there is none.
    Reasons,
}

pub(super) struct Derived {
    pub result: Derivability,
    /// Some derivation was given up for a condition on a dangling unnamed location.
    pub is_lossy: bool,
}

pub(super) fn derive(target: &Target, state: &State, wanted: Wanted, budget: &Budget) -> Budgeted<Derived> {
    budget.spend(8 + 2 * (state.pieces.len() + target.body.atoms.len()))?;
    let mut search = Search {
        target,
        state,
        wanted,
        budget,
        owners: FxHashMap::default(),
        is_used: vec![false; state.pieces.len()],
        unused: state.pieces.len(),
        bindings: vec![Binding::Open; target.width as usize],
        trail: Vec::new(),
        goals: Vec::new(),
        choices: Vec::new(),
        spare: Vec::new(),
        conditions: Vec::new(),
        obligations: Vec::new(),
        clash: None,
        reasons: Vec::new(),
        is_lossy: false,
    };
    for (position, piece) in state.pieces.iter().enumerate() {
        let chunk = state.interned.chunk(piece.chunk);
        if chunk.forests.is_empty() {
            return Ok(Derived {
                result: Derivability::Underivable { reasons: Vec::new() },
                is_lossy: false,
            });
        }
        search.owners.extend(chunk.allocated.iter().map(|&name| (Place::name(name), position)));
    }
    let is_derived = search.take_on(&target.body)?;
    let result = if is_derived {
        Derivability::Derivable { obligations: search.obligations }
    } else {
        Derivability::Underivable { reasons: search.reasons }
    };
    Ok(Derived { result, is_lossy: search.is_lossy })
}

struct Goal {
    atom: ObserverCall,
    /// Only the target's own calls may; normalisation has seen to those in rules.
    may_be_empty: bool,
}

/// By number of a placeholder or an unnamed location.
#[derive(Clone, Copy)]
enum Binding {
    Open,
    To(Place),
    /// An unnamed location of this call.
    In(Option<usize>),
}

/// A tree of a forest in use, whose places are numbered from `offset` on.
#[derive(Clone, Copy)]
struct Tree<'a> {
    forest: &'a Forest,
    position: usize,
    offset: u32,
}

#[derive(Clone, Copy)]
struct Mark {
    trail: usize,
    bindings: usize,
    conditions: usize,
    obligations: usize,
}

struct Search<'a> {
    target: &'a Target,
    state: &'a State<'a>,
    wanted: Wanted,
    budget: &'a Budget,
    /// The piece that allocates each name.
    owners: FxHashMap<Place, usize>,
    is_used: Vec<bool>,
    unused: usize,
    bindings: Vec<Binding>,
    trail: Vec<usize>,
    goals: Vec<Goal>,
    /// The target's choices that are still to be made, once no goal is left.
    choices: Vec<usize>,
    /// Trees of the forests in use that no goal has taken yet.
    spare: Vec<Tree<'a>>,
    /// Those that still wait for a placeholder, each with its call.
    conditions: Vec<(Condition, Option<usize>)>,
    obligations: Vec<Obligation>,
    /// Two names that the current step needs to be equal. The step goes on, in case it fails anyway.
    clash: Option<Obligation>,
    /// For each step that failed only by a clash, that clash.
    reasons: Vec<Obligation>,
    is_lossy: bool,
}

impl<'a> Search<'a> {
    /// On success, the state of the search is that of the derivation.
    fn run(&mut self) -> Budgeted<bool> {
        self.budget.spend(6)?;
        if let Some(clash) = self.clash.take() {
            self.reasons.push(clash);
            return Ok(false);
        }
        let Some(position) = self.next_goal() else { return self.choose() };
        let goal = self.goals.remove(position);
        let is_derived = deeper(|| -> Budgeted<bool> {
            Ok(self.by_spare_tree(&goal.atom)?
                || self.by_new_forest(&goal.atom)?
                || goal.may_be_empty && self.by_empty_rule(&goal.atom)?)
        })?;
        if !is_derived {
            self.goals.insert(position, goal);
        }
        Ok(is_derived)
    }

    /// Goes on with the parts of `conjunction` added to what is left to derive.
    fn take_on(&mut self, conjunction: &Conjunction) -> Budgeted<bool> {
        let (mark, goals, choices) = (self.mark(), self.goals.len(), self.choices.len());
        let constraint = self.state.constraint;
        let class = |place: Place| place.as_name().map_or(place, |name| Place::name(constraint.find(name)));
        let goal = |atom: &ObserverCall| Goal { atom: atom.map(class), may_be_empty: true };
        self.goals.extend(conjunction.atoms.iter().rev().map(goal));
        self.choices.extend(conjunction.choices.iter().rev());
        let is_derived =
            conjunction.equalities.iter().all(|&(left, right)| self.unify(class(left), class(right)))
                && conjunction
                    .disequalities
                    .iter()
                    .all(|&(left, right)| self.demand(Condition::Unequal(class(left), class(right)), None))
                && self.wake(mark)
                && self.run()?;
        if !is_derived {
            self.goals.truncate(goals);
            self.choices.truncate(choices);
            self.undo(mark);
        }
        Ok(is_derived)
    }

    /// Tries each case of the next choice. With no choice left, the derivation must have used everything.
    fn choose(&mut self) -> Budgeted<bool> {
        let Some(choice) = self.choices.pop() else { return Ok(self.unused == 0 && self.spare.is_empty()) };
        for case in &self.target.choices[choice] {
            self.budget.spend(2 + 2 * case.atoms.len())?;
            if deeper(|| self.take_on(case))? {
                return Ok(true);
            }
        }
        self.choices.push(choice);
        Ok(false)
    }

    /// The latest goal whose root is known, since one chunk at most can serve it; else the best known.
    fn next_goal(&self) -> Option<usize> {
        let is_rooted = |goal: &Goal| self.root_of(&goal.atom).is_some();
        let known = |&position: &usize| {
            let arguments = self.goals[position].atom.arguments.iter().map(|&place| self.resolve(place));
            arguments.filter(|&place| !place.is_placeholder() && place != Place::NIL).count()
        };
        self.goals.iter().rposition(is_rooted).or_else(|| (0..self.goals.len()).max_by_key(known))
    }

    fn root_of(&self, atom: &ObserverCall) -> Option<Place> {
        self.state
            .observers
            .root_of(atom)
            .map(|root| self.resolve(root))
            .filter(|root| !root.is_placeholder())
    }

    fn by_empty_rule(&mut self, goal: &ObserverCall) -> Budgeted<bool> {
        for rule in &self.state.observers.predicates[goal.predicate.index()].empty_rules {
            let (mark, offset) = (self.mark(), self.bindings.len() as u32);
            self.bindings.resize(mark.bindings + rule.head.len(), Binding::Open);
            let demand = |this: &mut Self, (left, right): (Place, Place)| {
                this.demand(Condition::Unequal(left.shifted(offset), right.shifted(offset)), None)
            };
            if self.unify_all(&rule.head, offset, &goal.arguments)
                && rule.disequalities.iter().all(|&pair| demand(self, pair))
                && self.wake(mark)
                && self.run()?
            {
                return Ok(true);
            }
            self.undo(mark);
        }
        Ok(false)
    }

    fn by_spare_tree(&mut self, goal: &ObserverCall) -> Budgeted<bool> {
        self.budget.spend(self.spare.len())?;
        for position in 0..self.spare.len() {
            let (tree, mark) = (self.spare[position], self.mark());
            if self.fits(tree, goal) && self.wake(mark) {
                self.spare.remove(position);
                if self.descend(tree)? {
                    return Ok(true);
                }
                self.spare.insert(position, tree);
            }
            self.undo(mark);
        }
        Ok(false)
    }

    fn by_new_forest(&mut self, goal: &ObserverCall) -> Budgeted<bool> {
        let candidates = match self.root_of(goal) {
            Some(root) => match self.owners.get(&root) {
                Some(&piece) => piece..piece + 1,
                None if self.wanted == Wanted::Reasons && root.is_name() => 0..self.is_used.len(),
                None => 0..0,
            },
            None => 0..self.is_used.len(),
        };
        for piece in candidates {
            if std::mem::replace(&mut self.is_used[piece], true) {
                continue;
            }
            self.unused -= 1;
            let StateChunk { chunk, call } = self.state.pieces[piece];
            for forest in self.state.interned.forests_of(chunk) {
                self.budget.spend(1)?;
                // Conditions are in order, equalities first, and no equality holds in the most general state.
                if self.wanted != Wanted::Reasons
                    && matches!(forest.conditions.first(), Some(Condition::Equal(..)))
                {
                    continue;
                }
                for position in trees_for(forest, goal.predicate) {
                    if self.open(forest, position, call, goal)? {
                        return Ok(true);
                    }
                }
            }
            self.unused += 1;
            self.is_used[piece] = false;
        }
        Ok(false)
    }

    fn open(
        &mut self,
        forest: &'a Forest,
        position: usize,
        call: Option<usize>,
        goal: &ObserverCall,
    ) -> Budgeted<bool> {
        self.budget.spend(2)?;
        let (mark, offset, spare) = (self.mark(), self.bindings.len() as u32, self.spare.len());
        self.bindings.resize(mark.bindings + forest.width as usize, Binding::In(call));
        let tree = |position: usize| Tree { forest, position, offset };
        if self.fits(tree(position), goal)
            && forest
                .conditions
                .iter()
                .all(|condition| self.demand(condition.map(|place| place.shifted(offset)), call))
            && self.wake(mark)
        {
            self.spare.extend((0..forest.roots.len()).filter(|&other| other != position).map(tree));
            if self.descend(tree(position))? {
                return Ok(true);
            }
            self.spare.truncate(spare);
        }
        self.undo(mark);
        Ok(false)
    }

    fn fits(&mut self, tree: Tree, goal: &ObserverCall) -> bool {
        let root = &tree.forest.roots[tree.position];
        root.predicate == goal.predicate && self.unify_all(&root.arguments, tree.offset, &goal.arguments)
    }

    fn descend(&mut self, tree: Tree) -> Budgeted<bool> {
        let goals = self.goals.len();
        for (_, hole) in tree.forest.holes.iter().filter(|(owner, _)| *owner == tree.position) {
            self.goals.push(Goal { atom: hole.map(|place| place.shifted(tree.offset)), may_be_empty: false });
        }
        let is_derived = self.run()?;
        self.goals.truncate(goals);
        Ok(is_derived)
    }

    /// Takes a condition on; `false` if it fails.
    fn demand(&mut self, condition: Condition, call: Option<usize>) -> bool {
        let condition = condition.map(|place| self.resolve(place));
        let (place, call) = match condition {
            Condition::Equal(left, right) => return self.unify(left, right),
            Condition::Outside(place) => (place, call),
            Condition::Unequal(left, right) => match ordered(left, right) {
                (low, high) if low == high => return false,
                (_, high) if high.is_placeholder() || high.is_dangling() => (high, call),
                (low, high) => match (low.as_name(), high.as_name(), self.bindings.get(high.number())) {
                    (Some(low), Some(high), _) => {
                        return self.state.constraint.are_distinct(low, high)
                            || self.oblige(Obligation::Apart(low, high));
                    }
                    (_, _, Some(&Binding::In(holder))) => (low, holder),
                    _ => return false,
                },
            },
        };
        if place.is_placeholder() {
            self.conditions.push((condition, call));
            return true;
        }
        self.is_lossy |= place.is_dangling();
        let (Some(name), Some(call)) = (place.as_name(), call) else { return !place.is_dangling() };
        let is_assumed =
            |&(other, holder): &(Term, usize)| holder == call && self.state.constraint.find(other) == name;
        name == Term::Nil
            || self.state.constraint.is_allocated(name)
            || self.state.outside.iter().any(is_assumed)
            || self.oblige(Obligation::Outside(name, call))
    }

    fn oblige(&mut self, obligation: Obligation) -> bool {
        if !self.obligations.contains(&obligation) {
            self.obligations.push(obligation);
        }
        self.wanted != Wanted::Closed
    }

    /// Looks again at the waiting conditions on placeholders that were bound since `mark`. One that
    /// waits to the end is met by a value used nowhere else.
    fn wake(&mut self, mark: Mark) -> bool {
        let is_older = |&number: &usize| number < mark.bindings;
        if !self.trail[mark.trail..].iter().any(is_older) {
            return true;
        }
        (0..mark.conditions).all(|index| {
            let (condition, call) = self.conditions[index];
            let mut is_affected = false;
            condition.map(|place| {
                is_affected |= place.is_placeholder() && self.trail[mark.trail..].contains(&place.number());
                place
            });
            !is_affected || self.demand(condition, call)
        })
    }

    fn resolve(&self, mut place: Place) -> Place {
        while place.is_placeholder()
            && let Binding::To(bound) = self.bindings[place.number()]
        {
            place = bound;
        }
        place
    }

    fn unify_all(&mut self, offered: &[Place], offset: u32, wanted: &[Place]) -> bool {
        offered.iter().zip(wanted).all(|(offered, &wanted)| self.unify(offered.shifted(offset), wanted))
    }

    fn unify(&mut self, left: Place, right: Place) -> bool {
        let (low, high) = ordered(self.resolve(left), self.resolve(right));
        if low != high && high.is_placeholder() {
            self.bindings[high.number()] = Binding::To(low);
            self.trail.push(high.number());
        }
        low == high || high.is_placeholder() || self.wanted == Wanted::Reasons && self.note_clash(low, high)
    }

    /// Whether some aliasing could make the two equal.
    fn note_clash(&mut self, low: Place, high: Place) -> bool {
        let names = low.as_name().zip(high.as_name());
        let names = names.filter(|&(low, high)| !self.state.constraint.are_distinct(low, high));
        self.clash = self.clash.or(names.map(|(low, high)| Obligation::Apart(low, high)));
        names.is_some()
    }

    fn mark(&self) -> Mark {
        Mark {
            trail: self.trail.len(),
            bindings: self.bindings.len(),
            conditions: self.conditions.len(),
            obligations: self.obligations.len(),
        }
    }

    fn undo(&mut self, mark: Mark) {
        for number in self.trail.drain(mark.trail..) {
            self.bindings[number] = Binding::Open;
        }
        self.clash = None;
        self.bindings.truncate(mark.bindings);
        self.conditions.truncate(mark.conditions);
        self.obligations.truncate(mark.obligations);
    }
}

fn trees_for(forest: &Forest, predicate: ObserverId) -> impl Iterator<Item = usize> {
    (0..forest.roots.len()).filter(move |&position| forest.roots[position].predicate == predicate)
}
