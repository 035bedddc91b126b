//! An explanation as a document for `pdflatex`. It needs only `geometry`, `amsmath`, `amssymb` and TikZ.

mod formulas;
mod statements;
mod text;

use itertools::Itertools;

use super::{Picture, ProofLine, Report, Subject, ToldLemma, ToldProof};
use crate::solving::snapshot::{Check, CheckKind, Predicate, Snapshot};
use formulas::{Typesetter, in_pieces};
use statements::Definitions;
use text::escaped;

const PREAMBLE: &str = include_str!("preamble.tex");

/// A step that is deeper keeps this indentation, and says its depth.
const DEEPEST_INDENTATION: usize = 12;
/// TeX reads no line that is longer than its buffer.
const LINE_WIDTH: usize = 110;

/// The rules that a check reaches, the check, its verdict, and its proof or its heap; or a predicate's rules and models.
pub fn to_latex(snapshot: &Snapshot, subject: Subject, report: &Report) -> String {
    let definitions = Definitions::reached_by(snapshot, subject);
    let mut document = Document { typesetter: Typesetter::default(), paragraphs: Vec::new() };
    definitions.vocabularies().for_each(|names| document.typesetter.learn(names));
    match subject {
        Subject::Check(check) => document.add_check(check, &definitions, report),
        Subject::Predicate(predicate) => document.add_predicate(predicate, &definitions, report),
    }
    // Beside a heap, the notes are about lists that a document does not have.
    if report.picture.is_none() {
        report.notes.iter().for_each(|note| document.add_sentence(note));
    }
    let body = document.paragraphs.iter().map(|paragraph| wrapped(paragraph)).join("\n");
    format!("{PREAMBLE}\n\\begin{{document}}\n{body}\n\\end{{document}}\n")
}

struct Document {
    typesetter: Typesetter,
    paragraphs: Vec<String>,
}

impl Document {
    fn add_check(&mut self, check: Check, definitions: &Definitions, report: &Report) {
        self.typesetter.learn(&check.vocabulary());
        self.add_definitions(definitions);
        self.add_heading("Check", check.name());
        match statements::claim(check) {
            Some(claim) => self.add_step(1, &self.typesetter.formula(&claim)),
            None => self.add_source(&report.source),
        }
        let verdict = headline(report);
        let (word, rest) = verdict.split_at(verdict.find([' ', ':', ',']).unwrap_or(verdict.len()));
        let (word, rest) = (escaped(&capitalised(word)), self.typesetter.prose(rest));
        self.add_step(0, &format!("\\textbf{{{word}}}{rest}."));
        if let Some(gist) = report.gist.as_ref().filter(|gist| !verdict.contains(*gist)) {
            self.add_sentence(&format!("It holds {gist}."));
        }
        if let Some(proof) = &report.proof {
            self.add_proof(proof);
        }
        for (number, lemma) in report.lemmas.iter().flatten().enumerate() {
            if number == 0 {
                self.add_heading("Lemmas of the proof", None);
            }
            self.add_step(1, &self.typesetter.formula(lemma));
        }
        if let Some(picture) = &report.picture {
            let is_entailment = check.kind() == CheckKind::Entailment;
            self.add_picture(if is_entailment { "Counterexample" } else { "Model" }, picture);
        }
    }

    fn add_predicate(&mut self, predicate: Predicate, definitions: &Definitions, report: &Report) {
        if predicate.shape().is_some() {
            self.add_definitions(definitions);
        } else {
            self.add_heading("Rules", None);
            self.add_source(&report.source);
        }
        match (&report.examples, &report.picture) {
            (Some(examples), _) => (1..).zip(examples).for_each(|(number, example)| {
                self.add_picture(&format!("Example {number}"), &example.picture);
            }),
            (None, Some(picture)) => self.add_picture("A small model", picture),
            (None, None) => {}
        }
    }

    fn add_definitions(&mut self, definitions: &Definitions) {
        if !definitions.records.is_empty() {
            self.add_heading("Records", None);
        }
        for record in &definitions.records {
            self.add_step(1, &self.typesetter.formula(record));
        }
        if !definitions.rules.is_empty() {
            self.add_heading("Rules", None);
        }
        for (position, rule) in definitions.rules.iter().enumerate() {
            if position > 0 && rule.number == 1 {
                self.paragraphs.push("\\smallskip".to_owned());
            }
            let [head, body] = [&rule.head, &rule.body].map(|text| self.typesetter.formula(text));
            self.add_step(1, &format!("({})\\quad {head} $\\;\\Longleftarrow\\;$ {body}", rule.number));
        }
    }

    fn add_proof(&mut self, proof: &ToldProof) {
        let opens_with_lemmas = proof.is_long() && !proof.lemmas.is_empty();
        if opens_with_lemmas {
            self.add_heading("Lemmas", None);
            proof.lemmas.iter().for_each(|lemma| self.add_statement(lemma));
        }
        self.add_heading("Proof", None);
        for lemma in &proof.lemmas {
            self.add_statement(lemma);
            self.add_lines(&lemma.lines);
            self.paragraphs.push("\\medskip".to_owned());
        }
        if !proof.lemmas.is_empty() {
            self.add_step(0, "\\textbf{The check.}");
        }
        self.add_lines(&proof.lines);
    }

    fn add_statement(&mut self, lemma: &ToldLemma) {
        let statement = self.typesetter.prose(&lemma.text);
        self.add_step(0, &format!("\\textbf{{{}.}} {statement}", escaped(&lemma.name)));
    }

    fn add_lines(&mut self, lines: &[ProofLine]) {
        let mut previous_depth = None;
        for (depth, line) in ProofLine::flattened(lines) {
            // No page ends with a heading.
            if previous_depth < Some(depth) {
                self.paragraphs.push("\\nopagebreak[3]".to_owned());
            }
            previous_depth = Some(depth);
            self.add_step(depth + 1, &self.typesetter.prose(&line.text));
        }
    }

    fn add_picture(&mut self, heading: &str, picture: &Picture) {
        self.add_heading(heading, None);
        self.paragraphs.push(format!("\\begin{{center}}\n{}\n\\end{{center}}", picture.to_tikz(escaped)));
    }

    /// Text with an error, which may be no formula.
    fn add_source(&mut self, source: &str) {
        for line in source.lines().filter(|line| !line.is_empty()) {
            self.add_step(1, &format!("${}$", in_pieces("texttt", line)));
        }
    }

    fn add_heading(&mut self, words: &str, name: Option<&str>) {
        let name = name.map(|name| format!(" ${}$", in_pieces("textsf", name))).unwrap_or_default();
        self.paragraphs.push(format!("\n\\subsection*{{{words}{name}}}"));
    }

    fn add_sentence(&mut self, sentence: &str) {
        self.add_step(0, &self.typesetter.prose(sentence));
    }

    fn add_step(&mut self, depth: usize, latex: &str) {
        let level = if depth > DEEPEST_INDENTATION {
            format!("\\llap{{\\tiny {depth}\\quad}}")
        } else {
            String::new()
        };
        self.paragraphs.push(format!("\\step{{{}}}{{{level}{latex}}}", depth.min(DEEPEST_INDENTATION)));
    }
}

/// The verdict with its reason: in the text of a check's report, the first line after the source, which is indented.
fn headline(report: &Report) -> &str {
    report.text.lines().find(|line| line.starts_with(char::is_alphabetic)).unwrap_or_default()
}

fn capitalised(clause: &str) -> String {
    let mut letters = clause.chars();
    letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters).collect()
}

/// TeX reads the end of a line as a space, and a line with nothing but spaces as the end of a paragraph.
fn wrapped(paragraph: &str) -> String {
    let wrap = |line: &str| {
        let mut column = 0;
        let words = line.split_whitespace().map(|word| {
            let is_full = column > 0 && column + word.len() > LINE_WIDTH;
            let gap = if is_full {
                "\n  "
            } else if column > 0 {
                " "
            } else {
                ""
            };
            column = if is_full { 0 } else { column } + gap.len() + word.len();
            format!("{gap}{word}")
        });
        words.collect::<String>()
    };
    paragraph.lines().map(wrap).join("\n")
}
