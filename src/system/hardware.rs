//! What the machine is made of.

use sysinfo::{CpuRefreshKind, MemoryRefreshKind, RefreshKind, System};

/// The processor, the memory and the operating system.
pub struct Hardware {
    pub processor: String,
    /// The logical cores that this process may use.
    pub cores: usize,
    /// 0 where the system does not say.
    pub memory_bytes: u64,
    /// The operating system, its version and the architecture.
    pub system: String,
}

impl Hardware {
    pub fn this() -> Self {
        #[cfg(target_family = "wasm")]
        if let Some(browser) = Self::of_browser() {
            return browser;
        }
        let wanted = RefreshKind::nothing()
            .with_cpu(CpuRefreshKind::nothing())
            .with_memory(MemoryRefreshKind::nothing().with_ram());
        let system = System::new_with_specifics(wanted).ok();
        let brand = system.as_ref().and_then(|system| system.cpus().first()).map(|cpu| cpu.brand().trim());
        let os = System::long_os_version().unwrap_or_else(|_| std::env::consts::OS.into());
        Self {
            processor: brand.filter(|brand| !brand.is_empty()).unwrap_or("unknown processor").into(),
            cores: std::thread::available_parallelism().map_or(1, usize::from),
            memory_bytes: system.as_ref().map_or(0, System::total_memory),
            system: format!("{os}, {}", std::env::consts::ARCH),
        }
    }
}

#[cfg(target_family = "wasm")]
impl Hardware {
    /// The little that a browser tells.
    fn of_browser() -> Option<Self> {
        let navigator = js_sys::Reflect::get(&js_sys::global(), &"navigator".into()).ok()?;
        let told = |name: &str| js_sys::Reflect::get(&navigator, &name.into()).ok();
        Some(Self {
            processor: "a browser's processor".into(),
            cores: told("hardwareConcurrency")?.as_f64().map_or(1, |cores| cores as usize),
            memory_bytes: 0,
            system: format!("WebAssembly in {}", told("userAgent")?.as_string()?),
        })
    }
}

/// The bytes of WebAssembly's memory, which only ever grows. It is 0 on other systems.
#[cfg(all(feature = "app", any(test, target_family = "wasm")))]
pub fn memory_taken() -> u64 {
    #[cfg(target_arch = "wasm32")]
    return core::arch::wasm32::memory_size::<0>() as u64 * 65_536;
    #[cfg(not(target_arch = "wasm32"))]
    0
}
