use expect_test::{Expect, expect};
use sid_analysis::ide::{Subject, explain};

use crate::fixture::Fixture;

fn check(text: &str, expected: Expect) {
    let fixture = Fixture::with_lists(text);
    let (subject, _) = Subject::at(&fixture.snapshot, fixture.offset).unwrap();
    subject.job().unwrap().run(fixture.effort.settings.timeout, &fixture.effort.cancellation);
    expected.assert_eq(&explain(&fixture.snapshot, subject, &fixture.effort).text);
}

#[test]
fn a_failed_check_sums_up_its_aliasing_constraints() {
    check(
        "check a -> b * b -> c $0|= ls(a, c);",
        expect![[r#"
              check a -> b * b -> c |= ls(a, c);

            invalid when `a = c`: `ls(a, c)` needs `a != c`

            A counterexample, with 2 cells:

              [a = c] ──▶ [b] ──▶ ↩ a = c

            What would mend it:

              - Add `a != c * b != c` to the left side, which makes it valid

            There is a counterexample under exactly 2 aliasing constraints: those that the left side allows and that have `a = c \/ b = c`.
        "#]],
    );
}

#[test]
fn a_valid_check_has_nothing_to_list() {
    check(
        "check a = b $0|= ls(a, b);",
        expect![[r#"
          check a = b |= ls(a, b);

        valid by the rules; checked

        Proof.
          By rule 1 of `ls`, `emp` gives `ls(a, a)`.
    "#]],
    );
}

#[test]
fn the_picture_of_a_predicate_is_not_the_empty_heap() {
    let fixture = Fixture::new("$0ls(x, y) <= x = y \\/ x -> z * ls(z, y);");
    let (subject, _) = Subject::at(&fixture.snapshot, fixture.offset).unwrap();
    let picture = explain(&fixture.snapshot, subject, &fixture.effort).picture.unwrap();
    assert_eq!(picture.to_text(), "[x] ──▶ y (not allocated)");
}

#[test]
fn a_predicate_lists_its_types_by_aliasing_constraint() {
    check(
        "chain(from, to) <= from -> to;\nchain(from, to) <= $0from -> next * chain(next, to);",
        expect![[r#"
              chain(from, to) <= from -> to;
              chain(from, to) <= from -> next * chain(next, to);

              - Progress: yes
              - Connectivity: yes
              - Establishment: yes
              - Satisfiable: yes
              - Always allocates: `from`
              - Aliasing that it allows: all variables different; `from = to`; `to = nil`
              - Acyclic: no, some model has a cycle
              - Free of garbage: yes

            It is not acyclic: in a model with `from = to`, following the pointer from `from` leads back to it.

            A smallest model, with 1 cell:

              [from] ──▶ to (not allocated)

            It has 4 types, under 3 aliasing constraints:

              - 2 that allocate `from`
              - 2 that allocate `from`, `to`

            They follow in full. Each is a `*` of chunks, the parts of a heap between named locations;
            a chunk, in braces, satisfies each of its formulas.

            With all variables different:

              - allocates `from`
                  { chain(from, to); forall _1. chain(to, _1) -* chain(from, _1) }
                as in [from] ──▶ to (not allocated)
              - allocates `from`, `to`
                  { chain(from, to); forall _1. chain(to, _1) -* chain(from, _1) }
                * { chain(to, to); forall _1. chain(to, _1) -* chain(to, _1) }
                as in [from] ──▶ [to] ──▶ ↩ to

            With `from = to`:

              - allocates `from`, `to`
                  { chain(from, from); forall _1. chain(from, _1) -* chain(from, _1) }
                as in [from = to] ──▶ ↩ from = to

            With `to = nil`:

              - allocates `from`
                  { chain(from, nil) }
                as in [from] ──▶ nil
                      to = nil
        "#]],
    );
}
