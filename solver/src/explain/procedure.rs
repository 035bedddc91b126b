use crate::limits::Budget;
use crate::logic::stated::{Error, Problem};
use crate::summaries::types::TypeSource;

/// Pending.
pub fn procedure(_: &Problem, _: &dyn TypeSource, _: &Budget) -> Result<Option<&'static str>, Error> {
    Ok(None)
}
