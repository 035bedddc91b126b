//! Sorts, terms and atoms.

use itertools::Itertools;

use super::Generator;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Location,
    Integer,
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub name: &'static str,
    pub sort: Sort,
}

/// Its first field is a location.
#[derive(Clone)]
pub struct CellKind {
    /// `None` for a plain tuple.
    pub record: Option<&'static str>,
    pub fields: Vec<Variable>,
}

/// Of a predicate. Its first parameter is its root.
#[derive(Clone)]
pub struct Signature {
    pub name: String,
    pub sorts: Vec<Sort>,
}

impl Sort {
    pub const ALL: [Sort; 2] = [Sort::Location, Sort::Integer];

    /// What follows a name to declare it of this sort.
    pub fn annotation(self) -> &'static str {
        match self {
            Sort::Location => "",
            Sort::Integer => ": int",
        }
    }

    /// Among them are numbered parameters, words of SMT-LIB, and names that could fuse with a sign or a numeral.
    pub fn names(self) -> &'static [&'static str] {
        match self {
            Sort::Location => &["x", "y", "z", "u", "y_2", "x1", "x2", "x3", "next", "store", "é'", "_1"],
            Sort::Integer => &["n", "k", "m", "low", "o", "e1", "abs", "k_2"],
        }
    }

    fn comparison_signs(self) -> &'static [&'static str] {
        match self {
            Sort::Location => &["=", "!=", "!="],
            Sort::Integer => &["=", "!=", "<", "<=", ">", ">="],
        }
    }
}

impl Generator {
    pub(super) fn sort(&mut self) -> Sort {
        self.pick(&self.sorts.clone())
    }

    /// Parameters or bound variables, some with their sorts.
    pub(super) fn binders(&mut self, variables: &[Variable]) -> String {
        let binder = |it: &Variable| {
            format!("{}{}", it.name, if self.random.bool() { it.sort.annotation() } else { "" })
        };
        variables.iter().map(binder).join(", ")
    }

    fn variable(&mut self, sort: Sort, scope: &[Variable]) -> Option<&'static str> {
        self.random.choice(scope.iter().filter(|it| it.sort == sort).map(|it| it.name).collect_vec())
    }

    pub(super) fn term(&mut self, sort: Sort, scope: &[Variable]) -> String {
        let variable = self.variable(sort, scope).filter(|_| !self.one_in(4));
        match (sort, variable) {
            (Sort::Location, _) => variable.unwrap_or("nil").to_owned(),
            (Sort::Integer, None) => self.random.i8(-1..4).to_string(),
            (Sort::Integer, Some(name)) => self.sum(name, scope),
        }
    }

    fn sum(&mut self, name: &str, scope: &[Variable]) -> String {
        let gap = if name.starts_with(['o', 'e']) { " " } else { "" };
        match self.random.u8(..16) {
            0 => format!("{name} + 1"),
            1 => format!("{name} - 1"),
            2 => format!("2{gap}{name}"),
            3 => format!("-{gap}{name}"),
            4 => format!("{name} + {}", self.term(Sort::Integer, scope)),
            5 => format!("2({name} - 1)"),
            6 => format!("1 - ({name} - {})", self.term(Sort::Integer, scope)),
            _ => name.to_owned(),
        }
    }

    /// A term or `_`.
    pub(super) fn value(&mut self, sort: Sort, scope: &[Variable]) -> String {
        match (self.random.u8(..24), sort) {
            (0, Sort::Integer) => "_ + 1".to_owned(),
            (0..3, _) => "_".to_owned(),
            _ => self.term(sort, scope),
        }
    }

    /// It has no `_`, so a rule may negate it.
    pub(super) fn comparison(&mut self, scope: &[Variable]) -> String {
        let left = self.pick(scope);
        self.comparison_of(left, scope)
    }

    pub(super) fn comparison_of(&mut self, left: Variable, scope: &[Variable]) -> String {
        let others = scope.iter().copied().filter(|other| other.name != left.name).collect_vec();
        let (sign, right) = (self.pick(left.sort.comparison_signs()), self.term(left.sort, &others));
        if self.one_in(4) {
            format!("{right} {sign} {}", left.name)
        } else {
            format!("{} {sign} {right}", left.name)
        }
    }

    pub(super) fn cell_kind(&mut self) -> CellKind {
        if self.one_in(8) { self.pick(&self.cell_kinds.clone()) } else { self.cell_kinds[0].clone() }
    }

    /// `values` has one for each field.
    pub(super) fn cell(&mut self, source: &str, kind: &CellKind, values: &[String]) -> String {
        let in_order = values.join(", ");
        let contents = match (kind.record, self.random.u8(..6)) {
            (None, 0) => format!("<{in_order}>"),
            (None, 1 | 2) => in_order,
            (None, _) => format!("({in_order})"),
            (Some(record), 0..3) => format!("{record}({in_order})"),
            (Some(record), _) => {
                let given =
                    kind.fields.iter().zip(values).filter(|(_, value)| *value != "_" || self.one_in(4));
                let given = given.map(|(field, value)| format!("{}: {value}", field.name)).collect_vec();
                format!("{record} {{ {} }}", self.shuffled(&given).join(", "))
            }
        };
        format!("{source} -> {contents}")
    }

    pub(super) fn any_cell(&mut self, source: &str, scope: &[Variable]) -> String {
        let kind = self.cell_kind();
        let values = kind.fields.iter().map(|field| self.value(field.sort, scope)).collect_vec();
        self.cell(source, &kind, &values)
    }

    pub(super) fn call(&mut self, root: &str, scope: &[Variable]) -> String {
        let callee = self.pick(&self.predicates.clone());
        let others = callee.sorts[1..].iter().map(|&sort| self.value(sort, scope)).join(", ");
        format!("{}({root}, {others})", callee.name)
    }

    /// Any that a check may have.
    pub(super) fn atom(&mut self, scope: &[Variable]) -> String {
        let root = self.variable(Sort::Location, scope).unwrap_or("nil");
        match self.random.u8(..18) {
            0 => "emp".to_owned(),
            1 | 2 => "true".to_owned(),
            3 => "false".to_owned(),
            4 => self.pick(&["acyclic", "garbage_free"]).to_owned(),
            5 => format!("reach({root}, {})", self.value(Sort::Location, scope)),
            6 => self.call(root, scope),
            7..11 => self.comparison(scope),
            _ => self.any_cell(root, scope),
        }
    }
}
