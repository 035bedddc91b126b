use expect_test::expect;
use sid_syntax::SyntaxErrorKind;
use sid_syntax::sexpr::{Script, Sexpr};

#[test]
fn atoms_strings_quoted_symbols_and_comments() {
    let script = Script::parse("; (no\r(a |b ) ; c| \"d \"\") \" (e)\u{a0}f) ; end");
    assert_eq!(script.errors(), []);
    let [command] = script.commands().collect::<Vec<_>>()[..] else { panic!("one command") };
    let atoms: Vec<_> = command.elements().map(Sexpr::atom).collect();
    assert_eq!(atoms, [Some("a"), Some("b ) ; c"), Some("\"d \"\") \""), None, Some("f")]);
}

#[test]
fn reading_goes_on_at_the_next_command() {
    let text = "(assert (sep a)\n(assert b))\n(declare-const |x Loc)\n(check-sat) (assert";
    let script = Script::parse(text);
    let errors = script.errors().iter().map(|error| format!("{:?} {}\n", error.range, error.message));
    let kept = script.commands().map(|command| format!("kept: {}\n", command.source()));
    expect![[r#"
        0..1 this command is not closed: it lacks 1 `)`
        26..27 expected `(` to start a command, found `)`
        43..44 this `|` is never closed
        63..64 this command is not closed: it lacks 1 `)`
        kept: (assert b)
        kept: (check-sat)
    "#]]
    .assert_eq(&errors.chain(kept).collect::<String>());
}

#[test]
fn deep_nesting_is_one_error() {
    let text = format!("(assert {}emp{})(check-sat)", "(sep ".repeat(100_000), ")".repeat(100_000));
    let script = Script::parse(&text);
    assert_eq!(
        script.errors().iter().map(|error| error.kind).collect::<Vec<_>>(),
        [SyntaxErrorKind::TooDeep]
    );
    assert_eq!(script.commands().map(Sexpr::source).collect::<Vec<_>>(), ["(check-sat)"]);
}
