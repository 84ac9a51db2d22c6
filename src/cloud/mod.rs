//! Point clouds: XYZ and other text, PLY, LAS and LAZ. A cloud's shape is a crown, and its points
//! can rebuild the tree that was scanned.

mod collect;
mod ground;
mod hull;
mod las;
pub(crate) mod neighbours;
#[cfg(test)]
mod tests;
mod text;

use std::path::Path;

use glam::{DVec3, Vec3};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::files;
use crate::geom::{Bounds, Up};
use crate::mesh::Mesh;
use crate::mesh::ply::{self, Ply};
use crate::wire;
use collect::Collector;

/// The extensions of files that hold nothing but points. Text and PLY are told by their contents.
pub const EXTENSIONS: [&str; 6] = ["las", "laz", "xyz", "pts", "asc", "pcd"];
/// How much of a file shows whether it is a cloud.
pub(crate) const SNIFFED_BYTES: usize = 1 << 16;

/// Points with Y up. A large cloud is thinned evenly, and lone strays and the ground round the trunk are left out.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Cloud {
    #[serde(with = "wire::bulk")]
    points: Vec<Vec3>,
    foot: DVec3,
}

impl Cloud {
    /// Reads a file. Scanners write Z up.
    pub fn open(path: &Path, up: Up) -> Result<Self> {
        Self::from_bytes(files::read_bytes(path)?, up).map_err(|error| error.in_file(path))
    }

    /// Reads a file in memory, of any of the formats.
    pub fn from_bytes(bytes: Vec<u8>, up: Up) -> Result<Self> {
        let mut points = Collector::default();
        if bytes.starts_with(las::SIGNATURE) {
            las::read(&bytes, &mut points)?;
        } else if ply::is_ply(&bytes) {
            let file = Ply::parse(bytes)?;
            collect::check_count(file.count("vertex") as u64)?;
            file.require("vertex", &["x", "y", "z"])?;
            file.for_each("vertex", &["x", "y", "z"], |values, _| points.add(DVec3::from_slice(values)))?;
        } else {
            text::read(bytes, &mut points)?;
        }
        Self::from_collected(points, up)
    }

    /// A cloud of any points. Those that are not finite are left out.
    pub fn from_points(points: impl IntoIterator<Item = DVec3>, up: Up) -> Result<Self> {
        let mut collected = Collector::default();
        points.into_iter().try_for_each(|point| collected.add(point))?;
        Self::from_collected(collected, up)
    }

    fn from_collected(collected: Collector, up: Up) -> Result<Self> {
        let (mut points, origin) = collected.finish(up)?;
        ground::remove(&mut points);
        if Bounds::of(points.iter().copied()).size().max_element() < collect::MIN_SIZE {
            return Err(Error::input("the cloud's points all lie in one place"));
        }
        let foot = ground::foot(&points);
        points.iter_mut().for_each(|point| *point -= foot);
        Ok(Self { points, foot: origin + foot.as_dvec3() })
    }

    /// The points, measured from the foot.
    pub fn points(&self) -> &[Vec3] {
        &self.points
    }

    /// Where the tree stands in its file, turned so that Y is up: the middle of its lowest points.
    pub fn foot(&self) -> DVec3 {
        self.foot
    }

    /// The same cloud, turned about its foot.
    pub(crate) fn turned(self, turn: glam::Quat) -> Self {
        Self { points: self.points.into_iter().map(|point| turn * point).collect(), ..self }
    }

    /// A closed skin round the points, in the file's place. It bridges gaps, and follows wide hollows.
    pub fn hull(&self) -> Result<Mesh> {
        let mut mesh = hull::wrap(&self.points)?;
        // The skin stands off the points, but must not reach under the ground.
        mesh.positions.iter_mut().for_each(|point| point.y = point.y.max(0.0));
        mesh.origin = self.foot;
        Ok(mesh)
    }
}

/// Whether a file is a point cloud. One that cannot be read is none, unless its extension says so.
pub(crate) fn is_cloud_file(path: &Path) -> bool {
    let extension = files::extension(path);
    EXTENSIONS.contains(&extension.as_str()) || files::read_start(path, SNIFFED_BYTES).is_ok_and(is_cloud)
}

/// The same, from the first bytes of a file.
fn is_cloud(start: Vec<u8>) -> bool {
    if ply::is_ply(&start) {
        return ply::holds(start) == Ok(ply::Holds::Points);
    }
    start.starts_with(las::SIGNATURE) || text::is_cloud(&files::decode(start))
}
