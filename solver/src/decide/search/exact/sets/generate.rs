//! The set of types of a guard, from those of its operands.

use super::{Atom, Chunks, ClassSet, TypeSet, TypeSets, TypedHeap, composed};
use crate::decide::search::cost;
use crate::decide::search::exact::guarded::Generator;
use crate::limits::{Budgeted, deeper};
use crate::logic::heap::OrderedMap;
use crate::logic::{Call, SymbolicHeap, Term};
use crate::summaries::types::{CallType, Precision};
use indexmap::map::Entry;
use itertools::Itertools;
use std::rc::Rc;

/// A set of types in the making.
#[derive(Default)]
struct Collection(OrderedMap<Chunks, TypedHeap>);

impl<'a> TypeSets<'a, '_> {
    pub(super) fn types(&mut self, generator: &'a Generator) -> Budgeted<TypeSet> {
        self.budget.spend(cost::LOOK_UP_SET)?;
        if let Some(known) = self.of_generators.get(&std::ptr::from_ref(generator)) {
            return Ok(known.clone());
        }
        let types = deeper(|| match generator {
            Generator::Heap(heap, _) => self.types_of_heap(heap),
            Generator::Star(parts) => self.product(Rc::new([TypedHeap::default()]), parts, Self::types),
            Generator::Or(options) if options.len() == 1 => self.types(&options[0]),
            Generator::Or(options) => {
                let mut union = Collection::default();
                for option in options {
                    for heap in self.types(option)?.iter() {
                        self.collect(heap.clone(), &mut union)?;
                    }
                }
                Ok(union.into_set())
            }
            Generator::Filtered(guard, test) => {
                let mut passed = Vec::new();
                for heap in self.types(guard)?.iter() {
                    if self.holds(test, &heap.chunks)? {
                        self.memory.grow(size_of::<TypedHeap>())?;
                        passed.push(heap.clone());
                    }
                }
                Ok(passed.into())
            }
        })?;
        self.of_generators.insert(generator, types.clone());
        Ok(types)
    }

    fn types_of_heap(&mut self, heap: &'a SymbolicHeap) -> Budgeted<TypeSet> {
        let Some(allocated) = self.addresses(heap) else { return Ok(Rc::new([])) };
        let mut cells = TypedHeap { allocated, cells: heap.cells.len() as u64, ..TypedHeap::default() };
        for cell in &heap.cells {
            cells.chunks.push(self.engine.cell_chunk(cell, &self.aliasing)?);
            cells.atoms.push(self.add_atom(Atom::Cell(cell))?);
        }
        cells.chunks.sort_unstable();
        self.product(Rc::new([cells]), &heap.calls, Self::types_of_call)
    }

    /// Composes `first` with the types of each factor. Once none is left, no further factor is looked at.
    fn product<T>(
        &mut self,
        first: TypeSet,
        factors: &'a [T],
        types: fn(&mut Self, &'a T) -> Budgeted<TypeSet>,
    ) -> Budgeted<TypeSet> {
        factors.iter().try_fold(first, |so_far, factor| match &so_far[..] {
            [] => Ok(so_far),
            [only] if only.chunks.is_empty() => types(self, factor),
            _ => {
                let more = types(self, factor)?;
                self.compositions(&so_far, &more)
            }
        })
    }

    fn compositions(&mut self, lefts: &[TypedHeap], rights: &[TypedHeap]) -> Budgeted<TypeSet> {
        let mut found = Collection::default();
        for left in lefts {
            self.budget.spend(cost::scan_types(rights.len()))?;
            for right in rights.iter().filter(|right| left.allocated & right.allocated == 0) {
                let both = TypedHeap {
                    chunks: composed(&left.chunks, &right.chunks),
                    allocated: left.allocated | right.allocated,
                    cells: left.cells.saturating_add(right.cells),
                    atoms: left.atoms.iter().chain(&right.atoms).copied().collect(),
                };
                self.collect(both, &mut found)?;
            }
        }
        Ok(found.into_set())
    }

    fn types_of_call(&mut self, call: &'a Call) -> Budgeted<TypeSet> {
        let call = call.map(|term| self.aliasing.find(term));
        if let Some(known) = self.of_calls.get(&call) {
            return Ok(known.clone());
        }
        let mut found = Collection::default();
        let always = self.collect_marked(&call, &[], &mut found)?.unwrap_or(ClassSet::MAX);
        let may_lie_inside = |&class: &Term| self.class_set([class]) & always == 0;
        let candidates = self.classes.iter().copied().filter(may_lie_inside).collect_vec();
        self.collect_extended(&call, &[], &candidates, &mut found)?;
        Ok(self.of_calls.entry(call).or_insert(found.into_set()).clone())
    }

    /// Collects the types in which, beside the `marks`, some of the `candidates` lie inside the call.
    fn collect_extended(
        &mut self,
        call: &Call,
        marks: &[Term],
        candidates: &[Term],
        found: &mut Collection,
    ) -> Budgeted<()> {
        for (position, &name) in candidates.iter().enumerate() {
            let marks = [marks, &[name]].concat();
            // Where no heap has all of these inside, none has more.
            if self.collect_marked(call, &marks, found)?.is_some() {
                self.collect_extended(call, &marks, &candidates[position + 1..], found)?;
            }
        }
        Ok(())
    }

    /// Collects the types with these marks that fit the aliasing. Returns what all of them allocate, if any fits.
    fn collect_marked(
        &mut self,
        call: &Call,
        marks: &[Term],
        found: &mut Collection,
    ) -> Budgeted<Option<ClassSet>> {
        let mut always = None;
        for call_type in self.engine.marked_types_of(call, marks.into(), Precision::exact(0))? {
            if let Some(heap) = self.typed_heap(call_type)? {
                always = Some(always.unwrap_or(ClassSet::MAX) & heap.allocated);
                self.collect(heap, found)?;
            }
        }
        Ok(always)
    }

    /// `None` if the type contradicts the aliasing.
    fn typed_heap(&mut self, call_type: CallType) -> Budgeted<Option<TypedHeap>> {
        self.budget.spend(cost::APPLY_TYPE)?;
        let checkpoint = self.aliasing.checkpoint();
        let fits = call_type.apply(&mut self.aliasing);
        self.aliasing.rollback(checkpoint);
        if !fits {
            return Ok(None);
        }
        // Every name is decided, so it no longer matters which call a chunk lies in.
        let mut chunks = Vec::new();
        self.engine.add_chunks(&call_type, 0, &self.aliasing, &mut chunks)?;
        chunks.iter_mut().for_each(|chunk| chunk.call = None);
        chunks.sort_unstable();
        Ok(Some(TypedHeap {
            allocated: self.allocated(&chunks),
            chunks: chunks.into(),
            cells: call_type.fewest_cells(),
            atoms: [self.add_atom(Atom::Call(call_type))?].into_iter().collect(),
        }))
    }

    fn add_atom(&mut self, atom: Atom<'a>) -> Budgeted<u32> {
        self.memory.grow(size_of::<Atom>())?;
        self.atoms.push(atom);
        Ok(self.atoms.len() as u32 - 1)
    }

    /// Of two heaps with one type, keeps the smaller.
    fn collect(&mut self, heap: TypedHeap, collection: &mut Collection) -> Budgeted<()> {
        self.budget.spend(cost::collect_type(heap.chunks.len()))?;
        match collection.0.entry(heap.chunks.clone()) {
            Entry::Occupied(mut known) if heap.cells < known.get().cells => drop(known.insert(heap)),
            Entry::Occupied(_) => {}
            Entry::Vacant(free) => {
                self.memory.grow(2 * (size_of::<TypedHeap>() + size_of_val(&heap.chunks[..])))?;
                free.insert(heap);
            }
        }
        Ok(())
    }
}

impl Collection {
    fn into_set(self) -> TypeSet {
        self.0.into_values().collect()
    }
}
