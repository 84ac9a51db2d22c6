//! Figures beside their targets, for the benchmarks that have some.

use std::hint::black_box;
use std::process::ExitCode;
use std::time::Instant;

/// Prints rows, and remembers whether all met their targets.
#[derive(Default)]
pub struct Report {
    has_missed: bool,
}

impl Report {
    pub fn row(&mut self, work: &str, figure: String, target: &str, is_met: bool) {
        println!("{work:<46} {figure:<46} {target}{}", if is_met { "" } else { "   MISSED" });
        self.has_missed |= !is_met;
    }

    /// A row for our milliseconds against a peer's, which should be `wanted` times as many.
    pub fn ratio(&mut self, work: &str, ours: f64, theirs: f64, wanted: f64) {
        let figure = format!("{ours:.1} ms against {theirs:.1} ms: {:.1}×", theirs / ours);
        self.row(work, figure, &format!("≥ {wanted}×"), theirs >= wanted * ours);
    }

    pub fn exit_code(&self) -> ExitCode {
        if self.has_missed { ExitCode::FAILURE } else { ExitCode::SUCCESS }
    }
}

/// The time that `work` takes, without that of dropping its result.
pub fn milliseconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let result = black_box(work());
    let elapsed = start.elapsed().as_secs_f64() * 1e3;
    drop(result);
    elapsed
}

/// The most memory that this process has held, where the system tells.
pub fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kilobytes.parse::<f64>().ok()? / 1024.0)
}
