//! Writes SMT-LIB as cvc5 reads it. It has other words for the logic, `nil` and `emp`, and no `push` beside a heap.
//! So each check is a script of its own, and `reset` stands between them.

use itertools::Itertools;
use petgraph::algo::is_cyclic_directed;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;
use rustc_hash::FxHashMap;
use sid_solver::api::{Formula, Problem};

use super::obstacles::parts_of;
use super::to_smt::{self, Spelling, Writer};
use super::{Definition, Specification, Statement, Target, comment};
use crate::solving::snapshot::{Check, Snapshot};

const CVC5: Spelling = Spelling { emp: "sep.emp", nil: "(as sep.nil Loc)" };

/// `reset` turns `:incremental` on again.
const OPTIONS: &str = "(set-option :incremental false)\n(set-logic ALL)\n";

/// What cvc5 accepts, but is known to answer wrongly at times.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Caveat {
    Recursion,
    NestedQuantifier,
}

impl Snapshot {
    /// As [`Snapshot::convert`] to [`Target::Smt`], but in the dialect of cvc5.
    pub fn convert_for_cvc5<'a>(&'a self, checks: impl IntoIterator<Item = Check<'a>>) -> Option<String> {
        let checks: Vec<Check> = checks.into_iter().collect();
        if checks.iter().any(|check| check.obstacle_to(Target::Smt).is_some()) {
            return None;
        }
        let caveats = checks.iter().map(|&check| Caveat::of(check)).collect_vec();
        Some(write(Specification::new(self, checks, to_smt::legal_name)?, &caveats))
    }
}

impl Check<'_> {
    /// Why cvc5 may give this check another verdict than it has, as a clause.
    pub fn caveat_for_cvc5(self) -> Option<String> {
        Caveat::of(self).map(|caveat| caveat.clause().to_owned())
    }
}

impl Caveat {
    fn of(check: Check) -> Option<Caveat> {
        let problems = check.problems()?;
        if problems.iter().any(has_recursion) {
            return Some(Caveat::Recursion);
        }
        problems.iter().any(may_nest_quantifier).then_some(Caveat::NestedQuantifier)
    }

    fn clause(self) -> &'static str {
        match self {
            Caveat::Recursion => "it is not sound for recursive predicates",
            Caveat::NestedQuantifier => "it is not sound for a quantifier under `*` or a wand",
        }
    }
}

fn may_nest_quantifier(problem: &Problem) -> bool {
    let rules = || problem.predicates.iter().flat_map(|predicate| &predicate.rules);
    let rules_quantify = rules().any(|rule| rule.existentials > 0);
    let quantifies = |part: &Formula| {
        matches!(part, Formula::Exists(..)) || (rules_quantify && matches!(part, Formula::Call(_)))
    };
    let splits_heap = |part: &&Formula| matches!(part, Formula::Star(_)) || is_wand(part);
    (rules_quantify && rules().any(|rule| !rule.body.calls.is_empty()))
        || parts_of(&problem.goal).filter(splits_heap).flat_map(Formula::descendants).any(quantifies)
}

fn is_wand(formula: &Formula) -> bool {
    matches!(formula, Formula::Wand(..) | Formula::Septraction(..))
}

fn has_recursion(problem: &Problem) -> bool {
    let calls = problem.predicates.iter().zip(0..).flat_map(|(predicate, caller)| {
        predicate.rules.iter().flat_map(|rule| &rule.body.calls).map(move |call| (caller, call.predicate.0))
    });
    is_cyclic_directed(&DiGraph::<(), ()>::from_edges(calls))
}

/// `caveats` are by statement.
fn write(mut specification: Specification, caveats: &[Option<Caveat>]) -> String {
    let (declarations, mut writer) = to_smt::start(&mut specification, CVC5);
    let definitions = Definitions::new(&specification.definitions);
    if specification.statements.is_empty() {
        return format!("{OPTIONS}{declarations}{}", writer.group(definitions.all.iter()));
    }
    let mut scripts = specification.statements.iter().zip(caveats).map(|(statement, &caveat)| {
        // Otherwise cvc5 takes the cells on a wand's left side to be at other addresses than `nil`.
        writer.excludes_nil = parts_of(&statement.goal).any(is_wand);
        // cvc5 stops with an error where its answer is not that of `:status`.
        let claim = statement.claims_model.map(|_| format!("The claim is {}.", to_smt::status(statement)));
        let warning = caveat.map(|caveat| format!("cvc5 may answer wrongly, since {}.", caveat.clause()));
        let remarks = [statement.name.as_deref(), claim.as_deref(), warning.as_deref()];
        let remarks = remarks.map(|remark| comment(';', remark)).concat();
        let reached = definitions.reached_by(statement).into_iter();
        let predicates = if caveat == Some(Caveat::Recursion) {
            writer.group(reached)
        } else {
            reached.map(|it| as_macro(&mut writer, it)).collect()
        };
        format!("{remarks}{OPTIONS}{declarations}{predicates}\n{}", writer.statement(statement))
    });
    scripts.join("\n(reset)\n\n")
}

/// cvc5 writes it out at each call.
fn as_macro(writer: &mut Writer, definition: &Definition) -> String {
    let (head, body) = writer.definition(definition);
    format!("\n{}(define-fun {head}\n{body})\n", comment(';', definition.documentation.as_deref()))
}

struct Definitions<'a> {
    all: &'a [Definition],
    /// With a node for each of `all`.
    calls: DiGraph<(), ()>,
    nodes: FxHashMap<&'a str, NodeIndex>,
}

impl<'a> Definitions<'a> {
    fn new(all: &'a [Definition]) -> Definitions<'a> {
        let mut calls = DiGraph::new();
        let nodes = all.iter().map(|definition| (definition.name.as_str(), calls.add_node(()))).collect();
        for (definition, caller) in all.iter().zip(0..) {
            let atoms = definition.rules.iter().flat_map(|rule| &rule.atoms);
            calls.extend_with_edges(atoms.filter_map(|atom| match atom {
                Formula::Call(call) => Some((caller, call.predicate.0)),
                _ => None,
            }));
        }
        Definitions { all, calls, nodes }
    }

    /// Each comes after those that it calls, unless they call it too.
    fn reached_by(&self, statement: &Statement) -> Vec<&'a Definition> {
        let (mut search, mut reached) = (DfsPostOrder::empty(&self.calls), Vec::new());
        for name in &statement.names.predicates {
            search.move_to(self.nodes[name.as_str()]);
            reached
                .extend(std::iter::from_fn(|| search.next(&self.calls)).map(|node| &self.all[node.index()]));
        }
        reached
    }
}
