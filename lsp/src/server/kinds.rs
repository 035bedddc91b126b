//! The kinds of symbols and of completions, among those that the client knows.

use serde::Serialize;
use serde_json::Value;
use sid_analysis::ide::Category;
use tower_lsp::lsp_types::{CompletionItemKind, SymbolKind};

/// A bit for each number of the protocol's enumeration.
#[derive(Clone, Copy)]
pub struct Kinds(u32);

/// The first version of the protocol had the kinds 1 to 18 of both enumerations.
impl Default for Kinds {
    fn default() -> Kinds {
        Kinds((1..=18).map(|number| 1 << number).sum())
    }
}

impl Kinds {
    /// From a client's `valueSet`.
    pub fn of<'a>(declared: impl Iterator<Item = &'a Value>) -> Kinds {
        let bits = declared.filter_map(bit).reduce(|all, one| all | one);
        bits.map_or_else(Kinds::default, Kinds)
    }

    /// A symbol must have a kind, so where none fits, it gets any that the client knows.
    pub fn symbol(self, category: Category) -> SymbolKind {
        let fitting: &[SymbolKind] = match category {
            Category::Predicate => &[SymbolKind::FUNCTION, SymbolKind::METHOD],
            Category::Record => &[SymbolKind::STRUCT, SymbolKind::CLASS],
            Category::Field => &[SymbolKind::FIELD, SymbolKind::PROPERTY, SymbolKind::VARIABLE],
            _ => &[SymbolKind::BOOLEAN, SymbolKind::CONSTANT, SymbolKind::VARIABLE],
        };
        let any = || serde_json::from_value(self.0.trailing_zeros().into()).ok();
        self.first_known(fitting).or_else(any).unwrap_or(fitting[0])
    }

    pub fn word(self, category: Category) -> Option<CompletionItemKind> {
        self.first_known(match category {
            Category::Variable => &[CompletionItemKind::VARIABLE],
            Category::Field => &[CompletionItemKind::FIELD, CompletionItemKind::PROPERTY],
            Category::Predicate => &[CompletionItemKind::FUNCTION, CompletionItemKind::METHOD],
            Category::Record => &[CompletionItemKind::STRUCT, CompletionItemKind::CLASS],
            _ => &[CompletionItemKind::KEYWORD],
        })
    }

    pub fn first_known<Kind: Copy + Serialize>(self, kinds: &[Kind]) -> Option<Kind> {
        let bit_of = |kind: &Kind| bit(&serde_json::to_value(kind).ok()?);
        kinds.iter().copied().find(|kind| bit_of(kind).is_some_and(|bit| self.0 & bit != 0))
    }
}

fn bit(kind: &Value) -> Option<u32> {
    1u32.checked_shl(kind.as_u64().filter(|&number| number > 0)?.try_into().ok()?)
}
