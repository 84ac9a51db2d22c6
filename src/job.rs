//! Long work: it reports progress and warnings, can be cancelled, and stops at count limits.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use crate::error::{Error, ErrorKind, Result};
pub(crate) use crate::system::lock;
use crate::system::{IN_BROWSER, Instant};

/// The most that a job may make. Work stops at counts, never at a clock, so that it repeats.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Branches in one tree.
    pub branches: usize,
    /// Modules in an L-system's word.
    pub modules: usize,
}

impl Default for Limits {
    fn default() -> Self {
        match IN_BROWSER {
            true => Self { branches: 2_000_000, modules: 20_000_000 },
            false => Self { branches: 20_000_000, modules: 100_000_000 },
        }
    }
}

/// A handle on running work. Clones share their state, so another thread can watch or cancel.
#[derive(Debug, Clone, Default)]
pub struct Job {
    limits: Limits,
    cancelled: Arc<AtomicBool>,
    status: Arc<Status>,
}

#[derive(Debug, Default)]
struct Status {
    progress: AtomicU32,
    stage: Mutex<String>,
    warnings: Mutex<Vec<String>>,
    /// Called when the progress or the stage changes, where no other thread can look.
    watcher: Option<fn(&Job)>,
}

impl Job {
    /// A job with the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    #[cfg(all(feature = "app", any(test, target_family = "wasm")))]
    pub(crate) fn watched_by(watcher: fn(&Job)) -> Self {
        Self { status: Arc::new(Status { watcher: Some(watcher), ..Status::default() }), ..Self::default() }
    }

    /// The same job under other limits.
    pub fn with_limits(&self, limits: Limits) -> Self {
        Self { limits, ..self.clone() }
    }

    /// A part of this job: cancelled with it, but with progress and warnings of its own.
    pub fn part(&self) -> Self {
        Self { status: Arc::default(), ..self.clone() }
    }

    /// The most that this job may make.
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// Asks the work to stop.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Whether the work has been asked to stop.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    /// Fails once the job is cancelled. Call it every few milliseconds of work.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::new(ErrorKind::Cancelled, "cancelled")) } else { Ok(()) }
    }

    /// Records the share that is done, from 0 to 1, and fails once the job is cancelled.
    pub fn advance(&self, share: f32) -> Result<()> {
        self.status.progress.store(share.clamp(0.0, 1.0).to_bits(), Relaxed);
        self.status.watcher.inspect(|watcher| watcher(self));
        self.check()
    }

    /// The share that is done.
    pub fn progress(&self) -> f32 {
        f32::from_bits(self.status.progress.load(Relaxed))
    }

    /// Says what the job is doing now.
    pub fn set_stage(&self, stage: impl Into<String>) {
        *lock(&self.status.stage) = stage.into();
        self.status.watcher.inspect(|watcher| watcher(self));
    }

    /// What the job is doing now.
    pub fn stage(&self) -> String {
        lock(&self.status.stage).clone()
    }

    /// Leaves a warning for the user. A repeated one is kept once.
    pub fn warn(&self, warning: impl Into<String>) {
        let warning = warning.into();
        let mut warnings = lock(&self.status.warnings);
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    /// Hands over the warnings so far.
    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut lock(&self.status.warnings))
    }
}

/// Is offered, now and then, a way to make the result that some work would give if it were stopped.
pub(crate) type Offer<'a, T> = &'a dyn Fn(&dyn Fn() -> Result<T>);

/// The time since `start`, for reports. Nothing decides by it.
pub(crate) fn milliseconds_since(start: Instant) -> f64 {
    start.elapsed().as_secs_f64() * 1e3
}
