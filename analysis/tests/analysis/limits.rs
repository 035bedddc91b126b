//! These run on the small stack of a test thread.

use sid_analysis::Status;
use sid_solver::Outcome;
use sid_syntax::NESTING_LIMIT;

use crate::*;

fn joined(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

#[test]
fn deep_nesting_is_a_limit() {
    for (path, text) in [
        ("main.sid", format!("check sat {}emp{};", "(".repeat(100_000), ")".repeat(100_000))),
        ("main.sid", format!("check emp |= {}emp;", "~".repeat(100_000))),
        ("main.defs", format!("P {{ {}", "(".repeat(100_000))),
        ("main.smt2", format!("(assert {}emp{}) (check-sat)", "(sep ".repeat(100_000), ")".repeat(100_000))),
    ] {
        assert_eq!(codes(&read(path, &text), Severity::Hint), ["limit"]);
    }
}

#[test]
fn nesting_up_to_the_limit_is_decided() {
    let depth = NESTING_LIMIT - 2;
    let starred = format!("{}a -> b{}", "(emp * ".repeat(depth), ")".repeat(depth));
    let text =
        format!("p(a, b) <= {starred}; check {starred} |= p(a, b); check emp |= {}emp;", "~".repeat(depth));
    assert_eq!(verdicts(&solved(&text)), ["valid", "valid"]);
    let text = format!("(assert {}emp{}) (check-sat)", "(sep emp ".repeat(depth), ")".repeat(depth));
    assert_eq!(verdicts(&solve(read("main.smt2", &text))), ["sat"]);
}

#[test]
fn exploding_disjunctions_and_huge_arities_are_limits() {
    let rule = |factors| format!("p(x) <= {};", joined(factors, " * ", |_| r"(x = x \/ emp)".into()));
    assert_eq!(codes(&read("main.sid", &rule(200)), Severity::Error), ["limit"]);
    assert_eq!(errors(&read("main.sid", &rule(8))), "");
    for number in ["1001", "4294967295", "99999999999999999999"] {
        assert_eq!(codes(&read("main.sid", &format!("p <= x{number} -> nil;")), Severity::Error), ["limit"]);
    }
}

#[test]
fn long_flat_input_is_read() {
    let text = format!("check sat {};", joined(50_000, " * ", |index| format!("v{index} -> v{}", index + 1)));
    assert_eq!(
        read("main.sid", &text).checks().next().unwrap().question().unwrap().problem.free_variables,
        50_001
    );
}

#[test]
fn messages_do_not_grow_with_the_rule() {
    let snapshot = solved(&format!("p(x) <= x -> ({});", joined(300, ", ", |index| format!("v{index}"))));
    let diagnostics = snapshot.diagnostics(&SETTINGS);
    assert_eq!(diagnostics.len(), 300);
    assert!(diagnostics.iter().all(|diagnostic| diagnostic.message.len() < 200));
}

#[test]
fn a_check_over_300_cells_is_decided() {
    let cells = joined(300, " * ", |index| format!("v{index} -> v{}", index + 1));
    let text = format!("{LS}check {cells} * v300 = nil |= ls(v0, nil); check {cells} |/= ls(v0, v300);");
    assert_eq!(verdicts(&solved(&text)), ["valid", "invalid"]);
}

#[test]
fn a_chain_of_5000_predicates_is_decided() {
    let chain = joined(5_000, "\n", |index| format!("p{index}(x) <= x -> y * p{}(y);", index + 1));
    let snapshot = read(
        "main.sid",
        &format!("{LS}{chain} p5000(x) <= x -> nil; check p0(a) |= ls(a, nil); check sat p0(a);"),
    );
    // The job of the first predicate has to find its way to the last.
    snapshot.predicate("p0").unwrap().job().unwrap().run(SETTINGS.timeout, &Arc::default());
    assert!(snapshot.predicate("p0").unwrap().summary().unwrap().is_satisfiable());
    assert_eq!(verdicts(&solve(snapshot)), ["valid", "sat"]);
}

#[test]
fn a_model_of_a_trillion_cells_is_not_built() {
    let levels =
        joined(40, "\n", |level| format!("t{level}(x) <= x -> (l, r) * t{0}(l) * t{0}(r);", level + 1));
    let snapshot = solved(&format!("{levels} t40(x) <= x -> nil; check sat t0(a);"));
    let Status::Decided(decision) = snapshot.checks().next().unwrap().status(&SETTINGS) else {
        panic!("undecided")
    };
    assert!(matches!(decision.outcome, Outcome::HugeModel(_)));
}

#[test]
fn a_counter_of_40_bits_ends_and_is_never_unsatisfiable() {
    let settings = Settings { timeout: Duration::from_millis(200), strict: false };
    let snapshot = solve_with(read("main.sid", &counter(40)), &settings);
    assert!(matches!(snapshot.checks().next().unwrap().verdict(&settings), Some("unknown" | "sat")));
}

#[test]
fn a_long_sum_is_decided() {
    let sum = joined(1_200, " + ", |index| format!("part{index}"));
    let text =
        format!("total(t: int) <= t = {sum}; check sat whole = {sum} * whole > 5; check total(k) |/= k < 9;");
    assert_eq!(verdicts(&solved(&text)), ["sat", "invalid"]);
}

#[test]
fn factors_that_multiply_out_to_too_many_digits_are_limits() {
    let (long, short) = ("7".repeat(80_000), "7".repeat(2_000));
    let summands = |count| joined(count, " + ", |index| format!("k{index}"));
    for term in [format!("{long}({long}({long}k))"), format!("{short}({})", summands(600))] {
        assert_eq!(codes(&read("main.sid", &format!("check sat 0 < {term};")), Severity::Hint), ["limit"]);
    }
    assert_eq!(errors(&read("main.sid", &format!("check sat 0 < {short}({});", summands(400)))), "");
}

#[test]
fn a_wide_record_gets_one_hint_for_each_cell_and_is_decided() {
    let record = format!("record Wide {{ {} }}", joined(900, ", ", |index| format!("f{index}")));
    let cells = joined(20, " * ", |index| format!("c{index} -> Wide {{ f7: c{} }}", index + 1));
    let snapshot = solved(&format!("{record} row(c0, c20) <= {cells}; check row(a, b) |/= a -> Wide {{}};"));
    let codes = codes(&snapshot, Severity::Hint);
    assert_eq!(codes.iter().filter(|&&code| code == "not-established").count(), 20);
    assert_eq!(verdicts(&snapshot), ["invalid"]);
}

#[test]
fn too_many_omitted_fields_are_a_limit_that_spares_the_other_items() {
    let record = format!("record Wide {{ {} }}", joined(900, ", ", |index| format!("f{index}")));
    let cells = joined(1_200, " * ", |index| format!("c{index} -> Wide {{}}"));
    let cases = joined(11, " * ", |_| r"(c = c \/ emp)".into());
    for item in [format!("check sat {cells};"), format!("p(c) <= c -> Wide {{}} * {cases};")] {
        let snapshot = solved(&format!("{record} {item} check sat d -> Wide {{}};"));
        assert_eq!(codes(&snapshot, Severity::Error), ["limit"]);
        assert_eq!(verdicts(&snapshot).last(), Some(&"sat"));
    }
}
