//! A script's own name is never read as a built-in one.
//!
//! Renaming a declaration changes nothing of a script's meaning. So each kind of declaration is tried with each
//! built-in name, and must give what it gives with an ordinary name.

use sid_analysis::Dialogue;

use super::{answer_of_dialogue, answer_of_script, first_answer};
use crate::SETTINGS;

const BUILT_IN: &str = "true false not and or xor => implies iff = distinct ite emp sep.emp pto sep wand \
    septraction nil sep.nil + - * < <= > >= abs div mod -4 is-on let exists as _ ! forall match par select";

const PRELUDE: &str = "(declare-sort Place 0) (declare-heap (Place Place)) (declare-datatype Switch ((on) (off)))
    (declare-const here Place) (declare-const s Switch) (declare-const yes Bool) (declare-const no Bool)
    (declare-const two Int) (assert yes) (assert (not no)) (assert (= two 2)) (assert (= s on))
    (assert (pto here here))
    (define-fun same ((a Place) (b Place)) Bool (= a b)) (define-fun even ((a Int)) Bool (= (mod a 2) 0))
    (define-fun never ((a Bool)) Bool (not a)) (define-fun loop ((a Place)) Bool (pto a a))
    (define-fun either ((a Bool) (b Bool)) Bool (or a b)) (define-fun both ((a Bool) (b Bool)) Bool (sep a b))";

/// After the prelude, these use no built-in name but `NAME`, and perhaps a binder.
const KINDS: [(&str, &str); 34] = [
    ("sat", "(declare-const NAME Bool) (assert NAME)"),
    ("sat", "(declare-fun NAME () Bool) (assert (never NAME))"),
    ("sat", "(declare-const NAME Place) (assert (loop NAME))"),
    ("sat", "(declare-const NAME Int) (assert (never (even NAME)))"),
    ("refused", "(declare-const NAME Bool) (assert (|NAME| yes no))"),
    ("refused", "(declare-fun NAME (Bool) Bool) (assert (NAME no))"),
    ("refused", "(declare-fun NAME (Bool Bool) Bool) (assert (NAME yes no))"),
    ("refused", "(declare-fun NAME (Bool Bool Bool) Bool) (assert (NAME yes no no))"),
    ("refused", "(declare-fun NAME (Int Int) Int) (assert (even (NAME two 1)))"),
    ("refused", "(declare-fun NAME (Switch) Bool) (assert (NAME s))"),
    ("unsat", "(define-const NAME Bool no) (assert NAME)"),
    ("sat", "(define-fun NAME () Bool yes) (assert NAME)"),
    ("sat", "(define-fun NAME () Place here) (assert (loop NAME))"),
    ("unsat", "(define-fun NAME ((a Bool)) Bool a) (assert (NAME no))"),
    ("sat", "(define-fun NAME ((a Bool) (b Bool) (c Bool)) Bool c) (assert (NAME yes no yes))"),
    ("unsat", "(define-fun NAME ((a Int)) Int 7) (assert (even (NAME 4)))"),
    ("sat", "(define-fun-rec NAME ((a Place)) Bool (either (loop a) (NAME a))) (assert (NAME here))"),
    ("unsat", "(define-funs-rec ((NAME ((a Place)) Bool)) ((both (loop a) (NAME a)))) (assert (NAME here))"),
    (
        "sat",
        "(declare-datatype D ((else) (NAME))) (define-const d D NAME)
             (declare-datatype E ((e (in D)))) (define-fun any ((a E)) Bool yes) (assert (any (e NAME)))",
    ),
    ("sat", "(declare-datatype D ((NAME (bit Bool)))) (assert (bit (NAME yes)))"),
    ("unsat", "(declare-datatype D ((NAME (one Int) (other Int)))) (assert (even (other (NAME 2 3))))"),
    ("sat", "(declare-datatype D ((d (NAME Bool)))) (assert (NAME (d yes)))"),
    ("unsat", "(declare-datatype D ((d (NAME Bool)))) (assert (NAME (d no)))"),
    ("refused", "(declare-datatype D ((d (NAME Bool)))) (assert NAME)"),
    ("sat", "(declare-datatype D (par (T) ((d (NAME T))))) (declare-const v (D Bool)) (assert (NAME v))"),
    ("unsat", "(declare-datatype D ((NAME) (else))) (assert (is-NAME else))"),
    ("sat", "(assert (let ((NAME yes)) NAME))"),
    ("unsat", "(assert (let ((NAME no)) (as NAME Bool)))"),
    ("refused", "(assert (let ((NAME no)) (|NAME| yes no)))"),
    ("sat", "(assert (exists ((NAME Place)) (loop (as NAME Place))))"),
    ("sat", "(define-fun f ((NAME Place)) Bool (loop NAME)) (assert (f here))"),
    ("unsat", "(define-fun f ((NAME Bool)) Bool NAME) (assert (f no))"),
    ("sat", "(assert (! yes :named NAME)) (assert NAME)"),
    ("unsat", "(assert (never (! no :named NAME))) (assert NAME)"),
];

#[track_caller]
fn expect(expected: &str, text: &str) {
    let text = format!("{text} (check-sat)");
    assert_eq!([answer_of_script(&text), answer_of_dialogue(&text)], [expected; 2], "{text}");
}

#[test]
fn each_kind_of_declaration_hides_each_built_in_name() {
    let mut dialogue = Dialogue::new(SETTINGS.timeout);
    assert_eq!(dialogue.next_response(&mut PRELUDE.as_bytes()), None);
    for (expected, commands) in KINDS {
        for name in BUILT_IN.split_whitespace().chain(["ordinary"]) {
            let plain = commands.replace("NAME", name);
            let quoted = commands.replace("|NAME|", "NAME").replace("is-NAME", &format!("|is-{name}|"));
            let quoted = quoted.replace("NAME", &format!("|{name}|"));
            for commands in [plain, quoted] {
                let query = format!("{commands} (check-sat)");
                assert_eq!(answer_of_script(&format!("{PRELUDE} {query}")), expected, "{commands}");
                assert_eq!(
                    first_answer(&mut dialogue, &format!("(push) {query} (pop)")),
                    expected,
                    "{commands}"
                );
            }
        }
    }
}

#[test]
fn a_cast_means_what_the_bare_name_does() {
    let heap = "(declare-sort P 0) (declare-heap (P P)) (declare-const p P)";
    for (expected, commands) in [
        ("unsat", "(declare-const sep.nil P) (assert (not (= (as sep.nil P) sep.nil)))"),
        ("unsat", "(define-fun let ((a Bool) (b Bool)) Bool b) (assert (let ((c false)) (let true c)))"),
        ("sat", "(define-fun nil () P p) (assert (pto (as nil P) p))"),
        ("unsat", "(define-fun nil () P (as nil P)) (assert (pto nil p))"),
        ("sat", "(declare-const emp Bool) (assert (as emp Bool)) (assert (pto p p))"),
        ("unsat", "(declare-const emp Bool) (assert (_ emp P P)) (assert (pto p p))"),
        ("unsat", "(declare-datatype List ((nil) (one (of P)))) (assert (pto (as nil P) p))"),
    ] {
        expect(expected, &format!("{heap} {commands}"));
    }
}

#[test]
fn a_declaration_leaves_earlier_uses_their_meaning() {
    let heap = "(declare-sort P 0) (declare-heap (P P)) (declare-const p P)";
    for (expected, commands) in [
        ("unsat", "(assert (pto nil p)) (declare-const nil P) (assert (= nil p))"),
        ("unsat", "(assert (=> true false)) (define-fun => ((a Bool) (b Bool)) Bool a)"),
        ("sat", "(define-fun emp () Bool (not emp)) (assert emp) (assert (pto p p))"),
        ("unsat", "(define-fun abs ((n Int)) Int (- (abs n))) (assert (> (abs 3) 0))"),
        ("unsat", "(push 1) (declare-const false Bool) (pop 1) (assert false)"),
        ("sat", "(assert (! (not false) :named false)) (assert false)"),
    ] {
        expect(expected, &format!("{heap} {commands}"));
    }
}

#[test]
fn a_declared_sort_hides_a_built_in_one() {
    let three = |sort: &str| ["a", "b", "c"].map(|name| format!("(declare-const {name} {sort})")).concat();
    for sort in ["Int", "Bool", "Real", "String"] {
        let constants = format!("{} (assert (distinct a b c))", three(sort));
        expect("sat", &format!("(declare-sort {sort} 0) {constants}"));
        expect("unsat", &format!("(declare-datatype {sort} ((up) (down))) {constants}"));
        expect(
            "unsat",
            &format!("(declare-datatype Way ((up) (down))) (define-sort {sort} () Way) {constants}"),
        );
        let alias = format!("(declare-datatype Way ((up) (down))) (define-sort Id ({sort}) {sort})");
        expect("unsat", &format!("{alias} {} (assert (distinct a b c))", three("(Id Way)")));
    }
    expect("unsat", &format!("{} (declare-sort Bool 0) (assert (distinct a b c))", three("Bool")));
    expect("refused", "(declare-sort Int 0) (declare-const n Int) (assert (< n 1))");
}

#[test]
fn a_numeral_is_no_name() {
    for commands in ["(declare-const 7 Int) (assert (= 7 8))", "(assert (let ((7 8)) (= 7 8)))"] {
        expect("refused", commands);
        expect("sat", &commands.replace('7', "|7|"));
    }
}

#[test]
fn labels_name_closed_terms_of_any_sort() {
    let popped = "(push 1) (assert (! (> k 5) :named big)) (pop 1) (assert (not big))";
    for (expected, commands) in [
        ("unsat", "(assert (> (! (+ k 1) :named next) 9)) (assert (< next k))"),
        ("unsat", "(assert (let ((j 1)) (or (! (> k 0) :named up) (= j 1)))) (assert up) (assert (= k -1))"),
        ("sat", "(assert (exists ((k Int)) (! (> k 0) :named up)))"),
        ("refused", "(assert (exists ((k Int)) (! (> k 0) :named up))) (assert (not up))"),
        ("sat", "(assert (! (> k 0) :named up)) (assert up) (assert (! (> k 1) :named up))"),
        ("refused", "(assert (! (> k 0) :named up)) (assert (! (> k 1) :named up)) (assert up)"),
        ("refused", "(assert (! (> k 0) :named up)) (assert (not up)) (declare-const up Bool)"),
        ("refused", popped),
        ("sat", &format!("(set-option :global-declarations true) {popped}")),
        ("unsat", &format!("(set-option :global-declarations true) {popped} (assert (= k 6))")),
    ] {
        expect(expected, &format!("(declare-const k Int) {commands}"));
    }
}
