//! The clock is that of the whole process, so this test has a process to itself.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use sid_solver::api::{
    Budget, Error, Formula, Goal, Interrupted, Problem, Uncached, Verdict, decide, set_clock,
};

static HOURS: AtomicU64 = AtomicU64::new(7);

fn hours(count: u64) -> Duration {
    Duration::from_secs(3600 * count)
}

#[test]
fn time_passes_only_by_the_embedders_clock() {
    assert!(set_clock(|| hours(HOURS.load(Ordering::Relaxed))));
    assert!(!set_clock(|| Duration::ZERO));
    let problem = Problem::new(Vec::new(), 0, Goal::Entailment(Formula::Emp, Formula::Emp));

    let instant = Budget::new(Duration::from_nanos(1));
    assert_eq!(decide(&problem, &Uncached, &instant), Ok(Verdict::Valid));

    let overrun = Budget::new(hours(1));
    HOURS.fetch_add(2, Ordering::Relaxed);
    assert_eq!(overrun.elapsed(), hours(2));
    assert_eq!(decide(&problem, &Uncached, &overrun), Err(Error::Interrupted(Interrupted::Time)));
}
