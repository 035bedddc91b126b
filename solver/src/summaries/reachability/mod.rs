//! Decides `acyclic`, `reach` and `garbage_free` beside a guard, for any definitions.
//!
//! Every model of a guard is the most general model of an unfolding in which some locations that dangle have been
//! made equal to others. A *sketch* is all that matters of an unfolding: a [base](crate::summaries::bases), and the
//! reachability between its parameters. A predicate has finitely many, so they are a least fixed point: the heap
//! automata of Jansen, Katelaan, Matheja, Noll and Zuleger (ESOP 2017).
//!
//! Making locations equal only adds chains of fields. So a goal that only forbids chains, as in `A |= reach(a, b)`,
//! is settled by the most general models. One that wants a chain, as in `A |= acyclic`, may need a location that
//! dangles to lie deep inside a call. For that a sketch keeps *ports*: locations that no variable names any more.
//! At *level* `k` it has up to `k` ports that are allocated and `k` that dangle, chosen in every way. That is
//! exact for an unfolding in which at most `k` locations dangle, since each of them equals at most one cell.
//!
//! The level rises until a model is found, or each unfolding is either exact or ruled out even if its hidden
//! pointers could lead anywhere. That ends whenever there is a model. With none, it can go on only where the rules
//! leave ever more pointers dangling, or where a `true` would have to lead to garbage.
//!
//! | Step | Module |
//! |---|---|
//! | The goal as a disjunction of cases | [`mod@cases`], [`boolean`] |
//! | What a case wants and forbids of the whole heap | [`demand`] |
//! | The guard and the rules, atom by atom | [`program`], [`plan`] |
//! | The sketches, those of fewer cells first | [`sketch`], [`chart`] |
//! | The equalities, and the cells of a `true`, that meet a demand | [`completion`] |
//! | Whether a higher level could find more | [`level`] |
//! | The state itself | [`witness`] |

mod boolean;
mod cases;
mod chart;
mod completion;
mod demand;
mod level;
mod node_set;
mod plan;
mod program;
mod sketch;
mod witness;

use crate::limits::{Answer, Budget, Budgeted};
use crate::logic::Predicate;
use crate::logic::stated::{Formula, Problem, Witness};
use chart::{Chart, Next};
use completion::Move;
use demand::Demands;
use level::needs_more_ports;
use program::Program;

pub(crate) use cases::{Case, cases};

/// What the sketches say of a guard and the tests beside it. They give up if too many locations matter at once, or
/// if `true` would have to hold cells of given kinds.
pub(crate) type Conclusion = Answer<Witness>;

/// Looks for a model of `guard` that passes the tests of `case`. The problem must have no sorts.
pub(crate) fn search(
    guard: &Formula,
    case: &Case,
    problem: &Problem,
    erased: &[Predicate],
    budget: &Budget,
) -> Budgeted<Conclusion> {
    let demands = Demands::of(case.tests(), budget)?;
    if demands.alternatives.is_empty() {
        return Ok(Conclusion::NoModel(()));
    }
    let Some(program) = Program::of(guard, &demands, erased, budget)? else {
        return Ok(Conclusion::GaveUp(()));
    };
    // Moves know no kinds of cell, and the garbage that they add is garbage for every list of roots.
    let may_add_cells = problem.cell_kinds.is_none() && demands.anchors.len() <= 1;
    let mut level = 0;
    loop {
        let mut chart = Chart::new(&program, demands.detail(level), budget)?;
        let mut is_exact = true;
        loop {
            let entry = match chart.next_of_goal()? {
                Next::Entry(entry) => entry,
                Next::TooWide => return Ok(Conclusion::GaveUp(())),
                Next::Done => break,
            };
            let sketch = chart.sketch(entry);
            for demand in &demands.alternatives {
                if let Some(moves) = completion::complete(sketch, demand, budget)? {
                    if !may_add_cells && moves.iter().any(|next| !matches!(next, Move::Merge(..))) {
                        return Ok(Conclusion::GaveUp(()));
                    }
                    let witness = witness::build(&chart, entry, &moves, problem.free_variables, budget)?;
                    return Ok(Conclusion::Model(witness));
                }
                is_exact = is_exact && !needs_more_ports(sketch, demand, level, budget)?;
            }
        }
        if is_exact {
            return Ok(Conclusion::NoModel(()));
        }
        level += 1;
    }
}
