use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::{Cell, RefCell};
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use sid_solver::api::{Uncached, Verdict, decide};
use sid_syntax::Format;

use super::*;
use crate::solving::host::Host;
use crate::solving::loader::MemoryLoader;

thread_local!(static HAS_UNWOUND: Cell<bool> = const { Cell::new(false) });

/// Sees even an unwinding that is caught and calls no panic hook, since each one allocates what it throws.
struct Watchful;

#[global_allocator]
static ALLOCATOR: Watchful = Watchful;

#[expect(unsafe_code, reason = "it hands each call on to the system's allocator")]
unsafe impl GlobalAlloc for Watchful {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if std::thread::panicking() {
            HAS_UNWOUND.set(true);
        }
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

fn unwinds(work: impl FnOnce()) -> bool {
    HAS_UNWOUND.set(false);
    work();
    HAS_UNWOUND.get()
}

#[derive(Default)]
struct LastRequest(RefCell<Option<TypeRequest>>);

impl TypeSource for LastRequest {
    fn types(&self, request: &TypeRequest, budget: &Budget) -> Result<Arc<PredicateTypes>, Interrupted> {
        self.0.replace(Some(request.clone()));
        Uncached.types(request, budget)
    }
}

fn ample() -> Budget {
    Budget::new(Duration::from_secs(600))
}

fn some_request() -> TypeRequest {
    let text = "tll(r, l, n) <= r -> (nil, nil, n) * r = l;
        tll(r, l, n) <= r -> (a, b, nil) * tll(a, l, m) * tll(b, m, n);
        odd(x, y) <= x -> y;
        odd(x, y) <= x -> z * even(z, y);
        even(x, y) <= x -> z * odd(z, y);
        check x -> (y, z, nil) * tll(y, l, m) * tll(z, m, nil) |= tll(x, l, nil);
        check odd(x, y) * odd(y, z) |= even(x, z);
        check unsat odd(x, y) /\\ even(x, y);";
    let mut host = Host::new(Arc::new(MemoryLoader::default()));
    let file = host.set_text(Path::new("main.sid"), Format::Sid, text);
    let last = LastRequest::default();
    for check in host.snapshot(file).checks() {
        let verdict = decide(&check.problem().unwrap().problem, &last, &ample());
        assert!(matches!(verdict, Ok(Verdict::Valid | Verdict::Unsatisfiable)));
    }
    last.0.take().expect("a check needs types")
}

#[test]
fn an_unwinding_is_seen_even_if_it_is_caught() {
    let throw = || std::panic::resume_unwind(Box::new(Interrupted::Time));
    assert!(unwinds(|| drop(std::panic::catch_unwind::<_, ()>(throw))));
}

#[test]
fn an_interruption_does_not_unwind_and_leaves_no_memo() {
    let (request, cache) = (some_request(), TypeCache::default());
    let cancelled = ample().with_cancellation(Arc::new(AtomicBool::new(true)));
    for (budget, cause) in
        [(Budget::new(Duration::ZERO), Interrupted::Time), (cancelled, Interrupted::Cancelled)]
    {
        assert!(!unwinds(|| assert_eq!(cache.types(&request, &budget).err(), Some(cause))));
    }
    let types = cache.types(&request, &ample()).unwrap();
    assert!(Arc::ptr_eq(&types, &cache.types(&request, &ample()).unwrap()));
    assert_eq!(cache.computations(), 3);
}

#[test]
fn threads_that_ask_at_once_get_one_memo() {
    let (request, cache) = (some_request(), TypeCache::default());
    let start = std::sync::Barrier::new(4);
    let ask = || {
        start.wait();
        cache.types(&request, &ample()).unwrap()
    };
    let found = std::thread::scope(|scope| [(); 4].map(|()| scope.spawn(ask)).map(|it| it.join().unwrap()));
    assert!(found.iter().all(|types| Arc::ptr_eq(types, &found[0])));
}
