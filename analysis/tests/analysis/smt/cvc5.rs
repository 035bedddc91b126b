//! The dialect of cvc5, as sid reads it back.

use expect_test::expect;

use crate::generator::specifications;
use crate::generator::trials::{self, Tally};
use crate::*;

const CHECKS: &str = "record Item { link, weight: int }
    two(s, t) <= exists m. hop(s, m) * hop(m, t);
    hop(s, t) <= s -> t * s != t;
    run(s) <= s = nil; run(s) <= exists t. s -> Item { link: t } * run(t);
    check hops: two(p, q) |/= p -> q;
    check p -> Item(nil, w) * w > 3 |= run(p);
    check sat p -> (q, r) * q -> p /\\ ~emp;
    check emp |= p -> q -* p -> q;
    check p -> Item(q, w + 1) |= exists v. p -> Item(q, v) * v < w;
    check sat p -> _ * q -> _;";

#[test]
fn each_check_is_a_script_with_the_same_verdict() {
    let original = solved(CHECKS);
    assert_eq!(verdicts(&original), ["invalid", "valid", "sat", "valid", "invalid", "sat"]);
    let converted = original.convert_for_cvc5(original.checks()).unwrap();
    let read_back = converted.split("(reset)").flat_map(|script| verdicts(&solve(read("one.smt2", script))));
    assert_eq!(Vec::from_iter(read_back), verdicts(&original));
    assert_eq!(super::responses(&converted), ["sat", "unsat", "sat", "unsat", "sat", "sat"]);
    let has_caveat = original.checks().map(|check| check.caveat_for_cvc5().is_some());
    assert_eq!(Vec::from_iter(has_caveat), [true, true, false, false, false, true]);
}

#[test]
fn a_script_has_the_words_of_cvc5_and_only_the_predicates_that_it_reaches() {
    let original = read("main.sid", CHECKS);
    expect![[r#"
        ; hops
        ; The claim is sat.
        ; cvc5 may answer wrongly, since it is not sound for a quantifier under `*` or a wand.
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
        ; cvc5 may answer wrongly, since it is not sound for recursive predicates.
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
    "#]]
    .assert_eq(&original.convert_for_cvc5(original.checks().take(2)).unwrap());
}

#[test]
fn beside_a_wand_each_cell_says_that_it_is_not_at_nil() {
    let original = read("main.sid", "check sat p -> q -* emp;");
    let converted = original.convert_for_cvc5(original.checks()).unwrap();
    assert!(
        converted.contains("(wand (and (distinct p (as sep.nil Loc)) (pto p (cell-1 q))) sep.emp)"),
        "{converted}"
    );
}

#[test]
fn random_specifications_keep_their_verdicts() {
    let mut tally = Tally::default();
    for specification in specifications(40) {
        let original = trials::read(&specification.text());
        for check in original.checks() {
            let Some((verdict, script)) = trials::verdict(check).zip(original.convert_for_cvc5([check]))
            else {
                continue;
            };
            let converted = trials::read_as(Format::Smt, &script);
            assert_eq!(trials::errors(&converted), [], "{script}");
            if let Some(new) = trials::verdict(converted.checks().next().unwrap()) {
                let [old, new] = [verdict, new].map(|verdict| matches!(verdict, "sat" | "invalid"));
                assert_eq!(old, new, "{script}");
                tally.count(if new { "a model" } else { "no model" });
            }
        }
    }
    tally.assert_at_least(20, &["a model", "no model"]);
}
