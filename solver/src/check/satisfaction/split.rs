//! Splits cells among the operands of `*`, and finds values for `exists`, by backtracking.

use super::calls::{Asker, Share, TableId};
use super::extent::Extent;
use super::numbers::as_constant;
use super::unknowns::{Interface, Moment, TermValue};
use super::{ModelChecker, Polarity, Truth};
use crate::limits::{Budgeted, deeper};
use crate::logic::Variable;
use crate::logic::arithmetic::{Piece, Sum};
use crate::logic::footprint::Footprint;
use crate::logic::heap::OrderedSet;
use crate::logic::stated::{Call, Formula, Location, PointsTo, SymbolicHeap, Term};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// An operand of `*` that has no cells yet.
#[derive(Clone, Copy)]
enum Operand<'a> {
    Cell(&'a PointsTo),
    Call(&'a Call),
    /// A `\/`, or a negated `/\`.
    Choice(&'a Formula, Polarity),
    /// A conjunction with a guard. It is evaluated once its variables have values.
    Test(&'a Formula, Polarity),
    /// A formula that any set of cells might satisfy. It gets what the others leave.
    Unguarded(&'a Formula, Polarity),
}

/// The search for the ways in which one formula, or the body of one rule, holds.
pub(super) struct Split<'a> {
    /// The last is looked at first.
    operands: SmallVec<[Operand<'a>; 4]>,
    /// The cells that no operand has taken.
    left_over: Footprint,
    /// Of the operands that have their cells.
    truth: Truth,
    /// The unknown that is variable 0.
    first_variable: u32,
    start: Moment,
    /// Present if this search fills a table.
    asker: Option<Asker>,
    /// Whether only a match that takes every cell counts.
    must_cover: bool,
    aim: Aim,
}

enum Aim {
    /// To use every cell; with the best that was found so far.
    Cover(Truth),
    /// To list every share of these cells.
    List { within: Footprint, interface: Interface, shares: OrderedSet<Share> },
}

impl Split<'_> {
    fn is_done(&self) -> bool {
        matches!(self.aim, Aim::Cover(Truth::True))
    }

    fn into_shares(self) -> OrderedSet<Share> {
        match self.aim {
            Aim::List { shares, .. } => shares,
            Aim::Cover(_) => OrderedSet::default(),
        }
    }
}

impl<'a> ModelChecker<'a> {
    /// Whether the formula holds on exactly these cells.
    pub(super) fn covers(&mut self, formula: &'a Formula, cells: &Footprint) -> Budgeted<Truth> {
        let mut split = self.split(cells, Aim::Cover(Truth::False));
        self.match_formula(formula, Polarity::Plain, &mut split)?;
        let found = if let Aim::Cover(truth) = split.aim { truth } else { Truth::False };
        Ok(if self.tables.is_cut() { found.max(Truth::Unsettled) } else { found })
    }

    /// The ways in which the formula holds on exactly these cells.
    pub(super) fn covering_shares(
        &mut self,
        formula: &'a Formula,
        cells: &Footprint,
        interface: Interface,
    ) -> Budgeted<OrderedSet<Share>> {
        let mut split = Split { must_cover: true, ..self.listing(cells, interface) };
        self.match_formula(formula, Polarity::Plain, &mut split)?;
        Ok(split.into_shares())
    }

    /// The ways in which a rule's body holds, given the answers that the tables have so far.
    pub(super) fn shares_of_body(
        &mut self,
        body: &'a SymbolicHeap,
        first_variable: u32,
        interface: Interface,
        table: TableId,
    ) -> Budgeted<OrderedSet<Share>> {
        let listing = self.listing(&Footprint::full(self.model.heap.len()), interface);
        let asker = Asker { table, has_cell: !body.cells.is_empty() };
        let mut split = Split { first_variable, asker: Some(asker), ..listing };
        if self.unknowns.meet_comparisons(body, first_variable) {
            split.operands.extend(body.calls.iter().rev().map(Operand::Call));
            split.operands.extend(body.cells.iter().rev().map(Operand::Cell));
            self.match_operands(&mut split)?;
        }
        self.unknowns.restore(split.start);
        Ok(split.into_shares())
    }

    fn shares(
        &mut self,
        formula: &'a Formula,
        polarity: Polarity,
        within: &Footprint,
        interface: Interface,
    ) -> Budgeted<OrderedSet<Share>> {
        let mut split = self.listing(within, interface);
        match (formula, polarity) {
            (Formula::Or(options), Polarity::Plain) | (Formula::And(options), Polarity::Negated) => {
                options.iter().try_for_each(|option| self.match_formula(option, polarity, &mut split))?;
            }
            _ => self.match_formula(formula, polarity, &mut split)?,
        }
        Ok(split.into_shares())
    }

    fn split(&self, cells: &Footprint, aim: Aim) -> Split<'a> {
        let (operands, start) = (SmallVec::new(), self.unknowns.now());
        Split {
            operands,
            left_over: cells.clone(),
            truth: Truth::True,
            first_variable: 0,
            start,
            asker: None,
            must_cover: matches!(aim, Aim::Cover(_)),
            aim,
        }
    }

    fn listing(&self, within: &Footprint, interface: Interface) -> Split<'a> {
        self.split(within, Aim::List { within: within.clone(), interface, shares: OrderedSet::default() })
    }

    /// Goes on with a part of the goal, in a split that has no other operand left.
    fn match_formula(
        &mut self,
        formula: &'a Formula,
        polarity: Polarity,
        split: &mut Split<'a>,
    ) -> Budgeted<()> {
        let before = self.unknowns.now();
        let mut pending: SmallVec<[_; 8]> = smallvec::smallvec![(formula, polarity)];
        let mut is_consistent = true;
        while is_consistent && let Some((formula, polarity)) = pending.pop() {
            match (formula, polarity) {
                (Formula::Not(inner), _) => pending.push((inner, polarity.flipped())),
                (Formula::Emp | Formula::Star(_) | Formula::Exists(..), Polarity::Plain) => {
                    pending.extend(formula.operands().map(|operand| (operand, polarity)));
                }
                (Formula::Equal(left, right), Polarity::Plain) => {
                    is_consistent = self.unknowns.equate_terms(left, right, 0)
                }
                (Formula::Unequal(left, right), Polarity::Plain) => {
                    is_consistent = self.unknowns.distinguish_terms(left, right, 0)
                }
                (Formula::AtMost(left, right), Polarity::Plain) => {
                    is_consistent = self.unknowns.order_terms(left, right, 0)
                }
                (Formula::False, Polarity::Plain) => is_consistent = false,
                (Formula::PointsTo(cell), Polarity::Plain) => split.operands.push(Operand::Cell(cell)),
                (Formula::Call(call), Polarity::Plain) => split.operands.push(Operand::Call(call)),
                (Formula::And(parts) | Formula::Or(parts), _) if parts.len() == 1 => {
                    pending.push((&parts[0], polarity))
                }
                _ if !names_its_cells(formula, polarity) => {
                    split.operands.push(Operand::Unguarded(formula, polarity))
                }
                _ if is_choice(formula, polarity) => split.operands.push(Operand::Choice(formula, polarity)),
                _ => split.operands.push(Operand::Test(formula, polarity)),
            }
        }
        if is_consistent {
            // A cell has one match at most, and so comes first.
            split.operands.sort_by_key(|operand| matches!(operand, Operand::Cell(_)));
            self.match_operands(split)?;
        }
        split.operands.clear();
        self.unknowns.restore(before);
        Ok(())
    }

    /// Leaves the split and the unknowns as they were, but for what it finds.
    fn match_operands(&mut self, split: &mut Split<'a>) -> Budgeted<()> {
        let (apart, numbers) = (|| self.unknowns.apart_since(split.start), &self.unknowns.numbers);
        self.budget.spend(2 + apart().len() / 4 + 2 * numbers.count_since(split.start.numbers))?;
        if apart().any(|(left, right)| left == right) || numbers.is_broken(split.start.numbers) {
            return Ok(());
        }
        let Some(position) = self.next_operand(split) else { return self.record(split) };
        let operand = split.operands.remove(position);
        deeper(|| match operand {
            Operand::Cell(cell) => self.match_cell(cell, split),
            Operand::Call(call) => self.match_call(call, split),
            Operand::Choice(formula, polarity) => self.match_choice(formula, polarity, split),
            Operand::Unguarded(formula, polarity)
                if is_choice(formula, polarity) && split.operands.is_empty() =>
            {
                self.match_choice(formula, polarity, split)
            }
            Operand::Test(formula, polarity) | Operand::Unguarded(formula, polarity) => {
                self.match_test(formula, polarity, split)
            }
        })?;
        split.operands.insert(position, operand);
        Ok(())
    }

    fn record(&self, split: &mut Split) -> Budgeted<()> {
        if split.must_cover && !split.left_over.is_empty() {
            return Ok(());
        }
        let (numbers, start) = (&self.unknowns.numbers, split.start.numbers);
        let solutions = |sums: &[Sum]| numbers.solutions(sums, start, self.unknowns.count(), self.budget);
        let is_unconditional = numbers.count_since(start) == 0;
        match &mut split.aim {
            Aim::Cover(best) if is_unconditional || !solutions(&[])?.is_empty() => {
                *best = split.truth.max(*best)
            }
            Aim::Cover(_) => {}
            Aim::List { within, interface, shares } => {
                let demands = self.unknowns.demands(&interface.locations, split.start);
                let cells = within.without(&split.left_over);
                let share = Share { cells, demands, integers: Piece::default(), truth: split.truth };
                if is_unconditional && interface.integers.is_empty() {
                    shares.insert(share);
                } else {
                    let pieces = solutions(&interface.integers)?;
                    shares.extend(pieces.into_iter().map(|integers| Share { integers, ..share.clone() }));
                }
            }
        }
        Ok(())
    }

    /// The operand that is likely to have the fewest matches. The choice affects only the cost.
    fn next_operand(&self, split: &Split) -> Option<usize> {
        let location = |term: &Term| self.unknowns.of_term(term, split.first_variable).location();
        let is_known = |term: &Term| location(term).is_some();
        let is_location = |term: &&Term| term.as_sum().is_none();
        let is_fixed = |term: &Term| {
            let sum = self.unknowns.sum_of(term, split.first_variable);
            sum.map_or_else(|| is_known(term), |sum| as_constant(&sum).is_some())
        };
        let mut best: Option<(i8, usize)> = None;
        for (position, &operand) in split.operands.iter().enumerate().rev() {
            let merit = match operand {
                Operand::Cell(cell) if is_known(&cell.source) => return Some(position),
                Operand::Call(call) if call.arguments.iter().all(is_fixed) => return Some(position),
                Operand::Choice(formula, _) if self.open_in(formula).locations.is_empty() => {
                    return Some(position);
                }
                // Integers make long lists, in which a call with an open end has a share for each cell.
                Operand::Cell(cell) if self.integer_fields.is_some() && cell.fields.iter().any(is_fixed) => 6,
                // It may hold of endlessly many integers, until the others fix them.
                Operand::Call(call) if !call.arguments.iter().any(|term| is_location(&term)) => 0,
                Operand::Call(call) if call.arguments.iter().find(is_location).is_some_and(is_known) => 5,
                Operand::Cell(cell)
                    if cell.fields.iter().filter_map(location).any(|to| to != Location::NIL) =>
                {
                    4
                }
                Operand::Call(call) if call.arguments.iter().filter(is_location).any(is_known) => 3,
                Operand::Choice(..) => 3,
                Operand::Cell(_) => 2,
                Operand::Call(_) => 1,
                Operand::Test(..) => 0,
                Operand::Unguarded(Formula::True, _) => -2,
                Operand::Unguarded(..) => -1,
            };
            if best.is_none_or(|(highest, _)| merit > highest) {
                best = Some((merit, position));
            }
        }
        best.map(|(_, position)| position)
    }

    fn match_cell(&mut self, atom: &PointsTo, split: &mut Split<'a>) -> Budgeted<()> {
        let (heap, first, before) = (&self.model.heap, split.first_variable, self.unknowns.now());
        let positions = match self.unknowns.of_term(&atom.source, first) {
            TermValue::Known(address) => {
                self.cells.get(&address).map_or(0..0, |&position| position..position + 1)
            }
            TermValue::Open(_) => 0..heap.len(),
        };
        self.budget.spend(positions.len())?;
        for position in positions {
            let cell = &heap[position];
            if !split.is_done()
                && split.left_over.contains(position)
                && (cell.record, cell.fields.len()) == (atom.record, atom.fields.len())
                && self
                    .unknowns
                    .equate(self.unknowns.of_term(&atom.source, first), TermValue::Known(cell.address))
                && atom
                    .fields
                    .iter()
                    .zip(&cell.fields)
                    .all(|(term, value)| self.unknowns.equate_value(term, value, first))
            {
                split.left_over.toggle(position);
                self.match_operands(split)?;
                split.left_over.toggle(position);
            }
            self.unknowns.restore(before);
        }
        Ok(())
    }

    fn match_call(&mut self, call: &Call, split: &mut Split<'a>) -> Budgeted<()> {
        let Some((table, interface)) = self.ask(call, split.first_variable, split.asker)? else {
            return Ok(());
        };
        let mut row = 0;
        while let Some(share) = self.tables.share(table, row).filter(|_| !split.is_done()) {
            self.take(&share, &interface, split)?;
            row += 1;
        }
        Ok(())
    }

    /// Options that take the same cells are followed only once, so many choices in a row stay cheap.
    fn match_choice(
        &mut self,
        choice: &'a Formula,
        polarity: Polarity,
        split: &mut Split<'a>,
    ) -> Budgeted<()> {
        if split.operands.is_empty() {
            return choice.operands().try_for_each(|option| {
                if split.is_done() { Ok(()) } else { self.match_formula(option, polarity, split) }
            });
        }
        let interface = self.open_in(choice);
        let shares = self.shares(choice, polarity, &split.left_over, interface.clone())?;
        shares.iter().try_for_each(|share| self.take(share, &interface, split))
    }

    fn match_test(&mut self, test: &'a Formula, polarity: Polarity, split: &mut Split<'a>) -> Budgeted<()> {
        let open = self.open_in(test);
        if let Some(&open) = open.locations.first() {
            let before = self.unknowns.now();
            for candidate in self.unknowns.candidates() {
                self.budget.spend(4)?;
                if !split.is_done() && self.unknowns.equate(TermValue::Open(open), candidate) {
                    deeper(|| self.match_test(test, polarity, split))?;
                }
                self.unknowns.restore(before);
            }
            return Ok(());
        }
        if split.operands.is_empty() && split.must_cover {
            return self.match_set(test, polarity, &open, split.left_over.clone(), split);
        }
        let is_conjunction = matches!(test, Formula::And(_) | Formula::Or(_)) && !is_choice(test, polarity);
        let guard =
            test.operands().enumerate().find(|(_, part)| is_conjunction && names_its_cells(part, polarity));
        let Some((guard_position, guard)) = guard else {
            return self.match_each_set(test, polarity, &open, split);
        };
        let shares = self.shares(guard, polarity, &split.left_over, Interface::default())?;
        if !open.integers.is_empty() {
            let mut sets = shares.into_iter().map(|share| share.cells).unique();
            return sets.try_for_each(|cells| self.match_set(test, polarity, &open, cells, split));
        }
        for mut share in shares {
            let others = test.operands().enumerate().filter(|&(position, _)| position != guard_position);
            share.truth =
                share.truth.min(self.all_hold(others.map(|(_, part)| (part, polarity)), &share.cells)?);
            self.take(&share, &open, split)?;
        }
        Ok(())
    }

    /// Tries every set of the cells that are left, the smallest first.
    fn match_each_set(
        &mut self,
        test: &'a Formula,
        polarity: Polarity,
        open: &Interface,
        split: &mut Split<'a>,
    ) -> Budgeted<()> {
        self.budget.spend(self.model.heap.len() / 4)?;
        for positions in self.positions(&split.left_over).collect_vec().into_iter().powerset() {
            if split.is_done() {
                break;
            }
            let mut cells = Footprint::empty(self.model.heap.len());
            positions.into_iter().for_each(|position| cells.toggle(position));
            self.match_set(test, polarity, open, cells, split)?;
        }
        Ok(())
    }

    /// Only integers may be `open` in the test.
    fn match_set(
        &mut self,
        test: &'a Formula,
        polarity: Polarity,
        open: &Interface,
        cells: Footprint,
        split: &mut Split<'a>,
    ) -> Budgeted<()> {
        let demands = self.unknowns.demands(&[], self.unknowns.now());
        if open.integers.is_empty() {
            let truth = self.holds(test, polarity, &cells)?;
            return self.take(&Share { cells, demands, integers: Piece::default(), truth }, open, split);
        }
        let Extent { surely, mut possibly } = self.extent(test, polarity, &cells, &open.integers)?;
        possibly.retain(|piece| !surely.contains(piece));
        for (pieces, truth) in [(surely, Truth::True), (possibly, Truth::Unsettled)] {
            for integers in pieces {
                self.take(
                    &Share { cells: cells.clone(), demands: demands.clone(), integers, truth },
                    open,
                    split,
                )?;
            }
        }
        Ok(())
    }

    /// Gives an operand this share, if it can have it, and goes on with the others.
    fn take(&mut self, share: &Share, interface: &Interface, split: &mut Split<'a>) -> Budgeted<()> {
        self.budget.spend(1 + share.cells.words() / 8 + 2 * share.integers.atoms().len())?;
        let (before, truth) = (self.unknowns.now(), split.truth);
        if share.truth != Truth::False
            && !split.is_done()
            && share.cells.is_subset(&split.left_over)
            && self.unknowns.meet(&share.demands, &interface.locations)
            && self.unknowns.numbers.meet(&share.integers, &interface.integers)
        {
            split.truth = truth.min(share.truth);
            split.left_over.toggle_all(&share.cells);
            self.match_operands(split)?;
            split.left_over.toggle_all(&share.cells);
            split.truth = truth;
        }
        self.unknowns.restore(before);
        Ok(())
    }

    /// The open unknowns among the free variables of a part of the goal.
    pub(super) fn open_in(&self, formula: &Formula) -> Interface {
        let (mut bound, mut open) = (FxHashSet::<Variable>::default(), Interface::default());
        let mut note = |term: &Term, bound: &FxHashSet<Variable>| {
            if let TermValue::Open(number) = self.unknowns.of_term(term, 0)
                && !term.as_variable().is_some_and(|variable| bound.contains(&variable))
                && !open.locations.contains(&number)
            {
                open.locations.push(number);
            }
            for variable in term.as_sum().into_iter().flat_map(Sum::variables) {
                let is_open = !bound.contains(&variable) && self.unknowns.numbers.known(variable).is_none();
                if is_open && !open.integers.contains(&variable.into()) {
                    open.integers.push(variable.into());
                }
            }
        };
        for part in formula.descendants() {
            match part {
                Formula::Exists(variables, _) => bound.extend(variables),
                _ => part.terms().for_each(|term| note(term, &bound)),
            }
        }
        open
    }
}

/// Whether this is a `\/`, or a negated `/\`.
fn is_choice(formula: &Formula, polarity: Polarity) -> bool {
    matches!((formula, polarity), (Formula::Or(_), Polarity::Plain) | (Formula::And(_), Polarity::Negated))
}

/// Whether the sets of cells on which the formula holds can be listed from its atoms.
pub(super) fn names_its_cells(formula: &Formula, polarity: Polarity) -> bool {
    let names = |operand: &Formula| deeper(|| names_its_cells(operand, polarity));
    match (formula, polarity) {
        (Formula::Not(inner), _) => deeper(|| names_its_cells(inner, polarity.flipped())),
        _ if formula.needs_guard() => false,
        (Formula::And(parts), Polarity::Plain) | (Formula::Or(parts), Polarity::Negated) => {
            parts.iter().any(names)
        }
        (_, Polarity::Plain) | (Formula::And(_), Polarity::Negated) => formula.operands().all(names),
        (_, Polarity::Negated) => false,
    }
}
