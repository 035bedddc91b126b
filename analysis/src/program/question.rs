//! Builds what the solver takes.
//!
//! A problem holds only the predicates that it reaches, numbered in the order in which they are
//! first called, so nothing else in the file can change it.

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use sid_solver::{Goal, Predicate, PredicateId, Problem, Sorts, Term, Variable};
use sid_syntax::Format;

use super::renaming::Renaming;
use super::{DefinitionIndex, ItemIndex, Resolution, Source};
use crate::document::Document;
use crate::hir::{Expr, ExprKind, Item, RecordInfo, Role};
use crate::{Diagnostic, FileId, Names};

/// A problem, with the user's names for what it numbers.
#[derive(Clone, Debug)]
pub struct Question {
    pub problem: Problem,
    pub names: Names,
}

/// An SMT-LIB script, read without a host.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Script {
    /// That of its last query, unless an error bears on it.
    pub problem: Option<Problem>,
    /// Those that need no solver.
    pub diagnostics: Vec<Diagnostic>,
}

impl Script {
    pub fn read(text: &str) -> Script {
        let document = Arc::new(Document::new(text.into(), Format::Smt, None));
        let source = Source {
            id: FileId::default(),
            path: Path::new("").into(),
            document,
            imports: Default::default(),
        };
        let resolution = Resolution::new(vec![source]);
        let problem = resolution.own_checks().last().and_then(|&(item, _)| resolution.problem(item));
        Script {
            problem: problem.map(|(problem, _)| problem),
            diagnostics: crate::diagnostics::of_text(&resolution),
        }
    }
}

/// The problem of an SMT-LIB script, without a host, or else the errors that keep it from having one.
pub fn sole_problem(text: &str) -> Result<Problem, Vec<Diagnostic>> {
    let Script { problem, mut diagnostics } = Script::read(text);
    diagnostics.retain(|diagnostic| diagnostic.severity == crate::Severity::Error);
    problem.ok_or(diagnostics)
}

type Reached = IndexSet<DefinitionIndex, FxBuildHasher>;

/// The solver's numbers for the variables of a formula: the free ones first.
pub(crate) struct Numbering {
    /// By number, the item's variable.
    order: Vec<Variable>,
    free: usize,
}

impl Resolution {
    /// The records of the first source, and whether it has several sorts.
    pub(crate) fn signature(&self) -> (&[RecordInfo], bool) {
        let first = self.sources[0].document.segments.first();
        first
            .map(|segment| &segment.contents.lowered)
            .map_or((&[], false), |lowered| (&lowered.records, lowered.is_many_sorted))
    }

    /// The problem of a check, unless it reaches a malformed item.
    pub(crate) fn problem(&self, item: ItemIndex) -> Option<(Problem, Reached)> {
        let check = self.item(item).check().filter(|_| !self.entries[item].malformed)?;
        self.build(item, &Numbering::of_check(self.item(item)), &check.left, check.right.as_ref())
    }

    pub(crate) fn question(&self, item: ItemIndex) -> Option<Question> {
        let (problem, reached) = self.problem(item)?;
        Some(Question { problem, names: self.names(item, &Numbering::of_check(self.item(item)), &reached) })
    }

    /// The names of a check's problem, which is not built. The predicates are named only if asked for.
    pub(crate) fn check_names(&self, item: ItemIndex, predicates: usize) -> Names {
        let mut reached: Reached = self.callees(item).iter().flatten().copied().collect();
        let mut next = 0;
        while reached.len() < predicates
            && let Some(&definition) = reached.get_index(next)
        {
            reached.extend(self.callees_of(definition));
            next += 1;
        }
        self.names(item, &Numbering::of_check(self.item(item)), &reached)
    }

    /// Whether a part of an item is satisfiable, with the variables that it does not bind as free.
    pub(crate) fn subformula(&self, item: ItemIndex, expr: &Expr) -> Option<Question> {
        if self.entries[item].malformed || !crate::lower::is_guarded(expr) {
            return None;
        }
        let numbering = Numbering::of_formula(expr);
        let (problem, reached) = self.build(item, &numbering, expr, None)?;
        Some(Question { problem, names: self.names(item, &numbering, &reached) })
    }

    /// A predicate as `PredicateId(0)`, and all that it reaches.
    pub(crate) fn closure(&self, definition: DefinitionIndex) -> Option<(Vec<Predicate>, Reached)> {
        let mut reached = Reached::from_iter([definition]);
        Some((self.close(&mut reached)?, reached))
    }

    /// A well-formed predicate, with its callees numbered by `number`.
    pub(crate) fn solver_predicate(
        &self,
        definition: DefinitionIndex,
        number: impl Fn(DefinitionIndex) -> PredicateId,
    ) -> Predicate {
        let arity = self.definitions[definition].arity;
        let mut rules = Vec::with_capacity(self.definitions[definition].rules.len());
        for (index, rule) in self.rules(definition) {
            let (item, callees) = (self.item(index), self.callees(index));
            for disjunct in &rule.disjuncts {
                let renaming = Renaming {
                    variable: |variable| match item.variable(variable).role {
                        Role::Parameter(position) => Variable(position),
                        _ => Variable(
                            arity + disjunct.existentials.partition_point(|&other| other < variable) as u32,
                        ),
                    },
                    predicate: |site: PredicateId| number(callees[site.0 as usize].unwrap_or(definition)),
                };
                rules.push(sid_solver::Rule {
                    existentials: disjunct.existentials.len() as u32,
                    body: renaming.heap(&disjunct.heap),
                });
            }
        }
        Predicate { arity, rules }
    }

    pub(crate) fn names_of(
        &self,
        variables: impl IntoIterator<Item = smol_str::SmolStr>,
        reached: &Reached,
    ) -> Names {
        let predicates =
            reached.iter().map(|&definition| self.definitions[definition].name.clone()).collect();
        Names::new(
            variables,
            predicates,
            self.signature().0.iter().map(|record| record.constructor.clone()).collect(),
        )
    }

    fn names(&self, item: ItemIndex, numbering: &Numbering, reached: &Reached) -> Names {
        let item = self.item(item);
        self.names_of(numbering.order.iter().map(|&variable| item.variable(variable).name.clone()), reached)
    }

    fn build(
        &self,
        index: ItemIndex,
        numbering: &Numbering,
        left: &Expr,
        right: Option<&Expr>,
    ) -> Option<(Problem, Reached)> {
        let (item, callees) = (self.item(index), self.callees(index));
        let mut reached = Reached::default();
        let mut by_site = vec![PredicateId(0); callees.len()];
        let sites =
            left.descendants().chain(right.into_iter().flat_map(Expr::descendants)).filter_map(|expr| {
                match &expr.kind {
                    ExprKind::Call(call) => Some(call.predicate.0 as usize),
                    _ => None,
                }
            });
        // In the order of the text, as in `check_names`.
        for site in itertools::Itertools::sorted_unstable(sites) {
            by_site[site] = PredicateId(reached.insert_full(callees[site]?).0 as u32);
        }
        let predicates = self.close(&mut reached)?;

        let mut numbers = vec![Variable(0); item.variables.len()];
        (0..)
            .zip(&numbering.order)
            .for_each(|(number, variable)| numbers[variable.0 as usize] = Variable(number));
        let renaming = Renaming {
            variable: |variable: Variable| numbers[variable.0 as usize],
            predicate: |site: PredicateId| by_site[site.0 as usize],
        };
        let goal = match right {
            Some(right) => Goal::Entailment(renaming.formula(left)?, renaming.formula(right)?),
            None => Goal::Satisfiability(renaming.formula(left)?),
        };
        let (records, is_many_sorted) = self.signature();
        let sorts = is_many_sorted.then(|| Sorts {
            variables: numbering.order[..numbering.free]
                .iter()
                .map(|&variable| item.variable(variable).sort)
                .collect(),
            records: records.iter().map(|record| (record.address, record.fields.clone())).collect(),
        });
        Some((Problem { predicates, free_variables: numbering.free as u32, goal, sorts }, reached))
    }

    /// Extends `reached` by all that it calls.
    fn close(&self, reached: &mut Reached) -> Option<Vec<Predicate>> {
        let mut predicates = Vec::new();
        while let Some(&definition) = reached.get_index(predicates.len()) {
            if self.malformed_rule(definition).is_some() {
                return None;
            }
            reached.extend(self.callees_of(definition));
            let number = |callee| PredicateId(reached.get_index_of(&callee).unwrap_or_default() as u32);
            predicates.push(self.solver_predicate(definition, number));
        }
        Some(predicates)
    }
}

impl Numbering {
    fn of_check(item: &Item) -> Numbering {
        let all = (0..item.variables.len() as u32).map(Variable);
        let (mut order, bound): (Vec<_>, Vec<_>) =
            all.partition(|&variable| item.variable(variable).role == Role::Free);
        let free = order.len();
        order.extend(bound);
        Numbering { order, free }
    }

    fn of_formula(expr: &Expr) -> Numbering {
        let (mut free, mut bound) = (IndexSet::<Variable>::new(), IndexSet::<Variable>::new());
        for part in expr.descendants() {
            if let ExprKind::Exists(variables, _) = &part.kind {
                bound.extend(variables);
            }
            free.extend(part.terms().filter_map(|term| match term {
                Term::Variable(variable) if !bound.contains(&variable) => Some(variable),
                _ => None,
            }));
        }
        Numbering { free: free.len(), order: free.into_iter().chain(bound).collect() }
    }
}
