//! Writes what the solver returns in the user's names, in the syntax of `.sid`.

mod sums;

use std::iter::once;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use sid_solver::api::{
    Aliasing, Call, Cause, FailureCondition, Formula, Model, PointsTo, PredicateId, Reason, Record, Sum,
    SymbolicHeap, Term, Unproved, Variable, Witness,
};
use smol_str::{SmolStr, format_smolstr};

use crate::shape::Shape;
use crate::with_stack;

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
}

/// Stands for what a later solver has and this crate cannot write.
const UNKNOWN: &str = "?";

/// The variables that are written as `_` in some atoms.
type Blanks = FxHashSet<Variable>;

/// How tightly a formula binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Quantifier,
    Wand,
    Or,
    And,
    Star,
    Atom,
}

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

    pub fn term(&self, term: &Term) -> SmolStr {
        self.term_with(term, &Blanks::default())
    }

    /// The name of a record, or the constructor of a cell that was read from SMT-LIB.
    pub fn record(&self, record: Record) -> Option<&str> {
        self.records.get(record.0 as usize)?.as_deref()
    }

    /// The name of a declared record's field, by its position from 0.
    pub fn field(&self, record: Record, position: usize) -> Option<&str> {
        Some(self.fields.get(record.0 as usize)?.get(position)?)
    }

    /// Wildcards are written as `_`.
    pub fn call(&self, call: &Call) -> String {
        self.call_with(call, &self.blanks(&call.arguments))
    }

    /// Wildcards are written as `_`, or left out.
    pub fn cell(&self, cell: &PointsTo) -> String {
        self.cell_with(cell, &self.blanks(once(&cell.source).chain(&cell.fields)))
    }

    /// Wildcards that occur once are written as `_`, or left out.
    pub fn heap(&self, heap: &SymbolicHeap) -> String {
        let in_cells = heap.cells.iter().flat_map(|cell| once(&cell.source).chain(&cell.fields));
        let in_calls = heap.calls.iter().flat_map(|call| &call.arguments);
        let compared = heap
            .equalities
            .iter()
            .chain(&heap.disequalities)
            .chain(&heap.bounds)
            .flat_map(|(left, right)| [left, right]);
        let blanks = &self.blanks(in_cells.chain(in_calls).chain(compared));
        let atoms = (heap.cells.iter().map(|cell| self.cell_with(cell, blanks)))
            .chain(heap.calls.iter().map(|call| self.call_with(call, blanks)))
            .chain(heap.equalities.iter().map(|(left, right)| self.comparison_with(left, "=", right, blanks)))
            .chain(
                heap.disequalities
                    .iter()
                    .map(|(left, right)| self.comparison_with(left, "!=", right, blanks)),
            )
            .chain(heap.bounds.iter().map(|(left, right)| self.bound_with(left, right, blanks)))
            .join(" * ");
        if atoms.is_empty() { "emp".to_owned() } else { atoms }
    }

    pub fn formula(&self, formula: &Formula) -> String {
        self.operand(formula, Precedence::Quantifier)
    }

    /// The classes with more than one member, as in `x = z, y = nil`; empty if there is none.
    pub fn aliasing(&self, aliasing: &Aliasing) -> String {
        let shared = aliasing.classes.iter().filter(|class| class.len() > 1);
        shared.map(|class| class.iter().map(|term| self.term(term)).join(" = ")).join(", ")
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
        let integers = written
            .filter_map(|(it, value)| Some(format!("{} = {}", self.variable(it), value.as_integer()?)));
        once(self.aliasing(&model.aliasing())).filter(|text| !text.is_empty()).chain(integers).join(", ")
    }

    /// A clause such as ``"`x = y` and `z` is a cell inside `ls(x, y)`"``; empty if there is no cause.
    pub fn causes(&self, causes: &[Cause]) -> String {
        let clause = |cause: &Cause| match cause {
            Cause::Equal(left, right) => format!("`{}`", self.comparison(left, "=", right)),
            Cause::Unequal(left, right) => format!("`{}`", self.comparison(left, "!=", right)),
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

    /// Those of these terms that can be written as `_`. That needs `_` to be no variable's name.
    fn blanks<'a>(&self, terms: impl IntoIterator<Item = &'a Term>) -> Blanks {
        if self.wildcards.is_empty() || self.variables.iter().any(|name| name == "_") {
            return Blanks::default();
        }
        let variables = terms.into_iter().flat_map(Term::variables);
        let counts = variables.filter(|variable| self.wildcards.contains(variable)).counts();
        counts.into_iter().filter(|&(_, count)| count == 1).map(|(variable, _)| variable).collect()
    }

    fn term_with(&self, term: &Term, blanks: &Blanks) -> SmolStr {
        let name = |variable| {
            if blanks.contains(&variable) { SmolStr::new_static("_") } else { self.variable(variable) }
        };
        match term.as_sum() {
            Some(sum) => sums::written(sum, name).into(),
            None => term.as_variable().map_or(SmolStr::new_static("nil"), name),
        }
    }

    fn terms_with(&self, terms: &[Term], blanks: &Blanks) -> String {
        terms.iter().map(|term| self.term_with(term, blanks)).join(", ")
    }

    fn call_with(&self, call: &Call, blanks: &Blanks) -> String {
        let name = self.predicates.get(call.predicate.0 as usize).map_or(UNKNOWN, SmolStr::as_str);
        format!("{name}({})", self.terms_with(&call.arguments, blanks))
    }

    fn reach_with(&self, from: &Term, to: &Term, blanks: &Blanks) -> String {
        format!("{}({}, {})", Shape::Reach.name(), self.term_with(from, blanks), self.term_with(to, blanks))
    }

    fn cell_with(&self, cell: &PointsTo, blanks: &Blanks) -> String {
        let (source, in_order) =
            (self.term_with(&cell.source, blanks), self.terms_with(&cell.fields, blanks));
        let names = self.fields.get(cell.record.0 as usize).filter(|names| names.len() == cell.fields.len());
        match self.record(cell.record).zip(names) {
            Some((record, names)) if cell.fields.iter().any(|field| is_blank(field, blanks)) => {
                let given = names.iter().zip(&cell.fields).filter(|(_, field)| !is_blank(field, blanks));
                let given = given.map(|(name, field)| format!(" {name}: {}", self.term(field))).join(",");
                format!("{source} -> {record} {{{given}{}}}", if given.is_empty() { "" } else { " " })
            }
            Some((record, _)) => format!("{source} -> {record}({in_order})"),
            None if cell.fields.len() == 1 => format!("{source} -> {in_order}"),
            None => format!("{source} -> ({in_order})"),
        }
    }

    fn comparison(&self, left: &Term, sign: &str, right: &Term) -> String {
        self.comparison_with(left, sign, right, &Blanks::default())
    }

    fn comparison_with(&self, left: &Term, sign: &str, right: &Term, blanks: &Blanks) -> String {
        format!("{} {sign} {}", self.term_with(left, blanks), self.term_with(right, blanks))
    }

    /// `left <= right`, as people write it: `m < n` for `m + 1 <= n`, and `n >= 0` for `0 <= n`.
    fn bound_with(&self, left: &Term, right: &Term, blanks: &Blanks) -> String {
        let one = Sum::from(1);
        match left.as_sum().zip(right.as_sum()) {
            Some((lower, upper)) if sums::is_numeral(lower) && !sums::is_numeral(upper) => {
                self.comparison_with(right, ">=", left, blanks)
            }
            Some((lower, _)) if !sums::is_numeral(lower) && lower.constant() == one.constant() => {
                self.comparison_with(&Term::integer(lower - &one), "<", right, blanks)
            }
            _ => self.comparison_with(left, "<=", right, blanks),
        }
    }

    /// `exists bound. atom` with `_` for each of these variables, if that says the same.
    fn atom_with_wildcards(&self, bound: &[Variable], atom: &Formula) -> Option<(String, Precedence)> {
        let blanks = |terms: Vec<&Term>| {
            let possible = self.blanks(terms);
            bound.iter().all(|variable| possible.contains(variable)).then(|| bound.iter().copied().collect())
        };
        Some(match atom {
            Formula::PointsTo(cell) => {
                let blanks = blanks(once(&cell.source).chain(&cell.fields).collect())?;
                (self.cell_with(cell, &blanks), Precedence::Star)
            }
            Formula::Call(call) => {
                (self.call_with(call, &blanks(call.arguments.iter().collect())?), Precedence::Atom)
            }
            Formula::Reach(from, to) => {
                (self.reach_with(from, to, &blanks(vec![from, to])?), Precedence::Atom)
            }
            Formula::Equal(left, right) | Formula::Unequal(left, right) => {
                let sign = if matches!(atom, Formula::Equal(..)) { "=" } else { "!=" };
                (self.comparison_with(left, sign, right, &blanks(vec![left, right])?), Precedence::Star)
            }
            Formula::AtMost(left, right) => {
                (self.bound_with(left, right, &blanks(vec![left, right])?), Precedence::Star)
            }
            _ => return None,
        })
    }

    /// A formula, in parentheses if it binds less tightly than `least`.
    fn operand(&self, formula: &Formula, least: Precedence) -> String {
        use Precedence::*;
        let operand = |formula, least| with_stack(|| self.operand(formula, least));
        let chain = |parts: &'_ [Formula], sign, least| {
            parts.iter().map(|part| with_stack(|| self.operand(part, least))).join(sign)
        };
        let (text, precedence) = match formula {
            Formula::Star(parts) | Formula::And(parts) | Formula::Or(parts) if parts.len() == 1 => {
                return operand(&parts[0], least);
            }
            Formula::Exists(variables, body) if variables.is_empty() => return operand(body, least),
            Formula::Star(parts) if parts.is_empty() => ("emp".to_owned(), Atom),
            Formula::And(parts) if parts.is_empty() => ("true".to_owned(), Atom),
            Formula::Or(parts) if parts.is_empty() => ("false".to_owned(), Atom),
            Formula::Emp => ("emp".to_owned(), Atom),
            Formula::True => ("true".to_owned(), Atom),
            Formula::False => ("false".to_owned(), Atom),
            Formula::Acyclic => (Shape::Acyclic.name().to_owned(), Atom),
            Formula::GarbageFree(_) => (Shape::GarbageFree.name().to_owned(), Atom),
            Formula::Reach(from, to) => (self.reach_with(from, to, &Blanks::default()), Atom),
            Formula::Equal(left, right) => (self.comparison(left, "=", right), Star),
            Formula::Unequal(left, right) => (self.comparison(left, "!=", right), Star),
            Formula::AtMost(left, right) => (self.bound_with(left, right, &Blanks::default()), Star),
            Formula::PointsTo(cell) => (self.cell_with(cell, &Blanks::default()), Star),
            Formula::Call(call) => (self.call_with(call, &Blanks::default()), Atom),
            Formula::Star(parts) => (chain(parts, " * ", Star), Star),
            Formula::And(parts) => (chain(parts, " /\\ ", And), And),
            Formula::Or(parts) => (chain(parts, " \\/ ", Or), Or),
            Formula::Not(inner) => (format!("~{}", operand(inner, Atom)), Atom),
            Formula::Wand(left, right) => {
                (format!("{} -* {}", operand(left, Or), operand(right, Wand)), Wand)
            }
            Formula::Septraction(left, right) => {
                (format!("{} -o {}", operand(left, Or), operand(right, Wand)), Wand)
            }
            Formula::Exists(variables, body) => {
                self.atom_with_wildcards(variables, body).unwrap_or_else(|| {
                    let variables = variables.iter().map(|&variable| self.variable(variable)).join(", ");
                    (format!("exists {variables}. {}", operand(body, Quantifier)), Quantifier)
                })
            }
            _ => (UNKNOWN.to_owned(), Atom),
        };
        if precedence < least { format!("({text})") } else { text }
    }
}

fn is_blank(term: &Term, blanks: &Blanks) -> bool {
    let variable = term.as_variable().or_else(|| term.as_sum()?.as_variable());
    variable.is_some_and(|variable| blanks.contains(&variable))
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
