//! Writes what the solver returns in the user's names, in the syntax of `.sid`.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use sid_solver::api::{
    Aliasing, Call, Cause, FailureCondition, Formula, PointsTo, Reason, Record, SymbolicHeap, Term, Variable,
};
use smol_str::{SmolStr, format_smolstr};

use crate::with_stack;

/// The names behind the solver's numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Vocabulary {
    /// All different. A variable past these gets a name that is none of them.
    pub variables: Vec<SmolStr>,
    pub predicates: Vec<SmolStr>,
    /// The constructors of SMT-LIB.
    pub records: Vec<Option<SmolStr>>,
}

/// Stands for what a later solver has and this crate cannot write.
const UNKNOWN: &str = "?";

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
    pub(crate) fn new(
        variables: impl IntoIterator<Item = SmolStr>,
        predicates: Vec<SmolStr>,
        records: Vec<Option<SmolStr>>,
    ) -> Vocabulary {
        Vocabulary { variables: all_different(variables.into_iter().collect()), predicates, records }
    }

    pub fn variable(&self, variable: Variable) -> SmolStr {
        let number = variable.0 as usize;
        self.variables.get(number).cloned().unwrap_or_else(|| {
            let mut name = format!("_{}", number - self.variables.len() + 1);
            while self.variables.iter().any(|taken| *taken == name) {
                name.push('\'');
            }
            name.into()
        })
    }

    pub fn term(&self, term: &Term) -> SmolStr {
        term.as_variable().map_or(SmolStr::new_static("nil"), |variable| self.variable(variable))
    }

    /// The constructor of a cell that was read from SMT-LIB.
    pub fn record(&self, record: Record) -> Option<&str> {
        self.records.get(record.0 as usize)?.as_deref()
    }

    pub fn call(&self, call: &Call) -> String {
        let name = self.predicates.get(call.predicate.0 as usize).map_or(UNKNOWN, SmolStr::as_str);
        format!("{name}({})", self.terms(&call.arguments))
    }

    pub fn cell(&self, cell: &PointsTo) -> String {
        match &cell.fields[..] {
            [only] => format!("{} -> {}", self.term(&cell.source), self.term(only)),
            _ => format!("{} -> ({})", self.term(&cell.source), self.terms(&cell.fields)),
        }
    }

    pub fn heap(&self, heap: &SymbolicHeap) -> String {
        let atoms = (heap.cells.iter().map(|cell| self.cell(cell)))
            .chain(heap.calls.iter().map(|call| self.call(call)))
            .chain(heap.equalities.iter().map(|(left, right)| self.comparison(left, "=", right)))
            .chain(heap.disequalities.iter().map(|(left, right)| self.comparison(left, "!=", right)))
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
            Reason::Unguarded => "a negation or a wand has no guard".to_owned(),
            Reason::ReplayFailed => {
                "the solver's model did not pass the independent checker, which is a bug in sid".to_owned()
            }
            _ => "neither a proof nor a model was found".to_owned(),
        }
    }

    fn terms(&self, terms: &[Term]) -> String {
        terms.iter().map(|term| self.term(term)).join(", ")
    }

    fn comparison(&self, left: &Term, sign: &str, right: &Term) -> String {
        format!("{} {sign} {}", self.term(left), self.term(right))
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
            Formula::Emp => ("emp".to_owned(), Atom),
            Formula::Equal(left, right) => (self.comparison(left, "=", right), Star),
            Formula::Unequal(left, right) => (self.comparison(left, "!=", right), Star),
            Formula::PointsTo(cell) => (self.cell(cell), Star),
            Formula::Call(call) => (self.call(call), Atom),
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
                let variables = variables.iter().map(|&variable| self.variable(variable)).join(", ");
                (format!("exists {variables}. {}", operand(body, Quantifier)), Quantifier)
            }
            _ => (UNKNOWN.to_owned(), Atom),
        };
        if precedence < least { format!("({text})") } else { text }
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
