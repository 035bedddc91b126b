//! Budgets that draw on one pool.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::limits::{Allowance, Pool};
use crate::limits::{Budget, Interrupted};

const LARGE: usize = Allowance::Large.bytes();
const MOMENT: Duration = Duration::from_millis(200);

fn new_pool() -> &'static Pool {
    Box::leak(Box::new(Pool::new()))
}

fn without_large_allowances() -> &'static Pool {
    let pool = new_pool();
    while pool.take(Allowance::Large, Duration::ZERO) {}
    pool
}

fn budget(pool: &'static Pool) -> Budget {
    Budget::new(Duration::MAX).with_pool(pool)
}

#[test]
fn two_budgets_hold_the_whole_limit_and_give_it_back() {
    let pool = new_pool();
    let budgets = [budget(pool), budget(pool)];
    let [mut first, mut second] = budgets.each_ref().map(Budget::reservation);
    assert_eq!((first.grow(LARGE), second.grow(LARGE)), (Ok(()), Ok(())));
    assert!(!pool.take(Allowance::Large, Duration::ZERO));
    assert_eq!(first.grow(1), Err(Interrupted::Memory));
    drop(first);
    assert!(pool.take(Allowance::Large, Duration::ZERO));
}

#[test]
fn less_memory_is_had_without_waiting_for_more() {
    let budget = budget(without_large_allowances());
    assert_eq!(budget.reservation().grow(Allowance::Medium.bytes()), Ok(()));
}

#[test]
fn waiting_for_memory_takes_none_of_the_time_limit() {
    let pool = without_large_allowances();
    let waiter = std::thread::spawn(move || {
        let budget = Budget::new(MOMENT * 5).with_pool(pool);
        budget.reservation().grow(LARGE).and_then(|()| budget.settle(0))
    });
    std::thread::sleep(MOMENT * 7);
    assert!(!waiter.is_finished());
    pool.give_back(Allowance::Large);
    assert_eq!(waiter.join().unwrap(), Ok(()));
}

#[test]
fn waiting_ends_with_cancellation_or_with_a_clock_that_runs_on() {
    let pool = without_large_allowances();
    let cancelled = budget(pool).with_cancellation(Arc::new(AtomicBool::new(true)));
    assert_eq!(cancelled.reservation().grow(LARGE), Err(Interrupted::Cancelled));
    let impatient = Budget::new(MOMENT).with_pool(pool).counting_waits();
    assert_eq!(impatient.reservation().grow(LARGE), Err(Interrupted::Time));
}
