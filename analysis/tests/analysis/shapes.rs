//! `acyclic`, `reach` and `garbage_free`, and the predicates that take their names.

use expect_test::expect;
use sid_solver::api::{Formula, Term};

use crate::*;

fn roots(check: &str) -> Vec<String> {
    let named = read("main.sid", check).checks().next().unwrap().problem().unwrap();
    let goal = &named.problem.goal;
    let mut parts = std::iter::once(goal.left()).chain(goal.right()).flat_map(Formula::descendants);
    let roots =
        parts.find_map(|part| if let Formula::GarbageFree(roots) = part { Some(roots) } else { None });
    roots.unwrap().iter().map(|root: &Term| named.vocabulary.term(root).to_string()).collect()
}

#[test]
fn the_roots_are_the_free_variables_of_both_sides() {
    assert_eq!(roots(r"check exists z. a -> (z, _) /\ garbage_free |= b -> c;"), ["a", "b", "c"]);
    assert_eq!(roots("query { x2 -> y |= garbage_free }"), ["x2"]);
    assert_eq!(roots("check _ -> nil |= garbage_free;"), [""; 0]);
}

#[test]
fn checks_that_differ_only_in_a_shape_or_a_root_have_their_own_verdicts() {
    let snapshot = solved(
        "check a -> a |= garbage_free; check a -> a |/= acyclic;
         check a -> nil |= garbage_free; check _ -> nil |/= garbage_free;
         check a -> b |= reach(a, b); check a -> b |/= reach(b, a);",
    );
    assert_eq!(verdicts(&snapshot), ["valid", "invalid", "valid", "invalid", "valid", "invalid"]);
    let mut host = host();
    assert_eq!(verdicts(&solve(edit(&mut host, "main.sid", "check a -> a |= garbage_free;"))), ["valid"]);
    assert_eq!(verdicts(&solve(edit(&mut host, "main.sid", "check a -> a |= acyclic;"))), ["invalid"]);
}

#[test]
fn a_shape_is_a_spatial_side_of_an_ampersand() {
    let snapshot =
        solved("check a -> b * a != b |= a -> b & acyclic & a != b; check a -> b |/= a -> b & acyclic;");
    assert_eq!(verdicts(&snapshot), ["valid", "invalid"]);
}

#[test]
fn a_predicate_of_the_same_name_comes_first() {
    let check = "check a -> b |= reach(a, b);";
    assert_eq!(verdicts(&solved(&format!("{check} reach(x, y) <= y -> x;"))), ["invalid"]);
    assert_eq!(verdicts(&solved("acyclic <= emp; check a -> nil |= acyclic;")), ["invalid"]);
    let mut host = host();
    edit(&mut host, "graphs.sid", "reach(x, y) <= y -> x;");
    let importer = solve(edit(&mut host, "main.sid", &format!("import \"graphs.sid\"; {check}")));
    assert_eq!(verdicts(&importer), ["invalid"]);
    assert_eq!(verdicts(&solve(edit(&mut host, "main.sid", check))), ["valid"]);
}

#[test]
fn no_shape_stands_in_for_a_predicate_that_an_error_hides() {
    let check = "check a -> b |= reach(a, b);";
    for broken in [
        "import \"graphs.sid\";",
        "p(x) <= emp\nreach(x, y) = y -> x;",
        "re ach(x, y) <= y -> x;",
        "reach(x, y) <= y ->;",
    ] {
        assert_eq!(verdicts(&solved(&format!("{broken}\n{check}"))), ["unknown"], "{broken}");
    }
    assert_eq!(verdicts(&solved(&format!("p(x) <= x -> ;\n{check}"))), ["valid"]);
    expect![[r#"
        error import ["graphs.sid"] cannot import `graphs.sid`: there is no such file
        warning undecided [check] this check is undecided: an error elsewhere may hide a predicate named `reach`, which would come before the shape
          see [import "graphs.sid";] an import of this file has failed
    "#]].assert_eq(&show(&solved(&format!("import \"graphs.sid\";\n{check}")), |_| true));
}

#[test]
fn a_shape_has_an_arity() {
    expect![[r#"
        error arity [reach(a)] the shape `reach` speaks of the whole heap and takes 2 arguments, but this call has 1
        error arity [acyclic(a)] the shape `acyclic` speaks of the whole heap and takes 0 arguments, but this call has 1
    "#]].assert_eq(&errors(&read("main.sid", "check sat reach(a); check sat acyclic(a);")));
}

#[test]
fn other_formats_have_no_shapes() {
    let snapshot = read("main.defs", "P { reach(x, y) => P(x, y) }");
    assert!(errors(&snapshot).contains("there is no predicate `reach`; define it"), "{}", errors(&snapshot));
}

#[test]
fn a_misspelt_word_is_mended() {
    let text =
        "check emp |= acylic;\ncheck garbagefree & emp |= emp;\ncheck sat emp * True;\ncheck tree |= emp;";
    let snapshot = read("main.sid", text);
    let diagnostics = snapshot.diagnostics(&SETTINGS);
    let fixes = diagnostics.iter().flat_map(|diagnostic| &diagnostic.fixes);
    let fixes: Vec<(&str, &str)> = fixes.map(|fix| (&text[fix.range], fix.replacement.as_str())).collect();
    assert_eq!(fixes, [("acylic", "acyclic"), ("garbagefree", "garbage_free"), ("True", "true")]);
}
