//! glTF materials and their embedded pictures, each stored when it is first used.

use gltf::json::image::MimeType;
use gltf::json::material::{AlphaCutoff, AlphaMode, NormalTexture, PbrBaseColorFactor, StrengthFactor};
use gltf::json::texture::{Info, MagFilter, MinFilter, Sampler};
use gltf::json::validation::Checked::Valid;
use gltf::json::{Image, Index, Material, Texture};
use image::RgbaImage;
use rustc_hash::FxHashMap;

use super::document::{Document, Use};
use crate::error::Result;
use crate::export::mesh::{Materials, Picture};
use crate::export::sidecar::{Packing, png};

/// A leaf is a little glossier than bark.
const LEAF_ROUGHNESS: f32 = 0.7;
const BARK_ROUGHNESS: f32 = 0.9;
/// The share of the usual reflection that cut-out foliage has. Leaves hide most of each other's gloss, and
/// the soft normals of cards meet the eye at a grazing angle, which would turn them grey.
const FOLIAGE_SPECULAR: f32 = 0.1;
const SPECULAR: &str = "KHR_materials_specular";

/// The textures of one picture.
#[derive(Clone, Copy)]
struct Stored {
    color: Index<Texture>,
    normals: Option<Index<Texture>>,
    /// The alpha under which it is cut away, if any of it is.
    cutoff: Option<f32>,
}

pub struct Surfaces {
    packing: Packing,
    materials: FxHashMap<usize, Index<Material>>,
    pictures: FxHashMap<usize, Stored>,
    sampler: Option<Index<Sampler>>,
}

impl Surfaces {
    pub fn new(packing: Packing) -> Self {
        Self { packing, materials: FxHashMap::default(), pictures: FxHashMap::default(), sampler: None }
    }

    /// The file's index for one of the scene's materials.
    pub fn material(
        &mut self,
        index: usize,
        all: &Materials,
        document: &mut Document,
    ) -> Result<Index<Material>> {
        if let Some(&stored) = self.materials.get(&index) {
            return Ok(stored);
        }
        let source = &all.list[index];
        let mut material = Material {
            name: Some(source.name.clone()),
            double_sided: source.two_sided,
            ..Material::default()
        };
        let [r, g, b] = source.linear();
        let pbr = &mut material.pbr_metallic_roughness;
        pbr.base_color_factor = PbrBaseColorFactor([r, g, b, 1.0]);
        pbr.metallic_factor = StrengthFactor(0.0);
        pbr.roughness_factor = StrengthFactor(if source.two_sided { LEAF_ROUGHNESS } else { BARK_ROUGHNESS });
        if let Some(picture) = source.picture {
            let Stored { color, normals, cutoff } = self.picture(picture, all, document)?;
            pbr.base_color_texture =
                Some(Info { index: color, tex_coord: 0, extensions: None, extras: None });
            material.normal_texture = normals.map(|index| NormalTexture {
                index,
                scale: 1.0,
                tex_coord: 0,
                extensions: None,
                extras: None,
            });
            if let Some(cutoff) = cutoff {
                // The crate's own type for this needs a feature that nothing else does.
                let gloss = serde_json::json!({ "specularFactor": FOLIAGE_SPECULAR });
                material.extensions.get_or_insert_default().others.insert(SPECULAR.into(), gloss);
                document.use_extension(SPECULAR);
                material.alpha_cutoff = Some(AlphaCutoff(cutoff));
                material.alpha_mode = Valid(AlphaMode::Mask);
            }
        }
        Ok(*self.materials.entry(index).or_insert(document.root.push(material)))
    }

    fn picture(&mut self, index: usize, all: &Materials, document: &mut Document) -> Result<Stored> {
        if let Some(&stored) = self.pictures.get(&index) {
            return Ok(stored);
        }
        let picture @ Picture { texture, name, is_cut_out, .. } = &all.pictures[index];
        let (cut_out, cutoff) = is_cut_out.then(|| picture.for_mipmaps()).unzip();
        let color = self.add_texture(name, cut_out.as_ref().unwrap_or(&texture.color), document)?;
        let add_normals = |image| self.add_texture(&format!("{name}-normals"), image, document);
        let normals = texture.normals.as_ref().map(add_normals).transpose()?;
        Ok(*self.pictures.entry(index).or_insert(Stored { color, normals, cutoff }))
    }

    fn add_texture(
        &mut self,
        name: &str,
        image: &RgbaImage,
        document: &mut Document,
    ) -> Result<Index<Texture>> {
        let sampler = *self.sampler.get_or_insert_with(|| {
            document.root.push(Sampler {
                mag_filter: Some(Valid(MagFilter::Linear)),
                min_filter: Some(Valid(MinFilter::LinearMipmapLinear)),
                ..Sampler::default()
            })
        });
        let image = Image {
            name: Some(name.into()),
            buffer_view: Some(document.add_view(&png(image, self.packing)?, Use::Other)?),
            mime_type: Some(MimeType("image/png".into())),
            uri: None,
            extensions: None,
            extras: None,
        };
        let source = document.root.push(image);
        Ok(document.root.push(Texture {
            source,
            sampler: Some(sampler),
            name: None,
            extensions: None,
            extras: None,
        }))
    }
}
