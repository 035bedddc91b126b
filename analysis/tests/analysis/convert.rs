use expect_test::expect;
use sid_analysis::{Check, Target};

use crate::generator::specifications;
use crate::generator::trials::{self, Tally};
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

fn converted(path: &str, text: &str, target: Target) -> String {
    let snapshot = read(path, text);
    snapshot.convert(snapshot.checks(), target).unwrap()
}

#[test]
fn records_and_constructors_become_each_other() {
    let text = "# A cell.\nrecord Node { next, key } record div { key, p, x' }
                p(x) <= exists next. x -> Node { next: next } * next -> (x, _);
                check p(a) |/= a -> div { p: a };";
    expect![[r#"
        # A cell.
        record Node { next, key }
        record div { key, p, x' }

        p(x) <= exists next. x -> Node { next: next } * next -> (x, _);

        check p(a) |/= a -> div { p: a };
    "#]]
    .assert_eq(&converted("main.sid", text, Target::Sid));
    let script = converted("main.sid", text, Target::Smt);
    expect![[r#"
        (set-logic SHID)

        (declare-sort Loc 0)
        ; A cell.
        (declare-datatypes ((Cell 0)) (((cell-2 (cell-2.1 Loc) (cell-2.2 Loc)) (Node (next Loc) (Node_key Loc)) (_div_ (_div__key Loc) (_div__p Loc) (|x'| Loc)))))
        (declare-heap (Loc Cell))

        (define-funs-rec (
          (p ((x Loc)) Bool)
        ) (
          (exists ((next_ Loc) (_1 Loc) (_2 Loc)) (sep (pto x (Node next_ _2)) (pto next_ (cell-2 x _1))))
        ))

        (set-info :status sat)
        (declare-const a Loc)
        (assert (p a))
        (assert (not (exists ((_1 Loc) (_2 Loc)) (pto a (_div_ _1 a _2)))))
        (check-sat)
    "#]].assert_eq(&script);
    expect![[r#"
        record Node { next, Node_key }
        record _div_ { _div__key, _div__p, x' }

        p(x) <= exists next_, _1, _2. x -> Node(next_, _2) * next_ -> (x, _1);

        check p(a) |/= exists _1, _2. a -> _div_(_1, a, _2);
    "#]]
    .assert_eq(&converted("main.smt2", &script, Target::Sid));
    round_trip("main.sid", text, &["invalid"]);
}

#[test]
fn records_and_wildcards_keep_their_verdicts() {
    let text = r"record A { f, g } record B { f, g } record check { record, sid } record sid { exists }
        check a -> A(b, c) |= a -> B(b, c);
        check a -> A(b, c) |= a -> (b, c);
        check a -> A { g: c, f: b } |= a -> A(b, c);
        check a -> A { f: b } |= a -> A(b, b);
        check a -> A(b, c) |= a -> A {};
        check a -> _ * b -> _ |= exists c. a -> c * b -> c;
        check exists _. a -> _ * b -> _ |= exists c. a -> c * b -> c;
        check a -> check(b, _1) * b -> sid(_) |= a -> check { sid: _1 } * b -> sid {};
        check sat a -> b /\ ~(a -> _);";
    let expected = ["invalid", "invalid", "valid", "invalid", "valid", "invalid", "valid", "valid", "unsat"];
    round_trip("main.sid", text, &expected);
}

#[test]
fn no_name_becomes_a_wildcard() {
    for name in ["_", "|_|", "+", "||"] {
        let script = format!(
            "{PRELUDE}(declare-const {name} Loc) (assert (sep (pto a (node {name})) (pto b (node {name}))))
             (assert (not (exists ((w Loc)) (sep (pto a (node w)) (pto b (node w)))))) (check-sat)"
        );
        round_trip("main.smt2", &script, &["valid"]);
    }
}

#[test]
fn constructors_with_like_names_stay_apart() {
    let script = "(declare-sort Loc 0) (declare-const a Loc)
        (declare-datatype Cell ((|n 1| (|f 1| Loc) (f_1 Loc)) (n_1 (nil Loc) (_ Loc)))) (declare-heap (Loc Cell))
        (assert (pto a (|n 1| a a))) (assert (not (pto a (n_1 a a)))) (check-sat)";
    round_trip("main.smt2", script, &["invalid"]);
}

#[test]
fn a_faulty_record_is_not_converted() {
    for text in ["record A { f, f }", "record A { f } record A { g }"] {
        assert_eq!(read("main.sid", text).convert([], Target::Smt), None, "{text}");
    }
}

/// The check by itself in the target's language, unless that cannot say it.
fn carried_over(snapshot: &Snapshot, check: Check, target: Target) -> Option<Snapshot> {
    let converted = snapshot.convert([check], target);
    assert_eq!(converted.is_none(), check.obstacle_to(target).is_some(), "{}", trials::text(snapshot));
    Some(trials::read_as(if target == Target::Sid { Format::Sid } else { Format::Smt }, &converted?))
}

#[test]
fn random_specifications_keep_their_verdicts() {
    let mut tally = Tally::default();
    for specification in specifications(60) {
        let original = trials::read(&specification.text());
        for check in original.checks() {
            let Some(verdict) = trials::verdict(check) else { continue };
            let script = carried_over(&original, check, Target::Smt);
            let back =
                script.as_ref().and_then(|it| carried_over(it, it.checks().next().unwrap(), Target::Sid));
            let rewritten = carried_over(&original, check, Target::Sid);
            for (route, converted) in [("to SMT-LIB", script), ("and back", back), ("to sid", rewritten)] {
                let Some(converted) = converted else { continue };
                let context = format!("{route}:\n{}\n{}", trials::text(&original), trials::text(&converted));
                assert_eq!(trials::errors(&converted), [], "{context}");
                let new = converted.checks().next().unwrap();
                assert_eq!(new.claims_model(), check.claims_model(), "{context}");
                // A script does not tell an entailment from the satisfiability of its negation.
                let has_model = |verdict| matches!(verdict, "sat" | "invalid");
                if let Some(new) = trials::verdict(new) {
                    assert_eq!(has_model(new), has_model(verdict), "{context}");
                    tally.count(route);
                    tally.count(verdict);
                }
            }
        }
    }
    tally.assert_at_least(80, &["to SMT-LIB", "and back", "to sid"]);
    tally.assert_at_least(10, &["valid", "invalid", "sat", "unsat"]);
}

#[test]
fn an_equivalence_keeps_both_directions() {
    let checks = r"check a -> b * a != b <=> ls(a, b);
        check ls(a, b) <=> a -> b * a != b;
        check ls(a, nil) * a != nil <=> exists c. a -> c * ls(c, nil);
        check a -> _ <=> exists c. a -> c;
        check a -> _ <=> a -> b;
        check a -> b <=> a -> _;";
    let expected = ["invalid", "invalid", "valid", "valid", "invalid", "invalid"];
    round_trip("main.sid", &format!("{LS}{checks}"), &expected);
}

#[test]
fn true_and_formulas_without_a_guard_keep_their_verdicts() {
    let checks = r"check a -> b * c -> d |= a -> b * true;
        check a -> b * true |/= a -> b;
        check ls(a, b) |/= a -> _ * true;
        check unsat emp /\ (true -* a -> b);
        check sat ~emp * ~emp;
        check unsat false;
        check true * a != b |/= emp;";
    let expected = ["valid", "invalid", "invalid", "unsat", "sat", "unsat", "invalid"];
    round_trip("main.sid", &format!("{LS}{checks}"), &expected);
}

#[test]
fn a_cell_that_no_atom_describes_gets_a_constructor_of_its_own() {
    // `a` is allocated, but is not of the only kind of cell that the file names.
    let original = solved(r"check sat (a -> nil -* false) & a != nil & ~(a -> _ * true);");
    assert_eq!(verdicts(&original), ["sat"]);
    let script = original.convert(original.checks(), Target::Smt).unwrap();
    assert!(script.contains("(other-cell (other-cell.1 Loc))"), "{script}");
    assert_eq!(verdicts(&solve(read("next.smt2", &script))), ["sat"]);
    let narrower = solve(read("next.smt2", &script.replace("(other-cell (other-cell.1 Loc))", "")));
    assert_eq!(verdicts(&narrower), ["unsat"]);

    // `.sid` cannot say that, and SMT-LIB gains no cell when it is written again.
    let obstacle = narrower.checks().next().unwrap().obstacle_to(Target::Sid).unwrap();
    assert!(obstacle.contains("only the declared kinds of cell"), "{obstacle}");
    assert_eq!(narrower.convert(narrower.checks(), Target::Sid), None);
    let again = narrower.convert(narrower.checks(), Target::Smt).unwrap();
    assert_eq!(verdicts(&solve(read("again.smt2", &again))), ["unsat"]);
}

#[test]
fn shapes_are_written_in_sid_and_refused_by_smt_lib() {
    let snapshot =
        read("main.sid", r"check a -> b |= reach(a, _) /\ acyclic() /\ ~garbage_free; check sat emp;");
    let converted = snapshot.convert(snapshot.checks(), Target::Sid).unwrap();
    assert_eq!(converted, "check a -> b |= reach(a, _) /\\ acyclic /\\ ~garbage_free;\ncheck sat emp;\n");
    let obstacles: Vec<_> = snapshot.checks().map(|check| check.obstacle_to(Target::Smt)).collect();
    assert_eq!(obstacles, [Some("SMT-LIB cannot say `reach`".to_owned()), None]);
    assert_eq!(snapshot.convert(snapshot.checks(), Target::Smt), None);
    assert!(snapshot.convert(snapshot.checks().skip(1), Target::Smt).is_some());
}

#[test]
fn integers_keep_their_verdicts() {
    let prelude = "(declare-sort L 0) (declare-heap (L Int)) (declare-const x L) (declare-const y L)
                   (declare-const m Int) (declare-const n Int) (declare-const o Int) (declare-const |1| Int)";
    for (assertions, verdict) in [
        ("(assert (and (pto x m) (< m n (+ m 2))))", "sat"),
        ("(assert (and (pto x m) (< m n (+ m 1))))", "unsat"),
        ("(assert (and (pto x (- o)) (= (* 2 |1|) (- (- 3) (* 4 o)))))", "unsat"),
        ("(assert (and (pto x (- 3)) (pto x (- m n 1)) (>= m n)))", "unsat"),
        (
            "(assert (and (pto x m) (> m 0))) (assert (not (exists ((k Int)) (and (pto x k) (>= k 1)))))",
            "valid",
        ),
        (
            "(assert (and (pto x m) (> m 0))) (assert (not (exists ((k Int)) (and (pto x k) (> k 1)))))",
            "invalid",
        ),
        ("(assert (and (pto x 1) (distinct m n) (= n o) (= (mod |1| 2) 2)))", "unsat"),
    ] {
        round_trip("main.smt2", &format!("{prelude}{assertions}(check-sat)"), &[verdict]);
    }
    let lists = "record Node { next, key: int }
        list(x, n: int) <= x = nil * n = 0;
        list(x, n) <= exists y, k. x -> Node(y, k) * k > 0 * list(y, n - 1);
        check unsat list(a, n) * n < 0;
        check list(a, 1) |= a -> Node { next: nil };
        check list(a, 1) |/= a -> Node(nil, 1);";
    round_trip("main.sid", lists, &["unsat", "valid", "invalid"]);
}

#[test]
fn integers_that_are_only_compared_stay_integers() {
    let snapshot = read("main.sid", "record Unused { size: int } check sat emp * m + 0 != n * n = k;");
    expect![[r#"
        record Unused { size: int }

        check sat emp & m - n != 0 & n = k;
    "#]]
    .assert_eq(&snapshot.convert(snapshot.checks(), Target::Sid).unwrap());
    expect![[r#"
        (set-logic QF_SHIDLIA)

        (declare-sort Loc 0)
        (declare-datatypes ((Cell 0)) (((Unused (size Int)))))
        (declare-heap (Loc Cell))

        (set-info :status sat)
        (declare-const m Int)
        (declare-const n Int)
        (declare-const k Int)
        (assert (and (distinct m n) (= n k) (_ emp Loc Cell)))
        (check-sat)
    "#]]
    .assert_eq(&snapshot.convert(snapshot.checks(), Target::Smt).unwrap());
}
