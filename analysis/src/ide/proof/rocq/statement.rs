//! Writes the rules and the claim. They stand in a module, so that the user's names hide nothing from the proof.

use itertools::Itertools;
use sid_solver::api::kernel::Claim;

use super::formula::{Place, Printer};
use super::globals::Globals;
use super::names::Names;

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
