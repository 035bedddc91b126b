//! What the editor says of checks with `true`, shapes and formulas without a guard.

use expect_test::{Expect, expect};
use sid_analysis::Code;
use sid_analysis::ide::{
    Category, Effect, Subject, classified_tokens, code_actions, hover, report, signature_help, verdict,
};
use sid_syntax::TextSize;

use crate::fixture::Fixture;

/// For each entailment: the kind of its mismatch, the texts that it points at, the diagnostic and the summary.
fn check_failures(entailments: &[&str], expected: Expect) {
    let mut told = String::new();
    for entailment in entailments {
        let Fixture { snapshot, effort, .. } = &Fixture::with_lists(&format!("check {entailment};"));
        let check = snapshot.checks().next().unwrap();
        let diagnostics = snapshot.diagnostics(&effort.settings);
        let failed = diagnostics.iter().find(|it| it.code == Code::CheckFailed).expect(entailment);
        let mismatch = report(snapshot, Subject::Check(check), effort).mismatch;
        let kind = mismatch.map_or("none", |mismatch| mismatch.kind.as_str());
        let places: Vec<&str> =
            failed.related.iter().map(|it| &snapshot.source(it.file).text()[it.range]).collect();
        let summary = verdict(check, &effort.settings).summary;
        told += &format!("{entailment}\n  {kind}, at {places:?}\n  {}\n  {summary}\n", failed.message);
    }
    expected.assert_eq(&told);
}

fn hovered(text: &str) -> String {
    let fixture = Fixture::with_lists(text);
    hover(&fixture.snapshot, fixture.offset, &fixture.effort).unwrap().markup.to_markdown(false)
}

/// The titles of the actions that edit the text, each with what it makes of it.
fn edits(text: &str) -> String {
    let fixture = Fixture::new(text);
    let actions = code_actions(&fixture.project(), fixture.whole_range(), &fixture.effort);
    let edited = actions.iter().filter_map(|action| match &action.effect {
        Effect::Edits(edits) => {
            Some(format!("{}\n  {}\n", action.title, fixture.edited(edits).replace('\n', " ")))
        }
        Effect::Command(..) => None,
    });
    edited.collect()
}

#[test]
fn a_shape_that_fails_names_its_cells() {
    check_failures(
        &[
            "a -> b |= acyclic",
            "a -> nil * b -> (a, c) * c -> b |= acyclic",
            "a -> b * b -> c * c -> d * d -> e * e -> a |= acyclic",
            "exists x, y. a -> nil * y -> a * x -> y |= garbage_free",
            "a -> nil * b -> a |= reach(a, b)",
            "a -> nil |= reach(a, typo)",
            "a -> b * b -> c * a != c |= ~reach(a, c)",
            "a -> nil |= ~reach(a, a)",
            "a -> b * b -> a |= a -> b * b -> a & garbage_free & acyclic & a != b",
        ],
        expect![[r#"
            a -> b |= acyclic
              cycle, at ["acyclic"]
              the entailment is invalid when `a = b`: the cell `a` points to itself
              invalid when a = b
            a -> nil * b -> (a, c) * c -> b |= acyclic
              cycle, at ["acyclic"]
              the entailment is invalid: the cells `b` and `c` form a cycle
              invalid: b lies on a cycle
            a -> b * b -> c * c -> d * d -> e * e -> a |= acyclic
              cycle, at ["acyclic"]
              the entailment is invalid: the cell `a` lies on a cycle of five cells
              invalid: a lies on a cycle
            exists x, y. a -> nil * y -> a * x -> y |= garbage_free
              garbage, at ["garbage_free"]
              the entailment is invalid: in the counterexample, the cell `@3` and one more are reached from no variable
              invalid: a cell is garbage
            a -> nil * b -> a |= reach(a, b)
              unreachable, at ["reach(a, b)"]
              the entailment is invalid: no chain of fields leads from `a` to `b`
              invalid: a does not reach b
            a -> nil |= reach(a, typo)
              unreachable, at ["reach(a, typo)"]
              the entailment is invalid: no chain of fields leads from `a` to `typo`; `typo` occurs only on the right side
              invalid: a does not reach typo
            a -> b * b -> c * a != c |= ~reach(a, c)
              reachable, at ["reach(a, c)"]
              the entailment is invalid: a chain of fields leads from `a` to `c`
              invalid: a reaches c
            a -> nil |= ~reach(a, a)
              reachable, at ["reach(a, a)"]
              the entailment is invalid: `a` reaches `a`, since they are equal
              invalid: a reaches a
            a -> b * b -> a |= a -> b * b -> a & garbage_free & acyclic & a != b
              cycle, at ["acyclic"]
              the entailment is invalid: the cells `a` and `b` form a cycle
              invalid: a lies on a cycle
        "#]],
    );
}

#[test]
fn true_covers_what_would_be_left_over() {
    check_failures(
        &[
            "a -> nil * b -> nil * c -> nil |= a -> b * true",
            "a -> nil * b -> nil * c != a * c != b * c != nil |= c -> _ * true",
            r"a -> nil * b -> nil |= (a -> nil * true) /\ (b -> a * true)",
            r"a -> nil * b -> nil |= (a -> nil * true) /\ b -> nil",
            r"a -> nil * b -> nil |= (a -> nil /\ true) * emp",
            "a -> nil * true |= a -> nil",
        ],
        expect![[r#"
            a -> nil * b -> nil * c -> nil |= a -> b * true
              field, at ["a -> b"]
              the entailment is invalid: the field of `a` is `nil`, where the right side needs `b`
              invalid: the field of a should be b
            a -> nil * b -> nil * c != a * c != b * c != nil |= c -> _ * true
              missing, at ["c -> _"]
              the entailment is invalid: the right side needs a cell at `c`, which is not allocated
              invalid: c is not allocated
            a -> nil * b -> nil |= (a -> nil * true) /\ (b -> a * true)
              field, at ["b -> a"]
              the entailment is invalid: the field of `b` is `nil`, where the right side needs `a`
              invalid: the field of b should be a
            a -> nil * b -> nil |= (a -> nil * true) /\ b -> nil
              leftover, at ["(a -> nil * true) /\\ b -> nil"]
              the entailment is invalid: the cell `a` is left over
              invalid: a is left over
            a -> nil * b -> nil |= (a -> nil /\ true) * emp
              leftover, at ["(a -> nil /\\ true) * emp"]
              the entailment is invalid: the cell `b` is left over
              invalid: b is left over
            a -> nil * true |= a -> nil
              leftover, at ["a -> nil"]
              the entailment is invalid: in the counterexample, the cell `@2` is left over
              invalid: a cell is left over
        "#]],
    );
}

#[test]
fn nothing_is_blamed_where_a_part_of_the_heap_or_a_choice_fails() {
    check_failures(
        &[
            "a -> a * b -> b |= acyclic * a -> a",
            r"a -> a |= acyclic \/ emp",
            "a -> nil |= ~acyclic",
            "a -> nil |= false",
        ],
        expect![[r#"
            a -> a * b -> b |= acyclic * a -> a
              none, at []
              the entailment is invalid: it has a counterexample with no aliasing
              invalid
            a -> a |= acyclic \/ emp
              none, at []
              the entailment is invalid: it has a counterexample with no aliasing
              invalid
            a -> nil |= ~acyclic
              none, at []
              the entailment is invalid: it has a counterexample with no aliasing
              invalid
            a -> nil |= false
              none, at []
              the entailment is invalid: it has a counterexample with no aliasing
              invalid
        "#]],
    );
}

#[test]
fn the_picture_marks_the_cell() {
    expect![[r#"
        **invalid**: the cells `a` and `b` form a cycle

        A counterexample, with 2 cells:

        ```text
        [a] ✗ ──▶ [b] ──▶ ↩ a
        ✗ a lies on a cycle
        ```"#]]
    .assert_eq(&hovered("$0check a -> b * b -> a |= acyclic;"));
    expect![[r#"
        **invalid**: in the counterexample, the cell `@2` is reached from no variable

        A counterexample, with 2 cells:

        ```text
        [@2] ✗ ──▶ [a] ──▶ nil
        ✗ @2 is garbage
        ```"#]]
    .assert_eq(&hovered("$0check a -> nil * _ -> a |= garbage_free;"));
    expect![[r#"
        **invalid**: no chain of fields leads from `a` to `b`

        A counterexample, with 2 cells:

        ```text
        [b] ✗ ──▶ [a] ──▶ nil
        ✗ b is not reached
        ```"#]]
    .assert_eq(&hovered("$0check a -> nil * b -> a |= reach(a, b);"));
}

#[test]
fn a_built_in_word_says_what_it_means() {
    expect![[r#"
        ```sid
        garbage_free
        ```

        Holds when every cell is reached from a free variable of the check. This one has `a`, `b`.

        ---

        **valid** by summaries of what reaches what; unchecked, as the kernel knows no shapes"#]]
    .assert_eq(&hovered("check a -> (b, _) |= garbage$0_free;"));
    assert!(hovered("check a -> b |= tr$0ue;").starts_with("`true` holds on every heap"));
    assert!(
        hovered("reach(x, y) <= x -> y; check a -> b |= re$0ach(a, b);").contains("reach(x, y) <= x -> y;")
    );
}

#[test]
fn a_part_of_a_check_keeps_the_roots_of_the_whole() {
    assert!(hovered(r"check _ -> nil $0/\ garbage_free |= a -> nil;").contains("**satisfiable**"));
    assert!(hovered(r"check _ -> nil $0/\ garbage_free |= emp;").contains("**unsatisfiable**"));
}

#[test]
fn a_cell_below_a_negation_or_a_wand_allocates_nothing() {
    for check in ["check sat ~($0a -> b * true);", "check sat $0a -> b -* false;"] {
        assert!(hovered(check).contains("No atom here always allocates it."), "{check}");
    }
}

#[test]
fn fixes() {
    expect![[r#"
        Add `true` to the right side, which makes it valid
          check a -> b * true |= a -> b * true;
        Claim that it is invalid (`|/=`)
          check a -> b * true |/= a -> b;
        Add the counterexample as a check of its own
          check a -> b * true |= a -> b; check a -> b * l3 -> l4 * a != b * a != l4 * b != l3 * b != l4 * b != nil * l3 != l4 * l4 != nil |/= a -> b;
    "#]].assert_eq(&edits("check a -> b * true |= a -> b;"));
    expect![[r#"
        Add `c -> d` to the left side, which makes it valid
          check a -> b * c -> d |= a -> b * c -> d * true;
        Claim that it is invalid (`|/=`)
          check a -> b |/= a -> b * c -> d * true;
        Add the counterexample as a check of its own
          check a -> b |= a -> b * c -> d * true; check a -> b * a != b * a != c * a != d * b != c * b != d * b != nil * c != d * c != nil * d != nil |/= a -> b * c -> d * true;
    "#]].assert_eq(&edits("check a -> b |= a -> b * c -> d * true;"));
    expect![[r#"
        Add `a != b` to the left side, which makes it valid
          check a -> b * a != b |= acyclic;
        Claim that it is invalid (`|/=`)
          check a -> b |/= acyclic;
        Add the counterexample as a check of its own
          check a -> b |= acyclic; check a -> a |/= acyclic;
    "#]]
    .assert_eq(&edits("check a -> b |= acyclic;"));
    expect![[r#"
        Claim that it is invalid (`|/=`)
          check a -> nil * _ -> a |/= garbage_free;
        Add the counterexample as a check of its own
          check a -> nil * _ -> a |= garbage_free; check exists l2. a -> nil * l2 -> a |/= garbage_free;
    "#]]
    .assert_eq(&edits("check a -> nil * _ -> a |= garbage_free;"));
}

#[test]
fn shapes_are_keywords_unless_a_predicate_has_their_name() {
    let fixture = Fixture::unsolved("reach(x) <= emp; check reach(a) * false |= acyclic * true;");
    let tokens = classified_tokens(&fixture.snapshot, fixture.whole_range());
    let keywords = tokens.iter().filter(|token| token.category == Category::Keyword);
    let keywords: Vec<&str> = keywords.map(|token| &fixture.text()[token.range]).collect();
    assert_eq!(keywords, ["emp", "check", "false", "acyclic", "true"]);
    let fixture = Fixture::unsolved("check sat reach(a, $0");
    let signature = signature_help(&fixture.snapshot, fixture.offset).unwrap();
    assert_eq!((signature.label.as_str(), signature.active_parameter), ("reach(from, to)", 1));
}

#[test]
fn every_pairing_of_sides_can_be_hovered_explained_and_fixed() {
    let sides = [
        "true",
        "false",
        "~emp",
        "a -> _ * true",
        "~acyclic",
        "a -> b & garbage_free & reach(b, _)",
        "a -> b -* false",
    ];
    for (left, right) in sides.iter().flat_map(|left| sides.iter().map(move |right| (left, right))) {
        let fixture = Fixture::new(&format!("check {left} |= {right};"));
        let Fixture { snapshot, effort, .. } = &fixture;
        let told = report(snapshot, Subject::Check(snapshot.checks().next().unwrap()), effort).text;
        let hovers = (0..fixture.text().len() as u32)
            .step_by(3)
            .filter_map(|at| hover(snapshot, TextSize::new(at), effort));
        let titles =
            code_actions(&fixture.project(), fixture.whole_range(), effort).into_iter().map(|it| it.title);
        for text in hovers.map(|it| it.markup.to_markdown(false)).chain(titles).chain([told]) {
            assert!(!text.contains("bug in sid") && !text.contains('?'), "{left} |= {right}: {text}");
        }
    }
}
