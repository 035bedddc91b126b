//! The search's own test of rewritten formulas on concrete states.
//!
//! It picks out small models, confirms candidates, and tells how a model unfolds. It does not have the last
//! word: what it accepts is replayed on the [checker](crate::check::satisfaction), which is other code.

mod frame;
mod matcher;

pub(crate) use frame::Proof;
pub(crate) use matcher::Solution;

use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::erased_model::{Model, Value};
use crate::logic::footprint::Footprint;
use crate::logic::formula::{Disjunct, Node};
use crate::logic::heap::OrderedSet;
use crate::logic::{Predicate, Variable};
use matcher::Matcher;

/// `None` where the answer turns on a wand or septraction, which no finite test settles.
type Holds = Option<bool>;

pub(crate) struct Evaluator<'a> {
    matcher: Matcher<'a>,
    model: &'a Model,
    stack: Vec<Value>,
    budget: &'a Budget,
}

impl<'a> Evaluator<'a> {
    /// `variables` counts the bound ones too; the model's stack need only have the free ones.
    pub(crate) fn new(
        predicates: &'a [Predicate],
        model: &'a Model,
        variables: u32,
        budget: &'a Budget,
    ) -> Self {
        let mut stack = model.stack.clone();
        stack.resize(stack.len().max(variables as usize), Value::NIL);
        Evaluator { matcher: Matcher::new(predicates, &model.heap, budget), model, stack, budget }
    }

    pub(crate) fn whole_heap(&self) -> Footprint {
        Footprint::full(self.model.heap.len())
    }

    pub(crate) fn holds(&mut self, formula: &Node, part: &Footprint) -> Budgeted<Holds> {
        self.budget.spend(1)?;
        deeper(|| match formula {
            Node::Heaps(disjuncts) => {
                self.any(disjuncts, |this, disjunct| Ok(Some(this.solve(disjunct, part)?.is_some())))
            }
            Node::Star(parts) => self.holds_separately(parts, part),
            Node::And(parts) => self.all_hold(parts, part),
            Node::Or(parts) => self.any(parts, |this, option| this.holds(option, part)),
            Node::Not(inner) => Ok(self.holds(inner, part)?.map(|truth| !truth)),
            Node::Septraction(..) => Ok(None),
            Node::Exists(bound, body) => {
                let witnesses = self.witnesses(bound.len());
                self.holds_for_some(bound, &witnesses, &mut |this| this.holds(body, part))
            }
        })
    }

    pub(crate) fn all_hold(&mut self, formulas: &[Node], part: &Footprint) -> Budgeted<Holds> {
        let some_fails =
            self.any(formulas, |this, formula| Ok(this.holds(formula, part)?.map(|truth| !truth)))?;
        Ok(some_fails.map(|truth| !truth))
    }

    /// How a symbolic heap holds on exactly these cells, if it does.
    pub(crate) fn solve(&mut self, disjunct: &Disjunct, part: &Footprint) -> Budgeted<Option<Solution>> {
        self.matcher.solve(disjunct, &self.stack, part)
    }

    pub(crate) fn proof(&self, id: frame::AnswerId) -> &Proof {
        self.matcher.proof(id)
    }

    /// The cells that are seen to satisfy the first of `parts` in some split of `whole` among all of them.
    pub(crate) fn first_share(&mut self, parts: &[Node], whole: &Footprint) -> Budgeted<Option<Footprint>> {
        let Some((first, rest)) = parts.split_first() else { return Ok(None) };
        for share in self.shares(first, whole)?.unwrap_or_default() {
            if self.holds(first, &share)? == Some(true)
                && self.holds_separately(rest, &whole.without(&share))? == Some(true)
            {
                return Ok(Some(share));
            }
        }
        Ok(None)
    }

    pub(crate) fn holds_separately(&mut self, parts: &[Node], whole: &Footprint) -> Budgeted<Holds> {
        match parts {
            [] => Ok(Some(whole.is_empty())),
            [only] => self.holds(only, whole),
            [first, rest @ ..] => {
                let Some(shares) = self.shares(first, whole)? else { return Ok(None) };
                self.any(shares, |this, share| {
                    let truth = this.holds(first, &share)?;
                    if truth == Some(false) {
                        return Ok(truth);
                    }
                    let others = deeper(|| this.holds_separately(rest, &whole.without(&share)))?;
                    Ok(if others == Some(true) { truth } else { others })
                })
            }
        }
    }

    /// The sub-heaps of `whole` on which the guard of `formula` holds; `None` if it has none.
    fn shares(&mut self, formula: &Node, whole: &Footprint) -> Budgeted<Option<OrderedSet<Footprint>>> {
        let mut found = OrderedSet::default();
        match formula {
            Node::Heaps(disjuncts) => {
                for disjunct in disjuncts {
                    self.matcher.footprints(disjunct, &self.stack, whole, &mut found)?;
                }
            }
            Node::Or(parts) => {
                for part in parts {
                    let Some(more) = deeper(|| self.shares(part, whole))? else { return Ok(None) };
                    found.extend(more);
                }
            }
            Node::Star(parts) => {
                found.insert(Footprint::empty(self.model.heap.len()));
                for part in parts {
                    let Some(more) = deeper(|| self.shares(part, whole))? else { return Ok(None) };
                    self.budget.spend(found.len() * more.len())?;
                    let pairs =
                        itertools::iproduct!(&found, &more).filter(|(left, right)| left.is_disjoint(right));
                    found = pairs.map(|(left, right)| left.union(right)).collect();
                }
            }
            Node::And(parts) => {
                let Some(guard) = parts.iter().find(|part| part.is_guard()) else { return Ok(None) };
                return deeper(|| self.shares(guard, whole));
            }
            Node::Exists(bound, body) if body.is_guard() => {
                let witnesses = self.witnesses(bound.len());
                self.holds_for_some(bound, &witnesses, &mut |this| {
                    found.extend(this.shares(body, whole)?.unwrap_or_default());
                    Ok(Some(false))
                })?;
            }
            Node::Exists(..) | Node::Not(_) | Node::Septraction(..) => return Ok(None),
        }
        Ok(Some(found))
    }

    /// The values in use, and enough others to give each of `count` variables its own.
    fn witnesses(&self, count: usize) -> Vec<Value> {
        let in_heap = self.model.heap.iter().flat_map(|cell| cell.fields.iter().chain([&cell.address]));
        let mut values: OrderedSet<Value> =
            self.stack.iter().chain(in_heap).chain([&Value::NIL]).copied().collect();
        let highest = values.iter().max().map_or(0, |value| value.0);
        values.extend((1..=count as u32).map(|offset| Value(highest + offset)));
        values.into_iter().collect()
    }

    fn holds_for_some(
        &mut self,
        bound: &[Variable],
        witnesses: &[Value],
        body: &mut dyn FnMut(&mut Self) -> Budgeted<Holds>,
    ) -> Budgeted<Holds> {
        let Some((first, rest)) = bound.split_first() else { return body(self) };
        self.any(witnesses, |this, &value| {
            this.stack[first.0 as usize] = value;
            deeper(|| this.holds_for_some(rest, witnesses, body))
        })
    }

    fn any<T>(
        &mut self,
        options: impl IntoIterator<Item = T>,
        mut test: impl FnMut(&mut Self, T) -> Budgeted<Holds>,
    ) -> Budgeted<Holds> {
        let mut result = Some(false);
        for option in options {
            match test(self, option)? {
                Some(true) => return Ok(Some(true)),
                Some(false) => {}
                None => result = None,
            }
        }
        Ok(result)
    }
}
