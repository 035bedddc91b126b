//! `sid lsp`: the language server.
//!
//! One thread owns the documents and publishes what is known about them. Requests are answered from
//! snapshots on other threads, and the solver has its own, so nothing slow stands between an edit and
//! its diagnostics.

mod backend;
mod capabilities;
mod commands;
mod disk;
mod editor_process;
mod explanation;
mod extension;
mod framing;
mod identity;
mod kinds;
mod leniency;
mod progress;
mod publishing;
mod requests;
mod scheduler;
mod session;
mod settings;
mod spelling;
mod text;
mod to_proto;
mod transport;
mod view;
mod watching;
mod workspace;

use std::io::{BufReader, stdin, stdout};
use std::process::ExitCode;

use tower_lsp::LspService;

use backend::Backend;
use transport::Connection;

/// As much as a main thread has, so that the server reads whatever the command line reads.
const STACK_SIZE: usize = 8 << 20;

pub fn run() -> ExitCode {
    let runtime = match tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .thread_stack_size(STACK_SIZE)
        .build()
    {
        Ok(runtime) => runtime,
        Err(error) => {
            eprintln!("error: the server cannot start: {error}");
            return ExitCode::FAILURE;
        }
    };
    let connection = Connection::open(BufReader::new(stdin()), stdout());
    let (service, socket) = LspService::build(|client| Backend::new(client, connection.outbox.clone()))
        .custom_method("sid/explain", Backend::explain)
        .custom_method("window/workDoneProgress/cancel", Backend::cancel_progress)
        .finish();
    let status = runtime.block_on(transport::serve(service, socket, connection));
    runtime.shutdown_background();
    status
}
