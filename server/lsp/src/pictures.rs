//! The requests behind the pictures (docs/protocol.md).

use pipta_analysis::Limits;
use pipta_ide::views::{self, ParameterQuery, Position, Problem, Values, Views, ZoneQuery};
use serde::{Deserialize, Serialize};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types as lsp;
use ts_rs::TS;

use crate::backend::{Backend, Params};
use crate::view::View;

#[derive(Deserialize, TS)]
pub(crate) struct AutomataQuery {
    #[ts(as = "Option<Position>", optional)]
    position: Option<lsp::Position>,
}

#[derive(Deserialize, TS)]
#[ts(optional_fields)]
pub(crate) struct PointQuery {
    valuation: Option<Values>,
    goal: Option<String>,
}

/// A value for one version of a document, or else the reason why there is none.
#[derive(Serialize, TS)]
#[ts(optional_fields)]
pub(crate) struct Reply<T> {
    version: i32,
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<T>,
    #[serde(skip_serializing_if = "Option::is_none")]
    problem: Option<Problem>,
}

impl Backend {
    pub(crate) async fn automata(&self, params: Params<AutomataQuery>) -> Result<Reply<views::Automata>> {
        let view = self.view(&params.text_document)?;
        // The cursor may be that of an older text.
        let cursor = params.query.position.and_then(|position| view.offset(position).ok());
        self.show(view, move |views, _| Ok(views.automata_near(cursor))).await
    }

    pub(crate) async fn zones(&self, params: Params<ZoneQuery>) -> Result<Reply<views::Zones>> {
        let (view, cache) = (self.view(&params.text_document)?, self.zone_cache());
        self.show(view, move |views, limits| views.zones(&params.query, &cache, limits)).await
    }

    pub(crate) async fn parameters(&self, params: Params<ParameterQuery>) -> Result<Reply<views::Parameters>> {
        self.show(self.view(&params.text_document)?, move |views, limits| views.parameters(&params.query, limits)).await
    }

    pub(crate) async fn valuation(&self, params: Params<PointQuery>) -> Result<Reply<views::AtValuation>> {
        let view = self.view(&params.text_document)?;
        self.show(view, move |views, limits| views.at_valuation(params.query.valuation.as_ref(), limits)).await
    }

    pub(crate) async fn implement(&self, params: Params<PointQuery>) -> Result<Reply<views::Implementation>> {
        let PointQuery { valuation, goal } = params.query;
        let view = self.view(&params.text_document)?;
        self.show(view, move |views, limits| views.implement(valuation.as_ref(), goal.as_deref(), limits)).await
    }

    /// A model with nothing to show is no error of the protocol: it is the usual state of a text being typed.
    async fn show<T: Send + 'static>(
        &self,
        view: View,
        work: impl FnOnce(&Views, &Limits) -> std::result::Result<T, Problem> + Send + 'static,
    ) -> Result<Reply<T>> {
        let limits = view.limits.clone();
        self.compute(move |cancel| {
            let position = |offset| {
                let lsp::Position { line, character } = view.position(offset);
                Position::Editor { line, character }
            };
            let shown =
                Views::of(&view.snapshot, &position).and_then(|views| work(&views, &Limits { cancel, ..limits }));
            Reply { version: view.version, problem: shown.as_ref().err().cloned(), value: shown.ok() }
        })
        .await
    }
}
