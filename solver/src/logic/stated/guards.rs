//! Guardedness, which decides how a problem is solved.
//!
//! In the paper's logic `~`, `-*` and `-o` stand only as conjuncts beside a *guard*: a formula that has none
//! of them at its top, and so describes the heap. The solver needs a little less, since it moves negations
//! inward first: `~(~A \/ B)` is `A /\ ~B`.

use super::problem::{Formula, Goal, Position, Side};
use crate::limits::deeper;
use rustc_hash::FxHashMap;

/// Whether a goal lies in guarded separation logic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Guardedness {
    /// As it is written.
    Guarded,
    /// [`Goal::unguarded`] is not empty, but the rest of the goal bounds the heap wherever the solver needs
    /// that. It is decided like a guarded one.
    Implicit,
    /// Any other goal, and each one with `true` or a shape. Where the solver finds no answer to it, the reason
    /// is [`Reason::Unguarded`](crate::api::Reason::Unguarded).
    Unguarded,
}

impl Formula {
    /// Whether this is a negation, a wand, a septraction, `true` or a shape. None of them bounds the heap.
    pub fn needs_guard(&self) -> bool {
        matches!(self, Formula::Not(_) | Formula::Wand(..) | Formula::Septraction(..) | Formula::True)
            || self.is_shape()
    }

    /// Whether this is `acyclic`, `reach` or `garbage_free`.
    pub(crate) fn is_shape(&self) -> bool {
        matches!(self, Formula::Acyclic | Formula::Reach(..) | Formula::GarbageFree(_))
    }

    /// Whether [`Goal::unguarded`] would be empty if this formula's satisfiability were asked.
    pub fn is_guarded(&self) -> bool {
        unguarded_in(Side::Left, self).is_empty()
    }
}

impl Goal {
    /// The outermost formulas that [need a guard](Formula::needs_guard) and have none, from left to right. Only the
    /// connectives are read, so the goal need not be well-formed.
    pub fn unguarded(&self) -> Vec<Position> {
        let mut positions = Vec::new();
        for (side, formula) in self.sides() {
            let unguarded = unguarded_in(side, formula);
            if !unguarded.is_empty() {
                let indices: FxHashMap<*const Formula, usize> =
                    formula.descendants().map(std::ptr::from_ref).zip(0..).collect();
                let position = |found| Position { side, index: indices[&std::ptr::from_ref(found)] };
                positions.extend(unguarded.into_iter().map(position));
            }
        }
        positions
    }

    /// Whether the goal lies in guarded separation logic.
    pub fn guardedness(&self) -> Guardedness {
        if self.formulas().any(|formula| *formula == Formula::True || formula.is_shape()) {
            return Guardedness::Unguarded;
        }
        let left = Polarities::of(self.left());
        let sought = match self.right() {
            None => left,
            Some(right) => Polarities::conjunction(&[left, Polarities::of(right).negated()]),
        };
        if !(sought.plain.is_guard && sought.are_splits_guarded) {
            Guardedness::Unguarded
        } else if self.sides().all(|(side, formula)| unguarded_in(side, formula).is_empty()) {
            Guardedness::Guarded
        } else {
            Guardedness::Implicit
        }
    }
}

fn unguarded_in(side: Side, formula: &Formula) -> Vec<&Formula> {
    let mut unguarded = Vec::new();
    match side {
        Side::Left => find_unguarded(formula, &mut unguarded),
        Side::Right => find_below_boolean_structure(formula, &mut unguarded),
    }
    unguarded
}

fn find_unguarded<'a>(formula: &'a Formula, unguarded: &mut Vec<&'a Formula>) {
    let mut conjuncts = Conjuncts::new();
    collect_conjuncts(formula, &mut conjuncts);
    if conjuncts.iter().all(|conjunct| conjunct.needs_guard()) {
        unguarded.extend(conjuncts);
        return;
    }
    for operand in conjuncts.into_iter().flat_map(Formula::operands) {
        deeper(|| find_unguarded(operand, unguarded));
    }
}

type Conjuncts<'a> = smallvec::SmallVec<[&'a Formula; 4]>;

/// Parentheses around a part of a conjunction do not part it from its guard.
fn collect_conjuncts<'a>(formula: &'a Formula, conjuncts: &mut Conjuncts<'a>) {
    match formula {
        Formula::And(parts) => parts.iter().for_each(|part| deeper(|| collect_conjuncts(part, conjuncts))),
        _ => conjuncts.push(formula),
    }
}

/// The left side of an entailment guards the Boolean structure at the top of the right side.
fn find_below_boolean_structure<'a>(formula: &'a Formula, unguarded: &mut Vec<&'a Formula>) {
    let is_boolean = matches!(formula, Formula::And(_) | Formula::Or(_) | Formula::Not(_));
    let find = if is_boolean { find_below_boolean_structure } else { find_unguarded };
    for operand in formula.operands() {
        deeper(|| find(operand, unguarded));
    }
}

/// What the solver will see in a formula and in its negation, once negations are moved inward.
#[derive(Clone, Copy)]
struct Polarities {
    plain: GuardFacts,
    negation: GuardFacts,
    /// Whether each operand of a `*` in it, and the left side of each wand and septraction, is a guard.
    are_splits_guarded: bool,
}

#[derive(Clone, Copy)]
struct GuardFacts {
    /// Whether each of its models is a model of some symbolic heap in it.
    is_guard: bool,
    /// Present if it is a disjunction of symbolic heaps.
    disjuncts: Option<Disjuncts>,
}

/// Enough of a disjunction to tell `emp * A`, which is `A` and splits nothing.
#[derive(Clone, Copy, PartialEq)]
enum Disjuncts {
    Zero,
    OnlyEmp,
    Other,
}

impl GuardFacts {
    fn other(is_guard: bool) -> GuardFacts {
        GuardFacts { is_guard, disjuncts: None }
    }
}

impl Polarities {
    fn of(formula: &Formula) -> Polarities {
        let parts: Vec<Polarities> =
            formula.operands().map(|operand| deeper(|| Polarities::of(operand))).collect();
        match formula {
            Formula::Emp => Polarities::positive(Disjuncts::OnlyEmp),
            Formula::Equal(..)
            | Formula::Unequal(..)
            | Formula::AtMost(..)
            | Formula::PointsTo(_)
            | Formula::Call(_) => Polarities::positive(Disjuncts::Other),
            Formula::False => Polarities::positive(Disjuncts::Zero),
            Formula::True | Formula::Acyclic | Formula::Reach(..) | Formula::GarbageFree(_) => Polarities {
                plain: GuardFacts::other(false),
                negation: GuardFacts::other(false),
                are_splits_guarded: false,
            },
            Formula::Star(_) => Polarities::star(&parts),
            Formula::And(_) if parts.len() == 1 => parts[0],
            Formula::And(_) => Polarities::conjunction(&parts),
            Formula::Or(_) => Polarities::disjunction(&parts),
            Formula::Not(_) => parts[0].negated(),
            Formula::Wand(..) | Formula::Septraction(..) => Polarities {
                plain: GuardFacts::other(false),
                negation: GuardFacts::other(false),
                are_splits_guarded: parts[0].plain.is_guard
                    && parts.iter().all(|part| part.are_splits_guarded),
            },
            Formula::Exists(bound, _) => {
                let mut body = Polarities { negation: GuardFacts::other(false), ..parts[0] };
                if body.plain.disjuncts == Some(Disjuncts::OnlyEmp) && !bound.is_empty() {
                    body.plain.disjuncts = Some(Disjuncts::Other);
                }
                body
            }
        }
    }

    fn positive(disjuncts: Disjuncts) -> Polarities {
        let plain = GuardFacts { is_guard: true, disjuncts: Some(disjuncts) };
        Polarities { plain, negation: GuardFacts::other(false), are_splits_guarded: true }
    }

    fn negated(self) -> Polarities {
        Polarities { plain: self.negation, negation: self.plain, ..self }
    }

    fn conjunction(parts: &[Polarities]) -> Polarities {
        Polarities {
            plain: GuardFacts::other(parts.iter().any(|part| part.plain.is_guard)),
            negation: GuardFacts::other(parts.iter().all(|part| part.negation.is_guard)),
            are_splits_guarded: parts.iter().all(|part| part.are_splits_guarded),
        }
    }

    fn disjunction(parts: &[Polarities]) -> Polarities {
        let union = parts.iter().try_fold(Disjuncts::Zero, |union, part| {
            Some(match (union, part.plain.disjuncts?) {
                (Disjuncts::Zero, only) | (only, Disjuncts::Zero) => only,
                _ => Disjuncts::Other,
            })
        });
        let negations = || parts.iter().map(|part| part.negated()).collect::<Vec<_>>();
        union.map_or_else(|| Polarities::conjunction(&negations()).negated(), Polarities::positive)
    }

    fn star(parts: &[Polarities]) -> Polarities {
        let factors: Vec<&Polarities> =
            parts.iter().filter(|part| part.plain.disjuncts != Some(Disjuncts::OnlyEmp)).collect();
        match factors[..] {
            [] => Polarities::positive(Disjuncts::OnlyEmp),
            [only] => *only,
            _ if factors.iter().all(|factor| factor.plain.disjuncts.is_some()) => {
                let is_false = factors.iter().any(|factor| factor.plain.disjuncts == Some(Disjuncts::Zero));
                Polarities::positive(if is_false { Disjuncts::Zero } else { Disjuncts::Other })
            }
            _ => {
                let is_guard = factors.iter().all(|factor| factor.plain.is_guard);
                Polarities {
                    plain: GuardFacts::other(is_guard),
                    negation: GuardFacts::other(false),
                    are_splits_guarded: is_guard && factors.iter().all(|factor| factor.are_splits_guarded),
                }
            }
        }
    }
}
