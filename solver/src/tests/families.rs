//! Problems of any size whose answers are known by construction. The benchmarks use them too.

use super::build::*;
use sid_solver::{Formula, Predicate, Problem};

/// `dll(first, before, last, after)`, growing at the front.
pub fn doubly_linked(own: u32) -> Predicate {
    predicate(4, [vec![cell(1, &[4, 2]), equal(1, 3)], vec![cell(1, &[5, 2]), call(own, &[5, 1, 3, 4])]])
}

/// The same lists, growing at the back.
pub fn doubly_linked_backward(own: u32) -> Predicate {
    predicate(4, [vec![cell(1, &[4, 2]), equal(1, 3)], vec![cell(3, &[4, 5]), call(own, &[1, 2, 5, 3])]])
}

/// `tll(root, leftmost leaf, leaf after the last)`.
pub fn linked_leaves(own: u32) -> Predicate {
    let inner = vec![cell(1, &[4, 5, 0]), call(own, &[4, 2, 6]), call(own, &[5, 6, 3])];
    predicate(3, [vec![cell(1, &[0, 0, 3]), equal(1, 2)], inner])
}

/// Acyclic segments in a row make one: valid if the last ends in `nil`, else it may end inside another.
pub fn joined_segments(count: u32, ends_in_nil: bool) -> Problem {
    let end = if ends_in_nil { 0 } else { count + 1 };
    let segments = (1..=count).map(|first| call(0, &[first, if first == count { end } else { first + 1 }]));
    entailment(&[acyclic_segment(0)], count + 1, star(segments), call(0, &[1, end]))
}

/// Valid: in a ring of acyclic segments with a cell after every second one, each two segments make one.
pub fn paired_segments(pairs: u32) -> Problem {
    let starts = (0..pairs).map(|index| 1 + 3 * index);
    let joint = |start: u32| cell(start + 2, &[(start + 2) % (3 * pairs) + 1]);
    let apart = starts
        .clone()
        .flat_map(|start| [call(0, &[start, start + 1]), call(0, &[start + 1, start + 2]), joint(start)]);
    let joined = starts.flat_map(|start| [call(0, &[start, start + 2]), joint(start)]);
    entailment(&[acyclic_segment(0)], 3 * pairs, star(apart), star(joined))
}

/// Valid: cells in a row make a list.
pub fn joined_cells(count: u32) -> Problem {
    let cells = (1..=count).map(|own| cell(own, &[(own + 1) % (count + 1)]));
    entailment(&[acyclic_segment(0)], count, star(cells), call(0, &[1, 0]))
}

/// Valid: doubly linked segments in a row are as many that grow at the back, with the joints quantified.
pub fn reversed_segments(count: u32) -> Problem {
    let row = |callee: u32, offset: u32| {
        let (first, last) =
            (move |index: u32| offset + 2 * index + 1, move |index: u32| offset + 2 * index + 2);
        (0..count).map(move |index| {
            let before = index.checked_sub(1).map_or(0, last);
            call(
                callee,
                &[first(index), before, last(index), if index + 1 == count { 0 } else { first(index + 1) }],
            )
        })
    };
    let right = exists(2 * count + 1..=4 * count, star(row(1, 2 * count).rev()));
    entailment(&[doubly_linked(0), doubly_linked_backward(1)], 2 * count, star(row(0, 0)), right)
}

/// Valid: a full tree of cells, with a tree of linked leaves below each, is a tree of linked leaves.
pub fn joined_trees(depth: u32) -> Problem {
    let subtrees = 1 << depth;
    let leaf = |index: u32| if index == subtrees { 0 } else { 2 * subtrees + index };
    let cells = (1..subtrees).map(|node| cell(node, &[2 * node, 2 * node + 1, 0]));
    let calls = (0..subtrees).map(|index| call(0, &[subtrees + index, leaf(index), leaf(index + 1)]));
    entailment(&[linked_leaves(0)], 3 * subtrees, star(cells.chain(calls)), call(0, &[1, leaf(0), 0]))
}

/// Valid: a segment can be extended by one segment after the other.
pub fn nested_wands(depth: u32) -> Problem {
    let whole = (2..depth + 2)
        .rev()
        .fold(call(0, &[1, depth + 2]), |whole, from| wand(call(0, &[from, from + 1]), whole));
    entailment(&[segment(0)], depth + 2, call(0, &[1, 2]), whole)
}

/// Valid, and beyond rewriting: if one more cell makes a doubly linked list end in `last`, it is `last`.
pub fn last_cell_by_septraction() -> Problem {
    let (list, last) = (call(0, &[1, 2, 3, 4]), 5);
    let extended = septraction(cell(4, &[6, 3]), call(0, &[1, 2, last, 6]));
    entailment(&[doubly_linked(0)], 6, and(list.clone(), extended), star([list, equal(4, last)]))
}

/// Counts from zero until all bits are set, where a bit is set if it is not `nil`; the model has no cell.
/// With `by_twos` the lowest bit never changes, so there is no model.
pub fn counter(bits: u32, by_twos: bool) -> Problem {
    let bit = |variable: u32, is_set: bool| if is_set { unequal(variable, 0) } else { equal(variable, 0) };
    let adder_rule = |(carry, old): (bool, bool)| {
        vec![bit(1, carry), bit(2, old), bit(3, carry != old), bit(4, carry && old)]
    };
    let half_adder =
        predicate(4, [(false, false), (false, true), (true, false), (true, true)].map(adder_rule));
    let (old, new, carry) = (|index| 1 + index, |index| 1 + bits + index, |index| 1 + 2 * bits + index);
    let adders = (u32::from(by_twos)..bits)
        .map(|index| call(0, &[carry(index), old(index), new(index), carry(index + 1)]));
    let lowest =
        [bit(carry(u32::from(by_twos)), true), if by_twos { equal(old(0), new(0)) } else { Formula::Emp }];
    let successor = predicate(2 * bits, [adders.chain(lowest).collect()]);
    let (own, earlier): (Vec<u32>, Vec<u32>) = ((1..=bits).collect(), (bits + 1..=2 * bits).collect());
    let zero = own.iter().map(|&variable| bit(variable, false)).collect();
    let reached = predicate(bits, [zero, vec![call(1, &[&earlier[..], &own].concat()), call(2, &earlier)]]);
    let all_set = own.iter().map(|&variable| bit(variable, true)).chain([call(2, &own)]);
    satisfiability(&[half_adder, successor, reached], bits, star(all_set))
}

/// Predicate 0 is a list of `length` cells, each predicate adding one; predicate `length` is any segment.
pub fn chain(length: u32) -> Vec<Predicate> {
    let link = |own: u32| predicate(2, [vec![cell(1, &[3]), call(own + 1, &[3, 2])]]);
    (0..length - 1).map(link).chain([predicate(2, [vec![cell(1, &[2])]]), segment(length)]).collect()
}
