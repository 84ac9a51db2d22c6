//! Animated pictures: the wind, a turntable, or both.

use std::path::Path;

use image::codecs::gif::{GifEncoder, Repeat};
use image::{Delay, Frame};
use serde::{Deserialize, Serialize};

use super::picture::{check_size, encoding_failure};
use super::{Renderer, View};
use crate::error::{Error, Result};
use crate::files;
use crate::job::Job;
use crate::scene::{Animation, Scene};

const MAX_FRAMES: u32 = 10_000;
/// A GIF counts time in hundredths of a second, and browsers slow down a frame that lasts only one.
const MAX_RATE: u32 = 50;

/// What happens in an animated picture.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Film {
    /// The number of pictures.
    pub frames: u32,
    /// Frames a second.
    pub rate: u32,
    /// Whether the camera goes once round the scene.
    pub turntable: bool,
}

impl Default for Film {
    fn default() -> Self {
        Self { frames: 48, rate: 20, turntable: false }
    }
}

impl Film {
    /// The film, if it is within the limits.
    pub fn checked(self) -> Result<Self> {
        for (name, value, most) in
            [("frames", self.frames, MAX_FRAMES), ("frames a second", self.rate, MAX_RATE)]
        {
            if !(1..=most).contains(&value) {
                return Err(Error::limit(format!(
                    "a film cannot have {value} {name}; the limit is 1 to {most}"
                )));
            }
        }
        Ok(self)
    }
}

impl Renderer {
    /// Writes the GIF that [`film`](Self::film) makes.
    pub fn save_film(
        &mut self,
        scene: &Scene,
        view: &View,
        size: [u32; 2],
        film: Film,
        path: &Path,
        job: &Job,
    ) -> Result<()> {
        job.set_stage(format!("drawing {}", path.display()));
        files::write_with(path, |out| Ok(out.write_all(&self.film(scene, view, size, film, job)?)?))
    }

    /// The bytes of a GIF that loops. The wind blows on from the time that the scene shows. For a
    /// turntable, [`Camera::frame_orbit`](super::Camera::frame_orbit) keeps the scene in the picture.
    pub fn film(
        &mut self,
        scene: &Scene,
        view: &View,
        size: [u32; 2],
        film: Film,
        job: &Job,
    ) -> Result<Vec<u8>> {
        pollster::block_on(self.film_async(scene, view, size, film, job))
    }

    pub(crate) async fn film_async(
        &mut self,
        scene: &Scene,
        view: &View,
        size: [u32; 2],
        film: Film,
        job: &Job,
    ) -> Result<Vec<u8>> {
        let film = film.checked()?;
        let size = check_size(size)?;
        let mut scene = scene.clone();
        let mut view = view.clone();
        let mut animation = Animation::new(&scene);
        let start = scene.plants.first().map_or(0.0, |plant| plant.params.number("wind.time"));
        animation.advance(&mut scene, start, job)?;
        let mut bytes = Vec::new();
        let mut encoder = GifEncoder::new_with_speed(&mut bytes, 10);
        encoder.set_repeat(Repeat::Infinite).map_err(encoding_failure)?;
        for frame in 0..film.frames {
            job.advance(frame as f32 / film.frames as f32)?;
            let delay = Delay::from_numer_denom_ms(1000, film.rate);
            let picture = self.picture_async(&scene, &view, size, job).await?;
            encoder.encode_frame(Frame::from_parts(picture, 0, 0, delay)).map_err(encoding_failure)?;
            animation.advance(&mut scene, f64::from(film.rate).recip(), job)?;
            if film.turntable {
                view.camera.orbit(360.0 / film.frames as f32, 0.0);
            }
        }
        // The encoder ends the file when it is dropped.
        drop(encoder);
        Ok(bytes)
    }
}
