//! Tells a comparison of integers that fails.
//!
//! A rule has names of its own, and the check may use the same ones for other values. So the comparison is told in
//! the check's names, and a name of the rule that is left gets a prime if the check has it too.

use itertools::Itertools;
use sid_solver::api::{Formula, Integer, Location, TracedValue, Value, ValueOrigin, Variable};
use smol_str::{SmolStr, format_smolstr};

use super::Sentence;
use crate::names::vocabulary::Vocabulary;

/// The variables of a comparison that have a value.
type Values = [(Variable, TracedValue)];

impl Sentence<'_> {
    pub(super) fn failed_comparison(&self, comparison: &Formula, values: &Values) -> Option<String> {
        let names = self.comparison_names(values);
        let place = self.mismatch.address.map(|address| format!(" at `{}`", self.location(address)));
        let named = |(variable, known): &(Variable, TracedValue)| {
            Some((names.variable(*variable), known.value.as_integer()?.clone()))
        };
        let named: Vec<(SmolStr, Integer)> = values.iter().map(named).collect::<Option<_>>()?;
        let is = |(name, value): &(SmolStr, Integer)| format!("`{name}` is `{value}`");
        let objection = match &named.into_iter().unique().collect_vec()[..] {
            [] => "which cannot hold".to_owned(),
            [only] => format!("but {}", is(only)),
            [(_, value), (_, other)] if value == other => format!("but both are `{value}`"),
            [others @ .., last] => format!("but {} and {}", others.iter().map(is).join(", "), is(last)),
        };
        let primed = values.iter().filter_map(|(variable, _)| {
            let (name, own) = (names.variable(*variable), self.rule_names.as_ref()?.variable(*variable));
            let is_primed =
                name != own && name.trim_end_matches('\'') == own && !self.names.variables.contains(&name);
            is_primed.then(|| format!("; `{name}` is the `{own}` of that rule"))
        });
        let (subject, place) = (self.rule(), place.unwrap_or_default());
        Some(format!(
            "{subject} needs `{}`{place}, {objection}{}",
            names.formula(comparison),
            primed.format("")
        ))
    }

    /// For the variables of the mismatch's comparison.
    pub(super) fn comparison_names(&self, values: &Values) -> Vocabulary {
        let Some(own) = &self.rule_names else { return self.names.clone() };
        let mut names = own.clone();
        for (variable, name) in (0..).map(Variable).zip(&mut names.variables) {
            let known = values.iter().find(|(other, _)| *other == variable);
            if let Some(in_check) = known.and_then(|(_, known)| self.name_in_check(known)) {
                *name = in_check;
            } else if self.names.variables.contains(name) {
                while self.names.variables.contains(name) || own.variables.contains(name) {
                    *name = format_smolstr!("{name}'");
                }
            }
        }
        names
    }

    fn name_in_check(&self, known: &TracedValue) -> Option<SmolStr> {
        match known.origin {
            ValueOrigin::Variable(variable) => Some(self.names.variable(variable)),
            ValueOrigin::Field(address, position) => {
                match self.written_in_field(address, position, &known.value) {
                    Some(variable) => Some(self.names.variable(variable)),
                    None => {
                        let field = self.names.field(self.cell(address)?.record, position)?;
                        Some(format_smolstr!("{}.{field}", self.location(address)))
                    }
                }
            }
            _ => None,
        }
    }

    /// The free variable that the assumed side writes into this field.
    fn written_in_field(&self, address: Location, position: usize, value: &Value) -> Option<Variable> {
        let has =
            |variable: Variable, value: &Value| self.model.stack.get(variable.0 as usize) == Some(value);
        self.check.problem()?.problem.goal.left().descendants().find_map(|atom| {
            let Formula::PointsTo(cell) = atom else { return None };
            let variable = cell.fields.get(position)?.as_sum()?.as_variable()?;
            (has(cell.source.as_variable()?, &Value::Location(address)) && has(variable, value))
                .then_some(variable)
        })
    }
}
