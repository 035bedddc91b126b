//! "Some type of the guard": goes through the types of a generator, as sets of chunks.
//!
//! The types of `*` are the compositions of its operands' types (Section 8.4 of the paper), and those of a
//! call come from the fixed point (Section 9.1). The paper builds the whole set. Here each type is handed to
//! a [`Property`] as soon as it is there, and the first of which it holds ends the search.
//!
//! The paper extends each type by every variable. Here a call is marked with a name only once a reading has
//! rested on that name's lying outside it.

use super::TypeSearch;
use super::demand::Demand;
use super::guarded::Generator;
use super::reading::Reading;
use crate::decide::search::cost;
use crate::limits::{Budgeted, deeper};
use crate::logic::constraint::Constraint;
use crate::logic::{SymbolicHeap, Term};
use crate::summaries::types::{CallType, CallTypeId, Obligation, Precision, StateChunk};
use itertools::iproduct;
use rustc_hash::FxHashSet;

/// Asked of each generated heap, until it holds of one.
type Property<'p, 'a> = &'p mut dyn FnMut(&mut TypeSearch<'a>, &[StateChunk]) -> Budgeted<Reading>;

/// A symbolic heap in the course of being generated.
struct Generation<'a, 'b> {
    heap: &'a SymbolicHeap,
    /// For the types of its calls.
    precision: Precision,
    /// The heap that it must be disjoint from.
    beside: &'b [StateChunk],
    /// The aliasing, with what this heap and the one beside it imply.
    known: Constraint,
    /// The position of its first call among the search's types.
    first_call: usize,
    /// `known`, before any type.
    without_calls: Constraint,
    /// Assumed, since the other case has been searched.
    outside: Vec<Obligation>,
    /// The refined types so far, each with what was assumed.
    offered: FxHashSet<(Vec<CallTypeId>, Vec<Obligation>)>,
}

impl<'a> TypeSearch<'a> {
    /// Whether `wanted` holds of some heap of the generator that is disjoint from `beside`.
    pub(super) fn some_heap(
        &mut self,
        generator: &'a Generator,
        beside: &[StateChunk],
        wanted: Property<'_, 'a>,
    ) -> Budgeted<Reading> {
        deeper(|| match generator {
            Generator::Heap(heap, demand) => self.some_heap_of_atoms(heap, *demand, beside, wanted),
            Generator::Star(parts) => self.some_composition(parts, beside, &[], wanted),
            Generator::Or(options) => {
                self.any(options, |this, option| this.some_heap(option, beside, wanted))
            }
            Generator::Filtered(guard, test) => self.some_heap(guard, beside, &mut |this, heap| {
                this.both(|this| this.holds(test, heap), |this| wanted(this, heap))
            }),
        })
    }

    /// Composes `so_far` with a heap of each part.
    fn some_composition(
        &mut self,
        parts: &'a [Generator],
        beside: &[StateChunk],
        so_far: &[StateChunk],
        wanted: Property<'_, 'a>,
    ) -> Budgeted<Reading> {
        let Some((first, rest)) = parts.split_first() else { return wanted(self, so_far) };
        self.some_heap(first, &[beside, so_far].concat(), &mut |this, chunks| {
            this.some_composition(rest, beside, &[so_far, chunks].concat(), wanted)
        })
    }

    fn some_heap_of_atoms(
        &mut self,
        heap: &'a SymbolicHeap,
        demand: Demand,
        beside: &[StateChunk],
        wanted: Property<'_, 'a>,
    ) -> Budgeted<Reading> {
        self.budget.spend(cost::start_generating(self.aliasing.variables()))?;
        let mut known = self.with_allocation_of(beside);
        if !known.add_heap(heap) {
            return Ok(Reading::falsehood());
        }
        if let Some(unmet) = self.unmet(heap.equalities.iter().copied()) {
            return Ok(unmet);
        }
        let (cells, first_call) = (self.cells.len(), self.call_types.len());
        self.cells.extend(&heap.cells);
        let mut generation = Generation {
            heap,
            precision: demand.precision(self.exact, self.most_cells),
            beside,
            without_calls: known.clone(),
            known,
            first_call,
            outside: Vec::new(),
            offered: FxHashSet::default(),
        };
        let reading = self.choose(&mut generation, wanted)?;
        debug_assert_eq!(self.call_types.len(), first_call);
        self.cells.truncate(cells);
        Ok(reading)
    }

    /// Picks a type for each call that has none yet.
    fn choose(&mut self, generation: &mut Generation<'a, '_>, wanted: Property<'_, 'a>) -> Budgeted<Reading> {
        let Some(call) = generation.heap.calls.get(self.call_types.len() - generation.first_call) else {
            return self.offer(generation, wanted);
        };
        let call_types = self.engine.marked_types_of(call, [].into(), generation.precision)?;
        let checkpoint = generation.known.checkpoint();
        self.any(call_types, |this, call_type| {
            let reading = if !call_type.apply(&mut generation.known) {
                Reading::falsehood()
            } else if let Some(unmet) = this.unmet(call_type.equalities()) {
                unmet
            } else {
                this.call_types.push(call_type);
                let reading = deeper(|| this.choose(generation, wanted))?;
                this.call_types.pop();
                reading
            };
            generation.known.rollback(checkpoint);
            Ok(reading)
        })
    }

    /// Asks `wanted` about the chosen heap. If the answer is no, asks again with each name inside a call of
    /// this heap, where that answer rested on its being outside.
    fn offer(&mut self, generation: &mut Generation<'a, '_>, wanted: Property<'_, 'a>) -> Budgeted<Reading> {
        let cells = generation.heap.cells.iter().map(|cell| self.engine.cell_chunk(cell, &generation.known));
        let mut chunks = cells.collect::<Budgeted<Vec<StateChunk>>>()?;
        for call in generation.first_call..self.call_types.len() {
            self.engine.add_chunks(&self.call_types[call], call, &generation.known, &mut chunks)?;
        }
        let mut reading = wanted(self, &chunks)?;
        let is_own = |obligation: &Obligation| matches!(obligation, Obligation::Outside(_, call) if *call >= generation.first_call);
        let own_obligations: Vec<Obligation> = reading.obligations.iter().copied().filter(is_own).collect();
        reading.obligations.retain(|obligation| !is_own(obligation));
        if reading.holds {
            self.read_consistency(generation, &chunks, &mut reading);
            return Ok(reading);
        }
        let assumed = generation.outside.len();
        for obligation in own_obligations {
            let Obligation::Outside(name, call) = obligation else { continue };
            if generation.known.is_allocated(name) || generation.outside.contains(&obligation) {
                continue;
            }
            let inside = self.offer_inside(name, call, generation, wanted)?;
            if inside.holds {
                return Ok(inside);
            }
            reading.absorb(inside);
            generation.outside.push(obligation);
        }
        generation.outside.truncate(assumed);
        Ok(reading)
    }

    /// Offers each type of the same heaps in which `name` is an unnamed location of the call.
    fn offer_inside(
        &mut self,
        name: Term,
        call: usize,
        generation: &mut Generation<'a, '_>,
        wanted: Property<'_, 'a>,
    ) -> Budgeted<Reading> {
        let (unrefined, written) =
            (self.call_types[call].clone(), &generation.heap.calls[call - generation.first_call]);
        let refinements = self.engine.refinements(written, &unrefined, name, &generation.known)?;
        let coarser = generation.known.clone();
        let reading = self.any(refinements, |this, refined| {
            this.call_types[call] = refined;
            let call_types = &this.call_types[generation.first_call..];
            generation.known.clone_from(&generation.without_calls);
            // Many types share a refinement. Its refusal is part of this generation's reading already.
            let is_new = call_types.iter().all(|call_type| call_type.apply(&mut generation.known))
                && generation.offered.insert((
                    call_types.iter().map(CallType::identity).collect(),
                    generation.outside.clone(),
                ));
            if is_new { deeper(|| this.offer(generation, wanted)) } else { Ok(Reading::falsehood()) }
        })?;
        (generation.known, self.call_types[call]) = (coarser, unrefined);
        Ok(reading)
    }

    /// What it takes for the generated heap to exist at all. Its unnamed locations can always be new ones.
    fn read_consistency(&self, generation: &Generation, chunks: &[StateChunk], reading: &mut Reading) {
        let (own, beside) = (self.allocated(chunks), self.allocated(generation.beside));
        let taken = own.iter().chain(&beside).chain([&Term::Nil]);
        let of_types = self.call_types[generation.first_call..].iter().flat_map(CallType::disequalities);
        let stated = generation.heap.disequalities.iter().copied();
        for (left, right) in iproduct!(own.iter().copied(), taken.copied()).chain(of_types).chain(stated) {
            reading.read_apart(left, right, &self.aliasing);
        }
        reading.read_outside(own, generation.beside);
    }
}
