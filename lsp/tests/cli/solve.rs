use crate::*;

fn lists() -> Project {
    let checks =
        "check append: ls(a, b) * ls(b, nil) |= ls(a, nil);\ncheck lasso: ls(a, b) * ls(b, c) |= ls(a, c);\n";
    Project::with("lists.sid", format!("{LS}{checks}"))
}

#[test]
fn solve_answers_the_last_check_sat_whatever_the_status_says() {
    let project = lists();
    for (selection, word) in [("", "sat\n"), ("--check append", "unsat\n"), ("--check 3", "unsat\n")] {
        let script = project.run(&format!("convert lists.sid --to smt2 {selection}")).stdout;
        assert!(script.contains(":status unsat") && !script.contains(":status sat"));
        let run = project.run_on("solve -", &script);
        assert_eq!(
            (run.status, &run.stdout[..], run.stderr.contains("not checked")),
            (0, word, selection.is_empty())
        );
    }
}

#[test]
fn solve_says_unknown_and_why() {
    let run = Project::with("a.smt2", "(assert (and emp\n (forall ((n Int)) (< n 2))))\n(check-sat)")
        .run("solve a.smt2");
    assert_eq!((run.status, &run.stdout[..]), (0, "unknown\n"));
    assert!(run.stderr.starts_with("a.smt2:2:3: error[unsupported]"), "{}", run.stderr);
    let run = Project::with("a.smt2", "(assert emp)").run("solve a.smt2");
    assert_eq!(
        (run.status, &run.stdout[..], &run.stderr[..]),
        (0, "unknown\n", "sid: a.smt2 has no `check-sat`\n")
    );
}

#[test]
fn wrong_calls() {
    for call in [
        "solve missing.smt2",
        "solve lists.sid",
        "convert lists.sid",
        "convert lists.sid --to sid --check other",
    ] {
        let run = lists().run(call);
        assert_eq!((run.status, &run.stdout[..]), (2, ""), "{call}");
    }
}

#[test]
fn convert_includes_imports_and_refuses_errors() {
    let project = lists();
    project.write("main.sid", "import \"lists.sid\"; check sat ls(a, b);");
    assert_eq!(project.run("convert main.sid --to sid").stdout, format!("{LS}\ncheck sat ls(a, b);\n"));
    let run = project.run_on("convert - --to smt2", "check sat ls(a, b);");
    assert_eq!((run.status, &run.stdout[..], run.stderr.contains("unknown-predicate")), (1, "", true));
}

#[test]
fn convert_refuses_a_check_that_the_target_cannot_say() {
    let project = Project::with("a.sid", "check sat emp;\ncheck a -> nil |= acyclic;");
    let run = project.run("convert a.sid --to smt2");
    assert_eq!((run.status, &run.stdout[..]), (1, ""));
    assert!(
        run.stderr
            .starts_with("sid: a.sid:2: this check is not converted, since SMT-LIB cannot say `acyclic`"),
        "{}",
        run.stderr
    );
    assert_eq!(project.run("convert a.sid --to smt2 --check 1").status, 0);
}

#[test]
fn solve_warns_of_what_it_passes_over() {
    let run = Project::with("a.smt2", "(assert emp)\n(check-sat)\n(assert false)").run("solve a.smt2");
    assert_eq!((run.status, &run.stdout[..]), (0, "sat\n"));
    assert!(run.stderr.starts_with("a.smt2:3:2: warning[suspicious]"), "{}", run.stderr);
}
