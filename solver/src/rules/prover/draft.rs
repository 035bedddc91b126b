//! Lemmas in the terms in which they are guessed, and their statements.

use indexmap::IndexSet;
use itertools::Itertools;
use sid_kernel::{Entailment, Formula, Term, Value};

use super::body::Head;
use super::reading::Slot;

/// Its known slots become the lemma's variables. The open ones are existential, and stand only on the right.
#[derive(Clone, Default)]
pub(super) struct Draft {
    pub left: Side,
    /// The cases of a disjunction.
    pub right: Vec<Side>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Side {
    pub atoms: Vec<DraftAtom>,
    pub equal: Vec<[Slot; 2]>,
    pub unequal: Vec<[Slot; 2]>,
}

/// A cell, a call or `true`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct DraftAtom {
    pub head: Head,
    pub terms: Vec<Slot>,
    pub absences: Vec<Slot>,
}

impl DraftAtom {
    pub(super) fn new(head: Head, terms: Vec<Slot>) -> DraftAtom {
        DraftAtom { head, terms, absences: Vec::new() }
    }
}

impl Side {
    pub(super) fn slots(&self) -> impl Iterator<Item = Slot> {
        let in_atoms = self.atoms.iter().flat_map(|atom| &atom.terms);
        let absent = self.atoms.iter().flat_map(|atom| &atom.absences);
        in_atoms.chain(absent).chain(self.equal.iter().chain(&self.unequal).flatten()).copied()
    }

    pub(super) fn replace(&mut self, new: impl Fn(Slot) -> Slot) {
        let in_atoms = self.atoms.iter_mut().flat_map(|atom| atom.terms.iter_mut().chain(&mut atom.absences));
        in_atoms
            .chain(self.equal.iter_mut().chain(&mut self.unequal).flatten())
            .for_each(|slot| *slot = new(*slot));
    }

    /// Its open slots get numbers from `*unused` on.
    fn formula(&self, variables: &IndexSet<Value>, unused: &mut u32) -> Formula {
        let bound: IndexSet<Slot> = self.slots().filter(|slot| slot.known().is_none()).collect();
        let numbers = (*unused..).take(bound.len()).collect_vec();
        *unused += bound.len() as u32;
        let term = |slot: &Slot| match slot.known() {
            Some(value) => variables.get_index_of(&value).map_or(Term::Nil, |it| Term::Variable(it as u32)),
            None => bound.get_index_of(slot).map_or(Term::Nil, |it| Term::Variable(numbers[it])),
        };
        let not = |formula| Formula::Not(Box::new(formula));
        let atom = |atom: &DraftAtom| {
            let terms = atom.terms.iter().map(term).collect();
            let own = match atom.head {
                Head::Cell(kind) => Formula::Cell { kind, terms },
                Head::Call(predicate) => Formula::Call { predicate, terms },
                _ => Formula::And(Vec::new()),
            };
            let absent = atom.absences.iter().map(term).filter(|&it| it != Term::Nil).sorted().dedup();
            only_or(
                Formula::And,
                std::iter::once(own).chain(absent.map(|it| not(Formula::Allocated(it)))).collect(),
            )
        };
        let equalities = |pairs: &[[Slot; 2]]| {
            let ordered = pairs.iter().map(|[one, other]| (term(one), term(other)));
            let ordered = ordered.map(|(one, other)| {
                if one == Term::Nil || (other != Term::Nil && other < one) {
                    (other, one)
                } else {
                    (one, other)
                }
            });
            ordered.sorted().dedup().map(|(one, other)| Formula::Equal(one, other))
        };
        let atoms = self.atoms.iter().map(atom).collect_vec();
        // A lone `true` beside comparisons would be read as one more of them.
        let heap = if self.atoms.iter().any(|atom| atom.head == Head::True) {
            Formula::Star(atoms)
        } else {
            only_or(Formula::Star, atoms)
        };
        let comparisons = equalities(&self.equal).chain(equalities(&self.unequal).map(not));
        let whole = only_or(Formula::And, std::iter::once(heap).chain(comparisons).collect());
        if numbers.is_empty() { whole } else { Formula::Exists(numbers.clone(), Box::new(whole)) }
    }
}

impl Draft {
    /// The statement, which is the same for drafts that differ in their values alone; and the values of its variables.
    pub(super) fn statement(&self) -> (Entailment, Vec<Value>) {
        let slots = self
            .left
            .atoms
            .iter()
            .flat_map(|atom| atom.terms.clone())
            .chain(self.right.iter().flat_map(Side::slots));
        let values = slots.chain(self.left.slots()).filter_map(Slot::known);
        let variables: IndexSet<Value> = values.filter(|&value| value != Value::NIL).collect();
        let mut unused = variables.len() as u32;
        let left = self.left.formula(&variables, &mut unused);
        let right = only_or(
            Formula::Or,
            self.right.iter().map(|side| side.formula(&variables, &mut unused)).collect(),
        );
        (Entailment::new(variables.len() as u32, left, right), variables.into_iter().collect())
    }
}

fn only_or(connective: fn(Vec<Formula>) -> Formula, operands: Vec<Formula>) -> Formula {
    <[Formula; 1]>::try_from(operands).map_or_else(connective, |[only]| only)
}
