//! Actions on a check whose verdict is not the one claimed.

use std::collections::BTreeMap;

use itertools::Itertools;
use sid_solver::api::{Location, Model, Value};
use sid_syntax::ast::{CheckItem, InfoItem};

use super::{Effect, Offers, has_model, node_of, sides};
use crate::ide::Edit;
use crate::ide::edit::{fresh_name, line_break, preview, preview_in_place};
use crate::ide::verdict::spelt_out;
use crate::shape::Shape;
use crate::{Check, CheckKind, Code, NamedProblem, Standing};

/// A larger counterexample is no use as a line of text.
const WRITTEN_CELL_LIMIT: usize = 30;

pub(super) fn offer(offers: &mut Offers, check: Check) -> Option<()> {
    let Standing::Decided(judgement) = check.standing(&offers.effort.settings) else { return None };
    let hoped_for_model = check.claims_model().unwrap_or(false);
    if hoped_for_model == judgement.has_model() || check.is_equivalence() {
        return None;
    }
    let failure = Failure {
        check,
        number: offers.snapshot.checks().position(|other| other.range() == check.range())?,
        syntax: CheckItem::cast(node_of(check.item())?)?,
        question: check.problem()?,
    };
    let diagnostic = offers.diagnostic(Code::CheckFailed, check.range());
    if judgement.has_model() {
        sides::offer(offers, check, failure.number);
    }
    if !judgement.vacuous
        && let Some((title, edit)) = failure.other_claim(offers, judgement.has_model())
    {
        offers.add(title, Effect::Edits(vec![edit]), diagnostic);
    }
    if let Some(model) = judgement.verdict.model() {
        let noun = check.kind().model_noun();
        let edits = failure.witness(offers, model, noun)?;
        offers.add(format!("Add the {noun} as a check of its own"), Effect::Edits(edits), diagnostic);
    }
    Some(())
}

struct Failure<'a> {
    check: Check<'a>,
    /// Among the checks of its file.
    number: usize,
    syntax: CheckItem,
    question: NamedProblem,
}

impl Failure<'_> {
    fn other_claim(&self, offers: &Offers, has_model: bool) -> Option<(String, Edit)> {
        let (source, kind) = (self.check.item().source(), self.check.kind());
        let claim = self.syntax.claim()?;
        let (token, word) = match (kind, has_model, claim.text().is_ascii()) {
            _ if self.check.syntax().is_query => {
                let node = self.syntax.syntax();
                let after = std::iter::successors(node.next_sibling(), |node| node.next_sibling());
                let before = std::iter::successors(node.prev_sibling(), |node| node.prev_sibling());
                (
                    after.chain(before).find_map(InfoItem::cast)?.status()?,
                    if has_model { "false" } else { "true" },
                )
            }
            (CheckKind::Satisfiability, ..) => (claim, kind.verdict(has_model)),
            (_, true, is_ascii) => (claim, if is_ascii { "|/=" } else { "⊭" }),
            (_, false, is_ascii) => (claim, if is_ascii { "|=" } else { "⊨" }),
        };
        let edit = Edit::replace(source, token.text_range(), word);
        let edited = preview_in_place(offers.snapshot, std::slice::from_ref(&edit))?;
        let (check, effort) = (edited.checks().nth(self.number)?, offers.effort);
        check.job()?.run(effort.settings.timeout, &effort.cancellation);
        let is_confirmed = check.as_claimed(&effort.settings)?;
        is_confirmed.then(|| (format!("Claim that it is {} (`{word}`)", spelt_out(kind, has_model)), edit))
    }

    /// A check that describes exactly this state, placed after the failed one.
    fn witness(&self, offers: &Offers, model: &Model, noun: &str) -> Option<Vec<Edit>> {
        let (source, range) = (self.check.item().source(), self.check.range());
        let state =
            self.state_formula(Some(model).filter(|model| model.heap.len() <= WRITTEN_CELL_LIMIT)?)?;
        let (goal, names) = (&self.question.problem.goal, &self.question.vocabulary);
        let claim = match goal.right() {
            Some(right) => format!("{state} |/= {}", names.formula(right)),
            None if state.starts_with("exists ") => {
                format!("sat ({state}) /\\ ({})", names.formula(goal.left()))
            }
            None => format!("sat {state} /\\ ({})", names.formula(goal.left())),
        };
        let is_taken = |name: &str| offers.snapshot.checks().any(|other| other.name() == Some(name));
        let name = self.check.name().map(|name| fresh_name(&format!("{name}_{noun}"), is_taken) + ": ");
        let line = format!("{}check {}{claim};", line_break(source, range.start()), name.unwrap_or_default());

        // A comment at the end of the line stays with its check.
        let rest = source.text()[range.end().into()..].split(['\n', '\r']).next().unwrap_or_default();
        let is_comment = crate::comments::starts_with_line_comment(rest.trim_start());
        let end = range.end() + sid_syntax::TextSize::of(if is_comment { rest } else { "" });
        let semicolon = if source.text()[range].ends_with([';', '}']) { "" } else { ";" };
        let edits = if end == range.end() || semicolon.is_empty() {
            vec![Edit::insert(source, end, format!("{semicolon}{line}"))]
        } else {
            vec![Edit::insert(source, range.end(), semicolon), Edit::insert(source, end, line)]
        };
        let edited = preview(offers.snapshot, &edits)?;
        let problem = edited.checks().nth(self.number + 1)?.problem()?.problem;
        has_model(&edited, &problem, &offers.limited_effort().budget())?.then_some(edits)
    }

    fn state_formula(&self, model: &Model) -> Option<String> {
        let variables = &self.question.vocabulary.variables;
        let mut names: BTreeMap<Location, String> = BTreeMap::from([(Location::NIL, "nil".to_owned())]);
        let mut comparisons: Vec<String> = Vec::new();
        for (value, name) in model.stack.iter().zip(variables) {
            let Some(value) = &value.as_location() else {
                comparisons.push(format!("{name} = {}", value.as_integer()?));
                continue;
            };
            match names.get(value) {
                Some(first) => comparisons.push(format!("{name} = {first}")),
                None => drop(names.insert(*value, name.to_string())),
            }
        }
        for value in model
            .heap
            .iter()
            .flat_map(|cell| cell.fields.iter().filter_map(Value::as_location).chain([cell.address]))
        {
            let is_taken = |name: &str| variables.iter().any(|variable| variable == name);
            names.entry(value).or_insert_with(|| fresh_name(&format!("l{}", value.0), is_taken));
        }
        // Cells differ from each other and from `nil` by themselves.
        let is_settled = |value: &Location| {
            *value == Location::NIL || model.heap.iter().any(|cell| cell.address == *value)
        };
        let nil_last = names.iter().skip(1).chain(names.iter().take(1)).collect_vec();
        let pairs = nil_last
            .into_iter()
            .tuple_combinations()
            .filter(|(one, other)| !is_settled(one.0) || !is_settled(other.0));
        comparisons.extend(pairs.map(|(one, other)| format!("{} != {}", one.1, other.1)));
        let mut atoms = if model.heap.is_empty() { vec!["emp".to_owned()] } else { Vec::new() };
        for cell in &model.heap {
            let fields = cell.fields.iter().map(|field| match field.as_location() {
                Some(location) => Some(names[&location].clone()),
                None => field.as_integer().map(ToString::to_string),
            });
            let (address, fields) = (&names[&cell.address], fields.collect::<Option<Vec<_>>>()?);
            atoms.push(match (self.question.vocabulary.record(cell.record), &fields[..]) {
                (None, [field]) => format!("{address} -> {field}"),
                (record, _) => {
                    format!("{address} -> {}({})", record.unwrap_or_default(), fields.iter().join(", "))
                }
            });
        }
        let state = atoms.into_iter().chain(comparisons).join(" * ");
        // A new free variable would be one more root.
        let is_new = |name: &&String| *name != "nil" && !variables.iter().any(|variable| variable == *name);
        let new_names = names.values().filter(is_new).join(", ");
        let has_roots = self.check.shapes().any(|shape| shape == Shape::GarbageFree);
        Some(if has_roots && !new_names.is_empty() { format!("exists {new_names}. {state}") } else { state })
    }
}
