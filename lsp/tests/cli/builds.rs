//! `sid check` in a build: nothing passes that was not shown to.

use std::io::{BufRead, BufReader};

use serde_json::json;

use crate::specifications::counter;
use crate::*;

const CONTRADICTORY: &str = "check twice: p -> q * p -> r |= emp;\n";
const DANGLING: &str = "holder(h) <= h -> thing;\n";

/// Each test case as `suite/name: outcome type`.
fn cases(xml: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(xml).unwrap();
    let case = |case: roxmltree::Node| {
        let fault = case.children().find(|it| it.has_tag_name("failure") || it.has_tag_name("error"));
        let outcome = fault.map_or("passed".to_owned(), |it| {
            format!("{} {}", it.tag_name().name(), it.attribute("type").unwrap())
        });
        format!(
            "{}/{}: {outcome}",
            case.parent().unwrap().attribute("name").unwrap(),
            case.attribute("name").unwrap()
        )
    };
    document.descendants().filter(|node| node.has_tag_name("testcase")).map(case).collect()
}

#[test]
fn a_denied_warning_is_an_error_and_the_others_stay() {
    let project = Project::with("a.sid", format!("{LS}{DANGLING}{CONTRADICTORY}"));
    for (flags, status, summary) in [
        ("", 0, "0 errors, 2 warnings"),
        ("--deny suspicious --deny no-progress", 0, "0 errors, 2 warnings"),
        ("--deny vacuous", 1, "1 error, 1 warning"),
        ("--deny vacuous --deny not-established", 1, "2 errors, 0 warnings"),
        ("--deny warnings", 1, "2 errors, 0 warnings"),
    ] {
        let run = project.run(&format!("check --format short {flags} a.sid"));
        assert!(run.status == status && run.stdout.trim_end().ends_with(summary), "{flags}: {}", run.stdout);
    }
    let file = &project.run("check --format json --deny vacuous a.sid").json()["files"][0];
    assert_eq!(
        (&file["checks"][0]["vacuous"], &file["checks"][0]["verdict"]),
        (&json!(true), &json!("valid"))
    );
    assert_eq!(file["diagnostics"].as_array().unwrap().last().unwrap()["severity"], "error");
}

#[test]
fn every_code_of_the_manual_can_be_denied_and_no_other() {
    let manual =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/diagnostics.md")).unwrap();
    let codes: Vec<&str> =
        manual.lines().filter_map(|line| line.strip_prefix("### `")?.strip_suffix('`')).collect();
    assert!(codes.contains(&"vacuous"));
    let project = Project::with("a.sid", "check sat emp;");
    assert_eq!(project.run(&format!("check a.sid --deny {}", codes.join(" --deny "))).status, 0);
    let wrong = project.run("check a.sid --deny vacous");
    assert!(
        wrong.status == 2 && wrong.stdout.is_empty() && wrong.stderr.contains("vacuous"),
        "{}",
        wrong.stderr
    );
}

#[test]
fn a_question_that_could_hide_a_denied_warning_does_not_pass() {
    let project = Project::with("slow.sid", counter());
    // No power of 2 is a multiple of 3, but no linear invariant says so.
    let powers = "power(x, s: int) <= x = nil * s = 1 \\/ x -> y * power(y, t) * s = 2t;\n";
    project.write("a.sid", "import \"slow.sid\";\ncheck open: counted(a) |= counted(a);\n");
    project.write("b.sid", format!("{powers}third(x) <= x -> y * power(y, 3k);\n"));
    let run = |flags: &str| project.run(&format!("check {flags}"));
    assert_eq!(run("a.sid").status, 0);
    let denied = run("--timeout 2 --deny vacuous --format junit a.sid");
    assert_eq!((denied.status, cases(&denied.stdout)), (3, vec!["a.sid/open: error undecided".to_owned()]));
    assert_eq!(run("--timeout 2 --deny warnings a.sid").status, 1);
    assert_eq!([run("--deny vacuous b.sid").status, run("--deny unsatisfiable b.sid").status], [0, 3]);
}

#[test]
fn junit_shows_all_that_goes_wrong() {
    let checks = "check fine: sat emp;\ncheck a -> b |= emp;\ncheck typo: sat hodler(a);\n";
    let project = Project::with("a.sid", format!("{DANGLING}{checks}{CONTRADICTORY}"));
    project.write("b.sid", "import \"gone.sid\";\n");
    project.write("c.smt2", "(declare-const k Int)\n(assert (and (< k 0) (> k 0) emp))\n(assert (not (and (= k 5) emp)))\n(check-sat)");
    project.write("d.sid", DANGLING);
    let run = project.run("check --format junit --deny vacuous a.sid b.sid c.smt2 d.sid e.sid");
    assert_eq!(run.status, 2);
    expect_test::expect![[r#"
        a.sid/fine: passed
        a.sid/check at 3:1: failure check-failed
        a.sid/typo: error unknown-predicate
        a.sid/twice: failure vacuous
        b.sid/outside the checks: error import
        c.smt2/check at 4:1: failure vacuous
        unread files/cannot read e.sid: there is no such file: error unread
    "#]]
    .assert_eq(&(cases(&run.stdout).join("\n") + "\n"));
    let document = roxmltree::Document::parse(&run.stdout).unwrap();
    let counts = ["tests", "failures", "errors"].map(|key| document.root_element().attribute(key).unwrap());
    assert_eq!(counts, ["7", "3", "3"]);
}

#[test]
fn the_text_of_users_stays_text_in_junit() {
    let project =
        Project::with("a&'b.sid", "import \"<x>]]>&\u{1}\u{1b}[1m\u{ffff}.sid\";\ncheck é: sat emp;");
    let run = project.run("check --format junit a&'b.sid");
    assert_eq!(cases(&run.stdout), ["a&'b.sid/outside the checks: error import", "a&'b.sid/é: passed"]);
    let document = roxmltree::Document::parse(&run.stdout).unwrap();
    let message = document.descendants().find_map(|node| node.attribute("message")).unwrap();
    assert!(message.contains("<x>]]>&"), "{message}");
}

#[test]
fn verdicts_are_printed_while_conditions_are_still_sought() {
    let project = Project::with("a.sid", counter());
    project.write("b.sid", "check quick: sat emp;");
    let mut child =
        project.command("check --format short --jobs 1 --timeout 1000 a.sid b.sid").spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let verdict = lines.find(|line| line.starts_with("b.sid"));
    let is_running = child.try_wait().unwrap().is_none();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!((verdict.as_deref(), is_running), (Some("b.sid:1:1: quick: sat, as claimed"), true));
}

#[test]
fn a_warning_that_comes_after_the_verdicts_is_printed_once_and_counted() {
    let project = Project::with("a.sid", format!("{DANGLING}{}check sat emp;", counter()));
    let run = project.run("check --format short --timeout 2 --deny undecided a.sid");
    assert_eq!(run.stdout.matches("whether `count` is satisfiable").count(), 1, "{}", run.stdout);
    assert_eq!(run.stdout.matches("`thing` is not established").count(), 1, "{}", run.stdout);
    assert!(run.status == 1 && run.stdout.contains("1 check (1 as claimed), 1 error"), "{}", run.stdout);
}
