use std::collections::BTreeMap;
use std::sync::Mutex;

use salsa::Setter;

use super::*;

#[salsa::db]
#[derive(Clone)]
struct Recording {
    storage: salsa::Storage<Self>,
}

#[salsa::db]
impl Database for Recording {}

/// How often each of the dear queries runs after one replacement in a file of many passages.
fn runs_after(old: &str, new: &str) -> BTreeMap<String, usize> {
    let executed = Arc::new(Mutex::new(Vec::new()));
    let log = executed.clone();
    let record = move |event: salsa::Event| {
        if let salsa::EventKind::WillExecute { database_key } = event.kind {
            log.lock().unwrap().push(database_key.ingredient_index());
        }
    };
    let mut database = Recording { storage: salsa::Storage::new(Some(Box::new(record))) };
    let block = |number: usize| {
        let fields = ", x".repeat(number);
        format!(
            "# About {number}.\np{number}(x) <= x = nil;\np{number}(x) <= x -> (y{fields}) * p{number}(y);\ncheck sat p{number}(a);\n"
        )
    };
    let text = (0..200).map(block).collect::<String>() + "caller(x) <= p7(x);";
    let path = Path::new("main.sid").into();
    let file = File::new(&database, FileId::default(), path, Format::Sid, text.as_str().into(), Vec::new());
    assert!(analysis(&database, file).breach_diagnostics.len() > 3);
    executed.lock().unwrap().clear();
    file.set_text(&mut database).to(text.replace(old, new).into());
    analysis(&database, file);
    let mut runs = BTreeMap::new();
    for &query in executed.lock().unwrap().iter() {
        *runs.entry(database.ingredient_debug_name(query).into_owned()).or_default() += 1;
    }
    runs.retain(|name, _| {
        ["breach_diagnostics", "component", "keys", "lower", "resolution"].contains(&name.as_str())
    });
    runs
}

#[track_caller]
fn assert_runs(old: &str, new: &str, expected: &[(&str, usize)]) {
    let runs = runs_after(old, new);
    assert_eq!(runs.iter().map(|(name, count)| (name.as_str(), *count)).collect::<Vec<_>>(), expected);
}

#[test]
fn an_edit_of_a_comment_reads_one_passage() {
    assert_runs("About 7.", "Not about 8.", &[("breach_diagnostics", 1), ("lower", 1)]);
}

#[test]
fn an_edit_of_a_body_resolves_no_name_and_reaches_only_the_callers() {
    assert_runs(
        "* p7(y);",
        "* p7(y) * x != y;",
        &[("breach_diagnostics", 1), ("component", 2), ("keys", 1), ("lower", 1)],
    );
}

#[test]
fn a_new_call_leaves_the_other_predicates_alone() {
    let expected =
        [("breach_diagnostics", 1), ("component", 1), ("keys", 1), ("lower", 1), ("resolution", 1)];
    assert_runs("* p9(y);", "* p9(y) * p3(x);", &expected);
}
