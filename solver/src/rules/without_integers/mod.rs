//! Restates a problem with integers as one with none, for the methods that know only locations.
//!
//! | Module | Applies where | Gives |
//! |---|---|---|
//! | [`forgetting`] | Nothing that could rule out a model reads an integer | Proofs; also models, if nothing reads one at all |
//! | [`as_locations`] | Integers are only passed around and compared for equality | Both |

mod as_locations;
mod forgetting;
mod readers;

pub(crate) use as_locations::AsLocations;
pub(crate) use forgetting::Forgetting;
pub(crate) use readers::Loss;

use crate::logic::stated::Term;

fn is_integer(term: &Term) -> bool {
    term.as_sum().is_some()
}
