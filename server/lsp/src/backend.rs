//! The handlers. Each does all that depends on the order of messages before its first `await`, and none awaits a
//! request to the client, since cancelling such a handler crashes tower-lsp.

use std::sync::{Arc, Mutex, MutexGuard};

use pipta_ide::{self as ide, views::ZoneCache};
use pipta_polyhedra::Cancel;
use pipta_process::panics;
use pipta_process::panics::lock;
use serde::Deserialize;
use serde_json::Value;
use tokio::sync::mpsc::{self, UnboundedReceiver};
use tower_lsp::jsonrpc::{ErrorCode, Result};
use tower_lsp::lsp_types::notification::{DidChangeConfiguration, Notification, PublishDiagnostics};
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, LanguageServer};

use crate::analysis::{Analysis, Phase};
use crate::convert::error;
use crate::editor::Editor;
use crate::explorations::Explorations;
use crate::outbox::Outbox;
use crate::settings::{Sources, When};
use crate::status::Status;
use crate::view::View;
use crate::worker::{Analyse, Event, Workers};
use crate::workspace::Workspace;
use crate::{capabilities, completion, editor_process, navigation, semantic_tokens, symbols};

#[derive(Clone)]
pub(crate) struct Backend {
    pub(crate) client: Client,
    pub(crate) outbox: Outbox,
    workspace: Arc<Mutex<Workspace>>,
    sources: Arc<Mutex<Sources>>,
    /// The flags of the requests that are computing.
    computations: Arc<Mutex<Vec<Cancel>>>,
}

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        // The transport has put the parameters here, whole.
        let params = params.initialization_options.unwrap_or_default();
        params["processId"].as_u64().and_then(|id| id.try_into().ok()).into_iter().for_each(editor_process::exit_with);
        self.workspace().editor = Editor::new(&params);
        self.configure(|sources| sources.start(&params["initializationOptions"]));
        Ok(InitializeResult {
            capabilities: capabilities::server(&self.editor()),
            server_info: Some(ServerInfo { name: "pipta".into(), version: Some(env!("CARGO_PKG_VERSION").into()) }),
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        if self.editor().supports("workspace.didChangeConfiguration.dynamicRegistration") {
            let (client, method) = (self.client.clone(), DidChangeConfiguration::METHOD.to_owned());
            let register_options = Some(serde_json::json!({ "section": "pipta" }));
            let registration = Registration { id: method.clone(), method, register_options };
            tokio::spawn(async move { client.register_capability(vec![registration]).await });
        }
        self.pull_settings();
    }

    async fn shutdown(&self) -> Result<()> {
        self.workspace().shut_down();
        lock(&self.computations).iter().for_each(Cancel::cancel);
        Ok(())
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        let pulls = self.editor().supports("workspace.configuration");
        // An editor that sends nothing of ours expects to be asked.
        if !self.configure(|sources| sources.pushed(&params.settings, pulls)) {
            self.pull_settings();
        }
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        self.workspace().editor.change_folders(&params.event);
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.workspace().open(params.text_document);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        self.log_error(self.workspace().focus(&uri).map(|document| document.edit(version, params.content_changes)));
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        let mut workspace = self.workspace();
        let wanted = workspace.settings.when != When::Request;
        self.log_error(workspace.document(&params.text_document.uri).map(|document| {
            let waiting = |analysis: &&mut Analysis| wanted && matches!(analysis.phase, Phase::Idle | Phase::Due(_));
            document.current_mut().filter(waiting).into_iter().for_each(Analysis::restart);
        }));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.log_error(self.workspace().close(&params.text_document.uri).map(|mut document| {
            document.drop_analyser();
            let cleared = PublishDiagnosticsParams::new(document.uri.clone(), Vec::new(), None);
            self.outbox.notify::<PublishDiagnostics>(cleared);
            self.outbox.forget_spelling(&document.uri);
        }));
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let (view, offset) = self.view_at(&params.text_document_position)?;
        Ok(Some(completion::at(&view, offset)))
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        let (view, offset) = self.view_at(&params.text_document_position_params)?;
        Ok(ide::navigation::definition(&view.snapshot, offset).map(|span| view.location(span).into()))
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let (view, offset) = self.view_at(&params.text_document_position)?;
        Ok(Some(navigation::references(&view, offset, params.context.include_declaration)))
    }

    async fn document_highlight(&self, params: DocumentHighlightParams) -> Result<Option<Vec<DocumentHighlight>>> {
        let (view, offset) = self.view_at(&params.text_document_position_params)?;
        Ok(Some(navigation::highlights(&view, offset)))
    }

    async fn prepare_rename(&self, params: TextDocumentPositionParams) -> Result<Option<PrepareRenameResponse>> {
        let (view, offset) = self.view_at(&params)?;
        let span = ide::rename::prepare(&view.snapshot, offset).map_err(navigation::refusal)?;
        Ok(Some(PrepareRenameResponse::Range(view.range(span))))
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let (view, offset) = self.view_at(&params.text_document_position)?;
        let edits = ide::rename::rename(&view.snapshot, offset, &params.new_name).map_err(navigation::refusal)?;
        Ok(Some(view.workspace_edit(&edits)))
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        Ok(Some(symbols::of_document(&self.view(&params.text_document)?)))
    }

    async fn symbol(&self, params: WorkspaceSymbolParams) -> Result<Option<Vec<SymbolInformation>>> {
        let (open, editor) = (self.views(), self.editor());
        self.compute(move |cancel| Some(symbols::of_workspace(open, &params.query, &editor, &cancel))).await
    }

    async fn semantic_tokens_full(&self, params: SemanticTokensParams) -> Result<Option<SemanticTokensResult>> {
        let view = self.view(&params.text_document)?;
        self.compute(move |_| Some(semantic_tokens::within(&view, view.everything()).into())).await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        let view = self.view(&params.text_document)?;
        Ok(Some(semantic_tokens::within(&view, view.span(params.range)?).into()))
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        Ok(Some(navigation::folds(&self.view(&params.text_document)?)))
    }

    async fn selection_range(&self, params: SelectionRangeParams) -> Result<Option<Vec<SelectionRange>>> {
        let view = self.view(&params.text_document)?;
        params
            .positions
            .iter()
            .map(|position| Ok(Some(navigation::selection(&view, view.offset(*position)?))))
            .collect()
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        let view = self.view(&params.text_document)?;
        Ok(ide::formatting::format(&view.snapshot, view.everything()).map(|edits| view.text_edits(&edits)))
    }

    async fn range_formatting(&self, params: DocumentRangeFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        let view = self.view(&params.text_document)?;
        Ok(ide::formatting::format(&view.snapshot, view.span(params.range)?).map(|edits| view.text_edits(&edits)))
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        self.execute(params).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.code_actions(params).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.hover_at(&params.text_document_position_params).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.hints(params).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.lenses(&params.text_document)
    }
}

/// The parameters of a custom request: its document, beside the fields of `Query`.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Params<Query> {
    pub(crate) text_document: TextDocumentIdentifier,
    #[serde(flatten)]
    pub(crate) query: Query,
}

#[derive(Deserialize)]
pub(crate) struct AnalyseQuery {
    pub(crate) longer: Option<bool>,
}

impl Backend {
    pub(crate) fn new(client: Client, outbox: Outbox, analyse: Analyse) -> Self {
        let (events, received) = mpsc::unbounded_channel();
        let workspace = Workspace::new(client.clone(), outbox.clone(), Workers { events, analyse });
        let (workspace, sources, computations) = (Arc::new(Mutex::new(workspace)), Arc::default(), Arc::default());
        let backend = Self { client, outbox, workspace, sources, computations };
        tokio::spawn(backend.clone().keep_settled(received));
        backend
    }

    /// The document as it is now. Take it before any `await`, so that it is the text that the request was about.
    pub(crate) fn view(&self, document: &TextDocumentIdentifier) -> Result<View> {
        self.workspace().view(&document.uri)
    }

    /// The document, and the position's offset in it.
    pub(crate) fn view_at(&self, position: &TextDocumentPositionParams) -> Result<(View, u32)> {
        let view = self.view(&position.text_document)?;
        view.offset(position.position).map(|offset| (view, offset))
    }

    /// Every open document.
    pub(crate) fn views(&self) -> Vec<View> {
        self.workspace().views()
    }

    pub(crate) fn editor(&self) -> Editor {
        self.workspace().editor.clone()
    }

    pub(crate) fn explorations(&self) -> Explorations {
        self.workspace().explorations.clone()
    }

    pub(crate) fn zone_cache(&self) -> Arc<ZoneCache> {
        self.workspace().zone_cache.clone()
    }

    /// Runs `work` on another thread, and raises its flag if the client cancels the request. `work` sets its own limits.
    pub(crate) async fn compute<T: Send + 'static>(
        &self,
        work: impl FnOnce(Cancel) -> T + Send + 'static,
    ) -> Result<T> {
        struct CancelOnDrop(Cancel);
        impl Drop for CancelOnDrop {
            fn drop(&mut self) {
                self.0.cancel();
            }
        }
        let cancel = Cancel::default();
        let _guard = CancelOnDrop(cancel.clone());
        lock(&self.computations).retain(|flag| !flag.is_cancelled());
        lock(&self.computations).push(cancel.clone());
        let span = tracing::Span::current();
        match tokio::task::spawn_blocking(move || span.in_scope(|| work(cancel)))
            .await
            .map_err(|error| error.try_into_panic())
        {
            Ok(value) => Ok(value),
            // The transport reports it like any other handler's.
            Err(Ok(panic)) => std::panic::resume_unwind(panic),
            Err(Err(stopped)) => Err(error(ErrorCode::InternalError, stopped.to_string())),
        }
    }

    /// Answers at once; the result comes as diagnostics and `pipta/status`.
    pub(crate) async fn analyse(&self, params: Params<AnalyseQuery>) -> Result<Status> {
        let mut workspace = self.workspace();
        let limits = workspace.settings.limits;
        let document = workspace.document(&params.text_document.uri)?;
        match document.current_mut() {
            Some(analysis) if params.query.longer == Some(true) => {
                analysis.limits = Some(analysis.limits.unwrap_or(limits).raised());
                analysis.restart();
            }
            Some(analysis) if !analysis.is_searching() => analysis.restart(),
            _ => {}
        }
        Ok(document.status())
    }

    pub(crate) async fn stop(&self, params: Params<()>) -> Result<Status> {
        let mut workspace = self.workspace();
        let document = workspace.document(&params.text_document.uri)?;
        document.analysis.iter_mut().for_each(Analysis::stop);
        document.changed = true;
        Ok(document.status())
    }

    pub(crate) async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.workspace().cancel_progress(&params.token);
    }

    fn workspace(&self) -> MutexGuard<'_, Workspace> {
        lock(&self.workspace)
    }

    /// Sleeps unless there is an event or something is due.
    async fn keep_settled(self, mut events: UnboundedReceiver<Event>) {
        let mut next = None;
        loop {
            let first = match next {
                Some(time) => {
                    tokio::time::timeout_at(tokio::time::Instant::from_std(time), events.recv()).await.ok().flatten()
                }
                None => events.recv().await,
            };
            let settled = panics::guard("Updating the documents", || {
                let mut workspace = self.workspace();
                let events = first.into_iter().chain(std::iter::from_fn(|| events.try_recv().ok()));
                let mut has_news = false;
                for event in events {
                    has_news |= !matches!(event, Event::Changed);
                    workspace.handle(event);
                }
                let next = workspace.settle();
                // Hovers tend to follow a verdict.
                if has_news && let Some(view) = workspace.focused() {
                    workspace.explorations.prepare(&view);
                }
                next
            });
            next = settled.inspect_err(|failure| self.outbox.log(MessageType::ERROR, failure.clone())).ok().flatten();
        }
    }

    /// Applies the settings if `change` says that it has changed their sources, and returns that.
    fn configure(&self, change: impl FnOnce(&mut Sources) -> bool) -> bool {
        let mut sources = lock(&self.sources);
        let changed = change(&mut sources);
        if changed {
            let (settings, complaints) = sources.settings();
            complaints.into_iter().for_each(|complaint| self.outbox.show(MessageType::WARNING, complaint));
            self.workspace().configure(settings);
        }
        changed
    }

    fn pull_settings(&self) {
        if self.editor().supports("workspace.configuration") {
            let backend = self.clone();
            tokio::spawn(async move {
                let item = ConfigurationItem { scope_uri: None, section: Some("pipta".into()) };
                let sections = backend.client.configuration(vec![item]).await.unwrap_or_default();
                backend.configure(|sources| sections.first().is_some_and(|section| sources.pulled(section)));
            });
        }
    }

    /// A notification has no response to carry its error.
    fn log_error(&self, result: Result<()>) {
        if let Err(error) = result {
            self.outbox.log(MessageType::ERROR, error.message.into_owned());
        }
    }
}
