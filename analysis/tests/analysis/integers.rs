//! Integer terms in `.sid`, and the inference of sorts.

use expect_test::expect;
use sid_solver::api::Goal;

use crate::*;

const SIZE: &str = "size(x, n) <= x = nil * n = 0 | x -> y * size(y, n - 1);\n";

/// Each check as the solver gets it, after its free variables that are integers.
fn stated(snapshot: &Snapshot) -> String {
    let goal = |check: sid_analysis::Check| {
        let Some(named) = check.problem() else { return "none\n".to_owned() };
        let (problem, names) = (named.problem, named.vocabulary);
        assert_eq!(problem.validate(), Ok(()));
        let integers: Vec<_> = problem.integers.iter().map(|&variable| names.variable(variable)).collect();
        match &problem.goal {
            Goal::Satisfiability(formula) => format!("{integers:?} {}\n", names.formula(formula)),
            Goal::Entailment(left, right) => {
                format!("{integers:?} {} |= {}\n", names.formula(left), names.formula(right))
            }
            _ => unreachable!(),
        }
    };
    snapshot.checks().map(goal).collect()
}

#[test]
fn terms_are_multiplied_out() {
    let text = "check sat m = 2k - (n - 3(k + 1)) + -4;
        check sat m < n * m <= n * m > n * m >= n * m ≤ 1 * -m ≥ 123456789012345678901234567890;
        check (m + 1) - m = n - n |- 2 e1 < _;
        check sat a -> b & ~(m <= n) & ~(m < 0);
        check sat emp : { m > 0, a = (b) };
        check m<=n<=>n>=m;";
    expect![[r#"
        ["m", "k", "n"] m = 5k - n - 1
        ["m", "n"] m < n & m <= n & n < m & n <= m & m <= 1 & -m >= 123456789012345678901234567890
        ["m", "n", "e1"] 1 = 0 |= 2 e1 < _
        ["m", "n"] a -> b & n < m & m + 1 >= 1
        ["m"] emp & m >= 1 & a = b
        ["m", "n"] m <= n |= m <= n
    "#]]
    .assert_eq(&stated(&read("main.sid", text)));
}

#[test]
fn sorts_pass_through_calls_records_and_recursion() {
    let text = "record Item { next, key: int }
        odd(x, i) <= x -> y * even(y, i); even(x, j) <= odd(x, j) | x -> Item { key: j };
        same(a, b) <= a = b; any(x, n: int) <= emp; old <= x2 > 0;
        check sat odd(a, m) * m = n * a = b;
        check sat same(m, 1) * any(a, n) * old(b, k) * size(c, _);
        check sat a -> Item { next: b } * garbage_free * size(b, n);
        check sat exists k: int. k = m;";
    expect![[r#"
        ["m", "n"] odd(a, m) & m = n & a = b
        ["m", "n", "k"] same(m, 1) * any(a, n) * old(b, k) * size(c, _)
        ["n"] a -> Item { next: b } * garbage_free * size(b, n)
        ["m"] exists k. k = m
    "#]]
    .assert_eq(&stated(&read("main.sid", &format!("{SIZE}{text}"))));
}

#[test]
fn a_conflict_names_both_uses_and_is_never_decided() {
    let text = "record Item { next, key: int }
        bad(x, n: int) <= n -> x;
        check sat bad(a, b);
        check sat a -> b * b > 1;
        check sat size(a, nil);
        check sat size(a, n) * size(n, m);
        check sat a -> (b, 1);
        check sat a -> Item(k, k);
        check sat a -> b * n = a - a;
        check sat nil < n;
        check sat n = nil + 1;
        check sat reach(a, n + 1);
        check sat size(0, 0) * 0 -> b;
        check sat a -> b;";
    let snapshot = solved(&format!("{SIZE}{text}"));
    expect![[r#"
        error sort [n] `n` is an integer because of `n: int`, but `n -> x` needs a location there
          see [n] this makes it an integer
        error sort [b] `b` is a location because of `a -> b`, but `b > 1` needs an integer there
          see [a -> b] this makes it a location
        error sort [size(a, nil)] `nil` is a location, but `size(a, nil)` needs an integer there because of `size(y, n - 1)`
          see [size(y, n - 1)] this makes it an integer
        error sort [n] `n` is an integer because of `size(y, n - 1)`, but `size(n, m)` needs a location there because of `x = nil`
          see [size(y, n - 1)] this makes it an integer
          see [x = nil] this makes it a location
        error sort [1] `1` is an integer, but `a -> (b, 1)` needs a location there; an integer in a cell needs a record, such as `record Node { next, key: int }`
        error sort [k] `k` is a location, but `a -> Item(k, k)` needs an integer there
        error sort [a] `a` is a location because of `a -> b`, but `a -> b * n = a - a` needs an integer there because `a` stands in a sum
          see [a -> b] this makes it a location
          see [a] this makes it an integer
        error sort [nil < n] `nil` is a location, and only integers are ordered; compare it with `=` or `!=`
        error sort [nil] `nil` is a location, but a sum needs integers
        error sort [n + 1] `n + 1` is an integer, but `reach(a, n + 1)` needs a location there
        error sort [0] `0` is no pointer; the null pointer is `nil`
          see [x = nil] this makes it a location
          fix [0] to [nil]
        error sort [0] `0` is no pointer; the null pointer is `nil`
          fix [0] to [nil]
    "#]].assert_eq(&errors(&snapshot));
    assert_eq!(verdicts(&snapshot), [&["unknown"; 11][..], &["sat"]].concat());
}

#[test]
fn an_importer_does_not_change_the_sorts_of_an_import() {
    let library = format!("{SIZE}same(a, b) <= a = b;");
    let mut host = Host::new(Arc::new(MemoryLoader::new([("library.sid", library.as_str())])));
    let text = "import \"library.sid\"; check sat size(a, n); check sat same(m, 1); check sat same(a, b);";
    let snapshot = edit(&mut host, "main.sid", text);
    expect![[r#"
        error sort [1] `1` is an integer, but `same(m, 1)` needs a location there, since nothing in the file of `same` makes it an integer; say `: int` after the parameter
          see [same] this makes it a location
        ["n"] size(a, n)
        none
        [] same(a, b)
    "#]].assert_eq(&(errors(&snapshot) + &stated(&snapshot)));
}

#[test]
fn an_edit_elsewhere_changes_the_sorts_of_a_check() {
    let mut host = host();
    let mut stated_with = |body: &str| {
        stated(&edit(
            &mut host,
            "main.sid",
            &format!("p(u, v) <= {body};\ncheck sat p(a, b);\ncheck sat 0 < 1;"),
        ))
    };
    for (body, integers) in [("u = v", "[]"), ("u < v", r#"["a", "b"]"#), ("u = nil * v > 0", r#"["b"]"#)] {
        assert_eq!(stated_with(body), format!("{integers} p(a, b)\n[] 1 <= 1\n"));
    }
}

#[test]
fn other_notations_for_numbers_are_errors() {
    let text = "check sat n = 2 * k;
        check sat k * 2 < n;
        check sat 0 <= k <= n;
        check sat n = 0x1f;
        check sat n = 1_000;
        check sat n = 1e6;
        check sat n + 1;
        p(n: nat) <= emp;";
    expect![[r#"
        error syntax [2 * k] `*` is never a product; a numeral stands right before its variable, as in `2k`
          fix [2 * k] to [2k]
        error syntax [k * 2] `*` is never a product; a numeral stands right before its variable, as in `2k`
          fix [k * 2] to [2k]
        error syntax [<=] comparisons do not chain; join them with `&`, as in `i <= k & k < j`
        error syntax [0x1f] expected a variable or `nil`, found `0x1f`; a numeral has only decimal digits; to multiply this name, put a space before it
        error syntax [1_000] expected a variable or `nil`, found `1_000`; a numeral has only decimal digits; to multiply this name, put a space before it
        error syntax [1e6] expected a variable or `nil`, found `1e6`; a numeral has only decimal digits; to multiply this name, put a space before it
        error syntax [;] expected `=`, `!=`, `<`, `<=`, `>` or `>=`, found `;`
        error syntax [nat] expected `int`, since a variable that holds a pointer needs no sort, found `nat`
    "#]].assert_eq(&errors(&read("main.sid", text)));
    assert_eq!(codes(&read("main.defs", "P { x = 1 => P(x) }"), Severity::Error), ["syntax"]);
}

#[test]
fn a_syntax_error_beside_a_comparison_spoils_no_other_predicate() {
    let text = "p(i, j) <= i <= j * ;\nq(x) <= x = nil;\ncheck sat q(a);";
    assert_eq!(verdicts(&solved(text)), ["sat"]);
}

#[test]
fn a_multiple_is_no_lone_existential() {
    let warnings = |text| codes(&read("main.sid", text), Severity::Warning);
    assert_eq!(warnings("even(n) <= n = 2k;"), [""; 0]);
    assert_eq!(warnings("above(low, n) <= lov < n;"), ["suspicious"]);
}
