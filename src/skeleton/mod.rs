//! Skeleton files: our own CSV, SWC, and the cylinder tables of SimpleForest, aRchi and TreeQSM.
//!
//! The layout is told from the text, never from the file's name.

mod assemble;
mod layout;
mod table;
#[cfg(test)]
mod tests;

use glam::DVec3;

use crate::error::Result;
use crate::geom::Up;
use crate::job::Job;
use crate::tree::Tree;

/// One row of any layout, in metres with Y up.
#[derive(Debug, Clone, Copy)]
struct Row {
    line: usize,
    id: i64,
    parent: Option<i64>,
    /// Where a cylinder starts. A point's branch starts at its parent.
    start: Option<DVec3>,
    end: DVec3,
    /// The radii at the start and at the end.
    radii: [f32; 2],
    drawn: bool,
}

/// The tree in a skeleton file's text, with its root at the origin and the file's radii.
pub fn read(text: &str, up: Up, job: &Job) -> Result<Tree> {
    let (layout, rows) = table::read(text, up, job)?;
    assemble::tree(rows, &layout, job)
}

/// Whether a text starts as a skeleton file does.
pub(crate) fn is_skeleton(text: &str) -> bool {
    table::find_start(text).is_ok()
}
