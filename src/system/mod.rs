//! The one place that reaches the operating system: the clock, files, threads and the hardware.
//!
//! A host with another kind of system, such as a browser, changes this folder and nothing else.
//! `tests/project.rs` checks that no other code goes round it.

mod clock;
mod disk;
mod hardware;
mod memory;
mod open_file;
mod process;
#[cfg(any(test, all(target_family = "wasm", feature = "app")))]
#[cfg_attr(test, allow(dead_code))]
mod tab;
mod threads;

pub use clock::{Instant, cpu_time};
pub use disk::*;
pub use hardware::Hardware;
pub use memory::MemoryFolder;
pub use open_file::OpenFile;
pub use process::{ScratchFolder, run_program};
#[cfg(all(target_family = "wasm", feature = "app"))]
pub use tab::*;
pub use threads::*;

/// Whether this is a browser, which has no disk, no other programs and no threads.
pub const IN_BROWSER: bool = cfg!(target_family = "wasm");
