//! The types of predicates, as a lazy salsa query in a database of its own, which no edit writes to or cancels.
//!
//! Two things differ from plain salsa. A query that is interrupted unwinds, so that it leaves no memo. And a thread
//! never waits for another one's query, which has another time limit: it computes the types by itself.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use salsa::plumbing::AsId;
use scoped_tls::scoped_thread_local;
use sid_solver::api::{Budget, Interrupted, PredicateTypes, TypeRequest, TypeSource};

use super::room::{self, Space};

// It decides whether a query ends, and never what it gives, so it is no part of the key.
scoped_thread_local!(static BUDGET: Budget);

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
fn types<'db>(database: &'db dyn salsa::Database, request: Request<'db>) -> Arc<PredicateTypes> {
    let computed = BUDGET.with(|budget| request.request(database).compute(budget));
    Arc::new(computed.unwrap_or_else(|interrupted| resume_unwind(Box::new(interrupted))))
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

struct Usage {
    progress: Progress,
    /// Since the last look for garbage.
    was_asked_for: bool,
    space: Option<Space>,
}

#[derive(Clone, Copy)]
enum Progress {
    Missing,
    Running,
    Memoised,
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

    fn compute_and_keep(
        &self,
        generation: &Arc<Generation>,
        id: salsa::Id,
        query: impl FnOnce() -> Arc<PredicateTypes>,
    ) -> Result<Arc<PredicateTypes>, Interrupted> {
        let result = catch_unwind(AssertUnwindSafe(query));
        let space = result.as_ref().ok().and_then(|types| room::TYPES.take(types.bytes()));
        if result.is_ok() && space.is_none() {
            self.current.lock().take_if(|current| Arc::ptr_eq(current, generation));
        }
        let progress = if result.is_ok() { Progress::Memoised } else { Progress::Missing };
        generation.requests.lock().insert(id, Usage { progress, was_asked_for: true, space });
        result.map_err(|payload| {
            *payload.downcast::<Interrupted>().unwrap_or_else(|panic| resume_unwind(panic))
        })
    }
}

impl Generation {
    /// Gives the progress so far. If the types are missing, the caller is to compute them.
    fn ask_for(&self, id: salsa::Id) -> Progress {
        let mut requests = self.requests.lock();
        let usage = requests.entry(id).or_insert(Usage {
            progress: Progress::Missing,
            was_asked_for: true,
            space: None,
        });
        usage.was_asked_for = true;
        match usage.progress {
            Progress::Missing => std::mem::replace(&mut usage.progress, Progress::Running),
            progress => progress,
        }
    }
}

impl TypeSource for TypeCache {
    fn types(&self, request: &TypeRequest, budget: &Budget) -> Result<Arc<PredicateTypes>, Interrupted> {
        let generation = self.current.lock().get_or_insert_default().clone();
        let database = generation.database.lock().clone();
        let key = Request::new(&database, request);
        let query = || BUDGET.set(budget, || types(&database, key).clone());
        let progress = generation.ask_for(key.as_id());
        self.computations.fetch_add(usize::from(!matches!(progress, Progress::Memoised)), Ordering::Relaxed);
        match progress {
            Progress::Memoised => Ok(query()),
            Progress::Running => request.compute(budget).map(Arc::new),
            Progress::Missing => self.compute_and_keep(&generation, key.as_id(), query),
        }
    }
}
