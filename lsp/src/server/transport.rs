//! Drives a tower-lsp service over a pair of streams.
//!
//! This stands in for `tower_lsp::Server`, which ends on malformed JSON, does not end on `exit`, sends
//! nothing after a panic, and lets slow requests starve the others.
//!
//! Invariant: each handler runs up to its first `await` before the next message is looked at. So edits
//! apply in order, and a request sees the text that its sender saw.

use std::io::{BufRead, Write};
use std::panic::AssertUnwindSafe;
use std::process::ExitCode;
use std::sync::mpsc as blocking;
use std::time::Duration;

use futures::{FutureExt, SinkExt, StreamExt};
use serde::Serialize;
use serde_json::Value;
use tokio::sync::{mpsc, oneshot};
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_lsp::{ClientSocket, LanguageServer, LspService};
use tower_service::Service;

use super::{editor_process, framing, leniency};

/// How long the last messages may wait for an editor that no longer reads.
const FLUSH_PATIENCE: Duration = Duration::from_secs(1);

/// The streams to and from the editor, each with a thread of its own.
pub struct Connection {
    pub outbox: Outbox,
    events: mpsc::UnboundedSender<Event>,
    incoming: mpsc::UnboundedReceiver<Event>,
    flushed: oneshot::Receiver<()>,
}

/// Sends messages in order, and never waits.
#[derive(Clone)]
pub struct Outbox(blocking::Sender<Option<String>>);

impl Connection {
    pub fn open(input: impl BufRead + Send + 'static, output: impl Write + Send + 'static) -> Connection {
        let (events, incoming) = mpsc::unbounded_channel();
        spawn_reader(input, events.clone());
        let (outbox, flushed) = spawn_writer(output, events.clone());
        Connection { outbox, events, incoming, flushed }
    }
}

/// Serves until `exit`, the end of the input, or the death of the editor.
pub async fn serve<S: LanguageServer>(
    mut service: LspService<S>,
    socket: ClientSocket,
    connection: Connection,
) -> ExitCode {
    let Connection { outbox, events, mut incoming, flushed } = connection;
    let (requests_to_client, mut responses_from_client) = socket.split();
    let forwarded = outbox.clone();
    tokio::spawn(requests_to_client.for_each(move |request| {
        forwarded.send(&request);
        std::future::ready(())
    }));

    let mut was_shut_down = false;
    while let Some(Event::Message(message)) = incoming.recv().await {
        let request = match classify(message) {
            Ok(Message::Request(request)) => request,
            Ok(Message::Response(response)) => {
                // tower-lsp panics if the request's future is gone, which is no fault of the editor's.
                _ = AssertUnwindSafe(responses_from_client.send(response)).catch_unwind().await;
                continue;
            }
            Err(refusal) => {
                outbox.send(&refusal);
                continue;
            }
        };
        match request.method() {
            "exit" => break,
            "shutdown" => was_shut_down = true,
            "initialize" => watch_editor(&request, events.clone()),
            _ => {}
        }
        let mut handling = Box::pin(handle(&mut service, request, outbox.clone()));
        if futures::poll!(&mut handling).is_pending() {
            tokio::spawn(handling);
        }
    }
    outbox.close();
    _ = tokio::time::timeout(FLUSH_PATIENCE, flushed).await;
    if was_shut_down { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

enum Event {
    Message(serde_json::Result<Value>),
    End,
}

enum Message {
    Request(Request),
    Response(Response),
}

impl Outbox {
    pub fn notify(&self, method: &str, params: impl Serialize) {
        #[derive(Serialize)]
        struct Notification<'a, P> {
            jsonrpc: &'a str,
            method: &'a str,
            params: P,
        }
        self.send(&Notification { jsonrpc: "2.0", method, params });
    }

    fn send(&self, message: &impl Serialize) {
        if let Ok(body) = serde_json::to_string(message) {
            _ = self.0.send(Some(body));
        }
    }

    fn close(&self) {
        _ = self.0.send(None);
    }
}

fn handle<S: LanguageServer>(
    service: &mut LspService<S>,
    request: Request,
    outbox: Outbox,
) -> impl Future<Output = ()> + use<S> {
    let id = request.id().cloned();
    let call = AssertUnwindSafe(service.call(request)).catch_unwind();
    async move {
        let refuse = |error: Error| id.map(|id| Response::from_error(id, error));
        let response = match call.await {
            // tower-lsp drops unknown `$/` requests, as if they were notifications.
            Ok(response) => response.ok().flatten().or_else(|| refuse(Error::method_not_found())),
            Err(_panic) => refuse(Error::internal_error()),
        };
        if let Some(response) = response {
            outbox.send(&response);
        }
    }
}

fn classify(message: serde_json::Result<Value>) -> Result<Message, Box<Response>> {
    let refuse = |id: Id, error: Error| Box::new(Response::from_error(id, error));
    let mut message = message.map_err(|_| refuse(Id::Null, Error::parse_error()))?;
    let Some(members) = message.as_object_mut().filter(|members| members.contains_key("method")) else {
        let response = serde_json::from_value(message).map(Message::Response);
        return response.map_err(|_| refuse(Id::Null, Error::invalid_request()));
    };
    leniency::mend(members);
    let id = message.get("id").and_then(|id| serde_json::from_value(id.clone()).ok());
    let request = serde_json::from_value(message).map(Message::Request);
    request.map_err(|_| refuse(id.unwrap_or(Id::Null), Error::invalid_request()))
}

fn watch_editor(initialize: &Request, events: mpsc::UnboundedSender<Event>) {
    if let Some(process) = initialize.params().and_then(|params| params.get("processId")?.as_i64()) {
        let death = editor_process::death(process);
        tokio::spawn(death.map(move |()| _ = events.send(Event::End)));
    }
}

fn spawn_reader(mut input: impl BufRead + Send + 'static, events: mpsc::UnboundedSender<Event>) {
    std::thread::spawn(move || {
        while let Some(message) = framing::read_message(&mut input) {
            _ = events.send(Event::Message(message));
        }
        _ = events.send(Event::End);
    });
}

fn spawn_writer(
    mut output: impl Write + Send + 'static,
    events: mpsc::UnboundedSender<Event>,
) -> (Outbox, oneshot::Receiver<()>) {
    let (outbox, bodies) = blocking::channel::<Option<String>>();
    let (report_flushed, flushed) = oneshot::channel();
    std::thread::spawn(move || {
        _ = bodies.iter().map_while(|body| body).try_for_each(|it| framing::write_message(&mut output, &it));
        _ = events.send(Event::End);
        _ = report_flushed.send(());
    });
    (Outbox(outbox), flushed)
}

#[cfg(test)]
mod tests {
    use std::io::{BufReader, Cursor};

    use serde_json::json;
    use tower_lsp::jsonrpc::Result;
    use tower_lsp::lsp_types::*;

    use super::*;

    struct Panicking;

    #[tower_lsp::async_trait]
    impl LanguageServer for Panicking {
        async fn initialize(&self, _: InitializeParams) -> Result<InitializeResult> {
            Ok(InitializeResult::default())
        }
        async fn initialized(&self, _: InitializedParams) {
            panic!("a planted bug");
        }
        async fn symbol(&self, _: WorkspaceSymbolParams) -> Result<Option<Vec<SymbolInformation>>> {
            panic!("a planted bug");
        }
        async fn shutdown(&self) -> Result<()> {
            Ok(())
        }
    }

    #[tokio::test]
    async fn a_panic_gets_an_error_response_and_the_server_goes_on() {
        let mut input = Vec::new();
        for message in [
            json!({"jsonrpc": "2.0", "id": 1, "method": "initialize", "params": {"capabilities": {}}}),
            json!({"jsonrpc": "2.0", "method": "initialized", "params": {}}),
            json!({"jsonrpc": "2.0", "id": 2, "method": "workspace/symbol", "params": {"query": ""}}),
            json!({"jsonrpc": "2.0", "id": 3, "method": "shutdown"}),
        ] {
            framing::write_message(&mut input, &message.to_string()).unwrap();
        }
        let (output, writer) = std::io::pipe().unwrap();
        let (service, socket) = LspService::new(|_| Panicking);
        let connection = Connection::open(Cursor::new(input), writer);
        assert_eq!(serve(service, socket, connection).await, ExitCode::SUCCESS);

        let mut output = BufReader::new(output);
        let responses: Vec<_> = std::iter::from_fn(|| framing::read_message(&mut output)?.ok()).collect();
        assert_eq!((&responses[1]["id"], &responses[1]["error"]["code"]), (&json!(2), &json!(-32603)));
        assert_eq!(responses[2], json!({"jsonrpc": "2.0", "result": null, "id": 3}));
    }
}
