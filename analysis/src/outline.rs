//! What linking reads of an item, in flat tables.
//!
//! Linking visits every item after every edit. Items lie scattered over the heap, and reading them
//! there would spend most of that time on cache misses.

use sid_syntax::TextRange;
use smol_str::SmolStr;

use crate::fingerprint::Fingerprint;
use crate::hir::{Item, ItemKind};

#[derive(Clone, Debug)]
pub(crate) struct Outline {
    pub kind: OutlineKind,
    pub range: TextRange,
    pub malformed: bool,
    pub has_syntax_error: bool,
    pub fingerprint: Fingerprint,
    pub call_count: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum OutlineKind {
    Rule { name: SmolStr, arity: u32, has_list: bool },
    Check { name: Option<(SmolStr, TextRange)>, claims_model: Option<bool>, is_query: bool },
    Import { path: SmolStr, path_range: TextRange },
    Status(Option<bool>),
    Stray,
}

#[derive(Clone, Debug)]
pub(crate) struct CallOutline {
    pub name: SmolStr,
    /// `None` where a syntax error has cut the arguments short.
    pub arity: Option<u32>,
}

impl Outline {
    pub(crate) fn of(item: &Item) -> Outline {
        let kind = match &item.kind {
            ItemKind::Rule(rule) => OutlineKind::Rule {
                name: rule.name.clone(),
                arity: rule.arity,
                has_list: rule.parameters.is_some(),
            },
            ItemKind::Check(check) => OutlineKind::Check {
                name: check.name.clone(),
                claims_model: check.claims_model,
                is_query: check.is_query,
            },
            ItemKind::Import(import) => {
                OutlineKind::Import { path: import.path.clone(), path_range: import.path_range }
            }
            ItemKind::Status(claim) => OutlineKind::Status(*claim),
            ItemKind::Stray => OutlineKind::Stray,
        };
        Outline {
            kind,
            range: item.range,
            malformed: item.malformed,
            has_syntax_error: item.has_syntax_error,
            fingerprint: item.fingerprint,
            call_count: item.calls.len(),
        }
    }
}

impl CallOutline {
    pub(crate) fn of(item: &Item) -> impl Iterator<Item = CallOutline> {
        item.calls.iter().map(|call| CallOutline {
            name: call.name.clone(),
            arity: (!call.is_cut_short).then_some(call.arity),
        })
    }
}
