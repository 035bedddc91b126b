//! Makes a failing problem as small as it can be.

use crate::api::*;

pub fn shrunk(mut problem: Problem, fails: impl Fn(&Problem) -> bool) -> Problem {
    while let Some(next) = smaller(&problem).into_iter().find(|next| next.validate().is_ok() && fails(next)) {
        problem = next;
    }
    problem
}

fn smaller(problem: &Problem) -> Vec<Problem> {
    let mut all = Vec::new();
    let mut add = |change: &dyn Fn(&mut Problem)| {
        let mut changed = problem.clone();
        change(&mut changed);
        all.push(changed);
    };
    for (side, (_, formula)) in problem.goal.sides().enumerate() {
        for simpler in simpler(formula) {
            add(&|changed| *changed.goal.sides_mut()[side] = simpler.clone());
        }
    }
    for (index, predicate) in problem.predicates.iter().enumerate() {
        for rule in 0..predicate.rules.len() {
            add(&|changed| _ = changed.predicates[index].rules.remove(rule));
            let body = &predicate.rules[rule].body;
            for bound in 0..body.bounds.len() {
                add(&|changed| _ = changed.predicates[index].rules[rule].body.bounds.remove(bound));
            }
        }
    }
    if problem.cell_kinds.is_some() {
        add(&|changed| changed.cell_kinds = None);
    }
    all
}

fn simpler(formula: &Formula) -> Vec<Formula> {
    let mut all: Vec<Formula> = formula.operands().cloned().collect();
    if !matches!(formula, Formula::Emp | Formula::True | Formula::False) {
        all.extend([Formula::Emp, Formula::True, Formula::False]);
    }
    for (position, operand) in formula.operands().enumerate() {
        let mut without = formula.clone();
        if let Formula::Star(parts) | Formula::And(parts) | Formula::Or(parts) = &mut without
            && parts.len() > 2
        {
            parts.remove(position);
            all.push(without);
        }
        for replacement in simpler(operand) {
            let mut changed = formula.clone();
            *changed.operands_mut().nth(position).unwrap() = replacement;
            all.push(changed);
        }
    }
    all
}
