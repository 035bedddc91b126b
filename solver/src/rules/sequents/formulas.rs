//! Formulas that are stored once each, so that equal ones are compared in one step.
//!
//! Bound variables have no names, and the constructors keep a normal form by these equivalences. `P` is
//! [pure](Class::Pure): it holds only on the empty heap, and `!P` is the opposite condition on the stack.
//!
//! | Law | Why |
//! |---|---|
//! | `*`, `/\` and `\/` are associative and commutative, with their units and zeros | |
//! | `P * P = P` and `true * true = true` | No other factor may be repeated or dropped |
//! | `(P * A) /\ B = P * (A /\ B)` | `P` takes no cell, so `A` has them all |
//! | `~(P * true) = !P * true` | `P * true` speaks of the stack alone |
//! | `A -* (B -* C) = (A * B) -* C`, and `emp -* C = C` | Both add the same heaps |
//! | `exists x. (A * B) = (exists x. A) * B` | Where `B` has no variable that is bound outside it |
//! | `A -o B = ~(A -* ~B)` | By definition |

use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::graph::closure;
use crate::logic::heap::OrderedSet;
use crate::logic::{PredicateId, Record};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Id(u32);

pub(super) const EMP: Id = Id(0);
pub(super) const TRUE: Id = Id(1);
pub(super) const FALSE: Id = Id(2);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Term {
    Nil,
    Free(u32),
    /// By how many quantifiers stand between it and its own.
    Bound(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Relation {
    Equal,
    Unequal,
    /// The address, and then the fields.
    Cell(Record),
    Call(PredicateId),
    Acyclic,
    Reach,
    GarbageFree,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Emp,
    True,
    False,
    Atom(Relation, Vec<Term>),
    Star(Vec<Id>),
    And(Vec<Id>),
    Or(Vec<Id>),
    /// Never directly above `And`, `Or` or `Not`.
    Not(Id),
    Wand(Id, Id),
    /// Binds one variable.
    Exists(Id),
}

/// What a formula is made of. Each class has all that those before it have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Class {
    /// `emp`, `false` and comparisons, under `*` and `\/`.
    Pure,
    /// Also cells, calls and `exists`.
    Positive,
    /// Also `true`.
    Open,
    /// Also `/\`, `~`, wands and shapes.
    Any,
}

/// What is known of a formula without looking into it.
#[derive(Clone, Copy)]
pub(super) struct Outline {
    pub class: Class,
    /// The union of [`Term::bit`] over its terms.
    pub variable_bits: u64,
    /// Its free variables are below this number.
    pub free_bound: u32,
    /// How many quantifiers must stand around it to bind its variables.
    pub open_depth: u32,
}

pub(super) struct Formulas {
    nodes: OrderedSet<Node>,
    outlines: Vec<Outline>,
    negations: FxHashMap<Id, Id>,
    uncharged_steps: usize,
}

const STEPS_PER_NODE: usize = 4;

impl Term {
    pub(super) fn bit(self) -> u64 {
        if let Term::Free(number) = self { 1 << (number % u64::BITS) } else { 0 }
    }

    pub(super) fn free_bound(self) -> u32 {
        if let Term::Free(number) = self { number + 1 } else { 0 }
    }
}

impl Node {
    pub(super) fn operands(&self) -> impl Iterator<Item = Id> {
        let (first, rest): (Option<Id>, &[Id]) = match self {
            Node::Emp | Node::True | Node::False | Node::Atom(..) => (None, &[]),
            Node::Star(parts) | Node::And(parts) | Node::Or(parts) => (None, parts),
            Node::Not(inner) | Node::Exists(inner) => (Some(*inner), &[]),
            Node::Wand(added, whole) => (Some(*added), std::slice::from_ref(whole)),
        };
        first.into_iter().chain(rest.iter().copied())
    }

    pub(super) fn terms(&self) -> &[Term] {
        if let Node::Atom(_, terms) = self { terms } else { &[] }
    }
}

impl std::ops::Index<Id> for Formulas {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id.0 as usize]
    }
}

impl Formulas {
    pub(super) fn new() -> Formulas {
        let (nodes, negations) = Default::default();
        let mut formulas = Formulas { nodes, outlines: Vec::new(), negations, uncharged_steps: 0 };
        let constants = [Node::Emp, Node::True, Node::False].map(|node| formulas.intern(node));
        debug_assert_eq!(constants, [EMP, TRUE, FALSE]);
        formulas
    }

    /// Pays for the formulas that were built since the last time.
    pub(super) fn charge(&mut self, budget: &Budget) -> Budgeted<()> {
        budget.spend(1 + std::mem::take(&mut self.uncharged_steps))
    }

    pub(super) fn outline(&self, id: Id) -> Outline {
        self.outlines[id.0 as usize]
    }

    pub(super) fn class(&self, id: Id) -> Class {
        self.outline(id).class
    }

    /// In order. `emp` has none.
    pub(super) fn factors(&self, id: Id) -> Vec<Id> {
        match &self[id] {
            Node::Star(parts) => parts.clone(),
            Node::Emp => Vec::new(),
            _ => vec![id],
        }
    }

    /// Whether `true` is a factor, so that the formula stays true when the heap grows.
    pub(super) fn absorbs(&self, id: Id) -> bool {
        id == TRUE || matches!(&self[id], Node::Star(parts) if parts[0] == TRUE)
    }

    /// The formulas and all below them, each once.
    pub(super) fn descendants(&mut self, roots: impl IntoIterator<Item = Id>) -> OrderedSet<Id> {
        let found = closure(roots, |id| self[id].operands());
        self.uncharged_steps += found.len();
        found
    }

    /// In order of number.
    pub(super) fn free_variables(&mut self, roots: impl IntoIterator<Item = Id>) -> Vec<Term> {
        let below = self.descendants(roots);
        let terms = below.iter().flat_map(|&id| self[id].terms()).copied();
        sorted_set(terms.filter(|term| matches!(term, Term::Free(_))).collect())
    }

    pub(super) fn callees(&mut self, roots: impl IntoIterator<Item = Id>) -> Vec<PredicateId> {
        let below = self.descendants(roots);
        let callee =
            |id| if let Node::Atom(Relation::Call(callee), _) = self[id] { Some(callee) } else { None };
        below.into_iter().filter_map(callee).collect()
    }

    pub(super) fn atom(&mut self, relation: Relation, mut terms: Vec<Term>) -> Id {
        match relation {
            Relation::Equal if terms[0] == terms[1] => return EMP,
            Relation::Unequal if terms[0] == terms[1] => return FALSE,
            Relation::Cell(_) if terms[0] == Term::Nil => return FALSE,
            Relation::Equal | Relation::Unequal | Relation::GarbageFree => terms.sort_unstable(),
            _ => {}
        }
        self.intern(Node::Atom(relation, terms))
    }

    pub(super) fn star(&mut self, parts: impl IntoIterator<Item = Id>) -> Id {
        let mut factors: Vec<Id> = parts.into_iter().flat_map(|part| self.factors(part)).collect();
        factors.sort_unstable();
        factors.dedup_by(|one, other| one == other && (*one == TRUE || self.class(*one) == Class::Pure));
        if factors.contains(&FALSE) { FALSE } else { self.joined(factors, EMP, Node::Star) }
    }

    pub(super) fn and(&mut self, parts: impl IntoIterator<Item = Id>) -> Id {
        let mut pending: Vec<Id> = parts.into_iter().collect();
        let (mut conditions, mut conjuncts) = (Vec::new(), Vec::new());
        while let Some(part) = pending.pop() {
            let (pure, spatial): (Vec<Id>, Vec<Id>) =
                self.factors(part).into_iter().partition(|&factor| self.class(factor) == Class::Pure);
            if !pure.is_empty() {
                conditions.extend(pure);
                pending.push(self.star(spatial));
            } else if let Node::And(inner) = &self[part] {
                conjuncts.extend(inner);
            } else if part != TRUE {
                conjuncts.push(part);
            }
        }
        let conjuncts = sorted_set(conjuncts);
        if self.has_opposites(&conjuncts) {
            return FALSE;
        }
        conditions.push(self.joined(conjuncts, TRUE, Node::And));
        self.star(conditions)
    }

    pub(super) fn or(&mut self, parts: impl IntoIterator<Item = Id>) -> Id {
        let (mut conditions, mut disjuncts) = (Vec::new(), Vec::new());
        for part in parts {
            let inner = if let Node::Or(inner) = &self[part] { inner.clone() } else { vec![part] };
            for disjunct in inner.into_iter().filter(|&disjunct| disjunct != FALSE) {
                match self.stack_condition(disjunct) {
                    Some(condition) => conditions.push(condition),
                    None => disjuncts.push(disjunct),
                }
            }
        }
        if conditions.contains(&EMP) {
            return TRUE;
        }
        if !conditions.is_empty() {
            let condition = self.or(conditions);
            disjuncts.push(self.star([condition, TRUE]));
        }
        let disjuncts = sorted_set(disjuncts);
        if self.has_opposites(&disjuncts) { TRUE } else { self.joined(disjuncts, FALSE, Node::Or) }
    }

    pub(super) fn not(&mut self, id: Id) -> Id {
        if let Some(&known) = self.negations.get(&id) {
            return known;
        }
        let negation = match (self.stack_condition(id), self[id].clone()) {
            (Some(condition), _) => {
                let opposite = self.opposite(condition);
                self.star([opposite, TRUE])
            }
            (_, Node::False) => TRUE,
            (_, Node::Not(inner)) => inner,
            (_, Node::And(parts)) => {
                let negations = self.each(&parts, Formulas::not);
                self.or(negations)
            }
            (_, Node::Or(parts)) => {
                let negations = self.each(&parts, Formulas::not);
                self.and(negations)
            }
            _ => self.intern(Node::Not(id)),
        };
        self.negations.insert(id, negation);
        negation
    }

    pub(super) fn wand(&mut self, added: Id, whole: Id) -> Id {
        match self[whole] {
            _ if added == FALSE || whole == TRUE => TRUE,
            _ if added == EMP => whole,
            Node::Wand(more, whole) => {
                let both = self.star([added, more]);
                self.wand(both, whole)
            }
            Node::Not(denied) => match self.without_cell(denied, added) {
                Some(rest) => {
                    let (has_no_room, is_other) = (self.wand(added, FALSE), self.not(rest));
                    self.or([has_no_room, is_other])
                }
                None => self.intern(Node::Wand(added, whole)),
            },
            _ => self.intern(Node::Wand(added, whole)),
        }
    }

    /// What a heap satisfies exactly when its union with `cell` satisfies `whole`, if a factor of `whole` is a
    /// cell of that kind at that address. Only the added cell can be that one.
    fn without_cell(&mut self, whole: Id, cell: Id) -> Option<Id> {
        let Node::Atom(kind @ Relation::Cell(_), held) = self[cell].clone() else { return None };
        let mut factors = self.factors(whole);
        let (position, wanted) = factors.iter().enumerate().find_map(|(position, &id)| match &self[id] {
            Node::Atom(other, terms)
                if *other == kind && terms.len() == held.len() && terms[0] == held[0] =>
            {
                Some((position, terms.clone()))
            }
            _ => None,
        })?;
        factors.remove(position);
        let pairs = held.into_iter().zip(wanted);
        factors.extend(pairs.map(|(one, other)| self.atom(Relation::Equal, vec![one, other])));
        Some(self.star(factors))
    }

    pub(super) fn septraction(&mut self, added: Id, whole: Id) -> Id {
        let excluded = self.not(whole);
        let wand = self.wand(added, excluded);
        self.not(wand)
    }

    pub(super) fn exists(&mut self, body: Id) -> Id {
        let (mut closed, open): (Vec<Id>, Vec<Id>) =
            self.factors(body).into_iter().partition(|&factor| self.outline(factor).open_depth == 0);
        if !open.is_empty() {
            let body = self.star(open);
            closed.push(self.intern(Node::Exists(body)));
        }
        self.star(closed)
    }

    pub(super) fn with_factor(&mut self, factors: &[Id], position: usize, factor: Id) -> Id {
        let mut factors = factors.to_vec();
        factors[position] = factor;
        self.star(factors)
    }

    /// The pure `P`, if the formula is `P * true`.
    pub(super) fn stack_condition(&mut self, id: Id) -> Option<Id> {
        let others = self.absorbs(id).then(|| self.factors(id).split_off(1))?;
        others.iter().all(|&factor| self.class(factor) == Class::Pure).then(|| self.star(others))
    }

    /// The pure formula that holds on the other stacks.
    fn opposite(&mut self, pure: Id) -> Id {
        match self[pure].clone() {
            Node::Emp => FALSE,
            Node::False => EMP,
            Node::Atom(Relation::Equal, terms) => self.atom(Relation::Unequal, terms),
            Node::Atom(Relation::Unequal, terms) => self.atom(Relation::Equal, terms),
            Node::Star(parts) => {
                let opposites = self.each(&parts, Formulas::opposite);
                self.or(opposites)
            }
            Node::Or(parts) => {
                let opposites = self.each(&parts, Formulas::opposite);
                self.star(opposites)
            }
            other => unreachable!("{other:?} is not pure"),
        }
    }

    fn each(&mut self, parts: &[Id], change: fn(&mut Formulas, Id) -> Id) -> Vec<Id> {
        parts.iter().map(|&part| deeper(|| change(self, part))).collect()
    }

    fn has_opposites(&self, sorted: &[Id]) -> bool {
        sorted.iter().any(|&id| matches!(&self[id], Node::Not(inner) if sorted.binary_search(inner).is_ok()))
    }

    fn joined(&mut self, parts: Vec<Id>, unit: Id, connective: fn(Vec<Id>) -> Node) -> Id {
        match parts[..] {
            [] => unit,
            [only] => only,
            _ => self.intern(connective(parts)),
        }
    }

    fn intern(&mut self, node: Node) -> Id {
        self.uncharged_steps += STEPS_PER_NODE + node.operands().count() + node.terms().len();
        let (index, is_new) = self.nodes.insert_full(node);
        if is_new {
            self.outlines.push(self.outline_of(&self.nodes[index]));
        }
        Id(index as u32)
    }

    fn outline_of(&self, node: &Node) -> Outline {
        let class = match node {
            Node::Emp | Node::False | Node::Star(_) | Node::Or(_) => Class::Pure,
            Node::Atom(Relation::Equal | Relation::Unequal, _) => Class::Pure,
            Node::Atom(Relation::Cell(_) | Relation::Call(_), _) | Node::Exists(_) => Class::Positive,
            Node::True => Class::Open,
            Node::Atom(..) | Node::And(_) | Node::Not(_) | Node::Wand(..) => Class::Any,
        };
        let of_term = |&term: &Term| Outline {
            class,
            variable_bits: term.bit(),
            free_bound: term.free_bound(),
            open_depth: if let Term::Bound(index) = term { index + 1 } else { 0 },
        };
        let parts = node.terms().iter().map(of_term).chain(node.operands().map(|id| self.outline(id)));
        let mut outline = parts.fold(of_term(&Term::Nil), |one, other| Outline {
            class: one.class.max(other.class),
            variable_bits: one.variable_bits | other.variable_bits,
            free_bound: one.free_bound.max(other.free_bound),
            open_depth: one.open_depth.max(other.open_depth),
        });
        outline.open_depth -= u32::from(matches!(node, Node::Exists(_)));
        outline
    }
}

pub(super) fn sorted_set<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}
