//! Reports long work through `$/progress`.

use std::time::Duration;

use tokio::sync::watch;
use tower_lsp::Client;
use tower_lsp::lsp_types::notification::Progress;
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::*;

/// Work that ends sooner would only make the editor flicker.
const QUIET_TIME: Duration = Duration::from_millis(200);

/// Follows the number of unfinished jobs, with one report for each busy spell.
pub async fn report(client: Client, mut unfinished: watch::Receiver<usize>) {
    let mut spell: u64 = 0;
    while unfinished.wait_for(|&count| count > 0).await.is_ok() {
        if tokio::time::timeout(QUIET_TIME, unfinished.wait_for(|&count| count == 0)).await.is_ok() {
            continue;
        }
        spell += 1;
        let token = ProgressToken::String(format!("sid/solving/{spell}"));
        let creation = WorkDoneProgressCreateParams { token: token.clone() };
        if client.send_request::<WorkDoneProgressCreate>(creation).await.is_err() {
            return;
        }
        let send = |progress: WorkDoneProgress| {
            let value = ProgressParamsValue::WorkDone(progress);
            client.send_notification::<Progress>(ProgressParams { token: token.clone(), value })
        };
        let (cancellable, message) = (Some(true), |count: usize| Some(format!("{count} left")));
        let mut count = *unfinished.borrow_and_update();
        let title = "Checking".to_owned();
        let begin = WorkDoneProgressBegin { title, cancellable, message: message(count), percentage: None };
        send(WorkDoneProgress::Begin(begin)).await;
        while count > 0 && unfinished.changed().await.is_ok() {
            count = *unfinished.borrow_and_update();
            if count > 0 {
                let report =
                    WorkDoneProgressReport { cancellable, message: message(count), percentage: None };
                send(WorkDoneProgress::Report(report)).await;
            }
        }
        send(WorkDoneProgress::End(WorkDoneProgressEnd::default())).await;
    }
}
