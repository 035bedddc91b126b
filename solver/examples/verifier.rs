//! A verifier that embeds the solver: it checks the loop invariant of a walk along a list.
//!
//! ```text
//! // requires ls(head, last)
//! for (at = head; at != last; at = at.next) {}   // invariant: ls(head, at) * ls(at, last)
//! ```
//!
//! Run it with `cargo run -p sid-solver --example verifier`.

use sid_solver::api::{
    Budget, Call, Formula, Goal, PointsTo, Predicate, PredicateId, Problem, Rule, SymbolicHeap, Term,
    Uncached, Value, Verdict, Witness, decide,
};
use std::time::Duration;

const NAMES: [&str; 4] = ["head", "at", "next", "last"];
const LS: PredicateId = PredicateId(0);

fn main() {
    let [head, at, next, last] = [0, 1, 2, 3].map(Term::variable);
    let one_step_on = |end: &Term| {
        let cell = Formula::PointsTo(PointsTo::new(at.clone(), [next.clone()]));
        let before = vec![ls(&head, &at), cell, ls(&next, end), Formula::Unequal(at.clone(), end.clone())];
        Goal::Entailment(Formula::Star(before), Formula::Star(vec![ls(&head, &next), ls(&next, end)]))
    };
    report(
        "the invariant holds at first",
        Goal::Entailment(ls(&head, &last), Formula::Star(vec![ls(&head, &head), ls(&head, &last)])),
    );
    report("a step keeps it, if the list ends in nil", one_step_on(&Term::Nil));
    report("a step keeps it, wherever the list ends", one_step_on(&last));
}

fn report(claim: &str, goal: Goal) {
    let problem = Problem::new([list_segment()], NAMES.len() as u32, goal);
    // A verifier with many obligations would pass a `TypeSource` that keeps its answers.
    match decide(&problem, &Uncached, &Budget::new(Duration::from_secs(10))) {
        Ok(Verdict::Valid) => println!("proved: {claim}"),
        Ok(Verdict::Invalid(Witness::Model(model))) => {
            println!("refuted: {claim}");
            for (name, value) in NAMES.iter().zip(&model.stack) {
                println!("    {name} = {}", shown(value));
            }
            for cell in &model.heap {
                println!("    {} -> {}", cell.address.0, shown(&cell.fields[0]));
            }
        }
        Ok(Verdict::Invalid(witness)) => println!("refuted, by {witness:?}: {claim}"),
        Ok(other) => println!("undecided ({other:?}): {claim}"),
        Err(error) => println!("no answer ({error}): {claim}"),
    }
}

/// `ls(x, y) <= x = y; ls(x, y) <= exists z. x -> z * ls(z, y) * x != y;`
fn list_segment() -> Predicate {
    let [x, y, z] = [0, 1, 2].map(Term::variable);
    let empty = SymbolicHeap::default().with_equality(x.clone(), y.clone());
    let longer = SymbolicHeap::default()
        .with_cell(PointsTo::new(x.clone(), [z.clone()]))
        .with_call(Call::new(LS, [z, y.clone()]))
        .with_disequality(x, y);
    Predicate::new(2, [Rule::new(0, empty), Rule::new(1, longer)])
}

fn ls(from: &Term, to: &Term) -> Formula {
    Formula::Call(Call::new(LS, [from.clone(), to.clone()]))
}

fn shown(value: &Value) -> String {
    match value {
        Value::Location(location) => location.0.to_string(),
        other => format!("{other:?}"),
    }
}
