//! The whole story of a check or a predicate, for `sid explain` and for an editor's panel.

mod aliasings;

use std::time::Duration;

use itertools::Itertools;
use sid_solver::api::{Aliasing, FailureCondition, Mismatch};
use sid_syntax::{TextRange, TextSize};

use super::actions::advice::{Advice, Fix, advise, slip_fixes};
use super::description::{
    describe_check, describe_judgement, describe_model, describe_predicate, model_facts, show_rules,
    with_cause,
};
use super::examples::{self, Example};
use super::interruption;
use super::proof::{Backing, ToldProof};
use super::symbol::{Symbol, item_at};
use super::types::list_types;
use super::{Effort, Markup, Picture, one_line};
use crate::basics::wording::counted;
use crate::messages::failure::Failure;
use crate::solving::job::Job;
use crate::solving::snapshot::{Check, Predicate, Snapshot, Standing};
use crate::solving::solutions::Judgement;

/// A model that turns on a wand can keep the checker busy, and the reader has come for the model.
const CHECKER_LIMIT: Duration = Duration::from_secs(2);

#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Check(Check<'a>),
    Predicate(Predicate<'a>),
}

/// All that is known of a check or a predicate.
#[derive(Default)]
#[non_exhaustive]
pub struct Report {
    pub title: String,
    pub text: String,
    /// The check, or the predicate's rules.
    pub source: String,
    /// What is proved of the aliasing of an entailment's counterexamples, unless it only distracts from `sentence`.
    pub cause: Option<FailureCause>,
    /// What is wrong with the counterexample, as a clause in which backticks mark code.
    pub sentence: Option<String>,
    /// What is not known or not shown, and why.
    pub notes: Vec<String>,
    /// The counterexample, the model, or a small model of a predicate that is not empty.
    pub picture: Option<Picture>,
    /// Those with a model or a counterexample; `None` where they are not known.
    pub aliasings: Option<Vec<Aliasing>>,
    /// Comparisons that hold under exactly the `aliasings` of a check, if there is a short formula for them.
    pub aliasing_formula: Option<String>,
    /// Comparisons that tell the `aliasings` from the others that the left side allows, and so say nothing that it says.
    pub aliasing_condition: Option<String>,
    /// The titles of the fixes for a check, best first. Backticks mark code.
    pub advice: Vec<String>,
    /// What a failed entailment leaves over: with it on the right, the entailment is valid.
    pub frame: Option<String>,
    /// What a failed entailment lacks: with it on the left, the entailment is valid and not vacuous.
    pub missing: Option<String>,
    /// A predicate's types; `None` where they are not known.
    pub types: Option<Vec<(Aliasing, Vec<String>)>>,
    /// Where an entailment's counterexample stops matching the side that should follow.
    pub mismatch: Option<Mismatch>,
    /// Whether every model of a satisfiable predicate is acyclic, if that is known.
    pub acyclic: Option<bool>,
    /// Whether its parameters reach every cell of every model, if that is known.
    pub garbage_free: Option<bool>,
    /// Comparisons of a predicate's integer parameters that hold in all its models; `None` where they are not known.
    pub invariant: Option<Vec<String>>,
    /// Entailments that the proof of a valid check with integers showed by induction; `None` where they are not known.
    pub lemmas: Option<Vec<String>>,
    /// Of a decided check: whether the kernel accepted a proof, or the checker settled the model exactly.
    pub certified: Option<bool>,
    /// Why a check has no model, in one line, and whether that was checked. Backticks mark code.
    pub gist: Option<String>,
    /// The proof that the kernel accepted.
    pub proof: Option<ToldProof>,
    /// Only [`examples_report`] has them; `None` also where they are not known.
    pub examples: Option<Vec<Example>>,
}

/// How a condition bears on the failure of an entailment.
#[non_exhaustive]
pub struct FailureCause {
    /// `when` if the condition suffices, `only when` if it is necessary, and `always` if there is none.
    pub relation: &'static str,
    /// Backticks mark code.
    pub condition: Option<String>,
}

impl Report {
    /// The examples side by side if there are some, and else the picture.
    pub fn to_svg(&self) -> Option<String> {
        let examples = self.example_pictures().map(|pictures| Picture::side_by_side_in_svg(&pictures));
        examples.or_else(|| self.picture.as_ref().map(Picture::to_svg))
    }

    /// As [`Report::to_svg`], for Graphviz.
    pub fn to_dot(&self) -> Option<String> {
        let examples = self.example_pictures().map(|pictures| Picture::side_by_side_in_dot(&pictures));
        examples.or_else(|| self.picture.as_ref().map(Picture::to_dot))
    }

    fn example_pictures(&self) -> Option<Vec<Picture>> {
        let examples = self.examples.as_ref().filter(|examples| !examples.is_empty())?;
        Some(examples.iter().map(|example| example.picture.clone()).collect())
    }
}

impl<'a> Subject<'a> {
    /// The predicate whose name is here, or else the check or the rule's predicate; and the text that stands for it.
    pub fn at(snapshot: &'a Snapshot, offset: TextSize) -> Option<(Subject<'a>, TextRange)> {
        if let Some((Symbol::Predicate(predicate), range)) = Symbol::at(snapshot, offset) {
            return Some((Subject::Predicate(predicate), range));
        }
        let item = item_at(snapshot, offset)?;
        Some((
            item.as_check().map(Subject::Check).or(item.predicate().map(Subject::Predicate))?,
            item.range(),
        ))
    }

    /// What should have run before it is explained.
    pub fn job(self) -> Option<Job> {
        match self {
            Subject::Check(check) => check.job(),
            Subject::Predicate(predicate) => predicate.job(),
        }
    }
}

pub fn report(snapshot: &Snapshot, subject: Subject, effort: &Effort) -> Report {
    let mut markup = Markup::default();
    let parts = match subject {
        Subject::Check(check) => check_parts(&mut markup, snapshot, check, effort),
        Subject::Predicate(predicate) => {
            let facts = describe_predicate(&mut markup, predicate, effort, usize::MAX);
            Report {
                acyclic: facts.shapes.acyclic,
                garbage_free: facts.shapes.garbage_free,
                invariant: facts.invariant,
                title: super::signature_help::head(predicate),
                aliasings: predicate.conditions().and_then(|summary| summary.aliasings()),
                types: list_types(&mut markup, snapshot, predicate, effort),
                ..Report::default()
            }
        }
    };
    Report { picture: markup.picture().cloned(), ..with_words(parts, &markup) }
}

fn with_words(parts: Report, markup: &Markup) -> Report {
    Report {
        text: markup.to_plain_text() + "\n",
        source: markup.source_text().unwrap_or_default().to_owned(),
        notes: markup.notes(),
        ..parts
    }
}

fn check_parts(markup: &mut Markup, snapshot: &Snapshot, check: Check, effort: &Effort) -> Report {
    let text = &check.item().source().text()[check.range()];
    markup.source(text);
    let title = check.name().map_or_else(|| one_line(text), |name| format!("check {name}"));
    let Standing::Decided(judgement) = check.standing(&effort.settings) else {
        describe_check(markup, snapshot, check, effort, effort);
        return Report { title, ..Report::default() };
    };
    let judgement = with_cause(snapshot, check, judgement, effort);
    let limited = effort.at_most(if judgement.has_model() { CHECKER_LIMIT } else { Duration::MAX });
    let backing = Backing::of(check, &judgement, &limited);
    let gist = (!judgement.has_model()).then(|| backing.gist(snapshot, check, effort)).flatten();
    describe_judgement(markup, check, &judgement, gist.as_deref());
    let proof = backing.told(check);
    proof.iter().for_each(|proof| markup.prose(proof.to_plain_text()));
    let lemmas = super::integer_facts::list_lemmas(markup, snapshot, check, effort);
    let Advice { fixes, frame, missing } = advise(snapshot, check, &judgement, effort);
    let diagnostics = snapshot.diagnostics(&effort.settings);
    let slips = slip_fixes(check, &diagnostics).map(|fix| fix.title.clone());
    let advice = slips.chain(fixes.iter().map(Fix::title)).collect_vec();
    if !advice.is_empty() {
        markup.prose("What would mend it:");
        markup.list(advice.clone());
    }
    let aliasings = aliasings::describe(markup, snapshot, check, &judgement, effort);
    Report {
        title,
        cause: cause(check, &judgement),
        sentence: Failure::new(check, &judgement).sentence(),
        mismatch: judgement.mismatch.clone(),
        certified: Some(backing.is_certified()),
        gist,
        proof,
        lemmas,
        frame,
        missing,
        advice,
        aliasing_formula: aliasings.formula,
        aliasing_condition: aliasings.condition,
        aliasings: aliasings.all,
        ..Report::default()
    }
}

fn cause(check: Check, judgement: &Judgement) -> Option<FailureCause> {
    if judgement.failure_condition == Some(FailureCondition::Always) {
        return Some(FailureCause { relation: "always", condition: None });
    }
    let (relation, causes) = match Failure::new(check, judgement).telling_condition()? {
        FailureCondition::When(causes) => ("when", causes),
        FailureCondition::OnlyWhen(causes) => ("only when", causes),
        _ => return None,
    };
    Some(FailureCause { relation, condition: Some(check.vocabulary().causes(causes)) })
}

/// A predicate's rules and up to `count` examples, with no types.
pub fn examples_report(predicate: Predicate, count: usize, effort: &Effort) -> Report {
    let mut markup = Markup::default();
    show_rules(&mut markup, predicate, usize::MAX);
    let examples = list_examples(&mut markup, predicate, count, effort);
    let facts = model_facts(&mut markup, predicate, effort);
    let with_cells = examples.iter().flatten().find(|example| !example.model.heap.is_empty());
    let parts = Report {
        title: super::signature_help::head(predicate),
        picture: with_cells.map(|example| example.picture.clone()),
        aliasings: predicate.conditions().and_then(|summary| summary.aliasings()),
        examples,
        acyclic: facts.shapes.acyclic,
        garbage_free: facts.shapes.garbage_free,
        invariant: facts.invariant,
        ..Report::default()
    };
    with_words(parts, &markup)
}

fn list_examples(
    markup: &mut Markup,
    predicate: Predicate,
    count: usize,
    effort: &Effort,
) -> Option<Vec<Example>> {
    let found = examples::search(predicate, count, effort).map(|found| found.map_err(interruption));
    let found = (found.unwrap_or(Err("this predicate or one that it calls has an error")))
        .map_err(|reason| markup.note(format!("No examples are shown: {reason}.")))
        .ok()?;
    let (shown, names) = (found.models.len(), predicate.vocabulary());
    let amount = format!("{}{}", if shown < count { "Found only " } else { "" }, counted(shown, "example"));
    let say = if found.use_every_rule { Markup::prose } else { Markup::note };
    say(
        markup,
        match (shown, found.use_every_rule) {
            (0, true) => "It has no model.".to_owned(),
            (0, false) => "No model was found that is small enough to show.".to_owned(),
            (1, true) => format!("{amount}, which uses every rule that can apply."),
            (_, true) => format!("{amount}, which between them use every rule that can apply."),
            (_, false) => format!("{amount}. Some rules may have none here."),
        },
    );
    for (number, model) in (1..).zip(&found.models) {
        describe_model(markup, &format!("Example {number}"), model, &names);
    }
    let example = |model| Example { picture: Picture::of(&model, &names), model };
    Some(found.models.into_iter().map(example).collect())
}
