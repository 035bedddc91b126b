//! Some commands of a dialogue as a script, which is read as any file is.

use sid_syntax::TextSize;

/// A line and a column of the input, in characters, both counted from 1.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub line: u64,
    pub column: u64,
}

#[derive(Default)]
pub(super) struct Excerpt {
    pub text: String,
    /// Where each command starts in `text`, and in the input.
    starts: Vec<(usize, Place)>,
    /// Where the last of those commands ends.
    end: usize,
}

impl Place {
    pub(super) const FIRST: Place = Place { line: 1, column: 1 };

    /// Where a text ends that starts here.
    pub(super) fn after(self, text: &str) -> Place {
        text.chars().fold(self, |Place { line, column }, character| match character {
            '\n' => Place { line: line + 1, column: 1 },
            _ => Place { line, column: column + 1 },
        })
    }
}

impl Excerpt {
    pub(super) fn with(mut self, command: &str, start: Place) -> Excerpt {
        self.starts.push((self.text.len(), start));
        self.text += command;
        self.end = self.text.len();
        self
    }

    /// Adds commands that the caller did not write.
    pub(super) fn ending_in(mut self, commands: &str) -> Excerpt {
        self.text += commands;
        self
    }

    /// `None` outside the caller's commands.
    pub(super) fn place(&self, offset: TextSize) -> Option<Place> {
        let offset = Some(usize::from(offset)).filter(|&offset| offset < self.end)?;
        let &(first, start) =
            self.starts[..self.starts.partition_point(|&(first, _)| first <= offset)].last()?;
        Some(start.after(self.text.get(first..offset)?))
    }
}
