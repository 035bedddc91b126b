//! The steps of an attempt: each takes one task, and passes over what is false in it.

use super::attempt::{
    Attempt, Binding, Conjunction, Demand, Flaw, Relation, Site, Slot, Task, Unfolding, Weight,
};
use super::found::{MismatchKind, RuleAtom, TracedValue, ValueOrigin};
use super::translation::Translation;
use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::stated::{Call, Formula, Location, Model, PointsTo, Predicate, Value};
use crate::logic::{PredicateId, Record, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) struct Matcher<'a> {
    predicates: &'a [Predicate],
    model: &'a Model,
    /// The position in the heap, by address.
    positions: FxHashMap<Location, usize>,
    /// Whether the model's integers are to be chosen, and not read.
    has_open_integers: bool,
    open_argument: Option<OpenArgument<'a>>,
    budget: &'a Budget,
}

/// An argument of a call in the goal that is matched as if it were `_`.
#[derive(Clone, Copy)]
pub(crate) struct OpenArgument<'a> {
    pub call: &'a Formula,
    pub position: usize,
}

/// What a step has led to.
pub(crate) enum Step<'a> {
    Advanced(Attempt<'a>),
    Branched(Vec<Attempt<'a>>),
    Ended(Attempt<'a>),
}

/// Whether the formula turns on a negation, a wand or a shape, which match no cells. A conjunction can do without those.
pub(crate) fn is_opaque(formula: &Formula) -> bool {
    deeper(|| match formula {
        Formula::True => false,
        Formula::And(parts) => !parts.iter().any(fixes_its_cells),
        _ => formula.needs_guard() || formula.operands().any(is_opaque),
    })
}

/// Whether a match of the formula says exactly which cells are its share, so that conjuncts can be compared.
pub(crate) fn fixes_its_cells(formula: &Formula) -> bool {
    deeper(|| match formula {
        Formula::And(parts) => parts.iter().any(fixes_its_cells),
        _ => !formula.needs_guard() && formula.operands().all(fixes_its_cells),
    })
}

impl<'a> Matcher<'a> {
    pub(crate) fn new(predicates: &'a [Predicate], model: &'a Model, budget: &'a Budget) -> Matcher<'a> {
        let positions = model.heap.iter().map(|cell| cell.address).zip(0..).collect();
        Matcher { predicates, model, positions, has_open_integers: false, open_argument: None, budget }
    }

    pub(super) fn with_open_integers(self) -> Matcher<'a> {
        Matcher { has_open_integers: true, ..self }
    }

    pub(crate) fn with_open_argument(self, argument: OpenArgument<'a>) -> Matcher<'a> {
        Matcher { open_argument: Some(argument), ..self }
    }

    /// An attempt to match a part of `right` on the whole heap. The part must not be opaque.
    pub(crate) fn start(&self, part: &'a Formula, right: &Formula) -> Budgeted<Attempt<'a>> {
        let nil = TracedValue { value: Value::NIL, origin: ValueOrigin::Itself };
        let free = (0..).zip(&self.model.stack).map(|(number, value)| TracedValue {
            value: value.clone(),
            origin: ValueOrigin::Variable(Variable(number)),
        });
        let binding = |known: TracedValue| {
            if self.is_open(&known.value) { Binding::Open } else { Binding::Known(known) }
        };
        let mut slots: Vec<Binding> = std::iter::once(nil).chain(free).map(binding).collect();
        let bound = right.descendants().flat_map(Formula::bound);
        let count = bound.map(|&variable| goal_slot(variable) + 1).fold(slots.len(), usize::max);
        self.budget.spend(count)?;
        slots.resize(count, Binding::Open);
        let mut attempt = Attempt { slots, taken: vec![false; self.model.heap.len()], ..Attempt::default() };
        self.take_on(&mut attempt, part)?;
        Ok(attempt)
    }

    pub(crate) fn step(&self, mut attempt: Attempt<'a>) -> Budgeted<Step<'a>> {
        self.budget.spend(1 + attempt.agenda.len() + attempt.flaws.len())?;
        let Some(task) = attempt.next_task() else { return self.end_of_agenda(attempt) };
        match &task.demand {
            Demand::Equal(left, right) => self.equate(&mut attempt, *left, *right, task.site),
            Demand::Unequal(left, right) => match (attempt.value(*left), attempt.value(*right)) {
                (Some(left), Some(right)) if left.value == right.value => {
                    let flaw = self.false_comparison(left, right, task.site);
                    attempt.pass_over(flaw, Weight::Disequality);
                }
                _ if attempt.root(*left) == attempt.root(*right) => return Ok(Step::Branched(Vec::new())),
                _ => {}
            },
            Demand::Integers(comparison) => {
                if !attempt.compare(comparison, &task) {
                    return Ok(Step::Branched(Vec::new()));
                }
            }
            Demand::Cell { source, .. }
                if attempt.value(*source).is_none() && attempt.taken.contains(&false) =>
            {
                let free = self.model.heap.iter().zip(&attempt.taken).filter(|(_, is_taken)| !**is_taken);
                return self.branch(&attempt, free, |copy, (cell, _)| {
                    let value = Value::Location(cell.address);
                    copy.bind(*source, Binding::Known(TracedValue { value, origin: ValueOrigin::Itself }));
                    copy.agenda.insert(0, task.clone());
                    Ok(())
                });
            }
            Demand::Cell { source, fields, record } => {
                self.take_cell(&mut attempt, &task, *source, fields, *record)
            }
            Demand::Call { predicate, arguments, depth } => {
                // Deeper than this, some predicate has been unfolded twice with no cell in between.
                let is_endless = *depth > (self.model.heap.len() + 1) * (self.predicates.len() + 1);
                let rules = if is_endless { 0 } else { self.predicates[predicate.index()].rules.len() };
                return self.branch(&attempt, 0..rules, |copy, rule| {
                    self.unfold(copy, task.site.formula, (*predicate, rule), arguments, depth + 1)
                });
            }
            Demand::OneOf(parts) => {
                return self.branch(&attempt, *parts, |copy, part| self.take_on(copy, part));
            }
            Demand::AllOf(parts) => {
                let conjunction = Conjunction {
                    waiting: parts[1..].iter().rev().copied().collect(),
                    taken_before: attempt.taken.clone(),
                    taken_after: None,
                    agenda: std::mem::take(&mut attempt.agenda),
                };
                attempt.conjunctions.push(conjunction);
                self.take_on(&mut attempt, parts[0])?;
            }
        }
        Ok(Step::Advanced(attempt))
    }

    fn branch<T>(
        &self,
        attempt: &Attempt<'a>,
        choices: impl IntoIterator<Item = T>,
        choose: impl Fn(&mut Attempt<'a>, T) -> Budgeted<()>,
    ) -> Budgeted<Step<'a>> {
        let branch = |choice| {
            self.budget.spend(attempt.size())?;
            let mut copy = attempt.clone();
            choose(&mut copy, choice).map(|()| copy)
        };
        choices.into_iter().map(branch).collect::<Budgeted<_>>().map(Step::Branched)
    }

    /// Puts a part of the goal on the agenda.
    fn take_on(&self, attempt: &mut Attempt<'a>, formula: &'a Formula) -> Budgeted<()> {
        let mut pending = vec![formula];
        let mut goal = Translation { attempt, slot: goal_slot, unfolding: 0, tasks: Vec::new() };
        while let Some(formula) = pending.pop() {
            self.budget.spend(4)?;
            let site = Site { formula, in_rule: None };
            let demand = match formula {
                Formula::Equal(left, right) => goal.comparison(Relation::Equal, left, right),
                Formula::Unequal(left, right) => goal.comparison(Relation::Unequal, left, right),
                Formula::AtMost(left, right) => goal.comparison(Relation::AtMost, left, right),
                Formula::PointsTo(cell) => goal.cell(cell, site),
                Formula::Call(call) => {
                    let mut arguments = goal.slots(&call.arguments, site);
                    if let Some(open) = self.open_argument.filter(|open| std::ptr::eq(open.call, formula)) {
                        arguments[open.position] = goal.attempt.new_slot();
                        goal.attempt.open_argument = Some(arguments[open.position]);
                    }
                    Demand::Call { predicate: call.predicate, arguments, depth: 0 }
                }
                Formula::Or(parts) => Demand::OneOf(parts),
                Formula::And(parts) => {
                    self.budget.spend(formula.descendants().count())?;
                    Demand::AllOf(parts.iter().filter(|part| fixes_its_cells(part)).collect())
                }
                Formula::Emp | Formula::Star(_) | Formula::Exists(..) => {
                    pending.extend(formula.operands().rev());
                    continue;
                }
                Formula::True => {
                    goal.attempt.has_true = true;
                    continue;
                }
                Formula::False => Demand::OneOf(&[]),
                _ => {
                    unreachable!("opaque formulas are not matched")
                }
            };
            goal.add(demand, site);
        }
        goal.attempt.agenda.splice(..0, goal.tasks);
        Ok(())
    }

    fn unfold(
        &self,
        attempt: &mut Attempt<'a>,
        formula: &'a Formula,
        (predicate, position): (PredicateId, usize),
        arguments: &[Slot],
        depth: usize,
    ) -> Budgeted<()> {
        let rule = &self.predicates[predicate.index()].rules[position];
        let first_existential = attempt.slots.len();
        self.budget.spend(rule.existentials as usize)?;
        attempt.slots.resize(first_existential + rule.existentials as usize, Binding::Open);
        attempt.unfoldings.push(Unfolding { rule: (predicate, position), cell: None });
        let slot = |variable: Variable| match variable.0 as usize {
            number if number < arguments.len() => arguments[number],
            number => first_existential + number - arguments.len(),
        };
        let site = |atom| Site { formula, in_rule: Some((predicate, position, atom)) };
        let (body, unfolding) = (&rule.body, attempt.unfoldings.len());
        let mut unfolded = Translation { attempt, slot, unfolding, tasks: Vec::new() };
        for (relation, pairs, atom) in [
            (Relation::Equal, &body.equalities, RuleAtom::Equality as fn(usize) -> RuleAtom),
            (Relation::Unequal, &body.disequalities, RuleAtom::Disequality),
            (Relation::AtMost, &body.bounds, RuleAtom::Bound),
        ] {
            for (index, (left, right)) in pairs.iter().enumerate() {
                unfolded.add(unfolded.comparison(relation, left, right), site(atom(index)));
            }
        }
        for (index, cell) in body.cells.iter().enumerate() {
            let demand = unfolded.cell(cell, site(RuleAtom::Cell(index)));
            unfolded.add(demand, site(RuleAtom::Cell(index)));
        }
        for (index, Call { predicate, arguments }) in body.calls.iter().enumerate() {
            let arguments = unfolded.slots(arguments, site(RuleAtom::Call(index)));
            unfolded
                .add(Demand::Call { predicate: *predicate, arguments, depth }, site(RuleAtom::Call(index)));
        }
        self.budget.spend(8 * unfolded.tasks.len())?;
        unfolded.attempt.agenda.splice(..0, unfolded.tasks);
        Ok(())
    }

    fn equate(&self, attempt: &mut Attempt<'a>, left: Slot, right: Slot, site: Site<'a>) {
        match (attempt.value(left), attempt.value(right)) {
            _ if attempt.root(left) == attempt.root(right) => {}
            (None, _) => attempt.bind(left, Binding::SameAs(attempt.root(right))),
            (_, None) => attempt.bind(right, Binding::SameAs(attempt.root(left))),
            (Some(left), Some(right)) if left.value == right.value => {}
            (Some(left), Some(right)) => {
                let has_cell = site.in_rule.is_some_and(|(predicate, rule, _)| {
                    !self.predicates[predicate.index()].rules[rule].body.cells.is_empty()
                });
                // A base case that fails where a pointer leads to no cell: the structure ends in the wrong place.
                // A rule with a cell says where the pointer should lead.
                let wrong_end = |end: &TracedValue, needed: &TracedValue| match end.origin {
                    ValueOrigin::Field(address, field)
                        if has_cell || site.in_rule.is_some() && self.position(end).is_none() =>
                    {
                        let kind = MismatchKind::Field { field, needed: needed.clone() };
                        Some(Flaw { kind, address: Some(address), site: Some(site), unfolding: None })
                    }
                    _ => None,
                };
                let flaw = wrong_end(left, right).or_else(|| wrong_end(right, left));
                let flaw = flaw.unwrap_or_else(|| self.false_comparison(left, right, site));
                attempt.pass_over(flaw, Weight::Equality);
            }
        }
    }

    fn false_comparison(&self, left: &TracedValue, right: &TracedValue, site: Site<'a>) -> Flaw<'a> {
        let cell = self.position(left).or(self.position(right));
        Flaw {
            kind: MismatchKind::Comparison(left.clone(), right.clone()),
            address: cell.map(|position| self.model.heap[position].address),
            site: Some(site),
            unfolding: None,
        }
    }

    fn take_cell(
        &self,
        attempt: &mut Attempt<'a>,
        task: &Task<'a>,
        source: Slot,
        fields: &[Slot],
        record: Record,
    ) {
        let needed = attempt.value(source).cloned();
        let address = needed.as_ref().and_then(|needed| needed.value.as_location());
        let flaw = |kind| Flaw { kind, address, site: Some(task.site), unfolding: None };
        let position = needed.as_ref().and_then(|needed| self.position(needed));
        let Some(position) = position.filter(|&position| !attempt.taken[position]) else {
            let is_possible = address.is_some_and(|address| address != Location::NIL);
            let weight = if is_possible { Weight::Missing } else { Weight::Impossible };
            attempt.pass_over(flaw(MismatchKind::Missing { needed }), weight);
            return attempt.abandon_rule_of(task);
        };
        attempt.taken[position] = true;
        let cell = &self.model.heap[position];
        if let Some(unfolding) = task.unfolding.checked_sub(1) {
            attempt.unfoldings[unfolding].cell.get_or_insert(cell.address);
        }
        if (cell.record, cell.fields.len()) != (record, fields.len()) {
            let rules = task
                .site
                .in_rule
                .map_or(&[][..], |(predicate, ..)| &self.predicates[predicate.index()].rules);
            let fits =
                |other: &PointsTo| (other.record, other.fields.len()) == (cell.record, cell.fields.len());
            let has_better_rule =
                rules.iter().any(|rule| matches!(&rule.body.cells[..], [only] if fits(only)));
            let weight = if has_better_rule { Weight::OtherRule } else { Weight::Record };
            attempt.pass_over(flaw(MismatchKind::Record { record, width: fields.len() }), weight);
            return attempt.abandon_rule_of(task);
        }
        for (field, (&slot, held)) in fields.iter().zip(&cell.fields).enumerate() {
            match attempt.value(slot).cloned() {
                _ if self.is_open(held) => attempt.open_fields.push(((position, field), slot)),
                None => {
                    let origin = ValueOrigin::Field(cell.address, field);
                    attempt.bind(slot, Binding::Known(TracedValue { value: held.clone(), origin }));
                }
                Some(needed) if needed.value == *held => {}
                Some(needed) => attempt.pass_over(flaw(MismatchKind::Field { field, needed }), Weight::Field),
            }
        }
    }

    /// Ends an operand of a conjunction, or else the attempt.
    fn end_of_agenda(&self, mut attempt: Attempt<'a>) -> Budgeted<Step<'a>> {
        self.budget.spend(attempt.taken.len())?;
        let Some(mut conjunction) = attempt.conjunctions.pop() else {
            let uncovered = attempt.taken.iter().map(|is_taken| !is_taken && !attempt.has_true).collect();
            self.leave_over(&mut attempt, uncovered);
            let Some(solutions) = attempt.settle(self.budget)?.into_iter().next() else {
                return Ok(Step::Branched(Vec::new()));
            };
            return Ok(Step::Ended(Attempt { solutions, ..attempt }));
        };
        if let Some(earlier) = conjunction.taken_after.take() {
            let uncovered = attempt.taken.iter().zip(&earlier).map(|(now, earlier)| now != earlier).collect();
            self.leave_over(&mut attempt, uncovered);
            attempt.taken.iter_mut().zip(earlier).for_each(|(now, earlier)| *now |= earlier);
        }
        match conjunction.waiting.pop() {
            Some(next) => {
                conjunction.taken_after =
                    Some(std::mem::replace(&mut attempt.taken, conjunction.taken_before.clone()));
                attempt.conjunctions.push(conjunction);
                self.take_on(&mut attempt, next)?;
            }
            None => attempt.agenda = conjunction.agenda,
        }
        Ok(Step::Advanced(attempt))
    }

    /// Blames a cell at which the uncovered part begins. Cells with names have the lowest addresses.
    fn leave_over(&self, attempt: &mut Attempt<'a>, is_uncovered: Vec<bool>) {
        let cells = || self.model.heap.iter().zip(&is_uncovered).filter(|(_, it)| **it).map(|(cell, _)| cell);
        let targets: FxHashSet<Location> =
            cells().flat_map(|cell| &cell.fields).filter_map(Value::as_location).collect();
        if let Some(first) = cells().min_by_key(|cell| targets.contains(&cell.address)) {
            let kind = MismatchKind::Leftover { others: cells().count() - 1 };
            attempt.pass_over(
                Flaw { kind, address: Some(first.address), site: None, unfolding: None },
                Weight::Leftover,
            );
        }
    }

    fn is_open(&self, value: &Value) -> bool {
        self.has_open_integers && value.as_integer().is_some()
    }

    fn position(&self, value: &TracedValue) -> Option<usize> {
        self.positions.get(&value.value.as_location()?).copied()
    }
}

fn goal_slot(variable: Variable) -> Slot {
    variable.0 as usize + 1
}
