//! *Tests*, the formulas that a sketch can settle, and what they demand of the whole heap.

use super::boolean::{Boolean, Literal};
use super::sketch::{Detail, Name};
use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::Term;
use crate::logic::heap::{OrderedMap, OrderedSet};
use crate::logic::stated::{self, Formula};

/// Each stays true when locations are made equal. They are made true in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Fact {
    Equal(Name, Name),
    Reach(Name, Name),
    /// From this anchor.
    GarbageFree(Name),
    Cycle,
    SomeCell,
}

/// One way to pass the tests.
pub(super) struct Demand {
    pub wanted: Vec<Fact>,
    pub forbidden: Vec<Fact>,
}

pub(super) struct Demands {
    pub alternatives: Vec<Demand>,
    /// By [`Name`].
    pub terms: OrderedSet<Term>,
    /// A variable of its own for each list of roots.
    pub anchors: OrderedMap<Vec<Term>, Term>,
}

/// Whether it has only comparisons, and so holds on no heap but the empty one.
pub(super) fn is_pure(formula: &Formula) -> bool {
    formula.descendants().all(|part| match part {
        Formula::Emp | Formula::Equal(..) | Formula::Unequal(..) | Formula::False => true,
        Formula::Star(_) | Formula::Or(_) => true,
        Formula::And(parts) => !parts.is_empty(),
        _ => false,
    })
}

/// Whether it is a Boolean combination of shapes, `true` and comparisons, where `*` splits no heap.
pub(super) fn is_test(formula: &Formula) -> bool {
    deeper(|| match formula {
        Formula::And(_) | Formula::Or(_) | Formula::Not(_) => formula.operands().all(is_test),
        Formula::Star(parts) => match parts.iter().filter(|part| !is_pure(part)).collect::<Vec<_>>()[..] {
            [only] => is_test(only),
            ref spatial => spatial.iter().all(|part| **part == Formula::True),
        },
        _ => *formula == Formula::True || formula.is_shape() || is_pure(formula),
    })
}

impl Demands {
    pub fn of<'a>(tests: impl Iterator<Item = Literal<&'a Formula>>, budget: &Budget) -> Budgeted<Demands> {
        let terms = [Term::Nil].into_iter().collect();
        let mut demands = Demands { alternatives: Vec::new(), terms, anchors: OrderedMap::default() };
        let all = tests.map(|Literal { leaf, holds }| match demands.test(leaf) {
            test if holds => test,
            test => test.negated(),
        });
        for literals in Boolean::All(all.collect()).disjuncts(budget)? {
            let facts =
                |holds| literals.iter().filter(move |it| it.holds == holds).map(|it| it.leaf).collect();
            demands.alternatives.push(Demand { wanted: facts(true), forbidden: facts(false) });
        }
        Ok(demands)
    }

    /// The least that sketches must keep.
    pub fn detail(&self, level: usize) -> Detail {
        let wanted = || self.alternatives.iter().flat_map(|demand| &demand.wanted);
        let read = || wanted().chain(self.alternatives.iter().flat_map(|demand| &demand.forbidden));
        Detail {
            level,
            cycles: read().any(|fact| *fact == Fact::Cycle),
            hidden_cells: read().any(|fact| matches!(fact, Fact::GarbageFree(_))),
            hidden_dangling: wanted().any(|fact| !matches!(fact, Fact::Equal(..) | Fact::SomeCell)),
            emptiness: read().any(|fact| *fact == Fact::SomeCell),
        }
    }

    fn test(&mut self, formula: &Formula) -> Boolean<Fact> {
        deeper(|| match formula {
            _ if is_pure(formula) => {
                Boolean::All(vec![self.comparisons(formula), Boolean::Leaf(Fact::SomeCell).negated()])
            }
            Formula::Acyclic => Boolean::Leaf(Fact::Cycle).negated(),
            Formula::Reach(from, to) => Boolean::Leaf(Fact::Reach(self.name(from), self.name(to))),
            Formula::GarbageFree(roots) => {
                // No variable of a valid problem has so high a number.
                let unused = Term::variable(u32::MAX - self.anchors.len() as u32);
                let roots = roots.iter().map(stated::Term::erased).collect();
                let anchor = *self.anchors.entry(roots).or_insert(unused);
                Boolean::Leaf(Fact::GarbageFree(self.terms.insert_full(anchor).0))
            }
            Formula::Not(inner) => self.test(inner).negated(),
            Formula::Or(parts) => Boolean::Any(parts.iter().map(|part| self.test(part)).collect()),
            Formula::Star(parts) => {
                let factor = |part| if is_pure(part) { self.comparisons(part) } else { self.test(part) };
                Boolean::All(parts.iter().map(factor).collect())
            }
            // A conjunction, or `true`.
            _ => Boolean::All(formula.operands().map(|part| self.test(part)).collect()),
        })
    }

    /// What a pure formula says of the stack.
    fn comparisons(&mut self, formula: &Formula) -> Boolean<Fact> {
        let parts = formula.operands().map(|part| deeper(|| self.comparisons(part))).collect();
        match formula {
            Formula::Equal(left, right) => self.equality(left, right),
            Formula::Unequal(left, right) => self.equality(left, right).negated(),
            Formula::Or(_) | Formula::False => Boolean::Any(parts),
            _ => Boolean::All(parts),
        }
    }

    fn equality(&mut self, left: &stated::Term, right: &stated::Term) -> Boolean<Fact> {
        let (first, second) = crate::logic::heap::ordered(self.name(left), self.name(right));
        Boolean::Leaf(Fact::Equal(first, second))
    }

    fn name(&mut self, term: &stated::Term) -> Name {
        self.terms.insert_full(term.erased()).0
    }
}
