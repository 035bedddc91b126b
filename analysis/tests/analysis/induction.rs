//! Claims about integers in recursive predicates.

use super::{SETTINGS, errors, solved};

#[test]
fn each_claim_is_decided_as_claimed() {
    let text = include_str!("induction.sid");
    let snapshot = solved(text);
    assert_eq!(errors(&snapshot), "");
    assert_eq!(snapshot.checks().count(), text.matches("\ncheck ").count());
    for check in snapshot.checks() {
        assert_eq!(check.as_claimed(&SETTINGS), Some(true), "{}", &text[check.range()]);
    }
}
