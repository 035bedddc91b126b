//! Closed views of open types, for programs that were written against them. Nothing else in this crate uses them.
//! They are here because `ide` is the last layer, and some are views of it.
//!
//! Where the closed form cannot say what the open one does, a view gives `None`, or `Unknown`.

use std::sync::Arc;

use sid_solver::{
    Aliasing, Call, Cause, Formula, Model, Outcome, PointsTo, Problem, Record, Summary, SymbolicHeap, Term,
    Variable, api,
};
use sid_syntax::{TextRange, TextSize};
use smol_str::SmolStr;

use crate::basics::diagnostic::{Code, Diagnostic, Severity};
use crate::basics::settings::Settings;
use crate::exchange::script::Script;
use crate::ide::{self, Category, Effort, Picture, Subject};
use crate::names::vocabulary::Vocabulary;
use crate::solving::snapshot::{Check, Predicate, Snapshot, Standing};
use crate::solving::solutions::Judgement;

/// The closed form of [`NamedProblem`](crate::NamedProblem).
#[derive(Clone, Debug)]
pub struct Question {
    pub problem: Problem,
    pub names: Names,
}

/// The closed form of [`Standing`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    /// Its job has not run to its end with this limit.
    Pending,
    /// With the reason.
    Unknown(String),
    /// The outcome is never `Outcome::Unknown`.
    Decided(Arc<Decision>),
}

/// The closed form of [`Judgement`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decision {
    pub outcome: Outcome,
    /// Whether an entailment is known to hold only because its left side has no model.
    pub vacuous: bool,
    /// Causes that suffice for the entailment to fail, if any were found; sought only where it is claimed to be valid.
    pub causes: Option<Vec<Cause>>,
}

/// The closed form of [`Vocabulary`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Names {
    /// All different. A variable past these gets a name that is none of them.
    pub variables: Vec<SmolStr>,
    pub predicates: Vec<SmolStr>,
    /// The constructors of SMT-LIB.
    pub records: Vec<Option<SmolStr>>,
}

/// The closed form of [`ide::Report`].
pub struct Explanation {
    pub title: String,
    pub text: String,
    /// The counterexample, the model, or a predicate's smallest model that is not empty.
    pub picture: Option<Picture>,
    /// Those with a model or a counterexample; `None` where they are not known.
    pub aliasings: Option<Vec<Aliasing>>,
    /// A predicate's types; `None` where they are not known.
    pub types: Option<Vec<(Aliasing, Vec<String>)>>,
}

/// The closed form of [`ide::ClassifiedToken`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SemanticToken {
    pub range: TextRange,
    pub kind: TokenKind,
    pub is_declaration: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Keyword,
    Operator,
    Comment,
    String,
    Predicate,
    /// Also a free variable of a check.
    Parameter,
    /// An existential.
    Variable,
    CheckName,
}

impl TokenKind {
    /// In the order of their numbers.
    pub const ALL: [TokenKind; 8] = {
        use TokenKind::*;
        [Keyword, Operator, Comment, String, Predicate, Parameter, Variable, CheckName]
    };
}

/// The closed form of [`ide::Declaration`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outline {
    pub name: String,
    pub kind: OutlineKind,
    pub detail: Option<String>,
    pub range: TextRange,
    pub name_range: TextRange,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutlineKind {
    Predicate,
    Check,
}

/// The closed form of [`ide::Suggestions`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Completions {
    /// Each replaces `range`. The likelier ones come first.
    Words { range: TextRange, words: Vec<Completion> },
    /// In an import: the entries of `folder`, which is relative to the file, replace `range`.
    Paths { range: TextRange, folder: String },
}

/// The closed form of [`ide::Suggestion`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    pub label: SmolStr,
    pub kind: CompletionKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    Keyword,
    Variable,
    Predicate {
        head: String,
        /// `None` where the text has the parentheses already.
        arguments: Option<Vec<SmolStr>>,
        documentation: Option<String>,
    },
}

/// The closed form of [`ide::classified_tokens`], without records, fields and numerals.
pub fn semantic_tokens(snapshot: &Snapshot, range: TextRange) -> Vec<SemanticToken> {
    let closed = |token: ide::ClassifiedToken| {
        // The first categories are these kinds, in the same order.
        let kind = *TokenKind::ALL.get(token.category as usize)?;
        Some(SemanticToken { range: token.range, kind, is_declaration: token.is_declaration })
    };
    ide::classified_tokens(snapshot, range).into_iter().filter_map(closed).collect()
}

/// The closed form of [`ide::declarations`], without records.
pub fn outline(snapshot: &Snapshot) -> Vec<Outline> {
    let closed = |ide::Declaration { name, category, detail, range, name_range, .. }| {
        let kind = match category {
            Category::Predicate => OutlineKind::Predicate,
            Category::Check => OutlineKind::Check,
            _ => return None,
        };
        Some(Outline { name, kind, detail, range, name_range })
    };
    ide::declarations(snapshot).into_iter().filter_map(closed).collect()
}

/// The closed form of [`ide::suggestions`], without records and fields.
pub fn completions(snapshot: &Snapshot, offset: TextSize) -> Option<Completions> {
    let closed = |ide::Suggestion { label, category, detail, documentation, arguments, .. }| {
        let kind = match category {
            Category::Keyword => CompletionKind::Keyword,
            Category::Variable => CompletionKind::Variable,
            Category::Predicate => CompletionKind::Predicate { head: detail?, arguments, documentation },
            _ => return None,
        };
        Some(Completion { label, kind })
    };
    Some(match ide::suggestions(snapshot, offset)? {
        ide::Suggestions::Words { range, words } => {
            Completions::Words { range, words: words.into_iter().filter_map(closed).collect() }
        }
        ide::Suggestions::Paths { range, folder } => Completions::Paths { range, folder },
    })
}

/// The closed form of [`ide::CodeLens`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lens {
    /// The command is about what stands at its start.
    pub range: TextRange,
    pub title: &'static str,
    pub command: ide::Command,
}

/// Those of [`ide::code_lenses`] that have a closed form.
pub fn lenses(snapshot: &Snapshot, verdicts: &[ide::Verdict]) -> Vec<Lens> {
    let closed = |ide::CodeLens { range, title, command }| match command {
        ide::LensCommand::Common(command) => Some(Lens { range, title, command }),
        ide::LensCommand::ShowExamples => None,
    };
    ide::code_lenses(snapshot, verdicts).into_iter().filter_map(closed).collect()
}

/// The problem of a [`Script`], or else the errors that keep it from having one.
pub fn sole_problem(text: &str) -> Result<Problem, Vec<Diagnostic>> {
    let Script { problem, mut diagnostics } = Script::read(text);
    diagnostics.retain(|diagnostic| diagnostic.severity == Severity::Error);
    Problem::try_from(&problem.ok_or(diagnostics)?).map_err(|_| {
        let message = "this problem needs the open types of `sid_solver::api`".to_owned();
        vec![Diagnostic::new(Code::Unsupported, Default::default(), message)]
    })
}

/// The closed form of [`ide::report`].
pub fn explain(snapshot: &Snapshot, subject: Subject, effort: &Effort) -> Explanation {
    let report = ide::report(snapshot, subject, effort);
    Explanation {
        title: report.title,
        text: report.text,
        picture: report.picture,
        aliasings: report.aliasings.map(|all| all.iter().map(Aliasing::from).collect()),
        types: report
            .types
            .map(|all| all.into_iter().map(|(aliasing, types)| ((&aliasing).into(), types)).collect()),
    }
}

impl Check<'_> {
    /// The closed form of [`Check::standing`].
    pub fn status(self, settings: &Settings) -> Status {
        match self.standing(settings) {
            Standing::Pending => Status::Pending,
            Standing::Unknown(reason) => Status::Unknown(reason),
            Standing::Decided(judgement) if judgement.verdict.model().is_some_and(has_integers) => {
                Status::Unknown("its model has integers, which only `Check::standing` can give".to_owned())
            }
            Standing::Decided(judgement) => Status::Decided(Arc::new(Decision::of(&judgement))),
        }
    }

    /// The closed form of [`Check::problem`]. `None` for an equivalence, which is two questions.
    pub fn question(self) -> Option<Question> {
        let named = self.problem().filter(|_| !self.is_equivalence())?;
        Some(Question { problem: (&named.problem).try_into().ok()?, names: Names::of(named.vocabulary) })
    }

    /// The closed form of [`Check::vocabulary`].
    pub fn names(self) -> Names {
        Names::of(self.vocabulary())
    }
}

fn has_integers(model: &api::Model) -> bool {
    let fields = model.heap.iter().flat_map(|cell| &cell.fields);
    model.stack.iter().chain(fields).any(|value| value.as_integer().is_some())
}

impl Predicate<'_> {
    /// The closed form of [`Predicate::conditions`]. `None` if it reaches an integer.
    pub fn summary(self) -> Option<Arc<Summary>> {
        let reaches_integer =
            || self.closure().is_some_and(|(all, _)| all.iter().any(api::Predicate::has_integers));
        self.conditions().filter(|_| !reaches_integer()).map(Into::into)
    }

    /// This predicate as `PredicateId(0)` and all that it reaches. The variables named are its parameters.
    pub fn definitions(self) -> Option<(Vec<sid_solver::Predicate>, Names)> {
        let (predicates, vocabulary) = self.closure()?;
        let closed = predicates.iter().map(|predicate| predicate.try_into().ok());
        Some((closed.collect::<Option<_>>()?, Names::of(vocabulary)))
    }
}

impl Picture {
    /// `names` are those of the model's stack, in order.
    pub fn new(model: &Model, names: &[impl AsRef<str>]) -> Picture {
        let variables = names.iter().map(|name| name.as_ref().into()).collect();
        Picture::of(&model.into(), &Vocabulary { variables, ..Vocabulary::default() })
    }
}

impl Decision {
    fn of(judgement: &Judgement) -> Decision {
        let causes = match &judgement.failure_condition {
            Some(api::FailureCondition::When(causes)) => {
                causes.iter().map(|cause| cause.try_into().ok()).collect()
            }
            _ => None,
        };
        Decision {
            outcome: (&judgement.verdict).into(),
            vacuous: judgement.vacuous,
            causes: judgement.is_cause_sought.then(|| causes.unwrap_or_default()),
        }
    }

    /// Whether the verdict is `invalid` or `sat`.
    pub fn has_model(&self) -> bool {
        matches!(self.outcome, Outcome::Model(_) | Outcome::HugeModel(_))
    }

    /// That of the model or the counterexample.
    pub fn aliasing(&self) -> Option<Aliasing> {
        match &self.outcome {
            Outcome::Model(model) => Some(model.aliasing()),
            Outcome::HugeModel(aliasing) => Some(aliasing.clone()),
            Outcome::NoModel | Outcome::Unknown(_) => None,
        }
    }
}

/// Each method is that of [`Vocabulary`].
impl Names {
    fn of(Vocabulary { variables, predicates, records, .. }: Vocabulary) -> Names {
        Names { variables, predicates, records }
    }

    fn open(&self) -> Vocabulary {
        let Names { variables, predicates, records } = self.clone();
        Vocabulary { variables, predicates, records, ..Vocabulary::default() }
    }

    pub fn variable(&self, variable: Variable) -> SmolStr {
        self.variables.get(variable.0 as usize).cloned().unwrap_or_else(|| self.open().variable(variable))
    }

    pub fn term(&self, term: Term) -> SmolStr {
        match term {
            Term::Nil => SmolStr::new_static("nil"),
            Term::Variable(variable) => self.variable(variable),
        }
    }

    pub fn record(&self, record: Record) -> Option<&str> {
        self.records.get(record.0 as usize)?.as_deref()
    }

    pub fn call(&self, call: &Call) -> String {
        self.open().call(&call.into())
    }

    pub fn cell(&self, cell: &PointsTo) -> String {
        self.open().cell(&cell.into())
    }

    pub fn heap(&self, heap: &SymbolicHeap) -> String {
        self.open().heap(&heap.into())
    }

    pub fn formula(&self, formula: &Formula) -> String {
        self.open().formula(&formula.into())
    }

    pub fn aliasing(&self, aliasing: &Aliasing) -> String {
        self.open().aliasing(&aliasing.into())
    }

    pub fn causes(&self, causes: &[Cause]) -> String {
        self.open().causes(&causes.iter().map(api::Cause::from).collect::<Vec<_>>())
    }
}
