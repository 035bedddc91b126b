//! Random specifications in the whole language, for the property tests of both test targets.
//!
//! Each is free of errors, and most of its checks are decided at once. Its names are chosen to clash.
//! New syntax is added here, and so reaches every property:
//!
//! | To add | Extend |
//! |---|---|
//! | A sort, a term or an atom | `atoms.rs` |
//! | A connective | `formulas.rs` |
//! | An item, or a form of rule or check | `items.rs` |
//! | A spelling | `spelling.rs` |
//!
//! `every_kind_of_syntax_is_generated` fails until a new kind of token or node is reached.

// Each target uses a part.
#![allow(dead_code)]

mod atoms;
mod formulas;
mod items;
mod spelling;
pub mod trials;

use fastrand::Rng;

use self::atoms::{CellKind, Signature, Sort};
use self::items::Unfolding;

/// Stands before the name of each generated predicate, until the text is asked for.
const PREDICATE_MARK: &str = "@";

pub struct Specification {
    /// For the further choices of a test.
    pub seed: u64,
    /// The records, and perhaps an import of `ls.sid`, which must define `ls(x, y)`.
    declarations: String,
    rules: String,
    checks: String,
}

/// Always the same ones: so many, or as many as `SID_CASES` says.
pub fn specifications(count: u64) -> impl Iterator<Item = Specification> {
    (0..std::env::var("SID_CASES").map_or(count, |cases| cases.parse().unwrap())).map(Specification::new)
}

impl Specification {
    pub fn new(seed: u64) -> Specification {
        let mut generator = Generator { random: Rng::with_seed(seed), ..Generator::default() };
        let parts = [generator.declarations(), generator.rules(), generator.checks()];
        let style = spelling::Style::new(&mut generator.random);
        let [declarations, rules, checks] = parts.map(|part| style.applied(&part, &mut generator.random));
        Specification { seed, declarations, rules, checks }
    }

    pub fn text(&self) -> String {
        format!("{}{}{}", self.declarations, self.rules, self.checks).replace(PREDICATE_MARK, "")
    }

    /// A copy of the rules that can stand beside the text, since each predicate has this before its name.
    pub fn rules_with_prefix(&self, prefix: &str) -> String {
        self.rules.replace(PREDICATE_MARK, prefix)
    }
}

/// Writes in one spelling, and knows what it has declared so far.
#[derive(Default)]
struct Generator {
    random: Rng,
    /// Those that this specification uses.
    sorts: Vec<Sort>,
    /// Most cells are of the first kind, so that they can match.
    cell_kinds: Vec<CellKind>,
    predicates: Vec<Signature>,
    unfoldings: Vec<Unfolding>,
}

impl Generator {
    fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(..count) == 0
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    fn shuffled<T: Clone>(&mut self, all: &[T]) -> Vec<T> {
        let mut all = all.to_vec();
        self.random.shuffle(&mut all);
        all
    }
}
