//! Finds where `Int` is the sort of addresses, and where that of numbers.
//!
//! An integer is an address if a chain of equalities, arguments and fields links it to the address of a cell or to
//! `nil`. The translator checks every sort again, so a slip here can only have a script refused.

use rustc_hash::{FxHashMap, FxHashSet};
use sid_syntax::TextSize;
use sid_syntax::sexpr::Sexpr;

use super::forms::{exactly, is_arithmetic, is_nil, is_numeral, negated_numeral, pairs, word};
use super::signature::{INT_ADDRESSES, Signature, SortKind, Symbol};
use crate::with_stack;

/// Where the integers come from that a term may have as its value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source<'a> {
    Addresses,
    /// What cells hold with no constructor.
    Contents,
    /// A numeral, or the sort in a declaration.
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
    if !text.contains("Int") && !terms.any(|term| term.descendants().any(is_numeral)) {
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

    fn sort(&self, sort: Sexpr) -> Option<Source<'a>> {
        let is_int = self.signature.sort_kind(sort).is_ok_and(|kind| kind == SortKind::Atomic(INT_ADDRESSES));
        is_int.then(|| Source::Written(sort.range().start()))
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
            self.link(body, definition.result.and_then(|sort| self.sort(sort)));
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
        if is_numeral(term) || negated_numeral(term).is_some() {
            self.needs_numbers |= self.is_in_recursion;
            return Some(Source::Written(term.range().start()));
        }
        if let Some(&bound) = term.atom().and_then(|name| self.scope.get(name)) {
            return bound;
        }
        let qualified = || word(term.elements().next().filter(|head| head.head() == Some("as"))?, 1);
        let name = term.atom().or(term.head()).or_else(qualified).unwrap_or_default();
        let signature = self.signature;
        with_stack(|| match (signature.symbol(name), signature.constructor(name)) {
            (Some((_, Symbol::Constant(sort))), _) if !term.is_list() => self.sort(sort),
            (Some((_, Symbol::Defined(position))), _) => {
                let definition = &signature.definitions[position];
                self.pass(term, definition.parameters.iter().map(|&[_, sort]| sort));
                self.sort(definition.result?)
            }
            (_, Some(position)) => {
                self.pass(term, signature.constructors[position].fields.iter().map(|field| field.sort));
                None
            }
            _ => self.built_in(term, name),
        })
    }

    fn pass(&mut self, call: Sexpr<'a>, sorts: impl Iterator<Item = Sexpr<'a>>) {
        for (argument, sort) in call.elements().skip(1).zip(sorts) {
            let source = self.term(argument);
            self.link(source, self.sort(sort));
        }
    }

    fn built_in(&mut self, term: Sexpr<'a>, name: &'a str) -> Option<Source<'a>> {
        let operands = term.elements().skip(1);
        match (name, exactly(operands.clone())) {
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
        let sources = Vec::from_iter(operands.map(|operand| self.term(operand)));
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
            _ if self.signature.is_selector(name) => return Some(Source::Selector(name)),
            _ => self.needs_numbers |= is_arithmetic(name),
        }
        None
    }
}
