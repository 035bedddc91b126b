//! A proof in sentences. Backticks mark code.

use sid_syntax::TextRange;

use crate::basics::file_id::FileId;
use crate::basics::wording::counted;

/// With more lines than this, a reader wants to see the lemmas before any case.
const LONG: usize = 30;
/// Plain text leaves out the cases that lie deeper than it takes to fill so many lines.
const MOST_PLAIN_LINES: usize = 400;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ToldProof {
    /// Each needs only those before it, unless it says that they are proved together.
    pub lemmas: Vec<ToldLemma>,
    /// The proof of the check.
    pub lines: Vec<ProofLine>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ToldLemma {
    pub name: String,
    /// What it says, as a clause.
    pub text: String,
    /// The same as text that can follow `check`, if the language can say it.
    pub statement: Option<String>,
    /// The formula that it assumes.
    pub premise: String,
    /// The name of a predicate.
    pub induction_on: Option<String>,
    pub lines: Vec<ProofLine>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProofLine {
    /// One sentence, or the heading of the lines below it.
    pub text: String,
    /// For the heading of a case, the formula that it assumes.
    pub case: Option<String>,
    /// The rule that it uses.
    pub rule: Option<(FileId, TextRange)>,
    pub lines: Vec<ProofLine>,
}

impl ProofLine {
    pub(super) fn new(text: String) -> ProofLine {
        ProofLine { text, case: None, rule: None, lines: Vec::new() }
    }

    /// These lines and all below them, in the order in which they are read, each with its depth.
    pub fn flattened(lines: &[ProofLine]) -> impl Iterator<Item = (usize, &ProofLine)> {
        let mut waiting: Vec<(usize, &ProofLine)> = lines.iter().rev().map(|line| (0, line)).collect();
        std::iter::from_fn(move || {
            let (depth, line) = waiting.pop()?;
            waiting.extend(line.lines.iter().rev().map(|below| (depth + 1, below)));
            Some((depth, line))
        })
    }
}

impl ToldProof {
    /// Whether it should open with its lemmas, and with its cases folded away.
    pub fn is_long(&self) -> bool {
        self.all_lines().count() + self.lemmas.len() > LONG
    }

    fn all_lines(&self) -> impl Iterator<Item = (usize, &ProofLine)> {
        self.lemmas
            .iter()
            .map(|lemma| &lemma.lines)
            .chain([&self.lines])
            .flat_map(|lines| ProofLine::flattened(lines))
    }

    /// Nested by indentation.
    pub(in crate::ide) fn to_plain_text(&self) -> String {
        let fits = |deepest: &usize| {
            self.all_lines().filter(|(depth, _)| depth <= deepest).count() <= MOST_PLAIN_LINES
        };
        let depths = 1..=self.all_lines().map(|(depth, _)| depth).max().unwrap_or(0);
        let deepest = depths.take_while(fits).last().unwrap_or(0);
        let part = |heading: String, lines: &[ProofLine]| {
            let shown = ProofLine::flattened(lines).filter(|(depth, _)| *depth <= deepest);
            shown.fold(heading, |text, (depth, line)| {
                let hidden = if depth == deepest { ProofLine::flattened(&line.lines).count() } else { 0 };
                let rest =
                    if hidden > 0 { format!(" … ({})", counted(hidden, "line")) } else { String::new() };
                format!("{text}\n{}{}{rest}", "  ".repeat(depth + 1), line.text)
            })
        };
        let statement = |lemma: &ToldLemma| format!("{}. {}", lemma.name, lemma.text);
        let proof = part("Proof.".to_owned(), &self.lines);
        let parts: Vec<String> = if self.is_long() && !self.lemmas.is_empty() {
            let statements = self.lemmas.iter().map(statement).collect::<Vec<String>>().join("\n");
            let proofs =
                self.lemmas.iter().map(|lemma| part(format!("Proof of {}.", lemma.name), &lemma.lines));
            [statements, proof].into_iter().chain(proofs).collect()
        } else {
            self.lemmas.iter().map(|lemma| part(statement(lemma), &lemma.lines)).chain([proof]).collect()
        };
        parts.join("\n\n")
    }
}
