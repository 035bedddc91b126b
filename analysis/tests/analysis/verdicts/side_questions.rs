//! No verdict waits for a side question. The time limit is never reached: steps end the work.

use sid_analysis::{Job, Judgement, Standing};

use crate::*;

/// An entailment that is valid at sight. Its left side has a model, which takes `2^bits` unfoldings.
fn valid_at_sight(bits: usize) -> Snapshot {
    let text = counter(bits);
    let (rules, full) = text.trim_end().trim_end_matches(';').split_once("check sat ").unwrap();
    read("main.sid", &format!("{rules} check {full} |= {full}; check sat {full};"))
}

fn job(snapshot: &Snapshot, check: usize) -> Job {
    snapshot.checks().nth(check).unwrap().job().unwrap()
}

fn run(job: Job) {
    job.run(SETTINGS.timeout, &Arc::default());
}

fn judgement(snapshot: &Snapshot) -> Arc<Judgement> {
    let Standing::Decided(judgement) = snapshot.checks().next().unwrap().standing(&SETTINGS) else {
        panic!("undecided")
    };
    judgement
}

#[test]
fn vacuity_is_left_open_for_good_after_some_steps() {
    let snapshot = valid_at_sight(40);
    run(job(&snapshot, 0));
    assert!(!job(&snapshot, 0).is_pending(Duration::MAX));
    assert!(judgement(&snapshot).is_vacuity_open && !judgement(&snapshot).vacuous);
}

#[test]
fn a_hurried_job_stores_its_verdict_and_stays_pending() {
    let snapshot = valid_at_sight(40);
    assert!(!job(&snapshot, 0).has_verdict());
    run(job(&snapshot, 0).hurried());
    assert_eq!(verdicts(&snapshot)[0], "valid");
    assert!(job(&snapshot, 0).has_verdict() && job(&snapshot, 0).is_pending(SETTINGS.timeout));
}

#[test]
fn a_hurried_job_answers_the_side_questions_that_are_quick() {
    let snapshot = read("main.sid", &format!("{LS}check a -> b * a = nil |= emp; check a -> b |= ls(a, b);"));
    snapshot.pending_jobs(&SETTINGS).into_iter().map(Job::hurried).for_each(run);
    assert_eq!(snapshot.pending_jobs(&SETTINGS), []);
    assert_eq!(codes(&snapshot, Severity::Warning), ["vacuous", "check-failed"]);
}

#[test]
fn hurried_conditions_that_take_long_store_nothing() {
    let snapshot = read("main.sid", &counter(40));
    let conditions = snapshot.predicate("count").unwrap().job().unwrap();
    run(conditions.clone().hurried());
    assert!(conditions.is_pending(Duration::from_millis(1)));
}

#[test]
fn only_a_thorough_job_settles_a_long_vacuity_whatever_has_run_before() {
    let thorough = valid_at_sight(17);
    run(job(&thorough, 0).thorough());
    assert!(!judgement(&thorough).is_vacuity_open);

    let after_the_same_question = valid_at_sight(17);
    run(job(&after_the_same_question, 1));
    run(job(&after_the_same_question, 0));
    assert_eq!(verdicts(&after_the_same_question), ["valid", "sat"]);
    assert!(judgement(&after_the_same_question).is_vacuity_open);
}
