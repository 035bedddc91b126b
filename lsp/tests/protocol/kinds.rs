//! Symbols and completions have only kinds that the client knows, and symbols have names.

use serde_json::{Value, json};

use crate::client::{Client, column};

const TEXT: &str = "record Box { item }\nboxed(b) <= b -> Box(nil);\ncheck full: boxed(c) |= c -> ";

/// Those of a list and of its entries' children.
fn all(list: &Value, key: &str) -> Vec<Value> {
    let entries = list.as_array().into_iter().flatten();
    entries.flat_map(|entry| [vec![entry[key].clone()], all(&entry["children"], key)].concat()).collect()
}

fn client_with(document: Value, workspace: Value, completion: Value, is_nested: bool) -> Client {
    let symbols =
        json!({"symbolKind": {"valueSet": document}, "hierarchicalDocumentSymbolSupport": is_nested});
    let capabilities = json!({
        "textDocument": {"documentSymbol": symbols, "completion": {"completionItemKind": {"valueSet": completion}}},
        "workspace": {"symbol": {"symbolKind": {"valueSet": workspace}}},
    });
    Client::with(json!({}), capabilities)
}

#[test]
fn each_list_has_the_kinds_that_were_declared_for_it() {
    let every = || json!((1..=26).collect::<Vec<u32>>());
    let cases = [
        ([every(), Value::Null, every()], json!([[23, 8, 12, 17], [5, 8, 12, 17], [6, 22, 14]])),
        ([Value::Null, every(), Value::Null], json!([[5, 8, 12, 17], [23, 8, 12, 17], [6, 7, 14]])),
        (
            [json!([12, 13, 99]), json!([2]), json!([6])],
            json!([[12, 13, 12, 13], [2, 2, 2, 2], [6, null, null]]),
        ),
    ];
    for ([document, workspace, completion], expected) in cases {
        for is_nested in [false, true] {
            let mut client = client_with(document.clone(), workspace.clone(), completion.clone(), is_nested);
            client.open("a.sid", TEXT);
            let mut in_workspace = client.request("workspace/symbol", json!({"query": ""}));
            let line = |symbol: &Value| symbol["location"]["range"]["start"]["line"].as_u64();
            in_workspace.as_array_mut().unwrap().sort_by_key(line);
            let in_document = client.request("textDocument/documentSymbol", client.document("a.sid"));
            let words = client.request("textDocument/completion", client.at("a.sid", (2, 99)));
            assert_eq!(json!([in_document, in_workspace, words].map(|list| all(&list, "kind"))), expected);
        }
    }
}

#[test]
fn no_symbol_has_a_blank_name() {
    let mut client = client_with(Value::Null, Value::Null, Value::Null, true);
    let script = "(declare-sort L 0) (declare-datatypes ((C 0)) (((| | (|| L))))) (declare-heap (L C))
        (define-fun-rec |  | ((x L)) Bool (pto x (| | x))) (check-sat)";
    for (name, text) in
        [("a.sid", "record { a } record R { , : int } (x) <= emp; check : emp;"), ("b.smt2", script)]
    {
        client.open(name, text);
        let names = all(&client.request("textDocument/documentSymbol", client.document(name)), "name");
        assert!(
            !names.is_empty() && names.iter().all(|it| !it.as_str().unwrap().trim().is_empty()),
            "{names:?}"
        );
    }
    let symbols = client.request("workspace/symbol", json!({"query": ""}));
    let names = column(&symbols, "name");
    assert!(names.contains(&"|  |") && names.iter().all(|name| !name.trim().is_empty()), "{names:?}");
}
