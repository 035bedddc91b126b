//! `sid fmt`.

use std::path::{Path, PathBuf};

use sid_syntax::Format;

use super::{Exit, STANDARD_INPUT, print, read, remark, shown, trouble};
use crate::files::{self, discover};
use crate::lines::LineIndex;

#[derive(clap::Args)]
pub struct Arguments {
    /// Files and folders; `-` formats standard input to standard output
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Change nothing, list the files that are not formatted, and fail if there is one
    #[arg(long)]
    check: bool,
}

pub fn run(arguments: &Arguments) -> Exit {
    let (paths, failures) = discover(&arguments.paths);
    let exits =
        paths.iter().map(|path| format_file(path, arguments).unwrap_or_else(|failure| trouble(&failure)));
    exits.chain(failures.iter().map(|failure| trouble(failure))).max().unwrap_or_default()
}

fn format_file(path: &Path, arguments: &Arguments) -> Result<Exit, String> {
    let (input, name) = (read(path)?, shown(path));
    if input.format == Format::Smt && arguments.paths.iter().any(|named| named == path) {
        remark(&format!("sid: {name} is SMT-LIB, which is left as it is"));
    }
    let formatted = match sid_syntax::format(&input.text, input.format) {
        Ok(formatted) => formatted,
        Err(error) => {
            let (line, column) = LineIndex::new(&input.text).position(error.range.start());
            remark(&format!(
                "{name}:{line}:{column}: error[syntax]: {}; the file is left as it is",
                error.message
            ));
            return Ok(Exit::Rejected);
        }
    };
    let failure = |cause: &str| format!("cannot write {name}: {cause}");
    let encoded = || input.encoding.encode(&input.text, &formatted).map_err(failure);
    if path == Path::new(STANDARD_INPUT) && !arguments.check {
        Ok(print(&encoded()?))
    } else if formatted == input.text {
        Ok(Exit::Success)
    } else if arguments.check {
        Ok(print(format!("{name} is not formatted\n").as_bytes()).max(Exit::Rejected))
    } else {
        let replaced = files::replace(path, &encoded()?);
        replaced.map(|()| Exit::Success).map_err(|error| failure(&files::cause(&error)))
    }
}
