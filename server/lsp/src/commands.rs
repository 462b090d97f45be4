//! The commands of `workspace/executeCommand`.

use pipta_ide::lenses;
use serde::Deserialize;
use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{ExecuteCommandParams, MessageType, TextDocumentIdentifier, Url, WorkspaceEdit};

use crate::backend::{AnalyseQuery, Backend, Params};
use crate::capabilities::{ANALYSE_COMMAND, APPLY_COMMAND, PANEL_COMMAND, STOP_COMMAND};

impl Backend {
    pub(crate) async fn execute(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        let ExecuteCommandParams { command, arguments, .. } = params;
        let argument = |index: usize| arguments.get(index).unwrap_or(&Value::Null);
        let document = || {
            let uri = argument(0).as_str().or(argument(0)["uri"].as_str()).and_then(|uri| Url::parse(uri).ok());
            let wrong = || Error::invalid_params(format!("{command} takes the URI of a document"));
            uri.map(TextDocumentIdentifier::new).ok_or_else(wrong)
        };
        let status = match command.as_str() {
            ANALYSE_COMMAND => {
                let query = AnalyseQuery { longer: argument(1).as_bool().or(argument(1)["longer"].as_bool()) };
                Some(self.analyse(Params { text_document: document()?, query }).await?)
            }
            STOP_COMMAND => Some(self.stop(Params { text_document: document()?, query: () }).await?),
            // An editor without the panel hands the command of a lens back.
            PANEL_COMMAND => {
                self.outbox.show(MessageType::INFO, lenses::summary(&self.view(&document()?)?.snapshot));
                None
            }
            APPLY_COMMAND if self.editor().supports("workspace.applyEdit") => {
                let wrong = |_| Error::invalid_params(format!("{command} takes a workspace edit"));
                let (edit, client) = (WorkspaceEdit::deserialize(argument(0)).map_err(wrong)?, self.client.clone());
                tokio::spawn(async move { client.apply_edit(edit).await });
                None
            }
            _ => return Err(Error::invalid_params(format!("there is no command {command}"))),
        };
        Ok(serde_json::to_value(status).ok())
    }
}
