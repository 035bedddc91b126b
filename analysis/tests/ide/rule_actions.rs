//! Actions on rules with integers, and in other spellings.

use expect_test::expect;
use sid_analysis::ide::{Effect, code_actions};
use sid_syntax::TextRange;

use crate::fixture::Fixture;

/// The rules after the action whose title starts so, if it is offered.
fn after(title: &str, rules: &str) -> Option<String> {
    const RECORD: &str = "record Item { link, size: int }\n";
    let fixture = Fixture::new(&format!("{RECORD}$0{rules}"));
    let actions = code_actions(&fixture.project(), TextRange::empty(fixture.offset), &fixture.effort);
    let Effect::Edits(edits) = actions.into_iter().find(|it| it.title.starts_with(title))?.effect else {
        panic!()
    };
    Some(fixture.edited(&edits).replace(RECORD, ""))
}

#[test]
fn a_split_keeps_comparisons_and_arguments_that_are_integers() {
    let split = |rule| after("Split", rule).unwrap();
    expect![[r#"
        falls(s) <= s -> Item(t, big) * falls_rest(t, small) & small < big;
        falls_rest(t, small: int) <= t -> Item(nil, small) & small != 0;"#]]
    .assert_eq(&split("falls(s) <= s -> Item(t, big) * t -> Item(nil, small) & small < big & small != 0;"));
    expect![[r#"
        halves(s, w) <= exists t. s -> Item(t, w) * halves_rest(t, w);
        halves_rest(t, w: int) <= exists h: int. t -> Item(nil, h) & w = 2h & h = 3;"#]]
    .assert_eq(&split(
        "halves(s, w) <= exists t, h: int. s -> Item(t, w) * t -> Item(nil, h) & w = 2h & h = 3;",
    ));
    expect![[r#"
        ends <= x1 -> Item { link: t } * ends_rest(t, x2);
        ends_rest(t, x2: int) <= t -> Item(nil, x2 - 1);"#]]
    .assert_eq(&split("ends <= x1 -> Item { link: t } * t -> Item(nil, x2 - 1);"));
}

#[test]
fn actions_write_as_the_file_does() {
    let split = after("Split", "two(s) := ∃t, u. s ↦ t ∗ t ↦ u ∗ u ↦ null && t ≠ s;").unwrap();
    expect![[r#"
        two(s) := ∃t. s ↦ t ∗ two_rest(t) && t ≠ s;
        two_rest(t) := ∃u. t ↦ u ∗ two_rest_2(u);
        two_rest_2(u) := u ↦ null;"#]]
    .assert_eq(&split);
    let emptied = after("Replace `d` with `null`", "q(s) := s |-> (d, null);").unwrap();
    assert_eq!(emptied, "q(s) := s |-> (null, null);");
}

#[test]
fn no_split_turns_an_integer_into_a_location() {
    assert!(after("Split", "pair(s, i: int, j) <= s -> t * t -> nil * i + 0 != j;").is_some());
    assert_eq!(after("Split", "pair(s, i, j) <= s -> t * t -> nil * i + 0 != j;"), None);
}

#[test]
fn the_other_variables_of_a_quantifier_keep_their_sorts() {
    for (before, kept) in [("∃d, i: int, j.", "∃i: int, j."), ("exists i: int, j, d.", "exists i: int, j.")]
    {
        let rule = |quantifier, field| format!("q(s) <= {quantifier} s -> {field} * i != j;");
        assert_eq!(after("Replace `d` with `_`", &rule(before, "d")), Some(rule(kept, "_")));
    }
}

#[test]
fn an_integer_parameter_gets_the_name_of_one() {
    assert_eq!(after("Name", "q <= x1 -> Item(x3, x2);").unwrap(), "q(x, n, y) <= x -> Item(y, n);");
}
