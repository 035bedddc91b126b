//! Picks a point of a piece, near the origin.

use super::atom::{Atom, Relation};
use super::integer::Integer;
use super::piece::Piece;
use super::sum::Sum;
use crate::limits::{Budget, Budgeted};
use crate::logic::Variable;
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// A large coefficient can splinter a projection into very many pieces, of which any would do.
const MOST_LINES: usize = 4;

/// A value for each variable. Those that it was not given are 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Point(FxHashMap<Variable, Integer>);

impl Point {
    pub(crate) fn get(&self, variable: Variable) -> Integer {
        self.0.get(&variable).cloned().unwrap_or_default()
    }

    pub(crate) fn value(&self, sum: &Sum) -> Integer {
        sum.value(|variable| self.get(variable))
    }
}

impl Piece {
    /// `None` if it is empty. The variables get their values in ascending order, each as close to 0 as it finds.
    pub(crate) fn sample(&self, budget: &Budget) -> Budgeted<Option<Point>> {
        let (mut piece, mut point) = (self.clone(), Point::default());
        while let Some(variable) = piece.variables().min() {
            let lines = piece.clone().projected_up_to(MOST_LINES, |kept| kept == variable, budget)?;
            let values: Vec<Integer> =
                lines.iter().map(|line| nearest_to_zero(line, budget)).try_collect()?;
            let Some(value) = values.into_iter().min_by_key(Integer::abs) else { return Ok(None) };
            piece = piece
                .substituted(|other| if other == variable { value.clone().into() } else { other.into() });
            point.0.insert(variable, value);
        }
        Ok(piece.atoms().is_empty().then_some(point))
    }
}

/// `line` has one variable, and is not empty.
fn nearest_to_zero(line: &Piece, budget: &Budget) -> Budgeted<Integer> {
    // The values that the strides allow are `offset` plus the multiples of `step`.
    let (mut offset, mut step) = (Integer::ZERO, Integer::ONE);
    let (mut lowest, mut highest) = (None, None);
    for atom in line.atoms() {
        let constant = atom.sum().constant();
        match atom.relation() {
            Relation::Zero => return Ok(-constant),
            Relation::NonNegative if atom.sum().starts_negative() => highest = Some(constant.clone()),
            Relation::NonNegative => lowest = Some(-constant),
            Relation::MultipleOf(_) => {
                let on_grid = atom.substituted(|variable| Sum::from(variable).times(&step).plus(&offset));
                if let Some((count, modulus)) = first_solution(&on_grid, budget)? {
                    (offset, step) = (&offset + &(&step * &count), &step * modulus);
                }
            }
        }
    }
    let at_least = |bound: &Integer| bound + &(&offset - bound).mod_floor(&step);
    let candidate = at_least(&lowest.unwrap_or_default().max(Integer::ZERO));
    Ok(match highest {
        Some(highest) if candidate > highest => &highest - &(&highest - &offset).mod_floor(&step),
        _ => candidate,
    })
}

/// For a stride on one variable: a value that meets it, and its modulus.
fn first_solution<'a>(stride: &'a Atom, budget: &Budget) -> Budgeted<Option<(Integer, &'a Integer)>> {
    let (Relation::MultipleOf(modulus), Some((_, coefficient))) =
        (stride.relation(), stride.sum().summands().next())
    else {
        return Ok(None);
    };
    // Euclid's algorithm. Each remainder is its multiplier times the coefficient, up to the modulus.
    let (mut remainder, mut multiplier) = (coefficient.clone(), Integer::ONE);
    let (mut next_remainder, mut next_multiplier) = (modulus.clone(), Integer::ZERO);
    while !next_remainder.is_zero() {
        budget.spend(modulus.extra_words())?;
        let quotient = remainder.div_floor(&next_remainder);
        remainder = &remainder - &(&quotient * &next_remainder);
        multiplier = &multiplier - &(&quotient * &next_multiplier);
        std::mem::swap(&mut remainder, &mut next_remainder);
        std::mem::swap(&mut multiplier, &mut next_multiplier);
    }
    Ok(Some(((&multiplier * &-stride.sum().constant()).mod_floor(modulus), modulus)))
}
