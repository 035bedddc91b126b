//! Actions on a variable that is not established: make it a wildcard, a parameter, or `nil`.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use sid_solver::api::Budget;
use sid_syntax::ast::Formula;
use sid_syntax::{Format, SyntaxKind, TextRange, TextSize};

use super::{Effect, Offers, has_model, left_side_has_model};
use crate::basics::diagnostic::Code;
use crate::ide::Edit;
use crate::ide::edit::{fresh_name, preview_in_place};
use crate::ide::symbol::dangling_variables;
use crate::items::hir::{Role, VariableIndex};
use crate::items::lower::unbinding::without_binder;
use crate::solving::snapshot::{Check, PlacedItem, Predicate, Snapshot};

/// Each offer costs a run of the solver.
const VARIABLE_LIMIT: usize = 8;

pub(super) fn offer(offers: &mut Offers, rule: PlacedItem, predicate: Predicate) -> Option<()> {
    let summary = predicate.conditions()?;
    let own = dangling_variables(predicate, &summary).filter(|(other, _)| other.range() == rule.range());
    for variable in own.map(|(_, variable)| variable).unique().take(VARIABLE_LIMIT) {
        let info = rule.variable(variable);
        let diagnostic = offers.diagnostic(Code::NotEstablished, rule.absolute(info.first_range()));
        let wildcard = make_wildcard(offers, rule, variable);
        let has_wildcard = wildcard.is_some();
        if let Some(edits) = wildcard {
            offers.prefer(format!("Replace `{}` with `_`", info.name), edits, diagnostic);
        }
        if let Some(edits) =
            make_parameter(offers, rule, predicate, variable).filter(|it| helps(offers, predicate, it))
        {
            let title = format!("Make `{}` a parameter of `{}`", info.name, predicate.name());
            if has_wildcard {
                offers.add(title, Effect::Edits(edits), diagnostic);
            } else {
                offers.prefer(title, edits, diagnostic);
            }
        }
        let nil = rule.source().notation().sign(SyntaxKind::NilKeyword);
        if let Some(edits) = substitute(rule, variable, nil).filter(|edits| helps(offers, predicate, edits)) {
            offers.add(format!("Replace `{}` with `{nil}`", info.name), Effect::Edits(edits), diagnostic);
        }
    }
    Some(())
}

/// This keeps the rule's meaning, where a parameter would make all cells hold the same value.
fn make_wildcard(offers: &Offers, rule: PlacedItem, variable: VariableIndex) -> Option<Vec<Edit>> {
    let is_possible = rule.source().format() == Format::Sid && rule.could_be_wildcard(variable);
    substitute(rule, variable, "_")
        .filter(|edits| is_possible && preview_in_place(offers.snapshot, edits).is_some())
}

/// Callers get the parameter too, since it would dangle in them otherwise, and checks get a free variable.
fn make_parameter(
    offers: &Offers,
    rule: PlacedItem,
    predicate: Predicate,
    variable: VariableIndex,
) -> Option<Vec<Edit>> {
    let stem = &rule.variable(variable).name;
    let mut edits = Vec::new();
    let mut visited = FxHashSet::default();
    for (snapshot, predicate) in offers.project.users_of(predicate) {
        let widened = callers(snapshot, predicate);
        let is_widened =
            |predicate: Option<Predicate>| predicate.is_some_and(|it| widened.contains(it.name()));
        for item in snapshot.items() {
            let sites = (0..item.calls.len()).filter(|&site| is_widened(item.callee(site))).collect_vec();
            let is_affected = !sites.is_empty() || is_widened(item.predicate());
            if !is_affected || !visited.insert((item.source().path(), item.range())) {
                continue;
            }
            let is_origin = item.source().path() == rule.source().path() && item.range() == rule.range();
            let name = new_argument(item, stem, is_origin.then_some(variable));
            if is_origin {
                edits.extend(substitute(item, variable, &name)?);
            }
            edits.extend(make_way(item, &name, is_origin.then_some(variable)));
            if let Some(rule) = item.rule()
                && let Some(list) = rule.parameters
            {
                edits.push(append(item, item.absolute(list), rule.arity, &name)?);
            }
            for call in sites.iter().map(|&site| &item.calls[site]) {
                edits.push(append(item, item.absolute(call.range), call.arity, &name)?);
            }
        }
    }
    Some(edits)
}

/// The names of the predicate and of all that reach it.
fn callers<'a>(snapshot: &'a Snapshot, predicate: Predicate<'a>) -> FxHashSet<&'a str> {
    let mut direct: FxHashMap<&str, Vec<&str>> = FxHashMap::default();
    for item in snapshot.items() {
        for callee in (0..item.calls.len()).filter_map(|site| item.callee(site)) {
            direct.entry(callee.name()).or_default().extend(item.predicate().map(Predicate::name));
        }
    }
    let (mut found, mut waiting) = (FxHashSet::default(), vec![predicate.name()]);
    while let Some(name) = waiting.pop() {
        found.insert(name);
        waiting.extend(direct.remove(name).unwrap_or_default());
    }
    found
}

/// What this item calls the new parameter. In Harrsh's notation only a number makes a name free.
fn new_argument(item: PlacedItem, stem: &str, replaced: Option<VariableIndex>) -> String {
    let is_numbered =
        item.source().format() == Format::Sid && item.rule().is_some_and(|rule| rule.parameters.is_none());
    if let Some(predicate) = item.predicate().filter(|_| is_numbered) {
        return format!("x{}", predicate.arity() + 1);
    }
    if item.check().is_some_and(|check| check.is_query) {
        let free = item.variables.iter().filter(|variable| variable.role == Role::Free);
        let highest = free.filter_map(|variable| variable.name[1..].parse::<u64>().ok()).max();
        return format!("x{}", highest.unwrap_or(0).saturating_add(1));
    }
    let others = (0..).zip(&item.variables).filter(|&(number, _)| Some(VariableIndex(number)) != replaced);
    fresh_name(stem, |name| others.clone().any(|(_, other)| other.name == name))
}

/// Renames what an `exists` binds as `name`, which would capture a new argument that is free by its number.
fn make_way(item: PlacedItem, name: &str, replaced: Option<VariableIndex>) -> Vec<Edit> {
    let numbered = (0..).map(VariableIndex).zip(&item.variables);
    let in_the_way = numbered.filter(|&(variable, info)| Some(variable) != replaced && info.name == name);
    let places = in_the_way.flat_map(|(_, info)| info.binder.iter().chain(&info.uses));
    let other = fresh_name(name, |name| item.variables.iter().any(|variable| variable.name == name));
    places.map(|&range| Edit::replace(item.source(), item.absolute(range), other.as_str())).collect()
}

/// Adds a last term to the list of `length` terms in parentheses that ends `range`.
fn append(item: PlacedItem, range: TextRange, length: u32, name: &str) -> Option<Edit> {
    let list = item.source().text()[range].strip_suffix(')')?;
    let separator = if length == 0 { "" } else { ", " };
    Some(Edit::insert(item.source(), range.start() + TextSize::of(list), format!("{separator}{name}")))
}

/// Puts a term in the place of an existential, and takes it out of its quantifier.
fn substitute(rule: PlacedItem, variable: VariableIndex, term: &str) -> Option<Vec<Edit>> {
    let (source, variable) = (rule.source(), rule.variable(variable));
    let uses = variable.uses.iter().filter(|_| variable.name != term);
    let mut edits = uses.map(|&range| Edit::replace(source, rule.absolute(range), term)).collect_vec();
    let Some(binder) = variable.binder.map(|range| rule.absolute(range)) else { return Some(edits) };

    let quantifier = Formula::cast(source.syntax()?.covering_element(binder).parent()?)?;
    let unbinding = without_binder(&quantifier, binder)?;
    edits.extend(unbinding.into_iter().map(|(range, text)| Edit::replace(source, range, text)));
    Some(edits)
}

/// Whether fewer variables dangle afterwards, while no rule dies and no file that uses the predicate is harmed.
fn helps(offers: &Offers, predicate: Predicate, edits: &[Edit]) -> bool {
    let Some(edited) = preview_in_place(offers.snapshot, edits) else { return false };
    let effort = offers.limited_effort();
    let new_summary = edited.predicate(predicate.name()).and_then(|predicate| {
        predicate.job()?.run(effort.settings.timeout, &effort.cancellation);
        predicate.conditions()
    });
    let Some((old, new)) = predicate.conditions().zip(new_summary) else { return false };
    let budget = effort.budget();
    new.dangling().len() < old.dangling().len()
        && new.dead_rules() == old.dead_rules()
        && offers.project.users_of(predicate).iter().all(|(user, _)| keeps_verdicts(user, edits, &budget))
}

/// Whether the edits add no error, and no check is found to change its verdict or to turn vacuous.
fn keeps_verdicts(snapshot: &Snapshot, edits: &[Edit], budget: &Budget) -> bool {
    let Some(edited) = preview_in_place(snapshot, edits) else { return false };
    let verdict = |snapshot: &Snapshot, check: Check| {
        let answers: Vec<_> =
            check.problems()?.iter().map(|problem| has_model(snapshot, problem, budget)).collect();
        if answers.contains(&Some(true)) { Some(true) } else { answers.into_iter().min()? }
    };
    let is_harmed = |(before, after): (Check, Check)| {
        before.job() != after.job()
            && ((left_side_has_model(&edited, after, budget) == Some(false)
                && left_side_has_model(snapshot, before, budget) != Some(false))
                || verdict(&edited, after).is_some_and(|new| verdict(snapshot, before) == Some(!new)))
    };
    !snapshot.checks().zip(edited.checks()).any(is_harmed)
}
