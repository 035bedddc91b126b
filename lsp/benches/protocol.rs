//! What an editor waits for, and the server's memory over long editing: `cargo bench --bench protocol`.

#[path = "../tests/protocol/client.rs"]
mod client;

use std::time::{Duration, Instant};

use client::{Client, column};
use serde_json::Value;

const NAME: &str = "bench.sid";
const BLOCK_LINES: u32 = 10;
const SAMPLES: u32 = 101;

fn main() {
    println!(
        "median ms    cold start  all verdicts  edit comment  edit rule  edit check  hover check  hover predicate"
    );
    for lines in [200, 10_000] {
        latency(lines);
    }
    memory();
}

/// Two predicates and four checks, of which one is invalid. No two blocks have the same content, so none
/// profits from the answers to another.
fn block(number: u32, name: &str) -> String {
    let tag: String = (0..13).map(|bit| if number >> bit & 1 == 1 { ", x" } else { ", nil" }).collect();
    let at_a = tag.replace('x', "a");
    format!(
        "# Segments and trees, number {number}.\n\
         ls{name}(x, y) <= x = y;\n\
         ls{name}(x, y) <= exists z{name}. x -> (z{name}{tag}) * ls{name}(z{name}, y) * x != y;\n\
         tree{name}(x) <= x -> (nil, nil{tag});\n\
         tree{name}(x) <= x -> (l, r{tag}) * tree{name}(l) * tree{name}(r);\n\
         check joined{name}: ls{name}(a, b) * ls{name}(b, nil) |= ls{name}(a, nil);\n\
         check ls{name}(a, b) * ls{name}(b, c) |/= ls{name}(a, c);\n\
         check a -> (b, c{at_a}) * tree{name}(b) * tree{name}(c) |= tree{name}(a);\n\
         check sat tree{name}(a) * ls{name}(b, a);\n\n"
    )
}

fn document(lines: u32) -> String {
    (0..lines / BLOCK_LINES).map(|number| block(number, &number.to_string())).collect()
}

fn latency(lines: u32) {
    let text = document(lines);
    let mut client = Client::start();
    let cold_starts = (0..5).map(|_| {
        drop(client.process.kill());
        let start = Instant::now();
        client = Client::start();
        client.open(NAME, &text);
        await_diagnostics(&mut client) - start
    });
    let cold_start = median(cold_starts);
    let start = Instant::now();
    await_verdicts(&mut client);
    let all_verdicts = cold_start + start.elapsed().as_secs_f64() * 1e3;

    let line_in = |sample: u32, line: u32| sample * 37 % (lines / BLOCK_LINES) * BLOCK_LINES + line;
    let mut edits = |line: u32, column: fn(&str) -> usize, inserted: &str| {
        median((0..SAMPLES).map(|sample| {
            let line = line_in(sample, line);
            let position = (line, column(text.lines().nth(line as usize).unwrap()) as u32);
            let start = Instant::now();
            client.edit(NAME, position, position, inserted);
            let time = await_diagnostics(&mut client) - start;
            await_verdicts(&mut client);
            time
        }))
    };
    let comment = edits(0, |_| 2, "x");
    let rule = edits(4, |line| line.len() - 1, " * l != r");
    let check = edits(8, |line| line.len() - 1, " * a != b");
    let mut hovers = |line: u32| {
        median((0..SAMPLES).map(|sample| {
            let start = Instant::now();
            assert!(!client.hover(NAME, (line_in(sample, line), 1)).is_empty());
            client.log.clear();
            start.elapsed()
        }))
    };
    let (on_check, on_predicate) = (hovers(6), hovers(1));
    println!(
        "{lines:>5} lines  {cold_start:>10.2}  {all_verdicts:>12.0}  {comment:>12.2}  {rule:>9.2}  {check:>10.2}  \
         {on_check:>11.2}  {on_predicate:>15.2}"
    );
}

/// Each edit replaces a block of a file of 200 lines with one that has new names and new content.
fn memory() {
    let mut client = Client::start();
    client.open(NAME, &document(200));
    let mut sizes: Vec<f64> = Vec::new();
    for edit in 1..=5_000 {
        let line = edit % 20 * BLOCK_LINES;
        client.edit(NAME, (line, 0), (line + BLOCK_LINES, 0), &block(edit + 20, &format!("_new{edit}")));
        await_verdicts(&mut client);
        if edit == 500 || edit == 5_000 {
            sizes.extend(resident_megabytes(&client));
        }
    }
    match sizes[..] {
        [early, late] => {
            println!(
                "resident MB after 500 edits {early:.1}, after 5,000 edits {late:.1}: {:.2} times",
                late / early
            );
        }
        _ => println!("resident memory is measured only on Linux"),
    }
}

/// When the diagnostics of the current text had been read, before the time that it takes to parse them.
fn await_diagnostics(client: &mut Client) -> Instant {
    client.latest("textDocument/publishDiagnostics", NAME, |_| true);
    client.last_arrival
}

fn await_verdicts(client: &mut Client) {
    let is_settled =
        |params: &Value| column(&params["checks"], "state").iter().all(|&state| state == "holds");
    client.latest("sid/verdicts", NAME, is_settled);
    client.log.clear();
}

fn resident_megabytes(client: &Client) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", client.process.id())).ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?;
    Some(kilobytes.parse::<f64>().ok()? / 1024.0)
}

fn median(times: impl Iterator<Item = Duration>) -> f64 {
    let mut times: Vec<Duration> = times.collect();
    times.sort();
    times[times.len() / 2].as_secs_f64() * 1e3
}
