//! Seeded problems about lists and trees with lengths, sums, bounds, order and heights.
//!
//! Each starts as a law that often holds, between two like predicates. Small changes then put many just beside it.

use crate::api::*;
use crate::tests::print::atoms;
use itertools::{Itertools, iproduct};

const LEFT: PredicateId = PredicateId(0);
const RIGHT: PredicateId = PredicateId(1);

/// What some integer parameters say of a structure whose cells each hold a key.
#[derive(Clone, Copy)]
enum Measure {
    /// So much for each cell.
    Size(i64),
    /// The cells are no more than this.
    Capacity,
    /// Of the keys.
    Total,
    /// How many keys are positive.
    Positives,
    /// Each key is so much above the parameter, at least.
    Floor(i64),
    /// Each key is the parameter, up to a multiple of this.
    Stride(i64),
    /// Each key is so much above the one before, at least. The first is not below the parameter.
    Rising(i64),
    /// The same from left to right, and between two parameters.
    Sorted(i64),
    /// Of a tree, where siblings differ by so much at most.
    Height(Option<i64>),
}

#[derive(Clone)]
struct Structure {
    measures: Vec<Measure>,
    is_acyclic: bool,
    /// Whether a list's rule takes off the last cell.
    grows_at_end: bool,
    rules: Rules,
}

#[derive(Clone, Copy)]
enum Rules {
    Plain,
    NeverEmpty,
    InPairs,
    /// In pairs, or a single cell.
    Unrolled,
}

/// One way in which a cell meets a measure.
#[derive(Clone, Default)]
struct Step {
    equalities: Vec<(Sum, Sum)>,
    bounds: Vec<(Sum, Sum)>,
    /// The arguments of each call.
    below: Vec<Vec<Sum>>,
}

struct Draw {
    source: fastrand::Rng,
    /// Of each cell, before its key.
    pointers: usize,
    predicates: Vec<Predicate>,
    /// The variables are numbered anew at the end.
    next_variable: u32,
}

/// A left side, and the disjuncts on the right. Variables that the left side lacks are bound.
struct Law {
    left: SymbolicHeap,
    right: Vec<SymbolicHeap>,
    is_partial: bool,
}

pub fn problem(mut source: fastrand::Rng) -> Problem {
    let pointers = if source.u32(..5) == 0 { 2 } else { 1 };
    let mut draw = Draw { source, pointers, predicates: Vec::new(), next_variable: 0 };
    let measures = (0..draw.pick(&[1, 1, 2])).map(|_| draw.measure()).collect_vec();
    let left = draw.structure(measures.clone());
    let mut right = if draw.chance(60) { left.clone() } else { draw.structure(measures.clone()) };
    if draw.chance(35) {
        right.measures[0] = draw.neighbour(measures[0]);
    }
    if measures.len() > 1 && draw.chance(30) {
        right.measures.pop();
    }
    draw.define(LEFT, &left);
    draw.define(RIGHT, &right);
    let mut law = draw.law(&measures);
    draw.dress(&mut law);
    for _ in 0..draw.pick(&[0, 0, 0, 1, 1, 2]) {
        draw.change_something(&mut law);
    }
    law.problem(draw.predicates)
}

fn plus(sum: &Sum, constant: i64) -> Sum {
    sum + &constant.into()
}

fn terms((left, right): (Sum, Sum)) -> (Term, Term) {
    (Term::integer(left), Term::integer(right))
}

fn join(heap: &mut SymbolicHeap, other: SymbolicHeap) {
    heap.cells.extend(other.cells);
    heap.calls.extend(other.calls);
    heap.equalities.extend(other.equalities);
    heap.disequalities.extend(other.disequalities);
    heap.bounds.extend(other.bounds);
}

fn variables(heap: &SymbolicHeap) -> Vec<Variable> {
    heap.terms().flat_map(Term::variables).sorted().dedup().collect()
}

/// The `known` variables get the first numbers, and the others follow from `first_other` on. Returns how many.
fn renumber(heap: &mut SymbolicHeap, known: &[Variable], first_other: u32) -> u32 {
    let others = variables(heap).into_iter().filter(|variable| !known.contains(variable)).collect_vec();
    let numbers = known.iter().zip(0..).chain(others.iter().zip(first_other..)).collect_vec();
    let name = |old| Variable(numbers.iter().find(|&&(&variable, _)| variable == old).unwrap().1);
    heap.terms_mut().for_each(|term| *term = term.renamed(name));
    others.len() as u32
}

impl Measure {
    fn parameters(self) -> usize {
        if let Measure::Sorted(_) = self { 2 } else { 1 }
    }

    fn of_nothing(self, own: &[Sum]) -> Step {
        match self {
            Measure::Floor(_) | Measure::Stride(_) | Measure::Rising(_) => Step::default(),
            Measure::Capacity => Step { bounds: vec![(0.into(), own[0].clone())], ..Step::default() },
            Measure::Sorted(_) => Step { bounds: vec![(own[0].clone(), own[1].clone())], ..Step::default() },
            _ => Step { equalities: vec![(own[0].clone(), 0.into())], ..Step::default() },
        }
    }
}

impl Draw {
    fn chance(&mut self, percent: u32) -> bool {
        self.source.u32(..100) < percent
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.source.usize(..options.len())].clone()
    }

    fn variable(&mut self) -> Variable {
        self.next_variable += 1;
        Variable(self.next_variable - 1)
    }

    fn location(&mut self) -> Term {
        Term::Variable(self.variable())
    }

    fn numbers(&mut self, count: usize) -> Vec<Sum> {
        (0..count).map(|_| self.variable().into()).collect()
    }

    fn measure(&mut self) -> Measure {
        let gap = self.source.i64(0..=1);
        match self.source.u32(..if self.pointers == 1 { 12 } else { 16 }) {
            0..3 => Measure::Size(self.pick(&[1, 1, 1, 2, 3])),
            3 => Measure::Capacity,
            4 => Measure::Total,
            5 => Measure::Positives,
            6 | 7 => Measure::Floor(gap),
            8 => Measure::Stride(2 + 2 * gap),
            9 => Measure::Rising(gap),
            10 | 11 => Measure::Sorted(gap),
            _ => Measure::Height(self.pick(&[None, Some(1)])),
        }
    }

    /// One with the same parameters, that says a little more or a little less.
    fn neighbour(&mut self, measure: Measure) -> Measure {
        use Measure::*;
        match measure {
            Size(_) => self.pick(&[Capacity, Positives, Size(1)]),
            Capacity | Total | Positives => self.pick(&[Size(1), Capacity]),
            Floor(gap) => self.pick(&[Floor(1 - gap), Rising(0)]),
            Stride(modulus) => Stride(6 - modulus),
            Rising(gap) => self.pick(&[Rising(1 - gap), Floor(0)]),
            Sorted(gap) => Sorted(1 - gap),
            Height(_) => self.pick(&[Height(None), Height(Some(1)), Height(Some(0))]),
        }
    }

    fn structure(&mut self, measures: Vec<Measure>) -> Structure {
        use Rules::*;
        let rules = match self.source.u32(..if self.pointers == 1 { 10 } else { 7 }) {
            0..6 => Plain,
            6 | 7 => NeverEmpty,
            8 => InPairs,
            _ => Unrolled,
        };
        Structure {
            measures,
            is_acyclic: self.chance(40),
            grows_at_end: self.pointers == 1 && self.chance(15),
            rules,
        }
    }

    fn steps(&mut self, measure: Measure, own: &[Sum], key: &Sum, grows_at_end: bool) -> Vec<Step> {
        let (first, parts) = (own[0].clone(), self.numbers(self.pointers));
        let total = parts.iter().fold(Sum::default(), |total, part| &total + part);
        let counting =
            Step { below: parts.iter().map(|part| vec![part.clone()]).collect(), ..Step::default() };
        let adding =
            |more: Sum| Step { equalities: vec![(first.clone(), &total + &more)], ..counting.clone() };
        let passing = |argument: Sum| Step { below: vec![vec![argument]; parts.len()], ..Step::default() };
        match measure {
            Measure::Size(step) if self.pointers == 1 && self.chance(40) => {
                vec![passing(plus(&first, -step))]
            }
            Measure::Size(step) => vec![adding(step.into())],
            Measure::Capacity => vec![Step { bounds: vec![(plus(&total, 1), first)], ..counting }],
            Measure::Total => vec![adding(key.clone())],
            Measure::Positives => vec![
                Step { bounds: vec![(1.into(), key.clone())], ..adding(1.into()) },
                Step { bounds: vec![(key.clone(), 0.into())], ..adding(0.into()) },
            ],
            Measure::Floor(gap) => {
                vec![Step { bounds: vec![(plus(&first, gap), key.clone())], ..passing(first) }]
            }
            Measure::Stride(modulus) => {
                let equalities = vec![(key.clone(), &first + &parts[0].times(&modulus.into()))];
                vec![Step { equalities, ..passing(first) }]
            }
            Measure::Rising(gap) => {
                vec![Step { bounds: vec![(first, key.clone())], ..passing(plus(key, gap)) }]
            }
            Measure::Sorted(gap) => {
                let (lower, upper) = (vec![first.clone(), key.clone()], vec![plus(key, gap), own[1].clone()]);
                let (bounds, below) = match self.pointers {
                    1 if grows_at_end => (vec![(plus(key, gap), own[1].clone())], vec![lower]),
                    1 => (vec![(first, key.clone())], vec![upper]),
                    _ => (Vec::new(), vec![lower, upper]),
                };
                vec![Step { bounds, below, ..Step::default() }]
            }
            Measure::Height(slack) => {
                let led_by = |high: &Sum, low: &Sum| {
                    let balance = slack.map(|slack| (high.clone(), plus(low, slack)));
                    let bounds = [(low.clone(), high.clone())].into_iter().chain(balance).collect();
                    Step { equalities: vec![(first.clone(), plus(high, 1))], bounds, ..counting.clone() }
                };
                vec![led_by(&parts[0], &parts[1]), led_by(&parts[1], &parts[0])]
            }
        }
    }

    /// The parameters are the root, where the leaves point, and those of the measures.
    fn define(&mut self, id: PredicateId, structure: &Structure) {
        self.next_variable = 0;
        let [root, end] = [(); 2].map(|()| self.location());
        let own = structure.measures.iter().map(|measure| self.numbers(measure.parameters())).collect_vec();
        let (arity, measured) = (self.next_variable, || structure.measures.iter().zip(&own));
        let meet = |mut body: SymbolicHeap, step: Step| {
            body.equalities.extend(step.equalities.into_iter().map(terms));
            body.bounds.extend(step.bounds.into_iter().map(terms));
            for (call, arguments) in body.calls.iter_mut().zip(step.below) {
                call.arguments.extend(arguments.into_iter().map(Term::integer));
            }
            body
        };
        let empty = SymbolicHeap::default().with_equality(root.clone(), end.clone());
        let empty = measured().map(|(measure, own)| measure.of_nothing(own)).fold(empty, meet);
        let (next, key) =
            ((0..self.pointers).map(|_| self.location()).collect_vec(), Sum::from(self.variable()));
        let (source, targets, calls) = if structure.grows_at_end {
            (next[0].clone(), vec![end.clone()], vec![Call::new(id, [root, next[0].clone()])])
        } else {
            (root, next.clone(), next.into_iter().map(|next| Call::new(id, [next, end.clone()])).collect())
        };
        let cells = vec![PointsTo::new(source.clone(), [targets, vec![Term::integer(key.clone())]].concat())];
        let disequalities = Vec::from_iter(structure.is_acyclic.then_some((source, end)));
        let mut steps = vec![SymbolicHeap { cells, calls, disequalities, ..SymbolicHeap::default() }];
        for (&measure, own) in measured() {
            let ways = self.steps(measure, own, &key, structure.grows_at_end);
            steps = iproduct!(steps, ways).map(|(body, step)| meet(body, step)).collect();
        }
        let mut singles = steps.clone();
        for _ in 0..self.pointers {
            singles = singles.iter().map(|body| self.unfolded(body, 0, &empty)).collect();
        }
        let doubles =
            iproduct!(&steps, &steps).map(|(outer, inner)| self.unfolded(outer, 0, inner)).collect();
        let bodies = match structure.rules {
            Rules::Plain => [vec![empty], steps].concat(),
            Rules::NeverEmpty => [singles, steps].concat(),
            Rules::InPairs => [vec![empty], doubles].concat(),
            Rules::Unrolled => [vec![empty], singles, doubles].concat(),
        };
        let parameters = (0..arity).map(Variable).collect_vec();
        let rule = |mut body| Rule::new(renumber(&mut body, &parameters, arity), body);
        let rules = bodies.into_iter().map(rule).collect_vec();
        self.predicates.push(Predicate::new(arity, rules).with_integers(parameters[2..].to_vec()));
    }

    /// The heap with a rule's body in the place of one call.
    fn unfolded(&mut self, heap: &SymbolicHeap, position: usize, body: &SymbolicHeap) -> SymbolicHeap {
        let (mut heap, mut body, first) = (heap.clone(), body.clone(), self.next_variable);
        let arguments = heap.calls.remove(position).arguments;
        self.next_variable += variables(&body).last().map_or(0, |last| last.0 + 1);
        let (argument, fresh) =
            (|old: Variable| arguments.get(old.0 as usize), |old: Variable| Variable(first + old.0));
        for term in body.terms_mut() {
            *term = match &*term {
                Term::Nil => Term::Nil,
                Term::Variable(old) => argument(*old).cloned().unwrap_or(Term::Variable(fresh(*old))),
                Term::Integer(sum) => Term::integer(sum.substituted(|old| {
                    argument(old).and_then(Term::as_sum).cloned().unwrap_or(fresh(old).into())
                })),
            };
        }
        join(&mut heap, body);
        heap
    }

    fn unfold_some_call(&mut self, heap: &mut SymbolicHeap) {
        if !heap.calls.is_empty() {
            let position = self.source.usize(..heap.calls.len());
            let rule = self.pick(&self.predicates[heap.calls[position].predicate.index()].rules.clone());
            *heap = self.unfolded(heap, position, &rule.body);
        }
    }

    /// Arguments beyond the predicate's parameters are left out.
    fn call(&self, id: PredicateId, ends: [&Term; 2], numbers: &[Sum]) -> SymbolicHeap {
        let arguments = ends.into_iter().cloned().chain(numbers.iter().cloned().map(Term::integer));
        let arguments = arguments.take(self.predicates[id.index()].arity as usize).collect_vec();
        SymbolicHeap::default().with_call(Call::new(id, arguments))
    }

    /// The arguments of two segments, and of the two in a row.
    fn in_a_row(&mut self, measures: &[Measure]) -> [Vec<Sum>; 3] {
        let mut all: [Vec<Sum>; 3] = Default::default();
        for measure in measures {
            let [a, b, c] = [(); 3].map(|()| Sum::from(self.variable()));
            let own = match measure {
                Measure::Floor(_) | Measure::Stride(_) | Measure::Rising(_) => {
                    [(); 3].map(|()| vec![a.clone()])
                }
                Measure::Sorted(_) => [vec![a.clone(), b.clone()], vec![b, c.clone()], vec![a, c]],
                _ => [vec![a.clone()], vec![b.clone()], vec![&a + &b]],
            };
            all.iter_mut().zip(own).for_each(|(all, own)| all.extend(own));
        }
        all
    }

    fn law(&mut self, measures: &[Measure]) -> Law {
        self.next_variable = 0;
        let [root, middle, end] = [(); 3].map(|()| self.location());
        let end = if self.chance(if self.pointers == 1 { 35 } else { 85 }) { Term::Nil } else { end };
        let [first, second, both] = self.in_a_row(measures);
        let [mut left, mut right] = [LEFT, RIGHT].map(|id| self.call(id, [&root, &end], &first));
        let halves = |this: &Self, id| {
            let mut heap = this.call(id, [&root, &middle], &first);
            join(&mut heap, this.call(id, [&middle, &end], &second));
            heap
        };
        match self.source.u32(..if self.pointers == 1 { 16 } else { 10 }) {
            0..3 => {}
            3 | 4 => (0..self.source.u32(1..=2)).for_each(|_| self.unfold_some_call(&mut left)),
            5 => self.unfold_some_call(&mut right),
            6 => {
                let rules = self.predicates[RIGHT.index()].rules.clone();
                let right = rules.iter().map(|rule| self.unfolded(&right, 0, &rule.body)).collect();
                return Law { left, right, is_partial: false };
            }
            7 => {
                let mut fact = SymbolicHeap::default();
                self.add_comparison(&mut fact, &left);
                return Law { left, right: vec![fact], is_partial: true };
            }
            8 | 9 => {
                let mut left = if self.chance(50) { left } else { halves(self, LEFT) };
                for _ in 0..2 {
                    let about = left.clone();
                    self.add_comparison(&mut left, &about);
                }
                return Law { left, right: Vec::new(), is_partial: false };
            }
            10..14 => {
                (left, right) = (halves(self, LEFT), self.call(RIGHT, [&root, &end], &both));
                if self.chance(40) {
                    self.unfold_some_call(&mut left);
                }
            }
            _ => {
                (left, right) = (self.call(LEFT, [&root, &end], &both), halves(self, RIGHT));
                let counts = first.iter().chain(&second).filter(|part| !both.contains(part));
                let is_split = |part: &&Sum| part.variables().all(|one| variables(&left).contains(&one));
                let bounds =
                    counts.filter(is_split).map(|part| terms((0.into(), part.clone()))).collect_vec();
                left.bounds.extend(bounds);
            }
        }
        Law { left, right: vec![right], is_partial: false }
    }

    /// Of integers that `about` has.
    fn add_comparison(&mut self, heap: &mut SymbolicHeap, about: &SymbolicHeap) {
        let sums = about.terms().filter_map(Term::as_sum).cloned().collect_vec();
        if sums.is_empty() {
            return;
        }
        let other = match self.source.u32(..10) {
            0..3 => plus(&self.pick(&sums), self.source.i64(-1..=1)),
            3 => plus(&self.numbers(1)[0].times(&2.into()), self.source.i64(0..=1)),
            _ => self.pick(&[-1, 0, 0, 1, 1, 2, 3, 4]).into(),
        };
        let (own, other) = terms((self.pick(&sums), other));
        match self.source.u32(..8) {
            0 | 1 => heap.equalities.push((own, other)),
            2 => heap.disequalities.push((own, other)),
            3 | 4 => heap.bounds.push((own, other)),
            _ => heap.bounds.push((other, own)),
        }
    }

    /// Changes that mostly keep a law true.
    fn dress(&mut self, law: &mut Law) {
        let left = law.left.clone();
        if self.chance(25) {
            self.add_comparison(&mut law.left, &left);
        }
        if self.chance(25) {
            // At or to a variable, which may then lie inside a call, or may not.
            let named = left.terms().filter(|term| term.as_variable().is_some()).cloned().collect_vec();
            let (named, other) = (self.pick(&named), self.location());
            let (source, target) = if self.chance(60) { (named, other) } else { (other, named) };
            let fields = [vec![target; self.pointers], vec![Term::integer(self.variable())]].concat();
            let cell = PointsTo::new(source, fields);
            law.is_partial |= self.chance(30);
            law.right.iter_mut().filter(|_| !law.is_partial).for_each(|right| right.cells.push(cell.clone()));
            law.left.cells.push(cell);
        }
        let Some(right) = law.right.first_mut() else { return };
        if !right.calls.is_empty() && self.chance(25) {
            let position = self.source.usize(..right.calls.len());
            let hidden = Term::integer(self.variable());
            let old = std::mem::replace(right.calls[position].arguments.last_mut().unwrap(), hidden.clone());
            match self.source.u32(..3) {
                0 => right.bounds.push((old, hidden)),
                1 => right.bounds.push((hidden, old)),
                _ => {}
            }
        }
        if right.calls.len() + right.cells.len() > 1 && self.chance(20) {
            right.calls.pop();
            law.is_partial = true;
        }
        if self.chance(12) {
            let (mut case, about) = (right.clone(), right.clone());
            self.add_comparison(&mut case, &about);
            self.add_comparison(right, &about);
            law.right.push(case);
        }
    }

    fn change_something(&mut self, law: &mut Law) {
        match self.source.u32(..5) {
            0 => self.change(&mut law.left),
            1 | 2 if !law.right.is_empty() => {
                let position = self.source.usize(..law.right.len());
                self.change(&mut law.right[position]);
            }
            _ => {
                let mut predicates = std::mem::take(&mut self.predicates);
                let Predicate { arity, rules, .. } = &mut predicates[self.source.usize(..2)];
                let position = self.source.usize(..rules.len());
                // A changed copy beside a rule makes a predicate of which only some models keep a law.
                let mut body =
                    if self.chance(50) { rules.remove(position).body } else { rules[position].body.clone() };
                self.next_variable += 100;
                self.change(&mut body);
                let parameters = (0..*arity).map(Variable).collect_vec();
                rules.push(Rule::new(renumber(&mut body, &parameters, *arity), body));
                self.predicates = predicates;
            }
        }
    }

    fn change(&mut self, heap: &mut SymbolicHeap) {
        let before = heap.clone();
        let (numbers, locations): (Vec<_>, Vec<_>) =
            before.terms().cloned().partition(|term| term.as_sum().is_some());
        match self.source.u32(..12) {
            0 if !heap.bounds.is_empty() => _ = heap.bounds.remove(self.source.usize(..heap.bounds.len())),
            1 if !heap.disequalities.is_empty() => _ = heap.disequalities.pop(),
            2 if !locations.is_empty() => {
                heap.disequalities.push((self.pick(&locations), self.pick(&locations)))
            }
            3 | 4 => self.add_comparison(heap, &before),
            5 if !locations.is_empty() => {
                let mut own = heap.terms_mut().filter(|term| term.as_sum().is_none());
                *own.nth(self.source.usize(..locations.len())).unwrap() = self.pick(&locations);
            }
            kind if !numbers.is_empty() => {
                let mut own = heap.terms_mut().filter(|term| term.as_sum().is_some());
                let term = own.nth(self.source.usize(..numbers.len())).unwrap();
                *term = match kind {
                    6 => self.pick(&numbers),
                    7 => Term::integer(self.variable()),
                    _ => Term::integer(plus(term.as_sum().unwrap(), self.pick(&[-1, 1]))),
                };
            }
            _ => {}
        }
    }
}

impl Law {
    fn problem(mut self, predicates: Vec<Predicate>) -> Problem {
        let free = variables(&self.left);
        let mut next = free.len() as u32;
        renumber(&mut self.left, &free, next);
        let integers = self.left.terms().filter_map(Term::as_sum).flat_map(Sum::variables).sorted().dedup();
        let disjunct = |mut heap: SymbolicHeap| {
            let first = next;
            next += renumber(&mut heap, &free, first);
            let body = Formula::Star(
                atoms(&heap).into_iter().chain(self.is_partial.then_some(Formula::True)).collect(),
            );
            if first == next {
                body
            } else {
                Formula::Exists((first..next).map(Variable).collect(), Box::new(body))
            }
        };
        let (left, mut right) =
            (Formula::Star(atoms(&self.left)), self.right.into_iter().map(disjunct).collect_vec());
        let goal = match right.len() {
            0 => Goal::Satisfiability(left),
            1 => Goal::Entailment(left, right.remove(0)),
            _ => Goal::Entailment(left, Formula::Or(right)),
        };
        Problem::new(predicates, free.len() as u32, goal).with_integers(integers.collect())
    }
}
