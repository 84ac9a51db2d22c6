//! Flat drawings: lines with round ends, and the pixels that they cover.

use std::ops::Range;

use glam::{Vec2, Vec4};
use serde::{Deserialize, Serialize};

use crate::picture::{Bitmap, Mask};
use crate::tree::Tree;

/// How far masks are widened before a search's result is compared, over the plant's height.
pub const WIDENING: f32 = 0.01;

/// A straight line with round ends.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stroke {
    /// The end that is nearer to the root.
    pub start: Vec2,
    /// The other end.
    pub end: Vec2,
    /// Half of the width.
    pub radius: f32,
}

impl Stroke {
    /// A tree's wood, seen from +Z.
    pub(super) fn all_of(tree: &Tree) -> Vec<Self> {
        let stroke = |node: usize| Self {
            start: tree.positions[tree.parent(node)].truncate(),
            end: tree.positions[node].truncate(),
            radius: (tree.start_radii[node] + tree.radii[node]) / 2.0,
        };
        (1..tree.node_count()).filter(|&node| tree.drawn[node]).map(stroke).collect()
    }

    #[inline]
    pub(super) fn heading(self) -> Vec2 {
        (self.end - self.start).normalize_or(Vec2::Y)
    }

    #[inline(always)]
    pub(super) fn moved(self, scale: Vec2, shift: Vec2) -> Self {
        Self {
            start: self.start * scale + shift,
            end: self.end * scale + shift,
            radius: self.radius * scale.x,
        }
    }

    /// Gives `visit` each row of a grid that the stroke crosses, with the columns whose pixels have
    /// their middles inside it. A pixel is 1 high and `1 / stretch` wide.
    #[inline(always)]
    pub(super) fn rows(
        self,
        [width, height]: [usize; 2],
        stretch: f32,
        mut visit: impl FnMut(usize, Range<usize>),
    ) {
        let (low, high) =
            if self.start.y < self.end.y { (self.start, self.end) } else { (self.end, self.start) };
        let run = high.x - low.x;
        let rise = (high.y - low.y).max(1e-4);
        let radius = self.radius;
        // In any row, the discs that reach farthest left and right lie this far below and above.
        let shift = radius * run / (run * run + rise * rise).sqrt();
        let first = (low.y - radius + 0.5) as i32;
        let end = ((high.y + radius + 0.5) as i32).min(height as i32);
        let mut row = first.max(0);
        let slope = run / rise;
        while row < end {
            let y = Vec4::new(0.5, 1.5, 2.5, 3.5) + (row as f32 - low.y);
            let edge = |side: f32| {
                let along = (y + side * shift).clamp(Vec4::ZERO, Vec4::splat(rise));
                let half_chord = (radius * radius - (y - along) * (y - along)).max(Vec4::ZERO).sqrt();
                let x = (along * slope + low.x + side * half_chord) * stretch;
                // Adding 2²³ leaves the rounded value in a float's low bits, four at a time.
                (x.max(Vec4::ZERO).min(Vec4::splat(width as f32)) + 8_388_608.0).to_array()
            };
            let left = edge(-1.0);
            let right = edge(1.0);
            let column = |x: f32| (x.to_bits() & 0xFFFF) as usize;
            for lane in 0..4 {
                if row as usize + lane < height {
                    visit(row as usize + lane, column(left[lane])..column(right[lane].max(left[lane])));
                }
            }
            row += 4;
        }
    }
}

/// The lowest and the highest corner of the box round some strokes.
#[inline]
pub fn bounds(strokes: &[Stroke]) -> (Vec2, Vec2) {
    strokes.iter().fold((Vec2::INFINITY, Vec2::NEG_INFINITY), |(low, high), stroke| {
        let least = stroke.start.min(stroke.end);
        let most = stroke.start.max(stroke.end);
        (low.min(least - stroke.radius), high.max(most + stroke.radius))
    })
}

/// Makes a drawing 1 high, with the middle of its box's lower side at the origin. Strokes that are
/// placed so can be compared with any picture, wherever its plant is and however large.
pub fn stand(strokes: &mut [Stroke]) {
    let (low, high) = bounds(strokes);
    let scale = (high.y - low.y).max(1e-12).recip();
    let shift = -scale * Vec2::new((low.x + high.x) / 2.0, low.y);
    strokes.iter_mut().for_each(|stroke| *stroke = stroke.moved(Vec2::splat(scale), shift));
}

/// Standing strokes, in the pixels of a mask's picture.
pub fn over(mask: &Mask, strokes: &[Stroke]) -> Vec<Stroke> {
    let size = mask.plant_size();
    let foot = mask.corner() + mask.plant_size() * Vec2::new(0.5, 1.0);
    strokes.iter().map(|stroke| stroke.moved(Vec2::new(size.y, -size.y), foot)).collect()
}

pub fn draw(strokes: impl IntoIterator<Item = Stroke>, width: usize, height: usize) -> Bitmap {
    let mut bitmap = Bitmap::new(width, height, false);
    for stroke in strokes {
        stroke.rows([width, height], 1.0, |row, columns| bitmap.cells[row * width..][columns].fill(true));
    }
    bitmap
}

/// The IoU of a mask and strokes in its picture's pixels: as they are, and with both widened.
pub fn overlaps(mask: &Mask, strokes: &[Stroke]) -> [f64; 2] {
    let size = mask.plant_size();
    let (low, high) = bounds(strokes);
    let widening = WIDENING * size.y;
    let overhang =
        (mask.corner() - low).max(high - mask.corner() - size).max_element().clamp(0.0, 2.0 * size.y);
    let margin = (widening + overhang) as usize + 2;
    let plant = mask.cut_out(margin);
    let shift = margin as f32 - mask.corner();
    let drawn = |extra: f32| {
        let placed = strokes.iter().map(|stroke| stroke.moved(Vec2::ONE, shift));
        draw(
            placed.map(|stroke| Stroke { radius: stroke.radius.max(extra), ..stroke }),
            plant.width,
            plant.height,
        )
    };
    // A line that is thinner than a pixel still has a place to be widened from.
    [plant.overlap(&drawn(0.0)), plant.widened(widening).overlap(&drawn(0.5).widened(widening))]
}
