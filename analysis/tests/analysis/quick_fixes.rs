//! The fixes of diagnostics, on random specifications and on slips in them.

use std::ops::Range;

use itertools::Itertools;
use sid_analysis::{Fix, Snapshot};
use sid_syntax::{SyntaxKind, tokenize};

use crate::generator::specifications;
use crate::generator::trials::{SETTINGS, Tally, comments, errors, read, text, with_text};

fn fixed(snapshot: &Snapshot, fix: &Fix) -> Snapshot {
    let mut text = text(snapshot).to_owned();
    text.replace_range(Range::<usize>::from(fix.range), &fix.replacement);
    with_text(snapshot, text)
}

#[test]
fn the_fix_of_a_warning_removes_it_and_adds_no_error() {
    let mut tally = Tally::default();
    for specification in specifications(300) {
        let before = read(&specification.text());
        for warning in before.diagnostics(&SETTINGS) {
            for fix in &warning.fixes {
                let after = fixed(&before, fix);
                let context = format!("{}:\n{}\n{}", fix.title, text(&before), text(&after));
                assert_eq!(errors(&after), [], "{context}");
                let count = |it: &Snapshot| {
                    it.diagnostics(&SETTINGS).iter().filter(|it| it.message == warning.message).count()
                };
                assert!(count(&after) < count(&before), "{context}");
                tally.count(warning.code.as_str());
            }
        }
    }
    tally.assert_at_least(20, &["pure-conjunct", "suspicious"]);
}

#[test]
fn no_fix_of_a_slip_loses_a_comment() {
    // What stands for a token of this kind in another language, or after a slip of the hand.
    const SLIPS: [(SyntaxKind, &str); 7] = [
        (SyntaxKind::Comma, " "),
        (SyntaxKind::Dot, " ::"),
        (SyntaxKind::CheckKeyword, "check forall v ."),
        (SyntaxKind::Numeral, "2 * w"),
        (SyntaxKind::Arrow, ".next -> v * w.next ->"),
        (SyntaxKind::IsDefinedBy, "="),
        (SyntaxKind::Ampersand, r"/\"),
    ];
    let mut tally = Tally::default();
    for specification in specifications(60) {
        let (sound, mut random) = (specification.text(), fastrand::Rng::with_seed(specification.seed));
        let tree = sid_syntax::parse(&sound, sid_syntax::Format::Sid).syntax();
        for (kind, slip) in SLIPS {
            let places = tree.descendants_with_tokens().filter(|it| it.kind() == kind).collect_vec();
            let Some(place) = random.choice(places) else { continue };
            let mut slipped = sound.clone();
            slipped.replace_range(Range::<usize>::from(place.text_range()), slip);
            let commented = tokenize(&slipped).into_iter().map(|token| match &slipped[token.range] {
                " " => format!(" /* {} */ ", random.u16(..)),
                word => word.to_owned(),
            });
            let before = read(&{ commented }.join(""));
            for fix in errors(&before).iter().flat_map(|error| &error.fixes) {
                assert_eq!(comments(text(&before)), comments(text(&fixed(&before, fix))), "{fix:?}");
                if !comments(&text(&before)[fix.range]).is_empty() {
                    tally.count(&format!("{kind:?}"));
                }
            }
        }
    }
    tally.assert_at_least(5, &["Dot", "CheckKeyword", "Numeral", "Arrow", "Ampersand"]);
}
