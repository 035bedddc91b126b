//! Sorts and datatypes with parameters.

use super::{answer_of_dialogue, answer_of_script};

const SORTS: &str = "(declare-sort Ref 0) (declare-const r Ref)
    (declare-datatypes ((Maybe 1) (Duo 2))
      ((par (A) ((nothing) (just (it A)))) (par (A B) ((duo (one A) (two B))))))
    (define-sort Twice (A) (Duo A A)) (define-sort Flipped (A B) (Duo B A))
    (declare-const flag (Maybe Bool)) (declare-const count (Maybe Int))";

#[test]
fn each_use_is_a_sort_of_its_own() {
    for (expected, commands) in [
        ("sat", "(assert (distinct flag nothing (just true)))"),
        ("unsat", "(assert (distinct flag nothing (just true) (just false)))"),
        ("sat", "(assert (distinct count (as nothing (Maybe Int)) (just 0) (just -1)))"),
        ("unsat", "(assert (= (just 3) count)) (assert ((_ is nothing) count)) (assert (is-just flag))"),
        ("unsat", "(assert (= nothing count)) (assert (= (just 2) count))"),
        ("unsat", "(assert (distinct (two (duo true r)) r))"),
        ("refused", "(assert (= nothing nothing))"),
        ("refused", "(assert (= flag count))"),
        ("unsat", "(declare-const t (Twice Int)) (assert (= t (duo 1 2))) (assert (> (one t) (two t)))"),
        ("sat", "(declare-const t (Flipped Int Bool)) (assert (and (one t) (< (two t) -2)))"),
        (
            "unsat",
            "(declare-const t (Twice (Twice Int))) (assert (= (one t) (two t)))
                   (assert (< (two (one t)) (two (two t))))",
        ),
        ("unsat", "(assert (not (exists ((t (Duo Ref Int))) (= (one t) r))))"),
        (
            "sat",
            "(declare-heap (Ref (Duo Ref Int))) (assert (and (pto r (duo r 4)) (pto r (duo r (+ 2 2)))))",
        ),
        ("unsat", "(declare-heap (Ref (Duo Ref Int))) (assert (and (pto r (duo r 4)) (pto r (duo r 5))))"),
        (
            "sat",
            "(declare-datatypes (A) ((Old (old (kept A))))) (declare-const o (Old Int)) (assert (> (kept o) 0))",
        ),
        ("refused", "(declare-const t (Duo Int)) (assert (= t t))"),
        ("refused", "(declare-const t (Maybe Real)) (assert (= t t))"),
    ] {
        let text = format!("{SORTS} {commands} (check-sat)");
        assert_eq!([answer_of_script(&text), answer_of_dialogue(&text)], [expected; 2], "{commands}");
    }
}

#[test]
fn a_sort_without_end_is_refused() {
    for sort in [
        "(define-sort Deep (A) (Deep A))",
        "(define-sort Deep (A) (Deep (Maybe A)))",
        "(declare-datatype Deep (par (A) ((deep (left (Deep (Maybe A))) (right (Deep (Twice A)))))))",
    ] {
        let text = format!("{SORTS} {sort} (declare-const d (Deep Int))");
        assert_eq!(answer_of_script(&format!("{text} (check-sat)")), "sat");
        assert_eq!(answer_of_script(&format!("{text} (assert (= d d)) (check-sat)")), "refused");
    }
}
