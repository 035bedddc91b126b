//! Takes all integers out of a problem: their fields, parameters and variables go, and a comparison becomes `emp`.
//!
//! Write `A'` for what is left of a formula, and `h'` for a state without its integers. Every state of the new
//! problem is some `h'`, and `*` and the shapes cannot tell `h` from `h'`, as no shape follows an integer.
//!
//! If `h` satisfies an atom `A`, then `h'` satisfies `A'`: a derivation stays one. The converse holds of a
//! [blind](super::readers) atom. So if each negative atom is blind, induction on the goal takes each of its models
//! to a model of the new goal. A predicate may be called on both sides, since both facts speak of the same `A'`.
//! The left side of a wand is negative, but needs less: for each model of `A'` only *some* choice of integers must
//! satisfy `A`. A cell that names its integers has such a choice, and so has the `*` of formulas that have one.
//!
//! If the positive atoms are blind too, or are such cells, the induction also runs backwards. Then any integers
//! will do in a model, once the cells of the guard hold what they name.

use super::is_integer;
use super::readers::{Loss, Readers};
use crate::limits::deeper;
use crate::logic::arithmetic::Integer;
use crate::logic::stated::{
    Aliasing, Call, Cell, CellKind, Formula, IntegerFields, Model, PointsTo, Predicate, Problem, Rule,
    SymbolicHeap, Term, Value, integer_variables,
};
use crate::logic::{Record, Variable};
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashSet;

pub(crate) struct Forgetting<'a> {
    problem: &'a Problem,
    readers: Readers<'a>,
    fields: IntegerFields,
    /// For each kind of cell with integers, the kind without them.
    kinds: IndexMap<CellKind, CellKind>,
}

/// The integer variables of a rule or a goal, in ascending order. The others close ranks.
struct Gone(Vec<Variable>);

impl<'a> Forgetting<'a> {
    pub(crate) fn of(problem: &'a Problem) -> Forgetting<'a> {
        let fields = IntegerFields::of(problem);
        let declared = problem.cell_kinds.iter().flatten().map(|kind| kind.record);
        let used: FxHashSet<Record> = problem.cells().map(|cell| cell.record).chain(declared).collect();
        let unused = (0..).map(Record).filter(|record| !used.contains(record));
        let narrowed = |(kind, unused): (CellKind, Record)| {
            // A new record keeps it apart from narrower cells. With sorts a record has one width, so there are none.
            let record = if problem.sorts.is_some() { kind.record } else { unused };
            (kind, CellKind::new(record, kind.width - fields.positions(kind).len()))
        };
        let kinds = fields.kinds().zip(unused).map(narrowed).collect();
        Forgetting { problem, readers: Readers::of(problem), fields, kinds }
    }

    pub(crate) fn loss(&self) -> Loss {
        self.readers.loss
    }

    /// Each predicate keeps its number.
    pub(crate) fn problem(&self) -> Problem {
        let Problem { predicates, free_variables, goal, integers, .. } = self.problem;
        let (gone, mut goal) = (Gone(integer_variables(integers, goal.terms())), goal.clone());
        goal.sides_mut().into_iter().for_each(|side| self.rewrite(side, &gone));
        let predicates = predicates.iter().map(|predicate| self.predicate(predicate)).collect_vec();
        let mut problem = Problem::new(predicates, free_variables - integers.len() as u32, goal);
        let kinds = self.problem.cell_kinds.as_ref();
        problem.cell_kinds = kinds.map(|kinds| kinds.iter().map(|&kind| self.kind(kind)).collect());
        problem.sorts = self.problem.sorts.clone().map(|mut sorts| {
            sorts.variables = self.locations().map(|variable| sorts.variables[variable.0 as usize]).collect();
            for kind in self.fields.kinds() {
                let mut are_integers = (0..).map(|position| self.fields.has(kind, position));
                sorts.records[kind.record.0 as usize].fields.retain(|_| are_integers.next() == Some(false));
            }
            sorts
        });
        problem
    }

    /// From a model of [`Self::problem`]. Every variable is 0, and so is every field that the guard does not name.
    pub(crate) fn model(&self, model: &Model) -> Model {
        let mut stack = vec![Value::Integer(Integer::ZERO); self.problem.free_variables as usize];
        self.locations().zip(&model.stack).for_each(|(it, value)| stack[it.0 as usize] = value.clone());
        let mut heap = model.heap.iter().map(|cell| self.widened(cell)).collect_vec();
        for atom in &self.readers.guard_cells {
            let address = atom.source.as_variable().and_then(|it| stack[it.0 as usize].as_location());
            let Some(cell) = heap.iter_mut().find(|cell| Some(cell.address) == address) else { continue };
            for (field, term) in cell.fields.iter_mut().zip(&atom.fields) {
                if let Some(sum) = term.as_sum() {
                    *field = Value::Integer(sum.constant().clone());
                }
            }
        }
        Model { stack, heap }
    }

    /// From an aliasing of [`Self::problem`].
    pub(crate) fn aliasing(&self, aliasing: &Aliasing) -> Aliasing {
        let locations = self.locations().collect_vec();
        let stated = |term: &Term| term.renamed(|variable| locations[variable.0 as usize]);
        Aliasing::new(aliasing.classes.iter().map(|class| class.iter().map(stated).collect()).collect())
    }

    /// The free variables that stay.
    fn locations(&self) -> impl Iterator<Item = Variable> {
        let all = (0..self.problem.free_variables).map(Variable);
        all.filter(|variable| self.problem.integers.binary_search(variable).is_err())
    }

    fn kind(&self, kind: CellKind) -> CellKind {
        self.kinds.get(&kind).copied().unwrap_or(kind)
    }

    fn widened(&self, cell: &Cell) -> Cell {
        let kind = cell.kind();
        let Some((stated, _)) = self.kinds.iter().find(|&(_, narrowed)| *narrowed == kind) else {
            // A cell that no atom describes must stay one.
            return Cell { record: self.kind(kind).record, ..cell.clone() };
        };
        let mut pointers = cell.fields.iter().cloned();
        let field = |position| match self.fields.has(*stated, position) {
            true => Some(Value::Integer(Integer::ZERO)),
            false => pointers.next(),
        };
        Cell::new(cell.address, (0..stated.width).filter_map(field).collect_vec(), stated.record)
    }

    fn predicate(&self, predicate: &Predicate) -> Predicate {
        let rule = |Rule { existentials, body }: &Rule| {
            let gone = Gone(integer_variables(&predicate.integers, body.terms()));
            let pairs = |pairs: &[(Term, Term)]| {
                pairs.iter().filter_map(|(left, right)| gone.term(left).zip(gone.term(right))).collect()
            };
            let body = SymbolicHeap {
                cells: body.cells.iter().map(|cell| self.cell(cell, &gone)).collect(),
                calls: body.calls.iter().map(|call| gone.call(call)).collect(),
                equalities: pairs(&body.equalities),
                disequalities: pairs(&body.disequalities),
                bounds: Vec::new(),
            };
            Rule::new(existentials - (gone.0.len() - predicate.integers.len()) as u32, body)
        };
        let arity = predicate.arity - predicate.integers.len() as u32;
        Predicate::new(arity, predicate.rules.iter().map(rule).collect_vec())
    }

    fn cell(&self, cell: &PointsTo, gone: &Gone) -> PointsTo {
        let source = cell.source.renamed(|variable| gone.variable(variable));
        PointsTo { source, fields: gone.terms(&cell.fields), record: self.kind(cell.kind()).record }
    }

    fn rewrite(&self, formula: &mut Formula, gone: &Gone) {
        formula.operands_mut().for_each(|operand| deeper(|| self.rewrite(operand, gone)));
        match formula {
            Formula::PointsTo(cell) => *cell = self.cell(cell, gone),
            Formula::Call(call) => *call = gone.call(call),
            Formula::GarbageFree(roots) => *roots = gone.terms(roots),
            Formula::Equal(left, right)
            | Formula::Unequal(left, right)
            | Formula::AtMost(left, right)
            | Formula::Reach(left, right) => match gone.term(left).zip(gone.term(right)) {
                Some(renamed) => (*left, *right) = renamed,
                None => *formula = Formula::Emp,
            },
            Formula::Exists(bound, body) => {
                bound.retain(|variable| gone.0.binary_search(variable).is_err());
                bound.iter_mut().for_each(|variable| *variable = gone.variable(*variable));
                if bound.is_empty() {
                    *formula = std::mem::replace(&mut **body, Formula::Emp);
                }
            }
            _ => {}
        }
    }
}

impl Gone {
    fn variable(&self, variable: Variable) -> Variable {
        Variable(variable.0 - self.0.partition_point(|&other| other < variable) as u32)
    }

    /// `None` for an integer.
    fn term(&self, term: &Term) -> Option<Term> {
        (!is_integer(term)).then(|| term.renamed(|variable| self.variable(variable)))
    }

    fn terms(&self, terms: &[Term]) -> Vec<Term> {
        terms.iter().filter_map(|term| self.term(term)).collect()
    }

    fn call(&self, call: &Call) -> Call {
        Call::new(call.predicate, self.terms(&call.arguments))
    }
}
