//! Threads. Parallel loops run on the pool of whoever calls them, so only pools are made here.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::IN_BROWSER;
use crate::error::{Error, Result};

/// The most pools that wait for more work. The window runs about this many jobs at once.
const MAX_IDLE_POOLS: usize = 8;

static POOLS: Pools = Pools::new();

/// Pools whose work has ended. Starting threads anew for each move of a slider would be wasteful.
struct Pools {
    idle: Mutex<Vec<Arc<ThreadPool>>>,
}

impl Pools {
    const fn new() -> Self {
        Self { idle: Mutex::new(Vec::new()) }
    }

    fn take(&self, threads: usize) -> Result<Arc<ThreadPool>> {
        let mut idle = lock(&self.idle);
        if let Some(index) = idle.iter().rposition(|pool| pool.current_num_threads() == threads) {
            return Ok(idle.remove(index));
        }
        let pool = ThreadPoolBuilder::new().num_threads(threads).build();
        pool.map(Arc::new).map_err(|error| Error::limit(format!("cannot start {threads} threads: {error}")))
    }

    fn give_back(&self, pool: Arc<ThreadPool>) {
        let mut idle = lock(&self.idle);
        idle.push(pool);
        if idle.len() > MAX_IDLE_POOLS {
            idle.remove(0);
        }
    }
}

/// Locks a mutex whose value stays valid even if a thread panicked while holding it.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The number of threads that a parallel loop would run on here.
pub fn thread_count() -> usize {
    rayon::current_num_threads()
}

/// Sets the number of threads for the whole process, before any parallel work.
#[cfg(feature = "cli")]
pub fn set_thread_count(threads: usize) -> Result<()> {
    let pool = ThreadPoolBuilder::new().num_threads(threads).build_global();
    pool.map_err(|error| Error::input(format!("cannot start {threads} threads: {error}")))
}

/// Runs `work` and its parallel loops on so many threads, and waits for it.
pub fn with_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T> {
    if IN_BROWSER {
        return Ok(work());
    }
    let pool = POOLS.take(threads)?;
    let result = pool.install(work);
    POOLS.give_back(pool);
    Ok(result)
}

/// Starts `work` on a pool that nothing else is using, so that it queues behind no other job.
#[cfg(feature = "app")]
pub fn spawn(work: impl FnOnce() + Send + 'static) -> Result<()> {
    let pool = POOLS.take(thread_count())?;
    pool.clone().spawn(move || {
        work();
        POOLS.give_back(pool);
    });
    Ok(())
}

/// Runs `work` on this thread and `watch` on another, and waits for both.
#[cfg(feature = "cli")]
pub fn beside<T>(watch: impl FnOnce() + Send, work: impl FnOnce() -> T) -> T {
    std::thread::scope(|scope| {
        scope.spawn(watch);
        work()
    })
}

/// Pauses this thread, which must not be the window's.
#[cfg(all(feature = "app", not(target_family = "wasm")))]
pub fn sleep(duration: std::time::Duration) {
    std::thread::sleep(duration);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pool_is_reused_but_never_shared() {
        let pools = Pools::new();
        let first = pools.take(2).unwrap();
        assert!(!Arc::ptr_eq(&first, &pools.take(2).unwrap()));
        pools.give_back(first.clone());
        assert_eq!(pools.take(3).unwrap().current_num_threads(), 3);
        assert!(Arc::ptr_eq(&first, &pools.take(2).unwrap()));
    }

    #[test]
    fn work_runs_on_the_threads_that_were_asked_for() {
        assert_eq!(with_threads(3, thread_count).unwrap(), 3);
    }
}
