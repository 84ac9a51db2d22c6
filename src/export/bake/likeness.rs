//! Makes cards as bright as the leaves that they stand for, whatever the light.
//!
//! A tint alone could do that for one light only. An engine lights the side of a leaf that the viewer
//! sees, which on an oak is mostly the top and on a poplar the underside. So first the cards' normals are
//! leaned until they rise as much as those sides do, and as unevenly. Then the cards are tinted.

use std::f32::consts::TAU;

use glam::{Vec3, Vec4};
use rayon::prelude::*;

use super::cover::{Cover, View};
use crate::export::mesh::{Materials, Piece, to_linear, to_srgb};

/// The wood stays as it is and some tints reach white, so one round falls a little short.
const ROUNDS: usize = 4;
/// How far normals must lean for their mean to rise by 1, and the most that they do in one round.
const LEAN_PER_RISE: f32 = 1.4;
const MOST_LEAN: f32 = 0.6;
/// The most by which one round fans the normals out. More would break the crown up into its cards.
const MOST_FANNING: f32 = 0.4;
/// A fair day: the light of a sun that stands so many degrees high at any of some bearings.
const SUNLIGHT: f32 = 0.8;
const SUN_HEIGHT: f32 = 35.0;
const BEARINGS: usize = 7;
/// The sky's light on a face that looks down and on one that looks up, on that day and on an overcast one.
const FAIR_SKY: [f32; 2] = [0.2, 0.4];
const OVERCAST_SKY: [f32; 2] = [0.05, 0.95];
/// A screen shows light to about this power, and that is what the eye compares.
const SCREEN_POWER: f32 = 0.5;

/// The means over all that is seen of a plant.
pub struct Appearance {
    /// By day, as on a screen.
    pub color: Vec3,
    /// The upward part of the normals.
    pub rise: f32,
    /// Its standard deviation.
    pub rise_spread: f32,
}

impl Appearance {
    pub fn of(cover: &Cover) -> Self {
        let (up, across) = SUN_HEIGHT.to_radians().sin_cos();
        let suns: [Vec3; BEARINGS] = std::array::from_fn(|index| {
            let (sine, cosine) = (TAU * index as f32 / BEARINGS as f32).sin_cos();
            Vec3::new(across * cosine, up, across * sine)
        });
        let sum_of = |view: &View| {
            let mut sum = Vec4::ZERO;
            let mut squares = 0.0;
            let mut count = 0_usize;
            for seen in view.pixels.iter().flatten() {
                let normal = seen.normal.normalize_or_zero();
                let sky = |[down, up]: [f32; 2]| down + (up - down) * (0.5 + 0.5 * normal.y);
                let sun = SUNLIGHT * normal.dot(suns[count % BEARINGS]).max(0.0);
                // Pixels take turns, so the cards are as far off in one weather as in the other.
                let light = if count.is_multiple_of(2) { sun + sky(FAIR_SKY) } else { sky(OVERCAST_SKY) };
                sum += (seen.color * light).powf(SCREEN_POWER).extend(normal.y);
                squares += normal.y * normal.y;
                count += 1;
            }
            (sum, squares, count)
        };
        let sums: Vec<(Vec4, f32, usize)> = cover.views.par_iter().map(sum_of).collect();
        let count = sums.iter().map(|(_, _, count)| count).sum::<usize>().max(1) as f32;
        let mean = sums.iter().map(|(sum, _, _)| sum).sum::<Vec4>() / count;
        let mean_square = sums.iter().map(|(_, squares, _)| squares).sum::<f32>() / count;
        let rise_spread = (mean_square - mean.w * mean.w).max(0.0).sqrt();
        Self { color: mean.truncate(), rise: mean.w, rise_spread }
    }

    /// The rise of one face that a screen would show as bright under cloud. Uneven light looks darker than
    /// its mean, by the second term of the Taylor series.
    fn rise_under_cloud(&self) -> f32 {
        let [down, up] = OVERCAST_SKY;
        let loss = (1.0 - SCREEN_POWER) / 2.0 * (up - down) / (up + down);
        self.rise - loss * self.rise_spread.powi(2)
    }
}

/// Leans and tints the cards until, with the `wood`, they look as `wanted`. So the outside of the crown
/// gains what the inside loses to its shade, and no level of detail is brighter than the next.
pub fn match_appearance(cards: &mut Piece, wood: &Cover, wanted: &Appearance, materials: &Materials) {
    for round in 0..ROUNDS {
        let mut cover = wood.clone();
        cover.add_piece(cards, materials);
        let own = Appearance::of(&cover);
        // Fanning shifts the rise, and leaning the colour. So each ends a round before the next does.
        if round + 2 < ROUNDS {
            fan_out(cards, &own, wanted);
        }
        if round + 1 < ROUNDS {
            lean(cards, wanted.rise_under_cloud() - own.rise_under_cloud());
        }
        if round > 0 && materials.tints_vertices() {
            tint(cards, ((wanted.color + 1e-3) / (own.color + 1e-3)).powf(SCREEN_POWER.recip()));
        }
    }
}

/// Leaves that are seen edge on show tops and undersides in turn. Under a high sun they are brighter than a
/// face with their mean normal, and under cloud they are darker. Normals that differ more mend both.
fn fan_out(cards: &mut Piece, own: &Appearance, wanted: &Appearance) {
    let fanning = (wanted.rise_spread / own.rise_spread.max(1e-3) - 1.0).clamp(0.0, MOST_FANNING);
    for vertex in &mut cards.vertices {
        let lean = Vec3::Y * (vertex.normal.y - own.rise) * fanning;
        vertex.normal = (vertex.normal + lean).normalize_or(vertex.normal);
    }
}

fn lean(cards: &mut Piece, rise: f32) {
    let lean = Vec3::Y * (rise * LEAN_PER_RISE).clamp(-MOST_LEAN, MOST_LEAN);
    for vertex in &mut cards.vertices {
        vertex.normal = (vertex.normal + lean).normalize_or(vertex.normal);
    }
}

fn tint(cards: &mut Piece, ratios: Vec3) {
    // Each channel may stray only a little from the others, or a few cards would be painted to make up
    // for a whole trunk.
    let mean = ratios.element_product().cbrt();
    let factor = (ratios / mean).clamp(Vec3::splat(0.9), Vec3::splat(1.1)) * mean.clamp(0.4, 2.0);
    for vertex in &mut cards.vertices {
        let tint = to_linear(vertex.tint) * factor;
        vertex.tint = to_srgb(tint / tint.max_element().max(1.0));
    }
}
