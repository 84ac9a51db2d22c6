//! A card: some parts, pressed flat on a plane, and the picture of them.

use glam::{Quat, UVec2, Vec2, Vec3, Vec4};
use image::RgbaImage;

use super::parts::{Blade, Body, Part, Stick};
use super::planes::Plane;
use crate::export::mesh::to_linear;
use crate::export::raster::{blend, fill, sample};
use crate::rng::unit_hash;

/// A flat strip is narrower from most sides than a round twig is, so it is drawn wider.
const TWIG_WIDENING: f32 = 1.3;
/// A part shades those behind it as far as this share of the root of its area.
const CONTACT_REACH: f32 = 0.1;
/// Downwards, its shadow falls this many times as far.
const FAR_CONTACT: isize = 3;
/// The light that is left right beside the parts in front.
const CONTACT_LIGHT: f32 = 0.15;
/// How much brighter a face is for looking straight up its card.
const RELIEF: f32 = 0.7;
/// The least alpha of a bare twig, as a share of the way from the cutoff to opaque.
const FAINTEST_TWIG: f32 = 0.05;
const NO_PART: u32 = u32::MAX;

/// All that cards are drawn from.
pub struct Foliage<'a> {
    pub parts: Vec<Part>,
    pub blades: Vec<Blade<'a>>,
    /// How brightly each part is lit.
    pub lights: Vec<f32>,
    /// Whether leaves are turned to lie on their card. Otherwise it shows them as they stand.
    pub is_pressed: bool,
    /// Whether there are only twigs.
    pub is_bare: bool,
}

pub struct Card {
    pub plane: Plane,
    /// Front to back.
    pub members: Vec<u32>,
    /// The corners of the rectangle that holds them, in metres right of the plane's middle and above it.
    pub low: Vec2,
    pub high: Vec2,
}

/// One triangle on a card.
struct Flat<'a> {
    corners: [Vec2; 3],
    picture: Option<(&'a RgbaImage, [Vec2; 3])>,
    color: Vec3,
    opacity: f32,
}

/// A card's picture, with a point sample at the centre of each pixel.
pub struct Drawing {
    pub size: UVec2,
    /// The colour in linear light, and how brightly it is lit: 0 where there is nothing.
    pub samples: Vec<Vec4>,
    /// How long each sample lasts as the card recedes, up to 1.
    pub opacities: Vec<f32>,
    /// The place among the card's members of the part at each sample.
    ranks: Vec<u32>,
}

impl Drawing {
    /// Whether there is anything at a point, which is given as shares of the picture from its top left.
    pub fn covers(&self, within: Vec2) -> bool {
        let at = (within * self.size.as_vec2()).as_uvec2().min(self.size - 1);
        self.samples[(at.y * self.size.x + at.x) as usize].w > 0.0
    }
}

impl Card {
    /// None if the members show nothing.
    pub fn new(plane: Plane, mut members: Vec<u32>, foliage: &Foliage) -> Option<Self> {
        let depth = |part: u32| foliage.parts[part as usize].centre.dot(plane.normal);
        members.sort_by(|&a, &b| depth(b).total_cmp(&depth(a)));
        let mut low = Vec2::INFINITY;
        let mut high = Vec2::NEG_INFINITY;
        for &part in &members {
            flatten(part, &plane, 0.0, foliage, |Flat { corners: [a, b, c], .. }| {
                low = low.min(a).min(b).min(c);
                high = high.max(a).max(b).max(c);
            });
        }
        let size = high - low;
        (size.min_element() > 0.0 && size.is_finite()).then_some(Self { plane, members, low, high })
    }

    pub fn size(&self) -> Vec2 {
        self.high - self.low
    }

    /// Draws its rectangle in `size` pixels, from the top left. No twig is thinner than `least_width` metres.
    pub fn draw(&self, size: UVec2, least_width: f32, foliage: &Foliage) -> Drawing {
        let count = size.element_product() as usize;
        let mut samples = vec![Vec4::ZERO; count];
        let mut opacities = vec![0.0; count];
        let mut ranks = vec![NO_PART; count];
        let top_left = Vec2::new(self.low.x, self.high.y);
        let scale = size.as_vec2() / self.size() * Vec2::new(1.0, -1.0);
        for (rank, &part) in (0..).zip(&self.members) {
            let light = foliage.lights[part as usize];
            flatten(part, &self.plane, least_width, foliage, |flat| {
                fill(flat.corners.map(|corner| (corner - top_left) * scale), size, |index, weights| {
                    // Parts come front to back, so the first to reach a sample keeps it.
                    if ranks[index] != NO_PART {
                        return;
                    }
                    let texel = match flat.picture {
                        Some((picture, uvs)) => sample(picture, blend(uvs, weights)).map(to_linear),
                        None => Some(Vec3::ONE),
                    };
                    if let Some(texel) = texel {
                        samples[index] = (texel * flat.color).extend(light);
                        opacities[index] = flat.opacity;
                        ranks[index] = rank;
                    }
                });
            });
        }
        Drawing { size, samples, opacities, ranks }
    }

    /// Darkens what lies just behind the edge of another part, which tells one leaf from the next.
    pub fn add_contact_shadows(&self, drawing: &mut Drawing, foliage: &Foliage) {
        let area: f32 = self.members.iter().map(|&part| foliage.parts[part as usize].area).sum();
        let metres = CONTACT_REACH * (area / self.members.len() as f32).sqrt();
        let reach = (metres * drawing.size.x as f32 / self.size().x).max(1.0) as isize;
        let width = drawing.size.x as isize;
        // Most of the light comes from above.
        let far = FAR_CONTACT * reach;
        let offsets =
            [-reach, reach, reach * width, -reach * width, -far * width - reach, -far * width + reach];
        let Drawing { samples, ranks, .. } = drawing;
        for (index, (sample, &rank)) in samples.iter_mut().zip(&*ranks).enumerate() {
            if rank != NO_PART {
                let is_before = |offset: &&isize| {
                    ranks.get(index.wrapping_add_signed(**offset)).is_some_and(|&other| other < rank)
                };
                let hidden = offsets.iter().filter(is_before).count() as f32 / offsets.len() as f32;
                sample.w *= 1.0 - (1.0 - CONTACT_LIGHT) * hidden;
            }
        }
    }
}

/// Hands over the triangles of one part on a plane. They keep their true size.
fn flatten<'a>(
    part: u32,
    plane: &Plane,
    least_width: f32,
    foliage: &Foliage<'a>,
    mut take: impl FnMut(Flat<'a>),
) {
    let part = &foliage.parts[part as usize];
    let to_card = plane.axes().transpose();
    let onto_card = |point: Vec3| (to_card * (point - plane.centre)).truncate();
    match &part.body {
        &Body::Organ { shape, mut rotation, scale, tint } => {
            let blade = &foliage.blades[shape as usize];
            if foliage.is_pressed {
                let facing = (rotation * blade.normal).normalize();
                let side = plane.normal * facing.dot(plane.normal).signum();
                rotation = Quat::from_rotation_arc(facing, side) * rotation;
            }
            let centre = onto_card(part.centre);
            let turn = to_card * glam::Mat3::from_quat(rotation) * scale;
            let mesh = blade.mesh;
            for &triangle in &mesh.triangles {
                let uvs = || triangle.map(|corner| mesh.uvs[corner as usize]);
                let [a, b, c] = mesh.corners(triangle).map(|at| turn * (at - blade.centre));
                // The half of a folded leaf that looks up is the brighter one.
                let normal = (b - a).cross(c - a).normalize_or_zero();
                let relief = 1.0 + RELIEF * normal.y * normal.z.signum();
                take(Flat {
                    corners: [a, b, c].map(|at| centre + at.truncate()),
                    picture: blade.picture.map(|picture| (picture, uvs())),
                    color: tint * relief,
                    opacity: 1.0,
                });
            }
        }
        Body::Spray(sticks) => {
            let widening = if foliage.is_pressed { TWIG_WIDENING } else { 1.0 };
            for stick in sticks {
                // A twig that is thinner than a texel would break into dots. So it is drawn a texel wide, by a
                // chance that keeps the cover (Cook et al. 2007).
                let width = (stick.radii[0] + stick.radii[1]) * widening;
                if width < least_width * unit_hash(stick.twig.into()) {
                    continue;
                }
                let opacity = if foliage.is_bare && foliage.is_pressed { opacity_of(stick) } else { 1.0 };
                let [from, to] = stick.ends.map(onto_card);
                let along = (to - from).normalize_or(Vec2::Y);
                let across = along.perp();
                // It overlaps the next stick, or a bend would show a notch.
                let to = to + along * (stick.radii[1] / 2.0);
                let [base, tip] =
                    stick.radii.map(|radius| across * (radius * widening).max(least_width / 2.0));
                for corners in [[from - base, from + base, to + tip], [from - base, to + tip, to - tip]] {
                    take(Flat { corners, picture: None, color: stick.color, opacity });
                }
            }
        }
    }
}

/// From afar, an engine draws a twig a whole pixel wide for as long as its mean alpha passes the cutoff.
/// If all were opaque, they would all grow fat and then all vanish. With these alphas, half of them are left
/// at twice the distance, so the crown covers as much as before.
fn opacity_of(stick: &Stick) -> f32 {
    (FAINTEST_TWIG / unit_hash(!u64::from(stick.twig))).min(1.0)
}
