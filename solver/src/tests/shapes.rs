//! The method for shapes, alone: on claims with known verdicts, and against brute force.

use super::oracle::{Family, Finding, Seen, compare, is_model, run, search};
use super::random::Random;
use super::read::{self, LS, SEG};
use super::tally::Tally;
use super::{print, seeds};
use crate::api::*;
use crate::decide::Method;
use itertools::Itertools;

const STEPS: u64 = 5_000_000;

const TREES: &str = "
    tree(t) <= t = nil;
    tree(t) <= exists l, r. t -> (l, r) * tree(l) * tree(r);
    leaves(t, first, after) <= t -> (nil, nil, after) * t = first;
    leaves(t, first, after) <= exists l, r, m. t -> (l, r, nil) * leaves(l, first, m) * leaves(r, m, after);
    both(h, before, last, after) <= h = after * before = last;
    both(h, before, last, after) <= exists n. h -> (n, before) * both(n, h, last, after) * h != after;";

/// Neither established nor connected.
const WILD: &str = "
    data(x) <= x = nil;
    data(x) <= exists n, d. x -> (n, d) * data(n);
    away(x) <= exists d. x -> d * d != x;
    stub(x) <= exists d. ls(x, d);
    dust() <= emp;
    dust() <= exists c. c -> nil * dust();
    knot(x) <= exists u, v. x -> nil * u -> v * v -> u;";

fn decided(problem: &Problem) -> Option<Verdict> {
    run(Method::Shapes, problem, STEPS)
}

fn assert_claims(claims: &str) {
    for check in read::stated_checks(&format!("{LS} {SEG} {TREES} {WILD} {claims}")) {
        let found = decided(&check.problem);
        assert_eq!(
            found.as_ref().and_then(Verdict::has_witness),
            Some(check.claims_model),
            "{}: {found:?}",
            check.text
        );
    }
}

fn counterexample(claim: &str) -> Model {
    let problem = read::stated_problem(&format!("{LS} {SEG} {TREES} {WILD}"), claim);
    decided(&problem).unwrap().model().unwrap().clone()
}

#[test]
fn lists_and_trees() {
    assert_claims(
        r"check ls(p, q) * ls(q, nil) |= acyclic /\ garbage_free /\ reach(p, nil);
        check ls(p, q) * ls(q, r) |/= acyclic;
        check ls(p, q) * ls(r, s) |/= acyclic;
        check seg(p, q) * seg(q, p) |= ~acyclic /\ reach(q, p);
        check tree(p) * tree(q) |= acyclic;
        check tree(p) * tree(q) /\ reach(p, q) |= q = nil * true;
        check leaves(t, f, nil) |= acyclic /\ garbage_free /\ reach(t, f);
        check leaves(t, f, n) |= reach(f, n);
        check leaves(t, f, n) |/= acyclic;
        check leaves(t, f, nil) |/= reach(f, t);
        check both(h, nil, l, nil) |/= acyclic;
        check both(h, nil, l, nil) |= reach(h, l) /\ reach(l, h);
        check both(h, nil, l, nil) /\ acyclic |= h = l * true;",
    );
}

#[test]
fn a_free_variable_may_lie_inside_a_call() {
    assert_claims(
        r"check seg(p, q) * p != q |/= acyclic;
        check sat ls(p, nil) * q != p * q != nil /\ reach(p, q);
        check ls(p, nil) /\ reach(p, q) /\ reach(p, r) |= reach(q, r) \/ reach(r, q);
        check tree(p) /\ reach(p, q) /\ reach(p, r) |/= reach(q, r) \/ reach(r, q);
        check ls(p, q) /\ reach(p, r) |= reach(r, q);
        check unsat ls(p, nil) * q -> nil /\ reach(p, q);",
    );
}

#[test]
fn a_field_that_dangles_may_hold_any_location() {
    assert_claims(
        r"check data(p) |/= acyclic;
        check data(p) |= garbage_free /\ reach(p, nil);
        check away(p) |= acyclic;
        check away(p) * away(q) |/= acyclic;
        check stub(p) * ls(q, nil) |= acyclic;
        check sat away(p) * q -> nil /\ reach(p, q);
        check unsat data(p) * q -> p /\ reach(p, q) /\ acyclic;
        check ls(p, q) * data(q) /\ reach(p, r) |= reach(q, r) \/ reach(r, q);
        check data(p) /\ reach(p, q) /\ reach(p, r) |/= reach(q, r) \/ reach(r, q);
        check dust() |= acyclic;
        check dust() |/= garbage_free;
        check unsat knot(p) /\ (acyclic \/ garbage_free);
        check sat knot(p) * away(q) /\ garbage_free;
        check unsat knot(p) * knot(r) * away(q) /\ garbage_free;",
    );
}

#[test]
fn true_allows_any_further_cells() {
    assert_claims(
        r"check reach(p, q) /\ reach(q, r) |= reach(p, r);
        check reach(p, q) /\ reach(p, r) |/= reach(q, r) \/ reach(r, q);
        check acyclic /\ reach(p, q) /\ reach(q, p) |= p = q * true;
        check reach(nil, p) |= p = nil * true;
        check acyclic |/= garbage_free;
        check garbage_free |= emp;
        check sat garbage_free /\ ~acyclic /\ ~reach(p, nil);
        check ls(p, q) * true |= reach(p, q);
        check ls(p, nil) * true |/= acyclic;
        check sat knot(p) * knot(q) * r -> s * true /\ garbage_free;
        check unsat knot(p) * true /\ garbage_free;",
    );
}

#[test]
fn guards_may_have_disjunctions_and_quantifiers() {
    assert_claims(
        r"check ls(p, nil) \/ tree(p) |= acyclic;
        check (ls(p, q) \/ p -> (q, q)) * (q = nil \/ q -> nil) |= acyclic /\ reach(p, nil);
        check exists m. ls(p, m) * ls(m, nil) |= garbage_free;
        check exists m. m -> p |/= garbage_free;
        check p -> _ |/= acyclic;
        check exists m. (ls(p, nil) /\ reach(p, m) /\ reach(m, q)) |= reach(p, q);
        check (seg(p, q) /\ reach(q, p)) * p != q |= ~acyclic;",
    );
}

#[test]
fn what_has_no_shape_goes_to_the_other_methods() {
    assert_claims(
        r"check ls(p, q) * ls(q, nil) |= ls(p, nil) /\ acyclic;
        check ls(p, nil) |/= seg(p, nil) /\ acyclic;
        check seg(p, q) * q -> r |/= seg(p, r) /\ acyclic;
        check seg(p, nil) /\ acyclic |= ls(p, nil);
        check seg(p, nil) |= tree(p) \/ acyclic;",
    );
}

#[test]
fn acyclic_stands_in_for_the_disequalities_that_only_rule_out_cycles() {
    assert_claims(
        r"check ls(p, q) * ls(q, r) /\ acyclic |= ls(p, r);
        check seg(p, q) |= ls(p, q) \/ ~acyclic;",
    );
    let rules = format!("{LS} {SEG} apart(x, y, z) <= x -> y * x != y * y != z;");
    for claim in [r"seg(p, q) /\ garbage_free |= ls(p, q)", r"p -> q /\ acyclic |= apart(p, q, r)"] {
        assert_ne!(decided(&read::stated_problem(&rules, claim)), Some(Verdict::Valid), "{claim}");
    }
}

#[test]
fn long_chains_are_not_multiplied_out() {
    let chain = (0..100).map(|link| format!("ls(v{link}, v{})", link + 1)).join(" * ");
    assert_claims(&format!(
        r"check {chain} * v100 = nil |= acyclic /\ garbage_free /\ reach(v0, v100); check {chain} |/= acyclic;"
    ));
}

#[test]
fn counterexamples_are_small() {
    assert_eq!(counterexample("leaves(t, f, n) |= acyclic").heap.len(), 1);
    assert_eq!(counterexample("both(h, nil, l, nil) |= acyclic").heap.len(), 2);
    assert_eq!(
        counterexample(r"tree(p) /\ reach(p, q) /\ reach(p, r) |= reach(q, r) \/ reach(r, q)").heap.len(),
        3
    );
}

#[test]
fn a_huge_model_is_given_by_its_aliasing() {
    let doubling =
        (0..20).map(|n| format!("d{}(x, y) <= exists z. d{n}(x, z) * d{n}(z, y);", n + 1)).join(" ");
    let problem =
        read::stated_problem(&format!("d0(x, y) <= x -> y; {doubling}"), "d20(a, b) * c = a |= reach(b, a)");
    let classes = vec![vec![Term::variable(0), Term::variable(2)], vec![Term::variable(1)], vec![Term::Nil]];
    assert_eq!(decided(&problem), Some(Verdict::Invalid(Witness::Huge(Aliasing::new(classes)))));
}

#[test]
fn it_agrees_with_brute_force() {
    let tally = compare(Family::Shapes, 300, &|problem| run(Method::Shapes, problem, 1_000_000));
    tally.assert_floors(&[
        (Seen::Decided, 95),
        (Seen::Model, 30),
        (Seen::NoModel, 20),
        (Seen::Confirmed, 85),
    ]);
}

#[test]
fn entailments_between_acyclic_heaps_agree_with_brute_force() {
    let problem = |seed| {
        let mut problem = Problem::from(&Random::new(seed).with_lists().entailment(2));
        let Goal::Entailment(left, _) = &mut problem.goal else { panic!("seed {seed}") };
        *left = Formula::And(vec![left.clone(), Formula::Acyclic]);
        problem
    };
    compared(seeds(100).map(problem)).assert_floors(&[
        (Seen::Decided, 30),
        (Seen::NoModel, 15),
        (Seen::Confirmed, 20),
    ]);
}

/// Rules that leave many fields dangling, and a goal that both wants and forbids chains.
fn problem_with_dangling_fields(seed: u64) -> Problem {
    let mut source = fastrand::Rng::with_seed(seed);
    let mut pick = |choices: &[&str]| choices[source.usize(..choices.len())].to_owned();
    let mut rules = String::new();
    for name in ["p", "q"] {
        let last = pick(&["x = y", "x = nil", "x -> y", "x -> d", "x -> (y, d)", "x -> d * d != x", "emp"]);
        let cell =
            pick(&["x -> n", "x -> (n, d)", "x -> (n, y)", "x -> d", "n -> x", "n -> d", "x -> (n, x)"]);
        let call = pick(&["p(n, y)", "q(n, y)", "p(n, d)", "q(n, x)", "p(x, y)", "n -> y"]);
        let pure = pick(&["emp", "emp", "x != y", "d != x", "d != y", "d != n", "d != x * d != y"]);
        rules += &format!(
            "{name}(x, y) <= exists d. {last}; {name}(x, y) <= exists n, d. {cell} * {call} * {pure};"
        );
    }
    let first = pick(&["p(a, b)", "p(a, nil)", "p(a, a)", "exists e. p(a, e)"]);
    let second = pick(&["emp", "emp", "q(b, c)", "q(c, nil)", "c -> a", "b -> _", "true", "b != c"]);
    let facts = [
        "acyclic",
        "garbage_free",
        "reach(a, b)",
        "reach(a, c)",
        "reach(b, c)",
        "reach(c, b)",
        "reach(c, a)",
    ];
    let tests = (0..3).map(|_| pick(&["", "~"]) + &pick(&facts)).join(r" /\ ");
    read::stated_problem(&rules, &format!(r"sat (({first}) * {second}) /\ {tests}"))
}

#[test]
fn it_agrees_with_brute_force_where_fields_dangle() {
    let floors = [(Seen::Decided, 95), (Seen::Model, 25), (Seen::NoModel, 25), (Seen::Confirmed, 60)];
    compared(seeds(200).map(problem_with_dangling_fields)).assert_floors(&floors);
}

fn compared(problems: impl Iterator<Item = Problem>) -> Tally {
    let mut tally = Tally::default();
    for problem in problems {
        tally.next_problem();
        let text = print::stated(&problem);
        let (answer, is_confirmed) = match run(Method::Shapes, &problem, 1_000_000) {
            None => continue,
            Some(Verdict::Satisfiable(Witness::Model(model)) | Verdict::Invalid(Witness::Model(model))) => {
                assert_ne!(is_model(&problem, &model), Some(false), "{model:?} of {text}");
                (Seen::Model, is_model(&problem, &model).is_some())
            }
            Some(Verdict::Unsatisfiable | Verdict::Valid) => match search(&problem) {
                Finding::Model(model) => panic!("it misses {model:?} of {text}"),
                finding => (Seen::NoModel, finding != Finding::GaveUp),
            },
            Some(other) => panic!("{other:?} of {text}"),
        };
        [Seen::Decided, answer]
            .into_iter()
            .chain(is_confirmed.then_some(Seen::Confirmed))
            .for_each(|seen| tally.note(seen));
    }
    tally
}
