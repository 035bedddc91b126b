//! The commands that are in force, and the part of them that one command depends on.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rustc_hash::FxHashMap;
use sid_syntax::sexpr::{Script, Sexpr};
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::excerpt::{Excerpt, Place};
use crate::items::lower::{declared_names, labels_in, selectors_in};

/// A definition is long if it has more bytes than this, with those of another definition for each use of that.
const SHORT_LENGTH: usize = 4_000;
/// A sort and two labels. The second label makes each use an error, so a third changes nothing.
const NAMESAKE_LIMIT: usize = 3;

/// Commands are numbered as they come.
type Number = u64;

/// A declaration, a definition or an assertion that was accepted.
struct Kept {
    wording: Wording,
    start: Place,
    names: Vec<SmolStr>,
    is_assertion: bool,
    /// For a definition, what `SHORT_LENGTH` bounds.
    length: usize,
    stand_in: Option<Wording>,
    may_be_refused: bool,
}

struct Wording {
    text: String,
    mentions: Vec<SmolStr>,
}

/// What vetting has found out about a command.
#[derive(Default)]
pub(super) struct Findings {
    /// For a long definition: short commands that introduce the same names.
    pub stand_in: Option<String>,
    /// Whether an assertion that uses it may be refused for it.
    pub may_be_refused: bool,
}

/// What a command depends on, with stand-ins.
pub(super) struct Brief {
    pub excerpt: Excerpt,
    /// Whether it lacks anything that the whole has.
    pub leaves_out: bool,
    /// Whether it has the stand-in of a definition that may be refused.
    pub hides_refusal: bool,
}

#[derive(Default)]
pub(super) struct Context {
    kept: BTreeMap<Number, Kept>,
    next: Number,
    /// Sorts, selectors and constants may share a name.
    by_name: FxHashMap<SmolStr, SmallVec<[Number; 1]>>,
    /// Those in force. One that is popped stays in `kept` if its labels are global.
    assertions: BTreeSet<Number>,
    /// The `declare-heap`s, on which every formula depends.
    heaps: BTreeSet<Number>,
    /// Those on which a `pop` has an effect.
    scoped: Vec<Scoped>,
    /// How many levels are pushed.
    pub depth: u64,
    /// The least depth at which an assertion was rejected.
    gap: Option<u64>,
}

struct Scoped {
    number: Number,
    /// At which it came.
    depth: u64,
    keeps_names: bool,
}

impl Context {
    pub(super) fn keep(&mut self, command: Sexpr, start: Place, is_global: bool, findings: Findings) {
        let (number, length) = (self.next, self.length_of(command));
        self.next += 1;
        let has_room = |label: &&str| self.by_name.get(*label).is_none_or(|all| all.len() < NAMESAKE_LIMIT);
        let names = declared_names(command).into_iter().chain(selectors_in(command));
        let names = names.chain(labels_in(command).filter(has_room));
        let names = names.unique().map(SmolStr::from).collect_vec();
        names.iter().for_each(|name| self.by_name.entry(name.clone()).or_default().push(number));
        let is_assertion = command.head() == Some("assert");
        self.assertions.extend(is_assertion.then_some(number));
        self.heaps.extend((command.head() == Some("declare-heap")).then_some(number));
        let scoped = Scoped { number, depth: self.depth, keeps_names: is_global && !names.is_empty() };
        self.scoped.extend((is_assertion || !is_global).then_some(scoped));
        let wording = Wording { text: command.source().to_owned(), mentions: mentions_of(command) };
        let Findings { stand_in, may_be_refused } = findings;
        let stand_in = stand_in.map(|text| {
            let mentions = Script::parse(&text).commands().flat_map(mentions_of).collect();
            Wording { text, mentions }
        });
        self.kept
            .insert(number, Kept { wording, start, names, is_assertion, length, stand_in, may_be_refused });
    }

    pub(super) fn is_long(&self, command: Sexpr) -> bool {
        self.length_of(command) > SHORT_LENGTH
    }

    fn length_of(&self, command: Sexpr) -> usize {
        if !command.head().is_some_and(|head| head.starts_with("define-"))
            && labels_in(command).next().is_none()
        {
            return 0;
        }
        let used = command.descendants().filter_map(|word| self.by_name.get(word.atom()?)).flatten();
        let lengths = used.map(|number| self.kept[number].length);
        lengths.fold(command.source().len(), usize::saturating_add)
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
        while let Some(Scoped { number, keeps_names, .. }) = self.scoped.pop_if(|it| it.depth >= least_depth)
        {
            self.assertions.remove(&number);
            self.heaps.remove(&number);
            if keeps_names {
                continue;
            }
            for name in self.kept.remove(&number).into_iter().flat_map(|kept| kept.names) {
                let numbers = self.by_name.entry(name.clone()).or_default();
                numbers.retain(|other| *other != number);
                if numbers.is_empty() {
                    self.by_name.remove(&name);
                }
            }
        }
    }

    /// What a command mentions, directly or not. It asserts nothing.
    pub(super) fn needed_by(&self, command: Sexpr) -> Excerpt {
        let found = self.closure(self.declaring(&mentions_of(command)), |kept| &kept.wording);
        found.iter().fold(Excerpt::default(), |excerpt, number| self.kept[number].declared_in(excerpt))
    }

    /// The assertions too.
    pub(super) fn needed_by_query(&self, query: Sexpr) -> Excerpt {
        let mentions = mentions_of(query);
        let first = self.declaring(&mentions).chain(self.assertions.iter().copied());
        self.closure(first, |kept| &kept.wording).iter().fold(Excerpt::default(), |excerpt, number| {
            let kept = &self.kept[number];
            if self.assertions.contains(number) {
                excerpt.with(&kept.wording.text, kept.start)
            } else {
                kept.declared_in(excerpt)
            }
        })
    }

    pub(super) fn briefly_needed_by(&self, command: Sexpr) -> Brief {
        // The sorts in these are not read until they are used, so only a second declaration is an error.
        let reads_no_sort = match command.head() {
            Some("define-sort") => command.elements().nth(2).is_some_and(|it| it.elements().next().is_some()),
            head => matches!(head, Some("declare-datatype" | "declare-datatypes")),
        };
        let mentions = if reads_no_sort {
            declared_names(command).into_iter().map(SmolStr::from).collect()
        } else {
            mentions_of(command)
        };
        let mut brief =
            Brief { excerpt: Excerpt::default(), leaves_out: reads_no_sort, hides_refusal: false };
        for number in
            self.closure(self.declaring(&mentions), |kept| kept.stand_in.as_ref().unwrap_or(&kept.wording))
        {
            let kept = &self.kept[&number];
            brief.leaves_out |= kept.stand_in.is_some();
            brief.hides_refusal |= kept.stand_in.is_some() && kept.may_be_refused;
            brief.excerpt = match &kept.stand_in {
                Some(stand_in) => brief.excerpt.ending_in(&stand_in.text),
                None => kept.declared_in(brief.excerpt),
            };
        }
        brief
    }

    /// All but the assertions.
    pub(super) fn declarations(&self) -> String {
        self.kept.values().filter(|kept| !kept.is_assertion).map(|kept| &kept.wording.text[..]).collect()
    }

    fn declaring(&self, names: &[SmolStr]) -> impl Iterator<Item = Number> {
        names.iter().filter_map(|name| self.by_name.get(name)).flatten().copied()
    }

    fn closure(
        &self,
        first: impl Iterator<Item = Number>,
        wording: fn(&Kept) -> &Wording,
    ) -> BTreeSet<Number> {
        let (mut found, mut waiting) =
            (BTreeSet::new(), first.chain(self.heaps.iter().copied()).collect_vec());
        // A model must spell the null pointer in another way if `nil` is declared.
        waiting.extend(self.declaring(&[SmolStr::new_static("nil")]));
        while let Some(number) = waiting.pop() {
            if found.insert(number) {
                waiting.extend(self.declaring(&wording(&self.kept[&number]).mentions));
            }
        }
        found
    }
}

impl Kept {
    /// Adds its names to an excerpt. An assertion is popped at once, so that only its labels stay.
    fn declared_in(&self, excerpt: Excerpt) -> Excerpt {
        if !self.is_assertion {
            return excerpt.with(&self.wording.text, self.start);
        }
        let excerpt = excerpt.ending_in("(set-option :global-declarations true)(push)");
        excerpt.with(&self.wording.text, self.start).ending_in("(pop)")
    }
}

/// Every word that could be a declared name. One too many only makes an excerpt longer.
fn mentions_of(command: Sexpr) -> Vec<SmolStr> {
    let words = command.descendants().filter_map(Sexpr::atom).skip(1);
    let with_tested = words.flat_map(|word| std::iter::once(word).chain(word.strip_prefix("is-")));
    with_tested.unique().map(SmolStr::from).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::exchange::dialogue::vetting::vet;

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
        kept.iter().for_each(|&command| context.keep(command, Place::FIRST, false, Findings::default()));
        context.depth += 1;
        context.keep(*popped, Place::FIRST, false, Findings::default());
        context.pop_to(0);
        assert_eq!(context.needed_by_query(*query).text, format!("{needed}(assert p)"));
    }

    /// How many bytes are read to vet the last command.
    fn bytes_for_last(text: &str) -> usize {
        let (script, mut context, mut bytes) = (Script::parse(text), Context::default(), 0);
        for command in script.commands() {
            let brief = context.briefly_needed_by(command);
            assert!(!brief.hides_refusal, "{}", command.source());
            bytes = brief.excerpt.text.len();
            let findings = vet(command, Place::FIRST, &context).unwrap_or_else(|it| panic!("{}", it.message));
            context.keep(command, Place::FIRST, false, findings);
        }
        bytes
    }

    #[test]
    fn each_link_of_a_chain_is_vetted_with_as_much_text() {
        for [first, link] in [
            ["(declare-const w100 Int)", "(define-fun wNEW () Int (- wOLD 2))"],
            ["(declare-const w100 Int)", "(define-const wNEW Int (- wOLD 2)) (assert (> wNEW 0))"],
            ["(declare-const w100 Bool)", "(define-fun wNEW () Bool (not wOLD))"],
            ["(define-fun w100 ((k Int)) Int k)", "(define-fun wNEW ((k Int)) Int (wOLD (+ k 1)))"],
            ["(define-fun w100 ((k Int)) Int k)", "(define-fun wNEW ((k Int)) Int (wOLD (wOLD k)))"],
            ["(define-sort W100 () Int)", "(define-sort WNEW () WOLD) (declare-const wNEW WNEW)"],
            ["(define-sort W100 (T) T)", "(define-sort WNEW (T) (WOLD T))"],
            ["(declare-sort W100 0)", "(declare-datatype WNEW ((makeNEW (inNEW WOLD) (size Int))))"],
            ["(declare-const w100 Bool)", "(assert (! (not wOLD) :named wNEW))"],
            ["(declare-const w100 Int)", "(assert (> (! (+ wOLD 1) :named wNEW) 0))"],
            ["(declare-const w Bool)", "(assert (! w :named again))"],
            [
                "(declare-sort L 0) (define-fun w100 ((u L)) Bool (pto u u))",
                "(define-funs-rec ((wNEW ((u L)) Bool)) ((or (wOLD u) (sep (pto u u) (wNEW u)))))",
            ],
        ] {
            let [short, long] = [300, 330].map(|end: u32| {
                let links = (101..end)
                    .map(|n| link.replace("NEW", &n.to_string()).replace("OLD", &(n - 1).to_string()));
                bytes_for_last(&format!("{first}{}", links.format("")))
            });
            assert_eq!(short, long, "{link}");
        }
    }
}
