//! Pictures, as arrays and as files.

use std::path::Path;

use arborlab::glam::Vec3;
use arborlab::render::{Detail, Film, Gpu, Layers, Renderer, Shot, View, check_size};
use arborlab::scene::Scene;
use arborlab::{Error, ErrorKind, Plant, Result};
use clap::ValueEnum;
use image::ImageEncoder;
use image::codecs::png::PngEncoder;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use serde::Deserialize;
use serde_json::json;

use crate::work::{Call, lock, run};

/// The keywords of a picture.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Asked {
    size: [u32; 2],
    backdrop: Option<String>,
    color: Option<String>,
    camera: Option<[f32; 2]>,
    target: Option<Vec3>,
    zoom: Option<f32>,
    sun: Option<[f32; 2]>,
    detail: Option<[u32; 2]>,
    ghost: bool,
    shadows: Option<bool>,
    leaves: Option<bool>,
    frames: Option<u32>,
    fps: Option<u32>,
    turntable: bool,
    /// The target, yaw, pitch and distance of an earlier picture's camera.
    like: Option<(Vec3, f32, f32, f32)>,
}

impl Asked {
    fn view(&self, scene: &Scene, orbits: bool) -> Result<View> {
        let mut shot = Shot::default();
        shot.backdrop = self.backdrop.as_deref().map(|name| choice("backdrop", name)).transpose()?;
        shot.coloring = self.color.as_deref().map(|name| choice("color", name)).transpose()?;
        shot.camera = self.camera;
        shot.target = self.target;
        shot.zoom = self.zoom;
        shot.sun = self.sun;
        shot.detail = self.detail.map_or(shot.detail, |[rings, sides]| Detail::Fixed { rings, sides });
        shot.ghost = self.ghost;
        shot.no_shadows = self.shadows == Some(false);
        shot.no_leaves = self.leaves == Some(false);
        shot.orbits = orbits;
        let mut view = shot.checked()?.view(scene, check_size(self.size)?);
        if let Some(like) = self.like {
            let camera = &mut view.camera;
            (camera.target, camera.yaw, camera.pitch, camera.distance) = like;
        }
        Ok(view)
    }
}

/// One of the values that the flag of the same name takes.
fn choice<T: ValueEnum>(keyword: &str, name: &str) -> Result<T> {
    T::from_str(name, true).map_err(|_| {
        let known = T::value_variants().iter().filter_map(T::to_possible_value);
        let known: Vec<String> = known.map(|value| value.get_name().to_owned()).collect();
        Error::input(format!("`{keyword}` cannot be `{name}`; choose from {}", known.join(", ")))
    })
}

/// Draws with the process's one renderer. After the device has failed, the next picture opens it anew.
fn with_renderer<T>(call: &Call, draw: impl FnOnce(&mut Renderer) -> Result<T>) -> Result<T> {
    let mut kept = lock(&call.shared.renderer);
    let mut renderer = kept.take().map_or_else(|| Gpu::new().map(|gpu| Renderer::new(&gpu)), Ok)?;
    let drawn = draw(&mut renderer);
    let has_failed = drawn.as_ref().is_err_and(|error| error.kind() == ErrorKind::Device);
    *kept = (!has_failed).then_some(renderer);
    drawn
}

pub fn draw(scene: &Scene, asked: &Asked, call: &Call) -> Result<(String, Layers)> {
    let view = asked.view(scene, false)?;
    let layers = with_renderer(call, |renderer| renderer.layers(scene, &view, asked.size, &call.job))?;
    let camera = view.camera;
    let facts = json!({
        "intrinsics": camera.intrinsics(asked.size).transpose().to_cols_array_2d(),
        "extrinsics": camera.extrinsics().transpose().to_cols_array_2d(),
        "place": (camera.target, camera.yaw, camera.pitch, camera.distance),
    });
    Ok((facts.to_string(), layers))
}

pub fn save(plant: &Plant, asked: &Asked, path: &Path, call: &Call) -> Result<()> {
    let scene = Scene::from(plant.clone());
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gif")) {
        let view = asked.view(&scene, false)?;
        return with_renderer(call, |renderer| {
            renderer.save_with_legend(&scene, &view, asked.size, path, &call.job)
        });
    }
    let mut film = Film::default();
    film.frames = asked.frames.unwrap_or(film.frames);
    film.rate = asked.fps.unwrap_or(film.rate);
    film.turntable = asked.turntable || plant.parameters().number("wind.speed") == 0.0;
    let view = asked.view(&scene, film.turntable)?;
    with_renderer(call, |renderer| renderer.save_film(&scene, &view, asked.size, film, path, &call.job))
}

/// Red, green, blue and alpha as a PNG file.
#[pyfunction]
pub fn png<'py>(py: Python<'py>, rgba: &[u8], width: u32, height: u32) -> PyResult<Bound<'py, PyBytes>> {
    let file = run(py, |_| {
        if rgba.len() as u64 != 4 * u64::from(width) * u64::from(height) {
            return Err(Error::input("a picture has four bytes for each pixel"));
        }
        let mut file = Vec::new();
        let written =
            PngEncoder::new(&mut file).write_image(rgba, width, height, image::ExtendedColorType::Rgba8);
        written.map(|()| file).map_err(|error| Error::input(error.to_string()))
    })?;
    Ok(PyBytes::new(py, &file))
}
