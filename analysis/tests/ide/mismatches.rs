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
        expect![[r#"
            p -> nil * chain(q) * chain(lost) |= chain(q) * chain(p)
              leftover, at ["chain(q) * chain(p)"]
              invalid: the cell `lost` is left over
              invalid: lost is left over
            p -> q * q -> r * r -> nil |= path(p, q)
              leftover, at ["path(p, q)"]
              invalid: the cell `q` and one more are left over
              invalid: q is left over
            p -> q * q -> r * r -> nil |= ls(p, q)
              leftover, at ["ls(p, q)"]
              invalid: the cell `q` and one more are left over
              invalid: q is left over
            r -> Fork(s, t) * forks(s) * forks(t) |= r -> Fork(s, t) * forks(s)
              leftover, at ["r -> Fork(s, t) * forks(s)"]
              invalid: the cell `t` is left over
              invalid: t is left over
            ls(p, nil) * p != nil |= p -> _
              leftover, at ["p -> _"]
              invalid: in the counterexample, the cell `@2` is left over
              invalid: a cell is left over
        "#]],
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
        expect![[r#"
            p -> q |= chain(p)
              missing, at ["chain(p)", "h -> t"]
              invalid: `chain(p)` needs a cell at `q`, which is not allocated
              invalid: q is not allocated
            p -> _ |= chain(p)
              missing, at ["chain(p)", "h -> t"]
              invalid: the field of `p` dangles, where `chain(p)` needs a cell
              invalid: a cell is missing
            ls(p, q) |= chain(p)
              missing, at ["chain(p)", "h -> t"]
              invalid: `chain(p)` needs a cell at `q`, which is not allocated
              invalid: q is not allocated
            ls(p, q) |= ls(p, r)
              missing, at ["ls(p, r)", "x -> z"]
              invalid: `ls(p, r)` needs a cell at `q`, which is not allocated
              invalid: q is not allocated
            chain(p) |= exists t. p -> t * chain(t)
              missing, at ["p -> t"]
              invalid when `p = nil`: the right side needs a cell at `p`, which is `nil`
              invalid when p = nil
            p -> nil |= exists t. p -> t * t -> nil
              missing, at ["t -> nil"]
              invalid: the field of `p` is `nil`, where the right side needs a cell
              invalid: a cell is missing
            emp |= _ -> nil
              missing, at ["_ -> nil"]
              invalid: the right side needs one more cell
              invalid: a cell is missing
            p -> (nil, q) |= rows(p)
              missing, at ["rows(p)", "h -> t"]
              invalid: `rows(p)` needs a cell at `q`, which is not allocated
              invalid: q is not allocated
        "#]],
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
        expect![[r#"
            p -> q * q -> p |= chain(p)
              missing, at ["chain(p)", "h -> t"]
              invalid: the field of `q` leads to `p`, so `chain(p)` needs that cell a second time
              invalid: p is needed twice
            r -> Fork(s, s) * s -> Fork(nil, nil) |= forks(r)
              missing, at ["forks(r)", "r -> Fork(s, t)"]
              invalid: the field `right` of `r` leads to `s`, so `forks(r)` needs that cell a second time
              invalid: s is needed twice
            p -> nil |= chain(p) * chain(p)
              missing, at ["chain(p)", "h -> t"]
              invalid: `chain(p)` needs the cell `p` a second time
              invalid: p is needed twice
        "#]],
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
        expect![[r#"
            top -> (s, low, up) * low -> (t, u, top) * family(s, top) * family(t, top) * family(u, low) |= family(top, up)
              field, at ["family(top, up)", "me -> (s, t, parent)"]
              invalid: the third field of `t` is `top`, where `family` needs `low`
              invalid: the third field of t should be low
            new -> (old, nil) * both(old, nil, end, nil) * old != nil |= both(new, nil, end, nil)
              field, at ["both(new, nil, end, nil)", "first -> (t, before)"]
              invalid: the second field of `old` is `nil`, where `both` needs `new`
              invalid: the second field of old should be new
            p -> (q, nil) * q -> (r, p) * r -> (s, p) * s -> (nil, r) |= both(p, nil, s, nil)
              field, at ["both(p, nil, s, nil)", "first -> (t, before)"]
              invalid: the second field of `r` is `p`, where `both` needs `q`
              invalid: the second field of r should be q
            r -> (s, t, nil) * s -> (u, nil, nil) * t -> (nil, nil, nil) * u -> (nil, nil, nil) |= family(r, nil)
              field, at ["family(r, nil)", "me -> (s, t, parent)"]
              invalid: the third field of `s` is `nil`, where `family` needs `r`
              invalid: the third field of s should be r
            r -> Fork(s, t) * forks(s) * forks(t) |= r -> Fork(t, s) * forks(s) * forks(t)
              field, at ["r -> Fork(t, s)"]
              invalid: the field `left` of `r` is `s`, where the right side needs `t`
              invalid: the field left of r should be t
            chain(p) * p != nil |= p -> rest * chain(rest)
              field, at ["p -> rest"]
              invalid: the field of `p` is `nil`, where the right side needs `rest`; `rest` occurs only on the right side
              invalid: the field of p should be rest
            p -> q * q -> nil * r -> nil |= ls(p, r) * r -> nil
              field, at ["ls(p, r)", "x = y"]
              invalid: the field of `q` is `nil`, where `ls` needs `r`
              invalid: the field of q should be r
            p -> (q, nil) * both(q, p, r, s) * s -> (nil, p) |= both(p, nil, s, nil)
              field, at ["both(p, nil, s, nil)", "first -> (t, before)"]
              invalid: the second field of `s` is `p`, where `both` needs `r`
              invalid: the second field of s should be r
            p -> q * q -> r |= backwards(p, q) * q -> nil
              field, at ["q -> nil"]
              invalid: the field of `q` is `r`, where the right side needs `nil`
              invalid: the field of q should be nil
        "#]],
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
        expect![[r#"
            p -> (nil, nil) |= chain(p)
              record, at ["chain(p)", "h -> t"]
              invalid: the cell `p` has two fields, where `chain` needs one field
              invalid: p should have one field
            p -> Item(q, nil) * q -> Fork(nil, nil) |= items(p)
              record, at ["items(p)", "h -> Item { next: t }"]
              invalid: the cell `q` has the record `Fork`, where `items` needs the record `Item`
              invalid: q should have the record Item
            p -> (nil, nil) |= forks(p)
              record, at ["forks(p)", "r -> Fork(s, t)"]
              invalid: the cell `p` has two plain fields, where `forks` needs the record `Fork`
              invalid: p should have the record Fork
            forks(p) |= items(p)
              record, at ["items(p)", "h -> Item { next: t }"]
              invalid: the cell `p` has the record `Fork`, where `items` needs the record `Item`
              invalid: p should have the record Item
            p -> (nil, q) * q -> (nil, nil) |= rows(p)
              record, at ["rows(p)", "h -> t"]
              invalid: the cell `q` has two fields, where `chain` needs one field
              invalid: q should have one field
        "#]],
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
        expect![[r#"
            ls(p, q) * ls(q, r) |= ls(p, r)
              comparison, at ["ls(p, r)", "x != y"]
              invalid when `r` is a cell inside `ls(p, q)`: `ls(p, r)` needs `p != r`
              invalid when r is a cell inside ls(p, q)
            p -> q |= ls(p, q)
              comparison, at ["ls(p, q)", "x != y"]
              invalid when `p = q`: `ls(p, q)` needs `p != q`
              invalid when p = q
            p -> q * q -> r * p != r |= ls(p, r)
              comparison, at ["ls(p, r)", "x != y"]
              invalid when `q = r`: `ls(p, r)` needs the field of `p` to differ from `r`
              invalid when q = r
            p -> q |= p -> q * q != nil
              comparison, at ["q != nil"]
              invalid when `q = nil`: the right side needs `q != nil`
              invalid when q = nil
            p -> (q, nil) * q -> (nil, p) |= both(p, nil, p, nil)
              comparison, at ["both(p, nil, p, nil)", "before = last"]
              invalid: `both(p, nil, p, nil)` needs `q = p`
              invalid: it needs q = p
        "#]],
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
        expect![[r#"
            p -> (q, nil) * q -> nil |= p = nil \/ p -> (q, q) * q -> nil \/ q -> nil
              field, at ["p -> (q, q)"]
              invalid: the second field of `p` is `nil`, where the right side needs `q`
              invalid: the second field of p should be q
            p -> q * q -> nil |= chain(p) /\ p -> q
              leftover, at ["chain(p) /\\ p -> q"]
              invalid: the cell `q` is left over
              invalid: q is left over
            p -> q * q -> nil * r -> nil |= r -> nil * (exists t. chain(p) /\ p -> t * t -> p)
              field, at ["t -> p"]
              invalid: the field of `q` is `nil`, where the right side needs `p`
              invalid: the field of q should be p
            p -> q |= chain(p) /\ ~emp
              missing, at ["chain(p)", "h -> t"]
              invalid: `chain(p)` needs a cell at `q`, which is not allocated
              invalid: q is not allocated
            p -> nil |= chain(p) /\ ~(p -> nil)
              none, at []
              invalid: it has a counterexample with no aliasing
              invalid
            p -> nil |= p -> nil /\ (q -> p -* chain(p))
              none, at []
              invalid when `p != q` and `q != nil`
              invalid when p != q and q != nil
            p -> nil |= emp \/ ~chain(p)
              none, at []
              invalid: it has a counterexample with no aliasing
              invalid
        "#]],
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
