//! Why a question got no verdict.

use super::problem::{Position, Side};
use crate::limits::Interrupted;
use crate::logic::{PredicateId, Record, Variable};
use std::fmt::{self, Display, Formatter};

/// Why a question got no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The question means nothing.
    Malformed(Malformed),
    /// The work was stopped, which says nothing about the question.
    Interrupted(Interrupted),
    /// The question is only answered where there are no integers.
    HasIntegers,
}

/// The first mistake in a problem's numbering.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Malformed {
    /// What is wrong.
    pub fault: Fault,
    /// Where it is.
    pub place: FaultSite,
}

/// What is wrong with a [`Malformed`] problem.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// No predicate has this number.
    UndefinedPredicate(PredicateId),
    /// A call has too many arguments, or too few.
    WrongArity {
        /// What is called.
        predicate: PredicateId,
        /// How many parameters it has.
        parameters: u32,
        /// How many arguments it is given.
        arguments: usize,
    },
    /// The variable is neither free nor a parameter, and nothing binds it here.
    UnboundVariable(Variable),
    /// A quantifier binds a variable that is free, or that another one binds.
    ReboundVariable(Variable),
    /// A count of variables, or the number of one, is 2^24 or more.
    TooManyVariables,
    /// The problem has sorts, but none for this free variable.
    UnsortedVariable(Variable),
    /// The problem has sorts, but not one for each field of a cell of this record.
    UnsortedRecord(Record),
    /// The variable is an integer in one place, and a location in another.
    MixedVariable(Variable),
    /// A location stands where an integer must, or an integer where a location must.
    WrongSort,
}

/// Where a problem is [`Malformed`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaultSite {
    /// In no one part of it.
    Problem,
    /// In a predicate's head.
    Predicate(PredicateId),
    /// In a predicate's rule, counted from 0.
    Rule(PredicateId, usize),
    /// In a subformula of the goal.
    Goal(Position),
}

impl From<Malformed> for Error {
    fn from(malformed: Malformed) -> Error {
        Error::Malformed(malformed)
    }
}

impl From<Interrupted> for Error {
    fn from(interrupted: Interrupted) -> Error {
        Error::Interrupted(interrupted)
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        match self {
            Error::Malformed(malformed) => malformed.fmt(formatter),
            Error::Interrupted(interrupted) => interrupted.fmt(formatter),
            Error::HasIntegers => formatter.write_str("the question is not answered for integers"),
        }
    }
}

impl Display for Interrupted {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Interrupted::Time => "the time limit was reached",
            Interrupted::Memory => "the memory limit was reached",
            Interrupted::Cancelled => "the work was cancelled",
        })
    }
}

impl Display for Malformed {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        write!(formatter, "in {}: {}", self.place, self.fault)
    }
}

impl Display for Fault {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        match *self {
            Fault::UndefinedPredicate(PredicateId(id)) => write!(formatter, "predicate {id} is not defined"),
            Fault::WrongArity { predicate: PredicateId(id), parameters, arguments } => {
                write!(
                    formatter,
                    "predicate {id} has arity {parameters}, but is called with arity {arguments}"
                )
            }
            Fault::UnboundVariable(Variable(number)) => {
                write!(formatter, "variable {number} is not in scope")
            }
            Fault::ReboundVariable(Variable(number)) => {
                write!(formatter, "variable {number} is bound here, but is already free or bound elsewhere")
            }
            Fault::MixedVariable(Variable(number)) => {
                write!(formatter, "variable {number} is used as an integer and as a location")
            }
            Fault::WrongSort => formatter.write_str("an integer and a location stand for each other"),
            Fault::TooManyVariables => formatter.write_str("there are too many variables"),
            Fault::UnsortedVariable(Variable(number)) => write!(formatter, "variable {number} has no sort"),
            Fault::UnsortedRecord(Record(id)) => {
                write!(formatter, "record {id} does not have one sort for each field of this cell")
            }
        }
    }
}

impl Display for FaultSite {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        match *self {
            FaultSite::Problem => formatter.write_str("the problem"),
            FaultSite::Predicate(PredicateId(id)) => write!(formatter, "predicate {id}"),
            FaultSite::Rule(PredicateId(id), rule) => write!(formatter, "rule {rule} of predicate {id}"),
            FaultSite::Goal(Position { side: Side::Left, index }) => {
                write!(formatter, "subformula {index} of the goal's left side")
            }
            FaultSite::Goal(Position { side: Side::Right, index }) => {
                write!(formatter, "subformula {index} of the goal's right side")
            }
        }
    }
}

impl std::error::Error for Error {}
impl std::error::Error for Malformed {}
impl std::error::Error for Interrupted {}
