//! The long work of fitting.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::app::task::{Teller, Work};
use crate::error::Result;
use crate::fit::{Fit, Mask, Options, Picture, Progress, fit_offering};
use crate::job::Job;
use crate::wire;

/// A picture that the page and a worker both keep, since each move of the threshold needs it.
#[derive(Serialize, Deserialize)]
pub struct Shared(#[serde(with = "wire")] pub Arc<Picture>);

/// Reads a picture and finds its background.
#[derive(Serialize, Deserialize)]
pub struct ReadPicture(pub PathBuf);

impl Work for ReadPicture {
    type Answer = (PathBuf, Shared);
    type News = ();

    async fn run(self, _: &Job, _: &dyn Teller<Self>) -> Result<(PathBuf, Shared)> {
        Picture::read(&self.0).map(|picture| (self.0, Shared(Arc::new(picture))))
    }
}

/// Parts the plant from its background.
#[derive(Serialize, Deserialize)]
pub struct MakeMask {
    pub picture: Shared,
    pub threshold: Option<f32>,
}

impl Work for MakeMask {
    type Answer = Mask;
    type News = ();

    async fn run(self, _: &Job, _: &dyn Teller<Self>) -> Result<Mask> {
        self.picture.0.mask(self.threshold)
    }
}

/// Finds a grammar for a mask, and tells of the best so far.
#[derive(Serialize, Deserialize)]
pub struct Search {
    pub mask: Mask,
    pub options: Options,
}

impl Work for Search {
    type Answer = Fit;
    type News = Progress;

    async fn run(self, job: &Job, teller: &dyn Teller<Self>) -> Result<Fit> {
        let watch = |progress: &Progress| teller.tell(progress.clone());
        fit_offering(&self.mask, &self.options, job, watch, &|so_far| teller.offer(so_far))
    }
}
