use expect_test::expect;
use sid_analysis::{Code, Settings, Severity};

use crate::*;

fn is_established(text: &str) -> bool {
    let snapshot = solved(text);
    let established = snapshot.predicate("p").unwrap().summary().unwrap().dangling().is_empty();
    assert_eq!(established, !codes(&snapshot, Severity::Warning).contains(&"not-established"));
    established
}

#[test]
fn established_where_allocated_two_calls_down() {
    assert!(is_established(
        "p(x) <= x -> (y, d) * q(y, d); q(y, d) <= y -> z * r(z, d); r(z, d) <= z -> d * d -> nil;"
    ));
}

#[test]
fn not_established_where_only_one_rule_of_the_callee_allocates() {
    assert!(!is_established(
        "p(x) <= x -> (y, d) * q(y, d); q(y, d) <= y -> d * d -> nil; q(y, d) <= y -> nil;"
    ));
}

#[test]
fn established_where_a_call_makes_it_equal_to_a_parameter() {
    assert!(is_established("p(x, e) <= x -> (y, d) * q(y, d, e); q(y, a, b) <= y -> nil * a = b;"));
}

#[test]
fn established_where_it_dangles_only_in_an_unfolding_without_a_model() {
    assert!(is_established(
        "p(x) <= x -> (y, d) * q(y, d); q(y, d) <= y -> d * d -> nil; q(y, d) <= y = nil * y -> d;"
    ));
    assert!(is_established(
        "p(x) <= x -> (y, d) * q(y, d) * y != nil; q(y, d) <= y -> d * d -> nil; q(y, d) <= y = nil;"
    ));
}

#[test]
fn establishment_concerns_a_predicates_own_rules() {
    let snapshot = solved("p(x) <= x -> y * q(y); q(x) <= x -> d;");
    let dangles = |name| !snapshot.predicate(name).unwrap().summary().unwrap().dangling().is_empty();
    assert_eq!((dangles("p"), dangles("q")), (false, true));
}

#[test]
fn a_dangling_variable_is_shown_with_an_unfolding() {
    let text = r"p(x) <= x -> (y, d) * q(y); q(y) <= y -> nil;
                 unused(x) <= exists u. x -> nil \/ x -> x;
                 numbered <= x1 -> (x2, z);
                 cases(x) <= exists y. x -> nil \/ x -> y * y -> nil;";
    expect![[r#"
        warning not-established [d] `d` is not established: it dangles in the unfolding `x -> (y, d) * y -> nil`; write `_` if any value will do, or else allocate it
        warning not-established [u] `u` is not established: it dangles in the unfolding `x -> nil`; allocate it, or make it a parameter or `nil`
        warning not-established [z] `z` is not established: it dangles in the unfolding `x1 -> (x2, z)`; write `_` if any value will do, or else allocate it
    "#]].assert_eq(&show(&solved(text), |diagnostic| diagnostic.code == Code::NotEstablished));
}

#[test]
fn an_unfolding_has_one_name_for_each_location() {
    let text = r"alias(a) <= a -> (b, d) * b = a * b != d;
                 twice(a, b) <= a -> (d, c) * d = e * c = b * b = nil * e != c;
                 hidden(a) <= (exists d. a -> d * d -> nil) * (exists d. d != a);";
    expect![[r#"
        warning not-established [d] `d` is not established: it dangles in the unfolding `a -> (a, d) * a != d`; allocate it, or make it a parameter or `nil`
        warning not-established [d] `d` is not established: it dangles in the unfolding `a -> (d, nil) * b = nil * d != nil`; allocate it, or make it a parameter or `nil`
        warning not-established [e] `e` is not established: it dangles in the unfolding `a -> (e, nil) * b = nil * e != nil`; allocate it, or make it a parameter or `nil`
        warning not-established [d] `d` is not established: it dangles in the unfolding `a -> d * d -> nil * d_2 != a`, where it is `d_2`; allocate it, or make it a parameter or `nil`
    "#]].assert_eq(&show(&solved(text), |diagnostic| diagnostic.code == Code::NotEstablished));
}

#[test]
fn progress_and_connectivity() {
    let text = "base(x) <= x = nil; base(x) <= x -> y * base(y);
                two(x) <= x -> y * y -> nil;
                either(x, y) <= x -> y; either(x, y) <= y -> x;
                back(x, y) <= x -> y; back(x, y) <= back(x, z) * z -> y;
                apart(x, y) <= x -> nil * base(y);";
    expect![[r#"
        hint no-progress [x = nil] this rule of `base` allocates no cell; progress asks for exactly one `->` (the solver rewrites this by itself)
        hint no-progress [y -> nil] this rule of `two` allocates more than one cell; for progress, give this one a predicate of its own (the solver rewrites this by itself)
        warning no-progress [y -> x] this cell is at `y`; progress asks that every rule allocate the root of `either`, `x`
        warning not-connected [back(x, z)] this call of `back` starts at `x`; connectivity asks that the rule's cell point to it
        warning no-progress [z -> y] this cell is at `z`; progress asks that every rule allocate the root of `back`, `x`
        warning not-connected [base(y)] this call of `base` starts at `y`; connectivity asks that the rule's cell point to it
    "#]].assert_eq(&show(&solved(text), |_| true));
}

#[test]
fn strict_makes_every_broken_condition_an_error() {
    let snapshot = solved("p(x) <= x = nil; p(x) <= x -> d; never(x) <= x -> y * never(y);");
    let severities = |strict| {
        let diagnostics = snapshot.diagnostics(&Settings { strict, ..SETTINGS });
        diagnostics.iter().map(|diagnostic| (diagnostic.code, diagnostic.severity)).collect::<Vec<_>>()
    };
    let unsatisfiable = (Code::Unsatisfiable, Severity::Warning);
    assert_eq!(
        severities(false),
        [(Code::NoProgress, Severity::Hint), (Code::NotEstablished, Severity::Warning), unsatisfiable]
    );
    assert_eq!(
        severities(true),
        [(Code::NoProgress, Severity::Error), (Code::NotEstablished, Severity::Error), unsatisfiable]
    );
}

#[test]
fn unsatisfiable_predicates_rules_and_cases() {
    let text = r"endless(x) <= x -> y * endless(y);
                 p(x) <= x -> nil; p(x) <= x -> nil * x = nil; p(x) <= x -> x \/ x -> y * endless(y);
                 combined(x) <= (x = nil \/ x -> nil) * (x = nil \/ x != nil);";
    expect![[r#"
        warning unsatisfiable [endless] `endless` has no model: each of its rules is contradictory, or never stops unfolding
        warning unsatisfiable [x -> nil * x = nil] this rule of `p` can never apply, since it has no model; mend or remove it
        warning unsatisfiable [x -> y * endless(y)] this case of `p` can never apply, since it has no model; mend or remove it
    "#]].assert_eq(&show(&solved(text), |diagnostic| diagnostic.code == Code::Unsatisfiable));
}

#[test]
fn nothing_is_said_of_a_predicate_that_reaches_an_error() {
    let snapshot = solved("caller(x) <= x -> (y, d) * broken(y); broken(x) <= x -> ; fine(x) <= x -> nil;");
    let known =
        snapshot.predicates().map(|predicate| (predicate.shape().is_some(), predicate.summary().is_some()));
    assert_eq!(known.collect::<Vec<_>>(), [(false, false), (false, false), (true, true)]);
    assert_eq!(codes(&snapshot, Severity::Hint), ["syntax"]);
}

const MAYBE: &str = "maybe(c, used: int) <= used = 0 \\/ c -> nil * used = 1;";

fn summary_of_p(text: &str) -> sid_solver::api::Summary {
    solved(text).predicate("p").unwrap().conditions().unwrap()
}

#[test]
fn an_unfolding_that_integers_rule_out_leaves_nothing_dangling() {
    let established =
        |bound| summary_of_p(&format!("{MAYBE} p(h, k) <= h -> c * maybe(c, k) * {bound};")).establishment();
    assert_eq!(
        [established("k > 0"), established("k < 1"), established("k < 2")],
        [Some(true), Some(false), Some(false)]
    );
}

#[test]
fn a_variable_dangles_in_an_unfolding_that_the_integers_allow() {
    let snapshot = solved(&format!("{MAYBE} p(h) <= h -> (c, d) * maybe(c, 1) * maybe(d, 0);"));
    let shown = show(&snapshot, |diagnostic| diagnostic.code.as_str() == "not-established");
    assert_eq!(shown.lines().count(), 1, "{shown}");
    assert!(shown.contains("`d` is not established") && shown.contains("c -> nil"), "{shown}");
}

#[test]
fn establishment_that_integers_leave_open_is_unknown() {
    // `c` dangles only if a power of 2 is a multiple of 6.
    let powers = "power(x, s: int) <= x = nil * s = 1 \\/ x -> y * power(y, t) * s = 2t;";
    let snapshot =
        solved(&format!("{MAYBE} {powers} p(h) <= h -> (c, y) * maybe(c, k) * power(y, 6j + 2k);"));
    let summary = snapshot.predicate("p").unwrap().conditions().unwrap();
    assert_eq!((summary.establishment(), summary.dangling()), (None, Vec::new()));
    let shown = show(&snapshot, |diagnostic| diagnostic.code.as_str() == "undecided");
    assert!(shown.starts_with("warning undecided [c] it is not known whether `c` is established"), "{shown}");
}
