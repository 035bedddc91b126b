//! Reads the pieces of a context as a body, from the top down: each atom is a piece, is folded by a rule, or is the
//! right side of a lemma.
//!
//! The same search also guesses. It may then leave atoms over as *holes*, and assume the conditions that it cannot show.

mod options;
mod result;
mod state;

use rustc_hash::{FxHashMap, FxHashSet};
use sid_kernel::Value;
use std::rc::Rc;

use super::body::Body;
use super::context::{Context, Piece};
use super::derivation::{Descent, LemmaId, Reading, Refutation, Support};
use super::refute::{Condition, Refuter};
use crate::limits::Budgeted;
pub(super) use result::Sketch;
pub(super) use state::Slot;
use state::{Decision, Frame, State};

/// A lemma whose right side is one call.
#[derive(Clone)]
pub(super) struct Shortcut {
    pub lemma: LemmaId,
    /// Its first atom is a call, which must be a piece as it stands.
    pub left: Rc<Body>,
    pub right: Rc<Body>,
}

/// What a reading asks of the search around it.
pub(super) trait Helper {
    /// Lemmas that may lead from this call to this predicate with these arguments.
    fn shortcuts(&mut self, from: &Piece, predicate: usize, arguments: &[Slot]) -> Budgeted<Vec<Shortcut>>;

    /// Whether a lemma is worth a try at a proof.
    fn is_plausible(&mut self, lemma: LemmaId) -> Budgeted<bool>;

    /// Whether a lemma may be used here. That may take a proof of it.
    fn admits(&mut self, lemma: LemmaId, descent: Descent) -> Budgeted<bool>;

    /// Shows that a wand or a `/\` holds on all the pieces of this context.
    fn support(
        &mut self,
        context: Context,
        atom: &super::body::Atom,
        arguments: &[Value],
    ) -> Budgeted<Option<Support>>;
}

/// What a reading may do beyond matching and folding.
#[derive(Clone, Copy, Default)]
pub(super) struct Licence {
    pub uses_lemmas: bool,
    pub leaves_pieces: bool,
    /// With any, it also assumes conditions.
    pub most_holes: usize,
}

/// Where the attempt that took the most pieces went no further.
#[derive(Default)]
pub(super) struct Stuck {
    /// Those of the atom at hand.
    pub values: Vec<Value>,
    /// By piece.
    pub taken: Vec<bool>,
    /// The disequalities that attempts needed, and that could not be shown. The latest are last.
    pub unshown: Vec<[Value; 2]>,
}

pub(super) struct Reader<'a> {
    refuter: Refuter<'a>,
    context: &'a Context,
    /// Those of the context, with each term replaced by its class.
    pieces: Vec<Piece>,
    licence: Licence,
    frames: Vec<Frame>,
    decisions: Vec<Decision>,
    waiting: Vec<State>,
    seen: FxHashSet<u64>,
    conditions: FxHashMap<Condition<Value>, Option<Rc<Refutation>>>,
    stuck: Stuck,
    /// What its own states may still cost. The work of a [`Helper`] does not count.
    steps_left: u64,
}

impl<'a> Reader<'a> {
    pub(super) fn new(refuter: Refuter<'a>, context: &'a Context, licence: Licence) -> Reader<'a> {
        let classified =
            |piece: &Piece| Piece { terms: context.classes(&piece.terms).into(), ..piece.clone() };
        Reader {
            refuter,
            context,
            pieces: context.pieces.iter().map(classified).collect(),
            licence,
            frames: Vec::new(),
            decisions: Vec::new(),
            waiting: Vec::new(),
            seen: FxHashSet::default(),
            conditions: FxHashMap::default(),
            stuck: Stuck::default(),
            steps_left: u64::MAX,
        }
    }

    /// Starts on a body. Where `arguments` is `None`, the reading chooses them, and the first atom must be a piece as
    /// it stands if it is that of a lemma. The pieces at the positions `reserved` are not read.
    pub(super) fn start(&mut self, body: &Rc<Body>, arguments: Option<&[Value]>, reserved: &[usize]) {
        self.waiting.clear();
        self.frames.clear();
        self.seen.clear();
        let mut state = State::new(self.pieces.len());
        reserved.iter().for_each(|&position| state.taken[position] = true);
        let slots: Vec<Slot> = match arguments {
            Some(values) => values.iter().map(|&value| Slot::Known(self.context.class(value))).collect(),
            None => (0..body.parameters).map(|_| state.new_slot()).collect(),
        };
        if self.enter(&mut state, body, &slots, 0).is_some() {
            if let (None, true, Some(first)) =
                (arguments, self.licence.leaves_pieces, state.agenda.last_mut())
            {
                first.is_literal = true;
            }
            self.waiting.push(state);
        }
    }

    /// After so many steps it finds nothing more.
    pub(super) fn limit_to(&mut self, steps: u64) {
        self.steps_left = steps;
    }

    pub(super) fn set_licence(&mut self, licence: Licence) {
        self.licence = licence;
    }

    /// The next reading whose lemmas and other parts are all proved.
    pub(super) fn next_reading(&mut self, helper: &mut dyn Helper) -> Budgeted<Option<Reading>> {
        while let Some(state) = self.next_state(helper)? {
            if let Some(reading) = self.reading(state, helper)? {
                return Ok(Some(reading));
            }
            // A state that was seen on the way to this one may be reached with other lemmas.
            self.seen.clear();
        }
        Ok(None)
    }

    /// The next way to read the body, with its holes and what it assumes. Nothing of it is proved.
    pub(super) fn next_sketch(&mut self, helper: &mut dyn Helper) -> Budgeted<Option<Sketch>> {
        Ok(self.next_state(helper)?.map(|state| self.sketch(&state)))
    }

    pub(super) fn stuck(self) -> Stuck {
        self.stuck
    }

    fn next_state(&mut self, helper: &mut dyn Helper) -> Budgeted<Option<State>> {
        while let Some(mut state) = self.waiting.pop() {
            let Some(steps_left) = self.steps_left.checked_sub(state.size() as u64) else { break };
            self.steps_left = steps_left;
            self.refuter.budget.spend(state.size())?;
            let goal = self.next_goal(&mut state);
            // A cell is quicker to rule out than a condition.
            if !goal.is_some_and(|goal| self.atom(goal).head.is_cell()) && !self.settle(&mut state)? {
                continue;
            }
            self.note_progress(&state, goal);
            match goal {
                Some(goal) if self.atom(goal).head.is_cell() || self.seen.insert(self.key(&state, goal)) => {
                    let options = self.options(&state, goal, helper)?;
                    self.waiting.extend(options.into_iter().rev());
                }
                None if self.licence.leaves_pieces || !state.taken.contains(&false) => {
                    return Ok(Some(state));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    /// Tests the conditions whose values are known. `false` if one fails.
    fn settle(&mut self, state: &mut State) -> Budgeted<bool> {
        for position in (0..state.conditions.len()).rev() {
            let condition = match state.resolved_condition(state.conditions[position]) {
                Condition::Unequal([one, other]) if one == other => return Ok(false),
                Condition::Unequal([Slot::Known(one), Slot::Known(other)]) => {
                    Condition::Unequal([one, other])
                }
                Condition::Absent { piece, address: Slot::Known(address) } => {
                    Condition::Absent { piece, address }
                }
                _ => continue,
            };
            let settled = state.conditions.swap_remove(position);
            match (self.refutation(condition)?, condition) {
                (Some(_), _) => {}
                (None, Condition::Unequal(_)) if self.licence.most_holes > 0 => state.assumed.push(settled),
                (None, Condition::Unequal(values)) => {
                    self.stuck.unshown.push(values);
                    return Ok(false);
                }
                (None, Condition::Absent { .. }) => return Ok(false),
            }
        }
        Ok(true)
    }

    fn refutation(&mut self, condition: Condition<Value>) -> Budgeted<Option<Rc<Refutation>>> {
        if let Some(known) = self.conditions.get(&condition) {
            return Ok(known.clone());
        }
        let found = self.refuter.establish(self.context, condition)?.map(Rc::new);
        self.conditions.insert(condition, found.clone());
        Ok(found)
    }

    fn note_progress(&mut self, state: &State, goal: Option<state::Goal>) {
        let count = |taken: &[bool]| taken.iter().filter(|is_taken| **is_taken).count();
        if self.stuck.taken.is_empty() || count(&state.taken) > count(&self.stuck.taken) {
            let terms = goal.map(|goal| self.terms(state, goal)).unwrap_or_default();
            self.stuck.values = terms.into_iter().filter_map(Slot::known).collect();
            self.stuck.taken.clone_from(&state.taken);
        }
    }
}
