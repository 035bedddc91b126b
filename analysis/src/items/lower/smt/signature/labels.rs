//! The names that `(! term :named name)` gives.

use rustc_hash::FxHashMap;
use sid_syntax::sexpr::Sexpr;

use super::{Declaration, Signature, Symbol};
use crate::basics::stack::with_stack;
use crate::items::lower::smt::definition::Definition;
use crate::items::lower::smt::forms::{Fallible, labels_of, new_name};

/// How many of the binders around a term list each name.
type Bound<'a> = FxHashMap<&'a str, usize>;

impl<'a> Signature<'a> {
    pub(super) fn add_labels(&mut self, text: Sexpr<'a>) -> Fallible<()> {
        if text.source().contains(":named") {
            self.add_labels_under(text, &mut Bound::default())
        } else {
            Ok(())
        }
    }

    fn add_labels_under(&mut self, term: Sexpr<'a>, bound: &mut Bound<'a>) -> Fallible<()> {
        // What a `let` binds is not yet in scope in its list.
        let (listing, outside) = match term.head() {
            Some("let" | "exists" | "forall" | "lambda") => (term.elements().nth(1), 2),
            Some("define-fun" | "define-fun-rec") => (term.elements().nth(2), 3),
            Some("match" | "define-funs-rec") => (Some(term), 0),
            _ => (None, 0),
        };
        let listed: Vec<&str> = match listing {
            Some(list) if outside > 0 => list.elements().filter_map(Sexpr::head).collect(),
            // Any of its words may be bound.
            Some(whole) => whole.descendants().filter_map(Sexpr::atom).collect(),
            None => Vec::new(),
        };
        for (position, part) in term.elements().enumerate() {
            if position == outside {
                listed.iter().for_each(|name| *bound.entry(name).or_default() += 1);
            }
            with_stack(|| self.add_labels_under(part, bound))?;
        }
        if term.elements().nth(outside).is_some() {
            listed.iter().for_each(|name| *bound.entry(name).or_default() -= 1);
        }
        let Some(body) = term.elements().nth(1).filter(|_| self.applies_built_in(term, "!")) else {
            return Ok(());
        };
        let is_bound = |name| bound.get(name).is_some_and(|&count| count > 0);
        labels_of(term).try_for_each(|name| {
            let is_closed = bound.is_empty() || !body.descendants().filter_map(Sexpr::atom).any(is_bound);
            self.add_label(Definition::of_label(term, name, body), is_closed)
        })
    }

    /// Verifiers give labels that they never use, so a doubtful one is an error only where it is used.
    fn add_label(&mut self, label: Definition<'a>, is_closed: bool) -> Fallible<()> {
        // A numeral or a string, which no term can mistake for the label.
        let Ok(name) = new_name(label.name) else { return Ok(()) };
        let declaration = Declaration { start: label.range.end(), ..Declaration::at(label.name, 0) };
        match self.symbols.get(name) {
            Some(&(_, Symbol::Defined(first))) if self.definitions[first].result.is_none() => {
                self.definitions[first].renamed_at.get_or_insert(declaration.start);
                Ok(())
            }
            _ if self.is_declared(name) => Ok(()),
            _ if is_closed => self.define(label, declaration.start),
            _ => self.add_symbol(declaration, Symbol::OpenLabel),
        }
    }
}
