//! What the server outlives, and when it ends.

use serde_json::{Value, json};

use crate::client::{Client, range};
use crate::specifications::counter;

const VALID: &str = "check a -> b |= a -> b;";

#[test]
fn malformed_messages_get_errors() {
    let mut client = Client::start();
    client.send_raw("{\"jsonrpc\": ");
    client.seen(|message| message["error"]["code"] == -32700);
    client.send_raw("[1, 2]");
    client.seen(|message| message["error"]["code"] == -32600);
    for (method, code) in
        [("textDocument/hover", -32602), ("no/such", -32601), ("workspace/executeCommand", -32602)]
    {
        let id = client.send_request(method, json!({"command": "sid.explain"}));
        assert_eq!(client.response(id)["error"]["code"], code);
    }
    assert_eq!(client.request("textDocument/hover", client.at("never opened.sid", (0, 0))), Value::Null);
    client.open("a.sid", VALID);
    client.await_states("a.sid", &["holds"]);
}

#[test]
fn a_lone_surrogate_keeps_its_place() {
    let mut client = Client::start();
    client.open("a.sid", "");
    let document = json!({"uri": client.uri("a.sid"), "version": 1});
    client.send_raw(&format!(
        r#"{{"jsonrpc": "2.0", "method": "textDocument/didChange",
            "params": {{"textDocument": {document}, "contentChanges": [{{"text": "\ud83d{VALID}"}}]}}}}"#
    ));
    client.diagnostics("a.sid", |all| !all.is_empty());
    client.edit("a.sid", (0, 0), (0, 1), "");
    client.await_states("a.sid", &["holds"]);
    client.diagnostics("a.sid", <[_]>::is_empty);
}

#[test]
fn an_edit_past_the_end_appends() {
    let mut client = Client::start();
    client.open("a.sid", "check a -> b |= ");
    client.edit("a.sid", (0, 99), (70, 5), "a -> ");
    client.edit("a.sid", (90, 9), (80, 0), "b;");
    client.await_states("a.sid", &["holds"]);
}

#[test]
fn a_bad_setting_is_named_and_the_others_apply() {
    let mut client = Client::with_settings(json!({"timeout": -1, "checks": 7, "strict": true}));
    for name in ["sid.timeout", "sid.checks"] {
        client.seen(|message| message["params"]["message"].as_str().is_some_and(|text| text.contains(name)));
    }
    for settings in [json!("text"), json!({"sid": []}), json!({"sid": {"timeout": 1e300}})] {
        client.notify("workspace/didChangeConfiguration", json!({"settings": settings}));
    }
    client.open("a.sid", &format!("p(x) <= x -> d; {VALID}"));
    client.await_states("a.sid", &["holds"]);
    client.diagnostics("a.sid", |all| all.len() == 1 && all[0]["severity"] == 1);
}

fn busy_server(params: Value) -> Client {
    let mut client = Client::initialized(params);
    client.notify("workspace/didChangeConfiguration", json!({"settings": {"timeout": 1000}}));
    client.open("a.sid", &format!("{}check sat counted(a);", counter()));
    client.diagnostics("a.sid", |_| true);
    client
}

#[test]
fn exit_ends_the_server_while_its_input_is_open() {
    let mut client = busy_server(json!({"capabilities": {}}));
    assert_eq!(client.request("shutdown", Value::Null), Value::Null);
    client.notify("exit", Value::Null);
    assert_eq!(client.await_exit().code(), Some(0));

    let mut client = Client::spawn();
    client.notify("exit", Value::Null);
    assert_eq!(client.await_exit().code(), Some(1));
}

#[test]
fn the_end_of_its_input_ends_the_server() {
    let mut client = busy_server(json!({"capabilities": {}}));
    client.close_input();
    assert_eq!(client.await_exit().code(), Some(1));
}

#[cfg(unix)]
#[test]
fn the_death_of_the_editor_ends_the_server() {
    let editor = Client::spawn();
    let mut client = busy_server(json!({"capabilities": {}, "processId": editor.process.id()}));
    drop(editor);
    assert_eq!(client.await_exit().code(), Some(1));
}

#[test]
fn deep_and_long_input_gets_answers() {
    let deep = format!("check a -> b |= {}emp{};", "~(a -> b /\\ ".repeat(490), ")".repeat(490));
    let cells: Vec<String> = (0..300).map(|cell| format!("a{cell} -> a{}", cell + 1)).collect();
    let long = format!("check {} |= emp;", cells.join(" * "));
    let chain: String =
        (0..5_000).map(|link| format!("p{link}(x) <= x -> y * p{}(y);\n", link + 1)).collect();
    let too_deep = format!("check sat {}", "(".repeat(100_000));
    for (text, shown) in [
        (deep, "**invalid**"),
        (long, "and 260 more cells"),
        (chain + "p5000(x) <= x -> d;", "Satisfiable: yes"),
        (too_deep, "**unknown**"),
    ] {
        let mut client =
            Client::with(json!({"timeout": 100}), json!({"experimental": {"sid": {"images": true}}}));
        client.open("a.sid", &text);
        // A hover does not wait for long work that goes on without it.
        let hover = (0..40).map(|_| client.hover("a.sid", (0, 0))).find(|hover| hover.contains(shown));
        assert!(hover.is_some(), "{shown}");
        client.notify("workspace/didChangeConfiguration", json!({"settings": {"timeout": 0.2}}));
        let mut params = client.at("a.sid", (0, 0));
        (params["range"], params["context"]) =
            (range((5_000, 0), (5_000, 0)), json!({"diagnostics": [], "triggerKind": 1}));
        for method in ["codeAction", "foldingRange", "documentSymbol", "semanticTokens/full", "completion"] {
            assert!(!client.request(&format!("textDocument/{method}"), params.clone()).is_null(), "{method}");
        }
        assert!(client.request("sid/explain", params)["text"].is_string());
    }
}
