//! Chooses values: for the free variables, for an `exists`, and for the fields of a cell that was anonymous.
//!
//! New values come first. If the answer is no, it names the pairs that it took to differ, and every choice that
//! keeps them apart has the same answer. The others are covered without overlap: the first pair is equal; or it
//! is not, and the second is; and so on. A pair belongs to whoever chose its later value.

use super::heap::Value;
use super::node::Slots;
use super::reading::{Obligation, Reading, Sought};
use super::{Body, Frame, StateSearch};
use crate::limits::{Budgeted, deeper};
use smallvec::SmallVec;

/// The variables of one quantifier.
struct Choice<'c> {
    frame: Frame,
    slots: &'c [u32],
    /// That of the first slot, before any is made equal to another.
    first: Value,
    /// Assumed, since the other case has been searched.
    apart: Vec<(Value, Value)>,
}

impl<'a> StateSearch<'a> {
    /// Whether `body` holds for some locations and integers in these slots.
    pub(super) fn some_values(
        &mut self,
        frame: Frame,
        slots: &Slots,
        body: Body<'_, 'a>,
    ) -> Budgeted<Reading> {
        if slots.integers.is_empty() {
            return self.some_locations(frame, &slots.locations, body);
        }
        self.some_locations(frame, &slots.locations, &mut |this| {
            this.some_integers(frame, &slots.integers, body)
        })
    }

    fn some_locations(&mut self, frame: Frame, slots: &[u32], body: Body<'_, 'a>) -> Budgeted<Reading> {
        let first = self.next_value;
        for &slot in slots {
            self.stack[frame.start + slot as usize] = self.next_value;
            self.next_value.0 += 1;
        }
        let mut reading = self.some_merger(&mut Choice { frame, slots, first, apart: Vec::new() }, body)?;
        self.next_value = first;
        // A witness can keep its new values. Otherwise, one of them might be where an anonymous cell is.
        let mut anywhere = SmallVec::<[Obligation; 2]>::new();
        reading.obligations.retain(|obligation| match *obligation {
            Obligation::Apart(_, later) => later < first,
            Obligation::Absent(Sought { address: Some(address), kind }) if address >= first => {
                anywhere.push(Obligation::Absent(Sought { address: None, kind }));
                false
            }
            Obligation::Absent(_) | Obligation::Meets(_) => true,
        });
        if !reading.holds() && !anywhere.is_empty() {
            self.has_read_contents = true;
            reading.rest_on(anywhere);
        }
        Ok(reading)
    }

    fn some_merger(&mut self, choice: &mut Choice, body: Body<'_, 'a>) -> Budgeted<Reading> {
        let mut reading = deeper(|| body(self))?;
        if reading.holds() {
            return Ok(reading);
        }
        let own = reading.obligations.iter().filter_map(|obligation| match *obligation {
            Obligation::Apart(earlier, later) if later >= choice.first => Some((earlier, later)),
            _ => None,
        });
        let (own, assumed) = (own.collect::<SmallVec<[_; 4]>>(), choice.apart.len());
        for (earlier, later) in own {
            self.budget.spend(2 + (choice.slots.len() + choice.apart.len()) / 4)?;
            if choice.apart.contains(&(earlier, later)) {
                continue;
            }
            let merged = self.with_merger(earlier, later, choice, body)?;
            if merged.holds() {
                return Ok(merged);
            }
            reading.absorb(merged);
            choice.apart.push((earlier, later));
        }
        choice.apart.truncate(assumed);
        Ok(reading)
    }

    /// Goes on with `earlier` in the place of `later`.
    fn with_merger(
        &mut self,
        earlier: Value,
        later: Value,
        choice: &Choice,
        body: Body<'_, 'a>,
    ) -> Budgeted<Reading> {
        let positions = choice.slots.iter().map(|&slot| choice.frame.start + slot as usize);
        let changed: SmallVec<[usize; 2]> =
            positions.filter(|&position| self.stack[position] == later).collect();
        let merged = |value: Value| if value == later { earlier } else { value };
        let apart = choice.apart.iter().map(|&(left, right)| (merged(left), merged(right)));
        let apart = apart.map(|(left, right)| (left.min(right), left.max(right))).collect();
        changed.iter().for_each(|&position| self.stack[position] = earlier);
        let reading = deeper(|| self.some_merger(&mut Choice { apart, ..*choice }, body))?;
        changed.iter().for_each(|&position| self.stack[position] = later);
        Ok(reading)
    }
}
