//! What a formula can see of a heap, which says how many heaps the oracle must try.

use crate::api::*;
use itertools::Itertools;

/// The formula, and the definitions of all predicates that it reaches.
pub fn reached<'a>(formula: &'a Formula, definitions: &'a [Formula]) -> Vec<&'a Formula> {
    let mut reached = vec![formula];
    let mut next = 0;
    while let Some(&formula) = reached.get(next) {
        for part in formula.descendants() {
            if let Formula::Call(call) = part {
                let definition = &definitions[call.predicate.0 as usize];
                if !reached[1..].iter().any(|&known| std::ptr::eq(known, definition)) {
                    reached.push(definition);
                }
            }
        }
        next += 1;
    }
    reached
}

/// Whether this definition reaches itself.
pub fn is_recursive(definition: &Formula, definitions: &[Formula]) -> bool {
    reached(definition, definitions)[1..].iter().any(|&other| std::ptr::eq(other, definition))
}

pub fn is_shape(formula: &Formula) -> bool {
    matches!(formula, Formula::Acyclic | Formula::Reach(..) | Formula::GarbageFree(_))
}

/// Present if the formula sees only the cells at its variables, which variables their fields equal, and how many
/// other cells there are. It then cannot tell this many others from more (Calcagno, Yang and O'Hearn, 2001).
pub fn threshold(formula: &Formula, definitions: &[Formula]) -> Option<usize> {
    let below = || formula.operands().map(|operand| threshold(operand, definitions));
    match formula {
        Formula::True | Formula::False => Some(0),
        Formula::Emp
        | Formula::Equal(..)
        | Formula::Unequal(..)
        | Formula::AtMost(..)
        | Formula::PointsTo(_) => Some(1),
        Formula::Acyclic | Formula::Reach(..) | Formula::GarbageFree(_) => None,
        Formula::Call(call) => {
            let definition = &definitions[call.predicate.0 as usize];
            // An integer in a rule has a value that no term of the formula need have.
            let has_integers =
                definition.descendants().flat_map(Formula::terms).any(|term| term.as_sum().is_some());
            if has_integers || is_recursive(definition, definitions) {
                None
            } else {
                threshold(definition, definitions)
            }
        }
        Formula::Star(_) => Some(below().sum::<Option<usize>>()?.max(1)),
        Formula::Exists(bound, body) if !bound.iter().all(|&variable| is_wildcard_field(variable, body)) => {
            None
        }
        Formula::And(_)
        | Formula::Or(_)
        | Formula::Not(_)
        | Formula::Exists(..)
        | Formula::Wand(..)
        | Formula::Septraction(..) => below().fold_options(0, usize::max),
    }
}

/// Whether the body is a symbolic heap, in which the variable is one field at most and nothing else.
fn is_wildcard_field(variable: Variable, body: &Formula) -> bool {
    let has_it = |term: &Term| term.variables().contains(&variable);
    let uses = body.descendants().filter(|atom| atom.terms().any(has_it)).collect_vec();
    body.descendants().all(|part| matches!(part, Formula::Star(_)) || part.operands().next().is_none())
        && match uses[..] {
            [] => true,
            [Formula::PointsTo(cell)] => {
                let only = cell.fields.iter().filter(|field| has_it(field)).exactly_one();
                !has_it(&cell.source)
                    && only.is_ok_and(|field| field.as_sum().is_none_or(|sum| sum.as_variable().is_some()))
            }
            _ => false,
        }
}

/// Whether atoms make all the cells of each of its models.
pub fn lists_its_cells(formula: &Formula) -> bool {
    match formula {
        Formula::True | Formula::Not(_) | Formula::Wand(..) | Formula::Septraction(..) => false,
        Formula::And(parts) => parts.iter().any(lists_its_cells),
        _ => !is_shape(formula) && formula.operands().all(lists_its_cells),
    }
}

/// The cells among the atoms of the rules and the goal.
pub fn cell_atoms(problem: &Problem) -> impl Iterator<Item = &PointsTo> {
    let in_goal =
        problem.goal.sides().flat_map(|(_, side)| side.descendants()).filter_map(|part| match part {
            Formula::PointsTo(cell) => Some(cell),
            _ => None,
        });
    in_goal.chain(problem.predicates.iter().flat_map(|one| &one.rules).flat_map(|rule| &rule.body.cells))
}

/// The positions of the fields that hold integers in this kind of cell.
pub fn integer_fields(problem: &Problem, kind: CellKind) -> Vec<usize> {
    let atom = cell_atoms(problem).find(|atom| CellKind::new(atom.record, atom.fields.len()) == kind);
    atom.iter().flat_map(|atom| &atom.fields).positions(|field| field.as_sum().is_some()).collect()
}

/// The integers that the readers' fields are compared with, and one more.
pub fn named_integers(readers: [&Formula; 2], stack: &[Value]) -> Vec<Integer> {
    let cells = readers
        .into_iter()
        .flat_map(Formula::descendants)
        .filter(|part| matches!(part, Formula::PointsTo(_)));
    let known = |variable: Variable| stack.get(variable.0 as usize)?.as_integer();
    let sums = cells.flat_map(Formula::terms).filter_map(Term::as_sum);
    let sums = sums.filter(|sum| sum.variables().all(|variable| known(variable).is_some()));
    let mut named =
        sums.map(|sum| sum.value(|variable| known(variable).unwrap().clone())).unique().collect_vec();
    named.push(named.iter().max().map_or(Integer::ZERO, |highest| highest + &Integer::ONE));
    named
}

/// The kinds of cell that a heap may hold. A record that no atom has stands for all the others, whose fields only
/// shapes can read.
pub fn kinds(problem: &Problem, readers: [&Formula; 2], definitions: &[Formula]) -> Vec<CellKind> {
    if let Some(kinds) = &problem.cell_kinds {
        return kinds.clone();
    }
    let formulas = readers.into_iter().flat_map(|reader| reached(reader, definitions));
    let parts = formulas.flat_map(Formula::descendants).collect_vec();
    let of_atoms = parts.iter().filter_map(|part| match part {
        Formula::PointsTo(cell) => Some(CellKind::new(cell.record, cell.fields.len())),
        _ => None,
    });
    let widths = if parts.iter().copied().any(is_shape) { 1..=2 } else { 0..=0 };
    of_atoms.unique().chain(widths.map(|width| CellKind::new(Record(99), width))).collect()
}
