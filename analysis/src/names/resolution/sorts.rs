//! Infers which variables and parameters are integers, by joining those that must have one sort.
//!
//! Callees come before their callers, and rules before checks, so that a conflict is blamed on the later use.
//! A file's sorts are settled before its importers are read.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use sid_solver::api::Sum;
use sid_syntax::Format;

use super::components::strongly_connected_components;
use super::visibility::Visibility;
use super::{DefinitionIndex, Fault, ItemIndex, OutlinedFile, Resolution};
use crate::items::hir::{CellKind, Expr, ExprKind, INTEGER, Item, Role, Term, VariableIndex};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ValueSort {
    Location,
    Integer,
}

/// An atom, by its position in `Item::subformulas`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct AtomIndex {
    pub item: ItemIndex,
    pub position: usize,
}

/// What gives something its sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Evidence {
    Atom(AtomIndex),
    /// As a field of a cell that names no record.
    Tuple(AtomIndex),
    /// Its `: int`, or a sum in which it cancels out.
    Variable(ItemIndex, VariableIndex),
    /// Nothing in the file of this predicate makes its parameter an integer.
    Nothing(DefinitionIndex),
}

/// A term that has one sort, in a place that needs the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Conflict {
    pub atom: AtomIndex,
    pub term: Term,
    pub sort: ValueSort,
    pub has_because: Evidence,
    pub needs_because: Evidence,
}

/// An element of `Inference::classes`.
type Class = usize;

/// That a term has the sort of a class.
struct Demand {
    turn: Turn,
    atom: AtomIndex,
    term: Term,
    class: Class,
}

/// The order of the demands of mutually recursive rules, or of a check.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Turn {
    /// The atom itself says what the sort is.
    Evident,
    Passed,
    /// `0` comes last, since it may be meant as `nil`.
    Zero,
}

struct Inference<'a> {
    resolution: &'a Resolution,
    items: &'a [&'a Item],
    classes: UnionFind<Class>,
    /// By the representative of a class.
    sorts: Vec<Option<(ValueSort, Evidence)>>,
    /// By definition and position.
    parameters: Vec<Vec<Class>>,
    /// By item and variable.
    variables: Vec<Vec<Class>>,
    /// By definition, whether an error in its rules leaves its sorts open.
    is_broken: Vec<bool>,
    conflicts: Vec<Conflict>,
}

pub(super) fn resolve(resolution: &mut Resolution, files: &[OutlinedFile], items: &[&Item]) {
    let mut inference = Inference::new(resolution, items);
    // In SMT-LIB every sort is declared, and has been checked.
    if files[0].outline.format != Format::Smt {
        inference.infer(&Visibility::new(files));
    }
    let integers = |classes: &[Class]| -> Vec<u32> {
        let is_integer = |class| matches!(inference.sort(class), Some((ValueSort::Integer, _)));
        (0..).zip(classes).filter(|&(_, &class)| is_integer(class)).map(|(position, _)| position).collect()
    };
    let parameters = inference.parameters.iter().map(|classes| integers(classes)).collect_vec();
    let variables = inference.variables.iter().map(|classes| integers(classes)).collect_vec();
    resolution.conflicts = inference.conflicts;
    for (definition, integers) in resolution.definitions.iter_mut().zip(parameters) {
        definition.integers = integers;
    }
    for (item, integers) in variables.into_iter().enumerate().filter(|(_, integers)| !integers.is_empty()) {
        resolution.integers.insert(item, integers.into_iter().map(VariableIndex).collect());
    }
    let conflicts = resolution.conflicts.iter().enumerate();
    resolution.faults.extend(conflicts.map(|(conflict, it)| (it.atom.item, Fault::Sort { conflict })));
}

impl<'a> Inference<'a> {
    /// Knows what is declared.
    fn new(resolution: &'a Resolution, items: &'a [&'a Item]) -> Inference<'a> {
        let definitions = &resolution.definitions;
        let mut this = Inference {
            resolution,
            items,
            classes: UnionFind::new_empty(),
            sorts: Vec::new(),
            parameters: Vec::new(),
            variables: Vec::new(),
            is_broken: definitions
                .iter()
                .map(|it| it.rules.iter().any(|&rule| items[rule].malformed))
                .collect(),
            conflicts: Vec::new(),
        };
        this.parameters =
            definitions.iter().map(|it| (0..it.arity).map(|_| this.class(None)).collect()).collect();
        for (index, item) in items.iter().enumerate() {
            let mut classes = Vec::with_capacity(item.variables.len());
            for variable in &item.variables {
                let parameter = match (variable.role, resolution.entries[index].definition) {
                    (Role::Parameter(position), Some(owner)) => {
                        this.parameters[owner].get(position as usize).copied()
                    }
                    _ => None,
                };
                classes.push(parameter.unwrap_or_else(|| this.class(None)));
            }
            for variable in (0..classes.len() as u32).map(VariableIndex) {
                if item.variable(variable).sort == INTEGER {
                    let evidence = Evidence::Variable(index, variable);
                    this.sorts[classes[variable.0 as usize]].get_or_insert((ValueSort::Integer, evidence));
                }
            }
            this.variables.push(classes);
        }
        this
    }

    fn infer(&mut self, visibility: &Visibility) {
        let resolution = self.resolution;
        let recursions = strongly_connected_components(resolution).into_iter().map(|members| {
            let rules = members.iter().flat_map(|member| &resolution.definitions[member.index()].rules);
            rules.copied().sorted_unstable().collect_vec()
        });
        let checks = self.items.iter().positions(|item| item.check().is_some()).map(|check| vec![check]);
        let group = |items: &Vec<ItemIndex>| visibility.group(resolution.entries[items[0]].source);
        for (_, units) in &recursions.chain(checks).sorted_by_key(group).chunk_by(group) {
            let units = units.collect_vec();
            units.iter().for_each(|items| self.meet_demands(items));
            for definition in units.iter().flatten().filter_map(|&item| resolution.entries[item].definition) {
                for &class in &self.parameters[definition] {
                    let sort = &mut self.sorts[self.classes.find(class)];
                    sort.get_or_insert((ValueSort::Location, Evidence::Nothing(definition)));
                }
            }
        }
    }

    fn meet_demands(&mut self, indices: &[ItemIndex]) {
        let (items, mut demands) = (self.items, Vec::new());
        for &item in indices.iter().filter(|&&item| !items[item].malformed) {
            for (position, expr) in items[item].subformulas().enumerate() {
                self.add_demands(AtomIndex { item, position }, expr, &mut demands);
            }
            self.add_cancelled_summands(item, &mut demands);
        }
        demands.sort_by_key(|demand| demand.turn);
        let known = self.conflicts.len();
        for demand in demands {
            // One slip makes many conflicts. Each `0` has a fix of its own.
            let Err(conflict) = self.meet(&demand) else { continue };
            let mut earlier = self.conflicts[known..].iter().rev();
            if demand.turn == Turn::Zero || earlier.all(|other| other.atom.item != conflict.atom.item) {
                self.conflicts.push(conflict);
            }
        }
    }

    fn add_demands(&mut self, atom: AtomIndex, expr: &Expr, demands: &mut Vec<Demand>) {
        let (resolution, sums) = (self.resolution, &self.items[atom.item].sums);
        let mut demand = |turn, term, class| {
            let is_zero = matches!(term, Term::Sum(sum) if sums[sum.0 as usize] == Sum::default());
            demands.push(Demand { turn: if is_zero { Turn::Zero } else { turn }, atom, term, class });
        };
        let sums_only = expr.terms().filter(|term| matches!(term, Term::Sum(_)));
        for variable in sums_only.flat_map(|term| term.variables(sums)) {
            demand(Turn::Evident, Term::Variable(variable), self.evident(ValueSort::Integer, atom));
        }
        match &expr.kind {
            &(ExprKind::Equal(left, right) | ExprKind::Unequal(left, right)) => {
                let is_first = |term: &Term| match term {
                    Term::Sum(sum) => sums[sum.0 as usize] != Sum::default(),
                    _ => *term == Term::Nil,
                };
                // The blame is on `x` in `x = nil`, and on `0` in `x = 0`.
                let is_swapped = !is_first(&left) && (is_first(&right) || left.variable().is_none());
                let (given, other) = if is_swapped { (right, left) } else { (left, right) };
                let turn = if is_first(&given) { Turn::Evident } else { Turn::Passed };
                demand(turn, other, self.class_of(atom, given));
            }
            ExprKind::AtMost(..) => {
                expr.terms()
                    .for_each(|side| demand(Turn::Evident, side, self.evident(ValueSort::Integer, atom)));
            }
            ExprKind::PointsTo(cell) => {
                demand(Turn::Evident, cell.source, self.evident(ValueSort::Location, atom));
                let CellKind::Named { site } = cell.kind else {
                    for &field in &cell.fields {
                        demand(
                            Turn::Evident,
                            field,
                            self.class(Some((ValueSort::Location, Evidence::Tuple(atom)))),
                        );
                    }
                    return;
                };
                let Some(layout) = &resolution.record_uses(atom.item)[site].layout else { return };
                for (written, &is_integer) in layout.written.iter().zip(&layout.integers) {
                    let sort = if is_integer { ValueSort::Integer } else { ValueSort::Location };
                    if let Some(position) = written {
                        demand(Turn::Evident, cell.fields[*position as usize], self.evident(sort, atom));
                    }
                }
            }
            ExprKind::Call(call) if resolution.shape(atom.item, call.site).is_some() => {
                expr.terms()
                    .for_each(|end| demand(Turn::Evident, end, self.evident(ValueSort::Location, atom)));
            }
            ExprKind::Call(call) => {
                let callee =
                    resolution.callees(atom.item)[call.site].filter(|&callee| !self.is_broken[callee]);
                let parameters = callee.map(|callee| &self.parameters[callee]);
                let parameters = parameters.filter(|parameters| parameters.len() == call.arguments.len());
                for (&argument, &parameter) in call.arguments.iter().zip(parameters.into_iter().flatten()) {
                    demand(Turn::Passed, argument, parameter);
                }
            }
            _ => {}
        }
    }

    /// No atom shows them, so their demands are placed at the whole formula.
    fn add_cancelled_summands(&mut self, item: ItemIndex, demands: &mut Vec<Demand>) {
        for &variable in &self.items[item].summed {
            let class = self.class(Some((ValueSort::Integer, Evidence::Variable(item, variable))));
            let (atom, term) = (AtomIndex { item, position: 0 }, Term::Variable(variable));
            demands.push(Demand { turn: Turn::Evident, atom, term, class });
        }
    }

    fn meet(&mut self, &Demand { atom, term, class, .. }: &Demand) -> Result<(), Conflict> {
        let own = self.class_of(atom, term);
        let (has, needs) = (self.sort(own), self.sort(class));
        if let Some(((sort, has_because), (needed, needs_because))) = has.zip(needs)
            && sort != needed
        {
            return Err(Conflict { atom, term, sort, has_because, needs_because });
        }
        // Once both are known they stay apart, and each keeps its own evidence.
        if has.is_none() || needs.is_none() {
            self.classes.union(own, class);
            self.sorts[self.classes.find_mut(own)] = has.or(needs);
        }
        Ok(())
    }

    fn class_of(&mut self, atom: AtomIndex, term: Term) -> Class {
        match term {
            Term::Variable(variable) => self.variables[atom.item][variable.0 as usize],
            Term::Nil => self.evident(ValueSort::Location, atom),
            Term::Sum(_) => self.evident(ValueSort::Integer, atom),
        }
    }

    fn evident(&mut self, sort: ValueSort, atom: AtomIndex) -> Class {
        self.class(Some((sort, Evidence::Atom(atom))))
    }

    fn class(&mut self, sort: Option<(ValueSort, Evidence)>) -> Class {
        self.sorts.push(sort);
        self.classes.new_set()
    }

    fn sort(&self, class: Class) -> Option<(ValueSort, Evidence)> {
        self.sorts[self.classes.find(class)]
    }
}
