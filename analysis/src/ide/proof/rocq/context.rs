//! What Rocq knows at a point of a proof, as far as the choice of the next tactic depends on it.
//!
//! This follows the kernel's context, but checks no side condition: that is left to Rocq.

use std::collections::BTreeMap;
use std::rc::Rc;

use sid_solver::api::kernel::{Fact, Formula, Term, Value};

/// A formula with values for its variables, on a heap.
#[derive(Clone)]
pub(super) struct Judgement<'a> {
    pub formula: &'a Formula,
    /// A term of Rocq that can stand as an argument.
    pub heap: Rc<str>,
    values: Rc<BTreeMap<u32, Value>>,
    pub height: Height,
}

/// How the calls of a fact compare with the leading call of the lemma being proved.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Height {
    Unknown,
    /// Its own leading call is that call.
    Leading,
    /// All are lower.
    Lesser,
}

/// A fact, under its name in Rocq. The kernel may give a name again, and Rocq may not.
#[derive(Clone)]
pub(super) struct Hypothesis<'a> {
    pub name: Rc<str>,
    pub says: Judgement<'a>,
}

#[derive(Clone, Default)]
pub(super) struct Context<'a> {
    facts: BTreeMap<Fact, Hypothesis<'a>>,
    /// The values that were substituted away, each with the one that took its place.
    replaced: BTreeMap<Value, Value>,
}

impl<'a> Judgement<'a> {
    pub(super) fn new(
        formula: &'a Formula,
        heap: Rc<str>,
        values: impl IntoIterator<Item = Value>,
    ) -> Judgement<'a> {
        Judgement { formula, heap, values: Rc::new((0..).zip(values).collect()), height: Height::Unknown }
    }

    /// A part of its formula that does not hold the leading call.
    pub(super) fn of(&self, formula: &'a Formula) -> Judgement<'a> {
        let height = if self.height == Height::Leading { Height::Unknown } else { self.height };
        Judgement { formula, height, ..self.clone() }
    }

    /// The operand of a `*` or a `/\` at this position.
    pub(super) fn operand(&self, formula: &'a Formula, position: usize) -> Judgement<'a> {
        if position == 0 { Judgement { formula, ..self.clone() } } else { self.of(formula) }
    }

    pub(super) fn on(self, heap: Rc<str>) -> Judgement<'a> {
        Judgement { heap, ..self }
    }

    pub(super) fn with(self, height: Height) -> Judgement<'a> {
        Judgement { height, ..self }
    }

    /// The operand of an `Exists`, for these values.
    pub(super) fn instance(&self, values: &[Value]) -> Option<Judgement<'a>> {
        let Formula::Exists(variables, body) = self.formula else { return None };
        let mut instance = self.of(body);
        Rc::make_mut(&mut instance.values).extend(variables.iter().copied().zip(values.iter().copied()));
        Some(instance)
    }

    pub(super) fn value(&self, term: &Term) -> Option<Value> {
        match term {
            Term::Nil => Some(Value::NIL),
            Term::Variable(variable) => self.values.get(variable).copied(),
            _ => None,
        }
    }
}

impl Hypothesis<'_> {
    /// A proof that its heap allocates an address, if it says so.
    pub(super) fn allocation(&self) -> Option<String> {
        match self.says.formula {
            Formula::Cell { .. } => Some(format!("(cell_address {})", self.name)),
            Formula::Allocated(_) => Some(format!("(allocated_address {})", self.name)),
            _ => None,
        }
    }
}

impl<'a> Context<'a> {
    pub(super) fn fact(&self, fact: Fact) -> Option<Hypothesis<'a>> {
        self.facts.get(&fact).cloned()
    }

    pub(super) fn add(&mut self, fact: Fact, name: Rc<str>, says: Judgement<'a>) {
        self.facts.insert(fact, Hypothesis { name, says });
    }

    pub(super) fn heap(&self, facts: &[Fact]) -> Option<Rc<str>> {
        let heaps: Option<Vec<_>> = facts.iter().map(|&fact| Some(self.fact(fact)?.says.heap)).collect();
        Some(union(&heaps?))
    }

    /// The term that stands for the value by now.
    pub(super) fn term(&self, value: Value) -> String {
        match self.class(value) {
            Value::NIL => "nil".into(),
            Value(number) => format!("v{number}"),
        }
    }

    /// Returns the variable that is to be substituted away, unless the two are one already.
    pub(super) fn equate(&mut self, one: Value, other: Value) -> Option<String> {
        let (one, other) = (self.class(one), self.class(other));
        (one != other).then(|| {
            let variable = self.term(one.max(other));
            self.replaced.insert(one.max(other), one.min(other));
            variable
        })
    }

    fn class(&self, mut value: Value) -> Value {
        while let Some(&replacement) = self.replaced.get(&value) {
            value = replacement;
        }
        value
    }
}

/// Grouped to the right, as the operands of `**` are.
pub(super) fn union(heaps: &[Rc<str>]) -> Rc<str> {
    match heaps {
        [] => "[]".into(),
        [heap] => heap.clone(),
        _ => format!("({})", heaps.join(" ++ ")).into(),
    }
}
