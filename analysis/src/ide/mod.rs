//! What an editor shows and does, in plain data. Each feature has a module; none knows the protocol.
//!
//! May import: `basics`, `items`, `names`, `queries`, `solving`, `messages`, `exchange`.

mod actions;
mod anchor;
mod built_in;
mod category;
mod completion;
mod description;
mod edit;
mod examples;
mod explain;
mod folding;
mod hover;
mod inferred;
mod inlay_hints;
mod integer_facts;
mod latex;
mod lenses;
mod links;
mod markup;
mod navigation;
mod picture;
mod project;
mod proof;
pub(crate) mod released;
mod rename;
mod semantic_tokens;
mod shape_facts;
mod signature_help;
mod small_hover;
mod symbol;
mod symbols;
mod types;
mod verdict;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use sid_solver::api::{self, Budget};

pub use actions::{Action, Effect, action_jobs, code_actions};
pub use anchor::anchor;
pub use category::Category;
pub use completion::{Suggestion, Suggestions, suggestions};
pub use edit::Edit;
pub use examples::{DEFAULT_EXAMPLE_COUNT, Example};
pub use explain::{FailureCause, Report, Subject, examples_report, report};
pub use folding::{Fold, FoldKind, folds};
pub use hover::{Hover, hover, hover_job};
pub use inlay_hints::{InlayHint, inlay_hints};
pub use latex::to_latex;
pub use lenses::{CodeLens, Command, LensCommand, code_lenses};
pub use links::{imports, links};
pub use markup::Markup;
pub use navigation::{Occurrence, definition, highlights, references};
pub use picture::{Mark, Picture};
pub use project::Project;
pub use proof::{ProofLine, ToldLemma, ToldProof, certify, to_rocq};
pub use released::{
    Completion, CompletionKind, Completions, Explanation, Lens, Outline, OutlineKind, SemanticToken,
    TokenKind, completions, explain, lenses, outline, semantic_tokens,
};
pub use rename::{prepare_rename, rename};
pub use semantic_tokens::{ClassifiedToken, classified_tokens};
pub use signature_help::{Signature, signature_help};
pub use symbols::{Declaration, declarations, matches_query};
pub use verdict::{State, Verdict, verdict};

use crate::basics::settings::Settings;
use crate::solving::snapshot::{PlacedItem, Snapshot};

/// What a feature may spend on the solver.
#[derive(Clone, Debug, Default)]
pub struct Effort {
    pub settings: Settings,
    pub cancellation: Arc<AtomicBool>,
}

impl Effort {
    fn budget(&self) -> Budget {
        Budget::new(self.settings.timeout).with_cancellation(self.cancellation.clone())
    }

    /// For what an editor asks in passing, where a late answer is worse than a poorer one.
    fn at_most(&self, limit: Duration) -> Effort {
        let settings = Settings { timeout: self.settings.timeout.min(limit), ..self.settings };
        Effort { settings, cancellation: self.cancellation.clone() }
    }
}

/// The items of the file itself.
fn own_items(snapshot: &Snapshot) -> impl Iterator<Item = PlacedItem<'_>> {
    snapshot.items().take_while(|item| item.file() == snapshot.file())
}

/// Source text on one line and without comments, cut short if it is long.
fn one_line(text: &str) -> String {
    const LIMIT: usize = 100;
    let code = crate::basics::comments::without_comments(text);
    let words = code.split_whitespace().take(LIMIT);
    let line = itertools::join(words, " ");
    match line.char_indices().nth(LIMIT) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line.trim_end_matches(';').to_owned(),
    }
}

/// Why the solver gave no answer.
fn interruption(error: api::Error) -> &'static str {
    match error {
        api::Error::Interrupted(api::Interrupted::Time) => "the time limit ran out",
        api::Error::Interrupted(api::Interrupted::Memory) => "the solver reached its memory limit",
        api::Error::Interrupted(api::Interrupted::Cancelled) => "the work was cancelled",
        api::Error::HasIntegers => "types say nothing of integers",
        _ => "the solver refused the problem, which is a bug in sid",
    }
}
