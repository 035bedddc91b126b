//! Every action on a random rule keeps its meaning, its comments and all verdicts.

use itertools::Itertools;
use sid_analysis::ide::{Effect, code_actions};
use sid_analysis::{Code, Predicate, Severity, Snapshot};
use sid_syntax::{TextRange, TextSize};

use crate::generator::trials::{
    SETTINGS, Tally, assert_same_verdicts, comments, edited, effort, errors, project, read, text, verdict,
    with_text,
};
use crate::generator::{Specification, specifications};

const SPLIT: &str = "Split";
const NAME: &str = "Name the parameters";
const EXPLICIT: &str = "Make exists explicit";
const WILDCARD: &str = "Replace with _";
const NIL: &str = "Replace with nil";
const PARAMETER: &str = "Make a parameter";

fn kind_of(title: &str) -> &'static str {
    match title.split(' ').next().unwrap() {
        "Split" => SPLIT,
        "Name" => NAME,
        "Replace" if title.ends_with("`_`") => WILDCARD,
        "Replace" => NIL,
        "Make" if title.contains("explicit") => EXPLICIT,
        "Make" => PARAMETER,
        _ => panic!("`{title}` is not covered"),
    }
}

fn own_predicates(snapshot: &Snapshot) -> impl Iterator<Item = Predicate<'_>> {
    snapshot.predicates().filter(|predicate| predicate.file() == snapshot.file())
}

fn has_warning_on_conditions(snapshot: &Snapshot) -> bool {
    for job in snapshot.predicates().filter_map(Predicate::job) {
        job.run(SETTINGS.timeout, &Default::default());
    }
    snapshot.diagnostics(&SETTINGS).iter().any(|it| {
        matches!(it.code, Code::NoProgress | Code::NotConnected | Code::NotEstablished)
            && it.severity != Severity::Hint
    })
}

/// Whether each predicate is proved to mean what it did. It must not be found to mean something else.
fn is_proved_alike(specification: &Specification, before: &Snapshot, after: &Snapshot, kind: &str) -> bool {
    let mut both = format!("{}{}", text(after), specification.rules_with_prefix("old_"));
    for old in own_predicates(before) {
        let (name, new) = (old.name(), after.predicate(old.name()).unwrap());
        let sorts = |predicate: Predicate| (0..old.arity()).map(|it| predicate.is_integer(it)).collect_vec();
        assert_eq!(sorts(old), sorts(new), "{both}");
        let arguments = |predicate: Predicate| (0..predicate.arity()).map(|it| format!("a{it}")).join(", ");
        // These are meant to leave a predicate with fewer models.
        let sign = if [PARAMETER, NIL].contains(&kind) { "|=" } else { "<=>" };
        both += &format!("check {name}({}) {sign} old_{name}({});\n", arguments(new), arguments(old));
    }
    let related = with_text(after, both);
    let verdicts = related.checks().skip(after.checks().len()).map(verdict).collect_vec();
    assert!(!verdicts.contains(&Some("invalid")), "{kind}:\n{}", text(&related));
    verdicts.iter().all(Option::is_some)
}

#[test]
fn an_action_on_a_rule_keeps_its_meaning() {
    let (mut tally, with_integers) = (Tally::default(), |kind: &str| format!("{kind}, with integers"));
    for specification in specifications(100) {
        let before = read(&specification.text());
        let had_warning = has_warning_on_conditions(&before);
        let rules = TextRange::up_to(before.checks().next().unwrap().range().start() - TextSize::new(1));
        for action in code_actions(&project(&before), rules, &effort()) {
            let Effect::Edits(edits) = &action.effect else { continue };
            if action.diagnostic.as_ref().is_some_and(|it| !it.fixes.is_empty()) {
                continue;
            }
            let (kind, after) = (kind_of(&action.title), edited(&before, edits).unwrap());
            let context = format!("{}:\n{}\n{}", action.title, text(&before), text(&after));
            assert_eq!(errors(&after), [], "{context}");
            assert_eq!(comments(text(&before)), comments(text(&after)), "{context}");
            assert!(had_warning || !has_warning_on_conditions(&after), "{context}");
            let decided = assert_same_verdicts(&before, &after, &context);
            if is_proved_alike(&specification, &before, &after, kind) && decided > 0 {
                tally.count(kind);
                if own_predicates(&before).any(|it| (0..it.arity()).any(|position| it.is_integer(position))) {
                    tally.count(&with_integers(kind));
                }
            }
        }
    }
    let kinds = [SPLIT, NAME, EXPLICIT, WILDCARD, NIL, PARAMETER];
    tally.assert_at_least(5, &kinds);
    tally.assert_at_least(2, &kinds.map(with_integers).each_ref().map(String::as_str));
}
