//! Forests that remember which head or hole of a [way](super::way) each of theirs is.

use super::way::Tag;
use crate::summaries::types::condition::Facts;
use crate::summaries::types::forest::{Forest, compare_without_numbers};
use crate::summaries::types::observer::Observers;
use crate::summaries::types::place::Place;
use itertools::Itertools;

#[derive(Clone, Default)]
pub(super) struct Tagged {
    pub forest: Forest,
    pub heads: Vec<Tag>,
    pub holes: Vec<Tag>,
}

impl Tagged {
    /// The only part so far. Its heads come first in the part's slots.
    pub(super) fn new(forest: Forest) -> Tagged {
        let mut tags = (0..).map(|position| Tag { part: 0, position });
        let heads = tags.by_ref().take(forest.heads.len()).collect();
        Tagged { heads, holes: tags.take(forest.holes.len()).collect(), forest }
    }

    /// As [`Forest::adjoin`], where `other` is the part with this number.
    pub(super) fn adjoin(&mut self, other: &Tagged, part: u32, rename: impl Fn(Place) -> Place) {
        self.forest.adjoin(&other.forest, rename);
        self.heads.extend(other.heads.iter().map(|&tag| Tag { part, ..tag }));
        self.holes.extend(other.holes.iter().map(|&tag| Tag { part, ..tag }));
    }

    /// As [`Forest::plugged`].
    pub(super) fn plugged(&self, hole: usize, tree: usize) -> Option<Tagged> {
        let forest = self.forest.plugged(hole, tree)?;
        let without = |tags: &[Tag], position: usize| [&tags[..position], &tags[position + 1..]].concat();
        Some(Tagged { forest, heads: without(&self.heads, tree), holes: without(&self.holes, hole) })
    }

    /// As [`Forest::tidied`]. The trees are sorted here, with their tags, so that none is moved there.
    pub(super) fn tidied(self, observers: &Observers, facts: &Facts) -> Option<Tagged> {
        let Tagged { mut forest, heads, holes } = self;
        let trees = forest.heads.drain(..).zip(heads).enumerate();
        let trees = trees.sorted_by(|(_, (left, _)), (_, (right, _))| compare_without_numbers(left, right));
        let (order, trees): (Vec<usize>, Vec<_>) = trees.unzip();
        let mut moved = vec![0; order.len()];
        order.iter().enumerate().for_each(|(new, &old)| moved[old] = new);
        let open = forest.holes.drain(..).map(|(tree, hole)| (moved[tree], hole)).zip(holes);
        let open = open.sorted_by(|((left_tree, left), _), ((right_tree, right), _)| {
            left_tree.cmp(right_tree).then_with(|| compare_without_numbers(left, right))
        });
        let (heads, holes);
        (forest.heads, heads) = trees.into_iter().unzip();
        (forest.holes, holes) = open.unzip();
        Some(Tagged { forest: forest.tidied(observers, facts).ok()?, heads, holes })
    }
}
