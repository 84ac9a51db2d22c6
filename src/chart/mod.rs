//! Charts as SVG, and the reports of comparisons and sweeps.

mod comparison;
mod comparison_charts;
mod html;
mod latex;
pub(crate) mod legend;
mod lettering;
mod plot;
mod ranking;
mod report;
mod scale;
mod series;
mod sheet;
mod sweep;

pub use comparison::write_comparison;
#[cfg(feature = "app")]
pub(crate) use comparison::write_comparison_async;
pub use plot::Chart;
pub use scale::Axis;
pub use series::Series;
pub use sweep::write_sweep;

/// Okabe and Ito's (2008) colours, which colour-blind readers can tell apart. Grey stands in for
/// their yellow, which is faint on white.
pub(crate) const PALETTE: [[u8; 3]; 8] = [
    [0x00, 0x72, 0xB2],
    [0xD5, 0x5E, 0x00],
    [0x00, 0x9E, 0x73],
    [0xCC, 0x79, 0xA7],
    [0xE6, 0x9F, 0x00],
    [0x56, 0xB4, 0xE9],
    [0x00, 0x00, 0x00],
    [0x88, 0x88, 0x88],
];

/// A user's text without the control characters that XML forbids.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

/// At most `most` characters of a text, with its middle left out if need be.
fn shortened(text: &str, most: usize) -> String {
    let letters: Vec<char> = printable(text).chars().collect();
    if letters.len() <= most {
        return letters.into_iter().collect();
    }
    let head = most / 2;
    let tail = most.saturating_sub(1) / 2;
    letters[..head].iter().chain(&['…']).chain(&letters[letters.len() - tail..]).collect()
}
