//! The form of a guess: an integer lattice, which gives equations and strides, with lower bounds on a few sums.
//!
//! It only grows, and not for ever: a chain of lattices is finite, and a bound that keeps moving is dropped.

use crate::limits::{Budget, Budgeted};
use crate::logic::Variable;
use crate::logic::arithmetic::{Atom, Integer, Piece, Relation, Sum};
use crate::logic::body::{FIRST_LOCAL, is_parameter, slots_of};
use itertools::Itertools;

/// How often a bound may move before it is dropped.
const MOST_MOVES: u32 = 3;
/// The complement of a stride has a piece for each other remainder.
const LARGEST_MODULUS: i64 = 64;
const MOST_VARIABLES_FOR_PAIRS: u32 = 32;
const MOST_VARIABLES_FOR_TRIPLES: u32 = 10;

/// Which sums a hull bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sums {
    /// Each variable, and each difference of two.
    Differences,
    /// Also each sum of two, and each such sum less a third.
    Triples,
}

pub(super) struct Hull {
    size: usize,
    /// `None` while the hull is empty.
    origin: Option<Vec<Integer>>,
    /// By the position of the first entry that is not 0. A row of zeros is none.
    basis: Vec<Vec<Integer>>,
    lattice: Piece,
    bounds: Vec<Bound>,
    piece: Piece,
}

struct Bound {
    sum: Sum,
    /// `None` while the hull is empty.
    least: Option<Integer>,
    moves: u32,
}

impl Sums {
    /// Over so many variables, each with both signs, and the simplest first.
    pub(super) fn over(self, size: u32) -> Vec<Sum> {
        let units = slots_of(0..size);
        let pairs = || units.iter().tuple_combinations::<(_, _)>();
        let mut sums = units.clone();
        if size <= MOST_VARIABLES_FOR_PAIRS {
            sums.extend(pairs().map(|(first, second)| first - second));
        }
        if self == Sums::Triples && size <= MOST_VARIABLES_FOR_TRIPLES {
            for (first, second) in pairs() {
                let (both, others) =
                    (first + second, units.iter().filter(|&third| third != first && third != second));
                sums.extend(others.map(|third| &both - third).chain([both.clone()]));
            }
        }
        sums.into_iter().flat_map(|sum| [sum.clone(), sum.negated()]).collect()
    }
}

impl Hull {
    /// An empty one, over the variables below `size`.
    pub(super) fn new(size: u32, sums: Sums) -> Hull {
        Hull {
            size: size as usize,
            origin: None,
            basis: vec![vec![Integer::ZERO; size as usize]; size as usize],
            lattice: Piece::nowhere(),
            bounds: sums.over(size).into_iter().map(|sum| Bound { sum, least: None, moves: 0 }).collect(),
            piece: Piece::nowhere(),
        }
    }

    pub(super) fn piece(&self) -> &Piece {
        &self.piece
    }

    /// Makes room for the pieces, none of which is empty. Returns whether it had to.
    pub(super) fn grow(&mut self, pieces: &[Piece], budget: &Budget) -> Budgeted<bool> {
        let mut new = Vec::new();
        for piece in pieces {
            if !piece.is_within(&self.piece, budget)? {
                self.span(piece, budget)?;
                new.push(piece);
            }
        }
        if new.is_empty() {
            return Ok(false);
        }
        for mut bound in std::mem::take(&mut self.bounds) {
            if bound.lower_to(&new, budget)? {
                self.bounds.push(bound);
            }
        }
        let is_small = |atom: &&Atom| !matches!(atom.relation(), Relation::MultipleOf(modulus) if *modulus > LARGEST_MODULUS.into());
        let lattice: Piece = self.lattice.atoms().iter().filter(is_small).cloned().collect();
        let mut bounds = Piece::default();
        for Bound { sum, least, .. } in &self.bounds {
            let atom = Atom::at_most(&least.clone().unwrap_or_default().into(), sum);
            if !lattice.and(&bounds).implies(&atom, budget)? {
                bounds.push(atom);
            }
        }
        self.piece = lattice.and(&bounds.reduced(&lattice, budget)?);
        Ok(true)
    }

    /// Adds points of the piece to the lattice until it has them all.
    fn span(&mut self, piece: &Piece, budget: &Budget) -> Budgeted<()> {
        // So that a variable of ours is not taken for an unused one.
        let piece = piece.clone().with(Atom::at_most(&Sum::default(), &Variable(FIRST_LOCAL).into()));
        loop {
            let mut parts =
                self.lattice.atoms().iter().map(|atom| piece.part_outside(atom, budget).transpose());
            let Some(outside) = parts.find_map(|part| part).transpose()? else { return Ok(()) };
            drop(parts);
            let point = outside.sample(budget)?.unwrap_or_default();
            self.add_point((0..self.size as u32).map(|number| point.get(Variable(number))).collect());
            self.lattice = self.lattice_as_piece(budget)?;
        }
    }

    /// Keeps the basis triangular, by Euclid's algorithm on rows.
    fn add_point(&mut self, point: Vec<Integer>) {
        let origin = self.origin.get_or_insert_with(|| point.clone());
        let mut row: Vec<Integer> = point.iter().zip(origin).map(|(own, origin)| own - origin).collect();
        for (position, pivot) in self.basis.iter_mut().enumerate() {
            while !row[position].is_zero() {
                let quotient = pivot[position].div_floor(&row[position]);
                pivot.iter_mut().zip(&row).for_each(|(entry, other)| *entry = &*entry - &(&quotient * other));
                std::mem::swap(pivot, &mut row);
            }
        }
    }

    fn lattice_as_piece(&self, budget: &Budget) -> Budgeted<Piece> {
        let equation = |(position, origin): (usize, &Integer)| {
            let multiples = (FIRST_LOCAL..).map(Variable).zip(&self.basis);
            let value = multiples.fold(Sum::from(origin.clone()), |sum, (count, row)| {
                sum.plus_multiple(&row[position], &count.into())
            });
            Atom::equal(&Variable(position as u32).into(), &value)
        };
        let equations: Piece = self.origin.iter().flatten().enumerate().map(equation).collect();
        // Equations project to one piece.
        Ok(equations.projected(is_parameter, budget)?.pop().unwrap_or_default())
    }
}

impl Bound {
    /// Returns whether the bound is kept.
    fn lower_to(&mut self, pieces: &[&Piece], budget: &Budget) -> Budgeted<bool> {
        let before = self.least.clone();
        for piece in pieces {
            let Some(least) = piece.lower_bound(&self.sum, budget)? else { return Ok(false) };
            self.least = self.least.take().into_iter().chain([least]).min();
        }
        self.moves += u32::from(before.is_some() && self.least != before);
        Ok(self.moves <= MOST_MOVES)
    }
}
