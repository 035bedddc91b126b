//! Sorts the subformulas of a task into those that generate heaps and those that test them.

use super::task::Task;
use crate::budget::deeper;
use crate::formula::{Disjunct, Node, as_call};
use crate::heap::OrderedSet;
use crate::logic::{Predicate, PredicateId, SymbolicHeap, Term};
use std::borrow::Cow;

pub(super) enum Generator {
    Heap(SymbolicHeap),
    Star(Vec<Generator>),
    Or(Vec<Generator>),
    Filtered(Box<Generator>, Test),
}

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
        let observers = Test::And(guarded.tests(&task.observers, false)?);
        Some((guarded, Generator::Filtered(Box::new(parts), observers)))
    }

    fn generators(&mut self, nodes: &[Node]) -> Option<Vec<Generator>> {
        nodes.iter().map(|node| deeper(|| self.generator(node))).collect()
    }

    fn generator(&mut self, node: &Node) -> Option<Generator> {
        Some(match node {
            Node::Heaps(disjuncts) => {
                Generator::Or(disjuncts.iter().map(|one| Generator::Heap(self.closed(one).heap)).collect())
            }
            Node::Star(parts) => Generator::Star(self.generators(parts)?),
            Node::Or(parts) => Generator::Or(self.generators(parts)?),
            Node::And(parts) => {
                let guard = parts.iter().position(Node::is_guard)?;
                let others = parts[..guard].iter().chain(&parts[guard + 1..]);
                let tests = Test::And(self.tests(others, false)?);
                Generator::Filtered(Box::new(deeper(|| self.generator(&parts[guard]))?), tests)
            }
            Node::Not(_) | Node::Septraction(..) | Node::Exists(..) => return None,
        })
    }

    /// Those with no septraction come first, since they are cheaper and read less.
    fn tests<'n>(&mut self, nodes: impl IntoIterator<Item = &'n Node>, is_split: bool) -> Option<Vec<Test>> {
        let mut nodes: Vec<&Node> = nodes.into_iter().collect();
        nodes.sort_by_cached_key(|node| node.has_septraction());
        nodes.into_iter().map(|node| deeper(|| self.test(node, is_split))).collect()
    }

    fn test(&mut self, node: &Node, is_split: bool) -> Option<Test> {
        Some(match node {
            Node::Heaps(disjuncts) => {
                Test::Or(disjuncts.iter().map(|one| self.goal(one, is_split)).collect())
            }
            Node::Star(parts) => {
                let names: OrderedSet<Term> = node.disjuncts().flat_map(Disjunct::free_variables).collect();
                Test::Star(self.tests(parts, true)?, names.into_iter().collect())
            }
            Node::And(parts) => Test::And(self.tests(parts, is_split)?),
            Node::Or(parts) => Test::Or(self.tests(parts, is_split)?),
            Node::Not(inner) => Test::Not(Box::new(deeper(|| self.test(inner, false))?)),
            Node::Septraction(given, whole) => deeper(|| {
                Some(Test::Septraction(Box::new(self.generator(given)?), Box::new(self.test(whole, false)?)))
            })?,
            Node::Exists(..) => return None,
        })
    }

    fn goal(&mut self, disjunct: &Disjunct, is_split: bool) -> Test {
        let goal = self.closed(disjunct);
        if is_split {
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
