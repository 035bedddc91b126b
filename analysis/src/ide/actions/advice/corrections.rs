//! Guesses at one wrong field, argument or bound. The counterexample says which to try first.

use itertools::Itertools;
use sid_solver::api::{Mismatch, MismatchKind, Model, Side, Sum, Term, Value, Variable};
use sid_syntax::ast::{self, Formula};
use sid_syntax::{SyntaxKind, TextRange, TextSize};

use super::{Failure, Rank, side_name};
use crate::ide::{Edit, one_line};
use crate::items::hir::{Role, VariableIndex};
use crate::names::vocabulary::Vocabulary;
use crate::solving::snapshot::PlacedItem;

/// Each guess costs a run of the solver.
const MOST_GUESSES: usize = 120;
/// Of each side.
const MOST_PLACES: usize = 64;
const MOST_VARIABLES: usize = 32;

pub(super) struct Guess {
    pub side: Side,
    pub change: String,
    pub edits: Vec<Edit>,
    pub rank: Rank,
}

/// A term of a cell, a call or a comparison.
struct Place {
    side: Side,
    atom: Formula,
    range: TextRange,
    /// In the item's own numbers; `None` for a wildcard.
    term: Option<Term>,
    is_integer: bool,
}

/// New texts for parts of one atom.
struct Rewriting {
    side: Side,
    atom: Formula,
    parts: Vec<(TextRange, String)>,
    aim: Aim,
}

/// How much a rewriting has to do with the mismatch. The first has most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Aim {
    /// It gives the match what it needs.
    Supplies,
    /// It turns two terms or a comparison around.
    Reverses,
    /// It replaces a value that the mismatch names.
    Touches,
    Elsewhere,
}

/// A value that the left side has, and the one that the right side needs in its place.
struct Conflict {
    held: Value,
    needed: Value,
}

struct Guesser<'a> {
    item: PlacedItem<'a>,
    /// By `VariableIndex`.
    names: Vocabulary,
    /// By `VariableIndex`, those of the free variables in the counterexample.
    values: Vec<Option<&'a Value>>,
    model: &'a Model,
    mismatch: Option<&'a Mismatch>,
    conflict: Option<Conflict>,
    places: Vec<Place>,
}

/// The likeliest come first.
pub(super) fn guesses(failure: &Failure, model: &Model, mismatch: Option<&Mismatch>) -> Option<Vec<Guess>> {
    let (item, sides) = (failure.check.item(), failure.sides.as_ref()?);
    let mut stack = model.stack.iter();
    let mut guesser = Guesser {
        item,
        names: Vocabulary {
            variables: item.variables.iter().map(|variable| variable.name.clone()).collect(),
            wildcards: Default::default(),
            ..failure.question.vocabulary.clone()
        },
        values: item
            .variables
            .iter()
            .map(|it| (it.role == Role::Free).then(|| stack.next()).flatten())
            .collect(),
        model,
        mismatch,
        conflict: mismatch.and_then(|mismatch| Conflict::of(mismatch, model)),
        places: Vec::new(),
    };
    let mut rewritings = Vec::new();
    for side in [Side::Left, Side::Right] {
        let atoms = sides.get(side).syntax().descendants().filter_map(Formula::cast);
        let atoms = atoms.filter(|atom| atom.operands().next().is_none()).take(MOST_PLACES).collect_vec();
        let places =
            atoms.iter().flat_map(|atom| terms_of(atom).map(|term| guesser.place(side, atom, &term)));
        let places = places.take(MOST_PLACES).collect_vec();
        guesser.places.extend(places);
        rewritings.extend(atoms.iter().flat_map(|atom| guesser.other_signs(side, atom)));
        rewritings.extend(atoms.iter().filter_map(|atom| guesser.omitted_field(side, atom)));
    }
    rewritings.extend(guesser.places.iter().flat_map(|place| guesser.replacements(place)));
    rewritings.extend(
        guesser.places.iter().tuple_combinations().filter_map(|(one, other)| guesser.swap(one, other)),
    );
    rewritings.sort_by_key(|rewriting| (rewriting.aim, rewriting.side));
    Some(rewritings.into_iter().take(MOST_GUESSES).map(|rewriting| guesser.guess(rewriting)).collect())
}

impl Conflict {
    fn of(mismatch: &Mismatch, model: &Model) -> Option<Conflict> {
        match &mismatch.kind {
            MismatchKind::Field { field, needed, .. } => {
                let cell = model.heap.iter().find(|cell| Some(cell.address) == mismatch.address)?;
                Some(Conflict { held: cell.fields.get(*field)?.clone(), needed: needed.value.clone() })
            }
            MismatchKind::Argument { given, needed, .. } => {
                Some(Conflict { held: Value::Integer(needed.clone()), needed: Value::Integer(given.clone()) })
            }
            _ => None,
        }
    }

    /// The value that this side should lose, and the one that it should get.
    fn exchange(&self, side: Side) -> [&Value; 2] {
        if side == Side::Left { [&self.held, &self.needed] } else { [&self.needed, &self.held] }
    }
}

impl Guesser<'_> {
    fn place(&self, side: Side, atom: &Formula, written: &ast::Term) -> Place {
        let (item, range) = (self.item, written.range());
        let is_here = |at: &TextRange| range.contains_range(item.absolute(*at));
        let sum = item.sum_ranges.iter().position(|&at| item.absolute(at) == range);
        let variable = item.variables.iter().position(|variable| variable.uses.iter().any(is_here));
        let variable = variable.map(|position| VariableIndex(position as u32));
        let term = match (sum, variable) {
            (Some(sum), _) => Some(Term::integer(item.sums[sum].clone())),
            (None, Some(variable)) => self.named(variable),
            (None, None) => Some(Term::Nil),
        };
        let is_integer = sum.is_some() || variable.is_some_and(|variable| item.is_integer(variable));
        Place { side, atom: atom.clone(), range, term, is_integer }
    }

    fn named(&self, variable: VariableIndex) -> Option<Term> {
        let number = Variable(variable.0);
        self.item.variable(variable).own_name()?;
        Some(if self.item.is_integer(variable) { Term::integer(number) } else { Term::Variable(number) })
    }

    /// In the counterexample; `None` for a term with a bound variable.
    fn value(&self, term: &Term) -> Option<Value> {
        let of = |variable: Variable| self.values[variable.0 as usize];
        term.variables().all(|variable| of(variable).is_some()).then_some(())?;
        Some(match term.as_sum() {
            Some(sum) => Value::Integer(
                sum.value(|it| of(it).and_then(Value::as_integer).cloned().unwrap_or_default()),
            ),
            None => term.as_variable().and_then(of).cloned().unwrap_or(Value::NIL),
        })
    }

    /// The variables that can be written at this place of the text, and `nil`.
    fn visible_terms(&self, atom: &Formula) -> Vec<Term> {
        let is_visible = |variable: &VariableIndex| {
            let binder = self.item.variable(*variable).binder.map(|binder| self.item.absolute(binder));
            let quantifiers = atom.syntax().ancestors().filter_map(Formula::cast);
            let mut binders =
                quantifiers.filter(|it| it.kind() == SyntaxKind::Exists).flat_map(|it| it.terms());
            binder.is_none_or(|binder| binders.any(|name| name.text_range() == binder))
        };
        let variables = (0..self.item.variables.len() as u32).map(VariableIndex).filter(is_visible);
        variables
            .filter_map(|variable| self.named(variable))
            .take(MOST_VARIABLES)
            .chain([Term::Nil])
            .collect()
    }

    fn replacements(&self, place: &Place) -> Vec<Rewriting> {
        let old = place.term.as_ref().and_then(|term| self.value(term));
        let exchange = self.conflict.as_ref().map(|conflict| conflict.exchange(place.side));
        let mut terms = self.visible_terms(&place.atom);
        terms.retain(|term| term.as_sum().is_some() == place.is_integer);
        if let Some(sum) = place.term.as_ref().and_then(Term::as_sum) {
            let gap =
                exchange.and_then(|[lost, got]| Some(Sum::from(got.as_integer()? - lost.as_integer()?)));
            let variables =
                terms.iter().filter_map(Term::as_sum).flat_map(|it| [sum + it, sum - it]).collect_vec();
            let shifted = gap.into_iter().chain([1, -1].map(Sum::from)).map(|gap| sum + &gap);
            terms.extend(shifted.chain(variables).map(Term::integer));
        }
        let is_comparison = place.atom.comparison_sign().is_some();
        let rewriting = |term: Term| {
            let new = self.value(&term);
            let aim = match exchange {
                _ if is_comparison => Aim::Elsewhere,
                // A value that is bound or left open on the left may be the wrong one.
                Some([lost, got])
                    if old.as_ref().map_or(place.side == Side::Left, |old| old == lost)
                        && new
                            .as_ref()
                            .map_or(place.side == Side::Left && old.is_some(), |new| new == got)
                        && !self.is_blameless(place.side) =>
                {
                    Aim::Supplies
                }
                _ if old.as_ref().is_none_or(|old| self.is_named_by_the_mismatch(old)) => Aim::Touches,
                _ => Aim::Elsewhere,
            };
            let is_invention = term.variables().count() > 1 && aim != Aim::Supplies;
            let parts = vec![(place.range, self.names.term(&term).into())];
            Rewriting {
                side: place.side,
                atom: place.atom.clone(),
                parts,
                aim: if is_invention { Aim::Elsewhere } else { aim },
            }
        };
        // To make a comparison say `a = a` is to delete it.
        let is_in_the_atom = |term: &Term| {
            self.places.iter().any(|it| it.atom == place.atom && it.term.as_ref() == Some(term))
        };
        terms.retain(|term| Some(term) != place.term.as_ref() && !(is_comparison && is_in_the_atom(term)));
        terms.into_iter().unique().map(rewriting).collect()
    }

    /// A wrong argument is one of the right side.
    fn is_blameless(&self, side: Side) -> bool {
        side == Side::Left && self.mismatch.is_some_and(|it| matches!(it.kind, MismatchKind::Argument { .. }))
    }

    fn is_named_by_the_mismatch(&self, value: &Value) -> bool {
        let Some(mismatch) = self.mismatch else { return false };
        let conflict = self.conflict.as_ref();
        value.as_location().is_some_and(|location| mismatch.address == Some(location))
            || conflict.is_some_and(|conflict| [&conflict.held, &conflict.needed].contains(&value))
            || match &mismatch.kind {
                MismatchKind::Comparison(left, right) => [&left.value, &right.value].contains(&value),
                MismatchKind::IntegerComparison { values, .. } => {
                    values.iter().any(|(_, it)| it.value == *value)
                }
                _ => false,
            }
    }

    fn swap(&self, one: &Place, other: &Place) -> Option<Rewriting> {
        let is_swappable = one.atom == other.atom
            && one.atom.comparison_sign().is_none()
            && one.is_integer == other.is_integer
            && one.term != other.term;
        let text = |place: &Place| self.item.source().text()[place.range].to_owned();
        is_swappable.then(|| Rewriting {
            side: one.side,
            atom: one.atom.clone(),
            parts: vec![(one.range, text(other)), (other.range, text(one))],
            aim: if self.conflict.is_some() { Aim::Reverses } else { Aim::Touches },
        })
    }

    /// A bound that is strict where it should not be, or the reverse, or that goes the wrong way.
    fn other_signs(&self, side: Side, atom: &Formula) -> Vec<Rewriting> {
        use SyntaxKind::{AtLeastSign, AtMostSign, GreaterSign, LessSign};
        let Some(sign) = atom.comparison_sign() else { return Vec::new() };
        let others = match sign.kind() {
            LessSign => [AtMostSign, GreaterSign, AtLeastSign],
            AtMostSign => [LessSign, AtLeastSign, GreaterSign],
            GreaterSign => [AtLeastSign, LessSign, AtMostSign],
            AtLeastSign => [GreaterSign, AtMostSign, LessSign],
            _ => return Vec::new(),
        };
        let is_blamed =
            self.mismatch.is_some_and(|it| matches!(it.kind, MismatchKind::IntegerComparison { .. }));
        let aims =
            if is_blamed { [Aim::Supplies, Aim::Reverses, Aim::Reverses] } else { [Aim::Elsewhere; 3] };
        let rewriting = |(other, aim)| Rewriting {
            side,
            atom: atom.clone(),
            parts: vec![(sign.text_range(), self.names.notation.sign(other).to_owned())],
            aim,
        };
        others.into_iter().zip(aims).map(rewriting).collect()
    }

    /// Gives the wrong cell the field that it leaves out.
    fn omitted_field(&self, side: Side, atom: &Formula) -> Option<Rewriting> {
        let (mismatch, conflict) = (self.mismatch.filter(|_| side == Side::Left)?, self.conflict.as_ref()?);
        let cell = self.model.heap.iter().find(|cell| Some(cell.address) == mismatch.address)?;
        let field = self.names.field(cell.record, mismatch.field()?)?;
        let source = self.place(side, atom, &atom.values().next()?).term?;
        let braces = atom.record_value().filter(|value| value.term_list().is_none())?;
        let is_omitted = braces.fields().all(|it| it.name().is_some_and(|name| name.text() != field));
        (is_omitted && self.value(&source)? == Value::Location(cell.address)).then_some(())?;
        let numeral = conflict.needed.as_integer().cloned().map(Term::integer);
        let mut terms = self.visible_terms(atom).into_iter().chain(numeral);
        let value = self.names.term(&terms.find(|term| self.value(term).as_ref() == Some(&conflict.needed))?);
        let (end, text) = match braces.fields().last() {
            Some(last) => (last.syntax().text_range().end(), format!(", {field}: {value}")),
            None => (braces.syntax().text_range().end() - TextSize::of('}'), format!(" {field}: {value} ")),
        };
        Some(Rewriting {
            side,
            atom: atom.clone(),
            parts: vec![(TextRange::empty(end), text)],
            aim: Aim::Supplies,
        })
    }

    fn guess(&self, Rewriting { side, atom, parts, aim }: Rewriting) -> Guess {
        let (source, whole) = (self.item.source(), atom.syntax().text_range());
        let old = &source.text()[whole];
        let mut new = old.to_owned();
        for (range, text) in parts.iter().rev() {
            new.replace_range(std::ops::Range::<usize>::from(range - whole.start()), text);
        }
        Guess {
            side,
            change: format!("Replace `{}` with `{}` on {}", one_line(old), one_line(&new), side_name(side)),
            edits: parts.into_iter().map(|(range, text)| Edit::replace(source, range, text)).collect(),
            rank: if aim <= Aim::Reverses { Rank::CorrectionOfTheMismatch } else { Rank::OtherCorrection },
        }
    }
}

/// In the order of the text.
fn terms_of(atom: &Formula) -> impl Iterator<Item = ast::Term> + use<> {
    let own = (atom.kind() != SyntaxKind::Call).then(|| atom.values()).into_iter().flatten();
    let record = atom.record_value();
    let listed = atom.term_list().or_else(|| record.as_ref()?.term_list());
    let named = record.into_iter().flat_map(|record| record.fields()).filter_map(|field| field.value());
    own.chain(listed.into_iter().flat_map(|list| list.values())).chain(named)
}
