//! Records and wildcards.

use expect_test::expect;

use crate::*;

const NODE: &str = "record Node { next, value }\n";

fn stated_goals(snapshot: &Snapshot) -> String {
    let goal = |check: sid_analysis::Check| {
        let named = check.problem().unwrap();
        let sides = std::iter::once(named.problem.goal.left()).chain(named.problem.goal.right());
        let sides: Vec<String> = sides.map(|side| named.vocabulary.formula(side)).collect();
        format!("{} free: {}\n", named.problem.free_variables, sides.join(" |= "))
    };
    snapshot.checks().map(goal).collect()
}

#[test]
fn each_wildcard_is_a_value_of_its_own() {
    let snapshot = solved(
        "two(x) <= x -> (_, _);
         check x -> _ * y -> _ |= exists v. x -> v * y -> v;
         check x -> a * y -> b |= x -> _ * y -> _;
         check x -> (a, b) |= two(x);
         check two(x) |= exists v. x -> (v, v);
         check sat a -> b /\\ ~(a -> _);
         check sat a -> (b, b) /\\ ~(a -> _);
         check sat _ != _;",
    );
    assert_eq!(verdicts(&snapshot), ["invalid", "valid", "valid", "invalid", "unsat", "sat", "sat"]);
}

#[test]
fn a_bound_underscore_stays_one_variable() {
    let snapshot = solved(
        "same(_) <= _ -> _;
         twice(x) <= exists _. x -> (_, _);
         check same(a) |= a -> a;
         check twice(a) |= exists v. a -> (v, v);
         check a -> (b, c) |= exists _. a -> (_, _);",
    );
    assert_eq!(verdicts(&snapshot), ["valid", "valid", "invalid"]);
}

#[test]
fn fields_are_put_in_the_order_of_their_record() {
    let text = "check a -> Node { value: v, next: b } |= a -> Node { next: b, };
                check a -> Node(_, v) * b -> Node {} |= ~(a -> _);";
    expect![[r#"
        3 free: a -> Node(b, v) |= a -> Node { next: b }
        3 free: a -> Node { value: v } * b -> Node {} |= ~(a -> _)
    "#]]
    .assert_eq(&stated_goals(&read("main.sid", &format!("{text}{NODE}"))));
}

#[test]
fn cells_of_different_records_never_match() {
    let snapshot = solved(&format!(
        "{NODE}record Link {{ next, value }};
         check a -> Node(b, c) |= a -> Link(b, c);
         check a -> Node(b, c) |= a -> (b, c);
         check a -> (b, c) |= a -> Node {{}};
         check a -> Node(b, c) |= a -> Node {{}};
         check a -> Node {{}} * b -> Node {{}} |= exists v. a -> Node {{ value: v }} * b -> Node {{ value: v }};"
    ));
    assert_eq!(verdicts(&snapshot), ["invalid", "invalid", "invalid", "valid", "invalid"]);
}

#[test]
fn record_and_int_are_names_elsewhere() {
    let snapshot = solved(
        "record(int) <= int -> record; record record { int }
         sid { p(x) <= x -> record { int: x }; q(x) <= x -> record(x) }
         check record: p(record) |= q(record);",
    );
    assert_eq!((errors(&snapshot).as_str(), verdicts(&snapshot)), ("", vec!["valid"]));
}

#[test]
fn an_edit_of_a_record_changes_the_verdicts_that_rest_on_it() {
    let mut host = host();
    let rest = "p(x) <= x -> Node { next: nil }; check a -> Node(nil, b) |= p(a);";
    let before = solve(edit(&mut host, "main.sid", &format!("{NODE}{rest}")));
    let after = solve(edit(&mut host, "main.sid", &format!("record Node {{ value, next }}\n{rest}")));
    assert_eq!((verdicts(&before), verdicts(&after)), (vec!["valid"], vec!["invalid"]));
}

#[test]
fn records_are_imported_as_predicates_are() {
    let files = [
        (
            "main.sid",
            "import \"node.sid\"; record Own { next, value } check a -> Node(nil, b) |= last(a); check a -> Own(nil, b) |= last(a);",
        ),
        ("node.sid", "record Node { next, value } last(x) <= x -> Node { next: nil };"),
        ("twice.sid", "import \"node.sid\"; record Node { next, value } check sat last(a);"),
        ("blind.sid", "import \"user.sid\"; record Node { next } check sat user(a);"),
        ("user.sid", "user(x) <= x -> Node(x);"),
    ];
    let mut host = Host::new(Arc::new(MemoryLoader::new(files)));
    let mut open = |path: &str| {
        let file = host.load(Path::new(path)).unwrap();
        let snapshot = solve(host.snapshot(file));
        (verdicts(&snapshot), codes(&snapshot, Severity::Error))
    };
    assert_eq!(open("main.sid"), (vec!["valid", "invalid"], vec!["check-failed"]));
    assert_eq!(open("twice.sid"), (vec!["unknown"], vec!["duplicate"]));
    assert_eq!(open("blind.sid"), (vec!["unknown"], vec!["import"]));
}

#[test]
fn faults_in_cells_name_the_record_and_its_fields() {
    let snapshot = solved(&format!(
        "{NODE}p(x) <= x = nil;
         check sat a -> Nod(b, c);
         check sat a -> p(b);
         check sat a -> Tree {{ left: b }} * b -> Tree {{ right: a }};
         check sat a -> Node {{ nxt: b }};
         check sat a -> Node {{ val: b }};
         check sat a -> Node {{ key: b }};
         check sat a -> Node {{ next: b, next: c }};
         check sat a -> Node(b);"
    ));
    expect![[r#"
        error unknown-record [Nod] there is no record `Nod`; did you mean `Node`?
          see [Node] `Node` is declared here
          fix [Nod] to [Node]
        error unknown-record [p] there is no record `p`; it is a predicate, so point to a variable, and pass that to it
        error unknown-record [Tree] there is no record `Tree`; declare it with `record Tree { left, right }`, or import a file that does
          fix [] to [record Tree { left, right }

        ]
        error unknown-record [Tree] there is no record `Tree`; declare it with `record Tree { left, right }`, or import a file that does
          fix [] to [record Tree { left, right }

        ]
        error unknown-field [nxt] `Node` has no field `nxt`; did you mean `next`?
          see [Node] `Node` is declared here
          fix [nxt] to [next]
        error unknown-field [val] `Node` has no field `val`; did you mean `value`?
          see [Node] `Node` is declared here
          fix [val] to [value]
        error unknown-field [key] `Node` has no field `key`; it has `next`, `value`
          see [Node] `Node` is declared here
        error duplicate [next] the field `next` is listed twice; keep one, and use `=` if the two values are to be equal
          see [next] first listed here
        error arity [Node(b)] `Node` has 2 fields (`next`, `value`), but this cell has 1; write `_` for a field that may hold anything
          see [Node] `Node` is declared here
    "#]].assert_eq(&errors(&snapshot));
    assert_eq!(verdicts(&snapshot), ["unknown"; 8]);
}

#[test]
fn no_verdict_rests_on_a_broken_record() {
    for record in [
        "record Node { next value }",
        "record Node { next, next }",
        "record Node { next,",
        "record Node { next }; record Node { next }",
        "record Node {}",
        "record Node { next: Node }",
    ] {
        let snapshot =
            solved(&format!("{record}\np(x) <= x -> Node {{}};\ncheck sat p(a);\ncheck sat a -> b;"));
        assert_eq!(verdicts(&snapshot), ["unknown", "sat"], "{record}");
        assert_eq!(codes(&snapshot, Severity::Error).len(), 1, "{record}");
    }
}

#[test]
fn a_wildcard_that_may_dangle_is_a_hint_unless_strict() {
    let snapshot = solved(&format!("{NODE}p(x) <= x -> (nil, _); q(x) <= x -> Node {{ next: nil }};"));
    expect![[r#"
        hint not-established [_] this `_` may be a pointer that dangles, so the rule is not established
        hint not-established [x -> Node { next: nil }] a field that this cell leaves out may be a pointer that dangles, so the rule is not established
    "#]].assert_eq(&show(&snapshot, |_| true));
    assert!(snapshot.predicates().all(|predicate| !predicate.conditions().unwrap().is_established()));
    let strict = snapshot.diagnostics(&Settings { strict: true, ..SETTINGS });
    assert_eq!(Vec::from_iter(strict.iter().map(|each| each.severity)), [Severity::Error; 2]);
}
