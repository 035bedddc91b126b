//! The lemmas that were guessed, and how far each has come.
//!
//! A lemma may be used while its proof is under way, and so may those that rest on it. That is sound if all the uses in a
//! circle are on something smaller. If the proof then fails, all that rests on it is unproved again.

use indexmap::IndexMap;
use sid_kernel::Entailment;
use std::rc::Rc;

use super::body::{Body, Head};
use super::context::Opening;
use super::derivation::{Derivation, Descent, LemmaId};
use super::draft::Draft;
use super::reading::Shortcut;

#[derive(Default)]
pub(super) struct Lemmas(IndexMap<Entailment, Lemma, rustc_hash::FxBuildHasher>);

pub(super) struct Lemma {
    pub left: Rc<Body>,
    pub right: Rc<Body>,
    pub draft: Draft,
    pub source: Source,
    pub status: Status,
    /// The lemmas that its proof has asked for, also in parts that were given up.
    pub uses: Vec<(LemmaId, Descent)>,
}

/// Where a guess comes from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    /// A [forest](super::forests) of its first call.
    Forest,
    /// What is [left over](super::residues) for some pieces, once the others are read.
    Residue,
    /// Some pieces and some atoms of the goal that share no value with the rest.
    Component,
}

pub(super) enum Status {
    Untested,
    /// It fails on a small model of its left side.
    False,
    Unproved,
    UnderWay,
    Proved(Box<Proved>),
    /// A proof was sought in this round.
    GivenUp,
}

/// The proof of a lemma or of the claim.
pub(super) struct Proved {
    pub left: Opening,
    pub derivation: Derivation,
}

impl std::ops::Index<LemmaId> for Lemmas {
    type Output = Lemma;

    fn index(&self, lemma: LemmaId) -> &Lemma {
        &self.0[lemma]
    }
}

impl std::ops::IndexMut<LemmaId> for Lemmas {
    fn index_mut(&mut self, lemma: LemmaId) -> &mut Lemma {
        &mut self.0[lemma]
    }
}

impl Lemmas {
    /// The lemma of a draft, and the values that its variables have there.
    pub(super) fn guess(&mut self, draft: Draft, source: Source) -> (LemmaId, Vec<sid_kernel::Value>) {
        let (statement, values) = draft.statement();
        let entry = self.0.entry(statement);
        let (id, statement) = (entry.index(), entry.key());
        if let indexmap::map::Entry::Vacant(_) = entry {
            let [left, right] =
                [&statement.left, &statement.right].map(|side| Body::new(side, 0..statement.variables));
            let status = if source == Source::Forest { Status::Untested } else { Status::Unproved };
            entry.or_insert(Lemma { left, right, draft, source, status, uses: Vec::new() });
        }
        (id, values)
    }

    pub(super) fn statement(&self, lemma: LemmaId) -> &Entailment {
        self.0.get_index(lemma).expect("an id is a position").0
    }

    pub(super) fn proof(&self, lemma: LemmaId) -> Option<&Proved> {
        if let Status::Proved(proved) = &self[lemma].status { Some(proved) } else { None }
    }

    pub(super) fn ids(&self) -> std::ops::Range<LemmaId> {
        0..self.0.len()
    }

    /// `None` unless the lemma starts with this call, and its right side is one call of that predicate.
    pub(super) fn shortcut(&self, id: LemmaId, from: Head, predicate: usize) -> Option<Shortcut> {
        let Lemma { left, right, .. } = &self[id];
        let is_one_call = right.fact_count == 1 && right.atoms.first()?.head == Head::Call(predicate);
        (is_one_call && left.atoms.first()?.head == from).then(|| Shortcut {
            lemma: id,
            left: left.clone(),
            right: right.clone(),
        })
    }

    /// The ways in which `from` rests on `to`: by smaller uses alone, or with another among them. A lemma rests on itself.
    pub(super) fn paths(&self, from: LemmaId, to: LemmaId) -> Vec<Descent> {
        let mut reached = vec![(from, Descent::Smaller)];
        for next in 0.. {
            let Some(&(user, so_far)) = reached.get(next) else { break };
            for &(used, descent) in &self[user].uses {
                let path = (used, if so_far == Descent::Smaller { descent } else { so_far });
                reached.extend((!reached.contains(&path)).then_some(path));
            }
        }
        reached.into_iter().filter(|(end, _)| *end == to).map(|(_, descent)| descent).collect()
    }

    pub(super) fn give_up(&mut self, lemma: LemmaId) {
        let is_dependent = |id: &LemmaId| {
            matches!(self[*id].status, Status::Proved(_)) && !self.paths(*id, lemma).is_empty()
        };
        for dependent in self.ids().filter(is_dependent).collect::<Vec<_>>() {
            self[dependent].status = Status::Unproved;
            self[dependent].uses.clear();
        }
        self[lemma].status = Status::GivenUp;
        self[lemma].uses.clear();
    }

    /// For a new round, in which a proof may go further.
    pub(super) fn reopen(&mut self) {
        for id in self.ids() {
            if matches!(self[id].status, Status::UnderWay) {
                self.give_up(id);
            }
        }
        let given_up = self.0.values_mut().filter(|lemma| matches!(lemma.status, Status::GivenUp));
        given_up.for_each(|lemma| lemma.status = Status::Unproved);
    }
}
