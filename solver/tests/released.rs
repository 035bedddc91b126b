//! A program written against version 0.1.0. If a change needs an edit here, it breaks such programs.
//!
//! So structs are built and taken apart with every field named, and no `match` has a wildcard.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt::Debug;
use std::hash::Hash;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use sid_solver::{
    Aliasing, Budget, Call, Cause, Cell, ConnectivityFault, Dangling, Formula, Goal, Interrupted,
    MODEL_CELL_LIMIT, Model, Outcome, PointsTo, Predicate, PredicateId, PredicateTypes, Problem,
    ProgressFault, ProgressFaultKind, Record, Rule, Shape, ShownForest, ShownType, Sort, Sorts, Summary,
    SymbolicHeap, Term, TypeGroup, TypeRequest, TypeSource, Uncached, Undecided, Value, Variable, aliasings,
    causes, decide, list_types, repair, shapes, summarise,
};

const LS: PredicateId = PredicateId(0);
const A: Term = Term::variable(0);
const B: Term = Term::Variable(Variable(1));
const C: Term = Term::variable(2);
const D: Term = Term::variable(3);

fn points_to(source: Term, field: Term) -> PointsTo {
    PointsTo { source, fields: vec![field], record: Record(0) }
}

fn cell(source: Term, field: Term) -> Formula {
    Formula::PointsTo(points_to(source, field))
}

fn ls(from: Term, to: Term) -> Formula {
    Formula::Call(Call { predicate: LS, arguments: vec![from, to] })
}

/// `ls(a, b) <= a = b; ls(a, b) <= exists c. a -> c * ls(c, b) * a != b;`
fn list_segment() -> Predicate {
    let empty = SymbolicHeap { equalities: vec![(A, B)], ..SymbolicHeap::default() };
    let longer = SymbolicHeap {
        cells: vec![points_to(A, C)],
        calls: vec![Call { predicate: LS, arguments: vec![C, B] }],
        equalities: Vec::new(),
        disequalities: vec![(A, B)],
    };
    Predicate {
        arity: 2,
        rules: vec![Rule { existentials: 0, body: empty }, Rule { existentials: 1, body: longer }],
    }
}

fn problem(free_variables: u32, goal: Goal) -> Problem {
    Problem { predicates: vec![list_segment()], free_variables, goal, sorts: None }
}

fn append(end: Term) -> Problem {
    problem(3, Goal::Entailment(Formula::Star(vec![ls(A, B), ls(B, end)]), ls(A, end)))
}

fn budget() -> Budget {
    Budget::new(Duration::from_secs(600))
}

fn verdict_within(problem: &Problem, budget: &Budget) -> &'static str {
    match decide(problem, &Uncached, budget) {
        Ok(Outcome::NoModel) => "no model",
        Ok(Outcome::Model(Model { stack: _, heap: _ })) => "model",
        Ok(Outcome::HugeModel(Aliasing(_))) => "huge model",
        Ok(Outcome::Unknown(Undecided::OutsideFragment(None | Some(PredicateId(_))))) => "outside",
        Ok(Outcome::Unknown(Undecided::Quantifier)) => "quantifier",
        Ok(Outcome::Unknown(Undecided::Unguarded)) => "unguarded",
        Ok(Outcome::Unknown(Undecided::Malformed)) => "malformed",
        Ok(Outcome::Unknown(Undecided::ReplayFailed)) => "replay failed",
        Err(Interrupted::Time) => "time",
        Err(Interrupted::Memory) => "memory",
        Err(Interrupted::Cancelled) => "cancelled",
    }
}

fn verdict(problem: &Problem) -> &'static str {
    verdict_within(problem, &budget())
}

fn model_of(problem: &Problem) -> Model {
    let Ok(Outcome::Model(model)) = decide(problem, &Uncached, &budget()) else { panic!("{problem:?}") };
    model
}

fn text(formula: &Formula) -> String {
    let term = |term: &Term| match *term {
        Term::Nil => "nil".to_owned(),
        Term::Variable(Variable(number)) => format!("v{number}"),
    };
    let terms = |terms: &[Term]| terms.iter().map(term).collect::<Vec<_>>().join(", ");
    let joined = |parts: &[Formula], sign| parts.iter().map(text).collect::<Vec<_>>().join(sign);
    match formula {
        Formula::Emp => "emp".to_owned(),
        Formula::Equal(left, right) => format!("{} = {}", term(left), term(right)),
        Formula::Unequal(left, right) => format!("{} != {}", term(left), term(right)),
        Formula::PointsTo(PointsTo { source, fields, record: Record(_) }) => {
            format!("{} -> {}", term(source), terms(fields))
        }
        Formula::Call(Call { predicate: PredicateId(number), arguments }) => {
            format!("p{number}({})", terms(arguments))
        }
        Formula::Star(parts) => joined(parts, " * "),
        Formula::And(parts) => joined(parts, " and "),
        Formula::Or(parts) => joined(parts, " or "),
        Formula::Not(inner) => format!("~{}", text(inner)),
        Formula::Wand(given, whole) => format!("{} -* {}", text(given), text(whole)),
        Formula::Septraction(given, whole) => format!("{} -o {}", text(given), text(whole)),
        Formula::Exists(bound, body) => format!("exists {}. {}", bound.len(), text(body)),
    }
}

#[test]
fn a_verifier_checks_the_invariant_of_a_walk_along_a_list() {
    let (head, at, next, last) = (A, B, C, D);
    let at_first = Goal::Entailment(ls(head, last), Formula::Star(vec![ls(head, head), ls(head, last)]));
    let step = |end: Term| {
        let before = vec![ls(head, at), cell(at, next), ls(next, end), Formula::Unequal(at, end)];
        Goal::Entailment(Formula::Star(before), Formula::Star(vec![ls(head, next), ls(next, end)]))
    };
    let verdicts = [at_first, step(Term::Nil), step(last)].map(|goal| verdict(&problem(4, goal)));
    assert_eq!(verdicts, ["no model", "no model", "model"]);
}

#[test]
fn every_connective_keeps_its_meaning() {
    let given = |extension: Formula, whole: Formula| (Box::new(extension), Box::new(whole));
    let (tail, list) = given(ls(B, Term::Nil), ls(A, Term::Nil));
    let first_cell = Formula::Exists(vec![Variable(2)], Box::new(Formula::Star(vec![cell(A, C), ls(C, B)])));
    let longer = Formula::And(vec![ls(A, B), Formula::Not(Box::new(Formula::Emp))]);
    for (goal, expected) in [
        (Goal::Entailment(ls(A, B), Formula::Wand(tail.clone(), list.clone())), "no model"),
        (Goal::Satisfiability(Formula::And(vec![cell(A, A), Formula::Septraction(tail, list)])), "no model"),
        (Goal::Entailment(ls(A, B), Formula::Or(vec![Formula::Equal(A, B), first_cell.clone()])), "no model"),
        (Goal::Entailment(ls(A, B), first_cell.clone()), "model"),
        (Goal::Entailment(longer, first_cell), "no model"),
        (Goal::Satisfiability(Formula::Not(Box::new(Formula::Emp))), "model"),
        (Goal::Satisfiability(cell(A, D)), "malformed"),
    ] {
        let claim = match &goal {
            Goal::Satisfiability(only) => text(only),
            Goal::Entailment(left, right) => format!("{} |= {}", text(left), text(right)),
        };
        assert_eq!(verdict(&problem(2, goal)), expected, "{claim}");
    }
}

#[test]
fn a_model_has_records_and_keeps_sorts_apart() {
    let other = Formula::PointsTo(PointsTo { source: A, fields: vec![Term::Nil], record: Record(1) });
    let sorts = Sorts {
        variables: vec![Sort(1), Sort(0)],
        records: vec![(Sort(0), vec![Sort(0)]), (Sort(1), vec![Sort(1)])],
    };
    let goal = Goal::Satisfiability(Formula::Star(vec![other.clone(), Formula::Unequal(B, Term::Nil)]));
    let model = model_of(&Problem { sorts: Some(sorts), ..problem(2, goal) });
    assert_eq!(model.heap, [Cell { address: Value(1), fields: vec![Value::NIL], record: Record(1) }]);
    assert_eq!(model.aliasing(), Aliasing(vec![vec![A], vec![B], vec![Term::Nil]]));
    assert_eq!(verdict(&problem(1, Goal::Entailment(other, cell(A, Term::Nil)))), "model");
    assert_eq!(MODEL_CELL_LIMIT, 10_000_usize);
}

#[test]
fn a_budget_ends_the_work() {
    let cancelled = budget().with_cancellation(Arc::new(AtomicBool::new(true)));
    assert_eq!(verdict_within(&append(Term::Nil), &cancelled), "cancelled");
    assert_eq!(verdict_within(&append(Term::Nil), &Budget::new(Duration::ZERO)), "time");
}

#[derive(Default)]
struct Cache(RefCell<HashMap<TypeRequest, Arc<PredicateTypes>>>);

impl TypeSource for Cache {
    fn types(&self, request: &TypeRequest, budget: &Budget) -> Result<Arc<PredicateTypes>, Interrupted> {
        let types = Arc::new(request.compute(budget)?);
        assert_eq!(Uncached.types(request, budget)?, types);
        Ok(self.0.borrow_mut().entry(request.clone()).or_insert(types).clone())
    }
}

#[test]
fn a_source_of_types_is_asked_and_equal_requests_are_equal_keys() {
    let cache = Cache::default();
    let [first, second] = [(); 2].map(|()| {
        assert_eq!(decide(&append(Term::Nil), &cache, &budget()), Ok(Outcome::NoModel));
        cache.0.borrow().len()
    });
    assert!(first > 0 && first == second, "{first} and then {second}");
}

#[test]
fn a_failure_is_explained() {
    let lasso = append(C);
    let model = model_of(&lasso);
    let found: Vec<Cause> = causes(&lasso, &model, &Uncached, &budget()).unwrap();
    let described = found.into_iter().map(|cause| match cause {
        Cause::Equal(left, right) => text(&Formula::Equal(left, right)),
        Cause::Unequal(left, right) => text(&Formula::Unequal(left, right)),
        Cause::Inside { variable: Variable(number), call } => {
            format!("v{number} in {}", text(&Formula::Call(call)))
        }
    });
    assert_eq!(described.collect::<Vec<_>>(), ["v2 in p0(v0, v1)"]);
    let all: Option<Vec<Aliasing>> = aliasings(&lasso, &Uncached, &budget()).unwrap();
    assert!(all.unwrap().contains(&model.aliasing()));
    let looping = problem(2, Goal::Entailment(cell(A, B), ls(A, B)));
    assert_eq!(repair(&looping, &Uncached, &budget()), Ok(Some(vec![Formula::Unequal(A, B)])));
}

#[test]
fn types_are_listed() {
    let groups: Vec<TypeGroup> = list_types(&[list_segment()], LS, &Uncached, &budget()).unwrap();
    let TypeGroup { aliasing, types } = &groups[0];
    assert_eq!(aliasing.0.len(), 3);
    let ShownType { allocated, chunks, example } = &types[0];
    assert_eq!(allocated, &[Variable(0)]);
    assert_eq!(example.as_ref().map(|model| model.heap.len()), Some(1));
    assert_eq!(chunks[0][0], ShownForest { existentials: vec![], universals: vec![], formula: ls(A, B) });
}

#[test]
fn conditions_are_reported() {
    let Shape { root, progress_faults, connectivity_faults } = shapes(&[list_segment()], &[]).remove(0);
    assert_eq!((root, connectivity_faults), (Some(Variable(0)), vec![]));
    let [ProgressFault { rule: 0, kind, repaired: true }] = progress_faults[..] else {
        panic!("{progress_faults:?}")
    };
    match kind {
        ProgressFaultKind::NoCell => {}
        ProgressFaultKind::ExtraCell(cell) | ProgressFaultKind::NotFromRoot(cell) => panic!("cell {cell}"),
    }

    // A callee's number follows those of the component.
    let calls = vec![Call { predicate: PredicateId(1), arguments: vec![B, Term::Nil] }];
    let body = SymbolicHeap { cells: vec![points_to(A, C)], calls, ..SymbolicHeap::default() };
    let loose = [Predicate { arity: 2, rules: vec![Rule { existentials: 1, body }] }];
    let shape = shapes(&loose, &[&shapes(&[list_segment()], &[])[0]]).remove(0);
    assert_eq!(shape.connectivity_faults, [ConnectivityFault { rule: 0, call: 0, repaired: false }]);

    let lists: Vec<Arc<Summary>> = summarise(&[list_segment()], &[], &budget()).unwrap();
    let summary = summarise(&loose, &lists, &budget()).unwrap().remove(0);
    assert!(summary.is_satisfiable() && summary.dead_rules().is_empty());
    assert!(matches!(summary.dangling(), [Dangling { rule: 0, variable: Variable(2), unfolding: Some(_) }]));
    assert_eq!(summary.always_allocated(), Some(vec![Variable(0)]));
    assert!(summary.aliasings().unwrap().contains(&summary.smallest_model().unwrap().aliasing()));
}

/// Compiles only while each type has the traits that it had.
const _: () = {
    const fn shared<T: Debug + Eq + Send + Sync + 'static>() {}
    const fn data<T: Clone + Debug + Eq + Send + Sync + 'static>() {}
    const fn key<T: Clone + Debug + Eq + Hash + Send + Sync + 'static>() {}
    const fn ordered<T: Ord + Hash + Clone + Debug>() {}
    const fn copied<T: Copy>() {}
    const fn default<T: Default>() {}
    const fn sent<T: Debug + Send>() {}
    shared::<(Summary, PredicateTypes)>();
    data::<(Outcome, Undecided, Cause, TypeGroup, ShownType, ShownForest, Dangling)>();
    key::<(SymbolicHeap, Rule, Predicate, Formula, Goal, Problem, Sort, Sorts, Cell, Model)>();
    key::<(Shape, ProgressFault, ProgressFaultKind, ConnectivityFault, Interrupted, TypeRequest)>();
    ordered::<(Variable, PredicateId, Record, Term, PointsTo, Call, Value, Aliasing)>();
    copied::<(Variable, PredicateId, Record, Term, Sort, Value, ProgressFaultKind, Interrupted)>();
    default::<(Record, SymbolicHeap, Rule, Predicate, Model, Shape)>();
    sent::<Budget>();
};
