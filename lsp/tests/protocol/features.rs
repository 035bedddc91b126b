//! Each feature once over the protocol. The fixture tests of the analysis cover their cases.

use base64::Engine;
use serde_json::{Value, json};

use crate::client::{Client, column, range};
use crate::specifications::LS;

const LASSO: &str = "check lasso: ls(a, b) * ls(b, c) |= ls(a, c);\n";

fn with_lasso(capabilities: Value) -> Client {
    let mut client = Client::with(json!({}), capabilities);
    client.open("a.sid", &format!("{LS}{LASSO}"));
    client
}

fn explain_command(client: &mut Client) -> Value {
    let argument = json!({"uri": client.uri("a.sid"), "position": {"line": 2, "character": 0}});
    client.request("workspace/executeCommand", json!({"command": "sid.explain", "arguments": [argument]}))
}

#[test]
fn a_hover_has_a_picture_only_where_the_client_shows_images() {
    let hover = with_lasso(json!({})).hover("a.sid", (2, 0));
    assert!(
        hover.contains("`c` is a cell inside `ls(a, b)`")
            && hover.contains("2 cells")
            && !hover.contains("data:"),
        "{hover}"
    );

    let hover = with_lasso(json!({"experimental": {"sid": {"images": true}}})).hover("a.sid", (2, 0));
    let data = hover.split("base64,").nth(1).unwrap().split(')').next().unwrap();
    assert!(base64::engine::general_purpose::STANDARD.decode(data).unwrap().starts_with(b"<svg"));

    let hover = with_lasso(json!({"textDocument": {"hover": {"contentFormat": ["plaintext"]}}}))
        .hover("a.sid", (2, 0));
    assert!(hover.starts_with("invalid when"), "{hover}");
}

#[test]
fn a_small_hover_leaves_the_verdict_to_the_diagnostic_and_fits_its_picture() {
    let mut client = with_lasso(json!({"experimental": {"sid": {"images": true, "smallHovers": true}}}));
    let hover = client.hover("a.sid", (2, 0));
    assert!(hover.starts_with("![") && hover.contains("2 cells"), "{hover}");
    assert!(!hover.contains("invalid") && !hover.contains("```"), "{hover}");
    // The verdict of a subformula is not the one of the diagnostic.
    assert!(client.hover("a.sid", (2, 22)).contains("**satisfiable**"));

    let spine: String =
        (0..8).map(|it| format!("a{it} -> (a{}, b{it}) * b{it} -> (nil, nil) * ", it + 1)).collect();
    client.replace("a.sid", &format!("check {spine}emp |/= emp;"));
    let hover = client.hover("a.sid", (0, 0));
    assert!(hover.starts_with("**invalid**"), "{hover}");
    let data = hover.split("base64,").nth(1).unwrap().split(')').next().unwrap();
    let svg = String::from_utf8(base64::engine::general_purpose::STANDARD.decode(data).unwrap()).unwrap();
    let height: u32 = svg.split("height=\"").nth(1).unwrap().split('"').next().unwrap().parse().unwrap();
    assert!(height <= 210, "{height}");

    client.replace("a.sid", "cell(x) <= x -> ;\ncheck sat cell(a);");
    assert_eq!(client.request("textDocument/hover", client.at("a.sid", (1, 0))), Value::Null);
}

#[test]
fn an_explanation_reaches_the_user_in_any_client() {
    let mut client = with_lasso(json!({}));
    let explanation = explain_command(&mut client);
    assert_eq!(explanation, client.request("sid/explain", client.at("a.sid", (2, 3))));
    assert_eq!((&explanation["title"], &explanation["kind"]), (&json!("check lasso"), &json!("check")));
    assert!(explanation["svg"].as_str().unwrap().starts_with("<svg"));
    client.seen(|message| {
        message["method"] == "window/showMessage" && message["params"]["message"] == explanation["text"]
    });

    let mut client = with_lasso(json!({"window": {"showDocument": {"support": true}}}));
    explain_command(&mut client);
    let shown = client.seen(|message| message["method"] == "window/showDocument");
    let page = tower_lsp::lsp_types::Url::parse(shown["params"]["uri"].as_str().unwrap())
        .unwrap()
        .to_file_path()
        .unwrap();
    assert_eq!(std::fs::read_to_string(&page).unwrap(), explanation["text"]);
    client.close_input();
    client.await_exit();
    assert!(!page.exists());

    let mut client = with_lasso(json!({"experimental": {"sid": {"panels": true}}}));
    assert_eq!(explain_command(&mut client), explanation);
    assert!(client.log.iter().all(|message| message["method"] != "window/showMessage"));
    assert_eq!(client.request("sid/explain", client.at("a.sid", (0, 0)))["kind"], "predicate");
    assert_eq!(client.request("sid/explain", client.at("a.sid", (3, 0))), Value::Null);
}

#[test]
fn the_preferred_action_mends_a_failed_check() {
    let mut client = Client::start();
    client.open("a.sid", &format!("{LS}check a -> b * b -> c |= ls(a, c);"));
    let mut params = client.document("a.sid");
    (params["range"], params["context"]) =
        (range((2, 3), (2, 3)), json!({"diagnostics": [], "only": ["quickfix"]}));
    let actions = client.request("textDocument/codeAction", params);
    assert_eq!(
        (&actions[0]["isPreferred"], &actions[0]["diagnostics"][0]["code"]),
        (&json!(true), &json!("check-failed"))
    );
    let edit = &actions[0]["edit"]["changes"][client.uri("a.sid")][0];
    client.change("a.sid", json!([{"range": edit["range"], "text": edit["newText"]}]));
    client.await_states("a.sid", &["holds"]);
    client.diagnostics("a.sid", <[Value]>::is_empty);
}

#[test]
fn hints_are_published_only_when_strict_and_their_actions_stay() {
    let text = "two(x) <= x -> y * y -> nil;\ncell(x) <= x -> _;\nleaky(x) <= x -> lost;\n";
    let mut client = Client::start();
    client.open("a.sid", text);
    let published = client.diagnostics("a.sid", |all| all.iter().any(|it| it["severity"] == 2));
    assert_eq!(published.len(), 1, "{published:?}");
    assert!(client.hover("a.sid", (0, 0)).contains("Progress: no"));
    let mut params = client.document("a.sid");
    (params["range"], params["context"]) = (range((0, 20), (0, 20)), json!({"diagnostics": []}));
    let split = &client.request("textDocument/codeAction", params)[0];
    assert_eq!(
        (&split["title"], &split["diagnostics"]),
        (&json!("Split into rules with one cell each"), &Value::Null)
    );

    let mut client = Client::with_settings(json!({"strict": true}));
    client.open("a.sid", text);
    client.diagnostics("a.sid", |all| all.len() == 3 && all.iter().all(|it| it["severity"] == 1));
}

#[test]
fn the_first_lens_of_a_predicate_shows_its_examples() {
    let mut client = with_lasso(json!({"experimental": {"sid": {"panels": true}}}));
    let command = client.request("textDocument/codeLens", client.document("a.sid"))[0]["command"].clone();
    assert_eq!(command["command"], "sid.showExamples");
    let shown = client.request("workspace/executeCommand", command);
    assert!(shown["text"].as_str().unwrap().contains("Example 6, with 5 cells"));
    assert_eq!(shown["svg"].as_str().unwrap().matches(">Example ").count(), 6);
}

#[test]
fn hints_and_lenses_are_refreshed_when_a_verdict_arrives() {
    let refresh = json!({"refreshSupport": true});
    let mut client = Client::with(
        json!({"checks": "onHover"}),
        json!({"workspace": {"inlayHint": refresh, "codeLens": refresh}}),
    );
    client.open("a.sid", "check sat a -> a;");
    client.await_states("a.sid", &["pending"]);
    let lenses = client.request("textDocument/codeLens", client.document("a.sid"));
    client.request("workspace/executeCommand", lenses[1]["command"].clone());
    client.await_states("a.sid", &["holds"]);
    client.seen(|message| message["method"] == "workspace/inlayHint/refresh");
    client.seen(|message| message["method"] == "workspace/codeLens/refresh");
    let mut params = client.document("a.sid");
    params["range"] = range((0, 0), (1, 0));
    assert_eq!(column(&client.request("textDocument/inlayHint", params), "label"), ["✓ holds"]);
}

#[test]
fn references_and_rename_reach_files_that_are_not_open() {
    let mut client =
        Client::with(json!({}), json!({"workspace": {"workspaceEdit": {"documentChanges": true}}}));
    client.write_file("sub/user.sid", "import \"../lib.sid\";\ncheck sat cell(a);");
    client.write_file("stranger.sid", "cell(x) <= x -> x;");
    client.open("lib.sid", "cell(x) <= x -> nil;");
    let mut params = client.at("lib.sid", (0, 2));
    params["context"] = json!({"includeDeclaration": false});
    let references = client.request("textDocument/references", params.clone());
    assert_eq!(references, json!([{"uri": client.uri("sub/user.sid"), "range": range((1, 10), (1, 14))}]));

    assert_eq!(client.request("textDocument/prepareRename", params.clone()), range((0, 0), (0, 4)));
    params["newName"] = json!("node");
    let changes = client.request("textDocument/rename", params.clone())["documentChanges"].take();
    assert_eq!(changes[0]["textDocument"], json!({"uri": client.uri("lib.sid"), "version": 1}));
    assert_eq!(changes[1]["textDocument"], json!({"uri": client.uri("sub/user.sid"), "version": null}));
    params["newName"] = json!("nil");
    let id = client.send_request("textDocument/rename", params);
    assert_eq!(client.response(id)["error"]["message"], "`nil` is not a name.");

    assert_eq!(column(&client.request("workspace/symbol", json!({"query": "CL"})), "name"), ["cell", "cell"]);
}

#[test]
fn the_structure_of_a_document() {
    let mut client = with_lasso(json!({}));
    let document = client.document("a.sid");
    assert_eq!(
        column(&client.request("textDocument/documentSymbol", document.clone()), "name"),
        ["ls", "lasso"]
    );
    assert_eq!(
        client.request("textDocument/foldingRange", document),
        json!([{"startLine": 0, "endLine": 1}])
    );
    assert_eq!(
        client
            .request("textDocument/documentHighlight", client.at("a.sid", (2, 16)))
            .as_array()
            .unwrap()
            .len(),
        2
    );

    client.open("b.sid", "import \"a.sid\";\n𝑥(y) <= emp;");
    let links = client.request("textDocument/documentLink", client.document("b.sid"));
    assert_eq!(links, json!([{"range": range((0, 8), (0, 13)), "target": client.uri("a.sid")}]));
    let tokens = client.request("textDocument/semanticTokens/full", client.document("b.sid"));
    assert_eq!(tokens["data"].as_array().unwrap()[10..20], [1, 0, 2, 4, 1, 0, 3, 1, 5, 1]);
}

#[test]
fn help_with_writing() {
    let completion = json!({"completionItem": {"snippetSupport": true}});
    let signatures = json!({"signatureInformation": {"parameterInformation": {"labelOffsetSupport": true}}});
    let mut client = Client::with(
        json!({}),
        json!({"textDocument": {"completion": completion, "signatureHelp": signatures}}),
    );
    client.write_file("lib/lists.sid", LS);
    client.open("a.sid", "import \"lib/lists.sid\";\ncheck ls(a, b) |= l");
    let items = client.request("textDocument/completion", client.at("a.sid", (1, 19)));
    let item = items.as_array().unwrap().iter().find(|item| item["label"] == "ls").unwrap();
    assert_eq!(item["textEdit"], json!({"range": range((1, 18), (1, 19)), "newText": "ls(${1:x}, ${2:y})"}));
    assert_eq!(
        column(&client.request("textDocument/completion", client.at("a.sid", (0, 12))), "label"),
        ["lists.sid"]
    );
    let help = client.request("textDocument/signatureHelp", client.at("a.sid", (1, 12)));
    assert_eq!(
        (&help["activeParameter"], &help["signatures"][0]["parameters"][1]["label"]),
        (&json!(1), &json!([6, 7]))
    );

    let mut params = client.document("a.sid");
    params["options"] = json!({"tabSize": 4, "insertSpaces": true});
    assert_eq!(client.request("textDocument/formatting", params.clone()), Value::Null);
    client.replace("a.sid", "p(x)<=x->nil;");
    assert_eq!(
        column(&client.request("textDocument/formatting", params), "newText"),
        ["p(x) <= x -> nil;\n"]
    );
}

#[test]
fn every_completion_is_matched_by_its_label() {
    let mut client = Client::start();
    client.write_file("parts/lists.sid", LS);
    client.write_file("other.sid", "");
    client.open("a.sid", "import \"parts/lists.sid\";\ncheck ls(a, b) |= l");
    for position in [(1, 19), (0, 9)] {
        let items = client.request("textDocument/completion", client.at("a.sid", position));
        assert!(column(&items, "label").len() > 1);
        assert_eq!(column(&items, "filterText"), column(&items, "label"));
    }
}

#[test]
fn a_vacuous_entailment_is_marked_as_such() {
    let mut client = Client::start();
    client.open(
        "a.sid",
        "check u -> v * u -> w |= emp; check u -> v |= u -> v; check unsat u -> v * u -> w; check u -> v |= emp;",
    );
    let verdicts = client.await_states("a.sid", &["holds", "holds", "holds", "fails"]);
    let marks: Vec<&Value> = verdicts["checks"].as_array().unwrap().iter().map(|it| &it["vacuous"]).collect();
    assert_eq!(marks, [true, false, false, false]);
}

#[test]
fn records_and_fields_have_their_own_kinds() {
    let snippets = json!({"textDocument": {"completion": {"completionItem": {"snippetSupport": true}}}});
    let mut client = Client::with(json!({}), snippets);
    client.open("a.sid", "record Node { next, key }\ncheck sat a -> N;\ncheck sat a -> Node { };");
    let items = client.request("textDocument/completion", client.at("a.sid", (1, 16)));
    assert_eq!(items[1]["textEdit"]["newText"], "Node(${1:next}, ${2:key})");
    let items = client.request("textDocument/completion", client.at("a.sid", (2, 22)));
    assert_eq!(column(&items, "label"), ["next", "key"]);
    assert!(column(&items, "sortText").is_sorted());
    assert_eq!((&items[0]["textEdit"]["newText"], &items[0]["kind"]), (&json!("next: "), &json!(5)));

    let symbols = client.request("workspace/symbol", json!({"query": "key"}));
    assert_eq!((column(&symbols, "containerName"), &symbols[0]["kind"]), (vec!["Node"], &json!(8)));
    let symbols = client.request("workspace/symbol", json!({"query": "node"}));
    assert_eq!((column(&symbols, "name"), &symbols[0]["kind"]), (vec!["Node"], &json!(5)));
}
