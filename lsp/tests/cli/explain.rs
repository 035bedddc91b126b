use serde_json::json;

use crate::{LS, Project};

fn lists() -> Project {
    let checks = "check two: a -> b * b -> c\n  |= ls(a, c);\ncheck emp |= ls(a, a);\ncheck broken: emp |= nothing(a);\n";
    Project::with("a.sid", format!("{LS}{checks}"))
}

#[test]
fn a_check_is_found_by_its_name_or_any_of_its_lines() {
    let project = lists();
    let run = project.run("explain a.sid two");
    assert_eq!(run.status, 0);
    assert!(run.stdout.contains("invalid when `") && run.stdout.contains("exactly 2 aliasing constraints"));
    for line in [3, 4] {
        assert_eq!(project.run(&format!("explain a.sid {line}")).stdout, run.stdout);
    }
}

#[test]
fn the_json_of_a_check_is_that_of_sid_check_with_its_aliasings() {
    let project = lists();
    let mut explained = project.run("explain a.sid two --format json").json();
    let aliasings = explained.as_object_mut().unwrap().remove("aliasings").unwrap();
    assert_eq!(explained.as_object_mut().unwrap().remove("mismatch").unwrap()["kind"], "comparison");
    assert_eq!(explained.as_object_mut().unwrap().remove("frame"), Some(json!(null)));
    assert_eq!(explained.as_object_mut().unwrap().remove("missing"), Some(json!("a != c * b != c")));
    assert_eq!(explained.as_object_mut().unwrap().remove("proof"), Some(json!(null)));
    assert_eq!(explained, project.run("check a.sid --certify --format json").json()["files"][0]["checks"][0]);
    let expected = [json!([["a", "c"], ["b"], ["nil"]]), json!([["a"], ["b", "c"], ["nil"]])];
    assert_eq!(aliasings.as_array().unwrap().len(), expected.len());
    assert!(expected.iter().all(|aliasing| aliasings.as_array().unwrap().contains(aliasing)));
    assert_eq!(project.run("explain a.sid 5 --format json").json()["aliasings"], json!([]));
}

#[test]
fn the_frame_and_the_missing_part() {
    let checks = "check leak: ls(a, nil) * ls(b, nil) |= ls(a, nil);\ncheck fine: emp |= emp;\n";
    let project = Project::with("a.sid", format!("{LS}{checks}"));
    let parts = |name: &str| {
        let explained = project.run(&format!("explain a.sid {name} --format json")).json();
        json!([explained["frame"], explained["missing"]])
    };
    assert_eq!(parts("leak"), json!(["ls(b, nil)", "b = nil"]));
    assert_eq!(parts("fine"), json!([null, null]));
    assert!(project.run("explain a.sid leak").stdout.contains("Add `ls(b, nil)` to the right side"));
}

#[test]
fn the_json_of_a_predicate() {
    let predicate = lists().run("explain a.sid ls --format json").json();
    assert_eq!((&predicate["established"], &predicate["parameters"]), (&json!(true), &json!(["x", "y"])));
    assert_eq!(predicate["aliasings"].as_array().unwrap().len(), 4);
    assert_eq!(predicate["types"].as_array().unwrap().len(), 4);
    assert_eq!(predicate["model"]["heap"], json!([]));
}

#[test]
fn pictures() {
    let project = lists();
    assert!(project.run("explain a.sid two --format svg").stdout.starts_with("<svg"));
    assert_eq!(project.run("explain a.sid two --format dot").stdout.matches(" -> ").count(), 2);
    let run = project.run("explain a.sid 5 --format svg");
    assert_eq!((run.status, run.stdout.as_str()), (2, ""));
    assert!(run.stderr.contains("no heap to draw") && run.stderr.contains("valid"));
}

#[test]
fn what_cannot_be_explained() {
    let project = lists();
    let run = project.run("explain a.sid three");
    assert_eq!(run.status, 2);
    assert_eq!(run.stderr, "sid: a.sid has no check or predicate `three`; it has two, 5, broken, ls\n");
    let run = project.run("explain a.sid broken");
    assert_eq!(run.status, 1);
    assert!(run.stdout.contains("unknown: the check has an error"));
    assert_eq!(project.run("explain missing.sid ls").status, 2);
}

#[test]
fn examples_in_every_format() {
    let project = lists();
    let run = project.run("explain a.sid ls --examples 3");
    assert_eq!(run.status, 0);
    assert!(run.stdout.contains("3 examples, which between them use every rule that can apply."));
    assert!(run.stdout.ends_with("Example 3, with 2 cells:\n\n  [x] ──▶ [@3] ──▶ y (not allocated)\n"));
    let examples = &project.run("explain a.sid ls --examples 2 --format json").json()["examples"];
    let empty = json!({"stack": {"x": 1, "y": 1}, "heap": []});
    assert_eq!(
        *examples,
        json!([empty, {"stack": {"x": 1, "y": 2}, "heap": [{"address": 1, "fields": [2]}]}])
    );
    let svg = project.run("explain a.sid ls --examples 3 --format svg").stdout;
    assert_eq!((svg.matches("<svg").count(), svg.matches(">Example ").count()), (1, 3));
    let dot = project.run("explain a.sid ls --examples 3 --format dot").stdout;
    assert_eq!((dot.matches("subgraph").count(), dot.matches(" -> ").count()), (3, 3));
}

#[test]
fn where_there_are_no_examples() {
    let project =
        Project::with("a.sid", "never(x) <= x -> y * never(y);\nbad(x) <= no(x);\ncheck c: sat emp;");
    let run = project.run("explain a.sid never --examples 2");
    assert!(run.status == 0 && run.stdout.contains("It has no model."));
    assert_eq!(project.run("explain a.sid never --examples 2 --format json").json()["examples"], json!([]));
    assert_eq!(project.run("explain a.sid never --examples 2 --format svg").status, 2);
    assert_eq!(project.run("explain a.sid bad --examples 2").status, 1);
    assert_eq!(project.run("explain a.sid never --examples 0").status, 2);
    let run = project.run("explain a.sid c --examples 2");
    assert_eq!(
        (run.status, run.stderr.as_str()),
        (2, "sid: `--examples` needs a predicate, and `c` is a check\n")
    );
}

#[test]
fn json_says_where_the_match_stops_and_which_direction_fails() {
    let text = "check swap: p -> (q, nil) * q -> p |= p -> (q, p) * q -> p;\ncheck both: p -> p <=> p -> _;\n\
        check negated: emp |= ~emp;\n";
    let project = Project::with("a.sid", text);
    let explained = |name: &str| -> serde_json::Value {
        serde_json::from_str(&project.run(&format!("explain a.sid {name} --format json")).stdout).unwrap()
    };
    let swap = explained("swap");
    let address = &swap["model"]["stack"]["p"];
    assert_eq!(swap["mismatch"], serde_json::json!({ "kind": "field", "address": address, "field": 1 }));
    assert_eq!(swap.get("direction"), None);
    assert_eq!(explained("both")["direction"], "right-to-left");
    assert_eq!(explained("negated").get("mismatch"), Some(&serde_json::Value::Null));
}
