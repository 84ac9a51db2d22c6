//! All the choices that make a picture of a scene.

use std::sync::Arc;

use glam::{Quat, Vec3};
use serde::{Deserialize, Serialize};

use super::{Camera, Coloring, is_flat};
use crate::generators::Step;
use crate::scene::Scene;

/// A branch in a scene.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Hit {
    /// The place where its plant stands, counted through the scene.
    pub instance: usize,
    /// Its node in that plant's [tree](crate::Plant::tree).
    pub node: usize,
}

/// How a scene is shown.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct View {
    /// Where it is seen from.
    pub camera: Camera,
    /// What is behind it.
    pub backdrop: Backdrop,
    /// What its colours mean.
    pub coloring: Coloring,
    /// How many rings and sides its branches have.
    pub detail: Detail,
    /// Whether leaves, petals and other organs are drawn.
    pub leaves: bool,
    /// Whether each plant's crown is drawn as a ghost.
    pub ghost: bool,
    /// Whether the sun casts shadows.
    pub shadows: bool,
    /// Whether edges are smoothed, with four samples to a pixel.
    pub antialias: bool,
    /// Whether it stands only for a moment, so that speed counts for more than shading.
    pub(crate) is_rough: bool,
    /// The sun's bearing in degrees: 0 is +Z, and 90 is +X.
    pub sun_bearing: f32,
    /// The sun's angle above the horizon, in degrees.
    pub sun_height: f32,
    /// A branch to light up, with what grows from it. Node 0 tints the whole plant.
    pub highlight: Option<Hit>,
    /// A step of an algorithm, which is drawn in place of the plants.
    pub step: Option<Arc<Step>>,
}

impl Default for View {
    fn default() -> Self {
        Self {
            camera: Camera::default(),
            backdrop: Backdrop::Sky,
            coloring: Coloring::Natural,
            detail: Detail::default(),
            leaves: true,
            ghost: false,
            shadows: true,
            antialias: true,
            is_rough: false,
            sun_bearing: -52.0,
            sun_height: 42.0,
            highlight: None,
            step: None,
        }
    }
}

impl View {
    /// A view that suits a scene, in a picture of some size. Flat figures are drawn on white.
    pub fn of(scene: &Scene, [width, height]: [u32; 2]) -> Self {
        let camera = Camera::showing(scene, width as f32 / height as f32);
        let flat = is_flat(scene);
        let backdrop = if flat { Backdrop::White } else { Backdrop::Sky };
        Self { camera, backdrop, shadows: !flat, ..Self::default() }
    }

    /// The direction towards the sun.
    pub(super) fn sun(&self) -> Vec3 {
        Quat::from_rotation_y(self.sun_bearing.to_radians())
            * (Quat::from_rotation_x(-self.sun_height.to_radians()) * Vec3::Z)
    }
}

/// What is behind a scene.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Backdrop {
    /// Clouds, over ground and sea.
    Sky,
    /// Plain white, for papers.
    White,
    /// Nothing: the picture is clear there.
    Transparent,
}

/// How finely branches are divided.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Detail {
    /// Rings and sides follow the size on screen, times this factor. Under 1 is coarser and quicker.
    Auto(f32),
    /// The same for every branch, and every leaf is drawn.
    Fixed {
        /// Rings along a branch, from 2 to [`Detail::MOST`].
        rings: u32,
        /// Sides round it, from 3 to [`Detail::MOST`].
        sides: u32,
    },
}

impl Detail {
    /// The most rings or sides.
    pub const MOST: u32 = 32;
}

impl Default for Detail {
    fn default() -> Self {
        Self::Auto(1.0)
    }
}
