//! Runs solver jobs on threads, so that no cheap job waits for a dear one.
//!
//! A job's cost is unknown until it has run. So each gets a short slice of time, then longer ones, then its
//! whole limit, and each of these stages has threads of its own, for conditions and for verdicts apart.
//! A check whose side questions take more than a moment gives up its thread once it has its verdict. That is
//! published, and the side questions go through the stages on yet other threads.
//!
//! Invariant: jobs are equal by content, so one that is still wanted after an edit runs on undisturbed.

use std::collections::{HashMap, VecDeque};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use parking_lot::Mutex;
use sid_analysis::{Job, JobKind};
use tokio::sync::watch;

pub const FIRST_SLICE: Duration = Duration::from_millis(10);
const SECOND_SLICE: Duration = Duration::from_millis(300);
const THIRD_SLICE: Duration = Duration::from_secs(3);

static CORES: LazyLock<usize> = LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));

#[derive(Clone)]
pub struct Scheduler {
    queues: Arc<Mutex<Queues>>,
    /// Marked whenever a job ends, or starts on a long stage.
    activity: watch::Sender<()>,
}

/// How much a job is wanted.
#[derive(Clone, Copy)]
pub struct Wish {
    pub limit: Duration,
    /// Someone waits for this very job, so it takes no turns.
    pub is_urgent: bool,
}

#[derive(Default)]
struct Queues {
    lanes: HashMap<Lane, Queue>,
    running: HashMap<Job, Run>,
    has_suppliers: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Lane {
    aim: Aim,
    stage: Stage,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Aim {
    Conditions,
    Verdict,
    SideQuestions,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stage {
    First,
    Second,
    Third,
    Last,
    Urgent,
}

#[derive(Default)]
struct Queue {
    turns: VecDeque<Turn>,
    threads: usize,
}

struct Turn {
    job: Job,
    limit: Duration,
    /// A longer turn follows if this one is not enough, so it does not outstay its limit to wait for memory.
    is_slice: bool,
}

struct Run {
    limit: Duration,
    cancellation: Arc<AtomicBool>,
}

impl Scheduler {
    pub fn new(activity: watch::Sender<()>) -> Scheduler {
        Scheduler { queues: Arc::default(), activity }
    }

    /// Makes these all the jobs there are, and stops the others. A job that outlasts its slice goes on to
    /// its next stage at the next call.
    pub fn pursue(&self, wishes: &indexmap::IndexMap<Job, Wish>) {
        let queues = &mut *self.queues.lock();
        // Conditions wait for those of their callees, unless nothing is left that could supply them.
        let is_supplier = |job: &Job| job.kind() == JobKind::Conditions && job.is_ready();
        queues.has_suppliers = wishes.keys().any(is_supplier);
        for (job, run) in &queues.running {
            if wishes.get(job).is_none_or(|wish| wish.limit < run.limit) {
                run.cancellation.store(true, Ordering::Relaxed);
            }
        }
        queues.lanes.values_mut().for_each(|queue| queue.turns.clear());
        for (job, wish) in wishes {
            if !queues.running.contains_key(job)
                && let Some((stage, limit)) = next_stage(job, wish)
            {
                let (aim, job) = match job.kind() {
                    JobKind::Conditions => (Aim::Conditions, job.clone()),
                    JobKind::Verdict if job.has_verdict() => (Aim::SideQuestions, job.clone()),
                    JobKind::Verdict => (Aim::Verdict, job.clone().hurried()),
                };
                let (lane, turn) = (Lane { aim, stage }, Turn { job, limit, is_slice: limit < wish.limit });
                queues.lanes.entry(lane).or_default().turns.push_back(turn);
            }
        }
        for (&lane, queue) in &mut queues.lanes {
            for _ in 0..queue.turns.len().min(lane.stage.thread_limit() - queue.threads) {
                let scheduler = self.clone();
                let thread =
                    std::thread::Builder::new().name("solver".to_owned()).stack_size(super::STACK_SIZE);
                queue.threads += usize::from(thread.spawn(move || scheduler.work(lane)).is_ok());
            }
        }
    }

    /// Whether the job has a thread now, or had a slice and is wanted for the next.
    pub fn has_started(&self, job: &Job, is_wanted: bool) -> bool {
        self.queues.lock().running.contains_key(job) || (is_wanted && !job.is_pending(FIRST_SLICE))
    }

    fn work(&self, lane: Lane) {
        while let Some((Turn { job, limit, is_slice }, cancellation)) = self.take(lane) {
            if lane.stage != Stage::First {
                self.activity.send_replace(());
            }
            if is_slice {
                job.run_slice(limit, &cancellation);
            } else {
                job.run(limit, &cancellation);
            }
            self.queues.lock().running.remove(&job);
            self.activity.send_replace(());
        }
    }

    /// The lane's next turn. With `None` the thread is counted as ended.
    fn take(&self, lane: Lane) -> Option<(Turn, Arc<AtomicBool>)> {
        let queues = &mut *self.queues.lock();
        let queue = queues.lanes.get_mut(&lane)?;
        while let Some(turn) = queue.turns.pop_front() {
            if turn.job.is_ready() || lane.stage == Stage::Urgent || !queues.has_suppliers {
                let cancellation = Arc::new(AtomicBool::new(false));
                queues
                    .running
                    .insert(turn.job.clone(), Run { limit: turn.limit, cancellation: cancellation.clone() });
                return Some((turn, cancellation));
            }
        }
        queue.threads -= 1;
        None
    }
}

impl Stage {
    fn thread_limit(self) -> usize {
        match self {
            Stage::First => 1,
            Stage::Second | Stage::Third | Stage::Last => (*CORES - 1).clamp(2, 4),
            Stage::Urgent => 16,
        }
    }
}

fn next_stage(job: &Job, wish: &Wish) -> Option<(Stage, Duration)> {
    let stages = [
        (Stage::Urgent, wish.limit, wish.is_urgent),
        (Stage::First, FIRST_SLICE, true),
        (Stage::Second, SECOND_SLICE, true),
        // A slice that ends in vain is lost, so this one must be small beside the limit.
        (Stage::Third, THIRD_SLICE, wish.limit > THIRD_SLICE * 10),
        (Stage::Last, wish.limit, true),
    ];
    let stages = stages.into_iter().filter(|&(_, _, applies)| applies);
    stages.map(|(stage, slice, _)| (stage, slice.min(wish.limit))).find(|&(_, limit)| job.is_pending(limit))
}
