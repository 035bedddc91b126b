//! The salsa database of summaries, types and verdicts. Every key is content, so no memo goes stale.
//!
//! Two things differ from plain salsa. A query that is interrupted unwinds, so that it leaves no
//! memo. And a thread never waits for another one's query, which has another time limit: it computes
//! the value by itself.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;
use scoped_tls::scoped_thread_local;
use sid_solver::{Budget, Interrupted, Outcome, PredicateTypes, Problem, Summary, TypeRequest, TypeSource};

use super::room::{self, Space};
use super::{Component, lock};
use crate::fingerprint::Fingerprint;

// The arguments that are no part of a key. A fingerprint stands for a problem, because keeping
// every problem would take memory quadratic in the size of a file.
scoped_thread_local!(static BUDGET: Budget);
scoped_thread_local!(static PROBLEM: Problem);
scoped_thread_local!(static REQUEST: TypeRequest);
scoped_thread_local!(static COMPONENT: (Arc<Component>, Vec<Arc<Summary>>));

/// Summaries below this size are always kept, so that a heavy predicate never costs a light one its conditions.
const LARGE_SUMMARY_BYTES: usize = 1 << 20;

/// How many times the solver has been run, as opposed to answered from a memo.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Work {
    pub summaries: usize,
    pub types: usize,
    pub verdicts: usize,
}

#[derive(Default)]
pub(super) struct Counters {
    summaries: AtomicUsize,
    types: AtomicUsize,
    verdicts: AtomicUsize,
}

/// The summaries of a component, with the space that they take if they are large.
#[derive(Clone)]
pub(super) struct Tables {
    pub members: Vec<Arc<Summary>>,
    pub space: Option<Arc<Space>>,
}

struct KeptTypes {
    types: Arc<PredicateTypes>,
    _space: Space,
}

/// By the fingerprint of the request.
type TypeTable = FxHashMap<Fingerprint, Arc<KeptTypes>>;

/// One database, shared by all threads.
pub(super) struct Generation {
    storage: salsa::StorageHandle<SolverDatabase>,
    queries: Mutex<FxHashMap<Query, Progress>>,
    /// Types outlive their generation if they were asked for in it.
    used_types: Mutex<TypeTable>,
    inherited_types: TypeTable,
    counters: Arc<Counters>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Query {
    Summaries(Fingerprint),
    Types(Fingerprint),
    Verdict(Fingerprint),
}

#[derive(Clone, Copy)]
enum Progress {
    Running,
    Memoised,
}

/// One thread's handle on a generation.
#[salsa::db]
pub(crate) struct SolverDatabase {
    storage: salsa::Storage<Self>,
    generation: Arc<Generation>,
    /// Carries types for which there is no room out of their query, past its memo.
    unkept_types: Cell<Option<Arc<PredicateTypes>>>,
}

impl SolverDatabase {
    pub(super) fn new(generation: Arc<Generation>) -> SolverDatabase {
        SolverDatabase {
            storage: generation.storage.clone().into_storage(),
            generation,
            unkept_types: Cell::default(),
        }
    }

    pub(super) fn verdict(&self, problem: &Problem, budget: &Budget) -> Result<Outcome, Interrupted> {
        let key = Fingerprint::of(problem);
        PROBLEM.set(problem, || {
            self.ask(
                Query::Verdict(key),
                budget,
                || verdict(self, Content::new(self, key)).clone(),
                || self.decide(),
            )
        })
    }

    pub(super) fn summaries(
        &self,
        component: &Arc<Component>,
        callees: Vec<Arc<Summary>>,
        budget: &Budget,
    ) -> Result<Tables, Interrupted> {
        let key = component.key;
        COMPONENT.set(&(component.clone(), callees), || {
            self.ask(
                Query::Summaries(key),
                budget,
                || summaries(self, Content::new(self, key)).clone(),
                || self.summarise(),
            )
        })
    }

    /// Runs `memoised`, or `alone` if another thread is in that query.
    fn ask<T>(
        &self,
        query: Query,
        budget: &Budget,
        memoised: impl FnOnce() -> T,
        alone: impl FnOnce() -> Result<T, Interrupted>,
    ) -> Result<T, Interrupted> {
        let queries = &self.generation.queries;
        let progress = {
            let mut queries = lock(queries);
            let progress = queries.get(&query).copied();
            queries.entry(query.clone()).or_insert(Progress::Running);
            progress
        };
        BUDGET.set(budget, || match progress {
            Some(Progress::Memoised) => Ok(memoised()),
            Some(Progress::Running) => alone(),
            None => match catch_unwind(AssertUnwindSafe(memoised)) {
                Ok(value) => {
                    lock(queries).insert(query, Progress::Memoised);
                    Ok(value)
                }
                Err(payload) => {
                    lock(queries).remove(&query);
                    Err(*payload.downcast::<Interrupted>().unwrap_or_else(|panic| resume_unwind(panic)))
                }
            },
        })
    }

    fn decide(&self) -> Result<Outcome, Interrupted> {
        self.generation.counters.verdicts.fetch_add(1, Ordering::Relaxed);
        PROBLEM.with(|problem| BUDGET.with(|budget| sid_solver::decide(problem, self, budget)))
    }

    fn summarise(&self) -> Result<Tables, Interrupted> {
        self.generation.counters.summaries.fetch_add(1, Ordering::Relaxed);
        let members = COMPONENT.with(|(component, callees)| {
            BUDGET.with(|budget| sid_solver::summarise(&component.predicates, callees, budget))
        })?;
        let space = match BUDGET.with(Budget::peak_bytes) {
            ..LARGE_SUMMARY_BYTES => None,
            bytes => Some(Arc::new(room::LARGE_SUMMARIES.take(bytes).ok_or(Interrupted::Memory)?)),
        };
        Ok(Tables { members, space })
    }

    /// The types of the current request; `None` if there is no room to keep them.
    fn keep_types(&self, key: Fingerprint) -> Result<Option<Arc<PredicateTypes>>, Interrupted> {
        let kept = match self.generation.inherited_types.get(&key) {
            Some(kept) => kept.clone(),
            None => {
                let types =
                    REQUEST.with(|request| BUDGET.with(|budget| self.compute_types(request, budget)))?;
                let Some(space) = room::TYPES.take(types.bytes()) else {
                    self.unkept_types.set(Some(types));
                    return Ok(None);
                };
                Arc::new(KeptTypes { types, _space: space })
            }
        };
        Ok(Some(lock(&self.generation.used_types).entry(key).or_insert(kept).types.clone()))
    }

    fn compute_types(
        &self,
        request: &TypeRequest,
        budget: &Budget,
    ) -> Result<Arc<PredicateTypes>, Interrupted> {
        self.generation.counters.types.fetch_add(1, Ordering::Relaxed);
        request.compute(budget).map(Arc::new)
    }
}

impl TypeSource for SolverDatabase {
    fn types(&self, request: &TypeRequest, budget: &Budget) -> Result<Arc<PredicateTypes>, Interrupted> {
        let key = Fingerprint::of(request);
        let memoised = || types(self, Content::new(self, key)).clone();
        let kept = REQUEST
            .set(request, || self.ask(Query::Types(key), budget, memoised, || self.keep_types(key)))?;
        match kept.or_else(|| self.unkept_types.take()) {
            Some(types) => Ok(types),
            None => self.compute_types(request, budget),
        }
    }
}

impl Generation {
    pub(super) fn new(counters: Arc<Counters>) -> Generation {
        Generation {
            storage: salsa::StorageHandle::new(None),
            queries: Mutex::default(),
            used_types: Mutex::default(),
            inherited_types: TypeTable::default(),
            counters,
        }
    }

    pub(super) fn successor(&self) -> Generation {
        Generation {
            inherited_types: lock(&self.used_types).clone(),
            ..Generation::new(self.counters.clone())
        }
    }
}

impl Counters {
    pub(super) fn work(&self) -> Work {
        let read = |counter: &AtomicUsize| counter.load(Ordering::Relaxed);
        Work { summaries: read(&self.summaries), types: read(&self.types), verdicts: read(&self.verdicts) }
    }
}

#[salsa::db]
trait Database: salsa::Database {
    fn solver(&self) -> &SolverDatabase;
}

#[salsa::db]
impl salsa::Database for SolverDatabase {}

#[salsa::db]
impl Database for SolverDatabase {
    fn solver(&self) -> &SolverDatabase {
        self
    }
}

#[salsa::interned]
struct Content<'db> {
    fingerprint: Fingerprint,
}

/// Cached by component, since that is the grain of the fixed point.
#[salsa::tracked(no_eq)]
fn summaries<'db>(database: &'db dyn Database, _component: Content<'db>) -> Tables {
    or_unwind(database.solver().summarise())
}

/// Cached by predicate and observers, so that checks with the same observers share them.
#[salsa::tracked(no_eq)]
fn types<'db>(database: &'db dyn Database, request: Content<'db>) -> Option<Arc<PredicateTypes>> {
    or_unwind(database.solver().keep_types(*request.fingerprint(database)))
}

/// Cached by problem, so that a new name or a new claim does not solve it again.
#[salsa::tracked(no_eq)]
fn verdict<'db>(database: &'db dyn Database, _problem: Content<'db>) -> Outcome {
    or_unwind(database.solver().decide())
}

fn or_unwind<T>(result: Result<T, Interrupted>) -> T {
    result.unwrap_or_else(|interrupted| resume_unwind(Box::new(interrupted)))
}
