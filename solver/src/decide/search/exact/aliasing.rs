//! "Under some aliasing constraint": the outermost loop of the paper's procedure (Section 9.2).
//!
//! Where the most general state has no model, its reading names the pairs that it took to be different.
//! Every aliasing that keeps them all apart has no model either. The others are covered without overlap:
//! the first pair is equal; or it is not, and the second is; and so on.

use super::TypeSearch;
use super::guarded::Generator;
use super::reading::Reading;
use crate::limits::{Budgeted, deeper};
use crate::summaries::types::{CallType, Obligation};

impl<'a> TypeSearch<'a> {
    /// Whether the generator has a heap under the aliasing so far, or under one with more equalities.
    pub(super) fn some_aliasing(&mut self, generator: &'a Generator) -> Budgeted<Reading> {
        let mut reading = self.some_heap(generator, &[], &mut |this, _| {
            debug_assert!(this.aliasing.is_consistent());
            this.found =
                Some(CallType::model(this.cells.iter().copied(), this.call_types.iter(), &this.aliasing));
            Ok(Reading::truth())
        })?;
        if reading.holds {
            return Ok(reading);
        }
        debug_assert!(
            self.cells.is_empty() && self.call_types.is_empty(),
            "a generator takes back its atoms"
        );
        let start = self.aliasing.checkpoint();
        for obligation in std::mem::take(&mut reading.obligations) {
            debug_assert!(matches!(obligation, Obligation::Apart(..)), "a generator settles its own calls");
            let Obligation::Apart(left, right) = obligation else { continue };
            let checkpoint = self.aliasing.checkpoint();
            if self.aliasing.equate(left, right) {
                let merged = deeper(|| self.some_aliasing(generator))?;
                if merged.holds {
                    return Ok(merged);
                }
                reading.absorb(merged);
            }
            self.aliasing.rollback(checkpoint);
            let are_apart = self.aliasing.distinguish(left, right);
            debug_assert!(are_apart, "an obligation holds in the most general state");
        }
        self.aliasing.rollback(start);
        Ok(reading)
    }
}
