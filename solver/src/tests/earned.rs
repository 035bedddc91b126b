//! Each method, strategy and phase earns its place: some check is lost without it, or takes ten times the steps.
//!
//! A new one needs a test here.

use super::{build::ample, read};
use crate::api::*;
use crate::decide::{Decision, Question};
use crate::logic::erasure::erased_predicates;
use crate::summaries::types::TypesInUse;

const LOCATIONS: &str = include_str!("earned/locations.sid");
const INTEGERS: &str = include_str!("earned/integers.sid");
const EQUAL_KEYS: &str = "same(x, v: int) <= x = nil; same(x, v: int) <= exists z. x -> (z, v) * same(z, v);";
/// A list and a tree that can share their cells.
const OVERLAY: &str = "queued(x) <= x = nil; queued(x) <= exists n. x -> (n, _, _) * queued(n);
    indexed(x) <= x = nil; indexed(x) <= exists l, r. x -> (_, l, r) * indexed(l) * indexed(r);";

/// More than any check here needs.
const MOST_STEPS: u64 = 100_000_000;

/// `None` if the problem is undecided within so many steps.
fn decision(problem: &Problem, steps: u64, budget: &Budget) -> Option<Decision> {
    let (erased, requests) = (&erased_predicates(&problem.predicates), &TypesInUse::new(&Uncached));
    let decision = budget.attempt(steps, || Question { problem, erased, requests, budget }.decision());
    decision.unwrap().filter(|decision| decision.verdict.has_witness().is_some())
}

/// Without the entrant, the claim is undecided in so many times the steps.
fn assert_needs(entrant: &str, times: u64, rules: &str, claim: &str) {
    let read::Check { problem, claims_model, .. } =
        read::stated_checks(&format!("{rules}\ncheck {claim};")).remove(0);
    problem.validate().unwrap();
    let budget = ample();
    let Decision { verdict, answered_by } = decision(&problem, MOST_STEPS, &budget).expect(claim);
    assert_eq!(verdict.has_witness(), Some(claims_model), "{claim}");
    assert!(answered_by.iter().any(|name| name == entrant), "{answered_by:?} answered {claim}");
    let without = decision(&problem, times * budget.spent(), &ample().switching_off(entrant));
    assert_eq!(without.map(|it| it.answered_by), None, "{claim} does not need {entrant}");
}

/// A test of each name, that the claim needs the entrant.
macro_rules! needs {
    ($($test:ident: $entrant:literal, $rules:ident, $claim:literal;)*) => {
        $(#[test]
        fn $test() {
            assert_needs($entrant, 10, $rules, $claim);
        })*
    };
}

// The methods.
needs! {
    guarded: "Guarded", LOCATIONS, "back(a, b) |= chain(a, b)";
    states: "States", LOCATIONS, "~emp * ~emp |/= a -> b * true";
    shapes: "Shapes", LOCATIONS, "chain(a, nil) |= acyclic";
    congruence: "Congruence", LOCATIONS,
        "(odd(a, b) -* tree(c)) * ~path(a, c) |= ~path(a, c) * (odd(a, b) -* tree(c))";
    proof_search: "ProofSearch", LOCATIONS, "hole(a, b) * (tree(b) -* tree(c)) * tree(b) |= hole(a, b) * tree(c)";
    as_guarded: "AsGuarded", LOCATIONS, r"tree(a) * tree(b) |/= (low(a) * true) \/ (low(b) * true)";
    guesses: "Guesses", LOCATIONS, "sat a -> (b, c) * tree(b) * (tree(a) -* tree(d))";
    induction: "Induction", INTEGERS, "len(a, b, m) * len(b, c, n) |= len(a, c, m + n)";
    same_sides: "SameSides", INTEGERS, "len(a, b, n) -* total(a, b, n) |= len(a, b, n) -* total(a, b, n)";
    forgetting: "Forgetting", INTEGERS, "len(a, nil, n) |= acyclic";
    as_locations: "AsLocations", EQUAL_KEYS, "same(a, v) * v != w |= ~(b -> (c, w) * true)";
}

// The strategies of the guarded search.
needs! {
    identity: "Identity", LOCATIONS, "path(a, b) * tree(c) |= tree(c) * path(a, b)";
    bases: "Bases", LOCATIONS, "unsat chain(a, b) * odd(a, c)";
    small_models: "SmallModels", LOCATIONS, "looser(a, b) |/= loose(a, b)";
    simulation: "Simulation", LOCATIONS, "tighter(a, b) |= loose(a, b)";
    call_by_call: "CallByCall", LOCATIONS,
        "fore(a, nil, b, c) * fore(c, b, d, e) * fore(e, d, f, g) * fore(g, f, h, i) * fore(i, h, j, nil)
        |= exists k, l, m, n, o, p, q, r, s, t.
        hind(k, nil, l, m) * hind(m, l, n, o) * hind(o, n, p, q) * hind(q, p, r, s) * hind(s, r, t, nil)";
    regions: "Regions", LOCATIONS,
        "path(a, b) * path(b, c) * c -> d * path(d, e) * path(e, f) * f -> g * path(g, h) * path(h, i) * i -> j
        * path(j, k) * path(k, l) * l -> m * path(m, n) * path(n, o) * o -> p * path(p, q) * path(q, r) * r -> a
        |= path(a, c) * c -> d * path(d, f) * f -> g * path(g, i) * i -> j
        * path(j, l) * l -> m * path(m, o) * o -> p * path(p, r) * r -> a";
    fold_left: "FoldLeft", LOCATIONS,
        "path(a, b) * path(b, c) * path(c, d) * path(d, e) * path(e, f) * path(f, g) * path(g, h) * path(h, i)
        * path(i, j) * path(j, k) * path(k, l) * path(l, m) * path(m, n) * path(n, o) * path(o, p) * path(p, nil)
        |= path(a, nil)";
    types: "Types", LOCATIONS, "back(a, b) |= chain(a, b)";
    weakened: "Weakened", LOCATIONS, r"looser(a, nil) /\ loose(a, b) |= looser(a, b)";
    exact_types: "ExactTypes", LOCATIONS,
        r"chain(a, b) /\ (b -> nil -o odd(a, nil)) |= a -> b \/ (exists c. a -> c * odd(c, b))";
    small_types: "SmallTypes", LOCATIONS,
        r"sat (mixed(a, b, c, d) /\ ~stirred(a, c, b, d) /\ ~(exists u, v. a -> (u, v)))
        * chain(e, f) * odd(f, g) * (odd(g, h) /\ ~g -> h) * (odd(h, i) /\ ~h -> i)";
    positive_tests: "PositiveTests", LOCATIONS, r"unsat hole(a, b) /\ chain(a, e) /\ ~stirred(a, c, b, d)";
    negative_tests: "NegativeTests", OVERLAY,
        r"queued(a) /\ indexed(b) /\ (c -> (_, d, _) * d != nil * true) |= d -> (_, _, _) * true";
    type_sets: "TypeSets", LOCATIONS,
        r"(chain(a, b) /\ ~odd(a, b) \/ chain(b, a) /\ ~odd(b, a)) /\ (~a -> b \/ ~b -> a)
        /\ (~chain(a, a) \/ odd(b, b)) /\ (~chain(b, b) \/ odd(a, a))
        /\ (~odd(a, nil) \/ chain(b, nil)) /\ (~odd(b, nil) \/ chain(a, nil))
        |= (odd(a, b) /\ emp) \/ (exists c. a -> c * odd(c, b)) \/ (exists c. b -> c * odd(c, a))";
}

// The phases of the induction.
needs! {
    proof_with_no_outputs: "Proof(None)", INTEGERS, "span(a, nil, l, h) |= rising(a, nil, l)";
    few_unfoldings: "SmallUnfoldings(40)", INTEGERS, "charged(a, f, s) |/= prices(a, f, s)";
    near_steered_models: "SteeredModels(64)", INTEGERS,
        "run(a, b, 45, l, m) * run(b, c, j, m, g) * run(c, d, k, g, h) |/= run(a, d, j + k, l, h)";
    proof_with_quantified_outputs: "Proof(Quantified)", INTEGERS, "rising(a, nil, l) |= exists h. span(a, nil, l, h)";
    only_huge_models: "OnlyHugeModels", INTEGERS, "sat len(a, nil, 1000000)";
    far_steered_models: "SteeredModels(20000)", INTEGERS, "sat coins(a, 701)";
    unbuilt_model: "UnbuiltModel", INTEGERS, "sat ticks(1000000)";
    unfolded_proof: "UnfoldedProof", INTEGERS, "unsat coins(a, 7)";
    wide_proof: "WideProof", INTEGERS, "unsat colours(a, red, blue, all) * red + blue > all";
    many_unfoldings: "SmallUnfoldings(4000)", INTEGERS, "len(a, nil, n) * n >= 50 |/= total(a, nil, 0)";
}

/// The one entrant for which no check is known that is ten times dearer. The next phase of proof tries all that it
/// does and more, which on sorted segments takes over twice the steps.
#[test]
fn proof_with_outputs_of_heads() {
    let claim =
        r"(run(a, b, i, l, m) * run(b, c, j, m, h)) /\ (d -> (nil, 0) -* true) |= run(a, c, i + j, l, h)";
    assert_needs("Proof(OfHeads)", 2, INTEGERS, claim);
}

#[test]
fn a_verdict_names_its_method_and_then_only_those_that_answered_for_it() {
    let answered_by = |rules, claim| {
        decision(&read::stated_problem(rules, claim), MOST_STEPS, &ample()).unwrap().answered_by
    };
    assert_eq!(
        answered_by(LOCATIONS, r"back(a, b) \/ back(a, c) \/ chain(a, b) |= chain(a, b) \/ chain(a, c)"),
        ["Guarded", "Types", "Identity"]
    );
    assert_eq!(answered_by(INTEGERS, "len(a, nil, n) |= acyclic"), ["Forgetting", "Shapes", "Sketches"]);
    assert_eq!(answered_by(INTEGERS, "unsat coins(a, 7)"), ["Induction", "UnfoldedProof"]);
}
