//! Exact projection.
//!
//! Equations go first, by substitution. Then each variable goes by pairing its lower bounds with its upper ones.
//! That is exact if either has only the coefficient 1. Otherwise the projection is the *dark shadow*, where the
//! bounds are far enough apart for an integer, and the *splinters*, where the variable lies close to a lower bound.

use super::atom::{Atom, Relation};
use super::integer::Integer;
use super::sum::Sum;
use crate::limits::{Budget, Budgeted, Interrupted, deeper};
use crate::logic::Variable;
use itertools::{Itertools, iproduct};
use smallvec::SmallVec;
use std::cmp::Ordering;

/// About 230,000 digits. Each variable that goes can double their length, and no clock can stop a division or a
/// greatest common divisor once it has begun.
const MOST_COEFFICIENT_WORDS: usize = 12_000;

/// Is shown each conjunction of a projection, and says whether it has seen enough.
pub(super) type Visit<'v> = &'v mut dyn FnMut(Vec<Atom>) -> Budgeted<bool>;

pub(super) struct Projection<'a> {
    pub is_kept: &'a dyn Fn(Variable) -> bool,
    pub budget: &'a Budget,
}

/// The bounds on one variable.
#[derive(Default)]
struct Bounds {
    lower: usize,
    upper: usize,
    is_lower_scaled: bool,
    is_upper_scaled: bool,
}

impl Projection<'_> {
    /// Visits conjunctions, some perhaps unsatisfiable, whose union is the projection. Returns whether it was stopped.
    pub(super) fn run(&self, mut atoms: Vec<Atom>, visit: Visit) -> Budgeted<bool> {
        loop {
            if !(self.solve_equations(&mut atoms)? && merge_parallel(&mut atoms)) {
                return Ok(false);
            }
            self.budget.spend(atoms.iter().map(Atom::cost).sum())?;
            if atoms.iter().any(|atom| self.is_to_solve(atom)) {
                continue;
            }
            let Some((variable, bounds)) = self.cheapest(&atoms) else { return visit(atoms) };
            if bounds.is_lower_scaled && bounds.is_upper_scaled {
                return deeper(|| self.split(atoms, variable, visit));
            }
            atoms = self.shadow(atoms, variable)?;
        }
    }

    fn is_to_solve(&self, atom: &Atom) -> bool {
        *atom.relation() != Relation::NonNegative && !atom.sum().variables().all(self.is_kept)
    }

    /// Leaves the variables that are not kept in bounds alone. `false` if the atoms contradict each other.
    fn solve_equations(&self, atoms: &mut Vec<Atom>) -> Budgeted<bool> {
        loop {
            if atoms.iter().any(|atom| atom.as_constant() == Some(false)) {
                return Ok(false);
            }
            let candidates = (0..atoms.len()).filter(|&position| self.is_to_solve(&atoms[position]));
            let size = |&position: &usize| {
                (*atoms[position].relation() != Relation::Zero, atoms[position].sum().summands.len())
            };
            let Some(position) = candidates.min_by_key(size) else { return Ok(true) };
            let atom = atoms.swap_remove(position);
            self.budget.spend(1 + atoms.len() + atom.sum().excess())?;
            let (equation, quotient) = match atom.relation() {
                Relation::MultipleOf(modulus) => {
                    let in_use = atoms.iter().chain([&atom]).flat_map(|atom| atom.sum().variables());
                    let quotient = Variable(in_use.max().map_or(0, |last| last.0 + 1));
                    (atom.sum().plus_multiple(modulus, &quotient.into()), Some(quotient))
                }
                _ => (atom.sum().clone(), None),
            };
            self.solve(equation, quotient, atoms)?;
        }
    }

    /// Removes one variable by the equation `sum = 0`. `quotient` is a new one, which is not kept.
    fn solve(&self, mut sum: Sum, quotient: Option<Variable>, atoms: &mut Vec<Atom>) -> Budgeted<()> {
        let is_free = |variable: Variable| Some(variable) == quotient || !(self.is_kept)(variable);
        let (variable, factor) = loop {
            let free = sum.summands().filter(|&(variable, _)| is_free(variable));
            let Some((variable, least)) = free.clone().min_by_key(|(_, factor)| factor.abs()) else {
                unreachable!("a change of basis keeps the least coefficient")
            };
            if least.is_unit() || free.clone().count() == 1 {
                break (variable, least.clone());
            }
            // Euclid's algorithm, as a change of basis among the variables that go.
            let others = free.filter(|&(other, _)| other != variable);
            let shift = Sum::of_multiples(others.map(|(other, factor)| (other, -&factor.div_floor(least))));
            self.budget.spend(sum.excess())?;
            sum = sum.plus_multiple(least, &shift);
            self.rewrite(atoms, variable, |atom, own| {
                Atom::new(atom.relation().clone(), atom.sum().plus_multiple(own, &shift))
            })?;
        };
        let scale = factor.abs();
        self.rewrite(atoms, variable, |atom, own| {
            let multiple = if factor.is_negative() { own.clone() } else { -own };
            if scale.is_unit() {
                return Atom::new(atom.relation().clone(), atom.sum().plus_multiple(&multiple, &sum));
            }
            let relation = match atom.relation() {
                Relation::MultipleOf(modulus) => Relation::MultipleOf(modulus * &scale),
                other => other.clone(),
            };
            Atom::new(relation, atom.sum().times(&scale).plus_multiple(&multiple, &sum))
        })?;
        if !scale.is_unit() {
            atoms.push(Atom::new(Relation::MultipleOf(scale), sum));
        }
        // The quotient lives on under the name that has become free, which is sure not to be kept.
        if let Some(quotient) = quotient.filter(|&quotient| quotient != variable) {
            self.rewrite(atoms, quotient, |atom, _| {
                atom.renamed(|other| if other == quotient { variable } else { other })
            })?;
        }
        Ok(())
    }

    /// Replaces each atom that has the variable. `change` also gets its coefficient.
    fn rewrite(
        &self,
        atoms: &mut [Atom],
        variable: Variable,
        change: impl Fn(&Atom, &Integer) -> Atom,
    ) -> Budgeted<()> {
        for atom in atoms {
            if let Some(own) = atom.sum().coefficient(variable) {
                *atom = change(atom, own);
                self.charge(atom)?;
            }
        }
        Ok(())
    }

    /// For an atom that has just been made.
    #[inline]
    fn charge(&self, atom: &Atom) -> Budgeted<()> {
        let cost = atom.cost();
        self.budget.spend(cost)?;
        let is_too_long = |(_, factor): (Variable, &Integer)| factor.extra_words() > MOST_COEFFICIENT_WORDS;
        if cost > MOST_COEFFICIENT_WORDS && atom.sum().summands().any(is_too_long) {
            return Err(Interrupted::Memory);
        }
        Ok(())
    }

    /// The variable to remove next: one that needs no splinters, and then makes the fewest atoms.
    fn cheapest(&self, atoms: &[Atom]) -> Option<(Variable, Bounds)> {
        let mut all: SmallVec<[(Variable, Bounds); 12]> = SmallVec::new();
        for (variable, factor) in atoms.iter().flat_map(|atom| atom.sum().summands()) {
            if (self.is_kept)(variable) {
                continue;
            }
            let position =
                all.binary_search_by_key(&variable, |(other, _)| *other).unwrap_or_else(|position| {
                    all.insert(position, (variable, Bounds::default()));
                    position
                });
            let bounds = &mut all[position].1;
            if factor.is_negative() {
                bounds.upper += 1;
                bounds.is_upper_scaled |= !factor.is_unit();
            } else {
                bounds.lower += 1;
                bounds.is_lower_scaled |= !factor.is_unit();
            }
        }
        all.into_iter().min_by_key(|(_, bounds)| {
            let growth = (bounds.lower * bounds.upper) as isize - (bounds.lower + bounds.upper) as isize;
            (bounds.is_lower_scaled && bounds.is_upper_scaled, growth)
        })
    }

    /// The dark shadow.
    fn shadow(&self, mut atoms: Vec<Atom>, variable: Variable) -> Budgeted<Vec<Atom>> {
        let own: Vec<Atom> =
            atoms.extract_if(.., |atom| atom.sum().coefficient(variable).is_some()).collect();
        let bounds = own.iter().filter_map(|atom| Some((atom.sum(), atom.sum().coefficient(variable)?)));
        let lower = bounds.clone().filter(|(_, factor)| !factor.is_negative());
        let upper = bounds.filter(|(_, factor)| factor.is_negative());
        let mut memory = self.budget.reservation();
        for ((low, low_factor), (high, high_factor)) in iproduct!(lower, upper) {
            let high_factor = -high_factor;
            let slack = &(low_factor - &Integer::ONE) * &(&high_factor - &Integer::ONE);
            let scaled = if high_factor.is_unit() { low } else { &low.times(&high_factor) };
            let atom =
                Atom::new(Relation::NonNegative, scaled.plus_multiple(low_factor, high).plus(&-&slack));
            self.charge(&atom)?;
            memory.grow(size_of::<Atom>() + atom.bytes())?;
            atoms.push(atom);
        }
        Ok(atoms)
    }

    fn split(&self, atoms: Vec<Atom>, variable: Variable, visit: Visit) -> Budgeted<bool> {
        if self.run(self.shadow(atoms.clone(), variable)?, visit)? {
            return Ok(true);
        }
        let bounds = || atoms.iter().filter_map(|atom| Some((atom.sum(), atom.sum().coefficient(variable)?)));
        let most = bounds().map(|(_, factor)| -factor).max().unwrap_or(Integer::ONE);
        for (low, factor) in bounds().filter(|(_, factor)| !factor.is_negative()) {
            let last = (&(&(factor * &most) - factor) - &most).div_floor(&most);
            for distance in (0..).map(Integer::from).take_while(|distance| *distance <= last) {
                let mut splinter = atoms.clone();
                splinter.push(Atom::equal(low, &distance.into()));
                self.budget.spend(splinter.len())?;
                if self.run(splinter, visit)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

/// Sorts the atoms, and keeps the tightest of those that bound one sum. `false` if they contradict each other.
pub(super) fn merge_parallel(atoms: &mut Vec<Atom>) -> bool {
    if atoms.iter().any(|atom| atom.as_constant() == Some(false)) {
        return false;
    }
    atoms.retain(|atom| atom.as_constant().is_none());
    atoms.sort_unstable_by(|left, right| compare_directions(left, right).then_with(|| left.cmp(right)));
    let is_parallel = |left: &Atom, right: &Atom| compare_directions(left, right).is_eq();
    if !atoms.windows(2).any(|pair| is_parallel(&pair[0], &pair[1])) {
        return true;
    }
    let mut merged = Vec::with_capacity(atoms.len());
    for group in atoms.chunk_by(is_parallel) {
        let (strides, bounds): (SmallVec<[&Atom; 4]>, SmallVec<[&Atom; 4]>) =
            group.iter().partition(|atom| matches!(atom.relation(), Relation::MultipleOf(_)));
        // As `sum + constant >= 0`, with the sum starting positive for `low` and negative for `high`.
        let low = bounds
            .iter()
            .filter(|atom| !atom.sum().starts_negative())
            .min_by_key(|atom| atom.sum().constant());
        let upper_constant = |atom: &Atom| match atom.relation() {
            Relation::Zero => Some(-atom.sum().constant()),
            _ => atom.sum().starts_negative().then(|| atom.sum().constant().clone()),
        };
        let high = bounds.iter().filter_map(|atom| Some((upper_constant(atom)?, atom))).min();
        match (low, high) {
            (Some(low), Some((constant, high))) => {
                match (low.sum().constant() + &constant).cmp(&Integer::ZERO) {
                    Ordering::Less => return false,
                    Ordering::Equal => merged.push(Atom::new(Relation::Zero, low.sum().clone())),
                    Ordering::Greater => merged.extend([(*low).clone(), (*high).clone()]),
                }
            }
            (low, high) => merged.extend(low.or(high.map(|(_, high)| high)).map(|&only| only.clone())),
        }
        merged.extend(strides.into_iter().dedup().cloned());
    }
    *atoms = merged;
    true
}

/// Equal if the sums differ only in their sign and their constant.
fn compare_directions(left: &Atom, right: &Atom) -> Ordering {
    let (left, right) = (left.sum(), right.sum());
    left.variables().cmp(right.variables()).then_with(|| {
        let signed =
            |sum: &Sum, factor: &Integer| if sum.starts_negative() { -factor } else { factor.clone() };
        let own = left.summands().map(|(_, factor)| signed(left, factor));
        own.cmp(right.summands().map(|(_, factor)| signed(right, factor)))
    })
}
