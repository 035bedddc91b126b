use expect_test::{Expect, expect};
use sid_analysis::ide::{Edit, Occurrence, definition, highlights, references};

use crate::fixture::Fixture;

/// Marks definitions as `«name»`, and other occurrences as `‹name›`.
fn check(text: &str, find: fn(&Fixture) -> Vec<Occurrence>, expected: Expect) {
    let fixture = Fixture::unsolved(text);
    let mark = |Occurrence { path, range, is_definition }| {
        let name = fixture.project().source(&path).unwrap().text()[range].to_owned();
        Edit {
            path,
            range,
            replacement: if is_definition { format!("«{name}»") } else { format!("‹{name}›") },
        }
    };
    expected.assert_eq(&fixture.edited(&find(&fixture).into_iter().map(mark).collect::<Vec<_>>()));
}

#[test]
fn definitions() {
    let find = |fixture: &Fixture| definition(&fixture.snapshot, fixture.offset).into_iter().collect();
    check(
        "import \"b.sid\"; check sat p$0(a);\n//- b.sid\nimport \"c.sid\";\n//- c.sid\np(x) <= emp; p(x) <= emp;",
        find,
        expect![[r#"
        import "b.sid"; check sat p(a);
        //- b.sid
        import "c.sid";
        //- c.sid
        «p»(x) <= emp; p(x) <= emp;"#]],
    );
    check("p(x) <= x -> y * exists x. $0x -> nil;", find, expect!["p(x) <= x -> y * exists «x». x -> nil;"]);
    check(
        "import \"b.$0sid\";\n//- b.sid\n# b",
        find,
        expect![[r#"
        import "b.sid";
        //- b.sid
        «»# b"#]],
    );
}

#[test]
fn references_reach_importers_and_no_strangers() {
    let find = |fixture: &Fixture| references(&fixture.project(), fixture.offset);
    let files = "$0p(x) <= x -> y * p(y);\n//- user.sid\nimport \"main.sid\"; check p(a) |= p(\n//- stranger.sid\n\np(x) <= p(x);";
    check(
        files,
        find,
        expect![[r#"
        «p»(x) <= x -> y * ‹p›(y);
        //- user.sid
        import "main.sid"; check ‹p›(a) |= ‹p›(
        //- stranger.sid

        p(x) <= p(x);"#]],
    );
    check(
        "//- a.defs\n$0P { x -> y * P_1(y) => P(x) };",
        find,
        expect![[r#"
        //- a.defs
        «P» { x -> y * ‹P›_1(y) => «P»(x) };"#]],
    );
}

#[test]
fn highlights_follow_scopes() {
    let find = |fixture: &Fixture| highlights(&fixture.snapshot, fixture.offset);
    check(
        "p(x$0) <= x -> y * (exists x. x -> nil) * x != y; p(x) <= emp;",
        find,
        expect!["p(«x») <= ‹x› -> y * (exists x. x -> nil) * ‹x› != y; p(x) <= emp;"],
    );
    check("query { x1 -> $0y |= x1 -> y }", find, expect!["query { x1 -> ‹y› |= x1 -> y }"]);
}
