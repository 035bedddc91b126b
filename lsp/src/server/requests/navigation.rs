//! Requests that find or rename things.

use sid_analysis::ide::{self, FoldKind};
use sid_syntax::TextSize;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::*;

use crate::server::spelling::Speller;
use crate::server::to_proto::{self, Locator};
use crate::server::view::{Surroundings, View};

/// The protocol's code for a sound request that cannot be carried out.
const REQUEST_FAILED: ErrorCode = ErrorCode::ServerError(-32803);
/// Editors ask again as the query grows.
const SYMBOL_LIMIT: usize = 1_000;

pub fn definition(view: &View, offset: TextSize) -> Option<GotoDefinitionResponse> {
    let definition = ide::definition(&view.snapshot, offset)?;
    Some(GotoDefinitionResponse::Array(vec![Locator::new(view).occurrence(&view.project(), &definition)?]))
}

pub fn references(view: &View, offset: TextSize, with_declarations: bool) -> Option<Vec<Location>> {
    let (project, mut locator) = (view.project(), Locator::new(view));
    let found = ide::references(&project, offset);
    let wanted = found.iter().filter(|occurrence| with_declarations || !occurrence.is_definition);
    Some(wanted.filter_map(|occurrence| locator.occurrence(&project, occurrence)).collect())
}

pub fn highlights(view: &View, offset: TextSize) -> Option<Vec<DocumentHighlight>> {
    let highlight = |occurrence: ide::Occurrence| DocumentHighlight {
        range: view.buffer.text.range(occurrence.range),
        kind: Some(if occurrence.is_definition {
            DocumentHighlightKind::WRITE
        } else {
            DocumentHighlightKind::READ
        }),
    };
    Some(ide::highlights(&view.snapshot, offset).into_iter().map(highlight).collect())
}

pub fn prepare_rename(view: &View, offset: TextSize) -> Option<Result<PrepareRenameResponse>> {
    let range = ide::prepare_rename(&view.snapshot, offset)?.map_err(refusal);
    Some(range.map(|range| PrepareRenameResponse::Range(view.buffer.text.range(range))))
}

pub fn rename(view: &View, offset: TextSize, name: &str) -> Result<WorkspaceEdit> {
    let project = view.project();
    let edits = ide::rename(&project, offset, name).map_err(refusal)?;
    to_proto::workspace_edit(view, &project, edits)
        .ok_or_else(|| refusal("A file changed on disk in the meantime. Try again.".to_owned()))
}

pub fn document_symbols(view: &View) -> Option<DocumentSymbolResponse> {
    let (entries, buffer) = (ide::declarations(&view.snapshot).into_iter(), &view.buffer);
    let kinds = view.surroundings.abilities.document_symbol_kinds;
    Some(if view.surroundings.abilities.nested_symbols {
        DocumentSymbolResponse::Nested(
            entries.map(|entry| to_proto::nested_symbol(&buffer.text, entry, kinds)).collect(),
        )
    } else {
        DocumentSymbolResponse::Flat(
            entries
                .flat_map(|entry| to_proto::flat_symbols(&buffer.uri, &buffer.text, &entry, "", kinds))
                .collect(),
        )
    })
}

pub fn workspace_symbols(surroundings: &Surroundings, query: &str) -> Vec<SymbolInformation> {
    let mut symbols: Vec<SymbolInformation> = Vec::new();
    let (speller, kinds) = (Speller::new(surroundings), surroundings.abilities.workspace_symbol_kinds);
    for snapshot in surroundings.snapshots(None) {
        let source = &snapshot.sources()[0];
        let Some(uri) = speller.uri(source.path()) else { continue };
        let text = surroundings.text(source);
        // A check with no name is listed by its text, which is no symbol.
        let named = ide::declarations(&snapshot).into_iter().filter(|entry| entry.detail.is_some());
        symbols.extend(named.flat_map(|entry| to_proto::flat_symbols(&uri, &text, &entry, query, kinds)));
    }
    symbols.sort_by_key(|symbol| symbol.name.len());
    symbols.truncate(SYMBOL_LIMIT);
    symbols
}

pub fn folding_ranges(view: &View) -> Option<Vec<FoldingRange>> {
    let folding_range = |fold: ide::Fold| {
        let range = view.buffer.text.range(fold.range);
        let kind = match fold.kind {
            FoldKind::Code => None,
            FoldKind::Imports => Some(FoldingRangeKind::Imports),
            FoldKind::Comment => Some(FoldingRangeKind::Comment),
        };
        FoldingRange {
            start_line: range.start.line,
            end_line: range.end.line,
            kind,
            ..FoldingRange::default()
        }
    };
    Some(ide::folds(&view.snapshot).into_iter().map(folding_range).collect())
}

pub fn links(view: &View) -> Option<Vec<DocumentLink>> {
    let speller = Speller::of_view(view);
    let link = |(range, path)| {
        let target = Some(speller.uri(path)?);
        Some(DocumentLink { range: view.buffer.text.range(range), target, tooltip: None, data: None })
    };
    Some(ide::links(&view.snapshot).into_iter().filter_map(link).collect())
}

fn refusal(message: String) -> Error {
    Error { code: REQUEST_FAILED, message: message.into(), data: None }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::server::workspace::Workspace;

    #[test]
    fn rename_is_refused_if_an_import_changes_while_it_is_computed() {
        let folder = tempfile::tempdir().unwrap();
        let library = folder.path().join("lib.sid");
        std::fs::write(&library, "cell(x) <= x -> nil;").unwrap();
        let uri = Url::from_file_path(folder.path().join("main.sid")).unwrap();
        let text = "check sat cell(a); import \"lib.sid\";";
        let mut workspace = Workspace::new();
        workspace.open(TextDocumentItem::new(uri.clone(), "sid".into(), 1, text.into()));
        let (view, offset) = (workspace.view(&uri).unwrap(), TextSize::of("check sat c"));
        assert_eq!(rename(&view, offset, "node").unwrap().changes.unwrap().len(), 2);

        std::fs::write(&library, "# moved\ncell(x) <= x -> nil;").unwrap();
        assert_eq!(rename(&view, offset, "node").unwrap_err().code, REQUEST_FAILED);
    }
}
