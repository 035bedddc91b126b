//! Formulas with SMT-LIB's classical meaning, as a graph, so that `let` and macros copy nothing.

use sid_solver::api::{Sum, Variable};
use sid_syntax::TextRange;

use crate::items::hir::{Call, PointsTo, Term, VariableIndex};

/// A node, or its negation.
#[derive(Clone, Copy)]
pub(super) struct Literal {
    pub node: usize,
    pub is_negated: bool,
    /// With the `not`, where one is written.
    pub range: TextRange,
}

pub(super) enum Connective<'a> {
    True,
    Equal(Term, Term),
    AtMost(Term, Term),
    Emp,
    PointsTo(PointsTo),
    Call {
        name: &'a str,
        name_range: TextRange,
        arguments: Vec<Term>,
    },
    /// Its site is in the item already, so that the resolution reports it even if the formula is dropped.
    FaultyCall(Call),
    Sep(Vec<Literal>),
    And(Vec<Literal>),
    Or(Vec<Literal>),
    Wand(Literal, Literal),
    Septraction(Literal, Literal),
    Exists(Vec<VariableIndex>, Literal),
    Error,
}

pub(super) struct Node<'a> {
    pub connective: Connective<'a>,
    pub range: TextRange,
    is_pure: bool,
    is_guard: bool,
    is_negation_guard: bool,
}

#[derive(Default)]
pub(super) struct Graph<'a> {
    nodes: Vec<Node<'a>>,
}

/// The value of a term that is a number. `sums` are those of its item.
pub(super) fn sum_of(term: Term, sums: &[Sum]) -> Sum {
    match term {
        Term::Variable(variable) => Variable(variable.0).into(),
        Term::Sum(index) => sums[index.0 as usize].clone(),
        Term::Nil => unreachable!("`nil` is no number"),
    }
}

impl std::ops::Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal { is_negated: !self.is_negated, ..self }
    }
}

impl<'a> Graph<'a> {
    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Operands come before what they are operands of.
    pub(super) fn connectives(&self) -> impl Iterator<Item = &Connective<'a>> {
        self.nodes.iter().map(|node| &node.connective)
    }

    pub(super) fn node(&self, literal: Literal) -> &Node<'a> {
        &self.nodes[literal.node]
    }

    /// Whether it says nothing of the heap.
    pub(super) fn is_pure(&self, literal: Literal) -> bool {
        self.node(literal).is_pure
    }

    /// Whether it describes the whole heap.
    pub(super) fn is_guard(&self, literal: Literal) -> bool {
        let node = self.node(literal);
        if literal.is_negated { node.is_negation_guard } else { node.is_guard }
    }

    /// The value of `true` or `false`.
    pub(super) fn truth(&self, literal: Literal) -> Option<bool> {
        matches!(self.node(literal).connective, Connective::True).then_some(!literal.is_negated)
    }

    /// Whether it holds of any heap or of none, as the stack decides. `false` needs no such care.
    pub(super) fn admits_any_heap(&self, literal: Literal) -> bool {
        self.is_pure(literal) && self.truth(literal) != Some(false)
    }

    /// The operands of an `and`, or the negated ones of a negated `or`.
    pub(super) fn conjuncts(&self, literal: Literal) -> Option<Vec<Literal>> {
        match (&self.node(literal).connective, literal.is_negated) {
            (Connective::And(parts), false) => Some(parts.clone()),
            (Connective::Or(parts), true) => Some(parts.iter().map(|&part| !part).collect()),
            _ => None,
        }
    }

    pub(super) fn add(&mut self, connective: Connective<'a>, range: TextRange) -> Literal {
        let all_pure = |parts: &[Literal]| parts.iter().all(|&part| self.is_pure(part));
        let guards = |part: &Literal| self.is_guard(*part);
        let negation_guards = |part: &Literal| self.is_guard(!*part);
        let (is_pure, is_guard, is_negation_guard) = match &connective {
            Connective::True => (true, false, false),
            Connective::Equal(..) | Connective::AtMost(..) => (true, false, false),
            Connective::Sep(parts) if !parts.is_empty() && all_pure(parts) => {
                return self.add(Connective::And(parts.clone()), range);
            }
            Connective::Sep(parts) => (false, parts.iter().all(guards), false),
            Connective::And(parts) | Connective::Or(parts) if all_pure(parts) => (true, false, false),
            Connective::And(parts) => {
                let mut open = parts.iter().filter(|&&part| self.truth(part) != Some(true));
                (false, parts.iter().any(guards), open.all(negation_guards))
            }
            Connective::Or(parts) => {
                let mut open = parts.iter().filter(|&&part| self.truth(part) != Some(false));
                (false, open.all(guards), parts.iter().any(negation_guards))
            }
            Connective::Wand(..) | Connective::Septraction(..) => (false, false, false),
            Connective::Exists(_, body) => (self.is_pure(*body), self.is_guard(*body), false),
            Connective::Emp
            | Connective::PointsTo(_)
            | Connective::Call { .. }
            | Connective::FaultyCall(_)
            | Connective::Error => (false, true, false),
        };
        self.nodes.push(Node { connective, range, is_pure, is_guard, is_negation_guard });
        Literal { node: self.nodes.len() - 1, is_negated: false, range }
    }

    pub(super) fn constant(&mut self, truth: bool, range: TextRange) -> Literal {
        Literal { is_negated: !truth, ..self.add(Connective::True, range) }
    }

    pub(super) fn and(&mut self, parts: Vec<Literal>, range: TextRange) -> Literal {
        match parts[..] {
            [] => self.constant(true, range),
            [only] => only,
            _ => self.add(Connective::And(parts), range),
        }
    }

    pub(super) fn or(&mut self, parts: Vec<Literal>, range: TextRange) -> Literal {
        match parts[..] {
            [] => self.constant(false, range),
            [only] => only,
            _ => self.add(Connective::Or(parts), range),
        }
    }

    /// SMT-LIB has no septraction, and writes it as `(not (wand A (not B)))`.
    pub(super) fn negation(&mut self, operand: Literal, range: TextRange) -> Literal {
        match self.node(operand).connective {
            Connective::Wand(given, whole)
                if !operand.is_negated && whole.is_negated && !self.is_pure(whole) =>
            {
                self.add(Connective::Septraction(given, !whole), range)
            }
            _ => Literal { range, ..!operand },
        }
    }

    pub(super) fn ite(&mut self, [condition, then, otherwise]: [Literal; 3], range: TextRange) -> Literal {
        if let Some(truth) = self.truth(condition) {
            return if truth { then } else { otherwise };
        }
        let mut cases = Vec::new();
        for (condition, branch) in [(condition, then), (!condition, otherwise)] {
            match self.truth(branch) {
                Some(false) => {}
                Some(true) => cases.push(condition),
                None => cases.push(self.and(vec![condition, branch], range)),
            }
        }
        self.or(cases, range)
    }

    pub(super) fn iff(&mut self, left: Literal, right: Literal, range: TextRange) -> Literal {
        self.ite([left, right, !right], range)
    }

    /// Each `xor` doubles its operands, so a balanced tree keeps the whole quadratic.
    pub(super) fn xor(&mut self, parts: &[Literal], range: TextRange) -> Literal {
        match parts {
            [] => self.constant(false, range),
            [only] => *only,
            _ => {
                let (left, right) = parts.split_at(parts.len() / 2);
                let (left, right) = (self.xor(left, range), self.xor(right, range));
                self.iff(left, !right, range)
            }
        }
    }
}
