//! The meshes and pictures that a grammar names: built in, or in files beside it.

mod built_in;
mod sheet;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::machine::string_index;
use super::warning::Warning;
use super::{Grammar, Growth};
use crate::error::{Error, Result};
use crate::job::Job;
use crate::system;
use crate::texture::{BarkKind, Texture};
use crate::tree::{OrganKind, Shape};
use crate::{files, mesh};

/// Whether an organ that is given no colour takes the turtle's.
pub fn needs_color(shape: &Arc<Shape>) -> bool {
    shape.texture.is_none() || built_in::is_grey(shape)
}

impl Grammar {
    /// Every file that it might read as an organ or a picture, if it stood in `folder`. Any string
    /// can reach `~` or `texture` as an argument, so all of them count.
    pub(crate) fn file_names(&self, folder: &Path) -> Vec<String> {
        let declared = self.organs.iter().flat_map(|organ| organ.texture.iter().chain([&organ.mesh]));
        let names = declared.chain(self.program.strings.iter().map(|(string, _)| string));
        let as_file = |name: &String| {
            if name.contains(['.', '/', '\\', ':']) {
                return Some(name.clone());
            }
            // A bare word is a colour or a built-in organ, unless a file has that name.
            let mesh = built_in::shape(name).is_none().then(|| format!("{name}.obj"));
            mesh.into_iter().chain([name.clone()]).find(|file| system::is_file(folder.join(file)))
        };
        names.filter_map(as_file).collect()
    }
}

/// The pictures that `texture` has chosen so far along a branch.
#[derive(Debug, Clone, Copy, Default)]
pub struct Textures {
    /// The string that names the wood's picture.
    pub wood: Option<u32>,
    /// An index into [`Library::overrides`].
    organs: u32,
}

pub struct Library<'a> {
    growth: &'a Growth<'a>,
    job: &'a Job,
    organs: FxHashMap<String, Arc<Shape>>,
    pictures: FxHashMap<u32, Arc<Texture>>,
    /// Sets of organs with the pictures that replace their own, both named by strings.
    overrides: Vec<Vec<(u32, u32)>>,
    /// The tree's shape for an organ with a picture.
    placed: FxHashMap<(u32, Option<u32>), u32>,
    /// The organs whose meshes are missing, and the tree's shapes that stand in for them.
    missing: Vec<&'a str>,
    pub stand_ins: Vec<u32>,
}

impl<'a> Library<'a> {
    /// Loads the organs that the grammar names outright, so that a missing one is found at once.
    pub fn new(growth: &'a Growth<'a>, job: &'a Job) -> Result<Self> {
        let mut library = Self {
            growth,
            job,
            organs: FxHashMap::default(),
            pictures: FxHashMap::default(),
            overrides: vec![Vec::new()],
            placed: FxHashMap::default(),
            missing: Vec::new(),
            stand_ins: Vec::new(),
        };
        for organ in &growth.grammar.organs {
            let mut mesh = organ.mesh.as_str();
            if organ.is_optional && !system::is_file(library.path(mesh)) {
                mesh = if organ.name.starts_with('L') { "leaf" } else { "ball" };
                let text = format!(
                    "there is no {} beside the grammar, so a {mesh} stands in; put that mesh there",
                    organ.mesh
                );
                job.warn(Warning { line: organ.place.line as usize, text }.to_string());
                library.missing.push(&organ.name);
            }
            let shape = library.load(&organ.name, mesh, organ.texture.as_deref());
            library.organs.insert(organ.name.clone(), shape.map_err(|error| organ.place.locate(error))?);
        }
        for &(slot, place) in &growth.grammar.organ_names {
            if let Some(name) = string_index(growth.slots[slot as usize]) {
                library.organ(name as u32).map_err(|error| place.locate(error))?;
            }
        }
        Ok(library)
    }

    /// The index among `shapes` of the organ that a string names. It is added if it is new.
    pub fn shape(&mut self, name: usize, textures: Textures, shapes: &mut Vec<Arc<Shape>>) -> Result<u32> {
        let overrides = &self.overrides[textures.organs as usize];
        let picture = overrides.iter().find(|&&(organ, _)| organ == name as u32).map(|&(_, picture)| picture);
        if let Some(&index) = self.placed.get(&(name as u32, picture)) {
            return Ok(index);
        }
        let mut shape = self.organ(name as u32)?;
        if let Some(picture) = picture {
            Arc::make_mut(&mut shape).texture = self.pictures.get(&picture).cloned();
        }
        self.placed.insert((name as u32, picture), shapes.len() as u32);
        if self.missing.contains(&self.string(name as u32)) {
            self.stand_ins.push(shapes.len() as u32);
        }
        shapes.push(shape);
        Ok(shapes.len() as u32 - 1)
    }

    /// Obeys `texture(picture)` or `texture(picture, organ)`. No picture, or `""`, undoes a choice.
    pub fn retextured(&mut self, textures: Textures, arguments: &[f64]) -> Result<Textures> {
        let string = |index: usize| {
            let name = arguments.get(index).map(|&name| string_index(name).map(|name| name as u32));
            name.map(|name| name.ok_or_else(|| Error::input("`texture` takes names in quotes"))).transpose()
        };
        let picture = string(0)?.filter(|&name| !self.string(name).is_empty());
        if let Some(name) = picture.filter(|name| !self.pictures.contains_key(name)) {
            let bark = BarkKind::ALL.into_iter().find(|bark| bark.name() == self.string(name));
            let load = || Texture::load(&self.path(self.string(name)), self.job);
            self.pictures.insert(name, bark.map_or_else(load, BarkKind::texture));
        }
        let Some(organ) = string(1)? else { return Ok(Textures { wood: picture, ..textures }) };
        self.organ(organ)?;
        let mut set = self.overrides[textures.organs as usize].clone();
        set.retain(|&(other, _)| other != organ);
        set.extend(picture.map(|picture| (organ, picture)));
        set.sort_unstable();
        let known = self.overrides.iter().position(|other| *other == set);
        let organs = known.unwrap_or(self.overrides.len()) as u32;
        self.overrides.extend(known.is_none().then_some(set));
        Ok(Textures { organs, ..textures })
    }

    pub fn wood_texture(&self, textures: Textures) -> Option<Arc<Texture>> {
        self.pictures.get(&textures.wood?).cloned()
    }

    fn string(&self, index: u32) -> &'a str {
        &self.growth.grammar.program.strings[index as usize].0
    }

    fn path(&self, name: &str) -> PathBuf {
        files::path_from_name(name, self.growth.environment.around.folder.unwrap_or(Path::new("")))
    }

    fn organ(&mut self, name: u32) -> Result<Arc<Shape>> {
        let name = self.string(name);
        if !self.organs.contains_key(name) {
            let stem = Path::new(name).file_stem().unwrap_or_default().to_string_lossy();
            self.organs.insert(name.to_owned(), self.load(&stem, name, None)?);
        }
        Ok(self.organs[name].clone())
    }

    /// A built-in organ or an OBJ file, perhaps with another picture than its own.
    fn load(&self, name: &str, source: &str, picture: Option<&str>) -> Result<Arc<Shape>> {
        // The error is placed in the grammar, so the other file's place goes into its cause.
        let quote = |error: Error| Error::new(error.kind(), format!("cannot read an organ: {error}"));
        let with_extension = self.path(&format!("{source}.obj"));
        let mut shape = match (built_in::shape(source), files::extension(Path::new(source)).is_empty()) {
            (Some(shape), _) => shape,
            (None, true) if !system::is_file(&with_extension) => {
                let declared = self.growth.grammar.organs.iter().map(|organ| organ.name.as_str());
                return Err(Error::unknown("organ", source, declared.chain(built_in::names())));
            }
            (None, is_bare) => {
                let path = if is_bare { with_extension } else { self.path(source) };
                let (mesh, own_picture) = mesh::read_textured(&path).map_err(quote)?;
                let texture =
                    own_picture.filter(|_| picture.is_none()).map(|path| Texture::load(&path, self.job));
                Arc::new(Shape { name: name.into(), mesh, texture, kind: kind_of(name) })
            }
        };
        if let Some(path) = picture.map(|picture| self.path(picture)) {
            system::stamp(&path).map_err(quote)?;
            Arc::make_mut(&mut shape).texture = Some(Texture::load(&path, self.job));
        }
        Ok(shape)
    }
}

/// A mesh of the user's flutters and follows the seasons if its name says that it should.
fn kind_of(name: &str) -> OrganKind {
    match name.to_lowercase() {
        name if name.contains("leaf") => OrganKind::Leaf,
        name if name.contains("petal") => OrganKind::Petal,
        _ => OrganKind::Solid,
    }
}
