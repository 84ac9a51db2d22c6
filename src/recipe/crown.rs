//! The crown as a recipe names it.

use glam::Vec3;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::geom::Up;
use crate::voxel::Solid;

/// A shape, with its size and its height above the ground.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CrownSpec {
    /// A built-in name, the path of a mesh or a picture, or `none`.
    pub shape: String,
    /// The longest side, in metres.
    pub size: f64,
    /// The height of the lowest point, in metres.
    pub base: f64,
    /// The axis that points up in the file.
    pub up: Up,
    /// Voxels along the longest side.
    pub resolution: usize,
}

impl Default for CrownSpec {
    fn default() -> Self {
        Self { shape: "ellipsoid".into(), size: 8.0, base: 3.0, up: Up::Y, resolution: 256 }
    }
}

impl CrownSpec {
    /// The names of the built-in shapes.
    pub fn built_in() -> Vec<&'static str> {
        vec!["sphere", "ellipsoid", "box"]
    }

    /// Whether the recipe asks for no crown at all.
    pub(crate) fn is_none(&self) -> bool {
        self.shape.eq_ignore_ascii_case("none")
    }

    /// The voxels, and the milliseconds spent on loading the shape.
    pub(crate) fn voxelize(&self) -> Result<(Solid, f64)> {
        let solid = match self.shape.to_lowercase().as_str() {
            "sphere" => Solid::ellipsoid(Vec3::splat(2.0), self.resolution),
            "ellipsoid" => Solid::ellipsoid(Vec3::new(1.5, 2.0, 1.5), self.resolution),
            "box" => Solid::cuboid(Vec3::splat(2.0), self.resolution),
            _ => Err(Error::unknown("crown", &self.shape, Self::built_in())),
        };
        Ok((solid?, 0.0))
    }
}
