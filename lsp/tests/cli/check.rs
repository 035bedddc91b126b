use expect_test::expect;
use serde_json::json;

use crate::*;

fn lists() -> Project {
    let rest = "data(x) <= x -> (x, value);\ncheck lasso: ls(a, b) * ls(b, c) |= ls(a, c);\ncheck unsat nil -> a;\ncheck sat dat(a);\n";
    Project::with("lists.sid", format!("{LS}{rest}"))
}

#[test]
fn human_format() {
    expect![[r#"
        warning[not-established]: `value` is not established: it dangles in the unfolding `x -> (x, value)`; write `_` if any value will do, or else allocate it
          ┌─ lists.sid:3:21
          │
        3 │ data(x) <= x -> (x, value);
          │                     ^^^^^

        error[check-failed]: the entailment is invalid when `c` is a cell inside `ls(a, b)`: `ls(a, c)` needs `a != c`
          ┌─ lists.sid:4:1
          │
        2 │ ls(x, y) <= exists z. x -> z * ls(z, y) * x != y;
          │                                           ------ the match stops here, in a rule of `ls`
        3 │ data(x) <= x -> (x, value);
        4 │ check lasso: ls(a, b) * ls(b, c) |= ls(a, c);
          │ ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
          │                                     │
          │                                     this could not be matched
          │
          = [a = c] ──▶ [b] ──▶ ↩ a = c

        error[unknown-predicate]: there is no predicate `dat`; did you mean `data`?
          ┌─ lists.sid:6:11
          │
        3 │ data(x) <= x -> (x, value);
          │ ---- `data` is defined here
          ·
        6 │ check sat dat(a);
          │           ^^^

        lists.sid:4:1: lasso: invalid with a = c, against the claim
        lists.sid:5:1: check: unsat, as claimed
        lists.sid:6:1: check: unknown (the check has an error)
        1 file, 3 checks (1 as claimed, 1 failed, 1 undecided), 2 errors, 1 warning
    "#]].assert_eq(&lists().run("check lists.sid").stdout);
}

#[test]
fn hints_leave_the_human_format_unless_it_is_strict() {
    let rules = "record Node { next, data }\nlist(x) <= x = nil \\/ x -> Node { next: n } * list(n);\ncell(x) <= x -> _;\n";
    let project = Project::with("a.sid", rules);
    assert_eq!(project.run("check a.sid").stdout, "1 file, 0 checks, 0 errors, 0 warnings\n");
    assert_eq!(project.run("check --format short a.sid").stdout.matches(": hint[").count(), 3);
    assert_eq!(project.run("check --strict a.sid").stdout.matches("error[").count(), 3);
}

#[test]
fn short_format() {
    expect![[r#"
        lists.sid:1:13: hint[no-progress]: this rule of `ls` allocates no cell; progress asks for exactly one `->` (the solver rewrites this by itself)
        lists.sid:3:21: warning[not-established]: `value` is not established: it dangles in the unfolding `x -> (x, value)`; write `_` if any value will do, or else allocate it
        lists.sid:4:1: error[check-failed]: the entailment is invalid when `c` is a cell inside `ls(a, b)`: `ls(a, c)` needs `a != c`
        lists.sid:6:11: error[unknown-predicate]: there is no predicate `dat`; did you mean `data`?
        lists.sid:4:1: lasso: invalid with a = c, against the claim
        lists.sid:5:1: check: unsat, as claimed
        lists.sid:6:1: check: unknown (the check has an error)
        1 file, 3 checks (1 as claimed, 1 failed, 1 undecided), 2 errors, 1 warning
    "#]].assert_eq(&lists().run("check --format short lists.sid").stdout);
}

#[test]
fn vacuous_entailments_are_counted_apart() {
    let holding = "check a -> b |= a -> b;\ncheck twice: a -> b * a -> c |= emp;\n";
    let run = Project::with("a.sid", holding).run("check --format short a.sid");
    assert_eq!(run.status, 0);
    assert!(run.stdout.contains("twice: valid, as claimed, but vacuous\n"), "{}", run.stdout);
    assert!(run.stdout.contains("2 checks (1 as claimed, 1 vacuous), 0 errors"), "{}", run.stdout);
    let run = Project::with("a.sid", "check a != a |/= emp;\nquery { x1 != x1 |= emp }").run("check a.sid");
    assert!(run.stdout.contains("2 checks (1 vacuous, 1 failed), 1 error"), "{}", run.stdout);
}

#[test]
fn json_format() {
    let run = lists().run("check --format json lists.sid");
    assert_eq!((run.status, &run.json()["version"]), (1, &json!(1)));
    expect![[r#"
        {"version":1,"files":[
        {"path":"lists.sid",
        "diagnostics":[
          {"code":"no-progress","severity":"hint","message":"this rule of `ls` allocates no cell; progress asks for exactly one `->` (the solver rewrites this by itself)","start":{"line":1,"column":13},"end":{"line":1,"column":18}},
          {"code":"not-established","severity":"warning","message":"`value` is not established: it dangles in the unfolding `x -> (x, value)`; write `_` if any value will do, or else allocate it","start":{"line":3,"column":21},"end":{"line":3,"column":26}},
          {"code":"check-failed","severity":"error","message":"the entailment is invalid when `c` is a cell inside `ls(a, b)`: `ls(a, c)` needs `a != c`","start":{"line":4,"column":1},"end":{"line":4,"column":45}},
          {"code":"unknown-predicate","severity":"error","message":"there is no predicate `dat`; did you mean `data`?","start":{"line":6,"column":11},"end":{"line":6,"column":14}}],
        "predicates":[
          {"name":"ls","arity":2,"progress":false,"connectivity":true,"established":true,"satisfiable":true},
          {"name":"data","arity":1,"progress":true,"connectivity":true,"established":false,"satisfiable":true}],
        "checks":[
          {"name":"lasso","line":4,"kind":"entailment","verdict":"invalid","as_claimed":false,"vacuous":false,"aliasing":[["a","c"],["b"],["nil"]],"model":{"stack":{"a":1,"b":2,"c":1},"heap":[{"address":1,"fields":[2]},{"address":2,"fields":[1]}]}},
          {"name":null,"line":5,"kind":"satisfiability","verdict":"unsat","as_claimed":true,"vacuous":false},
          {"name":null,"line":6,"kind":"satisfiability","verdict":"unknown","as_claimed":null,"vacuous":false,"reason":"the check has an error"}]}]}
    "#]].assert_eq(&run.stdout);
}

#[test]
fn exit_statuses() {
    let status = |flags: &str, text: &str| Project::new().run_on(&format!("check {flags} -"), text).status;
    assert_eq!(status("", ""), 0);
    assert_eq!(status("", "p(x) <= x -> dangling; check sat p(a);"), 0);
    assert_eq!(status("--strict", "p(x) <= x -> dangling; check sat p(a);"), 1);
    assert_eq!(status("", "check emp |/= emp;"), 1);
    assert_eq!(status("", "check"), 1);
    let hard = "o(x, y) <= x -> y; o(x, y) <= x -> z * e(z, y); e(x, y) <= x -> z * o(z, y); check o(a, b) * o(b, c) |= e(a, c);";
    assert_eq!(status("", hard), 0);
    assert_eq!(status("--timeout 0.000000001", hard), 3);
    assert_eq!(status("--timeout 0.000000001", &format!("{hard} oops")), 1);
    for wrong in [
        "",
        "check",
        "check --timeout 0 -",
        "check --timeout nan -",
        "check --jobs 0 -",
        "check --format xml -",
        "prove",
    ] {
        assert_eq!(Project::new().run(wrong).status, 2, "{wrong}");
    }
}

#[test]
fn version() {
    assert_eq!(Project::new().run("--version").stdout, concat!("sid ", env!("CARGO_PKG_VERSION"), "\n"));
}

#[test]
fn standard_input_may_be_in_any_format() {
    for (text, predicates, checks) in
        [("P { emp => P() }", 1, 0), ("(assert emp) (check-sat)", 0, 1), ("query { emp |= emp }", 0, 1)]
    {
        let run = Project::new().run_on("check --format json -", text);
        let file = &run.json()["files"][0];
        let count = |key: &str| file[key].as_array().unwrap().len();
        assert_eq!(
            (run.status, &file["path"], count("predicates"), count("checks")),
            (0, &json!("<stdin>"), predicates, checks)
        );
    }
}

#[test]
fn columns_count_characters() {
    let run = Project::new().run_on("check --format json -", "# \u{2028}\u{c}\r\n\t𝑝(𝑥) ⇐ 𝑞(𝑥);");
    let diagnostic = &run.json()["files"][0]["diagnostics"][0];
    assert_eq!(
        [&diagnostic["start"], &diagnostic["end"]],
        [&json!({"line": 2, "column": 9}), &json!({"line": 2, "column": 10})]
    );
}

#[test]
fn a_model_from_smt_lib_names_its_records_and_claims_nothing_without_a_status() {
    let text =
        "(declare-sort L 0) (declare-datatype D ((node (next L)))) (declare-heap (L D)) (declare-const x L)
                (assert (pto x (node x))) (check-sat)";
    let check =
        &Project::with("a.smt2", text).run("check --format json a.smt2").json()["files"][0]["checks"][0];
    assert_eq!(
        check["model"],
        json!({"stack": {"x": 1}, "heap": [{"address": 1, "fields": [1], "record": "node"}]})
    );
    assert_eq!((&check["verdict"], &check["as_claimed"]), (&json!("sat"), &json!(null)));
}

#[test]
fn a_huge_model_is_null_with_a_reason() {
    let levels: String =
        (0..40).map(|level| format!("t{level}(x) <= x -> (l, r) * t{0}(l) * t{0}(r);", level + 1)).collect();
    let run = Project::new()
        .run_on("check --format json -", &format!("{levels} t40(x) <= x -> nil; check sat t0(a);"));
    let expected = json!({"name": null, "line": 1, "kind": "satisfiability", "verdict": "sat", "as_claimed": true, "vacuous": false,
        "aliasing": [["a"], ["nil"]], "model": null, "reason": "the model has 10000 cells or more"});
    assert_eq!(run.json()["files"][0]["checks"][0], expected);
}

#[test]
fn colours_come_only_when_asked_for_and_never_from_the_file() {
    let project = Project::with("a.sid", "p(x) <= \u{1b}[31m; # \u{1b}[2J");
    assert!(!project.run("check a.sid").stdout.contains('\u{1b}'));
    assert!(!project.run("check --color never a.sid").stdout.contains('\u{1b}'));
    let coloured = project.run("check --color always a.sid").stdout;
    assert!(coloured.contains("\u{1b}[0m") && !coloured.contains("\u{1b}[2J"));
}

#[test]
fn the_number_of_threads_does_not_change_the_output() {
    let project = Project::new();
    for file in 0..6 {
        let checks: String = (0..8).map(|end| format!("check ls(v0, v1) * ls(v1, v{file}) * ls(v{end}, nil) |= ls(v0, v{file}) * ls(v{end}, nil);\n")).collect();
        project.write(&format!("{file}.sid"), format!("{LS}{checks}"));
    }
    for format in ["json", "human"] {
        let run = |jobs: usize| project.run(&format!("check --format {format} --jobs {jobs} .")).stdout;
        let alone = run(1);
        assert!(alone.contains("invalid") && !alone.contains("unknown"));
        assert_eq!(run(4), alone);
    }
}

#[test]
fn a_closed_pipe_ends_quietly_with_the_usual_status() {
    let project = Project::with("a.sid", "check emp |/= emp;\n".repeat(2_000));
    let mut child = project.command("check a.sid").spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(1), &b""[..]));
}

#[test]
fn a_very_long_line_is_not_drawn() {
    let run = Project::with("a.sid", format!("check sat {}", "(".repeat(100_000))).run("check a.sid");
    assert!(run.stdout.starts_with("a.sid:1:1011: error[limit]") && run.stdout.len() < 500, "{}", run.stdout);
}

#[test]
fn an_integer_keeps_its_digits_and_is_no_location() {
    let text = "record Item { next, key: int }\ncheck sat a -> Item(nil, 0) * n = 9007199254740993;";
    let project = Project::with("a.sid", text);
    let heap = json!([{"address": 1, "fields": [0, {"int": "0"}], "record": "Item"}]);
    let model = json!({"stack": {"a": 1, "n": {"int": "9007199254740993"}}, "heap": heap});
    let check = &project.run("check a.sid --format json").json()["files"][0]["checks"][0];
    assert_eq!((&check["model"], &check["aliasing"]), (&model, &json!([["a"], ["nil"]])));
    assert!(project.run("check a.sid").stdout.contains("sat with n = 9007199254740993"));
}
