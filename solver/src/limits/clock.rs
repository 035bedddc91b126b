//! The one place where the solver reads the time.

use std::sync::{LazyLock, OnceLock};
use std::time::{Duration, Instant};

static CLOCK: OnceLock<fn() -> Duration> = OnceLock::new();

/// Replaces the system's clock for the whole process. `clock` gives the time since any fixed moment.
///
/// On `wasm32-unknown-unknown`, where reading the system's clock panics, call this before anything else.
/// Returns `false`, and changes nothing, once a clock was set or a [`Budget`](crate::Budget) was made.
pub fn set_clock(clock: fn() -> Duration) -> bool {
    CLOCK.set(clock).is_ok()
}

pub(super) fn now() -> Duration {
    CLOCK.get_or_init(|| system_clock)()
}

fn system_clock() -> Duration {
    static FIRST_READING: LazyLock<Instant> = LazyLock::new(Instant::now);
    FIRST_READING.elapsed()
}
