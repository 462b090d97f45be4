//! The requests behind the pictures (docs/protocol.md).

use pipta_analysis::Limits;
use pipta_ide::views::{ParameterQuery, Position, Problem, Values, Views, ZoneQuery};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{self as lsp, TextDocumentIdentifier};

use crate::backend::Backend;
use crate::view::View;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Params<Query> {
    text_document: TextDocumentIdentifier,
    #[serde(flatten)]
    query: Query,
}

#[derive(Deserialize)]
pub(crate) struct AutomataQuery {
    position: Option<lsp::Position>,
}

#[derive(Deserialize)]
pub(crate) struct PointQuery {
    valuation: Option<Values>,
    goal: Option<String>,
}

impl Backend {
    pub(crate) async fn automata(&self, params: Params<AutomataQuery>) -> Result<Value> {
        let view = self.view(&params.text_document)?;
        // The cursor may be that of an older text.
        let cursor = params.query.position.and_then(|position| view.offset(position).ok());
        self.show(view, move |views, _| Ok(views.automata_near(cursor))).await
    }

    pub(crate) async fn zones(&self, params: Params<ZoneQuery>) -> Result<Value> {
        let cache = self.zone_cache.clone();
        self.show(self.view(&params.text_document)?, move |views, limits| views.zones(&params.query, &cache, limits))
            .await
    }

    pub(crate) async fn parameters(&self, params: Params<ParameterQuery>) -> Result<Value> {
        self.show(self.view(&params.text_document)?, move |views, limits| views.parameters(&params.query, limits)).await
    }

    pub(crate) async fn valuation(&self, params: Params<PointQuery>) -> Result<Value> {
        let values = params.query.valuation.unwrap_or_default();
        self.show(self.view(&params.text_document)?, move |views, limits| views.at_valuation(&values, limits)).await
    }

    pub(crate) async fn implement(&self, params: Params<PointQuery>) -> Result<Value> {
        let PointQuery { valuation, goal } = params.query;
        let view = self.view(&params.text_document)?;
        self.show(view, move |views, limits| views.implement(valuation.as_ref(), goal.as_deref(), limits)).await
    }

    /// A model with nothing to show is no error of the protocol: it is the usual state of a text being typed.
    async fn show<T: Serialize>(
        &self,
        view: View,
        work: impl FnOnce(&Views, &Limits) -> std::result::Result<T, Problem> + Send + 'static,
    ) -> Result<Value> {
        let limits = self.limits();
        self.compute(move |cancel| {
            let position = |offset| {
                let lsp::Position { line, character } = view.position(offset);
                Position::Editor { line, character }
            };
            match Views::of(&view.snapshot, &position).and_then(|views| work(&views, &Limits { cancel, ..limits })) {
                Ok(value) => json!({ "version": view.version, "value": value }),
                Err(problem) => json!({ "version": view.version, "problem": problem }),
            }
        })
        .await
    }
}
