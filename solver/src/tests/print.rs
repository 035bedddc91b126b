//! Writes a failing problem as a `.sid` file. That has no records, so any but the first stands before its fields.

use crate::api::*;
use itertools::Itertools;

pub fn problem(problem: &crate::Problem) -> String {
    stated(&problem.into())
}

pub fn predicates(predicates: &[crate::Predicate]) -> String {
    rules(&predicates.iter().map(Predicate::from).collect_vec())
}

pub fn stated(problem: &Problem) -> String {
    let check = match &problem.goal {
        Goal::Satisfiability(only) => format!("sat {}", formula(only)),
        Goal::Entailment(left, right) => format!("{} |= {}", formula(left), formula(right)),
    };
    let kinds = problem.cell_kinds.iter().map(|kinds| format!("# Only cells of {kinds:?}\n")).join("");
    format!("\n{kinds}{}check {check};\n", rules(&problem.predicates))
}

fn rules(predicates: &[Predicate]) -> String {
    let rules = predicates.iter().enumerate().flat_map(|(index, predicate)| {
        let sort = |number| if predicate.integers.contains(&Variable(number - 1)) { ": int" } else { "" };
        let mut parameters = (1..=predicate.arity).map(|number| format!("v{number}{}", sort(number)));
        let head = format!("p{index}({})", parameters.join(", "));
        predicate
            .rules
            .iter()
            .map(move |rule| format!("{head} <= {};\n", formula(&Formula::Star(atoms(&rule.body)))))
    });
    rules.collect()
}

pub fn atoms(heap: &SymbolicHeap) -> Vec<Formula> {
    let equalities = heap.equalities.iter().cloned().map(|(left, right)| Formula::Equal(left, right));
    let disequalities = heap.disequalities.iter().cloned().map(|(left, right)| Formula::Unequal(left, right));
    let bounds = heap.bounds.iter().cloned().map(|(left, right)| Formula::AtMost(left, right));
    let cells = heap.cells.iter().cloned().map(Formula::PointsTo);
    equalities
        .chain(disequalities)
        .chain(bounds)
        .chain(cells)
        .chain(heap.calls.iter().cloned().map(Formula::Call))
        .collect()
}

fn term(term: &Term) -> String {
    let name = |variable: Variable| format!("v{}", variable.0 + 1);
    let Some(sum) = term.as_sum() else { return term.as_variable().map_or("nil".into(), name) };
    let summands = sum.summands().map(|(variable, factor)| match factor.to_i64() {
        Some(1) => name(variable),
        Some(-1) => format!("-{}", name(variable)),
        _ => format!("{factor}{}", name(variable)),
    });
    let constant =
        (!sum.constant().is_zero() || sum.summands().len() == 0).then(|| sum.constant().to_string());
    summands.chain(constant).join(" + ").replace("+ -", "- ")
}

fn formula(written: &Formula) -> String {
    let joined = |parts: &[Formula], connective| format!("({})", parts.iter().map(formula).join(connective));
    match written {
        Formula::Emp => "emp".into(),
        Formula::AtMost(left, right) => format!("{} <= {}", term(left), term(right)),
        Formula::True => "true".into(),
        Formula::False => "false".into(),
        Formula::Acyclic => "acyclic".into(),
        Formula::Reach(from, to) => format!("reach({}, {})", term(from), term(to)),
        Formula::GarbageFree(roots) => {
            format!("garbage_free /* from {} */", roots.iter().map(term).join(", "))
        }
        Formula::Equal(left, right) => format!("{} = {}", term(left), term(right)),
        Formula::Unequal(left, right) => format!("{} != {}", term(left), term(right)),
        Formula::PointsTo(cell) => {
            let record =
                if cell.record == Record::default() { String::new() } else { format!("r{}", cell.record.0) };
            format!("{} -> {record}({})", term(&cell.source), cell.fields.iter().map(term).join(", "))
        }
        Formula::Call(call) => {
            format!("p{}({})", call.predicate.0, call.arguments.iter().map(term).join(", "))
        }
        Formula::Star(parts) if parts.is_empty() => "emp".into(),
        Formula::Star(parts) => joined(parts, " * "),
        Formula::And(parts) => joined(parts, " /\\ "),
        Formula::Or(parts) => joined(parts, " \\/ "),
        Formula::Not(inner) => format!("~{}", formula(inner)),
        Formula::Wand(given, whole) => format!("({} -* {})", formula(given), formula(whole)),
        Formula::Septraction(given, whole) => format!("({} -o {})", formula(given), formula(whole)),
        Formula::Exists(bound, body) => {
            format!(
                "(exists {}. {})",
                bound.iter().map(|&one| term(&Term::Variable(one))).join(", "),
                formula(body)
            )
        }
    }
}
