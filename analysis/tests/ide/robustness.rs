//! Every feature answers at every position of every half-written text, with ranges that lie in it.

use sid_analysis::ide::{self, Effect, Subject};
use sid_syntax::{TextRange, TextSize};

use crate::fixture::Fixture;

const SAMPLES: [(&str, &str); 3] = [
    (
        "a.sid",
        "import \"ls.sid\"; # é\r\np(x′) <= ∃d. x′ ↦ (d, y) * y -> d;\nsid { q <= x1 -> y * y -> d : {y != nil} }\n\
         check n: q(a) /\\ ~emp |= (ls(a, 𝑏) -o emp);\nquery { x1 -> y |= q(x1) } info { status = true }",
    ),
    ("a.defs", "P { x = y => P(x, y) | x -> z, d * P_1(z, nil) => P(x, x) };\nQ { P^1(x, x) => Q(x) }"),
    (
        "a.smt2",
        "(set-logic QF_SHID)(declare-sort L 0)(declare-heap (L L))(declare-const a L)\n\
         (define-fun-rec p ((x L)) Bool (exists ((y L)) (sep (pto x y) (p y))))(assert (pto a a))(assert (not (p a)))(check-sat)",
    ),
];

fn exercise(fixture: &Fixture, offsets: impl Iterator<Item = usize>) {
    let (snapshot, effort, project, text) =
        (&fixture.snapshot, &fixture.effort, fixture.project(), fixture.text());
    let verdicts: Vec<_> = snapshot.checks().map(|check| ide::verdict(check, &effort.settings)).collect();
    let mut ranges: Vec<TextRange> = Vec::new();
    ranges.extend(ide::outline(snapshot).iter().flat_map(|entry| [entry.range, entry.name_range]));
    ranges.extend(ide::folds(snapshot).iter().map(|fold| fold.range));
    ranges.extend(ide::links(snapshot).iter().map(|link| link.0));
    ranges.extend(ide::lenses(snapshot, &verdicts).iter().map(|lens| lens.range));
    ranges.extend(ide::semantic_tokens(snapshot, fixture.whole_range()).iter().map(|token| token.range));
    ranges.extend(
        ide::inlay_hints(snapshot, &verdicts, fixture.whole_range())
            .iter()
            .map(|hint| TextRange::empty(hint.offset)),
    );
    for offset in
        offsets.filter(|&offset| text.is_char_boundary(offset)).map(|offset| TextSize::new(offset as u32))
    {
        ranges.extend(ide::hover(snapshot, offset, effort).map(|hover| hover.range));
        ranges.extend(ide::highlights(snapshot, offset).iter().map(|occurrence| occurrence.range));
        ranges.extend(Subject::at(snapshot, offset).map(|(_, range)| range));
        ide::definition(snapshot, offset);
        ide::completions(snapshot, offset);
        ide::signature_help(snapshot, offset);
        fixture.edited(&ide::rename(&project, offset, "fresh").unwrap_or_default());
        for action in ide::code_actions(&project, TextRange::empty(offset), effort) {
            if let Effect::Edits(edits) = action.effect {
                assert_ne!(fixture.edited(&edits), fixture.edited(&[]), "{}", action.title);
            }
        }
    }
    assert!(ranges.iter().all(|&range| text.get(std::ops::Range::<usize>::from(range)).is_some()), "{text}");
}

#[test]
fn at_every_position() {
    for (name, text) in SAMPLES {
        exercise(&Fixture::new(&format!("//- {name}\n{text}")), 0..=text.len());
    }
}

#[test]
fn while_typing_and_after_each_slip() {
    for (name, text) in SAMPLES {
        for (at, letter) in text.char_indices() {
            exercise(&Fixture::new(&format!("//- {name}\n{}", &text[..at])), at.saturating_sub(1)..=at);
            exercise(
                &Fixture::new(&format!("//- {name}\n{}{}", &text[..at], &text[at + letter.len_utf8()..])),
                at..=at,
            );
        }
    }
}
