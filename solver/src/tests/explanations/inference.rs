//! Frames and missing parts: the natural ones are found, and brute force refutes none.

use crate::tests::brute_force::{Semantics, state_of};
use crate::tests::build::*;
use crate::tests::random::{Random, with_records};
use crate::tests::{print, read, seeds};
use crate::*;

const RULES: &str = "
    ls(x, y) <= x = y; ls(x, y) <= exists z. x -> z * ls(z, y) * x != y;
    list(x) <= x = nil; list(x) <= exists n. x -> n * list(n);
    seg(x, y) <= x -> y; seg(x, y) <= exists z. x -> z * seg(z, y);
    tree(x) <= x = nil; tree(x) <= exists l, r. x -> (l, r) * tree(l) * tree(r);
    dll(h, p, t, n) <= h = n * p = t; dll(h, p, t, n) <= exists u. h -> (u, p) * dll(u, h, t, n);";

type Infer = fn(&api::Problem, &dyn TypeSource, &Budget) -> Result<Option<api::Formula>, api::Error>;

fn inferred(infer: Infer, problem: &Problem) -> Option<Formula> {
    let formula = infer(&problem.into(), &Uncached, &ample()).unwrap()?;
    Some(Formula::try_from(&formula).ok().unwrap())
}

/// Free variables are `a`, `b` and so on, with no gap; bound ones are written `n`, `o` and so on.
fn written(formula: &Formula, problem: &Problem, bound: &mut Vec<Term>) -> String {
    use itertools::Itertools;
    let name = |term: &Term| match bound.iter().position(|other| other == term) {
        _ if *term == Term::Nil => "nil".to_owned(),
        Some(position) => char::from(b'n' + position as u8).to_string(),
        None => {
            assert!(number(*term) <= problem.free_variables, "{term:?} is out of scope");
            char::from(b'a' + number(*term) as u8 - 1).to_string()
        }
    };
    match formula {
        Formula::Emp => "emp".to_owned(),
        Formula::Equal(left, right) => format!("{} = {}", name(left), name(right)),
        Formula::Unequal(left, right) => format!("{} != {}", name(left), name(right)),
        Formula::PointsTo(cell) => {
            format!("{} -> {}", name(&cell.source), cell.fields.iter().map(name).join(", "))
        }
        Formula::Call(call) => {
            let predicate = ["ls", "list", "seg", "tree", "dll"][call.predicate.0 as usize];
            format!("{predicate}({})", call.arguments.iter().map(name).join(", "))
        }
        Formula::Star(parts) => parts.iter().map(|part| written(part, problem, bound)).join(" * "),
        Formula::Or(parts) => parts.iter().map(|part| written(part, problem, bound)).join(" or "),
        Formula::Exists(variables, body) => {
            bound.extend(variables.iter().copied().map(Term::Variable));
            written(body, problem, bound)
        }
        other => panic!("{other:?}"),
    }
}

fn expect_all(infer: Infer, cases: &[(&str, &str)]) {
    let wrong = cases.iter().filter_map(|&(claim, expected)| {
        let problem = read::problem(RULES, claim);
        let found =
            inferred(infer, &problem).map_or("none".to_owned(), |it| written(&it, &problem, &mut Vec::new()));
        (found != expected).then(|| format!("{claim}: {found}, not {expected}\n"))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn natural_frames() {
    expect_all(
        api::frame,
        &[
            ("a -> nil * list(b) * list(c) |= list(b) * list(a)", "list(c)"),
            ("a -> b * b -> c * list(c) |= a -> b", "b -> c * list(c)"),
            ("list(a) * a != nil |= exists n. a -> n", "list(n)"),
            ("ls(a, b) * a != b |= exists n. a -> n", "ls(n, b)"),
            ("ls(a, b) * list(b) * c -> nil |= list(a)", "c -> nil"),
            ("ls(a, b) * ls(b, nil) * tree(c) |= ls(a, nil)", "tree(c)"),
            ("a -> b * ls(b, c) * c -> nil |= ls(a, c)", "c -> nil"),
            ("a -> (b, c) * tree(b) * tree(c) |= tree(b)", "a -> b, c * tree(c)"),
            ("tree(a) * a != nil |= exists l, r. a -> (l, r) * tree(l)", "tree(n)"),
            ("dll(a, nil, b, c) * dll(c, b, d, nil) * list(e) |= dll(a, nil, d, nil)", "list(e)"),
            ("(exists n. a -> n * n -> nil) * b -> nil |= b -> nil", "a -> n * n -> nil"),
            ("seg(a, b) |= exists n. a -> n", "emp or seg(n, b)"),
            (r"a -> nil * (b -> nil \/ tree(b)) |= list(a)", "b -> nil or tree(b)"),
            (r"a -> nil * b -> nil |= list(a) /\ ~emp", "b -> nil"),
            ("list(a) |= list(a)", "emp"),
            ("a -> b |= list(a)", "none"),
            ("list(a) |= exists n. a -> n", "none"),
            ("a -> b * a -> b |= emp", "none"),
        ],
    );
}

#[test]
fn natural_missing_parts() {
    expect_all(
        api::missing,
        &[
            ("a -> b |= list(a)", "list(b)"),
            ("ls(a, b) |= list(a)", "list(b)"),
            ("a -> b |= ls(a, c)", "ls(b, c) * a != c"),
            ("a -> (b, c) * tree(b) |= tree(a)", "tree(c)"),
            ("a -> (b, c) |= tree(a)", "tree(b) * tree(c)"),
            ("list(a) |= list(a) * b -> nil", "b -> nil"),
            ("ls(b, nil) |= ls(a, nil)", "ls(a, b)"),
            ("seg(a, b) |= seg(a, c)", "seg(b, c)"),
            ("dll(a, nil, b, c) |= dll(a, nil, d, nil)", "dll(c, b, d, nil)"),
            ("emp |= exists n. a -> n * list(n)", "a -> n * list(n)"),
            ("list(a) |= exists n. a -> n * list(n) * b -> nil", "b -> nil * a != nil"),
            ("a -> b |= a -> c * list(c)", "list(c) * b = c"),
            ("ls(a, b) * ls(c, nil) |= list(a)", "b = c"),
            ("ls(a, b) * ls(b, nil) |= ls(b, nil)", "a = b"),
            ("ls(a, b) * ls(b, c) |= ls(a, c)", "c = nil"),
            ("a -> nil * list(b) * list(c) |= list(b) * list(a)", "c = nil"),
            ("list(a) |= list(a)", "emp"),
            ("exists n. a -> n |= list(a)", "none"),
            ("a -> (nil, nil) |= list(a)", "none"),
            ("a -> nil |= a -> nil * a -> nil", "none"),
        ],
    );
}

/// Random entailments, of which two in three have lost an atom on one side.
fn unbalanced(seed: u64) -> Problem {
    let mut random = Random::new(seed).with_lists();
    let mut problem = random.entailment(2);
    let Goal::Entailment(left, right) = &mut problem.goal else { unreachable!() };
    if let Some(Formula::Star(parts)) = [Some(left), Some(right), None][seed as usize % 3].take()
        && !parts.is_empty()
    {
        parts.remove(0);
    }
    if seed.is_multiple_of(4) { with_records(problem, seed) } else { problem }
}

/// Holds each answer against brute force, and counts those that have a cell or a call.
fn spatial_answers(infer: Infer, completed: fn(Formula, Formula, Formula) -> (Formula, Formula)) -> u64 {
    let mut spatial = 0;
    for seed in seeds(150) {
        let problem = unbalanced(seed);
        let Some(found) = inferred(infer, &problem) else { continue };
        assert_eq!(inferred(infer, &problem).as_ref(), Some(&found), "{}", print::problem(&problem));
        let is_spatial = |part: &&Formula| matches!(part, Formula::PointsTo(_) | Formula::Call(_));
        spatial += u64::from(subformulas(&found).iter().any(is_spatial));

        let Goal::Entailment(left, right) = problem.goal.clone() else { unreachable!() };
        let (left, right) = completed(left, right, found);
        let whole = Problem { goal: Goal::Entailment(left.clone(), right), ..problem.clone() };
        let text = print::problem(&whole);
        api::Problem::from(&whole).validate().unwrap();
        Semantics::new(&problem.predicates).models(&whole, 4, &mut |_, heap| panic!("{heap:?}; {text}"));
        let Outcome::Model(model) = outcome(&Problem { goal: Goal::Satisfiability(left.clone()), ..whole })
        else {
            panic!("vacuous: {text}")
        };
        let (stack, heap) = state_of(&model);
        assert_ne!(Semantics::new(&problem.predicates).holds(&left, &stack, &heap), Some(false), "{text}");
    }
    println!("{spatial} answers have a cell or a call");
    spatial
}

#[test]
fn a_frame_completes_the_right_side() {
    let found = spatial_answers(api::frame, |left, right, frame| (left, star([right, frame])));
    assert!(found >= 25, "{found}");
}

#[test]
fn a_missing_part_completes_the_left_side() {
    let found = spatial_answers(api::missing, |left, right, missing| (star([left, missing]), right));
    assert!(found >= 35, "{found}");
}
