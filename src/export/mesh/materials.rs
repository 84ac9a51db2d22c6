//! The scene's pictures and colours as a short list of materials.
//!
//! Every leaf has a tint of its own, but OBJ cannot say so and many engines ignore the colours of
//! vertices. So the tints of each picture are gathered into a palette, with a material for each.
//! A file for a game needs few materials more than that, so there the tints are left to the vertices.

use std::collections::BTreeMap;
use std::sync::Arc;

use image::RgbaImage;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::color::to_linear;
use super::cutoff;
use super::palette::{self, Tally};
use super::tints::WoodTints;
use crate::export::sidecar::{digest, plain_name};
use crate::recipe::Plant;
use crate::scene::{Prop, Scene};
use crate::texture::Texture;
use crate::tree::Shape;
use crate::wire;

/// The most tints of one picture, and the most colours without one.
const MAX_TINTS: usize = 12;
const MAX_COLORS: usize = 48;
const WHITE: [u8; 3] = [255; 3];

#[derive(Serialize, Deserialize)]
pub struct Picture {
    #[serde(with = "wire")]
    pub texture: Arc<Texture>,
    /// Ends in a digest of the pixels, so that one name never means two pictures.
    pub name: String,
    /// Whether some of it is cut away.
    pub is_cut_out: bool,
    /// The mean colour of the rest.
    pub mean: [u8; 3],
    /// The texels along each side of it that make one pixel from afar.
    far_texels: u32,
}

impl Picture {
    fn new(texture: Arc<Texture>, name: String, far_texels: u32) -> Self {
        let opaque = texture.color.pixels().filter(|pixel| pixel[3] >= 128);
        let mean = palette::mean(opaque.map(|pixel| ([pixel[0], pixel[1], pixel[2]], 1)));
        let is_cut_out = texture.color.pixels().any(|pixel| pixel[3] < 128);
        Self { texture, name, is_cut_out, mean, far_texels }
    }

    /// A copy, and an alpha cutoff for it, with which it does not thin out from afar.
    pub fn for_mipmaps(&self) -> (RgbaImage, f32) {
        let cutoff = cutoff::for_blocks(&self.texture.color, self.far_texels);
        (cutoff::moved_to(&self.texture.color, cutoff), cutoff)
    }

    /// With its mean colour where it is cut away, for shaders that cannot cut.
    pub fn opaque(&self) -> RgbaImage {
        let mut image = self.texture.color.clone();
        for pixel in image.pixels_mut() {
            let [r, g, b] = if pixel[3] < 128 { self.mean } else { [pixel[0], pixel[1], pixel[2]] };
            pixel.0 = [r, g, b, 255];
        }
        image
    }
}

#[derive(Serialize, Deserialize)]
pub struct Material {
    pub name: String,
    /// An index into [`Materials::pictures`].
    pub picture: Option<usize>,
    /// An sRGB colour that multiplies the picture.
    pub color: [u8; 3],
    pub two_sided: bool,
}

impl Material {
    /// A colour of the picture, times the material's.
    pub fn tint(&self, color: [u8; 3]) -> [u8; 3] {
        [0, 1, 2].map(|i| ((u32::from(color[i]) * u32::from(self.color[i]) + 127) / 255) as u8)
    }

    /// The colour as shares of light.
    pub fn linear(&self) -> [f32; 3] {
        to_linear(self.color).into()
    }
}

/// A picture or none, and whether the surface is two-sided.
type Surface = (Option<usize>, bool);

#[derive(Default, Serialize, Deserialize)]
pub struct Materials {
    pub pictures: Vec<Picture>,
    pub list: Vec<Material>,
    /// Textures are known by their address, which the scene keeps alive.
    #[serde(skip)]
    by_address: FxHashMap<usize, usize>,
    #[serde(skip)]
    by_color: FxHashMap<(Surface, [u8; 3]), u32>,
    tints_vertices: bool,
}

impl Materials {
    pub fn of(scene: &Scene) -> Self {
        Self::new(scene, false)
    }

    /// If it `tints_vertices`, plants have one white material for each picture.
    pub fn new(scene: &Scene, tints_vertices: bool) -> Self {
        let mut materials = Self { tints_vertices, ..Self::default() };
        let mut uses = FxHashMap::<(Surface, [u8; 3]), u64>::default();
        let mut tally = |surface: Surface, color: [u8; 3]| *uses.entry((surface, color)).or_default() += 1;
        for plant in &scene.plants {
            let tints = WoodTints::of(plant);
            for node in tints.samples().into_iter().flatten() {
                let (texture, _) = plant.tree.dressing.surface(&plant.bark, node);
                tally((materials.add_picture(texture.as_ref()), false), materials.own(tints.at(node)));
            }
            let dressing = &plant.tree.dressing;
            for organ in &dressing.organs {
                let texture = dressing.shapes[organ.shape as usize].texture.as_ref();
                tally((materials.add_picture(texture), true), materials.own(organ.color));
            }
        }
        for prop in &scene.props {
            tally((materials.add_picture(prop.texture.as_ref()), false), materials.own(prop.color));
        }
        let mut surfaces = BTreeMap::<Surface, Vec<Tally>>::new();
        for ((surface, color), count) in uses {
            surfaces.entry(surface).or_default().push((color, count));
        }
        for (surface, colors) in surfaces {
            let most = if surface.0.is_some() { MAX_TINTS } else { MAX_COLORS };
            palette::groups(colors, most).iter().for_each(|group| materials.add_material(surface, group));
        }
        materials
    }

    pub fn tints_vertices(&self) -> bool {
        self.tints_vertices
    }

    /// The part of a tint that a material holds.
    fn own(&self, color: [u8; 3]) -> [u8; 3] {
        if self.tints_vertices { WHITE } else { color }
    }

    /// Adds the material of some baked cards. From afar, `far_texels` of its picture make one pixel.
    pub fn add_atlas(&mut self, color: RgbaImage, far_texels: f32) -> usize {
        let name = format!("foliage-{}", digest(color.as_raw()));
        self.list.iter().position(|material| material.name == name).unwrap_or_else(|| {
            let texture = Arc::new(Texture { name: name.clone(), color, normals: None });
            let picture = Some(self.pictures.len());
            self.pictures.push(Picture::new(texture, name.clone(), far_texels.max(1.0) as u32));
            self.list.push(Material { name, picture, color: WHITE, two_sided: false });
            self.list.len() - 1
        })
    }

    pub fn picture(&self, material: &Material) -> Option<&Picture> {
        material.picture.map(|index| &self.pictures[index])
    }

    /// How a material looks from afar, for formats that have no pictures.
    pub fn mean_color(&self, material: usize) -> [u8; 3] {
        let material = &self.list[material];
        material.tint(self.picture(material).map_or([255; 3], |picture| picture.mean))
    }

    /// The material of each drawn node of a plant.
    pub fn of_wood<'a>(&self, plant: &'a Plant) -> impl Fn(usize) -> u32 + 'a {
        let tints = WoodTints::of(plant);
        let material = |node: usize| {
            let (texture, _) = plant.tree.dressing.surface(&plant.bark, node);
            self.find(texture.as_ref(), false, tints.at(node))
        };
        let by_kind: Vec<u32> = tints.samples().into_iter().map(|node| node.map_or(0, material)).collect();
        move |node| by_kind[tints.kind(node)]
    }

    pub(super) fn of_organ(&self, shape: &Shape, color: [u8; 3]) -> u32 {
        self.find(shape.texture.as_ref(), true, color)
    }

    pub(super) fn of_prop(&self, prop: &Prop) -> usize {
        self.find(prop.texture.as_ref(), false, prop.color) as usize
    }

    fn find(&self, texture: Option<&Arc<Texture>>, two_sided: bool, color: [u8; 3]) -> u32 {
        let picture = texture.map(|texture| self.by_address[&Arc::as_ptr(texture).addr()]);
        self.by_color[&((picture, two_sided), self.own(color))]
    }

    fn add_picture(&mut self, texture: Option<&Arc<Texture>>) -> Option<usize> {
        let texture = texture?;
        let pictures = &mut self.pictures;
        let add = || {
            let pixels = (texture.color.width(), texture.color.as_raw(), texture.normals.is_some());
            let name = format!("{}-{}", plain_name(&texture.name), digest(&pixels));
            pictures.iter().position(|picture| picture.name == name).unwrap_or_else(|| {
                // From afar, a whole leaf is one pixel.
                let far_texels = texture.color.width().max(texture.color.height());
                pictures.push(Picture::new(texture.clone(), name, far_texels));
                pictures.len() - 1
            })
        };
        Some(*self.by_address.entry(Arc::as_ptr(texture).addr()).or_insert_with(add))
    }

    fn add_material(&mut self, surface: Surface, colors: &[Tally]) {
        let (picture, two_sided) = surface;
        let color = palette::mean(colors.iter().copied());
        self.by_color.extend(colors.iter().map(|&(color, _)| ((surface, color), self.list.len() as u32)));
        let [r, g, b] = color;
        let sides = if two_sided { "-thin" } else { "" };
        let base = picture.map_or("plain", |index| &self.pictures[index].name);
        self.list.push(Material {
            name: format!("{base}-{r:02x}{g:02x}{b:02x}{sides}"),
            picture,
            color,
            two_sided,
        });
    }
}
