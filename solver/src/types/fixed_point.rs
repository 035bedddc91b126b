//! The types of predicates as a least fixed point: bottom-up by component, semi-naively, and in order of
//! size, so that each type remembers a smallest heap.

use super::condition::Condition;
use super::forget::{Chunks, Forgetter};
use super::request::{Outline, Precision, PredicateTypes, Type, TypeRequest, Unfolding};
use super::store::{Chunk, ChunkId, Interned, Names, Store, as_names};
use crate::budget::{Budget, Budgeted, deeper};
use crate::constraint::Constraint;
use crate::graph::components;
use crate::heap::variables;
use crate::logic::{Predicate, PredicateId, Rule, Term};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub(super) fn compute(request: &TypeRequest, budget: &Budget) -> Budgeted<PredicateTypes> {
    let started = budget.spent();
    let generators = &request.generators[..];
    let mut run = Run {
        generators,
        precision: request.precision,
        store: Store::new(request.observers.clone(), budget),
        forgetter: Forgetter::new(request.precision.slack),
        tables: generators.iter().map(|_| Table::default()).collect(),
        unfoldings: Vec::new(),
        waiting: BinaryHeap::new(),
    };
    for members in components(generators, [PredicateId(0)]) {
        run.solve(&members)?;
    }
    let mut interned = Interned::default();
    let mut imported = FxHashMap::<ChunkId, ChunkId>::default();
    let mut import = |&chunk: &ChunkId| {
        *imported.entry(chunk).or_insert_with(|| interned.import(&run.store.interned, chunk))
    };
    let mut keep =
        |found: &Type| Type { chunks: found.chunks.iter().map(&mut import).collect(), ..found.clone() };
    let types =
        run.tables.iter().map(|table| table.live().map(|row| keep(&table.types[row])).collect()).collect();
    let (unfoldings, is_lossy) = (run.unfoldings, run.store.is_lossy);
    Ok(PredicateTypes { types, interned, unfoldings, is_lossy, steps: budget.spent() - started })
}

#[derive(Default)]
struct Table {
    types: Vec<Type>,
    /// By type: whether a later one subsumes it.
    is_retired: Vec<bool>,
    /// Live types of which one may subsume another. Where all types are kept, the key has their chunks.
    rivals: FxHashMap<(Outline, Chunks), Vec<usize>>,
}

impl Table {
    fn live(&self) -> impl Iterator<Item = usize> {
        (0..self.types.len()).filter(|&row| !self.is_retired[row])
    }
}

/// A rule with a type for each call, waiting its turn.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    size: u64,
    owner: usize,
    rule: usize,
    picks: SmallVec<[u32; 4]>,
}

struct Run<'a> {
    generators: &'a [Predicate],
    precision: Precision,
    store: Store<'a>,
    forgetter: Forgetter,
    tables: Vec<Table>,
    unfoldings: Vec<Unfolding>,
    waiting: BinaryHeap<Reverse<Candidate>>,
}

impl<'a> Run<'a> {
    fn solve(&mut self, members: &[PredicateId]) -> Budgeted<()> {
        let mut readers: FxHashMap<usize, Vec<(usize, usize, usize)>> =
            members.iter().map(|member| (member.index(), Vec::new())).collect();
        for owner in members.iter().map(|member| member.index()) {
            for (number, rule) in self.generators[owner].rules.iter().enumerate() {
                for (position, call) in rule.body.calls.iter().enumerate() {
                    readers
                        .entry(call.predicate.index())
                        .and_modify(|list| list.push((owner, number, position)));
                }
                self.enqueue(owner, number, None)?;
            }
        }
        while let Some(Reverse(candidate)) = self.waiting.pop() {
            let known = self.tables[candidate.owner].types.len();
            let (rule, mut constraint) = self.rule(candidate.owner, candidate.rule);
            self.store.budget.spend(4)?;
            let picked = || rule.body.calls.iter().zip(&candidate.picks);
            if picked().any(|(call, &row)| self.tables[call.predicate.index()].is_retired[row as usize]) {
                continue;
            }
            constraint.add_heap(&rule.body);
            for (call, &row) in picked() {
                self.tables[call.predicate.index()].types[row as usize]
                    .apply(&call.arguments, &mut constraint);
            }
            self.evaluate(&candidate, &mut constraint)?;
            for row in known..self.tables[candidate.owner].types.len() {
                for &(owner, number, position) in &readers[&candidate.owner] {
                    self.enqueue(owner, number, Some((position, row)))?;
                }
            }
        }
        Ok(())
    }

    fn rule(&self, owner: usize, number: usize) -> (&'a Rule, Constraint) {
        let predicate = &self.generators[owner];
        (&predicate.rules[number], Constraint::new(predicate.arity + predicate.rules[number].existentials))
    }

    /// Queues the consistent choices of types for a rule; with `newest`, only those that have this row at this call.
    fn enqueue(&mut self, owner: usize, number: usize, newest: Option<(usize, usize)>) -> Budgeted<()> {
        let (rule, mut constraint) = self.rule(owner, number);
        if constraint.add_heap(&rule.body) {
            let size = rule.body.cells.len() as u64;
            let mut candidate = Candidate { size, owner, rule: number, picks: SmallVec::new() };
            self.extend(rule, newest, &mut candidate, &mut constraint)?;
        }
        Ok(())
    }

    fn extend(
        &mut self,
        rule: &Rule,
        newest: Option<(usize, usize)>,
        partial: &mut Candidate,
        constraint: &mut Constraint,
    ) -> Budgeted<()> {
        let position = partial.picks.len();
        let Some(call) = rule.body.calls.get(position) else {
            self.waiting.push(Reverse(Candidate { picks: partial.picks.clone(), ..*partial }));
            return self.store.memory.grow(size_of::<Candidate>() + 4 * position);
        };
        let callee = call.predicate.index();
        let rows = match newest {
            Some((at, row)) if at == position => row..row + 1,
            Some((at, row)) if rule.body.calls[at].predicate == call.predicate => {
                0..row + usize::from(at < position)
            }
            _ => 0..self.tables[callee].types.len(),
        };
        self.store.budget.spend(2 + 2 * rows.len())?;
        let (checkpoint, size) = (constraint.checkpoint(), partial.size);
        for row in rows {
            let found = &self.tables[callee].types[row];
            if !self.tables[callee].is_retired[row] && found.apply(&call.arguments, constraint) {
                partial.size = size.saturating_add(self.unfoldings[found.unfolding].size);
                partial.picks.push(row as u32);
                deeper(|| self.extend(rule, newest, partial, constraint))?;
                partial.picks.pop();
            }
            constraint.rollback(checkpoint);
        }
        partial.size = size;
        Ok(())
    }

    /// Composes the chunks of the body, and forgets its existentials.
    fn evaluate(&mut self, candidate: &Candidate, constraint: &mut Constraint) -> Budgeted<()> {
        let generator = &self.generators[candidate.owner];
        let (arity, body) = (generator.arity, &generator.rules[candidate.rule].body);
        let mut chunks = Chunks::new();
        for cell in &body.cells {
            chunks.push(self.store.cell_chunk(cell, constraint)?);
        }
        for (call, &row) in body.calls.iter().zip(&candidate.picks) {
            for &chunk in &self.tables[call.predicate.index()].types[row as usize].chunks {
                chunks.push(self.store.renamed(chunk, &call.arguments, constraint)?);
            }
        }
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
        let touched =
            as_names(chunks.iter().flat_map(|&id| self.store.interned.chunk(id).touched.iter().copied()));
        for name in touched.into_iter().filter(|name| name.slot() > arity as usize) {
            if !self.has_no_derivation(&chunks) {
                self.forgetter.forget(name, &mut chunks, constraint, &mut self.store)?;
            }
        }
        let found = self.project(arity, chunks, constraint);
        if self.admit(candidate.owner, found)? {
            let class = |term: Term| constraint.find(term);
            let callees = body.calls.iter().zip(&candidate.picks).map(|(call, &row)| {
                (self.tables[call.predicate.index()].types[row as usize].unfolding, call.map(class).arguments)
            });
            let cells = body.cells.iter().map(|cell| cell.map(class)).collect();
            let (size, variables) = (candidate.size, constraint.variables());
            self.unfoldings.push(Unfolding { size, variables, cells, calls: callees.collect() });
        }
        Ok(())
    }

    /// A disequality that a forest asks of an existential that is about to dangle. No type could record
    /// the question, so it is answered both ways while the existential still has a name.
    fn question_on_dangling(
        &self,
        chunks: &[ChunkId],
        arity: u32,
        constraint: &Constraint,
    ) -> Option<(Term, Term)> {
        let dangles = |name: Term| name.slot() > arity as usize && !constraint.is_allocated(name);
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

    /// A positive observer must use every chunk, so one with no forest makes the others irrelevant.
    fn has_no_derivation(&self, chunks: &[ChunkId]) -> bool {
        self.precision.only_weakest
            && chunks.iter().any(|&id| self.store.interned.chunk(id).forests.is_empty())
    }

    fn project(&mut self, arity: u32, mut chunks: Chunks, constraint: &Constraint) -> Type {
        let classes: Names = variables(arity).map(|parameter| constraint.find(parameter)).collect();
        let names = as_names(classes.iter().copied());
        let (allocated, unallocated): (Names, Names) =
            names.iter().copied().partition(|&name| constraint.is_allocated(name));
        let not_nil =
            unallocated.iter().filter(|&&name| constraint.is_not_nil(name)).map(|&name| (Term::Nil, name));
        let is_kept = |&(low, high): &(Term, Term)| {
            high.slot() <= arity as usize && (unallocated.contains(&low) || unallocated.contains(&high))
        };
        let mut disequalities: Vec<(Term, Term)> =
            not_nil.chain(constraint.disequalities().filter(is_kept)).collect();
        disequalities.sort_unstable();
        disequalities.dedup();
        if self.has_no_derivation(&chunks) {
            chunks = Chunks::from_elem(self.store.interned.add_chunk(Chunk::default()), 1);
        } else if chunks.len() > arity as usize + 2 + self.precision.slack {
            // Chunks that allocate no name can pile up without end.
            self.store.is_lossy = true;
            let opaque = Chunk { allocated: allocated.clone(), touched: names, forests: Vec::new() };
            chunks = Chunks::from_elem(self.store.interned.add_chunk(opaque), 1);
        }
        let interned = &self.store.interned;
        chunks.sort_unstable_by_key(|&id| (&interned.chunk(id).allocated, &interned.chunk(id).touched, id));
        Type {
            outline: Outline { classes, allocated },
            disequalities,
            chunks,
            unfolding: self.unfoldings.len(),
        }
    }

    fn admit(&mut self, owner: usize, found: Type) -> Budgeted<bool> {
        let Table { types, is_retired, rivals } = &mut self.tables[owner];
        let interned = &self.store.interned;
        let fixed_chunks = if self.precision.only_weakest { Chunks::new() } else { found.chunks.clone() };
        let rivals = rivals.entry((found.outline.clone(), fixed_chunks)).or_default();
        self.store.budget.spend(8 + 2 * rivals.len())?;
        if rivals.iter().any(|&row| subsumes(&types[row], &found, interned)) {
            return Ok(false);
        }
        rivals.retain(|&row| {
            is_retired[row] = subsumes(&found, &types[row], interned);
            !is_retired[row]
        });
        rivals.push(types.len());
        types.push(found);
        is_retired.push(false);
        self.store.memory.grow(1024).map(|()| true)
    }
}

/// For types of one outline: `weak` fits wherever `strong` does, and has no forest that `strong` lacks.
fn subsumes(weak: &Type, strong: &Type, interned: &Interned) -> bool {
    let has_fewer_forests = |(&weak, &strong): (&ChunkId, &ChunkId)| {
        let (few, many) = (interned.chunk(weak), interned.chunk(strong));
        weak == strong
            || few.allocated == many.allocated
                && few.touched == many.touched
                && is_subset(&few.forests, &many.forests)
    };
    is_subset(&weak.disequalities, &strong.disequalities)
        && (weak.chunks.iter().any(|&id| interned.chunk(id).forests.is_empty())
            || weak.chunks.len() == strong.chunks.len()
                && weak.chunks.iter().zip(&strong.chunks).all(has_fewer_forests))
}

/// Both are in order.
fn is_subset<T: PartialEq>(few: &[T], many: &[T]) -> bool {
    let mut rest = many.iter();
    few.len() <= many.len() && few.iter().all(|item| rest.any(|other| other == item))
}
