//! Answers `get-value`. Most terms fold to a value. A formula that does not is a query of its own, on the model.

use itertools::Itertools;
use sid_solver::api::{Budget, decide};
use sid_syntax::sexpr::{self, Sexpr};

use super::Dialogue;
use super::excerpt::Place;
use super::reply::{Outcome, Rejection, Reply};
use crate::exchange::script::Script;

impl Dialogue {
    pub(super) fn values(&self, command: Sexpr, start: Place) -> Outcome {
        let terms = command.elements().skip(1).exactly_one().ok().filter(|terms| terms.is_list());
        let terms = terms.ok_or_else(|| Rejection::expected("(get-value (terms))"))?;
        let budget = self.budget();
        let excerpt = self.context.needed_by(command).with(command.source(), start);
        let pairs = terms.elements().zip(self.state()?.values(&excerpt.text)).map(|(term, folded)| {
            let value = match folded {
                Ok(Some(value)) => value,
                folded => {
                    self.truth(term, &budget).map(|truth| truth.to_string()).ok_or_else(|| match folded {
                        Err(fault) => {
                            Rejection { place: excerpt.place(fault.range.start()), message: fault.message }
                        }
                        Ok(_) => Rejection {
                            place: Some(start.after(
                                &command.source()[..(term.range().start() - command.range().start()).into()],
                            )),
                            message: "the value of this term was not found".to_owned(),
                        },
                    })?
                }
            };
            Ok(format!("({} {value})", term.source()))
        });
        Ok(Reply::Text(format!("({})", pairs.collect::<Result<Vec<_>, _>>()?.join(" "))))
    }

    /// The query allows no state but the model, so it is `sat` just if the formula holds there.
    fn truth(&self, formula: Sexpr, budget: &Budget) -> Option<bool> {
        let state = self.state().ok()?;
        let query = format!("(check-sat-assuming ({} {}))", state.heap(), formula.source());
        let declarations = self.context.needed_by(sexpr::Script::parse(&query).commands().next()?).text;
        let pins = state.pins(&format!("{declarations}{query}"))?;
        let problem = Script::read(&format!("{declarations}{pins}{query}")).problem?;
        decide(&problem, &self.types, budget).ok()?.has_witness()
    }
}
