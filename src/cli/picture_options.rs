//! The flags that shape pictures.

use std::path::Path;

use glam::Vec3;

use crate::error::Result;
use crate::files;
use crate::job::Job;
use crate::render::{Backdrop, Coloring, Detail, Film, Gpu, Renderer, Shot, View, check_size};
use crate::scene::Scene;

const STILL_SIZE: [u32; 2] = [1200, 900];
const FILM_SIZE: [u32; 2] = [560, 420];

#[derive(clap::Args)]
#[command(next_help_heading = "Pictures")]
pub struct PictureOptions {
    /// The size in pixels [default: 1200x900, and 560x420 for a GIF]
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    size: Option<[u32; 2]>,
    /// What is behind the plant [default: sky, and white for a flat figure]
    #[arg(long, value_name = "KIND", ignore_case = true)]
    backdrop: Option<Backdrop>,
    /// What the colours mean
    #[arg(long, alias = "colour", value_name = "BY", ignore_case = true, default_value = "natural")]
    color: Coloring,
    /// The camera's bearing (0 is +Z, 90 is +X) and its angle above the target, in degrees
    #[arg(long, value_name = "YAW,PITCH", value_parser = parse_numbers::<2>, allow_hyphen_values = true)]
    camera: Option<[f32; 2]>,
    /// The point that the camera looks at [default: the middle]
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_numbers::<3>, allow_hyphen_values = true)]
    target: Option<[f32; 3]>,
    /// Move the camera this many times closer
    #[arg(long, value_name = "FACTOR", default_value = "1", value_parser = parse_factor)]
    zoom: f32,
    /// The sun's bearing and its height, in degrees [default: -52,42]
    #[arg(long, value_name = "BEARING,HEIGHT", value_parser = parse_numbers::<2>, allow_hyphen_values = true)]
    sun: Option<[f32; 2]>,
    /// Rings and sides for every branch, in place of level of detail
    #[arg(long, value_name = "RINGSxSIDES", value_parser = parse_detail)]
    detail: Option<Detail>,
    /// Show the crown as a ghost
    #[arg(long)]
    ghost: bool,
    /// Cast no shadows
    #[arg(long)]
    no_shadows: bool,
    /// GIF: the number of frames
    #[arg(long, value_name = "N", default_value_t = Film::default().frames)]
    frames: u32,
    /// GIF: frames a second
    #[arg(long, value_name = "N", default_value_t = Film::default().rate)]
    fps: u32,
    /// GIF: go once round the plant; with no wind, a GIF always does
    #[arg(long)]
    turntable: bool,
}

impl PictureOptions {
    /// Whether a path names a picture.
    pub fn takes(path: &Path) -> bool {
        ["png", "jpg", "jpeg", "gif"].contains(&files::extension(path).as_str())
    }

    /// The renderer for some outputs, if any is a picture. It fails before any work is done.
    pub fn renderer(&self, outputs: &[impl AsRef<Path>]) -> Result<Option<Renderer>> {
        if !outputs.iter().any(|path| Self::takes(path.as_ref())) {
            return Ok(None);
        }
        self.size.map(check_size).transpose()?;
        self.film(false).checked()?;
        Ok(Some(Renderer::new(&Gpu::new()?)))
    }

    pub fn write(&self, renderer: &mut Renderer, scene: &Scene, path: &Path, job: &Job) -> Result<()> {
        if files::extension(path) == "gif" {
            let is_calm = scene.plants().iter().all(|plant| plant.params.number("wind.speed") == 0.0);
            let size = self.size.unwrap_or(FILM_SIZE);
            let film = self.film(is_calm);
            return renderer.save_film(scene, &self.view(scene, size, film.turntable), size, film, path, job);
        }
        let size = self.size.unwrap_or(STILL_SIZE);
        renderer.save_with_legend(scene, &self.view(scene, size, false), size, path, job)
    }

    fn film(&self, is_calm: bool) -> Film {
        Film { frames: self.frames, rate: self.fps, turntable: self.turntable || is_calm }
    }

    fn view(&self, scene: &Scene, size: [u32; 2], orbits: bool) -> View {
        let shot = Shot {
            backdrop: self.backdrop,
            coloring: Some(self.color),
            camera: self.camera,
            target: self.target.map(Vec3::from),
            zoom: Some(self.zoom),
            sun: self.sun,
            detail: self.detail.unwrap_or_default(),
            ghost: self.ghost,
            no_shadows: self.no_shadows,
            no_leaves: false,
            orbits,
        };
        shot.view(scene, size)
    }
}

/// Two whole numbers with a cross between them, or one for both.
fn parse_size(text: &str) -> Result<[u32; 2], String> {
    let (first, second) = text.split_once(['x', 'X', '×', ',']).unwrap_or((text, text));
    let number =
        |text: &str| text.trim().parse().map_err(|_| "write two whole numbers with an x between them");
    Ok([number(first)?, number(second)?])
}

fn parse_detail(text: &str) -> Result<Detail, String> {
    match parse_size(text)? {
        [rings @ 2..=Detail::MOST, sides @ 3..=Detail::MOST] => Ok(Detail::Fixed { rings, sides }),
        _ => Err(format!("it takes 2 to {0} rings and 3 to {0} sides", Detail::MOST)),
    }
}

fn parse_numbers<const N: usize>(text: &str) -> Result<[f32; N], String> {
    let number = |part: &str| part.trim().parse().ok().filter(|number: &f32| number.abs() <= 1e9);
    let numbers = text.split(',').map(number).collect::<Option<Vec<f32>>>();
    numbers
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or(format!("write {N} numbers with commas between them"))
}

fn parse_factor(text: &str) -> Result<f32, String> {
    text.parse().ok().filter(|factor| (1e-3..=1e4).contains(factor)).ok_or("it takes 0.001 to 10000".into())
}
