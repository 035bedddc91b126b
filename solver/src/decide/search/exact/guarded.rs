//! Sorts the subformulas of a task into those that generate heaps and those that test them.
//!
//! This is the grammar of guarded formulas (Section 4.1 of the paper): a negation or a wand stands only
//! beside a guard, so it is only ever asked about a heap that is already there.

use super::demand::{Demand, Polarity};
use crate::decide::search::task::Task;
use crate::limits::deeper;
use crate::logic::formula::{Disjunct, Node, as_call};
use crate::logic::heap::OrderedSet;
use crate::logic::{Predicate, PredicateId, SymbolicHeap, Term};
use std::borrow::Cow;

/// A guard: a formula whose models can be listed, type by type.
pub(super) enum Generator {
    Heap(SymbolicHeap, Demand),
    Star(Vec<Generator>),
    Or(Vec<Generator>),
    /// `guard /\ test`.
    Filtered(Box<Generator>, Test),
}

/// A formula that is evaluated on a given heap. A wand is a negated septraction.
pub(super) enum Test {
    /// By position in [`Guarded::goals`].
    Goal(usize),
    /// With the variables at which the parts can meet.
    Star(Vec<Test>, Vec<Term>),
    And(Vec<Test>),
    Or(Vec<Test>),
    Not(Box<Test>),
    Septraction(Box<Generator>, Box<Test>),
}

/// Which heap a test is asked about.
#[derive(Clone, Copy, PartialEq, Eq)]
enum TestedHeap {
    Whole,
    /// One that it must cut out of a larger one, as an operand of `*`.
    Share,
}

/// What the generators and tests of one task refer to.
pub(super) struct Guarded<'a> {
    /// With one more for each symbolic heap that has existentials.
    pub predicates: Cow<'a, [Predicate]>,
    /// None has an existential.
    pub goals: OrderedSet<Disjunct>,
    /// The predicates in the tested `*`s. Only if they are established does every split run between chunks.
    pub split_predicates: Vec<PredicateId>,
}

impl<'a> Guarded<'a> {
    /// `None` if a quantifier stands under a negation and above anything but a positive formula.
    pub(super) fn new(task: &Task, predicates: &'a [Predicate]) -> Option<(Guarded<'a>, Generator)> {
        let mut guarded = Guarded {
            predicates: Cow::Borrowed(predicates),
            goals: OrderedSet::default(),
            split_predicates: Vec::new(),
        };
        let parts = Generator::Star(guarded.generators(&task.parts)?);
        let tests = Test::And(guarded.tests(&task.tests, TestedHeap::Whole)?);
        Some((guarded, Generator::Filtered(Box::new(parts), tests)))
    }

    /// Tells each symbolic heap in the generator its demand, given that on the generator's own heaps.
    pub(super) fn note_demand(&self, generator: &mut Generator, demand: Demand) {
        deeper(|| match generator {
            Generator::Heap(_, own) => *own = demand,
            Generator::Star(parts) | Generator::Or(parts) => {
                parts.iter_mut().for_each(|part| self.note_demand(part, demand));
            }
            Generator::Filtered(guard, test) => {
                let polarity = demand.polarity.with(self.note_demands_in(test, demand.is_negated));
                self.note_demand(guard, Demand { polarity, ..demand });
            }
        });
    }

    /// Returns what the test wants of the heap that it is asked about.
    fn note_demands_in(&self, test: &mut Test, is_negated: bool) -> Polarity {
        deeper(|| match test {
            Test::Goal(goal) if self.goals[*goal].heap.is_pure() => Polarity::Neutral,
            Test::Goal(_) => Polarity::Positive,
            Test::Star(parts, _) | Test::And(parts) | Test::Or(parts) => parts
                .iter_mut()
                .map(|part| self.note_demands_in(part, is_negated))
                .fold(Polarity::Neutral, Polarity::with),
            Test::Not(inner) => self.note_demands_in(inner, !is_negated).flipped(),
            Test::Septraction(given, whole) => {
                let polarity = self.note_demands_in(whole, is_negated);
                self.note_demand(given, Demand { polarity, is_negated });
                polarity
            }
        })
    }

    fn generators(&mut self, nodes: &[Node]) -> Option<Vec<Generator>> {
        nodes.iter().map(|node| deeper(|| self.generator(node))).collect()
    }

    fn generator(&mut self, node: &Node) -> Option<Generator> {
        Some(match node {
            Node::Heaps(disjuncts) => Generator::Or(
                disjuncts
                    .iter()
                    .map(|one| Generator::Heap(self.closed(one).heap, Demand::default()))
                    .collect(),
            ),
            Node::Star(parts) => Generator::Star(self.generators(parts)?),
            Node::Or(parts) => Generator::Or(self.generators(parts)?),
            Node::And(parts) => {
                let guard = parts.iter().position(Node::is_guard)?;
                let others = parts[..guard].iter().chain(&parts[guard + 1..]);
                let tests = Test::And(self.tests(others, TestedHeap::Whole)?);
                Generator::Filtered(Box::new(deeper(|| self.generator(&parts[guard]))?), tests)
            }
            Node::Not(_) | Node::Septraction(..) | Node::Exists(..) => return None,
        })
    }

    /// Those with no septraction come first, since they are cheaper and read less.
    fn tests<'n>(
        &mut self,
        nodes: impl IntoIterator<Item = &'n Node>,
        scope: TestedHeap,
    ) -> Option<Vec<Test>> {
        let mut nodes: Vec<&Node> = nodes.into_iter().collect();
        nodes.sort_by_cached_key(|node| node.has_septraction());
        nodes.into_iter().map(|node| deeper(|| self.test(node, scope))).collect()
    }

    fn test(&mut self, node: &Node, scope: TestedHeap) -> Option<Test> {
        Some(match node {
            Node::Heaps(disjuncts) => Test::Or(disjuncts.iter().map(|one| self.goal(one, scope)).collect()),
            Node::Star(parts) => {
                let names: OrderedSet<Term> = node.disjuncts().flat_map(Disjunct::free_variables).collect();
                Test::Star(self.tests(parts, TestedHeap::Share)?, names.into_iter().collect())
            }
            Node::And(parts) => Test::And(self.tests(parts, scope)?),
            Node::Or(parts) => Test::Or(self.tests(parts, scope)?),
            Node::Not(inner) => Test::Not(Box::new(deeper(|| self.test(inner, TestedHeap::Whole))?)),
            Node::Septraction(given, whole) => deeper(|| {
                Some(Test::Septraction(
                    Box::new(self.generator(given)?),
                    Box::new(self.test(whole, TestedHeap::Whole)?),
                ))
            })?,
            Node::Exists(..) => return None,
        })
    }

    fn goal(&mut self, disjunct: &Disjunct, scope: TestedHeap) -> Test {
        let goal = self.closed(disjunct);
        if scope == TestedHeap::Share {
            self.split_predicates.extend(goal.heap.calls.iter().map(|call| call.predicate));
        }
        Test::Goal(self.goals.insert_full(goal).0)
    }

    fn closed(&mut self, disjunct: &Disjunct) -> Disjunct {
        match disjunct.existentials[..] {
            [] => disjunct.clone(),
            _ => as_call(std::slice::from_ref(disjunct), self.predicates.to_mut()),
        }
    }
}
