//! `sid/explain`, and the commands that lenses and actions run.

use std::io::Write;
use std::sync::Arc;

use serde_json::Value;
use sid_analysis::ide::{self, Subject};
use sid_syntax::TextRange;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::request::ShowDocument;
use tower_lsp::lsp_types::{ExecuteCommandParams, MessageType, Position, ShowDocumentParams, Url};

use super::extension::{
    APPLY_ACTION, CHECK_AGAIN, CommandArgument, EXPLAIN, Explanation, SHOW_EXAMPLES, SHOW_TYPES,
};
use super::identity::Identity;
use super::requests;
use super::session::{Session, compute};
use super::settings::LONGEST_TIMEOUT;
use super::view::View;
use super::workspace::Order;

/// Each "check again" has this many times the limit of the run before.
const LIMIT_GROWTH: u32 = 4;

/// What is told of a predicate.
#[derive(Clone, Copy)]
enum Topic {
    Examples,
    Types,
}

pub async fn execute(session: &Arc<Session>, params: ExecuteCommandParams) -> Result<Option<Value>> {
    let argument = params.arguments.into_iter().next().unwrap_or_default();
    if params.command == APPLY_ACTION {
        let argument = serde_json::from_value(argument)
            .map_err(|_| Error::invalid_params("the command takes the argument that its code action gave"))?;
        return requests::apply_action(session, argument).await.map(|()| None);
    }
    let target: CommandArgument = serde_json::from_value(argument)
        .map_err(|_| Error::invalid_params("the command takes one argument, `{ uri, position }`"))?;
    match params.command.as_str() {
        CHECK_AGAIN => {
            check_again(session, &target.uri, target.position);
            Ok(None)
        }
        command @ (EXPLAIN | SHOW_EXAMPLES | SHOW_TYPES) => {
            let topic = if command == SHOW_EXAMPLES { Topic::Examples } else { Topic::Types };
            let explanation = explain_with(session, target, topic).await?;
            show(session, explanation.as_ref());
            Ok(serde_json::to_value(explanation).ok())
        }
        other => Err(Error::invalid_params(format!("there is no command `{other}`"))),
    }
}

pub async fn explain(session: &Arc<Session>, uri: &Url, position: Position) -> Result<Option<Explanation>> {
    let target = CommandArgument { uri: uri.clone(), position, identity: None, anchor: None };
    explain_with(session, target, Topic::Types).await
}

async fn explain_with(
    session: &Arc<Session>,
    target: CommandArgument,
    topic: Topic,
) -> Result<Option<Explanation>> {
    let Some(view) = session.view(&target.uri) else { return Ok(None) };
    if let Some(job) = subject_of(&view, &target).and_then(|(subject, _)| subject.job()) {
        session.solve(&view, job).await?;
    }
    let session = session.clone();
    compute(view, move |view, effort| {
        let _progress = session.show_progress(effort);
        let (subject, range) = subject_of(view, &target)?;
        let report = match (subject, topic) {
            (Subject::Predicate(predicate), Topic::Examples) => {
                ide::examples_report(predicate, ide::DEFAULT_EXAMPLE_COUNT, effort)
            }
            _ => ide::report(&view.snapshot, subject, effort),
        };
        let identity = Identity::of(&view.snapshot, subject, target.identity);
        Some(super::explanation::of(view, subject, range, report, identity))
    })
    .await
}

/// With the text that stands for it, which is empty if an identity names a predicate of another file.
fn subject_of<'a>(view: &'a View, target: &CommandArgument) -> Option<(Subject<'a>, TextRange)> {
    let (text, snapshot) = (&view.buffer.text, &view.snapshot);
    let offset = text.offset(target.position);
    let Some(identity) = &target.identity else { return Subject::at(snapshot, offset) };
    let subject = identity.find(snapshot, target.anchor.map(|anchor| text.text_range(anchor)))?;
    Some((subject, ide::anchor(snapshot, subject).unwrap_or(TextRange::empty(offset))))
}

fn check_again(session: &Session, uri: &Url, position: Position) -> Option<()> {
    let mut workspace = session.edit();
    let view = workspace.view(uri)?;
    let offset = view.buffer.text.offset(position);
    let job =
        view.snapshot.checks().filter(|check| check.range().contains_inclusive(offset)).last()?.job()?;
    let mut limit = view.settings.timeout;
    while !job.is_pending(limit) && limit < LONGEST_TIMEOUT {
        limit *= LIMIT_GROWTH;
    }
    let document = workspace.documents.get_mut(uri)?;
    document.orders.insert(job, Order::RunFor(limit));
    document.published_snapshot = None;
    Some(())
}

/// Puts the text before the user, unless the client has panels of its own.
fn show(session: &Session, explanation: Option<&Explanation>) {
    let abilities = session.workspace.lock().abilities;
    if abilities.extensions.panels {
        return;
    }
    let Some(Explanation { text, .. }) = explanation else {
        return session.show_message(MessageType::INFO, "There is no check or predicate here.".to_owned());
    };
    let Some(uri) = abilities.show_document.then(|| session.write_page(text)).flatten() else {
        return session.show_message(MessageType::INFO, text.clone());
    };
    let (client, text) = (session.client.clone(), text.clone());
    // A client may not answer this while it waits for the command's result.
    tokio::spawn(async move {
        let params = ShowDocumentParams { uri, external: None, take_focus: Some(true), selection: None };
        if !client.send_request::<ShowDocument>(params).await.is_ok_and(|result| result.success) {
            client.show_message(MessageType::INFO, text).await;
        }
    });
}

impl Session {
    /// A temporary file that lasts as long as the session.
    fn write_page(&self, text: &str) -> Option<Url> {
        let mut file = tempfile::Builder::new().prefix("sid-").suffix(".txt").tempfile().ok()?;
        file.write_all(text.as_bytes()).ok()?;
        let uri = Url::from_file_path(file.path()).ok();
        self.pages.lock().push(file.into_temp_path());
        uri
    }
}
