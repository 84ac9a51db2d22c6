//! File writers. Each takes a scene as it stands: in its pose, at its age and in its season.

mod arrays;
mod bake;
mod fuse;
mod glb;
mod mesh;
mod model;
mod obj;
mod options;
mod ply;
mod preview;
mod procedural;
mod raster;
mod rib;
mod rib_text;
mod sidecar;
mod skeleton;
mod stl;
mod svg;
mod text;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

pub use arrays::{MeshPart, Pixels, meshes};
pub use options::Options;
pub use preview::Preview;
pub use procedural::serve;

use crate::error::{Error, Result};
use crate::files;
use crate::job::Job;
use crate::scene::Scene;
use mesh::{Materials, Model, Subject};
use sidecar::Sidecar;

/// A kind of file that [`write()`] makes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Format {
    /// Binary glTF, with its pictures inside.
    Glb,
    /// Wavefront OBJ, with an MTL file and a folder of pictures beside it.
    Obj,
    /// Binary PLY, with a colour at each vertex.
    Ply,
    /// A RenderMan scene, with a folder of pictures beside it.
    Rib,
    /// A line drawing.
    Svg,
    /// The skeleton as a table.
    Csv,
    /// The skeleton's topology, positions and end radii.
    Swc,
    /// Binary STL: the wood as one closed shell, for printing.
    Stl,
}

impl Format {
    /// Every format, the most used first.
    pub const ALL: &[Self] =
        &[Self::Glb, Self::Obj, Self::Ply, Self::Rib, Self::Svg, Self::Csv, Self::Swc, Self::Stl];

    /// The format that a path's extension names, in any letter case.
    pub fn of(path: &Path) -> Result<Self> {
        let extension = files::extension(path);
        Self::ALL.iter().copied().find(|format| format.extension() == extension).ok_or_else(|| {
            let known: Vec<&str> = Self::ALL.iter().map(|format| format.extension()).collect();
            Error::input(format!("the extension names no export format; choose from {}", known.join(", ")))
                .in_file(path)
        })
    }

    /// The extension, in lower case and without its dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Glb => "glb",
            Self::Obj => "obj",
            Self::Ply => "ply",
            Self::Rib => "rib",
            Self::Svg => "svg",
            Self::Csv => "csv",
            Self::Swc => "swc",
            Self::Stl => "stl",
        }
    }

    /// A few words for menus and file dialogs.
    pub fn description(self) -> &'static str {
        match self {
            Self::Glb => "Binary glTF",
            Self::Obj => "Wavefront OBJ",
            Self::Ply => "PLY with colours",
            Self::Rib => "RenderMan RIB",
            Self::Svg => "SVG drawing",
            Self::Csv => "Skeleton table",
            Self::Swc => "SWC skeleton",
            Self::Stl => "STL for printing",
        }
    }
}

/// Writes a scene in the format that the path's extension names. A missing folder is made, and
/// an older file stays whole if the writing fails.
pub fn write(scene: &Scene, path: &Path, options: &Options, job: &Job) -> Result<()> {
    let format = Format::of(path)?;
    options.check()?;
    job.set_stage(format!("writing {}", path.display()));
    let scene = &shown(scene, options);
    for (path, options) in level_files(scene, path, options) {
        let sidecar = Sidecar::of(&path);
        files::write_with(&path, |out| write_format(scene, format, out, &sidecar, &options, job))?;
    }
    Ok(())
}

/// The scene without what the options leave out.
fn shown(scene: &Scene, options: &Options) -> Scene {
    let mut scene = scene.clone();
    // Plants that shared a tree go on sharing one, so that a file still stores it once.
    let mut bare_trees = FxHashMap::default();
    for plant in scene.plants.iter_mut().filter(|_| !options.leaves) {
        let bare = bare_trees.entry(Arc::as_ptr(&plant.tree)).or_insert_with(|| {
            let mut tree = plant.tree().clone();
            tree.dressing.organs.clear();
            Arc::new(tree)
        });
        plant.tree = bare.clone();
    }
    scene
}

/// The files that an export to `path` may write, the finest level of detail first.
pub fn level_paths(path: &Path, options: &Options) -> Vec<PathBuf> {
    let is_split = options.separate_levels && matches!(Format::of(path), Ok(Format::Glb | Format::Obj));
    let coarser = (1..options.level_count()).filter(|_| is_split).map(|level| {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("_LOD{level}."));
        name.push(path.extension().unwrap_or_default());
        path.with_file_name(name)
    });
    std::iter::once(path.to_owned()).chain(coarser).collect()
}

/// Each file that is written, and the options that give it its level of detail.
fn level_files(scene: &Scene, path: &Path, options: &Options) -> Vec<(PathBuf, Options)> {
    let paths = level_paths(path, options);
    if paths.len() == 1 {
        return vec![(path.to_owned(), options.clone())];
    }
    let materials = Materials::of(scene);
    let whole = |plant| Model::new(Subject::Plant(plant), &materials, None).triangles();
    let mut triangles = scene.plants.iter().map(whole).max().unwrap_or(0);
    let mut budget = options.first_budget();
    let mut files = Vec::new();
    for (level, path) in paths.into_iter().enumerate() {
        files.push((path, options.for_level(budget)));
        triangles = triangles.min(budget.unwrap_or(usize::MAX));
        budget = options.next_budget(level + 1, triangles);
        if budget.is_none() {
            break;
        }
    }
    files
}

/// The other files that an export to `path` may replace. Pictures are not among them: they are
/// named after their contents.
pub fn companions(path: &Path) -> Vec<PathBuf> {
    let sidecar = Sidecar::of(path);
    match Format::of(path) {
        Ok(Format::Obj) => vec![sidecar.beside.join(obj::library_name(&sidecar))],
        _ => Vec::new(),
    }
}

/// An export that is held in memory.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Exported {
    /// The file itself.
    pub bytes: Vec<u8>,
    /// The materials and pictures that an OBJ or a RIB refers to, and any separate levels of detail,
    /// each with its path from that file.
    pub companions: Vec<(String, Vec<u8>)>,
}

/// What [`write()`] would write to a file called `name`, such as `oak.glb`. It touches no disk.
pub fn to_bytes(scene: &Scene, name: &str, options: &Options, job: &Job) -> Result<Exported> {
    let format = Format::of(Path::new(name))?;
    options.check()?;
    let scene = &shown(scene, options);
    let mut exported = Exported { bytes: Vec::new(), companions: Vec::new() };
    for (level, (path, options)) in level_files(scene, Path::new(name), options).into_iter().enumerate() {
        let sidecar = Sidecar::in_memory(&path);
        let mut bytes = Vec::new();
        write_format(scene, format, &mut bytes, &sidecar, &options, job)?;
        match level {
            0 => exported.bytes = bytes,
            _ => exported
                .companions
                .push((path.file_name().unwrap_or_default().to_string_lossy().into(), bytes)),
        }
        exported.companions.extend(sidecar.take_companions());
    }
    Ok(exported)
}

fn write_format(
    scene: &Scene,
    format: Format,
    out: &mut dyn Write,
    sidecar: &Sidecar,
    options: &Options,
    job: &Job,
) -> Result<()> {
    match format {
        Format::Glb => glb::write(&scene.merged(), out, sidecar, options, job),
        Format::Obj => obj::write(scene, out, sidecar, options, job),
        Format::Ply => ply::write(scene, out, sidecar, options, job),
        Format::Rib => rib::write(&scene.merged(), out, sidecar, options, job),
        Format::Svg => svg::write(scene, out, options, job),
        Format::Csv => skeleton::write_csv(scene, out, job),
        Format::Stl => stl::write(&scene.merged(), out, options, job),
        Format::Swc => skeleton::write_swc(scene, out, job),
    }
}

#[cfg(test)]
mod tests;
