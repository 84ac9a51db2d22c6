//! Wavefront OBJ, with its MTL and pictures.

use std::collections::BTreeSet;
use std::io::Write;

use image::{Rgba, RgbaImage};

use super::mesh::{self, Material, Materials, Vertex};
use super::sidecar::{Packing, Sidecar, png};
use super::text::{rounded, write_rows};
use super::{Options, model};
use crate::error::Result;
use crate::job::Job;
use crate::scene::Scene;

pub fn write(
    scene: &Scene,
    out: &mut dyn Write,
    sidecar: &Sidecar,
    options: &Options,
    job: &Job,
) -> Result<()> {
    let objects = mesh::objects(scene);
    let mut materials = Materials::of(scene);
    let budget = options.first_budget();
    mesh::check_flat_size(&objects, &materials, budget)?;
    let library = library_name(sidecar);
    writeln!(out, "# Written by arborlab. Metres, Y up.\nmtllib {library}")?;
    let mut used = BTreeSet::new();
    let mut written = 0;
    for object in &objects {
        let model = model::of(object.subject, scene, &mut materials, budget, options, job)?;
        for (name, &place) in object.place_names.iter().zip(&object.places) {
            writeln!(out, "o {}\ns 1", object_name(name))?;
            model.each_piece(job, |piece| {
                used.insert(piece.material);
                write_vertices(&piece.placed(place), out, job)?;
                writeln!(out, "usemtl {}", materials.list[piece.material].name)?;
                write_faces(&piece.triangles, written, out, job)?;
                written += piece.vertices.len() as i64;
                Ok(())
            })?;
        }
    }
    // The old library is replaced last, when the mesh is known to fit on the disk.
    out.flush()?;
    let mut text = Vec::new();
    let mut pictures = Pictures { sidecar, packing: options.packing(), saved: BTreeSet::new() };
    for material in used {
        write_material(&materials.list[material], &materials, &mut text, &mut pictures)?;
    }
    job.check()?;
    sidecar.save_beside(&library, &text)
}

/// The file of materials.
pub fn library_name(sidecar: &Sidecar) -> String {
    format!("{}.mtl", sidecar.stem)
}

/// A name that stays one: without what would end the line, join the next to it or start a comment.
fn object_name(name: &str) -> String {
    name.replace(|letter: char| letter.is_control() || ['\\', '#'].contains(&letter), "_")
}

fn write_vertices(vertices: &[Vertex], out: &mut dyn Write, job: &Job) -> Result<()> {
    write_rows(out, 0..vertices.len(), job, |text, index| {
        let Vertex { position, normal, uv, .. } = vertices[index];
        text.put("v").numbers(" ", position.to_array());
        text.put("\nvt").numbers(" ", [uv.x, 1.0 - uv.y].map(rounded));
        text.put("\nvn").numbers(" ", normal.to_array().map(rounded)).put("\n");
    })
}

fn write_faces(triangles: &[[u32; 3]], before: i64, out: &mut dyn Write, job: &Job) -> Result<()> {
    write_rows(out, 0..triangles.len(), job, |text, index| {
        text.put("f");
        for id in triangles[index].map(|corner| before + 1 + i64::from(corner)) {
            text.put(" ").whole(id).put("/").whole(id).put("/").whole(id);
        }
        text.put("\n");
    })
}

/// Saves pictures beside the file.
struct Pictures<'a> {
    sidecar: &'a Sidecar,
    packing: Packing,
    saved: BTreeSet<String>,
}

impl Pictures<'_> {
    /// The path of a picture. Many tints share a mask and a normal map, which are made only once.
    fn save(&mut self, name: &str, make: impl FnOnce() -> RgbaImage) -> Result<String> {
        let name = format!("{name}.png");
        if self.saved.insert(name.clone()) {
            self.sidecar.save(&name, &png(&make(), self.packing)?)?;
        }
        Ok(format!("{}/{name}", self.sidecar.folder()))
    }
}

fn write_material(
    material: &Material,
    materials: &Materials,
    out: &mut dyn Write,
    pictures: &mut Pictures,
) -> Result<()> {
    let picture = materials.picture(material);
    // The format names no colour space. three.js takes these as sRGB, as it does the pictures.
    let color = if picture.is_some() { [255; 3] } else { material.color };
    let [r, g, b] = color.map(|byte| rounded(f32::from(byte) / 255.0));
    writeln!(out, "newmtl {}\nKd {r} {g} {b}\nKs 0.1 0.1 0.1\nNs 30\nillum 2", material.name)?;
    if let Some(picture) = picture {
        let changed = |change: &dyn Fn(Rgba<u8>) -> [u8; 4]| {
            let mut image = picture.texture.color.clone();
            image.pixels_mut().for_each(|pixel| *pixel = Rgba(change(*pixel)));
            image
        };
        // Blender ignores Kd beside a picture, so the tint is painted in.
        let tinted = |Rgba([r, g, b, alpha]): Rgba<u8>| {
            let [r, g, b] = material.tint([r, g, b]);
            [r, g, b, alpha]
        };
        writeln!(out, "map_Kd {}", pictures.save(&material.name, || changed(&tinted))?)?;
        if picture.is_cut_out {
            // Some importers read a mask's alpha, and others its grey.
            let mask = || changed(&|pixel| [if pixel[3] < 128 { 0 } else { 255 }; 4]);
            writeln!(out, "map_d {}", pictures.save(&format!("{}-mask", picture.name), mask)?)?;
        }
        if let Some(normals) = &picture.texture.normals {
            let name = pictures.save(&format!("{}-normals", picture.name), || normals.clone())?;
            // Blender reads a normal map from the first, and three.js from the second.
            writeln!(out, "map_Bump -bm 1 {name}\nnorm {name}")?;
        }
    }
    Ok(writeln!(out)?)
}
