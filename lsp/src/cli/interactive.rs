//! `sid solve --interactive`: joins a dialogue to standard input and output.

use std::io::{self, BufRead, Write};

use sid_analysis::Dialogue;

use super::{Exit, trouble};
use crate::files;

pub fn run(dialogue: Dialogue) -> Exit {
    match converse(dialogue, io::stdin().lock(), io::stdout().lock()) {
        // A caller that has gone away is no failure.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            trouble(&format!("the dialogue broke off: {}", files::cause(&error)))
        }
        _ => Exit::Success,
    }
}

fn converse(mut dialogue: Dialogue, mut input: impl BufRead, mut output: impl Write) -> io::Result<()> {
    let mut respond =
        |response: String| output.write_all((response + "\n").as_bytes()).and_then(|()| output.flush());
    while !dialogue.has_ended() {
        // Whatever has come is taken, since a command need not end a line.
        let mut bytes = match input.fill_buf() {
            Ok([]) => return dialogue.finish().map_or(Ok(()), respond),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            bytes => bytes?,
        };
        let length = bytes.len();
        while let Some(response) = dialogue.next_response(&mut bytes) {
            respond(response)?;
        }
        input.consume(length);
    }
    Ok(())
}
