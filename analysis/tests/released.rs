//! A program written against version 0.1.0. If a change needs an edit here, it breaks such programs.
//!
//! So structs are built or taken apart with every field named, and no `match` has a wildcard.

use std::collections::HashSet;
use std::fmt::Debug;
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use sid_analysis::ide::{
    self, Action, Command, Completion, CompletionKind, Completions, Edit, Effect, Effort, Explanation, Fold,
    FoldKind, Hover, InlayHint, Lens, Markup, Occurrence, Outline, OutlineKind, Picture, Project,
    SemanticToken, Signature, State, Subject, TokenKind, Verdict,
};
use sid_analysis::{
    Check, CheckKind, Code, Decision, Diagnostic, FILE_SIZE_LIMIT, FileId, Fix, Host, Job, JobKind, Loader,
    MemoryLoader, Names, Predicate, Question, Related, Settings, Severity, Snapshot, Source, Status, Target,
    Work, sole_problem,
};
use sid_solver::{Goal, Outcome, Record, Term, Variable};
use sid_syntax::{Format, TextRange, TextSize};

const LS: &str = "# A list.\nls(x, y) <= x = y;\nls(x, y) <= exists z. x -> z * ls(z, y) * x != y;\n";
const MAIN: &str = "import \"ls.sid\";\ncheck loop: a -> b |=\n    ls(a, b);\n";
const SETTINGS: Settings = Settings { timeout: Duration::from_secs(600), strict: false };

/// It leaves `identify` as it is provided.
struct Library;

impl Loader for Library {
    fn read(&self, path: &Path) -> Result<String, String> {
        MemoryLoader::new([("ls.sid", LS)]).read(path)
    }
}

fn opened(text: &str) -> (Host, Snapshot) {
    let mut host = Host::new(Arc::new(Library));
    let file: FileId = host.set_text(Path::new("main.sid"), Format::Sid, text);
    let snapshot = host.snapshot(file);
    (host, snapshot)
}

fn effort() -> Effort {
    Effort { settings: SETTINGS, cancellation: Arc::new(AtomicBool::new(false)) }
}

fn solved(text: &str) -> Snapshot {
    let (_host, snapshot) = opened(text);
    snapshot.pending_jobs(&SETTINGS).iter().for_each(|job| job.run(SETTINGS.timeout, &effort().cancellation));
    snapshot
}

fn at(word: &str) -> TextSize {
    TextSize::new(MAIN.find(word).unwrap() as u32)
}

#[test]
fn a_host_keeps_files() {
    let (mut host, snapshot) = opened(MAIN);
    let library = host.load(Path::new("ls.sid")).unwrap();
    assert_eq!(Library.identify(Path::new("a/../ls.sid")), PathBuf::from("ls.sid"));
    assert_eq!((host.file_id(Path::new("ls.sid")), host.files().len()), (Some(library), 2));
    let source: &Source = &snapshot.sources()[0];
    assert_eq!(
        (source.id(), source.path(), source.format()),
        (snapshot.file(), Path::new("main.sid"), Format::Sid)
    );
    assert_eq!((source.imported("ls.sid"), snapshot.source(library).text()), (Some(library), LS));
    assert_eq!(source.syntax().unwrap().to_string(), MAIN);
    assert_eq!(snapshot.with_texts(&[(snapshot.file(), String::new())]).checks().len(), 0);
    host.close(snapshot.file());
    host.refresh();
    assert_eq!((snapshot.checks().len(), FILE_SIZE_LIMIT), (1, 64_usize << 20));
}

#[test]
fn a_job_decides_a_check() {
    let (host, snapshot) = opened(MAIN);
    let check: Check = snapshot.checks().next().unwrap();
    assert_eq!((check.name(), check.claims_model()), (Some("loop"), Some(false)));
    assert!(check.range().contains_range(check.head_range()));
    assert_eq!(
        (check.status(&SETTINGS), host.work()),
        (Status::Pending, Work { summaries: 0, types: 0, verdicts: 0 })
    );
    let job: Job = check.job().unwrap();
    match (job.kind(), check.kind()) {
        (JobKind::Verdict, CheckKind::Entailment) => assert_eq!(check.kind().verdict(false), "valid"),
        (JobKind::Conditions, _) | (_, CheckKind::Satisfiability) => panic!("{job:?}"),
    }
    assert!(job.is_pending(SETTINGS.timeout) && job.is_ready());
    assert!(HashSet::<Job>::from_iter(snapshot.pending_jobs(&SETTINGS)).contains(&job));
    std::thread::spawn(move || job.run(SETTINGS.timeout, &effort().cancellation)).join().unwrap();
    assert_eq!((check.verdict(&SETTINGS), check.as_claimed(&SETTINGS)), (Some("invalid"), Some(false)));
    assert_eq!(host.work().verdicts, 1);
    let decision: Arc<Decision> = match check.status(&SETTINGS) {
        Status::Decided(decision) => decision,
        Status::Pending => panic!("pending"),
        Status::Unknown(reason) => panic!("{reason}"),
    };
    let Decision { outcome: Outcome::Model(model), vacuous: false, causes: Some(causes) } = &*decision else {
        panic!("{decision:?}")
    };
    assert!(decision.has_model() && decision.aliasing() == Some(model.aliasing()));
    assert!(check.names().causes(causes).contains("a = b"));
    assert!(check.names().aliasing(&model.aliasing()).contains("a = b"));
    let picture = Picture::new(model, &["a", "b"]);
    assert!(
        picture.to_svg().contains("<svg")
            && picture.to_dot().contains("digraph")
            && picture.to_text().contains('a')
    );
}

#[test]
fn a_check_is_a_problem_for_the_solver() {
    let (_host, snapshot) = opened(MAIN);
    let Question { problem, names } = snapshot.checks().next().unwrap().question().unwrap();
    let Goal::Entailment(_, right) = &problem.goal else { panic!("{problem:?}") };
    assert_eq!(names.formula(right), "ls(a, b)");
    let names = Names {
        variables: ["x", "y", "z"].map(Into::into).into(),
        predicates: names.predicates,
        records: vec![],
    };
    let body = &problem.predicates[0].rules[1].body;
    assert_eq!([names.cell(&body.cells[0]), names.call(&body.calls[0])], ["x -> z", "ls(z, y)"]);
    assert!(names.heap(body).contains("x != y") && names.record(Record(0)).is_none());
    assert_eq!([names.variable(Variable(1)), names.term(Term::Nil)], ["y", "nil"]);
    let converted = |target| match target {
        Target::Sid | Target::Smt => snapshot.convert(snapshot.checks(), target).unwrap(),
    };
    assert!(converted(Target::Sid).contains("|="));
    let read_back: Result<sid_solver::Problem, Vec<Diagnostic>> = sole_problem(&converted(Target::Smt));
    assert_eq!(read_back.unwrap().goal, problem.goal);
}

#[test]
fn a_predicate_has_facts() {
    let snapshot = solved(LS);
    let ls: Predicate = snapshot.predicate("ls").unwrap();
    assert!(snapshot.predicates().eq([ls]) && ls.file() == snapshot.file());
    assert_eq!((ls.name(), ls.arity(), &LS[ls.name_range()]), ("ls", 2, "ls"));
    assert_eq!(
        (ls.documentation().unwrap().trim(), ls.parameter_names().join(" ").as_str()),
        ("A list.", "x y")
    );
    let (shape, summary): (&sid_solver::Shape, Arc<sid_solver::Summary>) =
        (ls.shape().unwrap(), ls.summary().unwrap());
    assert!(shape.root == Some(Variable(0)) && summary.is_satisfiable());
    assert_eq!(ls.job().unwrap().kind(), JobKind::Conditions);
    let (definitions, _): (Vec<sid_solver::Predicate>, Names) = ls.definitions().unwrap();
    assert_eq!(definitions[0].rules.len(), 2);
}

#[test]
fn diagnostics_have_codes_notes_and_fixes() {
    let text = "p(x) <= x -> nil;\ncheck sat p(a, b)\ncheck sat p(a, b);";
    let (mut codes, mut notes, mut replacements) = (Vec::new(), Vec::new(), Vec::new());
    for diagnostic in solved(text).diagnostics(&Settings::default()) {
        let Diagnostic { code, severity, range: _, message: _, related, fixes } = diagnostic;
        match severity {
            Severity::Error => codes.push((code, severity.as_str())),
            Severity::Warning | Severity::Hint => continue,
        }
        notes.extend(related.into_iter().map(|Related { file: _, range, message: _ }| &text[range]));
        replacements.extend(fixes.into_iter().map(|Fix { title: _, range: _, replacement }| replacement));
    }
    assert!(codes.contains(&(Code::Syntax, "error")) && codes.contains(&(Code::Arity, "error")), "{codes:?}");
    assert!(notes[0].starts_with('p') && replacements.contains(&";".to_owned()));

    use Code::*;
    let all = [
        Syntax,
        UnknownPredicate,
        Arity,
        UnboundVariable,
        Duplicate,
        Import,
        Unguarded,
        Unsupported,
        Limit,
        NotEstablished,
        NoProgress,
        NotConnected,
        Unsatisfiable,
        PureConjunct,
        Vacuous,
        CheckFailed,
        Undecided,
    ];
    assert_eq!(
        all.map(Code::as_str).join(" "),
        "syntax unknown-predicate arity unbound-variable duplicate import unguarded unsupported limit \
         not-established no-progress not-connected unsatisfiable pure-conjunct vacuous check-failed undecided"
    );
}

#[test]
fn verdicts_are_shown() {
    let (snapshot, whole) = (solved(MAIN), TextRange::up_to(TextSize::of(MAIN)));
    let verdicts = [ide::verdict(snapshot.checks().next().unwrap(), &SETTINGS)];
    let Verdict { name: _, range: _, state, verdict, summary: _ } = verdicts[0].clone();
    match state {
        State::Fails => assert_eq!((state.as_str(), verdict), ("fails", Some("invalid"))),
        State::Pending | State::Running | State::Holds | State::Undecided => panic!("{state:?}"),
    }
    let InlayHint { offset: _, label, summary: _ } =
        ide::inlay_hints(&snapshot, &verdicts, whole).pop().unwrap();
    assert!(label.contains("fails"), "{label}");
    let Lens { range: _, title: _, command } = ide::lenses(&snapshot, &verdicts)[0];
    match command {
        Command::Explain => {}
        Command::ShowTypes | Command::CheckAgain => panic!("{command:?}"),
    }
    let Hover { range: _, markup } = ide::hover(&snapshot, at("loop"), &effort()).unwrap();
    assert!(markup.to_markdown(false).contains("invalid") && markup.to_plain_text().contains("invalid"));
    let (subject, _) = Subject::at(&snapshot, at("loop")).unwrap();
    match subject {
        Subject::Check(check) => {
            assert_eq!([subject.job(), ide::hover_job(&snapshot, at("loop"))], [check.job(), check.job()])
        }
        Subject::Predicate(predicate) => panic!("{}", predicate.name()),
    }
    let Explanation { title, text: _, picture, aliasings, types } =
        ide::explain(&snapshot, subject, &effort());
    assert!(title.contains("loop") && picture.is_some() && aliasings.is_some() && types.is_none());
}

#[test]
fn edits_are_offered() {
    let snapshot = solved(MAIN);
    let project = Project::new(&snapshot, Vec::new);
    assert_eq!(project.source(Path::new("ls.sid")).map(Source::text), Some(LS));
    let cursor = TextRange::empty(at("loop"));
    assert!(ide::action_jobs(&snapshot, cursor).iter().all(|job| !job.is_pending(SETTINGS.timeout)));
    let mut replacements = String::new();
    for Action { title: _, effect, diagnostic: _, is_preferred: _ } in
        ide::code_actions(&project, cursor, &effort())
    {
        match effect {
            Effect::Edits(edits) => replacements
                .extend(edits.into_iter().map(|Edit { path: _, range: _, replacement }| replacement)),
            Effect::Command(_, range) => assert!(range.end() <= TextSize::of(MAIN)),
        }
    }
    assert!(replacements.contains("a != b"), "{replacements}");
    assert_eq!(&MAIN[ide::prepare_rename(&snapshot, at("a ->")).unwrap().unwrap()], "a");
    assert_eq!(ide::rename(&project, at("a ->"), "head").unwrap().len(), 2);
    assert_eq!(
        [ide::references(&project, at("a ->")).len(), ide::highlights(&snapshot, at("a ->")).len()],
        [2, 2]
    );
}

#[test]
fn the_text_is_navigated() {
    let snapshot = solved(MAIN);
    let Occurrence { path, range, is_definition } = ide::definition(&snapshot, at("ls(a")).unwrap();
    assert_eq!((&*path, &LS[range], is_definition), (Path::new("ls.sid"), "ls", true));
    assert_eq!(ide::links(&snapshot)[0].1, Path::new("ls.sid"));
    let Outline { name, kind, detail: _, range: _, name_range: _ } = ide::outline(&snapshot).remove(0);
    match kind {
        OutlineKind::Check => assert!(ide::matches_query(&name, "loop")),
        OutlineKind::Predicate => panic!("{name}"),
    }
    let Fold { range, kind } = ide::folds(&snapshot)[0];
    match kind {
        FoldKind::Code => assert!(range.contains(at("|="))),
        FoldKind::Imports | FoldKind::Comment => panic!("{kind:?}"),
    }
    let Signature { label, parameters, active_parameter, documentation: _ } =
        ide::signature_help(&snapshot, at("b);")).unwrap();
    assert_eq!((label.as_str(), parameters[active_parameter].as_str()), ("ls(x, y)", "y"));

    let SemanticToken { range, kind, is_declaration: _ } =
        ide::semantic_tokens(&snapshot, TextRange::up_to(TextSize::of(MAIN)))[0];
    use TokenKind::{CheckName, Comment, Keyword, Operator, Parameter};
    match kind {
        Keyword => assert_eq!(&MAIN[range], "import"),
        Operator
        | Comment
        | Parameter
        | CheckName
        | TokenKind::String
        | TokenKind::Predicate
        | TokenKind::Variable => panic!("{kind:?}"),
    }
    let _: [TokenKind; 8] = TokenKind::ALL;

    let words = match ide::completions(&snapshot, at("s(a")).unwrap() {
        Completions::Words { range: _, words } => words,
        Completions::Paths { range: _, folder } => panic!("{folder}"),
    };
    let heads = words.into_iter().filter_map(|Completion { label: _, kind }| match kind {
        CompletionKind::Predicate { head, arguments: _, documentation: _ } => Some(head),
        CompletionKind::Keyword | CompletionKind::Variable => None,
    });
    assert_eq!(heads.collect::<Vec<_>>(), ["ls(x, y)"]);
}

/// Compiles only while each type has the traits that it had.
const _: () = {
    const fn shared<T: Clone + Send + Sync + 'static>() {}
    const fn sent<T: Send + 'static>() {}
    const fn data<T: Clone + Debug + Eq + Send + Sync>() {}
    const fn key<T: Clone + Debug + Eq + Hash + Send + Sync>() {}
    const fn ordered<T: Copy + Ord>() {}
    const fn copied<T: Copy>() {}
    const fn default<T: Debug + Default>() {}
    const fn shown<T: Clone + Debug>() {}
    shared::<(Snapshot, Job, Source, Effort)>();
    sent::<Host>();
    data::<(Settings, Status, Decision, Names, Diagnostic, Related, Fix, Work, Target, CheckKind)>();
    data::<(
        Action,
        Effect,
        Completions,
        Completion,
        InlayHint,
        Lens,
        Outline,
        Picture,
        SemanticToken,
        Signature,
        Verdict,
    )>();
    key::<(FileId, Job, JobKind, Code, Severity, Edit, Occurrence, Fold, FoldKind)>();
    ordered::<(FileId, Code, Severity)>();
    copied::<(
        Check,
        Predicate,
        Subject,
        Settings,
        Work,
        Target,
        CheckKind,
        JobKind,
        State,
        Command,
        OutlineKind,
    )>();
    default::<(FileId, Names, Work, Settings, Effort, Markup, MemoryLoader)>();
    shown::<(Question, Source, Effort, Markup)>();
};
