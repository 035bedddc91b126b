//! Warnings on variables and comments that are legal, but very likely not what the user meant.

use rustc_hash::FxHashSet;
use sid_solver::api::Sum;
use sid_syntax::{TextRange, tokenize};

use super::Lowering;
use crate::basics::comments::runs_into_another;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::wording::near_name;
use crate::items::hir::{Expr, Role, VariableInfo};

/// Each search for a near name reads all the variables of the rule.
pub(super) const NEAR_NAME_SEARCHES: usize = 20;

/// Whether this is how another language spells `nil`.
pub(super) fn is_foreign_nil(name: &str) -> bool {
    matches!(name, "NULL" | "Null" | "NIL" | "Nil" | "None" | "nullptr")
}

pub(super) fn comments_that_run_on(text: &str) -> impl Iterator<Item = Diagnostic> {
    let tokens = if text.matches("/*").nth(1).is_some() { tokenize(text) } else { Vec::new() };
    tokens.into_iter().filter(|token| token.kind.is_trivia() && runs_into_another(&text[token.range])).map(|token| {
        let message = "this comment holds another `/*`, and hides all up to the first `*/`; is its own `*/` missing?";
        Diagnostic::new(Code::Suspicious, TextRange::at(token.range.start(), 2.into()), message.to_owned())
    })
}

impl Lowering {
    pub(super) fn report_foreign_nils(&mut self) {
        for variable in self.builder.variables.iter().filter(|variable| is_foreign_nil(&variable.name)) {
            let warning = |range, advice: &str| {
                let message = format!("`{}` is a variable, and may have any value; {advice}", variable.name);
                Diagnostic::new(Code::Suspicious, range, message)
            };
            match variable.binder {
                Some(binder) => {
                    self.builder.faults.push(warning(binder, "rename it, or compare it with `nil`"))
                }
                None => self.builder.faults.extend(variable.uses.iter().map(|&range| {
                    warning(range, "the null pointer is `nil`").fix("Change to `nil`", range, "nil")
                })),
            }
        }
    }

    /// An existential that is only compared, and only once, makes that comparison say nothing.
    pub(super) fn report_lone_existentials(&mut self, body: &Expr) {
        let variables = &self.builder.variables;
        let comparisons = body.descendants().filter(|expr| expr.is_comparison());
        let lone = comparisons.flat_map(Expr::terms).flat_map(|term| term.variables(&self.builder.sums));
        // `n = 2k` says that `n` is even.
        let sums = &self.builder.sums;
        let multiples = sums
            .iter()
            .flat_map(Sum::summands)
            .filter(|(_, factor)| !matches!(factor.to_i64(), Some(1 | -1)));
        let multiples: FxHashSet<u32> = multiples.map(|(variable, _)| variable.0).collect();
        let lone =
            lone.filter(|variable| !multiples.contains(&variable.0)).map(|it| &variables[it.0 as usize]);
        let lone = lone.filter(|variable| {
            variable.role == Role::Implicit
                && variable.uses.len() == 1
                && !variable.name.starts_with('_')
                && !is_foreign_nil(&variable.name)
        });
        for (count, variable) in lone.enumerate() {
            let (name, range) = (&variable.name, variable.first_range());
            let warning = |advice: &str| {
                let message = format!(
                    "`{name}` is no parameter and occurs nowhere else, so this comparison says nothing; {advice}"
                );
                Diagnostic::new(Code::Suspicious, range, message)
            };
            let meant = (count < NEAR_NAME_SEARCHES).then(|| likely_meant(name, variables)).flatten();
            self.builder.faults.push(match meant {
                Some(meant) => warning(&format!("did you mean `{meant}`?")).fix(
                    format!("Change to `{meant}`"),
                    range,
                    meant,
                ),
                None => warning("use a parameter, or remove the comparison"),
            });
        }
    }
}

/// A near name, or else the one parameter that the rule does not use.
fn likely_meant<'a>(name: &str, variables: &'a [VariableInfo]) -> Option<&'a str> {
    let known = variables.iter().filter(|other| other.binder.is_some() || other.uses.len() > 1);
    let names = known.map(|other| other.name.as_str()).chain(["nil", "null"]);
    let unused = variables.iter().filter(|other| other.binder.is_some() && other.uses.is_empty());
    near_name(name, names, |other| other)
        .or_else(|| itertools::Itertools::exactly_one(unused).ok().map(|only| only.name.as_str()))
}
