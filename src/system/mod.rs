//! The one place that reaches the operating system: the clock, files, threads and the hardware.
//!
//! In a browser, every file is in memory and there is one thread.
//! `tests/project.rs` checks that no other code goes round it.

mod clock;
mod disk;
mod hardware;
mod memory;
mod open_file;
mod process;
#[cfg(all(feature = "app", any(test, target_family = "wasm")))]
mod tab;
mod threads;

pub use clock::{Instant, cpu_time, least_timing};
pub use disk::*;
pub use hardware::*;
pub use memory::MemoryFolder;
pub use open_file::OpenFile;
pub use process::{ScratchFolder, run_program};
#[cfg(all(feature = "app", any(test, target_family = "wasm")))]
pub use tab::*;
pub use threads::*;

/// Whether this is a browser, which has no disk, no other programs and no threads.
pub const IN_BROWSER: bool = cfg!(target_family = "wasm");
