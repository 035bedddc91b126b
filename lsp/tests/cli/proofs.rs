//! Why a check holds: `--certify`, and the proofs of `sid explain`.

use serde_json::json;

use crate::*;

const QUEUES: &str = include_str!("proofs/queues.sid");
const ARITHMETIC: &str = "check less: emp & m < n |- emp & m <= n;\n";

#[test]
fn each_verdict_is_certified_only_on_request() {
    let project = Project::with("a.sid", QUEUES);
    let run = project.run("check --certify --format json a.sid");
    let checks = run.json()["files"][0]["checks"].as_array().unwrap().clone();
    assert_eq!(run.status, 0, "{}", run.stdout);
    assert!(checks.len() == 6 && checks.iter().all(|check| check["certified"] == true), "{checks:?}");
    assert!(project.run("check --certify a.sid").stdout.contains("6 certified"));
    assert_eq!(
        project.run("check --format json a.sid").json()["files"][0]["checks"][0].get("certified"),
        None
    );
}

#[test]
fn an_unchecked_verdict_stands_with_a_warning_that_can_be_denied() {
    let project = Project::with("a.sid", ARITHMETIC);
    let run = project.run("check --certify --format json a.sid");
    let file = &run.json()["files"][0];
    assert_eq!(run.status, 0);
    assert_eq!(
        (&file["checks"][0]["verdict"], &file["checks"][0]["certified"]),
        (&json!("valid"), &json!(false))
    );
    assert_eq!(file["diagnostics"][0]["code"], "uncertified");
    assert_eq!(file["diagnostics"][0]["message"], "this verdict is unchecked: the kernel has no arithmetic");
    assert_eq!(project.run("check --certify --deny uncertified a.sid").status, 1);
}

#[test]
fn denying_unchecked_verdicts_asks_for_their_check() {
    let project = Project::with("a.sid", ARITHMETIC);
    assert_eq!(project.run("check --deny uncertified a.sid").status, 1);
    assert_eq!(project.run("check --deny warnings a.sid").status, 0);
}

#[test]
fn a_proof_is_told_in_the_names_of_the_file() {
    let project = Project::with("a.sid", QUEUES);
    let text = project.run("explain a.sid joined").stdout;
    assert!(text.contains("valid by induction on `chain`; checked"), "{text}");
    assert!(text.contains("chain(rest, tail)") && text.lines().count() <= 25, "{text}");
    let report = project.run("explain --format json a.sid joined").json();
    assert_eq!(report["certified"], true);
    assert!(report["proof"]["steps"].as_array().is_some_and(|steps| !steps.is_empty()), "{report}");
    assert_eq!(project.run("explain --format json a.sid lasso").json()["proof"], Value::Null);
}

#[test]
fn the_statement_of_a_lemma_is_a_valid_check() {
    let claim = "check three: chain(a, b) * chain(b, c) * chain(c, nil) |- chain(a, nil);\n";
    let project = Project::with("a.sid", format!("{QUEUES}{claim}"));
    let report = project.run("explain --format json a.sid three").json();
    let lemmas = report["proof"]["lemmas"].as_array().unwrap();
    assert!(!lemmas.is_empty(), "{report}");
    for lemma in lemmas {
        project
            .write("b.sid", format!("import \"a.sid\";\ncheck {};\n", lemma["statement"].as_str().unwrap()));
        assert_eq!(
            project.run("check --format json b.sid").json()["files"][0]["checks"][0]["verdict"],
            "valid"
        );
    }
}

#[test]
fn an_unchecked_verdict_names_its_procedure() {
    for (claim, procedure) in [
        ("emp & m < n |- emp & m <= n", "evaluation on all small states"),
        ("size(a, n) |- size(a, n) & n >= 0", "induction on types, with linear arithmetic"),
        ("size(a, n) |- size(a, n)", "comparing the two sides part by part"),
        ("ls(a, nil) |- acyclic", "summaries of what reaches what"),
    ] {
        let size = "size(x, n) := x == nil & n == 0 | exists y. x |-> y * size(y, n - 1);\n";
        let project = Project::with("a.sid", format!("{LS}{size}check it: {claim};\n"));
        let text = project.run("explain a.sid it").stdout;
        assert!(text.contains(&format!("by {procedure}; unchecked")), "{claim}: {text}");
    }
}

#[test]
fn only_a_checked_proof_is_exported_to_rocq() {
    let project = Project::with("a.sid", format!("{QUEUES}{ARITHMETIC}"));
    for name in ["joined", "renamed", "twice"] {
        let run = project.run(&format!("explain --format rocq a.sid {name}"));
        let last_theorem = run.stdout.rsplit_once("\nTheorem ").unwrap().1;
        assert!(run.status == 0 && last_theorem.starts_with("claim : "), "{name}");
        assert!(!run.stdout.contains("Admitted") && !run.stdout.contains("Axiom"), "{name}");
    }
    for (name, status) in [("lasso", 3), ("less", 3), ("chain", 2)] {
        let run = project.run(&format!("explain --format rocq a.sid {name}"));
        assert_eq!((run.status, run.stdout.as_str()), (status, ""), "{name}");
    }
}

#[test]
fn a_witness_is_given_only_for_a_name_that_the_check_binds() {
    let claims =
        "check picked: chain(a, b) * chain(b, c) |- exists middle. chain(a, middle) * chain(middle, c);
        check last: chain(a, nil) & a != nil |- exists z. chain(a, z) * z |-> Link { next: nil };";
    let project = Project::with("a.sid", format!("{QUEUES}{claims}"));
    assert!(project.run("explain a.sid picked").stdout.contains("with `b` for `middle`"));
    let text = project.run("explain a.sid last").stdout;
    assert!(
        text.contains("; checked") && text.split("` for `").skip(1).all(|rest| rest.starts_with("z`")),
        "{text}"
    );
}
