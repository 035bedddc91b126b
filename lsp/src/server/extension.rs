//! Our additions to the protocol, as `docs/protocol.md` describes them.

use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::{Position, Range, Url};

use super::identity::Identity;

pub const EXPLAIN: &str = "sid.explain";
pub const SHOW_EXAMPLES: &str = "sid.showExamples";
pub const SHOW_TYPES: &str = "sid.showTypes";
pub const CHECK_AGAIN: &str = "sid.checkAgain";
pub const APPLY_ACTION: &str = "sid.applyAction";

/// The client capability `experimental.sid`.
#[derive(Clone, Copy, Default)]
pub struct Extensions {
    pub verdicts: bool,
    pub images: bool,
    pub panels: bool,
    pub small_hovers: bool,
}

#[derive(Deserialize, Serialize)]
pub struct CommandArgument {
    pub uri: Url,
    pub position: Position,
    /// Of an earlier explanation. It then says what is meant, in place of `position`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub identity: Option<Identity>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub anchor: Option<Range>,
}

/// Names a code action that was offered for a range of one version of a document.
#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct ActionArgument {
    pub uri: Url,
    pub version: i32,
    pub range: Range,
    pub title: String,
    /// How many actions with this title came before it.
    pub namesakes_before: usize,
}

#[derive(Serialize)]
pub struct Verdicts<'a> {
    pub uri: &'a Url,
    pub version: i32,
    pub checks: Vec<CheckVerdict<'a>>,
}

#[derive(Serialize)]
pub struct CheckVerdict<'a> {
    pub name: Option<&'a str>,
    pub range: Range,
    pub state: &'static str,
    pub verdict: Option<&'static str>,
    pub vacuous: bool,
    pub summary: &'a str,
}

#[derive(Serialize)]
pub struct Explanation {
    pub title: String,
    pub kind: &'static str,
    pub range: Range,
    pub text: String,
    pub svg: Option<String>,
    pub identity: Identity,
    pub anchor: Option<Range>,
    #[serde(flatten)]
    pub parts: serde_json::Map<String, serde_json::Value>,
}
