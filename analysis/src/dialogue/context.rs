//! The commands that are in force, and the part of them that one command depends on.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rustc_hash::FxHashMap;
use sid_syntax::sexpr::Sexpr;
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::excerpt::{Excerpt, Place};

/// Commands are numbered as they come.
type Number = u64;

/// A declaration, a definition or an assertion that was accepted.
struct Kept {
    text: String,
    start: Place,
    names: Vec<SmolStr>,
    mentions: Vec<SmolStr>,
}

#[derive(Default)]
pub(super) struct Context {
    kept: BTreeMap<Number, Kept>,
    next: Number,
    /// Sorts, selectors and constants may share a name.
    by_name: FxHashMap<SmolStr, SmallVec<[Number; 1]>>,
    assertions: BTreeSet<Number>,
    /// The `declare-heap`s, on which every formula depends.
    heaps: BTreeSet<Number>,
    /// Those that a `pop` can remove, each with the depth at which it came.
    scoped: Vec<(u64, Number)>,
    /// How many levels are pushed.
    pub depth: u64,
    /// The least depth at which an assertion was rejected.
    gap: Option<u64>,
}

impl Context {
    pub(super) fn keep(&mut self, command: Sexpr, start: Place, is_global: bool) {
        let number = self.next;
        self.next += 1;
        let names = names_of(command);
        names.iter().for_each(|name| self.by_name.entry(name.clone()).or_default().push(number));
        let is_assertion = command.head() == Some("assert");
        self.assertions.extend(is_assertion.then_some(number));
        self.heaps.extend((command.head() == Some("declare-heap")).then_some(number));
        self.scoped.extend((is_assertion || !is_global).then_some((self.depth, number)));
        let text = command.source().to_owned();
        self.kept.insert(number, Kept { text, start, names, mentions: mentions_of(command) });
    }

    /// Notes that the assertions lack one that the caller meant.
    pub(super) fn note_gap(&mut self) {
        self.gap = self.gap.or(Some(self.depth));
    }

    pub(super) fn has_gap(&self) -> bool {
        self.gap.is_some()
    }

    pub(super) fn pop_to(&mut self, depth: u64) {
        self.depth = depth;
        self.remove_from(depth + 1);
    }

    /// Leaves only the global declarations.
    pub(super) fn reset_assertions(&mut self) {
        self.depth = 0;
        self.remove_from(0);
    }

    fn remove_from(&mut self, least_depth: u64) {
        self.gap = self.gap.filter(|&depth| depth < least_depth);
        while let Some((_, number)) = self.scoped.pop_if(|(depth, _)| *depth >= least_depth) {
            self.assertions.remove(&number);
            self.heaps.remove(&number);
            for name in self.kept.remove(&number).into_iter().flat_map(|kept| kept.names) {
                let numbers = self.by_name.entry(name.clone()).or_default();
                numbers.retain(|other| *other != number);
                if numbers.is_empty() {
                    self.by_name.remove(&name);
                }
            }
        }
    }

    /// What a command mentions, directly or not.
    pub(super) fn needed_by(&self, command: Sexpr) -> Excerpt {
        self.closure(command, &BTreeSet::new())
    }

    /// The assertions too.
    pub(super) fn needed_by_query(&self, query: Sexpr) -> Excerpt {
        self.closure(query, &self.assertions)
    }

    /// All but the assertions.
    pub(super) fn declarations(&self) -> Excerpt {
        self.excerpt(self.kept.keys().copied().filter(|number| !self.assertions.contains(number)))
    }

    fn closure(&self, command: Sexpr, more: &BTreeSet<Number>) -> Excerpt {
        let declaring = |names: &[SmolStr]| {
            names.iter().filter_map(|name| self.by_name.get(name)).flatten().copied().collect_vec()
        };
        let mut waiting = declaring(&mentions_of(command));
        waiting.extend(self.heaps.iter().chain(more));
        let mut found = BTreeSet::new();
        while let Some(number) = waiting.pop() {
            if found.insert(number) {
                waiting.extend(declaring(&self.kept[&number].mentions));
            }
        }
        self.excerpt(found.into_iter())
    }

    fn excerpt(&self, numbers: impl Iterator<Item = Number>) -> Excerpt {
        let kept = numbers.map(|number| &self.kept[&number]);
        kept.fold(Excerpt::default(), |excerpt, kept| excerpt.with(&kept.text, kept.start))
    }
}

/// Every word that could be a declared name. One too many only makes an excerpt longer.
fn mentions_of(command: Sexpr) -> Vec<SmolStr> {
    let words = command.descendants().filter_map(Sexpr::atom).skip(1);
    let with_tested = words.flat_map(|word| std::iter::once(word).chain(word.strip_prefix("is-")));
    with_tested.unique().map(SmolStr::from).collect()
}

/// At least the names that a command declares.
fn names_of(command: Sexpr) -> Vec<SmolStr> {
    let first_operand = command.elements().nth(1).into_iter();
    let names: Vec<&str> = match command.head().unwrap_or_default() {
        "declare-heap" => Vec::new(),
        "declare-datatype" | "declare-datatypes" | "declare-codatatypes" => return mentions_of(command),
        "define-funs-rec" => first_operand.flat_map(Sexpr::elements).filter_map(Sexpr::head).collect(),
        "assert" => {
            let annotated = first_operand.filter(|formula| formula.head() == Some("!"));
            annotated.flat_map(|formula| formula.elements().skip(2)).filter_map(Sexpr::atom).collect()
        }
        _ => first_operand.filter_map(Sexpr::atom).collect(),
    };
    names.into_iter().filter(|name| *name != ":named").map(SmolStr::from).collect()
}

#[cfg(test)]
mod tests {
    use sid_syntax::sexpr::Script;

    use super::*;

    #[test]
    fn a_query_is_read_with_only_what_it_depends_on() {
        let needed =
            "(declare-sort L 0)(declare-heap (L L))(declare-const a L)(define-fun p () Bool (pto a a))";
        let others: String = (0..100).map(|number| format!("(declare-const x{number} L)")).collect();
        let text = format!("{needed}{others}(assert p)(assert (= x1 x2))(check-sat)");
        let script = Script::parse(&text);
        let commands = script.commands().collect_vec();
        let [kept @ .., popped, query] = &commands[..] else { panic!("too few commands") };
        let mut context = Context::default();
        kept.iter().for_each(|&command| context.keep(command, Place::FIRST, false));
        context.depth += 1;
        context.keep(*popped, Place::FIRST, false);
        context.pop_to(0);
        assert_eq!(context.needed_by_query(*query).text, format!("{needed}(assert p)"));
    }
}
