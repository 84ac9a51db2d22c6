//! The far end of a browser's long work: it reads a request, does it, and posts the answer.

#[cfg(test)]
mod tests;

use std::any::type_name;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

use serde::Serialize;

use super::task::message::{self, Order, Reply};
use super::task::{GROWER, Teller, Work};
use super::{compare, export, export_preview, fitting, gallery, live_scene, panels, timeline};
use crate::error::{Error, Result};
use crate::generators::Registry;
use crate::job::Job;
use crate::recipe::Grower;
use crate::system::{self, Instant};
use crate::wire::Table;

/// The least time between two reports of progress, and between two answers so far.
const PAUSE: Duration = Duration::from_millis(250);
/// WebAssembly never gives memory back. A worker that has taken more than this is replaced.
const MOST_KEPT_BYTES: u64 = 1 << 30;

type Post = Rc<dyn Fn(&[u8])>;

thread_local! {
    /// Where progress is posted; and when it last was, at what stage.
    static REPORTING: RefCell<Option<(Post, Instant, String)>> = const { RefCell::new(None) };
}

/// Does a page's long work in a Web Worker. The page reaches it through a [`Line`](super::Line).
pub struct Worker {
    post: Post,
    table: RefCell<Table>,
    next_offer: Cell<Instant>,
}

impl Worker {
    /// A worker with these generators. `post` takes a message to the page's [`Mailbox`](super::Mailbox).
    pub fn new(registry: Registry, post: impl Fn(&[u8]) + 'static) -> Self {
        let post: Post = Rc::new(post);
        GROWER.set(Grower::new(registry));
        REPORTING.set(Some((post.clone(), Instant::now(), String::new())));
        Self { post, table: RefCell::new(Table::far_end()), next_offer: Cell::new(Instant::now()) }
    }

    /// Does what a message of the page's asks for. The page sends no other until this has answered.
    pub async fn answer(&self, message: &[u8]) {
        if let Err(error) = self.carry_out(message).await {
            self.say(&Reply::Failed(error), &());
        }
    }

    async fn carry_out(&self, message: &[u8]) -> Result<()> {
        let (order, request): (Order, _) = message::open(message)?;
        self.table.borrow_mut().keep_only(&order.held);
        for (path, _) in system::put_files() {
            if !order.files.iter().any(|(kept, bytes)| *kept == path && bytes.is_none()) {
                system::take_file(&path);
            }
        }
        for (path, bytes) in order.files {
            bytes.map(|bytes| system::put_file(path, bytes.into_vec())).transpose()?;
        }
        macro_rules! run_one_of {
            ($($work:ty),*) => {$(
                if order.kind == type_name::<$work>() {
                    return Box::pin(self.run::<$work>(request)).await;
                }
            )*};
        }
        run_one_of!(
            live_scene::Growth,
            timeline::Record,
            gallery::Portrait,
            panels::Swatch,
            compare::Measure,
            compare::ReadScan,
            compare::Tune,
            compare::Time,
            compare::WriteReport,
            fitting::ReadPicture,
            fitting::MakeMask,
            fitting::Search,
            export::Export,
            export_preview::MakePreview
        );
        Err(Error::input(format!("a worker cannot do `{}`", order.kind)))
    }

    async fn run<W: Work>(&self, request: &[u8]) -> Result<()> {
        let work: W = self.table.borrow_mut().read(request)?;
        let job = Job::watched_by(report_progress);
        let answer = work.run(&job, self).await;
        // Half of an export is not worth a download.
        let written = system::take_written().into_iter().filter(|_| answer.is_ok());
        let done = Reply::Done {
            warnings: job.take_warnings(),
            written: written.map(|(path, bytes)| (path, bytes.into())).collect(),
            is_spent: system::memory_taken() > MOST_KEPT_BYTES,
        };
        self.say(&done, &answer);
        Ok(())
    }

    fn say(&self, reply: &Reply, value: &impl Serialize) {
        let message = message::begin(reply).and_then(|mut message| {
            self.table.borrow_mut().write(&mut message, value)?;
            Ok(message)
        });
        (self.post)(&message.or_else(|error| message::begin(&Reply::Failed(error))).unwrap_or_default());
    }
}

impl<W: Work> Teller<W> for Worker {
    fn tell(&self, news: W::News) {
        self.say(&Reply::News, &news);
    }

    fn offer(&self, so_far: &dyn Fn() -> Result<W::Answer>) {
        let start = Instant::now();
        if start >= self.next_offer.get() {
            self.say(&Reply::SoFar, &so_far());
            // A costly answer is made less often, so that it takes no more than a tenth of the time.
            self.next_offer.set(start + PAUSE.max(10 * start.elapsed()));
        }
    }
}

fn report_progress(job: &Job) {
    REPORTING.with_borrow_mut(|reporting| {
        let Some((post, reported_at, reported_stage)) = reporting else { return };
        let stage = job.stage();
        if reported_at.elapsed() >= PAUSE || stage != *reported_stage {
            (*reported_at, *reported_stage) = (Instant::now(), stage.clone());
            message::begin(&Reply::Progress { share: job.progress(), stage })
                .iter()
                .for_each(|bytes| post(bytes));
        }
    });
}
