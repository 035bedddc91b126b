//! Rule bodies made ready for joins, and the relations that they define.

use super::table::Table;
use crate::logic::heap::variables;
use crate::logic::{PredicateId, SymbolicHeap, Term};
use std::sync::Arc;

/// The relations of one strongly connected component.
pub(super) struct Component {
    pub relations: Vec<Relation>,
    /// The relations of other components that plans join; see [`Callee::Outer`].
    pub imports: Vec<Handle>,
}

/// One relation of a finished component.
#[derive(Clone)]
pub(super) struct Handle {
    pub component: Arc<Component>,
    pub index: usize,
}

/// A predicate, with its bases.
pub(super) struct Relation {
    pub arity: u32,
    /// By rule.
    pub plans: Vec<Plan>,
    pub table: Table,
    /// The predicate has one rule and very many bases, as a circuit does. Its table is then only a sample,
    /// and callers join its body, of which their own knowledge rules out nearly all.
    pub is_inlined: bool,
}

/// A body in which the calls of inlined predicates are replaced by their bodies.
pub(super) struct Plan {
    pub variables: u32,
    /// Has no calls.
    pub heap: SymbolicHeap,
    pub joins: Vec<Join>,
    /// By call of the rule as it was written.
    pub sources: Vec<Source>,
}

/// A call, for which a base must be chosen.
#[derive(Clone)]
pub(super) struct Join {
    pub callee: Callee,
    pub arguments: Vec<Term>,
}

/// The relation that a join reads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Callee {
    /// By position in [`Component::relations`].
    Local(usize),
    /// By position in [`Component::imports`].
    Outer(usize),
}

/// Where a called predicate is defined, before a plan has imported it.
pub(super) enum Definition<'a> {
    Member(usize),
    Elsewhere(&'a Handle),
}

/// What became of a call in the plan.
#[derive(Clone, Copy)]
pub(super) enum Source {
    Joined(usize),
    /// The callee's plan starts at this variable and this join.
    Inlined {
        import: usize,
        first_variable: u32,
        first_join: usize,
    },
}

impl Handle {
    pub(super) fn relation(&self) -> &Relation {
        &self.component.relations[self.index]
    }
}

impl Component {
    /// The relation, and the component in which its own callees are to be read.
    #[inline]
    pub(super) fn resolve(&self, callee: Callee) -> (&Component, &Relation) {
        match callee {
            Callee::Local(index) => (self, &self.relations[index]),
            Callee::Outer(index) => (&self.imports[index].component, self.imports[index].relation()),
        }
    }

    #[inline]
    pub(super) fn table(&self, callee: Callee) -> &Table {
        &self.resolve(callee).1.table
    }

    /// `locate` tells the members of this component from other callees.
    pub(super) fn plan<'a>(
        &mut self,
        body: &SymbolicHeap,
        variable_count: u32,
        locate: impl Fn(PredicateId) -> Definition<'a>,
    ) -> Plan {
        let heap = SymbolicHeap { calls: Vec::new(), ..body.clone() };
        let mut plan = Plan { variables: variable_count, heap, joins: Vec::new(), sources: Vec::new() };
        for call in &body.calls {
            let callee = match locate(call.predicate) {
                Definition::Member(member) => Callee::Local(member),
                Definition::Elsewhere(handle) if handle.relation().is_inlined => {
                    self.inline(handle, &call.arguments, &mut plan);
                    continue;
                }
                Definition::Elsewhere(handle) => Callee::Outer(self.import(handle)),
            };
            plan.sources.push(Source::Joined(plan.joins.len()));
            plan.joins.push(Join { callee, arguments: call.arguments.clone() });
        }
        plan
    }

    fn inline(&mut self, callee: &Handle, arguments: &[Term], plan: &mut Plan) {
        debug_assert_eq!(callee.relation().plans.len(), 1, "only a predicate with one rule is inlined");
        let (inner, first_variable) = (&callee.relation().plans[0], plan.variables);
        let shift = |term: Term| term.shifted(first_variable);
        plan.sources.push(Source::Inlined {
            import: self.import(callee),
            first_variable,
            first_join: plan.joins.len(),
        });
        plan.variables += inner.variables;
        plan.heap.append(inner.heap.map(shift));
        plan.heap.equalities.extend(arguments.iter().copied().zip(variables(inner.variables).map(shift)));
        let substitute = |term: Term| match term.slot().checked_sub(1).and_then(|index| arguments.get(index))
        {
            Some(&argument) => argument,
            None => shift(term),
        };
        for join in &inner.joins {
            let handle = match join.callee {
                Callee::Outer(index) => callee.component.imports[index].clone(),
                Callee::Local(index) => Handle { index, ..callee.clone() },
            };
            let arguments = join.arguments.iter().copied().map(substitute).collect();
            plan.joins.push(Join { callee: Callee::Outer(self.import(&handle)), arguments });
        }
    }

    fn import(&mut self, callee: &Handle) -> usize {
        self.imports.push(callee.clone());
        self.imports.len() - 1
    }
}

/// Frees a long chain of components without recursion.
impl Drop for Component {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.imports);
        while let Some(handle) = pending.pop() {
            if let Some(mut component) = Arc::into_inner(handle.component) {
                pending.append(&mut component.imports);
            }
        }
    }
}
