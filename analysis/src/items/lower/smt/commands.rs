//! Runs the commands of a script, to find what is in force at its last query.

use sid_syntax::sexpr::{Script, Sexpr};

use super::forms::{Fallible, arguments, fault, malformed, word};
use crate::basics::diagnostic::{Code, Diagnostic};

#[derive(Default)]
pub(super) struct State<'a> {
    /// The declarations, definitions and assertions in force, and popped assertions whose labels are global.
    pub commands: Vec<Sexpr<'a>>,
    /// Those in force.
    pub assertions: Vec<Sexpr<'a>>,
    pub query: Option<Query<'a>>,
    claims_model: Option<bool>,
    /// The option `:global-declarations`.
    keeps_declarations: bool,
    /// The commands that came under that option, whose names no `pop` takes away.
    global: Vec<Sexpr<'a>>,
    levels: Vec<Push>,
}

/// The last `check-sat` or `check-sat-assuming`.
pub(super) struct Query<'a> {
    pub command: Sexpr<'a>,
    pub assumptions: Vec<Sexpr<'a>>,
    pub claims_model: Option<bool>,
}

/// What was in force at a `push`.
struct Push {
    command_count: usize,
    assertion_count: usize,
    open_levels: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum CommandKind {
    Query,
    Status,
    Assertion,
    Declaration,
    Scope,
    /// Options, and requests for output.
    Inert,
    Unknown,
}

fn kind_of(command: Sexpr) -> CommandKind {
    match command.head().unwrap_or_default() {
        "check-sat" | "check-sat-assuming" => CommandKind::Query,
        "set-info" if word(command, 1) == Some(":status") => CommandKind::Status,
        "assert" => CommandKind::Assertion,
        "push" | "pop" | "reset" | "reset-assertions" => CommandKind::Scope,
        "set-info" | "set-logic" | "set-option" | "echo" | "exit" => CommandKind::Inert,
        head if head.starts_with("get-") => CommandKind::Inert,
        head if head.starts_with("declare-") || head.starts_with("define-") => CommandKind::Declaration,
        _ => CommandKind::Unknown,
    }
}

/// The value that a command gives to that option.
fn global_declarations(command: Sexpr) -> Option<bool> {
    let is_option = matches!(word(command, 1), Some(":global-declarations" | ":global-decls"));
    (command.head() == Some("set-option") && is_option).then(|| word(command, 2) == Some("true"))
}

fn claim_of(status: Sexpr) -> Option<bool> {
    match word(status, 2) {
        Some("sat") => Some(true),
        Some("unsat") => Some(false),
        _ => None,
    }
}

pub(super) fn state_at_last_query<'a>(script: &'a Script<'_>, faults: &mut Vec<Diagnostic>) -> State<'a> {
    let all: Vec<Sexpr> = script.commands().collect();
    let exit = all.iter().position(|command| command.head() == Some("exit"));
    let (commands, after_exit) = all.split_at(exit.unwrap_or(all.len()));
    let last_query = commands.iter().rposition(|&command| kind_of(command) == CommandKind::Query);
    let (before, after) = commands.split_at(last_query.unwrap_or(commands.len()));
    let mut state = State::default();
    for &command in before {
        faults.extend(state.run(command).err().map(|fault| *fault));
    }
    if let [query, rest @ ..] = after {
        let assumptions = assumptions_of(*query).map_err(|fault| faults.push(*fault)).unwrap_or_default();
        state.after_last_query(rest, faults);
        state.query = Some(Query { command: *query, assumptions, claims_model: state.claims_model });
    } else if let Some(&assertion) =
        before.iter().find(|&&command| kind_of(command) == CommandKind::Assertion)
    {
        faults.push(*fault(Code::Suspicious, assertion, "no `check-sat` follows, so nothing is checked"));
    }
    state.commands.append(&mut state.global);
    state.commands.sort_by_key(|command| command.range().start());
    state.commands.dedup_by_key(|command| command.range());
    let has_effect =
        |command: &&Sexpr| !matches!(kind_of(**command), CommandKind::Inert | CommandKind::Scope);
    if let Some(&first) = after_exit.iter().find(has_effect) {
        faults.push(*fault(Code::Suspicious, first, "this comes after `exit`, so it has no effect"));
    }
    state
}

fn assumptions_of(query: Sexpr<'_>) -> Fallible<Vec<Sexpr<'_>>> {
    if query.head() == Some("check-sat") {
        // Some solvers take assumptions here, so operands must not be passed over.
        return arguments(query, "(check-sat)").map(|[]| Vec::new());
    }
    let [list] = arguments(query, "(check-sat-assuming (formulas))")?;
    if list.is_list() { Ok(list.elements().collect()) } else { Err(malformed(list, "a list of formulas")) }
}

impl<'a> State<'a> {
    /// For a command before the last query. A fault may be only a warning.
    fn run(&mut self, command: Sexpr<'a>) -> Fallible<()> {
        match kind_of(command) {
            CommandKind::Inert => {
                self.keeps_declarations = global_declarations(command).unwrap_or(self.keeps_declarations);
            }
            CommandKind::Declaration if self.keeps_declarations => self.global.push(command),
            CommandKind::Status => self.claims_model = claim_of(command),
            // SL-COMP's files have a `check-sat` between their definitions and their assertions.
            CommandKind::Query
                if self.assertions.is_empty() && assumptions_of(command).is_ok_and(|all| all.is_empty()) => {}
            CommandKind::Query => {
                self.claims_model = None;
                let message = "this query is not checked, since only the last one of a file is; \
                               give it a file of its own";
                return Err(fault(Code::Suspicious, command, message));
            }
            CommandKind::Scope => self.change_scope(command)?,
            CommandKind::Assertion => {
                self.assertions.push(command);
                self.commands.push(command);
                self.global.extend(self.keeps_declarations.then_some(command));
            }
            CommandKind::Declaration | CommandKind::Unknown => self.commands.push(command),
        }
        Ok(())
    }

    fn after_last_query(&mut self, commands: &[Sexpr<'a>], faults: &mut Vec<Diagnostic>) {
        let asserts_more = commands.iter().any(|&command| kind_of(command) == CommandKind::Assertion);
        for &command in commands {
            match kind_of(command) {
                CommandKind::Inert | CommandKind::Scope | CommandKind::Query => {}
                // With no other query that it could mean.
                CommandKind::Status if self.claims_model.is_none() && !asserts_more => {
                    self.claims_model = claim_of(command);
                }
                CommandKind::Status | CommandKind::Assertion | CommandKind::Declaration => {
                    let message = "this comes after the last `check-sat`, so it has no effect; add a `(check-sat)` after it";
                    faults.push(*fault(Code::Suspicious, command, message));
                }
                // It may be a query, so it is refused as it would be before this one.
                CommandKind::Unknown => self.commands.push(command),
            }
        }
    }

    fn change_scope(&mut self, command: Sexpr) -> Fallible<()> {
        match command.head() {
            Some("push") => self.levels.push(Push {
                command_count: self.commands.len(),
                assertion_count: self.assertions.len(),
                open_levels: level_count(command)?,
            }),
            Some("pop") => self.pop(command, level_count(command)?)?,
            Some("reset-assertions") => {
                (self.commands, self.assertions, self.levels) = Default::default();
            }
            _ => *self = State { claims_model: self.claims_model, ..State::default() },
        }
        Ok(())
    }

    fn pop(&mut self, command: Sexpr, mut count: usize) -> Fallible<()> {
        while count > 0 {
            let push =
                self.levels.pop().ok_or_else(|| fault(Code::Syntax, command, "this `pop` has no `push`"))?;
            self.commands.truncate(push.command_count);
            self.assertions.truncate(push.assertion_count);
            let closed = count.min(push.open_levels);
            count -= closed;
            if push.open_levels > closed {
                self.levels.push(Push { open_levels: push.open_levels - closed, ..push });
            }
        }
        Ok(())
    }
}

fn level_count(command: Sexpr) -> Fallible<usize> {
    let Some(count) = command.elements().nth(1) else { return Ok(1) };
    count.atom().and_then(|digits| digits.parse().ok()).ok_or_else(|| malformed(count, "a number of levels"))
}
