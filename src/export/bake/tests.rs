use std::sync::Arc;

use glam::Vec2;

use super::planes::Plane;
use super::*;
use crate::export::raster::{blend, fill, sample};
use crate::export::tests::{leafy, plant_of};
use crate::recipe::{Grower, Recipe};
use crate::scene::Scene;
use crate::tree::{RadiusRule, TreeBuilder};

const PIXELS: u32 = 256;
const CELL: u32 = 8;

fn baked(plant: &Plant, budget: usize) -> (Vec<Piece>, Materials) {
    let mut materials = Materials::new(&Scene::from(plant.clone()), true);
    (bake(plant, &mut materials, budget, 1, &Job::new()).unwrap(), materials)
}

fn triangles(pieces: &[Piece]) -> usize {
    pieces.iter().map(|piece| piece.triangles.len()).sum()
}

/// The colour and the normal in each pixel of a view from the side. As in an engine, a back face is
/// culled or has its normal turned round.
fn view((pieces, materials): &(Vec<Piece>, Materials), bounds: Bounds, yaw: f32) -> Vec<Option<[Vec3; 2]>> {
    let mut pixels = vec![None; (PIXELS * PIXELS) as usize];
    let mut depths = vec![f32::MIN; pixels.len()];
    let turn = glam::Mat3::from_rotation_y(yaw) * (PIXELS as f32 / bounds.size().max_element());
    for piece in pieces {
        let material = &materials.list[piece.material];
        let picture = &materials.picture(material).unwrap().texture.color;
        for vertices in piece.triangles.iter().map(|triangle| triangle.map(|at| piece.vertices[at as usize]))
        {
            let points = vertices.map(|at| turn * (at.position - bounds.centre()) + PIXELS as f32 / 2.0);
            let [a, b, c] = points.map(Vec3::truncate);
            let side = (b - a).perp_dot(c - a).signum();
            if material.two_sided || side > 0.0 {
                fill([a, b, c], glam::UVec2::splat(PIXELS), |index, weights| {
                    let depth = blend(points, weights).z;
                    let texel = sample(picture, blend(vertices.map(|at| at.uv), weights));
                    if let Some(texel) = texel.filter(|_| depth > depths[index]) {
                        let tint = blend(vertices.map(|at| to_linear(at.tint)), weights);
                        let normal = blend(vertices.map(|at| at.normal), weights).normalize() * side;
                        pixels[index] = Some([to_linear(texel) * tint, normal]);
                        depths[index] = depth;
                    }
                });
            }
        }
    }
    pixels
}

/// The covered pixels in each cell of that view.
fn outline(mesh: &(Vec<Piece>, Materials), bounds: Bounds, yaw: f32) -> Vec<f32> {
    let pixels = view(mesh, bounds, yaw);
    let mut cells = vec![0.0; (PIXELS / CELL).pow(2) as usize];
    for index in (0..PIXELS * PIXELS).filter(|&index| pixels[index as usize].is_some()) {
        cells[(index / PIXELS / CELL * (PIXELS / CELL) + index % PIXELS / CELL) as usize] += 1.0;
    }
    cells
}

#[test]
fn cards_have_the_plants_colour_in_even_light_and_in_light_from_above() {
    // The side of a poplar's leaves that is seen looks down, and that of the other plant's looks up.
    let poplar = Grower::default().grow(&Recipe::preset("poplar").unwrap(), &Job::new()).unwrap();
    for plant in [poplar, leafy()] {
        let bounds = mesh::reach(&plant, 1.0);
        let materials = Materials::new(&Scene::from(plant.clone()), true);
        let pieces = merged_pieces(&Model::new(Subject::Plant(&plant), &materials, None), &Job::new());
        let [whole, reduced] = [(pieces.unwrap(), materials), baked(&plant, 600)]
            .map(|mesh| [0.3, 2.0, 4.2].map(|yaw| view(&mesh, bounds, yaw)).concat());
        for from_above in [0.0, 0.8] {
            let [wanted, color] = [&whole, &reduced].map(|pixels| {
                let lit = |&[color, normal]: &[Vec3; 2]| color * (0.5 + 0.5 * from_above * normal.y);
                let bytes = pixels.iter().flatten().map(|pixel| to_srgb(lit(pixel)).map(f32::from));
                bytes.map(Vec3::from).sum::<Vec3>() / pixels.iter().flatten().count() as f32
            });
            assert!((color / wanted).abs_diff_eq(Vec3::ONE, 0.1), "{from_above}: {color}, not {wanted}");
        }
    }
}

#[test]
fn a_budget_keeps_the_outline_in_two_materials_in_summer_and_in_winter() {
    let mut bare = leafy();
    Arc::make_mut(&mut bare.tree).dressing.organs.clear();
    for (plant, budget, least_overlap) in
        [(leafy(), 600, 0.8), (leafy(), 100, 0.65), (leafy(), BILLBOARD, 0.6), (bare, 600, 0.6)]
    {
        let bounds = mesh::reach(&plant, 1.0);
        let whole = baked(&plant, usize::MAX);
        let reduced = baked(&plant, budget);
        assert!((budget * 8 / 10..=budget).contains(&triangles(&reduced.0)), "{}", triangles(&reduced.0));
        assert_eq!(reduced.0.len(), if budget == BILLBOARD { 1 } else { 2 });
        let [before, after] =
            [&whole, &reduced].map(|mesh| [0.3, 2.0, 4.2].map(|yaw| outline(mesh, bounds, yaw)).concat());
        let sum =
            |pick: fn(f32, f32) -> f32| before.iter().zip(&after).map(|(&a, &b)| pick(a, b)).sum::<f32>();
        let overlap = sum(f32::min) / sum(f32::max);
        let cover = sum(|_, after| after) / sum(|before, _| before);
        assert!(overlap > least_overlap && (cover - 1.0).abs() < 0.15, "{budget}: {overlap}, {cover}");
    }
}

#[test]
fn a_leaf_keeps_its_size_on_a_card_that_it_stands_square_to() {
    let plant = leafy();
    let blades: Vec<Blade> = plant.tree.dressing.shapes.iter().map(|shape| Blade::of(shape)).collect();
    let parts = parts::organs(&plant, &blades);
    let plane = Plane { centre: parts[0].centre, normal: parts[0].heading.normalize() };
    let foliage = Foliage { lights: vec![1.0; parts.len()], parts, blades, is_pressed: true, is_bare: false };
    let card = card::Card::new(plane, vec![0], &foliage).unwrap();
    let drawing = card.draw(glam::UVec2::splat(200), 0.0, &foliage);
    let share = drawing.samples.iter().filter(|sample| sample.w > 0.0).count() as f32 / 40_000.0;
    // A leaf's card is as wide as its picture is, and as long as the organ's scale.
    let organ = plant.tree.dressing.organs[0];
    let picture = foliage.blades[organ.shape as usize].picture.unwrap();
    let opaque = picture.pixels().filter(|pixel| pixel[3] >= 128).count() as f32;
    let expected = opaque * (organ.scale / picture.height() as f32).powi(2);
    assert!((share * card.size().element_product() / expected - 1.0).abs() < 0.05);
}

#[test]
fn the_crown_is_shaded_as_one_volume_from_either_side_of_a_card() {
    let plant = leafy();
    let (pieces, _) = baked(&plant, 600);
    let cards = &pieces.iter().find(|piece| piece.is_organs).unwrap().vertices;
    let crown = Bounds::of(cards.iter().map(|vertex| vertex.position));
    let outwards = cards.iter().filter(|at| at.normal.dot(at.position - crown.centre()) > 0.0).count();
    assert!(outwards * 10 > cards.len() * 8, "{outwards} of {}", cards.len());
    let brightness = |is_top: bool| {
        let half = cards.iter().filter(|vertex| (vertex.position.y > crown.centre().y) == is_top);
        let sum: Vec2 = half.map(|vertex| Vec2::new(to_linear(vertex.tint).y, 1.0)).sum();
        sum.x / sum.y
    };
    assert!(brightness(true) > 1.05 * brightness(false), "{}", brightness(true) / brightness(false));
}

#[test]
fn a_plant_that_fits_is_not_baked() {
    let plant = leafy();
    let (pieces, materials) = baked(&plant, 1_000_000);
    assert_eq!((pieces.len(), materials.pictures.len()), (2, 2));
    let leaves = pieces.iter().find(|piece| piece.is_organs).unwrap();
    assert_eq!(leaves.triangles.len(), 4 * plant.tree.dressing.organs.len());
}

#[test]
fn odd_plants_give_sound_meshes_within_their_budgets() {
    let mut line = TreeBuilder::new();
    (1..300).fold(TreeBuilder::ROOT, |parent, step| line.add(parent, Vec3::X * step as f32));
    let mut heap = TreeBuilder::new();
    (0..300).for_each(|_| _ = heap.add(TreeBuilder::ROOT, Vec3::Y));
    let trees =
        [TreeBuilder::new(), line, heap].map(|builder| builder.finish(RadiusRule::default()).unwrap());
    for plant in trees.into_iter().chain([crate::tube::tests::tangle(300)]).map(plant_of) {
        for budget in [BILLBOARD, 50] {
            let (pieces, _) = baked(&plant, budget);
            assert!(triangles(&pieces) <= budget && pieces.is_empty() == (plant.tree.node_count() == 1));
            let mut vertices = pieces.iter().flat_map(|piece| &piece.vertices);
            assert!(
                vertices.all(|at| at.position.is_finite() && at.uv.is_finite() && at.normal.is_normalized())
            );
        }
    }
}
