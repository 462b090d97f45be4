//! What the editor can do, and its folders.

use std::path::PathBuf;
use std::sync::Arc;

use pipta_syntax::ColumnUnit;
use tower_lsp::Client;
use tower_lsp::lsp_types::*;

use crate::convert::ENCODINGS;

#[derive(Clone, Default)]
pub(crate) struct Editor {
    pub(crate) capabilities: Arc<ClientCapabilities>,
    pub(crate) folders: Arc<[PathBuf]>,
}

impl Editor {
    pub(crate) fn new(params: &InitializeParams) -> Self {
        let folders = params.workspace_folders.iter().flatten().map(|folder| &folder.uri);
        let root = params.root_uri.iter().filter(|_| params.workspace_folders.is_none());
        let folders = folders.chain(root).filter_map(local_path).collect();
        Self { capabilities: Arc::new(params.capabilities.clone()), folders }
    }

    pub(crate) fn change_folders(&mut self, change: &WorkspaceFoldersChangeEvent) {
        let [added, removed] = [&change.added, &change.removed]
            .map(|folders| folders.iter().filter_map(|folder| local_path(&folder.uri)).collect::<Vec<_>>());
        let kept = self.folders.iter().filter(|folder| !removed.contains(folder) && !added.contains(folder));
        self.folders = kept.chain(&added).cloned().collect();
    }

    /// The first position encoding that the editor offers, or else UTF-16.
    pub(crate) fn encoding(&self) -> (PositionEncodingKind, ColumnUnit) {
        let offered = self.capabilities.general.iter().flat_map(|general| &general.position_encodings).flatten();
        let mut known = offered.filter_map(|name| ENCODINGS.into_iter().find(|(known, _)| known == name));
        known.next().unwrap_or((PositionEncodingKind::UTF16, ColumnUnit::Utf16))
    }

    pub(crate) fn shows_progress(&self) -> bool {
        self.capabilities.window.as_ref().and_then(|window| window.work_done_progress) == Some(true)
    }

    pub(crate) fn supports(&self, feature: impl FnOnce(&WorkspaceClientCapabilities) -> Option<bool>) -> bool {
        self.capabilities.workspace.as_ref().and_then(feature) == Some(true)
    }

    pub(crate) fn supports_in_text(
        &self,
        feature: impl FnOnce(&TextDocumentClientCapabilities) -> Option<bool>,
    ) -> bool {
        self.capabilities.text_document.as_ref().and_then(feature) == Some(true)
    }

    /// Has the editor ask again for what shows the answers of an analysis.
    pub(crate) fn refresh(&self, client: &Client) {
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
