//! Clears away the ground that a plant stands on, and a frame round the picture.

use super::Bitmap;
use super::backdrop::median;

/// Clears a frame, and land that fills the foot of the picture or a line that is drawn across it.
pub fn clear(ink: &mut Bitmap) {
    clear_frame(ink);
    let (width, height) = (ink.width, ink.height);
    if let Some(surface) = land(ink).or_else(|| Some(vec![line(ink)?; width])) {
        // Grass and the blur of an edge stand a little above the surface.
        let fringe = height / 200 + 1;
        for (x, top) in surface.into_iter().enumerate() {
            (top.saturating_sub(fringe)..height).for_each(|y| ink.cells[y * width + x] = false);
        }
    }
}

/// A frame has a full line near each of the four edges.
fn clear_frame(ink: &mut Bitmap) {
    let (width, height) = (ink.width, ink.height);
    let inside = |side: usize, is_full: &dyn Fn(usize) -> bool| {
        let near = side / 25 + 1;
        Some(
            (0..near).rfind(|&at| is_full(at))? + 2
                ..(side - near..side).find(|&at| is_full(at))?.saturating_sub(1),
        )
    };
    let rows = inside(height, &|y| share_set(ink.row(y)) > 0.9);
    let columns = inside(width, &|x| (0..height).filter(|&y| ink.at(x, y)).count() * 10 > height * 9);
    if let (Some(rows), Some(columns)) = (rows, columns) {
        *ink =
            Bitmap::from_fn(width, height, |x, y| ink.at(x, y) && columns.contains(&x) && rows.contains(&y));
    }
}

fn share_set(pixels: &[bool]) -> f32 {
    pixels.iter().filter(|&&is_set| is_set).count() as f32 / pixels.len() as f32
}

/// The row at which land starts in each column.
fn land(ink: &Bitmap) -> Option<Vec<usize>> {
    let (width, height, gap) = (ink.width, ink.height, ink.height / 100 + 1);
    let depth = |x: usize| {
        let mut depth = 0;
        for rise in 0..height {
            if ink.at(x, height - 1 - rise) {
                depth = rise + 1;
            } else if rise >= depth + gap {
                break;
            }
        }
        depth as f32
    };
    let depths: Vec<f32> = (0..width).map(depth).collect();
    let edge = width / 40 + 1;
    let sides = [&depths[..edge], &depths[width - edge..]].map(|side| median(side.to_vec()));
    if sides[0].min(sides[1]) < gap as f32 {
        return None;
    }
    // A trunk is too narrow to move the median, and a broad bush rises past the highest hill.
    let (reach, highest) = (width / 8, sides[0].max(sides[1]) + 0.08 * height as f32);
    let smooth = |x: usize| {
        let reach = reach.min(x).min(width - 1 - x).max(edge);
        median(depths[x.saturating_sub(reach)..width.min(x + reach + 1)].to_vec()).min(highest)
    };
    Some((0..width).map(|x| height - smooth(x) as usize).collect())
}

/// The top of a thin band across the lowest third of the picture.
fn line(ink: &Bitmap) -> Option<usize> {
    let (height, filled) = (ink.height, |y: usize| share_set(ink.row(y)));
    let thickest = height / 40 + 2;
    let top = (height * 2 / 3..height).find(|&y| filled(y) > 0.9)?;
    let is_thin = top + thickest >= height || filled(top + thickest) < 0.3;
    (is_thin && filled(top.saturating_sub(3)) < 0.3).then_some(top)
}
