use expect_test::{Expect, expect};
use sid_analysis::ide::rename;

use crate::fixture::Fixture;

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
