//! `<=>` is two entailments in one check.

use sid_analysis::ide::{code_actions, verdict};
use sid_analysis::{CheckKind, Direction, Standing};

use crate::fixture::Fixture;

fn summaries(text: &str) -> Vec<String> {
    let Fixture { snapshot, effort, .. } = &Fixture::with_lists(text);
    snapshot.checks().map(|check| verdict(check, &effort.settings).summary).collect()
}

#[test]
fn it_is_valid_only_if_both_directions_are() {
    let text = "check p -> nil |= ls(p, nil); check p -> nil <=> ls(p, nil); check ls(p, nil) <=> p -> nil;
        check ls(p, nil) * p != nil <=> exists t. p -> t * ls(t, nil);";
    let found = summaries(text);
    assert_eq!([&found[0], &found[3]], ["valid"; 2]);
    assert!(found[1].starts_with("invalid from right to left"), "{found:?}");
    assert!(found[2].starts_with("invalid from left to right"), "{found:?}");
}

#[test]
fn it_is_vacuous_only_if_neither_side_has_a_model() {
    let found = summaries("check p != p <=> nil -> p; check p != p <=> emp; check nil != nil <=> nil -> p;");
    assert_eq!(found[0], "valid, but only as neither side has a model");
    assert!(found[1].starts_with("invalid from right to left"), "{found:?}");
    assert_eq!(found[2], "valid");
}

#[test]
fn all_that_explains_it_speaks_of_the_direction_that_fails() {
    let fixture = Fixture::new(
        "check p -> q <=> p -> q \\/ p -> q * q -> nil;\ncheck p -> q \\/ p -> q * q -> nil |= p -> q;",
    );
    let Fixture { snapshot, effort, .. } = &fixture;
    let [both, converse] = snapshot.checks().collect::<Vec<_>>()[..] else { panic!() };
    assert_eq!(both.kind(), CheckKind::Entailment);
    assert_eq!(both.problem().unwrap().problem, converse.problem().unwrap().problem);
    assert!(both.question().is_none());
    let Standing::Decided(judgement) = both.standing(&effort.settings) else { panic!() };
    assert_eq!(judgement.failing_direction, Some(Direction::RightToLeft));
    let failed = &snapshot.diagnostics(&effort.settings)[0];
    assert_eq!(failed.message, "the equivalence is invalid from right to left: the cell `q` is left over");
    assert_eq!(&fixture.text()[failed.related[0].range], "p -> q");
    let actions = code_actions(&fixture.project(), both.head_range(), effort);
    assert_eq!(actions.iter().map(|action| &action.title).collect::<Vec<_>>(), ["Explain this check"]);
}
