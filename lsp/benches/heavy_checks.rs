//! The peak memory of twenty checks that each want more than the solver allows one, on Linux:
//! `cargo bench --bench heavy_checks`. To try a cap, run it under `prlimit --as=BYTES`.

#[path = "../tests/protocol/client.rs"]
mod client;

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use client::{Client, column};
use serde_json::json;

const NAME: &str = "heavy.sid";
const CHECKS: usize = 20;
const SECONDS: u32 = 10;
const BITS: usize = 24;
/// Parameters that are only passed on. They make each step of a counter take more memory.
const BALLAST: usize = 900;

/// In megabytes.
#[derive(Clone, Copy, Default)]
struct Peak {
    resident: u64,
    address_space: u64,
}

fn main() -> std::io::Result<()> {
    let text: String = (0..CHECKS).map(counter).collect();
    report("sid check --jobs 1000", || command_line(&text))?;
    report("sid lsp", || server(&text))
}

fn report(title: &str, measure: impl FnOnce() -> std::io::Result<Peak>) -> std::io::Result<()> {
    let start = Instant::now();
    let Peak { resident, address_space } = measure()?;
    println!("{title}: {resident} MB resident, {address_space} MB of address space, {:.0?}", start.elapsed());
    Ok(())
}

/// A list that counts through all values of its bits, and a check on it. No two have the same content.
fn counter(number: usize) -> String {
    let each =
        |range: std::ops::Range<usize>, part: &dyn Fn(usize) -> String| range.map(part).collect::<String>();
    let ballast = each(0..BALLAST, &|index| format!(", p{index}"));
    let call = |root: &str, stem: &str| {
        format!("count{number}({root}, one{}{ballast})", each(0..BITS, &|bit| format!(", {stem}{bit}")))
    };
    let zeros = each(0..BITS, &|bit| format!(" * old{bit} = nil"));
    let mut text = format!("{} <= x -> (nil{}){zeros};\n", call("x", "old"), ", nil".repeat(number));
    for lowest_zero in 0..BITS {
        let carried = each(0..lowest_zero, &|bit| format!(" * old{bit} = one * new{bit} = nil"));
        let kept = each(lowest_zero + 1..BITS, &|bit| format!(" * old{bit} = new{bit}"));
        text += &format!(
            "{} <= x -> y * {} * one != nil{carried} * old{lowest_zero} = nil * new{lowest_zero} = one{kept};\n",
            call("x", "new"),
            call("y", "old")
        );
    }
    text + &format!("check sat count{number}(x, x{});\n", ", x".repeat(BITS + BALLAST))
}

fn command_line(text: &str) -> std::io::Result<Peak> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join(NAME), text)?;
    let mut process = Command::new(env!("CARGO_BIN_EXE_sid"))
        .args(["check", "--jobs", "1000", "--timeout", &SECONDS.to_string(), NAME])
        .current_dir(folder.path())
        .stdout(Stdio::null())
        .spawn()?;
    let mut peak = Peak::default();
    while process.try_wait()?.is_none() {
        peak = peak_of(process.id()).unwrap_or(peak);
        std::thread::sleep(Duration::from_millis(50));
    }
    assert_eq!(process.wait()?.code(), Some(3), "the checks end undecided");
    Ok(peak)
}

fn server(text: &str) -> std::io::Result<Peak> {
    let mut client = Client::with_settings(json!({"timeout": SECONDS}));
    client.open(NAME, text);
    client.latest("sid/verdicts", NAME, |params| column(&params["checks"], "state") == ["undecided"; CHECKS]);
    peak_of(client.process.id()).ok_or(std::io::Error::other("memory is measured only on Linux"))
}

fn peak_of(process: u32) -> Option<Peak> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let megabytes = |key: &str| {
        let kibibytes = status.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?;
        Some(kibibytes.parse::<u64>().ok()? * 1024 / 1_000_000)
    };
    Some(Peak { resident: megabytes("VmHWM:")?, address_space: megabytes("VmPeak:")? })
}
