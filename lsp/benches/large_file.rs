//! The time and peak memory of `sid check` on a large file, beside one of a tenth its size.
//!
//! Run it with `cargo bench --bench large_file`.

use std::fmt::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use wait4::Wait4;

const SIZES: [usize; 2] = [200, 2_000];
const RUNS: usize = 7;
/// Enough to give each pair of predicates cells of its own, so that no two share a result.
const TAG_FIELDS: usize = 10;

fn main() -> std::io::Result<()> {
    let folder = tempfile::tempdir()?;
    let paths = SIZES.map(|size| folder.path().join(format!("{size}.sid")));
    for (path, size) in paths.iter().zip(SIZES) {
        std::fs::write(path, specification(size))?;
    }
    // The sizes take turns, so that other load on the machine slows both.
    let mut samples = SIZES.map(|_| Vec::new());
    for _ in 0..RUNS {
        for (path, samples) in paths.iter().zip(&mut samples) {
            samples.push(measure(path)?);
        }
    }
    let [small, large] = samples.map(|mut samples| {
        samples.sort();
        samples[RUNS / 2]
    });
    for (size, (time, memory)) in SIZES.into_iter().zip([small, large]) {
        println!(
            "{size:>5} predicates, {:>5} checks: {time:>8.1?} {:>6.1} MB",
            2 * size,
            memory as f64 / 1e6
        );
    }
    println!(
        "ratio: {:.1} in time, {:.1} in memory",
        large.0.div_duration_f64(small.0),
        large.1 as f64 / small.1 as f64
    );
    Ok(())
}

/// Pairs of a list segment and a list of such lists, with two checks for each predicate.
fn specification(predicates: usize) -> String {
    let mut text = String::new();
    for pair in 0..predicates / 2 {
        let tag = (0..TAG_FIELDS)
            .map(|bit| if pair >> bit & 1 == 1 { "x" } else { "nil" })
            .collect::<Vec<_>>()
            .join(", ");
        let (list, nest) = (format!("list{pair}"), format!("nest{pair}"));
        let _ = write!(
            text,
            "# Lists of kind {pair}.
{list}(x, y) <= x = y;
{list}(x, y) <= x -> (z, {tag}) * {list}(z, y) * x != y;
{nest}(x, y) <= x -> (y, down, {tag}) * {list}(down, nil);
{nest}(x, y) <= x -> (z, down, {tag}) * {list}(down, nil) * {nest}(z, y);
check {list}(a, b) * {list}(b, nil) |= {list}(a, nil);
check {list}(a, b) * {list}(b, c) |/= {list}(a, c);
check {nest}(a, b) * {nest}(b, c) |= {nest}(a, c);
check sat {nest}(a, a) * {list}(b, a);

"
        );
    }
    text
}

/// The time and the peak resident bytes of one run, in which every claim must hold.
fn measure(path: &Path) -> std::io::Result<(Duration, u64)> {
    let start = Instant::now();
    let mut command = Command::new(env!("CARGO_BIN_EXE_sid"));
    let usage = command
        .args(["check", "--format", "json", "--jobs", "1"])
        .arg(path)
        .stdout(Stdio::null())
        .spawn()?
        .wait4()?;
    assert!(usage.status.success());
    Ok((start.elapsed(), usage.rusage.maxrss))
}
