//! The aliasing constraints under which a check has a counterexample or a model.

use std::cmp::Reverse;

use itertools::Itertools;
use sid_solver::api::{self, Aliasing, Formula, Goal, Problem};

use crate::basics::wording::counted;
use crate::ide::description::aliasing_phrase;
use crate::ide::interruption;
use crate::ide::{Effort, Markup};
use crate::solving::snapshot::{Check, CheckKind, Snapshot};
use crate::solving::solutions::Judgement;

/// Each is `None` where it is not known, or too long.
#[derive(Default)]
pub(super) struct Aliasings {
    pub all: Option<Vec<Aliasing>>,
    /// Holds under exactly those.
    pub formula: Option<String>,
    /// The same, less what the check says itself.
    pub condition: Option<String>,
}

pub(super) fn describe(
    markup: &mut Markup,
    snapshot: &Snapshot,
    check: Check,
    judgement: &Judgement,
    effort: &Effort,
) -> Aliasings {
    if !judgement.has_model() {
        return Aliasings { all: Some(Vec::new()), ..Aliasings::default() };
    }
    let Some(problems) = check.problems() else { return Aliasings::default() };
    let all = match of_any(&problems, snapshot, effort) {
        Ok(all) => all,
        Err(reason) => {
            markup.note(format!("The aliasing constraints are not listed: {reason}."));
            return Aliasings::default();
        }
    };
    let variables = all.first().map_or(0, |first| first.classes.iter().flatten().count() as u32 - 1);
    let formula = api::aliasing_formula(&all, variables);
    let premises = problems.into_iter().map(premise).collect_vec();
    let condition = match of_any(&premises, snapshot, effort) {
        Ok(possible) => api::aliasing_condition(&all, &possible, variables),
        Err(_) => formula.clone(),
    };
    let (names, noun) = (check.vocabulary(), check.kind().model_noun());
    let allowed = match check.kind() {
        CheckKind::Satisfiability => "that its cells allow",
        CheckKind::Entailment if check.is_equivalence() => "that a side allows",
        CheckKind::Entailment => "that the left side allows",
    };
    let exactly = format!("There is a {noun} under exactly {}", counted(all.len(), "aliasing constraint"));
    match &condition {
        _ if formula == Some(Formula::Emp) => {
            markup.prose(format!("There is a {noun} under every aliasing constraint."))
        }
        Some(Formula::Emp) => {
            markup.prose(format!("There is a {noun} under every aliasing constraint {allowed}."))
        }
        Some(only) if all.len() > 1 && condition == formula => {
            markup.prose(format!("{exactly}, those with `{}`.", names.formula(only)));
        }
        Some(only) if all.len() > 1 => {
            markup.prose(format!("{exactly}: those {allowed} and that have `{}`.", names.formula(only)));
        }
        _ => {
            markup.prose(format!("{exactly} (what is not said to be equal differs):"));
            let simplest_first = all.iter().sorted_by_key(|aliasing| Reverse(aliasing.classes.len()));
            markup.list(simplest_first.map(|aliasing| aliasing_phrase(aliasing, &names)).collect());
        }
    }
    let written = |formula: Option<Formula>| formula.map(|formula| names.formula(&formula));
    Aliasings { all: Some(all), formula: written(formula), condition: written(condition) }
}

/// Those under which one of the problems has a model or a counterexample, or why they are not known.
fn of_any(problems: &[Problem], snapshot: &Snapshot, effort: &Effort) -> Result<Vec<Aliasing>, &'static str> {
    let budget = effort.budget();
    let of_one = |problem| match api::aliasings(problem, snapshot.types(), &budget) {
        Ok(found) => found.ok_or("there are more than 8 variables, or one case is undecided"),
        Err(error) => Err(interruption(error)),
    };
    let all: Vec<Aliasing> = problems.iter().map(of_one).flatten_ok().try_collect()?;
    Ok(all.into_iter().unique().collect())
}

/// What a reader takes for granted: the left side of an entailment, or the cells of any other formula.
fn premise(mut problem: Problem) -> Problem {
    let left = problem.goal.left();
    let known = if problem.goal.right().is_some() {
        left.clone()
    } else {
        Formula::Star(cells(left, problem.free_variables))
    };
    problem.goal = Goal::Satisfiability(known);
    problem
}

/// Separate cells that every model has, each at a free variable and holding `nil`.
fn cells(formula: &Formula, free_variables: u32) -> Vec<Formula> {
    let below = |part| crate::basics::stack::with_stack(|| cells(part, free_variables));
    match formula {
        Formula::PointsTo(cell) if cell.source.variables().all(|it| it.0 < free_variables) => {
            let mut bare = cell.clone();
            let blank = |field: &api::Term| field.as_sum().map_or(api::Term::Nil, |_| api::Term::integer(0));
            bare.fields = cell.fields.iter().map(blank).collect();
            vec![Formula::PointsTo(bare)]
        }
        Formula::Star(_) | Formula::Exists(..) => formula.operands().flat_map(below).collect(),
        Formula::And(parts) => parts.iter().map(below).max_by_key(Vec::len).unwrap_or_default(),
        _ => Vec::new(),
    }
}
