//! A cause is worded as what is known of it, wherever it is shown.

use sid_analysis::Code;
use sid_analysis::ide::{Subject, explain, hover, verdict};

use crate::fixture::Fixture;

/// Expects `clause` after the word "invalid", and then `sentence`.
fn check(entailment: &str, clause: &str, sentence: &str) {
    let fixture = Fixture::with_lists(&format!("$0check {entailment};"));
    let Fixture { snapshot, offset, effort, .. } = &fixture;
    let check = snapshot.checks().next().unwrap();
    let diagnostics = snapshot.diagnostics(&effort.settings);
    let message = &diagnostics.iter().find(|it| it.code == Code::CheckFailed).unwrap().message;
    assert_eq!(*message, format!("the entailment is invalid{clause}: {sentence}"));
    let summary = verdict(check, &effort.settings).summary;
    assert_eq!(summary.split(':').next().unwrap(), format!("invalid{}", clause.replace('`', "")));
    let clause = format!("{clause}: {sentence}");
    let text = explain(snapshot, Subject::Check(check), effort).text;
    assert!(text.contains(&format!("\ninvalid{clause}\n")), "{text}");
    let headline = |fixture: &Fixture| {
        let markdown = hover(&fixture.snapshot, *offset, effort).unwrap().markup.to_markdown(false);
        markdown.lines().next().unwrap().to_owned()
    };
    assert_eq!(headline(&fixture), format!("**invalid**{clause}"));
    let claimed = Fixture::with_lists(&format!("check {};", entailment.replace("|=", "|/=")));
    assert_eq!(headline(&claimed), format!("**invalid**{clause} (as the check claims)"));
}

#[test]
fn causes_that_suffice_together() {
    check(
        r"u -> nil |= u -> nil * v != w \/ u -> nil * u != v",
        " when `u = v` and `u = w`",
        "the right side needs `u != v`",
    );
}

#[test]
fn a_cause_that_is_only_necessary() {
    check(
        r"u -> nil \/ u -> u |= u -> nil \/ u -> u * v != w",
        " only when `v = w`",
        "the right side needs `v != w`",
    );
}

#[test]
fn no_cause_is_given_where_none_is_found() {
    check(
        "ls(u, nil) * u != nil |= u -> nil",
        "",
        "in the counterexample, the field of `u` is `@2`, where the right side needs `nil`",
    );
}
