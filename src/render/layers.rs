//! A picture as arrays: what is seen at each pixel, and how far away it is.

use glam::{Mat3, Mat4, Vec3};

use super::picking::{ORGAN_BIT, hits};
use super::readback::Readback;
use super::{Camera, Hit, Renderer, View};
use crate::error::Result;
use crate::job::Job;
use crate::scene::Scene;

/// The labels of a larger picture are drawn in parts of this size.
const TILE: u32 = 2048;

/// A picture and its labels, each row by row from the top. The labels are taken at the middle of each
/// pixel, with no smoothing, and a twig is at least a pixel wide in them.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Layers {
    /// The width and the height.
    pub size: [u32; 2],
    /// sRGB red, green, blue and alpha, as [`Renderer::pixels`] gives them.
    pub color: Vec<u8>,
    /// Metres from the eye, along the camera's line of sight. The backdrop is infinitely far.
    pub depth: Vec<f32>,
    /// The branch that is seen, or the one that carries the leaf that is seen.
    pub hits: Vec<Option<Hit>>,
    /// Whether it is a leaf, or another organ such as a petal or a fruit, and not wood.
    pub is_leaf: Vec<bool>,
}

impl Renderer {
    /// Draws a picture with its depth and its labels. For a pair with leaves and without, change
    /// only [`View::leaves`].
    pub fn layers(&mut self, scene: &Scene, view: &View, size: [u32; 2], job: &Job) -> Result<Layers> {
        self.layers_in_tiles(scene, view, size, TILE, job)
    }

    fn layers_in_tiles(
        &mut self,
        scene: &Scene,
        view: &View,
        size: [u32; 2],
        tile: u32,
        job: &Job,
    ) -> Result<Layers> {
        let color = self.pixels(scene, view, size, job)?;
        let count = color.len() / 4;
        let mut layers = Layers {
            size,
            color,
            depth: vec![f32::INFINITY; count],
            hits: vec![None; count],
            is_leaf: vec![false; count],
        };
        for top in (0..size[1]).step_by(tile as usize) {
            for left in (0..size[0]).step_by(tile as usize) {
                job.check()?;
                let part = [tile.min(size[0] - left), tile.min(size[1] - top)];
                self.label_part(&mut layers, scene, view, [left, top], part)?;
            }
        }
        Ok(layers)
    }

    fn label_part(
        &mut self,
        layers: &mut Layers,
        scene: &Scene,
        view: &View,
        corner: [u32; 2],
        size: [u32; 2],
    ) -> Result<()> {
        let (ids, depth) =
            self.draw_ids_and_depth(scene, view, layers.size, corner.map(u32::cast_signed), size)?;
        let device = &self.gpu.device;
        let copy = || Ok(Readback::of_texture(device, device.encoder("reading depth"), depth.texture()));
        let depths: Vec<f32> = bytemuck::pod_collect_to_vec(&device.catch_errors(copy)?.wait()?);
        let ids = ids.wait()?;
        let tags: Vec<[u32; 2]> = bytemuck::pod_collect_to_vec(&ids);

        // The device keeps the distance of the near plane over that of the surface, and 0 for no surface.
        let near = view.camera.to_clip(1.0).w_axis.z;
        let [left, top] = corner.map(|start| start as usize);
        let width = size[0] as usize;
        for (index, hit) in hits(&ids).enumerate() {
            let pixel = (top + index / width) * layers.size[0] as usize + left + index % width;
            layers.depth[pixel] = near / depths[index];
            layers.hits[pixel] = hit;
            layers.is_leaf[pixel] = hit.is_some() && tags[index][0] & ORGAN_BIT != 0;
        }
        Ok(())
    }
}

impl Camera {
    /// From the world to the axes that computer vision gives a camera: X right, Y down and Z ahead.
    pub fn extrinsics(&self) -> Mat4 {
        let to_camera = Mat4::from_rotation_translation(self.rotation(), self.eye()).inverse();
        Mat4::from_scale(Vec3::new(1.0, -1.0, -1.0)) * to_camera
    }

    /// From those axes to pixels, once divided by Z. As in OpenCV, the middle of the top left pixel is (0, 0).
    pub fn intrinsics(&self, size: [u32; 2]) -> Mat3 {
        let [width, height] = size.map(|side| side as f32);
        let focal_length = height / 2.0 / self.spread();
        let middle = Vec3::new((width - 1.0) / 2.0, (height - 1.0) / 2.0, 1.0);
        Mat3::from_cols(Vec3::X * focal_length, Vec3::Y * focal_length, middle)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generators::{Registry, Source};
    use crate::recipe::{Recipe, grow};
    use crate::render::{Detail, Gpu};

    const SIZE: [u32; 2] = [81, 61];

    #[test]
    fn depth_and_labels_are_those_of_a_pole_with_leaves() {
        let pole = "id,parent,x,y,z,radius\n0,-1,0,0,0,.5\n1,0,0,4,0,.5\n2,1,0,8,0,.5\n3,2,0,9,0,.01\n";
        let recipe = Recipe { source: Some(Source::from_text(pole)), ..Recipe::new("skeleton") };
        let recipe = recipe.with("leaves.show", true).with("leaves.size", 1.0);
        let job = Job::new();
        let scene = Scene::from(grow(&recipe, &Registry::default(), &job).unwrap());
        let camera = Camera { target: Vec3::Y * 6.0, distance: 20.0, ..Camera::default() };
        let view = View { camera, detail: Detail::Fixed { rings: 2, sides: 32 }, ..View::default() };
        let mut renderer = Renderer::new(&Gpu::new().unwrap());
        let leafy = renderer.layers(&scene, &view, SIZE, &job).unwrap();
        let view = View { leaves: false, ..view };
        let bare = renderer.layers_in_tiles(&scene, &view, SIZE, 32, &job).unwrap();

        // The bark of the second branch is 19.5 m ahead of the eye, and so in the middle pixel.
        let seen = camera.intrinsics(SIZE) * camera.extrinsics().transform_point3(Vec3::new(0.0, 6.0, 0.5));
        assert!(seen.abs_diff_eq(Vec3::new(40.0, 30.0, 1.0) * 19.5, 1e-2), "{seen}");
        let middle = 30 * 81 + 40;
        // Tubes have flat sides, which stray by under half a pixel: here 19.5 m × tan 16° / 61.
        assert!((bare.depth[middle] - 19.5).abs() < 0.09, "{}", bare.depth[middle]);
        assert_eq!(bare.hits[middle].map(|hit| hit.node), Some(2));
        assert_eq!((bare.depth[0], bare.hits[0]), (f32::INFINITY, None));

        // Leaves hide wood, and move none.
        assert!(leafy.is_leaf.contains(&true) && !bare.is_leaf.contains(&true));
        let is_moved = |&pixel: &usize| !leafy.is_leaf[pixel] && leafy.hits[pixel] != bare.hits[pixel];
        assert!((0..bare.hits.len()).filter(is_moved).count() <= 2);
    }
}
