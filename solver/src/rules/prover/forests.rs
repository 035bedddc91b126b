//! Guesses lemmas of the form `p(x) * holes |= q(y)`.
//!
//! In the paper's terms such a lemma says that every type of `p` has the forest `holes -* q(y)`. The guesses are the
//! forests of a few models of `p`: each way to read one as `q`, with holes only for what lies outside it.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use sid_kernel::{Formula, Term, Value};
use std::rc::Rc;

use super::body::{Body, Head};
use super::context::{Context, Heritage};
use super::derivation::LemmaId;
use super::draft::{Draft, DraftAtom, Side};
use super::lemmas::{Lemma, Lemmas, Source};
use super::reading::{Licence, Reader, Sketch, Slot};
use super::refute::Refuter;
use super::samples::{Unaided, holds_on, samples};
use crate::limits::Budgeted;

const MOST_HOLES: usize = 3;
const MOST_SKETCHES: usize = 48;
const SKETCH_STEPS: u64 = 60_000;
/// A model with so many cells has some that no parameter names.
const TELLING_SIZE: usize = 3;

/// A call whose arguments are `nil`, or values that are numbered from 1 as they first occur.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Pattern {
    predicate: usize,
    arguments: Vec<Value>,
}

#[derive(Default)]
pub(super) struct Forests {
    samples: FxHashMap<Pattern, Rc<[Context]>>,
    /// By the predicate of the root.
    guesses: FxHashMap<(Pattern, usize), Rc<[LemmaId]>>,
}

impl Pattern {
    pub(super) fn general(predicate: usize, arity: usize) -> Pattern {
        Pattern { predicate, arguments: (1..=arity as u32).map(Value).collect() }
    }

    pub(super) fn of(predicate: usize, values: &[Value]) -> Pattern {
        let distinct = std::iter::once(&Value::NIL).chain(values).unique().collect_vec();
        let number = |value| Value(distinct.iter().position(|it| *it == value).unwrap_or(0) as u32);
        Pattern { predicate, arguments: values.iter().map(number).collect() }
    }

    fn variable_count(&self) -> u32 {
        self.arguments.iter().max().map_or(0, |value| value.0)
    }
}

impl Forests {
    /// Those with fewer holes and conditions come first.
    pub(super) fn guesses(
        &mut self,
        refuter: Refuter,
        lemmas: &mut Lemmas,
        pattern: Pattern,
        root: usize,
        arity: usize,
    ) -> Budgeted<Rc<[LemmaId]>> {
        let key = (pattern, root);
        if let Some(known) = self.guesses.get(&key) {
            return Ok(known.clone());
        }
        let (pattern, mut drafts) = (&key.0, Vec::new());
        let call = Formula::Call { predicate: root, terms: (0..arity as u32).map(Term::Variable).collect() };
        let body = Body::new(&call, 0..arity as u32);
        for sample in telling(&self.samples(refuter, pattern)?, pattern) {
            let mut reader =
                Reader::new(refuter, sample, Licence { most_holes: MOST_HOLES, ..Licence::default() });
            reader.start(&body, None, &[]);
            refuter.budget.attempt(SKETCH_STEPS, || {
                for _ in 0..MOST_SKETCHES {
                    let Some(sketch) = reader.next_sketch(&mut Unaided)? else { break };
                    drafts.extend(draft(sketch, sample, pattern, root));
                }
                Ok(())
            })?;
        }
        refuter.budget.spend(200 * drafts.len())?;
        drafts.sort_by_key(|draft| (draft.left.atoms.len(), draft.left.slots().count()));
        let guesses: Rc<[LemmaId]> =
            drafts.into_iter().map(|draft| lemmas.guess(draft, Source::Forest).0).unique().collect();
        self.guesses.insert(key, guesses.clone());
        Ok(guesses)
    }

    fn samples(&mut self, refuter: Refuter, pattern: &Pattern) -> Budgeted<Rc<[Context]>> {
        if let Some(known) = self.samples.get(pattern) {
            return Ok(known.clone());
        }
        let term = |value: &Value| value.0.checked_sub(1).map_or(Term::Nil, Term::Variable);
        let call = Formula::Call {
            predicate: pattern.predicate,
            terms: pattern.arguments.iter().map(term).collect(),
        };
        let (mut context, values) = Context::new(pattern.variable_count() as usize);
        context.open(&Body::new(&call, 0..pattern.variable_count()), &values, &Heritage::default());
        let found: Rc<[Context]> = samples(refuter, context)?.into();
        self.samples.insert(pattern.clone(), found.clone());
        Ok(found)
    }

    /// Whether a guess holds on each sample of its first call.
    pub(super) fn holds_on_samples(&mut self, refuter: Refuter, lemma: &Lemma) -> Budgeted<bool> {
        let first = &lemma.left.atoms[0];
        let Head::Call(predicate) = first.head else { return Ok(true) };
        // Variables are numbered as they first occur, so those of the first call are those of its pattern.
        let pattern =
            Pattern { predicate, arguments: first.terms.iter().map(|&local| Value(local as u32)).collect() };
        for sample in self.samples(refuter, &pattern)?.iter() {
            refuter.budget.spend(sample.size() + lemma.left.size())?;
            let mut context = sample.clone();
            let own = pattern.variable_count();
            let others = (own as usize..lemma.left.parameters).map(|_| context.new_value()).collect_vec();
            let values = (1..=own).map(Value).chain(others).collect_vec();
            context.open(&lemma.left, &values, &Heritage::default());
            let call = context.pieces.remove(sample.pieces.len());
            context.pieces[..sample.pieces.len()]
                .iter_mut()
                .for_each(|cell| cell.absences = call.absences.clone());
            if context.clash().is_some() || holds_on(refuter, &context, &lemma.right, &values)? {
                continue;
            }
            // It may take another lemma to get from the holes to the root.
            for filled in samples(refuter, context)? {
                if !holds_on(refuter, &filled, &lemma.right, &values)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}

/// Two samples in which the parameters differ as far as they can, and that are large enough to be typical.
fn telling<'s>(samples: &'s [Context], pattern: &Pattern) -> Vec<&'s Context> {
    let merges = |sample: &Context| {
        (1..=pattern.variable_count()).filter(|&it| sample.class(Value(it)) != Value(it)).count()
    };
    let with_cells = samples.iter().filter(|sample| !sample.pieces.is_empty());
    with_cells
        .sorted_by_key(|it| (merges(it), TELLING_SIZE.saturating_sub(it.pieces.len())))
        .take(2)
        .collect()
}

/// `None` where the sketch speaks of a value that no parameter names, or says nothing.
fn draft(sketch: Sketch, sample: &Context, pattern: &Pattern, root: usize) -> Option<Draft> {
    let is_inner = |slot: &Slot| slot.known().is_some_and(|value| value.0 > pattern.variable_count());
    let is_cell = |slot: Slot| {
        sample
            .pieces
            .iter()
            .any(|cell| cell.address().map(|it| sample.class(it)) == slot.known() && slot.known().is_some())
    };
    let mut call = DraftAtom::new(
        Head::Call(pattern.predicate),
        pattern.arguments.iter().copied().map(Slot::Known).collect(),
    );
    let mut left = Side::default();
    for [one, other] in sketch.assumed {
        // What must differ from one cell of a sample must differ from all that there may be.
        match (is_cell(one), is_cell(other)) {
            (true, _) => call.absences.push(other),
            (_, true) => call.absences.push(one),
            _ => left.unequal.push([one, other]),
        }
    }
    let conclusion = DraftAtom::new(Head::Call(root), sketch.arguments);
    (conclusion != call).then_some(())?;
    left.atoms = std::iter::once(call)
        .chain(sketch.holes.into_iter().map(|(head, terms)| DraftAtom::new(head, terms)))
        .collect();
    let mut right = Side { atoms: vec![conclusion], ..Side::default() };
    (!left.slots().chain(right.slots()).any(|slot| is_inner(&slot))).then_some(())?;
    let universal = |slot| {
        if let Slot::Open(index) = slot { Slot::Known(Value(sample.value_count() + index)) } else { slot }
    };
    left.replace(universal);
    right.replace(universal);
    Some(Draft { left, right: vec![right] })
}

/// A guess with `nil` for those of these arguments that it needs to be no cell. It then needs no such condition.
pub(super) fn with_nil(draft: &Draft, arguments: &[Slot]) -> Option<Draft> {
    let is_absent = |slot: &Slot| {
        draft.left.atoms[0].absences.contains(slot) && !draft.left.atoms[0].terms.contains(slot)
    };
    let pairs = draft.right[0].atoms[0].terms.iter().zip(arguments);
    let nils = pairs
        .filter(|(slot, argument)| **argument == Slot::NIL && is_absent(slot))
        .map(|(slot, _)| *slot)
        .collect_vec();
    nils.first()?;
    let mut special = draft.clone();
    for side in std::iter::once(&mut special.left).chain(&mut special.right) {
        side.replace(|slot| if nils.contains(&slot) { Slot::NIL } else { slot });
    }
    Some(special)
}
