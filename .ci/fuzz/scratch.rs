//! What the fuzz targets share.

use std::path::PathBuf;

use arborlab::{Job, Limits};

/// Saves an input, for a reader that takes a path. `fuzz/run` gives each run a folder of its own.
pub fn saved(extension: &str, bytes: &[u8]) -> PathBuf {
    let path = std::env::temp_dir().join(format!("arborlab-fuzz-{}.{extension}", std::process::id()));
    std::fs::write(&path, bytes).expect("the temporary folder takes a file");
    path
}

/// A job whose limits are so low that anything slow is a fault, not just large.
pub fn small_job() -> Job {
    let mut limits = Limits::default();
    limits.branches = 2000;
    limits.modules = 5000;
    Job::new().with_limits(limits)
}
