//! Names: the variables of the paper's stack, each class of aliases known by its least member.

use crate::logic::Term;
use smallvec::SmallVec;

/// A short list of names. As a set it is in order, and without `nil`.
pub(super) type Names = SmallVec<[Term; 4]>;

pub(super) fn name_set(terms: impl IntoIterator<Item = Term>) -> Names {
    let mut names: Names = terms.into_iter().filter(|&term| term != Term::Nil).collect();
    names.sort_unstable();
    names.dedup();
    names
}

pub(super) fn is_name_set(names: &[Term]) -> bool {
    names.is_sorted_by(|low, high| low < high) && !names.contains(&Term::Nil)
}

/// What a call passes for `parameter`. `nil` stays `nil`.
pub(super) fn argument(arguments: &[Term], parameter: Term) -> Term {
    parameter.slot().checked_sub(1).map_or(Term::Nil, |index| arguments[index])
}

/// In a rule, the existentials are numbered after the parameters.
pub(super) fn is_existential(name: Term, arity: u32) -> bool {
    name.slot() > arity as usize
}
