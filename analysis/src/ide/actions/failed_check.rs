//! Actions on a check whose verdict is not the one claimed.

use std::collections::BTreeMap;

use itertools::Itertools;
use sid_solver::api::{Formula, Location, Model, PointsTo, Term, Value, Variable};
use sid_syntax::SyntaxKind;
use sid_syntax::ast::{CheckItem, InfoItem};

use super::advice::{Fix, advise, slip_fixes};
use super::{Effect, Offers, has_model, node_of};
use crate::basics::diagnostic::Code;
use crate::ide::Edit;
use crate::ide::description::with_cause;
use crate::ide::edit::{fresh_name, line_break, preview, preview_in_place};
use crate::ide::verdict::spelt_out;
use crate::items::whole_heap::Shape;
use crate::messages::formula_equalities::substitute;
use crate::names::program::NamedProblem;
use crate::solving::snapshot::{Check, CheckKind, Standing};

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
    let judgement = with_cause(offers.snapshot, check, judgement, &offers.limited_effort());
    let fixes = advise(offers.snapshot, check, &judgement, &offers.limited_effort()).fixes;
    let (emptying, mending): (Vec<Fix>, Vec<Fix>) = fixes.into_iter().partition(|fix| fix.emptied.is_some());
    // A slip in the text is the likelier mistake.
    let has_slip = slip_fixes(check, offers.diagnostics).next().is_some();
    for (rank, fix) in mending.into_iter().enumerate() {
        if rank == 0 && !has_slip {
            offers.prefer(fix.title(), fix.edits, diagnostic);
        } else {
            offers.add(fix.title(), Effect::Edits(fix.edits), diagnostic);
        }
    }
    if !judgement.vacuous
        && let Some((title, edit)) = failure.other_claim(offers, judgement.has_model())
    {
        offers.add(title, Effect::Edits(vec![edit]), diagnostic);
    }
    let noun = check.kind().model_noun();
    if let Some(edits) = judgement.verdict.model().and_then(|model| failure.witness(offers, model, noun)) {
        offers.add(format!("Add the {noun} as a check of its own"), Effect::Edits(edits), diagnostic);
    }
    for fix in emptying {
        offers.add(fix.title(), Effect::Edits(fix.edits), diagnostic);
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
        let (token, word) = match (kind, has_model) {
            _ if self.check.syntax().is_query => {
                let node = self.syntax.syntax();
                let after = std::iter::successors(node.next_sibling(), |node| node.next_sibling());
                let before = std::iter::successors(node.prev_sibling(), |node| node.prev_sibling());
                (
                    after.chain(before).find_map(InfoItem::cast)?.status()?,
                    if has_model { "false" } else { "true" },
                )
            }
            (CheckKind::Satisfiability, _) => (claim, kind.verdict(has_model)),
            (_, has_model) => {
                let sign = if has_model { SyntaxKind::DoesNotEntail } else { SyntaxKind::Entails };
                (claim, source.notation().sign(sign))
            }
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
        let claim = self.state_claim(Some(model).filter(|model| model.heap.len() <= WRITTEN_CELL_LIMIT)?)?;
        let is_taken = |name: &str| offers.snapshot.checks().any(|other| other.name() == Some(name));
        let name = self.check.name().map(|name| fresh_name(&format!("{name}_{noun}"), is_taken) + ": ");
        let line = format!("{}check {}{claim};", line_break(source, range.start()), name.unwrap_or_default());

        // A comment at the end of the line stays with its check.
        let rest = source.text()[range.end().into()..].split(['\n', '\r']).next().unwrap_or_default();
        let is_comment = crate::basics::comments::starts_with_line_comment(rest.trim_start());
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

    /// Says of exactly this state what the verdict says of some. Variables with one value have one name.
    fn state_claim(&self, model: &Model) -> Option<String> {
        let (goal, mut names) = (&self.question.problem.goal, self.question.vocabulary.clone());
        let mut tested = goal.right().unwrap_or(goal.left()).clone();
        let mut terms: BTreeMap<Location, Term> = BTreeMap::from([(Location::NIL, Term::Nil)]);
        for (variable, value) in (0..).map(Variable).zip(&model.stack) {
            let term = match value.as_location() {
                Some(location) => terms.entry(location).or_insert(Term::Variable(variable)).clone(),
                None => Term::integer(value.as_integer()?.clone()),
            };
            substitute(&mut tested, variable, &term);
        }
        let mut unnamed = Vec::new();
        let pointers = model.heap.iter().flat_map(|cell| &cell.fields).filter_map(Value::as_location);
        for location in pointers.chain(model.heap.iter().map(|cell| cell.address)) {
            terms.entry(location).or_insert_with(|| {
                let variable = Variable(names.variables.len() as u32);
                let name = fresh_name(&format!("l{}", location.0), |name| {
                    names.variables.iter().any(|it| it == name)
                });
                names.variables.push(name.into());
                unnamed.push(variable);
                Term::Variable(variable)
            });
        }
        let mut state = Formula::Star(state_atoms(model, &terms)?);
        // A new free variable would be one more root.
        if self.check.shapes().any(|shape| shape == Shape::GarbageFree) {
            state = Formula::Exists(unnamed, Box::new(state));
        }
        Some(match goal.right() {
            Some(_) => {
                names.joined([&state, &tested].map(|side| names.formula(side)), SyntaxKind::DoesNotEntail)
            }
            None => format!("sat {}", names.formula(&Formula::And(vec![state, tested]))),
        })
    }
}

/// The cells of a model, and the disequalities that those do not imply.
fn state_atoms(model: &Model, terms: &BTreeMap<Location, Term>) -> Option<Vec<Formula>> {
    let mut atoms = if model.heap.is_empty() { vec![Formula::Emp] } else { Vec::new() };
    for cell in &model.heap {
        let fields = cell.fields.iter().map(|field| match field.as_location() {
            Some(location) => terms.get(&location).cloned(),
            None => field.as_integer().cloned().map(Term::integer),
        });
        let written =
            PointsTo::new(terms.get(&cell.address)?.clone(), fields.collect::<Option<Vec<Term>>>()?);
        atoms.push(Formula::PointsTo(written.with_record(cell.record)));
    }
    let is_settled =
        |location: Location| location == Location::NIL || model.heap.iter().any(|it| it.address == location);
    let nil_last = terms.iter().skip(1).chain(terms.iter().take(1)).collect_vec();
    let pairs = nil_last
        .into_iter()
        .tuple_combinations()
        .filter(|(one, other)| !is_settled(*one.0) || !is_settled(*other.0));
    atoms.extend(pairs.map(|(one, other)| Formula::Unequal(one.1.clone(), other.1.clone())));
    Some(atoms)
}
