//! `true`, `false`, and formulas without a guard.

use expect_test::expect;
use sid_analysis::Code;

use crate::*;

const STRICT: Settings = Settings { strict: true, ..SETTINGS };

/// The texts that `strict` finds unguarded in a check, before any job has run.
fn unguarded(check: &str) -> Vec<String> {
    let text = format!("{LS}cell(x) <= x -> _; ends(x) <= ls(x, nil); check {check};");
    let mut diagnostics = read("main.sid", &text).diagnostics(&STRICT);
    diagnostics.retain(|diagnostic| diagnostic.code == Code::Unguarded);
    assert!(diagnostics.iter().all(|diagnostic| diagnostic.severity == Severity::Error));
    diagnostics.iter().map(|diagnostic| text[diagnostic.range].to_owned()).collect()
}

#[test]
fn guarded_checks_pass_strict() {
    for check in [
        r"sat ~emp /\ ls(x, y)",
        r"sat ls(x, y) /\ (~emp /\ (emp -o emp))",
        r"sat (ls(x, y) /\ ~emp) * emp",
        r"ls(x, y) |= ~emp \/ ~(emp -* emp) /\ ~~emp",
        r"ls(x, y) |= emp -* (emp /\ ~emp)",
        r"ls(x, y) |= true",
        r"ls(x, y) * false |= false",
        r"ls(x, y) /\ acyclic |= ~reach(y, x) \/ garbage_free",
    ] {
        assert_eq!(unguarded(check), [""; 0], "{check}");
    }
}

#[test]
fn strict_points_at_what_has_no_guard() {
    assert_eq!(unguarded("sat ~ls(x, y)"), ["~ls(x, y)"]);
    assert_eq!(unguarded("emp -* emp |= ends(x)"), ["emp -* emp"]);
    assert_eq!(unguarded(r"sat ~ls(x, y) /\ (emp -o emp)"), ["~ls(x, y)", "emp -o emp"]);
    assert_eq!(unguarded(r"sat ls(x, y) /\ ~~emp"), ["~emp"]);
    assert_eq!(unguarded(r"sat ls(x, y) /\ (~emp \/ emp)"), ["~emp"]);
    assert_eq!(unguarded("ls(x, y) |= emp * ~emp"), ["~emp"]);
    assert_eq!(unguarded("ls(x, y) |= emp -* ~emp"), ["~emp"]);
    assert_eq!(unguarded("ls(x, y) |= x -> y * true"), ["true"]);
    assert_eq!(unguarded("acyclic |= x -> y"), ["acyclic"]);
    assert_eq!(unguarded("ls(x, y) <=> ~emp"), ["~emp"]);
    assert_eq!(unguarded("sat exists x. ~(x -> x)"), ["~(x -> x)"]);
}

#[test]
fn a_check_with_no_recursion_and_no_quantifier_needs_no_guard() {
    for check in ["sat ~emp", "cell(x) * true |= ~(x -> _) -* true", "x -> nil <=> ~emp"] {
        assert_eq!(unguarded(check), [""; 0], "{check}");
    }
}

#[test]
fn the_warning_comes_only_with_unknown() {
    let text = format!("{LS}check sat ls(a, b) * ~emp;");
    assert_eq!(codes(&read("main.sid", &text), Severity::Warning), [""; 0]);
    let decided = solved(&text);
    assert_eq!((verdicts(&decided), codes(&decided, Severity::Warning)), (vec!["sat"], vec![]));
    assert!(decided.diagnostics(&STRICT).iter().any(|diagnostic| diagnostic.code == Code::Unguarded));

    let no_time = Settings { timeout: Duration::ZERO, ..SETTINGS };
    let stopped = solve_with(
        read("main.sid", &format!("{LS}{}", counter(20).replace("check sat", "check sat true *"))),
        &no_time,
    );
    let mut diagnostics = stopped.diagnostics(&no_time);
    diagnostics
        .retain(|diagnostic| stopped.checks().any(|check| check.range().contains_range(diagnostic.range)));
    let found: Vec<_> = diagnostics.iter().map(|diagnostic| (diagnostic.code, diagnostic.severity)).collect();
    assert_eq!(found, [(Code::Undecided, Severity::Warning), (Code::Unguarded, Severity::Warning)]);
}

#[test]
fn true_is_a_spatial_side_of_an_ampersand() {
    let snapshot = solved(
        r"check a -> b |= a -> b & true;
          check a -> b * a != c |= true & a != c;
          check a -> b |/= true & a != c;
          check a -> b * a = c |= a -> b & (a = c \/ false);
          check a -> b * a != c |= a != c & ~false;
          check a -> b |/= emp : { true };",
    );
    assert_eq!(verdicts(&snapshot), ["valid", "valid", "invalid", "valid", "valid", "invalid"]);
    assert_eq!(codes(&snapshot, Severity::Warning), [""; 0]);
    expect![[r#"
        warning pure-conjunct [a != b] a comparison holds only on the empty heap, so this conjunct forces the heap to be empty; join it with `*` instead of `/\`
          fix [/\] to [*]
    "#]].assert_eq(&show(&read("main.sid", r"check sat true /\ a != b;"), |_| true));
}

#[test]
fn true_and_false_are_names_where_a_name_fits() {
    let snapshot = solved(
        "true(false) <= false -> false; false() <= emp;
         check false: true(true) * false() |= true -> true;
         check true: false = true * acyclic != garbage_free |= true = false;",
    );
    assert_eq!(verdicts(&snapshot), ["valid", "valid"]);
    // Where they are only compared, they look like truth values.
    assert_eq!(codes(&snapshot, Severity::Warning), ["suspicious"; 4]);
}

#[test]
fn only_checks_may_use_them() {
    let text = r"p(x) <= x -> nil * true; q(x) <= x -> nil \/ false; r(x) <= x -> nil * acyclic; s(x) <= reach(x, nil);";
    expect![[r#"
        error unsupported [true] `true` holds on any heap, which only a check can say; the empty heap is `emp`
        error unsupported [false] only a check can say `false`; leave out a case that never holds
        error unknown-predicate [acyclic] there is no predicate `acyclic`, and the shape of that name speaks of the whole heap, so only a check can use it
        error unknown-predicate [reach] there is no predicate `reach`, and the shape of that name speaks of the whole heap, so only a check can use it
    "#]].assert_eq(&errors(&read("main.sid", text)));
}

#[test]
fn to_entail_false_is_not_vacuous_but_to_assume_it_is() {
    let is_vacuous =
        |check: &str| codes(&solved(&format!("check {check};")), Severity::Warning) == ["vacuous"];
    assert!(is_vacuous("false |= emp"));
    assert!(is_vacuous("~true |= emp"));
    assert_eq!(
        codes(&solved("check a -> b * a -> c |= false; check false <=> ~true;"), Severity::Warning),
        [""; 0]
    );
    assert!(!is_vacuous("true |= true"));
}
