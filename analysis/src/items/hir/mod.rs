//! Items as every format lowers to them.
//!
//! An item depends on its own text alone. Its ranges are relative to its passage, a `VariableIndex` is
//! into `item.variables`, and a call's `site` is its index in `item.calls`. A broken item is lowered as far
//! as it goes, for the editor's sake.

mod atoms;
mod comparisons;
mod records;
mod stating;

use std::hash::{Hash, Hasher};

use sid_solver::api::{Sort, Sum};
use sid_syntax::TextRange;
use smallvec::SmallVec;
use smol_str::SmolStr;

pub(crate) use self::atoms::{Call, Heap, INTEGER, PointsTo, SumIndex, Term, VariableIndex};
pub(crate) use self::records::{CellKind, Layout, Name, RecordDeclaration, RecordUse, WrittenFields};
pub(crate) use self::stating::Renaming;
use crate::basics::fingerprint::Fingerprint;

#[derive(Debug)]
pub(crate) struct Item {
    pub range: TextRange,
    pub kind: ItemKind,
    pub variables: Vec<VariableInfo>,
    /// Their variables have the numbers of `VariableIndex`.
    pub sums: Vec<Sum>,
    /// By sum; none in SMT-LIB.
    pub sum_ranges: Vec<TextRange>,
    /// The variables that are written in sums, where they may cancel out; none in SMT-LIB.
    pub summed: Vec<VariableIndex>,
    pub calls: Vec<CallSite>,
    pub record_uses: Vec<RecordUse>,
    /// Whether it has an error of its own, before any predicate's name is resolved.
    pub malformed: bool,
    pub has_syntax_error: bool,
    /// Of its meaning: it covers no name and no position.
    pub fingerprint: Fingerprint,
}

#[derive(Debug)]
pub(crate) enum ItemKind {
    Rule(Rule),
    Check(Check),
    Import(Import),
    Record(RecordDeclaration),
    /// An `info` block, with whether it claims that its query has a counterexample.
    Status(Option<bool>),
    /// Text that starts no item.
    Stray,
}

#[derive(Debug)]
pub(crate) struct Rule {
    pub name: SmolStr,
    pub name_range: TextRange,
    /// The list with its parentheses; `None` in a rule that uses `x1`, `x2` and so on.
    pub parameters: Option<TextRange>,
    /// The length of the list, or else the highest number that this rule uses.
    pub arity: u32,
    pub body: Expr,
    /// The body with `\/` multiplied out; empty if the rule is malformed.
    pub disjuncts: Vec<Disjunct>,
}

/// One rule, as the solver counts them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Disjunct {
    pub heap: Heap,
    pub cell_ranges: SmallVec<[TextRange; 2]>,
    /// In the order in which the solver numbers them, which is ascending.
    pub existentials: Vec<VariableIndex>,
    pub origin: Origin,
}

/// Which text a disjunct stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Origin {
    #[default]
    WholeRule,
    Alternative(TextRange),
    /// A choice from each of several `\/`.
    Combination,
}

#[derive(Debug)]
pub(crate) struct Check {
    pub name: Option<(SmolStr, TextRange)>,
    /// `check`, `query` or `check-sat`.
    pub keyword: TextRange,
    /// Whether it claims a model or a counterexample. A query's claim is in a `Status` item.
    pub claims_model: Option<bool>,
    pub left: Expr,
    /// `None` in a check of satisfiability.
    pub right: Option<Expr>,
    pub is_query: bool,
    /// Whether it is written with `<=>`, and so also says that the right side entails the left.
    pub is_equivalence: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Import {
    pub path: SmolStr,
    /// With the quotes.
    pub path_range: TextRange,
}

#[derive(Debug)]
pub(crate) struct VariableInfo {
    pub name: SmolStr,
    pub role: Role,
    /// Its place in a parameter list, a quantifier or a declaration.
    pub binder: Option<TextRange>,
    pub uses: SmallVec<[TextRange; 2]>,
    pub sort: Sort,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    /// Of a rule, by position from 0.
    Parameter(u32),
    /// Of a check.
    Free,
    /// By a written `exists`.
    Bound,
    /// Existential because nothing binds it.
    Implicit,
    /// A `_`, which is existential at its atom.
    Wildcard,
}

#[derive(Debug)]
pub(crate) struct CallSite {
    pub name: SmolStr,
    pub name_range: TextRange,
    pub range: TextRange,
    pub arity: u32,
    /// Whether a syntax error stands before its `)`, so that `arity` says nothing.
    pub is_cut_short: bool,
}

/// A formula with its place. Parentheses leave no node, and are not in the range.
#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub range: TextRange,
    pub kind: ExprKind,
}

#[derive(Clone, Debug, Hash)]
pub(crate) enum ExprKind {
    Emp,
    True,
    False,
    Equal(Term, Term),
    Unequal(Term, Term),
    /// `m <= n`. `m < n` is `m + 1 <= n`.
    AtMost(Term, Term),
    PointsTo(PointsTo),
    /// Also a shape, which only the resolution tells from a predicate.
    Call(Call),
    Star(Vec<Expr>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Not(Box<Expr>),
    Wand(Box<Expr>, Box<Expr>),
    Septraction(Box<Expr>, Box<Expr>),
    Exists(Vec<VariableIndex>, Box<Expr>),
    Error,
}

/// A kind of cell of an SMT-LIB file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RecordInfo {
    /// `None` where a cell holds a bare location.
    pub constructor: Option<SmolStr>,
    pub address: Sort,
    pub fields: Vec<Sort>,
    /// The names of the fields; none where there is no constructor.
    pub selectors: Vec<SmolStr>,
}

impl Item {
    pub(crate) fn rule(&self) -> Option<&Rule> {
        if let ItemKind::Rule(rule) = &self.kind { Some(rule) } else { None }
    }

    pub(crate) fn check(&self) -> Option<&Check> {
        if let ItemKind::Check(check) = &self.kind { Some(check) } else { None }
    }

    pub(crate) fn record(&self) -> Option<&RecordDeclaration> {
        if let ItemKind::Record(record) = &self.kind { Some(record) } else { None }
    }

    /// Those of a rule's body or of a check's sides, outermost first.
    pub(crate) fn subformulas(&self) -> impl Iterator<Item = &Expr> {
        let sides =
            self.check().into_iter().flat_map(|check| std::iter::once(&check.left).chain(&check.right));
        self.rule().map(|rule| &rule.body).into_iter().chain(sides).flat_map(Expr::descendants)
    }

    pub(crate) fn variable(&self, variable: VariableIndex) -> &VariableInfo {
        &self.variables[variable.0 as usize]
    }

    /// Those of a check, on either side.
    pub(crate) fn free_variables(&self) -> impl Iterator<Item = VariableIndex> {
        let all = (0..self.variables.len() as u32).map(VariableIndex);
        all.filter(|&variable| self.variable(variable).role == Role::Free)
    }

    /// Whether an existential of a rule occurs only once, in a field, and `_` there would say the same.
    pub(crate) fn could_be_wildcard(&self, variable: VariableIndex) -> bool {
        let disjuncts = self.rule().into_iter().flat_map(|rule| &rule.disjuncts);
        let mut fields = disjuncts.flat_map(|disjunct| &disjunct.heap.cells).flat_map(|cell| &cell.fields);
        self.variable(variable).uses.len() == 1
            && fields.any(|field| field.variable() == Some(variable))
            && self.variables.iter().all(|other| other.name != "_" || other.role == Role::Wildcard)
    }

    /// What a rule calls a parameter; `x1`, `x2` and so on if it does not mention it.
    pub(crate) fn parameter_name(&self, position: u32) -> SmolStr {
        let mentioned = self.variables.iter().find(|variable| variable.role == Role::Parameter(position));
        mentioned
            .map_or_else(|| smol_str::format_smolstr!("x{}", position + 1), |variable| variable.name.clone())
    }

    /// The text of a rule that one of its disjuncts stands for.
    pub(crate) fn range_of(&self, disjunct: &Disjunct) -> TextRange {
        match disjunct.origin {
            Origin::Alternative(range) => range,
            Origin::WholeRule | Origin::Combination => self.rule().map_or(self.range, |rule| rule.body.range),
        }
    }
}

impl VariableInfo {
    /// `None` for a wildcard.
    pub(crate) fn own_name(&self) -> Option<SmolStr> {
        (self.role != Role::Wildcard).then(|| self.name.clone())
    }

    /// Where it is bound, or else first used.
    pub(crate) fn first_range(&self) -> TextRange {
        self.binder.or(self.uses.first().copied()).unwrap_or_default()
    }
}

impl Expr {
    /// The formulas directly below this one.
    pub(crate) fn operands(&self) -> impl Iterator<Item = &Expr> {
        let (first, rest): (Option<&Expr>, &[Expr]) = match &self.kind {
            ExprKind::Star(parts) | ExprKind::And(parts) | ExprKind::Or(parts) => (None, parts),
            ExprKind::Not(inner) | ExprKind::Exists(_, inner) => (Some(inner), &[]),
            ExprKind::Wand(left, right) | ExprKind::Septraction(left, right) => {
                (Some(left), std::slice::from_ref(right))
            }
            _ => (None, &[]),
        };
        first.into_iter().chain(rest)
    }

    /// This formula and all below it, outermost first.
    pub(crate) fn descendants(&self) -> impl Iterator<Item = &Expr> {
        let mut waiting: SmallVec<[&Expr; 16]> = smallvec::smallvec![self];
        std::iter::from_fn(move || {
            let next = waiting.pop()?;
            let first_operand = waiting.len();
            waiting.extend(next.operands());
            waiting[first_operand..].reverse();
            Some(next)
        })
    }

    /// The terms of an atom; none for any other formula.
    pub(crate) fn terms(&self) -> impl Iterator<Item = Term> {
        let (first, rest): (Option<Term>, &[Term]) = match &self.kind {
            ExprKind::Equal(left, right) | ExprKind::Unequal(left, right) | ExprKind::AtMost(left, right) => {
                (Some(*left), std::slice::from_ref(right))
            }
            ExprKind::PointsTo(cell) => (Some(cell.source), &cell.fields),
            ExprKind::Call(call) => (None, &call.arguments),
            _ => (None, &[]),
        };
        first.into_iter().chain(rest.iter().copied())
    }
}

/// Leaves the range out, so that layout does not change a fingerprint.
impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        crate::basics::stack::with_stack(|| self.kind.hash(state));
    }
}
