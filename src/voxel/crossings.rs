//! Where the rays through voxel centres, along each axis, cross a mesh.
//!
//! Triangles are rasterized in whole numbers with a fill rule (Pineda 1988), so a ray through a
//! shared edge or vertex crosses exactly one of the faces that meet there.

use std::ops::Range;

use glam::I64Vec3;
use rayon::prelude::*;

use super::VoxelGrid;
use crate::mesh::Mesh;

/// Vertices are snapped to this fraction of a voxel, as a power of two.
const SUBVOXEL_BITS: u32 = 12;
/// The triangles are rasterized in so many parts along each axis, to share them among threads.
const PARTS: usize = 3;

/// One ray passing through one face.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    /// The first voxel beyond the face, which may be one past the grid.
    pub voxel: [u16; 3],
    /// 1 where the ray goes in, and −1 where it comes out.
    pub sign: i16,
}

/// The crossings of some triangles along one axis, in order of their voxel's X.
struct Sorted {
    crossings: Vec<Crossing>,
    /// Where each X starts, from 0 to one past the resolution.
    starts: Vec<u32>,
}

/// All crossings along one axis.
pub(super) struct Along(Vec<Sorted>);

impl Along {
    /// Visits those whose voxel's X lies in a range. The last X is the resolution.
    #[inline(always)]
    pub fn each(&self, xs: Range<usize>, mut visit: impl FnMut(&Crossing)) {
        for Sorted { crossings, starts } in &self.0 {
            for crossing in &crossings[starts[xs.start] as usize..starts[xs.end] as usize] {
                visit(crossing);
            }
        }
    }
}

pub(super) type Crossings = [Along; 3];

pub(super) fn find(mesh: &Mesh, grid: &VoxelGrid) -> Crossings {
    // Most meshes are wound well already, so their crossings are found while that is checked.
    let (triangles, crossings) =
        rayon::join(|| mesh.oriented_triangles(), || of_triangles(mesh, &mesh.triangles, grid));
    if triangles == mesh.triangles { crossings } else { of_triangles(mesh, &triangles, grid) }
}

fn of_triangles(mesh: &Mesh, triangles: &[[u32; 3]], grid: &VoxelGrid) -> Crossings {
    let scale = f64::from(1 << SUBVOXEL_BITS);
    // Voxel centres fall on whole multiples of the scale.
    let snap = |point: &glam::Vec3| {
        (((point.as_dvec3() - grid.origin()) / grid.voxel_size() - 0.5) * scale).round().as_i64vec3()
    };
    let points: Vec<I64Vec3> = mesh.positions.iter().map(snap).collect();
    let resolution = grid.resolution();
    let sorted = |axis: usize, triangles: &[[u32; 3]]| {
        let mut crossings = Vec::with_capacity(resolution * resolution / PARTS);
        for triangle in triangles {
            let corners = triangle.map(|vertex| points[vertex as usize]);
            match axis {
                0 => rasterize::<0>(corners, resolution as i64, &mut crossings),
                1 => rasterize::<1>(corners, resolution as i64, &mut crossings),
                _ => rasterize::<2>(corners, resolution as i64, &mut crossings),
            }
        }
        Sorted::new(&crossings, resolution)
    };
    let part = triangles.len().div_ceil(PARTS).max(1);
    let along =
        |axis: usize| Along(triangles.par_chunks(part).map(|triangles| sorted(axis, triangles)).collect());
    let (x, (y, z)) = rayon::join(|| along(0), || rayon::join(|| along(1), || along(2)));
    [x, y, z]
}

impl Sorted {
    fn new(unsorted: &[Crossing], resolution: usize) -> Self {
        // A counting sort. Counts go two places up, so that placing the items leaves each start.
        let mut starts = vec![0; resolution + 3];
        unsorted.iter().for_each(|crossing| starts[usize::from(crossing.voxel[0]) + 2] += 1);
        (1..starts.len()).for_each(|x| starts[x] += starts[x - 1]);
        let mut crossings = unsorted.to_vec();
        for crossing in unsorted {
            let place = &mut starts[usize::from(crossing.voxel[0]) + 1];
            crossings[*place as usize] = *crossing;
            *place += 1;
        }
        Self { crossings, starts }
    }
}

fn rasterize<const AXIS: usize>(
    [a, mut b, mut c]: [I64Vec3; 3],
    resolution: i64,
    crossings: &mut Vec<Crossing>,
) {
    let u = (AXIS + 1) % 3;
    let v = (AXIS + 2) % 3;
    let low = ((a.min(b).min(c) + ((1 << SUBVOXEL_BITS) - 1)) >> SUBVOXEL_BITS).max(I64Vec3::ZERO);
    let high = (a.max(b).max(c) >> SUBVOXEL_BITS).min(I64Vec3::splat(resolution - 1));
    let area = (b - a).cross(c - a)[AXIS];
    if area == 0 || low[u] > high[u] || low[v] > high[v] {
        return;
    }
    if area < 0 {
        std::mem::swap(&mut b, &mut c);
    }
    // Each edge's function at the first ray, its steps, and the least value that is inside.
    let edges = [(b, c), (c, a), (a, b)].map(|(from, to)| {
        let edge = to - from;
        let start = (low << SUBVOXEL_BITS) - from;
        let owns_edge = edge[v] < 0 || edge[v] == 0 && edge[u] > 0;
        [
            edge[u] * start[v] - edge[v] * start[u],
            -edge[v] << SUBVOXEL_BITS,
            edge[u] << SUBVOXEL_BITS,
            i64::from(!owns_edge),
        ]
    });
    let [mut row, step_u, step_v, least] =
        std::array::from_fn(|i| I64Vec3::new(edges[0][i], edges[1][i], edges[2][i]));
    let depths = I64Vec3::new(a[AXIS], b[AXIS], c[AXIS]).as_dvec3()
        / (area.abs() as f64 * f64::from(1 << SUBVOXEL_BITS));
    let sign = -area.signum() as i16;
    // These whole numbers are small enough for floats to hold exactly.
    let weight_step = step_u.as_dvec3();
    for j in low[v]..high[v] + 1 {
        // The rays that hit are one run of the row. Counting them takes no branch to mispredict.
        let mut margin = row - least;
        let mut before = 0;
        let mut hits = 0;
        for _ in low[u]..high[u] + 1 {
            hits += i64::from((margin.x | margin.y | margin.z) >= 0);
            before += i64::from(hits == 0);
            margin += step_u;
        }
        let mut weights = (row + step_u * before).as_dvec3();
        let first = low[u] + before;
        crossings.extend((first..first + hits).map(|i| {
            let mut voxel = [0; 3];
            voxel[AXIS] = ((weights.dot(depths) + 1.0) as u16).min(resolution as u16);
            voxel[u] = i as u16;
            voxel[v] = j as u16;
            weights += weight_step;
            Crossing { voxel, sign }
        }));
        row += step_v;
    }
}
