//! The types of predicates as a least fixed point (Section 9.1).
//!
//! The paper applies every rule to all types in each round. This goes bottom-up by strongly connected
//! component, applies a rule only to choices of types that have a new one, and takes the choice with the fewest
//! cells first, so that each type remembers a smallest heap.

mod table;

use super::chunk::{Chunk, ChunkId, Chunks, Interned};
use super::completeness::{Loss, Precision, Retention};
use super::computed::PredicateTypes;
use super::condition::Condition;
use super::cost::{bytes, steps};
use super::forget::Forgetter;
use super::names::{Names, is_existential, name_set};
use super::observer::Observers;
use super::store::Store;
use super::ty::{Parameters, Type};
use super::unfolding::{UnfoldedCall, Unfolding};
use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::constraint::Constraint;
use crate::logic::graph::components;
use crate::logic::heap::variables;
use crate::logic::{Call, Predicate, PredicateId, Rule, Term};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;
use table::TypeTable;

/// The types of the first generator, and of the others, which it calls.
pub(super) fn compute(
    generators: &[Predicate],
    observers: Arc<Observers>,
    precision: Precision,
    budget: &Budget,
) -> Budgeted<PredicateTypes> {
    let started = budget.spent();
    let mut fixed_point = FixedPoint {
        generators,
        precision,
        store: Store::new(observers, budget),
        forgetter: Forgetter::new(precision),
        tables: generators.iter().map(|_| TypeTable::default()).collect(),
        unfoldings: Vec::new(),
        queue: BinaryHeap::new(),
    };
    for members in components(generators, [PredicateId(0)]) {
        fixed_point.solve(&members)?;
    }
    Ok(fixed_point.into_types(budget.spent() - started))
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct RuleId {
    generator: usize,
    number: usize,
}

/// A call in a rule.
#[derive(Clone, Copy)]
struct CallSite {
    rule: RuleId,
    position: usize,
}

/// A type that was just found, at the call with this position.
#[derive(Clone, Copy)]
struct NewType {
    position: usize,
    row: usize,
}

/// A rule with a type for each call, waiting its turn.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    /// The cells of its smallest heap.
    size: u64,
    rule: RuleId,
    /// By call: a row in the callee's table.
    rows: SmallVec<[u32; 4]>,
}

struct FixedPoint<'a> {
    generators: &'a [Predicate],
    precision: Precision,
    store: Store<'a>,
    forgetter: Forgetter,
    /// By generator.
    tables: Vec<TypeTable>,
    unfoldings: Vec<Unfolding>,
    queue: BinaryHeap<Reverse<Candidate>>,
}

impl<'a> FixedPoint<'a> {
    /// Finds all types of one component. Those of the components that it calls are known.
    fn solve(&mut self, members: &[PredicateId]) -> Budgeted<()> {
        let mut callers: FxHashMap<usize, Vec<CallSite>> =
            members.iter().map(|member| (member.index(), Vec::new())).collect();
        for generator in members.iter().map(|member| member.index()) {
            for number in 0..self.generators[generator].rules.len() {
                let rule = RuleId { generator, number };
                for (position, call) in self.rule(rule).body.calls.iter().enumerate() {
                    callers
                        .entry(call.predicate.index())
                        .and_modify(|sites| sites.push(CallSite { rule, position }));
                }
                self.enqueue(rule, None)?;
            }
        }
        while let Some(Reverse(candidate)) = self.queue.pop() {
            self.store.budget.spend(steps::CANDIDATE)?;
            let Some(mut constraint) = self.constraint_of(&candidate) else { continue };
            let generator = candidate.rule.generator;
            let known = self.tables[generator].types.len();
            self.evaluate(&candidate, &mut constraint)?;
            for row in known..self.tables[generator].types.len() {
                for &CallSite { rule, position } in &callers[&generator] {
                    self.enqueue(rule, Some(NewType { position, row }))?;
                }
            }
            debug_assert!(
                self.queue.peek().is_none_or(|Reverse(next)| next.size >= candidate.size),
                "a smaller heap turned up after a larger one"
            );
        }
        Ok(())
    }

    fn rule(&self, id: RuleId) -> &'a Rule {
        &self.generators[id.generator].rules[id.number]
    }

    /// What the rule's own cells and comparisons say, if they agree.
    fn constraint_of_rule(&self, id: RuleId) -> Option<Constraint> {
        let rule = self.rule(id);
        Constraint::of_heap(&rule.body, self.generators[id.generator].arity + rule.existentials)
    }

    /// What the rule and its types say. `None` if one of those was retired while the candidate waited.
    fn constraint_of(&self, candidate: &Candidate) -> Option<Constraint> {
        let chosen = || self.rule(candidate.rule).body.calls.iter().zip(&candidate.rows);
        if chosen().any(|(call, &row)| self.tables[call.predicate.index()].is_retired[row as usize]) {
            return None;
        }
        let mut constraint = self.constraint_of_rule(candidate.rule)?;
        for (call, &row) in chosen() {
            let is_consistent = type_at(&self.tables, call, row).apply(&call.arguments, &mut constraint);
            debug_assert!(is_consistent, "a contradictory candidate was queued");
        }
        Some(constraint)
    }

    /// Queues the consistent choices of types for a rule; with `new`, only those that have that type.
    fn enqueue(&mut self, rule: RuleId, new: Option<NewType>) -> Budgeted<()> {
        let Some(mut constraint) = self.constraint_of_rule(rule) else { return Ok(()) };
        let size = self.rule(rule).body.cells.len() as u64;
        self.enqueue_completions(&mut Candidate { size, rule, rows: SmallVec::new() }, new, &mut constraint)
    }

    fn enqueue_completions(
        &mut self,
        partial: &mut Candidate,
        new: Option<NewType>,
        constraint: &mut Constraint,
    ) -> Budgeted<()> {
        if partial.size > self.precision.most_cells {
            return Ok(());
        }
        let (calls, position) = (&self.rule(partial.rule).body.calls, partial.rows.len());
        let Some(call) = calls.get(position) else {
            self.queue.push(Reverse(Candidate { rows: partial.rows.clone(), ..*partial }));
            return self.store.memory.grow(size_of::<Candidate>() + bytes::ids(position));
        };
        let callee = call.predicate.index();
        let rows = match new {
            Some(new) if new.position == position => new.row..new.row + 1,
            // A choice that has the new type twice is queued for the first of those calls alone.
            Some(new) if calls[new.position].predicate == call.predicate => {
                0..new.row + usize::from(new.position < position)
            }
            _ => 0..self.tables[callee].types.len(),
        };
        self.store.budget.spend(steps::choosing_among(rows.len()))?;
        let (checkpoint, size) = (constraint.checkpoint(), partial.size);
        for row in rows {
            let found = &self.tables[callee].types[row];
            if !self.tables[callee].is_retired[row] && found.apply(&call.arguments, constraint) {
                partial.size = size.saturating_add(self.unfoldings[found.unfolding].size);
                partial.rows.push(row as u32);
                deeper(|| self.enqueue_completions(partial, new, constraint))?;
                partial.rows.pop();
            }
            constraint.rollback(checkpoint);
        }
        partial.size = size;
        Ok(())
    }

    /// Composes the chunks of the body, forgets its existentials, and keeps the type if it is new.
    fn evaluate(&mut self, candidate: &Candidate, constraint: &mut Constraint) -> Budgeted<()> {
        let arity = self.generators[candidate.rule.generator].arity;
        let mut chunks = self.compose(candidate, constraint)?;
        if let Some((left, right)) = self.question_on_dangling(&chunks, arity, constraint) {
            let checkpoint = constraint.checkpoint();
            for decide in [Constraint::distinguish, Constraint::equate] {
                if decide(constraint, left, right) {
                    deeper(|| self.evaluate(candidate, constraint))?;
                }
                constraint.rollback(checkpoint);
            }
            return Ok(());
        }
        for name in self.store.interned.touched_by(&chunks) {
            if is_existential(name, arity) && !self.is_weakest_possible(&chunks) {
                self.forgetter.forget(name, &mut chunks, constraint, &mut self.store)?;
            }
        }
        let found = self.type_of(arity, chunks, constraint);
        self.debug_assert_invariants(&found);
        if self.tables[candidate.rule.generator].admit(found, self.precision.retention, &mut self.store)? {
            self.unfoldings.push(self.unfolding(candidate, constraint));
        }
        Ok(())
    }

    fn compose(&mut self, candidate: &Candidate, constraint: &Constraint) -> Budgeted<Chunks> {
        let (body, mut chunks) = (&self.rule(candidate.rule).body, Chunks::new());
        for cell in &body.cells {
            chunks.push(self.store.cell_chunk(cell, constraint)?);
        }
        for (call, &row) in body.calls.iter().zip(&candidate.rows) {
            for &chunk in &type_at(&self.tables, call, row).chunks {
                chunks.push(self.store.renamed(chunk, &call.arguments, constraint)?);
            }
        }
        Ok(chunks)
    }

    /// A disequality that a forest asks of an existential that is about to dangle. No type could record
    /// the question, so it is answered both ways while the existential still has a name.
    fn question_on_dangling(
        &self,
        chunks: &[ChunkId],
        arity: u32,
        constraint: &Constraint,
    ) -> Option<(Term, Term)> {
        let dangles = |name: Term| is_existential(name, arity) && !constraint.is_allocated(name);
        let interned = &self.store.interned;
        let affected =
            chunks.iter().filter(|&&id| interned.chunk(id).touched.iter().any(|&name| dangles(name)));
        let mut conditions =
            affected.flat_map(|&id| interned.forests_of(id)).flat_map(|forest| &forest.conditions);
        conditions.find_map(|condition| match *condition {
            Condition::Unequal(left, right) => Some((left.as_name()?, right.as_name()?))
                .filter(|&(left, right)| dangles(left) || dangles(right)),
            _ => None,
        })
    }

    /// Where only the weakest types are kept, a chunk with no forest makes the others irrelevant.
    fn is_weakest_possible(&self, chunks: &[ChunkId]) -> bool {
        self.precision.retention == Retention::Weakest && self.store.interned.lacks_forests(chunks)
    }

    /// The type with these chunks, and with what `constraint` says of the parameters.
    fn type_of(&mut self, arity: u32, mut chunks: Chunks, constraint: &Constraint) -> Type {
        let classes: Names = variables(arity).map(|parameter| constraint.find(parameter)).collect();
        let names = name_set(classes.iter().copied());
        let (allocated, unallocated): (Names, Names) =
            names.iter().copied().partition(|&name| constraint.is_allocated(name));
        let not_nil =
            unallocated.iter().filter(|&&name| constraint.is_not_nil(name)).map(|&name| (Term::Nil, name));
        let is_kept = |&(low, high): &(Term, Term)| {
            !is_existential(high, arity) && (unallocated.contains(&low) || unallocated.contains(&high))
        };
        let mut disequalities: Vec<(Term, Term)> =
            not_nil.chain(constraint.disequalities().filter(is_kept)).collect();
        disequalities.sort_unstable();
        disequalities.dedup();
        if self.is_weakest_possible(&chunks) {
            chunks = Chunks::from_elem(self.store.interned.add_chunk(Chunk::default()), 1);
        } else if chunks.len() > self.precision.slack.most_chunks(arity) {
            self.store.completeness.record(Loss::ChunkCap);
            let opaque = Chunk { allocated: allocated.clone(), touched: names, forests: Vec::new() };
            chunks = Chunks::from_elem(self.store.interned.add_chunk(opaque), 1);
        }
        let interned = &self.store.interned;
        chunks.sort_unstable_by_key(|&id| (&interned.chunk(id).allocated, &interned.chunk(id).touched, id));
        let parameters = Parameters { classes, allocated };
        Type { parameters, disequalities, chunks, unfolding: self.unfoldings.len() }
    }

    fn debug_assert_invariants(&self, found: &Type) {
        let (interned, Parameters { classes, allocated }) = (&self.store.interned, &found.parameters);
        debug_assert!(
            interned.touched_by(&found.chunks).iter().all(|name| classes.contains(name)),
            "{found:?} has a name that is no parameter"
        );
        let in_chunks = || found.chunks.iter().flat_map(|&id| &interned.chunk(id).allocated);
        debug_assert!(
            self.is_weakest_possible(&found.chunks)
                || interned.allocated_by(&found.chunks) == *allocated
                    && in_chunks().count() == allocated.len(),
            "the chunks of {found:?} do not share out its allocated names"
        );
    }

    fn unfolding(&self, candidate: &Candidate, constraint: &Constraint) -> Unfolding {
        let (body, class) = (&self.rule(candidate.rule).body, |term: Term| constraint.find(term));
        let unfolded = |(call, &row): (&Call, &u32)| UnfoldedCall {
            unfolding: type_at(&self.tables, call, row).unfolding,
            arguments: call.map(class).arguments,
        };
        Unfolding {
            size: candidate.size,
            variables: constraint.variables(),
            cells: body.cells.iter().map(|cell| cell.map(class)).collect(),
            calls: body.calls.iter().zip(&candidate.rows).map(unfolded).collect(),
        }
    }

    /// The live types, with only the chunks and forests that they use.
    fn into_types(self, steps: u64) -> PredicateTypes {
        let mut interned = Interned::default();
        let mut imported = FxHashMap::<ChunkId, ChunkId>::default();
        let mut import = |&chunk: &ChunkId| {
            *imported.entry(chunk).or_insert_with(|| interned.import(&self.store.interned, chunk))
        };
        let mut keep =
            |found: &Type| Type { chunks: found.chunks.iter().map(&mut import).collect(), ..found.clone() };
        let types = self.tables.iter().map(|table| table.live().map(&mut keep).collect()).collect();
        let completeness = self.store.completeness;
        PredicateTypes { types, interned, unfoldings: self.unfoldings, completeness, steps }
    }
}

fn type_at<'t>(tables: &'t [TypeTable], call: &Call, row: u32) -> &'t Type {
    &tables[call.predicate.index()].types[row as usize]
}
