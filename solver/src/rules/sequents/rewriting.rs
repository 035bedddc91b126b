//! Puts terms in the place of variables.

use super::formulas::{Formulas, Id, Node, Outline, Term};
use crate::limits::deeper;
use rustc_hash::FxHashMap;

/// Each key is a free variable, and no value is a bound one.
pub(super) type Substitution = FxHashMap<Term, Term>;

/// Both functions also get the number of quantifiers that have been entered.
struct Rewriting<'a> {
    may_change: &'a dyn Fn(Outline, u32) -> bool,
    replacement: &'a dyn Fn(Term, u32) -> Term,
    done: FxHashMap<(Id, u32), Id>,
}

impl Formulas {
    pub(super) fn substitute(&mut self, ids: &mut [Id], substitution: &Substitution) {
        let bits = substitution.keys().fold(0, |bits, term| bits | term.bit());
        let mut rewriting = Rewriting {
            may_change: &|outline, _| outline.variable_bits & bits != 0,
            replacement: &|term, _| *substitution.get(&term).unwrap_or(&term),
            done: FxHashMap::default(),
        };
        ids.iter_mut().for_each(|id| *id = self.rewritten(*id, 0, &mut rewriting));
    }

    /// The body of an outermost quantifier, for this value of its variable.
    pub(super) fn opened(&mut self, body: Id, value: Term) -> Id {
        let mut rewriting = Rewriting {
            may_change: &|outline, depth| outline.open_depth > depth,
            replacement: &|term, depth| if term == Term::Bound(depth) { value } else { term },
            done: FxHashMap::default(),
        };
        self.rewritten(body, 0, &mut rewriting)
    }

    fn rewritten(&mut self, id: Id, depth: u32, rewriting: &mut Rewriting) -> Id {
        if !(rewriting.may_change)(self.outline(id), depth) {
            return id;
        }
        if let Some(&known) = rewriting.done.get(&(id, depth)) {
            return known;
        }
        let node = self[id].clone();
        let inner_depth = depth + u32::from(matches!(node, Node::Exists(_)));
        let parts: Vec<Id> = node
            .operands()
            .map(|operand| deeper(|| self.rewritten(operand, inner_depth, rewriting)))
            .collect();
        let new = match node {
            Node::Emp | Node::True | Node::False => id,
            Node::Atom(relation, terms) => self
                .atom(relation, terms.into_iter().map(|term| (rewriting.replacement)(term, depth)).collect()),
            Node::Star(_) => self.star(parts),
            Node::And(_) => self.and(parts),
            Node::Or(_) => self.or(parts),
            Node::Not(_) => self.not(parts[0]),
            Node::Wand(..) => self.wand(parts[0], parts[1]),
            Node::Exists(_) => self.exists(parts[0]),
        };
        rewriting.done.insert((id, depth), new);
        new
    }
}
