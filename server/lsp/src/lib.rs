//! The language server, and the only crate that names LSP types.
//!
//! Invariants:
//! - One thread takes the messages in order (`transport`), and only its handlers (`backend`) touch the open documents
//!   (`workspace`). Analyses (`worker`) and the longer computations of requests run on other threads.
//! - A panic fails one request or one analysis, never the server.
//!
//! To add a request, write its handler in `backend` and its capability in `capabilities`; a custom one is also listed
//! in `service` and in `typescript`.

mod actions;
mod analysis;
mod assists;
mod backend;
mod cache;
mod capabilities;
mod commands;
mod completion;
mod convert;
mod document;
mod editor;
mod editor_process;
mod explorations;
mod framing;
mod navigation;
mod outbox;
mod pictures;
mod progress;
mod semantic_tokens;
mod settings;
mod status;
mod symbols;
mod transport;
mod view;
mod worker;
mod workspace;

use std::io::{self, BufReader};

use pipta_process::panics;
use tower_lsp::{LspService, LspServiceBuilder};

use self::backend::Backend;
use self::outbox::Outbox;

/// How many requests compute at one time; more wait their turn.
const REQUEST_THREADS: usize = 8;

fn service(outbox: Outbox, analyse: worker::Analyse) -> LspServiceBuilder<Backend> {
    LspService::build(|client| Backend::new(client, outbox, analyse))
        .custom_method("pipta/analyse", Backend::analyse)
        .custom_method("pipta/stop", Backend::stop)
        .custom_method("pipta/automata", Backend::automata)
        .custom_method("pipta/zones", Backend::zones)
        .custom_method("pipta/parameters", Backend::parameters)
        .custom_method("pipta/valuation", Backend::valuation)
        .custom_method("pipta/implement", Backend::implement)
        .custom_method("window/workDoneProgress/cancel", Backend::cancel_progress)
}

/// Serves on standard input and output until told to exit, or the input or the editor's process ends.
/// False after `exit` without `shutdown`.
pub fn run(editor: Option<u32>) -> io::Result<bool> {
    editor.into_iter().for_each(editor_process::exit_with);
    let incoming = transport::listen(BufReader::new(io::stdin()), || std::process::exit(1));
    let outbox = Outbox::new(io::stdout());
    let runtime = runtime()?;
    let orderly = runtime.block_on(async {
        let (service, socket) = service(outbox.clone(), pipta_analysis::Analyser::analyse).finish();
        transport::serve(service, socket, incoming, outbox).await
    });
    // Dropping the runtime would wait for computations and free every zone graph.
    std::mem::forget(runtime);
    Ok(orderly)
}

fn runtime() -> io::Result<tokio::runtime::Runtime> {
    let mut builder = tokio::runtime::Builder::new_current_thread();
    builder.enable_time().max_blocking_threads(REQUEST_THREADS).thread_stack_size(panics::STACK).build()
}

#[cfg(test)]
mod tests;
#[cfg(test)]
mod typescript;
