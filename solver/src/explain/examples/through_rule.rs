//! Finds a model whose derivation uses a given rule, however deep that lies, or shows that there is none.
//!
//! Each predicate gets a twin that holds by those derivations alone, so this is a question of satisfiability.

use super::unfoldings::RuleId;
use crate::limits::{Budget, Budgeted};
use crate::logic::erased_model::Model;
use crate::logic::heap::variables;
use crate::logic::{Call, Predicate, PredicateId, SymbolicHeap};
use crate::summaries::bases::Library;

/// Where a rule is used.
pub(super) enum Use {
    In(Model),
    /// In no model of the predicate.
    Never,
    /// In a model that could not be built.
    NotShown,
}

pub(super) fn model_through(
    predicates: &[Predicate],
    predicate: PredicateId,
    wanted: RuleId,
    budget: &Budget,
) -> Budgeted<Use> {
    let twin = |id: PredicateId| PredicateId(id.0 + predicates.len() as u32);
    let mut with_twins = predicates.to_vec();
    for (id, original) in (0..).map(PredicateId).zip(predicates) {
        let mut rules = Vec::new();
        for (position, rule) in original.rules.iter().enumerate() {
            budget.spend((1 + rule.body.calls.len()).pow(2))?;
            if (id, position) == wanted {
                rules.push(rule.clone());
                continue;
            }
            rules.extend(rule.body.calls.iter().enumerate().map(|(index, call)| {
                let mut rule = rule.clone();
                rule.body.calls[index].predicate = twin(call.predicate);
                rule
            }));
        }
        with_twins.push(Predicate { arity: original.arity, rules });
    }
    let arity = predicates[predicate.index()].arity;
    let heap =
        SymbolicHeap::of_call(Call { predicate: twin(predicate), arguments: variables(arity).collect() });
    Ok(match Library::default().satisfy(&with_twins, &heap, arity, budget)? {
        None => Use::Never,
        Some(satisfied) if satisfied.is_huge() => Use::NotShown,
        Some(satisfied) => satisfied.replay(&with_twins, &heap, budget)?.map_or(Use::NotShown, Use::In),
    })
}
