//! Writes a failing problem as a `.sid` file. That has no records, so any but the first stands before its fields.

use super::build::{atoms, number};
use crate::*;
use itertools::Itertools;

pub fn problem(problem: &Problem) -> String {
    let check = match &problem.goal {
        Goal::Satisfiability(only) => format!("sat {}", formula(only)),
        Goal::Entailment(left, right) => format!("{} |= {}", formula(left), formula(right)),
    };
    format!("\n{}check {check};\n", predicates(&problem.predicates))
}

pub fn predicates(predicates: &[Predicate]) -> String {
    let rules = predicates.iter().enumerate().flat_map(|(index, predicate)| {
        let head =
            format!("p{index}({})", (1..=predicate.arity).map(|number| format!("v{number}")).join(", "));
        predicate
            .rules
            .iter()
            .map(move |rule| format!("{head} <= {};\n", formula(&Formula::Star(atoms(&rule.body)))))
    });
    rules.collect()
}

fn term(term: &Term) -> String {
    if *term == Term::Nil { "nil".into() } else { format!("v{}", number(*term)) }
}

fn formula(written: &Formula) -> String {
    let joined = |parts: &[Formula], connective| format!("({})", parts.iter().map(formula).join(connective));
    match written {
        Formula::Emp => "emp".into(),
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
