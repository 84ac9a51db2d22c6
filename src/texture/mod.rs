//! Pictures that cover surfaces.

use image::RgbaImage;

/// A picture with a name. Share it by `Arc`: drawing and export keep one copy of each.
#[derive(Debug, Clone, PartialEq)]
pub struct Texture {
    /// A short name for materials and exported files.
    pub name: String,
    /// sRGB colours. Where alpha is under a half, the surface is cut away.
    pub color: RgbaImage,
    /// Relief, as a tangent-space normal map in glTF's convention.
    pub normals: Option<RgbaImage>,
}
