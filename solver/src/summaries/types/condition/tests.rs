//! Holds `settle` against what conditions mean in concrete states, for every kind of place on either side.

use super::{Condition, Facts, Settled, settle};
use crate::logic::Term;
use crate::logic::constraint::Constraint;
use crate::summaries::types::place::{Place, PlaceKind};
use itertools::{Itertools, iproduct};

const NAMES: [Term; 2] = [Term::variable(0), Term::variable(1)];
/// `nil` is 0, and the two inner locations are 1 and 2. There are enough others for two places to be fresh.
const VALUES: std::ops::Range<u32> = 0..7;
const NUMBERED_PLACES: u32 = 6;

fn inner_places() -> [Place; 2] {
    [0, 1].map(Place::inner)
}

fn places() -> Vec<Place> {
    let names = [Term::Nil, NAMES[0], NAMES[1]].map(Place::name);
    [&names[..], &inner_places(), &[2, 3].map(Place::dangling), &[4, 5].map(Place::placeholder)].concat()
}

fn conditions() -> Vec<Condition> {
    let pairs = || iproduct!(places(), places());
    let equal = pairs().filter(|(left, right)| !left.max(right).is_placeholder());
    (equal.map(|(left, right)| Condition::Equal(left, right)))
        .chain(pairs().map(|(left, right)| Condition::Unequal(left, right)))
        .chain(places().into_iter().map(Condition::Outside))
        .collect()
}

/// Reverses the order of the numbers, and so is its own inverse.
fn renumbered(place: Place) -> Place {
    if place.is_name() { place } else { place.renumbered(NUMBERED_PLACES - 1 - place.number() as u32) }
}

/// Something that a generator may know of the two names.
#[derive(Clone, Copy, Debug)]
enum Known {
    Allocated(Term),
    Unequal(Term, Term),
}

#[derive(Debug)]
struct Case {
    condition: Condition,
    known: Vec<Known>,
    /// The places that no tree mentions.
    hidden: Vec<Place>,
}

fn cases() -> Vec<Case> {
    let [first, second] = NAMES;
    let knowledge = [
        Known::Allocated(first),
        Known::Allocated(second),
        Known::Unequal(first, second),
        Known::Unequal(Term::Nil, second),
    ];
    let of_condition = |condition: Condition| {
        let numbered = condition.places().into_iter().filter(|place| !place.is_name()).unique().collect_vec();
        iproduct!(knowledge.into_iter().powerset(), numbered.into_iter().powerset())
            .map(move |(known, hidden)| Case { condition, known, hidden })
    };
    conditions().into_iter().flat_map(of_condition).collect()
}

/// A value for each place of a case.
#[derive(Clone, Debug)]
struct Valuation(Vec<(Place, u32)>);

impl Valuation {
    fn of(&self, place: Place) -> u32 {
        self.0.iter().rfind(|(other, _)| *other == place).expect("every place has a value").1
    }

    fn extensions(&self, places: &[Place]) -> Vec<Valuation> {
        places.iter().fold(vec![self.clone()], |valuations, &place| {
            let extend =
                |(shorter, value): (&Valuation, u32)| Valuation([&shorter.0[..], &[(place, value)]].concat());
            iproduct!(&valuations, VALUES).map(extend).collect()
        })
    }
}

impl Case {
    fn settled(&self) -> Settled {
        let mut constraint = Constraint::new(NAMES.len() as u32);
        for &known in &self.known {
            assert!(match known {
                Known::Allocated(name) => constraint.allocate(name),
                Known::Unequal(left, right) => constraint.distinguish(left, right),
            });
        }
        let in_trees = |place: Place| (!self.hidden.contains(&place)).then(|| renumbered(place));
        settle(self.condition, &Facts::of(&NAMES, &constraint), in_trees)
    }

    /// The states that agree with what is known, with any values for the placeholders.
    fn states(&self) -> Vec<Valuation> {
        let fixed = Valuation(vec![(Place::NIL, 0), (Place::inner(0), 1), (Place::inner(1), 2)]);
        let places = NAMES.map(Place::name).into_iter().chain(self.condition.places());
        let open = places.filter(|&place| place != Place::NIL && !place.is_inner()).unique().collect_vec();
        let agrees = |state: &Valuation| {
            let value = |name: Term| state.of(Place::name(name));
            let mut taken = vec![0, 1, 2];
            self.known.iter().all(|&known| match known {
                Known::Allocated(name) => {
                    taken.push(value(name));
                    taken.iter().filter(|&&other| other == value(name)).count() == 1
                }
                Known::Unequal(left, right) => value(left) != value(right),
            })
        };
        fixed.extensions(&open).into_iter().filter(agrees).collect()
    }

    fn is_true(&self, condition: Condition, state: &Valuation) -> bool {
        match condition {
            Condition::Equal(left, right) => state.of(left) == state.of(right),
            Condition::Unequal(left, right) => state.of(left) != state.of(right),
            Condition::Outside(place) => (inner_places().into_iter())
                .filter(|inner| *inner != place && (place.is_name() || self.hidden.contains(inner)))
                .all(|inner| state.of(inner) != state.of(place)),
        }
    }

    /// The forest may choose the values of its hidden placeholders.
    fn can_be_met(&self, state: &Valuation) -> bool {
        let free = self.hidden.iter().copied().filter(|place| place.is_placeholder()).collect_vec();
        self.is_true(self.condition, state)
            || state.extensions(&free).iter().any(|chosen| self.is_true(self.condition, chosen))
    }

    fn is_accepted(&self, settled: Settled, state: &Valuation) -> bool {
        match settled {
            Settled::Holds => true,
            Settled::Open(open) => self.is_true(open.map(renumbered), state),
            Settled::Fails | Settled::Lost => false,
        }
    }

    /// No unnamed location has a name or is another one, and no placeholder is bound to a hidden one.
    fn is_most_general(&self, state: &Valuation) -> bool {
        iproduct!(&state.0, &state.0).all(|(&(unnamed, value), &(other, other_value))| {
            let may_be_bound = other.is_placeholder() && !self.hidden.contains(&unnamed);
            !unnamed.is_unnamed() || unnamed == other || value != other_value || may_be_bound
        })
    }
}

#[test]
fn a_settled_condition_never_asks_less() {
    let mut accepted = 0;
    for case in cases() {
        let settled = case.settled();
        for state in case.states().iter().filter(|state| case.is_accepted(settled, state)) {
            assert!(case.can_be_met(state), "{case:?} became {settled:?}, but is false in {state:?}");
            accepted += 1;
        }
    }
    assert!(accepted > 100_000, "only {accepted} states were accepted");
}

#[test]
fn in_a_most_general_state_it_asks_no_more_unless_it_is_lost() {
    let mut met = 0;
    for case in cases().into_iter().filter(|case| case.settled() != Settled::Lost) {
        let settled = case.settled();
        for state in
            case.states().iter().filter(|state| case.is_most_general(state) && case.can_be_met(state))
        {
            assert!(case.is_accepted(settled, state), "{case:?} became {settled:?}, but holds in {state:?}");
            met += 1;
        }
    }
    assert!(met > 100_000, "only {met} states met their condition");
}

#[test]
fn only_dangling_locations_lose_conditions_and_no_hidden_place_is_left() {
    for case in cases() {
        match case.settled() {
            Settled::Lost => {
                assert!(case.condition.places().map(Place::kind).contains(&PlaceKind::Dangling), "{case:?}");
            }
            Settled::Open(open) => {
                assert!(open.places().is_sorted(), "{case:?} became {open:?}");
                assert!(
                    open.places().iter().all(|&place| !case.hidden.contains(&renumbered(place))),
                    "{case:?}"
                );
            }
            Settled::Holds | Settled::Fails => {}
        }
    }
}
