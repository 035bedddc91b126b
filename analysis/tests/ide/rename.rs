use expect_test::{Expect, expect};
use itertools::Itertools;
use sid_analysis::ide::rename;
use sid_syntax::SyntaxKind;

use crate::fixture::Fixture;
use crate::generator::specifications;
use crate::generator::trials::{Tally, assert_same_verdicts, edited, errors, project, read, text};

fn check(name: &str, text: &str, expected: Expect) {
    let fixture = Fixture::unsolved(text);
    expected.assert_eq(
        &rename(&fixture.project(), fixture.offset, name).map_or_else(|why| why, |it| fixture.edited(&it)),
    );
}

#[test]
fn each_kind_of_name() {
    check(
        "list",
        "import \"b.sid\"; check sat p$0(a);\n//- b.sid\np(x) <= p(x);\n//- c.sid\nimport \"b.sid\"; q <= p(x1);",
        expect![[r#"
        import "b.sid"; check sat list(a);
        //- b.sid
        list(x) <= list(x);
        //- c.sid
        import "b.sid"; q <= list(x1);"#]],
    );
    check(
        "next",
        "p(x) <= exists y. x -> y$0 * p(y); p(y) <= emp;",
        expect!["p(x) <= exists next. x -> next * p(next); p(y) <= emp;"],
    );
    check("two", "check $0one: emp |= emp;", expect!["check two: emp |= emp;"]);
    check(
        "Q",
        "//- a.defs\nP { x -> y * $0P_1(y) => P(x) };",
        expect![[r#"
        //- a.defs
        Q { x -> y * Q_1(y) => Q(x) };"#]],
    );
}

#[test]
fn a_name_that_would_capture_another_is_refused() {
    check("x", "p(x) <= exists $0y. x -> y;", expect!["`x` is already the name of another variable here."]);
    check(
        "q",
        "$0p(x) <= emp;\n//- user.sid\nimport \"main.sid\"; q(x) <= emp;",
        expect!["`q` is already the name of a predicate in user.sid."],
    );
    check(
        "unknown",
        "$0p(x) <= emp; check sat unknown(a);",
        expect!["`unknown` is already the name of a predicate in main.sid."],
    );
    check(
        "two",
        "check $0one: emp |= emp; check two: emp |= emp;",
        expect!["`two` is already the name of another check."],
    );
}

#[test]
fn a_name_that_means_something_by_itself_is_refused() {
    check("x2", "p <= x1 -> $0y;", expect!["The name `x2` would change the meaning of the text."]);
    check("x2", "query { x1 -> $0y |= emp }", expect!["The name `x2` would change the meaning of the text."]);
    check(
        "root",
        "p <= $0x1 -> nil;",
        expect![[r#"`x1` is a parameter by its number. Use the action "Name the parameters" first."#]],
    );
    check("a b", "p($0x) <= emp;", expect!["`a b` is not a name."]);
    check("emp", "p($0x) <= emp;", expect!["`emp` is not a name."]);
}

#[test]
fn a_rename_in_a_random_specification_keeps_all_verdicts() {
    // Some mean something by themselves, or fuse with the sign or the numeral before them.
    const NEW_NAMES: [&str; 12] =
        ["fresh", "x2", "o", "e2", "_9", "true", "exists", "int", "sat", "acyclic", "reach", "check"];
    let mut tally = Tally::default();
    for specification in specifications(60) {
        let (before, mut random) =
            (read(&specification.text()), fastrand::Rng::with_seed(specification.seed));
        let elements = before.sources()[0].syntax().unwrap().descendants_with_tokens();
        let names = elements
            .filter_map(|it| it.into_token())
            .filter(|it| it.kind() == SyntaxKind::Name)
            .collect_vec();
        for _ in 0..12 {
            let (old, other) = (random.choice(&names).unwrap(), random.choice(&names).unwrap());
            let new = if random.u8(..4) == 0 { other.text() } else { random.choice(NEW_NAMES).unwrap() };
            let Ok(edits) = rename(&project(&before), old.text_range().start(), new) else {
                tally.count("refused");
                continue;
            };
            let Some(after) = edited(&before, &edits).filter(|_| !edits.is_empty()) else { continue };
            let context = format!("`{old}` to `{new}`:\n{}\n{}", text(&before), text(&after));
            assert_eq!(errors(&after), [], "{context}");
            assert!(edits.iter().any(|edit| edit.range == old.text_range()), "{context}");
            if assert_same_verdicts(&before, &after, &context) > 0 {
                tally.count(&format!("{:?}", old.parent().unwrap().kind()));
            }
        }
    }
    let places =
        ["Head", "Call", "Check", "Exists", "Terms", "Sum", "Record", "RecordValue", "Field", "FieldValue"];
    tally.assert_at_least(3, &places);
    tally.assert_at_least(30, &["refused"]);
}
