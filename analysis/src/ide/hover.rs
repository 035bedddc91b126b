//! Hovers on checks, predicates, records, connectives and variables.

use std::time::Duration;

use itertools::Itertools;
use sid_solver::api::{Error, Verdict, Witness};
use sid_syntax::{Format, SyntaxKind, TextRange, TextSize, tokenize};

use super::built_in::BuiltIn;
use super::description::{describe_check, describe_model, describe_predicate};
use super::integer_facts::list_lemmas;
use super::signature_help::declaration_text;
use super::symbol::{RecordPart, Symbol, dangling_variables, item_at};
use super::{Effort, Markup, one_line};
use crate::items::hir::{Expr, ExprKind, ItemKind, Role, Term, VariableIndex};
use crate::solving::job::Job;
use crate::solving::snapshot::{Check, PlacedItem, Predicate, Snapshot};

/// For the solver's work beyond the verdict: causes, and the satisfiability of a subformula.
const EXTRAS_LIMIT: Duration = Duration::from_secs(2);
const LIST_LIMIT: usize = 8;

pub struct Hover {
    pub range: TextRange,
    pub markup: Markup,
}

enum Target<'a> {
    Check(Check<'a>),
    Predicate(Predicate<'a>),
    Record(RecordPart<'a>),
    Variable(PlacedItem<'a>, VariableIndex),
    /// `true`, `false` or a shape.
    BuiltIn(Check<'a>, BuiltIn),
    /// The formula of the connective comes last, after those around it.
    Connective(PlacedItem<'a>, Vec<&'a Expr>),
}

/// What should have run before [`hover`] is asked.
pub fn hover_job(snapshot: &Snapshot, offset: TextSize) -> Option<Job> {
    match target(snapshot, offset)?.0 {
        Target::Check(check) | Target::BuiltIn(check, _) => check.job(),
        Target::Predicate(predicate) => predicate.job(),
        Target::Variable(item, _) => item.as_check().map_or_else(|| item.predicate()?.job(), Check::job),
        Target::Record(_) | Target::Connective(..) => None,
    }
}

pub fn hover(snapshot: &Snapshot, offset: TextSize, effort: &Effort) -> Option<Hover> {
    let (target, mut range) = target(snapshot, offset)?;
    let (mut markup, extras) = (Markup::default(), effort.at_most(EXTRAS_LIMIT));
    match target {
        Target::Check(check) => {
            describe_check(&mut markup, snapshot, check, effort, &extras);
            list_lemmas(&mut markup, snapshot, check, effort);
        }
        Target::Predicate(predicate) => drop(describe_predicate(&mut markup, predicate, effort, LIST_LIMIT)),
        Target::Record(part) => describe_record(&mut markup, part),
        Target::Variable(item, variable) => {
            let is_integer = item.is_integer(variable);
            let nature =
                if is_integer { "It is an integer.".to_owned() } else { allocation(item, variable, &extras) };
            markup.prose(format!("{} {nature}", binding(item, variable)));
            if let Some(check) = item.as_check() {
                markup.divider();
                describe_check(&mut markup, snapshot, check, effort, &extras);
            }
        }
        Target::BuiltIn(check, built_in) => {
            built_in.describe(&mut markup, check);
            markup.divider();
            describe_check(&mut markup, snapshot, check, effort, &extras);
        }
        Target::Connective(item, path) => {
            range = describe_subformula(&mut markup, snapshot, item, &path, &extras)?
        }
    }
    Some(Hover { range, markup })
}

fn target(snapshot: &Snapshot, offset: TextSize) -> Option<(Target<'_>, TextRange)> {
    let item = item_at(snapshot, offset);
    if let Some(item) = item
        && let Some(path) = connective_at(item, offset)
    {
        return Some((Target::Connective(item, path), item.range()));
    }
    match Symbol::at(snapshot, offset) {
        Some((Symbol::Predicate(predicate), range)) => Some((Target::Predicate(predicate), range)),
        Some((Symbol::Record(part), range)) => Some((Target::Record(part), range)),
        Some((Symbol::Variable(item, variable), range)) => Some((Target::Variable(item, variable), range)),
        _ => item?.as_check().map(|check| match BuiltIn::at(check, offset) {
            Some((built_in, range)) => (Target::BuiltIn(check, built_in), range),
            None => (Target::Check(check), check.range().cover_offset(offset)),
        }),
    }
}

fn describe_record(markup: &mut Markup, RecordPart { record, field }: RecordPart) {
    markup.source(&declaration_text(record));
    if let Some(position) = field {
        let name = &record.fields()[position];
        markup.prose(format!("`{name}` is field {} of `{}`.", position + 1, record.name()));
    }
    let own = field.and_then(|position| record.field_documentation(position));
    if let Some(documentation) = own.or_else(|| record.documentation()) {
        markup.prose(documentation);
    }
}

fn formulas<'a>(item: PlacedItem<'a>) -> Vec<&'a Expr> {
    match &item.item().kind {
        ItemKind::Rule(rule) => vec![&rule.body],
        ItemKind::Check(check) => std::iter::once(&check.left).chain(&check.right).collect(),
        _ => Vec::new(),
    }
}

fn connective_at(item: PlacedItem<'_>, offset: TextSize) -> Option<Vec<&Expr>> {
    let holds_offset = |expr: &&Expr| item.absolute(expr.range).contains(offset);
    let outermost = formulas(item).into_iter().find(holds_offset);
    let path: Vec<&Expr> =
        std::iter::successors(outermost, |expr| expr.operands().find(holds_offset)).collect();
    let innermost = path.last().filter(|expr| expr.operands().next().is_some())?;
    let range = item.absolute(innermost.range);
    let (text, offset) = (&item.source().text()[range], offset - range.start());
    let is_on_connective = if item.source().format() == Format::Smt {
        !text.get(..offset.into())?.contains(char::is_whitespace)
    } else {
        let token = tokenize(text).into_iter().find(|token| token.range.contains(offset))?;
        let is_quantifier = token.range.start() == 0.into() && matches!(&text[token.range], "exists" | "∃");
        token.kind.is_connective() || token.kind == SyntaxKind::NotSign || is_quantifier
    };
    is_on_connective.then_some(path)
}

/// A negation or a wand says little without its guard, so the nearest guarded formula is described, if there is one.
fn describe_subformula(
    markup: &mut Markup,
    snapshot: &Snapshot,
    item: PlacedItem,
    path: &[&Expr],
    effort: &Effort,
) -> Option<TextRange> {
    let guarded = path.iter().rev().find(|expr| item.skeleton(expr).is_guarded());
    let expr = guarded.or(path.last())?;
    let range = item.absolute(expr.range);
    markup.source(&one_line(&item.source().text()[range]));
    let Some(question) = item.subformula(expr) else {
        markup.headline(
            "unknown",
            ": this formula is not decided by itself, since it depends on an item with an error",
        );
        return Some(range);
    };
    match sid_solver::api::decide(&question.problem, snapshot.types(), &effort.budget()) {
        Ok(Verdict::Unsatisfiable) => markup.headline("unsatisfiable", ": this formula has no model"),
        Ok(Verdict::Satisfiable(Witness::Model(model))) => {
            markup.headline("satisfiable", "");
            describe_model(markup, "A model", &model, &question.vocabulary);
        }
        Ok(Verdict::Satisfiable(_)) => markup.headline("satisfiable", ", with a model too large to draw"),
        Ok(Verdict::Unknown(reason)) => {
            markup.headline("unknown", format!(": {}", question.vocabulary.reason(&reason)))
        }
        Ok(_) | Err(Error::Malformed(_)) => {
            markup.headline("unknown", ": the solver refused this formula, which is a bug in sid")
        }
        Err(_) => markup.headline("unknown", ": this takes too long for a hover; write it as a `check sat`"),
    }
    Some(range)
}

fn binding(item: PlacedItem, variable: VariableIndex) -> String {
    let info = item.variable(variable);
    let role = match (info.role, item.rule()) {
        (Role::Parameter(position), Some(rule)) => format!("parameter {} of `{}`", position + 1, rule.name),
        (Role::Bound, _) => {
            let before = &item.source().text()[..item.absolute(info.first_range()).start().into()];
            let line = 1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
            format!("bound by `exists` on line {line}")
        }
        (Role::Wildcard, _) => "a value of its own, which may be anything".to_owned(),
        (Role::Implicit, _) => "existential, since nothing binds it".to_owned(),
        _ => "free in this check".to_owned(),
    };
    format!("`{}` is {role}.", info.name)
}

/// The subformulas that no negation and no wand stands above. Only their cells are in the heap.
fn asserted_parts(formula: &Expr) -> impl Iterator<Item = &Expr> {
    let mut pending = vec![formula];
    std::iter::from_fn(move || {
        let next = pending.pop()?;
        if !matches!(next.kind, ExprKind::Not(_) | ExprKind::Wand(..) | ExprKind::Septraction(..)) {
            pending.extend(next.operands().collect_vec().into_iter().rev());
        }
        Some(next)
    })
}

fn allocation(item: PlacedItem, variable: VariableIndex, effort: &Effort) -> String {
    let term = Term::Variable(variable);
    let (mut allocating, mut rooted) = (Vec::new(), Vec::new());
    let formulas = formulas(item);
    for atom in formulas.into_iter().flat_map(asserted_parts) {
        let text = || format!("`{}`", one_line(&item.source().text()[item.absolute(atom.range)]));
        match &atom.kind {
            ExprKind::PointsTo(cell) if cell.source == term => allocating.push(text()),
            ExprKind::Call(call) if call.arguments.contains(&term) => {
                let Some(callee) = item.callee(call.site) else { continue };
                callee.job().inspect(|job| job.run(effort.settings.timeout / 100, &effort.cancellation));
                let is_passed = |parameter: &sid_solver::api::Variable| {
                    call.arguments.get(parameter.0 as usize) == Some(&term)
                };
                let summary = callee.conditions().filter(|summary| summary.is_satisfiable());
                if summary
                    .and_then(|summary| summary.always_allocated())
                    .is_some_and(|all| all.iter().any(is_passed))
                {
                    allocating.push(text());
                } else if callee.shape().and_then(|shape| shape.root).as_ref().is_some_and(is_passed) {
                    rooted.push(text());
                }
            }
            _ => {}
        }
    }
    let listed = |atoms: &[String]| atoms.iter().unique().take(LIST_LIMIT).join(" and ");
    let mut sentences = Vec::new();
    if !allocating.is_empty() {
        sentences.push(format!("It is allocated by {}.", listed(&allocating)));
    }
    if !rooted.is_empty() {
        sentences.push(format!("It is the root of {}, which need not allocate it.", listed(&rooted)));
    }
    if sentences.is_empty() {
        sentences.push("No atom here always allocates it.".to_owned());
    }
    if let Some(predicate) = item.predicate()
        && let Some(summary) = predicate.conditions()
        && dangling_variables(predicate, &summary)
            .any(|(rule, it)| rule.range() == item.range() && it == variable)
    {
        sentences.push("It can dangle, so the rule is not established.".to_owned());
    }
    sentences.join(" ")
}
