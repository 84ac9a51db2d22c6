use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::export::tests::{leafy, plant_of};
use crate::tree::{RadiusRule, TreeBuilder};

/// Straight sticks of one radius, each from its parent to a point.
fn sticks(branches: &[(u32, Vec3)], radius: f32) -> Plant {
    let mut builder = TreeBuilder::new();
    branches.iter().for_each(|&(parent, point)| _ = builder.add(parent, point));
    let mut tree = builder.finish(RadiusRule::default()).unwrap();
    tree.radii.fill(radius);
    tree.start_radii.fill(radius);
    tree.dressing.angular = true;
    plant_of(tree)
}

fn fused(plant: &Plant, thickness: Option<f32>, budget: usize) -> Surface {
    let surface = Fused::new(plant, thickness, budget, &Job::new()).unwrap().surface;
    assert!(surface.triangles.len() <= budget);
    // As a checker of STL would, take vertices in one place to be one.
    let place =
        |corner: u32| surface.positions[corner as usize].to_array().map(|value| (value + 0.0).to_bits());
    let mut edges = rustc_hash::FxHashSet::default();
    for [a, b, c] in surface.triangles.iter().map(|triangle| triangle.map(place)) {
        assert!([(a, b), (b, c), (c, a)].into_iter().all(|edge| edge.0 != edge.1 && edges.insert(edge)));
    }
    assert!(edges.iter().all(|&(from, to)| edges.contains(&(to, from))), "it is open");
    surface
}

fn volume(surface: &Surface) -> f32 {
    let corners =
        surface.triangles.iter().map(|triangle| triangle.map(|at| surface.positions[at as usize].as_dvec3()));
    corners.map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum::<f64>() as f32
}

fn reaches(surface: &Surface, point: Vec3, within: f32) -> bool {
    surface.triangles.iter().any(|triangle| surface.positions[triangle[0] as usize].distance(point) <= within)
}

#[test]
fn a_pole_has_a_cylinders_volume_and_a_flat_foot() {
    let pole = sticks(&[(0, Vec3::Y * 0.1), (1, Vec3::Y * 2.0)], 0.25);
    let surface = fused(&pole, None, 100_000);
    assert!((volume(&surface) / (PI * 0.25 * 0.25 * 2.0) - 1.0).abs() < 0.02, "{}", volume(&surface));
    assert!(surface.positions.iter().all(|point| point.y > -0.005));
}

#[test]
fn a_twig_has_the_thickness_that_is_asked_for_however_coarse_the_grid() {
    let twig = sticks(&[(0, Vec3::new(1.0, 2.0, 2.0))], 0.002);
    for (thickness, budget) in [(0.06, 50_000), (0.06, 2000), (0.02, 2000), (0.0, 2000)] {
        let radius = f32::max(thickness / 2.0, 0.002);
        let share = volume(&fused(&twig, Some(thickness), budget)) / (PI * radius * radius * 3.0);
        assert!((share - 1.0).abs() < 0.1, "{share} at {thickness} m and {budget} triangles");
    }
}

#[test]
fn a_fork_counts_its_overlap_once() {
    // Two cylinders of radius r that cross square share 16r³/3, and a T has half of that.
    let tee = sticks(&[(0, Vec3::Y), (1, Vec3::Y * 2.0), (1, Vec3::Y + Vec3::X)], 0.2);
    let expected = PI * 0.04 * 3.0 - 8.0 * 0.008 / 3.0;
    assert!((volume(&fused(&tee, None, 100_000)) / expected - 1.0).abs() < 0.02);
}

#[test]
fn wood_that_is_hidden_in_other_wood_does_not_coarsen_the_grid() {
    let bundle = sticks(&[(0, Vec3::Y * 2.0); 2000], 0.1);
    let share = volume(&fused(&bundle, None, 20_000)) / (PI * 0.01 * 2.0);
    assert!((share - 1.0).abs() < 0.15, "{share}");
}

#[test]
fn wood_beyond_a_gap_is_joined_by_a_strut() {
    let mut plant = sticks(&[(0, Vec3::Y), (1, Vec3::Y * 2.0), (2, Vec3::Y * 3.0)], 0.1);
    std::sync::Arc::make_mut(&mut plant.tree).drawn[2] = false;
    let surface = fused(&plant, None, 50_000);
    assert!(reaches(&surface, Vec3::ZERO, 0.11) && reaches(&surface, Vec3::Y * 3.0, 0.11));
}

#[test]
fn a_grown_tree_keeps_every_tip_and_its_bark_has_no_gaps() {
    let plant = leafy();
    let surface = fused(&plant, Some(0.0), 60_000);
    let tree = plant.tree();
    assert!((1..tree.node_count()).filter(|&node| tree.is_tip(node)).all(|tip| reaches(
        &surface,
        tree.positions[tip],
        0.3
    )));
    let materials = Materials::of(&plant.clone().into());
    let pieces = Fused::new(&plant, Some(0.0), 60_000, &Job::new()).unwrap().pieces(&plant, &materials);
    assert_eq!(pieces.iter().map(|piece| piece.triangles.len()).sum::<usize>(), surface.triangles.len());
    assert!(
        pieces
            .iter()
            .flat_map(|piece| &piece.vertices)
            .all(|at| at.uv.is_finite() && at.normal.is_normalized())
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(20), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_tangle_is_closed_and_faces_outwards(
        points in prop::collection::vec((any::<prop::sample::Index>(), [-1.0..1.0_f32, -1.0..1.0, -1.0..1.0]), 1..25),
        radius in prop_oneof![Just(0.0), 0.0..0.3_f32],
        budget in 200..6000_usize,
    ) {
        let branch = |(index, (parent, point)): (usize, &(prop::sample::Index, [f32; 3]))| {
            (parent.index(index + 1) as u32, Vec3::from(*point))
        };
        let branches: Vec<_> = points.iter().enumerate().map(branch).collect();
        prop_assert!(volume(&fused(&sticks(&branches, radius), None, budget)) > 0.0);
    }
}
