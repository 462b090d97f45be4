//! The editor's own progress display, for analyses long enough to notice.

use std::time::Duration;

use tokio::sync::watch;
use tower_lsp::Client;
use tower_lsp::lsp_types::notification::Progress;
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::{
    ProgressParams, ProgressParamsValue, ProgressToken, WorkDoneProgress, WorkDoneProgressBegin,
    WorkDoneProgressCreateParams, WorkDoneProgressEnd, WorkDoneProgressReport,
};

use crate::outbox::Outbox;
use crate::worker::JobId;

const DELAY: Duration = Duration::from_millis(300);

pub(crate) fn token(job: JobId) -> ProgressToken {
    ProgressToken::String(format!("pipta/analysis/{job}"))
}

/// Shows each message sent to the result, until it is dropped.
pub(crate) fn show(client: Client, outbox: Outbox, job: JobId, title: String) -> watch::Sender<Option<String>> {
    let (sender, mut messages) = watch::channel(None);
    // A task of its own that is never cancelled: tower-lsp panics at a response that nobody waits for.
    tokio::spawn(async move {
        let ended = tokio::time::timeout(DELAY, async { while messages.changed().await.is_ok() {} }).await.is_ok();
        let create = WorkDoneProgressCreateParams { token: token(job) };
        if ended || client.send_request::<WorkDoneProgressCreate>(create).await.is_err() {
            return;
        }
        let send = |progress| {
            let value = ProgressParamsValue::WorkDone(progress);
            outbox.notify::<Progress>(ProgressParams { token: token(job), value });
        };
        let (cancellable, message) = (Some(true), messages.borrow_and_update().clone());
        send(WorkDoneProgress::Begin(WorkDoneProgressBegin { title, cancellable, message, percentage: None }));
        while messages.changed().await.is_ok() {
            let message = messages.borrow_and_update().clone();
            send(WorkDoneProgress::Report(WorkDoneProgressReport { cancellable, message, percentage: None }));
        }
        send(WorkDoneProgress::End(WorkDoneProgressEnd { message: None }));
    });
    sender
}
