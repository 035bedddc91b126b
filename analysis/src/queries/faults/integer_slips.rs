//! Warnings on an integer that a slip has made an implicit existential. A location would dangle and be reported
//! for that, but an integer never does, and the rule silently allows more than was meant.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use sid_syntax::TextRange;

use super::unlisted::Unlisted;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::wording::near_name;
use crate::items::hir::{CellKind, Disjunct, Expr, ExprKind, Item, Role, Term, VariableIndex, VariableInfo};
use crate::names::program::Program;
use crate::names::resolution::DefinitionIndex;

/// Names that people give to a value of no interest, beside those of a letter or two.
const PLACEHOLDERS: [&str; 9] = ["any", "data", "elem", "ignored", "item", "key", "unused", "val", "value"];

#[derive(Default)]
pub(super) struct IntegerSlips {
    /// The positions of the parameters that some rule does more with than pass them on.
    read_parameters: FxHashMap<DefinitionIndex, FxHashSet<u32>>,
}

/// Where the only occurrence of a variable stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place<'a> {
    /// With the name of the field.
    Field(&'a str),
    RecursiveCall,
    OtherCall,
    /// A comparison, or a sum in which it is no multiple.
    Arithmetic,
}

impl IntegerSlips {
    pub(super) fn find(&mut self, slip: Unlisted) -> Option<Diagnostic> {
        let (item, name) = (slip.item(), slip.name());
        if !slip.is_existential() || !slip.is_integer() || name.starts_with('_') {
            return None;
        }
        let count =
            |case: &Disjunct, variable| variables(item, case).filter(|&other| other == variable).count();
        let mut cases =
            item.rule()?.disjuncts.iter().filter(|case| case.existentials.contains(&slip.variable));
        let used: FxHashSet<VariableIndex> = variables(item, cases.clone().next()?).collect();
        let all = (0..).map(VariableIndex).zip(&item.variables);
        let parameters = all.clone().filter(|(_, info)| info.binder.is_some());
        let unused = parameters.clone().filter(|(parameter, _)| !used.contains(parameter));
        let near_unused = near_name(name, unused.map(|(_, info)| info.name.as_str()), |other| other);
        if !cases.all(|case| count(case, slip.variable) == 1) {
            let message = format!(
                "`{name}` is no parameter, and the parameter `{}` is not used beside it",
                near_unused?
            );
            return Some(Diagnostic::new(
                Code::Suspicious,
                slip.uses().next()?,
                message + "; did you mean that one?",
            ));
        }

        let place = place_of(slip)?;
        let is_integer =
            |(variable, _): &(VariableIndex, &VariableInfo)| slip.program.is_integer(slip.item, *variable);
        let idle =
            parameters.filter(|it| (is_integer(it) && !used.contains(&it.0)) || !self.is_read(slip, it.1));
        let idle = idle.map(|(_, info)| info.name.as_str()).collect_vec();
        // `k2` beside `k` is a second value, and no slip of the hand.
        let known = all.filter(is_integer).map(|(_, info)| info).filter(|info| {
            let is_variant =
                stem(&info.name) == stem(name) && matches!(place, Place::Field(_) | Place::OtherCall);
            (info.binder.is_some() || info.uses.len() > 1 || place == Place::RecursiveCall) && !is_variant
        });
        let near = near_name(name, idle.iter().copied(), |other| other).or(near_unused);
        let near = near.or_else(|| near_name(name, known.map(|info| info.name.as_str()), |other| other));
        let is_ignored = match place {
            Place::Field(field) => is_placeholder(name, field),
            Place::OtherCall => true,
            Place::RecursiveCall | Place::Arithmetic => false,
        };
        if is_ignored && near.is_none() && idle.is_empty() {
            return None;
        }
        Some(warning(slip, slip.uses().next()?, place, near.or(idle.into_iter().exactly_one().ok())))
    }

    fn is_read(&mut self, slip: Unlisted, parameter: &VariableInfo) -> bool {
        let definition = slip.program.resolution.entries[slip.item].definition;
        let (Role::Parameter(position), Some(definition)) = (parameter.role, definition) else { return true };
        let read = self
            .read_parameters
            .entry(definition)
            .or_insert_with(|| read_parameters(slip.program, definition));
        read.contains(&position)
    }
}

fn warning(slip: Unlisted, range: TextRange, place: Place, meant: Option<&str>) -> Diagnostic {
    let name = slip.name();
    let warning = |advice: &str| {
        let message =
            format!("`{name}` is no parameter and occurs nowhere else, so it may be any integer; {advice}");
        Diagnostic::new(Code::Suspicious, range, message)
    };
    let Some(meant) = meant else {
        let warning = warning("write `_` if that is meant");
        let is_free =
            slip.item().variables.iter().all(|other| other.name != "_" || other.role == Role::Wildcard);
        let says_the_same = is_free && slip.uses().count() == 1 && place != Place::Arithmetic;
        return if says_the_same { warning.fix("Change to `_`", range, "_") } else { warning };
    };
    let lost_minus = name.strip_prefix(meant).map(|rest| rest.trim_start_matches('_'));
    let meant = match lost_minus
        .filter(|rest| place == Place::RecursiveCall && rest.parse::<u8>().is_ok_and(|it| it > 0))
    {
        Some(numeral) => format!("{meant} - {numeral}"),
        None => meant.to_owned(),
    };
    warning(&format!("did you mean `{meant}`?")).fix(format!("Change to `{meant}`"), range, &meant)
}

/// `None` in a multiple, since `2k` says that a value is even.
fn place_of(slip: Unlisted<'_>) -> Option<Place<'_>> {
    let (item, resolution) = (slip.item(), &slip.program.resolution);
    let has_it = |term: &Term| term.variables(&item.sums).contains(&slip.variable);
    let found = |atom| Some((atom, Expr::terms(atom).find(has_it)?));
    let (atom, term) = item.subformulas().find_map(found)?;
    if let Term::Sum(sum) = term {
        let (_, factor) = item.sums[sum.0 as usize].summands().find(|(it, _)| it.0 == slip.variable.0)?;
        return matches!(factor.to_i64(), Some(1 | -1)).then_some(Place::Arithmetic);
    }
    Some(match &atom.kind {
        ExprKind::Call(call) => {
            let group =
                |predicate: Option<DefinitionIndex>| Some(resolution.places[predicate?].ok()?.component);
            let (caller, callee) =
                (resolution.entries[slip.item].definition, resolution.callees(slip.item)[call.site]);
            let is_recursive =
                caller == callee || group(caller).is_some_and(|own| Some(own) == group(callee));
            if is_recursive { Place::RecursiveCall } else { Place::OtherCall }
        }
        ExprKind::PointsTo(cell) => {
            let CellKind::Named { site } = cell.kind else { return None };
            let layout = resolution.record_uses(slip.item)[site].layout.as_ref()?;
            let holds_it = |written: &Option<u32>| written.is_some_and(|it| cell.fields[it as usize] == term);
            Place::Field(&resolution.record(layout.record)?.fields[layout.written.iter().position(holds_it)?])
        }
        _ => Place::Arithmetic,
    })
}

/// With repetitions.
fn variables<'a>(item: &'a Item, case: &'a Disjunct) -> impl Iterator<Item = VariableIndex> + 'a {
    let heap = &case.heap;
    let in_cells = heap.cells.iter().flat_map(|cell| std::iter::once(&cell.source).chain(&cell.fields));
    let in_calls = heap.calls.iter().flat_map(|call| &call.arguments);
    let comparisons = heap.equalities.iter().chain(&heap.disequalities).chain(&heap.bounds);
    let compared = comparisons.flat_map(|(left, right)| [left, right]);
    in_cells.chain(in_calls).chain(compared).flat_map(|term| term.variables(&item.sums))
}

fn read_parameters(program: &Program, definition: DefinitionIndex) -> FxHashSet<u32> {
    let mut read = FxHashSet::default();
    for &rule in &program.resolution.definitions[definition].rules {
        let (item, callees) = (program.item(rule), program.resolution.callees(rule));
        for atom in item.subformulas() {
            let is_recursive =
                matches!(&atom.kind, ExprKind::Call(call) if callees[call.site] == Some(definition));
            for (place, term) in (0..).zip(atom.terms()) {
                for variable in term.variables(&item.sums) {
                    if let Role::Parameter(position) = item.variable(variable).role
                        && !(is_recursive && position == place && term.variable().is_some())
                    {
                        read.insert(position);
                    }
                }
            }
        }
    }
    read
}

/// Without the digits and primes that end it.
fn stem(name: &str) -> &str {
    name.trim_end_matches(|letter: char| letter.is_ascii_digit() || matches!(letter, '_' | '\''))
}

fn is_placeholder(name: &str, field: &str) -> bool {
    let stem = stem(name);
    stem.chars().count() <= 2
        || field.starts_with(stem)
        || stem.contains(field)
        || PLACEHOLDERS.contains(&stem)
}
