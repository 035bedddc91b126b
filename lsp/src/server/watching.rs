//! Notices changes on disk that the client does not report.
//!
//! Some clients watch nothing, and the others miss what lies outside their folders or behind a link. Only
//! the files in use are looked at, and polling them also works on network drives.

use std::sync::Arc;
use std::time::Duration;

use super::session::Session;

const INTERVAL: Duration = Duration::from_millis(400);

pub async fn run(session: Arc<Session>) {
    let disk = session.workspace.lock().disk.clone();
    loop {
        tokio::time::sleep(INTERVAL).await;
        let disk = disk.clone();
        if tokio::task::spawn_blocking(move || disk.has_changed()).await.unwrap_or(false) {
            session.edit().reread_disk();
        }
    }
}
