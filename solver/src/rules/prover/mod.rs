//! Finds proofs for the [kernel](sid_kernel), and has them checked. Nothing here is trusted, so it may guess as it likes.
//!
//! There is one search: it [reads](reading) the pieces of the left side as the right side, by matching, folding and
//! applying lemmas. Only the source of its lemmas varies.
//!
//! | Step | Module |
//! |---|---|
//! | Formulas as symbolic heaps; what is known at a point | [`body`], [`context`] |
//! | A context has no model, or a condition holds | [`refute`] |
//! | A context is a model of the goal | [`reading`] |
//! | Guesses at lemmas, and their test | [`forests`], [`residues`], [`components`], [`draft`], [`samples`] |
//! | Cases, hypotheses, wands and inductions | [`search`], [`lemmas`] |
//! | What is found, for the kernel and for people | [`derivation`], [`order`], [`steps`], [`outline`] |

mod body;
mod components;
mod context;
mod derivation;
mod draft;
mod forests;
mod lemmas;
mod order;
mod outline;
mod reading;
mod refute;
mod residues;
mod samples;
mod search;
mod steps;

use sid_kernel::{Certificate, Claim, Refusal};

use crate::check::claim::{Unstatable, claim};
use crate::limits::{Budget, Budgeted};
use crate::logic::stated::{Error, Formula, Problem};
use body::Program;
use lemmas::{Lemmas, Proved};
pub use outline::{
    Absurdity, Origin, Outline, OutlinedLemma, ProofCase, ProofStep, SideCondition, SideProof, Warrant,
};
use refute::Refuter;
use search::{Round, Search};

/// Each with its steps. The plainest proofs are sought first, since the first that is found is the one that is shown.
const ROUNDS: [(Round, u64); 6] = [
    (Round { moves: 0, takes_all_cases: false }, 40_000_000),
    (Round { moves: 1, takes_all_cases: false }, 3_000_000),
    (Round { moves: 0, takes_all_cases: true }, 10_000_000),
    (Round { moves: 2, takes_all_cases: false }, 5_000_000),
    (Round { moves: 1, takes_all_cases: true }, 5_000_000),
    (Round { moves: 3, takes_all_cases: false }, 10_000_000),
];
/// A proof nests as deep as its longest chain of atoms, and is dropped by recursion.
const MOST_ATOMS: usize = 2_000;

/// A proof that the kernel has accepted.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proof {
    /// The problem, as the kernel read it.
    pub claim: Claim,
    /// The steps that it checked.
    pub certificate: Certificate,
    /// The same proof, for people.
    pub outline: Outline,
}

/// Why there is no checked proof. This says nothing of whether the goal holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unchecked {
    /// The problem has a numeral, a sum or a bound, and the kernel has no arithmetic.
    Arithmetic,
    /// It has a shape, or a wand over several sorts of locations, which the kernel cannot state.
    Unstatable,
    /// A bounded search found no proof.
    NotFound,
    /// The kernel refused the proof that was found, which is a bug in sid.
    Refused(Refusal),
}

/// Seeks a proof that an entailment is valid, or that a formula has no model, and has the kernel check it.
///
/// It does not ask [`decide`](crate::api::decide), which is much quicker to find that there can be none.
pub fn prove(problem: &Problem, budget: &Budget) -> Result<Result<Proof, Unchecked>, Error> {
    problem.validate()?;
    let claim = match claim(problem) {
        Ok(claim) => claim,
        Err(Unstatable::Arithmetic) => return Ok(Err(Unchecked::Arithmetic)),
        Err(Unstatable::Shape | Unstatable::SortedWand) => return Ok(Err(Unchecked::Unstatable)),
    };
    let formulas = problem.goal.sides().flat_map(|(_, side)| side.descendants());
    if formulas.filter(|it| matches!(it, Formula::PointsTo(_) | Formula::Call(_))).count() > 2 * MOST_ATOMS {
        return Ok(Err(Unchecked::NotFound));
    }
    let program = Program::new(&claim.predicates);
    let mut search = Search::new(Refuter { program: &program, budget });
    let Some(proved) = find(&mut search, &claim, budget)? else { return Ok(Err(Unchecked::NotFound)) };
    Ok(checked(claim, &proved, &search.lemmas))
}

fn find(search: &mut Search, claim: &Claim, budget: &Budget) -> Budgeted<Option<Proved>> {
    let start = budget.spent();
    for (round, steps) in ROUNDS {
        if let Some(Some(proved)) = budget.attempt(steps, || search.prove_claim(&claim.entailment, round))? {
            tracing::info!(target: "sid_solver", ?round, steps = budget.spent() - start, "proof found");
            return Ok(Some(proved));
        }
    }
    Ok(None)
}

fn checked(claim: Claim, proved: &Proved, lemmas: &Lemmas) -> Result<Proof, Unchecked> {
    let groups = order::groups(proved, lemmas);
    let certificate = steps::certificate(proved, &groups, lemmas);
    sid_kernel::check(&claim, &certificate).map_err(Unchecked::Refused)?;
    Ok(Proof { claim, certificate, outline: outline::outline(proved, &groups, lemmas) })
}
