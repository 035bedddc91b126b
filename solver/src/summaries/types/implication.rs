//! When one forest makes another needless. The paper's forests have no conditions, and so need none of this.
//!
//! A forest *implies* another if, given the other's equalities, some values for its placeholders give it the
//! other's trees, and only conditions that the other has too. Every derivation that uses the other can then use
//! it instead. Chunks that differ only in implied forests are one chunk, and so there are far fewer types.

use super::chunk::{ChunkId, ForestId, Interned};
use super::condition::Condition;
use super::cost::steps;
use super::forest::Forest;
use super::observer::ObserverCall;
use super::place::{Place, Places};
use crate::limits::{Budget, Budgeted};
use crate::logic::heap::ordered;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Comparing more forests than this, each with each, is not worth it.
const MOST_COMPARED_FORESTS: usize = 256;

/// Drops the forests that another one implies. Of two that imply each other, the later goes.
pub(super) fn drop_implied(
    forests: &mut Vec<ForestId>,
    interned: &Interned,
    budget: &Budget,
) -> Budgeted<()> {
    forests.sort_unstable();
    forests.dedup();
    if forests.len() > MOST_COMPARED_FORESTS {
        return Ok(());
    }
    budget.spend(steps::comparing_forests(forests.len() * forests.len()))?;
    for position in (0..forests.len()).rev() {
        let id = forests[position];
        if forests.iter().any(|&other| other != id && implies(interned.forest(other), interned.forest(id))) {
            forests.remove(position);
        }
    }
    Ok(())
}

/// Remembers which chunks are weaker than which, since many types share a chunk.
#[derive(Default)]
pub(super) struct ChunkOrder {
    known: FxHashMap<(ChunkId, ChunkId), bool>,
    /// The pairs of forests compared, and of chunks remembered, since they were last charged.
    pub compared: usize,
    pub remembered: usize,
}

impl ChunkOrder {
    /// Whether each forest of `weak` is implied by one of `strong`, which has the same names.
    pub(super) fn is_weaker(&mut self, weak: ChunkId, strong: ChunkId, interned: &Interned) -> bool {
        let (few, many) = (interned.chunk(weak), interned.chunk(strong));
        *self.known.entry((weak, strong)).or_insert_with(|| {
            self.remembered += 1;
            few.forests.iter().filter(|id| many.forests.binary_search(id).is_err()).all(|&id| {
                self.compared += many.forests.len();
                interned.forests_of(strong).any(|forest| implies(forest, interned.forest(id)))
            })
        })
    }
}

/// Both are tidied. It may miss an implication, as where trees stand in another order.
fn implies(general: &Forest, special: &Forest) -> bool {
    let is_like = |own: &ObserverCall, other: &ObserverCall| own.predicate == other.predicate;
    let heads = || general.heads.iter().zip(&special.heads);
    let holes = || general.holes.iter().zip(&special.holes);
    if general.heads.len() != special.heads.len()
        || general.holes.len() != special.holes.len()
        || !heads().all(|(own, other)| is_like(own, other))
        || !holes().all(|(own, other)| own.0 == other.0 && is_like(&own.1, &other.1))
    {
        return false;
    }
    let mut matching = Matching::new(general, special);
    heads()
        .chain(holes().map(|(own, other)| (&own.1, &other.1)))
        .flat_map(|(own, other)| own.arguments.iter().zip(&other.arguments))
        .all(|(&own, &other)| matching.pair(own, other))
        && general.conditions.iter().all(|&condition| matching.is_met(condition))
}

/// Maps the places of a general forest to those of a special one.
struct Matching<'a> {
    special: &'a Forest,
    /// Names that the special forest's conditions make equal: the later one, and the earlier.
    merged: SmallVec<[(Place, Place); 4]>,
    /// By number of the general forest's unnamed locations and placeholders.
    images: SmallVec<[Option<Place>; 8]>,
    /// The special forest's unnamed locations that are images already.
    taken: Places,
}

impl<'a> Matching<'a> {
    fn new(general: &Forest, special: &'a Forest) -> Matching<'a> {
        let images = SmallVec::from_elem(None, general.width as usize);
        let mut matching = Matching { special, merged: SmallVec::new(), images, taken: Places::new() };
        for condition in &special.conditions {
            if let &Condition::Equal(left, right) = condition {
                let (low, high) = ordered(matching.class(left), matching.class(right));
                matching.merged.extend((low != high).then_some((high, low)));
            }
        }
        matching
    }

    fn class(&self, place: Place) -> Place {
        self.merged.iter().fold(place, |place, &(high, low)| if place == high { low } else { place })
    }

    fn image(&self, own: Place) -> Option<Place> {
        if own.is_name() { Some(self.class(own)) } else { self.images[own.number()] }
    }

    /// Unnamed locations pair off one to one, and a placeholder never stands for one.
    fn pair(&mut self, own: Place, other: Place) -> bool {
        let other = self.class(other);
        if let Some(image) = self.image(own) {
            return image == other;
        }
        self.images[own.number()] = Some(other);
        if own.is_placeholder() {
            return !other.is_unnamed();
        }
        let is_free = !self.taken.contains(&other);
        self.taken.push(other);
        is_free && own.kind() == other.kind()
    }

    fn is_met(&self, condition: Condition) -> bool {
        let [Some(left), Some(right)] = condition.places().map(|place| self.image(place)) else {
            return false;
        };
        let mut given = self.special.conditions.iter().map(|given| given.map(|place| self.class(place)));
        match condition {
            Condition::Equal(..) => left == right,
            Condition::Unequal(..) => given.any(|given| {
                given == Condition::Unequal(left, right) || given == Condition::Unequal(right, left)
            }),
            Condition::Outside(_) => {
                left == Place::NIL || given.any(|given| given == Condition::Outside(left))
            }
        }
    }
}
