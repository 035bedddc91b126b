//! What the search does where a reading fails.
//!
//! | Move | Counts towards the limit |
//! |---|---|
//! | The cases of a piece of which one survives; a refutation | No |
//! | A wand is applied; one operand of a `/\` is kept; a component becomes a lemma | No |
//! | The cases of a `\/`, or of a predicate that is not recursive | No |
//! | An induction hypothesis replaces its left side | Yes |
//! | A residue becomes a lemma | Yes |
//! | The cases of a recursive call, or of a comparison | Yes |

use itertools::Itertools;
use sid_kernel::Value;

use super::Search;
use crate::limits::Budgeted;
use crate::rules::prover::body::Head;
use crate::rules::prover::components::components;
use crate::rules::prover::context::{Context, GENERATION, Heritage, Unequal};
use crate::rules::prover::derivation::{Case, Derivation, Descent, LemmaId, Usage};
use crate::rules::prover::lemmas::Source;
use crate::rules::prover::reading::{Helper, Licence, Reader, Stuck};
use crate::rules::prover::residues::{self, Instance};

/// How many ways to apply one lemma or wand are tried.
const MOST_MATCHES: usize = 3;
const MOST_UNFOLDED_CALLS: usize = 3;
const MOST_COMPARISONS: usize = 2;
const MOST_PARTS: usize = 12;
const LARGEST_PART: usize = 3;
const MATCH_STEPS: u64 = 50_000;

/// Ends the function with the derivation, if there is one.
macro_rules! first {
    ($attempt:expr) => {
        if let Some(derivation) = $attempt? {
            return Ok(Some(derivation));
        }
    };
}

impl Search<'_> {
    pub(super) fn by_moves(
        &mut self,
        context: &Context,
        goal: &Instance,
        stuck: &Stuck,
        moves: u8,
    ) -> Budgeted<Option<Derivation>> {
        let cases = |search: &mut Self, position, moves| {
            search.by_cases(context, position, |search, case| search.prove(case, goal, moves))
        };
        if Self::is_false(goal) {
            first!(self.refuter.refute(context.clone(), 1 + moves));
        }
        let nearest = self.nearest(context, stuck);
        if let Some(position) = self.forced(context, &nearest)? {
            return cases(self, position, moves);
        }
        first!(self.refuter.refute(context.clone(), 1));
        first!(self.by_connectives(context, goal, moves));
        first!(self.by_component(context, goal, moves));
        let program = self.refuter.program;
        if let Some(&position) = nearest.iter().find(|&&it| !program.is_recursive(context.pieces[it].head)) {
            first!(cases(self, position, moves));
        }
        if let Some(fewer) = moves.checked_sub(1) {
            for lemma in self.under_way.clone().into_iter().rev() {
                first!(self.by_lemma(context, goal, lemma, None, fewer));
            }
            // A first look at the cases is cheap, and needs no lemma if it is enough.
            for &position in nearest.iter().take(MOST_UNFOLDED_CALLS) {
                first!(cases(self, position, 0));
            }
            first!(self.by_residues(context, goal, &nearest, fewer));
            for &position in nearest.iter().take(if fewer > 0 { MOST_UNFOLDED_CALLS } else { 0 }) {
                first!(cases(self, position, fewer));
            }
            for &values in stuck.unshown.iter().rev().unique().take(MOST_COMPARISONS) {
                first!(self.by_comparison(context, goal, values, fewer));
            }
        }
        if self.round.takes_all_cases && self.is_at_top() {
            if let Some(&position) =
                nearest.iter().find(|&&position| context.pieces[position].age < GENERATION)
            {
                return cases(self, position, moves);
            }
            if let Some(&values) = stuck.unshown.last() {
                return self.by_comparison(context, goal, values, moves);
            }
        }
        Ok(None)
    }

    /// Whether no induction is under way.
    fn is_at_top(&self) -> bool {
        self.under_way.iter().all(|&lemma| self.lemmas[lemma].source == Source::Component)
    }

    /// The positions of the pieces that have cases, by how near they are to where the reading stopped.
    fn nearest(&self, context: &Context, stuck: &Stuck) -> Vec<usize> {
        let distance = |&position: &usize| {
            let piece = &context.pieces[position];
            let terms = context.classes(&piece.terms);
            let is_among = |values: &[Value], term: &Value| *term != Value::NIL && values.contains(term);
            let is_taken = stuck.taken.get(position) == Some(&true);
            let is_at_root = terms.first().is_some_and(|root| is_among(&stuck.values, root));
            let is_compared =
                stuck.unshown.last().is_some_and(|pair| terms.iter().any(|it| is_among(pair, it)));
            let is_near = terms.iter().any(|term| is_among(&stuck.values, term));
            (is_taken || !is_at_root, is_taken || !is_near, !is_compared, is_taken, !is_near, piece.age)
        };
        context.pieces.iter().positions(|piece| piece.has_cases()).sorted_by_key(distance).collect()
    }

    /// A piece of whose cases at most one survives, unless that brings the same kind of call again.
    fn forced(&self, context: &Context, nearest: &[usize]) -> Budgeted<Option<usize>> {
        for &position in nearest {
            let (piece, program) = (&context.pieces[position], self.refuter.program);
            let bodies = program.bodies(piece.head, &piece.operands);
            let ends = |only: usize| {
                !program.is_recursive(piece.head) || bodies[only].atoms.iter().all(|atom| atom.head.is_cell())
            };
            match self.refuter.survivors(context, position)?[..] {
                [] => return Ok(Some(position)),
                [only] if ends(only) => return Ok(Some(position)),
                _ => {}
            }
        }
        Ok(None)
    }

    fn by_comparison(
        &mut self,
        context: &Context,
        goal: &Instance,
        values: [Value; 2],
        moves: u8,
    ) -> Budgeted<Option<Derivation>> {
        let mut with_equal = context.clone();
        let fact = with_equal.new_fact();
        let mut with_unequal = with_equal.clone();
        with_equal.equate(values, 0);
        with_unequal.unequal.push(Unequal { values, fact, grounds: 0 });
        let Some(equal) = self.prove(&with_equal, goal, moves)? else { return Ok(None) };
        let Some(unequal) = self.prove(&with_unequal, goal, moves)? else { return Ok(None) };
        Ok(Some(Derivation::Compare { values, fact, equal: Box::new(equal), unequal: Box::new(unequal) }))
    }

    fn by_connectives(
        &mut self,
        context: &Context,
        goal: &Instance,
        moves: u8,
    ) -> Budgeted<Option<Derivation>> {
        for position in context.pieces.iter().positions(|piece| piece.head == Head::Wand) {
            first!(self.by_wand(context, goal, position, moves));
        }
        let Some(place) = context.pieces.iter().position(|piece| piece.head == Head::And) else {
            return Ok(None);
        };
        let piece = &context.pieces[place];
        for (position, operand) in piece.operands.iter().enumerate() {
            let (case, opening) = context.case(place, operand, 0);
            let then =
                self.prove(&case, goal, moves)?.map(|derivation| Box::new(Case { opening, derivation }));
            first!(Ok(then.map(|then| Derivation::Conjunct { piece: piece.clone(), position, then })));
        }
        Ok(None)
    }

    fn by_wand(
        &mut self,
        context: &Context,
        goal: &Instance,
        position: usize,
        moves: u8,
    ) -> Budgeted<Option<Derivation>> {
        let wand = &context.pieces[position];
        let mut reader = self.matcher(context);
        reader.start(&wand.operands[0], Some(&wand.terms), &[position]);
        for _ in 0..MOST_MATCHES {
            let Some(given) = reader.next_reading(self)? else { break };
            let replaced = [given.heap(), vec![wand.fact]].concat();
            let then =
                self.with_body(context.clone(), &replaced, (&wand.operands[1], &wand.terms), goal, moves)?;
            first!(Ok(then.map(|then| Derivation::Apply { wand: wand.clone(), given, then })));
        }
        Ok(None)
    }

    /// Replaces the left side of a lemma by its right side: for these values and pieces, or for any.
    fn by_lemma(
        &mut self,
        context: &Context,
        goal: &Instance,
        lemma: LemmaId,
        place: Option<(&[Value], &[usize])>,
        moves: u8,
    ) -> Budgeted<Option<Derivation>> {
        let (left, right) = (self.lemmas[lemma].left.clone(), self.lemmas[lemma].right.clone());
        let mut reader = self.matcher(context);
        match place {
            None => reader.start(&left, None, &[]),
            Some((values, part)) => {
                reader.set_licence(Licence::default());
                let others =
                    (0..context.pieces.len()).filter(|position| !part.contains(position)).collect_vec();
                reader.start(&left, Some(values), &others);
            }
        }
        for _ in 0..if place.is_some() { 1 } else { MOST_MATCHES } {
            let Some(left) = reader.next_reading(self)? else { break };
            let heap = left.heap();
            let usage = Usage::new(lemma, left, &context.pieces);
            // The rest of the proof is tried first where it is the cheaper of the two.
            if !self.may_use(lemma, usage.descent()) {
                continue;
            }
            let Some(then) =
                self.with_body(context.clone(), &heap, (&right, usage.left.arguments()), goal, moves)?
            else {
                continue;
            };
            if self.admits(lemma, usage.descent())? {
                return Ok(Some(Derivation::Use { usage, then }));
            }
        }
        Ok(None)
    }

    fn matcher<'c>(&self, context: &'c Context) -> Reader<'c>
    where
        Self: 'c,
    {
        let mut reader = Reader::new(
            self.refuter,
            context,
            Licence { uses_lemmas: true, leaves_pieces: true, most_holes: 0 },
        );
        reader.limit_to(MATCH_STEPS);
        reader
    }

    /// Proves the first component that needs more than a reading, as a lemma that its likes can share.
    fn by_component(
        &mut self,
        context: &Context,
        goal: &Instance,
        moves: u8,
    ) -> Budgeted<Option<Derivation>> {
        for component in components(context, goal) {
            self.refuter.budget.spend(200 + 4 * context.size())?;
            let (lemma, values) = self.lemmas.guess(component.draft, Source::Component);
            let (mut own, arguments) = Context::new(values.len());
            own.open(&self.lemmas[lemma].left, &arguments, &Heritage::default());
            if self.read(&own, &Instance { body: self.lemmas[lemma].right.clone(), arguments })?.is_ok() {
                continue;
            }
            let part =
                context.pieces.iter().positions(|piece| component.facts.contains(&piece.fact)).collect_vec();
            return if self.admits(lemma, Descent::NotKnown)? {
                self.by_lemma(context, goal, lemma, Some((&values, &part)), moves)
            } else {
                Ok(None)
            };
        }
        Ok(None)
    }

    fn by_residues(
        &mut self,
        context: &Context,
        goal: &Instance,
        nearest: &[usize],
        moves: u8,
    ) -> Budgeted<Option<Derivation>> {
        for part in parts(context, nearest) {
            let Some(draft) = residues::guess(self.refuter, self, context, goal, &part)? else { continue };
            let (lemma, values) = self.lemmas.guess(draft, Source::Residue);
            if self.lemmas.statement(lemma).left != self.lemmas.statement(lemma).right {
                first!(self.by_lemma(context, goal, lemma, Some((&values, &part)), moves));
            }
        }
        Ok(None)
    }
}

/// Small connected sets of cells and calls with one of the nearest calls, and last all of them.
fn parts(context: &Context, nearest: &[usize]) -> Vec<Vec<usize>> {
    let plain =
        context.pieces.iter().positions(|piece| piece.head.is_cell() || piece.head.is_call()).collect_vec();
    let terms = context.pieces.iter().map(|piece| context.classes(&piece.terms)).collect_vec();
    let touch = |one: usize, other: usize| {
        terms[one].iter().any(|term| *term != Value::NIL && terms[other].contains(term))
    };
    let mut layer = nearest
        .iter()
        .filter(|position| plain.contains(position))
        .take(MOST_UNFOLDED_CALLS)
        .map(|&it| vec![it])
        .collect_vec();
    let mut parts = layer.clone();
    for _ in 1..LARGEST_PART {
        let grown = |part: &Vec<usize>| {
            let neighbours =
                plain.iter().filter(|new| !part.contains(new) && part.iter().any(|&old| touch(old, **new)));
            neighbours.map(|&new| part.iter().copied().chain([new]).sorted().collect_vec()).collect_vec()
        };
        layer = layer.iter().flat_map(grown).unique().take(MOST_PARTS).collect();
        parts.extend(layer.iter().cloned());
    }
    parts.truncate(MOST_PARTS);
    parts.extend((!parts.is_empty() && !parts.contains(&plain)).then_some(plain));
    parts
}
