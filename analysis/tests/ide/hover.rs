use expect_test::{Expect, expect};
use pulldown_cmark::{Event, Options, Parser, Tag};
use sid_analysis::ide::{hover, hover_job};

use crate::fixture::Fixture;

fn markdown(fixture: &Fixture) -> String {
    if let Some(job) = hover_job(&fixture.snapshot, fixture.offset) {
        job.run(fixture.effort.settings.timeout, &fixture.effort.cancellation);
    }
    hover(&fixture.snapshot, fixture.offset, &fixture.effort)
        .map_or(String::new(), |it| it.markup.to_markdown(false))
}

fn check(text: &str, expected: Expect) {
    expected.assert_eq(&markdown(&Fixture::with_lists(text)));
}

#[test]
fn a_counterexample_has_its_cause_and_then_its_heap() {
    check(
        "$0check cell -> next |= ls(cell, next);",
        expect![[r#"
            **invalid** when `cell = next`: `ls(cell, next)` needs `cell != next`

            A counterexample, with 1 cell:

            ```text
            [cell = next] ──▶ ↩ cell = next
            ```"#]],
    );
    check(
        "check ls(a, b) * ls(b, c) $0|= ls(a, c);",
        expect![[r#"
            **invalid** when `c` is a cell inside `ls(a, b)`: `ls(a, c)` needs `a != c`

            A counterexample, with 2 cells:

            ```text
            [a = c] ──▶ [b] ──▶ ↩ a = c
            ```"#]],
    );
    check(
        "check $0wide: a -> (b, b) |/= ls(a, b);",
        expect![[r#"
            **invalid**: the cell `a` has two fields, where `ls` needs one field (as the check claims)

            A counterexample, with 1 cell:

            ```text
            [a] ✗ ─┬─▶ b (not allocated)
                   └─▶ b (not allocated)
            ✗ a is the wrong kind of cell
            ```"#]],
    );
}

#[test]
fn the_other_verdicts() {
    check("$0check ls(a, b) * ls(b, nil) |= ls(a, nil);", expect!["**valid** by induction on `ls`; checked"]);
    check(
        "$0check a -> b * a -> c |= emp;",
        expect![[r#"
        **valid**, but only because the left side has no model

        It holds by a contradiction; checked."#]],
    );
    check(
        "$0check unsat ls(a, nil) * a != nil;",
        expect![[r#"
        **satisfiable** (the check claims otherwise)

        A model, with 1 cell:

        ```text
        [a] ──▶ nil
        ```"#]],
    );
    check("$0check unsat nil -> a;", expect!["**unsatisfiable** by a contradiction; checked"]);
    check(
        "p(x) <= x -> ;\n$0check sat p(a);",
        expect!["**unknown**: it depends on `p`, whose definition has an error"],
    );
}

#[test]
fn a_predicate_says_whether_its_models_are_acyclic_and_free_of_garbage() {
    let (cycle, garbage) =
        ("no, some model has a cycle", "no, some model has a cell that no parameter leads to");
    for (rules, acyclic, garbage_free) in [
        ("p$0(x, y) <= ls(x, y) * y -> nil;", "yes", "yes"),
        ("p$0(x, y) <= x -> y;", cycle, "yes"),
        ("p$0(x) <= exists before. before -> x * x -> nil;", "yes", garbage),
        ("p$0() <= exists own. own -> own;", cycle, garbage),
    ] {
        let shown = markdown(&Fixture::with_lists(rules));
        assert!(
            shown.contains(&format!("- Acyclic: {acyclic}\n- Free of garbage: {garbage_free}\n")),
            "{shown}"
        );
    }
}

#[test]
fn shapes_that_were_not_decided_are_not_claimed() {
    let mut fixture = Fixture::with_lists("check sat l$0s(a, b);");
    markdown(&fixture);
    fixture.effort.settings.timeout = std::time::Duration::ZERO;
    let shown = markdown(&fixture);
    assert!(shown.contains("- Acyclic: unknown") && shown.contains("- Free of garbage: unknown"), "{shown}");
}

#[test]
fn predicates() {
    check(
        "check sat l$0s(a, b);",
        expect![[r#"
            ```sid
            ls(x, y) <= x = y;
            ls(x, y) <= exists z. x -> z * ls(z, y) * x != y;
            ```

            Lists that never run in a circle.

            - Progress: no, but the solver rewrites this by itself
            - Connectivity: yes
            - Establishment: yes
            - Satisfiable: yes
            - Always allocates: no parameter
            - Aliasing that it allows: all variables different; `x = y`; `y = nil`; `x = y = nil`
            - Acyclic: yes
            - Free of garbage: yes

            A smallest model is the empty heap, with `x = y`.

            A model that is not empty, with 1 cell:

            ```text
            [x] ──▶ y (not allocated)
            ```"#]],
    );
    check(
        "p$0(x) <= x -> (l, d) * ls(l, nil);",
        expect![[r#"
            ```sid
            p(x) <= x -> (l, d) * ls(l, nil);
            ```

            - Progress: yes
            - Connectivity: yes
            - Establishment: no, `d` can dangle
            - Satisfiable: yes
            - Always allocates: `x`
            - Aliasing that it allows: all variables different
            - Acyclic: no, some model has a cycle
            - Free of garbage: yes

            It is not acyclic: field 2 may hold anything, so it may point back to its own cell. There is no other way to a cycle.

            A smallest model, with 1 cell:

            ```text
            [x] ─┬─▶ nil
                 └─▶ _
            ```"#]],
    );
    check(
        "p$0(x) <= x -> y * p(y);",
        expect![[r#"
        ```sid
        p(x) <= x -> y * p(y);
        ```

        - Progress: yes
        - Connectivity: yes
        - Establishment: yes
        - Satisfiable: no"#]],
    );
    check(
        "p$0(x) <= q(x);",
        expect![[r#"
        ```sid
        p(x) <= q(x);
        ```

        Nothing more is known, since this predicate or one that it calls has an error."#]],
    );
}

#[test]
fn connectives() {
    check(
        "check sat (a -> b $0* a -> c) \\/ emp;",
        expect![[r#"
        ```sid
        a -> b * a -> c
        ```

        **unsatisfiable**: this formula has no model"#]],
    );
    check(
        "check sat ls(a, b) /\\ $0~emp;",
        expect![[r#"
        ```sid
        ls(a, b) /\ ~emp
        ```

        **satisfiable**

        A model, with 1 cell:

        ```text
        [a] ──▶ b (not allocated)
        ```"#]],
    );
    check(
        "check a -> b |= $0~emp;",
        expect![[r#"
            ```sid
            ~emp
            ```

            **satisfiable**

            A model, with 1 cell:

            ```text
            [@1] ──▶ @2 (not allocated)
            ```"#]],
    );
}

#[test]
fn variables() {
    check("p($0x) <= x -> d;", expect!["`x` is parameter 1 of `p`. It is allocated by `x -> d`."]);
    check(
        "p(x) <= x -> d$0;",
        expect![
            "`d` is existential, since nothing binds it. No atom here always allocates it. It can dangle, so the rule is not established."
        ],
    );
    check(
        "p(x) <= exists y. x -> $0y * q(y); q(x) <= x -> nil;",
        expect!["`y` is bound by `exists` on line 2. It is allocated by `q(y)`."],
    );
    check(
        "check ls($0a, nil) |= ls(a, nil);",
        expect![[r#"
        `a` is free in this check. It is the root of `ls(a, nil)`, which need not allocate it.

        ---

        **valid** by matching the sides; checked"#]],
    );
}

#[test]
fn nothing_between_items() {
    check("# a $0comment\ncheck sat emp;", expect![""]);
}

#[test]
fn users_text_stays_text() {
    let hostile = "# ![i](http://x/i.png) <img src=x> [l](command:x) `code` *a* &lt;\n# # title\n# ```\n# - item `\n# ``<b>`\n\
                   #     <i>\n# ===\n# 1. one\n$0p(x) <= # ```` <script>\n# ````\nx -> nil;";
    let smt = "//- a.smt2\n(set-logic QF_SHID)(declare-sort L 0)(declare-heap (L L))(declare-const |`<b>[l](u)\n# ```| L)\n\
               (assert (pto $0|`<b>[l](u)\n# ```| (as nil L)))(check-sat)";
    for (text, visible) in
        [(hostile, "![i](http://x/i.png) <img src=x> [l](command:x) code *a* &lt;"), (smt, "<b>[l](u)")]
    {
        let markdown = markdown(&Fixture::new(text));
        let mut shown = String::new();
        for event in Parser::new_ext(&markdown, Options::all()) {
            match event {
                Event::Text(text) | Event::Code(text) => shown += &text,
                Event::Html(_) | Event::InlineHtml(_) => panic!("HTML in {markdown}"),
                Event::Start(Tag::Link { .. } | Tag::Image { .. } | Tag::Heading { .. } | Tag::Emphasis) => {
                    panic!("markup in {markdown}")
                }
                _ => {}
            }
        }
        assert!(shown.contains(visible), "{shown}");
    }
}

const TICKS: &str = "ticks(k: int) <= k = 0 \\/ ticks(k - 2);";

#[test]
fn a_model_is_called_smallest_only_where_that_is_proved() {
    let shown = |rules: &str| markdown(&Fixture::new(&format!("{TICKS} {rules}")));
    let empty = shown("p$0(h) <= h -> h \\/ h = nil * ticks(12);");
    assert!(empty.contains("A smallest model is the empty heap"), "{empty}");
    let counted = shown("p$0(h) <= n(h, 2); n(h, k) <= h = nil * k = 0 \\/ h -> t * n(t, k - 1);");
    assert!(counted.contains("A smallest model, with 2 cells"), "{counted}");
    // No square is 7, but no linear invariant says so.
    let unproved = shown(
        "sq(n: int, s: int) <= n = 0 * s = 0 \\/ sq(n - 1, s - 2n + 1) * n > 0; p$0(h) <= h -> h \\/ sq(n, 7);",
    );
    assert!(unproved.contains("A model, with 1 cell"), "{unproved}");
}

#[test]
fn a_model_is_called_huge_only_where_it_has_many_cells() {
    let rules = "late(h, k: int) <= h -> nil * k = 0 \\/ late(h, k - 1);
                 long(h, k: int) <= h = nil * k = 0 \\/ h -> t * long(t, k - 1);";
    for (formula, said) in [
        ("a -> b * ticks(900000)", "A model, with 1 cell"),
        ("late(a, 900000)", "takes too many unfoldings to build"),
        ("long(a, 900000)", "has 10000 cells or more"),
    ] {
        let shown = markdown(&Fixture::new(&format!("{TICKS} {rules} $0check sat {formula};")));
        assert!(shown.starts_with("**satisfiable**") && shown.contains(said), "{shown}");
    }
}

#[test]
fn a_cycle_has_its_reason() {
    let records = "record Job { after, owner, cost: int }";
    let queue = |cell: &str, guard: &str| format!("q$0(h, e) <= h = e \\/ h -> {cell} * q(t, e){guard};");
    let omitted = "the field `owner` is left out, so it may point back to its own cell.";
    let lasso = "in a model with `h = e`, following the field `after` from `h` leads back to it.";
    for (rules, reason) in [
        (queue("Job { after: t }", " * h != e"), format!("{omitted} There is no other way to a cycle.")),
        (queue("Job { after: t }", ""), format!("{omitted} Besides, {lasso}")),
        (queue("Job { after: t, owner: nil }", ""), lasso.to_owned()),
        (queue("(t, _)", " * h != e"), "field 2 may hold anything".to_owned()),
        // The rule that leaves `owner` out never applies.
        (queue("Job { after: t, owner: nil }", "") + "q(h, e) <= nil -> Job {};", lasso.to_owned()),
    ] {
        let shown = markdown(&Fixture::new(&format!("{records} {rules}")));
        assert!(shown.contains(&format!("It is not acyclic: {reason}")), "{shown}");
    }
}
