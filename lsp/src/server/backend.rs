//! The protocol's methods. Notifications change the workspace before any `await`; requests are in `requests`.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, LanguageServer};

use super::capabilities::{self, Abilities};
use super::session::{Session, compute};
use super::settings::{self, Trigger};
use super::transport::Outbox;
use super::view::View;
use super::workspace::Order;
use super::{commands, extension, progress, publishing, requests, watching};

/// How long checks wait for an editor that does not answer `workspace/configuration`.
const SETTINGS_PATIENCE: Duration = Duration::from_secs(2);

pub struct Backend {
    session: Arc<Session>,
}

impl Backend {
    pub fn new(client: Client, outbox: Outbox) -> Backend {
        Backend { session: Arc::new(Session::new(client, outbox)) }
    }

    pub async fn explain(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<extension::Explanation>> {
        commands::explain(&self.session, &params.text_document.uri, params.position).await
    }

    pub async fn cancel_progress(&self, _: WorkDoneProgressCancelParams) {
        self.session.explaining.lock().iter().for_each(|flag| flag.store(true, Ordering::Relaxed));
        let mut workspace = self.session.edit();
        let is_on_type = workspace.settings.checks == Trigger::Type;
        let awaited = self.session.awaited_jobs.lock();
        for document in workspace.documents.values_mut() {
            document.orders.values_mut().for_each(|order| *order = Order::Stop);
            for job in &document.pending_jobs {
                if is_on_type || job.kind() == sid_analysis::JobKind::Conditions || awaited.contains(job) {
                    document.orders.insert(job.clone(), Order::Stop);
                }
            }
        }
        workspace.republish_all();
    }

    /// Answers from the document as it is now, or with `null` if it is not open.
    async fn answer<T: Send + 'static>(
        &self,
        document: TextDocumentIdentifier,
        answer: impl FnOnce(&View) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let Some(view) = self.session.view(&document.uri) else { return Ok(None) };
        compute(view, |view, _| answer(view)).await
    }

    async fn answer_at<T: Send + 'static>(
        &self,
        TextDocumentPositionParams { text_document, position }: TextDocumentPositionParams,
        answer: impl FnOnce(&View, sid_syntax::TextSize) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        self.answer(text_document, move |view| answer(view, view.buffer.text.offset(position))).await
    }

    /// The section `sid` of the editor's configuration, if it can be asked for.
    async fn pull_settings(&self) -> Option<Value> {
        self.session.workspace.lock().abilities.configuration.then_some(())?;
        let item = ConfigurationItem { scope_uri: None, section: Some("sid".to_owned()) };
        self.session.client.configuration(vec![item]).await.ok()?.into_iter().next()
    }

    fn verdicts(&self, uri: &Url) -> Option<(View, Vec<sid_analysis::ide::Verdict>)> {
        let mut workspace = self.session.workspace.lock();
        let view = workspace.view(uri)?;
        let (document, trigger) = (workspace.documents.get(uri)?, workspace.settings.checks);
        let verdicts = publishing::verdicts(&view, document, &self.session.scheduler, trigger);
        Some((view, verdicts))
    }
}

fn folder_paths(folders: &[WorkspaceFolder]) -> Vec<std::path::PathBuf> {
    folders.iter().filter_map(|folder| folder.uri.to_file_path().ok()).collect()
}

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        // `leniency` has put the capabilities here, as they were sent.
        let abilities = Abilities::of(&params.capabilities.experimental.unwrap_or_default());
        let options = params.initialization_options.unwrap_or_default();
        self.session.change_settings(|_, settings| settings.update(&options));
        let mut workspace = self.session.workspace.lock();
        workspace.abilities = abilities;
        workspace.awaits_settings = abilities.configuration;
        workspace.folders = folder_paths(&params.workspace_folders.unwrap_or_default());
        if workspace.folders.is_empty() {
            workspace.folders.extend(params.root_uri.and_then(|root| root.to_file_path().ok()));
        }
        tokio::spawn(publishing::run(self.session.clone()));
        tokio::spawn(watching::run(self.session.clone()));
        if abilities.progress {
            tokio::spawn(progress::report(self.session.client.clone(), self.session.unfinished.subscribe()));
        }
        let server =
            ServerInfo { name: "sid".to_owned(), version: Some(env!("CARGO_PKG_VERSION").to_owned()) };
        Ok(InitializeResult { capabilities: capabilities::of_server(&abilities), server_info: Some(server) })
    }

    async fn initialized(&self, _: InitializedParams) {
        let registrations = self.session.workspace.lock().abilities.registrations();
        let register = async {
            if !registrations.is_empty() {
                _ = self.session.client.register_capability(registrations).await;
            }
        };
        let settings = async {
            let mut pull = std::pin::pin!(async {
                // This answer tells of no change, so it removes nothing that was sent in the meantime.
                if let Some(section) = self.pull_settings().await {
                    self.session.change_settings(|it, settings| it.add(settings, &section));
                }
            });
            let is_late = tokio::time::timeout(SETTINGS_PATIENCE, &mut pull).await.is_err();
            self.session.edit().stop_awaiting_settings();
            if is_late {
                pull.await;
            }
        };
        tokio::join!(settings, register);
    }

    async fn shutdown(&self) -> Result<()> {
        self.session.edit().documents.clear();
        Ok(())
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        let section = params.settings.get("sid").unwrap_or(&params.settings);
        let has_values = settings::NAMES.iter().any(|name| section.get(name).is_some());
        let section = if !has_values && self.session.workspace.lock().abilities.configuration {
            self.pull_settings().await
        } else {
            // Lua writes an empty table as a list.
            (params.settings.is_object() || params.settings.is_array()).then(|| section.clone())
        };
        if let Some(section) = section {
            self.session.change_settings(|it, settings| it.replace(settings, &section));
        }
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let removed = folder_paths(&params.event.removed);
        let mut workspace = self.session.edit();
        workspace.folders.retain(|folder| !removed.contains(folder));
        workspace.folders.extend(folder_paths(&params.event.added));
        workspace.reread_disk();
    }

    async fn did_change_watched_files(&self, _: DidChangeWatchedFilesParams) {
        self.session.notice_disk_changes();
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let uri = params.text_document.uri.clone();
        let mut workspace = self.session.edit();
        workspace.open(params.text_document);
        workspace.run_saved_checks(&uri);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let document = params.text_document;
        self.session.edit().change(&document.uri, document.version, &params.content_changes);
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        let mut workspace = self.session.edit();
        workspace.reread_disk();
        workspace.run_saved_checks(&params.text_document.uri);
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.session.edit().close(&params.text_document.uri);
        publishing::clear(&self.session, &params.text_document.uri);
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        requests::hover(&self.session, params.text_document_position_params).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        requests::code_actions(&self.session, params).await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        commands::execute(&self.session, params).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        let Some((view, verdicts)) = self.verdicts(&params.text_document.uri) else { return Ok(None) };
        compute(view, move |view, _| Some(requests::inlay_hints(view, &verdicts, params.range))).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        let Some((view, verdicts)) = self.verdicts(&params.text_document.uri) else { return Ok(None) };
        compute(view, move |view, _| Some(requests::code_lenses(view, &verdicts))).await
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        self.session.notice_disk_changes();
        self.answer_at(params.text_document_position_params, requests::definition).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.session.notice_disk_changes();
        let with_declarations = params.context.include_declaration;
        let answer = move |view: &View, offset| requests::references(view, offset, with_declarations);
        self.answer_at(params.text_document_position, answer).await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.answer_at(params.text_document_position_params, requests::highlights).await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.session.notice_disk_changes();
        self.answer_at(params, requests::prepare_rename).await?.transpose()
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        self.session.notice_disk_changes();
        let answer = move |view: &View, offset| Some(requests::rename(view, offset, &params.new_name));
        self.answer_at(params.text_document_position, answer).await?.transpose()
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        self.answer(params.text_document, requests::document_symbols).await
    }

    async fn symbol(&self, params: WorkspaceSymbolParams) -> Result<Option<Vec<SymbolInformation>>> {
        self.session.notice_disk_changes();
        let surroundings = self.session.workspace.lock().surroundings();
        let search = move || Some(requests::workspace_symbols(&surroundings, &params.query));
        tokio::task::spawn_blocking(search).await.map_err(|_| Error::internal_error())
    }

    async fn will_rename_files(&self, params: RenameFilesParams) -> Result<Option<WorkspaceEdit>> {
        self.session.notice_disk_changes();
        let surroundings = self.session.workspace.lock().surroundings();
        let search = move || requests::update_imports(&surroundings, &params.files);
        tokio::task::spawn_blocking(search).await.map_err(|_| Error::internal_error())
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.answer(params.text_document, requests::folding_ranges).await
    }

    async fn document_link(&self, params: DocumentLinkParams) -> Result<Option<Vec<DocumentLink>>> {
        self.session.notice_disk_changes();
        self.answer(params.text_document, requests::links).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let is_triggered = params.context.is_some_and(|context| context.trigger_character.is_some());
        let answer = move |view: &View, offset| requests::completions(view, offset, is_triggered);
        self.answer_at(params.text_document_position, answer).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.answer_at(params.text_document_position_params, requests::signature_help).await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.answer(params.text_document, |view| Some(requests::semantic_tokens(view, None).into())).await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        let answer = move |view: &View| Some(requests::semantic_tokens(view, Some(params.range)).into());
        self.answer(params.text_document, answer).await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.answer(params.text_document, requests::formatting).await
    }
}
