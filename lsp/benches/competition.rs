//! `sid solve` on folders of SL-COMP problems, beside the cost of starting the process.
//!
//! Run it with `cargo bench --bench competition -- FOLDER...`, giving absolute paths.

use std::ffi::OsStr;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use wait4::Wait4;

/// A quick problem is run this often, and its median counts.
const RUNS: usize = 5;
const QUICK: Duration = Duration::from_millis(200);

struct Run {
    answer: String,
    time: Duration,
    bytes: u64,
}

fn main() -> std::io::Result<()> {
    let folders: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with("--")).collect();
    if folders.is_empty() {
        println!("give this benchmark some folders of .smt2 files");
    }
    folders.iter().try_for_each(|folder| report(Path::new(folder)))
}

fn report(folder: &Path) -> std::io::Result<()> {
    let mut paths =
        folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<PathBuf>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "smt2"));
    paths.sort();
    let (mut starts, mut times, mut bytes) = (Vec::new(), Vec::new(), 0);
    for path in &paths {
        // The two take turns, so that other load on the machine slows both.
        starts.push(typical(&["--version".as_ref()])?.time);
        let run = typical(&["solve".as_ref(), path.as_ref()])?;
        if run.answer == "unknown" {
            println!("undecided: {}", path.display());
            continue;
        }
        let text = std::fs::read_to_string(path)?;
        let status = text.split(":status").nth(1).and_then(|rest| rest.split(')').next()).map(str::trim);
        assert!(
            status.is_none_or(|status| status == "unknown" || status == run.answer),
            "{}",
            path.display()
        );
        times.push(run.time);
        bytes = bytes.max(run.bytes);
    }
    println!("{}: {} of {} decided", folder.display(), times.len(), paths.len());
    starts.sort();
    times.sort();
    let Some(&slowest) = times.last() else { return Ok(()) };
    let (start, median) = (starts[starts.len() / 2], times[times.len() / 2]);
    let mean = times.iter().sum::<Duration>() / times.len() as u32;
    let [median, mean] =
        [median, mean].map(|time| format!("{time:.2?} ({:.2} times)", time.div_duration_f64(start)));
    println!(
        "  start {start:.2?}, median {median}, mean {mean}, slowest {slowest:.1?}, peak {} MB",
        bytes / 1_000_000
    );
    Ok(())
}

fn typical(arguments: &[&OsStr]) -> std::io::Result<Run> {
    let mut runs = vec![measure(arguments)?];
    while runs.len() < RUNS && runs[0].time < QUICK {
        runs.push(measure(arguments)?);
    }
    runs.sort_by_key(|run| run.time);
    Ok(runs.swap_remove(runs.len() / 2))
}

fn measure(arguments: &[&OsStr]) -> std::io::Result<Run> {
    let (start, mut answer) = (Instant::now(), String::new());
    let mut command = Command::new(env!("CARGO_BIN_EXE_sid"));
    let mut child = command.args(arguments).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
    child.stdout.take().map(|mut output| output.read_to_string(&mut answer)).transpose()?;
    let usage = child.wait4()?;
    assert!(usage.status.success(), "{arguments:?}");
    Ok(Run { answer: answer.trim().to_owned(), time: start.elapsed(), bytes: usage.rusage.maxrss })
}
