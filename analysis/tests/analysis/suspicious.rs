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

/// Those of these items, beside a record and a predicate with integers.
fn warnings_with_integers(items: &str) -> String {
    let prelude = "record Item { link, weight: int }
        load(s, total) := s == nil & total == 0 | exists t, w. s -> Item(t, w) * load(t, total - w);";
    let snapshot = read("main.sid", &format!("{prelude}\n{items}"));
    assert_eq!(errors(&snapshot), "");
    show(&snapshot, |diagnostic| diagnostic.code == Code::Suspicious)
}

#[test]
fn an_integer_that_a_slip_has_made_an_existential() {
    expect![[r#"
        warning suspicious [depth2] `depth2` is no parameter and occurs nowhere else, so it may be any integer; did you mean `depth - 2`?
          fix [depth2] to [depth - 2]
        warning suspicious [limt] `limt` is no parameter and occurs nowhere else, so it may be any integer; did you mean `limit`?
          fix [limt] to [limit]
        warning suspicious [w] `w` is no parameter and occurs nowhere else, so it may be any integer; did you mean `same`?
          fix [w] to [same]
        warning suspicious [j] `j` is no parameter and occurs nowhere else, so it may be any integer; did you mean `i`?
          fix [j] to [i]
        warning suspicious [cuont] `cuont` is no parameter, and the parameter `count` is not used beside it; did you mean that one?
        warning suspicious [totl] `totl` is no parameter and occurs nowhere else, so it may be any integer; did you mean `total`?
          fix [totl] to [total]
        warning suspicious [heavy] `heavy` is no parameter and occurs nowhere else, so it may be any integer; write `_` if that is meant
          fix [heavy] to [_]
        warning suspicious [i1] `i1` is no parameter and occurs nowhere else, so it may be any integer; did you mean `i - 1`?
          fix [i1] to [i - 1]
    "#]].assert_eq(&warnings_with_integers(
        "a(s, depth) := s == nil & depth == 0 | s -> Item(t, _) * a(t, depth2);
         b(s, limit) := s -> Item(nil, limt) & limit > 0;
         c(s, same) := s == nil | s -> Item(t, w) * c(t, same);
         d(s, i) := s == nil & i == 0 | s -> Item(t, 0) * d(t, j - 1);
         e(s, count) := s == nil & count == 0 | s -> Item(t, 0) * e(t, cuont - 1) & cuont > 0;
         f(s, total) := load(s, totl) & total > 0;
         g(s) := s -> Item(nil, heavy);
         ping(s, i) := s == nil & i == 0 | s -> t * pong(t, i1) & i > 0; pong(s, i) := s -> t * ping(t, i - 1);",
    ));
}

#[test]
fn an_integer_that_is_ignored_or_constrained_is_no_slip() {
    let rules = "a(s) := s == nil | s -> Item(t, w) * a(t) | s -> Item(s, weight') | s -> Item(nil, 2half);
        b(s, w) := s -> Item(t, w) * a(t) | s -> Item(t, w2) * b(t, w);
        c(s) := load(s, whatever);
        d(s, i) := s == nil & i == 0 | s -> Item(t, _skipped) * d(t, i1) & i == i1 + 1;
        e(s) := exists heavy. s -> Item(nil, heavy);
        f(s, i) := s -> Item(nil, w) & (w > i | i == 0);
        g(Start) := Start -> Item(NEXT, Heavy) * g(NEXT) & Heavy != 1;
        h(s) := s -> Item(nil, MAX) & MAX == 100;";
    assert_eq!(warnings_with_integers(rules), "");
}

#[test]
fn a_name_that_looks_like_a_constant() {
    expect![[r#"
        warning suspicious [LIGHT] `LIGHT` is no constant, but an existential of this rule, and may have any value; write a numeral, or make it a parameter
        warning suspicious [Zero] `Zero` is no constant, but an existential of this rule, and may have any value; write a numeral, or make it a parameter
        warning suspicious [False] `False` is a variable here, and may have any value; for a flag, use the integers `1` and `0`
        warning suspicious [False] `False` is a variable here, and may have any value; for a flag, use the integers `1` and `0`
        warning suspicious [true] `true` is a variable here, and may have any value; for a flag, use the integers `1` and `0`
          fix [true] to [1]
    "#]].assert_eq(&warnings_with_integers(
        "a(s) := s -> Item(t, LIGHT) * t -> Item(nil, LIGHT);
         b(s) := load(s, Zero);
         c(s, flag) := s -> s & flag == False | s == nil & flag != False;
         check sat p -> Item(nil, true) * q -> Item(nil, MOST);",
    ));
}

#[test]
fn a_variable_with_the_name_of_a_record() {
    expect![[r#"
        warning suspicious [Item] `Item` is a variable here, and also a record; a cell of that record with any fields is `Item {}`
          fix [Item] to [Item {}]
        warning suspicious [leaf] `leaf` is a variable here, and also a record; a cell of that record with any fields is `leaf {}`
          fix [leaf] to [leaf {}]
        warning suspicious [Item] `Item` is a variable here, and also a record; a cell of that record with any fields is `Item {}`
    "#]].assert_eq(&warnings_with_integers(
        "record leaf { up }
         a(s) := s -> Item;
         check sat p -> leaf * q -> (Item, nil);
         check sat p -> leaf * leaf -> leaf(p);",
    ));
}

#[test]
fn an_exists_that_hides_a_variable() {
    expect![[r#"
        warning suspicious [w] this `exists` hides the parameter `w`, so `w` may have any value below it; take it out of the list, or rename it
          see [w] the hidden `w`
          fix [exists t, w: int. ] to [exists t. ]
        warning suspicious [x2] this `exists` hides the parameter `x2`, so `x2` may have any value below it; take it out of the list, or rename it
          see [x2] the hidden `x2`
          fix [exists x2. ] to []
        warning suspicious [t] this `exists` hides the `t` of an outer `exists`, so `t` may have any value below it; take it out of the list, or rename it
          see [t] the hidden `t`
        warning suspicious [i] this `exists` hides the free variable `i`, so `i` may have any value below it; take it out of the list, or rename it
          see [i] the hidden `i`
          fix [exists i. ] to []
        warning suspicious [i] this `exists` hides the free variable `i`, so `i` may have any value below it; take it out of the list, or rename it
          see [i] the hidden `i`
          fix [exists i. ] to []
    "#]].assert_eq(&warnings_with_integers(
        "a(s, w) := exists t, w: int. s -> Item(t, w) * load(t, 0);
         b := x1 -> x2 * exists x2. x2 -> nil;
         c(s) := exists t. s -> t * exists t. t -> nil;
         check sat load(p, i) * exists i. load(q, i);
         check load(p, i) |= exists i. load(p, i - 1);",
    ));
    let deliberate = "a(s) := exists t. s -> t * a(t) | exists t. s -> (t, t) * a(t) | exists t. t == s;
        b(s) := (exists t. s -> t) | (exists t. s -> (t, t));
        check load(p, i) |= exists i. load(p, i) & i != 1;";
    assert_eq!(warnings_with_integers(deliberate), "");
}

#[test]
fn a_product_that_is_read_as_two_comparisons() {
    expect![[r#"
        warning suspicious [3 * w] `*` is never a product, so this says `9 <= 3` and `w < 12`; a multiple is written as in `2k`, and `&` joins comparisons
          fix [9 <= 3 * w < 12] to [9 <= 3w & 3w < 12]
        warning suspicious [3 * (] `*` is never a product, so this says `low < 1 + 3` and `(w - 1) < high`; a multiple is written as in `2k`, and `&` joins comparisons
          fix [low < 1 + 3 * (w - 1) < high] to [(low < 1 + 3(w - 1) & 1 + 3(w - 1) < high)]
        warning suspicious [w * 4] `*` is never a product, so this says `0 <= w` and `4 + 1 <= 9`; a multiple is written as in `2k`, and `&` joins comparisons
          fix [0 <= w * 4 + 1 <= 9] to [0 <= 4w + 1 & 4w + 1 <= 9]
        warning suspicious [5 * w] `*` is never a product, so this says `low <= 5` and `w <= 40`; a multiple is written as in `2k`, and `&` joins comparisons
          fix [low <= 5 * w <= 40] to [low <= 5w & 5w <= 40]
        warning suspicious [2*i] `*` is never a product, so this says `w >= 2` and `i == j`; a multiple is written as in `2k`, and `&` joins comparisons
          fix [w >= 2*i == j] to [w >= 2i & 2i == j]
        warning suspicious [i * j] `*` is never a product, so this says `0 < i` and `j < w`; two variables cannot be multiplied, and `&` joins comparisons
    "#]].assert_eq(&warnings_with_integers(
        "check sat 9 <= 3 * w < 12;
         check sat low < 1 + 3 * (w - 1) < high * p -> p;
         check sat load(p, w) && 0 <= w * 4 + 1 <= 9;
         check sat low <= 5 * w <= 40;
         check sat w >= 2*i == j;
         check sat load(p, w) & 0 < i * j < w;",
    ));
    let joined = "check sat i < 10 * j < 10 * 0 <= w * w < i * i = 0 * 0 <= 2j * 2j <= 8;
        check sat i <= j + 2 * j <= i + 2; check sat 0 <= i * 0 <= j * w < 3 * j < 3; check sat i<=2*j>=2; check sat i <= 2 *
        j <= w;";
    assert_eq!(warnings_with_integers(joined), "");
}

#[test]
fn a_wand_beside_an_ampersand_that_adds_cells() {
    let snapshot = solved(
        "check sat p -> q & (p = q -* p = q);
         check unsat p -> q & (~(p != q) -* p = q);
         check sat p -> q & (p = q -* ~(p != q));",
    );
    assert_eq!(verdicts(&snapshot), ["sat", "unsat", "sat"]);
    expect![[r#"
        warning suspicious [~(p != q) -* p = q] the left side of this wand holds on every heap with a cell, also beside `&`, since a comparison holds only on the empty heap; say it with `~`, `&` and `\/` in place of the wand
    "#]].assert_eq(&show(&snapshot, |_| true));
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
