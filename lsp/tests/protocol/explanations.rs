//! The parts of the result of `sid/explain`.

use serde_json::{Value, json};

use crate::client::{Client, range};
use crate::specifications::LS;

fn explained(item: &str) -> Value {
    let mut client = Client::start();
    client.open("a.sid", &format!("{LS}{item}"));
    client.request("sid/explain", client.at("a.sid", (2, 0)))
}

fn assert_has(explanation: &Value, parts: Value) {
    for (key, part) in parts.as_object().unwrap() {
        assert_eq!(explanation.get(key), Some(part), "{key}");
    }
}

#[test]
fn a_failed_check_has_its_mismatch_and_what_mends_it() {
    let source = "check leak: a -> nil * b -> nil |= a -> nil;";
    let leak = explained(source);
    let mismatch = json!({"kind": "leftover", "address": leak["model"]["stack"]["b"], "field": null});
    assert_has(
        &leak,
        json!({"kind": "check", "question": "entailment", "name": "leak", "source": source, "state": "fails",
            "verdict": "invalid", "as_claimed": false, "vacuous": false, "mismatch": mismatch,
            "cause": {"relation": "always", "condition": null}, "frame": "b -> nil", "missing": null, "notes": []}),
    );
    assert!(leak["sentence"].as_str().unwrap().contains("left over"), "{leak}");
    assert_eq!(leak["pictures"][0]["svg"], leak["svg"]);
}

#[test]
fn a_counterexample_that_is_claimed_has_its_cause() {
    let lasso = explained("check ls(a, b) * ls(b, c) |/= ls(a, c);");
    let cause = json!({"relation": "when", "condition": "`c` is a cell inside `ls(a, b)`"});
    assert_has(&lasso, json!({"state": "holds", "verdict": "invalid", "as_claimed": true, "cause": cause}));
    assert!(lasso["mismatch"].is_object() && lasso["aliasing_formula"].is_string(), "{lasso}");
    assert!(lasso["aliasing_condition"].is_string(), "{lasso}");
}

#[test]
fn a_check_with_no_counterexample_has_no_parts_of_one() {
    let none = json!({"cause": null, "sentence": null, "mismatch": null, "frame": null, "pictures": []});
    let (vacuous, broken) = (explained("check a != a |= emp;"), explained("check sat nothing(a);"));
    assert_has(&vacuous, json!({"verdict": "valid", "vacuous": true}));
    assert_has(&vacuous, none.clone());
    assert_has(
        &broken,
        json!({"state": "undecided", "verdict": "unknown", "reason": "the check has an error"}),
    );
    assert_has(&broken, none);
}

#[test]
fn a_predicate_has_what_holds_of_all_its_models() {
    let facts = json!({"acyclic": false, "garbage_free": true, "invariant": []});
    assert_has(&explained("knot(x) <= x -> x;"), facts);
    assert_has(&explained("above(n) <= n > 2;"), json!({"invariant": ["n >= 3"]}));
}

#[test]
fn a_predicate_has_its_conditions_and_its_types_or_examples() {
    let mut client = Client::with(json!({}), json!({"experimental": {"sid": {"panels": true}}}));
    client.open("a.sid", &format!("# A segment.\n{LS}cell(x) <= x -> _;\nbroken(x) <= nothing(x);"));
    let segment = client.request("sid/explain", client.at("a.sid", (1, 0)));
    assert_has(
        &segment,
        json!({"kind": "predicate", "source": LS.trim_end(), "documentation": "A segment.", "progress": false,
            "rewritten": ["progress"], "established": true, "always_allocated": [], "examples": null}),
    );
    assert_eq!(segment["types"].as_array().unwrap().len(), segment["aliasings"].as_array().unwrap().len());

    let argument = json!({"uri": client.uri("a.sid"), "position": {"line": 1, "character": 0}});
    let command = json!({"command": "sid.showExamples", "arguments": [argument]});
    let shown = client.request("workspace/executeCommand", command);
    let count = shown["examples"].as_array().unwrap().len();
    assert!(count > 1 && shown["pictures"].as_array().unwrap().len() == count, "{shown}");

    let cell = client.request("sid/explain", client.at("a.sid", (3, 0)));
    assert_has(&cell, json!({"established": false, "always_allocated": ["x"]}));
    assert!(client.hover("a.sid", (3, 0)).contains("Establishment: no, a `_`"));
    let broken = client.request("sid/explain", client.at("a.sid", (4, 0)));
    assert!(broken["notes"][0].as_str().unwrap().contains("has an error"), "{broken}");
}

#[test]
fn the_advice_is_that_of_the_code_actions() {
    let mut client = Client::start();
    client.open("a.sid", "check u -> v * v -> w |= u -> v;");
    client.await_states("a.sid", &["fails"]);
    let advice = client.request("sid/explain", client.at("a.sid", (0, 0)))["advice"].take();
    let mut params = client.document("a.sid");
    params["range"] = range((0, 0), (0, 0));
    params["context"] = json!({"diagnostics": []});
    let actions = client.request("textDocument/codeAction", params);
    assert!(advice[0].is_string());
    assert_eq!(advice[0], actions[0]["title"]);
}
