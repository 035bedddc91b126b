//! Code actions, as literals or, for a client that has none, as commands.

use std::time::Duration;

use sid_analysis::ide::{self, Effort};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;

use crate::server::extension::{APPLY_ACTION, ActionArgument};
use crate::server::session::{Session, compute};
use crate::server::settings::Trigger;
use crate::server::to_proto;
use crate::server::view::View;

/// The solver's limit for each action where quick fixes, which need it most, will be dropped anyway.
const REWRITE_LIMIT: Duration = Duration::from_millis(200);

pub async fn code_actions(session: &Session, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
    let Some(mut view) = session.fresh_view(&params.text_document.uri) else { return Ok(None) };
    let filter = Filter(params.context.only);
    if filter.admits(&CodeActionKind::QUICKFIX) {
        // A moving cursor is not a wish to have anything solved.
        let is_asked_for = params.context.trigger_kind == Some(CodeActionTriggerKind::INVOKED);
        if is_asked_for || session.workspace.lock().settings.checks == Trigger::Type {
            let jobs = ide::action_jobs(&view.snapshot, view.buffer.text.text_range(params.range));
            futures::future::try_join_all(jobs.into_iter().map(|job| session.solve(&view, job))).await?;
        }
    } else if filter.admits(&CodeActionKind::REFACTOR_REWRITE) {
        view.settings.timeout = view.settings.timeout.min(REWRITE_LIMIT);
    } else {
        return Ok(Some(Vec::new()));
    }
    compute(view, move |view, effort| {
        let mut actions = actions(view, params.range, effort);
        actions.retain(|action| filter.admits(action.kind.as_ref().unwrap_or(&CodeActionKind::EMPTY)));
        Some(if view.surroundings.abilities.action_literals {
            actions.into_iter().map(CodeActionOrCommand::CodeAction).collect()
        } else {
            let commands =
                (0..actions.len()).filter_map(|index| as_command(view, params.range, &actions, index));
            commands.map(CodeActionOrCommand::Command).collect()
        })
    })
    .await
}

/// Computes the edit anew, as the files may have changed since the action was offered.
pub async fn apply_action(session: &Session, argument: ActionArgument) -> Result<()> {
    let ActionArgument { uri, version, range, title, namesakes_before } = argument;
    let current_view = || {
        session
            .fresh_view(&uri)
            .filter(|view| view.buffer.version == version)
            .ok_or_else(Error::content_modified)
    };
    let find = move |view: &View, effort: &Effort| {
        let mut namesakes = actions(view, range, effort).into_iter().filter(|action| action.title == title);
        namesakes.nth(namesakes_before)?.edit
    };
    let edit = compute(current_view()?, find).await?.ok_or_else(Error::content_modified)?;
    current_view()?;
    let client = session.client.clone();
    // A client may not answer this while it waits for the command's result.
    tokio::spawn(async move { client.apply_edit(edit).await });
    Ok(())
}

fn actions(view: &View, range: Range, effort: &Effort) -> Vec<CodeAction> {
    let project = view.project();
    let actions = ide::code_actions(&project, view.buffer.text.text_range(range), effort).into_iter();
    actions.filter_map(|action| to_proto::code_action(view, &project, action)).collect()
}

/// `None` for an edit that the client could not be asked to apply.
fn as_command(view: &View, range: Range, actions: &[CodeAction], index: usize) -> Option<Command> {
    let CodeAction { title, command, .. } = &actions[index];
    if command.is_some() || !view.surroundings.abilities.applies_actions() {
        return command.clone();
    }
    let argument = ActionArgument {
        uri: view.buffer.uri.clone(),
        version: view.buffer.version,
        range,
        title: title.clone(),
        namesakes_before: actions[..index].iter().filter(|other| other.title == *title).count(),
    };
    Some(Command::new(
        title.clone(),
        APPLY_ACTION.to_owned(),
        Some(vec![serde_json::to_value(argument).ok()?]),
    ))
}

/// The `only` of a request.
struct Filter(Option<Vec<CodeActionKind>>);

impl Filter {
    fn admits(&self, kind: &CodeActionKind) -> bool {
        let is_below = |wanted: &CodeActionKind| {
            let rest = kind.as_str().strip_prefix(wanted.as_str());
            wanted.as_str().is_empty() || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        self.0.as_ref().is_none_or(|only| only.iter().any(is_below))
    }
}
