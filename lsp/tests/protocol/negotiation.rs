//! Clients that are newer, older or sloppier than ours, and what they ask for.

use serde_json::{Value, json};

use crate::client::{Client, column, range};
use crate::specifications::counter;

const FAILING: &str = "check u -> v |= u -> nil;";

fn action_params(client: &Client, line: u32, only: Value) -> Value {
    let mut params = client.document("a.sid");
    params["range"] = range((line, 0), (line, 0));
    params["context"] = json!({"diagnostics": [], "only": only, "triggerKind": 1});
    params
}

fn actions(client: &mut Client, line: u32, only: Value) -> Value {
    client.request("textDocument/codeAction", action_params(client, line, only))
}

#[test]
fn a_filter_that_no_verdict_can_pass_starts_no_check() {
    let mut client = Client::with_settings(json!({"checks": "onHover", "timeout": 1000}));
    client.open("a.sid", &format!("{}check sat counted(a);\np(x) <= x -> y * p(y);", counter()));
    // Waiting for this check would outlast the test.
    for only in [json!(["source.fixAll"]), json!(["refactor"]), json!(["quick"]), json!([])] {
        assert_eq!(actions(&mut client, 1, only), json!([]));
    }
    assert_eq!(column(&actions(&mut client, 2, json!(["refactor"])), "title"), ["Make `exists` explicit"]);
    assert_eq!(actions(&mut client, 2, json!(["refactor.extract"])), json!([]));
}

#[test]
fn an_unknown_dollar_request_is_answered_and_a_notification_is_not() {
    let mut client = Client::start();
    client.notify("$/unheardOf", json!({}));
    let id = client.send_request("$/unheardOf", json!({}));
    assert_eq!(client.response(id)["error"]["code"], -32601);
    assert_eq!(client.log.iter().filter(|message| !message["error"].is_null()).count(), 1);
}

#[test]
fn values_from_a_later_protocol_are_passed_over() {
    let mut client = Client::initialized(json!({
        "trace": "compact",
        "clientInfo": {"version": 3},
        "workspaceFolders": [{"uri": "no uri"}],
        "capabilities": {
            "general": {"positionEncodings": [7, "utf-8"]},
            "workspace": {"workspaceEdit": {"resourceOperations": ["copy"], "failureHandling": "retry"}},
            "textDocument": {
                "hover": {"contentFormat": ["asciidoc", "markdown"]},
                "completion": {"completionItem": {"documentationFormat": ["html"]}},
                "foldingRange": {"foldingRangeKind": {"valueSet": ["proof"]}},
            },
            "experimental": {"sid": {"verdicts": true, "panels": "some"}},
        },
    }));
    assert_eq!(client.server["capabilities"]["positionEncoding"], "utf-8");
    client.open("a.sid", FAILING);
    client.await_states("a.sid", &["fails"]);
    assert!(client.hover("a.sid", (0, 0)).starts_with("**invalid**"));
}

#[test]
fn initialized_needs_no_params() {
    for params in ["", r#", "params": null"#, r#", "params": []"#] {
        let mut client = Client::spawn();
        let capabilities =
            json!({"workspace": {"configuration": true}, "experimental": {"sid": {"verdicts": true}}});
        client.request("initialize", json!({"capabilities": capabilities}));
        client.send_raw(&format!(r#"{{"jsonrpc": "2.0", "method": "initialized"{params}}}"#));
        client.open("a.sid", FAILING);
        client.await_states("a.sid", &["fails"]);
    }
}

#[test]
fn a_client_gets_only_what_it_says_it_understands() {
    let mut client = Client::initialized(json!({"capabilities": {}}));
    let offered = client.server["capabilities"].clone();
    assert_eq!([&offered["renameProvider"], &offered["codeActionProvider"]], [true, true]);
    client.open("a.sid", FAILING);
    assert_eq!(
        client.request("textDocument/hover", client.at("a.sid", (0, 0)))["contents"]["kind"],
        "plaintext"
    );
    assert_eq!(column(&actions(&mut client, 0, Value::Null), "command"), ["sid.explain"]);

    let hover = json!({"contentFormat": ["plaintext", "markdown"]});
    let mut client = Client::with(
        json!({}),
        json!({"textDocument": {"hover": hover, "rename": {"prepareSupport": true}}}),
    );
    assert_eq!(client.server["capabilities"]["renameProvider"]["prepareProvider"], true);
    client.open("a.sid", FAILING);
    assert!(client.hover("a.sid", (0, 0)).starts_with("invalid"));
}

#[test]
fn without_literals_a_command_applies_the_edit_while_it_fits() {
    let mut client = Client::initialized(json!({"capabilities": {"workspace": {"applyEdit": true}}}));
    client.open("a.sid", "p(x) <= x -> y * p(y);");
    let command = actions(&mut client, 0, json!(["refactor"]))[0].clone();
    let offered = client.server["capabilities"]["executeCommandProvider"]["commands"].as_array().unwrap();
    assert!(offered.contains(&command["command"]));
    client.request("workspace/executeCommand", command.clone());
    let request = client.seen(|message| message["method"] == "workspace/applyEdit");
    let edits = &request["params"]["edit"]["changes"][client.uri("a.sid")];
    assert_eq!(*edits, json!([{"range": range((0, 8), (0, 8)), "newText": "exists y. "}]));

    client.edit("a.sid", (0, 0), (0, 0), "q");
    let id = client.send_request("workspace/executeCommand", command);
    assert_eq!(client.response(id)["error"]["code"], -32801);
}

fn await_strictness(client: &mut Client, is_strict: bool) {
    let severity = if is_strict { 1 } else { 2 };
    client.diagnostics("a.sid", |all| all.first().is_some_and(|it| it["severity"] == severity));
}

#[test]
fn a_removed_setting_returns_to_its_default() {
    let change = |client: &mut Client, settings: Value| {
        client.notify("workspace/didChangeConfiguration", json!({"settings": settings}));
    };
    let mut client = Client::with_settings(json!({"strict": true}));
    client.open("a.sid", "p(x) <= x -> loose;");
    let without =
        [json!({"sid": {"timeout": 5}}), json!({"sid": {"strict": null}}), json!({"sid": []}), json!({})];
    for settings in without {
        change(&mut client, json!({"sid": {"strict": true}}));
        await_strictness(&mut client, true);
        change(&mut client, settings);
        await_strictness(&mut client, false);
    }

    let mut client = Client::with(json!({}), json!({"workspace": {"configuration": true}}));
    client.configuration = json!({"strict": true, "checks": "onHover"});
    client.open("a.sid", "p(x) <= x -> loose; check sat emp;");
    await_strictness(&mut client, true);
    client.await_states("a.sid", &["pending"]);
    client.configuration = Value::Null;
    change(&mut client, Value::Null);
    await_strictness(&mut client, false);
    client.await_states("a.sid", &["holds"]);
}
