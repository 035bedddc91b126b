//! Guesses from the rules where a call starts, and where the structure goes on after it.

use crate::logic::{Call, Predicate, PredicateId, Term};
use itertools::Itertools;

#[derive(Clone, Copy)]
pub(super) struct Segments<'a>(pub &'a [Predicate]);

impl Segments<'_> {
    /// The argument at which the first cell lies.
    pub(super) fn root(self, call: &Call) -> Option<Term> {
        call.arguments.get(self.root_position(call.predicate)).copied()
    }

    /// What may remain of `whole` once `front`, which has the same root, is taken away.
    pub(super) fn remainders(
        self,
        whole: &Call,
        front: &Call,
        same: impl Fn(Term, Term) -> bool,
    ) -> Vec<Call> {
        let root = self.root_position(whole.predicate);
        let mut moved = whole.clone();
        for (start, end) in self.ends(front.predicate) {
            for (position, &argument) in whole.arguments.iter().enumerate() {
                if !self.is_passed_on(whole.predicate, position) && same(argument, front.arguments[start]) {
                    moved.arguments[position] = front.arguments[end];
                }
            }
        }
        let exits = (0..front.arguments.len()).filter(|&position| {
            position != self.root_position(front.predicate) && self.is_passed_on(front.predicate, position)
        });
        let rerooted = exits.map(|exit| with_argument(whole, root, front.arguments[exit]));
        std::iter::once(moved).filter(|moved| moved != whole).chain(rerooted).unique().collect()
    }

    /// A segment with one end, as the part before `middle` and the part from there on.
    pub(super) fn cut(self, whole: &Call, middle: Term) -> Option<(Call, Call)> {
        let (start, end) = self.ends(whole.predicate).into_iter().exactly_one().ok()?;
        Some((with_argument(whole, end, middle), with_argument(whole, start, middle)))
    }

    fn root_position(self, id: PredicateId) -> usize {
        let Predicate { arity, rules } = &self.0[id.index()];
        let sources = rules.iter().flat_map(|rule| &rule.body.cells).map(|cell| cell.source);
        sources.filter_map(|source| parameter(source, *arity)).next().unwrap_or(0)
    }

    /// The pairs of parameters that an empty segment equates: one that moves along it, and one that stays.
    fn ends(self, id: PredicateId) -> Vec<(usize, usize)> {
        let Predicate { arity, rules } = &self.0[id.index()];
        let equalities =
            rules.iter().filter(|rule| rule.body.is_pure()).flat_map(|rule| &rule.body.equalities);
        equalities
            .filter_map(|&(left, right)| parameter(left, *arity).zip(parameter(right, *arity)))
            .flat_map(|(left, right)| [(left, right), (right, left)])
            .filter(|&(start, end)| !self.is_passed_on(id, start) && self.is_passed_on(id, end))
            .collect()
    }

    /// Whether a parameter stays the same down the recursion: each rule with calls of its own predicate
    /// passes it to one of them.
    fn is_passed_on(self, id: PredicateId, position: usize) -> bool {
        position != self.root_position(id)
            && self.0[id.index()].rules.iter().all(|rule| {
                let mut own = rule.body.calls.iter().filter(|call| call.predicate == id).peekable();
                own.peek().is_none()
                    || own.any(|call| call.arguments[position] == Term::variable(position as u32))
            })
    }
}

fn parameter(term: Term, arity: u32) -> Option<usize> {
    term.slot().checked_sub(1).filter(|&position| position < arity as usize)
}

fn with_argument(call: &Call, position: usize, argument: Term) -> Call {
    let mut changed = call.clone();
    changed.arguments[position] = argument;
    changed
}
