//! SMT-LIB, command by command.
//!
//! Each command is read as a small script, with only the declarations that it depends on. So it means what it
//! would in a file, and costs the same however many commands came before.

mod context;
mod excerpt;
mod framing;
mod options;
mod reply;
mod values;
mod vetting;

use std::time::Duration;

use itertools::Itertools;
use sid_solver::api::{Budget, Error, Interrupted, decide};
use sid_syntax::sexpr::{self, Sexpr};

use self::context::Context;
use self::excerpt::Place;
use self::framing::{Frame, Framing};
use self::options::Options;
use self::reply::{Outcome, Rejection, Reply, string};
use crate::basics::wording::near_name;
use crate::exchange::script::{Script, program_of};
use crate::items::lower::{ModelForm, NamedState};
use crate::solving::solutions::TypeCache;

/// Types that so many queries have not asked for may be dropped.
const QUERIES_BETWEEN_SWEEPS: u64 = 1_000;

/// A solver that takes SMT-LIB as it comes, and answers each command at once. It keeps types between queries.
pub struct Dialogue {
    framing: Framing,
    context: Context,
    options: Options,
    /// What `reset` goes back to.
    first_options: Options,
    timeout: Duration,
    /// Until the assertions change.
    last_answer: Option<Answer>,
    types: TypeCache,
    queries: u64,
    has_ended: bool,
}

enum Answer {
    /// `None` if the model is too large to build.
    Sat(Option<NamedState>),
    Unsat,
    /// With the value of `:reason-unknown`.
    Unknown(String),
}

impl Dialogue {
    /// `timeout` is for one query.
    pub fn new(timeout: Duration) -> Dialogue {
        Dialogue {
            framing: Framing::new(),
            context: Context::default(),
            options: Options::default(),
            first_options: Options::default(),
            timeout,
            last_answer: None,
            types: TypeCache::default(),
            queries: 0,
            has_ended: false,
        }
    }

    /// Starts with the option `:standard-models` on, under which `get-model` lists no heap.
    pub fn with_standard_models(self) -> Dialogue {
        let options = Options { model_form: ModelForm::Standard, ..self.options };
        Dialogue {
            options,
            first_options: Options { model_form: ModelForm::Standard, ..self.first_options },
            ..self
        }
    }

    /// Takes bytes from the front of `input`, and runs each command that they complete, until one has a response.
    /// `None` once `input` is used up, or `exit` has come. The input may be cut anywhere.
    pub fn next_response(&mut self, input: &mut &[u8]) -> Option<String> {
        while !self.has_ended {
            let frame = self.framing.next_frame(input)?;
            if let Some(response) = self.respond(&frame) {
                return Some(response);
            }
        }
        None
    }

    /// Whether `exit` has come.
    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// For the end of the input: the error, if that lies within a command.
    pub fn finish(mut self) -> Option<String> {
        self.framing.rest().and_then(|frame| self.respond(&frame))
    }

    fn respond(&mut self, Frame { text, start }: &Frame) -> Option<String> {
        let script = sexpr::Script::parse(text);
        let printed_success = self.options.prints_success;
        let (outcome, name) = match script.errors().first() {
            Some(error) => {
                let place = Some(start.after(&text[..error.range.start().into()]));
                (Err(Rejection { place, message: error.message.clone() }), &text[..])
            }
            None => {
                let command = script.commands().next()?;
                (self.run(command, *start), command.head().unwrap_or(text))
            }
        };
        match outcome {
            Ok(Reply::Success) => {
                let is_asked_for = self.options.prints_success || (printed_success && name == "reset");
                is_asked_for.then(|| "success".to_owned())
            }
            Ok(Reply::Unsupported) => Some("unsupported".to_owned()),
            Ok(Reply::Text(text)) => Some(text),
            Err(rejection) => {
                if may_constrain(name) {
                    self.context.note_gap();
                    self.last_answer = None;
                }
                Some(rejection.written(*start))
            }
        }
    }

    fn run(&mut self, command: Sexpr, start: Place) -> Outcome {
        let name = command.head().ok_or_else(|| Rejection::new("expected the name of a command"))?;
        let operands = command.elements().skip(1).collect_vec();
        let only_word = |form| match operands[..] {
            [operand] if !operand.is_list() => Ok(operand.source()),
            _ => Err(Rejection::expected(form)),
        };
        match name {
            "check-sat" | "check-sat-assuming" => return self.query(command, start),
            "get-model" => {
                return Ok(Reply::Text(
                    self.state()?.model(&self.context.declarations(), self.options.model_form),
                ));
            }
            "get-value" => return self.values(command, start),
            "get-info" => return self.info(only_word("(get-info :name)")?),
            "get-option" => return Ok(self.options.get(only_word("(get-option :name)")?)),
            "set-option" => return self.options.set(&operands),
            "echo" => {
                let form = "(echo \"text\")";
                let text = only_word(form)?.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
                return Ok(Reply::Text(text.ok_or_else(|| Rejection::expected(form))?.replace("\"\"", "\"")));
            }
            "get-assertions"
            | "get-assignment"
            | "get-proof"
            | "get-unsat-assumptions"
            | "get-unsat-core" => {
                return Ok(Reply::Unsupported);
            }
            "set-info" | "set-logic" => {}
            "exit" => self.has_ended = true,
            "push" | "pop" | "reset" | "reset-assertions" => self.change_scope(name, &operands)?,
            _ if name == "assert" || name.starts_with("declare-") || name.starts_with("define-") => {
                let findings = vetting::vet(command, start, &self.context)?;
                self.context.keep(command, start, self.options.has_global_declarations, findings);
                self.last_answer.take_if(|_| matches!(name, "assert" | "declare-heap"));
            }
            _ => return Err(Rejection::new(format!("the command `{name}` is not supported"))),
        }
        Ok(Reply::Success)
    }

    fn change_scope(&mut self, name: &str, operands: &[Sexpr]) -> Result<(), Rejection> {
        let levels = match operands {
            [] => Some(1),
            [count] => count.source().parse::<u32>().ok().map(u64::from),
            _ => None,
        };
        let levels = levels.ok_or_else(|| Rejection::new("expected a number of levels"));
        match name {
            "push" => self.context.depth += levels?,
            "pop" => {
                let depth = self.context.depth.checked_sub(levels?);
                self.context.pop_to(depth.ok_or_else(|| Rejection::new("this `pop` has no `push`"))?);
            }
            "reset-assertions" => self.context.reset_assertions(),
            _ => (self.context, self.options) = (Context::default(), self.first_options),
        }
        self.last_answer = None;
        Ok(())
    }

    fn query(&mut self, command: Sexpr, start: Place) -> Outcome {
        self.last_answer = None;
        let budget = self.budget();
        let excerpt = self.context.needed_by_query(command).with(command.source(), start);
        let program = program_of(&excerpt.text);
        let Script { problem, diagnostics } = Script::of(&program);
        let answer = match (problem, vetting::first_error(&diagnostics, &excerpt)) {
            (Some(problem), _) => {
                let incomplete = |why: &str| Answer::Unknown(why.to_owned());
                match decide(&problem, &self.types, &budget) {
                    Ok(verdict) => match verdict.has_witness() {
                        Some(false) => Answer::Unsat,
                        Some(true) if self.context.has_gap() => {
                            incomplete(&string("an assertion was rejected"))
                        }
                        Some(true) => {
                            let check =
                                program.resolution.checks.last().map(|check| program.item(check.item));
                            Answer::Sat(verdict.model().zip(check).map(|(model, check)| {
                                NamedState::new(model, check, program.signature().0, excerpt.text)
                            }))
                        }
                        None => incomplete("incomplete"),
                    },
                    Err(Error::Interrupted(Interrupted::Time)) => incomplete("timeout"),
                    Err(Error::Interrupted(Interrupted::Memory)) => incomplete("memout"),
                    Err(error) => incomplete(&string(&error.to_string())),
                }
            }
            (None, Some(rejection))
                if command.elements().count() > 1 || command.head() != Some("check-sat") =>
            {
                return Err(rejection);
            }
            // Each assertion was accepted, but together they pass a limit.
            (None, rejection) => {
                Answer::Unknown(rejection.map_or("incomplete".to_owned(), |it| string(&it.message)))
            }
        };
        self.queries += 1;
        if self.queries.is_multiple_of(QUERIES_BETWEEN_SWEEPS) {
            self.types.collect_garbage();
        }
        Ok(Reply::Text(self.last_answer.insert(answer).word().to_owned()))
    }

    fn state(&self) -> Result<&NamedState, Rejection> {
        match &self.last_answer {
            Some(Answer::Sat(Some(state))) => Ok(state),
            Some(Answer::Sat(None)) => Err(Rejection::new("the model is too large to be written")),
            _ => Err(Rejection::new(
                "there is no model, since the assertions in force have not been found `sat`",
            )),
        }
    }

    /// For one command, with the time that reading it takes.
    fn budget(&self) -> Budget {
        Budget::new(self.options.timeout.unwrap_or(self.timeout))
    }

    fn info(&self, flag: &str) -> Outcome {
        let value = match (flag, &self.last_answer) {
            (":name", _) => string("sid"),
            (":version", _) => string(env!("CARGO_PKG_VERSION")),
            (":authors", _) => string("the authors of sid"),
            (":error-behavior", _) => "continued-execution".to_owned(),
            (":assertion-stack-levels", _) => self.context.depth.to_string(),
            (":reason-unknown", Some(Answer::Unknown(reason))) => reason.clone(),
            (":reason-unknown", _) => return Err(Rejection::new("the last answer is not `unknown`")),
            (":heap", _) => format!("({})", self.state()?.heap()),
            (":all-statistics", _) => {
                let (queries, computations) = (self.queries, self.types.computations());
                return Ok(Reply::Text(format!("(:queries {queries} :type-computations {computations})")));
            }
            _ => return Ok(Reply::Unsupported),
        };
        Ok(Reply::Text(format!("({flag} {value})")))
    }
}

impl Answer {
    fn word(&self) -> &'static str {
        match self {
            Answer::Sat(_) => "sat",
            Answer::Unsat => "unsat",
            Answer::Unknown(_) => "unknown",
        }
    }
}

/// Whether a rejected command may have been meant to rule out models. Where it has no name, this is its text.
fn may_constrain(name: &str) -> bool {
    let is_slip = near_name(name, std::iter::once("assert"), |word| word).is_some();
    let has_assertion = name.contains("assert") && !name.ends_with("-assertions");
    is_slip || has_assertion || matches!(name, "declare-heap" | "include")
}
