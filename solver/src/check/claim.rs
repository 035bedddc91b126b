//! States a problem for the [kernel]. A checked verdict trusts this file, so it only transcribes.
//!
//! The kernel has one sort of values. That is no loss. Locations and integers are both countably many, and a problem
//! that passed [`Problem::validate`] never compares one sort with another, so each can be read as all values. Nor
//! does it matter which kinds of cell a heap may have, since no rule of the kernel makes up a heap. Several sorts of
//! locations share one heap, and are read as disjoint sets of values. A wand would then range over more heaps
//! than it should, so it is refused.

use sid_kernel::{self as kernel, Claim, Entailment};

use crate::limits::deeper;
use crate::logic::stated::{Call, Formula, PointsTo, Predicate, Problem, Rule, Term};

/// What the kernel has no words for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unstatable {
    /// A numeral, a sum or a bound.
    Arithmetic,
    /// `acyclic`, `reach` or `garbage_free`.
    Shape,
    /// A wand that ranges over the heaps of several sorts of locations.
    SortedWand,
}

type Stated<T> = Result<T, Unstatable>;

/// That the problem's goal has no model or counterexample. Variables and predicates keep their numbers.
pub(crate) fn claim(problem: &Problem) -> Stated<Claim> {
    let mut formulas = problem.goal.sides().flat_map(|(_, side)| side.descendants());
    if problem.sorts.is_some()
        && formulas.any(|it| matches!(it, Formula::Wand(..) | Formula::Septraction(..)))
    {
        return Err(Unstatable::SortedWand);
    }
    let left = formula(problem.goal.left())?;
    let right = formula(problem.goal.right().unwrap_or(&Formula::False))?;
    let predicates = problem.predicates.iter().map(predicate).collect::<Stated<_>>()?;
    Ok(Claim::new(predicates, Entailment::new(problem.free_variables, left, right)))
}

fn predicate(predicate: &Predicate) -> Stated<kernel::Predicate> {
    let rule = |Rule { existentials, body }: &Rule| {
        let cells = body.cells.iter().cloned().map(Formula::PointsTo);
        let atoms = (cells.chain(body.calls.iter().cloned().map(Formula::Call)))
            .chain(body.equalities.iter().cloned().map(|(left, right)| Formula::Equal(left, right)))
            .chain(body.disequalities.iter().cloned().map(|(left, right)| Formula::Unequal(left, right)))
            .chain(body.bounds.iter().cloned().map(|(left, right)| Formula::AtMost(left, right)));
        Ok(exists(
            (predicate.arity..predicate.arity + existentials).collect(),
            star(&atoms.collect::<Vec<_>>())?,
        ))
    };
    Ok(kernel::Predicate::new(predicate.arity, predicate.rules.iter().map(rule).collect::<Stated<_>>()?))
}

fn formula(stated: &Formula) -> Stated<kernel::Formula> {
    use kernel::Formula::{And, Cell, Not, Or, Wand};
    let boxed = |operand| deeper(|| formula(operand)).map(Box::new);
    let all =
        |operands: &[Formula]| operands.iter().map(|it| deeper(|| formula(it))).collect::<Stated<Vec<_>>>();
    Ok(match stated {
        Formula::Emp => star(&[])?,
        Formula::True => And(Vec::new()),
        Formula::False => Or(Vec::new()),
        Formula::Equal(..) | Formula::Unequal(..) => star(std::slice::from_ref(stated))?,
        Formula::PointsTo(cell @ PointsTo { record, .. }) => {
            Cell { kind: record.0, terms: terms(cell.terms())? }
        }
        Formula::Call(Call { predicate, arguments }) => {
            kernel::Formula::Call { predicate: predicate.0 as usize, terms: terms(arguments)? }
        }
        Formula::Star(operands) => star(operands)?,
        Formula::And(operands) => And(all(operands)?),
        Formula::Or(operands) => Or(all(operands)?),
        Formula::Not(inner) => Not(boxed(inner)?),
        Formula::Wand(added, whole) => Wand(boxed(added)?, boxed(whole)?),
        Formula::Septraction(added, whole) => {
            Not(Box::new(Wand(boxed(added)?, Box::new(Not(boxed(whole)?)))))
        }
        Formula::Exists(variables, body) => exists(variables.iter().map(|it| it.0).collect(), *boxed(body)?),
        Formula::AtMost(..) => return Err(Unstatable::Arithmetic),
        Formula::Acyclic | Formula::Reach(..) | Formula::GarbageFree(_) => return Err(Unstatable::Shape),
    })
}

/// A comparison of ours also says that its heap is empty, and the kernel's does not. So `A * x = y` is `A /\ x = y`.
fn star(operands: &[Formula]) -> Stated<kernel::Formula> {
    use kernel::Formula::{And, Equal, Not, Star};
    let (mut spatial, mut comparisons) = (Vec::new(), Vec::new());
    for operand in operands {
        match operand {
            Formula::Equal(left, right) => comparisons.push(Equal(term(left)?, term(right)?)),
            Formula::Unequal(left, right) => {
                comparisons.push(Not(Box::new(Equal(term(left)?, term(right)?))))
            }
            _ => spatial.push(deeper(|| formula(operand))?),
        }
    }
    Ok(if comparisons.is_empty() { Star(spatial) } else { And([vec![Star(spatial)], comparisons].concat()) })
}

fn exists(variables: Vec<u32>, body: kernel::Formula) -> kernel::Formula {
    if variables.is_empty() { body } else { kernel::Formula::Exists(variables, Box::new(body)) }
}

fn terms<'t>(stated: impl IntoIterator<Item = &'t Term>) -> Stated<Vec<kernel::Term>> {
    stated.into_iter().map(term).collect()
}

fn term(stated: &Term) -> Stated<kernel::Term> {
    match stated {
        Term::Nil => Ok(kernel::Term::Nil),
        Term::Variable(variable) => Ok(kernel::Term::Variable(variable.0)),
        Term::Integer(sum) => {
            sum.as_variable().map(|it| kernel::Term::Variable(it.0)).ok_or(Unstatable::Arithmetic)
        }
    }
}
