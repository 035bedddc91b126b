//! A cause is worded as what is known of it, wherever it is shown.

use sid_analysis::Code;
use sid_analysis::ide::{Subject, explain, hover, verdict};

use crate::fixture::Fixture;

/// Expects `clause` after the word "invalid".
fn check(entailment: &str, clause: &str) {
    let fixture = Fixture::with_lists(&format!("$0check {entailment};"));
    let Fixture { snapshot, offset, effort, .. } = &fixture;
    let check = snapshot.checks().next().unwrap();
    let diagnostics = snapshot.diagnostics(&effort.settings);
    let message = &diagnostics.iter().find(|it| it.code == Code::CheckFailed).unwrap().message;
    assert!(message.starts_with(&format!("the entailment is invalid{clause}: it has")), "{message}");
    assert_eq!(verdict(check, &effort.settings).summary, format!("invalid{}", clause.replace('`', "")));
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
    check(r"u -> nil |= u -> nil * v != w \/ u -> nil * u != v", " when `u = v` and `u = w`");
}

#[test]
fn a_cause_that_is_only_necessary() {
    check(r"u -> nil \/ u -> u |= u -> nil \/ u -> u * v != w", " only when `v = w`");
}

#[test]
fn no_cause_is_given_where_none_is_found() {
    check("ls(u, nil) * u != nil |= u -> nil", "");
}
