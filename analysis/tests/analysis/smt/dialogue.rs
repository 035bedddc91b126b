//! Values and models, and long chains of definitions.

use expect_test::expect;
use sid_analysis::Dialogue;

use super::responses;
use crate::SETTINGS;

/// The value of each term, after the last of these commands.
#[track_caller]
fn expect_values(commands: &str, cases: &[(&str, &str)]) {
    for (term, value) in cases {
        let responses = responses(&format!("{commands} (check-sat) (get-value ({term}))"));
        assert_eq!(responses, ["sat".to_owned(), format!("(({term} {value}))")]);
    }
}

#[test]
fn any_closed_term_has_a_value() {
    let commands = "(declare-const i Int) (declare-const j Int) (declare-const up Bool)
        (declare-datatype Slot (par (T) ((free) (full (item T))))) (declare-const s (Slot Int))
        (define-fun twice ((n Int)) Int (* 2 n)) (define-const six Int (twice 3)) (define-fun no () Bool false)
        (assert (! (and (= i -7) (= j 2) up (= s (full j))) :named all))";
    expect_values(
        commands,
        &[
            ("-3", "(- 3)"),
            ("(* i j i)", "98"),
            ("(div i j)", "(- 4)"),
            ("(mod i (- j))", "1"),
            ("(div (* i 10000000000000000000001) -10000000000000000000000)", "8"),
            ("(mod (* j 10000000000000000000001) 10000000000000000000000)", "2"),
            ("(twice (abs i))", "14"),
            ("six", "6"),
            ("all", "true"),
            ("(xor up (< i j))", "false"),
            ("(ite no i (let ((i j)) (+ i i)))", "4"),
            ("(item s)", "2"),
            ("((_ is free) s)", "false"),
            ("(ite (or up no) free s)", "(as free (Slot Int))"),
            ("(exists ((h Int)) (= i (* 2 h)))", "false"),
            ("(exists ((h Int)) (= j (* 2 h)))", "true"),
        ],
    );
}

#[test]
fn a_spatial_formula_is_evaluated_on_the_heap_of_the_model() {
    let commands =
        "(declare-sort Idle 0) (declare-sort R 0) (declare-datatype C ((link (to R)))) (declare-heap (R C))
        (define-fun-rec chain ((s R)) Bool
          (or (and (= s sep.nil) sep.emp) (exists ((t R)) (sep (pto s (link t)) (chain t)))))
        (declare-const p R) (declare-const q R) (declare-const c C)
        (assert (! (sep (pto p (link q)) (pto q c)) :named cells)) (assert (= (to c) sep.nil))";
    expect_values(
        commands,
        &[
            ("cells", "true"),
            ("(chain p)", "true"),
            ("(chain q)", "false"),
            ("(sep (chain q) true)", "true"),
            ("sep.emp", "false"),
            ("(= p q)", "false"),
            ("(to c)", "(as nil R)"),
            ("(= (to c) nil)", "true"),
            ("(link (as nil R))", "(link (as nil R))"),
        ],
    );
    let hidden = format!("{commands} (declare-const nil R)");
    expect_values(&hidden, &[("(to c)", "(as sep.nil R)"), ("(chain p)", "true")]);
    let numbered = "(declare-heap (Int Int)) (declare-const a Int) (assert (and (pto a 9) (= a 5)))";
    expect_values(numbered, &[("(+ a 1)", "6"), ("(pto 5 9)", "true"), ("(pto a a)", "false")]);
}

#[test]
fn a_term_with_no_value_gets_an_error_with_its_place() {
    let commands = "(declare-const i Int) (assert (= i 0)) (check-sat)
        (get-value (i k))
        (get-value ((div 1 i)))
        (get-value (i (ite (exists ((h Int)) (> h i)) 1 2)))";
    expect![[r#"
        sat
        (error "line 2 column 23: `k` is not declared; bind it, or use `declare-const`")
        (error "line 3 column 22: `div` is supported only by a numeral other than 0")
        (error "line 4 column 23: the value of this term was not found")"#]]
    .assert_eq(&responses(commands).join("\n"));
}

#[test]
fn a_model_lists_the_heap_only_if_there_is_one_and_it_is_wanted() {
    let numbers = "(declare-const emp Int) (assert (= emp 3)) (check-sat) (get-model)";
    assert_eq!(responses(numbers)[1], "(\n  (define-fun emp () Int 3)\n)");
    let cell = "(declare-sort Idle 0) (declare-sort R 0) (declare-const p R) (assert (pto p p)) (check-sat)";
    let (constant, heap) = ("(\n  (define-fun p () R (as @R_1 R))\n", "(pto (as @R_1 R) (as @R_1 R))");
    assert_eq!(
        responses(&format!(
            "{cell} (get-model) (set-option :standard-models true) (get-model) (get-info :heap)"
        ))[1..],
        [format!("{constant}  (heap {heap})\n)"), format!("{constant})"), format!("(:heap ({heap}))")]
    );
    let mut dialogue = Dialogue::new(SETTINGS.timeout).with_standard_models();
    assert_eq!(dialogue.next_response(&mut &b"(reset) (get-option :standard-models)"[..]).unwrap(), "true");
}

#[test]
fn long_definitions_keep_their_meaning_and_their_errors() {
    let chain = |first: &str| {
        let links = (1..=300).map(|n| format!("(define-fun t{n} () Int (+ t{} 2))", n - 1));
        format!("(declare-const k Int) (define-fun t0 () Int {first}) {}", String::from_iter(links))
    };
    let starts =
        |text: String| Vec::from_iter(responses(&text).iter().map(|it| it.replace(char::is_numeric, "")));
    let queries =
        "(assert (= (* t300 k) 1200)) (check-sat) (check-sat-assuming ((> k 2))) (define-fun b () Bool t300)";
    expect![[r#"
        sat
        unsat
        (error "line  column : `t` is an integer here, where a formula is expected")"#]]
    .assert_eq(&starts(chain("0") + queries).join("\n"));
    assert_eq!(
        starts(chain("(* k k)") + "(assert (> t300 0))"),
        ["(error \"line  column : a product of variables is not supported\")"]
    );
}
