//! Decides any goal, guarded or not, by evaluating it on small states.
//!
//! A formula with no recursive predicate sees little of a heap: the cells that its atoms match, and how many other
//! cells there are, up to a *threshold* that its size gives (Calcagno, Yang and O'Hearn, FSTTCS 2001). So finitely
//! many states settle it, and the same goes for the heaps that a wand adds.
//!
//! They are never listed. A formula is evaluated in a most general state, where values differ unless they are known
//! to be equal, and where the cells that no atom made are *anonymous*: only counted, and matched by nothing.
//! The answer is a [`Reading`], which says on which of these assumptions it rests. Whoever chose a value or an
//! anonymous cell then tries the cases that break one, and no others. Integers are treated alike: they have
//! values, and a reading says on which comparisons of them it rests.
//!
//! | Step | Module |
//! |---|---|
//! | The goal and the rules as one table of nodes | [`compile`], [`node`] and [`wildcards`] |
//! | Whether a node holds on a heap | [`evaluate`], and [`shapes`] |
//! | Whether some heap of a node has a property | [`generate`] |
//! | The cases in which a chosen value equals another | [`values`] |
//! | The cases in which an anonymous cell matches an atom | [`anonymous`] |
//! | Whether a comparison of integers holds | [`numbers`], and [`condition`] |
//! | The cases in which it has the other outcome | [`integers`] |
//! | The model that a state stands for | [`witness`] |
//!
//! A recursive predicate, an `exists` or a shape can ask for ever more cells. The search then stops at a size, and
//! the reading is unsettled unless it did not need the rest. So it is exact wherever it answers.

mod anonymous;
mod compile;
mod condition;
mod evaluate;
mod generate;
mod heap;
mod integers;
mod node;
mod numbers;
mod reading;
mod shapes;
#[cfg(test)]
mod tests;
mod values;
mod wildcards;
mod witness;

use crate::limits::{Answer, Budget, Budgeted, Reservation};
use crate::logic::Predicate;
use crate::logic::stated::{Model, Problem};
use compile::{Compiled, Rule};
use heap::{Cell, Heap, Value};
use node::{Call, Node, NodeId};
use numbers::Numbers;
use reading::{Reading, Truth};
use rustc_hash::FxHashMap;

pub(crate) use compile::reaches_recursion;

/// What the states say of a problem. They give up if no size would settle it.
pub(crate) type Conclusion = Answer<Model>;

/// Larger states are out of reach, unless they are all alike.
const LARGEST_SIZE: u32 = 64;

/// Tries ever larger sizes.
pub(crate) fn search(problem: &Problem, erased: &[Predicate], budget: &Budget) -> Budgeted<Conclusion> {
    let compiled = Compiled::of(problem, erased, budget)?;
    // The heap that a wand adds could put a cell of one sort at an address of another.
    if problem.sorts.is_some() && compiled.reads_any_kind {
        return Ok(Conclusion::GaveUp(()));
    }
    for size in 1..=compiled.most_unnamed(compiled[compiled.goal].threshold).unwrap_or(0).max(LARGEST_SIZE) {
        let mut search = StateSearch::new(&compiled, size, budget);
        let mut found = None;
        let reading = search.some_values(Frame::GOAL, &compiled.free, &mut |this| {
            this.some_heap(compiled.goal, Frame::GOAL, &Heap::default(), &mut |this, heap| {
                found = Some(this.model(problem, heap));
                Ok(Reading::of(Truth::True))
            })
        })?;
        match (reading.truth, found) {
            (Truth::True, Some(model)) => return Ok(Conclusion::Model(model)),
            (Truth::False, _) => return Ok(Conclusion::NoModel(())),
            _ if search.has_reached_size => {}
            _ => break,
        }
    }
    Ok(Conclusion::GaveUp(()))
}

/// Asked of each heap that a search comes to, until it holds of one.
type Property<'p, 'a> = &'p mut dyn FnMut(&mut StateSearch<'a>, &Heap) -> Budgeted<Reading>;

/// What a quantifier binds variables in.
type Body<'b, 'a> = &'b mut dyn FnMut(&mut StateSearch<'a>) -> Budgeted<Reading>;

/// The state of one search, which the modules below share.
struct StateSearch<'a> {
    compiled: &'a Compiled,
    /// The frames of the goal and of the calls in progress.
    stack: Vec<Value>,
    numbers: Numbers,
    /// The cells of all heaps in progress.
    cells: Vec<Cell>,
    /// Every value in use is below this one.
    next_value: Value,
    /// No more anonymous cells than this can be told apart by those who test the heap that is being generated.
    threshold: u32,
    /// How often that heap has unfolded a recursive rule.
    unfoldings: u32,
    /// The most unfoldings, and the most cells at addresses that no variable has.
    size: u32,
    has_reached_size: bool,
    /// Whether any reading has asked what an anonymous cell at an unknown address holds.
    has_read_contents: bool,
    /// By a serial number, the node, the values of its variables, and the heap. Those that differ only in the first
    /// were read at different points.
    known: FxHashMap<Vec<u32>, Reading>,
    memory: Reservation<'a>,
    budget: &'a Budget,
}

/// The variables of the goal, or of one application of a rule.
#[derive(Clone, Copy)]
struct Frame {
    /// Where in the stack it starts, with `nil`.
    start: usize,
    /// How many rules with no cell have led to it in a row.
    idle_rules: u32,
}

impl Frame {
    const GOAL: Frame = Frame { start: 0, idle_rules: 0 };
}

impl<'a> StateSearch<'a> {
    fn new(compiled: &'a Compiled, size: u32, budget: &'a Budget) -> StateSearch<'a> {
        StateSearch {
            compiled,
            stack: vec![Value::NIL; compiled.goal_slots],
            numbers: Numbers::default(),
            cells: Vec::new(),
            next_value: Value(1),
            threshold: compiled[compiled.goal].threshold,
            unfoldings: 0,
            size,
            has_reached_size: false,
            has_read_contents: false,
            known: FxHashMap::default(),
            memory: budget.reservation(),
            budget,
        }
    }

    fn value(&self, frame: Frame, slot: u32) -> Value {
        self.stack[frame.start + slot as usize]
    }

    /// What is left to say where the search stops at its size.
    fn cut_short(&mut self) -> Reading {
        self.has_reached_size = true;
        Reading::of(Truth::Unsettled)
    }

    /// Runs `work` on each rule of a call, in a frame of its own, until it holds.
    fn some_rule(
        &mut self,
        call: &'a Call,
        frame: Frame,
        work: &mut dyn FnMut(&mut Self, &'a Rule, Frame) -> Budgeted<Reading>,
    ) -> Budgeted<Reading> {
        let compiled = self.compiled;
        self.any(&compiled.rules[call.predicate.index()], |this, rule| {
            let idle_rules = if rule.has_cell { 0 } else { frame.idle_rules + 1 };
            if idle_rules > compiled.rules.len() as u32 + this.size {
                return Ok(this.cut_short());
            }
            let start = this.stack.len();
            this.budget.spend(rule.slots)?;
            this.stack.push(Value::NIL);
            call.arguments.iter().for_each(|&slot| this.stack.push(this.value(frame, slot)));
            this.stack.resize(start + rule.slots, Value::NIL);
            let callee = Frame { start, idle_rules };
            for (slot, term) in &call.numbers {
                let number = this.number_of(term, frame)?;
                this.numbers.assign(callee, *slot, number);
            }
            let reading = work(this, rule, callee)?;
            this.stack.truncate(start);
            Ok(reading)
        })
    }

    fn node(&self, id: NodeId) -> &'a Node {
        &self.compiled[id]
    }
}
