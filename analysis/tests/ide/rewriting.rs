//! Every action on a random rule keeps all verdicts. The names are chosen to clash.

use std::collections::BTreeMap;
use std::time::Duration;

use fastrand::Rng;
use itertools::Itertools;
use sid_analysis::Severity;
use sid_analysis::ide::{Effect, code_actions};
use sid_syntax::{TextRange, TextSize};

use crate::fixture::Fixture;

/// These are meant to leave a predicate with fewer models.
const NARROWING: [&str; 2] = ["Make a parameter", "Replace with nil"];

/// The parameter list, if any, and the names of the two parameters.
const HEADS: [(&str, [&str; 2]); 5] = [
    ("()", ["x1", "x2"]),
    ("", ["x1", "x2"]),
    ("(x, y)", ["x", "y"]),
    ("(x1, x2)", ["x1", "x2"]),
    ("(x2, u)", ["x2", "u"]),
];

/// A rule of `@`: a short tree of cells, whose links may go through an equality.
fn rule(random: &mut Rng) -> String {
    let (list, parameters) = random.choice(HEADS).unwrap();
    let says_exists = random.bool();
    let mut spare = vec!["x", "y", "z", "y_2", "n", "x1", "x2", "x3"];
    let is_positional = parameters[0] == "x1";
    spare.retain(|name| !parameters.contains(name) && (says_exists || !is_positional || *name != "x3"));
    random.shuffle(&mut spare);
    // An `exists` may hide the second parameter from the cells.
    if says_exists && random.bool() {
        spare.push(parameters[1]);
    }
    let (mut atoms, mut locals, mut source) = (Vec::new(), Vec::new(), parameters[0]);
    let cells = random.usize(1..=3);
    for cell in 1..=cells {
        let mut local = || spare.pop().inspect(|&name| locals.push(name)).unwrap_or("nil");
        if random.u8(..4) == 0 {
            let alias = local();
            atoms.push(format!("{alias} = {source}"));
            source = alias;
        }
        let is_call = cell == cells && random.bool();
        let next = if cell < cells || is_call { local() } else { parameters[1] };
        let data = if random.u8(..6) == 0 { local() } else { random.choice(["nil", parameters[0]]).unwrap() };
        atoms.push(format!("{source} -> ({next}, {data})"));
        atoms.extend(is_call.then(|| format!("@({next}, {})", parameters[1])));
        source = next;
    }
    random.shuffle(&mut atoms);
    let quantifier = if says_exists && !locals.is_empty() {
        format!("exists {}. ", locals.join(", "))
    } else {
        String::new()
    };
    let [first, second] = parameters;
    let rest = match random.u8(..5) {
        0 => format!(" * {first} = {second}"),
        1 => format!(" * {first} != {second}"),
        2 => format!(r" \/ {first} -> ({second}, {second})"),
        _ => String::new(),
    };
    format!("@{list} <= ({quantifier}{}){rest};\n", atoms.join(" * "))
}

fn solved(text: &str) -> Fixture {
    let mut fixture = Fixture::unsolved(text);
    fixture.effort.settings.timeout = Duration::from_secs(1);
    for job in fixture.snapshot.pending_jobs(&fixture.effort.settings) {
        job.run(fixture.effort.settings.timeout, &fixture.effort.cancellation);
    }
    fixture
}

fn verdicts(fixture: &Fixture) -> Vec<&'static str> {
    fixture.snapshot.checks().map(|check| check.verdict(&fixture.effort.settings).unwrap()).collect()
}

/// The worst diagnostic on the definitions.
fn worst(fixture: &Fixture) -> u8 {
    let diagnostics = fixture.snapshot.diagnostics(&fixture.effort.settings);
    let counted = diagnostics.iter().filter(|it| {
        !["check-failed", "undecided", "vacuous", "unsatisfiable", "suspicious"].contains(&it.code.as_str())
    });
    let rank =
        |severity| if severity == Severity::Error { 2 } else { u8::from(severity == Severity::Warning) };
    counted.map(|it| rank(it.severity)).max().unwrap_or(0)
}

fn kind_of(title: &str) -> &'static str {
    match title.split(' ').next().unwrap() {
        "Split" => "Split",
        "Name" => "Name the parameters",
        "Replace" => "Replace with nil",
        "Make" if title.contains("explicit") => "Make exists explicit",
        "Make" => "Make a parameter",
        _ => panic!("`{title}` is not covered"),
    }
}

#[test]
fn an_action_on_a_rule_keeps_all_verdicts() {
    let checks = "check sat p(a, b) * a != b;
        check p(a, b) |= a -> (b, nil);
        check a -> (c, nil) * c -> (b, a) |= p(a, b);
        check a -> (c, a) * c -> (nil, nil) * b = a |= p(a, b);\n";
    // By kind: the actions after which every verdict was decided, and the relation to the old rules was proved.
    let mut confirmed = BTreeMap::<&str, usize>::new();
    for seed in 0..std::env::var("SID_CASES").map_or(120, |cases| cases.parse().unwrap()) {
        let first = rule(&mut Rng::with_seed(seed));
        let rules = format!("{first}@ <= x1 -> (x2, x1);\n");
        let before = solved(&format!("{}p_rest(x) <= x -> nil;\n{checks}", rules.replace('@', "p")));
        assert!(worst(&before) < 2, "{}", before.text());
        let range = TextRange::up_to(TextSize::of(first.trim_end()));
        for action in code_actions(&before.project(), range, &before.effort) {
            let Effect::Edits(edits) = &action.effect else { continue };
            if action.diagnostic.as_ref().is_some_and(|it| !it.fixes.is_empty()) {
                continue;
            }
            let (kind, edited) = (kind_of(&action.title), before.edited(edits));
            let context = format!("{}:\n{}\n{edited}", action.title, before.text());
            let after = solved(&edited);
            assert!(worst(&after) <= worst(&before), "{context}");
            let pairs = verdicts(&before).into_iter().zip_eq(verdicts(&after)).collect_vec();
            let decided =
                pairs.iter().filter(|(old, new)| *old != "unknown" && *new != "unknown").collect_vec();
            assert!(decided.iter().all(|(old, new)| old == new), "{pairs:?} after {context}");

            let new = if kind == "Make a parameter" { "p(a, b, c)" } else { "p(a, b)" };
            let mut relation = format!("check {new} |= old(a, b);");
            if !NARROWING.contains(&kind) {
                relation += &format!("check old(a, b) |= {new};");
            }
            let definitions = edited.split("check").next().unwrap();
            let related = verdicts(&solved(&format!("{definitions}{}{relation}", rules.replace('@', "old"))));
            assert!(!related.contains(&"invalid"), "{related:?} after {context}");
            *confirmed.entry(kind).or_default() +=
                usize::from(decided.len() == pairs.len() && related.iter().all(|&it| it == "valid"));
        }
    }
    println!("{confirmed:?}");
    assert!(confirmed.len() == 5 && confirmed.values().all(|&count| count >= 10), "{confirmed:?}");
}
