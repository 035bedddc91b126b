//! Our additions to the protocol, as `docs/protocol.md` describes them.

use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::{Position, Range, Url};

pub const EXPLAIN: &str = "sid.explain";
pub const SHOW_TYPES: &str = "sid.showTypes";
pub const CHECK_AGAIN: &str = "sid.checkAgain";

/// The client capability `experimental.sid`.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(default)]
pub struct Extensions {
    pub verdicts: bool,
    pub images: bool,
    pub panels: bool,
}

#[derive(Deserialize, Serialize)]
pub struct CommandArgument {
    pub uri: Url,
    pub position: Position,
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
}
