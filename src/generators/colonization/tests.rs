use glam::Vec3;

use super::Colonization;
use super::attractors::Attractors;
use super::growth::Growth;
use super::paper;
use super::pass::{Node, Pass};
use crate::generators::test_support::{Trial, balls, mean, tips};
use crate::job::Job;
use crate::rng;
use crate::tree::Tree;

fn towards(points: &[Vec3], pass: Pass) -> Tree {
    Trial::in_ball(&Colonization).request(|request| {
        let mut growth = Growth::new(request, 3);
        growth.colonize(Attractors::of(points, 1.0, pass), pass).unwrap();
        growth.finish().unwrap()
    })
}

#[test]
fn the_fast_rounds_grow_the_tree_of_the_paper() {
    const ROUNDS: usize = 25;
    for (seed, tropism) in [(1, 0.0), (2, 0.0), (3, 0.3)] {
        let mut stream = rng::stream(seed, "points");
        let corner = Vec3::new(-1.5, 0.8, -1.5);
        let points: Vec<Vec3> = (0..400).map(|_| corner + 3.0 * rng::in_cube(&mut stream)).collect();
        let parameters =
            paper::Parameters { segment_length: 0.1, influence: 1.2, kill: 0.3, bias: Vec3::Y * tropism };
        let plain = paper::colonize(points.clone(), &parameters, ROUNDS);

        // The paper has no limit on children, and lets a node repeat itself.
        let pass = Pass { tropism, repeat_cosine: f32::INFINITY, ..Pass::new(0.1, 0.3, 1.2) };
        let fast = Trial::in_ball(&Colonization).request(|request| {
            let mut growth = Growth::new(request, usize::MAX);
            let mut attractors = Attractors::new(&points, 0.4, pass);
            let mut first_new = 0;
            (0..ROUNDS).for_each(|_| _ = growth.round(&mut attractors, &mut first_new, pass));
            growth.finish().unwrap()
        });

        // The two number their nodes differently.
        let covers =
            |all: &[Vec3], some: &[Vec3]| some.iter().all(|a| all.iter().any(|b| a.distance(*b) < 1e-3));
        assert!(plain.branch_count() > 4 * ROUNDS, "the tree must fork for the test to mean much");
        assert_eq!(fast.branch_count(), plain.branch_count(), "seed {seed}");
        assert!(covers(plain.positions(), &fast.positions) && covers(&fast.positions, plain.positions()));
    }
}

#[test]
fn a_lone_attractor_draws_a_straight_branch_until_it_is_killed() {
    let tree = towards(&[Vec3::new(3.0, 4.0, 0.0)], Pass::new(0.5, 1.2, 10.0));
    assert_eq!(tree.branch_count(), 8);
    assert!(tree.positions[8].abs_diff_eq(Vec3::new(2.4, 3.2, 0.0), 1e-5));
}

#[test]
fn a_node_grows_along_the_sum_of_unit_pulls() {
    let tree = towards(&[Vec3::X * 9.0, Vec3::Y * 2.0], Pass::new(0.5, 0.6, 20.0));
    assert!(tree.positions[1].abs_diff_eq(Vec3::new(1.0, 1.0, 0.0).normalize() * 0.5, 1e-6));
}

#[test]
fn opposed_attractors_are_both_reached() {
    let points = [Vec3::X * 2.0, Vec3::NEG_X * 2.0];
    let tree = towards(&points, Pass::new(0.5, 0.3, 10.0));
    assert_eq!(tree.branch_count(), 8);
    assert!(points.iter().all(|point| tree.positions.contains(point)));
}

#[test]
fn lengths_fall_along_the_published_sigmoid() {
    let pass = Pass { longest: 0.5, ..Pass::new(0.1, 1.0, 1.0) };
    for (level, length) in [(1, 0.499_95), (10, 0.3), (11, 0.207_58), (40, 0.1)] {
        assert!((pass.length(level) - length).abs() < 1e-5, "level {level}");
    }
}

#[test]
fn the_search_agrees_with_trying_every_pair() {
    let mut stream = rng::stream(1, "points");
    let mut draw = |count: usize| (0..count).map(|_| rng::in_cube(&mut stream)).collect::<Vec<_>>();
    let points = draw(3000);
    let pass = Pass::new(0.02, 0.04, 0.12);
    let nodes: Vec<Node> = draw(300).into_iter().map(|point| Node { point, ..Node::default() }).collect();
    let mut attractors = Attractors::new(&points, 0.05, pass);
    attractors.round(&nodes[..100], 0, pass, &Job::new());
    let pulls = attractors.round(&nodes, 100, pass, &Job::new());
    let mut found: Vec<u32> = pulls.iter().flatten().map(|pull| pull.node).collect();
    let nearest = |point: &Vec3| {
        let gaps = (0..).zip(&nodes).map(|(id, node)| (id, node.point.distance(*point)));
        gaps.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
    };
    let alive: Vec<(u32, f32)> = points.iter().map(nearest).filter(|&(_, gap)| gap >= pass.kill).collect();
    let mut expected: Vec<u32> =
        alive.iter().filter(|&&(_, gap)| gap < pass.influence).map(|&(id, _)| id).collect();
    found.sort_unstable();
    expected.sort_unstable();
    assert_eq!((attractors.alive, found), (alive.len(), expected));
}

#[test]
fn no_node_has_more_than_max_children() {
    let trial = Trial::in_ball(&Colonization).with("max_children", 2);
    for tree in [trial.tree(), trial.classic().tree()] {
        assert_eq!((0..tree.node_count()).map(|node| tree.children(node).count()).max(), Some(2));
    }
}

#[test]
fn the_classic_trunk_finds_pieces_that_are_not_above_it() {
    let centres = [Vec3::new(-4.0, 4.0, 0.0), Vec3::new(4.0, 4.0, 0.0)];
    let tree = Trial { crown: Some(balls(centres)), ..Trial::free(&Colonization) }.classic().tree();
    for centre in centres {
        let share = mean(tips(&tree).map(|tip| f32::from(tip.distance(centre) < 1.1)));
        assert!((0.4..0.6).contains(&share), "{share}");
    }
}

#[test]
fn lengths_in_the_wrong_order_are_refused() {
    let trial = Trial::in_ball(&Colonization).with("min_length", 0.5).with("max_length", 0.2);
    assert_eq!(trial.run().unwrap_err().cause(), "`min_length` cannot be more than `max_length`");
}
