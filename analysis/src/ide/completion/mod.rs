//! Completion. It reads tokens and not the tree, since the text at the cursor is nearly always broken.

mod place;

use itertools::Itertools;
use sid_syntax::SyntaxKind::*;
use sid_syntax::{Format, TextRange, TextSize, tokenize};
use smol_str::SmolStr;

use self::place::{
    Place, Surroundings, given_fields, is_in_check, item_after, item_before, open_block, place, variables,
};
use super::Category;
use super::signature_help::{declaration_text, head};
use crate::items::whole_heap::Shape;
use crate::solving::snapshot::Snapshot;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Suggestions {
    /// Each replaces `range`. The likelier ones come first.
    Words { range: TextRange, words: Vec<Suggestion> },
    /// In an import: the entries of `folder`, which is relative to the file, replace `range`.
    Paths { range: TextRange, folder: std::string::String },
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Suggestion {
    pub label: SmolStr,
    pub category: Category,
    /// A predicate's head, or the declaration of a record.
    pub detail: Option<std::string::String>,
    pub documentation: Option<std::string::String>,
    /// What goes in parentheses after a predicate or a record; `None` where the text has them already.
    pub arguments: Option<Vec<SmolStr>>,
    /// What goes after the label: the `: ` of a field, unless the text has it already.
    pub suffix: &'static str,
}

impl Suggestion {
    fn new(label: &str, category: Category) -> Suggestion {
        Suggestion {
            label: label.into(),
            category,
            detail: None,
            documentation: None,
            arguments: None,
            suffix: "",
        }
    }
}

pub fn suggestions(snapshot: &Snapshot, offset: TextSize) -> Option<Suggestions> {
    let source = Some(&snapshot.sources()[0]).filter(|source| source.format() != Format::Smt)?;
    let (text, mut tokens) = (source.text(), tokenize(source.text()));
    let touched = tokens.iter().find(|token| token.range.start() < offset && offset <= token.range.end());
    let range = match touched.map(|token| (token.kind, token.range)) {
        Some((Comment, _)) => return None,
        Some((Unknown, range)) if text[range].starts_with("/*") => return None,
        Some((String, range)) if offset == range.end() => return None,
        Some((String | Unknown, range)) if text[range].starts_with('"') => {
            return Some(paths(text, range, offset));
        }
        Some((Name | NilKeyword | EmpKeyword, range)) => range,
        _ => TextRange::empty(offset),
    };
    tokens.retain(|token| !token.kind.is_trivia() && token.range != range);
    let (before, after) =
        tokens.split_at(tokens.partition_point(|token| token.range.start() < range.start()));
    let block = open_block(text, before);
    let (before, after) = (item_before(text, before), item_after(text, after));

    let starts_line =
        text[..range.start().into()].rsplit(['\n', '\r']).next().is_some_and(|line| line.trim().is_empty());
    let place = place(text, before, Surroundings { format: source.format(), block, starts_line });
    let keywords: &[&str] = match place {
        Place::Item => &["check", "import", "record"],
        Place::Claim => &["sat", "unsat", "exists", "emp"],
        Place::Formula => &["exists", "emp"],
        Place::Term | Place::Contents => &["nil"],
        Place::Sort => &["int"],
        Place::Head | Place::Binder | Place::Field { .. } | Place::Other => &[],
    };
    let mut words: Vec<Suggestion> = Vec::new();
    if matches!(place, Place::Claim | Place::Formula | Place::Term | Place::Contents | Place::Binder) {
        let names = variables(text, before).chain(variables(text, after)).unique();
        words.extend(names.map(|name| Suggestion::new(name, Category::Variable)));
    }
    if matches!(place, Place::Item | Place::Head | Place::Claim | Place::Formula) {
        let has_arguments = text[range.end().into()..].starts_with('(');
        // What is being typed at the start of an item parses as the first rule of a predicate.
        let defined =
            snapshot.predicates().filter(|it| it.file() != snapshot.file() || it.name_range() != range);
        words.extend(defined.map(|predicate| Suggestion {
            detail: Some(head(predicate)),
            documentation: predicate.documentation(),
            arguments: (!has_arguments).then(|| predicate.parameter_names()),
            ..Suggestion::new(predicate.name(), Category::Predicate)
        }));
    }
    let next = after.first().map(|token| token.kind);
    if place == Place::Contents {
        let has_fields = matches!(next, Some(LeftParen | LeftBrace));
        words.extend(snapshot.records().map(|record| Suggestion {
            detail: Some(declaration_text(record)),
            documentation: record.documentation(),
            arguments: (!has_fields).then(|| record.fields().to_vec()),
            ..Suggestion::new(record.name(), Category::Record)
        }));
    }
    if let Place::Field { record } = place
        && let Some(record) = snapshot.record(record)
    {
        let (given, detail) = (given_fields(text, before, after), declaration_text(record));
        let open = record.fields().iter().enumerate().filter(|(_, field)| !given.contains(&field.as_str()));
        words.extend(open.map(|(position, field)| Suggestion {
            detail: Some(detail.clone()),
            documentation: record.field_documentation(position),
            suffix: if next == Some(Colon) { "" } else { ": " },
            ..Suggestion::new(field, Category::Field)
        }));
    }
    words.extend(keywords.iter().map(|word| Suggestion::new(word, Category::Keyword)));
    if matches!(place, Place::Claim | Place::Formula)
        && source.format() == Format::Sid
        && is_in_check(text, before, block)
    {
        words.extend(["true", "false"].map(|word| Suggestion::new(word, Category::Keyword)));
        let shapes = Shape::ALL.into_iter().filter(|shape| snapshot.predicate(shape.name()).is_none());
        words.extend(shapes.map(|shape| shape_suggestion(shape, next == Some(LeftParen))));
    }
    Some(Suggestions::Words { range, words })
}

fn shape_suggestion(shape: Shape, has_arguments: bool) -> Suggestion {
    let parameters: Vec<SmolStr> = shape.parameters().iter().map(|&name| name.into()).collect();
    Suggestion {
        detail: Some(shape.head()),
        documentation: Some(shape.meaning().to_owned()),
        arguments: (!has_arguments && !parameters.is_empty()).then_some(parameters),
        ..Suggestion::new(shape.name(), Category::Keyword)
    }
}

fn paths(text: &str, string: TextRange, offset: TextSize) -> Suggestions {
    let written = &text[TextRange::new(string.start() + TextSize::of('"'), offset)];
    let (folder, name) = written.split_at(written.rfind('/').map_or(0, |slash| slash + 1));
    Suggestions::Paths {
        range: TextRange::new(offset - TextSize::of(name), offset),
        folder: folder.to_owned(),
    }
}
