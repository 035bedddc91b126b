//! Proves an entailment whose left side is a disjunct of its right side, up to the order of atoms and the
//! choice of existentials. A short cut that the paper does not have; a failure shows nothing.

use super::entailment::Entailment;
use super::{Context, Finding, matching};
use crate::limits::Budgeted;

pub(super) fn prove(entailment: &Entailment, context: Context) -> Budgeted<Finding> {
    matching::prove(entailment, &mut |_, _| Ok(false), context)
}
