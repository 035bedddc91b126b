mod side_questions;

use std::sync::atomic::AtomicBool;

use expect_test::expect;
use sid_analysis::{Code, JobKind, Status};

use crate::*;

#[test]
fn failed_and_vacuous_checks() {
    let checks = "check a -> b |= ls(a, b);
                  check ls(a, b) * ls(b, c) |= ls(a, c);
                  check a -> (b, b) |= ls(a, b);
                  check ls(a, nil) |/= ls(a, nil);
                  check unsat ls(a, a);
                  check sat nil -> a;
                  check a -> b * a -> c |= emp;
                  check a -> b * a -> c |= nil != nil;
                  check ls(a, b) * ls(b, nil) |= ls(a, nil);";
    expect![[r#"
        error check-failed [check a -> b |= ls(a, b)] the entailment is invalid when `a = b`: `ls(a, b)` needs `a != b`
          see [ls(a, b)] this could not be matched
          see [x != y] the match stops here, in a rule of `ls`
        error check-failed [check ls(a, b) * ls(b, c) |= ls(a, c)] the entailment is invalid when `c` is a cell inside `ls(a, b)`: `ls(a, c)` needs `a != c`
          see [ls(a, c)] this could not be matched
          see [x != y] the match stops here, in a rule of `ls`
        error check-failed [check a -> (b, b) |= ls(a, b)] the entailment is invalid: the cell `a` has two fields, where `ls` needs one field
          see [ls(a, b)] this could not be matched
          see [x -> z] the match stops here, in a rule of `ls`
        error check-failed [check ls(a, nil) |/= ls(a, nil)] the entailment is valid, though it is claimed to be invalid
        error check-failed [check unsat ls(a, a)] the formula is satisfiable: it has a model with no aliasing
        error check-failed [check sat nil -> a] the formula is unsatisfiable, though it is claimed to have a model
        warning vacuous [a -> b * a -> c] this entailment holds only because its left side has no model; mend that side, or claim `unsat`
    "#]].assert_eq(&show(&solved(&format!("{LS}{checks}")), |each| each.severity != Severity::Hint));
}

#[test]
fn a_check_that_reaches_a_malformed_item_is_unknown_and_the_others_are_decided() {
    for broken in [
        "q(x) <= x -> nil *;",
        "q(x) <= x -> nil",
        "q(x <= x -> nil;",
        "q(x) x -> nil;",
        "q(x) <= x -> nil; * x = nil;",
        "r(x) <= emp\nq(x) < x -> nil;",
        "q(x) <= missing(x);",
        "q(x) <= q(x, x);",
        "q(x, y) <= x -> y;",
        "q(x) <= exists y. x -> z;",
        "q(x) <= ~emp;",
    ] {
        let text = format!(
            "p(x) <= x -> y * q(y); q(x) <= x -> x;\n{broken}\ncheck p(a) |= p(a); check a -> b |= a -> b;"
        );
        let snapshot = solved(&text);
        assert_eq!(verdicts(&snapshot), ["unknown", "valid"], "{broken}");
        let check = snapshot.checks().next().unwrap();
        assert_eq!(
            check.status(&SETTINGS),
            Status::Unknown("it depends on `q`, whose definition has an error".into())
        );
        assert_eq!((check.as_claimed(&SETTINGS), check.question().is_none()), (None, true));
        assert!(codes(&snapshot, Severity::Warning).contains(&"undecided"));
    }
}

#[test]
fn a_malformed_check_is_unknown() {
    let snapshot = solved(
        "check emp |= emp emp; check emp |= ; check sat reach(a); check p(a) |= p(a); query { emp |= }",
    );
    assert_eq!(verdicts(&snapshot), ["unknown"; 5]);
    assert!(!codes(&snapshot, Severity::Warning).contains(&"undecided"));
}

#[test]
fn running_out_of_time_is_unknown_for_that_limit_only() {
    let hurried = Settings { timeout: Duration::from_nanos(1), strict: false };
    let snapshot = solve_with(
        read("main.sid", &format!("{}caller() <= count({});", counter(9), ["a"; 9].join(", "))),
        &hurried,
    );
    let check = snapshot.checks().next().unwrap();
    assert_eq!(check.status(&hurried), Status::Unknown("the time limit of 0.000000001 s ran out".into()));
    assert!(snapshot.predicates().all(|predicate| predicate.summary().is_none()));
    // One for `count` and one for the check; `caller` was not tried.
    assert_eq!(snapshot.diagnostics(&hurried).iter().filter(|each| each.code == Code::Undecided).count(), 2);

    assert_eq!(check.status(&SETTINGS), Status::Pending);
    let snapshot = solve(snapshot);
    assert_eq!(verdicts(&snapshot), ["sat"]);
    assert!(snapshot.predicates().all(|predicate| predicate.summary().is_some()));
}

#[test]
fn a_cancelled_job_stores_nothing() {
    let snapshot = read("main.sid", &counter(9));
    let jobs = snapshot.pending_jobs(&SETTINGS);
    assert_eq!(
        jobs.iter().map(|job| job.kind()).collect::<Vec<_>>(),
        [JobKind::Conditions, JobKind::Verdict]
    );
    jobs.iter().for_each(|job| job.run(SETTINGS.timeout, &Arc::new(AtomicBool::new(true))));
    assert_eq!(snapshot.pending_jobs(&SETTINGS), jobs);
    assert_eq!(verdicts(&solve(snapshot)), ["sat"]);
}

#[test]
fn two_predicates_with_the_same_rules_keep_their_own_names() {
    let text = format!(
        "{LS}{}check ls(a, b) * ls(b, c) |= ls(a, c); check seg(a, b) * seg(b, c) |= seg(a, c);",
        LS.replace("ls", "seg")
    );
    let shown = show(&solved(&text), |diagnostic| diagnostic.code == Code::CheckFailed);
    assert!(shown.contains("inside `ls(a, b)`") && shown.contains("inside `seg(a, b)`"), "{shown}");
}

#[test]
fn an_unknown_names_what_keeps_the_check_from_being_decided() {
    let snapshot = solved(
        "path(x, y) <= x -> y; path(x, y) <= x -> z * path(z, y);
         litter() <= emp; litter() <= u -> v * litter();
         check path(a, b) |= a -> b \\/ exists c. (path(a, c) /\\ ~emp) * c -> b;
         check sat path(a, b) /\\ (litter() -* litter());",
    );
    let reasons = ["`exists` is not always decided", "`litter` is outside the decidable fragment"]
        .map(|cause| Status::Unknown(format!("{cause}, and neither a proof nor a model was found")));
    assert_eq!(snapshot.checks().map(|check| check.status(&SETTINGS)).collect::<Vec<_>>(), reasons);
}
