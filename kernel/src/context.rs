//! What is known at a point of a proof.
//!
//! A context speaks of some values, and of some heaps that it calls *parts*. It is *true* of them if equal values
//! are equal, the parts of each whole are disjoint, and each fact holds on the disjoint union of its parts. A proof
//! shows that its goal holds wherever its context is true.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::refusal::require;
use crate::{Fact, Formula, Refusal, Term, Value};

/// A heap, as the union of these parts.
pub(crate) type Parts = BTreeSet<u32>;

/// That a formula holds on a heap. Its variables keep their values beside it, so none is ever captured.
#[derive(Clone)]
pub(crate) struct Judgement<'a> {
    pub heap: Parts,
    pub formula: &'a Formula,
    values: Rc<BTreeMap<u32, Value>>,
    pub height: Height,
}

/// What a fact says of the heights of its calls, beside that of the leading call with which the proof began.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Height {
    /// Nothing. All goals are of this kind.
    Unknown,
    /// Its own leading call is that very call.
    Leading,
    /// All are less.
    Lesser,
}

#[derive(Clone)]
pub(crate) struct Context<'a> {
    /// Each value that has a name, with the least one that is known to equal it.
    classes: BTreeMap<Value, Value>,
    facts: BTreeMap<Fact, Rc<Judgement<'a>>>,
    /// The parts of one whole are disjoint. The first is all of the heap that the proof began with.
    wholes: Vec<Parts>,
    part_count: u32,
}

impl<'a> Judgement<'a> {
    /// The variables below `count` have these values.
    pub(crate) fn new(
        heap: Parts,
        formula: &'a Formula,
        count: u32,
        values: &[Value],
    ) -> Result<Judgement<'a>, Refusal> {
        require(values.len() == count as usize, Refusal::WrongCount)?;
        Ok(Judgement {
            heap,
            formula,
            values: Rc::new((0..).zip(values.iter().copied()).collect()),
            height: Height::Unknown,
        })
    }

    /// A part of its formula, with the same values and on the same heap.
    pub(crate) fn of(&self, formula: &'a Formula) -> Judgement<'a> {
        let height = if self.height == Height::Lesser { Height::Lesser } else { Height::Unknown };
        Judgement { formula, height, ..self.clone() }
    }

    /// As [`Judgement::of`], for the operand of a `*` or a `/\` at this position.
    pub(crate) fn operand(&self, formula: &'a Formula, position: usize) -> Judgement<'a> {
        if position == 0 { self.of(formula).with(self.height) } else { self.of(formula) }
    }

    pub(crate) fn with(self, height: Height) -> Judgement<'a> {
        Judgement { height, ..self }
    }

    pub(crate) fn on(self, heap: Parts) -> Judgement<'a> {
        Judgement { heap, ..self }
    }

    /// The operand of an `Exists`, for these values.
    pub(crate) fn instance(&self, values: &[Value]) -> Result<Judgement<'a>, Refusal> {
        let Formula::Exists(variables, body) = self.formula else { return Err(Refusal::WrongForm) };
        require(variables.len() == values.len(), Refusal::WrongCount)?;
        let mut instance = self.of(body);
        Rc::make_mut(&mut instance.values).extend(variables.iter().copied().zip(values.iter().copied()));
        Ok(instance)
    }
}

impl<'a> Context<'a> {
    /// Any values for so many variables, which it returns, and any heap, which is [`Context::subject`].
    pub(crate) fn new(variables: u32) -> (Context<'a>, Vec<Value>) {
        let values: Vec<Value> = (1..=variables).map(Value).collect();
        let classes = values.iter().chain([&Value::NIL]).map(|&value| (value, value)).collect();
        (Context { classes, facts: BTreeMap::new(), wholes: vec![Parts::from([0])], part_count: 1 }, values)
    }

    /// The heap that the proof began with.
    pub(crate) fn subject(&self) -> &Parts {
        &self.wholes[0]
    }

    pub(crate) fn fact(&self, name: Fact) -> Result<Rc<Judgement<'a>>, Refusal> {
        self.facts.get(&name).cloned().ok_or(Refusal::Unknown)
    }

    /// To forget an older fact of this name does no harm.
    pub(crate) fn add(&mut self, name: Fact, fact: Judgement<'a>) {
        self.facts.insert(name, Rc::new(fact));
    }

    /// Equal for values that are known to be equal.
    pub(crate) fn class(&self, value: Value) -> Result<Value, Refusal> {
        self.classes.get(&value).copied().ok_or(Refusal::Unknown)
    }

    pub(crate) fn classes(&self, values: &[Value]) -> Result<Vec<Value>, Refusal> {
        values.iter().map(|&value| self.class(value)).collect()
    }

    /// The class of a term of this judgement's formula.
    pub(crate) fn value(&self, judgement: &Judgement, term: Term) -> Result<Value, Refusal> {
        match term {
            Term::Nil => Ok(Value::NIL),
            Term::Variable(variable) => self.class(*judgement.values.get(&variable).ok_or(Refusal::Unknown)?),
        }
    }

    pub(crate) fn values(&self, judgement: &Judgement, terms: &[Term]) -> Result<Vec<Value>, Refusal> {
        terms.iter().map(|&term| self.value(judgement, term)).collect()
    }

    /// An address that the judgement says is allocated.
    pub(crate) fn address(&self, judgement: &Judgement) -> Result<Value, Refusal> {
        match judgement.formula {
            Formula::Allocated(address) => self.value(judgement, *address),
            Formula::Cell { terms, .. } => self.value(judgement, *terms.first().ok_or(Refusal::WrongForm)?),
            _ => Err(Refusal::WrongForm),
        }
    }

    pub(crate) fn name(&mut self, value: Value) -> Result<(), Refusal> {
        require(!self.classes.contains_key(&value), Refusal::NotNew)?;
        self.classes.entry(value).or_insert(value);
        Ok(())
    }

    /// Of two classes.
    pub(crate) fn equate(&mut self, one: Value, other: Value) {
        let (least, greatest) = (one.min(other), one.max(other));
        self.classes.values_mut().filter(|class| **class == greatest).for_each(|class| *class = least);
    }

    /// The union of the heaps of these facts.
    pub(crate) fn heap<'f>(&self, facts: impl IntoIterator<Item = &'f Fact>) -> Result<Parts, Refusal> {
        let (mut union, mut count) = (Parts::new(), 0);
        for &name in facts {
            let fact = self.fact(name)?;
            union.extend(&fact.heap);
            count += fact.heap.len();
        }
        let is_disjoint = count == union.len() && self.wholes.iter().any(|whole| union.is_subset(whole));
        require(is_disjoint, Refusal::MayOverlap)?;
        Ok(union)
    }

    /// Gives a heap so many new parts, and returns them. They take its place in `goal`, and wherever else all of it stands.
    pub(crate) fn divide(&mut self, heap: &Parts, count: usize, goal: &mut Parts) -> Parts {
        let new: Parts = (0..count).map(|_| self.new_part()).collect();
        let replace = |parts: &mut Parts| {
            parts.retain(|part| !heap.contains(part));
            parts.extend(&new);
        };
        let facts = self.facts.values_mut().filter(|fact| heap.is_subset(&fact.heap));
        facts.for_each(|fact| replace(&mut Rc::make_mut(fact).heap));
        self.wholes.iter_mut().chain([goal]).filter(|parts| heap.is_subset(parts)).for_each(replace);
        new
    }

    /// A new part, which is known to be disjoint from this heap and from nothing else.
    pub(crate) fn extend(&mut self, heap: &mut Parts) -> Parts {
        let new = self.new_part();
        heap.insert(new);
        self.wholes.push(heap.clone());
        Parts::from([new])
    }

    fn new_part(&mut self) -> u32 {
        self.part_count += 1;
        self.part_count - 1
    }
}
