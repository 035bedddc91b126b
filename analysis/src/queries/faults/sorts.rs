//! Diagnostics on an integer that is used as a location, or the other way round.

use itertools::Itertools;
use sid_syntax::TextRange;

use crate::basics::diagnostic::{Code, Diagnostic};
use crate::items::hir::{INTEGER, Term};
use crate::names::program::Program;
use crate::names::resolution::{AtomIndex, Conflict, Evidence, ItemIndex, ValueSort};

/// How much of an atom a message quotes.
const QUOTED_CHARACTERS: usize = 60;

/// A piece of an item's text.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Piece {
    item: ItemIndex,
    range: TextRange,
}

pub(super) fn conflict(program: &Program, conflict: &Conflict) -> Diagnostic {
    let atom = atom_piece(program, conflict.atom);
    let term = term_piece(program, atom, conflict.term);
    let range = program.absolute(term.item, term.range);
    let name = match conflict.term {
        Term::Nil => "`nil`".to_owned(),
        Term::Variable(variable) => format!("`{}`", program.item(atom.item).variable(variable).name),
        Term::Sum(_) => quoted(program, term),
    };
    let (has, needs) = match conflict.sort {
        ValueSort::Integer => ("an integer", "a location"),
        ValueSort::Location => ("a location", "an integer"),
    };
    let (has_piece, needs_piece) =
        (evidence_piece(program, conflict.has_because), evidence_piece(program, conflict.needs_because));
    let reason = |evidence: Evidence, piece: Piece| match evidence {
        Evidence::Nothing(_) => {
            format!(", since nothing in the file of {} makes it an integer", quoted(program, piece))
        }
        Evidence::Variable(item, variable) if program.item(item).variable(variable).sort == INTEGER => {
            format!(" because of `{}: int`", program.item(item).variable(variable).name)
        }
        Evidence::Variable(..) => format!(" because {} stands in a sum", quoted(program, piece)),
        _ if piece == atom => String::new(),
        _ => format!(" because of {}", quoted(program, piece)),
    };
    let advice = match (conflict.has_because, conflict.needs_because) {
        (_, Evidence::Tuple(tuple)) if tuple == conflict.atom => {
            "; an integer in a cell needs a record, such as `record Node { next, key: int }`"
        }
        (Evidence::Nothing(_), _) | (_, Evidence::Nothing(_)) => "; say `: int` after the parameter",
        _ => "",
    };
    let mut diagnostic = if name == "`0`" {
        let message = "`0` is no pointer; the null pointer is `nil`";
        Diagnostic::new(Code::Sort, range, message.to_owned()).fix("Change to `nil`", range, "nil")
    } else {
        let message = format!(
            "{name} is {has}{}, but {} needs {needs} there{}{advice}",
            reason(conflict.has_because, has_piece),
            quoted(program, atom),
            reason(conflict.needs_because, needs_piece),
        );
        Diagnostic::new(Code::Sort, range, message)
    };
    for (piece, sort) in [(has_piece, has), (needs_piece, needs)].into_iter().filter(|it| it.0 != atom) {
        let (file, range) = (program.source_of(piece.item).id(), program.absolute(piece.item, piece.range));
        diagnostic = diagnostic.related(file, range, format!("this makes it {sort}"));
    }
    diagnostic
}

fn atom_piece(program: &Program, AtomIndex { item, position }: AtomIndex) -> Piece {
    let atom = program.item(item).subformulas().nth(position);
    Piece { item, range: atom.map_or(program.item(item).range, |atom| atom.range) }
}

fn term_piece(program: &Program, atom: Piece, term: Term) -> Piece {
    let item = program.item(atom.item);
    let range = match term {
        Term::Nil => None,
        Term::Variable(variable) => {
            item.variable(variable).uses.iter().find(|&&it| atom.range.contains_range(it))
        }
        Term::Sum(sum) => item.sum_ranges.get(sum.0 as usize),
    };
    range.map_or(atom, |&range| Piece { range, ..atom })
}

fn evidence_piece(program: &Program, evidence: Evidence) -> Piece {
    match evidence {
        Evidence::Atom(atom) | Evidence::Tuple(atom) => atom_piece(program, atom),
        Evidence::Variable(item, variable) => {
            Piece { item, range: program.item(item).variable(variable).first_range() }
        }
        Evidence::Nothing(definition) => {
            let item = program.resolution.definitions[definition].rules[0];
            Piece {
                item,
                range: program.item(item).rule().map_or(program.item(item).range, |rule| rule.name_range),
            }
        }
    }
}

fn quoted(program: &Program, Piece { item, range }: Piece) -> String {
    let text = &program.source_of(item).text()[program.absolute(item, range)];
    let words = text.split(|next: char| next.is_whitespace() || next.is_control() || next == '`');
    let line = words.filter(|word| !word.is_empty()).join(" ");
    match line.char_indices().nth(QUOTED_CHARACTERS) {
        Some((end, _)) => format!("`{}...`", &line[..end]),
        None => format!("`{line}`"),
    }
}
