//! The dialect of cvc5, as sid reads it back.

use expect_test::expect;

use crate::*;

const CHECKS: &str = "record Item { link, weight: int }
    two(s, t) <= exists m. hop(s, m) * hop(m, t);
    hop(s, t) <= s -> t * s != t;
    run(s) <= s = nil; run(s) <= exists t. s -> Item { link: t } * run(t);
    check hops: two(p, q) |/= p -> q;
    check p -> Item(nil, w) * w > 3 |= run(p);
    check sat p -> (q, r) * q -> p /\\ ~emp;
    check emp |= p -> q -* p -> q;
    check p -> Item(q, w + 1) |= exists v. p -> Item(q, v) * v < w;";

#[test]
fn each_check_is_a_script_with_the_same_verdict() {
    let original = solved(CHECKS);
    assert_eq!(verdicts(&original), ["invalid", "valid", "sat", "valid", "invalid"]);
    let converted = original.convert_for_cvc5(original.checks()).unwrap();
    let read_back = converted.split("(reset)").flat_map(|script| verdicts(&solve(read("one.smt2", script))));
    assert_eq!(Vec::from_iter(read_back), verdicts(&original));
    assert_eq!(super::responses(&converted), ["sat", "unsat", "sat", "unsat", "sat"]);
    let has_caveat = original.checks().map(|check| check.caveat_for_cvc5().is_some());
    assert_eq!(Vec::from_iter(has_caveat), [false, true, false, false, false]);
}

#[test]
fn a_script_has_the_words_of_cvc5_and_only_the_predicates_that_it_reaches() {
    let original = read("main.sid", CHECKS);
    expect![[r#"
        ; hops
        ; The claim is sat.
        (set-option :incremental false)
        (set-logic ALL)
        (declare-sort Loc 0)
        (declare-datatypes ((Cell 0)) (((cell-1 (cell-1.1 Loc)) (Item (link Loc) (weight Int)))))
        (declare-heap (Loc Cell))

        (define-fun hop ((s Loc) (t Loc)) Bool
          (and (distinct s t) (pto s (cell-1 t))))

        (define-fun two ((s Loc) (t Loc)) Bool
          (exists ((m Loc)) (sep (hop s m) (hop m t))))

        (declare-const p Loc)
        (declare-const q Loc)
        (assert (two p q))
        (assert (not (pto p (cell-1 q))))
        (check-sat)

        (reset)

        ; The claim is unsat.
        ; cvc5 may answer wrongly, since it gives a recursive predicate one truth value on all parts of the heap.
        (set-option :incremental false)
        (set-logic ALL)
        (declare-sort Loc 0)
        (declare-datatypes ((Cell 0)) (((cell-1 (cell-1.1 Loc)) (Item (link Loc) (weight Int)))))
        (declare-heap (Loc Cell))

        (define-funs-rec (
          (run ((s Loc)) Bool)
        ) (
          (or (and (= s (as sep.nil Loc)) sep.emp)
              (exists ((t Loc) (_1 Int)) (sep (pto s (Item t _1)) (run t))))
        ))

        (declare-const p Loc)
        (declare-const w Int)
        (assert (and (<= 4 w) (pto p (Item (as sep.nil Loc) w))))
        (assert (not (run p)))
        (check-sat)
    "#]].assert_eq(&original.convert_for_cvc5(original.checks().take(2)).unwrap());
}
