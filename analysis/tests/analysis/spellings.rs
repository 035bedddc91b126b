//! The spellings of papers and of other tools.

use crate::*;

#[test]
fn comparisons_beside_an_ampersand_say_nothing_of_the_heap() {
    for (written, meant) in [
        ("a -> b & a != b", "a -> b * a != b"),
        ("a == b && a |-> b", "a = b * a -> b"),
        ("a = b & b = c", "a = b * b = c"),
        ("a -> b & ls(a, b)", r"a -> b /\ ls(a, b)"),
        ("emp & a = b", "emp * a = b"),
        ("ls(a, b) & a != b & ~emp & b != c", r"(ls(a, b) /\ ~emp) * a != b * b != c"),
        ("(a = b | a = c) & a -> b", r"(a = b \/ a = c) * a -> b"),
        ("a -> b & ~(a = b | ~(b != c & a = c))", "a -> b * a != b * b != c * a = c"),
        ("a -> b & ~(a = b * b = c)", r"a -> b * (a != b \/ b != c)"),
        ("a -> b & ~(a = _)", r"a -> b * (emp /\ ~(a = _))"),
        ("a -> b & ~(exists c. ~(c = a))", r"a -> b * (emp /\ ~(exists c. c != a))"),
        (r"a = b /\ b = c & a -> b", "a = b * b = c * a -> b"),
        (r"a -> b & a != b /\ ls(a, b)", r"(a -> b /\ ls(a, b)) * a != b"),
        (r"a -> b /\ a != b & b = c", r"(a -> b /\ a != b) * b = c"),
        (r"~(a = b) & ~(b = c) /\ a -> b", r"a != b /\ b != c /\ a -> b"),
    ] {
        let goal = |formula: &str| goals(&read("main.sid", &format!("{LS}check sat {formula};")));
        assert_ne!(goal(meant), "none\n", "{meant}");
        assert_eq!(goal(written), goal(meant), "{written}");
    }
}

#[test]
fn rules_are_read_in_the_spellings_of_other_tools() {
    let snapshot = solved(
        "seg(x, y) := emp && x == y | exists z. ~(x == y) & x |-> z * seg(z, y);
         near(x, y, z) := (x == y || x == z) & x |-> nil;
         check seg(a, b) * seg(b, nil) |- seg(a, nil);
         check a |-> a ⊢ seg(a, a);
         check near(a, b, c) & a != b |- c |-> nil;",
    );
    assert_eq!(verdicts(&snapshot), ["valid", "invalid", "valid"]);
}

#[test]
fn an_equivalence_needs_both_directions() {
    let checks = "check a -> nil <=> ls(a, nil); check ls(a, nil) <=> a -> nil; check ls(a, a) <=> emp;";
    assert_eq!(verdicts(&solved(&format!("{LS}{checks}"))), ["invalid", "invalid", "valid"]);
}

#[test]
fn each_kind_of_comment_documents_a_predicate() {
    for (comment, expected) in [
        ("// One.\n/// Two.\n", Some("One.\nTwo.")),
        ("/* One. */\r\n# Two.\r\n", Some("One.\nTwo.")),
        ("/**\n * One.\n *\n * Two.\n */\n", Some("One.\n\nTwo.")),
        ("/* Far. */\n\n", None),
        ("q <= emp; /* Of q. */\n", None),
        ("/* Of q. */ q <= emp; // */\n", None),
    ] {
        let snapshot = read("main.sid", &format!("{comment}p(x) := emp;"));
        assert_eq!(snapshot.predicate("p").unwrap().documentation().as_deref(), expected, "{comment}");
    }
}

#[test]
fn no_verdict_rests_on_what_an_open_comment_hides() {
    let snapshot = solved("check p(a) |= emp; p(x) := emp;\n/* The other case.\np(x) := x -> nil;");
    assert_eq!((codes(&snapshot, Severity::Error), verdicts(&snapshot)), (vec!["syntax"], vec!["unknown"]));
    let definitions = read("main.defs", "P { emp => P(x) }; Q { emp /* => Q(x) }; P { x -> x => P(x) }");
    assert!(definitions.predicate("P").unwrap().shape().is_none());
    let closed_late = read("main.sid", "/* One.\np(x) := x -> nil;\n/* Two. */");
    assert_eq!(codes(&closed_late, Severity::Warning), ["suspicious"]);
}
