//! A proof as the search finds it. Both the kernel's steps and the text for people are written from this.

use sid_kernel::{Fact, Value};
use std::rc::Rc;

use super::body::Body;
use super::context::{Clash, Lineage, Opening, Piece};

/// A position among all the lemmas that were guessed.
pub(super) type LemmaId = usize;

/// Shows that a goal follows from a context.
pub(super) enum Derivation {
    Clash(Clash),
    Read(Reading),
    /// One for each rule of a call, or for each operand of a `\/`.
    Cases {
        piece: Piece,
        cases: Vec<Case>,
    },
    /// Keeps one operand of a `/\`.
    Conjunct {
        piece: Piece,
        position: usize,
        then: Box<Case>,
    },
    Compare {
        values: [Value; 2],
        fact: Fact,
        equal: Box<Derivation>,
        unequal: Box<Derivation>,
    },
    /// Puts the right side of a lemma in the place of its left side.
    Use {
        usage: Usage,
        then: Box<Case>,
    },
    /// Puts the right side of a wand in the place of the wand and its left side.
    Apply {
        wand: Piece,
        given: Reading,
        then: Box<Case>,
    },
}

/// Goes on once a body is known.
pub(super) struct Case {
    pub opening: Opening,
    pub derivation: Derivation,
}

/// Shows that some pieces, together, are a model of a body.
pub(super) struct Reading {
    pub body: Rc<Body>,
    /// By [`Local`](super::body::Local).
    pub values: Vec<Value>,
    /// By atom.
    pub supports: Vec<Support>,
    /// By disequality.
    pub disequalities: Vec<Rc<Refutation>>,
    /// By atom, and by its absence.
    pub absences: Vec<Vec<Rc<Refutation>>>,
}

/// Why an atom of a body holds.
pub(super) enum Support {
    Piece(Piece),
    /// By a rule, or by an operand of a `\/`.
    Fold {
        position: usize,
        reading: Reading,
    },
    /// The atom is the right side of the lemma.
    Lemma(Usage),
    /// `true` holds of anything.
    True(Vec<Piece>),
    Wand {
        pieces: Vec<Piece>,
        then: Box<Case>,
    },
    And {
        pieces: Vec<Piece>,
        operands: Vec<Derivation>,
    },
}

pub(super) struct Usage {
    pub lemma: LemmaId,
    pub left: Reading,
    /// A cell that the reading leaves out, so that its heap is a smaller one.
    pub beside: Option<Fact>,
}

/// Shows a negation: its operand is assumed as this fact, and then nothing is a model.
pub(super) struct Refutation {
    pub assumption: Fact,
    pub derivation: Derivation,
}

/// Whether a use of a lemma is on something smaller than the lemma at hand, so that an induction may assume it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Descent {
    Smaller,
    NotKnown,
}

impl Usage {
    /// `pieces` are those of the context.
    pub(super) fn new(lemma: LemmaId, left: Reading, pieces: &[Piece]) -> Usage {
        let heap = left.heap();
        let beside = pieces.iter().find(|piece| piece.head.is_cell() && !heap.contains(&piece.fact));
        Usage { lemma, beside: beside.map(|piece| piece.fact), left }
    }

    pub(super) fn descent(&self) -> Descent {
        let is_lower = matches!(self.left.supports.first(), Some(Support::Piece(call)) if call.head.is_call() && call.lineage == Lineage::Descendant);
        if is_lower || self.beside.is_some() { Descent::Smaller } else { Descent::NotKnown }
    }
}

impl Reading {
    /// The facts of its pieces.
    pub(super) fn heap(&self) -> Vec<Fact> {
        self.supports.iter().flat_map(Support::heap).collect()
    }

    pub(super) fn arguments(&self) -> &[Value] {
        &self.values[1..=self.body.parameters]
    }
}

impl Support {
    pub(super) fn heap(&self) -> Vec<Fact> {
        crate::limits::deeper(|| match self {
            Support::Piece(piece) => vec![piece.fact],
            Support::Fold { reading, .. } | Support::Lemma(Usage { left: reading, .. }) => reading.heap(),
            Support::True(pieces) | Support::Wand { pieces, .. } | Support::And { pieces, .. } => {
                pieces.iter().map(|piece| piece.fact).collect()
            }
        })
    }
}
