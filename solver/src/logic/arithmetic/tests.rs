//! The arithmetic against brute force, on random constraints over three variables in a small box.
//!
//! Large numbers come from small cases: a [`Magnifier`] moves the box far away, and scales each constraint.

use super::{Atom, Integer, Piece, Region, Relation, Sum};
use crate::limits::Budget;
use crate::logic::Variable;
use crate::tests::{build::ample, seeds};
use itertools::{Itertools, iproduct};
use num_bigint::BigInt;
use num_integer::Integer as _;

type Coordinates = [i64; 3];

const BOX: i64 = 3;
/// Beyond this, a variable with no box meets no new bound, and has passed through all remainders.
const FAR: i64 = 110;

#[derive(Clone, Copy, Debug)]
enum Kind {
    Zero,
    NonNegative,
    MultipleOf(i64),
}

#[derive(Clone, Copy, Debug)]
struct Constraint {
    kind: Kind,
    factors: Coordinates,
    constant: i64,
}

impl Constraint {
    fn random(source: &mut fastrand::Rng) -> Constraint {
        let kind = match source.u32(..8) {
            0 => Kind::Zero,
            1 => Kind::MultipleOf(source.i64(2..=6)),
            _ => Kind::NonNegative,
        };
        let largest = [1, 3, 5][source.usize(..3)];
        let factors = [(); 3].map(|()| if source.u32(..4) == 0 { 0 } else { source.i64(-largest..=largest) });
        Constraint { kind, factors, constant: source.i64(-5..=8) }
    }

    /// With this one, it leaves a strip so narrow that only splinters find its points.
    fn opposite(self, width: i64) -> Constraint {
        Constraint { factors: self.factors.map(|factor| -factor), constant: width - self.constant, ..self }
    }

    fn value(&self, [x, y, z]: Coordinates) -> i64 {
        self.factors[0] * x + self.factors[1] * y + self.factors[2] * z + self.constant
    }

    fn holds(&self, point: Coordinates) -> bool {
        match self.kind {
            Kind::Zero => self.value(point) == 0,
            Kind::NonNegative => self.value(point) >= 0,
            Kind::MultipleOf(modulus) => self.value(point) % modulus == 0,
        }
    }
}

fn random_constraints(source: &mut fastrand::Rng) -> Vec<Constraint> {
    let mut constraints = (0..source.u32(1..=3)).map(|_| Constraint::random(source)).collect_vec();
    if source.bool() {
        constraints.push(constraints[0].opposite(source.i64(0..=3)));
    }
    constraints
}

fn all_hold(constraints: &[Constraint], point: Coordinates) -> bool {
    constraints.iter().all(|constraint| constraint.holds(point))
}

fn walls(axis: usize) -> [Constraint; 2] {
    let factors = [0, 1, 2].map(|other| i64::from(other == axis));
    let low = Constraint { kind: Kind::NonNegative, factors, constant: BOX };
    [low, low.opposite(2 * BOX)]
}

fn cube(radius: i64) -> impl Iterator<Item = Coordinates> {
    iproduct!(-radius..=radius, -radius..=radius, -radius..=radius).map(Coordinates::from)
}

struct Magnifier {
    origin: [Integer; 3],
    scale: Integer,
}

/// Around the ends of a word, and far beyond.
fn large_numbers() -> Vec<BigInt> {
    let powers = [31, 32, 62, 63, 64, 130].map(|exponent| BigInt::from(1) << exponent);
    iproduct!(powers, -1..=1, [1, -1]).map(|(power, offset, sign)| (power + offset) * sign).collect()
}

fn integer(number: &BigInt) -> Integer {
    number.to_string().parse().unwrap()
}

impl Magnifier {
    fn random(source: &mut fastrand::Rng) -> Magnifier {
        let numbers = large_numbers();
        let (is_moved, is_scaled) = (source.u32(..3) == 0, source.u32(..4) == 0);
        let mut large = || integer(&numbers[source.usize(..numbers.len())]);
        Magnifier {
            origin: [(); 3].map(|()| if is_moved { large() } else { Integer::ZERO }),
            scale: if is_scaled { large().abs() } else { Integer::ONE },
        }
    }

    fn sum(&self, constraint: &Constraint) -> Sum {
        (0..3).fold(constraint.constant.into(), |sum: Sum, axis| {
            let moved = &Sum::from(Variable(axis as u32)) - &self.origin[axis].clone().into();
            &sum + &moved.times(&constraint.factors[axis].into())
        })
    }

    fn atom(&self, constraint: &Constraint) -> Atom {
        let sum = self.sum(constraint).times(&self.scale);
        match constraint.kind {
            Kind::Zero => Atom::new(Relation::Zero, sum),
            Kind::NonNegative => Atom::new(Relation::NonNegative, sum.plus(&(&self.scale - &Integer::ONE))),
            Kind::MultipleOf(modulus) => Atom::new(Relation::MultipleOf(&self.scale * &modulus.into()), sum),
        }
    }

    fn piece(&self, constraints: &[Constraint]) -> Piece {
        constraints.iter().map(|constraint| self.atom(constraint)).collect()
    }

    fn contains(&self, piece: &Piece, point: Coordinates) -> bool {
        piece.atoms().iter().all(|atom| {
            let value =
                atom.sum().value(|Variable(axis)| &self.origin[axis as usize] + &point[axis as usize].into());
            match atom.relation() {
                Relation::Zero => value.is_zero(),
                Relation::NonNegative => !value.is_negative(),
                Relation::MultipleOf(modulus) => value.mod_floor(modulus).is_zero(),
            }
        })
    }
}

/// Random constraints, within the box.
struct Case {
    source: fastrand::Rng,
    magnifier: Magnifier,
    constraints: Vec<Constraint>,
    piece: Piece,
    points: Vec<Coordinates>,
    budget: Budget,
    label: String,
}

impl Case {
    fn new(seed: u64) -> Case {
        let mut source = fastrand::Rng::with_seed(seed);
        let mut constraints = random_constraints(&mut source);
        constraints.extend((0..3).flat_map(walls));
        let magnifier = Magnifier::random(&mut source);
        let piece = magnifier.piece(&constraints);
        let points = cube(BOX).filter(|&point| all_hold(&constraints, point)).collect();
        let label = format!("seed {seed}: {piece:?}");
        Case { source, magnifier, constraints, piece, points, budget: ample(), label }
    }
}

/// The test says whether its case was of the kind that must not be rare, nor the only one.
fn for_cases(cases: u64, mut test: impl FnMut(Case) -> bool) {
    let (all, telling) = (seeds(cases).count(), seeds(cases).filter(|&seed| test(Case::new(seed))).count());
    assert!((all / 20..all - all / 20).contains(&telling), "{telling} of {all}");
}

#[test]
fn integers_compute_as_large_ones_do() {
    let numbers = large_numbers().into_iter().chain((-3..=3).map(BigInt::from)).collect_vec();
    for (left, right) in iproduct!(&numbers, &numbers) {
        let (own, other) = (&integer(left), &integer(right));
        assert_eq!(own + other, integer(&(left + right)));
        assert_eq!(own - other, integer(&(left - right)));
        assert_eq!(own * other, integer(&(left * right)));
        assert_eq!(-own, integer(&-left));
        assert_eq!(own.gcd(other), integer(&left.gcd(right)));
        assert_eq!(own.cmp(other), left.cmp(right));
        if !other.is_zero() {
            assert_eq!(own.div_floor(other), integer(&left.div_floor(right)));
            assert_eq!(own.mod_floor(other), integer(&left.mod_floor(right)));
        }
    }
}

#[test]
fn a_piece_is_empty_or_has_a_sample() {
    for_cases(1000, |Case { piece, points, magnifier, budget, label, .. }| {
        assert_eq!(piece.is_empty(&budget).unwrap(), points.is_empty(), "{label}");
        let sample = piece.sample(&budget).unwrap().map(|point| {
            [0, 1, 2]
                .map(|axis| (&point.get(Variable(axis)) - &magnifier.origin[axis as usize]).to_i64().unwrap())
        });
        assert!(sample.map_or(points.is_empty(), |point| points.contains(&point)), "{sample:?}, {label}");
        points.is_empty()
    });
}

#[test]
fn a_projection_has_the_points_that_can_be_completed() {
    for_cases(600, |Case { mut source, piece, points, magnifier, budget, label, .. }| {
        let kept = source.u32(1..7);
        let is_kept = |Variable(axis)| kept >> axis & 1 == 1;
        let flat = |point: Coordinates| [0, 1, 2].map(|axis| point[axis] * i64::from(kept >> axis & 1));
        let parts = piece.projected(is_kept, &budget).unwrap();
        assert!(parts.iter().flat_map(Piece::variables).all(is_kept), "{label}");
        let expected = points.into_iter().map(flat).collect_vec();
        for point in cube(BOX + 1).filter(|&point| flat(point) == point) {
            let is_found = parts.iter().any(|part| magnifier.contains(part, point));
            assert_eq!(is_found, expected.contains(&point), "{point:?} in {parts:?}, {label}");
        }
        parts.len() > 1
    });
}

#[test]
fn a_variable_with_no_box_is_projected_too() {
    for_cases(400, |Case { mut source, magnifier, budget, .. }| {
        let constraints = random_constraints(&mut source);
        let parts = magnifier.piece(&constraints).projected(|Variable(axis)| axis != 1, &budget).unwrap();
        for (x, z) in iproduct!(-BOX..=BOX, -BOX..=BOX) {
            let is_found = parts.iter().any(|part| magnifier.contains(part, [x, 0, z]));
            let expected = (-FAR..=FAR).any(|y| all_hold(&constraints, [x, y, z]));
            assert_eq!(is_found, expected, "{x}, {z} in {parts:?}, of {constraints:?}");
        }
        parts.len() > 1
    });
}

#[test]
fn a_piece_with_no_box_has_a_sample_unless_it_is_empty() {
    for_cases(600, |Case { mut source, magnifier, budget, .. }| {
        let constraints = [random_constraints(&mut source), random_constraints(&mut source)].concat();
        let piece = magnifier.piece(&constraints);
        let sample = piece.sample(&budget).unwrap();
        assert_eq!(sample.is_none(), piece.is_empty(&budget).unwrap(), "{constraints:?}");
        match &sample {
            Some(point) => {
                let rest = piece.substituted(|variable| point.get(variable).into());
                assert_eq!(rest.atoms(), [], "{point:?}, of {constraints:?}");
            }
            None => assert!(!cube(6).any(|point| all_hold(&constraints, point)), "{constraints:?}"),
        }
        sample.is_none()
    });
}

#[test]
fn a_difference_has_each_point_that_is_left_once() {
    for_cases(300, |Case { mut source, piece, mut points, magnifier, budget, label, .. }| {
        let mut region = Region::of(piece, &budget).unwrap();
        for _ in 0..2 {
            let (other, before) = (random_constraints(&mut source), points.len());
            points.retain(|&point| !all_hold(&other, point));
            let has_shrunk = region.subtract(&magnifier.piece(&other), &budget).unwrap();
            assert_eq!(has_shrunk, points.len() < before, "{other:?}, {label}");
        }
        assert_eq!(region.is_empty(), points.is_empty(), "{label}");
        for point in cube(BOX).chain([[BOX + 1, 0, 0], [0, -BOX - 1, 0]]) {
            let holders = region.pieces().iter().filter(|part| magnifier.contains(part, point));
            assert_eq!(holders.count(), usize::from(points.contains(&point)), "{point:?}, {label}");
        }
        region.pieces().len() > 1
    });
}

#[test]
fn a_piece_implies_what_holds_at_all_its_points() {
    for_cases(800, |Case { mut source, piece, points, magnifier, budget, label, .. }| {
        let mut claim = Constraint::random(&mut source);
        // Most claims would be far from true.
        claim.constant -=
            points.iter().map(|&point| claim.value(point)).min().unwrap_or(0) + source.i64(0..=1);
        let expected = points.iter().all(|&point| claim.holds(point));
        assert_eq!(piece.implies(&magnifier.atom(&claim), &budget).unwrap(), expected, "{claim:?}, {label}");
        expected && !points.is_empty()
    });
}

#[test]
fn a_reduced_piece_has_the_same_points_and_no_needless_atom() {
    for_cases(200, |Case { constraints, points, magnifier, budget, label, .. }| {
        let (own, known) = constraints.split_at(constraints.len() - 6);
        let reduced = magnifier.piece(own).reduced(&magnifier.piece(known), &budget).unwrap();
        let inside =
            |piece: &Piece| cube(BOX).filter(|&point| magnifier.contains(piece, point)).collect_vec();
        assert_eq!(inside(&reduced), points, "{label}");
        for needed in reduced.atoms() {
            let others =
                reduced.atoms().iter().filter(|&other| !std::ptr::eq(other, needed)).cloned().collect();
            assert_ne!(inside(&others), points, "{needed:?}, {label}");
        }
        reduced.atoms().len() < own.len()
    });
}

#[test]
fn a_sum_is_never_below_its_lower_bound() {
    for_cases(500, |Case { mut source, piece, points, magnifier, budget, label, .. }| {
        let form = Constraint::random(&mut source);
        let least = points.iter().map(|&point| Integer::from(form.value(point))).min();
        let bound = piece.lower_bound(&magnifier.sum(&form), &budget).unwrap();
        assert!(bound.is_some() == least.is_some() && bound <= least, "{bound:?} for {form:?}, {label}");
        least.is_some() && bound == least
    });
}

#[test]
fn a_sum_that_falls_without_end_has_no_lower_bound() {
    let [x, y] = [0, 1].map(|number| Sum::from(Variable(number)));
    let piece = Piece::from_iter([Atom::at_most(&x, &y), Atom::at_most(&2.into(), &y)]);
    let bounds = [&x, &y, &(&y - &x), &(&x - &y)].map(|sum| piece.lower_bound(sum, &ample()).unwrap());
    assert_eq!(bounds, [None, Some(2.into()), Some(0.into()), None]);
}

/// Neighbouring Fibonacci numbers of some 600 digits, on which Euclid's algorithm takes 3,000 rounds.
fn slow_pair() -> (Integer, Integer) {
    (0..3_000).fold((Integer::ONE, Integer::ONE), |(low, high), _| (high.clone(), &low + &high))
}

#[test]
fn euclid_on_large_coefficients_is_charged_round_by_round() {
    let (low, high) = slow_pair();
    let sum = Sum::of_multiples([(Variable(0), low.clone()), (Variable(1), high.clone())]);
    let equation = Piece::from_iter([Atom::equal(&sum, &1.into())]);
    assert!(equation.is_empty(&ample().with_step_limit(20_000)).is_err());
    let point = equation.sample(&ample()).unwrap().unwrap();
    assert_eq!(point.value(&sum), Integer::ONE);

    let multiple = Sum::from(Variable(0)).times(&low).plus(&Integer::ONE);
    let stride = Piece::from_iter([Atom::new(Relation::MultipleOf(high), multiple)]);
    let (projecting, sampling) = (ample(), ample());
    stride.clone().projected(|_| true, &projecting).unwrap();
    stride.sample(&sampling).unwrap();
    assert!(sampling.steps() > projecting.steps() + 50_000);
}

#[test]
fn an_equation_is_charged_by_its_length() {
    let sum = Sum::of_multiples((0..5_000).map(|number| (Variable(number), Integer::ONE)));
    let equation = Piece::from_iter([Atom::equal(&sum, &1.into())]);
    assert!(equation.is_empty(&ample().with_step_limit(4_000)).is_err());
    assert_eq!(equation.is_empty(&ample().with_step_limit(40_000)), Ok(false));
}
