//! "And" and "or" on readings.
//!
//! An operand that settles the answer is all that the answer rests on, and later ones are not evaluated.
//! Otherwise the answer rests on every operand.

use super::TypeSearch;
use super::reading::Reading;
use crate::decide::search::cost;
use crate::limits::Budgeted;

impl TypeSearch<'_> {
    /// Whether `evaluate` holds of some operand.
    pub(super) fn any<T>(
        &mut self,
        operands: impl IntoIterator<Item = T>,
        mut evaluate: impl FnMut(&mut Self, T) -> Budgeted<Reading>,
    ) -> Budgeted<Reading> {
        let mut none = Reading::falsehood();
        for operand in operands {
            let reading = self.operand(|this| evaluate(this, operand))?;
            if reading.holds {
                return Ok(reading);
            }
            none.absorb(reading);
        }
        Ok(none)
    }

    /// Whether `evaluate` holds of every operand.
    pub(super) fn all<T>(
        &mut self,
        operands: impl IntoIterator<Item = T>,
        mut evaluate: impl FnMut(&mut Self, T) -> Budgeted<Reading>,
    ) -> Budgeted<Reading> {
        Ok(self.any(operands, |this, operand| Ok(evaluate(this, operand)?.negated()))?.negated())
    }

    /// Whether `first` holds, and `second` too.
    pub(super) fn both(
        &mut self,
        first: impl FnOnce(&mut Self) -> Budgeted<Reading>,
        second: impl FnOnce(&mut Self) -> Budgeted<Reading>,
    ) -> Budgeted<Reading> {
        let mut first = self.operand(first)?;
        if !first.holds {
            return Ok(first);
        }
        let second = self.operand(second)?;
        if !second.holds {
            return Ok(second);
        }
        first.absorb(second);
        Ok(first)
    }

    fn operand(&mut self, evaluate: impl FnOnce(&mut Self) -> Budgeted<Reading>) -> Budgeted<Reading> {
        let reading = evaluate(self)?;
        self.budget.spend(cost::combine_reading(reading.obligations.len()))?;
        Ok(reading)
    }
}
