//! Where timings were taken.

use serde::{Deserialize, Serialize};

use crate::system::{self, Hardware};

/// The hardware and the build. It holds no host or user name, so a report can be published.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Machine {
    pub processor: String,
    /// The logical cores that this process may use.
    pub cores: usize,
    pub threads: usize,
    pub memory_gb: f64,
    pub system: String,
    pub arborlab: String,
    pub build: String,
}

impl Machine {
    pub fn this() -> Self {
        let hardware = Hardware::this();
        Self {
            processor: hardware.processor,
            cores: hardware.cores,
            threads: system::thread_count(),
            memory_gb: (hardware.memory_bytes as f64 / 1e9).round(),
            system: hardware.system,
            arborlab: env!("CARGO_PKG_VERSION").into(),
            build: if cfg!(debug_assertions) { "debug" } else { "release" }.into(),
        }
    }
}

impl std::fmt::Display for Machine {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { processor, cores, threads, memory_gb, system, arborlab, build } = self;
        write!(f, "{processor} (cores: {cores}, threads used: {threads}), ")?;
        if *memory_gb > 0.0 {
            write!(f, "{memory_gb} GB, ")?;
        }
        write!(f, "{system}; arborlab {arborlab}, {build} build")
    }
}
