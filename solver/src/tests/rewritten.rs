//! Random problems that the solver must rewrite before its types apply: rules with several cells or none,
//! roots at any position, many `\/` under `*`, and wands on both sides.

use super::build::*;
use crate::*;
use itertools::Itertools;

const FREE: u32 = 4;
/// The predicates below this number allocate; this one only compares its two arguments.
const PURE: u32 = 3;
/// This one has models of any length.
const LIST: u32 = 2;

pub struct Rewritten {
    source: fastrand::Rng,
    /// Of every cell.
    fields: usize,
    /// Of every predicate that allocates, as is `root`.
    arity: u32,
    root: u32,
    predicates: Vec<Predicate>,
}

impl Rewritten {
    pub fn new(seed: u64) -> Rewritten {
        let mut source = fastrand::Rng::with_seed(seed);
        let (fields, arity) = (1 + source.usize(0..3) / 2, 2 + source.u32(0..4) / 3);
        let root = source.u32(1..=arity);
        let mut this = Rewritten { source, fields, arity, root, predicates: Vec::new() };
        let first = vec![this.rule_with_cells(false), this.rule()];
        let wider = [first.clone(), vec![this.rule()]].concat();
        let other = vec![this.rule_with_cells(false), this.rule_without_cell(), this.list_step(LIST)];
        this.predicates = [first, wider, other].map(|rules| predicate(arity, rules)).into();
        this.predicates.push(predicate(2, [vec![unequal(1, 2)], vec![equal(1, 0)]]));
        this
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.source.u32(0..100) < percent
    }

    fn term(&mut self, variables: u32) -> u32 {
        if self.chance(15) { 0 } else { self.source.u32(1..=variables) }
    }

    fn comparison(&mut self, variables: u32) -> Formula {
        let (left, right) = (self.source.u32(1..=variables), self.term(variables));
        let right = if left == right { 0 } else { right };
        match self.source.u32(0..5) {
            0 => call(PURE, &[left, right]),
            1 | 2 => equal(left, right),
            _ => unequal(left, right),
        }
    }

    fn call_at(&mut self, root: u32, variables: u32) -> Formula {
        let mut arguments = (0..self.arity).map(|_| self.term(variables)).collect_vec();
        arguments[self.root as usize - 1] = root;
        call(self.source.u32(0..PURE), &arguments)
    }

    fn rule(&mut self) -> Vec<Formula> {
        if self.chance(30) { self.rule_without_cell() } else { self.rule_with_cells(true) }
    }

    fn rule_without_cell(&mut self) -> Vec<Formula> {
        let mut atoms = Vec::new();
        if self.chance(50) {
            atoms.push(self.call_at(self.root, self.arity));
        }
        if self.chance(70) {
            atoms.push(self.comparison(self.arity));
        }
        atoms
    }

    fn list_step(&mut self, own: u32) -> Vec<Formula> {
        let next = self.arity + 1;
        let arguments = (1..=self.arity).map(|old| if old == self.root { next } else { old }).collect_vec();
        vec![cell(self.root, &vec![next; self.fields]), call(own, &arguments)]
    }

    /// A tree of up to three cells, with pointers back into it. Any of them may be at a parameter.
    fn rule_with_cells(&mut self, may_call: bool) -> Vec<Formula> {
        let (mut sources, mut variables, mut atoms) = (vec![self.root], self.arity, Vec::new());
        let (mut next, mut calls) = (0, 0);
        while let Some(&source) = sources.get(next) {
            next += 1;
            let mut fields = Vec::new();
            for _ in 0..self.fields {
                let parameter = self.source.u32(1..=self.arity);
                let is_call = may_call && calls < 1 && self.chance(50);
                if !is_call && (sources.len() == 3 || self.chance(55)) {
                    fields.push(self.term(variables));
                    continue;
                }
                let is_parameter = !sources.contains(&parameter) && self.chance(40);
                variables += u32::from(!is_parameter);
                let child = if is_parameter { parameter } else { variables };
                fields.push(child);
                if is_call {
                    calls += 1;
                    atoms.push(self.call_at(child, variables));
                } else {
                    sources.push(child);
                }
            }
            atoms.push(cell(source, &fields));
        }
        if self.chance(25) {
            atoms.push(self.comparison(variables));
        }
        self.source.shuffle(&mut atoms);
        atoms
    }

    fn atom(&mut self, root: u32) -> Formula {
        if self.chance(30) { self.cell_at(root) } else { self.call_at(root, FREE) }
    }

    fn cell_at(&mut self, root: u32) -> Formula {
        cell(root, &(0..self.fields).map(|_| self.term(FREE)).collect_vec())
    }

    fn any_atom(&mut self) -> Formula {
        let root = self.source.u32(1..=FREE);
        self.atom(root)
    }

    fn atoms(&mut self, most: u32) -> Vec<Formula> {
        (1..=self.source.u32(1..=most)).map(|root| self.atom(root)).collect()
    }

    /// Mostly the atom itself, or a call of the predicate that has the first one's rules and one more.
    fn similar(&mut self, atom: &Formula) -> Formula {
        match atom {
            _ if self.chance(10) => self.any_atom(),
            Formula::Call(call) if call.predicate.0 == 0 => {
                Formula::Call(Call { predicate: PredicateId(1), ..call.clone() })
            }
            _ => atom.clone(),
        }
    }

    fn among_others(&mut self, case: Formula) -> Formula {
        let mut cases = vec![case];
        for _ in 0..self.source.u32(1..=2) {
            cases.push(match self.source.u32(0..4) {
                0 => self.comparison(FREE),
                1 => star([self.any_atom(), self.any_atom()]),
                2 => star([self.cell_at(3), self.cell_at(4)]),
                _ => self.any_atom(),
            });
        }
        self.source.shuffle(&mut cases);
        Formula::Or(cases)
    }

    /// At least 32 cases when multiplied out, of which some are likely to hold where `atoms` do.
    fn many_cases(&mut self, atoms: &[Formula]) -> Formula {
        let similar = atoms.iter().map(|atom| self.similar(atom)).collect_vec();
        let mut parts = Vec::new();
        for group in similar.chunks(self.source.usize(1..=3)) {
            parts.push(self.among_others(star(group.to_vec())));
        }
        while parts.len() < 5 {
            let (left, right) = (self.source.u32(1..=FREE), self.term(FREE));
            parts.push(match self.chance(60) {
                true => Formula::Or(vec![equal(left, right), unequal(left, right)]),
                false => self.among_others(Formula::Emp),
            });
        }
        self.source.shuffle(&mut parts);
        star(parts)
    }

    pub fn with_many_cases(mut self) -> Problem {
        let atoms = self.atoms(3);
        let (left, right) = (star(atoms.clone()), self.many_cases(&atoms));
        match self.source.u32(0..10) {
            0 => satisfiability(&self.predicates, FREE, and(left, right)),
            1 | 2 => {
                let similar = atoms.iter().map(|atom| self.similar(atom)).collect_vec();
                entailment(&self.predicates, FREE, and(left, star(similar)), right)
            }
            3 => {
                let (own, given) = (star(atoms[1..].to_vec()), atoms[0].clone());
                entailment(&self.predicates, FREE, own, wand(given, right))
            }
            4 | 5 => {
                let (guard, other) = (self.call_at(1, FREE), self.any_atom());
                entailment(&self.predicates, FREE, and(guard, other), right)
            }
            6 => {
                let left = self.many_cases(&atoms[..1]);
                entailment(&self.predicates, FREE, left, right)
            }
            _ => entailment(&self.predicates, FREE, left, right),
        }
    }

    /// The heap and its extension may each hold one cell, and only a wand says which of them does.
    pub fn with_wands_on_both_sides(mut self) -> Problem {
        let (optional, other) = (cell(1, &vec![0; self.fields]), self.atom(2));
        let perhaps = Formula::Or(vec![Formula::Emp, optional.clone()]);
        let is_taken = wand(optional.clone(), unequal(1, 1));
        let mut side = || match self.source.u32(0..5) {
            0 | 1 => and(perhaps.clone(), is_taken.clone()),
            2 => and(perhaps.clone(), not(is_taken.clone())),
            _ => perhaps.clone(),
        };
        let (own, given) = (side(), side());
        let whole = match self.source.u32(0..3) {
            0 => star([perhaps, self.similar(&other)]),
            1 => star([optional, other.clone()]),
            _ => other.clone(),
        };
        entailment(&self.predicates, FREE, star([own, other, unequal(1, 0)]), wand(given, whole))
    }
}
