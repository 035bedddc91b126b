//! The types of predicates, as a lazy salsa query in a database of its own, which no edit writes to or cancels.
//!
//! A salsa query can give up only by unwinding, which aborts a program in WebAssembly. So the work that may be
//! interrupted is done just before the query is first entered, and the query itself cannot fail. An interruption then
//! leaves no memo, and no thread waits for the work of another, which has another time limit.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use salsa::plumbing::AsId;
use scoped_tls::scoped_thread_local;
use sid_solver::api::{Budget, Interrupted, PredicateTypes, TypeRequest, TypeSource};

use super::quota::{self, Space};

#[cfg(test)]
mod tests;

// The result of the request whose query is being entered. It is a function of that request, so it is no part of the key.
scoped_thread_local!(static COMPUTED: Arc<PredicateTypes>);

/// What salsa keeps for a request beside its types, roughly.
const BYTES_FOR_A_REQUEST: usize = 4 << 10;
/// Less than this of unused types is not worth computing the others again.
const TOLERATED_GARBAGE: usize = 1 << 20;

#[salsa::interned]
struct Request<'db> {
    request: TypeRequest,
}

/// Keyed by a predicate and its observers, by content, so that checks with the same observers share it.
#[salsa::tracked]
fn types<'db>(_database: &'db dyn salsa::Database, _request: Request<'db>) -> Arc<PredicateTypes> {
    COMPUTED.with(Arc::clone)
}

/// The one cache of types.
#[derive(Default)]
pub(crate) struct TypeCache {
    /// Made when it is first needed.
    current: Mutex<Option<Arc<Generation>>>,
    computations: AtomicUsize,
}

/// A database that is never written to collects no garbage, so it is replaced as a whole.
#[derive(Default)]
struct Generation {
    /// Each query runs on a clone.
    database: Mutex<salsa::DatabaseImpl>,
    requests: Mutex<FxHashMap<salsa::Id, Usage>>,
}

#[derive(Default)]
struct Usage {
    /// Since the last look for garbage.
    was_asked_for: bool,
    /// What the memo takes; `None` until there is one.
    space: Option<Space>,
}

impl TypeCache {
    pub(crate) fn computations(&self) -> usize {
        self.computations.load(Ordering::Relaxed)
    }

    /// Starts anew if most of what is kept has not been asked for since the last call.
    pub(crate) fn collect_garbage(&self) {
        self.current.lock().take_if(|generation| {
            let (mut used, mut unused) = (0, 0);
            for usage in generation.requests.lock().values_mut() {
                let total = if std::mem::take(&mut usage.was_asked_for) { &mut used } else { &mut unused };
                *total += BYTES_FOR_A_REQUEST + usage.space.as_ref().map_or(0, Space::bytes);
            }
            unused > used + TOLERATED_GARBAGE
        });
    }
}

impl Generation {
    /// Whether the request has a memo.
    fn ask_for(&self, id: salsa::Id) -> bool {
        let mut requests = self.requests.lock();
        let usage = requests.entry(id).or_default();
        usage.was_asked_for = true;
        usage.space.is_some()
    }
}

impl TypeSource for TypeCache {
    fn types(&self, request: &TypeRequest, budget: &Budget) -> Result<Arc<PredicateTypes>, Interrupted> {
        let generation = self.current.lock().get_or_insert_default().clone();
        let database = generation.database.lock().clone();
        let key = Request::new(&database, request);
        if generation.ask_for(key.as_id()) {
            return Ok(types(&database, key).clone());
        }
        self.computations.fetch_add(1, Ordering::Relaxed);
        let computed = Arc::new(request.compute(budget)?);
        let Some(space) = quota::TYPES.take(computed.bytes()) else {
            self.current.lock().take_if(|current| Arc::ptr_eq(current, &generation));
            return Ok(computed);
        };
        // If another thread was quicker, this gives its types, which are the same.
        let kept = COMPUTED.set(&computed, || types(&database, key).clone());
        generation.requests.lock().insert(key.as_id(), Usage { was_asked_for: true, space: Some(space) });
        Ok(kept)
    }
}
