//! The job of a check: its verdict, and then its side questions.

use sid_solver::api::{
    Budget, Error, Formula, Goal, Model, Problem, Term, Verdict, Witness, telling_counterexample,
};

use super::{Job, Pace, Progress, Turn, attempt, within_steps};
use crate::solving::solutions::{Decided, Direction, Judgement};

/// For the question of vacuity, about a tenth of a second. It also gets twice the steps of the verdict, since a proof
/// that rests on a contradiction has had to find it.
const VACUITY_STEPS: u64 = 5_000_000;
/// Enough for the side questions of most checks, which are then shown together with the verdict.
const HURRIED_STEPS: u64 = 500_000;

impl Job {
    pub(super) fn run_verdict(&self, turn: Turn) {
        let program = &self.analysis.program;
        let item = program.resolution.checks[self.index].item;
        if self.is_pending(turn.limit)
            && let Some((problem, _)) = program.problem(item)
        {
            let _span = tracing::info_span!("check", at = %self.label(item)).entered();
            attempt(&self.solutions.judgements, self.key, turn.limit, |found| {
                self.judge(problem, turn, found)
            });
        }
    }

    /// For the log: the file, the line, and the name if there is one.
    fn label(&self, item: usize) -> String {
        let program = &self.analysis.program;
        let source = program.source_of(item);
        let line = source.text()[..program.range(item).start().into()].matches('\n').count() + 1;
        let name = program.item(item).check().and_then(|check| check.name.as_ref());
        format!(
            "{}:{line}{}",
            source.short_name(),
            name.map(|(name, _)| format!(" {name}")).unwrap_or_default()
        )
    }

    /// The verdict comes first, so that it stands even if there is no time for the rest.
    fn judge(
        &self,
        mut problem: Problem,
        turn: Turn,
        found: &mut Option<Judgement>,
    ) -> Result<Progress, Error> {
        let program = &self.analysis.program;
        let check = &program.resolution.checks[self.index];
        let is_equivalence = program.item(check.item).check().is_some_and(|check| check.is_equivalence);
        let budget = turn.budget(turn.limit);
        let Decided { mut verdict, mut steps } = self.solutions.verdict(&problem, &budget)?;
        let mut direction = Direction::LeftToRight;
        if is_equivalence && verdict.witness().is_none() {
            direction = Direction::RightToLeft;
            direction.orient(&mut problem);
            let converse = self.solutions.verdict(&problem, &budget)?;
            steps = steps.saturating_add(converse.steps);
            // A direction that is undecided leaves the whole so, unless the other is refuted.
            if verdict == Verdict::Valid || converse.verdict.witness().is_some() {
                verdict = converse.verdict;
            }
        }
        // To entail `false` is a way to say that the left side has no model, and no mistake.
        let is_false =
            |side: &Formula| matches!(side, Formula::False | Formula::Unequal(Term::Nil, Term::Nil));
        let says_unsatisfiable =
            problem.goal.right().is_some_and(is_false) || is_equivalence && is_false(problem.goal.left());
        let judgement = found.insert(Judgement {
            failing_direction: (is_equivalence && verdict.witness().is_some()).then_some(direction),
            is_vacuity_open: verdict == Verdict::Valid && !says_unsatisfiable,
            verdict,
            vacuous: false,
            failure_condition: None,
            mismatch: None,
            is_cause_sought: false,
            claims_model: check.claims_model,
        });
        let rest = turn.budget(turn.limit.saturating_sub(budget.elapsed()));
        match &judgement.verdict {
            Verdict::Invalid(Witness::Model(model)) if check.claims_model == Some(false) => {
                // Each search for a cause has a limit of its own on steps.
                let (model, steps) = (model.clone(), self.hurried_to(u64::MAX));
                let ended =
                    within_steps(steps, rest, |rest| self.explain(judgement, &problem, &model, rest))?;
                Ok(ended.map_or(Progress::PutOff, |()| Progress::Finished))
            }
            _ if judgement.is_vacuity_open => self.ask_vacuity(judgement, problem, steps, rest),
            _ => Ok(Progress::Finished),
        }
    }

    fn explain(
        &self,
        judgement: &mut Judgement,
        problem: &Problem,
        model: &Model,
        budget: &Budget,
    ) -> Result<(), Error> {
        let types = &self.solutions.types;
        judgement.seek_cause(problem, types, budget)?;
        let condition = judgement.failure_condition.as_ref();
        if let Some(better) = telling_counterexample(problem, model, condition, types, budget)? {
            // The whole is replaced at once, so that an interruption never mixes the two.
            let mut retold =
                Judgement { verdict: Verdict::Invalid(Witness::Model(better)), ..judgement.clone() };
            retold.seek_cause(problem, types, budget)?;
            *judgement = retold;
        }
        Ok(())
    }

    fn ask_vacuity(
        &self,
        judgement: &mut Judgement,
        mut problem: Problem,
        verdict_steps: u64,
        budget: Budget,
    ) -> Result<Progress, Error> {
        let allowed = match self.pace {
            Pace::Thorough => u64::MAX,
            Pace::Hurried | Pace::Usual => VACUITY_STEPS.saturating_add(verdict_steps.saturating_mul(2)),
        };
        // The sides of a valid equivalence have the same models, so one of them tells.
        problem.goal = Goal::Satisfiability(problem.goal.left().clone());
        let decided = within_steps(self.hurried_to(allowed), budget, |budget| {
            self.solutions.verdict(&problem, budget)
        })?;
        if decided.is_none() && self.pace == Pace::Hurried {
            return Ok(Progress::PutOff);
        }
        // A longer answer is there only if another check has come first, and must not make a difference.
        let has_model = decided.filter(|it| it.steps < allowed).and_then(|it| it.verdict.has_witness());
        (judgement.vacuous, judgement.is_vacuity_open) = (has_model == Some(false), has_model.is_none());
        Ok(Progress::Finished)
    }

    /// What this run gives a side question that may take so many steps.
    fn hurried_to(&self, steps: u64) -> u64 {
        if self.pace == Pace::Hurried { HURRIED_STEPS } else { steps }
    }
}
