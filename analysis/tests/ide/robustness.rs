//! Every feature answers at every position of every half-written text, with ranges that lie in it.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;

use sid_analysis::ide::{self, Effect, Subject, Suggestions};
use sid_syntax::{TextRange, TextSize};

use crate::fixture::Fixture;

const SAMPLES: [(&str, &str); 4] = [
    (
        "records.sid",
        "# é\nrecord Nö { f, g }\nr(x) <= x -> Nö { g: y } * y -> Nö(_, x);\ncheck r(a) |= a -> Nö {};",
    ),
    (
        "a.sid",
        "import \"ls.sid\"; # é\r\np(x′) <= ∃d. x′ ↦ (d, y) * y -> d;\nsid { q <= x1 -> y * y -> d : {y != nil} }\n\
         check n: q(a) /\\ ~emp |= (ls(a, 𝑏) -o emp);\nquery { x1 -> y |= q(x1) } info { status = true }\ncheck sat\n  ls(a);",
    ),
    ("a.defs", "P { x = y => P(x, y) | x -> z, d * P_1(z, nil) => P(x, x) };\nQ { P^1(x, x) => Q(x) }"),
    (
        "a.smt2",
        "(set-logic QF_SHID)(declare-sort L 0)(declare-heap (L L))(declare-const a L)\n\
         (define-fun-rec p ((x L)) Bool (exists ((y L)) (sep (pto x y) (p y))))(assert (pto a a))(assert (not (p a)))(check-sat)",
    ),
];

/// The features that have answered with a range.
type Answered = BTreeSet<&'static str>;

/// Each must answer somewhere, or there was no range to check.
const FEATURES: [&str; 19] = [
    "actions",
    "commands",
    "completions",
    "definition",
    "diagnostics",
    "folds",
    "highlights",
    "hints",
    "hover",
    "lenses",
    "links",
    "notes",
    "outline",
    "prepare rename",
    "references",
    "rename",
    "signature",
    "subject",
    "tokens",
];

fn exercise(fixture: &Fixture, offsets: impl Iterator<Item = usize>, answered: &mut Answered) {
    let (snapshot, effort, project, text) =
        (&fixture.snapshot, &fixture.effort, fixture.project(), fixture.text());
    let own = snapshot.sources()[0].path();
    let mut check = |feature: &'static str, path: &Path, range: TextRange| {
        let within = project.source(path).unwrap().text().get(Range::<usize>::from(range));
        assert!(within.is_some(), "{feature} gave {range:?} in {path:?} for {text}");
        answered.insert(feature);
    };
    let verdicts: Vec<_> = snapshot.checks().map(|check| ide::verdict(check, &effort.settings)).collect();
    for diagnostic in snapshot.diagnostics(&effort.settings) {
        check("diagnostics", own, diagnostic.range);
        diagnostic.fixes.iter().for_each(|fix| check("diagnostics", own, fix.range));
        diagnostic
            .related
            .iter()
            .for_each(|note| check("notes", snapshot.source(note.file).path(), note.range));
    }
    for entry in ide::declarations(snapshot) {
        assert!(entry.range.contains_range(entry.name_range), "{text}");
        check("outline", own, entry.range);
        check("outline", own, entry.name_range);
    }
    let whole = fixture.whole_range();
    ide::folds(snapshot).iter().for_each(|fold| check("folds", own, fold.range));
    ide::links(snapshot).iter().for_each(|link| check("links", own, link.0));
    ide::lenses(snapshot, &verdicts).iter().for_each(|lens| check("lenses", own, lens.range));
    ide::classified_tokens(snapshot, whole).iter().for_each(|token| check("tokens", own, token.range));
    for hint in ide::inlay_hints(snapshot, &verdicts, whole) {
        check("hints", own, TextRange::empty(hint.offset));
    }
    for offset in offsets.filter(|&offset| text.is_char_boundary(offset)) {
        let offset = TextSize::new(offset as u32);
        ide::hover(snapshot, offset, effort).iter().for_each(|hover| check("hover", own, hover.range));
        Subject::at(snapshot, offset).iter().for_each(|(_, range)| check("subject", own, *range));
        ide::highlights(snapshot, offset).iter().for_each(|it| check("highlights", own, it.range));
        ide::definition(snapshot, offset).iter().for_each(|it| check("definition", &it.path, it.range));
        ide::references(&project, offset).iter().for_each(|it| check("references", &it.path, it.range));
        if let Some(Suggestions::Words { range, .. } | Suggestions::Paths { range, .. }) =
            ide::suggestions(snapshot, offset)
        {
            assert!(
                range.contains_inclusive(offset),
                "completion at {offset:?} replaces {range:?} in {text}"
            );
            check("completions", own, range);
        }
        if let Some(signature) = ide::signature_help(snapshot, offset) {
            assert!(
                signature.parameters.iter().all(|name| signature.label.contains(name.as_str())),
                "{text}"
            );
            check("signature", own, TextRange::empty(offset));
        }
        if let Some(Ok(range)) = ide::prepare_rename(snapshot, offset) {
            check("prepare rename", own, range);
        }
        ide::rename(&project, offset, "fresh")
            .iter()
            .flatten()
            .for_each(|it| check("rename", &it.path, it.range));
        for action in ide::code_actions(&project, TextRange::empty(offset), effort) {
            match action.effect {
                Effect::Edits(edits) => {
                    edits.iter().for_each(|edit| check("actions", &edit.path, edit.range));
                    assert_ne!(fixture.edited(&edits), fixture.edited(&[]), "{}", action.title);
                }
                Effect::Command(_, range) => check("commands", own, range),
            }
        }
    }
}

#[test]
fn at_every_position() {
    let mut answered = Answered::new();
    for (name, text) in SAMPLES {
        exercise(&Fixture::new(&format!("//- {name}\n{text}")), 0..=text.len(), &mut answered);
    }
    assert_eq!(answered, FEATURES.into());
}

#[test]
fn while_typing_and_after_each_slip() {
    let mut answered = Answered::new();
    for (name, text) in SAMPLES {
        for (at, letter) in text.char_indices() {
            let (typed, rest) = (format!("//- {name}\n{}", &text[..at]), &text[at + letter.len_utf8()..]);
            exercise(&Fixture::new(&typed), at.saturating_sub(1)..=at, &mut answered);
            exercise(&Fixture::new(&format!("{typed}{rest}")), at..=at, &mut answered);
        }
    }
    assert_eq!(answered, FEATURES.into());
}
