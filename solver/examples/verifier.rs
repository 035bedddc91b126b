//! A verifier that embeds the solver: it checks the loop invariant of a walk along a list, and infers
//! the frame and the missing part at calls of a function that requires `ls(at, nil)`.
//!
//! ```text
//! // requires ls(head, last)
//! for (at = head; at != last; at = at.next) {}   // invariant: ls(head, at) * ls(at, last)
//! ```
//!
//! Run it with `cargo run -p sid-solver --example verifier`.

use sid_solver::api::{
    Budget, Call, Formula, Goal, PointsTo, Predicate, PredicateId, Problem, Rule, SymbolicHeap, Term,
    Uncached, Value, Verdict, Witness, decide, frame, missing,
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

    let required = ls(&at, &Term::Nil);
    infer_at_call(Formula::Star(vec![ls(&head, &at), required.clone()]), required.clone());
    infer_at_call(Formula::PointsTo(PointsTo::new(at, [next])), required);
}

/// The frame is what the callee leaves alone. The missing part is what the caller must require in turn.
fn infer_at_call(state: Formula, required: Formula) {
    println!("a call that requires {}, in the state {}", written(&required), written(&state));
    let problem = Problem::new([list_segment()], NAMES.len() as u32, Goal::Entailment(state, required));
    let budget = Budget::new(Duration::from_secs(10));
    let answers =
        [("frame", frame(&problem, &Uncached, &budget)), ("missing", missing(&problem, &Uncached, &budget))];
    for (part, answer) in answers {
        match answer {
            Ok(Some(formula)) => println!("    {part}: {}", written(&formula)),
            Ok(None) => println!("    {part}: none found"),
            Err(error) => println!("    {part}: no answer ({error})"),
        }
    }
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

fn written(formula: &Formula) -> String {
    let name = |term: &Term| term.as_variable().map_or("nil", |it| NAMES.get(it.0 as usize).unwrap_or(&"_"));
    match formula {
        Formula::Equal(left, right) => format!("{} = {}", name(left), name(right)),
        Formula::PointsTo(cell) => format!("{} -> {}", name(&cell.source), name(&cell.fields[0])),
        Formula::Call(call) => format!("ls({}, {})", name(&call.arguments[0]), name(&call.arguments[1])),
        Formula::Star(parts) => parts.iter().map(written).collect::<Vec<_>>().join(" * "),
        other => format!("{other:?}"),
    }
}
