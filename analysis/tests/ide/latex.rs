//! The LaTeX of explanations. That it compiles and stays on the page is for `scripts/test-latex` to show.

use itertools::Itertools;
use sid_analysis::ide::{Subject, examples_report, report, to_latex};

use crate::fixture::Fixture;

/// What stands between `\begin{document}` and its end, with single spaces.
fn body(document: &str) -> String {
    let (_, body) = document.split_once("\\begin{document}").unwrap();
    body.trim_end().strip_suffix("\\end{document}").unwrap().split_whitespace().join(" ")
}

fn of(fixture: &Fixture, subject: Subject) -> String {
    body(&to_latex(&fixture.snapshot, subject, &report(&fixture.snapshot, subject, &fixture.effort)))
}

fn of_check(text: &str) -> String {
    let fixture = Fixture::new(text);
    of(&fixture, Subject::Check(fixture.snapshot.checks().next().unwrap()))
}

#[track_caller]
fn assert_in_order(latex: &str, parts: &[&str]) {
    let mut rest = latex;
    for part in parts {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("no `{part}` in its place in:\n{latex}")).1;
    }
}

#[test]
fn a_proof_follows_the_rules_that_it_numbers() {
    let latex = of_check(
        "unused(x) := emp;
         rope(x, y) := x == y | exists knot. x |-> knot * rope(knot, y) * x != y;
         whole(x) := rope(x, nil);
         check splice: rope(a, b) * whole(b) |- whole(a);",
    );
    let second_rule =
        r"(2)\quad $\textsf{rope} ( x \comma y )$ $\;\Longleftarrow\;$ $\exists \textit{knot} .";
    let parts =
        [second_rule, r"Check $\textsf{splice}$", r"\entails", r"\textbf{Valid}", "; checked", "{Proof}"];
    assert_in_order(&latex, &[&parts[..], &[r"rule 2 of $\textsf{rope}$"]].concat());
    assert!(!latex.contains("unused") && !latex.contains("tikzpicture"), "{latex}");
}

#[test]
fn every_spelling_becomes_the_same_sign() {
    let claim = |text: &str| of_check(text).split(r"\textbf").next().unwrap().to_owned();
    let plain = claim(r"check (exists u. a -> <u, nil> * a != u) \/ ~emp & m <= 2 |= a = a -* true;");
    assert_eq!(
        plain,
        claim("check (∃ u. a ↦ ⟨u, null⟩ ∗ a ≠ u) ∨ ¬emp && m ≤ 2 /* why */ ⊢ a == a −∗ true;")
    );
    let signs =
        [r"$( \exists u", r"\mapsto \langle", r"\rangle *", r"\neq", r"\lor", r"\&", r"\leq", r"\wand"];
    assert_in_order(&plain, &signs);
}

#[test]
fn a_counterexample_is_drawn_with_its_mark() {
    let latex = of_check("record Link { to }\ncheck a -> Link(b) * b -> Link(nil) |= a -> Link(b);");
    let record = r"\textsf{Link} \{ \textit{to} \}";
    assert_in_order(
        &latex,
        &[record, r"\textbf{Invalid}", "{Counterexample}", "{tikzpicture}", "b is left over"],
    );
    assert_eq!(latex.matches(".. controls").count(), 1);
}

#[test]
fn a_heap_that_is_too_wide_to_read_is_cut_short() {
    let drawn = |length: usize| {
        let cells = (0..length).map(|cell| format!("c{cell} -> c{}", cell + 1)).join(" * ");
        of_check(&format!("check sat {cells};"))
    };
    assert_eq!(drawn(10).matches(".. controls").count(), 10);
    assert!(drawn(30).contains("not shown"));
}

#[test]
fn a_predicate_has_its_rules_and_a_model_or_its_examples() {
    let fixture = Fixture::new("ls(x, y) := x == y | exists n. x |-> n * ls(n, y);");
    let predicate = fixture.snapshot.predicate("ls").unwrap();
    let subject = Subject::Predicate(predicate);
    assert_in_order(&of(&fixture, subject), &["(1)", "(2)", "A small model", "{tikzpicture}"]);
    let examples = to_latex(&fixture.snapshot, subject, &examples_report(predicate, 3, &fixture.effort));
    assert_eq!(examples.matches(r"\begin{tikzpicture}").count(), 3);
}

#[test]
fn a_check_with_an_error_is_shown_as_it_is_written() {
    let latex = of_check("check absent(a) % |= emp;");
    assert_in_order(&latex, &[r"\texttt{check absent(a) \texttt{\symbol{37}}", r"\textbf{Unknown}"]);
}

#[test]
fn letters_of_any_script_stay_apart() {
    let latex = of_check("check sat α_1 -> (ж, é′, 下, 上);");
    let names =
        [r"\ensuremath{\alpha}\_1", r"\cyrillic{25}", "é", r"\codepoint{4E}{0B}", r"\codepoint{4E}{0A}"];
    assert_in_order(&latex, &names);
}

#[test]
fn quoted_names_are_neither_commands_nor_comments() {
    for text in [include_str!("latex/proof.smt2"), include_str!("latex/model.smt2")] {
        let latex = of_check(&format!("//- main.smt2\n{text}"));
        for danger in [r"\input", r"\end{document}", "%", "segment #", "^", "`", "~", "$n"] {
            assert!(!latex.contains(danger), "`{danger}` in:\n{latex}");
        }
        assert_in_order(&latex, &[r"\texttt{list-{}segment \texttt{\symbol{35}}1} (", r"\symbol{92}}input"]);
    }
}
