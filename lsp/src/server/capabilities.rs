//! What the client can do, and what we can.

use sid_analysis::ide::TokenKind;
use tower_lsp::lsp_types::*;

use super::extension::{self, Extensions};
use super::text::Encoding;

#[derive(Clone, Copy, Default)]
pub struct Abilities {
    pub encoding: Encoding,
    pub extensions: Extensions,
    pub plain_hovers: bool,
    pub nested_symbols: bool,
    pub snippets: bool,
    pub parameter_offsets: bool,
    pub versioned_edits: bool,
    pub progress: bool,
    pub show_document: bool,
    pub configuration: bool,
    pub register_configuration: bool,
    pub register_file_watcher: bool,
    pub refresh_hints: bool,
    pub refresh_lenses: bool,
}

impl Abilities {
    pub fn of(client: &ClientCapabilities) -> Abilities {
        let offered = client.general.as_ref().and_then(|general| general.position_encodings.as_deref());
        let json = serde_json::to_value(client).unwrap_or_default();
        let has = |path: &str| json.pointer(path).is_some_and(|flag| flag == true);
        let hover_formats =
            client.text_document.as_ref().and_then(|it| it.hover.as_ref()?.content_format.as_ref());
        Abilities {
            encoding: Encoding::negotiate(offered.unwrap_or_default()),
            extensions: serde_json::from_value(json["experimental"]["sid"].clone()).unwrap_or_default(),
            plain_hovers: hover_formats.is_some_and(|formats| !formats.contains(&MarkupKind::Markdown)),
            nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            parameter_offsets: has(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            progress: has("/window/workDoneProgress"),
            show_document: has("/window/showDocument/support"),
            configuration: has("/workspace/configuration"),
            register_configuration: has("/workspace/didChangeConfiguration/dynamicRegistration"),
            register_file_watcher: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            refresh_hints: has("/workspace/inlayHint/refreshSupport"),
            refresh_lenses: has("/workspace/codeLens/refreshSupport"),
        }
    }

    /// What can only be asked for after `initialize`.
    pub fn registrations(&self) -> Vec<Registration> {
        let watchers =
            serde_json::json!({"watchers": [{"globPattern": "**/*.{sid,hrs,defs,smt2,SID,HRS,DEFS}"}]});
        let wanted = [
            (self.register_file_watcher, "workspace/didChangeWatchedFiles", watchers),
            (
                self.register_configuration,
                "workspace/didChangeConfiguration",
                serde_json::json!({"section": "sid"}),
            ),
        ];
        let registration = |(is_possible, method, options): (bool, &str, serde_json::Value)| {
            let (id, method) = (method.to_owned(), method.to_owned());
            is_possible.then_some(Registration { id, method, register_options: Some(options) })
        };
        wanted.into_iter().filter_map(registration).collect()
    }
}

pub fn of_server(encoding: Encoding) -> ServerCapabilities {
    let strings = |words: &[&str]| -> Vec<String> { words.iter().map(|&word| word.to_owned()).collect() };
    let work_done_progress_options = WorkDoneProgressOptions::default();
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..Default::default()
    };
    let actions = CodeActionOptions {
        code_action_kinds: Some(vec![
            CodeActionKind::QUICKFIX,
            CodeActionKind::REFACTOR_REWRITE,
            CodeActionKind::EMPTY,
        ]),
        ..Default::default()
    };
    let legend = SemanticTokensLegend {
        token_types: TokenKind::ALL.into_iter().map(token_type).collect(),
        token_modifiers: vec![SemanticTokenModifier::DECLARATION],
    };
    let tokens = SemanticTokensOptions {
        legend,
        range: Some(true),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        work_done_progress_options,
    };
    let folders = WorkspaceFoldersServerCapabilities {
        supported: Some(true),
        change_notifications: Some(OneOf::Left(true)),
    };
    ServerCapabilities {
        position_encoding: Some(encoding.kind()),
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(false) }),
        code_action_provider: Some(actions.into()),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: strings(&[extension::EXPLAIN, extension::SHOW_TYPES, extension::CHECK_AGAIN]),
            work_done_progress_options,
        }),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options,
        })),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        folding_range_provider: Some(true.into()),
        document_link_provider: Some(DocumentLinkOptions {
            resolve_provider: None,
            work_done_progress_options,
        }),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(strings(&["\"", "/"])),
            ..Default::default()
        }),
        signature_help_provider: Some(SignatureHelpOptions {
            trigger_characters: Some(strings(&["(", ","])),
            ..Default::default()
        }),
        semantic_tokens_provider: Some(tokens.into()),
        document_formatting_provider: Some(OneOf::Left(true)),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(folders),
            file_operations: None,
        }),
        ..Default::default()
    }
}

fn token_type(kind: TokenKind) -> SemanticTokenType {
    match kind {
        TokenKind::Keyword => SemanticTokenType::KEYWORD,
        TokenKind::Operator => SemanticTokenType::OPERATOR,
        TokenKind::Comment => SemanticTokenType::COMMENT,
        TokenKind::String => SemanticTokenType::STRING,
        TokenKind::Predicate => SemanticTokenType::FUNCTION,
        TokenKind::Parameter => SemanticTokenType::PARAMETER,
        TokenKind::Variable => SemanticTokenType::VARIABLE,
        TokenKind::CheckName => SemanticTokenType::PROPERTY,
    }
}
