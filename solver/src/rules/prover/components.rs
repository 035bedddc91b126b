//! Parts a problem whose pieces and atoms fall into groups that share no value.
//!
//! Each group becomes a lemma. Groups that are alike share it, and their cases add up where they would multiply.

use itertools::Itertools;
use sid_kernel::Fact;

use super::body::Head;
use super::context::{Context, Piece};
use super::draft::{Draft, DraftAtom, Side};
use super::reading::Slot;
use super::residues::{Instance, with_premises};

/// A set of pieces with the part of the goal that they must meet, since they share no value with the rest.
pub(super) struct Component {
    pub facts: Vec<Fact>,
    pub draft: Draft,
}

/// Those that have a call. None unless there are several, and the goal has only cells and calls.
pub(super) fn components(context: &Context, goal: &Instance) -> Vec<Component> {
    let is_plain = |head: Head| head.is_cell() || head.is_call();
    let (body, count) = (&goal.body, context.value_count() as usize);
    if !body.atoms.iter().all(|atom| is_plain(atom.head))
        || !context.pieces.iter().all(|piece| is_plain(piece.head))
    {
        return Vec::new();
    }
    let slot = |local: usize| match local.checked_sub(1) {
        None => Slot::NIL,
        Some(position) => goal
            .arguments
            .get(position)
            .map_or(Slot::Open(position as u32), |&it| Slot::Known(context.class(it))),
    };
    let whole = Side {
        atoms: body
            .atoms
            .iter()
            .map(|atom| DraftAtom::new(atom.head, atom.terms.iter().copied().map(slot).collect()))
            .collect(),
        equal: body.equalities.iter().map(|terms| terms.map(slot)).collect(),
        unequal: body.disequalities.iter().map(|it| it.terms.map(slot)).collect(),
    };
    let slots_of = |piece: &Piece| context.classes(&piece.terms).into_iter().map(Slot::Known).collect_vec();
    let nodes = |slots: &[Slot]| {
        let node = |slot: &Slot| match *slot {
            Slot::Known(value) => value.0 as usize,
            Slot::Open(index) => count + index as usize,
        };
        slots.iter().map(node).filter(|&node| node != 0).collect_vec()
    };
    let mut links = petgraph::unionfind::UnionFind::new(count + body.parameters + body.existentials.len());
    let pairs = whole.equal.iter().chain(&whole.unequal).map(|pair| pair.to_vec());
    for slots in context
        .pieces
        .iter()
        .map(slots_of)
        .chain(whole.atoms.iter().map(|atom| atom.terms.clone()))
        .chain(pairs)
    {
        for (one, other) in nodes(&slots).into_iter().tuple_windows() {
            links.union(one, other);
        }
    }
    let home = |slots: &[Slot]| nodes(slots).first().map(|&node| links.find(node));
    let homes = context.pieces.iter().map(|piece| home(&slots_of(piece))).collect_vec();
    let with_calls =
        context.pieces.iter().zip(&homes).filter(|(piece, _)| piece.head.is_call()).map(|(_, home)| *home);
    let component = |own: Option<usize>| {
        let part = homes.iter().positions(|home| *home == own).collect_vec();
        let mut right = whole.clone();
        right.atoms.retain(|atom| home(&atom.terms) == own);
        [&mut right.equal, &mut right.unequal]
            .into_iter()
            .for_each(|pairs| pairs.retain(|pair| home(pair) == own));
        let right = vec![right];
        let facts = part.iter().map(|&position| context.pieces[position].fact).collect();
        Component { facts, draft: Draft { left: with_premises(context, &part, &right), right } }
    };
    let own = with_calls.unique().collect_vec();
    if own.len() < 2 { Vec::new() } else { own.into_iter().map(component).collect() }
}
