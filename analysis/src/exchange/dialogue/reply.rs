//! What a command is answered with.

use super::excerpt::Place;

pub(super) enum Reply {
    /// Written only under `:print-success`.
    Success,
    /// A command or an option of the standard that we do not have.
    Unsupported,
    Text(String),
}

/// Why a command was rejected. It then has no effect.
pub(super) struct Rejection {
    /// `None` for the command as a whole.
    pub place: Option<Place>,
    pub message: String,
}

pub(super) type Outcome = Result<Reply, Rejection>;

impl Rejection {
    pub(super) fn new(message: impl Into<String>) -> Rejection {
        Rejection { place: None, message: message.into() }
    }

    pub(super) fn expected(form: &str) -> Rejection {
        Rejection::new(format!("expected `{form}`"))
    }

    /// On one line, for a command that starts at `start`.
    pub(super) fn written(&self, start: Place) -> String {
        let Place { line, column } = self.place.unwrap_or(start);
        format!("(error {})", string(&format!("line {line} column {column}: {}", self.message)))
    }
}

pub(super) fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\"").replace(char::is_control, " "))
}
