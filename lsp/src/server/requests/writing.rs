//! Requests that help with typing.

use sid_analysis::ide::{self, Category, Suggestions};
use sid_syntax::{Format, TextRange, TextSize};
use tower_lsp::lsp_types::*;

use crate::server::capabilities::Abilities;
use crate::server::view::View;

/// The trigger characters are for paths, and `/` is also a part of `/\`.
pub fn completions(view: &View, offset: TextSize, is_triggered: bool) -> Option<CompletionResponse> {
    let mut items = match ide::suggestions(&view.snapshot, offset)? {
        Suggestions::Paths { range, folder } => path_items(view, view.buffer.text.range(range), &folder)?,
        Suggestions::Words { .. } if is_triggered => return None,
        Suggestions::Words { range, words } => {
            let range = view.buffer.text.range(range);
            words
                .into_iter()
                .enumerate()
                .map(|(position, word)| word_item(word, position, range, &view.surroundings.abilities))
                .collect()
        }
        _ => return None,
    };
    // Neovim takes an item with an edit and no `filterText` to match whatever was typed.
    items.iter_mut().for_each(|item| item.filter_text = Some(item.label.clone()));
    Some(CompletionResponse::Array(items))
}

pub fn signature_help(view: &View, offset: TextSize) -> Option<SignatureHelp> {
    let signature = ide::signature_help(&view.snapshot, offset)?;
    let encoding = view.surroundings.abilities.encoding;
    let mut start = encoding.length(signature.label.split_inclusive('(').next()?.into()) as u32;
    let parameters = signature.parameters.iter().map(|name| {
        let end = start + encoding.length(name.as_str().into()) as u32;
        let offsets = [std::mem::replace(&mut start, end + ", ".len() as u32), end];
        // By its name alone, the `s` of `ls(s)` would be found in `ls`.
        let label = if view.surroundings.abilities.parameter_offsets {
            ParameterLabel::LabelOffsets(offsets)
        } else {
            ParameterLabel::Simple(name.to_string())
        };
        ParameterInformation { label, documentation: None }
    });
    let active_parameter = Some(signature.active_parameter as u32);
    let information = SignatureInformation {
        parameters: Some(parameters.collect()),
        label: signature.label,
        documentation: signature.documentation.map(Documentation::String),
        active_parameter,
    };
    Some(SignatureHelp { signatures: vec![information], active_signature: Some(0), active_parameter })
}

pub fn semantic_tokens(view: &View, range: Option<Range>) -> SemanticTokens {
    let text = &view.buffer.text;
    let range = range.map_or(whole_text(view), |range| text.text_range(range));
    let mut last = Position::default();
    let encode = |token: ide::ClassifiedToken| {
        let Range { start, end } = text.range(token.range);
        let last = std::mem::replace(&mut last, start);
        SemanticToken {
            delta_line: start.line - last.line,
            delta_start: start.character - if start.line == last.line { last.character } else { 0 },
            length: end.character - start.character,
            token_type: token.category as u32,
            token_modifiers_bitset: token.is_declaration.into(),
        }
    };
    SemanticTokens {
        result_id: None,
        data: ide::classified_tokens(&view.snapshot, range).into_iter().map(encode).collect(),
    }
}

/// `None` for a text with a syntax error, which is left as it is.
pub fn formatting(view: &View) -> Option<Vec<TextEdit>> {
    let source = &view.snapshot.sources()[0];
    let formatted = sid_syntax::format(source.text(), source.format()).ok()?;
    let is_changed = formatted != source.text();
    Some(
        is_changed
            .then(|| TextEdit::new(view.buffer.text.range(whole_text(view)), formatted))
            .into_iter()
            .collect(),
    )
}

fn whole_text(view: &View) -> TextRange {
    TextRange::up_to(TextSize::of(view.snapshot.sources()[0].text()))
}

fn word_item(word: ide::Suggestion, position: usize, range: Range, abilities: &Abilities) -> CompletionItem {
    let mut item = CompletionItem {
        label: word.label.to_string(),
        detail: word.detail,
        documentation: word.documentation.map(Documentation::String),
        ..CompletionItem::default()
    };
    let mut inserted = format!("{}{}", word.label, word.suffix);
    if let Some(arguments) = word.arguments.filter(|_| abilities.snippets) {
        let stops: Vec<String> =
            (1..).zip(arguments).map(|(stop, name)| format!("${{{stop}:{name}}}")).collect();
        inserted = format!("{inserted}({})", stops.join(", "));
        item.insert_text_format = Some(InsertTextFormat::SNIPPET);
    }
    let rank = match word.category {
        Category::Variable | Category::Field => 0,
        Category::Predicate | Category::Record => 1,
        _ => 2,
    };
    // Fields keep the order of their declaration.
    let order = if word.category == Category::Field { format!("{position:04}") } else { item.label.clone() };
    let sort_text = Some(format!("{rank}{order}"));
    CompletionItem {
        kind: abilities.completion_kinds.word(word.category),
        sort_text,
        text_edit: Some(TextEdit::new(range, inserted).into()),
        ..item
    }
}

fn path_items(view: &View, range: Range, folder: &str) -> Option<Vec<CompletionItem>> {
    let entries = std::fs::read_dir(view.buffer.path.parent()?.join(folder)).ok()?;
    let kinds = view.surroundings.abilities.completion_kinds;
    let folder_kind = kinds.first_known(&[CompletionItemKind::FOLDER, CompletionItemKind::FILE]);
    let item = |entry: std::fs::DirEntry| {
        let (path, name) = (entry.path(), entry.file_name().into_string().ok()?);
        let (kind, label) = match Format::of_path(&path) {
            _ if name.starts_with('.') || path == view.buffer.real => return None,
            _ if path.is_dir() => (folder_kind, name + "/"),
            Some(Format::Sid | Format::Defs) => (kinds.first_known(&[CompletionItemKind::FILE]), name),
            _ => return None,
        };
        let text_edit = Some(TextEdit::new(range, label.clone()).into());
        Some(CompletionItem { label, kind, text_edit, ..CompletionItem::default() })
    };
    Some(entries.flatten().filter_map(item).collect())
}
