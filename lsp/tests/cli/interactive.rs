//! `sid solve --interactive`, through pipes that stay open.

mod client;

use std::io::{BufRead, BufReader};
use std::process::Child;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use crate::*;

const LISTS: &str = "(set-logic ALL) (declare-sort Loc 0) (declare-heap (Loc Loc))
(define-fun-rec ls ((x Loc) (y Loc)) Bool
  (or (and (= x y) sep.emp) (exists ((z Loc)) (and (distinct x y) (sep (pto x z) (ls z y))))))
(declare-const a Loc) (declare-const b Loc) (declare-const c Loc)
";

/// Only so that a response that never comes fails the test.
const PATIENCE: Duration = Duration::from_secs(120);

struct Solver {
    process: Child,
    lines: Receiver<String>,
    _folder: Project,
}

impl Solver {
    fn start(prelude: &str) -> Solver {
        let folder = Project::new();
        let mut process = folder.command("solve --interactive --timeout 100").spawn().unwrap();
        let (sender, lines) = channel();
        let output = BufReader::new(process.stdout.take().unwrap());
        std::thread::spawn(move || {
            output.lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        let mut solver = Solver { process, lines, _folder: folder };
        solver.send(prelude);
        solver
    }

    fn send(&mut self, text: &str) {
        self.process.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
    }

    /// Sends no line break, and reads one response.
    fn ask(&mut self, text: &str) -> String {
        self.send(text);
        let mut response = self.lines.recv_timeout(PATIENCE).unwrap();
        while response.starts_with("(\n") && !response.ends_with("\n)") || response == "(" {
            response = format!("{response}\n{}", self.lines.recv_timeout(PATIENCE).unwrap());
        }
        response
    }
}

impl Drop for Solver {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[test]
fn each_query_is_answered_at_once() {
    let mut solver = Solver::start(LISTS);
    assert_eq!(solver.ask("(check-sat)"), "sat");
    assert_eq!(
        solver.ask("(assert (sep (ls a b) (ls b c))) (push) (assert (not (ls a c))) (check-sat)"),
        "sat"
    );
    assert_eq!(solver.ask("(check-sat-assuming ((= c (as nil Loc))))"), "unsat");
    solver.send("(che");
    assert_eq!(solver.ask("ck-sat ; a comment with a )\n)"), "sat");
    assert_eq!(solver.ask("(assert false) (check-sat)"), "unsat");
    assert_eq!(solver.ask("(pop 1) (check-sat)"), "sat");
    assert_eq!(solver.ask("(echo \"a \"\"b\"\" ; )\")"), "a \"b\" ; )");
    solver.send("(exit)");
    assert!(solver.lines.recv_timeout(PATIENCE).is_err());
    assert!(solver.process.wait().unwrap().success());
}

#[test]
fn success_is_printed_when_asked_for() {
    let mut solver = Solver::start("");
    for command in ["(set-option :print-success true)", "(declare-sort L 0)", "(push 2)", "(assert true)"] {
        assert_eq!(solver.ask(command), "success");
    }
    assert_eq!(solver.ask("(get-info :assertion-stack-levels)"), "(:assertion-stack-levels 2)");
    assert_eq!(solver.ask("(get-info :name)"), "(:name \"sid\")");
    assert_eq!(solver.ask("(get-unsat-core)"), "unsupported");
    assert_eq!(solver.ask("(reset)"), "success");
    assert_eq!(solver.ask("(declare-sort L 0) (get-option :print-success)"), "false");
}

#[test]
fn a_bad_command_gets_an_error_with_its_place_and_has_no_effect() {
    let mut solver = Solver::start(LISTS);
    for (command, error) in [
        ("(declare-const a Loc)", "line 5 column 16: `a` is declared twice; rename one"),
        ("\n (pop 1)", "line 6 column 2: this `pop` has no `push`"),
        (
            "\n(declare-const d Place)",
            "line 7 column 18: the sort `Place` is not declared; use `declare-sort`",
        ),
        ("\n(|\"|)", "line 8 column 1: the command `\"\"` is not supported"),
        ("\n)", "line 9 column 1: expected `(` to start a command, found `)`"),
        (
            "\n(define-fun m () Bool\n  (pto a d))",
            "line 11 column 10: `d` is not declared; bind it, or use `declare-const`",
        ),
        ("\n(check-sat-assuming ((pto a)))", "line 12 column 23: expected `(pto location contents)`"),
    ] {
        assert_eq!(solver.ask(command), format!("(error \"{error}\")"));
    }
    assert!(solver.ask("(get-model)").contains("there is no model"));
    assert_eq!(
        solver.ask("(declare-const d Loc) (declare-const unused Real) (assert (pto a d)) (check-sat)"),
        "sat"
    );
}

#[test]
fn a_rejected_assertion_rules_out_sat_until_its_scope_is_popped() {
    for rejected in [
        "(assert (forall ((n Int)) (< n 2)))",
        "(assert (ls a))",
        "(asert false)",
        "(assert (and (assert true)))",
    ] {
        let mut solver = Solver::start(LISTS);
        assert!(solver.ask(&format!("(push 1) {rejected}")).starts_with("(error "));
        assert_eq!(solver.ask("(push 1) (pop 1) (check-sat)"), "unknown");
        assert_eq!(
            solver.ask("(get-info :reason-unknown)"),
            "(:reason-unknown \"an assertion was rejected\")"
        );
        assert_eq!(solver.ask("(check-sat-assuming (false))"), "unsat");
        assert_eq!(solver.ask("(pop 1) (check-sat)"), "sat");
    }
}

#[test]
fn declarations_end_with_their_scope_unless_they_are_global() {
    let mut solver = Solver::start(LISTS);
    assert!(
        solver.ask("(push 1) (declare-const d Loc) (pop 1) (check-sat-assuming ((= d a)))").contains("`d`")
    );
    solver.send("(set-option :global-declarations true) (push 1) (declare-const d Bool) (assert d) (pop 1)");
    assert_eq!(solver.ask("(check-sat-assuming ((not d)))"), "sat");
    assert_eq!(solver.ask("(assert (! (pto a b) :named cell)) (check-sat-assuming ((not cell)))"), "unsat");
}

#[test]
fn a_model_has_the_constants_and_the_heap() {
    let mut solver = Solver::start(
        "(declare-sort L 0) (declare-datatype N ((leaf (up L)) (node (left L) (right L)))) (declare-heap (L N))
         (declare-const x L) (declare-const |the cell| N) (declare-const on Bool) (declare-const idle L)",
    );
    assert_eq!(
        solver.ask("(assert (and on (pto x |the cell|) (= |the cell| (node x sep.nil)))) (check-sat)"),
        "sat"
    );
    let model = solver.ask("(get-model)");
    let x = model
        .lines()
        .nth(1)
        .unwrap()
        .strip_prefix("  (define-fun x () L ")
        .unwrap()
        .strip_suffix(')')
        .unwrap();
    assert!(x.starts_with("(as @L_"), "{model}");
    let expected = "(
  (define-fun x () L X)
  (define-fun |the cell| () N (node X (as nil L)))
  (define-fun on () Bool true)
  (define-fun idle () L (as nil L))
  (heap (pto X (node X (as nil L))))
)";
    assert_eq!(model.replace(x, "X"), expected);
    assert_eq!(solver.ask("(get-value (on x))"), format!("((on true) (x {x}))"));
    assert!(solver.ask("(assert on) (get-model)").starts_with("(error "));
}

#[test]
fn numerals_keep_their_values_in_a_model() {
    let mut solver = Solver::start("(declare-heap (Int Int)) (declare-const x Int)");
    assert_eq!(solver.ask("(assert (and (pto 0 x) (= x (- 7)))) (check-sat)"), "sat");
    let model = solver.ask("(get-model)");
    assert!(
        model.starts_with("(\n  (define-fun x () Int (- 7))\n  (heap (pto 0 (- 7)) (= (as nil Int) "),
        "{model}"
    );
    assert!(!model.contains("(as nil Int) 0)"), "{model}");
}

#[test]
fn a_model_has_its_integers() {
    let mut solver = Solver::start(
        "(declare-sort L 0) (declare-heap (L Int)) (declare-const x L) (declare-const m Int) (declare-const n Int)",
    );
    let query = "(assert (and (pto x (* 2 n)) (< (- 6) n (- 4)) (= m (mod n 3)))) (check-sat)";
    assert_eq!(solver.ask(query), "sat");
    assert_eq!(solver.ask("(get-value (n m))"), "((n (- 5)) (m 1))");
    let expected = "(
  (define-fun x () L (as @L_1 L))
  (define-fun m () Int 1)
  (define-fun n () Int (- 5))
  (heap (pto (as @L_1 L) (- 10)))
)";
    assert_eq!(solver.ask("(get-model)"), expected);
    assert_eq!(solver.ask("(assert (> n m)) (check-sat)"), "unsat");
}

#[test]
fn types_are_kept_between_queries() {
    let mut solver = Solver::start(LISTS);
    solver.send(
        "(define-funs-rec ((even ((x Loc)) Bool) (odd ((x Loc)) Bool))
           ((or (and (= x sep.nil) sep.emp) (exists ((y Loc)) (sep (pto x y) (odd y))))
            (exists ((y Loc)) (sep (pto x y) (even y)))))",
    );
    let mut computations = |name: &str| {
        solver.send(&format!("(push 1) (declare-const {name} Loc) (assert (ls {name} sep.nil))"));
        assert_eq!(
            solver.ask(&format!("(assert (not (or (even {name}) (odd {name})))) (check-sat) (pop 1)")),
            "unsat"
        );
        solver.ask("(get-info :all-statistics)").split_once(":type-computations ").unwrap().1.to_owned()
    };
    let first = computations("p");
    assert_ne!(first, "0)");
    assert_eq!(computations("q"), first);
}

#[test]
fn the_input_may_end_within_a_command() {
    let run = Project::new().run_on("solve --interactive", "\u{feff}(check-sat)\n(assert (and");
    let expected = "sat\n(error \"line 2 column 1: this command is not closed: it lacks 2 `)`\")\n";
    assert_eq!((run.status, &run.stdout[..]), (0, expected));
    assert_eq!(Project::with("a.smt2", "").run("solve --interactive a.smt2").status, 2);
}
