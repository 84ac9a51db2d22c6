//! Runs the library's work without the GIL, while the calling thread listens for Ctrl+C.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use arborlab::recipe::Grower;
use arborlab::render::Renderer;
use arborlab::{Error, ErrorKind, Job, Result};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::convert::{ERRORS, OrRaise};

/// How often the calling thread asks Python for signals.
const POLL: Duration = Duration::from_millis(50);
/// As large as a main thread's, on which the program does the same work.
const STACK_BYTES: usize = 8 << 20;
/// The most pools that wait for another call.
const MAX_IDLE_POOLS: usize = 8;

/// The threads of each call; 0 for one on each core.
static THREADS: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// The calls that this thread has begun.
    static OWN_CALLS: Cell<usize> = const { Cell::new(0) };
}

/// What the calls of one process share.
#[derive(Default)]
pub struct Shared {
    /// It keeps the voxels of the last few crowns.
    pub grower: Grower,
    /// Made for the first picture.
    pub renderer: Mutex<Option<Renderer>>,
    /// Each call has a pool to itself, so that it never queues behind another thread's.
    idle_pools: Mutex<Vec<ThreadPool>>,
    calls_begun: AtomicUsize,
    calls_running: AtomicUsize,
}

impl Shared {
    /// A fork copies memory and no threads, so a child starts afresh, and never touches its parent's pools,
    /// locks or graphics device. The GIL, which a fork needs, keeps this lock free at that moment.
    fn of_this_process(_: Python) -> &'static Self {
        static CURRENT: Mutex<Option<(u32, &'static Shared)>> = Mutex::new(None);
        let process = std::process::id();
        let mut current = lock(&CURRENT);
        current.take_if(|(owner, _)| *owner != process);
        current.get_or_insert_with(|| (process, Box::leak(Box::default()))).1
    }

    fn take_pool(&self, threads: usize) -> Result<ThreadPool> {
        let idle = lock(&self.idle_pools).pop();
        let new = || ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
        idle.map_or_else(new, Ok).map_err(|error| Error::limit(format!("cannot start threads: {error}")))
    }

    fn give_back(&self, pool: ThreadPool, threads: usize) {
        let mut idle = lock(&self.idle_pools);
        if idle.len() < MAX_IDLE_POOLS && threads == THREADS.load(Relaxed) {
            idle.push(pool);
        }
    }
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[pyfunction]
pub fn set_threads(py: Python, threads: usize) {
    THREADS.store(threads, Relaxed);
    lock(&Shared::of_this_process(py).idle_pools).clear();
}

/// Runs `calls`, and says whether any other thread was in the library meanwhile.
pub fn with_company<T>(py: Python, calls: impl FnOnce() -> T) -> (T, bool) {
    let shared = Shared::of_this_process(py);
    let begun_by_others = || shared.calls_begun.load(Relaxed).wrapping_sub(OWN_CALLS.get());
    let before = begun_by_others();
    let was_busy = shared.calls_running.load(Relaxed) > 0;
    let result = calls();
    (result, was_busy || begun_by_others() != before)
}

/// What one call's work is given.
pub struct Call {
    pub job: Job,
    pub shared: &'static Shared,
    pub caller: Caller,
}

enum Message {
    /// Python to run. An exception from it ends the call.
    Errand(Box<dyn FnOnce(Python) -> PyResult<()> + Send>),
    Done,
}

/// The Python thread that waits for the work.
#[derive(Clone)]
pub struct Caller {
    sender: Sender<Message>,
    job: Job,
}

impl Caller {
    /// Runs Python on that thread, where Ctrl+C reaches it and its thread-local settings hold.
    pub fn ask<T: Send + 'static>(
        &self,
        errand: impl FnOnce(Python) -> PyResult<T> + Send + 'static,
    ) -> Result<T> {
        let (reply, answer) = mpsc::channel();
        // An errand that raises, or is never run, drops `reply`.
        _ = self
            .sender
            .send(Message::Errand(Box::new(move |py| errand(py).map(|value| _ = reply.send(value)))));
        answer
            .recv()
            .inspect_err(|_| self.job.cancel())
            .map_err(|_| Error::new(ErrorKind::Cancelled, "cancelled"))
    }
}

impl Drop for Call {
    /// Also in a panic, or the caller would wait for ever.
    fn drop(&mut self) {
        _ = self.caller.sender.send(Message::Done);
    }
}

/// Runs some work, raises its error or whatever interrupted it, and passes its warnings on.
pub fn run<T: Send>(py: Python, work: impl FnOnce(&Call) -> Result<T> + Send) -> PyResult<T> {
    let shared = Shared::of_this_process(py);
    let threads = THREADS.load(Relaxed);
    let pool = shared.take_pool(threads).or_raise(py)?;
    let job = Job::new();
    let mut outcome = None;
    OWN_CALLS.set(OWN_CALLS.get() + 1);
    shared.calls_begun.fetch_add(1, Relaxed);
    shared.calls_running.fetch_add(1, Relaxed);
    let waited = py.detach(|| {
        pool.in_place_scope(|scope| {
            let (sender, messages) = mpsc::channel();
            let call = Call { job: job.clone(), shared, caller: Caller { sender, job: job.clone() } };
            let outcome = &mut outcome;
            scope.spawn(move |_| *outcome = Some(work(&call)));
            // The scope then waits for the work to stop, so that no file is left half written.
            let waited = wait(messages).inspect_err(|_| job.cancel());
            shared.calls_running.fetch_sub(1, Relaxed);
            waited
        })
    });
    shared.give_back(pool, threads);
    waited?;
    for warning in job.take_warnings() {
        py.import(ERRORS)?.call_method1("warn", (warning,))?;
    }
    outcome.expect("the scope has waited for the work").or_raise(py)
}

/// It takes the receiver, so that after an exception no errand waits in it for ever.
fn wait(messages: Receiver<Message>) -> PyResult<()> {
    loop {
        match messages.recv_timeout(POLL) {
            Ok(Message::Errand(errand)) => Python::attach(errand)?,
            // While Python shuts down, a daemon thread can no longer ask.
            Err(RecvTimeoutError::Timeout) => {
                Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()))?
            }
            Ok(Message::Done) | Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
    }
}
