//! Puts a mismatch into words.

mod numbers;

use itertools::Itertools;
use sid_solver::api::{
    Cell, Location, Mismatch, MismatchKind, Model, Record, Term, TracedValue, Value, ValueOrigin, Variable,
};
use sid_syntax::Format;
use sid_syntax::SyntaxKind::{Ampersand, EqualSign, UnequalSign};

use crate::basics::wording::number;
use crate::items::hir::{Expr, ExprKind};
use crate::names::vocabulary::Vocabulary;
use crate::solving::snapshot::Check;

pub(super) struct Sentence<'a> {
    pub mismatch: &'a Mismatch,
    pub model: &'a Model,
    pub check: Check<'a>,
    pub names: &'a Vocabulary,
    /// Those of the mismatch's rule, if it lies in one.
    pub rule_names: Option<Vocabulary>,
    /// The side that is not matched.
    pub concluded: &'a Expr,
    /// What to call it.
    pub side: &'static str,
    /// By free variable, whether only that side has it.
    pub unconstrained: Vec<bool>,
}

impl Sentence<'_> {
    pub(super) fn in_full(&self) -> Option<String> {
        let address = self.mismatch.address;
        let (words, remark) = match &self.mismatch.kind {
            MismatchKind::Leftover { .. } if let Some(meant) = self.meant_of_any_heap() => (
                format!(
                    "{} says that the heap is empty; to speak of values alone, write `{meant}`",
                    self.side
                ),
                None,
            ),
            MismatchKind::Leftover { others: 0, .. } => {
                (format!("the cell `{}` is left over", self.location(address?)), None)
            }
            MismatchKind::Leftover { others, .. } => (
                format!("the cell `{}` and {} more are left over", self.location(address?), number(*others)),
                None,
            ),
            MismatchKind::Missing { needed: None, .. } => {
                (format!("{} needs one more cell", self.atom()), None)
            }
            MismatchKind::Missing { needed: Some(needed), .. } => {
                (self.missing(needed)?, self.remark(needed))
            }
            MismatchKind::Field { field, needed, .. } => {
                let held = self.shown(self.cell(address?)?.fields.get(*field)?)?;
                let (field, mut value) =
                    (self.field(address?, *field)?, format!("`{}`", self.value(needed)?));
                if let Some(number) = needed.value.as_integer().filter(|_| self.is_written(needed)) {
                    value += &format!(", which is `{number}`");
                }
                (format!("{field} is `{held}`, where {} needs {value}", self.rule()), self.remark(needed))
            }
            MismatchKind::Record { record, width, .. } => {
                let cell = self.cell(address?)?;
                let held = self.layout(cell.record, cell.fields.len(), *record);
                let needed = self.layout(*record, *width, cell.record);
                (
                    format!(
                        "the cell `{}` has {held}, where {} needs {needed}",
                        self.location(cell.address),
                        self.rule()
                    ),
                    None,
                )
            }
            MismatchKind::Comparison(left, right) => (
                format!("{} needs {}", self.atom(), self.comparison(left, right)?),
                self.remark(left).or(self.remark(right)).filter(|_| left.value != right.value),
            ),
            MismatchKind::IntegerComparison { comparison, values, .. } => (
                self.failed_comparison(comparison, values)?,
                values.iter().find_map(|(_, value)| self.remark(value)),
            ),
            MismatchKind::Argument { argument, given, needed, .. } => {
                let term = self.argument(*argument)?;
                let written = self.names.term(term);
                let value =
                    term.variables().next().map(|_| format!(", which is `{given}`")).unwrap_or_default();
                (
                    format!("{} would match with `{needed}` in place of `{written}`{value}", self.atom()),
                    term.variables().find_map(|variable| self.remark_on(variable)),
                )
            }
            MismatchKind::Cycle { cells, .. } => (self.cycle(cells)?, None),
            MismatchKind::Garbage { others, .. } => {
                let verb =
                    if *others == 0 { "is".to_owned() } else { format!("and {} more are", number(*others)) };
                (format!("the cell `{}` {verb} reached from no variable", self.location(address?)), None)
            }
            MismatchKind::Unreachable { from, to, .. } => (
                format!(
                    "no chain of fields leads from `{}` to `{}`",
                    self.names.term(from),
                    self.names.term(to)
                ),
                [to, from].into_iter().find_map(|end| self.remark_on(end.as_variable()?)),
            ),
            MismatchKind::Reachable { from, to, .. } => (self.reachable(from, to), None),
            _ => return None,
        };
        // Only the picture of the counterexample explains a name such as `@3`.
        let setting = if words.contains("`@") { "in the counterexample, " } else { "" };
        Some(format!("{setting}{words}{}", remark.unwrap_or_default()))
    }

    pub(super) fn briefly(&self) -> Option<String> {
        let address = self.mismatch.address;
        Some(match &self.mismatch.kind {
            MismatchKind::Leftover { .. } if self.meant_of_any_heap().is_some() => {
                "it needs an empty heap".to_owned()
            }
            MismatchKind::Leftover { .. } => format!("{} is left over", self.subject(address?)),
            MismatchKind::Missing { needed, .. } => match needed.as_ref().zip(address) {
                Some((_, address)) if self.cell(address).is_some() => {
                    format!("{} is needed twice", self.subject(address))
                }
                Some((needed, address))
                    if self.is_written(needed)
                        || self.variable_at(address).is_some() && address != Location::NIL =>
                {
                    format!("`{}` is not allocated", self.value(needed)?)
                }
                _ => "a cell is missing".to_owned(),
            },
            MismatchKind::Field { field, needed, .. } => {
                format!("{} should be `{}`", self.field(address?, *field)?, self.value(needed)?)
            }
            MismatchKind::Record { record, width, .. } => {
                let cell = self.cell(address?)?;
                format!(
                    "{} should have {}",
                    self.subject(cell.address),
                    self.layout(*record, *width, cell.record)
                )
            }
            MismatchKind::Comparison(left, right) => format!("it needs {}", self.comparison(left, right)?),
            MismatchKind::IntegerComparison { comparison, values, .. } => {
                format!("it needs `{}`", self.comparison_names(values).formula(comparison))
            }
            MismatchKind::Argument { argument, needed, .. } => {
                format!("`{}` should be `{needed}`", self.names.term(self.argument(*argument)?))
            }
            MismatchKind::Cycle { .. } => format!("{} lies on a cycle", self.subject(address?)),
            MismatchKind::Garbage { .. } => format!("{} is garbage", self.subject(address?)),
            MismatchKind::Unreachable { from, to, .. } => {
                format!("`{}` does not reach `{}`", self.names.term(from), self.names.term(to))
            }
            MismatchKind::Reachable { from, to, .. } => {
                format!("`{}` reaches `{}`", self.names.term(from), self.names.term(to))
            }
            _ => return None,
        })
    }

    /// The side beside `true`, if it has only comparisons.
    fn meant_of_any_heap(&self) -> Option<String> {
        use ExprKind::{AtMost, Equal, Exists, Or, Star, Unequal};
        let (item, side) = (self.check.item(), self.concluded);
        let is_pure = |part: &Expr| {
            matches!(part.kind, Equal(..) | Unequal(..) | AtMost(..) | Star(_) | Or(_) | Exists(..))
        };
        (item.source().format() == Format::Sid && side.descendants().all(is_pure)).then_some(())?;
        let text =
            crate::basics::comments::without_comments(&item.source().text()[item.absolute(side.range)]);
        let text = text.split_whitespace().join(" ");
        let operand = if matches!(side.kind, Or(_) | Exists(..)) { format!("({text})") } else { text };
        Some(self.names.joined(["true".to_owned(), operand], Ampersand))
    }

    fn argument(&self, position: usize) -> Option<&Term> {
        self.mismatch.unfolding.as_ref()?.call.arguments.get(position)
    }

    fn cycle(&self, cells: &[Location]) -> Option<String> {
        const MOST_LISTED: usize = 4;
        let name = |cell: &Location| format!("`{}`", self.location(*cell));
        let (last, others) = cells.split_last()?;
        Some(match cells.len() {
            1 => format!("the cell {} points to itself", name(last)),
            ..=MOST_LISTED => {
                format!("the cells {} and {} form a cycle", others.iter().map(name).join(", "), name(last))
            }
            length => format!("the cell {} lies on a cycle of {} cells", name(&cells[0]), number(length)),
        })
    }

    fn reachable(&self, from: &Term, to: &Term) -> String {
        let value = |term: &Term| {
            term.as_variable().map_or(Some(&Value::NIL), |it| self.model.stack.get(it.0 as usize))
        };
        let names = [from, to].map(|end| self.names.term(end));
        if value(from) == value(to) {
            format!("`{}` reaches `{}`, since they are equal", names[0], names[1])
        } else {
            format!("a chain of fields leads from `{}` to `{}`", names[0], names[1])
        }
    }

    fn missing(&self, needed: &TracedValue) -> Option<String> {
        let (atom, address, name) = (self.atom(), needed.value.as_location()?, self.value(needed)?);
        let (pointer, nil) = (self.pointer(needed), self.location(Location::NIL));
        Some(match (self.cell(address), pointer) {
            (Some(_), None) => format!("{atom} needs the cell `{name}` a second time"),
            (Some(_), Some(pointer)) => {
                format!("{pointer} leads to `{name}`, so {atom} needs that cell a second time")
            }
            (None, Some(pointer)) if address == Location::NIL => {
                format!("{pointer} is `{nil}`, where {atom} needs a cell")
            }
            (None, Some(pointer)) if self.variable_at(address).is_none() => {
                format!("{pointer} dangles, where {atom} needs a cell")
            }
            (None, _) if name == nil => format!("{atom} needs a cell at `{nil}`"),
            (None, _) if address == Location::NIL => {
                format!("{atom} needs a cell at `{name}`, which is `{nil}`")
            }
            (None, _) => format!("{atom} needs a cell at `{name}`, which is not allocated"),
        })
    }

    fn comparison(&self, left: &TracedValue, right: &TracedValue) -> Option<String> {
        let names = [self.value(left)?, self.value(right)?];
        if left.value != right.value {
            return Some(format!("`{}`", self.names.joined(names, EqualSign)));
        }
        // One location has one name in the picture, so a value that is not written is told by its field.
        Some(match [self.pointer(left), self.pointer(right)] {
            [None, None] => format!("`{}`", self.names.joined(names, UnequalSign)),
            [Some(one), Some(other)] => format!("{one} to differ from {other}"),
            [Some(pointer), None] => format!("{pointer} to differ from `{}`", names[1]),
            [None, Some(pointer)] => format!("{pointer} to differ from `{}`", names[0]),
        })
    }

    /// A variable that only one side has is most often meant to be existential.
    fn remark(&self, value: &TracedValue) -> Option<String> {
        let ValueOrigin::Variable(variable) = value.origin else { return None };
        self.remark_on(variable)
    }

    fn remark_on(&self, variable: Variable) -> Option<String> {
        let is_unconstrained = *self.unconstrained.get(variable.0 as usize)?;
        is_unconstrained
            .then(|| format!("; `{}` occurs only on {}", self.names.variable(variable), self.side))
    }

    /// The call of the check that needs something, or else its side.
    fn atom(&self) -> String {
        let call = self.mismatch.unfolding.as_ref().map(|unfolding| self.names.call(&unfolding.call));
        call.map_or(self.side.to_owned(), |call| format!("`{call}`"))
    }

    /// The predicate whose rule needs something, or else the side.
    fn rule(&self) -> String {
        let unfolding = self.mismatch.unfolding.as_ref();
        let name = unfolding.and_then(|unfolding| self.names.predicates.get(unfolding.predicate.0 as usize));
        name.map_or_else(|| self.atom(), |name| format!("`{name}`"))
    }

    /// A kind of cell, as it differs from those of the record `other`.
    fn layout(&self, record: Record, width: usize, other: Record) -> String {
        let plain = if self.names.record(other).is_some() { "plain " } else { "" };
        match self.names.record(record) {
            Some(name) => format!("the record `{name}`"),
            None => format!("{} {plain}field{}", number(width), if width == 1 { "" } else { "s" }),
        }
    }

    /// The field that a value was read from.
    fn pointer(&self, value: &TracedValue) -> Option<String> {
        let ValueOrigin::Field(address, position) = value.origin else { return None };
        self.field(address, position)
    }

    fn field(&self, address: Location, position: usize) -> Option<String> {
        const ORDINALS: [&str; 9] =
            ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth"];
        let cell = self.cell(address)?;
        let field = match (self.names.field(cell.record, position), ORDINALS.get(position)) {
            (Some(name), _) => format!("the field `{name}`"),
            _ if cell.fields.len() == 1 => "the field".to_owned(),
            (None, Some(ordinal)) => format!("the {ordinal} field"),
            (None, None) => format!("field {}", position + 1),
        };
        Some(format!("{field} of `{}`", self.location(address)))
    }

    /// By the variable that it came from, since a location may have several.
    fn value(&self, value: &TracedValue) -> Option<String> {
        Some(match value.origin {
            ValueOrigin::Variable(variable) => self.names.variable(variable).into(),
            _ => self.shown(&value.value)?,
        })
    }

    fn shown(&self, value: &Value) -> Option<String> {
        value.as_integer().map(ToString::to_string).or_else(|| Some(self.location(value.as_location()?)))
    }

    fn is_written(&self, value: &TracedValue) -> bool {
        matches!(value.origin, ValueOrigin::Variable(_))
    }

    fn subject(&self, address: Location) -> String {
        self.variable_at(address).map_or("a cell".to_owned(), |_| format!("`{}`", self.location(address)))
    }

    /// As pictures name it.
    fn location(&self, location: Location) -> String {
        match self.variable_at(location) {
            _ if location == Location::NIL => self.names.term(&Term::Nil).into(),
            Some(variable) => self.names.variable(variable).into(),
            None => format!("@{}", location.0),
        }
    }

    fn variable_at(&self, location: Location) -> Option<Variable> {
        let position = self.model.stack.iter().position(|value| *value == Value::Location(location))?;
        Some(Variable(position as u32))
    }

    fn cell(&self, address: Location) -> Option<&Cell> {
        self.model.heap.iter().find(|cell| cell.address == address)
    }
}
