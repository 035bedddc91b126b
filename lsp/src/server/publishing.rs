//! Keeps the editor's diagnostics and verdicts, and the scheduler's jobs, in step with the documents.
//!
//! Invariant: a publication is computed from the current text and sent without an `await` in between.
//! So a verdict for old text is never sent under a new version.

use std::collections::HashSet;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use indexmap::IndexMap;
use serde_json::json;
use sid_analysis::ide::{self, State, Verdict};
use sid_analysis::{Job, JobKind};
use tower_lsp::lsp_types::request::{CodeLensRefresh, InlayHintRefreshRequest};
use tower_lsp::lsp_types::{MessageType, Url};

use super::scheduler::{FIRST_SLICE, Scheduler, Wish};
use super::session::Session;
use super::settings::Trigger;
use super::view::View;
use super::workspace::{Document, Order, Workspace};
use super::{extension, to_proto};

/// Conditions may hold up a version's first diagnostics this long. Otherwise their warnings would blink.
const CONDITIONS_ALLOWANCE: Duration = Duration::from_millis(25);
/// Results that arrive within this time are published together.
const GATHERING_TIME: Duration = Duration::from_millis(10);
const RUNNING: &str = "running";

pub async fn run(session: Arc<Session>) {
    let mut activity = session.solver_activity.subscribe();
    let mut gathering_time = GATHERING_TIME;
    loop {
        tokio::select! {
            () = session.changed.notified() => {}
            _ = activity.changed() => {
                _ = tokio::time::timeout(gathering_time, session.changed.notified()).await;
                activity.mark_changed();
            }
        }
        let start = Instant::now();
        let workspace = &mut *session.workspace.lock();
        if activity.has_changed().unwrap_or(false) {
            activity.mark_unchanged();
            workspace.republish_all();
        }
        publish_due_documents(&session, workspace);
        let wishes = wishes(&session, workspace);
        session.scheduler.pursue(&wishes);
        session.unfinished.send_replace(wishes.len() + session.explaining.lock().len());
        // In a large file, publishing must leave time for edits and for the solver.
        gathering_time = GATHERING_TIME.max(start.elapsed() * 2);
    }
}

/// Takes back all that was published about a document.
pub fn clear(session: &Session, uri: &Url) {
    session.outbox.notify("textDocument/publishDiagnostics", json!({"uri": uri, "diagnostics": []}));
}

/// The verdicts of a document, with what the scheduler knows about those that are still open.
pub fn verdicts(view: &View, document: &Document, scheduler: &Scheduler, trigger: Trigger) -> Vec<Verdict> {
    let verdict = |check| {
        let mut verdict = ide::verdict(check, &view.settings);
        let is_open = matches!(verdict.state, State::Pending | State::Undecided);
        let Some(job) = is_open.then(|| check.job()).flatten() else { return verdict };
        let (state, summary) = match document.orders.get(&job) {
            Some(&Order::RunFor(limit)) if job.is_pending(limit) => (State::Running, RUNNING),
            _ if verdict.state == State::Undecided => return verdict,
            Some(Order::Stop) => (State::Undecided, "unknown: the check was cancelled"),
            order if scheduler.has_started(&job, order.is_some() || trigger == Trigger::Type) => {
                (State::Running, RUNNING)
            }
            _ => return verdict,
        };
        (verdict.state, verdict.summary) = (state, summary.to_owned());
        verdict
    };
    view.snapshot.checks().map(verdict).collect()
}

fn publish_due_documents(session: &Session, workspace: &mut Workspace) {
    let due = workspace.documents.iter().filter(|(_, document)| document.published_snapshot.is_none());
    let mut needs_refresh = false;
    for uri in due.map(|(uri, _)| uri.clone()).collect::<Vec<Url>>() {
        match std::panic::catch_unwind(AssertUnwindSafe(|| publish(session, workspace, &uri))) {
            Ok(has_news) => needs_refresh |= has_news == Some(true),
            Err(_) => {
                let message = format!("sid failed to analyse {uri}; this is a bug.");
                session
                    .outbox
                    .notify("window/logMessage", json!({"type": MessageType::ERROR, "message": message}));
                clear(session, &uri);
                workspace.documents[&uri].published_diagnostics = None;
            }
        }
    }
    if needs_refresh && workspace.abilities.refresh_hints {
        let client = session.client.clone();
        tokio::spawn(async move { client.send_request::<InlayHintRefreshRequest>(()).await });
    }
    if needs_refresh && workspace.abilities.refresh_lenses {
        let client = session.client.clone();
        tokio::spawn(async move { client.send_request::<CodeLensRefresh>(()).await });
    }
}

/// Returns whether verdicts changed while the text did not, which an editor cannot know by itself.
fn publish(session: &Session, workspace: &mut Workspace, uri: &Url) -> Option<bool> {
    let view = workspace.view(uri)?;
    let version = view.buffer.version;
    let document = workspace.documents.get_mut(uri)?;
    document.pending_jobs = view.snapshot.pending_jobs(&view.settings);
    if document.published_diagnostics.as_ref().is_none_or(|(published, _)| *published != version) {
        run_quick_conditions(&document.pending_jobs, view.settings.timeout);
    }
    drop_stale_orders(&view, document);
    document.published_snapshot = Some(view.snapshot.clone());

    document.pending_jobs.retain(|job| job.is_pending(view.settings.timeout));
    let lacks_verdict = |job: &&Job| job.kind() == JobKind::Verdict && !job.has_verdict();
    let open: Vec<Job> = document.pending_jobs.iter().filter(lacks_verdict).cloned().collect();
    let diagnostics = to_proto::diagnostics(&view, &view.snapshot.errors_and_warnings(&view.settings));
    if document.published_diagnostics.as_ref().is_none_or(|old| old.0 != version || old.1 != diagnostics) {
        let params = to_proto::Diagnostics { uri, version, diagnostics: &diagnostics };
        session.outbox.notify("textDocument/publishDiagnostics", params);
        document.published_diagnostics = Some((version, diagnostics));
    }

    let abilities = view.surroundings.abilities;
    if !(abilities.extensions.verdicts || abilities.refresh_hints || abilities.refresh_lenses) {
        return None;
    }
    let mut verdicts = verdicts(&view, document, &session.scheduler, workspace.settings.checks);
    hold_back_late_verdicts(&view, &open, &mut verdicts);
    let same_version = document.published_verdicts.as_ref().filter(|(published, _)| *published == version);
    let has_news = same_version.map(|(_, old)| *old != verdicts);
    if has_news != Some(false) && abilities.extensions.verdicts {
        let checks = to_proto::verdicts(&view, &verdicts);
        session.outbox.notify("sid/verdicts", extension::Verdicts { uri, version, checks });
    }
    document.published_verdicts = Some((version, verdicts));
    has_news
}

/// What was found after the diagnostics were read waits for the next publication, so that whoever sees a
/// verdict has its diagnostics already. `open` had no verdict before they were read.
fn hold_back_late_verdicts(view: &View, open: &[Job], verdicts: &mut [Verdict]) {
    let has_ended = |job: &&Job| job.has_verdict() || !job.is_pending(view.settings.timeout);
    let late: HashSet<&Job> = open.iter().filter(has_ended).collect();
    for (check, verdict) in view.snapshot.checks().zip(verdicts).take_while(|_| !late.is_empty()) {
        if check.job().is_some_and(|job| late.contains(&job)) {
            (verdict.state, verdict.verdict, verdict.summary) = (State::Running, None, RUNNING.to_owned());
        }
    }
}

fn run_quick_conditions(jobs: &[Job], timeout: Duration) {
    let (start, slice) = (Instant::now(), FIRST_SLICE.min(timeout));
    let never = Arc::new(AtomicBool::new(false));
    for job in jobs.iter().take_while(|_| start.elapsed() < CONDITIONS_ALLOWANCE) {
        if job.kind() == JobKind::Conditions && job.is_pending(slice) && job.is_ready() {
            job.run(slice, &never);
        }
    }
}

fn drop_stale_orders(view: &View, document: &mut Document) {
    if !document.orders.is_empty() {
        let of_checks = view.snapshot.checks().filter_map(|check| check.job());
        let present: HashSet<Job> = of_checks.chain(document.pending_jobs.iter().cloned()).collect();
        document.orders.retain(|job, _| present.contains(job));
    }
}

fn wishes(session: &Session, workspace: &Workspace) -> IndexMap<Job, Wish> {
    let (timeout, awaited) = (workspace.settings.timeout, session.awaited_jobs.lock());
    let mut wishes: IndexMap<Job, Wish> = IndexMap::new();
    for document in workspace.documents.values() {
        for job in document.pending_jobs.iter().filter(|job| job.is_pending(timeout)) {
            let is_urgent = awaited.contains(job);
            let is_wanted = match document.orders.get(job) {
                Some(order) => *order != Order::Stop,
                None => is_urgent || job.kind() == JobKind::Conditions || workspace.checks_on_type(),
            };
            if is_wanted {
                wishes.insert(job.clone(), Wish { limit: timeout, is_urgent });
            }
        }
    }
    for (job, order) in workspace.documents.values().flat_map(|document| &document.orders) {
        if let Order::RunFor(limit) = *order
            && job.is_pending(limit)
        {
            wishes.insert(job.clone(), Wish { limit, is_urgent: true });
        }
    }
    wishes
}
