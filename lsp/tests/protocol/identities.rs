//! An explanation's identity finds its item again, and no other.

use serde_json::{Value, json};

use crate::client::{Client, range};

const FIRST: &str = "check first: a -> b |= emp;\n";
const SECOND: &str = "check second: c -> d * d -> c |= emp;\n";

fn explain(client: &mut Client, name: &str, identity: &Value, anchor: Value) -> Value {
    let position = json!({"line": 0, "character": 0});
    let target =
        json!({"uri": client.uri(name), "position": position, "identity": identity, "anchor": anchor});
    client.request("workspace/executeCommand", json!({"command": "sid.explain", "arguments": [target]}))
}

/// The source that the identity of the first item of `before` finds in `after`.
fn found(before: &str, after: &str, anchor: Value) -> Option<String> {
    let mut client = Client::start();
    client.open("a.sid", before);
    let identity = explain(&mut client, "a.sid", &Value::Null, Value::Null)["identity"].take();
    client.replace("a.sid", after);
    explain(&mut client, "a.sid", &identity, anchor)["source"].as_str().map(|source| format!("{source}\n"))
}

#[test]
fn an_item_is_found_wherever_it_has_moved_and_no_other_takes_its_place() {
    for (item, other) in
        [(FIRST, SECOND), ("check sat a -> b;\n", "check sat emp;\n"), ("p(x) <= emp;\n", "q(x) <= emp;\n")]
    {
        let both = format!("{item}{other}");
        assert_eq!(found(&both, &format!("{other}{item}"), Value::Null).as_deref(), Some(item));
        assert_eq!(found(&both, other, Value::Null), None);
        // A deletion from inside the item to inside the next.
        assert_eq!(found(&both, other, range((0, 0), (0, 6))), None);
    }
}

#[test]
fn an_anchor_finds_what_was_renamed_or_rewritten() {
    for (before, after) in
        [(FIRST, SECOND), ("check sat a -> b;", "check sat emp;\n"), ("p(x) <= emp;", "q(x) <= emp;\n")]
    {
        assert_eq!(found(before, after, range((0, 0), (1, 0))).as_deref(), Some(after));
    }
}

#[test]
fn a_namesake_is_another_check() {
    let namesake = "check first: emp |= emp;\n";
    assert_eq!(found(&format!("{FIRST}{namesake}"), namesake, Value::Null), None);
    assert_eq!(found(FIRST, &format!("{namesake}{FIRST}"), Value::Null).as_deref(), Some(FIRST));
}

#[test]
fn a_half_deleted_check_keeps_its_identity() {
    let mut client = Client::start();
    client.open("a.sid", FIRST);
    let whole = explain(&mut client, "a.sid", &Value::Null, Value::Null);
    assert_eq!(whole["anchor"], range((0, 0), (0, 27)));
    client.replace("a.sid", "check fir");
    let half = explain(&mut client, "a.sid", &whole["identity"], range((0, 0), (0, 9)));
    assert_eq!(half["identity"], whole["identity"]);
}
