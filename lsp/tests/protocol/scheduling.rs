//! When the solver runs, and what does not wait for it. These tests assert on order, never on time.

use serde_json::{Value, json};

use crate::client::{Client, column};
use crate::specifications::{LS, counter};

const ENDLESS: &str = "check sat counted(a);\n";
const CHEAP: &str = "check cell -> next |= ls(cell, next);\n";

/// The rules take three lines.
fn with_rules(checks: &str) -> String {
    format!("{}{LS}{checks}", counter())
}

fn progress<'a>(kind: &'a str) -> impl Fn(&Value) -> bool + 'a {
    move |message| message["method"] == "$/progress" && message["params"]["value"]["kind"] == kind
}

/// Every state that the check of this number was ever shown in.
fn history(client: &Client, check: usize) -> Vec<&str> {
    let verdicts = client.log.iter().filter(|message| message["method"] == "sid/verdicts");
    let mut states: Vec<&str> = verdicts.map(|it| column(&it["params"]["checks"], "state")[check]).collect();
    states.dedup();
    states
}

#[test]
fn on_hover_nothing_is_solved_before_the_hover() {
    let mut client = Client::with_settings(json!({"checks": "onHover"}));
    client.open("a.sid", &format!("{LS}{CHEAP}check sat a -> a;\np(x) <= x -> d;"));
    client.diagnostics("a.sid", |all| all.iter().any(|it| it["code"] == "not-established"));
    let mut params = client.document("a.sid");
    (params["range"], params["context"]) = (crate::client::range((0, 0), (4, 0)), json!({"diagnostics": []}));
    for method in ["codeAction", "codeLens", "inlayHint", "documentSymbol", "semanticTokens/full"] {
        client.request(&format!("textDocument/{method}"), params.clone());
    }
    client.notify("textDocument/didSave", client.document("a.sid"));
    client.edit("a.sid", (5, 0), (5, 0), "# more");
    client.await_states("a.sid", &["pending", "pending"]);
    assert_eq!(history(&client, 0), ["pending"]);

    let hover = client.hover("a.sid", (2, 1));
    assert!(
        hover.starts_with("**invalid** when `cell = next`") && hover.contains("[cell = next] ──▶"),
        "{hover}"
    );
    client.await_states("a.sid", &["fails", "pending"]);
    client.diagnostics("a.sid", |all| all.iter().any(|it| it["code"] == "check-failed"));
    assert_eq!(history(&client, 1), ["pending"]);
}

#[test]
fn checks_wait_for_settings_that_are_pulled() {
    let mut client = Client::with(json!({}), json!({"workspace": {"configuration": true}}));
    client.configuration = json!({"checks": "onHover"});
    client.open("a.sid", "check sat a -> a;\ncheck sat a -> b;");
    assert!(client.hover("a.sid", (1, 0)).starts_with("**satisfiable**"));
    client.await_states("a.sid", &["pending", "holds"]);
}

#[test]
fn on_save_checks_wait_for_the_save() {
    let mut client = Client::with_settings(json!({"checks": "onSave"}));
    client.open("a.sid", "check sat a -> a;\ncheck sat b -> c;");
    client.await_states("a.sid", &["holds", "holds"]);
    client.edit("a.sid", (0, 16), (0, 16), " * a = nil");
    client.await_states("a.sid", &["pending", "holds"]);
    client.edit("a.sid", (9, 0), (9, 0), " ");
    client.await_states("a.sid", &["pending", "holds"]);
    client.notify("textDocument/didSave", client.document("a.sid"));
    client.await_states("a.sid", &["fails", "holds"]);
}

#[test]
fn nothing_waits_for_checks_that_need_minutes() {
    let mut client = Client::with_settings(json!({"timeout": 1000}));
    let endless: String =
        (0..6).map(|n| format!("check sat counted(a) * b -> (a{});\n", ", a".repeat(n))).collect();
    client.open("a.sid", &with_rules(&format!("{endless}{CHEAP}")));
    let mut states = vec!["running"; 6];
    states.push("fails");
    client.await_states("a.sid", &states);

    client.edit("a.sid", (10, 0), (10, 0), "p(x) <= x -> d;\ncheck ls(a, b) * ls(b, nil) |= ls(a, nil);");
    assert!(client.hover("a.sid", (11, 0)).starts_with("**valid**"));
    client.diagnostics("a.sid", |all| {
        all.iter().any(|it| it["code"] == "not-established" && it["range"]["start"]["line"] == 10)
    });
    states.push("holds");
    client.await_states("a.sid", &states);
    client.request("shutdown", Value::Null);
}

#[test]
fn a_check_reaches_its_limit_while_the_user_types_in_a_comment() {
    let mut client = Client::with_settings(json!({"timeout": 2}));
    client.open("a.sid", &format!("# \n{}", with_rules(ENDLESS)));
    // Were the check started anew by each edit, it would never have two seconds in a row.
    let has_ended = (0..3_000).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(20));
        client.edit("a.sid", (0, 2), (0, 2), "x");
        client.latest("sid/verdicts", "a.sid", |_| true)["checks"][0]["state"] == "undecided"
    });
    assert!(has_ended);
    assert!(!history(&client, 0).contains(&"holds"));
    assert!(client.hover("a.sid", (4, 0)).starts_with("**unknown**: the time limit of 2 s"));
}

#[test]
fn checking_again_has_a_longer_limit() {
    let mut client = Client::with_settings(json!({"timeout": 0.1}));
    client.open("a.sid", &with_rules(ENDLESS));
    client.await_states("a.sid", &["undecided"]);
    let lenses = client.request("textDocument/codeLens", client.document("a.sid"));
    let lens = lenses
        .as_array()
        .unwrap()
        .iter()
        .find(|lens| lens["command"]["command"] == "sid.checkAgain")
        .unwrap();
    client.request("workspace/executeCommand", lens["command"].clone());
    client.latest("sid/verdicts", "a.sid", |it| {
        it["checks"][0]["summary"] == "unknown: the time limit of 0.4 s ran out"
    });
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "it reads the threads from /proc")]
fn long_work_reports_progress_and_stops_when_that_is_cancelled() {
    let mut client = Client::with(json!({"timeout": 1000}), json!({"window": {"workDoneProgress": true}}));
    client.open("a.sid", &with_rules(ENDLESS));
    let begin = client.seen(progress("begin"));
    await_solver_thread(&client, Thread::Running);
    client.notify("window/workDoneProgress/cancel", json!({"token": begin["params"]["token"]}));
    client.seen(progress("end"));
    client.await_states("a.sid", &["undecided"]);
    await_solver_thread(&client, Thread::Gone);
    client.edit("a.sid", (4, 0), (4, 0), CHEAP);
    client.await_states("a.sid", &["undecided", "fails"]);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "it reads the threads from /proc")]
fn cancelling_a_hover_stops_its_check() {
    let mut client = Client::with_settings(json!({"timeout": 1000, "checks": "onHover"}));
    // The conditions of an import are not computed, so the check is the only work.
    client.write_file("counter.sid", &counter());
    client.open("a.sid", &format!("import \"counter.sid\";\n{ENDLESS}"));
    let id = client.send_request("textDocument/hover", client.at("a.sid", (1, 0)));
    client.await_states("a.sid", &["running"]);
    await_solver_thread(&client, Thread::Running);
    client.notify("$/cancelRequest", json!({"id": id}));
    assert_eq!(client.response(id)["error"]["code"], -32800);
    client.await_states("a.sid", &["pending"]);
    await_solver_thread(&client, Thread::Gone);
}

#[test]
fn a_hover_on_a_check_that_has_since_changed_gets_no_verdict() {
    let mut client = Client::with_settings(json!({"timeout": 1000, "checks": "onHover"}));
    client.open("a.sid", &with_rules(ENDLESS));
    let id = client.send_request("textDocument/hover", client.at("a.sid", (3, 0)));
    client.edit("a.sid", (3, 0), (4, 0), CHEAP);
    assert_eq!(client.response(id)["error"]["code"], -32801);
}

#[test]
fn a_check_stops_holding_when_what_it_uses_breaks() {
    let mut client = Client::start();
    client.open("a.sid", &format!("{LS}check a = b |= ls(a, b);"));
    client.await_states("a.sid", &["holds"]);
    client.edit("a.sid", (1, 27), (1, 28), "");
    let first = client.latest("sid/verdicts", "a.sid", |_| true);
    assert_eq!(column(&first["checks"], "state"), ["undecided"]);
    assert!(client.hover("a.sid", (2, 0)).starts_with("**unknown**"));
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Thread {
    Running,
    Gone,
}

/// A test first sees the thread run, so that `Gone` cannot mean that we looked in the wrong place.
fn await_solver_thread(client: &Client, wanted: Thread) {
    let state = || {
        let threads = std::fs::read_dir(format!("/proc/{}/task", client.process.id())).unwrap().flatten();
        let mut names = threads.filter_map(|thread| std::fs::read_to_string(thread.path().join("comm")).ok());
        if names.any(|name| name == "solver\n") { Thread::Running } else { Thread::Gone }
    };
    let is_reached = (0..6_000).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        state() == wanted
    });
    assert!(is_reached, "the solver's thread is never {wanted:?}");
}

#[test]
fn no_verdict_waits_for_the_question_of_vacuity() {
    let at_sight = "check counted(a) |= counted(a);\n";
    let mut client = Client::with_settings(json!({"timeout": 1000, "checks": "onHover"}));
    client.open("a.sid", &with_rules(at_sight));
    let hover = client.hover("a.sid", (3, 0));
    assert!(hover.starts_with("**valid**") && hover.contains("this may be vacuous"), "{hover}");
    client.await_states("a.sid", &["holds"]);
    let states = history(&client, 0);
    assert_eq!(states.iter().filter(|&&state| state == "holds").count(), 1, "{states:?}");
}
