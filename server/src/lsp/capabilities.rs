//! What the editor can do, and what the server offers.

use std::sync::Arc;

use pipta_syntax::ColumnUnit;
use tower_lsp::Client;
use tower_lsp::lsp_types::*;

use super::convert::ENCODINGS;

pub(super) const ANALYSE_COMMAND: &str = "pipta.server.analyse";
pub(super) const STOP_COMMAND: &str = "pipta.server.stop";

#[derive(Clone, Default)]
pub(super) struct Editor {
    pub(super) capabilities: Arc<ClientCapabilities>,
}

impl Editor {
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
