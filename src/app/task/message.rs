//! What a page and a worker say to each other. A message is a heading and then, for most, a value.

use std::path::PathBuf;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use crate::error::{Error, Result};

/// From the page, before a request.
#[derive(Serialize, Deserialize)]
pub struct Order {
    /// The name of the request's type.
    pub kind: String,
    /// The shared values that the page still has.
    pub held: Vec<u64>,
    /// Every file of the tab, with its bytes if this worker lacks them.
    pub files: Vec<(PathBuf, Option<ByteBuf>)>,
}

/// From a worker.
#[derive(Serialize, Deserialize)]
pub enum Reply {
    Progress {
        share: f32,
        stage: String,
    },
    /// Before some news.
    News,
    /// Before the answer that holds if the work is stopped.
    SoFar,
    /// Before the answer, or the error.
    Done {
        warnings: Vec<String>,
        written: Vec<(PathBuf, ByteBuf)>,
        /// Whether it holds so much memory that it had better be replaced.
        is_spent: bool,
    },
    /// The worker can do no more.
    Failed(Error),
}

/// A message that has its heading.
pub fn begin(heading: &impl Serialize) -> Result<Vec<u8>> {
    rmp_serde::to_vec(heading).map_err(|error| Error::input(error.to_string()))
}

/// A message's heading, and the bytes after it.
pub fn open<T: DeserializeOwned>(mut message: &[u8]) -> Result<(T, &[u8])> {
    let heading = rmp_serde::from_read(&mut message).map_err(|error| Error::input(error.to_string()))?;
    Ok((heading, message))
}
