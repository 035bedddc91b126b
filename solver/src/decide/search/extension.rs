//! Confirms formulas on a concrete state where the evaluator alone cannot: a septraction holds once a small
//! extension is found that shows it. That is its meaning in Section 3.3 of the paper.
//! No search confirms a wand.

use super::enumerate::{Bounds, first_model};
use super::{Context, cost};
use crate::limits::{Budgeted, deeper};
use crate::logic::erased_model::{Cell, Model, Value};
use crate::logic::formula::Node;
use crate::logic::heap::variables;
use crate::logic::{PointsTo, SymbolicHeap, Term};
use itertools::Itertools;

const EXTENSION_CELLS: usize = 3;
/// A state is described by a disequality for each pair of its locations.
const LARGEST_EXTENDED_STATE: usize = 32;

/// Whether all of `formulas` are seen to hold on the whole of `model`.
pub(crate) fn confirms(formulas: &[Node], model: &Model, context: Context) -> Budgeted<bool> {
    let mut evaluator = context.evaluator(model);
    let whole = evaluator.whole_heap();
    let mut unsettled = Vec::new();
    for formula in formulas {
        match evaluator.holds(formula, &whole)? {
            Some(true) => {}
            Some(false) => return Ok(false),
            None => unsettled.push(formula),
        }
    }
    for formula in unsettled {
        if !deeper(|| is_shown(formula, model, context))? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether `confirms` could ever accept the formula.
pub(crate) fn may_confirm(formula: &Node) -> bool {
    deeper(|| match formula {
        Node::And(parts) => parts.iter().all(may_confirm),
        Node::Or(parts) => parts.iter().any(may_confirm),
        Node::Septraction(given, whole) => matches!(**given, Node::Heaps(_)) && may_confirm(whole),
        _ => !formula.has_septraction(),
    })
}

fn is_shown(formula: &Node, model: &Model, context: Context) -> Budgeted<bool> {
    let (given, whole) = match formula {
        Node::And(parts) => return confirms(parts, model, context),
        Node::Or(parts) => {
            let mut answers = parts.chunks(1).map(|part| confirms(part, model, context));
            return answers.find(|answer| *answer != Ok(false)).unwrap_or(Ok(false));
        }
        Node::Septraction(given, whole) => (given, std::slice::from_ref(&**whole)),
        _ => return Ok(false),
    };
    let Node::Heaps(disjuncts) = &**given else { return Ok(false) };
    let model = &model.clone().tidied(context.variables);
    let locations = model.last_location();
    if locations as usize > LARGEST_EXTENDED_STATE {
        return Ok(false);
    }
    let state = described(model, context.variables);
    context.budget.spend(cost::DESCRIBE_STATE + state.disequalities.len())?;
    let wider = Context { variables: context.variables + locations, ..context };
    let names: Vec<Term> = variables(wider.variables).collect();
    let bounds = Bounds { cells: model.heap.len() + EXTENSION_CELLS + 1, merges: 1 };
    for disjunct in disjuncts.iter().filter(|disjunct| disjunct.existentials.is_empty()) {
        let mut extended = state.clone();
        extended.append(disjunct.heap.clone());
        if first_model(&extended, &names, bounds, &mut |union| confirms(whole, union, wider), wider)?
            .is_some()
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The symbolic heap whose only model is this one, with a variable from `first` on for each location.
fn described(model: &Model, first: u32) -> SymbolicHeap {
    let term = |value: Value| Term::at_slot(value.0 as usize).shifted(first);
    let atom = |cell: &Cell| PointsTo {
        source: term(cell.address),
        fields: cell.fields.iter().copied().map(term).collect(),
        record: cell.record,
    };
    SymbolicHeap {
        cells: model.heap.iter().map(atom).collect(),
        calls: Vec::new(),
        equalities: variables(first).zip(model.stack.iter().copied().map(term)).collect(),
        disequalities: (0..=model.last_location())
            .map(|number| term(Value(number)))
            .tuple_combinations()
            .collect(),
    }
}
