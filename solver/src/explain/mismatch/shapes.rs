//! What is wrong with a heap that lacks a shape.

use crate::logic::graph::closure;
use crate::logic::stated::{Cell, Formula, Location, Model, Term, Value};
use crate::models::near_matches::MismatchKind;
use rustc_hash::{FxHashMap, FxHashSet};

/// Why a shape, or a negated `reach`, is false of the whole heap, and the location to blame.
/// `None` if it is true, if it is another formula, or if it has a bound variable.
pub(super) fn flaw(formula: &Formula, model: &Model) -> Option<(MismatchKind, Location)> {
    let heap = Pointers { model, cells: model.heap.iter().map(|cell| (cell.address, cell)).collect() };
    match formula {
        Formula::Acyclic => {
            let cells = heap.cycle()?;
            let first = cells[0];
            Some((MismatchKind::Cycle { cells }, first))
        }
        Formula::GarbageFree(roots) => {
            let roots: Vec<Location> = roots.iter().map(|root| heap.location(root)).collect::<Option<_>>()?;
            let reached = closure(roots, |cell| heap.targets(cell));
            let garbage = || model.heap.iter().map(|cell| cell.address).filter(|it| !reached.contains(it));
            // The cell at which the garbage begins.
            let targets: FxHashSet<Location> = garbage().flat_map(|cell| heap.targets(cell)).collect();
            let first = garbage().min_by_key(|cell| targets.contains(cell))?;
            Some((MismatchKind::Garbage { others: garbage().count() - 1 }, first))
        }
        Formula::Reach(from, to) => (!heap.reaches(from, to)?).then_some((
            MismatchKind::Unreachable { from: from.clone(), to: to.clone() },
            heap.location(to)?,
        )),
        Formula::Not(inner) => {
            let Formula::Reach(from, to) = &**inner else { return None };
            (heap.reaches(from, to)?).then_some((
                MismatchKind::Reachable { from: from.clone(), to: to.clone() },
                heap.location(to)?,
            ))
        }
        _ => None,
    }
}

struct Pointers<'a> {
    model: &'a Model,
    cells: FxHashMap<Location, &'a Cell>,
}

impl Pointers<'_> {
    fn location(&self, term: &Term) -> Option<Location> {
        let Some(variable) = term.as_variable() else { return Some(Location::NIL) };
        self.model.stack.get(variable.0 as usize)?.as_location()
    }

    fn targets(&self, address: Location) -> impl Iterator<Item = Location> {
        self.cells.get(&address).into_iter().flat_map(|cell| &cell.fields).filter_map(Value::as_location)
    }

    fn reaches(&self, from: &Term, to: &Term) -> Option<bool> {
        Some(closure([self.location(from)?], |cell| self.targets(cell)).contains(&self.location(to)?))
    }

    /// The cells of some cycle, from the lowest address on: those with names have the lowest.
    fn cycle(&self) -> Option<Vec<Location>> {
        let mut finished = FxHashSet::default();
        for start in self.model.heap.iter().map(|cell| cell.address) {
            // Each location of a depth-first path, with the pointers that it has yet to follow.
            let mut path = indexmap::IndexMap::from([(start, self.targets(start))]);
            while let Some((&last, targets)) = path.last_mut() {
                let Some(next) = targets.find(|target| !finished.contains(target)) else {
                    finished.insert(last);
                    path.pop();
                    continue;
                };
                if let Some(first) = path.get_index_of(&next) {
                    let mut cycle: Vec<Location> = path.keys().skip(first).copied().collect();
                    let lowest = (0..cycle.len()).min_by_key(|&position| cycle[position])?;
                    cycle.rotate_left(lowest);
                    return Some(cycle);
                }
                path.insert(next, self.targets(next));
            }
        }
        None
    }
}
