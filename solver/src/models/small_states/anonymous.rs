//! Goes through all heaps, as `true` needs.
//!
//! The most general ones have anonymous cells alone, of each number up to the threshold. If the answer is no, it
//! names the cells that it took to be absent from among them. Each of those is then made, with new values in its
//! fields, and the anonymous cells beside it are counted afresh. Later cases assume that it is absent.

use super::heap::{Cell, Heap, Kind, Value};
use super::node::Slots;
use super::reading::{Obligation, Reading, Sought, Truth};
use super::{Frame, Property, StateSearch};
use crate::limits::Budgeted;

/// One `true`, in the course of being searched.
struct Filling {
    /// Values from this one on were made for its cells.
    first_value: Value,
    /// Assumed, since the other case has been searched.
    absent: Vec<Sought>,
    /// How many of its cells so far have such a value as their address.
    unnamed: u32,
}

impl<'a> StateSearch<'a> {
    /// Whether `wanted` holds of the union of `beside` with some heap.
    pub(super) fn any_heap(&mut self, beside: &Heap, wanted: Property<'_, 'a>) -> Budgeted<Reading> {
        self.fill(
            &mut Filling { first_value: self.next_value, absent: Vec::new(), unnamed: 0 },
            beside,
            wanted,
        )
    }

    fn fill(&mut self, filling: &mut Filling, made: &Heap, wanted: Property<'_, 'a>) -> Budgeted<Reading> {
        let most = if self.compiled.kinds.is_empty() { 0 } else { self.threshold };
        let mut reading = self.any(0..=most, |this, count| {
            let mut reading =
                wanted(this, &Heap { cells: made.cells.clone(), anonymous: made.anonymous + count })?;
            // Where every cell is of a known kind, there may be none that matches nothing. So each kind is tried.
            let is_doubtful = count > 0 && this.compiled.foreign_kind.is_none();
            if is_doubtful && reading.holds() && sought_in(&reading).any(|sought| sought.address.is_none()) {
                reading.truth = Truth::False;
                reading.rest_on([Obligation::Absent(Sought { address: None, kind: None })]);
            }
            Ok(reading)
        })?;
        let assumed = filling.absent.len();
        for sought in sought_in(&reading).collect::<Vec<Sought>>() {
            if reading.holds() || filling.absent.iter().any(|absent| absent.covers(sought)) {
                continue;
            }
            match self.fill_with(sought, filling, made, wanted)? {
                found if found.holds() => reading = found,
                other => reading.absorb(other),
            }
            filling.absent.push(sought);
        }
        filling.absent.truncate(assumed);
        // The other anonymous cells are for whoever made them to look into.
        if made.anonymous == 0 {
            reading.obligations.retain(|obligation| !matches!(obligation, Obligation::Absent(_)));
        }
        Ok(reading)
    }

    /// The cases with one more cell, of this description.
    fn fill_with(
        &mut self,
        sought: Sought,
        filling: &mut Filling,
        made: &Heap,
        wanted: Property<'_, 'a>,
    ) -> Budgeted<Reading> {
        let is_unnamed = sought.address.is_none_or(|address| address >= filling.first_value);
        if is_unnamed
            && self.compiled.most_unnamed(self.threshold).is_some_and(|most| filling.unnamed >= most)
        {
            return Ok(Reading::when(false));
        }
        if is_unnamed && filling.unnamed >= self.size {
            return Ok(self.cut_short());
        }
        filling.unnamed += u32::from(is_unnamed);
        let kinds = sought.kind.map_or(0..self.compiled.kinds.len(), |kind| kind..kind + 1);
        let reading = self.any(kinds, |this, kind| {
            if filling.absent.iter().any(|absent| absent.covers(Sought { kind: Some(kind), ..sought })) {
                return Ok(Reading::when(false));
            }
            let mut reading = this.some_cell(sought.address, kind, made, &mut |this, union| {
                this.fill(filling, union, wanted)
            })?;
            // One foreign kind stands for all, but a shape can tell how many fields they have.
            if this.compiled.has_shape && Some(kind) == this.compiled.foreign_kind {
                reading.truth = reading.truth.max(Truth::Unsettled);
            }
            Ok(reading)
        })?;
        filling.unnamed -= u32::from(is_unnamed);
        Ok(reading)
    }

    /// Whether `wanted` holds of the union of `beside` with some cell of this kind, at this address if one is given.
    fn some_cell(
        &mut self,
        address: Option<Value>,
        kind: Kind,
        beside: &Heap,
        wanted: Property<'_, 'a>,
    ) -> Budgeted<Reading> {
        let frame = Frame { start: self.stack.len(), idle_rules: 0 };
        let width = self.compiled.kinds[kind].width as u32;
        let pointers = width - self.compiled.integer_fields[kind].len() as u32;
        self.stack.resize(frame.start + 1 + width as usize, address.unwrap_or(Value::NIL));
        let chosen = Slots {
            locations: (u32::from(address.is_some())..=pointers).collect(),
            integers: (pointers + 1..=width).collect(),
        };
        let reading = self.some_values(frame, &chosen, &mut |this| {
            let fields = this.stack[frame.start + 1..][..pointers as usize].into();
            let numbers = chosen.integers.iter().map(|&slot| this.numbers.in_slot(frame, slot)).collect();
            this.with_cell(Cell { address: this.value(frame, 0), kind, fields, numbers }, beside, wanted)
        })?;
        self.stack.truncate(frame.start);
        Ok(reading)
    }
}

impl Sought {
    fn covers(self, other: Sought) -> bool {
        (self.address.is_none() || self.address == other.address)
            && (self.kind.is_none() || self.kind == other.kind)
    }
}

fn sought_in(reading: &Reading) -> impl Iterator<Item = Sought> {
    reading.obligations.iter().filter_map(|obligation| match obligation {
        Obligation::Absent(sought) => Some(*sought),
        Obligation::Apart(..) | Obligation::Meets(_) => None,
    })
}
