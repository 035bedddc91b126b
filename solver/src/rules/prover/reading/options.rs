//! The ways to meet one goal, the plainest first.

use itertools::Itertools;
use sid_kernel::Value;

use super::state::{Choice, Goal, Slot, Slots, State};
use super::{Helper, Reader, Shortcut};
use crate::limits::Budgeted;
use crate::rules::prover::body::Head;
use crate::rules::prover::refute::Condition;

/// How many rules with no cell may be folded in a row, if their predicates are recursive.
const MOST_IDLE_FOLDS: u8 = 3;

impl Reader<'_> {
    pub(super) fn options(
        &mut self,
        state: &State,
        goal: Goal,
        helper: &mut dyn Helper,
    ) -> Budgeted<Vec<State>> {
        let (head, terms) = (self.atom(goal).head, self.terms(state, goal));
        let free = state.taken.iter().positions(|is_taken| !is_taken).collect_vec();
        let mut options = Vec::new();
        if head.is_cell() || head.is_call() {
            options.extend(free.iter().filter_map(|&piece| self.matched(state, goal, &terms, piece)));
        }
        match head {
            _ if goal.is_literal => {}
            Head::Call(_) | Head::Or => self.fold(state, goal, &terms, &mut options)?,
            Head::True | Head::And | Head::Wand if self.licence.most_holes == 0 => {
                options.extend(
                    self.shares(head, &free).into_iter().map(|share| self.with_share(state, goal, share)),
                );
            }
            _ => {}
        }
        if let (Head::Call(predicate), true) = (head, self.licence.uses_lemmas && !goal.is_literal) {
            for &piece in &free {
                self.by_lemmas(state, goal, (predicate, &terms), piece, helper, &mut options)?;
            }
        }
        if self.may_be_hole(state, goal) {
            let mut with_hole = state.clone();
            with_hole.holes.push(goal);
            options.push(with_hole);
        }
        self.refuter.budget.spend(options.len() * state.size() + free.len())?;
        Ok(options)
    }

    /// A rule whose one cell is a hole would only spell out its call.
    fn may_be_hole(&self, state: &State, goal: Goal) -> bool {
        let body = &self.frames[goal.frame].body;
        state.holes.len() < self.licence.most_holes
            && !goal.is_literal
            && match self.atom(goal).head {
                Head::Cell(_) => {
                    goal.frame == 0
                        || goal.idle > 0
                        || body.atoms.iter().filter(|atom| atom.head.is_cell()).count() > 1
                }
                head => head.is_call() || head == Head::True,
            }
    }

    fn matched(&mut self, state: &State, goal: Goal, terms: &Slots, position: usize) -> Option<State> {
        let piece = &self.pieces[position];
        let agrees = |(term, value): (&Slot, &Value)| term.known().is_none_or(|known| known == *value);
        let is_alike = piece.head == self.atom(goal).head && piece.terms.len() == terms.len();
        (is_alike && terms.iter().zip(&*piece.terms).all(agrees)).then_some(())?;
        let mut state = state.clone();
        terms
            .iter()
            .zip(&*piece.terms)
            .try_for_each(|(&term, &value)| state.unify(term, Slot::Known(value)))?;
        state.taken[position] = true;
        let addresses = self.atom(goal).absences.iter().map(|it| self.frames[goal.frame].slots[it.address]);
        state.conditions.extend(addresses.map(|address| Condition::Absent { piece: position, address }));
        Some(self.decide(state, goal, Choice::Piece(position)))
    }

    fn fold(&mut self, state: &State, goal: Goal, terms: &Slots, options: &mut Vec<State>) -> Budgeted<()> {
        let (program, head) = (self.refuter.program, self.atom(goal).head);
        for (position, body) in program.bodies(head, &self.atom(goal).operands).clone().iter().enumerate() {
            self.refuter.budget.spend(body.size())?;
            let idle = match program.is_recursive(head) {
                true if body.has_cell() => 0,
                true => goal.idle + 1,
                false => goal.idle.max(u8::from(head == Head::Or)),
            };
            let mut state = state.clone();
            if (idle <= MOST_IDLE_FOLDS || body.atoms.is_empty())
                && let Some(frame) = self.enter(&mut state, body, terms, idle)
            {
                options.push(self.decide(state, goal, Choice::Fold { position, frame }));
            }
        }
        Ok(())
    }

    fn by_lemmas(
        &mut self,
        state: &State,
        goal: Goal,
        (predicate, terms): (usize, &Slots),
        position: usize,
        helper: &mut dyn Helper,
        options: &mut Vec<State>,
    ) -> Budgeted<()> {
        let piece = &self.pieces[position];
        let known = || terms.iter().filter_map(|term| term.known()).filter(|&value| value != Value::NIL);
        let is_near = known().any(|value| piece.terms.contains(&value)) || known().next().is_none();
        if !piece.head.is_call() || !is_near {
            return Ok(());
        }
        for shortcut in helper.shortcuts(piece, predicate, terms)? {
            self.refuter.budget.spend(state.size() + shortcut.left.size())?;
            if let Some(option) = self.by_lemma(state, goal, terms, &shortcut, position)
                && helper.is_plausible(shortcut.lemma)?
            {
                options.push(option);
            }
        }
        Ok(())
    }

    fn by_lemma(
        &mut self,
        state: &State,
        goal: Goal,
        terms: &Slots,
        shortcut: &Shortcut,
        piece: usize,
    ) -> Option<State> {
        let mut state = state.clone();
        let variables: Slots = (0..shortcut.left.parameters).map(|_| state.new_slot()).collect();
        let slot = |local: usize| local.checked_sub(1).map_or(Slot::NIL, |position| variables[position]);
        shortcut.right.atoms[0]
            .terms
            .iter()
            .zip(terms)
            .try_for_each(|(&local, &term)| state.unify(slot(local), term))?;
        let frame = self.enter(&mut state, &shortcut.left, &variables, 0)?;
        let first = state.agenda.pop()?;
        let state = self.matched(&state, first, &self.terms(&state, first), piece)?;
        Some(self.decide(state, goal, Choice::Lemma { lemma: shortcut.lemma, frame }))
    }

    /// The sets of the free pieces on which a `true`, a `/\` or a wand may hold.
    fn shares(&self, head: Head, free: &[usize]) -> Vec<Vec<usize>> {
        let alike = free.iter().filter(|&&piece| self.pieces[piece].head == head).map(|&piece| vec![piece]);
        let (all, none) = ([free.to_vec()], [Vec::new()]);
        match head {
            Head::True if self.licence.leaves_pieces => alike.chain(none).collect(),
            Head::True => all.into(),
            _ => alike.chain(all).chain(none).unique().collect(),
        }
    }

    fn with_share(&mut self, state: &State, goal: Goal, share: Vec<usize>) -> State {
        let mut state = state.clone();
        share.iter().for_each(|&piece| state.taken[piece] = true);
        self.decide(state, goal, Choice::Pieces(share))
    }
}
