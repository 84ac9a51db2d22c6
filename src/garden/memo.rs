//! Work that is remembered by what it was made from, so that a change redoes only what it touches.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::check::about;
use crate::error::Result;
use crate::job::Job;

/// Stands for the inputs of some work, in a garden and in those that are grown from it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Key(pub u64);

/// One piece of work.
pub(super) struct Task<'a, T> {
    pub key: Key,
    /// What errors and warnings call it.
    pub label: &'a str,
    pub input: T,
}

/// The results of the last round of tasks, with their warnings.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Memo<V>(FxHashMap<Key, (V, Vec<String>)>);

impl<V> Default for Memo<V> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<V: Clone + Send> Memo<V> {
    /// Whether the last round had a task with this key.
    pub fn contains(&self, key: Key) -> bool {
        self.0.contains_key(&key)
    }

    /// The result of each task. New keys are made once each, in parallel, and unused ones forgotten.
    pub fn update<T: Sync>(
        &mut self,
        tasks: &[Task<T>],
        job: &Job,
        make: impl Fn(&T, &Job) -> Result<V> + Sync,
    ) -> Result<Vec<V>> {
        let mut wanted = FxHashSet::default();
        let new: Vec<&Task<T>> =
            tasks.iter().filter(|task| wanted.insert(task.key) && !self.contains(task.key)).collect();
        self.0.retain(|key, _| wanted.contains(key));
        let done = AtomicUsize::new(0);
        let made = new.par_iter().map(|task| {
            job.check()?;
            let part = job.part();
            let value = make(&task.input, &part).map_err(|error| about(task.label, error))?;
            job.advance((done.fetch_add(1, Relaxed) + 1) as f32 / new.len() as f32)?;
            Ok((task.key, (value, part.take_warnings())))
        });
        self.0.extend(made.collect::<Result<Vec<_>>>()?);
        // Warnings are told again for a remembered result, since they still hold.
        let result = |task: &Task<T>| {
            let (value, warnings) = &self.0[&task.key];
            warnings.iter().for_each(|warning| job.warn(format!("{}: {warning}", task.label)));
            value.clone()
        };
        Ok(tasks.iter().map(result).collect())
    }
}
