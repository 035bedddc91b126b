//! The forests of a body: those that each atom offers, and all that plugging makes of one from each.

use super::observers::SlottedObservers;
use super::tagged::Tagged;
use super::way::{ForestIndex, Fresh, Part, Tag, Use, Way};
use crate::limits::{Budget, Budgeted};
use crate::logic::arithmetic::{Atom, Piece};
use crate::logic::body::{Body, slots_of};
use crate::logic::constraint::Constraint;
use crate::logic::heap::{OrderedSet, variables};
use crate::logic::{PointsTo, Term};
use crate::summaries::types::condition::Facts;
use crate::summaries::types::cost::steps;
use crate::summaries::types::forest::{Forest, Unifier};
use crate::summaries::types::names::{argument, name_set};
use crate::summaries::types::observer::{ObserverCall, ObserverId};
use crate::summaries::types::place::{Place, Places};
use itertools::{Itertools, iproduct};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// A forest of one cell or call, in the names of the body.
pub(super) struct Offer {
    pub tagged: Tagged,
    pub part: Rc<Part>,
}

/// A body, with a type for each of its calls.
pub(super) struct Fusion<'a> {
    observers: &'a SlottedObservers,
    body: &'a Body,
    /// What the body and the types say of aliasing.
    aliasing: &'a Constraint,
    facts: Facts,
    /// For each cell, and then for each call.
    pub offers: Vec<Vec<Offer>>,
    pub fresh: Fresh,
    budget: &'a Budget,
}

/// The most trees that a rule outside could take, and the most holes, that a forest may have.
struct Caps {
    trees: usize,
    holes: usize,
}

impl<'a> Fusion<'a> {
    /// `of_calls` has, for each call, the positions in `forests` of those of its type.
    pub(super) fn new<'t>(
        observers: &'a SlottedObservers,
        forests: &OrderedSet<Forest>,
        (body, aliasing): (&'a Body, &'a Constraint),
        of_calls: impl Iterator<Item = &'t [ForestIndex]>,
        budget: &'a Budget,
    ) -> Budgeted<Fusion<'a>> {
        let names = name_set(body.heap.spatial_terms().map(|term| aliasing.find(term)));
        budget.spend(body.cost() + names.len() * names.len() / 4)?;
        let facts = Facts::of(&names, aliasing);
        let mut fusion =
            Fusion { observers, body, aliasing, facts, offers: Vec::new(), fresh: observers.fresh, budget };
        for position in 0..body.heap.cells.len() {
            let offers = fusion.offers_of_cell(position)?;
            fusion.offers.push(offers);
        }
        for (call, indices) in of_calls.enumerate() {
            let mut offers = Vec::new();
            for &index in indices {
                offers.extend(fusion.offer_of_call(call, index, &forests[index.0 as usize])?);
            }
            fusion.offers.push(offers);
        }
        Ok(fusion)
    }

    fn offers_of_cell(&mut self, position: usize) -> Budgeted<Vec<Offer>> {
        let cell: &PointsTo = &self.body.heap.cells[position];
        let names: Places = cell.terms().map(|term| Place::name(self.aliasing.find(term))).collect();
        let mut offers = Vec::new();
        for (id, integers) in (0..).map(ObserverId).zip(&self.observers.integers) {
            for (rule, body) in self.observers.shapes.rules(id).iter().zip(&integers.rules) {
                if rule.record != cell.record || rule.cell.len() != names.len() {
                    continue;
                }
                self.budget.spend(body.cost())?;
                let Some(tagged) = self.tidied(Tagged::new(Forest::of_cell(id, rule, &names)))? else {
                    continue;
                };
                let name = self.fresh.for_all(integers.count, body.locals);
                let slots = [&[slots_of(0..integers.count)], &body.call_slots[..]].concat();
                let mut part = Part::new(&body.constraint, &slots, &name);
                let fields = body.cell_slots[0].iter().zip(&self.body.cell_slots[position]);
                part.constraint
                    .extend(fields.map(|(wanted, held)| Atom::equal(&wanted.renamed(&name), held)));
                offers.push(Offer { tagged, part: Rc::new(part) });
            }
        }
        Ok(offers)
    }

    fn offer_of_call(&mut self, call: usize, index: ForestIndex, forest: &Forest) -> Budgeted<Option<Offer>> {
        let (mut renamed, arguments) = (forest.clone(), &self.body.heap.calls[call].arguments);
        let class = |name: Term| Place::name(self.aliasing.find(argument(arguments, name)));
        renamed.rename(|place| place.as_name().map_or(place, class));
        let Some(tagged) = self.tidied(Tagged::new(renamed))? else { return Ok(None) };
        let first = self.fresh.take(0).start;
        let calls = forest.heads.iter().chain(forest.holes.iter().map(|(_, hole)| hole));
        let count = |call: &ObserverCall| self.observers.integers[call.predicate.index()].count;
        let slots = calls.map(|call| slots_of(self.fresh.take(count(call)))).collect();
        let used = Use { call, forest: index, slots: first..self.fresh.take(0).start };
        let part =
            Part { constraint: Piece::default(), slots, used: (!forest.heads.is_empty()).then_some(used) };
        Ok(Some(Offer { tagged, part: Rc::new(part) }))
    }

    fn tidied(&self, tagged: Tagged) -> Budgeted<Option<Tagged>> {
        self.budget.spend(steps::tidying(tagged.forest.heads_and_holes(), tagged.forest.conditions.len()))?;
        Ok(tagged.tidied(&self.observers.shapes, &self.facts))
    }

    /// Each forest of the body in which only its `arity` parameters have names, once for each way to it.
    pub(super) fn forests(
        &self,
        arity: u32,
        found: &mut dyn FnMut(Forest, Way) -> Budgeted<()>,
    ) -> Budgeted<()> {
        let is_own = |&name: &Term| self.aliasing.find(name) == name && self.aliasing.is_allocated(name);
        let caps = Caps { trees: variables(arity).filter(is_own).count() + 1, holes: arity as usize + 1 };
        let forget = |place: Place| match place.as_name() {
            Some(name @ Term::Variable(variable)) if variable.0 >= arity => {
                let unnamed = if self.aliasing.is_allocated(name) { Place::inner } else { Place::dangling };
                unnamed(variable.0 - arity)
            }
            _ => place,
        };
        for choice in self.offers.iter().multi_cartesian_product() {
            let mut whole = Tagged::default();
            whole.forest.width = self.body.locations - arity;
            (0..).zip(&choice).for_each(|(part, offer)| whole.adjoin(&offer.tagged, part, forget));
            let parts: Rc<[Rc<Part>]> = choice.iter().map(|offer| offer.part.clone()).collect();
            self.plug(whole, &caps, &mut |tagged, links| {
                let result = [&tagged.heads[..], &tagged.holes[..]].concat();
                found(tagged.forest.clone(), Way { parts: parts.clone(), links: links.to_vec(), result })
            })?;
        }
        Ok(())
    }

    /// Plugs what must be plugged, and then each set of the holes that may be.
    fn plug(&self, whole: Tagged, caps: &Caps, found: Found) -> Budgeted<()> {
        let (shapes, mut seen, mut pending) =
            (&self.observers.shapes, FxHashSet::default(), vec![(whole, Vec::new())]);
        while let Some((tagged, links)) = pending.pop() {
            let Some(tagged) = self.tidied(tagged)? else { continue };
            let Forest { heads, holes, .. } = &tagged.forest;
            let is_stuck = |tree: usize| shapes.has_parent_inside(&heads[tree]);
            let forced = holes.iter().position(|(_, hole)| shapes.is_filled_inside(hole));
            if forced.is_none() && holes.len() <= caps.holes {
                let stuck: Vec<&ObserverCall> =
                    heads.iter().filter(|head| shapes.has_parent_inside(head)).collect();
                if heads.len() - stuck.len() <= caps.trees
                    && self.could_be_wanted(&stuck, tagged.forest.width)?
                {
                    found(&tagged, &links)?;
                }
            }
            for (hole, tree) in
                iproduct!(forced.map_or(0..holes.len(), |hole| hole..hole + 1), 0..heads.len())
            {
                self.budget.spend(1)?;
                let Some(plugged) = tagged.plugged(hole, tree) else { continue };
                // Trees that need two names to be equal can still be plugged when they are.
                let needs_equality = plugged.forest.conditions.len() > tagged.forest.conditions.len();
                let mut more = links.clone();
                more.push((tagged.holes[hole], tagged.heads[tree]));
                more.sort_unstable();
                if (!needs_equality || forced.is_some() || is_stuck(tree)) && seen.insert(more.clone()) {
                    pending.push((plugged, more));
                }
            }
        }
        Ok(())
    }

    /// Whether these heads, which no rule can take, could be different atoms of one target.
    fn could_be_wanted(&self, heads: &[&ObserverCall], width: u32) -> Budgeted<bool> {
        for target in &self.observers.targets {
            if heads.is_empty() {
                return Ok(true);
            }
            let atoms: Vec<ObserverCall> =
                target.calls.iter().map(|call| call.map(|place| place.shifted(width))).collect();
            let unifier = Unifier::new(width + target.placeholders);
            if self.can_place(heads, &mut atoms.iter().map(Some).collect_vec(), &unifier)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn can_place(
        &self,
        heads: &[&ObserverCall],
        atoms: &mut [Option<&ObserverCall>],
        unifier: &Unifier,
    ) -> Budgeted<bool> {
        let Some((head, others)) = heads.split_first() else { return Ok(true) };
        for position in 0..atoms.len() {
            let Some(atom) = atoms[position].take_if(|atom| atom.predicate == head.predicate) else {
                continue;
            };
            self.budget.spend(steps::TREE_MATCH)?;
            let mut unifier = unifier.clone();
            if unifier.unify_all(&atom.arguments, &head.arguments)
                && self.can_place(others, atoms, &unifier)?
            {
                return Ok(true);
            }
            atoms[position] = Some(atom);
        }
        Ok(false)
    }
}

type Found<'f> = &'f mut dyn FnMut(&Tagged, &[(Tag, Tag)]) -> Budgeted<()>;
