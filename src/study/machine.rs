//! Where timings were taken.

use serde::{Deserialize, Serialize};
use sysinfo::{CpuRefreshKind, MemoryRefreshKind, RefreshKind, System};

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
        let wanted = RefreshKind::nothing()
            .with_cpu(CpuRefreshKind::nothing())
            .with_memory(MemoryRefreshKind::nothing().with_ram());
        let system = System::new_with_specifics(wanted).ok();
        let brand = system.as_ref().and_then(|system| system.cpus().first()).map(|cpu| cpu.brand().trim());
        let os = System::long_os_version().unwrap_or_else(|_| std::env::consts::OS.into());
        Self {
            processor: brand.filter(|brand| !brand.is_empty()).unwrap_or("unknown processor").into(),
            cores: std::thread::available_parallelism().map_or(1, usize::from),
            threads: rayon::current_num_threads(),
            memory_gb: system.as_ref().map_or(0.0, |system| (system.total_memory() as f64 / 1e9).round()),
            system: format!("{os}, {}", std::env::consts::ARCH),
            arborlab: env!("CARGO_PKG_VERSION").into(),
            build: if cfg!(debug_assertions) { "debug" } else { "release" }.into(),
        }
    }
}

impl std::fmt::Display for Machine {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { processor, cores, threads, memory_gb, system, arborlab, build } = self;
        write!(f, "{processor} (cores: {cores}, threads used: {threads}), {memory_gb} GB, {system}; ")?;
        write!(f, "arborlab {arborlab}, {build} build")
    }
}
