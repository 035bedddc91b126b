//! The generator of the property tests writes the whole language, and writes it right.

use std::collections::BTreeSet;

use sid_syntax::{Format, SyntaxKind};

use crate::generator::specifications;
use crate::generator::trials::{Tally, errors, read, verdict};

#[test]
fn every_kind_of_syntax_is_generated() {
    use SyntaxKind::{Bar, Defines, Definition, End, Error, Tag, Unknown};
    let (of_cyclist, of_no_sound_tree) = ([Bar, Defines, Definition, Tag], [End, Error, Unknown]);
    let mut missing: BTreeSet<SyntaxKind> = SyntaxKind::all().collect();
    // No property takes fewer specifications.
    for specification in specifications(40) {
        for element in
            sid_syntax::parse(&specification.text(), Format::Sid).syntax().descendants_with_tokens()
        {
            missing.remove(&element.kind());
        }
    }
    assert_eq!(missing, of_cyclist.into_iter().chain(of_no_sound_tree).collect());
}

#[test]
fn no_specification_has_an_error() {
    for text in specifications(500).map(|specification| specification.text()) {
        assert_eq!(errors(&read(&text)), [], "{text}");
    }
}

#[test]
fn checks_get_every_verdict_with_and_without_integers() {
    let mut tally = Tally::default();
    for specification in specifications(100) {
        let snapshot = read(&specification.text());
        for check in snapshot.checks() {
            let verdict = verdict(check).unwrap_or("unknown");
            tally.count(verdict);
            if !check.problem().unwrap().problem.integers.is_empty() {
                tally.count(&format!("{verdict} with integers"));
            }
        }
    }
    tally.assert_at_least(15, &["valid", "invalid", "valid with integers", "invalid with integers"]);
    tally.assert_at_least(3, &["sat", "unsat", "sat with integers", "unsat with integers"]);
}
