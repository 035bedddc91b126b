//! Imports follow files and folders that are renamed.

use serde_json::{Value, json};

use crate::client::{Client, column, range};

fn will_rename(client: &mut Client, renames: &[(&str, &str)]) -> Value {
    let file = |&(old, new): &(&str, &str)| json!({"oldUri": client.uri(old), "newUri": client.uri(new)});
    let files: Vec<Value> = renames.iter().map(file).collect();
    client.request("workspace/willRenameFiles", json!({"files": files}))
}

/// Each as `importer: new path`, in alphabetical order.
fn new_imports(client: &mut Client, renames: &[(&str, &str)]) -> Vec<String> {
    let (edit, root) = (will_rename(client, renames), client.uri(""));
    let mut imports = Vec::new();
    for (uri, edits) in edit["changes"].as_object().into_iter().flatten() {
        let importer = uri.strip_prefix(&root).unwrap().trim_start_matches('/');
        imports.extend(column(edits, "newText").iter().map(|path| format!("{importer}: {path}")));
    }
    imports.sort();
    imports
}

fn project() -> Client {
    let client = Client::start();
    client.write_file("top.sid", "import \"./lib/queue.sid\"; import \"lost.sid\";");
    client.write_file("lib/queue.sid", "import \"cell.sid\"; import \"../base.sid\";");
    client.write_file("lib/cell.sid", "");
    client.write_file("library/other.sid", "import \"../lib/cell.sid\";");
    client.write_file("base.sid", "");
    client
}

#[test]
fn imports_follow_a_file_a_folder_and_their_own_file() {
    let mut client = project();
    let filters = &client.server["capabilities"]["workspace"]["fileOperations"]["willRename"]["filters"];
    assert_eq!([&filters[0]["pattern"]["matches"], &filters[1]["pattern"]["matches"]], ["file", "folder"]);
    assert_eq!(
        new_imports(&mut client, &[("lib/cell.sid", "lib/my node.sid")]),
        ["lib/queue.sid: my node.sid", "library/other.sid: ../lib/my node.sid"]
    );
    assert_eq!(
        new_imports(&mut client, &[("lib", "old/lib")]),
        [
            "lib/queue.sid: ../../base.sid",
            "library/other.sid: ../old/lib/cell.sid",
            "top.sid: ./old/lib/queue.sid"
        ]
    );
    assert_eq!(new_imports(&mut client, &[("top.sid", "lib/top.sid")]), ["top.sid: ./queue.sid"]);
    assert_eq!(
        new_imports(&mut client, &[("lib/queue.sid", "queue.sid"), ("lib/cell.sid", "cell.sid")]),
        ["lib/queue.sid: base.sid", "library/other.sid: ../cell.sid", "top.sid: ./queue.sid"]
    );
}

#[test]
fn what_still_leads_to_its_file_or_cannot_be_written_is_left_alone() {
    let mut client = project();
    for rename in
        [("top.sid", "main.sid"), ("library", "shelf"), ("base.sid", "a\"b.sid"), ("lost.sid", "b.sid")]
    {
        assert_eq!(will_rename(&mut client, &[rename]), Value::Null, "{rename:?}");
    }
}

#[test]
fn an_open_importer_is_edited_as_the_client_has_it() {
    let mut client =
        Client::with(json!({}), json!({"workspace": {"workspaceEdit": {"documentChanges": true}}}));
    client.write_file("user.sid", "");
    client.write_file("base.sid", "");
    client.open("user.sid", "\n/* 𝓁 */ import \"base.sid\";");
    assert_eq!(
        will_rename(&mut client, &[("base.sid", "core.sid")])["documentChanges"],
        json!([{
            "textDocument": {"uri": client.uri("user.sid"), "version": 1},
            "edits": [{"range": range((1, 17), (1, 25)), "newText": "core.sid"}],
        }])
    );
}

#[cfg(unix)]
#[test]
fn renaming_a_link_changes_only_the_imports_that_pass_through_it() {
    let mut client = project();
    std::os::unix::fs::symlink("lib", client.folder.path().join("short")).unwrap();
    client.write_file("linked.sid", "import \"short/cell.sid\";");
    assert_eq!(new_imports(&mut client, &[("short", "brief")]), ["linked.sid: brief/cell.sid"]);
    let imports = new_imports(&mut client, &[("lib/cell.sid", "lib/node.sid")]);
    assert!(imports.contains(&"linked.sid: lib/node.sid".to_owned()), "{imports:?}");
}
