//! From parts to cards with an atlas, and from those to triangles.

use glam::{UVec2, Vec2, Vec3};
use image::RgbaImage;
use rayon::prelude::*;

use super::atlas::{self, Atlas};
use super::card::{Card, Drawing, Foliage};
use super::cover::Cover;
use super::planes::{Clusters, MAX_COPIES, Plane};
use super::shade::Shade;
use super::sharing::{self, Choice, Features};
use crate::error::Result;
use crate::export::mesh::{Piece, Vertex, to_srgb};
use crate::job::Job;

/// Two for its front and two for its back. Engines turn the normal round on the back of a two-sided
/// face, which would make half of the crown dark.
pub const CARD_TRIANGLES: usize = 4;
/// Front and back are this share of a card's size apart, so that ray tracers can tell them apart.
const CARD_THICKNESS: f32 = 0.0005;
/// How much of a card's own normal is in its vertices', which lights its two sides a little differently.
const OWN_NORMAL: f32 = 0.7;
/// The same for bare twigs, which the sun reaches all through the crown.
const BARE_OWN_NORMAL: f32 = 2.0;
/// The pixels of all the rough pictures by which cards are measured and compared.
const ROUGH_PIXELS: f32 = 600_000.0;
/// Fewer cards need no more than so many each.
const CARD_PIXELS: f32 = 2000.0;
/// The search for the number of copies ends this near the plant's cover, or after so many tries.
const COVER_TOLERANCE: f32 = 0.01;
const COVER_TRIES: usize = 4;
const MIN_COPIES: f32 = 0.5;
/// The largest factor by which a borrowed picture is tinted.
const MOST_RETINT: f32 = 1.4;
/// The share of an atlas that its shelves fill.
const PACKING: f32 = 0.8;
/// Vertex colours can only darken. So the atlas is up to this much too bright, and they make up for it.
const MAX_GAIN: f32 = 2.0;
const BRIGHTEST_MEAN: f32 = 0.6;

/// Cards, and a rough picture of each.
pub struct Cards {
    cards: Vec<Card>,
    drawings: Vec<Drawing>,
    /// The radius of a cluster.
    radius: f32,
}

/// How sharp the atlas is, and what it is for.
pub struct Sharpness {
    /// Texels along the atlas's side.
    pub side: u32,
    /// Cards share pictures until a texel spans about this many metres.
    pub texel: f32,
    pub has_vertex_colors: bool,
}

impl Cards {
    /// Up to `count` cards that, with the `wood`, cover about `wanted` pixels.
    ///
    /// Leaves that are pressed on one plane hide each other more than they did in the air. So some
    /// parts are drawn on a second or a third card, and the secant method finds how many.
    pub fn fitted(foliage: &Foliage, count: usize, wood: &Cover, wanted: usize, job: &Job) -> Result<Self> {
        let clusters = Clusters::new(&foliage.parts, count, job)?;
        let attempt = |copies: f32| {
            let cards = Self::new(&clusters.planes, clusters.members(copies), clusters.radius, foliage);
            let pixels = wood.pixels_with(&cards.cards, &cards.drawings);
            let excess = pixels.max(1) as f32 / wanted.max(1) as f32 - 1.0;
            (cards, excess)
        };
        let mut copies = 1.0_f32;
        let (mut cards, mut excess) = attempt(copies);
        // The first step supposes that the cover grows as the fourth root of the copies.
        let mut slope = 0.25;
        for _ in 1..COVER_TRIES {
            job.check()?;
            let next = (copies - excess / slope).clamp(MIN_COPIES, MAX_COPIES as f32);
            if excess.abs() < COVER_TOLERANCE || next == copies {
                break;
            }
            let (next_cards, next_excess) = attempt(next);
            slope = ((next_excess - excess) / (next - copies)).max(0.02);
            copies = next;
            cards = next_cards;
            excess = next_excess;
        }
        Ok(cards)
    }

    /// Two upright cards that cross at `root`, each with the whole plant as it is seen from the front.
    pub fn billboard(foliage: &Foliage, root: Vec3, size: f32) -> Self {
        let planes = [Vec3::Z, Vec3::X].map(|normal| Plane { centre: root, normal });
        Self::new(&planes, vec![(0..foliage.parts.len() as u32).collect(); 2], size, foliage)
    }

    fn new(planes: &[Plane], members: Vec<Vec<u32>>, radius: f32, foliage: &Foliage) -> Self {
        let card = |(&plane, members)| Card::new(plane, members, foliage);
        let cards: Vec<Card> = planes.par_iter().zip(members).filter_map(card).collect();
        let area: f32 = cards.iter().map(|card| card.size().element_product()).sum();
        let pixel = (area / ROUGH_PIXELS.min(CARD_PIXELS * cards.len() as f32)).sqrt();
        let size = |card: &Card| (card.size() / pixel).ceil().as_uvec2().clamp(UVec2::ONE, UVec2::splat(512));
        let drawings = cards.par_iter().map(|card| card.draw(size(card), 0.0, foliage)).collect();
        Self { cards, drawings, radius }
    }

    /// The triangles, with no material yet, their atlas, and the metres that a texel of it spans.
    pub fn finish(
        self,
        foliage: &Foliage,
        shade: &Shade,
        sharpness: &Sharpness,
        job: &Job,
    ) -> Result<Option<(Piece, RgbaImage, f32)>> {
        let Self { cards, drawings, radius } = self;
        if cards.is_empty() {
            return Ok(None);
        }
        let describe = |(card, drawing)| Features::of(card, drawing, radius, foliage);
        let features: Vec<Features> = cards.par_iter().zip(&drawings).map(describe).collect();
        // Cards in the open make the outline, and are the ones that are seen.
        let weights: Vec<f32> = cards.iter().map(|card| shade.openness(card.plane.centre).powi(2)).collect();
        let room = PACKING * (sharpness.side as f32 * sharpness.texel).powi(2);
        debug_assert!(cards.len() <= atlas::capacity(sharpness.side));
        let choices = sharing::choose(&cards, &features, &weights, room);
        let mut sources: Vec<usize> = choices.iter().map(|choice| choice.source).collect();
        sources.sort_unstable();
        sources.dedup();

        // Pale flowers have no room to be brighter.
        let whole = features.iter().map(|own| own.area).sum::<f32>().max(f32::MIN_POSITIVE);
        let mean_color = features.iter().map(|own| own.color * own.area).sum::<Vec3>() / whole;
        // A billboard has one tint all over, and a trunk that may be white.
        let is_tinted = sharpness.has_vertex_colors && foliage.is_pressed;
        let headroom = if is_tinted { BRIGHTEST_MEAN / mean_color.max_element() } else { 1.0 };
        let gain = headroom.clamp(1.0, MAX_GAIN);
        let drawn: Vec<&Card> = sources.iter().map(|&source| &cards[source]).collect();
        let atlas = Atlas::new(&drawn, foliage, sharpness.side, gain, job)?;

        let own_normal = if foliage.is_bare { BARE_OWN_NORMAL } else { OWN_NORMAL };
        let mut piece = Piece::new(0, true);
        for ((card, own), &Choice { source, is_mirrored }) in cards.iter().zip(&features).zip(&choices) {
            let tile = sources.partition_point(|&other| other < source);
            // A borrowed picture is tinted to the card's own colour.
            let tint = own.color / features[source].color.max(Vec3::splat(1e-4));
            let tint = tint.clamp(Vec3::splat(MOST_RETINT.recip()), Vec3::splat(MOST_RETINT)) * own.light;
            let corners = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y].map(|within| {
                let at = cards[source].low + cards[source].size() * within;
                let at = if is_mirrored { at.with_x(-at.x) } else { at };
                let position = card.plane.point(at);
                // The corners are mostly empty, and lie outside the clump that the card stands for.
                let normal = shade.normal(position.lerp(card.plane.centre, 0.25));
                Vertex {
                    position,
                    // The foot of a billboard is its trunk, which does not face the ground.
                    normal: if foliage.is_pressed { normal } else { normal.with_y(normal.y.abs()) },
                    uv: atlas.uv(tile, within.with_y(1.0 - within.y)),
                    tint: to_srgb(tint / tint.max_element().max(1.0)),
                    node: nearest_node(card, foliage),
                    along: 1.0,
                }
            });
            add_card(&mut piece, corners, card.plane.normal, own_normal);
        }
        Ok(Some((piece, atlas.image, atlas.texel)))
    }
}

/// The branch that moves a card in the wind.
fn nearest_node(card: &Card, foliage: &Foliage) -> u32 {
    let parts = card.members.iter().map(|&part| &foliage.parts[part as usize]);
    let nearest = parts.min_by_key(|part| part.centre.distance_squared(card.plane.centre).to_bits());
    nearest.map_or(0, |part| part.node)
}

/// Adds the front and the back of a rectangle, whose corners may go either way round.
fn add_card(piece: &mut Piece, mut corners: [Vertex; 4], normal: Vec3, own_normal: f32) {
    let [a, b, c, _] = corners.map(|corner| corner.position);
    if (b - a).cross(c - a).dot(normal) < 0.0 {
        corners.reverse();
    }
    for side in [normal, -normal] {
        let first = piece.vertices.len() as u32;
        piece.vertices.extend(corners.map(|corner| Vertex {
            position: corner.position + side * (CARD_THICKNESS / 2.0 * a.distance(c)),
            normal: (corner.normal + side * own_normal).normalize_or(side),
            ..corner
        }));
        piece.triangles.extend([[first, first + 1, first + 2], [first, first + 2, first + 3]]);
        corners.reverse();
    }
}
