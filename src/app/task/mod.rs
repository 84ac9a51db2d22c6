//! Work that runs off the interface's thread: on another thread, or in a browser in a worker.

#[cfg(any(test, target_family = "wasm"))]
mod errand;
#[cfg(any(test, target_family = "wasm"))]
pub mod message;
#[cfg(any(test, target_family = "wasm"))]
pub mod pool;
mod work;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use eframe::egui::Context;

pub use work::*;

use crate::error::{Error, Result};
use crate::job::Job;
use crate::system::{self, Instant};

/// Asks for one frame. With no delay egui would draw two, which a software adapter feels.
pub fn wake(ctx: &Context) {
    ctx.request_repaint_after(Duration::from_millis(1));
}

/// A running job. Dropping it cancels the job and throws its result away.
pub struct Task<T> {
    job: Job,
    started: Instant,
    outcome: Receiver<Result<T>>,
}

impl<T: Send + 'static> Task<T> {
    /// Starts some work, and wakes the window when it ends.
    pub fn start(ctx: &Context, work: impl Work<Answer = T>) -> Self {
        Self::start_with_news(ctx, work).0
    }

    /// The same, with what the work tells while it runs.
    pub fn start_with_news<W: Work<Answer = T>>(ctx: &Context, work: W) -> (Self, Receiver<W::News>) {
        let (news, arrivals) = channel();
        #[cfg(any(test, target_family = "wasm"))]
        if system::IN_BROWSER || pool::is_in_use() {
            let (job, (sender, outcome)) = (Job::new(), channel());
            let errand =
                errand::Typed { request: Some(work), answer: None, job: job.clone(), news, outcome: sender };
            pool::submit(ctx, Box::new(errand));
            return (Self { job, started: Instant::now(), outcome }, arrivals);
        }
        (Self::spawn(ctx, move |job| pollster::block_on(work.run(job, &news))), arrivals)
    }

    /// Starts something that needs a thread of this process, and so fails in a browser.
    pub fn spawn(ctx: &Context, work: impl FnOnce(&Job) -> Result<T> + Send + 'static) -> Self {
        let job = Job::new();
        let (sender, outcome) = channel();
        let own_job = job.clone();
        let own_sender = sender.clone();
        let ctx = ctx.clone();
        let started = system::spawn(move || {
            let result = catch_unwind(AssertUnwindSafe(|| work(&own_job)));
            let panicked = |_| Err(Error::input("the work ended in a panic; the terminal has its message"));
            _ = own_sender.send(result.unwrap_or_else(panicked));
            wake(&ctx);
        });
        if let Err(error) = started {
            _ = sender.send(Err(error));
        }
        Self { job, started: Instant::now(), outcome }
    }
}

impl<T> Task<T> {
    pub fn job(&self) -> &Job {
        &self.job
    }

    pub fn age(&self) -> Duration {
        self.started.elapsed()
    }

    /// The result, once, when the work has ended.
    pub fn poll(&self) -> Option<Result<T>> {
        self.outcome.try_recv().ok()
    }

    /// The result and the warnings of a task that has ended, which leaves its slot empty.
    pub fn collect(slot: &mut Option<Self>) -> Option<(Result<T>, Vec<String>)> {
        let result = slot.as_ref()?.poll()?;
        Some((result, slot.take()?.job.take_warnings()))
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.job.cancel();
    }
}
