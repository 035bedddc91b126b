//! Notices that the editor has died while something else keeps our input open.

use std::time::Duration;

const POLL_INTERVAL: Duration = Duration::from_millis(500);

/// Completes once the process is gone. One that was never visible, as from a container, never dies.
pub fn death(process: i64) -> impl Future<Output = ()> {
    let was_visible = is_alive(process);
    async move {
        if !was_visible {
            std::future::pending::<()>().await;
        }
        while is_alive(process) {
            tokio::time::sleep(POLL_INTERVAL).await;
        }
    }
}

#[cfg(unix)]
fn is_alive(process: i64) -> bool {
    use rustix::process::{Pid, test_kill_process};
    let pid = i32::try_from(process).ok().filter(|&pid| pid > 0).and_then(Pid::from_raw);
    pid.is_some_and(|pid| test_kill_process(pid) != Err(rustix::io::Errno::SRCH))
}

/// Elsewhere the end of our input is the only sign.
#[cfg(not(unix))]
fn is_alive(_process: i64) -> bool {
    false
}
