//! Wood as an Euler–Bernoulli beam: how far a joint gives, what it carries and how it is strained.

use std::f64::consts::PI;

use glam::{DVec3, Vec3};

use crate::params::{Param, Params, Schema};
use crate::tree::{OrganKind, Pose, Tree};

/// Grammars may draw with no width at all, which would make a joint infinitely soft.
const LEAST_RADIUS: f64 = 1e-6;
/// Radians per newton metre, within what `f32` can carry through a step.
const COMPLIANCES: (f64, f64) = (1e-18, 1e15);
/// Kilograms in a square metre of fresh leaf.
const LEAF_DENSITY: f64 = 0.15;
/// Drag coefficients: of a cylinder across the flow, and of leaves that feather and shade each other.
const WOOD_DRAG: f64 = 1.0;
const LEAF_DRAG: f64 = 0.2;

/// The material of a plant.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Wood {
    /// Young's modulus, in pascals.
    pub modulus: f64,
    /// Kilograms per cubic metre.
    pub density: f64,
    /// The share of critical damping.
    pub damping: f64,
}

impl Wood {
    pub fn schema() -> Schema {
        vec![
            Param::number("wood.modulus", 4e9, 1e3..=1e13, "Young's modulus: how stiff the wood is.")
                .unit("Pa")
                .logarithmic(),
            Param::number("wood.density", 800.0, 1.0..=25_000.0, "Heavier wood swings more slowly.")
                .unit("kg/m³")
                .logarithmic(),
            Param::number("wood.damping", 0.12, 0.0..=2.0, "How soon a swing dies; 1 is critical damping."),
        ]
    }

    pub fn from_params(params: &Params) -> Self {
        Self {
            modulus: params.number("wood.modulus"),
            density: params.number("wood.density"),
            damping: params.number("wood.damping"),
        }
    }

    /// Radians per newton metre at the joint from `parent` to `rod`: L/EI over the half of each
    /// that is nearer to it. Giving a joint one whole segment would be 8% off at 20 segments.
    pub(super) fn compliance(self, parent: Rod, rod: Rod) -> f64 {
        let (least, most) = COMPLIANCES;
        ((parent.half_softness(0.75) + rod.half_softness(0.25)) / self.modulus).clamp(least, most)
    }
}

/// One branch at rest.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Rod {
    pub segment: Vec3,
    /// At its start and at its tip.
    pub radii: [f32; 2],
    /// An undrawn link is rigid and weighs nothing.
    pub drawn: bool,
}

impl Rod {
    pub fn of(tree: &Tree, node: usize) -> Self {
        let radii = [tree.start_radii[node], tree.radii[node]];
        Self { segment: tree.segment(node), radii, drawn: tree.drawn[node] }
    }

    pub(super) fn radius_at(self, along: f64) -> f64 {
        let [start, tip] = self.radii.map(f64::from);
        (start + (tip - start) * along).max(LEAST_RADIUS)
    }

    /// The length that is wood.
    pub(super) fn length(self) -> f64 {
        if self.drawn { self.segment.as_dvec3().length() } else { 0.0 }
    }

    pub(super) fn volume(self) -> f64 {
        PI * self.radius_at(0.5).powi(2) * self.length()
    }

    /// ½L/I for the half whose middle is at `along`.
    fn half_softness(self, along: f64) -> f64 {
        self.length() / 2.0 / second_moment(self.radius_at(along))
    }
}

fn second_moment(radius: f64) -> f64 {
    PI * radius.powi(4) / 4.0
}

/// What hangs at a node's point, besides the branches that have joints of their own.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Burden {
    /// Kilograms.
    pub mass: f64,
    /// Square metres that face the wind, times their drag coefficient.
    pub drag: f64,
}

impl Burden {
    /// The leaves on each node.
    pub fn of_leaves(tree: &Tree) -> Vec<Self> {
        let burden =
            |area: f32| Self { mass: f64::from(area) * LEAF_DENSITY, drag: f64::from(area) * LEAF_DRAG };
        leaf_areas(tree).into_iter().map(burden).collect()
    }

    /// One branch's own wood.
    pub fn of_rod(rod: Rod, wood: Wood) -> Self {
        Self { mass: rod.volume() * wood.density, drag: 2.0 * rod.radius_at(0.5) * rod.length() * WOOD_DRAG }
    }

    pub fn add(&mut self, other: Self) {
        self.mass += other.mass;
        self.drag += other.drag;
    }
}

/// Square metres of leaf and petal on each node, counting one side.
pub(super) fn leaf_areas(tree: &Tree) -> Vec<f32> {
    let shape_areas: Vec<f32> = (tree.dressing.shapes.iter())
        .map(|shape| {
            let corners = shape.mesh.triangles.iter().map(|&triangle| shape.mesh.corners(triangle));
            let area: f32 = corners.map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum();
            match (shape.kind, &shape.texture) {
                (OrganKind::Solid, _) => 0.0,
                // A picture of a leaf cuts about half of its card away.
                (_, Some(_)) => area / 2.0,
                (_, None) => area,
            }
        })
        .collect();
    let mut areas = vec![0.0; tree.node_count()];
    for organ in &tree.dressing.organs {
        areas[organ.node as usize] += shape_areas[organ.shape as usize] * organ.scale.powi(2);
    }
    areas
}

/// Mass or area, summed over a subtree, with its moments about one point.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Moments {
    pub amount: f64,
    pub first: DVec3,
    pub second: f64,
}

impl Moments {
    /// From moments about a branch's tip to moments about its start, with an amount `along` the
    /// branch and another `at_tip`.
    pub fn through(self, segment: DVec3, along: f64, at_tip: f64) -> Self {
        let beyond = self.amount + at_tip;
        Self {
            amount: beyond + along,
            first: self.first + segment * (beyond + along / 2.0),
            second: self.second
                + 2.0 * self.first.dot(segment)
                + segment.length_squared() * (beyond + along / 3.0),
        }
    }

    pub fn add(&mut self, other: Self) {
        self.amount += other.amount;
        self.first += other.first;
        self.second += other.second;
    }
}

/// How far the bark is stretched where each branch starts: 0.01 is 1%, about where wood breaks.
pub fn strain(tree: &Tree, pose: &Pose) -> Vec<f32> {
    let of_node = |node: usize| {
        let parent = tree.parent(node);
        let rod = Rod::of(tree, node);
        let softness = Rod::of(tree, parent).half_softness(0.75) + rod.half_softness(0.25);
        if rod.length() == 0.0 {
            return 0.0;
        }
        let turn = pose.rotations[parent].conjugate() * pose.rotations[node];
        let angle = 2.0 * f64::from(turn.xyz().length().atan2(turn.w.abs()));
        let radius = rod.radius_at(0.25);
        (angle / softness * radius / second_moment(radius)) as f32
    };
    (0..tree.node_count()).map(of_node).collect()
}
