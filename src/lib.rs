//! A procedural tree modelling lab: grow a tree in any crown with several algorithms, compare
//! them, bend the result and export it.

#![warn(missing_docs)]

mod error;
mod files;
mod format;
mod geom;
pub mod rng;
mod system;
mod wire;

mod job;
pub mod mesh;
pub mod params;
mod texture;
pub mod tree;

pub mod cloud;
mod look;
pub mod lsystem;
pub mod physics;
mod picture;
pub mod skeleton;
mod tube;
pub mod voxel;

pub mod generators;
pub mod metrics;

pub mod recipe;

pub mod content;
pub mod export;
pub mod fit;
pub mod garden;
pub mod link;
pub mod scene;
pub mod study;

#[cfg(feature = "chart")]
pub mod chart;
#[cfg(feature = "render")]
pub mod render;

#[cfg(feature = "app")]
pub mod app;
#[cfg(feature = "cli")]
pub mod cli;

pub use error::{Error, ErrorKind, Result};
pub use files::Inputs;
pub use generators::{Generator, Registry};
pub use geom::{Bounds, Up};
pub use glam;
pub use job::{Job, Limits};
pub use look::SEASONS;
pub use recipe::{Plant, Recipe, grow};
pub use system::MemoryFolder;
pub use tree::Tree;
