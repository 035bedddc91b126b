//! What is said of failures and predicates that have integers.

use expect_test::{Expect, expect};
use sid_analysis::Code;
use sid_analysis::ide::{Effect, Subject, code_actions, report, verdict};
use sid_solver::api::{self, Budget, Model, PredicateId, Summary, Uncached};
use sid_syntax::{TextRange, TextSize};

use crate::fixture::Fixture;

const DEFINITIONS: &str = r"
record Item { next, value: int }
record Fork { left, right, value: int }
items(h) <= h = nil \/ exists t. h -> Item { next: t } * items(t);
rising(h, low) <= h = nil \/ exists t, k. h -> Item(t, k) * low <= k * rising(t, k);
same(h, k) <= h = nil \/ exists t. h -> Item(t, k) * same(t, k);
counted(h, n) <= h = nil * n = 0 \/ exists t. h -> t * counted(t, n - 1);
search(r, low, high) <= r = nil
    \/ exists s, t, k. r -> Fork(s, t, k) * low < k * k < high * search(s, low, k) * search(t, k, high);
";

fn fixture(text: &str) -> Fixture {
    Fixture::new(&format!("{text}{DEFINITIONS}"))
}

/// For each entailment: the kind, the texts that it points at, the diagnostic, the summary, and what is marked.
fn failures(entailments: &[&str], expected: Expect) {
    let mut told = String::new();
    for entailment in entailments {
        let Fixture { snapshot, effort, .. } = &fixture(&format!("check {entailment};"));
        let check = snapshot.checks().next().unwrap();
        let diagnostics = snapshot.diagnostics(&effort.settings);
        let failed = diagnostics.iter().find(|it| it.code == Code::CheckFailed).expect(entailment);
        let report = report(snapshot, Subject::Check(check), effort);
        let kind = report.mismatch.as_ref().map_or("none", |mismatch| mismatch.kind.as_str());
        let places: Vec<&str> =
            failed.related.iter().map(|it| &snapshot.source(it.file).text()[it.range]).collect();
        let summary = verdict(check, &effort.settings).summary;
        told += &format!("{entailment}\n  {kind}, at {places:?}\n  {}\n  {summary}\n", failed.message);
        let notes = report.text.lines().map(str::trim).filter(|line| line.starts_with('✗'));
        told.extend(notes.map(|line| format!("  {line}\n")));
    }
    expected.assert_eq(&told);
}

/// The fixes that promise a valid check. Each is applied, and must leave nothing to complain of.
fn fixes(entailments: &[&str], expected: Expect) {
    let mut told = String::new();
    for entailment in entailments {
        let fixture = fixture(&format!("check {entailment};"));
        told += &format!("{entailment}\n");
        for action in code_actions(&fixture.project(), TextRange::empty(TextSize::new(0)), &fixture.effort) {
            let Effect::Edits(edits) = &action.effect else { continue };
            if action.title.ends_with("makes it valid") {
                let change = action.title.trim_end_matches(", which makes it valid");
                assert_eq!(Fixture::new(&fixture.edited(edits)).complaints(), [""; 0], "{change}");
                told += &format!("  {change}\n");
            }
        }
    }
    expected.assert_eq(&told);
}

fn summary(rules: &str) -> Summary {
    let fixture = fixture(rules);
    fixture.snapshot.predicates().find(|it| it.name() == "p").unwrap().conditions().unwrap()
}

fn numbers(model: &Model) -> Vec<i64> {
    let values = model.stack.iter().chain(model.heap.iter().flat_map(|cell| &cell.fields));
    values.filter_map(|value| value.as_integer()?.to_i64()).collect()
}

#[test]
fn keys_that_nothing_constrains_cost_no_answer() {
    let checks = r"
        check rising(a, i) |= items(a);
        check search(t, i, j) |= acyclic;
        check search(t, i, j) * t != nil |= t -> Fork { value: _ } * true;
        check search(t, i, j) * t != nil |/= t -> Fork { left: nil } * true;
        check items(a) |= (b -> Item(a, 7) -* items(b));
        check items(a) * items(b) |/= items(a);
        check same(a, k) * b -> Item(a, k) |= same(b, k);
        check same(a, k) * b -> Item(a, j) |/= same(b, k);
        check (rising(a, i) -* counted(b, n)) * true |= true * (rising(a, i) -* counted(b, n));
        check items(a) |/= rising(a, i);
    ";
    assert_eq!(fixture(checks).complaints(), [""; 0]);
}

#[test]
fn a_failure_names_the_comparison_that_breaks() {
    failures(
        &[
            "a -> Item(b, 3) * b -> Item(nil, 2) |= rising(a, 0)",
            "r -> Fork(s, nil, 5) * s -> Fork(nil, nil, 5) |= search(r, 0, 9)",
            "a -> Item(nil, 4) * i = 1 * j = 2 |= exists k. a -> Item(nil, k) * k <= i + j",
            "a -> Item(nil, 4) |= exists k. a -> Item(nil, k) * k != 4",
            "a -> Item(nil, 3) |= exists k, half. a -> Item(nil, k) * k = 2half",
        ],
        expect![[r#"
            a -> Item(b, 3) * b -> Item(nil, 2) |= rising(a, 0)
              comparison, at ["rising(a, 0)", "low <= k"]
              the entailment is invalid: `rising` needs `a.value <= b.value` at `b`, but `a.value` is `3` and `b.value` is `2`
              invalid: it needs a.value <= b.value
              ✗ a comparison fails at b
            r -> Fork(s, nil, 5) * s -> Fork(nil, nil, 5) |= search(r, 0, 9)
              comparison, at ["search(r, 0, 9)", "k < high"]
              the entailment is invalid: `search` needs `s.value < r.value` at `s`, but both are `5`
              invalid: it needs s.value < r.value
              ✗ a comparison fails at s
            a -> Item(nil, 4) * i = 1 * j = 2 |= exists k. a -> Item(nil, k) * k <= i + j
              comparison, at ["k <= i + j"]
              the entailment is invalid: the right side needs `k <= i + j`, but `k` is `4`, `i` is `1` and `j` is `2`
              invalid: it needs k <= i + j
            a -> Item(nil, 4) |= exists k. a -> Item(nil, k) * k != 4
              comparison, at ["k != 4"]
              the entailment is invalid: the right side needs `k != 4`, but `k` is `4`
              invalid: it needs k != 4
            a -> Item(nil, 3) |= exists k, half. a -> Item(nil, k) * k = 2half
              comparison, at ["k = 2half"]
              the entailment is invalid: the right side needs `k = 2half`, but `k` is `3`
              invalid: it needs k = 2half
        "#]],
    );
}

#[test]
fn a_wrong_field_or_length() {
    failures(
        &[
            "a -> Item(nil, 3) |= a -> Item(nil, 4)",
            "a -> Item(b, k) * b -> Item(nil, k + 1) * k = 1 |= same(a, k)",
            "a -> b * b -> nil |= counted(a, 3)",
            "a -> b * b -> nil * n = 2 |= counted(a, n - 1)",
            "a -> Item(nil, 1) * b -> Item(nil, 0) |= rising(a, 0)",
        ],
        expect![[r#"
            a -> Item(nil, 3) |= a -> Item(nil, 4)
              field, at ["a -> Item(nil, 4)"]
              the entailment is invalid: the field `value` of `a` is `3`, where the right side needs `4`
              invalid: the field value of a should be 4
              ✗ a.value is wrong
            a -> Item(b, k) * b -> Item(nil, k + 1) * k = 1 |= same(a, k)
              field, at ["same(a, k)", "h -> Item(t, k)"]
              the entailment is invalid: the field `value` of `b` is `2`, where `same` needs `k`, which is `1`
              invalid: the field value of b should be k
              ✗ b.value is wrong
            a -> b * b -> nil |= counted(a, 3)
              argument, at ["counted(a, 3)", "n = 0"]
              the entailment is invalid: `counted(a, 3)` would match with `2` in place of `3`
              invalid: 3 should be 2
            a -> b * b -> nil * n = 2 |= counted(a, n - 1)
              argument, at ["counted(a, n - 1)", "n = 0"]
              the entailment is invalid: `counted(a, n - 1)` would match with `2` in place of `n - 1`, which is `1`
              invalid: n - 1 should be 2
            a -> Item(nil, 1) * b -> Item(nil, 0) |= rising(a, 0)
              leftover, at ["rising(a, 0)"]
              the entailment is invalid: the cell `b` is left over
              invalid: b is left over
              ✗ b is left over
        "#]],
    );
}

#[test]
fn one_linear_comparison_mends_a_check() {
    fixes(
        &[
            "a -> Item(b, i) * b -> Item(nil, j) |= rising(a, i)",
            "a -> Item(nil, k) |= rising(a, 100)",
            "r -> Fork(nil, nil, k) * i < k |= search(r, i, j)",
            "a -> Item(nil, i + j) |= a -> Item(nil, k)",
            "rising(a, i) |= rising(a, j)",
            "a -> Item(nil, k) * k < 0 |= rising(a, 0)",
        ],
        expect![[r#"
            a -> Item(b, i) * b -> Item(nil, j) |= rising(a, i)
              Add `i <= j` to the left side
            a -> Item(nil, k) |= rising(a, 100)
              Add `k >= 100` to the left side
            r -> Fork(nil, nil, k) * i < k |= search(r, i, j)
              Add `k < j` to the left side
              Add `exists j.` to the right side
            a -> Item(nil, i + j) |= a -> Item(nil, k)
              Add `exists k.` to the right side
              Replace `a -> Item(nil, i + j)` with `a -> Item(nil, k)` on the left side
              Add `i + j = k` to the left side
            rising(a, i) |= rising(a, j)
              Add `j <= i` to the left side
              Add `exists j.` to the right side
            a -> Item(nil, k) * k < 0 |= rising(a, 0)
              Replace `k < 0` with `k > 0` on the left side
        "#]],
    );
}

#[test]
fn frames_and_missing_parts_keep_their_integers() {
    fixes(
        &[
            "rising(a, i) * counted(b, n + 1) |= rising(a, i)",
            "a -> Item(b, 1) |= items(a)",
            "items(a) * a != nil |= a -> Item { value: _ }",
            "rising(a, i) |= rising(a, i) * b -> Item(nil, i + 1)",
        ],
        expect![[r#"
            rising(a, i) * counted(b, n + 1) |= rising(a, i)
              Add `counted(b, n + 1)` to the right side
              Add `b = nil` to the left side, which empties `counted(b, n + 1)` and so makes it valid
            a -> Item(b, 1) |= items(a)
              Add `items(b)` to the left side
              Add `b = nil` to the left side
            items(a) * a != nil |= a -> Item { value: _ }
              Add `items(_)` to the right side
            rising(a, i) |= rising(a, i) * b -> Item(nil, i + 1)
              Add `b -> Item(nil, i + 1)` to the left side
        "#]],
    );
}

#[test]
fn integers_can_leave_a_rule_no_model() {
    let never = summary("p(x, n) <= counted(x, n) * n < 0;");
    assert_eq!((never.satisfiability(), never.smallest_model()), (Some(false), None));
    let partly = summary("p(x, n) <= x = nil * n < n; p(x, n) <= exists y. x -> y * y -> nil * n > 6;");
    assert_eq!((partly.satisfiability(), partly.dead_rules()), (Some(true), &[0][..]));
    let smallest = partly.smallest_model().unwrap();
    assert_eq!((smallest.heap.len(), numbers(&smallest)), (2, vec![7]));
    // The erased rules would let `x` be `nil`.
    assert_eq!(partly.aliasings(), Some(vec![smallest.aliasing()]));
    assert_ne!(partly.always_allocated(), Some(Vec::new()));
}

#[test]
fn an_integer_never_dangles() {
    assert!(summary("p(x) <= exists k. x -> Item(nil, k) * k > 0;").is_established());
    let dangling = summary("p(x) <= exists y, k. x -> Item(y, k);").dangling();
    assert_eq!(dangling.len(), 1);
    assert!(dangling[0].unfolding.as_ref().unwrap().cells[0].fields[1].as_sum().is_some());
}

#[test]
fn examples_have_numbers_that_differ_and_types_are_declined() {
    let fixture = fixture("check sat rising(a, i);");
    let predicates = fixture.snapshot.checks().next().unwrap().problem().unwrap().problem.predicates;
    let budget = Budget::new(fixture.effort.settings.timeout);
    let found = api::examples(&predicates, PredicateId(0), 4, &budget).unwrap();
    let shown: Vec<Vec<i64>> = found.models.iter().map(numbers).collect();
    assert_eq!(shown, [&[0][..], &[0, 1], &[0, 1, 2], &[0, 1, 2, 3]]);
    assert!(found.use_every_rule);
    assert_eq!(
        api::list_types(&predicates, PredicateId(0), &Uncached, &budget),
        Err(api::Error::HasIntegers)
    );
}

#[test]
fn aliasings_and_vacuity_leave_the_integers_out() {
    let fixture = fixture("check a -> Item(b, i) * j = i + 1 * c = c |= a -> Item(c, j - 1);");
    let check = fixture.snapshot.checks().next().unwrap();
    let text = report(&fixture.snapshot, Subject::Check(check), &fixture.effort).text;
    assert!(text.contains("that have `b != c`"), "{text}");
    let vacuous = self::fixture("check a -> Item(nil, i) * i < i |= items(a);");
    assert_eq!(vacuous.complaints(), ["vacuous"]);
}
