//! The order in which the atoms of a rule are joined, so that few variables are in scope at once.

use super::node_set::NodeSet;
use super::sketch::Name;
use crate::limits::{Budget, Budgeted};
use crate::logic::heap::OrderedSet;
use crate::logic::{Record, Term};
use itertools::Itertools;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Equal,
    Unequal,
    /// Of its one term.
    Anchor,
    /// An anchor, and one of its roots.
    Root,
    True,
    /// The address, and then the fields.
    Cell(Record),
    /// Of the relation with this number.
    Call(usize),
}

pub(super) struct Atom<T> {
    pub kind: Kind,
    pub terms: Vec<T>,
}

/// Brings some variables into scope, joins some atoms, and ends the scope of those that no later atom has.
pub(super) struct Step {
    /// By [`Name`]: what the last step kept, and then the new variables.
    pub scope: Vec<Term>,
    /// Only the first can be a call.
    pub atoms: Vec<Atom<Name>>,
    pub kept: Vec<Name>,
}

impl Step {
    pub fn callee(&self) -> Option<usize> {
        match self.atoms.first()?.kind {
            Kind::Call(relation) => Some(relation),
            _ => None,
        }
    }
}

/// One step at least. `head` is `nil` and the parameters, which stay in scope. `None` if a scope is too large.
pub(super) fn plan(
    head: &[Term],
    mut atoms: Vec<Atom<Term>>,
    budget: &Budget,
) -> Budgeted<Option<Vec<Step>>> {
    let mut uses: FxHashMap<Term, usize> = FxHashMap::default();
    for &term in atoms.iter().flat_map(|atom| &atom.terms).chain(head) {
        *uses.entry(term).or_default() += 1;
    }
    let mut scope: OrderedSet<Term> = head.iter().copied().collect();
    let mut steps = Vec::new();
    while steps.is_empty() || !atoms.is_empty() {
        budget.spend(1 + atoms.iter().map(|atom| atom.terms.len()).sum::<usize>())?;
        let first = atoms.iter().position_min_by_key(|atom| {
            let new = atom.terms.iter().filter(|term| !scope.contains(*term)).count();
            // These rule nothing out while one of their variables is new.
            (new > 0 && matches!(atom.kind, Kind::Unequal | Kind::Root), new, atom.kind)
        });
        let mut joined = first.map(|position| atoms.remove(position)).into_iter().collect_vec();
        scope.extend(joined.iter().flat_map(|atom| &atom.terms));
        if scope.len() >= NodeSet::CAPACITY {
            return Ok(None);
        }
        joined.extend(atoms.extract_if(.., |atom| {
            !matches!(atom.kind, Kind::Call(_)) && atom.terms.iter().all(|term| scope.contains(term))
        }));
        for &term in joined.iter().flat_map(|atom| &atom.terms) {
            *uses.entry(term).or_default() -= 1;
        }
        let named = |atom: &Atom<Term>| Atom {
            kind: atom.kind,
            terms: atom.terms.iter().filter_map(|term| scope.get_index_of(term)).collect(),
        };
        steps.push(Step {
            scope: scope.iter().copied().collect(),
            atoms: joined.iter().map(named).collect(),
            kept: scope.iter().positions(|term| uses[term] > 0).collect(),
        });
        scope.retain(|term| uses[term] > 0);
    }
    Ok(Some(steps))
}
