//! Numbers as text, quickly: the text formats spend most of their time here.

use std::io::Write;
use std::ops::Range;

use rayon::prelude::*;
use serde_json::ser::{CompactFormatter, Formatter};

use crate::error::Result;
use crate::job::Job;

const ROWS_PER_PIECE: usize = 2048;
const PIECES_PER_ROUND: usize = 32;

/// A growing piece of a text file.
#[derive(Default)]
pub struct Text(Vec<u8>);

impl Text {
    pub fn put(&mut self, text: &str) -> &mut Self {
        self.0.extend_from_slice(text.as_bytes());
        self
    }

    pub fn whole(&mut self, value: i64) -> &mut Self {
        CompactFormatter.write_i64(&mut self.0, value).expect("memory takes any write");
        self
    }

    /// The shortest form that reads back as the same number.
    pub fn number(&mut self, value: f32) -> &mut Self {
        CompactFormatter.write_f32(&mut self.0, value).expect("memory takes any write");
        if self.0.ends_with(b".0") {
            self.0.truncate(self.0.len() - 2);
        }
        self
    }

    /// Numbers, each after a separator.
    pub fn numbers(&mut self, separator: &str, values: impl IntoIterator<Item = f32>) -> &mut Self {
        values.into_iter().fold(self, |text, value| text.put(separator).number(value))
    }
}

/// Formats rows on every thread and writes them in order, holding only a few megabytes.
pub fn write_rows(
    out: &mut dyn Write,
    rows: Range<usize>,
    job: &Job,
    format: impl Fn(&mut Text, usize) + Sync,
) -> Result<()> {
    let starts: Vec<usize> = rows.clone().step_by(ROWS_PER_PIECE).collect();
    for round in starts.chunks(PIECES_PER_ROUND) {
        job.check()?;
        let piece = |&start: &usize| {
            let mut text = Text::default();
            (start..rows.end.min(start + ROWS_PER_PIECE)).for_each(|row| format(&mut text, row));
            text
        };
        for text in round.par_iter().map(piece).collect::<Vec<_>>() {
            out.write_all(&text.0)?;
        }
    }
    Ok(())
}

/// To five decimals, which is plenty for a normal, a colour or a place in a picture.
pub fn rounded(value: f32) -> f32 {
    ((f64::from(value) * 1e5).round() / 1e5) as f32 + 0.0
}
