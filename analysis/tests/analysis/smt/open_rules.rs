//! A pure operand of `sep` in a recursive definition holds on any heap, as it does anywhere.

use sid_analysis::{Code, Script};

use super::answer_of_script;

const HEAP: &str = "(declare-sort N 0) (declare-heap (N N)) (declare-const u N) (declare-const v N)";

fn path(base: &str) -> String {
    format!(
        "{HEAP} (define-fun-rec path ((s N) (t N)) Bool
                  (or (exists ((m N)) (sep (path m t) (pto s m))) {base}))"
    )
}

#[test]
fn the_rest_of_the_heap_is_open() {
    let (open, closed) = (path("(sep sep.emp (= s t))"), path("(and sep.emp (= s t))"));
    for (if_open, if_closed, commands) in [
        ("unsat", "unsat", "(assert (pto u v)) (assert (not (path u v)))"),
        ("sat", "sat", "(assert (path u v)) (assert (not (path v u)))"),
        ("unsat", "sat", "(assert (pto v v)) (assert (not (path u u)))"),
        ("sat", "unsat", "(assert (path sep.nil u)) (assert (not sep.emp))"),
    ] {
        let answers = [&open, &closed].map(|it| answer_of_script(&format!("{it} {commands} (check-sat)")));
        assert_eq!(answers, [if_open, if_closed], "{commands}");
    }
    let codes = |text| Vec::from_iter(Script::read(text).diagnostics.iter().map(|it| it.code));
    assert_eq!([codes(&open), codes(&closed)], [vec![Code::Suspicious], vec![]]);
}

#[test]
fn it_is_refused_where_only_some_models_may_be_open() {
    let mutual = format!(
        "{HEAP} (define-funs-rec ((path ((s N) (t N)) Bool) (step ((s N) (t N)) Bool))
           ((or (sep (= s t) sep.emp) (sep (step s t) true)) (or (pto s t) (sep (pto s s) (path t t)))))"
    );
    for definitions in [path("(sep sep.emp (= s t)) (pto t t)"), path("(= s t)"), mutual] {
        assert_eq!(answer_of_script(&format!("{definitions} (assert (path u v)) (check-sat)")), "refused");
    }
}
