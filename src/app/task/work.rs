//! Long work as data: a request and an answer, which a thread takes as they are and a worker as bytes.

use std::cell::RefCell;
use std::sync::mpsc::Sender;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::Result;
use crate::job::Job;
use crate::recipe::Grower;
use crate::render::Gpu;

thread_local! {
    /// A worker's own grower and device. They cannot cross from the page, and last from job to job.
    pub static GROWER: RefCell<Grower> = RefCell::default();
    static GPU: RefCell<Option<Gpu>> = const { RefCell::new(None) };
}

/// What can go to another thread, or to a worker.
pub trait Parcel: Serialize + DeserializeOwned + Send + 'static {}

impl<T: Serialize + DeserializeOwned + Send + 'static> Parcel for T {}

/// A request for long work. `app/worker.rs` lists every kind.
pub trait Work: Parcel {
    type Answer: Parcel;
    /// What it has to show while it runs.
    type News: Parcel;

    /// It awaits nothing but the graphics device.
    async fn run(self, job: &Job, teller: &dyn Teller<Self>) -> Result<Self::Answer>;
}

/// Takes word from running work to the window.
pub trait Teller<W: Work> {
    fn tell(&self, news: W::News);

    /// Offers the answer that the work would give if it were stopped now. A thread is stopped by
    /// asking it, and then answers itself. A busy worker hears nothing, so it must answer beforehand.
    fn offer(&self, _so_far: &dyn Fn() -> Result<W::Answer>) {}
}

impl<W: Work> Teller<W> for Sender<W::News> {
    fn tell(&self, news: W::News) {
        _ = self.send(news);
    }
}

/// What a request's grower becomes in a worker: `#[serde(skip, default = "own_grower")]`.
pub fn own_grower() -> Grower {
    GROWER.with_borrow(Grower::clone)
}

/// The window's device; or in a worker, where a request comes with none, the worker's own.
pub async fn device(windows: Option<Gpu>) -> Result<Gpu> {
    if let Some(gpu) = windows.or_else(|| GPU.with_borrow(Option::clone).filter(|gpu| gpu.check().is_ok())) {
        return Ok(gpu);
    }
    let gpu = Gpu::new_async().await?;
    GPU.set(Some(gpu.clone()));
    Ok(gpu)
}
