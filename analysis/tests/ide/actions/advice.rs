//! The first fix mends the fault, and the explanation gives the advice of the code actions.

use expect_test::{Expect, expect};
use sid_analysis::ide::{Effect, Report, Subject, report};

use super::actions;
use crate::fixture::Fixture;

const DEFINITIONS: &str = r"
record Two { forward, back }
record Item { next, rank: int }
record Split { small, large, rank: int }
record Tip { sibling }
record Pair { first, second }
ring(h, p) := h == nil | exists t. h |-> Two(t, p) * ring(t, h);
count(h, n) := h == nil & n == 0 | exists t. h |-> Item { next: t } * count(t, n - 1);
ranked(t, min, max) := t == nil
    | exists a, b, r. t |-> Split(a, b, r) * ranked(a, min, r) * ranked(b, r, max) & min < r & r < max;
fringe(t, start, stop) := t |-> Tip(stop) & start == t
    | exists a, b, m. t |-> Pair(a, b) * fringe(a, start, m) * fringe(b, m, stop);
";

fn explained(fixture: &Fixture) -> Report {
    report(&fixture.snapshot, Subject::Check(fixture.snapshot.checks().next().unwrap()), &fixture.effort)
}

/// The sentence, and each fix that promises validity. Each is applied, and must keep its promise.
fn advice(entailments: &[&str], expected: Expect) {
    let mut told = String::new();
    for entailment in entailments {
        let fixture = Fixture::new(&format!("$0check {entailment};{DEFINITIONS}"));
        let report = explained(&fixture);
        told += &format!("{entailment}\n  {}\n", report.sentence.unwrap_or_default());
        let mut fixes = actions(&fixture);
        fixes.retain(|action| action.title.ends_with("makes it valid"));
        let promises = report.advice.iter().filter(|title| title.ends_with("makes it valid"));
        assert_eq!(promises.collect::<Vec<_>>(), fixes.iter().map(|fix| &fix.title).collect::<Vec<_>>());
        for fix in fixes {
            let Effect::Edits(edits) = &fix.effect else { panic!("{}", fix.title) };
            let complaints = Fixture::new(&fixture.edited(edits)).complaints();
            assert!(
                !complaints.iter().any(|code| ["check-failed", "vacuous", "undecided"].contains(code)),
                "{}",
                fix.title
            );
            told += &format!("  - {}\n", fix.title.trim_end_matches(", which makes it valid"));
        }
    }
    expected.assert_eq(&told);
}

#[test]
fn a_wrong_pointer_is_corrected() {
    advice(
        &[
            "n |-> Two(h, nil) * ring(h, nil) |- ring(n, nil)",
            "a |-> Two(b, nil) * b |-> Two { forward: nil } |- ring(a, nil)",
            "a |-> Two(p, b) * ring(b, a) |- ring(a, p)",
            "a |-> Two(c, nil) * b |-> Two(nil, a) |- ring(a, nil)",
            "exists b. a |-> Two(b, nil) * b |-> Two(nil, b) |- ring(a, nil)",
        ],
        expect![[r#"
            n |-> Two(h, nil) * ring(h, nil) |- ring(n, nil)
              the field `back` of `h` is `nil`, where `ring` needs `n`
              - Replace `ring(h, nil)` with `ring(h, n)` on the left side
              - Add `h == nil` to the left side, which empties `ring(h, nil)` and so makes it valid
            a |-> Two(b, nil) * b |-> Two { forward: nil } |- ring(a, nil)
              in the counterexample, the field `back` of `b` is `@3`, where `ring` needs `a`
              - Replace `b |-> Two { forward: nil }` with `b |-> Two { forward: nil, back: a }` on the left side
            a |-> Two(p, b) * ring(b, a) |- ring(a, p)
              the field `back` of `a` is `nil`, where `ring` needs `p`
              - Replace `a |-> Two(p, b)` with `a |-> Two(b, p)` on the left side
              - Add `p == b` to the left side
            a |-> Two(c, nil) * b |-> Two(nil, a) |- ring(a, nil)
              `ring(a, nil)` needs a cell at `c`, which is not allocated
              - Replace `a |-> Two(c, nil)` with `a |-> Two(b, nil)` on the left side
              - Add `c == b` to the left side
            exists b. a |-> Two(b, nil) * b |-> Two(nil, b) |- ring(a, nil)
              in the counterexample, the field `back` of `@2` is `@2`, where `ring` needs `a`
              - Replace `b |-> Two(nil, b)` with `b |-> Two(nil, a)` on the left side
        "#]],
    );
}

#[test]
fn a_wrong_number_or_bound_is_corrected() {
    advice(
        &[
            "a |-> Item { next: b } * count(b, n) |- count(a, n)",
            "t |-> Split(nil, u, i) * u |-> Split(nil, nil, j) & min < i & i <= j & j < max |- ranked(t, min, max)",
            "t |-> Split(nil, nil, i) & min < i & i > max |- ranked(t, min, max)",
            "t |-> Split(a, b, i) * ranked(a, min, i) * ranked(b, min, max) & min < i & i < max |- ranked(t, min, max)",
            "ranked(t, min, max) |- ranked(t, least, max)",
        ],
        expect![[r#"
            a |-> Item { next: b } * count(b, n) |- count(a, n)
              `count(a, n)` would match with `1` in place of `n`, which is `0`
              - Replace `count(a, n)` with `count(a, n + 1)` on the right side
            t |-> Split(nil, u, i) * u |-> Split(nil, nil, j) & min < i & i <= j & j < max |- ranked(t, min, max)
              `ranked` needs `i < j` at `u`, but both are `0`
              - Replace `i <= j` with `i < j` on the left side
              - Add `i < j` to the left side
            t |-> Split(nil, nil, i) & min < i & i > max |- ranked(t, min, max)
              `ranked` needs `i < max` at `t`, but `i` is `0` and `max` is `-1`
              - Replace `i > max` with `i < max` on the left side
            t |-> Split(a, b, i) * ranked(a, min, i) * ranked(b, min, max) & min < i & i < max |- ranked(t, min, max)
              `ranked` needs `i < b.rank` at `b`, but both are `0`
              - Replace `ranked(b, min, max)` with `ranked(b, i, max)` on the left side
              - Add `b == nil` to the left side, which empties `ranked(b, min, max)` and so makes it valid
            ranked(t, min, max) |- ranked(t, least, max)
              `ranked` needs `least < t.rank` at `t`, but both are `1`; `least` occurs only on the right side
              - Add `least <= min` to the left side
              - Add `exists least.` to the right side
        "#]],
    );
}

#[test]
fn the_rule_that_came_closest_is_blamed() {
    advice(
        &["t |-> Pair(a, b) * a |-> Tip(z) * b |-> Tip(z) |- fringe(t, a, z)"],
        expect![[r#"
        t |-> Pair(a, b) * a |-> Tip(z) * b |-> Tip(z) |- fringe(t, a, z)
          the field `sibling` of `a` is `z`, where `fringe` needs `b`
          - Replace `a |-> Tip(z)` with `a |-> Tip(b)` on the left side
          - Add `b == z` to the left side
    "#]],
    );
}

#[test]
fn no_name_has_two_values() {
    advice(
        &[
            "a |-> Item { next: b } * b |-> Item { next: nil } & n == 3 |- count(a, n) & n > 5 | count(a, n + m) & m > 0",
        ],
        expect![[r#"
            a |-> Item { next: b } * b |-> Item { next: nil } & n == 3 |- count(a, n) & n > 5 | count(a, n + m) & m > 0
              the right side needs `m >= 1`, but `m` is `0`; `m` occurs only on the right side
        "#]],
    );
    let rule = "grows(h, n) := h == nil & n > 0 | exists t. h |-> Item { next: t } * grows(t, n - 1);";
    let fixture =
        Fixture::new(&format!("check a |-> Item(nil, 7) & n == 1 |- grows(a, n); {rule}{DEFINITIONS}"));
    expect!["`grows` needs `n' >= 1`, but `n'` is `0`; `n'` is the `n` of that rule"]
        .assert_eq(&explained(&fixture).sentence.unwrap());
}

#[test]
fn a_side_of_comparisons_is_told_that_it_speaks_of_the_heap() {
    advice(
        &["count(a, n) |- n > -1"],
        expect![[r#"
        count(a, n) |- n > -1
          the right side says that the heap is empty; to speak of values alone, write `true & n > -1`
          - Add `count(a, n)` to the right side
          - Add `a == nil` to the left side, which empties `count(a, n)` and so makes it valid
    "#]],
    );
}

#[test]
fn a_fix_that_empties_a_structure_comes_after_all_other_edits() {
    let fixture = Fixture::new(&format!("$0check ring(a, p) * ring(b, p) |- ring(a, p);{DEFINITIONS}"));
    let edits = actions(&fixture).into_iter().filter(|action| matches!(action.effect, Effect::Edits(_)));
    let titles: String = edits.map(|action| format!("{} {}\n", action.is_preferred, action.title)).collect();
    expect![[r#"
        true Add `ring(b, p)` to the right side, which makes it valid
        false Claim that it is invalid (`|/=`)
        false Add the counterexample as a check of its own
        false Add `b == nil` to the left side, which empties `ring(b, p)` and so makes it valid
    "#]]
    .assert_eq(&titles);
}

#[test]
fn what_is_missing_is_a_bound_where_one_will_do() {
    let fixture = Fixture::new(&format!("check ranked(t, min, max) |- ranked(t, min, most);{DEFINITIONS}"));
    assert_eq!(explained(&fixture).missing.as_deref(), Some("max <= most"));
}

#[test]
fn smt_lib_gets_the_advice_without_its_edits() {
    let fixture = Fixture::new(
        "//- main.smt2\n(declare-sort L 0) (declare-heap (L L)) (declare-const a L) (declare-const b L)
        (define-fun-rec chain ((x L)) Bool
          (or (and (= x (as nil L)) (_ emp L L)) (exists ((y L)) (sep (pto x y) (chain y)))))
        (assert (sep (chain a) (chain b))) (assert (not (chain a))) (check-sat)",
    );
    expect![[r#"
        Add `chain(b)` to the right side, which makes it valid
        Add `b = nil` to the left side, which empties `chain(b)` and so makes it valid"#]]
    .assert_eq(&explained(&fixture).advice.join("\n"));
}

#[test]
fn the_text_follows_the_spellings_of_the_file() {
    let titles = |text: &str| -> String {
        actions(&Fixture::new(text)).iter().map(|action| format!("{}\n", action.title)).collect()
    };
    let unicode = "$0check a ↦ b ∗ c ↦ null ∗ a ≠ b ⊢ a ↦ b;";
    expect![[r#"
        Add `c ↦ null` to the right side, which makes it valid
        Claim that it is invalid (`⊬`)
        Add the counterexample as a check of its own
        Explain this check
    "#]]
    .assert_eq(&titles(unicode));
    let like_c = "seg(x, y) := x == y || exists z. x |-> z * seg(z, y) && x != y; $0check a |-> b * b |-> c |- seg(a, c);";
    expect![[r#"
        Add `a != c && b != c` to the left side, which makes it valid
        Claim that it is invalid (`|/=`)
        Add the counterexample as a check of its own
        Explain this check
    "#]]
    .assert_eq(&titles(like_c));
}

#[test]
fn aliasings_leave_out_what_the_check_says_itself() {
    let condition =
        |claim: &str| explained(&Fixture::with_lists(&format!("check {claim};"))).aliasing_condition.unwrap();
    assert_eq!(condition("a -> b * b -> c * c -> d |= a -> b * b -> c * c -> a"), "a != d");
    assert_eq!(condition("a -> b * b -> c * c -> d |= a -> b"), "emp");
    assert_eq!(condition("unsat a -> b * b -> c * c != nil"), "c != nil");
}

#[test]
fn an_equivalence_has_the_aliasings_of_both_directions() {
    let fixture = Fixture::new("check p -> q * q != p <=> p -> q * q != nil;");
    let report = explained(&fixture);
    let names = fixture.snapshot.checks().next().unwrap().vocabulary();
    let listed: Vec<String> = report.aliasings.unwrap().iter().map(|it| names.aliasing(it)).collect();
    assert_eq!(listed, ["q = nil", "p = q"]);
}
