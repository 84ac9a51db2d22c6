//! Drawing with wgpu, with no window. Pictures, tests and the window's view share this path.
//!
//! A browser cannot wait for the device. So inside the crate, each function that waits is a call
//! of an `_async` one, which is what a browser runs.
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
mod device;
mod film;
mod foliage;
mod framing;
mod gpu;
mod gpu_scene;
mod layers;
mod lens;
mod model;
mod occlusion;
mod pass;
mod pattern;
mod picking;
mod picture;
mod pipelines;
mod readback;
mod records;
mod renderer;
mod shadows;
mod shot;
mod sketch;
#[cfg(test)]
mod tests;
mod textures;
mod thick_wood;
mod view;
mod wood;

pub use camera::Camera;
pub use coloring::{Coloring, Legend};
pub use device::silence_lost_device_panics;
pub use film::Film;
pub use framing::{is_flat, outline};
pub use gpu::Gpu;
pub use layers::Layers;
pub use picking::Pick;
pub use picture::check_size;
#[cfg(feature = "chart")]
pub(crate) use picture::save_picture;
pub use renderer::Renderer;
pub use shot::Shot;
pub use view::{Backdrop, Detail, Hit, View};
