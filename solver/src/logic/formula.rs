//! Formulas in the form that the solver works on: negations pushed inward, wands written as
//! septractions, and each positive part gathered into symbolic heaps.

use crate::limits::deeper;
use crate::logic::heap::OrderedSet;
use crate::logic::stated::{Formula, Goal, Problem};
use crate::logic::{Call, Predicate, PredicateId, SymbolicHeap, Term, Variable};
use std::borrow::Cow;

/// `exists existentials. heap`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Disjunct {
    pub existentials: Vec<Variable>,
    pub heap: SymbolicHeap,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Node {
    /// A positive formula.
    Heaps(Vec<Disjunct>),
    Star(Vec<Node>),
    And(Vec<Node>),
    Or(Vec<Node>),
    /// Never directly above `And`, `Or` or `Not`.
    Not(Box<Node>),
    Septraction(Box<Node>, Box<Node>),
    Exists(Vec<Variable>, Box<Node>),
}

/// A problem as the search for a model of one formula.
pub(crate) struct Prepared<'a> {
    /// The problem's predicates, then any that stand for disjunctions.
    pub predicates: Cow<'a, [Predicate]>,
    /// Free and bound.
    pub variables: u32,
    pub formula: Node,
}

/// Past this many disjuncts, a disjunction under `*` becomes a predicate instead of being multiplied out.
const DISJUNCT_LIMIT: usize = 16;

impl<'a> Prepared<'a> {
    /// `erased` are the problem's predicates.
    pub(crate) fn of(problem: &Problem, erased: impl Into<Cow<'a, [Predicate]>>) -> Prepared<'a> {
        let mut prepared = Prepared {
            predicates: erased.into(),
            variables: problem.free_variables,
            formula: Node::Heaps(Vec::new()),
        };
        prepared.formula = match &problem.goal {
            Goal::Satisfiability(formula) => prepared.convert(formula),
            Goal::Entailment(left, right) => {
                Node::And(vec![prepared.convert(left), prepared.convert(right).negated()])
            }
        };
        prepared
    }

    fn convert(&mut self, formula: &Formula) -> Node {
        let mut heap = SymbolicHeap::default();
        match formula {
            Formula::Emp => {}
            Formula::AtMost(..) => unreachable!("no problem with integers comes here"),
            Formula::False => return Node::Heaps(Vec::new()),
            Formula::True | Formula::Acyclic | Formula::Reach(..) | Formula::GarbageFree(_) => {
                unreachable!("a goal with `true` or a shape is not guarded, and so is never prepared")
            }
            Formula::Equal(left, right) => heap.equalities.push((left.erased(), right.erased())),
            Formula::Unequal(left, right) => heap.disequalities.push((left.erased(), right.erased())),
            Formula::PointsTo(cell) => heap.cells.push(cell.erased()),
            Formula::Call(call) => heap.calls.push(call.erased()),
            Formula::Star(parts) => return self.star(parts),
            Formula::And(parts) if parts.len() == 1 => return self.below(&parts[0]),
            Formula::And(parts) => return Node::And(parts.iter().map(|part| self.below(part)).collect()),
            Formula::Or(parts) => return self.or(parts),
            Formula::Not(inner) => return self.below(inner).negated(),
            Formula::Wand(given, whole) => {
                let (given, whole) = (self.below(given), self.below(whole).negated());
                return Node::Septraction(Box::new(given), Box::new(whole)).negated();
            }
            Formula::Septraction(given, whole) => {
                return Node::Septraction(Box::new(self.below(given)), Box::new(self.below(whole)));
            }
            Formula::Exists(bound, body) => return self.exists(bound, body),
        }
        Node::of_heap(heap)
    }

    fn below(&mut self, formula: &Formula) -> Node {
        deeper(|| self.convert(formula))
    }

    fn exists(&mut self, bound: &[Variable], body: &Formula) -> Node {
        self.variables = bound.iter().fold(self.variables, |count, variable| count.max(variable.0 + 1));
        match self.below(body) {
            Node::Heaps(mut disjuncts) => {
                disjuncts.iter_mut().for_each(|disjunct| disjunct.existentials.extend(bound));
                Node::Heaps(disjuncts)
            }
            other => Node::Exists(bound.to_vec(), Box::new(other)),
        }
    }

    fn or(&mut self, parts: &[Formula]) -> Node {
        let (mut disjuncts, mut others) = (Vec::new(), Vec::new());
        for part in parts {
            match self.below(part) {
                Node::Heaps(more) => disjuncts.extend(more),
                other => others.push(other),
            }
        }
        if others.is_empty() {
            return Node::Heaps(disjuncts);
        }
        if !disjuncts.is_empty() {
            others.insert(0, Node::Heaps(disjuncts));
        }
        Node::Or(others)
    }

    fn star(&mut self, parts: &[Formula]) -> Node {
        let (mut product, mut others) = (vec![Disjunct::default()], Vec::new());
        for part in parts {
            let mut factor = match self.below(part) {
                Node::Heaps(factor) => factor,
                other => {
                    others.push(other);
                    continue;
                }
            };
            if factor.len() > 1 && product.len() * factor.len() > DISJUNCT_LIMIT {
                factor = vec![as_call(&factor, self.predicates.to_mut())];
            }
            let last = factor.pop();
            let extended = |more: &Disjunct, base: Vec<Disjunct>| -> Vec<Disjunct> {
                base.into_iter().map(|disjunct| disjunct.star(more.clone())).collect()
            };
            let mut next: Vec<Disjunct> =
                factor.iter().flat_map(|more| extended(more, product.clone())).collect();
            next.extend(last.map(|more| extended(&more, product)).unwrap_or_default());
            product = next;
        }
        if others.is_empty() {
            return Node::Heaps(product);
        }
        if product != [Disjunct::default()] {
            others.insert(0, Node::Heaps(product));
        }
        if others.len() == 1 { others.remove(0) } else { Node::Star(others) }
    }
}

/// Adds a predicate that means the disjunction, and returns a call of it.
pub(crate) fn as_call(disjuncts: &[Disjunct], predicates: &mut Vec<Predicate>) -> Disjunct {
    let free: OrderedSet<Term> = disjuncts.iter().flat_map(Disjunct::free_variables).collect();
    let arguments: Vec<Term> = free.into_iter().collect();
    predicates.push(Predicate::abstracting(&arguments, disjuncts.iter().map(|disjunct| &disjunct.heap)));
    let call = Call { predicate: PredicateId(predicates.len() as u32 - 1), arguments };
    Disjunct::of_heap(SymbolicHeap::of_call(call))
}

impl Disjunct {
    pub(crate) fn of_heap(heap: SymbolicHeap) -> Disjunct {
        Disjunct { existentials: Vec::new(), heap }
    }

    pub(crate) fn binds(&self, term: Term) -> bool {
        matches!(term, Term::Variable(variable) if self.existentials.contains(&variable))
    }

    /// With repetitions.
    pub(crate) fn free_variables(&self) -> impl Iterator<Item = Term> {
        self.heap.terms().filter(|&term| term != Term::Nil && !self.binds(term))
    }

    fn star(mut self, other: Disjunct) -> Disjunct {
        self.existentials.extend(other.existentials);
        self.heap.append(other.heap);
        self
    }
}

impl Node {
    pub(crate) fn of_heap(heap: SymbolicHeap) -> Node {
        Node::Heaps(vec![Disjunct::of_heap(heap)])
    }

    pub(crate) fn negated(self) -> Node {
        let each = |parts: Vec<Node>| parts.into_iter().map(|part| deeper(|| part.negated())).collect();
        match self {
            Node::Not(inner) => *inner,
            Node::And(parts) => Node::Or(each(parts)),
            Node::Or(parts) => Node::And(each(parts)),
            other => Node::Not(Box::new(other)),
        }
    }

    /// Whether every model of the formula is a model of some symbolic heap in it.
    pub(crate) fn is_guard(&self) -> bool {
        deeper(|| match self {
            Node::Heaps(_) => true,
            Node::Star(parts) | Node::Or(parts) => parts.iter().all(Node::is_guard),
            Node::And(parts) => parts.iter().any(Node::is_guard),
            Node::Not(_) | Node::Septraction(..) => false,
            Node::Exists(_, body) => body.is_guard(),
        })
    }

    /// What the search relies on, and what [`Goal::guardedness`] foresees.
    pub(crate) fn is_guarded(&self) -> bool {
        self.is_guard()
            && self.descendants().all(|node| match node {
                Node::Star(parts) => parts.iter().all(Node::is_guard),
                Node::Septraction(given, _) => given.is_guard(),
                _ => true,
            })
    }

    /// This formula and all of its subformulas.
    pub(crate) fn descendants(&self) -> impl Iterator<Item = &Node> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            match node {
                Node::Heaps(_) => {}
                Node::Star(parts) | Node::And(parts) | Node::Or(parts) => pending.extend(parts.iter().rev()),
                Node::Not(inner) | Node::Exists(_, inner) => pending.push(inner),
                Node::Septraction(given, whole) => pending.extend([&**whole, &**given]),
            }
            Some(node)
        })
    }

    pub(crate) fn has_septraction(&self) -> bool {
        self.descendants().any(|node| matches!(node, Node::Septraction(..)))
    }

    pub(crate) fn children_mut(&mut self) -> Vec<&mut Node> {
        match self {
            Node::Heaps(_) => Vec::new(),
            Node::Star(parts) | Node::And(parts) | Node::Or(parts) => parts.iter_mut().collect(),
            Node::Not(inner) | Node::Exists(_, inner) => vec![inner],
            Node::Septraction(given, whole) => vec![given, whole],
        }
    }

    pub(crate) fn disjuncts(&self) -> impl Iterator<Item = &Disjunct> {
        self.descendants().flat_map(|node| match node {
            Node::Heaps(disjuncts) => &disjuncts[..],
            _ => &[],
        })
    }

    pub(crate) fn callees(&self) -> impl Iterator<Item = PredicateId> {
        self.disjuncts().flat_map(|disjunct| &disjunct.heap.calls).map(|call| call.predicate)
    }
}
