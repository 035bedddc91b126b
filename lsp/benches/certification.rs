//! `sid check --certify` beside `sid check`, and how many verdicts are certified.
//!
//! Run it with `cargo bench --bench certification -- PATH...`, giving absolute paths.

use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::Value;

const RUNS: usize = 5;
/// A proof is short if `sid explain` tells it in so many lines.
const SHORT: usize = 40;

fn main() -> std::io::Result<()> {
    let paths: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with("--")).collect();
    if paths.is_empty() {
        println!("give this benchmark some files or folders");
        return Ok(());
    }
    let (mut plain, mut certifying, mut report) = (Vec::new(), Vec::new(), Vec::new());
    // The two take turns, so that other load on the machine slows both.
    for _ in 0..RUNS {
        plain.push(check(&[], &paths)?.time);
        let run = check(&["--certify"], &paths)?;
        certifying.push(run.time);
        report = run.output;
    }
    let (plain, certifying) = (median(plain), median(certifying));
    println!(
        "check {plain:.2?}, with --certify {certifying:.2?}: {:.2} times",
        certifying.div_duration_f64(plain)
    );
    count(&serde_json::from_slice(&report)?)
}

struct Run {
    time: Duration,
    output: Vec<u8>,
}

fn sid() -> Command {
    Command::new(env!("CARGO_BIN_EXE_sid"))
}

fn check(flags: &[&str], paths: &[String]) -> std::io::Result<Run> {
    let start = Instant::now();
    let output = sid().args(["check", "--jobs", "1", "--format", "json"]).args(flags).args(paths).output()?;
    Ok(Run { time: start.elapsed(), output: output.stdout })
}

fn median(mut times: Vec<Duration>) -> Duration {
    times.sort();
    times[times.len() / 2]
}

fn count(report: &Value) -> std::io::Result<()> {
    let (mut checks, mut certified, mut with_no_model, mut lengths) = (0, 0, 0, Vec::new());
    for file in report["files"].as_array().into_iter().flatten() {
        let path = file["path"].as_str().unwrap_or_default();
        for check in file["checks"].as_array().into_iter().flatten() {
            let has_no_model = check["verdict"] == "valid" || check["verdict"] == "unsat";
            checks += 1;
            with_no_model += usize::from(has_no_model);
            if check["certified"] != true {
                println!("not certified: {path}:{}", check["line"]);
                continue;
            }
            certified += 1;
            if has_no_model {
                let told = sid().args(["explain", path, &check["line"].to_string()]).output()?.stdout;
                lengths.push(String::from_utf8_lossy(&told).lines().count());
            }
        }
    }
    lengths.sort_unstable();
    let short = lengths.iter().filter(|&&lines| lines <= SHORT).count();
    println!("{certified} of {checks} verdicts are certified");
    println!("{short} of {with_no_model} that need a proof have one of at most {SHORT} lines");
    if let Some(longest) = lengths.last() {
        println!("the median proof has {} lines, and the longest {longest}", lengths[lengths.len() / 2]);
    }
    Ok(())
}
