//! `sid convert`.

use std::path::PathBuf;

use clap::ValueEnum;
use sid_analysis::{Check, Settings, Severity, Target};

use super::report::list_plainly;
use super::{Exit, open, print, remark, shown, trouble};
use crate::lines::LineIndex;

#[derive(clap::Args)]
pub struct Arguments {
    /// A .sid, .hrs, .defs or .smt2 file; `-` is standard input
    file: PathBuf,
    /// The format to write
    #[arg(long, value_enum, value_name = "FORMAT")]
    to: Written,
    /// Keep only the check with this name, or on this line
    #[arg(long, value_name = "NAME")]
    check: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Written {
    Sid,
    Smt2,
    /// SMT-LIB as cvc5 reads it
    Cvc5,
}

pub fn run(arguments: &Arguments) -> Exit {
    let (host, file) = match open(&arguments.file) {
        Ok(opened) => opened,
        Err(failure) => return trouble(&failure),
    };
    let (snapshot, path) = (host.snapshot(file), shown(&arguments.file));
    let text = snapshot.source(file).text();
    let lines = LineIndex::new(text);
    let is_wanted = |check: &Check| {
        let line = lines.line(check.range().start());
        arguments
            .check
            .as_deref()
            .is_none_or(|wanted| check.name() == Some(wanted) || wanted.parse() == Ok(line))
    };
    let checks: Vec<Check> = snapshot.checks().filter(is_wanted).collect();
    if let Some(wanted) = arguments.check.as_ref().filter(|_| checks.is_empty()) {
        return trouble(&format!("{path} has no check with the name or line `{wanted}`"));
    }
    let mut errors = snapshot.diagnostics(&Settings::default());
    errors.retain(|diagnostic| diagnostic.severity == Severity::Error);
    let target = match arguments.to {
        Written::Sid => Target::Sid,
        Written::Smt2 | Written::Cvc5 => Target::Smt,
    };
    let refusal = |check: &Check| {
        let (line, obstacle) = (lines.line(check.range().start()), check.obstacle_to(target)?);
        Some(format!("sid: {path}:{line}: this check is not converted, since {obstacle}"))
    };
    let refusals: Vec<String> = checks.iter().filter_map(refusal).collect();
    if errors.is_empty() && !refusals.is_empty() {
        let advice =
            if refusals.len() < checks.len() { "\nsid: `--check` converts one of the others" } else { "" };
        remark(&(refusals.join("\n") + advice));
        return Exit::Rejected;
    }
    let (converted, warnings) = match arguments.to {
        Written::Sid | Written::Smt2 => (snapshot.convert(checks, target), Vec::new()),
        Written::Cvc5 => {
            let warning = |check: &Check| {
                let (line, caveat) = (lines.line(check.range().start()), check.caveat_for_cvc5()?);
                Some(format!("sid: {path}:{line}: cvc5 may answer this check wrongly, since {caveat}"))
            };
            let warnings = checks.iter().filter_map(warning).collect();
            (snapshot.convert_for_cvc5(checks), warnings)
        }
    };
    match converted.filter(|_| errors.is_empty()) {
        Some(converted) => {
            warnings.iter().for_each(|warning| remark(warning));
            print(converted.as_bytes())
        }
        None => {
            remark(&format!(
                "{}sid: {path} has errors, so it is not converted",
                list_plainly(&path, text, &errors)
            ));
            Exit::Rejected
        }
    }
}
