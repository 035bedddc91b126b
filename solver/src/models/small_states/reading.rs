//! Truth values with the assumptions on which they rest, and "and" and "or" on them.

use super::StateSearch;
use super::heap::{Kind, Value};
use crate::limits::{Budgeted, deeper};
use smallvec::SmallVec;

/// Ordered so that "or" is the maximum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Truth {
    False,
    /// The search was cut short.
    Unsettled,
    True,
}

/// Something that is true of the most general state, and not of all that it stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Obligation {
    /// The lesser value comes first.
    Apart(Value, Value),
    Absent(Sought),
    Meets(ConditionId),
}

/// A condition on unknowns, as its position in [`Numbers`](super::numbers::Numbers).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ConditionId(pub u32);

/// Anonymous cells of some description. `None` leaves a part of it open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Sought {
    pub address: Option<Value>,
    pub kind: Option<Kind>,
}

/// A truth value in the most general state. It is the same in every state that keeps the obligations.
#[derive(Clone)]
pub(super) struct Reading {
    pub truth: Truth,
    /// Ascending.
    pub obligations: SmallVec<[Obligation; 2]>,
}

impl Obligation {
    pub(super) fn apart(left: Value, right: Value) -> Obligation {
        Obligation::Apart(left.min(right), left.max(right))
    }
}

impl Reading {
    pub(super) fn of(truth: Truth) -> Reading {
        Reading { truth, obligations: SmallVec::new() }
    }

    pub(super) fn when(holds: bool) -> Reading {
        Reading::of(if holds { Truth::True } else { Truth::False })
    }

    /// False for as long as these are kept.
    pub(super) fn false_given(obligations: impl IntoIterator<Item = Obligation>) -> Reading {
        let mut reading = Reading::of(Truth::False);
        reading.rest_on(obligations);
        reading
    }

    pub(super) fn holds(&self) -> bool {
        self.truth == Truth::True
    }

    pub(super) fn negated(mut self) -> Reading {
        self.truth = match self.truth {
            Truth::False => Truth::True,
            Truth::Unsettled => Truth::Unsettled,
            Truth::True => Truth::False,
        };
        self
    }

    pub(super) fn rest_on(&mut self, obligations: impl IntoIterator<Item = Obligation>) {
        for obligation in obligations {
            if let Err(position) = self.obligations.binary_search(&obligation) {
                self.obligations.insert(position, obligation);
            }
        }
    }

    /// "Or", where neither holds.
    pub(super) fn absorb(&mut self, other: Reading) {
        self.truth = self.truth.max(other.truth);
        self.rest_on(other.obligations);
    }

    /// This was read in a state that exists only while these are kept. A witness rests on them. The lack of one does
    /// not, since breaking them takes the state away.
    pub(super) fn needing(mut self, needs: impl IntoIterator<Item = Obligation>) -> Reading {
        if self.holds() {
            self.rest_on(needs);
        } else if !self.obligations.is_empty() {
            for need in needs {
                if let Ok(position) = self.obligations.binary_search(&need) {
                    self.obligations.remove(position);
                }
            }
        }
        self
    }
}

impl StateSearch<'_> {
    /// Whether `evaluate` holds of some operand. One that holds is all that the answer rests on.
    pub(super) fn any<T>(
        &mut self,
        operands: impl IntoIterator<Item = T>,
        mut evaluate: impl FnMut(&mut Self, T) -> Budgeted<Reading>,
    ) -> Budgeted<Reading> {
        let mut none = Reading::of(Truth::False);
        for operand in operands {
            let reading = deeper(|| evaluate(self, operand))?;
            self.budget.spend(1 + reading.obligations.len())?;
            if reading.holds() {
                return Ok(reading);
            }
            none.absorb(reading);
        }
        Ok(none)
    }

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
        mut first: Reading,
        second: impl FnOnce(&mut Self) -> Budgeted<Reading>,
    ) -> Budgeted<Reading> {
        if first.truth == Truth::False {
            return Ok(first);
        }
        let second = second(self)?;
        if second.truth == Truth::False {
            return Ok(second);
        }
        first.truth = first.truth.min(second.truth);
        first.rest_on(second.obligations);
        Ok(first)
    }
}
