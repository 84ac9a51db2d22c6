//! Finds the branch under a pixel, with a pass that writes (instance, node) as integers.

use glam::{IVec2, Vec2};

use super::lens::Lens;
use super::pass::{Pass, Targets};
use super::pipelines::{DEPTH_FORMAT, ID_FORMAT, Output};
use super::readback::Readback;
use super::textures::render_target;
use super::{Hit, Renderer, View};
use crate::error::Result;
use crate::scene::Scene;

/// The farthest from a pixel that a branch is looked for, in pixels.
const MAX_REACH: u32 = 64;
/// Set in the tag of a leaf or another organ.
pub const ORGAN_BIT: u32 = 1 << 31;

/// A question to the device: which branch is nearest to a pixel?
pub struct Pick {
    /// A square of pixels round that one.
    ids: Readback,
    reach: i32,
}

impl Pick {
    /// The answer, once it has come: a branch, or none. It never waits, so ask in each frame.
    pub fn poll(&self) -> Result<Option<Option<Hit>>> {
        Ok(self.ids.poll()?.map(|bytes| self.nearest(&bytes)))
    }

    fn nearest(&self, bytes: &[u8]) -> Option<Hit> {
        let side = 2 * self.reach + 1;
        let from_middle = |index: i32| IVec2::new(index % side, index / side) - self.reach;
        let found = (0..).zip(hits(bytes)).filter_map(|(index, hit)| Some((index, hit?)));
        found.min_by_key(|&(index, _)| from_middle(index).length_squared()).map(|(_, hit)| hit)
    }
}

/// What is at each pixel of an id pass. A tag is one more than the instance, and 0 is nothing.
pub fn hits(bytes: &[u8]) -> impl Iterator<Item = Option<Hit>> {
    let hit = |[tag, node]: [u32; 2]| {
        Some(Hit { instance: (tag & !ORGAN_BIT).checked_sub(1)? as usize, node: node as usize })
    };
    bytes.chunks(size_of::<[u32; 2]>()).map(bytemuck::pod_read_unaligned).map(hit)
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
        let pick = self.start_pick(scene, view, size, pixel, reach)?;
        Ok(pick.nearest(&pick.ids.wait()?))
    }

    /// Asks what [`pick`](Self::pick) does, and does not wait for the answer.
    pub fn start_pick(
        &mut self,
        scene: &Scene,
        view: &View,
        size: [u32; 2],
        pixel: Vec2,
        reach: u32,
    ) -> Result<Pick> {
        let reach = reach.min(MAX_REACH) as i32;
        let side = 2 * reach as u32 + 1;
        let corner = pixel.floor().as_ivec2().saturating_sub(IVec2::splat(reach));
        Ok(Pick { ids: self.draw_ids(scene, view, size, corner.into(), [side; 2])?, reach })
    }

    /// Draws the ids in a part of the picture. Only what lies in that part is drawn.
    pub(super) fn draw_ids(
        &mut self,
        scene: &Scene,
        view: &View,
        whole: [u32; 2],
        corner: [i32; 2],
        size: [u32; 2],
    ) -> Result<Readback> {
        Ok(self.draw_ids_and_depth(scene, view, whole, corner, size)?.0)
    }

    /// The same, with the depth of what each id was drawn for.
    pub(super) fn draw_ids_and_depth(
        &mut self,
        scene: &Scene,
        view: &View,
        whole: [u32; 2],
        corner: [i32; 2],
        size: [u32; 2],
    ) -> Result<(Readback, wgpu::TextureView)> {
        let gpu = &self.gpu;
        let readback = gpu.device.catch_errors(|| {
            self.gpu_scene.set(gpu, scene, view);
            let ids = render_target(&gpu.device, "ids", size, ID_FORMAT, 1);
            let depth = render_target(&gpu.device, "depth of ids", size, DEPTH_FORMAT, 1);
            let lens = Lens::of_camera(&view.camera, whole, corner, size);
            let mut pass = Pass::new(gpu, Output::Ids, lens, view);
            self.gpu_scene.draw(&mut pass);
            let mut encoder = gpu.device.encoder("picking");
            let targets = Targets { color: Some((&ids, None, wgpu::Color::TRANSPARENT)), depth: &depth };
            pass.encode(&mut encoder, targets, self.gpu_scene.surroundings(view), None);
            Ok((Readback::of_texture(&gpu.device, encoder, ids.texture()), depth))
        });
        readback.inspect_err(|_| self.reset())
    }
}
