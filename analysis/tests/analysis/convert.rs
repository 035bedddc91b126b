use expect_test::expect;
use sid_analysis::Target;

use crate::smt::{PRELUDE, TWO_SORTS};
use crate::*;

/// Converts each check by itself, there and back, and compares verdicts and claims at each step.
fn round_trip(path: &str, text: &str, expected: &[&str]) {
    let original = solve(read(path, text));
    assert_eq!(verdicts(&original), expected);
    for (check, &verdict) in original.checks().zip(expected) {
        for targets in [[Target::Smt, Target::Sid], [Target::Sid, Target::Smt]] {
            let mut current: Option<Snapshot> = None;
            for target in targets {
                let converted = match &current {
                    None => original.convert([check], target),
                    Some(snapshot) => snapshot.convert(snapshot.checks(), target),
                };
                let converted = converted.unwrap();
                let next =
                    solve(read(if target == Target::Sid { "next.sid" } else { "next.smt2" }, &converted));
                assert_eq!(verdicts(&next), [verdict], "{converted}");
                let claim = next.checks().next().unwrap().claims_model();
                assert!(check.claims_model().is_none_or(|claimed| claim == Some(claimed)), "{converted}");
                current = Some(next);
            }
        }
    }
}

#[test]
fn every_connective_keeps_its_verdict() {
    let checks = r"check ls(a, b) * ls(b, c) |/= ls(a, c);
        check a -> b * a != b |= ls(a, b) \/ a = b;
        check a -> b |= a != b;
        check unsat ls(a, b) * a != b /\ a != b;
        check sat a -> b /\ ~(a -> a) /\ (b -> nil -o ls(a, nil));
        check ls(a, b) |= ls(b, nil) -* ls(a, nil);
        check a -> b |= b -> nil -o ls(a, nil);
        check a -> (b, b) |= ~(~emp /\ ~(a -> b)) \/ ~(a -> b);
        check a -> b |= exists b. a -> b;";
    let expected = ["invalid", "valid", "invalid", "unsat", "sat", "valid", "invalid", "valid", "valid"];
    round_trip("main.sid", &format!("{LS}{checks}"), &expected);
}

#[test]
fn names_that_mean_something_else_in_the_target_are_changed() {
    let text = "# ) |\nand(not, x') <= not -> x'; and(a, pto) <= a -> and * and(and, pto); größe() <= emp;
                check and(and, as) * and(as, and_) * größe() |= and(and, and_);";
    round_trip("main.sid", text, &["valid"]);
    let constants =
        "(declare-const |a b| Loc) (declare-const a_b Loc) (declare-const null Loc) (declare-const |1| Loc)";
    let assertion = "(assert (and (distinct |a b| a_b null |1|) (pto null (node a_b))))";
    round_trip("main.smt2", &format!("{PRELUDE}{constants}{assertion}(check-sat)"), &["sat"]);
}

#[test]
fn no_symbol_of_another_solver_is_declared() {
    for word in ["store", "div", "abs", "exp", "bvand", "RNE", "tuple", "lambda", "iff", "to_real"] {
        let as_predicate =
            format!("{word}(x) <= x -> nil; _{word}_(x) <= emp; check {word}(a) |/= _{word}_(a);");
        let as_variable = format!(
            "p({word}) <= {word} -> nil; q(x) <= x -> {word} * p({word}); check q({word}) |/= exists {word}. p({word});"
        );
        for text in [as_predicate, as_variable] {
            let snapshot = read("main.sid", &text);
            let converted = snapshot.convert(snapshot.checks(), Target::Smt).unwrap();
            assert!(converted.split(['(', ')', ' ', '|', '\n']).all(|symbol| symbol != word), "{converted}");
            round_trip("main.sid", &text, &["invalid"]);
        }
    }
}

#[test]
fn constructors_and_sorts_keep_their_verdicts() {
    round_trip(
        "main.smt2",
        &format!("{PRELUDE}(assert (pto a (other b))) (assert (not (pto a (node b)))) (check-sat)"),
        &["invalid"],
    );
    let assertions = "(assert (sep (pto x (at-a y)) (pto y (at-b x)))) (assert (not (exists ((w B)) (sep (pto x (at-a w)) (pto w (at-b x))))))";
    round_trip("main.smt2", &format!("{TWO_SORTS}{assertions}(check-sat)"), &["valid"]);
}

#[test]
fn several_checks_are_scoped() {
    let snapshot = read(
        "main.sid",
        &format!("# Segments.\n{LS}check one: ls(a, b) |/= emp; check unsat a -> (a, nil);"),
    );
    let converted = snapshot.convert(snapshot.checks(), Target::Smt).unwrap();
    expect![[r#"
        (set-logic QF_SHID)

        (declare-sort Loc 0)
        (declare-datatypes ((Cell 0)) (((cell-1 (cell-1.1 Loc)) (cell-2 (cell-2.1 Loc) (cell-2.2 Loc)))))
        (declare-heap (Loc Cell))

        (define-funs-rec (
        ; Segments.
          (ls ((x Loc) (y Loc)) Bool)
        ) (
          (or (and (= x y) (_ emp Loc Cell))
              (exists ((z Loc)) (and (distinct x y) (sep (pto x (cell-1 z)) (ls z y)))))
        ))

        ; one
        (push 1)
        (set-info :status sat)
        (declare-const a Loc)
        (declare-const b Loc)
        (assert (ls a b))
        (assert (not (_ emp Loc Cell)))
        (check-sat)
        (pop 1)

        (push 1)
        (set-info :status unsat)
        (declare-const a Loc)
        (assert (pto a (cell-2 a (as nil Loc))))
        (check-sat)
        (pop 1)
    "#]]
    .assert_eq(&converted);
    assert_eq!(goals(&read("main.smt2", &converted)), "[\"a\"] sat a -> (a, nil)\n");
}

#[test]
fn a_file_with_an_error_is_not_converted() {
    assert_eq!(read("main.sid", "p(x) <= q(x);").convert([], Target::Smt), None);
}
