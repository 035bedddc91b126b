use expect_test::{Expect, expect};
use sid_analysis::ide::{Action, Effect, code_actions};
use sid_syntax::TextRange;

use crate::fixture::Fixture;

mod advice;

fn actions(fixture: &Fixture) -> Vec<Action> {
    code_actions(&fixture.project(), TextRange::empty(fixture.offset), &fixture.effort)
}

fn check_titles(text: &str, expected: Expect) {
    expected.assert_eq(
        &actions(&Fixture::with_lists(text))
            .iter()
            .map(|action| format!("{}\n", action.title))
            .collect::<String>(),
    );
}

/// Applies the action whose title starts so, and expects a text and the codes of its warnings and errors.
fn check(title: &str, text: &str, complaints: &[&str], expected: Expect) {
    let fixture = if text.starts_with("//-") { Fixture::new(text) } else { Fixture::with_lists(text) };
    let actions = actions(&fixture);
    let Some(Effect::Edits(edits)) =
        actions.iter().find(|action| action.title.starts_with(title)).map(|it| &it.effect)
    else {
        panic!("no `{title}` among {:?}", actions.iter().map(|it| &it.title).collect::<Vec<_>>());
    };
    let edited = fixture.edited(edits);
    expected.assert_eq(&edited.trim_start_matches("import \"ls.sid\";\n").replace('\r', "␍"));
    assert_eq!(Fixture::new(&edited).complaints(), complaints, "{edited}");
}

#[test]
fn what_a_failed_check_is_offered() {
    check_titles(
        "$0check a -> b * b -> c |= ls(a, c);",
        expect![[r#"
        Add `a != c * b != c` to the left side, which makes it valid
        Claim that it is invalid (`|/=`)
        Add the counterexample as a check of its own
        Explain this check
    "#]],
    );
    check_titles(
        "$0check sat a -> b * a -> c;",
        expect![[r#"
        Claim that it is unsatisfiable (`unsat`)
        Explain this check
    "#]],
    );
    check_titles(
        "$0check emp |= emp;",
        expect![[r#"
        Explain this check
    "#]],
    );
}

#[test]
fn no_false_promise_and_no_vacuous_check() {
    check_titles(
        "$0check a -> (b, b) |= ls(a, b);",
        expect![[r#"
        Claim that it is invalid (`|/=`)
        Add the counterexample as a check of its own
        Explain this check
    "#]],
    );
    check_titles(
        "$0check a -> b * a -> c |/= emp;",
        expect![[r#"
        Explain this check
    "#]],
    );
}

#[test]
fn adding_the_missing_comparisons() {
    check(
        "Add `",
        "$0check a -> b * b -> c |= ls(a, c);",
        &[],
        expect!["check a -> b * b -> c * a != c * b != c |= ls(a, c);"],
    );
    check(
        "Add `",
        "$0check a -> b \\/ emp * a = b |= ls(a, b) \\/ a -> nil * b = nil;",
        &[],
        expect![[r#"check (a -> b \/ emp * a = b) * a != b |= ls(a, b) \/ a -> nil * b = nil;"#]],
    );
    check("Add `", "$0check a -> b |= a -> nil;", &[], expect!["check a -> b * b = nil |= a -> nil;"]);
    check(
        "Add `",
        "$0query { x1 -> x2 : {x2 != nil} |= ls(x1, x2) }",
        &[],
        expect!["query { x1 -> x2 : {x2 != nil, x1 != x2} |= ls(x1, x2) }"],
    );
}

const LIST: &str = "list(x) <= x = nil; list(x) <= exists n. x -> n * list(n);\n";
const NODES: &str =
    "record Node { next, data }\nnodes(x) <= x = nil; nodes(x) <= x -> Node { next: n } * nodes(n);\n";

/// The check as each action that promises validity leaves it, in their order. Only the first is preferred.
fn mended(rules: &str, claim: &str) -> Vec<String> {
    let fixture = Fixture::with_lists(&format!("{rules}$0check {claim};"));
    let fixes = actions(&fixture).into_iter().filter(|action| action.title.ends_with("makes it valid"));
    let apply = |(rank, action): (usize, Action)| {
        assert_eq!(action.is_preferred, rank == 0 && !action.title.contains("empties"), "{}", action.title);
        let Effect::Edits(edits) = action.effect else { panic!() };
        let edited = fixture.edited(&edits);
        assert_eq!(Fixture::new(&edited).complaints(), [""; 0], "{edited}");
        edited.rsplit("check ").next().unwrap().trim_end_matches(';').to_owned()
    };
    fixes.enumerate().map(apply).collect()
}

#[test]
fn adding_what_is_left_over() {
    assert_eq!(
        mended(LIST, "a -> nil * list(b) * list(c) |= list(b) * list(a)"),
        [
            "a -> nil * list(b) * list(c) |= list(b) * list(a) * list(c)",
            "a -> nil * list(b) * list(c) * c = nil |= list(b) * list(a)"
        ]
    );
    assert_eq!(mended(LIST, "a -> b |= emp"), ["a -> b |= a -> b"]);
    assert_eq!(mended(LIST, "list(a) * a != nil |= a -> _"), ["list(a) * a != nil |= a -> _ * list(_)"]);
    assert_eq!(
        mended(NODES, "a -> Node { next: b } * c -> nil |= c -> nil"),
        ["a -> Node { next: b } * c -> nil |= c -> nil * a -> Node { next: b }"]
    );
}

#[test]
fn what_is_added_is_neither_captured_nor_torn_apart() {
    assert_eq!(
        mended(LIST, "a -> c * b -> nil |= exists b. a -> b"),
        ["a -> c * b -> nil |= (exists b. a -> b) * b -> nil"]
    );
    assert_eq!(
        mended(LIST, "n -> nil * (exists m. a -> m * m -> a) |= n -> nil"),
        ["n -> nil * (exists m. a -> m * m -> a) |= n -> nil * (exists n_2. a -> n_2 * n_2 -> a)"]
    );
    assert_eq!(
        mended(LIST, r"a -> nil * (b -> nil \/ b -> b) |= a -> nil \/ a -> a"),
        [r"a -> nil * (b -> nil \/ b -> b) |= (a -> nil \/ a -> a) * (b -> nil \/ b -> b)"]
    );
}

#[test]
fn adding_what_is_missing() {
    assert_eq!(
        mended(LIST, "a -> b |= list(a)"),
        ["a -> b * list(b) |= list(a)", "a -> b * b = nil |= list(a)"]
    );
    assert_eq!(
        mended(NODES, "emp |= a -> Node { data: nil }"),
        ["a -> Node { data: nil } |= a -> Node { data: nil }"]
    );
    assert_eq!(
        mended(LIST, "ls(a, b) * ls(b, c) |= ls(a, c)"),
        ["ls(a, b) * ls(b, c) * c = nil |= ls(a, c)"]
    );
    assert_eq!(mended(LIST, "a -> _ |= list(a)"), ["a -> nil |= list(a)"]);
}

#[test]
fn binding_a_variable_that_occurs_only_on_the_right() {
    assert_eq!(
        mended(LIST, "list(a) * a != nil |= a -> n * list(n)"),
        ["list(a) * a != nil |= exists n. a -> n * list(n)"]
    );
    assert_eq!(
        mended(LIST, "a -> (_, _) |= exists l. a -> (l, r) * u = u"),
        ["a -> (_, _) |= exists l, r. a -> (l, r) * u = u", "a -> (_, r) |= exists l. a -> (l, r) * u = u"]
    );
    assert_eq!(
        mended(LIST, "emp |= list(a)"),
        ["list(a) |= list(a)", "emp * a = nil |= list(a)", "emp |= exists a. list(a)"]
    );
}

#[test]
fn sides_in_other_spellings() {
    assert_eq!(
        mended(LIST, "a |-> b & a != b // why\n |- list(a)")[0],
        "a |-> b * list(b) & a != b // why\n |- list(a)"
    );
    assert_eq!(
        mended(LIST, "a |-> nil * b |-> b |- a |-> nil | a |-> a"),
        ["a |-> nil * b |-> b |- (a |-> nil | a |-> a) * b |-> b"]
    );
    assert_eq!(
        mended(LIST, "a -> _ |- a -> nil | a -> n"),
        ["a -> _ |- exists n. a -> nil | a -> n", "a -> n |- a -> nil | a -> n"]
    );
}

#[test]
fn no_side_of_an_equivalence_is_changed() {
    let offered = actions(&Fixture::with_lists("$0check a -> b <=> a -> nil;"));
    assert!(offered.iter().any(|it| it.title == "Explain this check" && it.diagnostic.is_some()));
    assert!(offered.iter().all(|it| !it.title.contains(" side")), "{offered:?}");
}

#[test]
fn a_counterexample_keeps_its_records() {
    check(
        "Add the",
        "record Box { item } $0check a -> Box(nil) |= a -> nil;",
        &["check-failed"],
        expect![[r#"
            record Box { item } check a -> Box(nil) |= a -> nil;
            check a -> Box(nil) |/= a -> nil;"#]],
    );
}

#[test]
fn a_dangling_data_field_becomes_a_wildcard() {
    let rule =
        "record Node { next, data } p(x) <= exists n, $0d. x -> Node { next: n, data: d } * ls(n, nil);";
    let offered = actions(&Fixture::with_lists(rule));
    let preferred: Vec<&str> = offered.iter().filter(|it| it.is_preferred).map(|it| &*it.title).collect();
    assert_eq!((preferred, &*offered[0].title), (vec!["Replace `d` with `_`"], "Replace `d` with `_`"));
    check(
        "Replace `d` with `_`",
        rule,
        &[],
        expect!["record Node { next, data } p(x) <= exists n. x -> Node { next: n, data: _ } * ls(n, nil);"],
    );
    for other_meaning in ["p(x) <= x -> ($0d, d);", "p(x) <= x -> $0d * d != x;", "p(x, _) <= x -> ($0d, _);"]
    {
        let offered = actions(&Fixture::with_lists(other_meaning));
        assert!(offered.iter().any(|it| it.title.starts_with("Make `d`")), "{other_meaning}");
        assert!(offered.iter().all(|it| !it.title.ends_with("`_`")), "{other_meaning}");
    }
}

#[test]
fn actions_on_rules_keep_records_and_wildcards() {
    check(
        "Split",
        "record N { next, data } $0p(x) <= exists y. x -> N { next: y } * y -> N(nil, _);",
        &[],
        expect![[r#"
            record N { next, data } p(x) <= exists y. x -> N { next: y } * p_rest(y);
            p_rest(y) <= y -> N { next: nil };"#]],
    );
    check(
        "Make `exists`",
        "record N { next, data } $0p(x) <= x -> N(y, _) * y -> N { };",
        &[],
        expect!["record N { next, data } p(x) <= exists y. x -> N(y, _) * y -> N { };"],
    );
    check(
        "Name",
        "record N { x1, data } $0p <= x1 -> N { x1: x2, data: _ };",
        &[],
        expect!["record N { x1, data } p(x, y) <= x -> N { x1: y, data: _ };"],
    );
    check(
        "Make `d`",
        "record N { d, e, f } p(x) <= x -> N { d: $0d, e: _ };",
        &[],
        expect!["record N { d, e, f } p(x, d) <= x -> N { d: d, e: _ };"],
    );
    check(
        "Replace `d` with `nil`",
        "record N { d, e } p(x) <= x -> N { d: $0d };",
        &[],
        expect!["record N { d, e } p(x) <= x -> N { d: nil };"],
    );
}

#[test]
fn claiming_the_other_verdict() {
    check(
        "Claim",
        "$0check a -> b * b -> c |= ls(a, c);",
        &[],
        expect!["check a -> b * b -> c |/= ls(a, c);"],
    );
    check("Claim", "$0check emp ⊭ emp;", &[], expect!["check emp ⊨ emp;"]);
    check("Claim", "$0check unsat emp;", &[], expect!["check sat emp;"]);
    check(
        "Claim",
        "$0query { x1 -> x2 |= emp } info { status = true; }",
        &[],
        expect!["query { x1 -> x2 |= emp } info { status = false; }"],
    );
}

#[test]
fn keeping_the_counterexample() {
    let failed = &["check-failed"];
    check(
        "Add the",
        "# Indented:\n  $0check lasso: ls(a, b) * ls(b, c) |= ls(a, c); # why?\n",
        failed,
        expect![[r#"
            # Indented:
              check lasso: ls(a, b) * ls(b, c) |= ls(a, c); # why?
              check lasso_counterexample: a -> b * b -> a |/= ls(a, a);
        "#]],
    );
    check(
        "Add the",
        "$0check ls(a, b) * a != b |= a -> b",
        failed,
        expect![[r#"
        check ls(a, b) * a != b |= a -> b;
        check a -> l3 * l3 -> b * a != b * b != l3 * b != nil |/= a -> b;"#]],
    );
    check(
        "Add the",
        "$0check unsat ls(a, nil) # no end",
        failed,
        expect![[r#"
            check unsat ls(a, nil); # no end
            check sat emp /\ ls(nil, nil);"#]],
    );
}

#[test]
fn a_dangling_variable_becomes_a_parameter() {
    check(
        "Make `d`",
        "p(x) <= x -> (nil, $0d); p(x) <= x -> (n, nil) * p(n); check sat p(a);",
        &[],
        expect!["p(x, d) <= x -> (nil, d); p(x, d) <= x -> (n, nil) * p(n, d); check sat p(a, d);"],
    );
    check(
        "Make `d`",
        "p(x) <= exists n, $0d. x -> (n, d) * ls(n, nil);\nq(d) <= d -> e * p(e);\ncheck q(d) |= q(d);",
        &[],
        expect![[r#"
        p(x, d) <= exists n. x -> (n, d) * ls(n, nil);
        q(d, d_2) <= d -> e * p(e, d_2);
        check q(d, d_2) |= q(d, d_2);"#]],
    );
    check(
        "Make `d`",
        "sid { p <= x1 -> $0d; q <= x1 -> y * p(y) } query { q(x1) |= q(x1) }",
        &[],
        expect!["sid { p <= x1 -> x2; q <= x1 -> y * p(y, x2) } query { q(x1, x2) |= q(x1, x2) }"],
    );
    let files = "//- lib.defs\nP { x -> $0d => P(x) };\n//- user.sid\nimport \"lib.defs\"; check sat P(a);";
    check(
        "Make `d`",
        files,
        &[],
        expect![[r#"
        //- lib.defs
        P { x -> d => P(x, d) };
        //- user.sid
        import "lib.defs"; check sat P(a, d);"#]],
    );
}

#[test]
fn a_dangling_variable_becomes_nil() {
    check("Replace `d`", "p(x) <= exists d. x -> ($0d, d);", &[], expect!["p(x) <= x -> (nil, nil);"]);
    check_titles(
        "p(x) <= exists d. x -> $0d * d != nil;",
        expect![[r#"
        Make `d` a parameter of `p`
        Show the types of `p`
    "#]],
    );
}

#[test]
fn splitting_a_rule() {
    check(
        "Split",
        "$0p(x, e) <= exists y, z. x -> y * y -> z * ls(z, e) * z != x;",
        &[],
        expect![[r#"
        p(x, e) <= exists y. x -> y * p_rest(y, e, x);
        p_rest(y, e, x) <= exists z. y -> z * ls(z, e) * z != x;"#]],
    );
    check(
        "Split",
        "sid {\r\n  $0p <= x1 -> (l, r) * l -> r * r -> nil \\/ x1 -> nil }",
        &[],
        expect![[r#"
            sid {␍
              p <= x1 -> (l, r) * p_rest(l, r) * p_rest_2(r);␍
              p <= x1 -> nil;␍
              p_rest(l, r) <= l -> r;␍
              p_rest_2(r) <= r -> nil; }"#]],
    );
}

#[test]
fn a_split_keeps_a_parameter_that_an_exists_hides_elsewhere() {
    check(
        "Split",
        "$0q <= (exists x2. x1 -> (x2, nil) * x2 -> x1) * x2 != nil;",
        &[],
        expect![[r#"
        q <= exists x2_2. x1 -> (x2_2, nil) * q_rest(x2_2, x1) * x2 != nil;
        q_rest(x2_2, x1) <= x2_2 -> x1;"#]],
    );
    check(
        "Split",
        "$0q(a) <= a -> x1 * x1 -> x2 * x2 -> nil;",
        &[],
        expect![[r#"
        q(a) <= exists x1. a -> x1 * q_rest(x1);
        q_rest(x1) <= exists x2. x1 -> x2 * q_rest_2(x2);
        q_rest_2(x2) <= x2 -> nil;"#]],
    );
}

#[test]
fn a_split_follows_equalities() {
    check(
        "Split",
        "$0q(a, b) <= m -> t * h -> n * ls(s, b) * n = m * h = a * s = t * b = nil;",
        &[],
        expect![[r#"
        q(a, b) <= a -> m * q_rest(m) * b = nil;
        q_rest(m) <= m -> t * ls(t, nil);"#]],
    );
}

#[test]
fn a_split_takes_no_name_that_an_importer_uses() {
    check(
        "Split",
        "//- lib.sid\n$0q(a) <= a -> b * b -> nil;\n//- user.sid\nimport \"lib.sid\"; q_rest(a) <= q_rest_2(a);",
        &["unknown-predicate"],
        expect![[r#"
        //- lib.sid
        q(a) <= a -> b * q_rest_3(b);
        q_rest_3(b) <= b -> nil;
        //- user.sid
        import "lib.sid"; q_rest(a) <= q_rest_2(a);"#]],
    );
}

#[test]
fn a_new_parameter_is_not_captured() {
    check(
        "Make `d`",
        "p <= x1 -> $0d; q <= exists x2. x1 -> x2 * p(x2); query { exists x2. x1 -> x2 * p(x2) |= q(x1) }",
        &[],
        expect![
            "p <= x1 -> x2; q <= exists x2_2. x1 -> x2_2 * p(x2_2, x2); query { exists x2_2. x1 -> x2_2 * p(x2_2, x2) |= q(x1, x2) }"
        ],
    );
    check(
        "Make `d`",
        "p(x # not (\n) <= x -> $0d;",
        &[],
        expect![[r#"
        p(x # not (
        , d) <= x -> d;"#]],
    );
}

#[test]
fn a_dangling_variable_stays_where_a_verdict_would_change() {
    let files = "//- lib.sid\np(x) <= x -> $0d;\n//- user.sid\nimport \"lib.sid\"; check p(a) |= a -> nil;";
    let titles: Vec<String> = actions(&Fixture::new(files)).into_iter().map(|it| it.title).collect();
    assert_eq!(
        titles,
        [
            "Replace `d` with `_`",
            "Make `d` a parameter of `p`",
            "Make `exists` explicit",
            "Show the types of `p`"
        ]
    );
}

#[test]
fn a_split_rule_means_what_it_meant() {
    let body = "x -> (l, r) * r -> (m, e) * l -> m * m -> n * ls(n, e) * l != e";
    let fixture = Fixture::with_lists(&format!("$0p(x, e) <= {body};\nold(x, e) <= {body};"));
    let split = actions(&fixture).into_iter().find(|action| action.title.starts_with("Split")).unwrap();
    let Effect::Edits(edits) = split.effect else { panic!() };
    let edited =
        Fixture::new(&(fixture.edited(&edits) + "check p(a, b) |= old(a, b); check old(a, b) |= p(a, b);"));
    assert!(edited.snapshot.checks().all(|check| check.verdict(&edited.effort.settings) == Some("valid")));
}

#[test]
fn changing_the_notation() {
    check("Name", "$0p() <= x1 -> x2;", &[], expect!["p(x, y) <= x -> y;"]);
    check(
        "Name",
        "$0p <= x1 -> x2;\np <= ∃y . x1 -> (y, z) * p(y, x2) * p(z, x2);",
        &[],
        expect![[r#"
        p(x, u) <= x -> u;
        p(x, u) <= ∃z. ∃y . x -> (y, z) * p(y, u) * p(z, u);"#]],
    );
    check(
        "Make `exists`",
        "$0p(x) <= (x -> y * ls(y, nil)) \\/ x -> nil;",
        &[],
        expect![[r#"p(x) <= exists y. (x -> y * ls(y, nil)) \/ x -> nil;"#]],
    );
}

#[test]
fn mending_what_diagnostics_suggest() {
    check("Change", "check sat $0lss(a, b);", &[], expect!["check sat ls(a, b);"]);
    check(
        "Insert",
        "$0check sat emp\ncheck sat emp;",
        &[],
        expect![[r#"
        check sat emp;
        check sat emp;"#]],
    );
    check("Replace `/\\`", "$0check sat a -> b /\\ a != b;", &[], expect!["check sat a -> b * a != b;"]);
}
