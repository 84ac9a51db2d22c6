//! The few choices from which a command or a script gets a whole view.

use std::ops::RangeInclusive;

use glam::Vec3;

use super::{Backdrop, Coloring, Detail, View};
use crate::error::{Error, Result};
use crate::scene::Scene;

/// What a user asks of a picture. All that is left open is chosen to suit the scene.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Shot {
    /// What is behind the scene.
    pub backdrop: Option<Backdrop>,
    /// What the colours mean.
    pub coloring: Option<Coloring>,
    /// The camera's bearing and its angle above the target, in degrees.
    pub camera: Option<[f32; 2]>,
    /// The point that the camera looks at.
    pub target: Option<Vec3>,
    /// How many times closer the camera comes.
    pub zoom: Option<f32>,
    /// The sun's bearing and its height, in degrees.
    pub sun: Option<[f32; 2]>,
    /// How finely branches are divided.
    pub detail: Detail,
    /// Whether crowns are shown as ghosts.
    pub ghost: bool,
    /// Whether shadows are left out.
    pub no_shadows: bool,
    /// Whether leaves are left out. The camera stays where it would be with them.
    pub no_leaves: bool,
    /// Whether the scene must stay in the picture while the camera goes round it.
    pub orbits: bool,
}

impl Shot {
    const ZOOMS: RangeInclusive<f32> = 1e-3..=1e4;

    /// Itself, if its numbers are within their ranges.
    pub fn checked(self) -> Result<Self> {
        let numbers = [self.camera, self.sun].into_iter().flatten().flatten();
        if !numbers.chain(self.target.iter().flat_map(Vec3::to_array)).all(|number| number.abs() <= 1e9) {
            return Err(Error::input("`camera`, `sun` and `target` take numbers up to 1e9"));
        }
        if let Some(zoom) = self.zoom.filter(|zoom| !Self::ZOOMS.contains(zoom)) {
            return Err(Error::input(format!("`zoom` cannot be {zoom}; it takes 0.001 to 10000")));
        }
        match self.detail {
            Detail::Auto(_) | Detail::Fixed { rings: 2..=Detail::MOST, sides: 3..=Detail::MOST } => Ok(self),
            _ => Err(Error::input(format!("`detail` takes 2 to {0} rings and 3 to {0} sides", Detail::MOST))),
        }
    }

    /// The view of a scene, in a picture of some size.
    pub fn view(&self, scene: &Scene, size: [u32; 2]) -> View {
        let mut view = View::of(scene, size);
        let aspect = size[0] as f32 / size[1] as f32;
        let camera = &mut view.camera;
        if let Some([yaw, pitch]) = self.camera {
            camera.orbit(yaw - camera.yaw, pitch - camera.pitch);
            camera.frame(scene, aspect);
        }
        if self.orbits {
            camera.frame_orbit(scene, aspect);
        }
        camera.target = self.target.unwrap_or(camera.target);
        camera.zoom(self.zoom.unwrap_or(1.0).recip());
        [view.sun_bearing, view.sun_height] = self.sun.unwrap_or([view.sun_bearing, view.sun_height]);
        View {
            backdrop: self.backdrop.unwrap_or(view.backdrop),
            coloring: self.coloring.unwrap_or(view.coloring),
            detail: self.detail,
            ghost: self.ghost,
            shadows: view.shadows && !self.no_shadows,
            leaves: !self.no_leaves,
            ..view
        }
    }
}
