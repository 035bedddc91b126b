mod cvc5;
mod dialogue;
mod names;
mod open_rules;
mod parameters;

use expect_test::expect;
use sid_analysis::{CheckKind, Dialogue, Script, sole_problem};
use sid_solver::Outcome;
use sid_solver::api::{Budget, Uncached, decide};

use crate::*;

pub const PRELUDE: &str = "(set-logic QF_SHID) (declare-sort Loc 0)
(declare-datatypes ((Node 0)) (((node (next Loc)) (other (link Loc)))))
(declare-heap (Loc Node))
(define-fun-rec ls ((x Loc) (y Loc)) Bool
  (or (and (= x y) (_ emp Loc Node)) (exists ((z Loc)) (and (distinct x y) (sep (pto x (node z)) (ls z y))))))
(declare-const a Loc) (declare-const b Loc) (declare-fun c () Loc)
";

pub const TWO_SORTS: &str = "(declare-sort A 0) (declare-sort B 0)
(declare-datatypes ((CellA 0) (CellB 0)) (((at-a (f B))) ((at-b (g A)))))
(declare-heap (A CellA) (B CellB))
(declare-const x A) (declare-const y B) (declare-const z A)
";

fn script(commands: &str) -> Snapshot {
    read("main.smt2", &format!("{PRELUDE}{commands} (check-sat)"))
}

/// `sat`, `unsat`, `unknown`, or `refused` if there is an error.
fn answer_of_script(text: &str) -> String {
    let Some(problem) = Script::read(text).problem else { return "refused".to_owned() };
    let verdict = decide(&problem, &Uncached, &Budget::new(SETTINGS.timeout)).unwrap();
    verdict.has_witness().map_or("unknown", |has_model| if has_model { "sat" } else { "unsat" }).to_owned()
}

/// The same, for a dialogue with one query.
fn answer_of_dialogue(text: &str) -> String {
    first_answer(&mut Dialogue::new(SETTINGS.timeout), text)
}

fn first_answer(dialogue: &mut Dialogue, text: &str) -> String {
    let first = responses_of(dialogue, text).swap_remove(0);
    if first.starts_with("(error ") { "refused".to_owned() } else { first }
}

fn responses(text: &str) -> Vec<String> {
    responses_of(&mut Dialogue::new(SETTINGS.timeout), text)
}

fn responses_of(dialogue: &mut Dialogue, text: &str) -> Vec<String> {
    let mut input = text.as_bytes();
    std::iter::from_fn(|| dialogue.next_response(&mut input)).collect()
}

#[test]
fn pure_atoms_say_nothing_of_the_heap() {
    let scripts = [
        "(assert (and (= a b c) (ls a b) (distinct a b (as nil Loc))))",
        "(assert (distinct a b)) (assert (ls a b)) (assert (not (and (= a c) (ls c b))))",
        "(assert (and (or (= a b) (not (and (= a c) (= b c)))) true (pto a (node b))))",
        "(assert (and (=> (= a b) (= b c)) (ls a b) (not (ls b a)) (ls a c)))",
        "(assert (ls a b)) (assert (not (= a b)))",
        "(assert (ls a b)) (assert (not (ls a c))) (assert (not (ls c b)))",
        "(assert (ls a b)) (assert (not false))",
        "(assert (and (ls a b) (not (wand (ls b c) (not (ls a c))))))",
    ];
    expect![[r#"
        ["a", "b", "c"] sat ls(a, b) * a = b * b = c * a != b * a != nil * b != nil
        ["a", "b", "c"] ls(a, b) * a != b |= ls(c, b) * a = c
        ["a", "b", "c"] sat a -> b * (a = b \/ a != c \/ b != c) * emp
        ["a", "b", "c"] sat ls(a, b) * (a != b \/ b = c) /\ ~ls(b, a) /\ ls(a, c)
        ["a", "b"] ls(a, b) * a != b |= nil != nil
        ["a", "b", "c"] ls(a, b) |= ls(a, c) \/ ls(c, b)
        ["a", "b"] ls(a, b) * emp |= nil != nil
        ["a", "b", "c"] sat ls(a, b) /\ (ls(b, c) -o ls(a, c))
    "#]]
    .assert_eq(&scripts.map(|commands| goals(&script(commands))).concat());
}

#[test]
fn what_has_no_exact_counterpart_is_unsupported_and_unknown() {
    for commands in [
        "(assert (and (ls a b) (< 1.5 2.5)))",
        "(assert (forall ((x Loc)) (ls x x)))",
        "(declare-const n Int) (assert (= n (* n n)))",
        "(declare-const n Real) (assert (and (ls a b) (= n n)))",
        "(declare-const n (_ BitVec 1)) (assert (distinct n n))",
        "(declare-fun f (Loc) Bool) (assert (f a))",
        "(declare-fun f (Loc) Loc) (assert (pto a (node (f a))))",
        "(declare-const n Node) (assert (= (next n) a))",
        "(assert (pto (ite sep.emp a b) (node c)))",
        "(declare-datatype L ((none) (more (rest L)))) (declare-const l L) (assert (= l none))",
        "(define-fun-rec p ((x Loc)) Bool (or (= x x) (p x))) (assert (p a))",
        "(define-fun-rec p ((x Loc)) Bool (sep (ls x a) (p x))) (assert (p b))",
        "(define-fun-rec f ((x Loc)) Loc (f x)) (assert (= a (f a)))",
        "(assert (ls a b)) (maximize a)",
    ] {
        let snapshot = solve(script(commands));
        assert_eq!(codes(&snapshot, Severity::Error).first(), Some(&"unsupported"), "{commands}");
        assert_eq!(verdicts(&snapshot), ["unknown"], "{commands}");
    }
}

#[test]
fn errors_have_positions() {
    let commands = "(declare-const first Loc) (declare-const a Loc) (declare-const d Place) (pop 1) (assert)
                    (assert (sep (lss a b) (ls a) (ls frist d) (pto a (node a b)) (pto d (node a))))";
    expect![[r#"
        error duplicate [a] `a` is declared twice; rename one
          see [a] first declared here
        error syntax [Place] the sort `Place` is not declared; use `declare-sort`
        error syntax [pop] this `pop` has no `push`
        error syntax [assert] expected `(assert formula)`
        error unknown-predicate [lss] there is no predicate `lss`; did you mean `ls`?
          see [ls] `ls` is defined here
          fix [lss] to [ls]
        error arity [(ls a)] `ls` takes 2 arguments, but this call has 1
          see [ls] `ls` is defined here, with 2 parameters
        error unbound-variable [frist] `frist` is not declared; bind it, or use `declare-const`
          see [first] did you mean `first`?
        error arity [node] `node` has 1 field, not 2
    "#]]
    .assert_eq(&errors(&script(commands)));
    expect![[r#"
        error syntax [z] `z` has the sort `A`, where `B` is expected
    "#]]
    .assert_eq(&errors(&read("main.smt2", &format!("{TWO_SORTS}(assert (pto x (at-a z))) (check-sat)"))));
}

#[test]
fn a_command_that_cannot_be_read_leaves_the_check_unknown() {
    let snapshot = solve(script("(assert (ls a b)) (assert (not (ls a b))"));
    assert_eq!((codes(&snapshot, Severity::Error), verdicts(&snapshot)), (vec!["syntax"], vec!["unknown"]));
}

#[test]
fn the_check_is_what_is_in_force_at_the_last_check_sat() {
    let commands = "(set-info :status sat) (check-sat) (assert (ls a b)) (push 2) (assert (ls b c)) (check-sat) (pop 1)
                    (set-info :status unsat) (assert (not (ls a c))) (check-sat) (pop 1) (assert (ls c c)) (exit)";
    let snapshot = script(commands);
    assert_eq!(goals(&snapshot), "[\"a\", \"b\", \"c\"] ls(a, b) |= ls(a, c)\n");
    let check = snapshot.checks().next().unwrap();
    assert_eq!((check.kind(), check.claims_model()), (CheckKind::Entailment, Some(false)));
    assert_eq!(read("main.smt2", PRELUDE).checks().len(), 0);
}

#[test]
fn cells_of_different_constructors_never_match() {
    assert_eq!(
        verdicts(&solve(script("(assert (pto a (node b))) (assert (not (pto a (other b))))"))),
        ["invalid"]
    );
    assert_eq!(verdicts(&solve(script("(assert (and (pto a (node b)) (pto a (other b))))"))), ["unsat"]);
}

#[test]
fn models_respect_sorts() {
    let text = format!("{TWO_SORTS}(assert (sep (pto x (at-a y)) (pto y (at-b z)))) (check-sat)");
    let snapshot = solve(read("main.smt2", &text));
    let check = snapshot.checks().next().unwrap();
    assert_eq!(sole_problem(&text).unwrap(), check.question().unwrap().problem);
    let sid_analysis::Status::Decided(decision) = check.status(&SETTINGS) else { panic!("undecided") };
    let Outcome::Model(model) = &decision.outcome else { panic!("no model") };
    assert_ne!(model.stack[1], model.stack[2]);
    let names = check.names();
    assert_eq!(
        model.heap.iter().map(|cell| names.record(cell.record)).collect::<Vec<_>>(),
        [Some("at-a"), Some("at-b")]
    );
}
