//! A plant within a budget of triangles, as a game needs it.
//!
//! The thickest wood stays as tubes. The twigs and the leaves are clustered round planes, and drawn
//! on those as cards: a billboard cloud (Décoret et al. 2003). Leaves keep their true size.

mod atlas;
mod card;
mod cover;
mod foliage;
mod likeness;
mod parts;
mod planes;
mod shade;
mod sharing;

use std::collections::BTreeMap;

use glam::Vec3;

use super::mesh::{self, Materials, Model, Organs, Piece, Subject, Wood, to_linear, to_srgb};
use crate::error::Result;
use crate::geom::Bounds;
use crate::job::Job;
use crate::recipe::Plant;
use crate::rng::unit_hash;
use card::Foliage;
use cover::Cover;
use foliage::{CARD_TRIANGLES, Cards, Sharpness};
use likeness::{Appearance, match_appearance};
use parts::{Blade, Body, Part};
use shade::Shade;

/// The budget at which the whole plant is two crossed cards.
pub const BILLBOARD: usize = 2 * CARD_TRIANGLES;
/// The share of the budget that the tubes get, unless the cards need less than the rest.
const WOOD_SHARE: f32 = 0.3;
/// The same up to a budget that is meant to be seen from afar, where the outline matters more than limbs.
const FAR_WOOD_SHARE: f32 = 0.2;
const FAR_BUDGET: usize = 2000;
/// The triangles that a trunk needs to follow its bends.
const TRUNK_TRIANGLES: f32 = 26.0;
/// The same in a plant with no leaves, whose limbs are all in view.
const BARE_WOOD_SHARE: f32 = 0.7;
/// A spray's reach, over the side of the room that a card has to itself.
const SPRAY_REACH: f32 = 0.7;
/// A leaf is up to this many times brighter or darker than its neighbours, as it would be by its own slant
/// to the sun. That tells leaves apart where a card is blurred.
const DAPPLE: f32 = 1.8;
/// More cards than this would not be told from these.
const MAX_CARDS: usize = 6000;
/// Nothing is baked if the organs fit as meshes, and the twigs that then go are at most this share of
/// the plant's area.
const NEGLIGIBLE_AREA: f32 = 0.02;
/// A budget buys detail in both directions of the screen. So these go with its square root: the
/// atlas's side, and the number of its texels that would span the plant.
const ATLAS_SIDE: f32 = 40.0;
const TEXELS_ACROSS: f32 = 20.0;
/// Bare twigs on a borrowed picture would not meet their limb, so few cards share one.
const BARE_TEXELS_ACROSS: f32 = 12.0;
const ATLAS_SIDES: [u32; 2] = [512, 2048];
const MAX_TEXELS_ACROSS: f32 = 2600.0;
/// The texels of all of a garden's atlases.
const MAX_TEXELS: usize = 16 * 2048 * 2048;
const SMALLEST_ATLAS: u32 = 32;
/// The plant's height in pixels at which its alpha is to cover what it does from close up.
const FAR_PIXELS: f32 = 48.0;

/// One of a file's `plants` plants, as one piece for each material. Its atlas joins the materials.
pub fn bake(
    plant: &Plant,
    materials: &mut Materials,
    budget: usize,
    plants: usize,
    job: &Job,
) -> Result<Vec<Piece>> {
    let bounds = mesh::reach(plant, 1.0);
    let size = bounds.size().max_element();
    let blades: Vec<Blade> = plant.tree.dressing.shapes.iter().map(|shape| Blade::of(shape)).collect();
    let mut parts = parts::organs(plant, &blades);
    if let Some(model) = without_cards(plant, materials, budget, &parts) {
        let mut pieces = merged_pieces(&model, job)?;
        add_occlusion(&mut pieces, &Shade::new(&parts, bounds), &parts);
        return Ok(pieces);
    }

    let is_bare = parts.is_empty();
    let side = atlas_side(budget, plants);
    let is_billboard = budget <= BILLBOARD;
    let mut wood = Wood::new(plant, materials);
    let most_cards = (parts.len() + plant.tree.node_count()).min(MAX_CARDS).min(atlas::capacity(side));
    if is_billboard {
        wood.clear();
    } else {
        let share = (budget as f32 * wood_share(budget, is_bare)) as usize;
        wood.fit_limbs(share.max(budget.saturating_sub(most_cards * CARD_TRIANGLES)));
    }
    let is_baked = wood.left_out();
    let mut pieces = merged_pieces(&Model::Plant(Box::new(wood), Organs::none(plant)), job)?;
    let spent: usize = pieces.iter().map(|piece| piece.triangles.len()).sum();
    let count = (budget.saturating_sub(spent) / CARD_TRIANGLES).min(most_cards);
    // A spray is about as long as the room that a card has to itself.
    let room = (bounds.size().max(Vec3::splat(size / 8.0)).element_product() / count.max(1) as f32).cbrt();
    parts.extend(parts::sprays(plant, materials, &is_baked, room * SPRAY_REACH));
    let shade = Shade::new(&parts, bounds);
    add_occlusion(&mut pieces, &shade, &parts);
    if parts.is_empty() || count == 0 {
        return Ok(pieces);
    }

    job.advance(0.2)?;
    let light = |(index, part): (u64, &Part)| shade.light(part.centre) * own_light(index, part, &blades);
    let lights = (0..).zip(&parts).map(light).collect();
    let foliage = Foliage { parts, blades, lights, is_pressed: !is_billboard, is_bare };
    let whole = whole_cover(plant, materials, bounds, job)?;
    let mut wood_cover = Cover::new(bounds);
    pieces.iter().for_each(|piece| wood_cover.add_piece(piece, materials));
    let cards = if is_billboard {
        Cards::billboard(&foliage, plant.pose.positions[0], size)
    } else {
        Cards::fitted(&foliage, count, &wood_cover, whole.pixels(), job)?
    };
    job.advance(0.6)?;
    let across = if is_bare { BARE_TEXELS_ACROSS } else { TEXELS_ACROSS };
    let across = (across * (budget as f32).sqrt()).min(MAX_TEXELS_ACROSS);
    // A smaller atlas is coarser, and holds as many pictures.
    let texel = size / across * (atlas_side(budget, 1) / side) as f32;
    let sharpness = Sharpness { side, texel, has_vertex_colors: materials.tints_vertices() };
    if let Some((piece, atlas, texel)) = cards.finish(&foliage, &shade, &sharpness, job)? {
        let material = materials.add_atlas(atlas, size / FAR_PIXELS / texel);
        let mut piece = Piece { material, ..piece };
        match_appearance(&mut piece, &wood_cover, &Appearance::of(&whole), materials);
        pieces.extend(piece.without_degenerates());
    }
    Ok(pieces)
}

/// The plant as plain meshes, if they fit with next to nothing left out.
fn without_cards<'a>(
    plant: &'a Plant,
    materials: &Materials,
    budget: usize,
    parts: &[Part],
) -> Option<Model<'a>> {
    let mut wood = Wood::new(plant, materials);
    let mut organs = Organs::new(plant, materials);
    let for_wood = wood.triangles().min((budget as f32 * WOOD_SHARE) as usize);
    organs.simplify(budget - for_wood);
    if organs.triangles() > budget - for_wood {
        return None;
    }
    wood.fit(budget - organs.triangles());
    let tree = plant.tree();
    let side_of = |node: usize| tree.segment(node).length() * (tree.start_radii[node] + tree.radii[node]);
    let left_out = wood.left_out();
    let lost: f32 = (1..tree.node_count()).filter(|&node| left_out[node]).map(side_of).sum();
    let drawn = (1..tree.node_count()).filter(|&node| tree.drawn[node]);
    let whole = drawn.map(side_of).chain(parts.iter().map(|part| part.area)).sum::<f32>();
    let fits = wood.triangles() + organs.triangles() <= budget;
    (fits && lost <= NEGLIGIBLE_AREA * whole).then(|| Model::Plant(Box::new(wood), organs))
}

fn wood_share(budget: usize, is_bare: bool) -> f32 {
    match budget {
        _ if is_bare => BARE_WOOD_SHARE,
        ..=FAR_BUDGET => FAR_WOOD_SHARE.max(TRUNK_TRIANGLES / budget as f32),
        _ => WOOD_SHARE,
    }
}

fn atlas_side(budget: usize, plants: usize) -> u32 {
    let wanted = ((ATLAS_SIDE * (budget as f32).sqrt()) as u32).clamp(ATLAS_SIDES[0], ATLAS_SIDES[1]);
    let allowed = 1 << (MAX_TEXELS / plants.max(1)).isqrt().max(1).ilog2();
    wanted.next_power_of_two().min(allowed).max(SMALLEST_ATLAS)
}

/// What the plant covers with no budget.
fn whole_cover(plant: &Plant, materials: &Materials, bounds: Bounds, job: &Job) -> Result<Cover> {
    let mut cover = Cover::new(bounds);
    Model::new(Subject::Plant(plant), materials, None).each_piece(&job.part(), |piece| {
        cover.add_piece(&piece, materials);
        Ok(())
    })?;
    Ok(cover)
}

/// A leaf that faces the sky is brighter. Its card has one normal, so this is painted in.
fn own_light(index: u64, part: &Part, blades: &[Blade]) -> f32 {
    match part.body {
        Body::Organ { shape, rotation, .. } => {
            let facing = 0.7 + 0.6 * (rotation * blades[shape as usize].normal).y.abs();
            facing * DAPPLE.powf(2.0 * unit_hash(!index) - 1.0)
        }
        Body::Spray(_) => 1.0,
    }
}

fn merged_pieces(model: &Model, job: &Job) -> Result<Vec<Piece>> {
    let mut merged = BTreeMap::<usize, Piece>::new();
    model.each_piece(&job.part(), |piece| {
        merged
            .entry(piece.material)
            .or_insert_with(|| Piece::new(piece.material, piece.is_organs))
            .append(piece);
        Ok(())
    })?;
    Ok(merged.into_values().collect())
}

/// Darkens the vertices that get less light than the parts that are seen from outside.
fn add_occlusion(pieces: &mut [Piece], shade: &Shade, parts: &[Part]) {
    let seen = |part: &Part| {
        glam::Vec2::new(shade.light(part.centre), 1.0) * part.area * shade.openness(part.centre)
    };
    let sum: glam::Vec2 = parts.iter().map(seen).sum();
    let usual = if sum.y > 0.0 { sum.x / sum.y } else { 1.0 };
    for piece in pieces {
        // Bark cannot be brighter than its picture.
        let most = if piece.is_organs { f32::INFINITY } else { 1.0 };
        for vertex in &mut piece.vertices {
            let color = to_linear(vertex.tint) * (shade.light(vertex.position) / usual).min(most);
            vertex.tint = to_srgb(color / color.max_element().max(1.0));
        }
    }
}

#[cfg(test)]
mod tests;
