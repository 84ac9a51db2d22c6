//! The box-counting dimension (Mandelbrot 1982), which Seidel (2018) applies to scanned trees.

use glam::{UVec3, Vec3};

use super::stats::Line;
use super::wood::Wood;

/// Boxes along the longest side at the finest scale. Each coarser scale halves it, down to 4.
const FINEST: u32 = 64;
const SCALES: u32 = 5;
const SAMPLES_PER_BOX: f32 = 4.0;

pub(super) fn dimension(wood: &Wood) -> Option<f64> {
    let bounds = wood.bounds();
    let boxes_per_metre = FINEST as f32 / bounds.size().max_element();
    if !boxes_per_metre.is_normal() {
        return None;
    }
    let mut touched = vec![false; FINEST.pow(3) as usize];
    for node in wood.branches() {
        let [start, end] = wood.ends(node).map(|point| (point - bounds.min) * boxes_per_metre);
        let samples = (start.distance(end) * SAMPLES_PER_BOX) as u32 + 1;
        for sample in 0..samples {
            let point = start.lerp(end, (sample as f32 + 0.5) / samples as f32);
            touched[index(point.min(Vec3::splat(FINEST as f32 - 1.0)).as_uvec3(), FINEST)] = true;
        }
    }
    let counts = (0..SCALES).map(|scale| {
        let side = FINEST >> scale;
        let mut coarser = vec![false; touched.len() / 8];
        let mut count = 0.0_f64;
        for at in (0..side.pow(3)).filter(|&at| touched[at as usize]) {
            coarser[index(UVec3::new(at % side, at / side % side, at / side / side) / 2, side / 2)] = true;
            count += 1.0;
        }
        touched = coarser;
        (f64::from(side).ln(), count.ln())
    });
    Line::fit(counts).map(|line| line.slope)
}

fn index(cell: UVec3, side: u32) -> usize {
    (cell.x + side * (cell.y + side * cell.z)) as usize
}
