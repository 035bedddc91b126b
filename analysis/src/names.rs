//! Writes what the solver returns in the user's names, in the syntax of `.sid`.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use sid_solver::{
    Aliasing, Call, Cause, FailureCondition, Formula, PointsTo, Record, SymbolicHeap, Term, Variable,
};
use smol_str::{SmolStr, format_smolstr};

use crate::with_stack;

/// The names behind the solver's numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Names {
    /// All different. A variable past these gets a name that is none of them.
    pub variables: Vec<SmolStr>,
    pub predicates: Vec<SmolStr>,
    /// The constructors of SMT-LIB.
    pub records: Vec<Option<SmolStr>>,
}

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

impl Names {
    pub(crate) fn new(
        variables: impl IntoIterator<Item = SmolStr>,
        predicates: Vec<SmolStr>,
        records: Vec<Option<SmolStr>>,
    ) -> Names {
        Names { variables: all_different(variables.into_iter().collect()), predicates, records }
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

    pub fn term(&self, term: Term) -> SmolStr {
        match term {
            Term::Nil => SmolStr::new_static("nil"),
            Term::Variable(variable) => self.variable(variable),
        }
    }

    /// The constructor of a cell that was read from SMT-LIB.
    pub fn record(&self, record: Record) -> Option<&str> {
        self.records.get(record.0 as usize)?.as_deref()
    }

    pub fn call(&self, call: &Call) -> String {
        let name = self.predicates.get(call.predicate.0 as usize).map_or("?", SmolStr::as_str);
        format!("{name}({})", self.terms(&call.arguments))
    }

    pub fn cell(&self, cell: &PointsTo) -> String {
        match cell.fields[..] {
            [only] => format!("{} -> {}", self.term(cell.source), self.term(only)),
            _ => format!("{} -> ({})", self.term(cell.source), self.terms(&cell.fields)),
        }
    }

    pub fn heap(&self, heap: &SymbolicHeap) -> String {
        let atoms = (heap.cells.iter().map(|cell| self.cell(cell)))
            .chain(heap.calls.iter().map(|call| self.call(call)))
            .chain(heap.equalities.iter().map(|&(left, right)| self.comparison(left, "=", right)))
            .chain(heap.disequalities.iter().map(|&(left, right)| self.comparison(left, "!=", right)))
            .join(" * ");
        if atoms.is_empty() { "emp".to_owned() } else { atoms }
    }

    pub fn formula(&self, formula: &Formula) -> String {
        self.operand(formula, Precedence::Quantifier)
    }

    /// The classes with more than one member, as in `x = z, y = nil`; empty if there is none.
    pub fn aliasing(&self, aliasing: &Aliasing) -> String {
        let shared = aliasing.0.iter().filter(|class| class.len() > 1);
        shared.map(|class| class.iter().map(|&term| self.term(term)).join(" = ")).join(", ")
    }

    /// A clause such as ``"`x = y` and `z` is a cell inside `ls(x, y)`"``; empty if there is no cause.
    pub fn causes(&self, causes: &[Cause]) -> String {
        let clause = |cause: &Cause| match cause {
            Cause::Equal(left, right) => format!("`{}`", self.comparison(*left, "=", *right)),
            Cause::Unequal(left, right) => format!("`{}`", self.comparison(*left, "!=", *right)),
            Cause::Inside { variable, call } => {
                format!("`{}` is a cell inside `{}`", self.variable(*variable), self.call(call))
            }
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

    fn terms(&self, terms: &[Term]) -> String {
        terms.iter().map(|&term| self.term(term)).join(", ")
    }

    fn comparison(&self, left: Term, sign: &str, right: Term) -> String {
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
            Formula::Equal(left, right) => (self.comparison(*left, "=", *right), Star),
            Formula::Unequal(left, right) => (self.comparison(*left, "!=", *right), Star),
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
