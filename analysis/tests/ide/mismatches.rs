//! A failed entailment points at the cell, the field or the comparison that is wrong.

use expect_test::{Expect, expect};
use sid_analysis::Code;
use sid_analysis::ide::{Subject, report, verdict};

use crate::fixture::Fixture;

const DEFINITIONS: &str = r"
record Item { next, data }
record Fork { left, right }
chain(h) <= h = nil \/ exists t. h -> t * chain(t);
path(from, to) <= from = to \/ exists t. from -> t * path(t, to);
items(h) <= h = nil \/ exists t. h -> Item { next: t } * items(t);
forks(r) <= r = nil \/ exists s, t. r -> Fork(s, t) * forks(s) * forks(t);
family(me, parent) <= me = nil \/ exists s, t. me -> (s, t, parent) * family(s, me) * family(t, me);
both(first, before, last, after) <= first = after * before = last
    \/ exists t. first -> (t, before) * both(t, first, last, after);
rows(h) <= h = nil \/ exists t, row. h -> (t, row) * chain(row) * rows(t);
backwards(from, to) <= from = to \/ exists t. backwards(from, t) * t -> to;
";

/// For each entailment: the kind, the diagnostic, the texts that it points at, and the summary.
fn check(entailments: &[&str], expected: Expect) {
    let mut told = String::new();
    for entailment in entailments {
        let Fixture { snapshot, effort, .. } =
            &Fixture::with_lists(&format!("{DEFINITIONS}check {entailment};"));
        let check = snapshot.checks().next().unwrap();
        let diagnostics = snapshot.diagnostics(&effort.settings);
        let failed = diagnostics.iter().find(|it| it.code == Code::CheckFailed).expect(entailment);
        let message = failed.message.strip_prefix("the entailment is ").unwrap();
        let report = report(snapshot, Subject::Check(check), effort);
        let kind = report.mismatch.as_ref().map_or("none", |mismatch| mismatch.kind.as_str());
        assert!(report.mismatch.is_none() || report.text.contains(message), "{}", report.text);
        let places: Vec<&str> =
            failed.related.iter().map(|it| &snapshot.source(it.file).text()[it.range]).collect();
        let summary = verdict(check, &effort.settings).summary;
        told += &format!("{entailment}\n  {kind}, at {places:?}\n  {message}\n  {summary}\n");
    }
    expected.assert_eq(&told);
}

#[test]
fn cells_that_are_left_over() {
    check(
        &[
            "p -> nil * chain(q) * chain(lost) |= chain(q) * chain(p)",
            "p -> q * q -> r * r -> nil |= path(p, q)",
            "p -> q * q -> r * r -> nil |= ls(p, q)",
            "r -> Fork(s, t) * forks(s) * forks(t) |= r -> Fork(s, t) * forks(s)",
            "ls(p, nil) * p != nil |= p -> _",
        ],
        expect![[""]],
    );
}

#[test]
fn cells_that_are_missing() {
    check(
        &[
            "p -> q |= chain(p)",
            "p -> _ |= chain(p)",
            "ls(p, q) |= chain(p)",
            "ls(p, q) |= ls(p, r)",
            "chain(p) |= exists t. p -> t * chain(t)",
            "p -> nil |= exists t. p -> t * t -> nil",
            "emp |= _ -> nil",
            "p -> (nil, q) |= rows(p)",
        ],
        expect![[""]],
    );
}

#[test]
fn cells_that_are_needed_twice() {
    check(
        &[
            "p -> q * q -> p |= chain(p)",
            "r -> Fork(s, s) * s -> Fork(nil, nil) |= forks(r)",
            "p -> nil |= chain(p) * chain(p)",
        ],
        expect![[""]],
    );
}

#[test]
fn fields_that_are_wrong() {
    check(
        &[
            "top -> (s, low, up) * low -> (t, u, top) * family(s, top) * family(t, top) * family(u, low) |= family(top, up)",
            "new -> (old, nil) * both(old, nil, end, nil) * old != nil |= both(new, nil, end, nil)",
            "p -> (q, nil) * q -> (r, p) * r -> (s, p) * s -> (nil, r) |= both(p, nil, s, nil)",
            "r -> (s, t, nil) * s -> (u, nil, nil) * t -> (nil, nil, nil) * u -> (nil, nil, nil) |= family(r, nil)",
            "r -> Fork(s, t) * forks(s) * forks(t) |= r -> Fork(t, s) * forks(s) * forks(t)",
            "chain(p) * p != nil |= p -> rest * chain(rest)",
            "p -> q * q -> nil * r -> nil |= ls(p, r) * r -> nil",
            "p -> (q, nil) * both(q, p, r, s) * s -> (nil, p) |= both(p, nil, s, nil)",
            "p -> q * q -> r |= backwards(p, q) * q -> nil",
        ],
        expect![[""]],
    );
}

#[test]
fn records_and_widths_that_are_wrong() {
    check(
        &[
            "p -> (nil, nil) |= chain(p)",
            "p -> Item(q, nil) * q -> Fork(nil, nil) |= items(p)",
            "p -> (nil, nil) |= forks(p)",
            "forks(p) |= items(p)",
            "p -> (nil, q) * q -> (nil, nil) |= rows(p)",
        ],
        expect![[""]],
    );
}

#[test]
fn comparisons_that_are_false() {
    check(
        &[
            "ls(p, q) * ls(q, r) |= ls(p, r)",
            "p -> q |= ls(p, q)",
            "p -> q * q -> r * p != r |= ls(p, r)",
            "p -> q |= p -> q * q != nil",
            "p -> (q, nil) * q -> (nil, p) |= both(p, nil, p, nil)",
        ],
        expect![[""]],
    );
}

#[test]
fn connectives() {
    check(
        &[
            r"p -> (q, nil) * q -> nil |= p = nil \/ p -> (q, q) * q -> nil \/ q -> nil",
            r"p -> q * q -> nil |= chain(p) /\ p -> q",
            r"p -> q * q -> nil * r -> nil |= r -> nil * (exists t. chain(p) /\ p -> t * t -> p)",
            r"p -> q |= chain(p) /\ ~emp",
            r"p -> nil |= chain(p) /\ ~(p -> nil)",
            r"p -> nil |= p -> nil /\ (q -> p -* chain(p))",
            r"p -> nil |= emp \/ ~chain(p)",
        ],
        expect![[""]],
    );
}

#[test]
fn the_picture_marks_the_place_also_where_the_failure_is_claimed() {
    let Fixture { snapshot, effort, .. } =
        &Fixture::new("check p -> (q, nil) |/= p -> (q, q) * q != nil \\/ p -> (q, p);");
    let report = report(snapshot, Subject::Check(snapshot.checks().next().unwrap()), effort);
    assert_eq!(report.mismatch.unwrap().field(), Some(1));
    assert!(report.picture.unwrap().to_text().contains('✗'));
}
