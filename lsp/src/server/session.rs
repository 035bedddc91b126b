//! What the handlers and the publisher share, and how a request waits for the solver.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use parking_lot::{Mutex, MutexGuard};
use sid_analysis::ide::Effort;
use sid_analysis::{Job, JobKind};
use tokio::sync::{Notify, watch};
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{MessageType, ShowMessageParams, Url};

use super::scheduler::Scheduler;
use super::settings::{Configuration, Settings, Trigger};
use super::transport::Outbox;
use super::view::View;
use super::workspace::{Order, Workspace};

/// How long a request waits for a job that will go on without it.
const PATIENCE: Duration = Duration::from_secs(3);

pub struct Session {
    pub client: Client,
    pub outbox: Outbox,
    pub scheduler: Scheduler,
    /// Never held across an `await`.
    pub workspace: Mutex<Workspace>,
    /// One entry for each request that waits.
    pub awaited_jobs: Mutex<Vec<Job>>,
    /// The cancellation flags of the explanations that are being computed. They count as unfinished work.
    pub explaining: Mutex<Vec<Arc<AtomicBool>>>,
    /// The files in which explanations were shown.
    pub pages: Mutex<Vec<tempfile::TempPath>>,
    /// Wakes the publisher at once.
    pub changed: Notify,
    pub solver_activity: watch::Sender<()>,
    /// How many jobs were unfinished at the last publication; marked at each one.
    pub unfinished: watch::Sender<usize>,
}

impl Session {
    pub fn new(client: Client, outbox: Outbox) -> Session {
        let solver_activity = watch::Sender::new(());
        Session {
            client,
            outbox,
            scheduler: Scheduler::new(solver_activity.clone()),
            workspace: Mutex::new(Workspace::new()),
            awaited_jobs: Mutex::default(),
            explaining: Mutex::default(),
            pages: Mutex::default(),
            changed: Notify::new(),
            solver_activity,
            unfinished: watch::Sender::new(0),
        }
    }

    /// The workspace, for a change that is to be published.
    pub fn edit(&self) -> MutexGuard<'_, Workspace> {
        self.changed.notify_one();
        self.workspace.lock()
    }

    pub fn view(&self, uri: &Url) -> Option<View> {
        self.workspace.lock().view(uri)
    }

    /// As `view`, for an answer with positions in other files, which must not wait for the next poll.
    pub fn fresh_view(&self, uri: &Url) -> Option<View> {
        self.notice_disk_changes();
        self.view(uri)
    }

    pub fn notice_disk_changes(&self) {
        if self.workspace.lock().disk.has_changed() {
            self.edit().reread_disk();
        }
    }

    pub fn show_message(&self, typ: MessageType, message: String) {
        self.outbox.notify("window/showMessage", ShowMessageParams { typ, message });
    }

    /// Changes the settings, and shows the complaints about them.
    pub fn change_settings(&self, change: impl FnOnce(&mut Configuration, &mut Settings) -> Vec<String>) {
        let workspace = &mut *self.edit();
        for complaint in change(&mut workspace.configuration, &mut workspace.settings) {
            self.show_message(MessageType::WARNING, complaint);
        }
        workspace.republish_all();
    }

    /// Takes back the user's cancellation of a job.
    pub fn resume(&self, view: &View, job: &Job) {
        if let Some(document) = self.workspace.lock().documents.get_mut(&view.buffer.uri) {
            document.orders.retain(|other, order| *order != Order::Stop || other != job);
        }
    }

    /// Has the job run now, and waits. Dropping the future stops the job, unless something else wants it.
    pub async fn solve(&self, view: &View, job: Job) -> Result<()> {
        if !job.is_pending(view.settings.timeout) {
            return Ok(());
        }
        let goes_on_alone = {
            let mut workspace = self.edit();
            let is_automatic =
                workspace.settings.checks == Trigger::Type || job.kind() == JobKind::Conditions;
            let document =
                workspace.documents.get_mut(&view.buffer.uri).ok_or_else(Error::content_modified)?;
            document.published_snapshot = None;
            is_automatic || document.orders.contains_key(&job)
        };
        self.awaited_jobs.lock().push(job.clone());
        let _awaited = OnDrop(|| {
            let mut jobs = self.awaited_jobs.lock();
            if let Some(position) = jobs.iter().position(|other| *other == job) {
                jobs.swap_remove(position);
            }
            // This leaves a moment in which an editor can ask again without the job starting anew.
            self.solver_activity.send_replace(());
        });
        let end = self.end_of(view, &job);
        if goes_on_alone { tokio::time::timeout(PATIENCE, end).await.unwrap_or(Ok(())) } else { end.await }
    }

    /// Shows progress, through which the user can cancel the effort, until the result is dropped.
    pub fn show_progress<'a>(&'a self, effort: &'a Effort) -> impl Drop + 'a {
        self.explaining.lock().push(effort.cancellation.clone());
        self.changed.notify_one();
        OnDrop(|| {
            self.explaining.lock().retain(|flag| !Arc::ptr_eq(flag, &effort.cancellation));
            self.changed.notify_one();
        })
    }

    async fn end_of(&self, view: &View, job: &Job) -> Result<()> {
        let (mut activity, mut publications) =
            (self.solver_activity.subscribe(), self.unfinished.subscribe());
        loop {
            tokio::select! {
                _ = activity.changed() => {}
                _ = publications.changed() => {}
            }
            let workspace = self.workspace.lock();
            let document = workspace.documents.get(&view.buffer.uri).ok_or_else(Error::content_modified)?;
            let is_stopped = document.orders.get(job) == Some(&Order::Stop);
            if is_stopped || !job.is_pending(view.settings.timeout.min(workspace.settings.timeout)) {
                return Ok(());
            } else if document.published_snapshot.is_some() && !document.pending_jobs.contains(job) {
                return Err(Error::content_modified());
            }
        }
    }
}

/// Computes an answer on another thread. Dropping the future, as `$/cancelRequest` does, stops the solver.
pub async fn compute<T: Send + 'static>(
    view: View,
    answer: impl FnOnce(&View, &Effort) -> T + Send + 'static,
) -> Result<T> {
    let cancellation = Arc::new(AtomicBool::new(false));
    let effort = Effort { settings: view.settings, cancellation: cancellation.clone() };
    let _cancel = OnDrop(|| cancellation.store(true, Ordering::Relaxed));
    tokio::task::spawn_blocking(move || answer(&view, &effort)).await.map_err(|_| Error::internal_error())
}

struct OnDrop<F: FnMut()>(F);

impl<F: FnMut()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
    }
}
