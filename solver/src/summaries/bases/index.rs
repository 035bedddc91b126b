//! An index on a large table of bases: a trie on whether each parameter is `nil`.
//!
//! A join whose arguments are already known to be `nil` or not visits only the rows that agree. Many a large
//! table is asked only once or twice, so the trie is not built until scans have cost about as much.

use super::nilness::Nilness;

const SCANS_BEFORE_BUILDING: u32 = 32;
const NONE: u32 = u32::MAX;
const OPEN: usize = 2;

#[derive(Debug, Default)]
pub(super) struct Index {
    scans: u32,
    /// Children for "not `nil`", "`nil`" and "open". Below the last parameter they are positions in
    /// the table's accepted rows.
    nodes: Vec<[u32; 3]>,
    /// By position: the previous position with the same path.
    previous: Vec<u32>,
}

impl Index {
    /// What a row may come to cost. It is counted at once, so that memory does not depend on who asked before.
    pub(super) const BYTES_FOR_ROW: usize = 32;

    /// The positions, in order, of the rows that agree with `known`. `row` tells of each position below `rows`.
    pub(super) fn matching(
        &mut self,
        known: Nilness,
        arity: usize,
        rows: usize,
        row: impl Fn(usize) -> Nilness,
    ) -> Vec<u32> {
        if self.scans < SCANS_BEFORE_BUILDING {
            self.scans += 1;
            return (0..rows as u32).filter(|&position| row(position as usize).agrees_with(known)).collect();
        }
        let depth = arity.min(Nilness::POSITIONS);
        for position in self.previous.len()..rows {
            self.enter(row(position), depth);
        }
        self.look_up(known, depth)
    }

    fn enter(&mut self, row: Nilness, depth: usize) {
        if self.nodes.is_empty() {
            self.nodes.push([NONE; 3]);
        }
        let branch = |parameter: usize| row.is_nil(parameter).map_or(OPEN, usize::from);
        let mut node = 0;
        for parameter in 0..depth - 1 {
            if self.nodes[node][branch(parameter)] == NONE {
                self.nodes[node][branch(parameter)] = self.nodes.len() as u32;
                self.nodes.push([NONE; 3]);
            }
            node = self.nodes[node][branch(parameter)] as usize;
        }
        let position = self.previous.len() as u32;
        self.previous.push(std::mem::replace(&mut self.nodes[node][branch(depth - 1)], position));
    }

    fn look_up(&self, known: Nilness, depth: usize) -> Vec<u32> {
        let (mut found, mut pending) = (Vec::new(), vec![(0, 0)]);
        while let Some((node, parameter)) = pending.pop() {
            if parameter == depth {
                let earlier =
                    |&position: &u32| Some(self.previous[position as usize]).filter(|&next| next != NONE);
                found.extend(std::iter::successors(Some(node), earlier));
                continue;
            }
            let is_nil = known.is_nil(parameter);
            for (branch, &child) in self.nodes[node as usize].iter().enumerate() {
                if child != NONE && (branch == OPEN || is_nil.is_none_or(|nil| usize::from(nil) == branch)) {
                    pending.push((child, parameter + 1));
                }
            }
        }
        found.sort_unstable();
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_trie_finds_the_rows_that_a_scan_finds() {
        const ARITY: usize = 5;
        let mut random = fastrand::Rng::with_seed(1);
        let mut is_nil = || [None, Some(false), Some(true)][random.usize(..3)];
        let mut nilness = || Nilness::new((0..ARITY).map(|_| is_nil()));
        let (mut index, mut rows) = (Index::default(), Vec::new());
        for _ in 0..4 * SCANS_BEFORE_BUILDING {
            rows.extend([nilness(), nilness()]);
            let known = nilness();
            let clashes =
                |row: Nilness, at| row.is_nil(at).zip(known.is_nil(at)).is_some_and(|(a, b)| a != b);
            let agrees = |&position: &u32| !(0..ARITY).any(|at| clashes(rows[position as usize], at));
            let expected: Vec<u32> = (0..rows.len() as u32).filter(agrees).collect();
            assert_eq!(index.matching(known, ARITY, rows.len(), |position| rows[position]), expected);
        }
        assert_eq!(index.previous.len(), rows.len());
    }
}
