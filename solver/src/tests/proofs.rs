//! The methods that look for a proof, each alone: on claims with known verdicts, and against brute force.

use super::oracle::{Family, Seen, compare, judge, run};
use super::read::{self, LS, SEG};
use super::seeds;
use super::tally::Tally;
use crate::api::*;
use crate::decide::Method;

const METHODS: [Method; 4] = [Method::Congruence, Method::ProofSearch, Method::Guesses, Method::AsGuarded];
const STEPS: u64 = 150_000;

/// Brute force is exact on wands over these. `maybe` and `anywhere` are not precise.
const FINITE: &str = "
    maybe(x, y) <= emp;
    maybe(x, y) <= x -> y;
    short(x, y) <= x = y;
    short(x, y) <= x -> y * x != y;
    anywhere(x, y) <= exists z. z -> y * z != x;";

/// `loose` is not established, and `lost` is not connected.
const WILD: &str = "
    loose(x, y) <= exists z. x -> z * z != y;
    loose(x, y) <= exists z. x -> z * loose(z, y);
    lost(x, y) <= x -> y;
    lost(x, y) <= exists z. z -> x * lost(x, y);";

/// Each is valid, or would be for precise predicates. Capitals are formulas, and `x`, `u` and `v` are terms.
const LAWS: &[&str] = &[
    "A * (A -* B) |= B",
    "A * C * (A -* B) |= C * B",
    "A * C |= A * (B -* B * C)",
    "A * (A * C -* B) |= C -* B",
    "(A -* B) * (B -* C) |= A -* C",
    "A * C * (A * C -* B) |= A * (A -* B)",
    r"(A \/ C) -* B |= A -* (B \/ C)",
    r"A -o B |= (A \/ C) -o (B * true)",
    "A -o (A * B) |= B",
    "x -> u -o (x -> v * B) |= u = v * B",
    "x -> u * (x -> v -* x -> v * B) |= x -> u * B",
    r"(A * B) /\ (A * C) |= A * (B /\ C)",
    r"(x -> u * B) /\ (x -> v * ~C) |= x -> v * (B /\ ~C)",
    r"A * ((A -* B) /\ C) |= B \/ ~(u = v * true)",
    r"~(A \/ B) * C |= C * ~A",
    "A * B * true |= A * true",
    "A * (B -* C) |= exists e. A * (e = u * true)",
    "(exists e. x -> e * (e -> u -* A)) |= exists e, f. x -> e * (e -> f -* A)",
    r"(A * B) /\ (C * true) |= (C * B * true) \/ (C * A * true) \/ (u = v * true)",
    r"A /\ (x -> u * true) |= x -> u * B * true",
    r"A /\ (x -> u * v -> u * true) |= B",
    "A * B |= ~(C * true)",
    r"A * x != u |= (exists e. e -> u * true) \/ emp",
];

fn has_witness(method: Method, problem: &Problem, steps: u64) -> Option<bool> {
    run(method, problem, steps)?.has_witness()
}

/// An instance of a law, in which a formula or a term now and then differs from its other occurrences.
fn nearly_valid(seed: u64, rules: &str, predicates: &[&str]) -> (String, Problem) {
    let mut source = fastrand::Rng::with_seed(seed);
    let term = |source: &mut fastrand::Rng| ["a", "a", "b", "b", "nil"][source.usize(..5)].to_owned();
    let formula = |source: &mut fastrand::Rng| {
        let (root, end) = (["a", "b"][source.usize(..2)], term(source));
        let call = format!("{}({root}, {end})", predicates[source.usize(..predicates.len())]);
        match source.u32(..10) {
            0 | 1 => format!("{root} -> {end}"),
            2 => format!("({call} * {root} != {})", term(source)),
            3 => format!("({root} = {end})"),
            _ => call,
        }
    };
    let draw = |hole: &str, source: &mut fastrand::Rng| match hole {
        "A" | "B" | "C" => Some(formula(source)),
        "x" | "u" | "v" => Some(term(source)),
        _ => None,
    };
    let (mut chosen, mut claim) = (std::collections::HashMap::new(), String::new());
    for piece in LAWS[seed as usize % LAWS.len()].split_inclusive(|letter: char| !letter.is_alphabetic()) {
        let word = piece.trim_end_matches(|letter: char| !letter.is_alphabetic());
        match draw(word, &mut source) {
            Some(new) if source.u32(..8) == 0 => claim += &new,
            Some(new) => claim += chosen.entry(word).or_insert(new).as_str(),
            None => claim += word,
        }
        claim += &piece[word.len()..];
    }
    let problem = read::stated_problem(rules, &claim);
    (claim, problem)
}

fn on_laws(method: Method, rules: &str, predicates: &[&str]) -> Tally {
    let mut tally = Tally::default();
    for seed in seeds(6 * LAWS.len() as u64) {
        tally.next_problem();
        let (claim, problem) = nearly_valid(seed, rules, predicates);
        match judge(&problem, &|problem| run(method, problem, STEPS)) {
            Ok(sightings) => sightings.into_iter().for_each(|seen| tally.note(seen)),
            Err(fault) => panic!("{method:?} on {claim}: {fault}"),
        }
    }
    tally
}

/// `floors` are percentages of the problems.
fn assert_sound(method: Method, answer: Seen, floors: [u64; 4]) {
    let subject = |problem: &Problem| run(method, problem, STEPS);
    let tallies = [
        on_laws(method, FINITE, &["maybe", "short", "anywhere"]),
        on_laws(method, &format!("{LS} {SEG} {WILD}"), &["ls", "ls", "seg", "loose", "lost"]),
        compare(Family::Wands, 100, &subject),
        compare(Family::Quantifiers, 100, &subject),
    ];
    for (tally, floor) in tallies.iter().zip(floors) {
        tally.assert_floors(&[(answer, floor), (Seen::Confirmed, floor / 2)]);
    }
}

#[test]
fn congruence_agrees_with_brute_force() {
    assert_sound(Method::Congruence, Seen::NoModel, [35, 35, 15, 25]);
}

#[test]
fn proof_search_agrees_with_brute_force() {
    assert_sound(Method::ProofSearch, Seen::NoModel, [60, 60, 35, 35]);
}

#[test]
fn guesses_agree_with_brute_force() {
    assert_sound(Method::Guesses, Seen::Model, [10, 6, 10, 5]);
}

#[test]
fn a_predicate_for_true_agrees_with_brute_force() {
    assert_sound(Method::AsGuarded, Seen::Decided, [35, 35, 25, 25]);
}

#[test]
fn claims_are_decided_and_no_method_contradicts_them() {
    let mut undecided = Vec::new();
    for check in read::stated_checks(include_str!("proofs/claims.sid")) {
        for method in METHODS {
            let found = has_witness(method, &check.problem, STEPS / 5);
            assert_ne!(found, Some(!check.claims_model), "{method:?} on {}", check.text);
        }
        let budget = super::build::ample();
        let verdict = budget.attempt(3_000_000, || match decide(&check.problem, &Uncached, &budget) {
            Err(Error::Interrupted(interrupted)) => Err(interrupted),
            other => Ok(other.unwrap()),
        });
        if verdict.unwrap().and_then(|verdict| verdict.has_witness()) != Some(check.claims_model) {
            undecided.push(check.text);
        }
    }
    assert_eq!(undecided, [""; 0]);
}

#[test]
fn large_sides_that_differ_little_are_compared_in_linear_steps() {
    fn tree(node: u32, depth: u32, extra: &dyn Fn(u32) -> String) -> String {
        if depth == 0 {
            return format!("n{node} = nil");
        }
        let [left, right] = [2 * node, 2 * node + 1];
        let [below_left, below_right] = [left, right].map(|child| tree(child, depth - 1, extra));
        let cell = format!("n{node} -> (n{left}, n{right})");
        format!(r"(n{node} = nil \/ {cell} * {below_left} * {below_right}{})", extra(node))
    }
    let strict = tree(1, 8, &|node| format!(" * n{node} != end"));
    let plain = tree(1, 8, &|_| String::new());
    let proves =
        |claim: String| has_witness(Method::Congruence, &read::stated_problem("", &claim), 1_000_000);
    assert_eq!(proves(format!("{strict} |= {plain}")), Some(false));
    let facts: String = (1..512).map(|node| format!(" * n{node} != other")).collect();
    assert_eq!(proves(format!("{strict}{facts} |= {plain}")), Some(false));
    assert_eq!(proves(format!("{plain} -* emp |= {strict} -* emp")), Some(false));
    assert_eq!(proves(format!("{plain} |= {strict}")), None);
}
