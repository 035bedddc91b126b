//! Finds the lemmas that a reading may use, and proves those that it does use.

use itertools::Itertools;
use sid_kernel::Value;

use super::Search;
use crate::limits::Budgeted;
use crate::rules::prover::body::{Atom, Head};
use crate::rules::prover::context::{Context, Heritage, Lineage, Piece};
use crate::rules::prover::derivation::{Derivation, Descent, LemmaId, Support};
use crate::rules::prover::forests::{Pattern, with_nil};
use crate::rules::prover::lemmas::{Proved, Source, Status};
use crate::rules::prover::reading::{Helper, Shortcut, Slot};
use crate::rules::prover::residues::Instance;

/// How many proofs of lemmas may be under way at once.
const MOST_UNDER_WAY: usize = 12;

impl Search<'_> {
    /// Whether nothing that is known so far speaks against this use.
    pub(super) fn may_use(&self, lemma: LemmaId, descent: Descent) -> bool {
        let closes_circle = |&user: &LemmaId| {
            self.lemmas.paths(lemma, user).iter().any(|path| [path, &descent].contains(&&Descent::NotKnown))
        };
        let residues = self.under_way.iter().filter(|&&it| self.lemmas[it].source == Source::Residue).count();
        let has_room = self.under_way.len() < MOST_UNDER_WAY
            && (self.lemmas[lemma].source != Source::Residue || residues <= usize::from(self.round.moves));
        !self.under_way.last().is_some_and(closes_circle)
            && match self.lemmas[lemma].status {
                Status::Proved(_) | Status::UnderWay => true,
                Status::Untested | Status::Unproved => has_room,
                Status::False | Status::GivenUp => false,
            }
    }

    fn prove_lemma(&mut self, id: LemmaId) -> Budgeted<Option<Proved>> {
        let lemma = &self.lemmas[id];
        let (mut context, arguments) = Context::new(lemma.left.parameters);
        let left = context.open(&lemma.left, &arguments, &Heritage::default());
        context.pieces.iter_mut().take(1).for_each(|first| first.lineage = Lineage::Leading);
        let (goal, source) = (Instance { body: lemma.right.clone(), arguments }, lemma.source);
        if source == Source::Component {
            return Ok(self
                .prove_shortest(&context, &goal, self.round.moves)?
                .map(|derivation| Proved { left, derivation }));
        }
        let calls = context.pieces.iter().positions(|piece| piece.head.is_call());
        let calls = calls.take(if source == Source::Forest { 1 } else { usize::MAX }).collect_vec();
        // With one call, each case can have the fewest moves that it needs at the first try.
        let least = if calls.len() == 1 { self.round.moves } else { 0 };
        for (moves, position) in (least..=self.round.moves).cartesian_product(calls) {
            if let Some(derivation) =
                self.by_cases(&context, position, |search, case| search.prove_shortest(case, &goal, moves))?
            {
                return Ok(Some(Proved { left, derivation }));
            }
            self.lemmas[id].uses.clear();
        }
        Ok(None)
    }

    fn prove_shortest(
        &mut self,
        context: &Context,
        goal: &Instance,
        most_moves: u8,
    ) -> Budgeted<Option<Derivation>> {
        (0..=most_moves).find_map(|moves| self.prove(context, goal, moves).transpose()).transpose()
    }
}

impl Helper for Search<'_> {
    fn shortcuts(&mut self, from: &Piece, predicate: usize, arguments: &[Slot]) -> Budgeted<Vec<Shortcut>> {
        let (program, Head::Call(own)) = (self.refuter.program, from.head) else { return Ok(Vec::new()) };
        let is_at_hand =
            |id: &LemmaId| matches!(self.lemmas[*id].status, Status::UnderWay | Status::Proved(_));
        let mut ids = self.lemmas.ids().filter(is_at_hand).collect_vec();
        self.refuter.budget.spend(4 + self.lemmas.ids().len() / 4)?;
        // One that only stands for its body is better unfolded, unless it is a goal whose cell may lie inside a call.
        let is_abbreviation =
            |it: usize| !program.is_recursive(Head::Call(it)) && program.rules(it).len() == 1;
        let is_folded = is_abbreviation(predicate) && !program.rules(predicate)[0].has_cell();
        let mut patterns = vec![Pattern::general(own, from.terms.len())];
        patterns.extend((self.round.moves > 0).then(|| Pattern::of(own, &from.terms)));
        for pattern in patterns.into_iter().dedup().filter(|_| !is_abbreviation(own) && !is_folded) {
            for &id in self
                .forests
                .guesses(self.refuter, &mut self.lemmas, pattern, predicate, arguments.len())?
                .iter()
            {
                let special = with_nil(&self.lemmas[id].draft, arguments);
                ids.push(special.map_or(id, |draft| self.lemmas.guess(draft, Source::Forest).0));
            }
        }
        let is_alive = |id: &LemmaId| !matches!(self.lemmas[*id].status, Status::False | Status::GivenUp);
        Ok(ids
            .into_iter()
            .filter(is_alive)
            .filter_map(|id| self.lemmas.shortcut(id, from.head, predicate))
            .unique_by(|it| it.lemma)
            .collect())
    }

    fn is_plausible(&mut self, lemma: LemmaId) -> Budgeted<bool> {
        if matches!(self.lemmas[lemma].status, Status::Untested) {
            let holds = self.forests.holds_on_samples(self.refuter, &self.lemmas[lemma])?;
            self.lemmas[lemma].status = if holds { Status::Unproved } else { Status::False };
        }
        Ok(!matches!(self.lemmas[lemma].status, Status::False | Status::GivenUp))
    }

    fn admits(&mut self, lemma: LemmaId, descent: Descent) -> Budgeted<bool> {
        if !self.is_plausible(lemma)? || !self.may_use(lemma, descent) {
            return Ok(false);
        }
        let user = self.under_way.last().copied();
        user.into_iter().for_each(|user| self.lemmas[user].uses.push((lemma, descent)));
        if !matches!(self.lemmas[lemma].status, Status::Unproved) {
            return Ok(true);
        }
        self.lemmas[lemma].status = Status::UnderWay;
        self.under_way.push(lemma);
        let proved = self.prove_lemma(lemma)?;
        self.under_way.pop();
        let is_proved = proved.is_some();
        match proved {
            Some(proved) => self.lemmas[lemma].status = Status::Proved(Box::new(proved)),
            None => {
                user.and_then(|user| self.lemmas[user].uses.pop());
                self.lemmas.give_up(lemma);
            }
        }
        Ok(is_proved)
    }

    fn support(&mut self, context: Context, atom: &Atom, arguments: &[Value]) -> Budgeted<Option<Support>> {
        let (pieces, moves) = (context.pieces.clone(), self.round.moves);
        let goal = |position: usize| Instance {
            body: atom.operands[position].clone(),
            arguments: arguments.to_vec(),
        };
        if atom.head == Head::Wand {
            let then = self.with_body(context, &[], (&atom.operands[0], arguments), &goal(1), moves)?;
            return Ok(then.map(|then| Support::Wand { pieces, then }));
        }
        let operands = (0..atom.operands.len()).map(|position| self.prove(&context, &goal(position), moves));
        Ok(operands.collect::<Budgeted<Option<_>>>()?.map(|operands| Support::And { pieces, operands }))
    }
}
