//! Writes the values and bodies of a derivation as the problem's terms and formulas.

use itertools::Itertools;
use sid_kernel::Value;

use super::Origin;
use crate::limits::deeper;
use crate::logic::stated::{Call, Formula, PointsTo, Term};
use crate::logic::{PredicateId, Record, Variable};
use crate::rules::prover::body::{Body, Head, Home, Local, Operands};
use crate::rules::prover::context::{Opening, Piece};

/// The term for each value of a branch. Equal values have the same one.
#[derive(Clone)]
pub(super) struct Scope {
    terms: Vec<Term>,
    /// The same, before the equalities of the last body that was opened.
    earlier: Vec<Term>,
}

/// Gives out variables.
pub(super) struct Names {
    pub origins: Vec<Origin>,
}

impl Scope {
    pub(super) fn new(arguments: impl IntoIterator<Item = Term>) -> Scope {
        let terms = std::iter::once(Term::Nil).chain(arguments).collect_vec();
        Scope { earlier: terms.clone(), terms }
    }

    /// As the reader last saw it. A clash between two terms that have just become one is told in those two.
    pub(super) fn written(&self, value: Value) -> Term {
        self.earlier[value.0 as usize].clone()
    }

    /// From now on, a clash is told in the terms that there are now.
    pub(super) fn settled(&self) -> Scope {
        Scope { earlier: self.terms.clone(), terms: self.terms.clone() }
    }

    pub(super) fn term(&self, value: Value) -> Term {
        self.terms[value.0 as usize].clone()
    }

    pub(super) fn terms(&self, values: &[Value]) -> Vec<Term> {
        values.iter().map(|&value| self.term(value)).collect()
    }

    /// The older of the two terms takes the place of the other.
    pub(super) fn equate(&mut self, values: [Value; 2]) {
        let [one, other] = values.map(|value| self.term(value));
        let (kept, lost) = if one < other { (one, other) } else { (other, one) };
        self.terms.iter_mut().filter(|term| **term == lost).for_each(|term| term.clone_from(&kept));
    }
}

impl Names {
    pub(super) fn variable(&mut self, origin: Origin) -> Variable {
        self.origins.push(origin);
        Variable(self.origins.len() as u32 - 1)
    }

    /// A new variable for each existential.
    pub(super) fn existentials(&mut self, body: &Body) -> Vec<Variable> {
        let origin = |(local, &number): (Local, &u32)| match body.home {
            Home::Goal => Origin::Goal(Variable(number)),
            Home::Rule { predicate, position } => {
                Origin::Rule(PredicateId(predicate as u32), position, Variable(number))
            }
            Home::Lemma => origin_by_use([body], local),
        };
        (body.parameters + 1..)
            .zip(&body.existentials)
            .map(origin)
            .map(|origin| self.variable(origin))
            .collect()
    }

    /// Takes in a body that has become known, and returns it. An equality stays only if it tells something of older values.
    pub(super) fn open(&mut self, scope: &mut Scope, Opening { body, values, .. }: &Opening) -> Formula {
        let first_new = Term::Variable(Variable(self.origins.len() as u32));
        for (variable, value) in self.existentials(body).into_iter().zip(&values[body.parameters + 1..]) {
            scope.terms.resize(scope.terms.len().max(value.0 as usize + 1), Term::Nil);
            scope.terms[value.0 as usize] = Term::Variable(variable);
        }
        scope.earlier.clone_from(&scope.terms);
        let mut equalities = Vec::new();
        for pair in body.equalities.iter().map(|terms| terms.map(|local| values[local])) {
            let [one, other] = pair.map(|value| scope.term(value));
            if one != other && one < first_new && other < first_new {
                equalities.push(if one == Term::Nil {
                    Formula::Equal(other, one)
                } else {
                    Formula::Equal(one, other)
                });
            }
            scope.equate(pair);
            if equalities.is_empty() {
                scope.earlier.clone_from(&scope.terms);
            }
        }
        let terms = scope.terms(values);
        let mut parts = self.atoms(body, &terms);
        parts.extend(equalities);
        parts.extend(disequalities(body, &terms));
        star(parts)
    }

    /// A body for these terms of its parameters, with its quantifier.
    pub(super) fn closed(&mut self, body: &Body, arguments: &[Term]) -> Formula {
        let bound = self.existentials(body);
        let terms = [Term::Nil]
            .into_iter()
            .chain(arguments.iter().cloned())
            .chain(bound.iter().copied().map(Term::Variable))
            .collect_vec();
        let mut parts = self.atoms(body, &terms);
        let equalities = body.equalities.iter().filter(|[one, other]| terms[*one] != terms[*other]);
        parts
            .extend(equalities.map(|&[one, other]| Formula::Equal(terms[one].clone(), terms[other].clone())));
        parts.extend(disequalities(body, &terms));
        if bound.is_empty() { star(parts) } else { Formula::Exists(bound, Box::new(star(parts))) }
    }

    /// `terms` are by [`Local`].
    pub(super) fn atoms(&mut self, body: &Body, terms: &[Term]) -> Vec<Formula> {
        let own = |locals: &[Local]| locals.iter().map(|&local| terms[local].clone()).collect_vec();
        body.atoms.iter().map(|atom| self.atom(atom.head, own(&atom.terms), &atom.operands)).collect()
    }

    pub(super) fn piece(&mut self, scope: &Scope, piece: &Piece) -> Formula {
        self.atom(piece.head, scope.terms(&piece.terms), &piece.operands)
    }

    pub(super) fn atom(&mut self, head: Head, mut terms: Vec<Term>, operands: &Operands) -> Formula {
        let mut operands =
            operands.iter().map(|operand| deeper(|| self.closed(operand, &terms))).collect_vec().into_iter();
        match head {
            Head::Call(predicate) => Formula::Call(Call::new(PredicateId(predicate as u32), terms)),
            Head::Cell(kind) => {
                Formula::PointsTo(PointsTo::new(terms.remove(0), terms).with_record(Record(kind)))
            }
            Head::Or if operands.len() == 0 => Formula::False,
            Head::Or => Formula::Or(operands.collect()),
            Head::And => Formula::And(operands.collect()),
            Head::Wand => match operands.next_tuple() {
                Some((added, whole)) => Formula::Wand(Box::new(added), Box::new(whole)),
                None => Formula::True,
            },
            Head::True | Head::Allocated | Head::Opaque => Formula::True,
        }
    }
}

/// Less those that the cells of the body imply.
fn disequalities(body: &Body, terms: &[Term]) -> Vec<Formula> {
    let is_settled = |term: &Term| {
        *term == Term::Nil || body.atoms.iter().any(|it| it.head.is_cell() && terms[it.terms[0]] == *term)
    };
    let pairs = body.disequalities.iter().map(|it| it.terms.map(|local| terms[local].clone()));
    let telling = pairs.filter(|pair| pair[0] == pair[1] || !pair.iter().all(is_settled));
    telling
        .map(
            |[one, other]| {
                if one == Term::Nil { Formula::Unequal(other, one) } else { Formula::Unequal(one, other) }
            },
        )
        .collect()
}

/// The first parameter to which these bodies pass a term, or else the first field in which they have it.
pub(super) fn origin_by_use<'b>(bodies: impl IntoIterator<Item = &'b Body>, local: Local) -> Origin {
    let atoms = bodies.into_iter().flat_map(|body| &body.atoms).sorted_by_key(|atom| !atom.head.is_call());
    let mut origins =
        atoms.filter_map(|atom| match (atom.head, atom.terms.iter().position(|&it| it == local)?) {
            (Head::Call(predicate), position) => {
                Some(Origin::Parameter(PredicateId(predicate as u32), position))
            }
            (Head::Cell(kind), position) => Some(Origin::Field(Record(kind), position.checked_sub(1)?)),
            _ => None,
        });
    origins.next().unwrap_or(Origin::Unnamed)
}

pub(super) fn star(mut parts: Vec<Formula>) -> Formula {
    if parts.len() > 1 { Formula::Star(parts) } else { parts.pop().unwrap_or(Formula::Emp) }
}
