//! Rewrites the parameters that editors send and tower-lsp would refuse.

use serde_json::{Map, Value, json};
use tower_lsp::lsp_types::{Url, WorkspaceFolder};

pub fn mend(message: &mut Map<String, Value>) {
    match message.get("method").and_then(Value::as_str) {
        Some("initialize") => {
            if let Some(params) = message.get_mut("params").filter(|it| it["capabilities"].is_object()) {
                *params = initialize_params(params);
            }
        }
        Some("initialized") => drop(message.insert("params".to_owned(), json!({}))),
        Some("shutdown") => drop(message.remove("params")),
        Some("workspace/didChangeConfiguration") => {
            let params = json!({"settings": message.get("params").and_then(|params| params.get("settings"))});
            message.insert("params".to_owned(), params);
        }
        _ => {}
    }
}

/// Keeps only what we read, since a newer client may send values that tower-lsp's types do not have.
/// The capabilities pass whole under `experimental`, which has no type.
fn initialize_params(params: &Value) -> Value {
    let root_path = || Url::from_file_path(params["rootPath"].as_str()?).ok();
    let root = params["rootUri"].as_str().and_then(|uri| Url::parse(uri).ok()).or_else(root_path);
    let folder = |folder: &Value| {
        Some(WorkspaceFolder { uri: Url::parse(folder["uri"].as_str()?).ok()?, name: String::new() })
    };
    let folders = params["workspaceFolders"].as_array().into_iter().flatten().filter_map(folder);
    json!({
        "processId": params["processId"].as_u64().and_then(|id| u32::try_from(id).ok()),
        "rootUri": root,
        "workspaceFolders": folders.collect::<Vec<WorkspaceFolder>>(),
        "initializationOptions": params["initializationOptions"],
        "capabilities": {"experimental": params["capabilities"]},
    })
}
