//! Translates a file and its imports into one file of another format, with the same verdicts.
//!
//! Sorts of locations are dropped. That changes no verdict: a model of a well-sorted problem becomes a sorted one
//! when each location is split by sort, and a problem with several sorts is refused unless its atoms describe every cell.

mod integers;
mod obstacles;
mod records;
mod smt_words;
mod to_cvc5;
mod to_sid;
mod to_smt;

use rustc_hash::{FxHashMap, FxHashSet};
use sid_solver::api::{Formula, Goal, PointsTo, PredicateId, SymbolicHeap, Variable};
use sid_syntax::Format;
use smol_str::SmolStr;

use self::records::Records;
use crate::basics::stack::with_stack;
use crate::names::program::solver_predicate;
use crate::names::vocabulary::{Vocabulary, all_different};
use crate::solving::snapshot::{Check, Snapshot};

/// A format that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Sid,
    Smt,
}

impl Snapshot {
    /// All records and predicates, and the given checks, or `None` if one of them has an error or an
    /// [obstacle](Check::obstacle_to).
    pub fn convert<'a>(
        &'a self,
        checks: impl IntoIterator<Item = Check<'a>>,
        target: Target,
    ) -> Option<String> {
        let checks: Vec<Check> = checks.into_iter().collect();
        if checks.iter().any(|check| check.obstacle_to(target).is_some()) {
            return None;
        }
        Some(match target {
            Target::Sid => to_sid::write(Specification::new(self, checks, to_sid::legal_name)?),
            Target::Smt => to_smt::write(Specification::new(self, checks, to_smt::legal_name)?),
        })
    }
}

/// What is to be written, with names that the target allows.
struct Specification {
    records: Records,
    definitions: Vec<Definition>,
    statements: Vec<Statement>,
}

struct Definition {
    name: SmolStr,
    documentation: Option<String>,
    arity: u32,
    /// Those of its parameters.
    integers: Vec<Variable>,
    rules: Vec<Rule>,
}

struct Rule {
    /// Joined by `*`. Their calls number the definitions.
    atoms: Vec<Formula>,
    existentials: Vec<Variable>,
    variables: Vec<SmolStr>,
    /// Those of the existentials that stand for `_` or for an omitted field.
    wildcards: FxHashSet<Variable>,
}

struct Statement {
    name: Option<SmolStr>,
    claims_model: Option<bool>,
    goal: Goal,
    /// Whether the goal's right side is also said to entail its left.
    is_equivalence: bool,
    free_variables: u32,
    /// Those of its free variables.
    integers: Vec<Variable>,
    /// Whether its verdict may rest on cells of a kind that no file declares.
    needs_other_cells: bool,
    names: Vocabulary,
}

impl Specification {
    fn new<'a>(
        snapshot: &'a Snapshot,
        checks: impl IntoIterator<Item = Check<'a>>,
        legal_name: fn(&str) -> SmolStr,
    ) -> Option<Specification> {
        let legal_names =
            |names: &[SmolStr]| all_different(names.iter().map(|name| legal_name(name)).collect());
        let written_names: Vec<SmolStr> =
            snapshot.predicates().map(|predicate| predicate.name().into()).collect();
        let predicate_names: FxHashMap<&SmolStr, SmolStr> =
            written_names.iter().zip(legal_names(&written_names)).collect();

        let definitions = snapshot.predicates().enumerate().map(|(index, predicate)| {
            predicate.shape()?;
            let program = snapshot.program();
            let number = |callee| PredicateId(callee as u32);
            let stated = solver_predicate(&program.resolution, index, |item| program.item(item), number);
            let rules =
                stated.rules.into_iter().zip(predicate.solver_rules()).map(|(rule, (item, disjunct))| {
                    let existentials =
                        (0..rule.existentials).map(|number| Variable(predicate.arity() + number)).collect();
                    let names = predicate.rule_names(item, disjunct);
                    Rule {
                        atoms: atoms_of(rule.body),
                        existentials,
                        variables: legal_names(&names.variables),
                        wildcards: names.wildcards,
                    }
                });
            let name = predicate_names[&written_names[index]].clone();
            Some(Definition {
                name,
                documentation: predicate.documentation(),
                arity: predicate.arity(),
                integers: stated.integers,
                rules: rules.collect(),
            })
        });
        let statements = checks.into_iter().map(|check| {
            let (mut problems, names) = (check.problems()?, check.vocabulary());
            let needs_other_cells = check.item().source().format() != Format::Smt
                && problems.iter().any(obstacles::tells_kinds_apart);
            let problem = problems.swap_remove(0);
            let predicates = names.predicates.iter().map(|name| predicate_names[name].clone()).collect();
            Some(Statement {
                name: check.name().map(SmolStr::from),
                claims_model: check.claims_model(),
                goal: problem.goal,
                is_equivalence: check.syntax().is_equivalence,
                free_variables: problem.free_variables,
                integers: problem.integers,
                needs_other_cells,
                names: Vocabulary {
                    variables: legal_names(&names.variables),
                    predicates,
                    wildcards: names.wildcards,
                    ..Vocabulary::default()
                },
            })
        });
        let records = Records::of(snapshot, legal_name)?;
        let mut specification = Specification {
            records: Records::default(),
            definitions: definitions.collect::<Option<_>>()?,
            statements: statements.collect::<Option<_>>()?,
        };
        specification.for_each_cell(|cell| cell.record = records.number(cell.record));
        Some(Specification { records, ..specification })
    }

    /// Names for the calls of a rule, and for no variable yet.
    fn predicate_names(&self) -> Vocabulary {
        Vocabulary {
            predicates: self.definitions.iter().map(|definition| definition.name.clone()).collect(),
            ..Vocabulary::default()
        }
    }

    fn for_each_formula(&mut self, visit: &mut impl FnMut(&mut Formula)) {
        for rule in self.definitions.iter_mut().flat_map(|definition| &mut definition.rules) {
            rule.atoms.iter_mut().for_each(&mut *visit);
        }
        for statement in &mut self.statements {
            statement.for_each_formula(visit);
        }
    }

    fn for_each_cell(&mut self, mut visit: impl FnMut(&mut PointsTo)) {
        self.for_each_formula(&mut |formula| {
            if let Formula::PointsTo(cell) = formula {
                visit(cell);
            }
        });
    }
}

impl Statement {
    fn for_each_formula(&mut self, visit: &mut impl FnMut(&mut Formula)) {
        sides_of(&mut self.goal).into_iter().for_each(|side| walk(side, visit));
    }
}

fn sides_of(goal: &mut Goal) -> Vec<&mut Formula> {
    match goal {
        Goal::Satisfiability(formula) => vec![formula],
        Goal::Entailment(left, right) => vec![left, right],
        _ => Vec::new(),
    }
}

fn walk(formula: &mut Formula, visit: &mut impl FnMut(&mut Formula)) {
    visit(formula);
    with_stack(|| match formula {
        Formula::Star(parts) | Formula::And(parts) | Formula::Or(parts) => {
            parts.iter_mut().for_each(|part| walk(part, visit))
        }
        Formula::Not(inner) | Formula::Exists(_, inner) => walk(inner, visit),
        Formula::Wand(left, right) | Formula::Septraction(left, right) => {
            walk(left, visit);
            walk(right, visit);
        }
        _ => {}
    });
}

fn atoms_of(heap: SymbolicHeap) -> Vec<Formula> {
    (heap.cells.into_iter().map(Formula::PointsTo))
        .chain(heap.calls.into_iter().map(Formula::Call))
        .chain(heap.equalities.into_iter().map(|(left, right)| Formula::Equal(left, right)))
        .chain(heap.disequalities.into_iter().map(|(left, right)| Formula::Unequal(left, right)))
        .chain(heap.bounds.into_iter().map(|(left, right)| Formula::AtMost(left, right)))
        .collect()
}

/// With `_` for each character that cannot be in a name of both formats.
fn with_plain_letters(name: &str) -> String {
    let is_legal = |character: char| character.is_alphanumeric() || matches!(character, '_' | '\'');
    name.chars().map(|character| if is_legal(character) { character } else { '_' }).collect()
}

/// Each line of `text` behind `mark`.
fn comment(mark: char, text: Option<&str>) -> String {
    let lines = text.into_iter().flat_map(|text| text.split(['\n', '\r']));
    lines.map(|line| format!("{}\n", format!("{mark} {line}").trim_end())).collect()
}
