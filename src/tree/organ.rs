//! What hangs on the skeleton or colours it: leaves, petals, placed meshes and painted wood.

use std::sync::Arc;

use glam::{Quat, Vec3};
use serde::{Deserialize, Serialize};

use super::Pose;
use crate::mesh::Mesh;
use crate::texture::{Bark, Texture};
use crate::wire;

/// All of a tree that is not its skeleton.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Dressing {
    /// The meshes that organs are instances of.
    #[serde(with = "wire")]
    pub shapes: Vec<Arc<Shape>>,
    /// In any order.
    #[serde(with = "wire::bulk")]
    pub organs: Vec<Organ>,
    /// The ways in which a grammar paints its wood. With none, all wood takes the plant's bark.
    pub styles: Vec<WoodStyle>,
    /// An index into `styles` for each node, or empty when there are none.
    #[serde(with = "wire::bulk")]
    pub node_styles: Vec<u16>,
    /// Whether branches are straight, with sharp corners, as Hilbert's curve needs.
    pub angular: bool,
    /// Whether the organs are leaves of one shape that wait for the plant's picture and colour.
    pub has_blank_leaves: bool,
    /// Whether the trunk flares although there are `styles`, since they only mark dead wood.
    pub keeps_flare: bool,
}

impl Dressing {
    /// The picture on a branch, if any, and the sRGB colour that multiplies it.
    pub fn surface(&self, bark: &Bark, node: usize) -> (Option<Arc<Texture>>, [u8; 3]) {
        match self.node_styles.get(node).map(|&style| &self.styles[style as usize]) {
            Some(style) if style.color.is_some() || style.texture.is_some() => {
                (style.texture.clone(), style.color.unwrap_or([255; 3]))
            }
            _ => (Some(bark.texture()), bark.color),
        }
    }
}

/// The surface of some wood.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct WoodStyle {
    /// An sRGB colour. It tints `texture`, or stands alone in place of the bark.
    pub color: Option<[u8; 3]>,
    /// A tiling picture in place of the plant's bark.
    #[serde(with = "wire")]
    pub texture: Option<Arc<Texture>>,
}

/// A two-sided mesh with normals. It joins the plant at its origin, points along +Y and faces +Z.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Shape {
    pub name: String,
    pub mesh: Mesh,
    #[serde(with = "wire")]
    pub texture: Option<Arc<Texture>>,
    pub kind: OrganKind,
}

/// What an organ is, which decides how it takes light, wind and the seasons.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum OrganKind {
    Leaf,
    Petal,
    /// A thorn, a fruit or any other opaque, stiff part.
    Solid,
}

/// One instance of a [`Shape`]. A vertex `v` of it lies at
/// `pose.positions[node] + pose.rotations[node] * (offset + rotation * (v * scale))`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Organ {
    pub rotation: Quat,
    /// From its node's point, at rest.
    pub offset: Vec3,
    pub scale: f32,
    pub node: u32,
    /// An index into [`Dressing::shapes`].
    pub shape: u32,
    /// An sRGB colour that multiplies the shape's texture.
    pub color: [u8; 3],
}

impl Organ {
    /// Its origin and its rotation in a pose.
    #[inline]
    pub fn placed(&self, pose: &Pose) -> (Vec3, Quat) {
        let point = pose.positions[self.node as usize];
        let turn = pose.rotations[self.node as usize];
        (point + turn * self.offset, (turn * self.rotation).normalize())
    }
}
