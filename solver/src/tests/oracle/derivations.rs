//! Symbolic heaps with integers, by trying each derivation. Locations are tried one by one, and integers stay
//! unknowns of linear constraints, so that no bound on them hides a model.
//!
//! The arithmetic is the one thing that this shares with the solver. It has its own tests against brute force.

use super::heaps::Finding;
use super::semantics::{Stack, Truth};
use crate::api::*;
use crate::logic::arithmetic::{Atom, Piece, Region};
use crate::tests::build::ample;
use itertools::Itertools;
use std::rc::Rc;

/// Rules and comparisons tried, in one search.
const EFFORT: usize = 40_000;
/// Rules with no cell, each called by the last.
const LONGEST_IDLING: usize = 8;
/// In rules with calls that the left side applies. A search that does not get through the first has given up.
const SMALL: usize = 3;
const LARGEST: usize = 6;

/// What a variable stands for.
#[derive(Clone)]
enum Meaning {
    /// A position in [`Draft::places`].
    Place(usize),
    Number(Sum),
}

type Scope = Rc<Vec<Meaning>>;

#[derive(Clone)]
enum Content {
    Location(Location),
    Number(Sum),
}

#[derive(Clone)]
struct DraftCell {
    address: Location,
    record: Record,
    fields: Vec<Content>,
}

#[derive(Clone)]
struct Task<'a> {
    formula: &'a Formula,
    scope: Scope,
    idling: usize,
}

/// A derivation on its way.
#[derive(Clone, Default)]
struct Draft<'a> {
    tasks: Vec<Task<'a>>,
    /// Each gets its location when an atom first needs it.
    places: Vec<Option<Location>>,
    last_location: u32,
    unknowns: u32,
    constraint: Piece,
    cells: Rc<Vec<DraftCell>>,
    mode: Mode,
}

#[derive(Clone, Copy)]
enum Mode {
    /// Atoms add cells.
    Make { size_left: usize },
    /// Atoms take cells, from this set of positions.
    Match { left_over: u64, has_true: bool },
}

impl Default for Mode {
    fn default() -> Mode {
        Mode::Make { size_left: 0 }
    }
}

/// Gets each finished derivation, and says whether to stop.
type Visit<'v, 'a> = &'v mut dyn FnMut(&mut Deriver<'a>, Draft<'a>) -> bool;

pub struct Deriver<'a> {
    problem: &'a Problem,
    definitions: &'a [Formula],
    pub effort: usize,
    /// Whether a bound has cut a derivation short.
    is_cut: bool,
    budget: Budget,
}

/// Whether derivations say all about the formula.
pub fn is_positive(formula: &Formula) -> bool {
    formula
        .descendants()
        .all(|part| *part == Formula::True || !part.needs_guard() && !matches!(part, Formula::And(_)))
}

/// `None` unless both sides are positive, and the left has no `true`.
pub fn search(problem: &Problem, definitions: &[Formula]) -> Option<Finding> {
    let left = problem.goal.left();
    if !problem.goal.sides().all(|(_, side)| is_positive(side)) || left.descendants().contains(&Formula::True)
    {
        return None;
    }
    let (mut deriver, mut start) = (Deriver::new(problem, definitions, EFFORT), Draft::default());
    let free =
        (0..problem.free_variables).map(|number| start.fresh(problem.integers.contains(&Variable(number))));
    let scope = Scope::new(free.collect());
    start.tasks.push(Task { formula: left, scope: scope.clone(), idling: 0 });
    let (mut finding, mut has_open_state) = (Finding::GaveUp, false);
    for size in 0..=LARGEST {
        deriver.is_cut = false;
        let start = Draft { mode: Mode::Make { size_left: size }, ..start.clone() };
        let is_found = deriver.derive(start, &mut |deriver, draft| {
            // The smaller ones have been seen.
            matches!(draft.mode, Mode::Make { size_left: 0 })
                && deriver.locate(draft, &scope, &mut |deriver, draft| match deriver.model(&draft, &scope) {
                    Ok(model) => model.map(|model| finding = Finding::Model(model)).is_some(),
                    Err(Unsettled) => {
                        has_open_state = true;
                        false
                    }
                })
        });
        if is_found || deriver.effort == 0 {
            break;
        } else if !has_open_state && !deriver.is_cut {
            return Some(Finding::NoModel);
        } else if !has_open_state && size == SMALL {
            finding = Finding::NoSmallModel;
        }
    }
    Some(finding)
}

struct Unsettled;

impl<'a> Deriver<'a> {
    pub fn new(problem: &'a Problem, definitions: &'a [Formula], effort: usize) -> Self {
        Deriver { problem, definitions, effort, is_cut: false, budget: ample() }
    }

    /// Whether a positive formula holds on exactly these cells. No location from `unused` on is in use.
    pub fn holds(&mut self, formula: &'a Formula, stack: &Stack, cells: &[Cell], unused: Location) -> Truth {
        let content = |value: &Value| match value {
            Value::Location(location) => Content::Location(*location),
            Value::Integer(integer) => Content::Number(integer.clone().into()),
        };
        let cell = |cell: &Cell| DraftCell {
            address: cell.address,
            record: cell.record,
            fields: cell.fields.iter().map(content).collect(),
        };
        let cells = Rc::new(cells.iter().map(cell).collect());
        let mut draft = Draft { last_location: unused.0 - 1, cells, ..Draft::default() };
        let scope = stack.iter().map(|value| match content(value) {
            Content::Location(location) => Meaning::Place(draft.place(Some(location))),
            Content::Number(sum) => Meaning::Number(sum),
        });
        let scope = Scope::new(scope.collect());
        let holds = self.derive(draft.matching(formula, scope), &mut |this, draft| this.is_feasible(&draft));
        (holds || !self.is_cut).then_some(holds)
    }

    /// Integers for this model of the left side, with which no derivation of the right side works.
    fn model(&mut self, draft: &Draft<'a>, scope: &Scope) -> Result<Option<Model>, Unsettled> {
        let mut rest = Region::of(draft.constraint.clone(), &self.budget).unwrap();
        if let Some(right) = self.problem.goal.right().filter(|_| !rest.is_empty()) {
            let was_cut = std::mem::take(&mut self.is_cut);
            self.derive(draft.matching(right, scope.clone()), &mut |this, matched| {
                this.effort = this.effort.saturating_sub(10);
                let covered =
                    matched.constraint.projected(|unknown| unknown.0 < draft.unknowns, &this.budget);
                rest.subtract_all(&covered.unwrap(), &this.budget).unwrap();
                rest.is_empty()
            });
            if std::mem::replace(&mut self.is_cut, was_cut) && !rest.is_empty() {
                return Err(Unsettled);
            }
        }
        let Some(piece) = rest.pieces().first() else { return Ok(None) };
        let point = piece.sample(&self.budget).unwrap().unwrap();
        let value = |content: &Content| match content {
            Content::Location(location) => Value::Location(*location),
            Content::Number(sum) => Value::Integer(point.value(sum)),
        };
        let stack = scope.iter().map(|meaning| value(&draft.content(meaning).unwrap()));
        let cells = draft.cells.iter().sorted_by_key(|cell| cell.address);
        let heap = cells
            .map(|cell| Cell::new(cell.address, cell.fields.iter().map(value).collect_vec(), cell.record));
        Ok(Some(Model::new(stack.collect(), heap.collect())))
    }

    fn is_feasible(&self, draft: &Draft) -> bool {
        !draft.constraint.is_empty(&self.budget).unwrap()
    }

    /// Returns whether the visitor stopped it.
    fn derive(&mut self, mut draft: Draft<'a>, visit: Visit<'_, 'a>) -> bool {
        self.effort = self.effort.saturating_sub(1);
        self.is_cut |= self.effort == 0;
        if self.effort == 0 || draft.constraint.atoms().iter().any(|atom| atom.as_constant() == Some(false)) {
            return false;
        }
        let Some(Task { formula, scope, idling }) = draft.tasks.pop() else {
            let has_spare_cell = matches!(draft.mode, Mode::Match { left_over: 1.., has_true: false });
            return !has_spare_cell && visit(self, draft);
        };
        let meanings = formula.terms().map(|term| draft.meaning(term, &scope)).collect_vec();
        match (formula, &meanings[..]) {
            (Formula::False, _) => false,
            (Formula::True, _) => {
                if let Mode::Match { has_true, .. } = &mut draft.mode {
                    *has_true = true;
                }
                self.derive(draft, visit)
            }
            (Formula::Emp | Formula::Star(_) | Formula::Exists(..), _) => {
                draft.add_task(formula, scope, idling);
                self.derive(draft, visit)
            }
            (Formula::Or(options), _) => options.iter().any(|formula| {
                let mut draft = draft.clone();
                draft.add_task(formula, scope.clone(), idling);
                self.derive(draft, visit)
            }),
            (Formula::Call(call), _) => self.unfold(call, Scope::new(meanings), idling, &draft, visit),
            (Formula::PointsTo(cell), _) => self.cell(cell, &meanings, draft, visit),
            (_, [Meaning::Number(left), Meaning::Number(right)]) => {
                let options = match formula {
                    Formula::Equal(..) => vec![Atom::equal(left, right)],
                    Formula::Unequal(..) => vec![Atom::less(left, right), Atom::less(right, left)],
                    _ => vec![Atom::at_most(left, right)],
                };
                options.into_iter().any(|atom| {
                    self.derive(
                        Draft { constraint: draft.constraint.clone().with(atom), ..draft.clone() },
                        visit,
                    )
                })
            }
            (_, &[Meaning::Place(left), Meaning::Place(right)]) => {
                self.locate(draft, &meanings, &mut |this, draft| {
                    (draft.places[left] == draft.places[right]) == matches!(formula, Formula::Equal(..))
                        && this.derive(draft, visit)
                })
            }
            _ => unreachable!("{formula:?} is not positive"),
        }
    }

    fn unfold(
        &mut self,
        call: &Call,
        scope: Scope,
        idling: usize,
        draft: &Draft<'a>,
        visit: Visit<'_, 'a>,
    ) -> bool {
        if idling > 1 && !self.is_feasible(draft) {
            return false;
        }
        let rules = &self.problem.predicates[call.predicate.index()].rules;
        rules.iter().zip(self.definitions[call.predicate.index()].operands()).any(|(rule, formula)| {
            let (mut draft, idling) =
                (draft.clone(), if rule.body.cells.is_empty() { idling + 1 } else { 0 });
            let is_too_large = match &mut draft.mode {
                _ if rule.body.calls.is_empty() => false,
                Mode::Make { size_left } => size_left.checked_sub(1).map(|less| *size_left = less).is_none(),
                Mode::Match { .. } => idling > LONGEST_IDLING,
            };
            self.is_cut |= is_too_large;
            !is_too_large && {
                draft.add_task(formula, scope.clone(), idling);
                self.derive(draft, visit)
            }
        })
    }

    /// `meanings` are those of the atom's terms.
    fn cell(
        &mut self,
        atom: &PointsTo,
        meanings: &[Meaning],
        draft: Draft<'a>,
        visit: Visit<'_, 'a>,
    ) -> bool {
        let kind = CellKind::new(atom.record, atom.fields.len());
        let Mode::Match { left_over, has_true } = draft.mode else {
            return self.problem.cell_kinds.as_ref().is_none_or(|kinds| kinds.contains(&kind))
                && self.locate(draft, &meanings[..1], &mut |this, draft| {
                    let Some(Content::Location(address)) = draft.content(&meanings[0]) else {
                        unreachable!()
                    };
                    address != Location::NIL
                        && draft.cells.iter().all(|cell| cell.address != address)
                        && this.locate(draft, meanings, &mut |this, mut draft| {
                            let fields =
                                meanings[1..].iter().map(|field| draft.content(field).unwrap()).collect();
                            Rc::make_mut(&mut draft.cells).push(DraftCell {
                                address,
                                record: atom.record,
                                fields,
                            });
                            this.derive(draft, visit)
                        })
                });
        };
        let source = draft.content(&meanings[0]);
        draft.cells.iter().enumerate().any(|(position, cell)| {
            if left_over >> position & 1 == 0
                || CellKind::new(cell.record, cell.fields.len()) != kind
                || matches!(source, Some(Content::Location(address)) if address != cell.address)
            {
                return false;
            }
            let mode = Mode::Match { left_over: left_over ^ 1 << position, has_true };
            let (mut draft, address) = (Draft { mode, ..draft.clone() }, Content::Location(cell.address));
            let mut pairs = meanings.iter().zip([&address].into_iter().chain(&cell.fields));
            pairs.all(|(meaning, content)| draft.equate(meaning, content)) && self.derive(draft, visit)
        })
    }

    /// Tries each location in use, and one more, for those of these places that have none.
    fn locate(&mut self, draft: Draft<'a>, meanings: &[Meaning], visit: Visit<'_, 'a>) -> bool {
        let open = meanings.iter().find_map(|meaning| match *meaning {
            Meaning::Place(place) if draft.places[place].is_none() => Some(place),
            _ => None,
        });
        let Some(open) = open else { return visit(self, draft) };
        (0..=draft.last_location + 1).rev().any(|number| {
            self.effort = self.effort.saturating_sub(1);
            self.is_cut |= self.effort == 0;
            let mut draft = Draft { last_location: draft.last_location.max(number), ..draft.clone() };
            draft.places[open] = Some(Location(number));
            self.effort > 0 && self.locate(draft, meanings, visit)
        })
    }
}

impl<'a> Draft<'a> {
    /// The start of a match of the formula with these cells.
    fn matching(&self, formula: &'a Formula, scope: Scope) -> Draft<'a> {
        let mode = Mode::Match { left_over: (1 << self.cells.len()) - 1, has_true: false };
        let mut draft = Draft { mode, constraint: Piece::default(), ..self.clone() };
        draft.add_task(formula, scope, 0);
        draft
    }

    /// Takes `*` and `exists` apart. Cells come first, and calls last.
    fn add_task(&mut self, formula: &'a Formula, mut scope: Scope, idling: usize) {
        match formula {
            Formula::Emp => {}
            Formula::Star(parts) => {
                let rank = |part: &&Formula| match part {
                    Formula::PointsTo(_) => 0,
                    Formula::Equal(..) | Formula::Unequal(..) | Formula::AtMost(..) => 1,
                    _ => 2,
                };
                parts
                    .iter()
                    .sorted_by_key(rank)
                    .rev()
                    .for_each(|part| self.add_task(part, scope.clone(), idling));
            }
            Formula::Exists(bound, body) => {
                for &variable in bound {
                    let (meanings, meaning) =
                        (Rc::make_mut(&mut scope), self.fresh(is_integer(variable, body)));
                    meanings.resize(meanings.len().max(variable.0 as usize + 1), meaning.clone());
                    meanings[variable.0 as usize] = meaning;
                }
                self.add_task(body, scope, idling);
            }
            _ => self.tasks.push(Task { formula, scope, idling }),
        }
    }

    fn fresh(&mut self, is_integer: bool) -> Meaning {
        if !is_integer {
            return Meaning::Place(self.place(None));
        }
        self.unknowns += 1;
        Meaning::Number(Variable(self.unknowns - 1).into())
    }

    fn place(&mut self, location: Option<Location>) -> usize {
        self.places.push(location);
        self.places.len() - 1
    }

    fn meaning(&mut self, term: &Term, scope: &Scope) -> Meaning {
        match term {
            Term::Nil => Meaning::Place(self.place(Some(Location::NIL))),
            Term::Variable(variable) => scope[variable.0 as usize].clone(),
            Term::Integer(sum) => {
                Meaning::Number(sum.substituted(|variable| match &scope[variable.0 as usize] {
                    Meaning::Number(value) => value.clone(),
                    Meaning::Place(_) => unreachable!("the problem is well-sorted"),
                }))
            }
        }
    }

    fn content(&self, meaning: &Meaning) -> Option<Content> {
        match meaning {
            Meaning::Place(place) => self.places[*place].map(Content::Location),
            Meaning::Number(sum) => Some(Content::Number(sum.clone())),
        }
    }

    /// `false` if they cannot be equal.
    fn equate(&mut self, meaning: &Meaning, content: &Content) -> bool {
        match (meaning, content) {
            (Meaning::Place(place), Content::Location(found)) => {
                self.places[*place].get_or_insert(*found) == found
            }
            (Meaning::Number(wanted), Content::Number(found)) => {
                self.constraint.push(Atom::equal(wanted, found));
                true
            }
            _ => false,
        }
    }
}

pub fn is_integer(variable: Variable, scope: &Formula) -> bool {
    let sums = scope.descendants().flat_map(Formula::terms).filter_map(Term::as_sum);
    sums.flat_map(Sum::variables).contains(&variable)
}
