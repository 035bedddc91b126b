//! SMT-LIB's classical meaning. Most cases come in pairs, so that neither answer passes by itself.

use sid_analysis::Script;
use sid_solver::api::{Budget, Guardedness, Uncached, decide};

use crate::smt::{PRELUDE, TWO_SORTS};
use crate::*;

const CELLS: &str = "(declare-sort L 0) (declare-heap (L L))
(declare-const x L) (declare-const y L) (declare-const z L) (declare-const p Bool) (declare-fun q () Bool)";

fn script(prelude: &str, commands: &str) -> Script {
    Script::read(&format!("{prelude} {commands} (check-sat)"))
}

/// `sat`, `unsat`, `unknown`, or the code of the first diagnostic.
fn answer(prelude: &str, commands: &str) -> &'static str {
    let script = script(prelude, commands);
    if let Some(first) = script.diagnostics.first() {
        return first.code.as_str();
    }
    let verdict = decide(&script.problem.unwrap(), &Uncached, &Budget::new(SETTINGS.timeout)).unwrap();
    verdict.has_witness().map_or("unknown", |has_model| if has_model { "sat" } else { "unsat" })
}

#[track_caller]
pub(crate) fn expect_answers(prelude: &str, cases: &[(&str, &str)]) {
    for (expected, commands) in cases {
        assert_eq!(answer(prelude, commands), *expected, "{commands}");
    }
}

#[test]
fn a_pure_formula_holds_on_any_heap() {
    expect_answers(
        CELLS,
        &[
            ("sat", ""),
            ("sat", "(assert (= x y)) (assert (not sep.emp))"),
            ("unsat", "(assert (= x y)) (assert (distinct y x))"),
            ("sat", "(assert (sep (= x x) (pto x y))) (assert (not (pto x y)))"),
            ("unsat", "(assert (sep (and (= x x) sep.emp) (pto x y))) (assert (not (pto x y)))"),
            ("sat", "(assert (or (= x y) sep.emp)) (assert (pto x z))"),
            ("unsat", "(assert (or (= x y) sep.emp)) (assert (pto x z)) (assert (distinct x y))"),
            ("unsat", "(assert (pto x z)) (assert (wand (= x x) (pto x z)))"),
            ("sat", "(assert (pto x z)) (assert (wand (distinct x x) false))"),
            ("unsat", "(assert (pto x y)) (assert (not (exists ((u L)) (distinct u x))))"),
        ],
    );
}

#[test]
fn connectives_agree_with_their_truth_tables() {
    type Table = fn(bool, bool, bool) -> bool;
    let tables: [(&str, Table); 7] = [
        ("(xor A B C)", |a, b, c| a ^ b ^ c),
        ("(=> A B C)", |a, b, c| !a || !b || c),
        ("(implies A B)", |a, b, _| !a || b),
        ("(= A B C)", |a, b, c| a == b && b == c),
        ("(distinct A B)", |a, b, _| a != b),
        ("(distinct A B C)", |_, _, _| false),
        ("(ite A B C)", |a, b, c| if a { b } else { c }),
    ];
    // On the heap `x -> y`: each kind of operand, as false and as true.
    let kinds = [
        ["(distinct x x)", "(= y y)"],
        ["sep.emp", "(pto x y)"],
        ["(not (pto x y))", "(not sep.emp)"],
        ["false", "true"],
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for (formula, table) in tables {
        for row in 0..64 {
            let [a, b, c] = [1, 2, 4].map(|bit| row & bit != 0);
            let mut operand = |truth: bool| kinds[random.usize(..kinds.len())][usize::from(truth)];
            let formula = formula.replace('A', operand(a)).replace('B', operand(b)).replace('C', operand(c));
            let is_denied = row & 8 != 0;
            let formula = if is_denied { format!("(not {formula})") } else { formula };
            let expected = if table(a, b, c) != is_denied { "sat" } else { "unsat" };
            expect_answers(CELLS, &[(expected, &format!("(assert (pto x y)) (assert {formula})"))]);
        }
    }
}

#[test]
fn let_and_macros_bind_by_their_own_scopes() {
    expect_answers(
        CELLS,
        &[
            ("unsat", "(assert (let ((x y) (y x)) (pto x y))) (assert (not (pto y x)))"),
            ("sat", "(assert (let ((x y)) (let ((y x)) (pto x y)))) (assert (not (pto y x)))"),
            (
                "unsat",
                "(define-fun m ((u L)) Bool (pto u y)) (assert (let ((y z)) (m x))) (assert (not (pto x y)))",
            ),
            (
                "unsat",
                "(define-fun both ((a Bool) (b Bool)) Bool (sep a b)) (assert (both (pto x y) (pto x z)))",
            ),
            ("unsat", "(define-const w L (ite p x y)) (assert (distinct w x)) (assert p)"),
            ("sat", "(define-fun w () L (ite p x y)) (assert (distinct w x)) (assert (xor p q))"),
            (
                "unsat",
                "(assert (pto (ite p x y) (ite q x y))) (assert (= p q)) (assert (not (or (pto x x) (pto y y))))",
            ),
            // Each copy of a quantifier chooses by itself.
            ("sat", "(assert (let ((c (exists ((u L)) (pto u u)))) (sep c c)))"),
            ("arity", "(define-fun m ((u L)) Bool (pto u y)) (assert (m x y))"),
            ("syntax", "(assert (= p x))"),
            ("syntax", "(assert (= sep.nil p))"),
            ("unknown-predicate", "(assert (ite true sep.emp (missing x)))"),
        ],
    );
}

#[test]
fn a_recursive_definition_may_use_ite_let_and_macros() {
    let definitions = "(define-fun null ((u Loc)) Bool (= u (as nil Loc)))
        (define-fun-rec list ((u Loc)) Bool
          (ite (null u) (as emp Loc Node) (exists ((v Loc)) (let ((c (node v))) (sep (pto u c) (list v))))))";
    expect_answers(
        &format!("{PRELUDE} {definitions}"),
        &[
            ("unsat", "(assert (not (= (list a) (ls a (as nil Loc)))))"),
            ("sat", "(assert (not (= (list a) (ls a b))))"),
        ],
    );
}

#[test]
fn however_it_is_spread_a_guarded_formula_stays_guarded() {
    for commands in [
        "(assert (sep (ls a b) (ls b c))) (assert (= c sep.nil)) (assert (not (ls a c)))",
        "(assert (and (and (= c sep.nil) (not (ls a c))) (sep (ls a b) (ls b c))))",
        "(assert (and (= c sep.nil) (not (ls a c)))) (assert (sep (ls a b) (ls b c)))",
        "(assert (not (=> (sep (ls a b) (ls b c)) (= c sep.nil) (ls a c))))",
        "(assert (sep (ls a b) (ls b c))) (assert (not (or (distinct c sep.nil) (ls a c))))",
        "(declare-const on Bool) (assert (=> on (sep (ls a b) (ls b c)))) (assert (=> on (not (ls a c))))
         (assert (and on (= c sep.nil)))",
    ] {
        assert_eq!(
            script(PRELUDE, commands).problem.unwrap().goal.guardedness(),
            Guardedness::Guarded,
            "{commands}"
        );
        expect_answers(PRELUDE, &[("unsat", commands), ("sat", &commands.replace("sep.nil", "a"))]);
    }
}

#[test]
fn constants_may_be_records() {
    let pairs = "(declare-sort L 0) (declare-datatype P ((pair (left L) (right L)))) (declare-heap (L P))
                 (declare-const x L) (declare-const y L) (declare-const r P) (declare-const s P)";
    expect_answers(
        pairs,
        &[
            ("unsat", "(assert (and (pto x r) (pto x s) (distinct r s)))"),
            ("sat", "(assert (and (pto x r) (= (left r) (left s)) (distinct r s)))"),
            ("unsat", "(assert (and (pto x r) (pto x (pair x y)) (distinct (right r) y)))"),
            ("sat", "(assert (and (pto x r) (pto x (pair x y)) (distinct (left r) y)))"),
        ],
    );
    expect_answers(
        &format!("{PRELUDE} (declare-const n Node) (declare-datatype Colour ((red) (green) (blue)))"),
        &[
            ("unsat", "(assert (and (pto a n) (pto a (other b)) ((_ is node) n)))"),
            ("sat", "(assert (and (pto a n) (pto a (other b)) (is-other n)))"),
            ("sat", "(declare-const k Colour) (assert (distinct k red green))"),
            ("unsat", "(declare-const k Colour) (assert (distinct k red green blue))"),
        ],
    );
}

#[test]
fn numerals_are_different_addresses_and_any_may_be_nil() {
    expect_answers(
        "(declare-heap (Int Int)) (declare-const x Int)",
        &[
            ("sat", "(assert (pto 0 1))"),
            ("sat", "(assert (= 5 (as sep.nil Int)))"),
            ("unsat", "(assert (= 5 (as sep.nil Int))) (assert (pto 5 5))"),
            ("unsat", "(assert (and (pto x 1) (pto x (- 1))))"),
            ("sat", "(assert (and (pto x 0) (pto x (- 0))))"),
            ("unsupported", "(assert (pto (+ x 1) x))"),
            ("unsupported", "(assert (pto x 1.0))"),
        ],
    );
}

#[test]
fn the_heap_holds_the_declared_kinds_of_cell_and_no_other() {
    let allocated_but_not = |cells: &str| {
        format!(
            "(assert (distinct a sep.nil)) (assert (wand (pto a (node a)) false))
             (assert (not (exists ((v Loc)) (sep true (or {cells})))))"
        )
    };
    assert_eq!(answer(PRELUDE, &allocated_but_not("(pto a (node v))")), "sat");
    assert_eq!(answer(PRELUDE, &allocated_but_not("(pto a (node v)) (pto a (other v))")), "unsat");
    let kinds = script(PRELUDE, "(assert (not emp))").problem.unwrap().cell_kinds.unwrap();
    assert_eq!(kinds.len(), 2);
}

#[test]
fn a_wand_needs_one_sort_of_addresses() {
    let data = "(declare-sort L 0) (declare-sort D 0) (declare-heap (L D))
                (declare-const x L) (declare-const d D) (declare-const e D)";
    expect_answers(
        data,
        &[
            ("sat", "(assert (and sep.emp (septraction (pto x d) (pto x e))))"),
            ("unsat", "(assert (and sep.emp (septraction (pto x d) (pto x e)) (distinct d e)))"),
        ],
    );
    expect_answers(TWO_SORTS, &[("unsupported", "(assert (wand (pto x (at-a y)) (pto y (at-b x))))")]);
}

#[test]
fn cells_hold_another_sort_only_as_declared() {
    let constants = "(declare-sort L 0) (declare-sort D 0) (declare-const x L) (declare-const d D)";
    let both = "(assert (and (pto x d) (pto x (as nil D))))";
    expect_answers(constants, &[("unsupported", both), ("sat", &format!("(declare-heap (L D)) {both}"))]);
}

#[test]
fn what_nothing_uses_is_no_error() {
    let unused = "(declare-sort Pair 2) (declare-const r Real) (declare-fun f (L) L) (define-sort Set (T) (Array T Bool))
        (declare-datatypes ((List 1)) ((par (T) ((none) (more (first T) (rest (List T)))))))
        (declare-datatypes (T) ((Box (box (inside T)))))
        (define-fun square ((n Int)) Int (* n n))
        (define-fun-rec long ((u L) (n Int)) Bool (and (> n 0) (long u (square n))))
        (define-fun caller ((u L) (n Int)) Bool (long u n))";
    expect_answers(
        &format!("{CELLS} {unused}"),
        &[("sat", "(assert (pto x y))"), ("unsupported", "(declare-const n Int) (assert (caller x n))")],
    );
}

#[test]
fn global_declarations_outlive_their_scope() {
    let commands = "(push 1) (declare-const w L) (assert false) (pop 1) (assert (pto w w))";
    assert_eq!(answer(CELLS, commands), "unbound-variable");
    assert_eq!(answer(&format!("(set-option :global-declarations true) {CELLS}"), commands), "sat");
}

#[test]
fn the_format_of_2014_is_refused_by_name() {
    let old = "(set-logic QF_S) (declare-sort T 0) (declare-fun f () (Field T T)) (declare-fun v () T)";
    for commands in ["(assert (tobool (pto v (ref f v))))", "(define-fun p ((u T)) Space (tospace (= u u)))"]
    {
        let Script { problem, diagnostics, .. } = script(old, commands);
        assert!(
            problem.is_none() && diagnostics.len() == 1 && diagnostics[0].message.contains("SL-COMP 2014")
        );
    }
}

#[test]
fn expansion_is_bounded() {
    let chain = |count: usize, link: &dyn Fn(usize) -> String| (1..=count).map(link).collect::<String>();
    let lets = chain(60, &|_| "(let ((c (or c c))) ".to_owned());
    let doubling = chain(60, &|n| format!("(define-fun m{n} () Bool (sep m{0} m{0}))", n - 1));
    let deep = chain(1_500, &|n| format!("(define-fun m{n} () Bool (not (sep m{} p)))", n - 1));
    for commands in [
        format!("(assert (let ((c (pto x y))) {lets} c {}))", ")".repeat(60)),
        format!("(define-fun m0 () Bool (pto x y)) {doubling} (assert m60)"),
        format!("(define-fun m0 () Bool (pto x y)) {deep} (assert m1500)"),
    ] {
        assert_eq!(answer(CELLS, &commands), "limit");
    }
}
