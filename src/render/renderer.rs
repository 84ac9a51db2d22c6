//! Draws a scene into a texture.

use super::gpu_scene::GpuScene;
use super::lens::Lens;
use super::pass::{Pass, Targets};
use super::pipelines::{COLOR_FORMAT, DEPTH_FORMAT, Output, Surface};
use super::shadows::Shadows;
use super::textures::render_target;
use super::{Backdrop, Coloring, Gpu, Legend, View};
use crate::error::Result;
use crate::scene::Scene;

/// Draws scenes. It keeps the last one on the device, and sends only what has changed since.
pub struct Renderer {
    pub(super) gpu: Gpu,
    pub(super) gpu_scene: GpuScene,
    pub(super) shadows: Shadows,
    frame: Option<Frame>,
}

/// The textures of one picture.
struct Frame {
    size: [u32; 2],
    output: Output,
    picture: wgpu::TextureView,
    samples: Option<wgpu::TextureView>,
    depth: wgpu::TextureView,
}

impl Frame {
    fn new(gpu: &Gpu, size: [u32; 2], output: Output) -> Self {
        let target = |label, format, samples| render_target(&gpu.device, label, size, format, samples);
        Self {
            size,
            output,
            picture: target("picture", COLOR_FORMAT, 1),
            samples: (output.samples() > 1).then(|| target("samples", COLOR_FORMAT, output.samples())),
            depth: target("depth", DEPTH_FORMAT, output.samples()),
        }
    }
}

impl Renderer {
    /// A renderer that has drawn nothing yet.
    pub fn new(gpu: &Gpu) -> Self {
        Self { gpu: gpu.clone(), gpu_scene: GpuScene::default(), shadows: Shadows::new(gpu), frame: None }
    }

    /// Draws a picture in sRGB with premultiplied alpha, as egui takes it, and does not wait for
    /// it. The texture is `Rgba8Unorm`, and is the same one until the size or the smoothing changes.
    #[cfg(feature = "app")]
    pub(crate) fn draw(&mut self, scene: &Scene, view: &View, size: [u32; 2]) -> Result<wgpu::TextureView> {
        let most = self.gpu.device.raw.limits().max_texture_dimension_2d;
        let size = size.map(|side| side.clamp(1, most));
        self.draw_part(scene, view, size, [0, 0], size)
    }

    /// The scale of the colours in the last picture.
    pub fn legend(&self) -> Option<Legend> {
        self.gpu_scene.legend
    }

    /// Forgets what is on the device, some of which a failed drawing may have left invalid.
    pub(super) fn reset(&mut self) {
        *self = Self::new(&self.gpu);
    }

    /// Draws the part of a picture that starts at `corner`.
    pub(super) fn draw_part(
        &mut self,
        scene: &Scene,
        view: &View,
        whole: [u32; 2],
        corner: [i32; 2],
        size: [u32; 2],
    ) -> Result<wgpu::TextureView> {
        let gpu = &self.gpu;
        let output = match view.coloring {
            Coloring::Id => Output::IdColors,
            _ if view.is_rough => Output::Rough,
            _ if view.antialias => Output::Smooth,
            _ => Output::Plain,
        };
        let picture = gpu.device.catch_errors(|| {
            self.gpu_scene.set(gpu, scene, view);
            let mut encoder = gpu.device.encoder("drawing");
            self.shadows.update(gpu, &mut encoder, &self.gpu_scene, view, whole[1]);

            // The textures of the last picture serve again if they fit.
            self.frame.take_if(|frame| (frame.size, frame.output) != (size, output));
            let frame = self.frame.get_or_insert_with(|| Frame::new(gpu, size, output));
            let mut pass = Pass::new(gpu, output, Lens::of_camera(&view.camera, whole, corner, size), view);
            self.gpu_scene.draw(&mut pass);
            if view.backdrop == Backdrop::Sky && output != Output::IdColors {
                pass.add_whole_screen(Surface::Backdrop);
            }
            let clear = match view.backdrop {
                Backdrop::Transparent => wgpu::Color::TRANSPARENT,
                Backdrop::Sky | Backdrop::White => wgpu::Color::WHITE,
            };
            let color = match &frame.samples {
                Some(samples) => (samples, Some(&frame.picture), clear),
                None => (&frame.picture, None, clear),
            };
            let targets = Targets { color: Some(color), depth: &frame.depth };
            pass.encode(&mut encoder, targets, self.gpu_scene.surroundings(view), Some(self.shadows.maps()));
            gpu.device.queue.submit([encoder.finish()]);
            Ok(frame.picture.clone())
        });
        picture.inspect_err(|_| self.reset())
    }
}
