//! SMT-LIB's linear arithmetic.

use expect_test::expect;
use sid_analysis::{Script, Target};
use sid_solver::api::Guardedness;

use crate::smt_meaning::expect_answers;
use crate::*;

const NUMBERS: &str = "(declare-sort L 0) (declare-heap (L Int)) (declare-const x L) (declare-const y L)
(declare-const m Int) (declare-const n Int) (declare-const k Int)";

const LENGTHS: &str =
    "(declare-sort L 0) (declare-datatype C ((node (next L) (key Int)))) (declare-heap (L C))
(define-fun-rec list ((u L) (size Int)) Bool
  (or (and sep.emp (= u sep.nil) (= size 0))
      (exists ((v L) (d Int)) (and (not (< d 0)) (sep (pto u (node v d)) (list v (- size 1)))))))
(declare-const x L) (declare-const m Int) (declare-const n Int)";

fn as_sid(prelude: &str, commands: &str) -> String {
    let snapshot = read("main.smt2", &format!("{prelude} {commands} (check-sat)"));
    assert_eq!(errors(&snapshot), "");
    snapshot.convert(snapshot.checks(), Target::Sid).unwrap()
}

#[test]
fn a_symbolic_heap_with_comparisons_stays_one() {
    let commands = "(assert (and (<= 0 m n 7) (list x (+ m (* 2 n) (- 3))) (not (> m 5))))
                    (assert (not (exists ((j Int)) (and (list x j) (distinct j m) (not (<= j n))))))";
    expect![[r#"
        record node { next, key: int }

        list(u, size: int) <= u = nil & size = 0;
        list(u, size: int) <= exists v, d. u -> node(v, d) * list(v, size - 1) & d >= 0;

        # The original claims no verdict.
        check list(x, m + 2n - 3) & m >= 0 & m <= n & n <= 7 & m < 6 |= exists j. list(x, j) & j != m & n < j;
    "#]]
    .assert_eq(&as_sid(LENGTHS, commands));
    let problem = Script::read(&format!("{LENGTHS} {commands} (check-sat)")).problem.unwrap();
    assert_ne!(problem.goal.guardedness(), Guardedness::Unguarded);
    assert!(problem.sorts.is_none());
}

#[test]
fn choices_in_a_rule_are_multiplied_out() {
    let rule = "(define-fun-rec p ((u L) (a Int) (b Int)) Bool
                  (and (or (< a b) (= (mod a 2) 1)) (pto u (abs b))))";
    expect![[r#"
        record Pointer { target: int }

        p(u, a: int, b: int) <= exists quotient. u -> Pointer(b) & b >= 0 & a < b & 2quotient <= a & a <= 2quotient + 1;
        p(u, a: int, b: int) <= exists quotient. u -> Pointer(-b) & b < 0 & a < b & 2quotient <= a & a <= 2quotient + 1;
        p(u, a: int, b: int) <= exists quotient. u -> Pointer(b) & a - 2quotient = 1 & b >= 0 & 2quotient <= a & a <= 2quotient + 1;
        p(u, a: int, b: int) <= exists quotient. u -> Pointer(-b) & a - 2quotient = 1 & b < 0 & 2quotient <= a & a <= 2quotient + 1;

        # The original claims no verdict.
        check sat p(x, m, n);
    "#]].assert_eq(&as_sid(NUMBERS, &format!("{rule} (assert (p x m n))")));
}

#[test]
fn terms_have_their_values() {
    type Operation = fn(i64) -> i64;
    let terms: [(&str, Operation); 10] = [
        ("(- N)", |n| -n),
        ("(- 10 N 3)", |n| 7 - n),
        ("(* 2 (+ N 1) (- 3))", |n| -6 * (n + 1)),
        ("(abs (- N 1))", |n| (n - 1).abs()),
        ("(+ 1 (ite (< N 0) (* N 2) N))", |n| 1 + if n < 0 { 2 * n } else { n }),
        ("(div N 3)", |n| n.div_euclid(3)),
        ("(div N (- 3))", |n| n.div_euclid(-3)),
        ("(div N 2 2)", |n| n.div_euclid(2).div_euclid(2)),
        ("(mod N 3)", |n| n.rem_euclid(3)),
        ("(mod N (- 3))", |n| n.rem_euclid(3)),
    ];
    let numeral = |number: i64| if number < 0 { format!("(- {})", -number) } else { number.to_string() };
    for (term, operation) in terms {
        for number in [-7, -3, 0, 5] {
            let (given, value) = (numeral(number), numeral(operation(number)));
            for term in [term.replace('N', "n"), term.replace('N', &given)] {
                let claim = |sign| format!("(assert (= n {given})) (assert ({sign} {term} {value}))");
                expect_answers(NUMBERS, &[("sat", &claim("=")), ("unsat", &claim("distinct"))]);
            }
        }
    }
}

#[test]
fn comparisons_and_their_negations_agree_with_the_order() {
    type Order = fn(&i64, &i64) -> bool;
    let orders: [(&str, Order); 4] = [("<", i64::lt), ("<=", i64::le), (">", i64::gt), (">=", i64::ge)];
    for (sign, order) in orders {
        for values @ [a, b, c] in [[1, 2, 3], [1, 1, 2], [2, 2, 2], [3, 2, 2], [3, 2, 1], [1, 3, 2]] {
            let holds = values.windows(2).all(|pair| order(&pair[0], &pair[1]));
            let (yes, no) = if holds { ("sat", "unsat") } else { ("unsat", "sat") };
            for chain in
                [format!("({sign} m n k)"), format!("({sign} {a} n {c})"), format!("({sign} {a} {b} {c})")]
            {
                let claim = |formula: &str| format!("(assert (and (= m {a}) (= n {b}) (= k {c}) {formula}))");
                expect_answers(NUMBERS, &[(yes, &claim(&chain)), (no, &claim(&format!("(not {chain})")))]);
            }
        }
    }
}

#[test]
fn numerals_have_any_size() {
    let between = |last| {
        format!(
            "(assert (< 340282366920938463463374607431768211456 n 34028236692093846346337460743176821145{last}))"
        )
    };
    expect_answers(NUMBERS, &[("unsat", &between(7)), ("sat", &between(8))]);
    let squares = "(let ((a (* a a))) ".repeat(60);
    expect_answers(
        NUMBERS,
        &[("limit", &format!("(assert (let ((a 7)) {squares} (< n a){}))", ")".repeat(60)))],
    );
}

#[test]
fn a_quotient_is_bound_with_its_dividend() {
    let assertion =
        "(assert (exists ((j Int)) (and (pto x j) (distinct (div j 2) (div n 2)) (= (mod j 2) 0))))";
    expect![[r#"
        record Pointer { target: int }

        # The original claims no verdict.
        check sat (exists j, quotient_2. x -> Pointer(j) & quotient_2 != quotient & j - 2quotient_2 = 0 & 2quotient_2 <= j & j <= 2quotient_2 + 1) & 2quotient <= n & n <= 2quotient + 1;
    "#]].assert_eq(&as_sid(NUMBERS, assertion));
}

#[test]
fn each_copy_of_a_quantifier_has_its_own_sums() {
    let assertion =
        "(assert (let ((one (exists ((u L) (j Int)) (and (pto u (+ j 1)) (not (< j n)))))) (sep one one)))";
    expect![[r#"
        record Pointer { target: int }

        # The original claims no verdict.
        check sat (exists u, j. u -> Pointer(j + 1) & n <= j) * (exists u_2, j_2. u_2 -> Pointer(j_2 + 1) & n <= j_2);
    "#]].assert_eq(&as_sid(NUMBERS, assertion));
}

#[test]
fn what_is_not_linear_is_unsupported() {
    for term in ["(* m n)", "(div m n)", "(mod m 0)", "(/ m 2)", "1.5"] {
        expect_answers(NUMBERS, &[("unsupported", &format!("(assert (< {term} 3))"))]);
    }
    for formula in
        ["(< m)", "(< x y)", "(+ m n)", "(= (abs m n) 1)", "(= (mod m) 1)", "(= (+) 1)", "(< m true)"]
    {
        expect_answers(NUMBERS, &[("syntax", &format!("(assert {formula})"))]);
    }
}

#[test]
fn each_use_of_int_is_an_address_or_a_number() {
    let prelude =
        "(declare-heap (Int Int)) (declare-const x Int) (declare-const y Int) (declare-const n Int)";
    expect_answers(
        prelude,
        &[
            ("sat", "(assert (and (pto x n) (pto 5 (- (* 2 n) 3))))"),
            ("unsat", "(assert (and (pto x n) (pto 5 (+ n 1))))"),
            ("unsat", "(assert (sep (pto x y) (pto y x))) (assert (< n (+ n 0)))"),
            ("sat", "(assert (sep (pto x y) (pto y 3))) (assert (< n 3))"),
            ("unsupported", "(assert (pto x n)) (assert (< x 3))"),
            ("unsupported", "(assert (sep (pto x y) (pto y n))) (assert (< n 3))"),
            ("unsupported", "(assert (pto x n)) (assert (let ((z x)) (= (ite (= x y) y z) (+ n 1))))"),
            ("unsupported", "(assert (= n sep.nil)) (assert (< n 3))"),
        ],
    );
    let records = "(declare-datatype C ((node (next Int) (key Int)))) (declare-heap (Int C))
        (define-fun-rec up ((u Int) (low Int)) Bool
          (or (and sep.emp (= u (as nil Int))) (exists ((v Int) (d Int)) (and (< low d) (sep (pto u (node v d)) (up v d))))))
        (declare-const x Int)";
    expect![[r#"
        record node { next, key: int }

        up(u, low: int) <= u = nil;
        up(u, low: int) <= exists v, d. u -> node(v, d) * up(v, d) & low < d;

        # The original claims no verdict.
        check sat _4 -> node(x, 4) * up(x, 4);
    "#]]
    .assert_eq(&as_sid(records, "(assert (sep (pto 4 (node x 4)) (up x 4)))"));
}
