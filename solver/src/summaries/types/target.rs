//! A target in the terms of forests. Its cells become calls, as in a pointer-closed SID (Definition 3.7).

use super::cases::Cases;
use super::compile::ObserverOrigin;
use super::observer::{ObserverCall, ObserverId};
use super::place::Place;
use crate::logic::formula::Disjunct;
use crate::logic::heap::OrderedSet;
use crate::logic::{Call, SymbolicHeap, Term};

/// A symbolic heap as calls of observers. Its existentials are placeholders.
pub(crate) struct Target {
    pub(super) body: Conjunction,
    /// Each is the disjunction that a call with [`Cases`] stands for.
    pub(super) choices: Vec<Vec<Conjunction>>,
    pub(super) placeholders: u32,
}

/// Parts joined by `*`.
pub(super) struct Conjunction {
    pub calls: Vec<ObserverCall>,
    pub equalities: Vec<(Place, Place)>,
    pub disequalities: Vec<(Place, Place)>,
    /// By position in [`Target::choices`].
    pub choices: Vec<usize>,
}

impl Target {
    /// `origins` and `cases` must have been made for `disjunct`.
    pub(super) fn new(disjunct: &Disjunct, origins: &OrderedSet<ObserverOrigin>, cases: &Cases) -> Target {
        let mut translator = Translator { disjunct, origins, cases, choices: OrderedSet::default() };
        let body = translator.conjunction(&disjunct.heap);
        let mut choices = Vec::new();
        while let Some(heaps) = translator.choices.get_index(choices.len()).and_then(|call| cases.of(call)) {
            choices.push(heaps.iter().map(|heap| translator.conjunction(heap)).collect());
        }
        Target { body, choices, placeholders: disjunct.existentials.len() as u32 }
    }
}

struct Translator<'a> {
    disjunct: &'a Disjunct,
    origins: &'a OrderedSet<ObserverOrigin>,
    cases: &'a Cases,
    /// The calls with cases that have been met so far.
    choices: OrderedSet<Call>,
}

impl Translator<'_> {
    /// `heap` is that of the target, or a case within it.
    fn conjunction(&mut self, heap: &SymbolicHeap) -> Conjunction {
        let cell_call = |cell| self.call(ObserverOrigin::of_cell(cell), cell.terms());
        let mut calls: Vec<ObserverCall> = heap.cells.iter().map(cell_call).collect();
        let mut choices = Vec::new();
        for call in &heap.calls {
            if self.cases.of(call).is_some() {
                choices.push(self.choices.insert_full(call.clone()).0);
            } else {
                calls.push(
                    self.call(ObserverOrigin::Predicate(call.predicate), call.arguments.iter().copied()),
                );
            }
        }
        let places = |pairs: &[(Term, Term)]| {
            pairs.iter().map(|&(left, right)| (self.place(left), self.place(right))).collect()
        };
        Conjunction {
            calls,
            equalities: places(&heap.equalities),
            disequalities: places(&heap.disequalities),
            choices,
        }
    }

    fn call(&self, origin: ObserverOrigin, arguments: impl Iterator<Item = Term>) -> ObserverCall {
        let index = self.origins.get_index_of(&origin).expect("the target's atoms are observed");
        let arguments = arguments.map(|term| self.place(term)).collect();
        ObserverCall { predicate: ObserverId(index as u32), arguments }
    }

    fn place(&self, term: Term) -> Place {
        match self.disjunct.existentials.iter().position(|&bound| Term::Variable(bound) == term) {
            Some(number) => Place::placeholder(number as u32),
            None => Place::name(term),
        }
    }
}
