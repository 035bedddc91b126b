//! Text that an editor shows within lines: verdicts, and the quantifiers and names of fields that are left unsaid.

use itertools::Itertools;
use sid_syntax::{Format, SyntaxKind, TextRange, TextSize, tokenize};

use super::{State, Verdict, own_items};
use crate::basics::settings::Settings;
use crate::items::hir::{Expr, ExprKind, ItemKind, Role, VariableInfo, WrittenFields};
use crate::solving::snapshot::{PlacedItem, Snapshot, Standing};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InlayHint {
    pub offset: TextSize,
    pub label: String,
    /// A verdict follows its check and has its summary here; any other hint goes before what it is about.
    pub summary: Option<String>,
}

/// Those of the items that touch `range`.
pub fn inlay_hints(snapshot: &Snapshot, verdicts: &[Verdict], range: TextRange) -> Vec<InlayHint> {
    let shown = verdicts.iter().filter(|verdict| verdict.range.intersect(range).is_some());
    let mut hints: Vec<InlayHint> = shown.map(|verdict| verdict_hint(snapshot, verdict)).collect();
    if snapshot.sources()[0].format() != Format::Smt {
        for item in
            own_items(snapshot).filter(|item| !item.malformed && item.range().intersect(range).is_some())
        {
            hints.extend(quantifier_hints(item));
            hints.extend(field_hints(item));
        }
    }
    hints.sort_by_key(|hint| hint.offset);
    hints
}

fn verdict_hint(snapshot: &Snapshot, verdict: &Verdict) -> InlayHint {
    let is_vacuous = || {
        let status = snapshot
            .check_starting_at(verdict.range.start())
            .map(|check| check.standing(&Settings::default()));
        matches!(status, Some(Standing::Decided(judgement)) if judgement.vacuous)
    };
    let label = match verdict.state {
        State::Pending | State::Running => "… pending",
        State::Holds if is_vacuous() => "∅ vacuous",
        State::Holds => "✓ holds",
        State::Fails => "✗ fails",
        State::Undecided => "? undecided",
    };
    InlayHint { offset: verdict.range.end(), label: label.to_owned(), summary: Some(verdict.summary.clone()) }
}

fn quantifier_hints(item: PlacedItem) -> Vec<InlayHint> {
    let hint = |formula: &Expr, variables: Vec<&VariableInfo>| {
        let implicit = variables.iter().filter(|variable| variable.role == Role::Implicit);
        let names = implicit.map(|variable| &variable.name).join(", ");
        let offset = item.absolute(formula.range).start();
        (!names.is_empty()).then(|| InlayHint { offset, label: format!("exists {names}."), summary: None })
    };
    let of_side = |side: &Expr| match &side.kind {
        ExprKind::Exists(bound, _) => {
            hint(side, bound.iter().map(|&variable| item.variable(variable)).collect())
        }
        _ => None,
    };
    match &item.kind {
        ItemKind::Rule(rule) => hint(&rule.body, item.variables.iter().collect()).into_iter().collect(),
        ItemKind::Check(check) => {
            std::iter::once(&check.left).chain(&check.right).filter_map(of_side).collect()
        }
        _ => Vec::new(),
    }
}

/// Where a cell gives several fields in order, the name of each, unless its value has that name.
fn field_hints(item: PlacedItem) -> Vec<InlayHint> {
    let mut hints = Vec::new();
    for (record, used) in item.record_cells() {
        let width = record.fields().len();
        if width < 2 || !matches!(used.fields, WrittenFields::InOrder(count) if count == width) {
            continue;
        }
        let range = item.absolute(used.range);
        let text = &item.source().text()[range];
        let tokens = tokenize(text).into_iter().filter(|token| !token.kind.is_trivia());
        // After the record's name and its `(`.
        let tokens = tokens.skip(2).collect_vec();
        let values = tokens.split_last().map_or(&[][..], |(_, inside)| inside);
        for (field, value) in
            record.fields().iter().zip(values.split(|token| token.kind == SyntaxKind::Comma))
        {
            if let [value, rest @ ..] = value
                && (field != &text[value.range] || !rest.is_empty())
            {
                let offset = range.start() + value.range.start();
                hints.push(InlayHint { offset, label: format!("{field}:"), summary: None });
            }
        }
    }
    hints
}
