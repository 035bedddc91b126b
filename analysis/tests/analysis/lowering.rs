use expect_test::expect;
use sid_analysis::{Severity, Target};

use crate::*;

fn rules(path: &str, text: &str) -> String {
    let snapshot = read(path, text);
    assert_eq!(errors(&snapshot), "");
    snapshot.convert([], Target::Sid).unwrap()
}

#[test]
fn what_is_free_in_a_rule() {
    expect![[r#"
        listed(a, b) <= exists x1, c. a -> (x1, c);

        numbered(x1, x2, x3) <= exists y. x1 -> y;
        numbered(x1, x2, x3) <= exists x0. x3 -> (x0, x1);

        mixed(x1, x2) <= x1 -> nil;
        mixed(a, b) <= a -> b;

        hiding(a) <= exists a_2. a -> a * a_2 -> nil;
    "#]]
    .assert_eq(&rules(
        "main.sid",
        "listed(a, b) <= a -> (x1, c);
         numbered <= x1 -> y; numbered <= x3 -> (x0, x1) : { true };
         mixed <= x1 -> nil; mixed(a, b) <= a -> b;
         hiding(a) <= a -> a * (exists a. a -> nil);",
    ));
}

#[test]
fn what_is_free_in_a_check() {
    expect![[r#"
        ["x", "y"] x -> y |= exists y_2. x -> y_2
        ["x1", "x2"] exists y. x1 -> y |= exists y_2, z. x1 -> y_2 * x2 = z
        ["x'"] sat x' -> x'
    "#]]
    .assert_eq(&goals(&read(
        "main.sid",
        "check x -> y |= exists y. x -> y; query { x1 -> y |= x1 -> y * x2 = z } check sat x′ -> x'",
    )));
}

#[test]
fn disjunctions_are_multiplied_out_and_each_keeps_the_existentials_that_it_mentions() {
    let text = r"p(x) <= exists y, unused. (x = nil \/ x -> y) * (emp \/ x != x);";
    expect![[r#"
        p(x) <= exists unused. x = nil;
        p(x) <= exists y, unused. x -> y;
        p(x) <= exists unused. x = nil * x != x;
        p(x) <= exists y, unused. x -> y * x != x;
    "#]]
    .assert_eq(&rules("main.sid", text));
}

#[test]
fn cyclist_tags_and_heads() {
    let text =
        "P { x->y * P_1(y) * P^2(x) * Q_1(y, y) => P_3(x) } ; Q_1 { emp => Q_1(a, a) | true => Q_1(nil, b) }";
    expect![[r#"
        P(x) <= exists y. x -> y * P(y) * P(x) * Q_1(y, y);

        Q_1(a, x2) <= x2 = a;
        Q_1(x1, b) <= x1 = nil;
    "#]]
    .assert_eq(&rules("main.defs", text));
    assert_eq!(codes(&read("main.sid", "P(x) <= x -> y * P_1(y);"), Severity::Error), ["unknown-predicate"]);
}

#[test]
fn claims() {
    let claims = |text| read("main.hrs", text).checks().map(|check| check.claims_model()).collect::<Vec<_>>();
    let checks = "check emp |= emp; check emp |/= emp; check sat emp; check unsat emp;";
    assert_eq!(claims(checks), [Some(false), Some(true), Some(true), Some(false)]);
    assert_eq!(claims("query { emp |= emp } sid { } info { status = true }"), [Some(false)]);
    assert_eq!(
        claims("info { status = false } query { emp |= emp } query { emp |= emp }"),
        [Some(true), None]
    );
    assert_eq!(claims("query { emp |= emp } info { status = unknown }"), [None]);
}

#[test]
fn errors_of_names() {
    expect![[r#"
        error arity [(x, y)] `list` has 1 parameter, but this rule has 2; all its rules need the same number
          see [list] `list` is defined here, with 1 parameter
        error arity [x2] `list` has 1 parameter, but this rule has 2; all its rules need the same number
          see [list] `list` is defined here, with 1 parameter
        error duplicate [a] `a` is listed twice; rename one, and use `=` if they are to be equal
          see [a] first listed here
        error duplicate [b] `b` is listed twice; rename one, and use `=` if they are to be equal
          see [b] first listed here
        error unbound-variable [nxt] `nxt` is neither a parameter nor bound by `exists` here; did you mean `next`?
          see [next] `next` is bound here
          fix [nxt] to [next]
        error unbound-variable [other] `other` is neither a parameter nor bound by `exists` here; list it in one of them
        error arity [x3] `x3` is past the last parameter, `x2`; add it to the list, or rename it if it is existential
        error unknown-predicate [lsit] there is no predicate `lsit`; did you mean `list`?
          see [list] `list` is defined here
          fix [lsit] to [list]
        error arity [list(a, b)] `list` takes 1 argument, but this call has 2
          see [list] `list` is defined here, with 1 parameter
        error duplicate [same] there is already a check named `same`; rename one
          see [same] the first check of this name
        error unknown-predicate [nothing] there is no predicate `nothing`; define it, or import a file that does
        error syntax [nil] missing `;` at the end of this item
          fix [] to [;]
    "#]].assert_eq(&errors(&read(
        "main.sid",
        "list(x) <= x = nil;
         list(x, y) <= x -> y;
         list <= x1 -> x2;
         twice(a, a) <= exists b, b. a -> b;
         slip(x) <= exists next. x -> (nxt, other);
         harrsh(x1, x2) <= x1 -> x3;
         check same: lsit(a) |= list(a, b);
         check same: sat nothing(a);
         last(x) <= x -> nil
         check sat emp",
    )));
}

#[test]
fn what_a_rule_cannot_hold() {
    let text = r"a(x) <= x -> x /\ emp; b(x) <= ~emp; c(x) <= emp -* emp; d(x) <= x -> x * true;";
    expect![[r#"
        error unsupported [x -> x /\ emp] a rule cannot hold a conjunction: its body is a symbolic heap, or a disjunction of them
        error unsupported [~emp] a rule cannot hold a negation: its body is a symbolic heap, or a disjunction of them
        error unsupported [emp -* emp] a rule cannot hold a magic wand: its body is a symbolic heap, or a disjunction of them
        error unsupported [true] `true` holds on any heap, which only a check can say; the empty heap is `emp`
    "#]].assert_eq(&errors(&read("main.sid", text)));
}

#[test]
fn pure_conjuncts() {
    let text = r"check sat x -> y /\ x != y; check sat x = y /\ x -> y; check sat x = y /\ ~(x -> y);
                 check sat x = y /\ y = z; check sat emp /\ x = y; check sat x -> y /\ x -> y * x = y;";
    expect![[r#"
        warning pure-conjunct [x != y] a comparison holds only on the empty heap, so this conjunct forces the heap to be empty; join it with `*` instead of `/\`
          fix [/\] to [*]
        warning pure-conjunct [x = y] a comparison holds only on the empty heap, so this conjunct forces the heap to be empty; join it with `*` instead of `/\`
          fix [/\] to [*]
        warning pure-conjunct [x = y] a comparison holds only on the empty heap, so this conjunct forces the heap to be empty; join it with `*` instead of `/\`
    "#]].assert_eq(&show(&read("main.sid", text), |_| true));
}

#[test]
fn documentation_is_the_comments_directly_above_the_first_rule() {
    let text = "# Apart.\n\n# One.\r\n#\r\n#  Two.\r\np(x) <= emp; # Trailing.\nq(x) <= emp;\n# Later.\nq(x) <= emp;";
    let snapshot = read("main.sid", text);
    assert_eq!(snapshot.predicate("p").unwrap().documentation().as_deref(), Some("One.\n\n Two."));
    assert_eq!(snapshot.predicate("q").unwrap().documentation(), None);
    let snapshot = read("main.defs", "# Lists.\nP {\n emp => P(x) }");
    assert_eq!(snapshot.predicate("P").unwrap().documentation().as_deref(), Some("Lists."));
}

#[test]
fn a_problem_holds_only_what_it_reaches_in_an_order_of_its_own() {
    let problem = |text: &str| read("main.sid", text).checks().next().unwrap().question().unwrap().problem;
    let plain = problem("a(x) <= x -> y * b(y); b(x) <= x -> nil; check sat a(v);");
    assert_eq!(plain.predicates.len(), 2);
    assert_eq!(
        plain,
        problem("check sat outer(w); unused(x) <= emp; inner(p) <= p -> nil; outer(p) <= p -> q * inner(q);")
    );
}
