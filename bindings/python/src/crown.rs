//! A crown as it is placed.

use arborlab::Error;
use arborlab::glam::{UVec3, Vec3};
use arborlab::study::Program;
use pyo3::prelude::*;
use rayon::prelude::*;
use serde_json::json;

use crate::convert::{Array, from_array, to_array};
use crate::recipe::Recipe;
use crate::work::run;

#[pyclass(frozen)]
pub struct Crown(pub arborlab::voxel::Crown);

#[pymethods]
impl Crown {
    /// The crown that a recipe names.
    #[new]
    fn new(py: Python, recipe: &Recipe) -> PyResult<Self> {
        run(py, |call| call.shared.grower.placed_crown(&recipe.0.crown.clone().unwrap_or_default())).map(Self)
    }

    fn facts(&self) -> String {
        let crown = &self.0;
        let bounds = crown.bounds();
        let facts = json!({
            "bounds": [bounds.min, bounds.max],
            "volume": crown.volume(),
            "resolution": crown.grid().resolution(),
            "voxel_size": crown.grid().voxel_size() * crown.scale(),
            "voxel_origin": crown.grid().origin() * crown.scale() + crown.offset(),
        });
        facts.to_string()
    }

    fn points<'py>(&self, py: Python<'py>, count: usize, seed: u64) -> PyResult<Array<'py>> {
        let points = run(py, |call| {
            // As many as an outside program gets for the largest tree.
            let most = 2 * call.job.limits().branches;
            if count > most {
                return Err(Error::limit(format!("{count} points is more than the limit of {most}")));
            }
            Ok(Program::points(&self.0, count, seed))
        })?;
        Ok(to_array(py, &points))
    }

    fn contains<'py>(&self, py: Python<'py>, points: &[u8]) -> Array<'py> {
        let inside: Vec<bool> = py
            .detach(|| from_array::<Vec3>(points).into_iter().map(|point| self.0.contains(point)).collect());
        to_array(py, &inside)
    }

    /// Its vertices and its triangles.
    fn mesh<'py>(&self, py: Python<'py>) -> (Array<'py>, Array<'py>) {
        let mesh = py.detach(|| self.0.surface());
        (to_array(py, &mesh.positions), to_array(py, &mesh.triangles))
    }

    /// A byte for each voxel, with X slowest and Z fastest.
    fn voxels<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        let voxels: Vec<bool> = run(py, |_| {
            let grid = self.0.grid();
            let side = grid.resolution() as u32;
            let voxel = |index: u32| UVec3::new(index / side / side, index / side % side, index % side);
            Ok((0..side.pow(3)).into_par_iter().map(|index| grid.is_solid(voxel(index))).collect())
        })?;
        Ok(to_array(py, &voxels))
    }
}
