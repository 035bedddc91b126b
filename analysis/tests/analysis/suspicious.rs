use expect_test::expect;
use sid_analysis::Code;

use crate::smt::PRELUDE;
use crate::*;

fn warnings(path: &str, text: &str) -> String {
    show(&read(path, text), |diagnostic| diagnostic.code == Code::Suspicious)
}

#[test]
fn other_spellings_of_nil() {
    let text =
        "a(x) <= x -> (NULL, NULL); b(None) <= emp; c <= x1 = nullptr; check sat x -> Nil * nils -> x;";
    expect![[r#"
        warning suspicious [NULL] `NULL` is a variable, and may have any value; the null pointer is `nil`
          fix [NULL] to [nil]
        warning suspicious [NULL] `NULL` is a variable, and may have any value; the null pointer is `nil`
          fix [NULL] to [nil]
        warning suspicious [None] `None` is a variable, and may have any value; rename it, or compare it with `nil`
        warning suspicious [nullptr] `nullptr` is a variable, and may have any value; the null pointer is `nil`
          fix [nullptr] to [nil]
        warning suspicious [Nil] `Nil` is a variable, and may have any value; the null pointer is `nil`
          fix [Nil] to [nil]
    "#]].assert_eq(&warnings("main.sid", text));
    expect![[r#"
        error unbound-variable [NULL] `NULL` is neither a parameter nor bound by `exists` here; the null pointer is `nil`
          fix [NULL] to [nil]
    "#]].assert_eq(&errors(&read("main.sid", "p(x) <= exists y. x -> (y, NULL);")));
}

#[test]
fn an_existential_that_is_only_compared() {
    expect![[r#"
        warning suspicious [lats] `lats` is no parameter and occurs nowhere else, so this comparison says nothing; did you mean `last`?
          fix [lats] to [last]
        warning suspicious [z] `z` is no parameter and occurs nowhere else, so this comparison says nothing; did you mean `y`?
          fix [z] to [y]
        warning suspicious [nill] `nill` is no parameter and occurs nowhere else, so this comparison says nothing; did you mean `nil`?
          fix [nill] to [nil]
        warning suspicious [other] `other` is no parameter and occurs nowhere else, so this comparison says nothing; use a parameter, or remove the comparison
    "#]].assert_eq(&warnings(
        "main.sid",
        "a(first, last) <= first = lats; b(x, y) <= x != z; c(x) <= x = nill; d(x) <= x != other;
         bound(x) <= exists y. x != y; twice(x) <= x -> y * y != x; field(x) <= x -> y; numbered <= x1 != y;",
    ));
}

#[test]
fn an_unused_predicate_that_calls_a_near_name() {
    let rules =
        "tree(x) <= x = nil; tre(x) <= x -> (l, r) * tree(l) * tree(r); trees(x, y) <= tree(x) * tree(y);";
    expect![[r#"
        warning suspicious [tre] nothing uses `tre`; did you mean this as a rule of `tree`?
          fix [tre] to [tree]
    "#]]
    .assert_eq(&warnings("main.sid", rules));
    assert_eq!(warnings("main.sid", &format!("{rules} check sat tre(a);")), "");
}

fn script(commands: &str) -> Snapshot {
    solve(read("main.smt2", &format!("{PRELUDE}{commands}")))
}

#[test]
fn nothing_in_a_script_is_dropped_in_silence() {
    let warned = |commands: &str| {
        let snapshot = script(commands);
        let diagnostics =
            snapshot.diagnostics(&SETTINGS).into_iter().filter(|each| each.severity <= Severity::Warning);
        let text = snapshot.sources()[0].text();
        diagnostics
            .map(|each| format!("{} {}", each.code.as_str(), &text[each.range]))
            .collect::<Vec<_>>()
            .join(", ")
    };
    for (commands, expected) in [
        ("(check-sat) (push) (assert (ls a b)) (check-sat) (get-model) (pop) (exit)", ""),
        ("(assert (ls a b)) (check-sat) (check-sat)", "suspicious check-sat"),
        ("(assert (ls a b)) (check-sat) (assert (ls b c))", "suspicious assert"),
        ("(assert (ls a b)) (check-sat) (declare-const d Loc)", "suspicious declare-const"),
        ("(assert (ls a b)) (check-sat) (exit) (check-sat)", "suspicious check-sat"),
        ("(assert (ls a b))", "suspicious assert"),
        ("(assert (ls a b)) (check-sat) (checksat)", "unsupported checksat"),
        ("(assert (ls a b)) (check-sat (ls b a))", "syntax check-sat"),
    ] {
        assert_eq!(warned(commands), expected, "{commands}");
    }
}

#[test]
fn assumptions_belong_to_their_query() {
    let commands = "(assert (pto a (node b))) (check-sat-assuming ((= a b) (not (pto b (node a)))))";
    assert_eq!(verdicts(&script(commands)), ["valid"]);
    assert_eq!(verdicts(&script(&format!("{commands} (check-sat)"))), ["sat"]);
}

#[test]
fn a_status_belongs_to_the_next_query_with_assertions() {
    let claim = |commands: &str| script(commands).checks().next().unwrap().claims_model();
    assert_eq!(claim("(set-info :status sat) (check-sat) (assert (ls a b)) (check-sat)"), Some(true));
    assert_eq!(claim("(set-info :status sat) (assert (ls a b)) (check-sat) (check-sat)"), None);
    assert_eq!(claim("(assert (ls a b)) (check-sat) (set-info :status sat)"), Some(true));
    assert_eq!(claim("(assert (ls a b)) (check-sat) (set-info :status unsat) (assert (ls b a))"), None);
}

#[test]
fn a_bound_nil_hides_the_null_pointer() {
    for term in ["nil", "(as nil Loc)"] {
        assert_eq!(
            verdicts(&script(&format!("(assert (exists ((nil Loc)) (pto {term} (node a)))) (check-sat)"))),
            ["sat"]
        );
        assert_eq!(verdicts(&script(&format!("(assert (pto {term} (node a))) (check-sat)"))), ["unsat"]);
    }
}
