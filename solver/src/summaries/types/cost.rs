//! What work on types is charged to the budget. The paper has no counterpart.

/// Estimates of time. They decide which strategy answers first, so a change here can change the model that
/// a user sees, though never a verdict.
pub(in crate::summaries::types) mod steps {
    /// Taking a candidate of the fixed point off the queue.
    pub const CANDIDATE: usize = 4;
    /// Taking up the next subgoal of a derivation.
    pub const SUBGOAL: usize = 6;
    /// Looking through a forest for a tree that could serve a subgoal.
    pub const FOREST_SCAN: usize = 1;
    /// Unifying such a tree with the subgoal.
    pub const TREE_MATCH: usize = 2;

    pub const fn building_clause(variables_and_atoms: usize) -> usize {
        16 + 4 * variables_and_atoms
    }

    pub const fn instantiating_case(terms: usize) -> usize {
        8 + terms
    }

    pub const fn specialising_rule(atoms: usize) -> usize {
        16 + 16 * atoms
    }

    /// The facts about a chunk's names are read pair by pair.
    pub const fn renaming(names: usize) -> usize {
        4 + names * names / 2
    }

    pub const fn forgetting(chunks: usize, names: usize) -> usize {
        chunks + renaming(names)
    }

    pub const fn tidying(heads_and_holes: usize, conditions: usize) -> usize {
        6 + 2 * heads_and_holes + conditions
    }

    pub const fn plugging(heads_and_holes: usize) -> usize {
        4 + 2 * heads_and_holes
    }

    /// Most pairs differ in their predicates, which is quickly seen.
    pub const fn comparing_forests(pairs: usize) -> usize {
        pairs / 4
    }

    pub const fn choosing_among(types: usize) -> usize {
        2 + 2 * types
    }

    pub const fn admitting(rivals: usize) -> usize {
        8 + 2 * rivals
    }

    pub const fn listing(types: usize) -> usize {
        8 + types
    }

    pub const fn refining(types: usize) -> usize {
        8 * types
    }

    pub const fn starting_derivation(chunks_and_calls: usize) -> usize {
        8 + 2 * chunks_and_calls
    }

    pub const fn trying_case(calls: usize) -> usize {
        2 + 2 * calls
    }
}

/// Estimates of memory, with the tables that index each thing.
pub(in crate::summaries::types) mod bytes {
    /// A type with its unfolding.
    pub const TYPE: usize = 1024;
    /// A remembered renaming or forgetting of chunks.
    pub const CHUNK_OPERATION: usize = 320;
    /// A remembered comparison of two chunks.
    pub const CHUNK_COMPARISON: usize = 24;
    /// A vector on the heap, with the allocator's own words.
    pub const VECTOR: usize = 48;

    pub const fn ids(count: usize) -> usize {
        size_of::<u32>() * count
    }

    pub const fn forest(heads_and_holes: usize, conditions: usize) -> usize {
        160 + 64 * heads_and_holes + 16 * conditions
    }

    pub const fn clauses(steps_to_build: usize) -> usize {
        16 * steps_to_build
    }

    pub const fn cases(steps_to_build: usize) -> usize {
        64 * steps_to_build
    }

    pub const fn specialised_rule(atoms: usize) -> usize {
        256 + 128 * atoms
    }
}
