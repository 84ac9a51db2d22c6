//! A page's workers, and the work that waits for one.
//!
//! A worker that is busy reads no message, and with no shared memory there is no flag to set. So
//! work is cancelled by ending its worker. A new one starts when it is needed.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Weak};
use std::time::Duration;

use eframe::egui::Context;
use serde_bytes::ByteBuf;

use super::errand::Errand;
use super::message::{self, Order, Reply};
use super::wake;
use crate::error::{Error, ErrorKind, Result};
use crate::system::{self, Instant};
use crate::wire::Table;

/// Enough to grow the trees of a comparison at once, or to model beside an export and a search.
const MOST_WORKERS: usize = 4;
/// Cancelled work may run on for this long. If it ends by then, its worker keeps its voxels and textures.
const GRACE: Duration = Duration::from_millis(400);

thread_local! {
    static POOL: RefCell<Option<Pool>> = const { RefCell::new(None) };
}

/// A page's line to one [`Worker`](crate::app::Worker). Dropping it must end the worker at once.
pub trait Line {
    /// Has the worker [answer](crate::app::Worker::answer) a message.
    fn send(&self, message: &[u8]);
}

/// Takes what one worker posts to the page.
#[derive(Clone)]
pub struct Mailbox {
    letters: Sender<(Reply, Vec<u8>)>,
    ctx: Context,
}

impl Mailbox {
    /// Hands in a message of the worker's.
    pub fn deliver(&self, mut message: Vec<u8>) {
        let (reply, rest) = match message::open(&message) {
            Ok((reply, rest)) => (reply, rest.len()),
            Err(error) => (Reply::Failed(error), 0),
        };
        // A progress bar asks for its own frames, and seldom.
        if !matches!(reply, Reply::Progress { .. }) {
            wake(&self.ctx);
        }
        message.drain(..message.len() - rest);
        _ = self.letters.send((reply, message));
    }

    /// Says that the worker has died, or did not start. The user is shown `cause`.
    pub fn fail(&self, cause: &str) {
        _ = self.letters.send((Reply::Failed(Error::input(cause)), Vec::new()));
        wake(&self.ctx);
    }
}

/// Makes the windows of this thread do their long work in workers, which `start` starts.
pub fn use_workers(start: impl Fn(Mailbox) -> Box<dyn Line> + 'static) {
    POOL.set(Some(Pool { start: Box::new(start), hands: Vec::new(), waiting: VecDeque::new() }));
}

pub fn is_in_use() -> bool {
    POOL.with_borrow(Option::is_some)
}

pub fn submit(ctx: &Context, errand: Box<dyn Errand>) {
    POOL.with_borrow_mut(|pool| match pool {
        Some(pool) => pool.waiting.push_back(errand),
        None => errand.fail(Error::input("this page has no workers")),
    });
    tend(ctx);
}

/// Reads the workers' messages, ends cancelled work, and hands out the work that waits.
pub fn tend(ctx: &Context) {
    POOL.with_borrow_mut(|pool| pool.iter_mut().for_each(|pool| pool.tend(ctx)));
}

struct Pool {
    start: Box<dyn Fn(Mailbox) -> Box<dyn Line>>,
    /// The one that was last given work is last.
    hands: Vec<Hand>,
    waiting: VecDeque<Box<dyn Errand>>,
}

/// One worker, as the page knows it.
struct Hand {
    line: Box<dyn Line>,
    letters: Receiver<(Reply, Vec<u8>)>,
    table: Table,
    /// The files that it has.
    files: Vec<(PathBuf, Weak<Vec<u8>>)>,
    /// The kind of its last work.
    kind: &'static str,
    state: State,
}

enum State {
    Idle,
    Working(Box<dyn Errand>),
    /// It is still at work that was cancelled at this time.
    Abandoned(Instant),
    /// It is to be ended.
    Over,
}

fn cancelled() -> Error {
    Error::new(ErrorKind::Cancelled, "cancelled")
}

impl Pool {
    fn tend(&mut self, ctx: &Context) {
        self.hands.iter_mut().for_each(|hand| hand.tend(ctx));
        self.hands.retain(|hand| !matches!(hand.state, State::Over));
        for errand in std::mem::take(&mut self.waiting) {
            if errand.job().is_cancelled() {
                errand.end(cancelled());
            } else if let Some(mut hand) = self.hand_for(errand.kind(), ctx) {
                hand.give(errand);
                self.hands.push(hand);
            } else {
                errand.job().set_stage("waiting for other work to end");
                self.waiting.push_back(errand);
            }
        }
    }

    /// Takes out the best worker for some work, unless that had better wait.
    fn hand_for(&mut self, kind: &str, ctx: &Context) -> Option<Hand> {
        // One that has done such work has its crowns and trees already, which is worth a moment's wait.
        let is_idle = |hand: &Hand| matches!(hand.state, State::Idle);
        let is_soon_free = |hand: &Hand| matches!(hand.state, State::Abandoned(_));
        let practised = |hand: &Hand| hand.kind == kind && (is_idle(hand) || is_soon_free(hand));
        if let Some(index) = self.hands.iter().rposition(practised) {
            return is_idle(&self.hands[index]).then(|| self.hands.remove(index));
        }
        // Otherwise the one that has been idle longest; but the last to work is spared, if there is room.
        let has_room = self.hands.len() < MOST_WORKERS;
        match self.hands.iter().position(is_idle) {
            Some(index) if !has_room || index + 1 < self.hands.len() => Some(self.hands.remove(index)),
            _ => has_room.then(|| self.new_hand(ctx)),
        }
    }

    fn new_hand(&self, ctx: &Context) -> Hand {
        let (sender, letters) = channel();
        let line = (self.start)(Mailbox { letters: sender, ctx: ctx.clone() });
        Hand { line, letters, table: Table::default(), files: Vec::new(), kind: "", state: State::Idle }
    }
}

impl Hand {
    fn give(&mut self, mut errand: Box<dyn Errand>) {
        self.kind = errand.kind();
        errand.job().set_stage("");
        let order = Order { kind: self.kind.into(), held: self.table.hold(), files: self.list_files() };
        let sent = message::begin(&order).and_then(|mut message| {
            errand.write_request(&mut self.table, &mut message)?;
            self.line.send(&message);
            Ok(())
        });
        self.state = State::Working(errand);
        sent.unwrap_or_else(|error| self.fail(error));
    }

    /// Which files some work will read cannot be known, since a grammar names more. So each goes, once.
    fn list_files(&mut self) -> Vec<(PathBuf, Option<ByteBuf>)> {
        let files = system::put_files();
        let sent = |(path, bytes): &(PathBuf, Arc<Vec<u8>>)| (path.clone(), Arc::downgrade(bytes));
        let had = std::mem::replace(&mut self.files, files.iter().map(sent).collect());
        let listed = |(path, bytes): (PathBuf, Arc<Vec<u8>>)| {
            let has_it = had.iter().any(|(name, old)| *name == path && old.as_ptr() == Arc::as_ptr(&bytes));
            (path, (!has_it).then(|| ByteBuf::from(bytes.to_vec())))
        };
        files.into_iter().map(listed).collect()
    }

    fn tend(&mut self, ctx: &Context) {
        if matches!(&self.state, State::Working(errand) if errand.job().is_cancelled())
            && let State::Working(errand) =
                std::mem::replace(&mut self.state, State::Abandoned(Instant::now()))
        {
            errand.end(cancelled());
            wake(ctx);
        }
        while !matches!(self.state, State::Over)
            && let Ok((reply, bytes)) = self.letters.try_recv()
        {
            self.read(reply, &bytes).unwrap_or_else(|error| self.fail(error));
        }
        if let State::Abandoned(since) = self.state {
            match GRACE.checked_sub(since.elapsed()) {
                Some(left) => ctx.request_repaint_after(left),
                None => self.state = State::Over,
            }
        }
    }

    fn read(&mut self, reply: Reply, bytes: &[u8]) -> Result<()> {
        match (reply, &mut self.state) {
            (Reply::Failed(error), _) => return Err(error),
            (Reply::Progress { share, stage }, State::Working(errand)) => {
                errand.job().set_stage(stage);
                _ = errand.job().advance(share);
            }
            (Reply::News, State::Working(errand)) => errand.read_news(&mut self.table, bytes)?,
            (Reply::SoFar, State::Working(errand)) => errand.read_answer(&mut self.table, bytes)?,
            (Reply::Done { warnings, written, is_spent }, state) => {
                if let State::Working(errand) = state {
                    errand.read_answer(&mut self.table, bytes)?;
                    warnings.into_iter().for_each(|warning| errand.job().warn(warning));
                    written.into_iter().for_each(|(path, bytes)| system::hand_out(path, bytes.into_vec()));
                }
                let next = if is_spent { State::Over } else { State::Idle };
                if let State::Working(errand) = std::mem::replace(state, next) {
                    errand.end(cancelled());
                }
                self.table.let_go();
            }
            // Nobody wants word of cancelled work.
            _ => {}
        }
        Ok(())
    }

    /// The two tables may no longer agree, so the worker is not used again.
    fn fail(&mut self, error: Error) {
        if let State::Working(errand) = std::mem::replace(&mut self.state, State::Over) {
            errand.fail(error);
        }
    }
}
