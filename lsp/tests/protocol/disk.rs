//! Whatever happens on disk, a buffer is the client's text, imports are current, and paths are the client's.

use std::fs;
use std::path::PathBuf;

use serde_json::{Value, json};

use crate::client::{Client, column, range};

const GOOD: &str = "cell(x) <= x -> nil;\n";
/// As long as `GOOD`.
const BAD: &str = "cell(x) <= x ->   x;\n";

fn user_of(import: &str) -> String {
    format!("import \"{import}\";\ncheck cell(u) |= u -> nil;\n")
}

fn path(client: &Client, name: &str) -> PathBuf {
    client.folder.path().join(name)
}

fn rename_cell(client: &mut Client, name: &str, position: (u32, u32)) -> Value {
    let mut params = client.at(name, position);
    params["newName"] = json!("node");
    client.request("textDocument/rename", params)["changes"].take()
}

#[test]
fn imports_are_followed_with_no_word_from_the_client() {
    let mut client = Client::start();
    client.open("main.sid", &user_of("parts/outer.sid"));
    client.await_states("main.sid", &["undecided"]);
    client.write_file("parts/outer.sid", "import \"inner.txt\";");
    client.write_file("parts/inner.txt", GOOD);
    client.await_states("main.sid", &["holds"]);

    let inner = path(&client, "parts/inner.txt");
    let modified = fs::metadata(&inner).unwrap().modified().unwrap();
    fs::write(&inner, BAD).unwrap();
    fs::File::options().write(true).open(&inner).unwrap().set_modified(modified).unwrap();
    client.await_states("main.sid", &["fails"]);

    fs::rename(path(&client, "parts"), path(&client, "away")).unwrap();
    client.await_states("main.sid", &["undecided"]);
    fs::rename(path(&client, "away"), path(&client, "parts")).unwrap();
    client.await_states("main.sid", &["fails"]);
    fs::remove_dir_all(path(&client, "parts")).unwrap();
    client.await_states("main.sid", &["undecided"]);
}

#[test]
fn a_client_that_watches_is_asked_for_folders_too() {
    let watching = json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}}});
    let mut client = Client::with(json!({}), watching);
    let request = client.seen(|message| message["method"] == "client/registerCapability");
    let watchers = &request["params"]["registrations"][0]["registerOptions"]["watchers"];
    assert_eq!(watchers[1], json!({"globPattern": "**/*", "kind": 5}));

    client.write_file("parts/lib.sid", GOOD);
    client.open("main.sid", &user_of("parts/lib.sid"));
    client.await_states("main.sid", &["holds"]);
    fs::remove_dir_all(path(&client, "parts")).unwrap();
    let changes = json!({"changes": [{"uri": client.uri("parts"), "type": 3}]});
    client.notify("workspace/didChangeWatchedFiles", changes);
    // No time for a poll is left between the event and the request.
    assert!(!client.hover("main.sid", (1, 0)).starts_with("**valid**"));
    client.await_states("main.sid", &["undecided"]);
}

#[test]
fn edits_and_locations_fit_an_import_that_has_just_changed() {
    let mut client = Client::start();
    client.write_file("lib.sid", GOOD);
    client.open("main.sid", &user_of("lib.sid"));
    client.await_states("main.sid", &["holds"]);

    client.write_file("lib.sid", &format!("# one\n# two\n{GOOD}"));
    let changes = rename_cell(&mut client, "main.sid", (1, 7));
    assert_eq!(changes[client.uri("lib.sid")], json!([{"range": range((2, 0), (2, 4)), "newText": "node"}]));
    client.write_file("lib.sid", &format!("\n{GOOD}"));
    let definition = client.request("textDocument/definition", client.at("main.sid", (1, 7)));
    assert_eq!(definition[0]["range"], range((1, 0), (1, 4)));
}

#[test]
fn a_buffer_outlives_its_folder() {
    let mut client = Client::start();
    client.write_file("parts/lib.sid", BAD);
    client.open("parts/lib.sid", BAD);
    client.open("main.sid", &user_of("parts/lib.sid"));
    client.await_states("main.sid", &["fails"]);
    fs::remove_dir_all(path(&client, "parts")).unwrap();
    client.notify("textDocument/didSave", client.document("main.sid"));
    client.replace("parts/lib.sid", GOOD);
    client.await_states("main.sid", &["holds"]);
}

#[cfg(unix)]
mod links {
    use tower_lsp::lsp_types::Url;

    use super::*;

    fn link(client: &Client, name: &str, target: &str) {
        _ = fs::remove_file(path(client, name));
        std::os::unix::fs::symlink(target, path(client, name)).unwrap();
    }

    /// The workspace is `door`, a link to `house`.
    fn through_a_link() -> Client {
        let mut client = Client::spawn();
        client.write_file("house/lib.sid", GOOD);
        link(&client, "door", "house");
        let root = Url::from_directory_path(path(&client, "door")).unwrap();
        let capabilities = json!({"experimental": {"sid": {"verdicts": true}}});
        client.request("initialize", json!({"rootUri": root, "capabilities": capabilities}));
        client.notify("initialized", json!({}));
        client
    }

    fn assert_follows_an_edit(client: &mut Client, name: &str) {
        client.replace(name, "check  v->v |= emp;");
        client.await_states(name, &["fails"]);
        let mut params = client.document(name);
        params["options"] = json!({"tabSize": 4, "insertSpaces": true});
        let edits = client.request("textDocument/formatting", params);
        assert_eq!(column(&edits, "newText"), ["check v -> v |= emp;\n"]);
    }

    fn keys(changes: &Value) -> Vec<String> {
        let mut keys: Vec<String> = changes.as_object().unwrap().keys().cloned().collect();
        keys.sort();
        keys
    }

    #[test]
    fn a_file_that_becomes_a_link_keeps_its_buffer() {
        for is_noticed_first in [false, true] {
            let mut client = Client::start();
            client.write_file("old.sid", "check sat emp;");
            client.open("old.sid", "check sat emp;");
            client.await_states("old.sid", &["holds"]);
            fs::rename(path(&client, "old.sid"), path(&client, "new.sid")).unwrap();
            link(&client, "old.sid", "new.sid");
            if is_noticed_first {
                client.notify("textDocument/didSave", client.document("old.sid"));
            }
            assert_follows_an_edit(&mut client, "old.sid");
            client.open("main.sid", &user_of("new.sid"));
            client.replace("old.sid", GOOD);
            client.await_states("main.sid", &["holds"]);
        }
    }

    #[test]
    fn a_new_file_in_a_new_folder_below_a_link() {
        let mut client = through_a_link();
        client.open("door/new/deep/a.sid", &user_of("../../lib.sid"));
        client.await_states("door/new/deep/a.sid", &["holds"]);
        client.write_file("door/new/deep/a.sid", "check sat emp;");
        assert_follows_an_edit(&mut client, "door/new/deep/a.sid");
    }

    #[test]
    fn importers_see_the_last_edited_of_two_buffers() {
        let mut client = through_a_link();
        client.open("door/main.sid", &user_of("lib.sid"));
        client.open("door/lib.sid", GOOD);
        client.open("house/lib.sid", BAD);
        client.await_states("door/main.sid", &["holds"]);
        let changes = rename_cell(&mut client, "house/lib.sid", (0, 0));
        assert_eq!(keys(&changes), ["door/main.sid", "house/lib.sid"].map(|name| client.uri(name)));

        client.replace("house/lib.sid", &format!("{BAD}check sat emp;"));
        client.await_states("door/main.sid", &["fails"]);
        client.await_states("house/lib.sid", &["holds"]);
        assert_follows_an_edit(&mut client, "door/lib.sid");
        client.await_states("door/main.sid", &["undecided"]);
        client.close("door/lib.sid");
        client.await_states("door/main.sid", &["fails"]);
        client.close("house/lib.sid");
        client.await_states("door/main.sid", &["holds"]);
    }

    #[test]
    fn a_link_that_is_turned_changes_the_import() {
        let mut client = Client::start();
        client.write_file("v1/lib.sid", GOOD);
        client.write_file("v2/lib.sid", BAD);
        link(&client, "current", "v1");
        client.open("main.sid", &user_of("current/lib.sid"));
        client.await_states("main.sid", &["holds"]);
        link(&client, "current", "v2");
        client.await_states("main.sid", &["fails"]);
        link(&client, "current", "current");
        client.await_states("main.sid", &["undecided"]);
    }

    #[test]
    fn answers_are_spelt_as_the_client_spells() {
        let mut client = through_a_link();
        client.write_file("shed/tools.sid", "import \"more.sid\";");
        client.write_file("shed/more.sid", "tool(x) <= x -> x;");
        link(&client, "house/.hidden", "../shed");
        let imports = "import \"../house/lib.sid\"; import \".hidden/tools.sid\";";
        client.open("door/main.sid", &format!("{imports}\ncheck sat cell(a) * tool(b);"));
        for (character, name) in [(10, "door/lib.sid"), (20, "door/.hidden/more.sid")] {
            let found = client.request("textDocument/definition", client.at("door/main.sid", (1, character)));
            assert_eq!(column(&found, "uri"), [client.uri(name)]);
        }
        let links = client.request("textDocument/documentLink", client.document("door/main.sid"));
        assert_eq!(
            column(&links, "target"),
            ["door/lib.sid", "door/.hidden/tools.sid"].map(|it| client.uri(it))
        );
        let symbols = client.request("workspace/symbol", json!({"query": "cell"}));
        assert_eq!(symbols[0]["location"]["uri"], client.uri("door/lib.sid"));
    }

    #[test]
    fn rename_edits_each_importer_in_a_linked_folder_once() {
        let mut client = through_a_link();
        client.write_file("shed/far.sid", &user_of("../house/lib.sid"));
        client.write_file("house/room/near.sid", &user_of("../lib.sid"));
        for (name, target) in [
            ("house/annex", "../shed"),
            ("house/annex2", "../shed"),
            ("house/alias", "room"),
            ("house/room/up", ".."),
            ("shed/back", "../house"),
            ("shed/self", "."),
            ("shed/knot", "knot"),
        ] {
            link(&client, name, target);
        }
        client.open("door/lib.sid", GOOD);
        let changes = rename_cell(&mut client, "door/lib.sid", (0, 0));
        let files = ["door/annex/far.sid", "door/lib.sid", "door/room/near.sid"].map(|name| client.uri(name));
        assert_eq!(keys(&changes), files);
        assert!(files.iter().all(|file| changes[file].as_array().unwrap().len() == 1), "{changes}");
    }
}
