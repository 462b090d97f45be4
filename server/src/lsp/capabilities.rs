//! What the editor can do, and what the server offers.

use std::path::PathBuf;
use std::sync::Arc;

use pipta_syntax::ColumnUnit;
use tower_lsp::Client;
use tower_lsp::lsp_types::*;

use super::convert::ENCODINGS;
use super::{completion, semantic_tokens};

pub(super) const ANALYSE_COMMAND: &str = "pipta.server.analyse";
pub(super) const STOP_COMMAND: &str = "pipta.server.stop";

#[derive(Clone, Default)]
pub(super) struct Editor {
    pub(super) capabilities: Arc<ClientCapabilities>,
    pub(super) folders: Arc<[PathBuf]>,
}

impl Editor {
    pub(super) fn new(params: &InitializeParams) -> Self {
        let folders = params.workspace_folders.iter().flatten().map(|folder| &folder.uri);
        let root = params.root_uri.iter().filter(|_| params.workspace_folders.is_none());
        let folders = folders.chain(root).filter_map(local_path).collect();
        Self { capabilities: Arc::new(params.capabilities.clone()), folders }
    }

    pub(super) fn change_folders(&mut self, change: &WorkspaceFoldersChangeEvent) {
        let [added, removed] = [&change.added, &change.removed]
            .map(|folders| folders.iter().filter_map(|folder| local_path(&folder.uri)).collect::<Vec<_>>());
        let kept = self.folders.iter().filter(|folder| !removed.contains(folder) && !added.contains(folder));
        self.folders = kept.chain(&added).cloned().collect();
    }

    /// The first that the editor offers, or else UTF-16.
    pub(super) fn encoding(&self) -> (PositionEncodingKind, ColumnUnit) {
        let offered = self.capabilities.general.iter().flat_map(|general| &general.position_encodings).flatten();
        let mut known = offered.filter_map(|name| ENCODINGS.into_iter().find(|(known, _)| known == name));
        known.next().unwrap_or((PositionEncodingKind::UTF16, ColumnUnit::Utf16))
    }

    pub(super) fn shows_progress(&self) -> bool {
        self.capabilities.window.as_ref().and_then(|window| window.work_done_progress) == Some(true)
    }

    pub(super) fn supports(&self, feature: impl FnOnce(&WorkspaceClientCapabilities) -> Option<bool>) -> bool {
        self.capabilities.workspace.as_ref().and_then(feature) == Some(true)
    }

    pub(super) fn supports_in_text(
        &self,
        feature: impl FnOnce(&TextDocumentClientCapabilities) -> Option<bool>,
    ) -> bool {
        self.capabilities.text_document.as_ref().and_then(feature) == Some(true)
    }

    /// Has the editor ask again for what shows the answers of an analysis.
    pub(super) fn refresh(&self, client: &Client) {
        if self.supports(|workspace| workspace.code_lens.as_ref()?.refresh_support) {
            let client = client.clone();
            tokio::spawn(async move { client.code_lens_refresh().await });
        }
        if self.supports(|workspace| workspace.inlay_hint.as_ref()?.refresh_support) {
            let client = client.clone();
            tokio::spawn(async move { client.inlay_hint_refresh().await });
        }
    }
}

fn local_path(uri: &Url) -> Option<PathBuf> {
    uri.to_file_path().ok().filter(|_| uri.scheme() == "file")
}

pub(super) fn server(editor: &Editor) -> ServerCapabilities {
    ServerCapabilities {
        position_encoding: Some(editor.encoding().0),
        text_document_sync: Some(TextDocumentSyncCapability::Options(TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            save: Some(TextDocumentSyncSaveOptions::Supported(true)),
            ..Default::default()
        })),
        hover_provider: Some(true.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(false) }),
        completion_provider: Some(completion::options()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        // The protocol allows the options only for an editor that asks before renaming.
        rename_provider: Some(match editor.supports_in_text(|text| text.rename.as_ref()?.prepare_support) {
            true => OneOf::Right(RenameOptions {
                prepare_provider: Some(true),
                work_done_progress_options: Default::default(),
            }),
            false => OneOf::Left(true),
        }),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(WorkspaceFoldersServerCapabilities {
                supported: Some(true),
                change_notifications: Some(OneOf::Left(true)),
            }),
            file_operations: None,
        }),
        semantic_tokens_provider: Some(semantic_tokens::options().into()),
        folding_range_provider: Some(true.into()),
        selection_range_provider: Some(true.into()),
        document_formatting_provider: Some(OneOf::Left(true)),
        document_range_formatting_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(CodeActionProviderCapability::Options(CodeActionOptions {
            code_action_kinds: Some(vec![
                CodeActionKind::QUICKFIX,
                CodeActionKind::REFACTOR_REWRITE,
                CodeActionKind::REFACTOR_EXTRACT,
            ]),
            ..Default::default()
        })),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: vec![ANALYSE_COMMAND.into(), STOP_COMMAND.into()],
            ..Default::default()
        }),
        ..Default::default()
    }
}
