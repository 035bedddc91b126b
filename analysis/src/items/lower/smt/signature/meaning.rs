//! What a name stands for at one place. All who read terms ask here, so none takes a declared name for a built-in one.
//!
//! A binder hides a built-in name in its scope, and a declaration hides it from there on. Any other name may be used
//! before its declaration.

use sid_syntax::TextRange;
use sid_syntax::sexpr::Sexpr;

use super::{Declaration, Signature, SortKind, Symbol};
use crate::items::lower::smt::forms::{is_arithmetic, is_nil, is_spatial, negative_numeral};

#[derive(Clone, Copy)]
pub(in crate::items::lower::smt) enum Meaning<'a> {
    /// By a parameter, a quantifier or a `let`.
    Bound,
    /// With the place of its declaration.
    Symbol(TextRange, Symbol<'a>),
    Constructor,
    Selector,
    /// `is-C`, with the name of the constructor.
    Tester(&'a str),
    /// Built in, or unknown.
    Undeclared,
}

/// Whether it starts a form of the language. Between bars it is an ordinary name.
fn is_reserved(name: &str) -> bool {
    matches!(name, "let" | "exists" | "as" | "_" | "!")
}

fn is_connective(name: &str) -> bool {
    matches!(name, "true" | "false" | "not" | "and" | "or" | "xor" | "=>" | "implies" | "iff")
        || matches!(name, "=" | "distinct" | "ite")
}

impl<'a> Signature<'a> {
    /// Of the name that a term is, or starts with. `is_bound` tells the names that binders have in scope.
    pub(in crate::items::lower::smt) fn meaning(
        &self,
        term: Sexpr<'a>,
        expected: Option<SortKind>,
        is_bound: impl Fn(&str) -> bool,
    ) -> Meaning<'a> {
        let word = term.elements().next().unwrap_or(term);
        let Some(name) = word.atom() else { return Meaning::Undeclared };
        let is_built_in = self.is_built_in(name);
        let is_form = term.is_list() && is_reserved(word.source());
        let lists_binders = || {
            let first = term.elements().nth(1);
            matches!(name, "let" | "exists")
                && first.is_some_and(|list| list.is_list() && list.head().is_none())
        };
        let applies = |declaration: &Declaration| {
            let fits_form = || {
                is_reserved(declaration.name.source())
                    && declaration.arity + 1 == term.elements().count()
                    && !lists_binders()
            };
            !is_built_in || (declaration.start <= word.range().start() && (!is_form || fits_form()))
        };
        let symbol = self.symbols.get(name).filter(|(declaration, _)| applies(declaration));
        let symbol = symbol.map(|&(declaration, symbol)| Meaning::Symbol(declaration.name.range(), symbol));
        let is_constructor = self.constructor_names.get(name).is_some_and(|named| applies(&named.first));
        let is_selector = self.selectors.get(name).is_some_and(applies);
        let is_bound = !is_form && is_bound(name);
        if !term.is_list() {
            // No constructor makes a location, so the sort tells an empty list from the null pointer.
            let is_null = is_nil(name) && matches!(expected, Some(SortKind::Atomic(_)));
            return match symbol {
                _ if is_bound => Meaning::Bound,
                Some(symbol) => symbol,
                None if is_constructor && !is_null => Meaning::Constructor,
                None if is_selector && is_built_in => Meaning::Selector,
                None => Meaning::Undeclared,
            };
        }
        // Among themselves, the script's own names are told apart by their operands and their sorts.
        match symbol {
            _ if is_bound && is_built_in => Meaning::Bound,
            _ if is_constructor && matches!(expected, Some(SortKind::Datatype(_))) => Meaning::Constructor,
            Some(symbol @ Meaning::Symbol(_, Symbol::Defined(_))) => symbol,
            _ if is_constructor => Meaning::Constructor,
            _ if is_selector => Meaning::Selector,
            Some(symbol) => symbol,
            None if is_bound => Meaning::Bound,
            None => self.tested_by(name).map_or(Meaning::Undeclared, Meaning::Tester),
        }
    }

    /// Whether a term that stands under no binder starts with this built-in name.
    pub(in crate::items::lower::smt) fn applies_built_in(&self, term: Sexpr<'a>, name: &str) -> bool {
        term.head() == Some(name) && matches!(self.meaning(term, None, |_| false), Meaning::Undeclared)
    }

    /// Whether it means something that we translate, even with no declaration of its own.
    pub(in crate::items::lower::smt) fn is_built_in(&self, name: &str) -> bool {
        is_reserved(name)
            || is_connective(name)
            || is_spatial(name)
            || is_nil(name)
            || is_arithmetic(name)
            || negative_numeral(name).is_some()
            || self.tested_by(name).is_some()
    }

    pub(in crate::items::lower::smt) fn is_declared(&self, name: &str) -> bool {
        self.is_constant_or_function(name) || self.is_constructor(name)
    }

    /// Constructors aside.
    pub(in crate::items::lower::smt) fn is_constant_or_function(&self, name: &str) -> bool {
        self.symbols.contains_key(name) || self.selectors.contains_key(name)
    }

    fn tested_by<'n>(&self, name: &'n str) -> Option<&'n str> {
        name.strip_prefix("is-").filter(|tested| self.constructor_names.contains_key(tested))
    }
}
