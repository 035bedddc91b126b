//! Finds where `Int` is the sort of addresses, and where that of numbers.
//!
//! An integer is an address if a chain of equalities, arguments and fields links it to the address of a cell or to
//! `nil`. The translator checks every sort again, so a slip here can only have a script refused.

use rustc_hash::{FxHashMap, FxHashSet};
use sid_syntax::TextSize;
use sid_syntax::sexpr::Sexpr;

use super::definition::Definition;
use super::forms::{
    exactly, is_arithmetic, is_nil, is_numeral, negated_numeral, negative_numeral, pairs, word,
};
use super::signature::{INT_ADDRESSES, Meaning, Signature, SortKind, Symbol, WrittenSort};
use crate::basics::stack::with_stack;

/// Where the integers come from that a term may have as its value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source<'a> {
    Addresses,
    /// What cells hold with no constructor.
    Contents,
    /// A numeral, a label, or the sort in a declaration.
    Written(TextSize),
    Selector(&'a str),
}

struct Flow<'s, 'a> {
    signature: &'s Signature<'a>,
    links: FxHashMap<Source<'a>, Vec<Source<'a>>>,
    /// `None` for a name of another sort.
    scope: FxHashMap<&'a str, Option<Source<'a>>>,
    is_in_recursion: bool,
    needs_numbers: bool,
}

/// A script that could do without numbers keeps all its integers as addresses, for which more is decided.
pub(super) fn tell_from_numbers<'a>(signature: &mut Signature<'a>, formulas: &[Sexpr<'a>], text: &str) {
    let mut terms = formulas.iter().chain(signature.definitions.iter().map(|definition| &definition.body));
    let is_number = |part: Sexpr| is_numeral(part) || part.atom().and_then(negative_numeral).is_some();
    if !text.contains("Int") && !terms.any(|term| term.descendants().any(is_number)) {
        return;
    }
    let (links, scope) = Default::default();
    let mut flow = Flow { signature, links, scope, is_in_recursion: false, needs_numbers: false };
    flow.declarations();
    for &formula in formulas {
        flow.term(formula);
    }
    if flow.needs_numbers {
        let addresses = flow.addresses();
        let places = addresses.iter().filter_map(|source| match source {
            Source::Written(place) => Some(*place),
            _ => None,
        });
        signature.keep_as_addresses(places.collect(), addresses.contains(&Source::Contents));
    }
}

impl<'a> Flow<'_, 'a> {
    fn addresses(mut self) -> FxHashSet<Source<'a>> {
        let (mut found, mut waiting) = (FxHashSet::default(), vec![Source::Addresses]);
        while let Some(next) = waiting.pop() {
            found.insert(next);
            waiting.extend(self.links.remove(&next).into_iter().flatten());
        }
        found
    }

    fn link(&mut self, one: Option<Source<'a>>, other: Option<Source<'a>>) -> Option<Source<'a>> {
        if let (Some(one), Some(other)) = (one, other) {
            self.links.entry(one).or_default().push(other);
            self.links.entry(other).or_default().push(one);
        }
        one.or(other)
    }

    fn sort(&self, sort: impl Into<WrittenSort<'a>>) -> Option<Source<'a>> {
        let sort = sort.into();
        let is_int = self.signature.sort_kind(sort).is_ok_and(|kind| kind == SortKind::Atomic(INT_ADDRESSES));
        is_int.then(|| Source::Written(sort.text.range().start()))
    }

    fn result(&self, definition: &Definition<'a>) -> Option<Source<'a>> {
        definition
            .result
            .map_or(Some(Source::Written(definition.name.range().start())), |sort| self.sort(sort))
    }

    fn declarations(&mut self) {
        let signature = self.signature;
        // Where no heap is declared to hold integers, cells hold addresses.
        if signature.heap.iter().all(|&(_, contents)| contents != SortKind::Atomic(INT_ADDRESSES)) {
            self.link(Some(Source::Contents), Some(Source::Addresses));
        }
        for field in signature.constructors.iter().flat_map(|constructor| &constructor.fields) {
            self.link(self.sort(field.sort), Some(Source::Selector(field.selector)));
        }
        for definition in &signature.definitions {
            self.is_in_recursion = definition.is_declared_recursive;
            let bound = definition.parameters.iter().map(|&[name, sort]| (name, self.sort(sort))).collect();
            let body = self.under(bound, definition.body);
            self.link(body, self.result(definition));
        }
        self.is_in_recursion = false;
    }

    fn under(&mut self, bound: Vec<(Sexpr<'a>, Option<Source<'a>>)>, body: Sexpr<'a>) -> Option<Source<'a>> {
        let named = bound.into_iter().filter_map(|(name, source)| Some((name.atom()?, source)));
        let hidden = Vec::from_iter(named.map(|(name, source)| (name, self.scope.insert(name, source))));
        let source = self.term(body);
        for (name, hidden) in hidden.into_iter().rev() {
            match hidden {
                Some(hidden) => self.scope.insert(name, hidden),
                None => self.scope.remove(name),
            };
        }
        source
    }

    /// `None` for a term of another sort, and for the result of arithmetic.
    fn term(&mut self, term: Sexpr<'a>) -> Option<Source<'a>> {
        let signature = self.signature;
        let meaning = signature.meaning(term, None, |name| self.scope.contains_key(name));
        let name = term.atom().or(term.head()).unwrap_or_default();
        let is_negative = negated_numeral(term).is_some() || negative_numeral(name).is_some();
        if is_numeral(term) || (is_negative && matches!(meaning, Meaning::Undeclared)) {
            self.needs_numbers |= self.is_in_recursion;
            return Some(Source::Written(term.range().start()));
        }
        let qualified = || word(term.elements().next().filter(|head| head.head() == Some("as"))?, 1);
        with_stack(|| match (meaning, qualified()) {
            (_, Some(constructor)) => self.construction(term, constructor),
            (Meaning::Bound, _) => self.scope[name],
            (Meaning::Symbol(_, Symbol::Constant(sort)), _) => self.sort(sort),
            (Meaning::Symbol(_, Symbol::Defined(position)), _) => {
                let definition = &signature.definitions[position];
                for (source, &[_, sort]) in self.operands(term).into_iter().zip(&definition.parameters) {
                    self.link(source, self.sort(sort));
                }
                self.result(definition)
            }
            (Meaning::Constructor, _) => self.construction(term, name),
            (Meaning::Undeclared, _) => self.built_in(term, name),
            (Meaning::Selector | Meaning::Tester(_) | Meaning::Symbol(..), _) => {
                self.operands(term);
                matches!(meaning, Meaning::Selector).then_some(Source::Selector(name))
            }
        })
    }

    fn operands(&mut self, term: Sexpr<'a>) -> Vec<Option<Source<'a>>> {
        term.elements().skip(1).map(|operand| self.term(operand)).collect()
    }

    fn construction(&mut self, term: Sexpr<'a>, name: &str) -> Option<Source<'a>> {
        let (signature, sources) = (self.signature, self.operands(term));
        for &position in signature.constructors_named(name) {
            for (&source, field) in sources.iter().zip(&signature.constructors[position].fields) {
                self.link(source, self.sort(field.sort));
            }
        }
        None
    }

    fn built_in(&mut self, term: Sexpr<'a>, name: &'a str) -> Option<Source<'a>> {
        match (name, exactly(term.elements().skip(1))) {
            ("let", Some([list, body])) => {
                let bindings = pairs(list, "").ok()?.into_iter();
                let bound = bindings.map(|[name, value]| (name, self.term(value))).collect();
                return self.under(bound, body);
            }
            ("exists", Some([list, body])) => {
                let variables = pairs(list, "").ok()?.into_iter();
                let bound = Vec::from_iter(variables.map(|[name, sort]| (name, self.sort(sort))));
                // As an address, it would dangle.
                self.needs_numbers |=
                    self.is_in_recursion && bound.iter().any(|(_, source)| source.is_some());
                return self.under(bound, body);
            }
            ("as", Some([value, sort])) => {
                let (value, sort) = (self.term(value), self.sort(sort)?);
                return self.link(Some(sort), value);
            }
            _ => {}
        }
        let sources = self.operands(term);
        match (name, &sources[..]) {
            ("ite", &[_, then, otherwise]) => return self.link(then, otherwise),
            ("!", &[source, ..]) => return source,
            (_, []) => return is_nil(name).then_some(Source::Addresses),
            ("pto", &[address, contents]) => {
                self.link(address, Some(Source::Addresses));
                self.link(contents, Some(Source::Contents));
            }
            ("=" | "distinct", _) => {
                sources.iter().fold(None, |first, &next| self.link(first, next));
            }
            _ => self.needs_numbers |= is_arithmetic(name),
        }
        None
    }
}
