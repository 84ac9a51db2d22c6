//! Finds the branch under a pixel, with a pass that writes (instance, node) as integers.

use glam::{IVec2, Vec2};

use super::gpu::guarded;
use super::lens::Lens;
use super::pass::{Pass, Targets};
use super::pipelines::{DEPTH_FORMAT, ID_FORMAT, Output};
use super::textures::canvas;
use super::{Renderer, View};
use crate::error::Result;
use crate::scene::Scene;

/// A branch in a scene.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hit {
    /// The place where its plant stands, counted through the scene.
    pub instance: usize,
    /// Its node in that plant's [tree](crate::Plant::tree).
    pub node: usize,
}

impl Renderer {
    /// The branch nearest to a pixel, within `reach` pixels of it. A leaf stands for its branch,
    /// and a twig is at least a pixel wide.
    pub fn pick(
        &mut self,
        scene: &Scene,
        view: &View,
        size: [u32; 2],
        pixel: Vec2,
        reach: u32,
    ) -> Result<Option<Hit>> {
        let reach = reach.min(64) as i32;
        let side = 2 * reach + 1;
        let corner = pixel.floor().as_ivec2().saturating_sub(IVec2::splat(reach));
        let hits = self.hits(scene, view, size, corner.into(), [side as u32; 2])?;
        let found =
            (0..).zip(hits).filter_map(|(index, hit)| Some((IVec2::new(index % side, index / side), hit?)));
        Ok(found.min_by_key(|(at, _)| (*at - reach).length_squared()).map(|(_, hit)| hit))
    }

    /// What is at each pixel in a part of the picture. Only what lies in that part is drawn.
    pub(super) fn hits(
        &mut self,
        scene: &Scene,
        view: &View,
        whole: [u32; 2],
        corner: [i32; 2],
        size: [u32; 2],
    ) -> Result<Vec<Option<Hit>>> {
        let gpu = &self.gpu;
        let bytes = guarded(&gpu.device, || {
            self.stage.set(gpu, scene, view);
            let [ids, depth] = [ID_FORMAT, DEPTH_FORMAT]
                .map(|format| canvas(&gpu.device, size, 1, format, 1).create_view(&Default::default()));
            let mut pass =
                Pass::new(gpu, Output::Ids, Lens::of_camera(&view.camera, whole, corner, size), view);
            self.stage.draw(&mut pass);
            let mut encoder = gpu.device.create_command_encoder(&Default::default());
            let targets = Targets { color: Some((&ids, None, wgpu::Color::TRANSPARENT)), depth: &depth };
            pass.encode(&mut encoder, targets, &self.stage, None);
            gpu.queue.submit([encoder.finish()]);
            gpu.read_texture(ids.texture())
        })?;
        let hit =
            |[tag, node]: [u32; 2]| Some(Hit { instance: tag.checked_sub(1)? as usize, node: node as usize });
        Ok(bytes.chunks(8).map(bytemuck::pod_read_unaligned).map(hit).collect())
    }
}
