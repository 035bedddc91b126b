//! The type of a heap (Definition 8.4): all that a guarded formula can tell about it (Theorem 8.29).
//!
//! The paper has a type for each aliasing constraint. One here is in most general form: it has only the
//! aliasing that the rules force, and its forests have conditions that say what any further aliasing does.

use super::chunk::{ChunkId, Chunks, Interned};
use super::completeness::Retention;
use super::implication::ChunkOrder;
use super::names::{Names, argument};
use crate::logic::Term;
use crate::logic::constraint::Constraint;

/// A type of a generator. Its names are the generator's parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Type {
    pub parameters: Parameters,
    /// In order, and only those that allocation does not imply. A disequality with `nil` has it first.
    pub disequalities: Vec<(Term, Term)>,
    /// In the order of their names.
    pub chunks: Chunks,
    /// A smallest heap of this type, by its position among the [unfoldings](super::unfolding).
    pub unfolding: usize,
}

/// Which parameters a type makes equal, and which it allocates (Definition 8.15).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Parameters {
    /// By parameter: the least term that it equals.
    pub classes: Names,
    pub allocated: Names,
}

impl Type {
    /// The terms that a call of this type makes equal.
    pub(super) fn equalities(&self, arguments: &[Term]) -> impl Iterator<Item = (Term, Term)> {
        let classes = self.parameters.classes.iter().map(|&class| argument(arguments, class));
        arguments.iter().copied().zip(classes).filter(|(term, class)| term != class)
    }

    pub(super) fn disequalities(&self, arguments: &[Term]) -> impl Iterator<Item = (Term, Term)> {
        self.disequalities
            .iter()
            .map(|&(left, right)| (argument(arguments, left), argument(arguments, right)))
    }

    pub(super) fn allocated(&self, arguments: &[Term]) -> impl Iterator<Item = Term> {
        self.parameters.allocated.iter().map(|&name| argument(arguments, name))
    }

    /// Adds what a call of this type says of its arguments; `false` if that contradicts `constraint`.
    pub(super) fn apply(&self, arguments: &[Term], constraint: &mut Constraint) -> bool {
        self.equalities(arguments).all(|(left, right)| constraint.equate(left, right))
            && self.allocated(arguments).all(|name| constraint.allocate(name))
            && self.disequalities(arguments).all(|(left, right)| constraint.distinguish(left, right))
    }

    /// Whether this type fits wherever `other` does, and its forests make `other` needless.
    pub(super) fn subsumes(
        &self,
        other: &Type,
        retention: Retention,
        order: &mut ChunkOrder,
        interned: &Interned,
    ) -> bool {
        debug_assert_eq!(self.parameters, other.parameters);
        let mut is_weaker_chunk = |weak: ChunkId, strong: ChunkId| {
            let (few, many) = (interned.chunk(weak), interned.chunk(strong));
            weak == strong
                || few.allocated == many.allocated
                    && few.touched == many.touched
                    && match retention {
                        Retention::Weakest => is_subset(&few.forests, &many.forests),
                        _ => order.is_weaker(weak, strong, interned),
                    }
        };
        let mut is_weaker = |weak: &Chunks, strong: &Chunks| {
            weak.len() == strong.len()
                && weak.iter().zip(strong).all(|(&weak, &strong)| is_weaker_chunk(weak, strong))
        };
        is_subset(&self.disequalities, &other.disequalities)
            && match retention {
                Retention::Weakest => {
                    interned.lacks_forests(&self.chunks) || is_weaker(&self.chunks, &other.chunks)
                }
                Retention::FewestForests => is_weaker(&self.chunks, &other.chunks),
                Retention::MostForests => is_weaker(&other.chunks, &self.chunks),
                Retention::All => self.chunks == other.chunks,
            }
    }
}

/// Both are in order.
fn is_subset<T: PartialEq>(few: &[T], many: &[T]) -> bool {
    let mut rest = many.iter();
    few.len() <= many.len() && few.iter().all(|item| rest.any(|other| other == item))
}
