//! Random definitions and formulas. Unrelated sides are nearly always told apart by a tiny heap, so most
//! right sides are made from the left side.

use super::build::*;
use crate::*;
use itertools::Itertools;

pub struct Random {
    source: fastrand::Rng,
    pub predicates: Vec<Predicate>,
    /// Of every cell.
    fields: usize,
    pub free: u32,
    last_bound: u32,
}

impl Random {
    pub fn new(seed: u64) -> Random {
        let mut source = fastrand::Rng::with_seed(seed);
        let fields = source.usize(1..=2);
        Random { source, predicates: Vec::new(), fields, free: 3, last_bound: 8 }
    }

    pub fn below(&mut self, bound: u32) -> u32 {
        self.source.u32(0..bound)
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.below(100) < percent
    }

    /// `nil` now and then, else one of the first variables.
    fn term(&mut self, variables: u32) -> u32 {
        if self.chance(12) { 0 } else { 1 + self.below(variables) }
    }

    fn comparison(&mut self, variables: u32) -> Formula {
        let (left, right) = (1 + self.below(variables), self.term(variables));
        let right = if left == right { 0 } else { right };
        if self.chance(25) { equal(left, right) } else { unequal(left, right) }
    }

    /// Lists of several kinds, one of them built from the back.
    pub fn with_lists(mut self) -> Random {
        let backward = predicate(2, [vec![cell(1, &[2])], vec![call(3, &[1, 3]), cell(3, &[2])]]);
        let two_cells =
            predicate(2, [vec![cell(1, &[3]), cell(3, &[2])], vec![cell(1, &[2]), unequal(1, 2)]]);
        self.predicates = vec![segment(0), acyclic_segment(1), two_cells];
        if self.chance(15) {
            self.predicates.push(backward);
        }
        Random { fields: 1, ..self }
    }

    /// Two predicates that meet the three conditions, the second a variation of the first.
    pub fn with_bounded_treewidth(mut self) -> Random {
        let arity = 2 + u32::from(self.chance(15));
        let rules = (0..2 + self.below(2)).map(|index| self.connected_rule(arity, index > 0)).collect();
        self.with_variation(arity, rules, |this| this.connected_rule(arity, true))
    }

    /// Rules with any number of cells and calls, and existentials that may dangle.
    pub fn with_any_definitions(mut self) -> Random {
        let rules = (0..2 + self.below(2)).map(|index| self.free_rule(index > 0)).collect();
        self.with_variation(2, rules, |this| this.free_rule(true))
    }

    fn with_variation(
        mut self,
        arity: u32,
        rules: Vec<Vec<Formula>>,
        new_rule: impl Fn(&mut Random) -> Vec<Formula>,
    ) -> Random {
        let mut varied = rules.clone();
        for rule in &mut varied {
            rule.retain(|atom| !matches!(atom, Formula::Unequal(..)) || self.chance(60));
            for atom in rule.iter_mut() {
                if let Formula::Call(call) = atom {
                    call.predicate = PredicateId(u32::from(self.chance(85)));
                }
            }
            if self.chance(20) {
                let variables = predicate(arity, [rule.clone()]).rules[0].existentials + arity;
                rule.push(self.comparison(variables));
            }
        }
        if self.chance(50) {
            varied.push(new_rule(&mut self));
        }
        self.predicates = vec![predicate(arity, rules), predicate(arity, varied)];
        self
    }

    fn connected_rule(&mut self, arity: u32, may_call: bool) -> Vec<Formula> {
        let (mut fields, mut variables) = (Vec::new(), arity);
        for _ in 0..self.fields {
            let is_child = may_call && self.chance(70);
            variables += u32::from(is_child);
            fields.push(if is_child { variables } else { self.term(arity) });
        }
        let mut atoms = vec![cell(1, &fields)];
        for child in arity + 1..=variables {
            let others = (1..arity).map(|own| if self.chance(60) { own + 1 } else { self.term(variables) });
            let arguments: Vec<u32> = [child].into_iter().chain(others).collect();
            atoms.push(call(u32::from(self.chance(15)), &arguments));
        }
        if self.chance(40) {
            atoms.push(self.comparison(variables));
        }
        atoms
    }

    fn free_rule(&mut self, may_call: bool) -> Vec<Formula> {
        let variables = 2 + self.below(2) + u32::from(may_call);
        let mut atoms = Vec::new();
        for index in 0..[0, 1, 1, 1, 1, 2][self.below(6) as usize] {
            let source = if index == 0 && self.chance(75) { 1 } else { 1 + self.below(variables) };
            let fields: Vec<u32> = (0..self.fields).map(|_| self.term(variables)).collect();
            atoms.push(cell(source, &fields));
        }
        for _ in 0..if may_call { 1 + self.below(4) / 3 } else { 0 } {
            atoms.push(call(u32::from(self.chance(15)), &[self.term(variables), self.term(variables)]));
        }
        if self.chance(50) {
            atoms.push(self.comparison(variables));
        }
        // Every existential should occur, as it does in rules that people write.
        let used = predicate(2, [atoms.clone()]);
        let has_third = terms(&used.rules[0].body).any(|found| number(found) == 3);
        let close_gap = |found: Term| if number(found) == 4 && !has_third { term(3) } else { found };
        atoms.iter().map(|atom| renamed(atom, &close_gap)).collect()
    }

    fn spatial_atom(&mut self, root: u32) -> Formula {
        if self.chance(25) {
            let fields: Vec<u32> = (0..self.fields).map(|_| self.term(self.free)).collect();
            return cell(root, &fields);
        }
        let callee = self.below(self.predicates.len() as u32);
        let others = (1..self.predicates[callee as usize].arity)
            .map(|_| if self.chance(50) { (root + 1) % (self.free + 1) } else { self.term(self.free) });
        call(callee, &[root].into_iter().chain(others).collect::<Vec<u32>>())
    }

    /// With different roots, so that it tends to have models.
    fn heap(&mut self, spatial: u32) -> Vec<Formula> {
        let first = self.below(self.free);
        let mut atoms: Vec<Formula> =
            (0..spatial).map(|index| self.spatial_atom(1 + (first + index) % self.free)).collect();
        while self.chance(30) {
            atoms.push(self.comparison(self.free));
        }
        atoms
    }

    fn short_heap(&mut self) -> Vec<Formula> {
        let spatial = 1 + self.below(2);
        self.heap(spatial)
    }

    /// Changes a few atoms: another predicate, two atoms joined into one, a comparison more or less.
    fn varied(&mut self, mut atoms: Vec<Formula>) -> Formula {
        atoms.retain(|atom| !matches!(atom, Formula::Unequal(..) | Formula::Equal(..)) || self.chance(50));
        for _ in 0..1 + self.below(2) {
            let position = self.below(atoms.len() as u32) as usize;
            let callee = PredicateId(self.below(self.predicates.len() as u32));
            let arguments = |atom: &Formula| match atom {
                Formula::Call(call) => Some(call.arguments.clone()),
                Formula::PointsTo(cell) => Some([&[cell.source], &cell.fields[..]].concat()),
                _ => None,
            };
            let Some(mut own) = arguments(&atoms[position]) else { continue };
            if let Some(next) = atoms
                .get(position + 1)
                .and_then(arguments)
                .filter(|next| own[1..].contains(&next[0]) && self.chance(70))
            {
                own = [&own[..1], &next[1..]].concat();
                atoms.remove(position + 1);
            }
            own.resize(self.predicates[callee.0 as usize].arity as usize, Term::Nil);
            atoms[position] = Formula::Call(Call { predicate: callee, arguments: own });
        }
        if self.chance(10) {
            atoms.push(self.comparison(self.free));
        }
        self.perhaps_quantified(atoms)
    }

    fn perhaps_quantified(&mut self, mut atoms: Vec<Formula>) -> Formula {
        let mut bound = Vec::new();
        while self.chance(15) && self.last_bound < 20 {
            self.last_bound += 1;
            let (old, new) = (term(1 + self.below(self.free)), term(self.last_bound));
            atoms = atoms
                .iter()
                .map(|atom| renamed(atom, &|found| if found == old { new } else { found }))
                .collect();
            bound.push(self.last_bound);
        }
        if bound.is_empty() { star(atoms) } else { exists(bound, star(atoms)) }
    }

    /// Between positive formulas, with this many spatial atoms on the left.
    pub fn entailment(&mut self, spatial: u32) -> Problem {
        self.free = self.free.max(spatial + 1);
        let left = self.heap(spatial);
        let mut right = self.varied(left.clone());
        if self.chance(15) {
            right = Formula::Or(vec![right, self.varied(left.clone())]);
        }
        entailment(&self.predicates, self.free, star(left), right)
    }

    /// Six segments in a row, and the same row with some neighbours joined, and perhaps its joints
    /// quantified. That is what folding is for.
    pub fn rows_of_segments(&mut self) -> Problem {
        self.free = 6;
        let usual = self.below(2);
        let joints = (1..=self.free).chain([0]).collect_vec();
        let mut kept = joints.iter().copied().filter(|&joint| joint <= 1 || self.chance(70)).collect_vec();
        let mut bound = Vec::new();
        if self.chance(50) {
            for joint in kept.iter_mut().filter(|joint| **joint > 1) {
                *joint += self.free;
                bound.push(*joint);
            }
        }
        let [left, right] = [joints, kept].map(|joints| {
            let segment = |(from, to)| call(if self.chance(90) { usual } else { 1 - usual }, &[from, to]);
            star(joints.into_iter().tuple_windows().map(segment))
        });
        let right = if bound.is_empty() { right } else { exists(bound, right) };
        entailment(&self.predicates, self.free, left, right)
    }

    pub fn guarded_problem(&mut self) -> Problem {
        let (left, atoms) = self.guarded(2);
        if self.chance(50) {
            return satisfiability(&self.predicates, self.free, left);
        }
        let right = if self.chance(50) { self.observer(&atoms, 2) } else { self.varied(atoms) };
        entailment(&self.predicates, self.free, left, right)
    }

    /// A guarded formula, and the atoms of a guard of it.
    fn guarded(&mut self, depth: u32) -> (Formula, Vec<Formula>) {
        let kind = if depth == 0 { 0 } else { self.below(10) };
        if kind < 2 {
            let mut atoms = self.short_heap();
            // Then a variable can only be allocated by lying inside a call.
            if self.chance(30) {
                atoms.extend((0..=self.free).tuple_combinations().map(|(left, right)| unequal(left, right)));
            }
            return (
                if self.chance(30) { self.perhaps_quantified(atoms.clone()) } else { star(atoms.clone()) },
                atoms,
            );
        }
        let (first, mut atoms) = self.guarded(depth - 1);
        let formula = match kind {
            2 => Formula::Or(vec![first, self.guarded(depth - 1).0]),
            3 => {
                let more = self.heap(1);
                atoms.extend(more.clone());
                star([first, star(more)])
            }
            _ => and(first, self.observer(&atoms, depth - 1)),
        };
        (formula, atoms)
    }

    /// Perhaps makes two calls of the first one, which meet at some variable.
    fn cut_in_two(&mut self, atoms: &[Formula]) -> Vec<Formula> {
        let mut atoms = atoms.to_vec();
        if let Formula::Call(whole) = atoms[0].clone()
            && self.chance(60)
        {
            let (mut front, mut back, joint) = (whole.clone(), whole, term(1 + self.below(self.free)));
            (front.arguments[1], back.arguments[0]) = (joint, joint);
            atoms.splice(..1, [front, back].map(Formula::Call));
        }
        atoms
    }

    /// A formula that has some chance to hold, and some to fail, where `atoms` hold.
    fn observer(&mut self, atoms: &[Formula], depth: u32) -> Formula {
        match self.below(10) {
            0 => self.varied(atoms.to_vec()),
            1 | 2 => not(self.varied(atoms.to_vec())),
            3 if depth > 0 => not(self.observer(atoms, depth - 1)),
            3 | 4 => {
                let cut = self.cut_in_two(atoms);
                let (first, rest) = cut.split_at(1);
                let tested = and(self.varied(first.to_vec()), self.observer(first, 0));
                let split = star([tested, star(rest.to_vec())]);
                if self.chance(50) { not(split) } else { split }
            }
            kind => {
                let extension = self.heap(1);
                let joined =
                    if self.chance(70) { [atoms, &extension].concat() } else { [&extension, atoms].concat() };
                let whole = if depth > 0 && self.chance(30) {
                    self.observer(&joined, depth - 1)
                } else {
                    self.varied(joined)
                };
                let given = if self.chance(15) {
                    and(star(extension.clone()), not(self.varied(extension)))
                } else {
                    star(extension)
                };
                if kind % 2 == 0 { septraction(given, whole) } else { wand(given, whole) }
            }
        }
    }
}

/// Gives some cells a second record. Rules at the same position mostly agree, so that claims still hold.
pub fn with_records(mut problem: Problem, seed: u64) -> Problem {
    let mut source = fastrand::Rng::with_seed(!seed);
    let by_position = [source.bool(), source.bool()];
    let mut draw = |usual: bool, odds: u32| Record(u32::from(usual != (source.u32(0..odds) == 0)));
    for predicate in &mut problem.predicates {
        for (position, rule) in predicate.rules.iter_mut().enumerate() {
            rule.body.cells.iter_mut().for_each(|cell| cell.record = draw(by_position[position % 2], 6));
        }
    }
    let sides = match &mut problem.goal {
        Goal::Satisfiability(only) => vec![only],
        Goal::Entailment(left, right) => vec![left, right],
    };
    for side in sides {
        change_each(side, &mut |part| {
            if let Formula::PointsTo(cell) = part {
                cell.record = draw(by_position[0], 3);
            }
        });
    }
    problem
}

/// Gives every cell one more field. It holds `_`, but for `named` percent of the goal's cells and a third as many
/// of the rules', where it holds a variable or `nil`.
pub fn with_wildcards(mut problem: Problem, named: u32, seed: u64) -> Problem {
    let mut source = fastrand::Rng::with_seed(!seed);
    for predicate in &mut problem.predicates {
        for Rule { existentials, body } in &mut predicate.rules {
            for cell in &mut body.cells {
                let is_named = source.u32(0..300) < named;
                *existentials += u32::from(!is_named);
                let last = predicate.arity + *existentials;
                cell.fields.push(term(if is_named { source.u32(0..=predicate.arity) } else { last }));
            }
        }
    }
    let sides = match &mut problem.goal {
        Goal::Satisfiability(only) => vec![only],
        Goal::Entailment(left, right) => vec![left, right],
    };
    let (mut unused, mut is_wrapped) = (21..super::brute_force::STACK_SIZE as u32, false);
    for side in sides {
        change_each(side, &mut |part| {
            let Formula::PointsTo(cell) = part else { return };
            // The walk goes on into the quantifier that the last step made.
            if std::mem::take(&mut is_wrapped) {
                return;
            }
            let wildcard = unused.next().filter(|_| source.u32(0..100) >= named);
            cell.fields.push(term(wildcard.unwrap_or_else(|| source.u32(0..=problem.free_variables))));
            if let Some(wildcard) = wildcard {
                (*part, is_wrapped) = (exists([wildcard], part.clone()), true);
            }
        });
    }
    problem
}
