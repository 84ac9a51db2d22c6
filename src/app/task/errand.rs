//! The page's end of one piece of work that a worker does.

use std::sync::mpsc::Sender;

use super::work::Work;
use crate::error::{Error, Result};
use crate::job::Job;
use crate::wire::Table;

/// Work of any kind, as the pool sees it.
pub trait Errand {
    fn job(&self) -> &Job;
    /// The name by which a worker knows its kind.
    fn kind(&self) -> &'static str;
    fn write_request(&mut self, table: &mut Table, message: &mut Vec<u8>) -> Result<()>;
    fn read_news(&mut self, table: &mut Table, bytes: &[u8]) -> Result<()>;
    /// Keeps an answer, in place of any earlier one.
    fn read_answer(&mut self, table: &mut Table, bytes: &[u8]) -> Result<()>;
    /// Gives the task the last answer, or this if there has been none.
    fn end(self: Box<Self>, otherwise: Error);
    /// Gives the task an error, whatever has been answered so far.
    fn fail(self: Box<Self>, error: Error);
}

pub struct Typed<W: Work> {
    /// Until it is sent.
    pub request: Option<W>,
    pub answer: Option<Result<W::Answer>>,
    pub job: Job,
    pub news: Sender<W::News>,
    pub outcome: Sender<Result<W::Answer>>,
}

impl<W: Work> Errand for Typed<W> {
    fn job(&self) -> &Job {
        &self.job
    }

    fn kind(&self) -> &'static str {
        std::any::type_name::<W>()
    }

    fn write_request(&mut self, table: &mut Table, message: &mut Vec<u8>) -> Result<()> {
        self.request.take().map_or(Ok(()), |request| table.write(message, &request))
    }

    fn read_news(&mut self, table: &mut Table, bytes: &[u8]) -> Result<()> {
        _ = self.news.send(table.read(bytes)?);
        Ok(())
    }

    fn read_answer(&mut self, table: &mut Table, bytes: &[u8]) -> Result<()> {
        self.answer = Some(table.read(bytes)?);
        Ok(())
    }

    fn end(self: Box<Self>, otherwise: Error) {
        _ = self.outcome.send(self.answer.unwrap_or(Err(otherwise)));
    }

    fn fail(self: Box<Self>, error: Error) {
        _ = self.outcome.send(Err(error));
    }
}
