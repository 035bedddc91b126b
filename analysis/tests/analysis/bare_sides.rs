//! Comparisons that speak of the empty heap, where a reader takes them to say nothing of the heap.

use sid_analysis::Code;

use crate::*;

const RULES: &str = "size(s, i) := s == nil * i == 0 | exists t. s -> t * size(t, i - 1);
    between(i, j, k) := i <= j * j <= k;\n";

/// The check after the fixes of `pure-conjunct`, with its verdict; `None` if it gets no such warning.
fn mended(claim: &str) -> Option<(String, &'static str)> {
    let warning = |snapshot: &Snapshot| {
        snapshot.diagnostics(&SETTINGS).into_iter().find(|diagnostic| diagnostic.code == Code::PureConjunct)
    };
    let mut text = format!("{RULES}check {claim}");
    warning(&solved(&text))?;
    for _ in 0..3 {
        let snapshot = solved(&text);
        let Some(warning) = warning(&snapshot) else {
            return Some((text.replace(RULES, "").replace("check ", ""), verdicts(&snapshot)[0]));
        };
        text.replace_range(
            std::ops::Range::<usize>::from(warning.fixes[0].range),
            &warning.fixes[0].replacement,
        );
    }
    panic!("the fixes do not end: {text}");
}

#[test]
fn the_fix_gives_the_verdict_that_a_reader_expects() {
    for (written, meant, verdict) in [
        ("size(p, i) |= i > -1", "size(p, i) |= true & i > -1", "valid"),
        ("p -> q |/= p != nil", "p -> q |/= true & p != nil", "valid"),
        ("p -> q |= ~(p != nil)", "p -> q |= true & ~(p != nil)", "invalid"),
        ("size(p, i) |= p == nil | i > 0", "size(p, i) |= true & (p == nil | i > 0)", "valid"),
        (
            "p -> q && i == 4 && j == i |= exists h. i == 2h",
            "p -> q && i == 4 && j == i |= true && exists h. i == 2h",
            "valid",
        ),
        ("p != q |= ~(p -> q)", "true & p != q |= ~(p -> q)", "invalid"),
        ("p != nil |= acyclic", "true & p != nil |= acyclic", "invalid"),
        ("~(i > 0) |= i <= 0", "true & ~(i > 0) |= true & i <= 0", "valid"),
        ("unsat ~(i < i + 1)", "unsat true & ~(i < i + 1)", "unsat"),
        (r"sat size(p, i) /\ i > 0", "sat size(p, i) & i > 0", "sat"),
        (r"sat p -> q /\ ~(p == p)", "sat p -> q & ~(p == p)", "unsat"),
    ] {
        assert_eq!(mended(written), Some((meant.to_owned(), verdict)));
    }
}

#[test]
fn where_the_empty_heap_is_meant_there_is_no_warning() {
    for claim in [
        "p == nil & i == 0 |= size(p, i)",
        "size(nil, i) |= i == 0",
        "size(p, 0) <=> p == nil",
        "between(i, j, k) |/= i < k",
        "i > 0 |/= ~(i > 1)",
        "p -> q |/= emp & p != nil",
        "p == q |= p -> nil -* q -> nil",
        "sat i < j",
    ] {
        assert_eq!(mended(claim), None, "{claim}");
    }
}
