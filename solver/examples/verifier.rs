//! A verifier that embeds the solver: it checks the loop invariant of a walk along a list.
//!
//! ```text
//! // requires ls(head, last)
//! for (at = head; at != last; at = at.next) {}   // invariant: ls(head, at) * ls(at, last)
//! ```
//!
//! Run it with `cargo run -p sid-solver --example verifier`.

use sid_solver::{
    Budget, Call, Formula, Goal, Outcome, PointsTo, Predicate, PredicateId, Problem, Record, Rule,
    SymbolicHeap, Term, Uncached, decide,
};
use std::time::Duration;

const NAMES: [&str; 4] = ["head", "at", "next", "last"];
const LS: PredicateId = PredicateId(0);

fn main() {
    let [head, at, next, last] = [0, 1, 2, 3].map(Term::variable);
    let one_step_on = |end: Term| {
        let before =
            [ls(head, at), Formula::PointsTo(points_to(at, next)), ls(next, end), Formula::Unequal(at, end)];
        Goal::Entailment(Formula::Star(before.into()), Formula::Star(vec![ls(head, next), ls(next, end)]))
    };
    report(
        "the invariant holds at first",
        Goal::Entailment(ls(head, last), Formula::Star(vec![ls(head, head), ls(head, last)])),
    );
    report("a step keeps it, if the list ends in nil", one_step_on(Term::Nil));
    report("a step keeps it, wherever the list ends", one_step_on(last));
}

fn report(claim: &str, goal: Goal) {
    let problem =
        Problem { predicates: vec![list_segment()], free_variables: NAMES.len() as u32, goal, sorts: None };
    // A verifier with many obligations would pass a `TypeSource` that keeps its answers.
    match decide(&problem, &Uncached, &Budget::new(Duration::from_secs(10))) {
        Ok(Outcome::NoModel) => println!("proved: {claim}"),
        Ok(Outcome::Model(model)) => {
            println!("refuted: {claim}");
            for (name, value) in NAMES.iter().zip(&model.stack) {
                println!("    {name} = {}", value.0);
            }
            for cell in &model.heap {
                println!("    {} -> {}", cell.address.0, cell.fields[0].0);
            }
        }
        Ok(Outcome::HugeModel(aliasing)) => println!("refuted, under {aliasing:?}: {claim}"),
        Ok(Outcome::Unknown(reason)) => println!("unknown ({reason:?}): {claim}"),
        Err(interrupted) => println!("unknown ({interrupted:?}): {claim}"),
    }
}

/// `ls(x, y) <= x = y; ls(x, y) <= exists z. x -> z * ls(z, y) * x != y;`
fn list_segment() -> Predicate {
    let [x, y, z] = [0, 1, 2].map(Term::variable);
    let empty = SymbolicHeap { equalities: vec![(x, y)], ..SymbolicHeap::default() };
    let longer = SymbolicHeap {
        cells: vec![points_to(x, z)],
        calls: vec![Call { predicate: LS, arguments: vec![z, y] }],
        equalities: Vec::new(),
        disequalities: vec![(x, y)],
    };
    Predicate {
        arity: 2,
        rules: vec![Rule { existentials: 0, body: empty }, Rule { existentials: 1, body: longer }],
    }
}

fn ls(from: Term, to: Term) -> Formula {
    Formula::Call(Call { predicate: LS, arguments: vec![from, to] })
}

fn points_to(source: Term, field: Term) -> PointsTo {
    PointsTo { source, fields: vec![field], record: Record::default() }
}
