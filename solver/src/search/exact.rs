//! Decides any guarded formula by exact types, deciding an aliasing or a mark only when it is read.
//!
//! A formula is evaluated in the most general state: names not known to be equal differ, and none lies
//! inside a call unless marked. The answer comes with its *reading*, the obligations on which it rests: it
//! is the same under all further aliasing that keeps them. So where no model was found, only the cases
//! that break an obligation remain. The generator of a call looks into those about its own inside, and the
//! outermost search into the equalities.

use super::guarded::{Generator, Guarded, Test};
use super::reading::Reading;
use super::task::Task;
use super::{Context, Finding, Obstacle};
use crate::bases::Library;
use crate::budget::{Budget, Budgeted, deeper};
use crate::constraint::Constraint;
use crate::formula::Disjunct;
use crate::heap::OrderedSet;
use crate::logic::{PointsTo, SymbolicHeap, Term};
use crate::model::Model;
use crate::types::{
    CallType, CallTypeId, Derivability, Engine, GeneralState, Obligation, Precision, StateChunk, Target,
    TypedState, Wanted,
};
use itertools::{Itertools, iproduct};
use rustc_hash::FxHashSet;

pub(super) fn decide(task: &Task, context: Context) -> Budgeted<Finding> {
    let Some((guarded, generator)) = Guarded::new(task, context.predicates) else {
        return Ok(Finding::Unknown(Obstacle::Quantifier));
    };
    let goals: Vec<&Disjunct> = guarded.goals.iter().collect();
    for slack in 0..=1 {
        let precision = Precision::exact(slack);
        let engine =
            Engine::for_deriving(&guarded.predicates, &goals, precision, context.requests, context.budget)?;
        let mut search = Search {
            goals: goals.iter().map(|goal| (&goal.heap, engine.target(goal))).collect(),
            engine,
            aliasing: Constraint::new(context.variables),
            cells: Vec::new(),
            call_types: Vec::new(),
            state: None,
            budget: context.budget,
        };
        let reading = search.over_aliasings(&generator)?;
        let unestablished = match reading.trusts_splits {
            true => Library::default().unestablished(
                &guarded.predicates,
                guarded.split_predicates.iter().copied(),
                context.budget,
            )?,
            false => None,
        };
        let is_sure = unestablished.is_none()
            && (search.engine.is_complete() || !(reading.trusts_forests || reading.trusts_splits));
        match search.state {
            Some(GeneralState::Built(model)) if is_sure || is_confirmed(task, &model, context)? => {
                return Ok(Finding::Model(model));
            }
            Some(GeneralState::TooLarge { stack }) if is_sure => return Ok(Finding::HugeModel(stack)),
            None if is_sure => return Ok(Finding::NoModel),
            _ => {}
        }
    }
    Ok(Finding::Unknown(Obstacle::IncompleteTypes))
}

fn is_confirmed(task: &Task, model: &Model, context: Context) -> Budgeted<bool> {
    let mut checker = context.checker(model);
    let is_generated = checker.holds_separately(&task.parts, &checker.whole_heap())? == Some(true);
    Ok(is_generated && super::extension::confirms(&task.observers, model, context)?)
}

struct Search<'a> {
    goals: Vec<(&'a SymbolicHeap, Target)>,
    engine: Engine<'a>,
    /// What the outermost search has decided. It knows of no allocation.
    aliasing: Constraint,
    /// The cells and calls of the generators in progress. A chunk's `call` is a position in `call_types`.
    cells: Vec<&'a PointsTo>,
    call_types: Vec<CallType>,
    state: Option<GeneralState>,
    budget: &'a Budget,
}

/// Asked of each generated heap, until it holds of one.
type Accept<'k, 'a> = &'k mut dyn FnMut(&mut Search<'a>, &[StateChunk]) -> Budgeted<Reading>;

/// A symbolic heap in the course of being generated.
struct Generation<'a, 'b> {
    heap: &'a SymbolicHeap,
    /// The heap that it must be disjoint from.
    beside: &'b [StateChunk],
    /// The aliasing, with what this heap and the one beside it imply.
    known: Constraint,
    first_call: usize,
    /// `known`, before any type.
    without_calls: Constraint,
    /// Assumed, since the other case has been searched.
    outside: Vec<Obligation>,
    /// The refined types so far, each with what was assumed.
    offered: FxHashSet<(Vec<CallTypeId>, Vec<Obligation>)>,
}

impl<'a> Search<'a> {
    fn over_aliasings(&mut self, generator: &'a Generator) -> Budgeted<Reading> {
        let mut reading = self.generate(generator, &[], &mut |this, _| {
            this.state =
                Some(CallType::model(this.cells.iter().copied(), this.call_types.iter(), &this.aliasing));
            Ok(Reading::of(true))
        })?;
        if reading.holds {
            return Ok(reading);
        }
        let start = self.aliasing.checkpoint();
        for obligation in std::mem::take(&mut reading.obligations) {
            let Obligation::Apart(left, right) = obligation else { continue };
            let checkpoint = self.aliasing.checkpoint();
            if self.aliasing.equate(left, right) {
                let merged = deeper(|| self.over_aliasings(generator))?;
                if merged.holds {
                    return Ok(merged);
                }
                reading.absorb(merged);
            }
            self.aliasing.rollback(checkpoint);
            self.aliasing.distinguish(left, right);
        }
        self.aliasing.rollback(start);
        Ok(reading)
    }

    /// Whether `accept` holds of some heap of the generator that is disjoint from `beside`.
    fn generate(
        &mut self,
        generator: &'a Generator,
        beside: &[StateChunk],
        accept: Accept<'_, 'a>,
    ) -> Budgeted<Reading> {
        deeper(|| match generator {
            Generator::Heap(heap) => self.generate_heap(heap, beside, accept),
            Generator::Star(parts) => self.generate_parts(parts, beside, &[], accept),
            Generator::Or(options) => {
                self.first(true, options, |this, option| this.generate(option, beside, accept))
            }
            Generator::Filtered(inner, test) => self.generate(inner, beside, &mut |this, chunks| {
                this.first(false, [true, false], |this, is_test| {
                    if is_test { this.test(test, chunks) } else { accept(this, chunks) }
                })
            }),
        })
    }

    fn generate_parts(
        &mut self,
        parts: &'a [Generator],
        beside: &[StateChunk],
        so_far: &[StateChunk],
        accept: Accept<'_, 'a>,
    ) -> Budgeted<Reading> {
        let Some((first, rest)) = parts.split_first() else { return accept(self, so_far) };
        self.generate(first, &[beside, so_far].concat(), &mut |this, chunks| {
            this.generate_parts(rest, beside, &[so_far, chunks].concat(), accept)
        })
    }

    fn generate_heap(
        &mut self,
        heap: &'a SymbolicHeap,
        beside: &[StateChunk],
        accept: Accept<'_, 'a>,
    ) -> Budgeted<Reading> {
        self.budget.spend(16 + self.aliasing.variables() as usize / 8)?;
        let mut known = self.with_allocation_of(beside);
        if !known.add_heap(heap) {
            return Ok(Reading::of(false));
        }
        if let Some(unmet) = self.unmet(heap.equalities.iter().copied()) {
            return Ok(unmet);
        }
        let (cells, first_call) = (self.cells.len(), self.call_types.len());
        self.cells.extend(&heap.cells);
        let mut generation = Generation {
            heap,
            beside,
            without_calls: known.clone(),
            known,
            first_call,
            outside: Vec::new(),
            offered: FxHashSet::default(),
        };
        let reading = self.choose(&mut generation, accept)?;
        self.cells.truncate(cells);
        Ok(reading)
    }

    fn choose(&mut self, generation: &mut Generation<'a, '_>, accept: Accept<'_, 'a>) -> Budgeted<Reading> {
        let Some(call) = generation.heap.calls.get(self.call_types.len() - generation.first_call) else {
            return self.offer(generation, accept);
        };
        let (call_types, checkpoint) = (self.engine.types_of(call)?, generation.known.checkpoint());
        self.first(true, call_types, |this, call_type| {
            let reading = if !call_type.apply(&mut generation.known) {
                Reading::of(false)
            } else if let Some(unmet) = this.unmet(call_type.equalities()) {
                unmet
            } else {
                this.call_types.push(call_type);
                let reading = deeper(|| this.choose(generation, accept))?;
                this.call_types.pop();
                reading
            };
            generation.known.rollback(checkpoint);
            Ok(reading)
        })
    }

    /// Offers the chosen heap, and then its refinements by the marks that the refusal has read.
    fn offer(&mut self, generation: &mut Generation<'a, '_>, accept: Accept<'_, 'a>) -> Budgeted<Reading> {
        let cells = generation.heap.cells.iter().map(|cell| self.engine.cell_chunk(cell, &generation.known));
        let mut chunks = cells.collect::<Budgeted<Vec<StateChunk>>>()?;
        for call in generation.first_call..self.call_types.len() {
            self.engine.add_chunks(&self.call_types[call], call, &generation.known, &mut chunks)?;
        }
        let mut reading = accept(self, &chunks)?;
        let is_own = |obligation: &Obligation| matches!(obligation, Obligation::Outside(_, call) if *call >= generation.first_call);
        let marks: Vec<Obligation> = reading.obligations.iter().copied().filter(is_own).collect();
        reading.obligations.retain(|obligation| !is_own(obligation));
        if reading.holds {
            self.read_consistency(generation, &chunks, &mut reading);
            return Ok(reading);
        }
        let assumed = generation.outside.len();
        for mark in marks {
            let Obligation::Outside(name, call) = mark else { continue };
            if generation.known.is_allocated(name) || generation.outside.contains(&mark) {
                continue;
            }
            let inside = self.offer_inside(name, call, generation, accept)?;
            if inside.holds {
                return Ok(inside);
            }
            reading.absorb(inside);
            generation.outside.push(mark);
        }
        generation.outside.truncate(assumed);
        Ok(reading)
    }

    fn offer_inside(
        &mut self,
        name: Term,
        call: usize,
        generation: &mut Generation<'a, '_>,
        accept: Accept<'_, 'a>,
    ) -> Budgeted<Reading> {
        let (unrefined, written) =
            (self.call_types[call].clone(), &generation.heap.calls[call - generation.first_call]);
        let refinements = self.engine.refinements(written, &unrefined, name, &generation.known)?;
        let coarser = generation.known.clone();
        let reading = self.first(true, refinements, |this, refined| {
            this.call_types[call] = refined;
            let call_types = &this.call_types[generation.first_call..];
            generation.known.clone_from(&generation.without_calls);
            // Many types share a refinement. Its refusal is part of this generation's reading already.
            let is_new = call_types.iter().all(|call_type| call_type.apply(&mut generation.known))
                && generation.offered.insert((
                    call_types.iter().map(CallType::identity).collect(),
                    generation.outside.clone(),
                ));
            if is_new { deeper(|| this.offer(generation, accept)) } else { Ok(Reading::of(false)) }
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

    fn test(&mut self, test: &'a Test, chunks: &[StateChunk]) -> Budgeted<Reading> {
        deeper(|| match test {
            Test::Goal(goal) => self.test_goal(*goal, chunks),
            Test::And(parts) => self.first(false, parts, |this, part| this.test(part, chunks)),
            Test::Or(parts) => self.first(true, parts, |this, part| this.test(part, chunks)),
            Test::Not(inner) => {
                self.test(inner, chunks).map(|reading| Reading { holds: !reading.holds, ..reading })
            }
            Test::Septraction(given, whole) => self.generate(given, chunks, &mut |this, extension| {
                this.test(whole, &[chunks, extension].concat())
            }),
            Test::Star(parts, names) => {
                let mut reading = self.test_separately(parts, chunks)?;
                if !reading.holds {
                    // The parts are guarded, so they meet only at names; one that lay inside a chunk would cut it.
                    reading.trusts_splits = true;
                    reading.read_outside(names.iter().map(|&name| self.aliasing.find(name)), chunks);
                }
                Ok(reading)
            }
        })
    }

    fn test_separately(&mut self, parts: &'a [Test], chunks: &[StateChunk]) -> Budgeted<Reading> {
        let (first, rest) = match parts {
            [] => return Ok(Reading::of(chunks.is_empty())),
            [only] => return self.test(only, chunks),
            [first, rest @ ..] => (first, rest),
        };
        self.first(true, (0..chunks.len()).powerset(), |this, chosen| {
            let share = |is_first: bool| -> Vec<StateChunk> {
                (0..chunks.len())
                    .filter(|position| chosen.contains(position) == is_first)
                    .map(|position| chunks[position])
                    .collect()
            };
            this.first(false, [true, false], |this, is_first| match is_first {
                true => this.test(first, &share(true)),
                false => deeper(|| this.test_separately(rest, &share(false))),
            })
        })
    }

    fn test_goal(&mut self, goal: usize, chunks: &[StateChunk]) -> Budgeted<Reading> {
        let (heap, target) = &self.goals[goal];
        let is_equal = |&(left, right): &(Term, Term)| self.aliasing.find(left) == self.aliasing.find(right);
        let has_wrong_size = if chunks.is_empty() { !heap.cells.is_empty() } else { heap.is_pure() };
        if has_wrong_size || heap.disequalities.iter().any(is_equal) {
            return Ok(Reading::of(false));
        }
        if let Some(unmet) = self.unmet(heap.equalities.iter().copied()) {
            return Ok(unmet);
        }
        let known = self.with_allocation_of(chunks);
        let reasons = match self.engine.derive(
            target,
            TypedState { chunks, constraint: &known, outside: &[] },
            Wanted::Reasons,
        )? {
            Derivability::Derivable { obligations: open } => {
                return Ok(Reading { obligations: open.into_iter().collect(), ..Reading::of(true) });
            }
            Derivability::Underivable { reasons } => reasons.into_iter().collect(),
        };
        let mut reading =
            Reading { obligations: reasons, trusts_forests: !chunks.is_empty(), ..Reading::of(false) };
        // A name of the goal or of the heap that lay inside a chunk would give that chunk other forests.
        let touched = chunks.iter().flat_map(|&chunk| self.engine.touched(chunk).iter().copied());
        let names: OrderedSet<Term> = heap.terms().chain(touched).map(|term| known.find(term)).collect();
        reading.read_outside(names.into_iter().filter(|&name| !known.is_allocated(name)), chunks);
        Ok(reading)
    }

    /// The first reading that is `decisive`; else the opposite answer, which rests on them all.
    fn first<T>(
        &mut self,
        decisive: bool,
        options: impl IntoIterator<Item = T>,
        mut read: impl FnMut(&mut Self, T) -> Budgeted<Reading>,
    ) -> Budgeted<Reading> {
        let mut all = Reading::of(!decisive);
        for option in options {
            let reading = read(self, option)?;
            self.budget.spend(2 + reading.obligations.len())?;
            if reading.holds == decisive {
                return Ok(reading);
            }
            all.absorb(reading);
        }
        Ok(all)
    }

    /// False, for as long as one of these equalities is.
    fn unmet(&self, mut equalities: impl Iterator<Item = (Term, Term)>) -> Option<Reading> {
        let (left, right) =
            equalities.find(|&(left, right)| self.aliasing.find(left) != self.aliasing.find(right))?;
        let mut reading = Reading::of(false);
        reading.read_apart(left, right, &self.aliasing);
        Some(reading)
    }

    fn allocated(&self, chunks: &[StateChunk]) -> Vec<Term> {
        chunks.iter().flat_map(|&chunk| self.engine.allocated(chunk).iter().copied()).collect()
    }

    fn with_allocation_of(&self, chunks: &[StateChunk]) -> Constraint {
        let mut known = self.aliasing.clone();
        for &name in chunks.iter().flat_map(|&chunk| self.engine.allocated(chunk)) {
            known.allocate(name);
        }
        known
    }
}
