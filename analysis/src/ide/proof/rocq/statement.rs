//! Writes the rules and the claim. They stand in a module, so that the user's names hide nothing from the proof.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use sid_solver::api::kernel::{Claim, Formula};

use super::formula::{Place, Printer};
use super::identifiers::Scope;
use super::names::Names;

/// The identifiers that the module `Check` defines.
pub(super) struct Globals {
    pub scope: Scope,
    pub predicates: Vec<String>,
    /// Of each predicate, the disjunction of its rules.
    definitions: Vec<String>,
    pub kinds: BTreeMap<u32, String>,
}

impl Globals {
    pub(super) fn new(claim: &Claim, names: &Names) -> Globals {
        let mut scope = Scope::new();
        let predicates: Vec<String> = (0..claim.predicates.len())
            .map(|number| scope.declare(names.predicates.get(number).map_or("P", |names| &names.name)))
            .collect();
        let record = |kind: u32| names.kinds.get(kind as usize).and_then(Option::as_deref);
        let kinds = kinds(claim)
            .into_iter()
            .map(|kind| (kind, scope.declare(record(kind).unwrap_or("tuple"))))
            .collect();
        let definitions = predicates.iter().map(|name| scope.declare(&format!("{name}_rules"))).collect();
        Globals { scope, predicates, definitions, kinds }
    }
}

pub(super) fn write(claim: &Claim, names: &Names, globals: &Globals) -> Option<String> {
    let (mut constructors, mut definitions, mut arms) = (String::new(), String::new(), String::new());
    for (number, predicate) in claim.predicates.iter().enumerate() {
        let (name, definition) = (&globals.predicates[number], &globals.definitions[number]);
        let given = names.predicates.get(number);
        let mut printer = Printer::new(globals, Place::Check(given.map_or(&[], |names| &names.parameters)));
        let parameters = printer.parameters(predicate.arity);
        let rule = |(position, rule)| {
            let variables: Option<&Vec<String>> = given.and_then(|names| names.rules.get(position));
            printer.at(Place::Check(variables.map_or(&[], Vec::as_slice))).argument(rule)
        };
        let rules: Vec<String> = predicate.rules.iter().enumerate().map(rule).collect::<Option<_>>()?;
        let body = if rules.is_empty() { "bottom".into() } else { rules.join(" \\/\n    ") };
        constructors += &format!("\n  | {name}{parameters}");
        definitions +=
            &format!("  Definition {definition}{parameters} : formula predicate :=\n    {body}.\n\n");
        // A pattern would take a name such as `left` for a constructor of the standard library.
        let mut scope = globals.scope.clone();
        let arguments = (1..=predicate.arity)
            .map(|position| format!(" {}", scope.declare(&format!("a{position}"))))
            .join("");
        arms += &format!("    | {name}{arguments} => {definition}{arguments}\n");
    }
    let kind = |(kind, name)| format!("  Definition {name} : list value -> contents := Contents {kind}.\n");
    let kinds = globals.kinds.iter().map(kind).join("");
    let mut printer = Printer::new(globals, Place::Check(&names.variables));
    let parameters = printer.parameters(claim.entailment.variables);
    let quantifier = if parameters.is_empty() { String::new() } else { format!(" forall{parameters},") };
    let (left, right) =
        (printer.argument(&claim.entailment.left)?, printer.argument(&claim.entailment.right)?);
    Some(format!(
        "(** * What is proved *)

Module Check.
  Local Open Scope formula_scope.

{kinds}  Inductive predicate : Set :={constructors}.
  Coercion call (p : predicate) : formula predicate := Call p.

{definitions}  Definition rules (call : predicate) : formula predicate :=
    match call with
{arms}    end.

  Definition statement : Prop :={quantifier}
    entails rules
      {left}
      {right}.
End Check.
"
    ))
}

/// The kinds of cells that the claim mentions.
fn kinds(claim: &Claim) -> BTreeSet<u32> {
    let rules = claim.predicates.iter().flat_map(|predicate| &predicate.rules);
    let mut pending: Vec<&Formula> = rules.chain([&claim.entailment.left, &claim.entailment.right]).collect();
    let mut kinds = BTreeSet::new();
    while let Some(formula) = pending.pop() {
        match formula {
            Formula::Cell { kind, .. } => kinds.extend([*kind]),
            Formula::And(operands) | Formula::Or(operands) | Formula::Star(operands) => {
                pending.extend(operands)
            }
            Formula::Not(inner) | Formula::Exists(_, inner) => pending.push(inner),
            Formula::Wand(added, whole) => pending.extend([&**added, &**whole]),
            _ => {}
        }
    }
    kinds
}
