//! Writes what the solver returns in the user's names and notation, in the syntax of `.sid`.

mod formulas;
mod sums;

use std::iter::once;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use sid_solver::api::{
    Aliasing, Cause, FailureCondition, Model, PredicateId, Reason, Record, Unproved, Variable, Witness,
};
use sid_syntax::SyntaxKind::{EqualSign, UnequalSign};
use smol_str::{SmolStr, format_smolstr};

pub(crate) use self::formulas::{compares_integers, has_only_comparisons};
use crate::basics::notation::Notation;

/// The names behind the solver's numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Vocabulary {
    /// All different. A variable past these gets a name that is none of them.
    pub variables: Vec<SmolStr>,
    pub predicates: Vec<SmolStr>,
    /// By `Record`: a record's name, or a constructor of SMT-LIB.
    pub records: Vec<Option<SmolStr>>,
    /// By `Record`; none for a plain tuple, and in SMT-LIB.
    pub(crate) fields: Vec<Vec<SmolStr>>,
    /// The variables that stand for `_` or for an omitted field. Each has a name such as `_1` too.
    pub(crate) wildcards: FxHashSet<Variable>,
    pub(crate) notation: Notation,
}

/// Stands for what a later solver has and this crate cannot write.
const UNKNOWN: &str = "?";

impl Vocabulary {
    /// A variable with no name is a wildcard.
    pub(crate) fn new(
        variables: impl IntoIterator<Item = impl Into<Option<SmolStr>>>,
        predicates: Vec<SmolStr>,
    ) -> Vocabulary {
        let written: Vec<Option<SmolStr>> = variables.into_iter().map(Into::into).collect();
        let wildcards: FxHashSet<Variable> =
            (0..).map(Variable).zip(&written).filter(|(_, name)| name.is_none()).map(|it| it.0).collect();
        let taken: FxHashSet<&SmolStr> =
            written.iter().flatten().filter(|name| name.starts_with('_')).collect();
        let mut spare = (1..).map(|number| format_smolstr!("_{number}")).filter(|name| !taken.contains(name));
        let names = written.iter().filter_map(|name| name.clone().or_else(|| spare.next()));
        Vocabulary {
            variables: all_different(names.collect()),
            predicates,
            wildcards,
            ..Vocabulary::default()
        }
    }

    pub fn variable(&self, variable: Variable) -> SmolStr {
        let number = variable.0 as usize;
        self.variables.get(number).cloned().unwrap_or_else(|| {
            let mut name = format!("_{}", number - self.variables.len() + self.wildcards.len() + 1);
            while self.variables.iter().any(|taken| *taken == name) {
                name.push('\'');
            }
            name.into()
        })
    }

    /// The name of a record, or the constructor of a cell that was read from SMT-LIB.
    pub fn record(&self, record: Record) -> Option<&str> {
        self.records.get(record.0 as usize)?.as_deref()
    }

    /// The name of a declared record's field, by its position from 0.
    pub fn field(&self, record: Record, position: usize) -> Option<&str> {
        Some(self.fields.get(record.0 as usize)?.get(position)?)
    }

    /// The classes with more than one member, as in `x = z, y = nil`; empty if there is none.
    pub fn aliasing(&self, aliasing: &Aliasing) -> String {
        let shared = aliasing.classes.iter().filter(|class| class.len() > 1);
        let equals = format!(" {} ", self.notation.sign(EqualSign));
        shared.map(|class| class.iter().map(|term| self.term(term)).join(&equals)).join(", ")
    }

    /// The aliasing of a witness and the values of its integer variables, as in `x = nil, n = 3`; or empty.
    pub fn stack(&self, witness: &Witness) -> String {
        match witness {
            Witness::Model(model) => self.stack_of(model),
            _ => self.aliasing(&witness.aliasing()),
        }
    }

    pub(crate) fn stack_of(&self, model: &Model) -> String {
        let written = (0..).map(Variable).zip(&model.stack).filter(|(it, _)| !self.wildcards.contains(it));
        let equals = self.notation.sign(EqualSign);
        let integers = written.filter_map(|(it, value)| {
            Some(format!("{} {equals} {}", self.variable(it), value.as_integer()?))
        });
        once(self.aliasing(&model.aliasing())).filter(|text| !text.is_empty()).chain(integers).join(", ")
    }

    /// A clause such as ``"`x = y` and `z` is a cell inside `ls(x, y)`"``; empty if there is no cause.
    pub fn causes(&self, causes: &[Cause]) -> String {
        let clause = |cause: &Cause| match cause {
            Cause::Equal(left, right) => format!("`{}`", self.comparison(left, EqualSign, right)),
            Cause::Unequal(left, right) => format!("`{}`", self.comparison(left, UnequalSign, right)),
            Cause::Inside { variable, call, .. } => {
                format!("`{}` is a cell inside `{}`", self.variable(*variable), self.call(call))
            }
            _ => UNKNOWN.to_owned(),
        };
        causes.iter().map(clause).join(" and ")
    }

    /// What follows "invalid", with its leading space: causes that suffice or are necessary, or nothing.
    pub(crate) fn failure_clause(&self, condition: Option<&FailureCondition>) -> String {
        match condition {
            Some(FailureCondition::When(causes)) => format!(" when {}", self.causes(causes)),
            Some(FailureCondition::OnlyWhen(causes)) => format!(" only when {}", self.causes(causes)),
            _ => String::new(),
        }
    }

    /// Why the solver left a problem with these names undecided.
    pub(crate) fn reason(&self, reason: &Reason) -> String {
        match reason {
            Reason::OutsideFragment(culprit) => {
                let name = self.predicates.get(culprit.0 as usize);
                let subject = name.map_or("a predicate that it uses".to_owned(), |name| format!("`{name}`"));
                format!(
                    "{subject} is outside the decidable fragment, and neither a proof nor a model was found"
                )
            }
            Reason::Quantifier => {
                "`exists` is not always decided, and neither a proof nor a model was found".to_owned()
            }
            Reason::Unguarded => {
                "the formula is outside guarded separation logic, and neither a proof nor a model was found"
                    .to_owned()
            }
            Reason::ReplayFailed => {
                "the solver's model did not pass the independent checker, which is a bug in sid".to_owned()
            }
            Reason::Integers(unproved) => self.unproved(unproved),
            _ => "neither a proof nor a model was found".to_owned(),
        }
    }

    fn unproved(&self, unproved: &Unproved) -> String {
        let name = |predicate: PredicateId| self.predicates.get(predicate.0 as usize);
        let mut text =
            "integers are not always decided, and neither a proof nor a model was found".to_owned();
        if !unproved.case.is_empty() {
            let case = unproved.case.iter().map(|fact| format!("`{}`", self.formula(fact))).join(" and ");
            text += &format!(" for the case {case}");
        }
        if let Some((left, right)) = unproved.induction.and_then(|(left, right)| name(left).zip(name(right)))
        {
            text += &format!("; induction on `{left}` did not show what `{right}` needs of the integers");
        }
        text
    }
}

/// Numbers each repetition of a name, as where a quantifier hides a variable.
pub(crate) fn all_different(mut names: Vec<SmolStr>) -> Vec<SmolStr> {
    let mut taken: FxHashSet<SmolStr> = names.iter().cloned().collect();
    if taken.len() == names.len() {
        return names;
    }
    let mut copies: FxHashMap<SmolStr, usize> = FxHashMap::default();
    for name in &mut names {
        let copy = copies.entry(name.clone()).or_default();
        *copy += 1;
        if *copy > 1 {
            while !taken.insert(format_smolstr!("{name}_{copy}")) {
                *copy += 1;
            }
            *name = format_smolstr!("{name}_{copy}");
        }
    }
    names
}
