mod bare_sides;
mod conditions;
mod convert;
mod foreign;
mod generated;
#[path = "../generator/mod.rs"]
mod generator;
mod imports;
mod incremental;
mod induction;
mod integers;
mod limits;
mod lowering;
mod quick_fixes;
mod records;
mod shapes;
mod slips;
mod smt;
mod smt_integers;
mod smt_meaning;
mod spellings;
mod suspicious;
mod unguarded;
mod verdicts;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use sid_analysis::{Diagnostic, Host, MemoryLoader, Settings, Severity, Snapshot};
use sid_syntax::Format;

const LS: &str = "ls(x, y) <= x = y; ls(x, y) <= exists z. x -> z * ls(z, y) * x != y;\n";

/// Long enough for a loaded machine.
const SETTINGS: Settings = Settings { timeout: Duration::from_secs(120), strict: false };

fn host() -> Host {
    Host::new(Arc::new(MemoryLoader::default()))
}

fn edit(host: &mut Host, path: &str, text: &str) -> Snapshot {
    let file = host.set_text(Path::new(path), Format::of_path(Path::new(path)).unwrap(), text);
    host.snapshot(file)
}

/// No job has run on it.
fn read(path: &str, text: &str) -> Snapshot {
    edit(&mut host(), path, text)
}

fn solve_with(snapshot: Snapshot, settings: &Settings) -> Snapshot {
    for job in snapshot.pending_jobs(settings) {
        job.run(settings.timeout, &Arc::default());
    }
    assert_eq!(snapshot.pending_jobs(settings), []);
    snapshot
}

fn solve(snapshot: Snapshot) -> Snapshot {
    solve_with(snapshot, &SETTINGS)
}

fn solved(text: &str) -> Snapshot {
    solve(read("main.sid", text))
}

fn verdicts(snapshot: &Snapshot) -> Vec<&'static str> {
    snapshot.checks().map(|check| check.verdict(&SETTINGS).unwrap_or("pending")).collect()
}

fn codes(snapshot: &Snapshot, least: Severity) -> Vec<&'static str> {
    let diagnostics = snapshot.diagnostics(&SETTINGS);
    diagnostics.iter().filter(|each| each.severity <= least).map(|each| each.code.as_str()).collect()
}

/// The diagnostics that `keep` accepts, with the text that each part points at.
fn show(snapshot: &Snapshot, keep: impl Fn(&Diagnostic) -> bool) -> String {
    let text = |file, range: sid_syntax::TextRange| &snapshot.source(file).text()[range];
    let mut shown = String::new();
    for diagnostic in snapshot.diagnostics(&SETTINGS).iter().filter(|diagnostic| keep(diagnostic)) {
        let (severity, code) = (diagnostic.severity.as_str(), diagnostic.code.as_str());
        shown += &format!(
            "{severity} {code} [{}] {}\n",
            text(snapshot.file(), diagnostic.range),
            diagnostic.message
        );
        for related in &diagnostic.related {
            shown += &format!("  see [{}] {}\n", text(related.file, related.range), related.message);
        }
        for fix in &diagnostic.fixes {
            shown += &format!("  fix [{}] to [{}]\n", text(snapshot.file(), fix.range), fix.replacement);
        }
    }
    shown
}

fn errors(snapshot: &Snapshot) -> String {
    show(snapshot, |diagnostic| diagnostic.severity == Severity::Error)
}

/// Each check as the solver gets it, with its free variables.
fn goals(snapshot: &Snapshot) -> String {
    let goal = |check: sid_analysis::Check| {
        let Some(question) = check.question() else { return "none\n".to_owned() };
        let (problem, names) = (question.problem, question.names);
        let goal = match &problem.goal {
            sid_solver::Goal::Satisfiability(formula) => format!("sat {}", names.formula(formula)),
            sid_solver::Goal::Entailment(left, right) => {
                format!("{} |= {}", names.formula(left), names.formula(right))
            }
        };
        format!("{:?} {goal}\n", &names.variables[..problem.free_variables as usize])
    };
    snapshot.checks().map(goal).collect()
}

/// A binary counter whose only way from zero to all ones takes `2^bits` steps.
fn counter(bits: usize) -> String {
    let list = |name: &str| (0..bits).map(|bit| format!("{name}{bit}")).collect::<Vec<_>>().join(", ");
    let all = |atom: &dyn Fn(usize) -> String| (0..bits).map(atom).collect::<Vec<_>>().join(" * ");
    let (new, old) = (list("n"), list("o"));
    let mut text = format!("count({new}) <= {};\n", all(&|bit| format!("n{bit} = nil")));
    for carry in 0..bits {
        let step = all(&|bit| match bit.cmp(&carry) {
            std::cmp::Ordering::Less => format!("o{bit} != nil * n{bit} = nil"),
            std::cmp::Ordering::Equal => format!("o{bit} = nil * n{bit} != nil"),
            std::cmp::Ordering::Greater => format!("o{bit} = n{bit}"),
        });
        text += &format!("count({new}) <= count({old}) * {step};\n");
    }
    text + &format!("check sat count({new}) * {};\n", all(&|bit| format!("n{bit} != nil")))
}
