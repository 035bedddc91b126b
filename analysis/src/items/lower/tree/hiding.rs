//! Warnings on an `exists` that hides a variable of the same name.

use sid_syntax::ast::Formula;
use sid_syntax::{SyntaxKind, TextRange};

use super::Lowering;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::file_id::FileId;
use crate::items::hir::{Expr, ItemKind, Role, Term, VariableIndex, VariableInfo};
use crate::items::lower::unbinding::without_binder;

/// Each warning reads its quantifier again.
const WARNING_LIMIT: usize = 20;

/// One variable of an `exists`.
pub(super) struct Binding {
    pub quantifier: Formula,
    pub variable: VariableIndex,
    /// What had its name where it was bound.
    pub hidden: Option<VariableIndex>,
}

impl Lowering {
    pub(super) fn report_hidden_variables(&mut self, item: &ItemKind) {
        let info = |variable: VariableIndex| &self.builder.variables[variable.0 as usize];
        // A variable that nothing binds may be first used further on.
        let hiding = self.bindings.iter().filter_map(|binding| {
            let bound = info(binding.variable);
            let hidden = binding.hidden.or_else(|| self.builder.scope.get(&bound.name).copied())?;
            (!bound.uses.is_empty() && !is_of_other_case(binding, info(hidden)))
                .then(|| (binding, bound, info(hidden)))
        });
        let warnings = hiding.take(WARNING_LIMIT).filter_map(|(binding, bound, hidden)| {
            let (name, binder) = (&bound.name, bound.binder?);
            let what = match hidden.role {
                Role::Parameter(_) => format!("the parameter `{name}`"),
                Role::Bound => format!("the `{name}` of an outer `exists`"),
                _ if is_deliberate(item, binding.variable, binder, hidden) => return None,
                Role::Free => format!("the free variable `{name}`"),
                Role::Implicit | Role::Wildcard => format!("the `{name}` outside it"),
            };
            let message = format!(
                "this `exists` hides {what}, so `{name}` may have any value below it; take it out of the list, or rename it"
            );
            let mut warning = Diagnostic::new(Code::Suspicious, binder, message);
            warning = warning.related(FileId::default(), hidden.first_range(), format!("the hidden `{name}`"));
            // Of two nested quantifiers, the inner one more likely wants a new name.
            let edits = without_binder(&binding.quantifier, binder).filter(|_| hidden.role != Role::Bound);
            Some(match edits.as_deref() {
                Some([(range, text)]) => warning.fix(format!("Take `{name}` out of the `exists`"), *range, text),
                _ => warning,
            })
        });
        let warnings: Vec<Diagnostic> = warnings.collect();
        self.builder.faults.extend(warnings);
    }
}

/// An `exists` reaches over the later cases of a `\/`, though its writer takes it to end with its own.
fn is_of_other_case(binding: &Binding, hidden: &VariableInfo) -> bool {
    use SyntaxKind::{Exists, Or, Parenthesized};
    let above = binding.quantifier.syntax().ancestors().skip(1);
    let mut starts_case = false;
    for node in above.take_while(|node| matches!(node.kind(), Or | Exists | Parenthesized)) {
        starts_case |= node.kind() == Or;
        if hidden.binder.is_some_and(|binder| node.text_range().contains_range(binder)) {
            return starts_case;
        }
    }
    starts_case && hidden.role == Role::Implicit
}

/// `a -> b |= exists b. a -> b` forgets a value on purpose: its side has not used the hidden variable so far,
/// and the bound one is a whole field or argument.
fn is_deliberate(item: &ItemKind, bound: VariableIndex, binder: TextRange, hidden: &VariableInfo) -> bool {
    let ItemKind::Check(check) = item else { return false };
    let side = check.right.as_ref().filter(|right| right.range.contains_range(binder)).unwrap_or(&check.left);
    let mut values = side.descendants().filter(|part| !part.is_comparison()).flat_map(Expr::terms);
    !hidden.uses.iter().any(|&at| side.range.contains_range(at) && at.start() < binder.start())
        && values.any(|term| term == Term::Variable(bound))
}
