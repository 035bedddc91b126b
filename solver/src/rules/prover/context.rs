//! What the search knows at a point of a proof: comparisons, and the *pieces* into which the heap splits.

use sid_kernel::{Fact, Value};
use std::rc::Rc;

use super::body::{Body, Head, Operands};

/// The case splits on which something rests, one bit for each. Only a [refutation](super::refute) sets any.
pub(super) type Grounds = u64;

/// By so much a piece is older than the call whose rule brought it, if that rule has a cell. Otherwise it is by 1.
pub(super) const GENERATION: u8 = 4;

/// An atom that is known to hold on a part of the heap.
#[derive(Clone)]
pub(super) struct Piece {
    pub head: Head,
    pub terms: Rc<[Value]>,
    pub operands: Operands,
    /// The addresses that it is known not to have.
    pub absences: Rc<[(Value, Fact)]>,
    pub fact: Fact,
    pub age: u8,
    pub lineage: Lineage,
    pub grounds: Grounds,
}

/// How a piece is related to the call on which the lemma at hand is an induction.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Lineage {
    #[default]
    Other,
    Leading,
    /// It came from unfolding that call.
    Descendant,
}

#[derive(Clone, Copy)]
pub(super) struct Unequal {
    pub values: [Value; 2],
    pub fact: Fact,
    pub grounds: Grounds,
}

#[derive(Clone)]
pub(super) struct Context {
    /// By value: the least one that is known to equal it, and why.
    classes: Vec<(Value, Grounds)>,
    pub unequal: Vec<Unequal>,
    pub pieces: Vec<Piece>,
    fact_count: u32,
}

/// A body that has become known, with the names that its parts got.
#[derive(Clone)]
pub(super) struct Opening {
    pub body: Rc<Body>,
    /// By [`Local`](super::body::Local).
    pub values: Vec<Value>,
    pub first_fact: u32,
}

/// What the pieces of a body take over from those that it replaces.
#[derive(Clone, Default)]
pub(super) struct Heritage {
    pub absences: Rc<[(Value, Fact)]>,
    pub age: u8,
    pub lineage: Lineage,
    pub grounds: Grounds,
}

/// Why a context is true of nothing.
#[derive(Clone)]
pub(super) enum Clash {
    Unequal(Unequal),
    Nil(Piece),
    Twice(Piece, Piece),
    Absent { piece: Piece, address: Value, fact: Fact },
}

impl Piece {
    pub(super) fn address(&self) -> Option<Value> {
        matches!(self.head, Head::Cell(_) | Head::Allocated).then(|| self.terms[0])
    }

    /// Whether it has a case for each of some bodies.
    pub(super) fn has_cases(&self) -> bool {
        matches!(self.head, Head::Call(_) | Head::Or)
    }
}

impl Opening {
    pub(super) fn fact(&self, node: u32) -> Fact {
        Fact(self.first_fact + node)
    }
}

impl Context {
    /// It knows nothing of so many values, which it returns.
    pub(super) fn new(variables: usize) -> (Context, Vec<Value>) {
        let classes = (0..=variables as u32).map(|value| (Value(value), 0)).collect();
        let context = Context { classes, unequal: Vec::new(), pieces: Vec::new(), fact_count: 0 };
        (context, (1..=variables as u32).map(Value).collect())
    }

    /// What a copy costs, in steps.
    pub(super) fn size(&self) -> usize {
        8 + self.pieces.len() + (self.classes.len() + self.unequal.len()) / 4
    }

    pub(super) fn value_count(&self) -> u32 {
        self.classes.len() as u32
    }

    pub(super) fn class(&self, value: Value) -> Value {
        self.classes[value.0 as usize].0
    }

    pub(super) fn classes(&self, values: &[Value]) -> Vec<Value> {
        values.iter().map(|&value| self.class(value)).collect()
    }

    pub(super) fn new_value(&mut self) -> Value {
        self.classes.push((Value(self.value_count()), 0));
        Value(self.value_count() - 1)
    }

    pub(super) fn new_fact(&mut self) -> Fact {
        self.fact_count += 1;
        Fact(self.fact_count - 1)
    }

    pub(super) fn equate(&mut self, [one, other]: [Value; 2], grounds: Grounds) {
        let [(one, first), (other, second)] = [one, other].map(|value| self.classes[value.0 as usize]);
        // Only the values that change their class depend on this equality.
        let (least, greatest) = (one.min(other), one.max(other));
        for (class, why) in self.classes.iter_mut().filter(|(class, _)| *class == greatest && one != other) {
            (*class, *why) = (least, *why | first | second | grounds);
        }
    }

    /// Assumes a body for these arguments.
    pub(super) fn open(&mut self, body: &Rc<Body>, arguments: &[Value], heritage: &Heritage) -> Opening {
        let new = (self.value_count()..).map(Value).take(body.existentials.len());
        self.classes.extend(new.clone().map(|value| (value, 0)));
        let values = std::iter::once(Value::NIL).chain(arguments.iter().copied()).chain(new).collect();
        let opening = Opening { body: body.clone(), values, first_fact: self.fact_count };
        self.fact_count += body.fact_count;
        let (value, grounds) = (|local: usize| opening.values[local], heritage.grounds);
        body.equalities.iter().for_each(|terms| self.equate(terms.map(value), grounds));
        self.unequal.extend(body.disequalities.iter().map(|it| Unequal {
            values: it.terms.map(value),
            fact: opening.fact(it.fact),
            grounds,
        }));
        for atom in &body.atoms {
            let own = atom.absences.iter().map(|it| (value(it.address), opening.fact(it.fact)));
            self.pieces.push(Piece {
                head: atom.head,
                terms: atom.terms.iter().copied().map(value).collect(),
                operands: atom.operands.clone(),
                absences: if atom.absences.is_empty() {
                    heritage.absences.clone()
                } else {
                    heritage.absences.iter().copied().chain(own).collect()
                },
                fact: opening.fact(atom.fact),
                age: heritage.age,
                lineage: heritage.lineage,
                grounds,
            });
        }
        opening
    }

    /// The context in which one of its bodies takes the place of the piece at this position.
    pub(super) fn case(&self, position: usize, body: &Rc<Body>, grounds: Grounds) -> (Context, Opening) {
        let mut context = self.clone();
        let piece = context.pieces.remove(position);
        let ageing = match piece.head {
            Head::Call(_) if body.has_cell() => GENERATION,
            Head::Call(_) => 1,
            _ => 0,
        };
        let lineage = if piece.lineage == Lineage::Other { Lineage::Other } else { Lineage::Descendant };
        let heritage = Heritage {
            lineage,
            absences: piece.absences,
            age: piece.age.saturating_add(ageing),
            grounds: piece.grounds | grounds,
        };
        let opening = context.open(body, &piece.terms, &heritage);
        (context, opening)
    }

    /// Takes these pieces away, and returns what a formula on their heap takes over.
    pub(super) fn consume(&mut self, facts: &[Fact]) -> Heritage {
        let taken: Vec<Piece> = self.pieces.extract_if(.., |piece| facts.contains(&piece.fact)).collect();
        let absences = taken.iter().take(1).flat_map(|first| first.absences.iter().copied());
        let absences = absences.filter(|absence| taken.iter().all(|piece| piece.absences.contains(absence)));
        Heritage {
            absences: absences.collect(),
            age: taken.iter().map(|piece| piece.age).max().unwrap_or(0),
            ..Heritage::default()
        }
    }

    pub(super) fn clash(&self) -> Option<(Clash, Grounds)> {
        let why = |value: Value| self.classes[value.0 as usize].1;
        let is_false = |it: &&Unequal| self.class(it.values[0]) == self.class(it.values[1]);
        if let Some(&unequal) = self.unequal.iter().find(is_false) {
            return Some((
                Clash::Unequal(unequal),
                unequal.grounds | why(unequal.values[0]) | why(unequal.values[1]),
            ));
        }
        let mut owners: smallvec::SmallVec<[Option<&Piece>; 64]> =
            smallvec::smallvec![None; self.classes.len()];
        for piece in &self.pieces {
            let Some(address) = piece.address() else { continue };
            let (class, grounds) = (self.class(address), piece.grounds | why(address));
            if class == Value::NIL {
                return Some((Clash::Nil(piece.clone()), grounds));
            }
            if let Some(&(absent, fact)) =
                piece.absences.iter().find(|(absent, _)| self.class(*absent) == class)
            {
                return Some((
                    Clash::Absent { piece: piece.clone(), address: absent, fact },
                    grounds | why(absent),
                ));
            }
            if let Some(owner) = owners[class.0 as usize].replace(piece) {
                return Some((
                    Clash::Twice(owner.clone(), piece.clone()),
                    grounds | owner.grounds | why(owner.terms[0]),
                ));
            }
        }
        None
    }
}
