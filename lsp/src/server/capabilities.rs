//! What the client can do, and what we can.

use serde_json::{Value, json};
use sid_analysis::ide::Category;
use tower_lsp::lsp_types::*;

use super::extension::{self, Extensions};
use super::kinds::Kinds;
use super::text::Encoding;

#[derive(Clone, Copy, Default)]
pub struct Abilities {
    pub encoding: Encoding,
    pub extensions: Extensions,
    pub plain_hovers: bool,
    pub action_literals: bool,
    pub apply_edit: bool,
    pub prepare_rename: bool,
    pub completion_kinds: Kinds,
    pub document_symbol_kinds: Kinds,
    pub workspace_symbol_kinds: Kinds,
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
    /// What is missing or not understood counts as not supported.
    pub fn of(client: &Value) -> Abilities {
        let has = |path: &str| client.pointer(path).is_some_and(|flag| flag == true);
        let list = |path: &str| client.pointer(path).and_then(Value::as_array).into_iter().flatten();
        let encodings = list("/general/positionEncodings").filter_map(Value::as_str);
        let encodings: Vec<PositionEncodingKind> = encodings.map(|name| name.to_owned().into()).collect();
        let extensions = Extensions {
            verdicts: has("/experimental/sid/verdicts"),
            images: has("/experimental/sid/images"),
            panels: has("/experimental/sid/panels"),
            small_hovers: has("/experimental/sid/smallHovers"),
        };
        let preferred_hover =
            list("/textDocument/hover/contentFormat").find(|&it| it == "markdown" || it == "plaintext");
        Abilities {
            encoding: Encoding::negotiate(&encodings),
            extensions,
            plain_hovers: preferred_hover.map_or(!extensions.images, |format| format == "plaintext"),
            action_literals: client["textDocument"]["codeAction"]["codeActionLiteralSupport"].is_object(),
            apply_edit: has("/workspace/applyEdit"),
            prepare_rename: has("/textDocument/rename/prepareSupport"),
            completion_kinds: Kinds::of(list("/textDocument/completion/completionItemKind/valueSet")),
            document_symbol_kinds: Kinds::of(list("/textDocument/documentSymbol/symbolKind/valueSet")),
            workspace_symbol_kinds: Kinds::of(list("/workspace/symbol/symbolKind/valueSet")),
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

    /// Whether the edits of code actions go through a command.
    pub fn applies_actions(&self) -> bool {
        !self.action_literals && self.apply_edit
    }

    /// What can only be asked for after `initialize`.
    pub fn registrations(&self) -> Vec<Registration> {
        // When a folder goes or comes, clients report the folder alone.
        let watchers = json!({"watchers": [
            {"globPattern": "**/*.{sid,hrs,defs,smt2,SID,HRS,DEFS}"},
            {"globPattern": "**/*", "kind": WatchKind::Create | WatchKind::Delete},
        ]});
        let wanted = [
            (self.register_file_watcher, "workspace/didChangeWatchedFiles", watchers),
            (self.register_configuration, "workspace/didChangeConfiguration", json!({"section": "sid"})),
        ];
        let registration = |(is_possible, method, options): (bool, &str, Value)| {
            let (id, method) = (method.to_owned(), method.to_owned());
            is_possible.then_some(Registration { id, method, register_options: Some(options) })
        };
        wanted.into_iter().filter_map(registration).collect()
    }
}

pub fn of_server(abilities: &Abilities) -> ServerCapabilities {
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
        token_types: Category::ALL.iter().copied().map(token_type).collect(),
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
    let mut commands = strings(&[
        extension::EXPLAIN,
        extension::SHOW_EXAMPLES,
        extension::SHOW_TYPES,
        extension::CHECK_AGAIN,
    ]);
    commands.extend(abilities.applies_actions().then(|| extension::APPLY_ACTION.to_owned()));
    let rename = RenameOptions { prepare_provider: Some(true), work_done_progress_options };
    ServerCapabilities {
        position_encoding: Some(abilities.encoding.kind()),
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(false) }),
        code_action_provider: Some(if abilities.action_literals { actions.into() } else { true.into() }),
        execute_command_provider: Some(ExecuteCommandOptions { commands, work_done_progress_options }),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        rename_provider: Some(if abilities.prepare_rename {
            OneOf::Right(rename)
        } else {
            OneOf::Left(true)
        }),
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
            file_operations: Some(WorkspaceFileOperationsServerCapabilities {
                will_rename: Some(what_imports_name()),
                ..Default::default()
            }),
        }),
        ..Default::default()
    }
}

fn what_imports_name() -> FileOperationRegistrationOptions {
    let filter = |glob: &str, kind| FileOperationFilter {
        scheme: Some("file".to_owned()),
        pattern: FileOperationPattern {
            glob: glob.to_owned(),
            matches: Some(kind),
            options: Some(FileOperationPatternOptions { ignore_case: Some(true) }),
        },
    };
    let files = filter("**/*.{sid,hrs,defs}", FileOperationPatternKind::File);
    FileOperationRegistrationOptions { filters: vec![files, filter("**", FileOperationPatternKind::Folder)] }
}

fn token_type(category: Category) -> SemanticTokenType {
    match category {
        Category::Keyword => SemanticTokenType::KEYWORD,
        Category::Operator => SemanticTokenType::OPERATOR,
        Category::Comment => SemanticTokenType::COMMENT,
        Category::String => SemanticTokenType::STRING,
        Category::Predicate => SemanticTokenType::FUNCTION,
        Category::Parameter => SemanticTokenType::PARAMETER,
        Category::Variable => SemanticTokenType::VARIABLE,
        Category::Check => SemanticTokenType::PROPERTY,
        Category::Numeral => SemanticTokenType::NUMBER,
        Category::Record => SemanticTokenType::STRUCT,
        // The legend has each type once, and the names of checks are its properties.
        Category::Field => SemanticTokenType::ENUM_MEMBER,
        _ => SemanticTokenType::TYPE,
    }
}
