//! Buildings: a box with a roof and a facade, or the user's model.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{Affine3A, DVec3, Quat, Vec2, Vec3, Vec3Swizzles};
use serde::{Deserialize, Serialize};

use super::ground::{Cover, Plot, cover, faceted};
use super::memo::Key;
use super::surfaces::{Surface, texture};
use super::{file, site};
use crate::error::{ErrorKind, Result};
use crate::files;
use crate::geom::{Bounds, Up};
use crate::job::Job;
use crate::mesh::{self, Mesh};
use crate::scene::Prop;
use crate::voxel::{Crown, Solid};

/// Metres to one window of the built-in wall, across and up.
const BAY: f32 = 3.0;
/// How far the roof juts out, and the width of one picture of its tiles, in metres.
const EAVES: f32 = 0.35;
const ROOF_TILE: f32 = 2.4;
const ROOF_COLOR: [u8; 3] = [168, 92, 68];
const FLAT_ROOF_COLOR: [u8; 3] = [132, 130, 126];
/// How far wood keeps from a wall, in metres.
const CLEARANCE: f32 = 0.25;
const VOXELS: usize = 128;
const SQUARE: [(f32, f32); 4] = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)];

/// A box whose front faces +Z before it is turned, or a model.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Building {
    /// What lists and messages call it.
    pub name: String,
    /// The middle of its floor.
    pub at: Vec2,
    /// Degrees about its middle.
    pub turn: f32,
    /// The box's width, height and depth, in metres.
    pub size: Vec3,
    /// The height of the box's gabled roof, in metres; 0 is flat.
    pub roof: f32,
    /// The sRGB colour of walls that have no picture.
    #[serde(with = "file::color")]
    pub color: [u8; 3],
    /// A picture that is stretched over the box's front, or that replaces the model's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub facade: Option<PathBuf>,
    /// A mesh in place of the box. It is set on the ground.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<PathBuf>,
    /// Metres to one unit of the model.
    pub scale: f32,
    /// The axis that points up in the model.
    pub up: Up,
}

impl Default for Building {
    fn default() -> Self {
        Self {
            name: String::new(),
            at: Vec2::ZERO,
            turn: 0.0,
            size: Vec3::new(9.0, 6.0, 7.0),
            roof: 2.5,
            color: [250, 238, 214],
            facade: None,
            model: None,
            scale: 1.0,
            up: Up::Y,
        }
    }
}

impl Building {
    /// Its surfaces, in the garden's axes. The box stands in for a model that is missing.
    pub(super) fn props(&self, job: &Job) -> Result<Vec<Prop>> {
        match self.model.as_ref().map(|path| self.read_model(path, job)) {
            Some(Err(error)) if error.kind() == ErrorKind::Io => {
                job.warn(format!("{error}; a box stands in"))
            }
            Some(model) => return Ok(vec![model?]),
            None => {}
        }
        Ok(self.walls(job).into_iter().chain([self.roof()]).collect())
    }

    /// The ground that its props cover.
    pub(super) fn plot(&self, props: &[Arc<Prop>]) -> Plot {
        let from_garden = self.site().inverse();
        let points = props.iter().flat_map(|prop| &prop.mesh.positions);
        let bounds = Bounds::of(points.map(|&point| from_garden.transform_point3(point)));
        Plot { from_garden, half: bounds.size().xz() / 2.0 }
    }

    fn site(&self) -> Affine3A {
        site(self.at, self.turn, 1.0)
    }

    fn read_model(&self, path: &Path, job: &Job) -> Result<Prop> {
        let (mesh, own_picture) = match files::extension(path).as_str() {
            "obj" => mesh::read_textured(path)?,
            _ => (mesh::read(path, Up::Y)?, None),
        };
        let upright = |vertex: u32| self.up.to_y_up(mesh.positions[vertex as usize].as_dvec3()).as_vec3();
        let bounds = Bounds::of((0..mesh.positions.len() as u32).map(upright));
        let foot = bounds.centre().with_y(bounds.min.y);
        let corner = |vertex: u32| {
            (
                (upright(vertex) - foot) * self.scale,
                mesh.uvs.get(vertex as usize).copied().unwrap_or_default(),
            )
        };
        // An OBJ file with no texture coordinates is read with the same one at every vertex.
        let is_mapped = mesh.uvs.windows(2).any(|pair| pair[0] != pair[1]);
        let picture = self.facade.as_ref().or(own_picture.as_ref()).filter(|_| is_mapped);
        if self.facade.is_some() && picture.is_none() {
            job.warn("the model has no texture coordinates, so its facade is left off");
        }
        let faces = mesh.triangles.iter().map(|triangle| triangle.map(corner));
        let prop = faceted("building", faces, self.site(), cover(picture, Surface::Wall, self.color, job));
        Ok(Prop { texture: picture.and(prop.texture), ..prop })
    }

    /// The front, the other walls with the gables and the floor, and the door of a built-in front.
    fn walls(&self, job: &Job) -> Vec<Prop> {
        let Vec3 { x: width, y: height, z: depth } = self.size;
        let windows = |length: f32| (length / BAY).round().max(1.0);
        let on_side = |quarter: usize, across: f32, y: f32| {
            let (length, out) = if quarter.is_multiple_of(2) { (width, depth) } else { (depth, width) };
            let turn = Quat::from_rotation_y(quarter as f32 * std::f32::consts::FRAC_PI_2);
            turn * Vec3::new((across - 0.5) * length, y, out / 2.0)
        };
        let wall = |quarter: usize, repeats: Vec2| {
            let corner =
                |(x, y): (f32, f32)| (on_side(quarter, x, y * height), Vec2::new(x, 1.0 - y) * repeats);
            SQUARE.map(corner).to_vec()
        };
        let [long, short] = [width, depth].map(|length| Vec2::new(windows(length), windows(height)));
        // The picture's corner is bare plaster.
        let plain =
            |points: &[Vec3]| points.iter().map(|&point| (point, Vec2::splat(0.08))).collect::<Vec<_>>();
        let gable = |quarter| {
            plain(&[(0.0, 0.0), (1.0, 0.0), (0.5, self.roof)].map(|(x, y)| on_side(quarter, x, height + y)))
        };
        let mut others = vec![wall(1, short), wall(2, long), wall(3, short)];
        others.push(plain(&[3, 2, 1, 0].map(|quarter| on_side(quarter, 0.0, 0.0))));
        if self.roof > 0.0 {
            others.extend([gable(1), gable(3)]);
        }
        let front = wall(0, if self.facade.is_some() { Vec2::ONE } else { long });
        let facade = cover(self.facade.as_ref(), Surface::Wall, self.color, job);
        let mut props = vec![
            faceted("facade", [front], self.site(), facade),
            faceted("walls", others, self.site(), (texture(Surface::Wall), self.color)),
        ];
        if self.facade.is_none() {
            // It covers the window of the middle bay.
            let corner = |(x, y): (f32, f32)| {
                let across = ((long.x / 2.0).floor() + 0.16 + 0.68 * x) / long.x;
                (on_side(0, across, y * 0.8 * height / long.y) + Vec3::Z * 0.03, Vec2::new(x, 1.0 - y))
            };
            props.push(faceted(
                "door",
                [SQUARE.map(corner)],
                self.site(),
                (texture(Surface::Door), [255; 3]),
            ));
        }
        props
    }

    fn roof(&self) -> Prop {
        let (eaves, cover): (f32, Cover) = if self.roof > 0.0 {
            (EAVES, (texture(Surface::Tiles), ROOF_COLOR))
        } else {
            (0.0, (texture(Surface::Gravel), FLAT_ROOF_COLOR))
        };
        let half = self.size.xz() / 2.0 + eaves;
        let ridge = self.size.y + self.roof;
        let fall = self.roof * half.y / (self.size.z / 2.0);
        let slope = |side: f32| {
            [(-1.0, 1.0), (1.0, 1.0), (1.0, 0.0), (-1.0, 0.0)].map(|(x, down)| {
                let point = Vec3::new(side * x * half.x, ridge - down * fall, side * down * half.y);
                (point, Vec2::new(x * half.x, down * half.y.hypot(fall)) / ROOF_TILE)
            })
        };
        faceted("roof", [slope(1.0), slope(-1.0)], self.site(), cover)
    }
}

/// The space that a building keeps free of wood.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Obstacle {
    pub key: Key,
    /// Shifted copies of its voxels, which together are larger than it by the clearance.
    pub solids: Vec<Crown>,
    pub bounds: Bounds,
}

impl Obstacle {
    pub fn of(key: Key, props: &[Arc<Prop>]) -> Result<Self> {
        let mut mesh = Mesh::default();
        for prop in props {
            let first = mesh.positions.len() as u32;
            mesh.triangles
                .extend(prop.mesh.triangles.iter().map(|corners| corners.map(|index| first + index)));
            mesh.positions.extend(&prop.mesh.positions);
        }
        let solid = Arc::new(Solid::from_mesh(mesh, VOXELS)?);
        let gap = f64::from(CLEARANCE).max(2.0 * solid.grid().voxel_size());
        let shifts =
            [[1.0, 0.0, 1.0], [1.0, 0.0, -1.0], [-1.0, 0.0, 1.0], [-1.0, 0.0, -1.0], [0.0, 1.0, 0.0]];
        let solids = shifts.map(|shift| Crown::placed(solid.clone(), 1.0, DVec3::from(shift) * gap)).to_vec();
        Ok(Self { key, bounds: solids.iter().map(Crown::bounds).fold(Bounds::EMPTY, Bounds::union), solids })
    }
}
