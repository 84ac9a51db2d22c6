//! The one picture that holds all the cards' pictures, packed on shelves.

use glam::{UVec2, Vec2, Vec3, Vec4};
use image::{Rgba, RgbaImage, imageops};
use rayon::prelude::*;

use super::card::{Card, Drawing, Foliage};
use crate::error::Result;
use crate::export::mesh::to_srgb;
use crate::job::Job;

/// Clear texels between two tiles, so that filtering does not mix them.
const GAP: u32 = 3;
/// Samples along each side of a texel.
const SAMPLES: u32 = 2;
/// A colour is a multiple of this, which cannot be seen in foliage and makes the file far smaller.
const COLOR_STEP: u8 = 4;

/// A card's place in the atlas, in texels.
#[derive(Clone, Copy, Default)]
pub struct Tile {
    pub corner: UVec2,
    pub size: UVec2,
}

pub struct Atlas {
    pub image: RgbaImage,
    /// One for each card.
    pub tiles: Vec<Tile>,
    /// The metres that a texel spans.
    pub texel: f32,
}

impl Atlas {
    /// Draws cards as large as they fit a square of `side` texels. The colours are `gain` times too bright.
    pub fn new(cards: &[&Card], foliage: &Foliage, side: u32, gain: f32, job: &Job) -> Result<Self> {
        let area: f32 = cards.iter().map(|card| card.size().element_product()).sum();
        let mut texel = (area.sqrt() / side as f32).max(f32::MIN_POSITIVE);
        let tiles = loop {
            match pack(cards, texel, side) {
                Some(tiles) => break tiles,
                None => texel *= 1.01,
            }
        };
        let draw = |(card, tile): (&&Card, &Tile)| {
            job.check()?;
            let mut drawing = card.draw(tile.size * SAMPLES, texel, foliage);
            card.add_contact_shadows(&mut drawing, foliage);
            Ok(resolve(&drawing, gain))
        };
        let pictures: Vec<(RgbaImage, Vec3)> =
            cards.par_iter().zip(&tiles).map(draw).collect::<Result<_>>()?;
        // Clear texels have the colour of the leaves, or filtering would give those a dark rim.
        let mean = pictures.iter().map(|(_, mean)| mean).sum::<Vec3>() / pictures.len() as f32;
        let mut image = RgbaImage::from_pixel(side, side, texel_of(mean, 0));
        for ((picture, _), tile) in pictures.iter().zip(&tiles) {
            imageops::replace(&mut image, picture, tile.corner.x.into(), tile.corner.y.into());
        }
        Ok(Self { image, tiles, texel })
    }

    /// The texture coordinates of a point of a tile, given as shares of it from its top left.
    pub fn uv(&self, tile: usize, within: Vec2) -> Vec2 {
        let Tile { corner, size } = self.tiles[tile];
        (corner.as_vec2() + size.as_vec2() * within) / self.image.width() as f32
    }
}

/// The most cards that an atlas has room for, with some texels each.
pub fn capacity(side: u32) -> usize {
    (side / (4 * GAP)).pow(2) as usize
}

/// The tallest go first, and each on the first shelf with room. None if they do not fit.
fn pack(cards: &[&Card], texel: f32, side: u32) -> Option<Vec<Tile>> {
    let size_of = |card: &&Card| (card.size() / texel).ceil().min(Vec2::splat(side as f32)).as_uvec2();
    let mut tiles: Vec<Tile> =
        cards.iter().map(|card| Tile { size: size_of(card).max(UVec2::ONE), ..Tile::default() }).collect();
    let mut order: Vec<&mut Tile> = tiles.iter_mut().collect();
    order.sort_by_key(|tile| std::cmp::Reverse(tile.size.y));
    // Where the next tile would go on each shelf.
    let mut shelves: Vec<UVec2> = Vec::new();
    let mut bottom = GAP;
    for tile in order {
        let shelf = shelves.iter().position(|next| next.x + tile.size.x <= side).unwrap_or_else(|| {
            shelves.push(UVec2::new(GAP, bottom));
            bottom += tile.size.y + GAP;
            shelves.len() - 1
        });
        tile.corner = shelves[shelf];
        shelves[shelf].x += tile.size.x + GAP;
        if (tile.corner + tile.size).max_element() > side {
            return None;
        }
    }
    Some(tiles)
}

/// Averages a drawing's samples into texels, and gives their mean colour too. The light is scaled to a
/// mean of `gain`, since how dark the whole card is belongs to its vertices.
fn resolve(drawing: &Drawing, gain: f32) -> (RgbaImage, Vec3) {
    let size = drawing.size / SAMPLES;
    let mut sums = vec![Vec4::ZERO; size.element_product() as usize];
    let mut opacities = vec![0.0_f32; sums.len()];
    let mut light = 0.0_f64;
    for (row, samples) in (0..).zip(drawing.samples.chunks(drawing.size.x as usize)) {
        for (column, sample) in samples.iter().enumerate().filter(|(_, sample)| sample.w > 0.0) {
            let texel = (row / SAMPLES * size.x) as usize + column / SAMPLES as usize;
            sums[texel] += (sample.truncate() * sample.w).extend(1.0);
            opacities[texel] =
                opacities[texel].max(drawing.opacities[(row * drawing.size.x) as usize + column]);
            light += f64::from(sample.w);
        }
    }
    let total = sums.iter().map(|sum| sum.as_dvec4()).sum::<glam::DVec4>();
    let gain = gain * (total.w / light.max(f64::MIN_POSITIVE)) as f32;
    let mean = (total.truncate() / total.w.max(1.0)).as_vec3() * gain;

    // A texel is opaque or cut away. Those that are most covered stay, as many as keep the whole cover
    // (Castaño 2010), or twigs that are thinner than a texel would all vanish.
    const WHOLE: usize = (SAMPLES * SAMPLES) as usize;
    let mut counts = [0_usize; WHOLE + 1];
    sums.iter().for_each(|sum| counts[sum.w as usize] += 1);
    let mut left = total.w as f32 / WHOLE as f32;
    let mut kept_shares = [0.0; WHOLE + 1];
    for covered in (1..=WHOLE).rev() {
        kept_shares[covered] = (left / counts[covered].max(1) as f32).clamp(0.0, 1.0);
        left -= counts[covered] as f32;
    }
    // Among equals, those with fuller neighbours stay, which keeps edges smooth and twigs unbroken.
    let fullness = |index: usize| {
        let width = size.x as isize;
        let around = [-1, 1, -width, width].map(|step| sums.get(index.wrapping_add_signed(step)));
        around.into_iter().flatten().map(|sum| sum.w).sum::<f32>() + crate::rng::unit_hash(index as u64)
    };
    let tied = kept_shares.iter().position(|&share| share > 0.0 && share < 1.0);
    let mut ties: Vec<f32> =
        (0..sums.len()).filter(|&index| Some(sums[index].w as usize) == tied).map(fullness).collect();
    let least_fullness = tied.filter(|_| !ties.is_empty()).map_or(0.0, |tied| {
        let dropped = (((1.0 - kept_shares[tied]) * ties.len() as f32) as usize).min(ties.len() - 1);
        *ties.select_nth_unstable_by(dropped, f32::total_cmp).1
    });

    let clear = texel_of(mean, 0);
    let mut image = RgbaImage::from_pixel(size.x, size.y, clear);
    for (index, (pixel, sum)) in image.pixels_mut().zip(&sums).enumerate().filter(|(_, (_, sum))| sum.w > 0.0)
    {
        let covered = sum.w as usize;
        let is_kept = if Some(covered) == tied {
            fullness(index) >= least_fullness
        } else {
            kept_shares[covered] > 0.0
        };
        // Alpha still tells how full a texel is, so that an edge is a smooth line from close up.
        let share = sum.w / WHOLE as f32;
        let alpha = if is_kept {
            128.0 + 127.0 * share.powi(2) * opacities[index]
        } else {
            127.0 * (sum.w / (WHOLE - 1) as f32).min(1.0)
        };
        *pixel = texel_of(sum.truncate() * (gain / sum.w), alpha as u8);
    }
    (image, mean)
}

fn texel_of(color: Vec3, alpha: u8) -> Rgba<u8> {
    let [r, g, b] = to_srgb(color).map(|byte| byte.saturating_add(COLOR_STEP / 2) / COLOR_STEP * COLOR_STEP);
    Rgba([r, g, b, alpha])
}
