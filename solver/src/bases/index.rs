//! An index on a large table of bases: a trie on whether each parameter is `nil`.
//!
//! A join whose arguments are already known to be `nil` or not visits only the rows that agree.

/// Below this many rows a scan is as fast.
const SMALLEST_INDEXED_TABLE: usize = 64;
const NONE: u32 = u32::MAX;
const OPEN: usize = 2;

#[derive(Debug, Default)]
pub(super) struct Index {
    /// Children for "not `nil`", "`nil`" and "open". Below the last parameter they are positions in
    /// the table's accepted rows.
    nodes: Vec<[u32; 3]>,
    /// By position: the previous position with the same path.
    previous: Vec<u32>,
}

impl Index {
    pub(super) fn bytes(&self) -> usize {
        self.nodes.len() * 12 + self.previous.len() * 4
    }

    pub(super) fn is_built(&self) -> bool {
        !self.previous.is_empty()
    }

    /// Enters those of the first `rows` positions that are new. `is_nil` takes a position and a parameter.
    pub(super) fn catch_up(
        &mut self,
        arity: usize,
        rows: usize,
        is_nil: impl Fn(usize, usize) -> Option<bool>,
    ) {
        if arity == 0 || rows < SMALLEST_INDEXED_TABLE {
            return;
        }
        if self.nodes.is_empty() {
            self.nodes.push([NONE; 3]);
        }
        for position in self.previous.len()..rows {
            let branch = |parameter: usize| is_nil(position, parameter).map_or(OPEN, usize::from);
            let mut node = 0;
            for parameter in 0..arity - 1 {
                if self.nodes[node][branch(parameter)] == NONE {
                    self.nodes[node][branch(parameter)] = self.nodes.len() as u32;
                    self.nodes.push([NONE; 3]);
                }
                node = self.nodes[node][branch(parameter)] as usize;
            }
            self.previous.push(std::mem::replace(&mut self.nodes[node][branch(arity - 1)], position as u32));
        }
    }

    /// The positions, in order, of the rows that agree with what is known of each argument.
    pub(super) fn matching(&self, is_nil: &[Option<bool>]) -> Vec<u32> {
        let (mut found, mut pending) = (Vec::new(), vec![(0, 0)]);
        while let Some((node, depth)) = pending.pop() {
            let Some(known) = is_nil.get(depth) else {
                let earlier =
                    |&position: &u32| Some(self.previous[position as usize]).filter(|&next| next != NONE);
                found.extend(std::iter::successors(Some(node), earlier));
                continue;
            };
            for (branch, &child) in self.nodes[node as usize].iter().enumerate() {
                if child != NONE && (branch == OPEN || known.is_none_or(|nil| usize::from(nil) == branch)) {
                    pending.push((child, depth + 1));
                }
            }
        }
        found.sort_unstable();
        found
    }
}
