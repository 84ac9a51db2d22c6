//! Drawing with wgpu, with no window. Pictures, tests and the window's view share this path.
//!
//! ```no_run
//! # use arborlab::{Job, Recipe, Registry, grow, render::*, scene::Scene};
//! let scene = Scene::from(grow(&Recipe::preset("oak")?, &Registry::default(), &Job::new())?);
//! let view = View::of(&scene, [800, 600]);
//! Renderer::new(&Gpu::new()?).save(&scene, &view, [800, 600], "oak.png".as_ref(), &Job::new())?;
//! # Ok::<(), arborlab::Error>(())
//! ```

mod camera;
mod coloring;
mod film;
mod foliage;
mod framing;
mod gpu;
mod lens;
mod model;
mod occlusion;
mod pass;
mod picking;
mod picture;
mod pipelines;
mod records;
mod renderer;
mod shadows;
mod sketch;
mod stage;
#[cfg(test)]
mod tests;
mod textures;
mod view;
mod wood;

pub use camera::Camera;
pub use coloring::Coloring;
pub(crate) use coloring::Legend;
pub(crate) use film::Film;
pub(crate) use framing::{is_flat, outline};
pub use gpu::Gpu;
pub use picking::Hit;
pub(crate) use picture::{check_size, save_picture};
pub use renderer::Renderer;
pub use view::{Backdrop, Detail, View};
