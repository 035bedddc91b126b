//! The rules behind a summary. Bases are enough to summarise a caller, unless it has integers.

use crate::logic::PredicateId;
use crate::logic::stated::Predicate;
use indexmap::IndexMap;
use std::sync::Arc;

/// With more, a long chain of predicates would take quadratic time.
const MOST_PREDICATES: usize = 256;

pub(super) struct Component {
    /// Numbered as for [`shapes`](super::shapes).
    pub predicates: Vec<Predicate>,
    callees: Vec<Member>,
    /// Whether it has an integer, or reaches one.
    pub has_integers: bool,
}

/// A predicate of a component.
#[derive(Clone)]
pub(super) struct Member {
    pub component: Arc<Component>,
    pub position: usize,
}

impl Component {
    pub(super) fn new(predicates: &[Predicate], callees: Vec<Member>) -> Component {
        let has_integers = predicates.iter().any(Predicate::has_integers)
            || callees.iter().any(|callee| callee.component.has_integers);
        Component { predicates: predicates.to_vec(), callees, has_integers }
    }

    /// Its predicates, and then all that they reach. `None` if those are many.
    pub(super) fn closure(&self) -> Option<Vec<Predicate>> {
        // Each component, with the number of its first predicate.
        let mut reached = IndexMap::from([(std::ptr::from_ref(self), (self, 0))]);
        let (mut closure, mut count, mut next) = (Vec::new(), self.predicates.len(), 0);
        while let Some((_, &(component, first))) = reached.get_index(next) {
            let mut numbers: Vec<usize> = (first..first + component.predicates.len()).collect();
            for Member { component, position } in &component.callees {
                let (_, first) = *reached.entry(Arc::as_ptr(component)).or_insert_with(|| {
                    count += component.predicates.len();
                    (&**component, count - component.predicates.len())
                });
                numbers.push(first + position);
            }
            (count <= MOST_PREDICATES).then_some(())?;
            closure.extend(component.predicates.iter().cloned());
            let rules =
                closure[first..].iter_mut().flat_map(|predicate: &mut Predicate| &mut predicate.rules);
            for call in rules.flat_map(|rule| &mut rule.body.calls) {
                call.predicate = PredicateId(numbers[call.predicate.index()] as u32);
            }
            next += 1;
        }
        Some(closure)
    }
}

/// Frees a long chain of components without recursion.
impl Drop for Component {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.callees);
        while let Some(member) = pending.pop() {
            if let Some(mut component) = Arc::into_inner(member.component) {
                pending.append(&mut component.callees);
            }
        }
    }
}
