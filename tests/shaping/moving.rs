//! The `move` edit.

use arborlab::Recipe;
use arborlab::generators::Source;
use arborlab::glam::{Quat, Vec3};
use arborlab::physics::{Action, Mode};
use arborlab::rng::{self, RngExt};

use crate::{assert_replays, edited, grow, main_limbs, parse, samples};

fn moving(offset: Vec3) -> Action {
    Action::Move { offset, keeps_direction: false }
}

/// Twenty branches straight up to 4 m, and one more that points along +X.
fn pole() -> arborlab::Plant {
    let rows = (1..=20).map(|node| format!("{node},{},0,{},0,0.3\n", node - 1, node as f32 / 5.0));
    let csv =
        format!("id,parent,x,y,z,radius\n0,-1,0,0,0,0.3\n{}21,20,1,4,0,0.3\n", rows.collect::<String>());
    let mut recipe = Recipe::new("skeleton");
    recipe.source = Some(Source::from_text(csv));
    grow(&recipe)
}

#[test]
fn a_hundred_nodes_of_each_species_go_where_they_are_put() {
    for species in ["oak", "birch", "spruce", "pine", "poplar", "willow", "shrub", "topiary"] {
        let plant = grow(&Recipe::preset(species).unwrap().with("leaves.show", false));
        let tree = plant.tree();
        let mut by_radius: Vec<usize> = (1..tree.node_count()).collect();
        by_radius.sort_by(|&a, &b| tree.radii()[b].total_cmp(&tree.radii()[a]));
        let mut stream = rng::stream(1, species);
        let mut worst = 0.0_f32;
        let mut tried = 0;
        while tried < 100 {
            // A third each from the trunk, from the limbs, and from all the wood.
            let node = by_radius[stream.random_range(0..[30, 400, by_radius.len()][tried % 3])];
            let swing = stream.random_range(0.5..=12.0_f32).to_radians();
            let start = tree.positions()[node];
            let target =
                Quat::from_axis_angle(rng::direction(&mut stream).cross(start).normalize(), swing) * start;
            if target.y > 0.0 {
                let moved = edited(&plant, node, moving(target - start));
                worst = worst.max(moved.tree().positions()[node].distance(target) / start.distance(target));
                tried += 1;
            }
        }
        println!("{species}: the worst miss is {:.3}% of its move", 100.0 * worst);
        assert!(worst <= 0.05, "{species} misses by {worst} of a move");
    }
}

#[test]
fn a_thick_pole_bends_in_an_arc_and_keeps_its_length() {
    let pole = pole();
    let target = Vec3::new(2.0, 3.3, 0.0);
    let moved = edited(&pole, 20, moving(target - Vec3::Y * 4.0));
    let tree = moved.tree();
    assert!(tree.positions()[20].distance(target) < 1e-3);
    for node in 2..=20 {
        assert!((tree.segment(node).length() - 0.2).abs() < 1e-5);
        assert!(tree.segment(node).angle_between(tree.segment(node - 1)) < 0.1, "an elbow at {node}");
    }
    assert!(tree.segment(1).x > 0.01, "the foot does not lean");
    assert_replays(&moved);
}

#[test]
fn a_straight_pole_bows_under_a_push_and_points_at_what_it_cannot_reach() {
    let pole = pole();
    let end = |offset: Vec3| edited(&pole, 20, moving(offset)).tree().positions()[20];
    assert!(end(Vec3::NEG_Y).distance(Vec3::Y * 3.0) < 0.01);
    // Four metres along the way to (6, 8, 0).
    assert!(end(Vec3::new(6.0, 4.0, 0.0)).distance(Vec3::new(2.4, 3.2, 0.0)) < 0.02);
    let flat = edited(&pole, 20, moving(Vec3::new(3.0, -9.0, 0.0)));
    assert!(flat.tree().positions().iter().all(|point| point.y >= 0.0));
}

#[test]
fn what_lies_beyond_turns_with_the_wood_or_keeps_its_direction() {
    let pole = pole();
    let offset = Vec3::new(2.0, -0.7, 0.0);
    let turned = edited(&pole, 20, moving(offset));
    assert!(turned.tree().segment(21).dot(turned.tree().segment(20)).abs() < 1e-4);
    let kept = edited(&pole, 20, Action::Move { offset, keeps_direction: true });
    assert!(kept.tree().segment(21).distance(Vec3::X) < 1e-4);
    assert_replays(&kept);
}

#[test]
fn the_wood_stays_where_the_hand_left_it() {
    for plant in samples() {
        let node = plant.tree().subtree(main_limbs(plant.tree())[0]).end - 1;
        for keeps_direction in [false, true] {
            let mut motion = plant.motion();
            motion.grab(node, Mode::moving(keeps_direction));
            motion.drag_to(plant.tree().positions()[node] + Vec3::new(0.5, -1.0, 0.3));
            motion.step(0.02);
            let seen = motion.pose().positions.clone();
            let (node, action) = motion.release().unwrap();
            let left = edited(&plant, node, action);
            assert!(left.tree().positions().iter().zip(seen).all(|(left, seen)| left.distance(seen) < 2e-3));
        }
    }
}

#[test]
fn an_edit_that_says_two_things_or_nonsense_is_refused() {
    for (keys, cause) in [
        ("move = [1, 0, 0]\nkill = true", "just one of"),
        ("cut = true\nkeep_direction = true", "only with `move`"),
        ("move = [nan, 0, 0]", "cannot be"),
        ("lengthen = 0", "0.01 to 100"),
    ] {
        let error = parse(&format!("[[edits]]\nnode = 3\n{keys}")).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
