//! The features that list things of a whole file.

use expect_test::{Expect, expect};
use sid_analysis::ide::{self, Verdict};

use crate::fixture::Fixture;

const SAMPLE: &str = "import \"ls.sid\";\nimport \"missing.sid\";\n# One\n# Two\np(x) <= x -> nil;\np(x) <= x -> y\n  * p(y);\n\
                      check named: p(a) |= ls(a, nil);\ncheck a -> b |= ls(a, b);\nquery { x1 -> y |= q(x1) }\n";

fn check<T>(items: impl IntoIterator<Item = T>, show: impl Fn(T) -> String, expected: Expect) {
    expected.assert_eq(&items.into_iter().map(|item| show(item) + "\n").collect::<String>());
}

fn verdicts(fixture: &Fixture) -> Vec<Verdict> {
    fixture.snapshot.checks().map(|check| ide::verdict(check, &fixture.effort.settings)).collect()
}

#[test]
fn verdicts_in_few_words() {
    check(
        verdicts(&Fixture::new(SAMPLE)),
        |it| format!("{}: {}", it.state.as_str(), it.summary),
        expect![[r#"
        holds: valid
        fails: invalid when a = b
        undecided: unknown: the check has an error
    "#]],
    );
}

#[test]
fn a_vacuous_entailment_has_no_tick() {
    let fixture = Fixture::new("check emp |= emp; check nil -> a |= emp;");
    let hints = ide::inlay_hints(&fixture.snapshot, &verdicts(&fixture), fixture.whole_range());
    assert_eq!(hints.iter().map(|hint| hint.label.as_str()).collect::<Vec<_>>(), ["✓ holds", "∅ vacuous"]);
}

#[test]
fn inlay_hints() {
    let fixture = Fixture::new(&SAMPLE.replace("q(x1)", "p(x1)"));
    let hints = ide::inlay_hints(&fixture.snapshot, &verdicts(&fixture), fixture.whole_range());
    let mut text = fixture.text().to_owned();
    hints.iter().rev().for_each(|hint| text.insert_str(hint.offset.into(), &format!("«{}»", hint.label)));
    expect![[r#"
        import "ls.sid";
        import "missing.sid";
        # One
        # Two
        p(x) <= x -> nil;
        p(x) <= «exists y.»x -> y
          * p(y);
        check named: p(a) |= ls(a, nil);«✓ holds»
        check a -> b |= ls(a, b);«✗ fails»
        query { «exists y.»x1 -> y |= p(x1) }«✗ fails»
    "#]]
    .assert_eq(&text);
}

#[test]
fn lenses() {
    let fixture = Fixture::unsolved(SAMPLE);
    let lenses = ide::code_lenses(&fixture.snapshot, &verdicts(&fixture));
    let released = ide::lenses(&fixture.snapshot, &verdicts(&fixture));
    assert!(released.iter().map(|lens| lens.title).eq(lenses[1..].iter().map(|lens| lens.title)));
    check(
        lenses,
        |lens| format!("{}: {}", &fixture.text()[lens.range], lens.title),
        expect![[r#"
            p: Show examples
            p: Show types
            named: Explain
            named: Check
            check: Explain
            check: Check
        "#]],
    );
}

#[test]
fn outline() {
    let fixture = Fixture::unsolved(SAMPLE);
    check(
        ide::declarations(&fixture.snapshot),
        |it| format!("{} {:?} {:?}", it.name, it.detail, &fixture.text()[it.range]),
        expect![[r#"
        p Some("p(x)") "p(x) <= x -> nil;\np(x) <= x -> y\n  * p(y);"
        named Some("p(a) |= ls(a, nil)") "check named: p(a) |= ls(a, nil);"
        check a -> b |= ls(a, b) None "check a -> b |= ls(a, b);"
        query { x1 -> y |= q(x1) } None "query { x1 -> y |= q(x1) }"
    "#]],
    );
}

#[test]
fn folds() {
    let fixture = Fixture::unsolved(SAMPLE);
    check(
        ide::folds(&fixture.snapshot),
        |fold| format!("{:?} {:?}", fold.kind, &fixture.text()[fold.range]),
        expect![[r##"
        Imports "import \"ls.sid\";\nimport \"missing.sid\";"
        Comment "# One\n# Two"
        Code "p(x) <= x -> nil;\np(x) <= x -> y\n  * p(y);"
        Code "p(x) <= x -> y\n  * p(y);"
    "##]],
    );
}

#[test]
fn links() {
    let fixture = Fixture::unsolved(SAMPLE);
    check(
        ide::links(&fixture.snapshot),
        |(range, path)| format!("{} to {}", &fixture.text()[range], path.display()),
        expect![[r#"
        ls.sid to ls.sid
    "#]],
    );
}

#[test]
fn semantic_tokens_tell_keywords_from_names() {
    let fixture = Fixture::unsolved("check(sat) <= sat -> y; # c\ncheck n: sat check(nil);");
    let show = |token: ide::ClassifiedToken| {
        format!(
            "{} {:?}{}",
            &fixture.text()[token.range],
            token.category,
            if token.is_declaration { ", declared" } else { "" }
        )
    };
    check(
        ide::classified_tokens(&fixture.snapshot, fixture.whole_range()),
        show,
        expect![[r#"
        check Predicate, declared
        sat Parameter, declared
        <= Operator
        sat Parameter
        -> Operator
        y Variable
        # c Comment
        check Keyword
        n Check, declared
        sat Keyword
        check Predicate
        nil Keyword
    "#]],
    );
}
