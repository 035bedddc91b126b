//! On random specifications, every check can be explained, and every piece of advice does what it promises.

use itertools::Itertools;
use sid_analysis::ide::{Effect, Subject, code_actions, hover, report};
use sid_analysis::{Check, Snapshot, Standing};
use sid_syntax::TextRange;
use sid_syntax::ast::CheckItem;

use crate::generator::specifications;
use crate::generator::trials::{
    SETTINGS, Tally, comments, edited, effort, errors, project, read, text, verdict, with_text,
};

/// Whether it is decided. If so, it must be valid, and not for want of a model.
#[track_caller]
fn is_confirmed_valid(check: Check, context: &str) -> bool {
    let Some(verdict) = verdict(check) else { return false };
    let is_vacuous = matches!(check.standing(&SETTINGS), Standing::Decided(judgement) if judgement.vacuous);
    assert_eq!((verdict, is_vacuous), ("valid", false), "{context}");
    true
}

/// Those of an entailment that is written with `check`.
fn sides(snapshot: &Snapshot, check: Check) -> Option<(String, String)> {
    let node = snapshot.sources()[0].syntax()?.covering_element(check.range()).into_node()?;
    let item = CheckItem::cast(node).filter(|item| item.keyword().is_some_and(|it| it.text() == "check"))?;
    item.formulas().map(|side| side.syntax().to_string()).collect_tuple()
}

#[test]
fn every_verdict_is_explained_and_what_is_said_to_mend_it_does() {
    let mut tally = Tally::default();
    for specification in specifications(150) {
        let snapshot = read(&specification.text());
        for check in snapshot.checks() {
            let Some(verdict) = verdict(check) else { continue };
            let report = report(&snapshot, Subject::Check(check), &effort());
            let context = format!("{}\n{}", text(&snapshot), report.text);
            assert!(hover(&snapshot, check.range().start(), &effort()).is_some(), "{context}");
            if let Some(svg) = report.to_svg() {
                assert!(roxmltree::Document::parse(&svg).is_ok(), "{context}");
                tally.count("picture");
            }
            tally.count(verdict);
            report.sentence.iter().for_each(|_| tally.count("sentence"));

            let Some((left, right)) = sides(&snapshot, check) else { continue };
            let with_frame = report.frame.map(|frame| ("frame", format!("{left} |= ({right}) * ({frame})")));
            let with_missing =
                report.missing.map(|part| ("missing", format!("({left}) * ({part}) |= {right}")));
            for (advice, claim) in with_frame.into_iter().chain(with_missing) {
                let mended = with_text(&snapshot, format!("{}check {claim};", text(&snapshot)));
                assert_eq!(errors(&mended), [], "{context}");
                if is_confirmed_valid(mended.checks().last().unwrap(), &context) {
                    tally.count(advice);
                }
            }
        }
    }
    tally.assert_at_least(20, &["valid", "invalid", "picture", "sentence"]);
    tally.assert_at_least(3, &["frame", "missing"]);
}

#[test]
fn every_fix_of_a_failed_check_does_what_its_title_says() {
    let mut tally = Tally::default();
    for specification in specifications(60) {
        let before = read(&specification.text());
        for (number, check) in before.checks().enumerate() {
            if verdict(check).is_none() || check.as_claimed(&SETTINGS) != Some(false) {
                continue;
            }
            for action in code_actions(&project(&before), TextRange::empty(check.range().start()), &effort())
            {
                let Effect::Edits(edits) = &action.effect else { continue };
                if action.diagnostic.as_ref().is_some_and(|it| !it.fixes.is_empty()) {
                    continue;
                }
                let after = edited(&before, edits).unwrap();
                let context = format!("{}:\n{}\n{}", action.title, text(&before), text(&after));
                assert_eq!(errors(&after), [], "{context}");
                let kept = comments(text(&after));
                assert!(comments(text(&before)).iter().all(|comment| kept.contains(comment)), "{context}");

                let adds_check = after.checks().len() > before.checks().len();
                let promised = after.checks().nth(number + usize::from(adds_check)).unwrap();
                if verdict(promised).is_none() {
                    continue;
                }
                assert_eq!(promised.as_claimed(&SETTINGS), Some(true), "{context}");
                if action.title.contains("makes it valid") && is_confirmed_valid(promised, &context) {
                    tally.count("makes it valid");
                } else {
                    tally.count(if adds_check { "adds a check" } else { "changes the claim" });
                }
            }
        }
    }
    tally.assert_at_least(10, &["makes it valid", "adds a check", "changes the claim"]);
}
