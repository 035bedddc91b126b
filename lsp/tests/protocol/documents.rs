//! Opening, editing and closing documents, their positions, and the settings.

use serde_json::{Value, json};

use crate::client::{Client, column, range};
use crate::specifications::LS;

const DANGLING: &str = "p(x) <= x -> d;\n";

fn codes(diagnostics: &[Value]) -> Vec<&str> {
    diagnostics.iter().map(|diagnostic| diagnostic["code"].as_str().unwrap()).collect()
}

#[test]
fn diagnostics_follow_edits_and_go_with_the_document() {
    let mut client = Client::start();
    client.open("a.sid", DANGLING);
    let diagnostics = client.diagnostics("a.sid", |all| !all.is_empty());
    assert_eq!(codes(&diagnostics), ["not-established"]);
    assert_eq!(
        (&diagnostics[0]["range"], &diagnostics[0]["severity"]),
        (&range((0, 13), (0, 14)), &json!(2))
    );

    client.edit("a.sid", (0, 13), (0, 14), "nil");
    client.diagnostics("a.sid", <[_]>::is_empty);
    client.edit("a.sid", (0, 13), (0, 16), "");
    client.diagnostics("a.sid", |all| codes(all) == ["syntax"]);
    client.close("a.sid");
    client.diagnostics("a.sid", <[_]>::is_empty);
}

#[test]
fn positions_count_in_the_negotiated_encoding() {
    for (encoding, column) in [("utf-8", 23), ("utf-16", 17), ("utf-32", 15)] {
        let mut client =
            Client::with(json!({}), json!({"general": {"positionEncodings": ["utf-7", encoding]}}));
        assert_eq!(client.server["capabilities"]["positionEncoding"], encoding);
        client.open("a.sid", "# 😀\u{2028}\u{c}\r\n\rp(𝑥) <=\u{2028}\u{c} 𝑥 -> d;\r\n");
        let diagnostics = client.diagnostics("a.sid", |all| !all.is_empty());
        assert_eq!(diagnostics[0]["range"], range((2, column), (2, column + 1)), "{encoding}");
        assert!(client.hover("a.sid", (2, column)).contains("`d` is existential"));
        client.edit("a.sid", (2, column), (2, column + 1), "nil");
        client.diagnostics("a.sid", <[_]>::is_empty);
    }
}

#[test]
fn untitled_buffers_and_odd_paths_import_their_neighbours() {
    let mut client = Client::start();
    client.write_file("lists.sid", LS);
    client.write_file("a #1 é/lists.sid", LS);
    for (name, library) in [("untitled:Untitled-1", "lists.sid"), ("a #1 é/b%20 ü.SID", "a #1 é/lists.sid")]
    {
        client.open(name, "import \"lists.sid\";\ncheck a -> b |= ls(a, b);");
        client.await_states(name, &["fails"]);
        let definition = client.request("textDocument/definition", client.at(name, (1, 16)));
        assert_eq!(column(&definition, "uri"), [client.uri(library)]);
    }
}

#[test]
fn a_buffer_takes_the_place_of_its_file_until_it_is_closed() {
    let mut client = Client::start();
    client.write_file("lib.sid", "p(x) <= x -> nil;");
    client.open("main.sid", "import \"lib.sid\"; check p(a) |= a -> nil;");
    client.await_states("main.sid", &["holds"]);
    client.open("lib.sid", "p(x) <= x -> x;");
    client.await_states("main.sid", &["fails"]);
    client.replace("lib.sid", "p(x) <= x -> ;");
    client.await_states("main.sid", &["undecided"]);
    client.close("lib.sid");
    client.await_states("main.sid", &["holds"]);

    client.write_file("lib.sid", "p(x) <= x -> x;");
    client.notify(
        "workspace/didChangeWatchedFiles",
        json!({"changes": [{"uri": client.uri("lib.sid"), "type": 2}]}),
    );
    client.await_states("main.sid", &["fails"]);
}

#[test]
fn settings_apply_without_a_restart() {
    let has_severity =
        |severity: u64| move |all: &[Value]| all.first().is_some_and(|it| it["severity"] == severity);
    let mut client = Client::with(json!({"strict": true}), json!({"workspace": {"configuration": true}}));
    client.open("a.sid", DANGLING);
    client.diagnostics("a.sid", has_severity(1));
    client.notify("workspace/didChangeConfiguration", json!({"settings": {"sid": {"strict": false}}}));
    client.diagnostics("a.sid", has_severity(2));
    client.configuration = json!({"strict": true, "trace": "off"});
    client.notify("workspace/didChangeConfiguration", json!({"settings": null}));
    client.diagnostics("a.sid", has_severity(1));
}

#[test]
fn other_formats_are_read_by_their_extension() {
    let mut client = Client::start();
    client.open("a.defs", "P { x -> y => P(x) };");
    client.diagnostics("a.defs", |all| codes(all) == ["not-established"]);
    let script = "(set-logic QF_SHID)(declare-sort L 0)(declare-heap (L L))(declare-const a L)\n\
                  (assert (sep (pto a a) (pto a a)))\n(check-sat)";
    client.open("a.smt2", script);
    assert!(client.hover("a.smt2", (2, 3)).starts_with("**unsatisfiable**"));
    assert!(client.hover("a.smt2", (1, 10)).contains("**unsatisfiable**"));
}
