//! Polygons as a file gives them, on their way to becoming a [`Mesh`].

use std::ops::Range;

use glam::{DVec3, Vec2};
use rustc_hash::FxHashMap;

use super::Mesh;
use crate::error::{Error, Result};
use crate::geom::Up;
use crate::system::IN_BROWSER;

/// The most triangles in a mesh.
const MAX_TRIANGLES: usize = if IN_BROWSER { 5_000_000 } else { 20_000_000 };
/// The most corners in one polygon. Triangulating a crossed one takes quadratic time.
const MAX_CORNERS: usize = 20_000;

/// The farthest that a vertex may lie from the rest.
const MAX_REACH: f64 = 1e18;

#[derive(Default)]
pub(super) struct Polygons {
    pub points: Vec<DVec3>,
    /// One to a point, or none.
    pub uvs: Vec<Vec2>,
    pub triangles: Vec<[u32; 3]>,
    /// The triangles of each polygon with four corners or more, by the fingerprint of its outline.
    outlines: FxHashMap<u64, Range<u32>>,
}

/// The error for a file that is not what its format prescribes.
pub(super) fn invalid(format: &str, cause: impl std::fmt::Display) -> Error {
    const MAX_SHOWN: usize = 200;
    // The crates' further lines are for their authors.
    let cause: String =
        cause.to_string().lines().next().unwrap_or_default().chars().take(MAX_SHOWN).collect();
    Error::input(format!("invalid {format} file: {cause}"))
}

pub(super) fn check_triangle_count(count: usize) -> Result<()> {
    if count > MAX_TRIANGLES {
        return Err(Error::limit(format!("the mesh has more than the limit of {MAX_TRIANGLES} triangles")));
    }
    Ok(())
}

impl Polygons {
    /// Triangulates a polygon, which may be concave, and keeps its winding.
    pub fn add_polygon(&mut self, polygon: &[u32]) -> Result<()> {
        if let Some(index) = polygon.iter().find(|&&index| index as usize >= self.points.len()) {
            return Err(Error::input(format!(
                "a face uses vertex {index}, but the file has {}",
                self.points.len()
            )));
        }
        if polygon.len() > MAX_CORNERS {
            return Err(Error::limit(format!("a face has more than the limit of {MAX_CORNERS} corners")));
        }
        match *polygon {
            [] | [_] | [_, _] => {}
            [a, b, c] => self.triangles.push([a, b, c]),
            // The two sides of a face have texture coordinates of their own, so they cannot share corners.
            _ if !self.uvs.is_empty() => self.triangulate(polygon),
            _ => self.triangulate_like_its_back(polygon),
        }
        check_triangle_count(self.triangles.len())
    }

    /// A face that is listed once for each side must be cut along the same diagonals both times, or
    /// its two sides could not be recognised later.
    fn triangulate_like_its_back(&mut self, polygon: &[u32]) {
        let [front, back] = self.fingerprints(polygon);
        if let Some(twin) = self.outlines.get(&back).cloned() {
            for triangle in twin {
                let [a, b, c] = self.triangles[triangle as usize];
                self.triangles.push([a, c, b]);
            }
        } else {
            let first = self.triangles.len() as u32;
            self.triangulate(polygon);
            self.outlines.insert(front, first..self.triangles.len() as u32);
        }
    }

    /// Hashes of a polygon's outline, run forwards and backwards. Each is a sum over the edges, so
    /// the first corner does not matter.
    fn fingerprints(&self, polygon: &[u32]) -> [u64; 2] {
        let of_corner = |&corner: &u32| hash_of(self.points[corner as usize]);
        let mut sums = [0_u64; 2];
        let mut from = polygon.last().map_or(0, of_corner);
        for to in polygon.iter().map(of_corner) {
            sums[0] = sums[0].wrapping_add(mix(mix(from) ^ to));
            sums[1] = sums[1].wrapping_add(mix(mix(to) ^ from));
            from = to;
        }
        sums
    }

    fn triangulate(&mut self, polygon: &[u32]) {
        let count = polygon.len();
        let at =
            |corner: usize| self.points[polygon[corner % count] as usize] - self.points[polygon[0] as usize];
        let turn = |a: usize, b: usize, c: usize| (at(b) - at(a)).cross(at(c) - at(b));
        let normal = (2..count).map(|i| turn(0, i - 1, i)).sum::<DVec3>().normalize_or(DVec3::Y);
        let convex = (0..count).all(|i| turn(i, i + 1, i + 2).dot(normal) > 0.0);
        if convex {
            self.triangles.extend((2..count).map(|i| [polygon[0], polygon[i - 1], polygon[i]]));
        } else {
            // Ears are cut off in the polygon's own plane.
            let (u, v) = normal.any_orthonormal_pair();
            let flat: Vec<f64> = (0..count).flat_map(|i| [at(i).dot(u), at(i).dot(v)]).collect();
            // The crate panics on numbers that are not finite. Such a mesh is refused later, whatever its triangles.
            let is_sane = flat.iter().all(|value| value.abs() < MAX_REACH);
            let fan = || (2..count).flat_map(|corner| [0, corner - 1, corner]).collect();
            let ears = if is_sane { earcutr::earcut(&flat, &[], 2).unwrap_or_default() } else { fan() };
            let wound = ears.as_chunks::<3>().0.iter().map(|&[a, b, c]| {
                if turn(a, b, c).dot(normal) < 0.0 { [a, c, b] } else { [a, b, c] }
                    .map(|corner| polygon[corner])
            });
            let wound: Vec<[u32; 3]> = wound.collect();
            self.triangles.extend(wound);
        }
    }

    /// Adds a strip, in which each vertex makes a triangle with the two before it.
    pub fn add_strip(&mut self, strip: &[u32]) -> Result<()> {
        // Every other triangle runs the other way round.
        let wound =
            |(place, &[a, b, c]): (usize, &[u32; 3])| if place % 2 == 0 { [a, b, c] } else { [b, a, c] };
        strip.array_windows().enumerate().map(wound).try_for_each(|triangle| self.add_polygon(&triangle))
    }

    /// The mesh of the points that faces use, measured from their centre.
    pub fn into_mesh(mut self, up: Up) -> Result<Mesh> {
        if self.triangles.is_empty() {
            return Err(Error::input("the mesh has no faces"));
        }
        self.outlines = FxHashMap::default();
        let mut places = vec![u32::MAX; self.points.len()];
        let mut used = Vec::new();
        for index in self.triangles.as_flattened_mut() {
            if places[*index as usize] == u32::MAX {
                places[*index as usize] = used.len() as u32;
                used.push(*index as usize);
            }
            *index = places[*index as usize];
        }
        let points = || used.iter().map(|&index| up.to_y_up(self.points[index]));
        let origin = (points().fold(DVec3::MAX, DVec3::min) + points().fold(DVec3::MIN, DVec3::max)) / 2.0;
        let positions: Vec<_> = points().map(|point| (point - origin).as_vec3()).collect();
        if !positions.iter().all(|point| point.is_finite() && point.abs().max_element() < MAX_REACH as f32) {
            return Err(Error::input("a vertex is not finite, or lies more than 1e18 from the rest"));
        }
        let uvs = used.iter().filter_map(|&index| self.uvs.get(index).copied()).collect();
        Ok(Mesh { positions, normals: Vec::new(), uvs, triangles: self.triangles, origin })
    }
}

/// A number that is the same for equal points, and otherwise as good as random.
pub(crate) fn hash_of(point: DVec3) -> u64 {
    // Adding zero turns −0 into 0.
    (point + 0.0).to_array().iter().fold(0, |hash, value| mix(hash ^ value.to_bits()))
}

/// Spreads each bit of a number over all 64, by a multiplication whose halves are folded together.
fn mix(value: u64) -> u64 {
    const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;
    let fold = |value: u64| {
        let product = u128::from(value ^ GOLDEN) * u128::from(GOLDEN);
        (product >> 64) as u64 ^ product as u64
    };
    fold(fold(value))
}
