//! From the analysis's plain data to the protocol's types.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;
use serde::Serialize;
use sid_analysis::ide::{self, Edit, Occurrence, Project};
use sid_analysis::{Check, Severity, Source, Standing};
use sid_syntax::TextRange;
use tower_lsp::lsp_types::*;

use super::extension::{self, CheckVerdict, CommandArgument};
use super::kinds::Kinds;
use super::spelling::Speller;
use super::text::Text;
use super::view::{Surroundings, View};

/// As `PublishDiagnosticsParams`, but borrowed.
#[derive(Serialize)]
pub struct Diagnostics<'a> {
    pub uri: &'a Url,
    pub version: i32,
    pub diagnostics: &'a [Diagnostic],
}

/// Turns ranges of any file into locations, and indexes the lines of each file once.
pub struct Locator<'a> {
    surroundings: &'a Surroundings,
    speller: Speller<'a>,
    files: HashMap<Arc<Path>, Option<(Url, Text)>>,
}

impl<'a> Locator<'a> {
    pub fn new(view: &'a View) -> Locator<'a> {
        Locator { surroundings: &view.surroundings, speller: Speller::of_view(view), files: HashMap::new() }
    }

    pub fn with_no_document(surroundings: &'a Surroundings) -> Locator<'a> {
        Locator { surroundings, speller: Speller::new(surroundings), files: HashMap::new() }
    }

    /// `None` if a file has changed on disk since it was read, or has no URI: a part of an edit would break the text.
    pub fn workspace_edit(&mut self, edits: Vec<(&Source, Edit)>) -> Option<WorkspaceEdit> {
        let mut by_file: IndexMap<Url, (Option<i32>, Vec<TextEdit>)> = IndexMap::new();
        for (source, edit) in edits {
            let location = self.location(source, edit.range)?;
            if !by_file.contains_key(&location.uri) && !self.surroundings.is_current(source) {
                return None;
            }
            let version = self.surroundings.buffer(&edit.path).map(|buffer| buffer.version);
            let (_, edits) = by_file.entry(location.uri).or_insert((version, Vec::new()));
            edits.push(TextEdit::new(location.range, edit.replacement));
        }
        if !self.surroundings.abilities.versioned_edits {
            return Some(WorkspaceEdit::new(
                by_file.into_iter().map(|(uri, (_, edits))| (uri, edits)).collect(),
            ));
        }
        let documents = by_file.into_iter().map(|(uri, (version, edits))| TextDocumentEdit {
            text_document: OptionalVersionedTextDocumentIdentifier { uri, version },
            edits: edits.into_iter().map(OneOf::Left).collect(),
        });
        Some(WorkspaceEdit {
            document_changes: Some(DocumentChanges::Edits(documents.collect())),
            ..WorkspaceEdit::default()
        })
    }

    pub fn occurrence(&mut self, project: &Project, occurrence: &Occurrence) -> Option<Location> {
        self.location(project.source(&occurrence.path)?, occurrence.range)
    }

    pub fn location(&mut self, source: &Source, range: TextRange) -> Option<Location> {
        let surroundings = self.surroundings;
        let index = || Some((self.speller.uri(source.path())?, surroundings.text(source)));
        let (uri, text) = self.files.entry(source.path().into()).or_insert_with(index).as_ref()?;
        Some(Location::new(uri.clone(), text.range(range)))
    }
}

pub fn diagnostics(view: &View, diagnostics: &[sid_analysis::Diagnostic]) -> Vec<Diagnostic> {
    let mut locator = Locator::new(view);
    let mut convert = |diagnostic: &sid_analysis::Diagnostic| {
        let related = diagnostic.related.iter().filter_map(|related| {
            let location = locator.location(view.snapshot.source(related.file), related.range)?;
            Some(DiagnosticRelatedInformation { location, message: related.message.clone() })
        });
        Diagnostic {
            range: view.buffer.text.range(diagnostic.range),
            severity: Some(match diagnostic.severity {
                Severity::Error => DiagnosticSeverity::ERROR,
                Severity::Warning => DiagnosticSeverity::WARNING,
                Severity::Hint => DiagnosticSeverity::HINT,
            }),
            code: Some(NumberOrString::String(diagnostic.code.as_str().to_owned())),
            source: Some("sid".to_owned()),
            message: diagnostic.message.clone(),
            related_information: Some(related.collect::<Vec<_>>()).filter(|related| !related.is_empty()),
            ..Diagnostic::default()
        }
    };
    diagnostics.iter().map(&mut convert).collect()
}

pub fn verdicts<'a>(view: &View, verdicts: &'a [ide::Verdict]) -> Vec<CheckVerdict<'a>> {
    view.snapshot.checks().zip(verdicts).map(|(check, it)| verdict(view, check, it)).collect()
}

fn verdict<'a>(view: &View, check: Check, verdict: &'a ide::Verdict) -> CheckVerdict<'a> {
    // The check may have been decided since its verdict was read.
    let is_shown_valid = verdict.verdict == Some("valid");
    CheckVerdict {
        name: verdict.name.as_deref(),
        range: view.buffer.text.range(verdict.range),
        state: verdict.state.as_str(),
        verdict: verdict.verdict,
        vacuous: is_shown_valid
            && matches!(check.standing(&view.settings), Standing::Decided(it) if it.vacuous),
        summary: &verdict.summary,
    }
}

/// As [`Locator::workspace_edit`].
pub fn workspace_edit(view: &View, project: &Project, edits: Vec<Edit>) -> Option<WorkspaceEdit> {
    let with_source = |edit: Edit| Some((project.source(&edit.path)?, edit));
    Locator::new(view).workspace_edit(edits.into_iter().map(with_source).collect::<Option<_>>()?)
}

/// `None` for a command that this server does not have.
pub fn lens_command(view: &View, lens: ide::CodeLens) -> Option<Command> {
    match lens.command {
        ide::LensCommand::ShowExamples => {
            Some(named_command(view, lens.title, extension::SHOW_EXAMPLES, lens.range))
        }
        ide::LensCommand::Common(common) => Some(command(view, lens.title, common, lens.range)),
        _ => None,
    }
}

fn command(view: &View, title: &str, command: ide::Command, subject: TextRange) -> Command {
    let name = match command {
        ide::Command::Explain => extension::EXPLAIN,
        ide::Command::ShowTypes => extension::SHOW_TYPES,
        ide::Command::CheckAgain => extension::CHECK_AGAIN,
    };
    named_command(view, title, name, subject)
}

fn named_command(view: &View, title: &str, name: &str, subject: TextRange) -> Command {
    let argument = CommandArgument {
        uri: view.buffer.uri.clone(),
        position: view.buffer.text.position(subject.start()),
        identity: None,
        anchor: None,
    };
    Command::new(
        title.to_owned(),
        name.to_owned(),
        serde_json::to_value(argument).ok().map(|value| vec![value]),
    )
}

pub fn code_action(view: &View, project: &Project, action: ide::Action) -> Option<CodeAction> {
    let (edit, command) = match action.effect {
        ide::Effect::Edits(edits) => (Some(workspace_edit(view, project, edits)?), None),
        ide::Effect::Command(name, subject) => (None, Some(command(view, &action.title, name, subject))),
    };
    let kind = match (&action.diagnostic, &edit) {
        (Some(_), _) => Some(CodeActionKind::QUICKFIX),
        (None, Some(_)) => Some(CodeActionKind::REFACTOR_REWRITE),
        (None, None) => None,
    };
    let published = action.diagnostic.filter(|diagnostic| diagnostic.severity != Severity::Hint);
    Some(CodeAction {
        title: action.title,
        kind,
        diagnostics: published.map(|diagnostic| diagnostics(view, &[diagnostic])),
        edit,
        command,
        is_preferred: action.is_preferred.then_some(true),
        ..CodeAction::default()
    })
}

#[expect(deprecated, reason = "the field `deprecated` must be named")]
pub fn flat_symbols(
    uri: &Url,
    text: &Text,
    entry: &ide::Declaration,
    query: &str,
    kinds: Kinds,
) -> Vec<SymbolInformation> {
    let symbol = |(declared, container): (&ide::Declaration, Option<&String>)| SymbolInformation {
        name: declared.name.clone(),
        kind: kinds.symbol(declared.category),
        tags: None,
        deprecated: None,
        location: Location::new(uri.clone(), text.range(declared.range)),
        container_name: container.cloned(),
    };
    let children = entry.children.iter().map(|child| (child, Some(&entry.name)));
    let all = std::iter::once((entry, None)).chain(children);
    all.filter(|(declared, _)| ide::matches_query(&declared.name, query)).map(symbol).collect()
}

#[expect(deprecated, reason = "the field `deprecated` must be named")]
pub fn nested_symbol(text: &Text, entry: ide::Declaration, kinds: Kinds) -> DocumentSymbol {
    let children: Vec<_> =
        entry.children.into_iter().map(|child| nested_symbol(text, child, kinds)).collect();
    DocumentSymbol {
        name: entry.name,
        detail: entry.detail,
        kind: kinds.symbol(entry.category),
        tags: None,
        deprecated: None,
        range: text.range(entry.range.cover(entry.name_range)),
        selection_range: text.range(entry.name_range),
        children: (!children.is_empty()).then_some(children),
    }
}
