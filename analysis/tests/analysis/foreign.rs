//! Forms of other languages get a message, and a fix where it is clear what was meant.

use crate::*;

fn first_error(text: &str) -> Option<Diagnostic> {
    read("main.sid", text).diagnostics(&SETTINGS).into_iter().find(|each| each.severity == Severity::Error)
}

/// After the first fix of the first error, until no error is left.
#[track_caller]
fn mended(text: &str) -> String {
    let mut text = text.to_owned();
    for _ in 0..5 {
        let Some(error) = first_error(&text) else { return text };
        let Some(fix) = error.fixes.first() else { panic!("no fix in {text}: {error:?}") };
        text.replace_range(std::ops::Range::<usize>::from(fix.range), &fix.replacement);
    }
    panic!("the fixes do not end: {text}");
}

#[test]
fn fixes_give_what_was_meant() {
    for (written, meant) in [
        ("a -> b |- a -> b;", "check a -> b |- a -> b;"),
        ("same: emp |/= emp;", "check same: emp |/= emp;"),
        ("lemma same: emp |= emp;", "check same: emp |= emp;"),
        ("sat a -> b;", "check sat a -> b;"),
        ("check unsat none: a != a;", "check none: unsat a != a;"),
        ("p(x) = x = nil | x -> x;", "p(x) <= x = nil | x -> x;"),
        ("pred p(x) == emp;", "p(x) <= emp;"),
        ("predicate p(x) := emp;", "p(x) := emp;"),
        (
            "predicate p(x) { emp : { x = nil } }\npredicate q(x) { p(x); };",
            "p(x) <= emp : { x = nil };\nq(x) <= p(x);",
        ),
        ("p(x) {\n    emp // none\n}", "p(x) <=\n    emp; // none\n"),
        ("p(x) <= exists l r. x -> (l, r);", "p(x) <= exists l, r. x -> (l, r);"),
        ("p(x) <= exists l :: x -> l;", "p(x) <= exists l. x -> l;"),
        ("check sat ∃l, m r: a -> (l, m, r);", "check sat ∃l, m, r. a -> (l, m, r);"),
        ("check n: forall a b. a -> b |= a -> b;", "check n: a -> b |= a -> b;"),
        ("forall a, b. check a -> b |= emp;", "check a -> b |= emp;"),
        ("∀a :: (a -> a ==> emp);", "check a -> a |= emp;"),
        ("check emp ==> emp;", "check emp |= emp;"),
        ("check 0 != a * a -> (b, 0) |= a = 0;", "check nil != a * a -> (b, nil) |= a = nil;"),
        (
            "record A { key } record B { next, key } check sat a.next -> n * a.key -> k * n.next -> nil;",
            "record A { key } record B { next, key } check sat a -> B { next: n, key: k } * n -> B { next: nil };",
        ),
        (
            "check a.next -> n |= exists k.a -> (key: k);",
            "check a -> Node { next: n } |= exists k.a -> Node { key: k };\nrecord Node { next, key }",
        ),
        ("p(x) <= x -> { next: x, }", "p(x) <= x -> Node { next: x };\nrecord Node { next }"),
        ("check sat exists i: int j: int. i < j;", "check sat exists i: int, j: int. i < j;"),
        ("check sat exists p i: int :: p -> p * i = i;", "check sat exists p, i: int. p -> p * i = i;"),
        ("check sat exists(i: int) (j: int). i < j;", "check sat exists i: int, j: int. i < j;"),
        ("check sat ∃int i, int j. i != j;", "check sat ∃i: int, j: int. i != j;"),
        ("check forall i: int j: int. i < j |= i <= j;", "check i < j |= i <= j;"),
        ("check sat w = 3 * h - 2;", "check sat w = 3h - 2;"),
        ("check sat w = 3 * (h - 2) & w > h * 4 + 1;", "check sat w = 3(h - 2) & w > 4h + 1;"),
        ("check sat w = 2 * e1 + 3 * h;", "check sat w = 2 e1 + 3h;"),
        (
            "check sat p -> Box { to: q, size: 8, low: i, high: j } * q -> Box { to: 0, size: j } * i < 5;",
            "record Box { to, size: int, low: int, high: int }\n\n\
             check sat p -> Box { to: q, size: 8, low: i, high: j } * q -> Box { to: nil, size: j } * i < 5;",
        ),
        (
            "big(i) <= i > 9; check sat p.to -> q * p.size -> 8 * p.low -> i * p.high -> j * big(i) * j < 5; # Boxes.",
            "big(i) <= i > 9; check sat p -> Node { to: q, size: 8, low: i, high: j } * big(i) * j < 5; # Boxes.\n\
             record Node { to, size: int, low: int, high: int }",
        ),
        (
            "record R { to, up } check sat p.to -> q * // The parent:\n  p.up /* none */ -> nil;",
            "record R { to, up } check sat p -> R { to: q, // The parent:\n  /* none */ up: nil };",
        ),
        ("check sat exists p /* first */ q. p -> q;", "check sat exists /* first */ p, q. p -> q;"),
        (
            "q(x) := x == null; r(x) = x |-> 0; check r(a) |- q(a); check q(a) ==> q(a);",
            "q(x) := x == null; r(x) := x |-> null; check r(a) |- q(a); check q(a) |- q(a);",
        ),
        (r"p(x, y) <= x != y /\ x -> y /\ y != nil;", "p(x, y) <= x != y * x -> y * y != nil;"),
        (r"p(x, i) <= x -> x /\ i < 2;", "p(x, i) <= x -> x & i < 2;"),
        (r"p(x, y) <= x -> y /\ ~(x = y);", "p(x, y) <= x -> y & ~(x = y);"),
    ] {
        assert_eq!(mended(written), meant);
    }
}

#[test]
fn where_the_intent_is_not_clear_there_is_a_message_and_no_fix() {
    for (written, message) in [
        ("check sat forall a. a -> a;", "there is no `forall`"),
        ("check forall a. a -> a |/= emp;", "there is no `forall`"),
        ("check emp |= forall a. a = a;", "there is no `forall`"),
        ("check (a = b ==> emp) |= emp;", "there is no implication"),
        ("check sat a = b ==> emp;", "there is no implication"),
        ("p(x) <= x != nil ==> x -> x;", "there is no implication"),
        ("predicate p(x) { emp; x -> x }", "a predicate is defined by rules"),
        ("check sat a.next -> b * b -> b * a.key -> k;", "a cell is written whole"),
        ("check sat a.next = b;", "a cell is written whole"),
        ("record R { next } check sat a -> { nxt: b };", "named fields need their record"),
        ("check forall i: int, j: int. i = j |= j = i;", "there is no `forall`"),
        ("check sat w = (h + 1) * 2;", "`*` is never a product"),
        ("check sat w = 2h * 3;", "`*` is never a product"),
        ("check sat w = 2 * 3;", "`*` is never a product"),
        ("check sat w = b * h;", "expected `->`, `=`, `!=` or `(`, found `;`; `*` is never a product"),
        ("p(0) <= emp;", "expected the name of a parameter"),
    ] {
        let error = first_error(written).unwrap();
        assert!(error.message.starts_with(message) && error.fixes.is_empty(), "{written}: {error:?}");
    }
}

#[test]
fn an_atom_that_is_not_finished_is_no_product() {
    for written in [
        "check sat a -> b * c;",
        "p(x) <= p(x) * y;",
        "p(x) <= emp; check sat n = 2 * p;",
        "check sat (a = b) * c;",
    ] {
        assert!(!first_error(written).unwrap().message.contains("product"), "{written}");
    }
}

#[test]
fn fixes_of_half_written_text_lie_within_it() {
    let mut fixes = 0;
    for whole in [
        "predicate p(x) { exists l r :: x.left -> l * x.right -> 0; }",
        "∀a. (p(a) ==> a -> { left: b });",
        "check sat name: a.next -> n * b -> (next: n);",
    ] {
        for token in sid_syntax::tokenize(whole) {
            let (before, after) = (&whole[..token.range.start().into()], &whole[token.range.end().into()..]);
            for text in
                [before.to_owned(), after.to_owned(), format!("{before}{after}"), format!("{before};{after}")]
            {
                for fix in read("main.sid", &text).diagnostics(&SETTINGS).iter().flat_map(|each| &each.fixes)
                {
                    assert!(text.get(std::ops::Range::<usize>::from(fix.range)).is_some(), "{text}: {fix:?}");
                    fixes += 1;
                }
            }
        }
    }
    assert!(fixes > 100, "{fixes}");
}
