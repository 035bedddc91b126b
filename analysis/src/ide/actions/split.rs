//! Splits a rule with several cells into rules with one cell each.
//!
//! The cells form a tree along their pointers, and each subtree becomes a predicate. A call goes with the cell
//! that points to its root, which keeps the new rules connected. A variable that the rest of the rule shares
//! with a subtree is a parameter of it, so unfolding the new predicates gives the old rule back.
//! Equalities of locations are substituted first: the conditions are read up to each rule's own, which a split would scatter.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashSet;
use sid_solver::api::{Call, PointsTo, PredicateId, SymbolicHeap, Term, Variable};
use sid_syntax::{SyntaxKind, TextRange};
use smol_str::SmolStr;

use super::{Effect, Offers};
use crate::basics::diagnostic::Code;
use crate::basics::wording::with_sort;
use crate::ide::Edit;
use crate::ide::edit::{fresh_name, line_break, preview};
use crate::items::hir::{self, INTEGER, Role, VariableIndex, VariableInfo};
use crate::messages::heap_equalities::substitute;
use crate::names::vocabulary::{Vocabulary, all_different};
use crate::solving::snapshot::{PlacedItem, Predicate, Snapshot};

/// Nobody wants more new predicates than this, and the split takes quadratic time.
const CELL_LIMIT: usize = 32;

pub(super) fn offer(offers: &mut Offers, item: PlacedItem, predicate: Predicate) -> Option<()> {
    let (rule, source) = (item.rule()?, item.source());
    // Equalities are substituted, which could make a wildcard the parameter of a new rule.
    let is_wildcard =
        |term: hir::Term| term.variable().is_some_and(|it| item.variable(it).role == Role::Wildcard);
    let equalities = rule.disjuncts.iter().flat_map(|disjunct| &disjunct.heap.equalities);
    let sources = rule.disjuncts.iter().flat_map(|disjunct| &disjunct.heap.cells).map(|cell| cell.source);
    if equalities.flat_map(|&(left, right)| [left, right]).chain(sources).any(is_wildcard) {
        return None;
    }
    let most_cells = rule.disjuncts.iter().map(|disjunct| disjunct.heap.cells.len()).max()?;
    if !(2..=CELL_LIMIT).contains(&most_cells)
        || crate::basics::comments::has_comment(&source.text()[item.range()])
    {
        return None;
    }
    let head = item
        .absolute(TextRange::new(rule.name_range.start(), rule.parameters.unwrap_or(rule.name_range).end()));
    let callees = item.calls.iter().map(|call| call.name.clone()).collect();
    let mut names = offers.snapshot.program().names_of(variable_names(item), &Default::default());
    names.predicates = callees;
    let sign = names.notation.sign(SyntaxKind::IsDefinedBy);
    let users = offers.project.users_of(predicate);
    let taken: FxHashSet<&str> = users.iter().flat_map(|(user, _)| user.items()).flat_map(mentions).collect();
    let (mut own_rules, mut new_rules) = (Vec::new(), Vec::new());
    for disjunct in &rule.disjuncts {
        let mut parts = divide(item, predicate, &item.as_numbered_here(&disjunct.heap))?;
        let mut heads = vec![source.text()[head].to_owned()];
        let first_name = names.predicates.len();
        for _ in 1..parts.len() {
            let is_taken =
                |name: &str| taken.contains(name) || names.predicates.iter().any(|other| other == name);
            names.predicates.push(fresh_name(&format!("{}_rest", predicate.name()), is_taken).into());
        }
        let parameters = (0..parts.len()).map(|part| shared_variables(item, &parts, part)).collect_vec();
        for part in 1..parts.len() {
            let name = first_name + part - 1;
            let declared =
                parameters[part].iter().map(|&it| with_sort(&names.variable(it), is_integer(item, it)));
            heads.push(format!("{}({})", names.predicates[name], { declared }.join(", ")));
            let argument =
                |&it: &Variable| if is_integer(item, it) { Term::integer(it) } else { Term::Variable(it) };
            let call =
                Call::new(PredicateId(name as u32), parameters[part].iter().map(argument).collect_vec());
            let parent = parts[part].parent;
            parts[parent].heap.calls.push(call);
        }
        let mut rules = (0..parts.len()).map(|part| {
            format!("{} {sign} {};", heads[part], body(item, &names, &parts[part].heap, &parameters[part]))
        });
        own_rules.extend(rules.next());
        new_rules.extend(rules);
    }
    let text = own_rules.iter().chain(&new_rules).join(&line_break(source, item.range().start()));
    let edits = vec![Edit::replace(source, item.range(), text)];
    let edited = preview(offers.snapshot, &edits)?;
    keeps_sorts(offers.snapshot, &edited).then_some(())?;
    keeps_conditions(offers, predicate, &edited, &names.predicates[item.calls.len()..])?.then_some(())?;
    let diagnostic = offers.diagnostic(Code::NoProgress, item.range());
    offers.add("Split into rules with one cell each".to_owned(), Effect::Edits(edits), diagnostic);
    Some(())
}

/// The names of the predicates that an item defines or calls, whether or not they exist.
fn mentions(item: PlacedItem<'_>) -> impl Iterator<Item = &str> {
    let (defined, calls) = (item.item().rule().map(|rule| &rule.name), &item.item().calls);
    defined.into_iter().chain(calls.iter().map(|call| &call.name)).map(SmolStr::as_str)
}

/// All different. Parameters keep their names, since the head stays as it is and `x2` is one by its name.
/// Wildcards and omitted fields have no name.
fn variable_names(item: PlacedItem) -> Vec<Option<SmolStr>> {
    let all = (0..item.variables.len() as u32).map(Variable);
    let order = all.sorted_by_key(|&variable| !is_parameter(item, variable)).collect_vec();
    let names = all_different(order.iter().map(|&variable| info(item, variable).name.clone()).collect());
    let written = order.into_iter().zip(names).sorted();
    let written = written.map(|(variable, name)| (role(item, variable) != Role::Wildcard).then_some(name));
    let disjuncts = item.item().rule().into_iter().flat_map(|rule| &rule.disjuncts);
    let omitted = disjuncts.map(|disjunct| item.omitted_fields(&disjunct.heap.cells)).max().unwrap_or(0);
    written.chain(std::iter::repeat_n(None, omitted)).collect()
}

/// Sums are written in their simplest form, and `n + 0` may have been all that made `n` an integer.
fn keeps_sorts(snapshot: &Snapshot, edited: &Snapshot) -> bool {
    snapshot.predicates().all(|old| {
        let is_alike = |new: Predicate| (0..old.arity()).all(|it| old.is_integer(it) == new.is_integer(it));
        edited.predicate(old.name()).is_some_and(is_alike)
    })
}

/// Whether the predicate keeps its arity and root, and gets no warning on the conditions if it had none.
fn keeps_conditions(offers: &Offers, old: Predicate, edited: &Snapshot, added: &[SmolStr]) -> Option<bool> {
    let effort = offers.limited_effort();
    let has_warning = |predicate: Predicate| {
        predicate.job()?.run(effort.settings.timeout, &effort.cancellation);
        let shape = predicate.shape()?;
        Some(
            shape.progress_faults.iter().any(|fault| !fault.repaired)
                || shape.connectivity_faults.iter().any(|fault| !fault.repaired)
                || predicate.conditions().is_some_and(|summary| !summary.is_established()),
        )
    };
    let new = edited.predicate(old.name())?;
    if new.arity() != old.arity() || new.shape()?.root != old.shape()?.root {
        return Some(false);
    }
    let mut all = added.iter().map(|name| edited.predicate(name)).chain([Some(new)]);
    Some(has_warning(old)? || all.all(|predicate| predicate.and_then(has_warning) == Some(false)))
}

/// One cell and the atoms that go with it. The first is the root's; parents come before their children.
struct Part {
    parent: usize,
    heap: SymbolicHeap,
}

fn divide(item: PlacedItem, predicate: Predicate, heap: &SymbolicHeap) -> Option<Vec<Part>> {
    if heap.cells.len() < 2 {
        return Some(vec![Part { parent: 0, heap: heap.clone() }]);
    }
    let root = predicate.shape()?.root.map(|root| Role::Parameter(root.0));
    let rank = |variable: Variable| (Some(role(item, variable)) != root, !is_parameter(item, variable));
    let mut heap = heap.clone();
    let integer_equalities =
        heap.equalities.extract_if(.., |(left, _)| left.as_sum().is_some()).collect_vec();
    let heap = &substitute(&heap, rank, |variable| is_parameter(item, variable));
    let source_rank = |cell: &PointsTo| cell.source.as_variable().map(rank);
    let mut cells = heap.cells.iter().sorted_by_key(|cell| source_rank(cell)).collect_vec();
    source_rank(cells[0])?;
    let mut parts: Vec<Part> = Vec::new();
    let pointing_to =
        |parts: &[Part], term: &Term| parts.iter().position(|part| part.heap.cells[0].fields.contains(term));
    while !cells.is_empty() {
        let reached = cells
            .iter()
            .enumerate()
            .find_map(|(index, cell)| Some((index, pointing_to(&parts, &cell.source)?)));
        let (index, parent) = reached.unwrap_or((0, 0));
        parts.push(Part { parent, heap: SymbolicHeap::default().with_cell(cells.remove(index).clone()) });
    }
    for call in &heap.calls {
        let root = item.callee(call.predicate.0 as usize).and_then(|callee| callee.shape()?.root);
        let owner = root.and_then(|root| pointing_to(&parts, call.arguments.get(root.0 as usize)?));
        parts[owner.unwrap_or(0)].heap.calls.push(call.clone());
    }
    let owner_of = |parts: &[Part], (left, right): &(Term, Term)| {
        let is_known = |part: &Part, term: &Term| {
            term.variables()
                .all(|variable| is_parameter(item, variable) || variables(&part.heap).contains(&variable))
        };
        parts.iter().position(|part| is_known(part, left) && is_known(part, right)).unwrap_or(0)
    };
    parts[0].heap.equalities.clone_from(&heap.equalities);
    let mut distribute = |comparisons: &[(Term, Term)],
                          list: fn(&mut SymbolicHeap) -> &mut Vec<(Term, Term)>| {
        for comparison in comparisons {
            let owner = owner_of(&parts, comparison);
            list(&mut parts[owner].heap).push(comparison.clone());
        }
    };
    distribute(&integer_equalities, |heap| &mut heap.equalities);
    distribute(&heap.disequalities, |heap| &mut heap.disequalities);
    distribute(&heap.bounds, |heap| &mut heap.bounds);
    Some(parts)
}

/// The parameters of the subtree at `top`. Its root is the first.
fn shared_variables(item: PlacedItem, parts: &[Part], top: usize) -> IndexSet<Variable> {
    let is_below = |part: &usize| {
        std::iter::successors(Some(*part), |&it| (it > 0).then(|| parts[it].parent)).contains(&top)
    };
    let (inside, outside): (Vec<usize>, Vec<usize>) = (0..parts.len()).partition(is_below);
    let used_by = |some: Vec<usize>| {
        some.into_iter().flat_map(|part| variables(&parts[part].heap)).collect::<IndexSet<_>>()
    };
    let (inside, outside) = (used_by(inside), used_by(outside));
    let is_shared = |&(index, variable): &(usize, Variable)| {
        (index == 0 && top > 0) || is_parameter(item, variable) || outside.contains(&variable)
    };
    inside.into_iter().enumerate().filter(is_shared).map(|(_, variable)| variable).collect()
}

fn body(
    item: PlacedItem,
    names: &Vocabulary,
    heap: &SymbolicHeap,
    parameters: &IndexSet<Variable>,
) -> String {
    // Below a list such as `(x1)`, an `x2` that no `exists` binds is an error.
    let is_numbered = |name: &str| name.strip_prefix('x').is_some_and(|number| number.parse::<u64>().is_ok());
    let says_exists = item.variables.iter().any(|variable| match variable.role {
        Role::Implicit => is_numbered(&variable.name),
        role => role == Role::Bound,
    });
    let is_blank =
        |variable| names.wildcards.contains(variable) && !names.variables.iter().any(|name| name == "_");
    let is_declared =
        |variable: Variable| item.variables.get(variable.0 as usize).is_some_and(|it| it.sort == INTEGER);
    let all = variables(heap);
    let local = all.difference(parameters).filter(|&variable| !is_blank(variable));
    let local = local.map(|&variable| with_sort(&names.variable(variable), is_declared(variable))).join(", ");
    if says_exists && !local.is_empty() {
        format!("{} {}", names.notation.quantifier(&local), names.heap(heap))
    } else {
        names.heap(heap)
    }
}

fn variables(heap: &SymbolicHeap) -> IndexSet<Variable> {
    let in_cells = heap.cells.iter().flat_map(|cell| std::iter::once(&cell.source).chain(&cell.fields));
    let in_calls = heap.calls.iter().flat_map(|call| &call.arguments);
    let comparisons = heap.equalities.iter().chain(&heap.disequalities).chain(&heap.bounds);
    let compared = comparisons.flat_map(|(left, right)| [left, right]);
    in_cells.chain(in_calls).chain(compared).flat_map(Term::variables).collect()
}

fn is_integer(item: PlacedItem, variable: Variable) -> bool {
    item.is_integer(VariableIndex(variable.0))
}

fn is_parameter(item: PlacedItem, variable: Variable) -> bool {
    matches!(role(item, variable), Role::Parameter(_))
}

fn role(item: PlacedItem, variable: Variable) -> Role {
    item.variables.get(variable.0 as usize).map_or(Role::Wildcard, |info| info.role)
}

fn info(item: PlacedItem<'_>, variable: Variable) -> &VariableInfo {
    item.item().variable(VariableIndex(variable.0))
}
