//! Chooses integers: for the free variables, for an `exists`, and for the fields of a cell that was anonymous.
//!
//! Zeros come first. If the answer is no, it names the conditions that it rests on, and every choice that meets them
//! has the same answer. The others are covered without overlap: the first condition is broken; or it is met, and the
//! second is broken; and so on. A condition belongs to whoever chose its latest unknown.
//!
//! The earlier unknowns keep their values meanwhile. So a witness, and a case that has no values, each rest on
//! conditions on those, which projection gives. Finitely many conditions can arise in this way, so the cases run out.
//! This is quantifier elimination by model-based projection.

use super::condition::{Condition, holds_at};
use super::reading::{ConditionId, Obligation, Reading};
use super::{Body, Frame, StateSearch};
use crate::limits::{Budgeted, deeper};
use crate::logic::Variable;
use crate::logic::arithmetic::{Atom, Integer, Piece, Sum};
use itertools::{Either, Itertools};

impl<'a> StateSearch<'a> {
    /// Whether `body` holds for some integers in these slots.
    pub(super) fn some_integers(
        &mut self,
        frame: Frame,
        slots: &[u32],
        body: Body<'_, 'a>,
    ) -> Budgeted<Reading> {
        let first = Variable(self.numbers.point.len() as u32);
        for (unknown, &slot) in (first.0..).map(Variable).zip(slots) {
            let number = self.number(unknown.into())?;
            self.numbers.assign(frame, slot, number);
            self.numbers.point.push(Integer::ZERO);
        }
        let reading = self.some_point(first, &mut Vec::new(), body)?;
        self.numbers.point.truncate(first.0 as usize);
        Ok(reading)
    }

    /// Whether `body` holds for some values of the unknowns from `first` on that meet the case, as the point does.
    fn some_point(
        &mut self,
        first: Variable,
        case: &mut Vec<ConditionId>,
        body: Body<'_, 'a>,
    ) -> Budgeted<Reading> {
        let mut reading = deeper(|| body(self))?;
        let mut own = Vec::new();
        reading.obligations.retain(|obligation| match *obligation {
            Obligation::Meets(id) if self.numbers.condition(id).has_variable_from(first) => {
                own.push(id);
                false
            }
            _ => true,
        });
        if reading.holds() {
            return self.both(reading, |this| this.has_values(first, &own));
        }
        let assumed = case.len();
        for condition in own {
            self.budget.spend(1 + case.len() / 4)?;
            if case.contains(&condition) {
                continue;
            }
            case.push(self.condition_id(self.numbers.condition(condition).clone().negated())?);
            let entered = self.enter(first, case)?;
            let broken = self.both(entered, |this| deeper(|| this.some_point(first, case, body)))?;
            if broken.holds() {
                return Ok(broken);
            }
            reading.absorb(broken);
            case.pop();
            case.push(condition);
        }
        case.truncate(assumed);
        Ok(reading)
    }

    /// That the unknowns from `first` on have values that meet these conditions, as they do at the point.
    fn has_values(&mut self, first: Variable, conditions: &[ConditionId]) -> Budgeted<Reading> {
        let mut conditions = conditions.iter().map(|&id| self.numbers.condition(id).clone()).collect_vec();
        // Substitution keeps a disequality whole, where projection needs one of its sides.
        while let Some((defined, sum)) =
            conditions.iter().find_map(|condition| condition.as_definition(first))
        {
            self.budget.spend(4 * conditions.len())?;
            let value = |unknown: Variable| if unknown == defined { sum.clone() } else { unknown.into() };
            conditions.iter_mut().for_each(|condition| *condition = condition.substituted(value));
        }
        let point = &self.numbers.point;
        let own = conditions.extract_if(.., |condition| condition.has_variable_from(first));
        let piece: Piece = own.map(|condition| condition.narrowed_to(point)).collect();
        if !piece.atoms().is_empty() {
            let parts = piece.projected(|unknown| unknown < first, self.budget)?;
            let around = parts.iter().find(|part| part.atoms().iter().all(|atom| holds_at(atom, point)));
            let Some(around) = around else { unreachable!("a projection keeps each point") };
            conditions.extend(around.atoms().iter().cloned().map(Condition::Holds));
        }
        self.all(conditions, Self::meets)
    }

    /// Whether the unknowns from `first` on have values that meet the case. If so, it gives them those.
    fn enter(&mut self, first: Variable, case: &[ConditionId]) -> Budgeted<Reading> {
        let (required, excluded): (Vec<Atom>, Vec<Atom>) =
            case.iter().partition_map(|&id| match self.numbers.condition(id).clone() {
                Condition::Holds(atom) => Either::Left(atom),
                Condition::Fails(atom) => Either::Right(atom),
            });
        self.enter_piece(first, required.into_iter().collect(), &excluded)
    }

    /// An excluded atom splits the piece only once a sample has run into it.
    fn enter_piece(&mut self, first: Variable, piece: Piece, excluded: &[Atom]) -> Budgeted<Reading> {
        self.budget.spend(4 * (piece.atoms().len() + excluded.len()))?;
        let point = &mut self.numbers.point;
        let slice = piece.substituted(|unknown| {
            if unknown < first { point[unknown.0 as usize].clone().into() } else { Sum::from(unknown) }
        });
        let Some(sample) = slice.sample(self.budget)? else {
            let parts = piece.projected(|unknown| unknown < first, self.budget)?;
            let reading = self.any(parts, |this, part| {
                this.all(part.atoms(), |this, atom| this.meets(Condition::Holds(atom.clone())))
            })?;
            assert!(!reading.holds(), "a projection adds no point");
            return Ok(reading);
        };
        for (unknown, value) in (first.0..).map(Variable).zip(&mut point[first.0 as usize..]) {
            *value = sample.get(unknown);
        }
        let Some(hit) = excluded.iter().find(|atom| holds_at(atom, point)) else {
            return Ok(Reading::when(true));
        };
        self.any(hit.negations(), |this, side| this.enter_piece(first, piece.clone().with(side), excluded))
    }
}
