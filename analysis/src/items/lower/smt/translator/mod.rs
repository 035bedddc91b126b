//! Translates SMT-LIB terms exactly, or not at all. Formulas are the terms of sort `Bool`.

mod arithmetic;
mod calls;
mod evaluation;
mod formulas;
mod items;
mod names;
mod open_rules;
mod records;
mod terms;

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ops::Range;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};
use sid_syntax::TextRange;
use sid_syntax::sexpr::Sexpr;
use smol_str::SmolStr;

use self::arithmetic::Quotient;
use self::evaluation::Ground;
use super::forms::{Fallible, fault};
use super::graph::{Connective, Graph, Literal};
use super::signature::{Signature, SortKind};
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::items::hir::{INTEGER, RecordInfo, Term};
use crate::items::lower::{ItemBuilder, Lowered};

/// What the items of one script share.
pub(super) struct Items<'a> {
    signature: &'a Signature<'a>,
    /// By definition.
    treatments: Vec<Cell<Treatment>>,
    /// By definition, for those that are predicates: the rule with its faults.
    rules: RefCell<BTreeMap<usize, Lowered>>,
    /// The definitions that another has called while their own bodies were being translated.
    called_back: RefCell<FxHashSet<usize>>,
    /// By `Record`.
    records: RefCell<IndexSet<RecordInfo>>,
    /// How many definitions may call themselves.
    recursive_count: usize,
}

/// What becomes of a definition.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Treatment {
    Unread,
    /// Its body is being translated. It is recursive once that has led back to it.
    Open {
        is_recursive: bool,
    },
    /// It is recursive, or else a disjunction of symbolic heaps over its parameters, with no number.
    Predicate,
    /// Each of its models leaves the rest of the heap open. Its rules are without that `true`, and each call has it.
    OpenPredicate,
    /// Each call is replaced by its body.
    Macro,
}

/// What a term stands for.
#[derive(Clone, Copy)]
enum Value {
    Formula(Literal),
    /// A location or a number.
    Term(Term),
    /// A position in `Translator::records`.
    Record(usize),
    /// A position in `Translator::choices`.
    Choice(usize),
}

/// A constructor with its arguments.
struct RecordValue {
    /// A position in `Signature::constructors`.
    constructor: usize,
    fields: Vec<Value>,
}

/// An `ite` that is no formula. It is moved out of the atom that it comes to stand in.
#[derive(Clone, Copy)]
struct Choice {
    condition: Literal,
    then: Value,
    otherwise: Value,
    sort: Option<SortKind>,
}

/// A quantifier whose body is being read, or the item itself.
#[derive(Default)]
struct Binder {
    /// The numbers of the variables that a quantifier lists.
    variables: Range<u32>,
    quotients: Vec<Quotient>,
}

/// Translates one item.
struct Translator<'a> {
    items: &'a Items<'a>,
    signature: &'a Signature<'a>,
    builder: ItemBuilder,
    /// The definition that is to become a rule; `None` in the check.
    definition: Option<usize>,
    graph: Graph<'a>,
    records: Vec<RecordValue>,
    choices: Vec<Choice>,
    /// What parameters, quantifiers and `let` bind.
    scope: FxHashMap<&'a str, Value>,
    constants: FxHashMap<&'a str, Value>,
    /// Outermost first, starting with the item.
    binders: Vec<Binder>,
    /// Those that are addresses. Each is a free variable that differs from the others.
    numerals: IndexMap<SmolStr, Term>,
    /// The macros whose bodies are being read.
    open_macros: FxHashSet<usize>,
    /// By definition, for the macros with no parameter that have been read.
    macro_values: FxHashMap<usize, Value>,
    /// Present where a term is evaluated in a model.
    ground: Option<Ground>,
    reported: FxHashSet<(TextRange, Code)>,
    steps: usize,
    step_limit: usize,
    /// Whether its body has left the rest of the heap open; see `open_rules`.
    is_open: bool,
    /// Whether the outcome is settled, so that no more need be read.
    has_stopped: bool,
}

impl<'a> Translator<'a> {
    fn new(items: &'a Items<'a>, definition: Option<usize>, step_limit: usize) -> Translator<'a> {
        Translator {
            items,
            signature: items.signature,
            builder: ItemBuilder::default(),
            definition,
            graph: Graph::default(),
            records: Vec::new(),
            choices: Vec::new(),
            scope: FxHashMap::default(),
            constants: FxHashMap::default(),
            binders: vec![Binder::default()],
            numerals: IndexMap::new(),
            open_macros: FxHashSet::default(),
            macro_values: FxHashMap::default(),
            ground: None,
            reported: FxHashSet::default(),
            steps: 0,
            step_limit,
            is_open: false,
            has_stopped: false,
        }
    }

    /// Counts work, of which the nodes of the graph are a part.
    fn spend(&mut self, steps: usize, place: Sexpr) -> Fallible<()> {
        self.steps += steps;
        if self.steps + self.graph.len() <= self.step_limit {
            return Ok(());
        }
        let message =
            "with each macro and `ite` written out, this formula is too large; name its parts by constants";
        let fault = fault(Code::Limit, place, message);
        self.report(*fault.clone());
        self.has_stopped = true;
        Err(fault)
    }

    /// A macro's body is read at each call, and its faults are reported once.
    fn report(&mut self, fault: Diagnostic) {
        if !self.has_stopped && self.reported.insert((fault.range, fault.code)) {
            self.has_stopped = calls_for_macro(&fault) && self.may_be_macro();
            self.builder.fault(fault);
        }
    }

    /// Whether this is a definition that does not have to become a rule.
    fn may_be_macro(&self) -> bool {
        self.definition.is_some_and(|definition| {
            !self.signature.definitions[definition].is_declared_recursive
                && self.items.treatments[definition].get() == Treatment::Open { is_recursive: false }
        })
    }

    /// Reports a fault, and goes on.
    fn formula(&mut self, sexpr: Sexpr<'a>) -> Literal {
        if !self.has_stopped {
            match self.value(sexpr, Some(SortKind::Bool)) {
                Ok(Value::Formula(formula)) => return formula,
                Ok(_) => unreachable!("every value of sort `Bool` is a formula"),
                Err(fault) => self.report(*fault),
            }
        }
        self.graph.add(Connective::Error, sexpr.range())
    }

    /// `None` for `nil`, which all sorts of locations share.
    fn sort_of(&self, value: Value) -> Option<SortKind> {
        match value {
            Value::Formula(_) => Some(SortKind::Bool),
            Value::Term(Term::Sum(_)) => Some(SortKind::Atomic(INTEGER)),
            Value::Term(term) => term
                .variable()
                .map(|variable| SortKind::Atomic(self.builder.variables[variable.0 as usize].sort)),
            Value::Record(record) => Some(self.sort_made_by(self.records[record].constructor)),
            Value::Choice(choice) => self.choices[choice].sort,
        }
    }
}

/// Whether a fault in a rule may be none where the body stands in the place of a call.
fn calls_for_macro(fault: &Diagnostic) -> bool {
    matches!(fault.code, Code::Unsupported | Code::Limit)
}
