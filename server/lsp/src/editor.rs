//! What the editor can do, and its folders.
//!
//! The parameters of `initialize` are read as plain JSON. The protocol says to ignore the values of an enumeration that
//! a later version adds, and lsp-types refuses the whole request at one.

use std::path::PathBuf;
use std::sync::Arc;

use pipta_syntax::ColumnUnit;
use serde::Serialize;
use serde_json::Value;
use tower_lsp::Client;
use tower_lsp::lsp_types::{PositionEncodingKind, Url, WorkspaceFoldersChangeEvent};

use crate::convert::ENCODINGS;

/// The kinds of symbol and of completion that the protocol's first version had are those up to this number.
const LAST_BASIC_KIND: u64 = 18;

#[derive(Clone)]
pub(crate) struct Editor {
    capabilities: Arc<Value>,
    pub(crate) folders: Arc<[PathBuf]>,
    /// The first position encoding that the editor offers, or else UTF-16.
    pub(crate) encoding: PositionEncodingKind,
    pub(crate) unit: ColumnUnit,
    /// The editor is our extension, which is the only one to send its setting `server.path`.
    pub(crate) has_panel: bool,
}

impl Default for Editor {
    fn default() -> Self {
        Self::new(&Value::Null)
    }
}

impl Editor {
    pub(crate) fn new(params: &Value) -> Self {
        let uris = match params["workspaceFolders"].as_array() {
            Some(folders) => folders.iter().map(|folder| &folder["uri"]).collect(),
            None => vec![&params["rootUri"]],
        };
        let folders = uris.into_iter().filter_map(|uri| local_path(&Url::parse(uri.as_str()?).ok()?)).collect();
        let offered = params["capabilities"]["general"]["positionEncodings"].as_array().into_iter().flatten();
        let mut known = offered.filter_map(|name| ENCODINGS.into_iter().find(|(known, _)| name == known.as_str()));
        let (encoding, unit) = known.next().unwrap_or((PositionEncodingKind::UTF16, ColumnUnit::Utf16));
        let has_panel = params["initializationOptions"]["server"].get("path").is_some();
        Self { capabilities: Arc::new(params["capabilities"].clone()), folders, encoding, unit, has_panel }
    }

    pub(crate) fn change_folders(&mut self, change: &WorkspaceFoldersChangeEvent) {
        let [added, removed] = [&change.added, &change.removed]
            .map(|folders| folders.iter().filter_map(|folder| local_path(&folder.uri)).collect::<Vec<_>>());
        let kept = self.folders.iter().filter(|folder| !removed.contains(folder) && !added.contains(folder));
        self.folders = kept.chain(&added).cloned().collect();
    }

    /// The capability with this name in the specification, such as `window.workDoneProgress`; null if there is none.
    pub(crate) fn capability(&self, name: &str) -> &Value {
        name.split('.').fold(&self.capabilities, |value, key| &value[key])
    }

    /// Whether the capability is `true`, or an object.
    pub(crate) fn supports(&self, name: &str) -> bool {
        matches!(self.capability(name), Value::Bool(true) | Value::Object(_))
    }

    /// Whether the list with this name has the value; `None` if the list is missing or empty.
    pub(crate) fn lists(&self, name: &str, value: impl Serialize) -> Option<bool> {
        let list = self.capability(name).as_array().filter(|list| !list.is_empty())?;
        Some(serde_json::to_value(value).is_ok_and(|value| list.contains(&value)))
    }

    /// `kind` if the editor knows it, and else `basic(kind)`. `name` is that of the editor's list of kinds.
    pub(crate) fn kind<Kind: Serialize + Copy>(&self, name: &str, kind: Kind, basic: fn(Kind) -> Kind) -> Kind {
        let is_basic = || serde_json::to_value(kind).is_ok_and(|number| number.as_u64() <= Some(LAST_BASIC_KIND));
        if self.lists(name, kind).unwrap_or_else(is_basic) { kind } else { basic(kind) }
    }

    /// Has the editor ask again for what shows the answers of an analysis.
    pub(crate) fn refresh(&self, client: &Client) {
        if self.supports("workspace.codeLens.refreshSupport") {
            let client = client.clone();
            tokio::spawn(async move { client.code_lens_refresh().await });
        }
        if self.supports("workspace.inlayHint.refreshSupport") {
            let client = client.clone();
            tokio::spawn(async move { client.inlay_hint_refresh().await });
        }
    }
}

fn local_path(uri: &Url) -> Option<PathBuf> {
    uri.to_file_path().ok().filter(|_| uri.scheme() == "file")
}
