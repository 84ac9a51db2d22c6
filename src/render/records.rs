//! The data that the shaders read. Each struct has a twin in `shaders/`.

use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, Mat4, Quat, Vec3, Vec4};

use crate::geom::Bounds;
use crate::tube::Branch;

/// The most records in one buffer. A chunk is culled, and gets its level of detail, as a whole,
/// and stays far below any adapter's limit on a buffer.
pub const CHUNK: usize = 4096;

/// The colour of a branch or an organ.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Paint {
    /// sRGB.
    pub color: [u8; 3],
    /// The share of the sky's light that reaches it, of 255.
    pub sky: u8,
}

/// All that the vertex shader needs to make one tube.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct BranchRecord {
    /// The point and the radius at each end.
    ends: [[f32; 4]; 2],
    frames: [[i16; 4]; 2],
    tiles: [f32; 2],
    flare: f32,
    decay: f32,
    repeats: f32,
    /// Bit 0 rounds the start off, and bit 1 the tip.
    domes: u32,
    paint: Paint,
    node: u32,
}

impl BranchRecord {
    pub fn new(branch: &Branch, domes: [bool; 2], paint: Paint, node: u32) -> Self {
        Self {
            ends: [0, 1].map(|end| branch.ends[end].extend(branch.radii[end]).to_array()),
            frames: branch.frames.map(packed),
            tiles: branch.tiles.map(|tiles| tiles - branch.tiles[0].floor()),
            flare: branch.flare,
            decay: branch.decay,
            repeats: branch.repeats,
            domes: u32::from(domes[0]) | u32::from(domes[1]) << 1,
            paint,
            node,
        }
    }

    pub fn bounds(&self) -> Bounds {
        let [start, end] = self.ends.map(Vec4::from);
        // A curve strays from its chord by at most a quarter of its length.
        let margin =
            start.w.max(end.w) * (1.0 + 1.6 * self.flare) + 0.25 * start.truncate().distance(end.truncate());
        Bounds { min: start.min(end).truncate() - margin, max: start.max(end).truncate() + margin }
    }
}

/// One placed copy of a mesh.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct OrganRecord {
    pub origin: Vec3,
    pub scale: f32,
    pub rotation: [i16; 4],
    pub paint: Paint,
    pub node: u32,
}

/// A rotation in 16 bits to a part.
pub fn packed(rotation: Quat) -> [i16; 4] {
    rotation.to_array().map(|part| (part * 32_767.0 + 0.5_f32.copysign(part)) as i16)
}

/// Where a plant stands.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Place {
    x: Vec3,
    scale: f32,
    y: Vec3,
    /// One more than the instance's index; 0 for what cannot be picked.
    tag: u32,
    z: Vec4,
    origin: Vec4,
}

impl Place {
    pub fn new(transform: Affine3A, instance: Option<usize>) -> Self {
        let [x, y, z, origin] = transform.to_cols_array_2d().map(Vec3::from);
        let tag = instance.map_or(0, |index| index as u32 + 1);
        Self { x, scale: x.length(), y, tag, z: z.extend(0.0), origin: origin.extend(0.0) }
    }
}

/// What is the same throughout a pass.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct PassUniform {
    pub to_clip: Mat4,
    /// From a point of the screen to the direction in which it looks.
    pub to_ray: Mat4,
    pub to_shadow: [Mat4; 2],
    pub eye: Vec4,
    pub sun: Vec3,
    pub shadow_layers: u32,
    /// The side of a texel of each shadow map, in metres.
    pub shadow_texels: [f32; 2],
    pub pixel: [f32; 2],
    /// The tag of a place, and a range of its nodes.
    pub highlight: [u32; 3],
    pub samples: u32,
    pub ground_level: f32,
    pub island_radius: f32,
    /// Per metre.
    pub haze: f32,
    /// 1 when colours stand for numbers, and textures must not change them.
    pub is_coded: u32,
}

/// What is the same throughout a draw call.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct DrawUniform {
    /// The records that are drawn are `first`, `first + stride` and so on.
    pub first: u32,
    pub stride: u32,
    /// Vertices for each record.
    pub vertices: u32,
    pub rings: u32,
    pub sides: u32,
    /// Further rings at each end, which close the tube.
    pub caps: u32,
    /// A factor on the size of organs, which stand in for others that are left out.
    pub enlargement: f32,
    /// The share of the light that passes through an organ.
    pub translucency: f32,
    pub flutter: f32,
    pub time: f32,
    pub padding: [u32; 2],
}
