//! Clocks. They are for reports and for the window; no tree depends on them.

use std::sync::LazyLock;
use std::time::Duration;

/// The standard library's `Instant`, and in a browser, where that one panics, the page's clock.
pub use web_time::Instant;

/// The shortest time that the clock measures well. A browser's clock moves in steps, of 0.1 ms or
/// more, so there it is 50 of them, but no more than a quarter of a second. Elsewhere it is zero.
pub fn least_timing() -> Duration {
    static STEP: LazyLock<Duration> = LazyLock::new(|| {
        let next_step = |_| {
            let start = Instant::now();
            std::iter::repeat_with(|| start.elapsed()).find(|step| !step.is_zero())
        };
        // The least of a few, since the system may have paused this thread during one.
        (0..3).filter_map(next_step).min().unwrap_or_default()
    });
    if super::IN_BROWSER { (50 * *STEP).min(Duration::from_millis(250)) } else { Duration::ZERO }
}

/// The processor time that all of this process's threads have used; `None` where the system keeps none.
pub fn cpu_time() -> Option<Duration> {
    #[cfg(any(unix, windows))]
    return cpu_time::ProcessTime::try_now().ok().map(|time| time.as_duration());
    #[cfg(not(any(unix, windows)))]
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_uses_processor_time() {
        let before = cpu_time().unwrap();
        // Windows counts in ticks of 16 ms, so the work goes on until one has passed.
        let has_risen = (0..100_000_000).any(|_| cpu_time().unwrap() > before);
        assert!(has_risen);
    }
}
