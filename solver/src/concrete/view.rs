//! What a wand can see of the heap that it adds, where that is finite.
//!
//! Take a formula with no shape and no recursive predicate, in which each bound variable is used once, as `_` is.
//! It sees only which of its atoms each cell matches, and cannot tell a *threshold* of like cells from more
//! (Calcagno, Yang and O'Hearn, FSTTCS 2001).

use crate::budget::{Budget, Budgeted, deeper};
use crate::logic::{PredicateId, Record};
use crate::stated::{Call, CellKind, Formula, Location, PointsTo, Problem, Term};
use itertools::Itertools;

/// `None` stands for `_`.
type Wanted = Option<Location>;

pub(super) struct View {
    atoms: Vec<Atom>,
    pub threshold: usize,
}

#[derive(PartialEq)]
struct Atom {
    source: Wanted,
    kind: CellKind,
    fields: Vec<Wanted>,
}

/// What a cell holds.
#[derive(Clone)]
pub(super) struct Content {
    pub record: Record,
    pub fields: Vec<Location>,
}

impl View {
    /// `values` are those of the goal's variables. `None` if the formula may see more than a view can say.
    pub(super) fn of(
        formula: &Formula,
        values: &[Wanted],
        problem: &Problem,
        budget: &Budget,
    ) -> Budgeted<Option<View>> {
        let mut reader = Reader { problem, atoms: Vec::new(), callers: Vec::new(), sees_more: false, budget };
        let threshold = reader.formula(formula, values)?;
        Ok((!reader.sees_more).then_some(View { atoms: reader.atoms, threshold }))
    }

    /// The addresses that atoms name.
    pub(super) fn addresses(&self) -> impl Iterator<Item = Location> {
        self.atoms.iter().filter_map(|atom| atom.source).unique()
    }

    /// One content for each set of atoms that a cell at this address can match. No atom names `unnamed`.
    pub(super) fn contents(
        &self,
        address: Location,
        unnamed: Location,
        problem: &Problem,
        budget: &Budget,
    ) -> Budgeted<Vec<Content>> {
        budget.spend(self.atoms.len())?;
        let fits = |wanted: Wanted, found: Location| wanted.is_none_or(|wanted| wanted == found);
        let atoms = self.atoms.iter().filter(|atom| fits(atom.source, address)).collect_vec();
        let (mut contents, mut sets_of_matches) = (Vec::new(), Vec::new());
        for kind in possible_kinds(atoms.iter().map(|atom| atom.kind), problem) {
            let options = |field: usize| {
                let named =
                    atoms.iter().filter(|atom| atom.kind == kind).filter_map(|atom| atom.fields[field]);
                named.chain([unnamed]).unique().collect_vec()
            };
            for fields in (0..kind.width).map(options).multi_cartesian_product() {
                budget.spend(4 + atoms.len() + sets_of_matches.len())?;
                let is_match = |atom: &&Atom| {
                    atom.kind == kind
                        && atom.fields.iter().zip(&fields).all(|(&wanted, &found)| fits(wanted, found))
                };
                let matches = atoms.iter().map(is_match).collect_vec();
                if !sets_of_matches.contains(&matches) {
                    sets_of_matches.push(matches);
                    contents.push(Content { record: kind.record, fields });
                }
            }
        }
        Ok(contents)
    }
}

/// The kinds of cell that a heap may hold. Where it may hold any, they are those of the atoms and one more.
pub(super) fn possible_kinds(of_atoms: impl Iterator<Item = CellKind>, problem: &Problem) -> Vec<CellKind> {
    problem.cell_kinds.clone().unwrap_or_else(|| {
        let mut kinds = of_atoms.unique().collect_vec();
        kinds.extend((0..).map(|record| CellKind::new(Record(record), 1)).find(|kind| !kinds.contains(kind)));
        kinds
    })
}

/// Collects atoms. Its methods return the threshold of what they read.
struct Reader<'a> {
    problem: &'a Problem,
    atoms: Vec<Atom>,
    callers: Vec<PredicateId>,
    sees_more: bool,
    budget: &'a Budget,
}

impl Reader<'_> {
    fn formula(&mut self, formula: &Formula, values: &[Wanted]) -> Budgeted<usize> {
        self.budget.spend(1)?;
        self.sees_more |= formula.is_shape();
        if let Formula::Exists(bound, body) = formula {
            self.budget.spend(body.descendants().count())?;
            // Then each quantifier can be moved down to the atom of its variable.
            let is_positive = body.descendants().all(|part| !part.needs_guard() || *part == Formula::True);
            let uses = body.descendants().flat_map(Formula::terms).filter_map(Term::as_variable);
            self.sees_more |= !is_positive || !uses.filter(|variable| bound.contains(variable)).all_unique();
        }
        match formula {
            _ if self.sees_more => Ok(0),
            Formula::Emp | Formula::Equal(..) | Formula::Unequal(..) => Ok(1),
            Formula::PointsTo(cell) => self.cell(cell, values),
            Formula::Call(call) => self.call(call, values),
            _ => {
                let below = formula.operands().map(|operand| deeper(|| self.formula(operand, values)));
                let below: Vec<usize> = below.try_collect()?;
                Ok(match formula {
                    Formula::Star(_) => below.into_iter().sum::<usize>().max(1),
                    _ => below.into_iter().max().unwrap_or(0),
                })
            }
        }
    }

    fn cell(&mut self, cell: &PointsTo, values: &[Wanted]) -> Budgeted<usize> {
        self.budget.spend(2 + self.atoms.len() / 4)?;
        let (source, kind) = (wanted(&cell.source, values), CellKind::new(cell.record, cell.fields.len()));
        let atom =
            Atom { source, kind, fields: cell.fields.iter().map(|field| wanted(field, values)).collect() };
        if !self.atoms.contains(&atom) {
            self.atoms.push(atom);
        }
        // `_ -> x` tells one cell at an unnamed address from two.
        Ok(if source.is_some() { 1 } else { 2 })
    }

    fn call(&mut self, call: &Call, outer: &[Wanted]) -> Budgeted<usize> {
        self.budget.spend(4 + self.callers.len() / 4)?;
        self.sees_more |= self.callers.contains(&call.predicate);
        self.callers.push(call.predicate);
        let mut threshold = 1;
        for rule in &self.problem.predicates[call.predicate.index()].rules {
            self.budget.spend(4 + rule.existentials as usize)?;
            let arguments = call.arguments.iter().map(|argument| wanted(argument, outer));
            let values = arguments.chain((0..rule.existentials).map(|_| None)).collect_vec();
            self.sees_more |= !rule.body.terms().filter(|term| wanted(term, &values).is_none()).all_unique();
            if self.sees_more {
                break;
            }
            let mut sum = 0;
            for cell in &rule.body.cells {
                sum += self.cell(cell, &values)?;
            }
            for call in &rule.body.calls {
                sum += deeper(|| self.call(call, &values))?;
            }
            threshold = threshold.max(sum);
        }
        self.callers.pop();
        Ok(threshold)
    }
}

fn wanted(term: &Term, values: &[Wanted]) -> Wanted {
    term.as_variable().map_or(Some(Location::NIL), |variable| values[variable.0 as usize])
}
