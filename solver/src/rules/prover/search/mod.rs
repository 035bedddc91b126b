//! The search for a derivation. Where the pieces cannot be read as the goal, it makes a [move](moves) and tries again.

mod induction;
mod moves;

use sid_kernel::{Entailment, Value};
use std::rc::Rc;

use super::body::{Body, Head, Home};
use super::context::{Context, Heritage};
use super::derivation::{Case, Derivation, LemmaId};
use super::forests::Forests;
use super::lemmas::{Lemmas, Proved};
use super::reading::{Licence, Reader, Stuck};
use super::refute::Refuter;
use super::residues::Instance;
use crate::limits::{Budgeted, deeper};

/// For one reading, with the proofs of its lemmas left out.
const READING_STEPS: u64 = 150_000;

/// How far one round of the search goes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Round {
    /// How many moves a branch of a proof may have, beside those that are forced. Each case of a lemma has as many.
    pub moves: u8,
    /// Whether each call that was there at the start may also be unfolded once.
    pub takes_all_cases: bool,
}

pub(super) struct Search<'a> {
    refuter: Refuter<'a>,
    pub lemmas: Lemmas,
    forests: Forests,
    /// The lemmas whose proofs are under way. The innermost is last.
    under_way: Vec<LemmaId>,
    round: Round,
}

impl<'a> Search<'a> {
    pub(super) fn new(refuter: Refuter<'a>) -> Search<'a> {
        let round = Round { moves: 0, takes_all_cases: false };
        Search {
            refuter,
            lemmas: Lemmas::default(),
            forests: Forests::default(),
            under_way: Vec::new(),
            round,
        }
    }

    /// Lemmas that an earlier round proved stay proved.
    pub(super) fn prove_claim(&mut self, claim: &Entailment, round: Round) -> Budgeted<Option<Proved>> {
        self.lemmas.reopen();
        self.under_way.clear();
        self.round = round;
        let [left, right] =
            [&claim.left, &claim.right].map(|side| Body::at(Home::Goal, side, 0..claim.variables));
        let (mut context, arguments) = Context::new(claim.variables as usize);
        let left = context.open(&left, &arguments, &Heritage::default());
        let derivation = self.prove(&context, &Instance { body: right, arguments }, round.moves)?;
        Ok(derivation.map(|derivation| Proved { left, derivation }))
    }

    fn prove(&mut self, context: &Context, goal: &Instance, moves: u8) -> Budgeted<Option<Derivation>> {
        self.refuter.budget.spend(context.size())?;
        if let Some((clash, _)) = context.clash() {
            return Ok(Some(Derivation::Clash(clash)));
        }
        let stuck = match self.read(context, goal)? {
            Ok(derivation) => return Ok(Some(derivation)),
            Err(stuck) => stuck,
        };
        deeper(|| self.by_moves(context, goal, &stuck, moves))
    }

    /// A reading with no lemma comes first.
    fn read(&mut self, context: &Context, goal: &Instance) -> Budgeted<Result<Derivation, Stuck>> {
        let (mut reader, budget) =
            (Reader::new(self.refuter, context, Licence::default()), self.refuter.budget);
        let has_call = context.pieces.iter().any(|piece| piece.head.is_call());
        for uses_lemmas in [false, true].into_iter().take(1 + usize::from(has_call)) {
            reader.set_licence(Licence { uses_lemmas, ..Licence::default() });
            reader.start(&goal.body, Some(&goal.arguments), &[]);
            reader.limit_to(
                READING_STEPS * (1 + u64::from(self.round.moves)) + 40 * (context.size() as u64).pow(2),
            );
            budget.spend(context.size())?;
            if let Some(reading) = reader.next_reading(self)? {
                return Ok(Ok(Derivation::Read(reading)));
            }
        }
        Ok(Err(reader.stuck()))
    }

    /// A case for each body of the piece at this position.
    fn by_cases(
        &mut self,
        context: &Context,
        position: usize,
        mut prove: impl FnMut(&mut Self, &Context) -> Budgeted<Option<Derivation>>,
    ) -> Budgeted<Option<Derivation>> {
        let (piece, mut cases) = (&context.pieces[position], Vec::new());
        for body in self.refuter.program.bodies(piece.head, &piece.operands).iter() {
            let (case, opening) = context.case(position, body, 0);
            let Some(derivation) = prove(self, &case)? else { return Ok(None) };
            cases.push(Case { opening, derivation });
        }
        Ok(Some(Derivation::Cases { piece: piece.clone(), cases }))
    }

    /// Goes on with a body in the place of some pieces.
    fn with_body(
        &mut self,
        mut context: Context,
        replaced: &[sid_kernel::Fact],
        (body, arguments): (&Rc<Body>, &[Value]),
        goal: &Instance,
        moves: u8,
    ) -> Budgeted<Option<Box<Case>>> {
        let heritage = context.consume(replaced);
        let opening = context.open(body, arguments, &heritage);
        Ok(self.prove(&context, goal, moves)?.map(|derivation| Box::new(Case { opening, derivation })))
    }

    fn is_false(goal: &Instance) -> bool {
        goal.body.atoms.iter().any(|atom| atom.head == Head::Or && atom.operands.is_empty())
    }
}
