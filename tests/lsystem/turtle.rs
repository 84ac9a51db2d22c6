//! Where the turtle goes, and how thick it draws.

use std::collections::BTreeSet;

use super::*;

#[track_caller]
fn end(text: &str) -> Vec3 {
    *tree(text).positions().last().unwrap()
}

#[test]
fn symbols_and_their_named_forms_turn_the_same_way() {
    let cases = [
        ("+(90)F", "turn(90) forward", [-1.0, 0.0, 0.0]),
        ("-(90)F", "turn(-90) forward", [1.0, 0.0, 0.0]),
        ("&(90)F", "pitch(90) forward", [0.0, 0.0, -1.0]),
        ("^(90)F", "pitch(-90) forward", [0.0, 0.0, 1.0]),
        ("\\(90)+(90)F", "roll(90) turn(90) forward", [0.0, 0.0, 1.0]),
        ("/(90)+(90)F", "roll(-90) turn(90) forward", [0.0, 0.0, -1.0]),
        ("f(3)|F(2)", "jump(3) flip forward(2)", [0.0, 1.0, 0.0]),
        ("[+F]wGxF", "[turn forward] forward", [0.0, 1.0, 0.0]),
        // With its left vector level, a turtle that heads along Z pitches straight down.
        ("^(90)/(37)$&(90)F", "flip forward", [0.0, -1.0, 0.0]),
    ];
    for (symbols, words, expected) in cases {
        assert_near(end(&format!("axiom: {symbols}")), expected);
        assert_near(end(&format!("axiom: {words}")), expected);
    }
    assert_near(end("angle: 60\nstep: 2\ndraw: X\naxiom: +X"), [-(3.0_f32.sqrt()), 1.0, 0.0]);
}

#[test]
fn hilberts_curve_visits_each_cell_once() {
    let curve = tree(&sample_text("hilbert-3d.lsys"));
    let corner = curve.bounds().min;
    let cells = curve.positions().iter().map(|&point| {
        assert_near(point, point.round());
        (point - corner).round().as_ivec3().to_array()
    });
    let lattice: BTreeSet<[i32; 3]> = (0..64).map(|cell| [cell / 16, cell / 4 % 4, cell % 4]).collect();
    assert_eq!((cells.collect::<BTreeSet<_>>(), curve.node_count()), (lattice, 64));
}

#[test]
fn the_koch_island_closes() {
    let text = sample_text("koch-island.lsys");
    assert_near(end(&text), Vec3::ZERO);
    // Its first side ends 4³ steps from the start.
    assert_near(tree(&text).positions()[512], [0.0, 64.0, 0.0]);
}

#[test]
fn tropism_turns_the_heading_by_the_cross_product() {
    // Heading 30° from the vertical, |H × T| is a half, so the turn is 0.2 radians.
    let (sin, cos) = (30_f32.to_radians() + 0.2).sin_cos();
    for keys in ["tropism: 0.4", "tropism: 0, -2, 0, 0.2", "tropism: 0.4 for F"] {
        assert_near(tree(&format!("{keys}\naxiom: -(30)FF")).segment(2), [sin, cos, 0.0]);
    }
    assert_near(tree("axiom: tropism(0.4) -(30)FF").segment(2), [sin, cos, 0.0]);
    let other = tree("draw: G\ntropism: 0.4 for G\naxiom: -(30)FF");
    assert_near(other.segment(2), other.segment(1));
}

#[test]
fn radii_are_set_stepped_and_restored() {
    let radii = tree("radius: 0.3\nradius_step: 0.1\naxiom: F[!F[!!!!F]]F!(0.05)F").radii().to_vec();
    for (node, expected) in [(1, 0.3), (2, 0.2), (4, 0.3), (5, 0.05)] {
        assert!((radii[node] - expected).abs() < 1e-6, "{radii:?}");
    }
    assert!(radii[3] > 0.0 && radii[3] < 0.05, "a radius that steps below zero stays small");
    assert_eq!(tree("axiom: !(2)F").radii()[1], 2.0);
}

#[test]
fn thinning_halves_the_radius_at_each_level_of_brackets() {
    let plant = tree("iterations: 3\nangle: 20\nthinning: 0.5\naxiom: X\nX -> F[+X]F[-X]+X");
    let shares: Vec<f32> = plant.radii()[1..4].iter().map(|radius| radius / plant.radii()[1]).collect();
    assert_eq!(shares, [1.0, 0.5, 0.25]);
}

#[test]
fn branches_with_no_turns_fan_out() {
    let binary = recipe(&sample_text("binary.lsys")).with("iterations", 3);
    let tips = |plant: Plant| -> BTreeSet<i32> {
        let tree = plant.tree();
        let tips = (1..tree.node_count()).filter(|&node| tree.is_tip(node));
        tips.map(|node| (tree.positions()[node].x * 1000.0).round() as i32).collect()
    };
    assert!(tips(grow(&binary)).len() >= 6);
    assert_eq!(tips(grow(&binary.with("fan", false))), [0].into());
}

#[test]
fn a_jump_is_a_link_that_is_not_drawn() {
    let dashes = tree("axiom: FffF");
    assert_eq!((dashes.drawn(), dashes.branch_count()), (&[false, true, false, true][..], 2));
    assert_near(dashes.positions()[2], [0.0, 3.0, 0.0]);
}

#[test]
fn a_rule_can_keep_to_its_crown() {
    // The ball is 8 m across, and its top is at 11 m.
    let text = "iterations: 40\naxiom: F(4.1) A\nA : inside(0.5) -> F(0.5) A";
    assert_near(
        *grow(&recipe(text).with_crown("sphere")).tree().positions().last().unwrap(),
        [0.0, 10.6, 0.0],
    );
    assert_near(end(text), [0.0, 24.1, 0.0]);
}
