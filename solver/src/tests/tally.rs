//! Counts what a property test got to see, since it would also pass if everything gave up.

use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Seen<'a> {
    /// The promise of an answer speaks of the problem.
    Promised,
    Model,
    NoModel,
    /// The solver as a whole answered, or the one method under test.
    Decided,
    /// Brute force did not give up on the solver's model, or on going through all small states.
    Confirmed,
    /// It also knew that no larger heap could change its answer.
    ConfirmedExactly,
    /// There was an answer, and brute force gave up on it.
    Unconfirmed,
    /// The strategy of this name, alone, showed that a task has no model.
    ProofBy(&'a str),
    /// It found a model, on which brute force did not give up.
    ModelBy(&'a str),
}

/// For each thing seen, the problems in which it was.
#[derive(Default)]
pub struct Tally {
    problems: u64,
    sightings: BTreeMap<String, Vec<u64>>,
}

impl Tally {
    pub fn next_problem(&mut self) {
        self.problems += 1;
    }

    pub fn note(&mut self, seen: Seen) {
        let problems = self.sightings.entry(format!("{seen:?}")).or_default();
        if problems.last() != Some(&self.problems) {
            problems.push(self.problems);
        }
    }

    pub fn count(&self, seen: Seen) -> u64 {
        self.sightings.get(&format!("{seen:?}")).map_or(0, |problems| problems.len() as u64)
    }

    /// Each floor is a percentage of the problems.
    pub fn assert_floors(&self, floors: &[(Seen, u64)]) {
        let percent = |problems: &Vec<u64>| 100 * problems.len() as u64 / self.problems;
        let all: Vec<String> =
            self.sightings.iter().map(|(seen, at)| format!("{seen} {}%", percent(at))).collect();
        println!("of {} problems: {}", self.problems, all.join(", "));
        let missed: Vec<_> =
            floors.iter().filter(|&&(seen, floor)| 100 * self.count(seen) < floor * self.problems).collect();
        assert!(missed.is_empty(), "below these floors: {missed:?}");
    }
}

#[test]
#[should_panic(expected = "below these floors: [(ProofBy(\"idle\"), 1)]")]
fn a_strategy_that_always_gives_up_is_below_its_floor() {
    let mut tally = Tally::default();
    tally.next_problem();
    tally.note(Seen::ProofBy("busy"));
    tally.assert_floors(&[(Seen::ProofBy("busy"), 100), (Seen::ProofBy("idle"), 1)]);
}
