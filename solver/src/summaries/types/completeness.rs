//! When types are complete, and what an answer may rest on when they are not.
//!
//! Types are always *sound*: every forest of a chunk is true of it, so a derivation that is found is real.
//! They are *complete* if, besides, every true target has a derivation and no unnamed location dangles. The paper
//! proves that for predicates with progress, connectivity and establishment (Theorems 8.7 and 8.29). Nothing
//! here tests those conditions. Instead, each step that gives something up records a [`Loss`], and types are
//! complete while there is none.
//!
//! | The answer rests on | Complete types | After a loss |
//! |---|---|---|
//! | Derivations that were found | Sure | Sure |
//! | The lack of a derivation | Sure | A guess: the forest that it needed may be lost |
//! | The splits between chunks being all splits | Sure, for established predicates | A guess |
//!
//! So an entailment between symbolic heaps that is found valid is valid. A formula with a negation or a wand
//! can use the last two rows in either direction, so its evaluation notes which rows it used. A guess that
//! there is a model counts once the evaluator confirms that model. Otherwise the strategy raises the
//! [`Slack`] and tries again, and in the end says `unknown`.
//!
//! Keeping only the [weakest](Retention::Weakest) types is no loss, for the targets that allow it. Nor is keeping
//! only the strongest, or only those of small heaps: each type that is kept has all its forests.

/// A way in which types fall short of the paper's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Loss {
    /// An observer recurses without a cell, and unfolding it was cut short. It lacks progress.
    UnfoldingCap,
    /// A forest had too many trees or holes. An observer lacks connectivity.
    ForestCap,
    /// A type had too many chunks, and so lost all its forests. A generator lacks connectivity.
    ChunkCap,
    /// An unnamed location dangles, so it may be any cell of the rest of the heap. A generator lacks
    /// establishment.
    DanglingLocation,
    /// A forest or a derivation needed a dangling location to differ from another, which no type records.
    ConditionOnDangling,
}

/// Whether anything was lost so far. Normalising observers, computing types and deriving each keep one, and
/// the engine absorbs them all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Completeness {
    first_loss: Option<Loss>,
}

impl Completeness {
    pub(super) fn is_complete(self) -> bool {
        self.first_loss.is_none()
    }

    pub(super) fn record(&mut self, loss: Loss) {
        self.first_loss.get_or_insert(loss);
    }

    pub(super) fn absorb(&mut self, other: Completeness) {
        self.first_loss = self.first_loss.or(other.first_loss);
    }
}

/// Which types to compute, and how hard to try.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Precision {
    pub(super) retention: Retention,
    pub(super) slack: Slack,
    /// Types with no heap of at most so many cells are left out.
    pub(super) most_cells: u64,
}

impl Precision {
    /// For targets under no negation and no wand. `slack` raises every cap by that much.
    pub(crate) fn weakest(slack: usize) -> Precision {
        Precision { retention: Retention::Weakest, ..Precision::exact(slack) }
    }

    /// For any formula. `slack` raises every cap by that much.
    pub(crate) fn exact(slack: usize) -> Precision {
        Precision { retention: Retention::All, slack: Slack(slack), most_cells: u64::MAX }
    }

    pub(crate) fn keeping(self, retention: Retention) -> Precision {
        Precision { retention, ..self }
    }

    pub(crate) fn up_to(self, most_cells: u64) -> Precision {
        Precision { most_cells, ..self }
    }
}

/// Which of a generator's types are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Retention {
    /// Those with the fewest forests: a symbolic heap that can be derived from these can be derived from all.
    Weakest,
    /// The same, but only among types whose chunks allocate and touch the same names. So `*` and wands, which
    /// see those names, can be evaluated on them.
    FewestForests,
    /// Among such types, those with the most forests: what can be derived from any, can from one of these.
    MostForests,
    All,
}

/// How far the caps are raised. They are what makes the work end outside the fragment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Slack(usize);

impl Slack {
    /// In a delimited forest (Definition 8.10) each tree starts at a name that the chunk allocates.
    pub(super) fn most_trees(self, allocated: usize) -> usize {
        allocated + self.0
    }

    /// In a delimited forest each hole starts at a name of its own.
    pub(super) fn most_holes(self, touched: usize) -> usize {
        touched + self.0
    }

    /// Each chunk of a connected generator allocates a parameter. Others can pile up without end.
    pub(super) fn most_chunks(self, arity: u32) -> usize {
        const SPARE_CHUNKS: usize = 2;
        arity as usize + SPARE_CHUNKS + self.0
    }

    /// How many calls a clause with no cell may grow to, if the longest had `written`.
    pub(super) fn most_calls(self, written: usize) -> usize {
        const SPARE_CALLS: usize = 2;
        written + SPARE_CALLS + self.0
    }

    /// Whether a clause with no cell and so many `calls`, found at `depth` in a component of so many
    /// `predicates`, may be unfolded again.
    ///
    /// Inside the fragment these clauses have one call each. There are finitely many such, though perhaps
    /// one for each order of the parameters, so they are followed to the end once there is any slack.
    pub(super) fn allows_unfolding(self, depth: usize, predicates: usize, calls: usize) -> bool {
        const SPARE_DEPTH: usize = 7;
        depth <= predicates + SPARE_DEPTH + self.0 || self.0 > 0 && calls <= 1
    }
}
