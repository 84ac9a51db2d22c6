//! The joints of a whole tree, factored for an implicit step.
//!
//! This is the articulated-body algorithm (Featherstone 1983) about the rest shape, where its
//! matrices are constant: they are worked out once, and each step only applies them.

use glam::{DMat3, DVec3, Mat3, Vec3, Vec3A, Vec3Swizzles};

use super::wood::{Burden, Moments, Rod, Wood};
use crate::tree::Tree;

/// The mean of (1 − x)² along a cantilever, weighted by the strain energy of its first mode.
/// Dividing by it gives that mode the damping that was asked for.
const FIRST_MODE_SHARE: f64 = 0.685;
/// A little inertia in the joint itself keeps very soft wood within the precision of `f32`.
const ARMATURE: f64 = 1e-6;

/// One joint's part of the solution of (M/g² + D/g + K) u = torque, for a step of weight g.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Joint {
    pub segment: Vec3,
    pub stiffness: f32,
    /// D/g.
    pub friction: f32,
    /// The joint's turn for each unit of torque, were its parent held still.
    pub give: Symmetric,
    /// How far the branch lags when its parent turns.
    pub turn_lag: Symmetric,
    /// How far it lags when its start shifts.
    pub shift_lag: Mat3,
}

/// A symmetric matrix in six numbers: a step's time goes mostly on reading memory.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Symmetric {
    diagonal: Vec3,
    /// xy, yz and zx.
    off: Vec3,
}

impl Symmetric {
    fn of(matrix: DMat3) -> Self {
        let off = DVec3::new(matrix.x_axis.y, matrix.y_axis.z, matrix.z_axis.x);
        Self { diagonal: matrix.diagonal().as_vec3(), off: off.as_vec3() }
    }

    #[inline(always)]
    pub fn times(&self, vector: Vec3A) -> Vec3A {
        let off = Vec3A::from(self.off);
        Vec3A::from(self.diagonal) * vector + off * vector.yzx() + (off * vector).zxy()
    }
}

/// All that a point carries.
#[derive(Clone, Copy)]
struct Load {
    /// The blocks of its articulated inertia, over g².
    angular: DMat3,
    mixed: DMat3,
    linear: DMat3,
    mass: Moments,
    /// 1/ω² of the slowest path beyond it, by Dunkerley's sum.
    slowness: f64,
}

impl Load {
    const NONE: Self = Self {
        angular: DMat3::ZERO,
        mixed: DMat3::ZERO,
        linear: DMat3::ZERO,
        mass: Moments { amount: 0.0, first: DVec3::ZERO, second: 0.0 },
        slowness: 0.0,
    };

    fn add(&mut self, other: &Self) {
        self.angular += other.angular;
        self.mixed += other.mixed;
        self.linear += other.linear;
        self.mass.add(other.mass);
        self.slowness = self.slowness.max(other.slowness);
    }

    /// From the load on a branch's tip to the load on its start.
    fn through(&self, rod: Rod, wood_mass: f64, leaf_mass: f64, weight: f64) -> Self {
        let segment = rod.segment.as_dvec3();
        let per_step = weight.powi(-2);
        let arm = cross_matrix(segment);
        let own = wood_mass * per_step;
        let at_tip = self.linear + scalar(leaf_mass * per_step);
        let coupling = self.mixed * arm;
        let about_axis = scalar(own * rod.radius_at(0.5).powi(2) / 4.0);
        Self {
            angular: self.angular - coupling - coupling.transpose() + about_axis
                - arm * (at_tip + scalar(own / 3.0)) * arm,
            mixed: self.mixed + arm * (at_tip + scalar(own / 2.0)),
            linear: at_tip + scalar(own),
            mass: self.mass.through(segment, wood_mass, leaf_mass),
            slowness: self.slowness,
        }
    }
}

/// Every joint, for steps in which an acceleration acts for `weight` seconds.
pub(super) fn factor(tree: &Tree, wood: Wood, burdens: &[Burden], weight: f64) -> Vec<Joint> {
    let mut joints = vec![Joint::default(); tree.node_count()];
    // The forks between the root and this node that already carry something.
    let mut waiting: Vec<(usize, Load)> = Vec::new();
    for node in (1..tree.node_count()).rev() {
        let parent = tree.parent(node);
        let rod = Rod::of(tree, node);
        let beyond = waiting.pop_if(|(fork, _)| *fork == node).map_or(Load::NONE, |(_, load)| load);
        let mut load = beyond.through(rod, Burden::of_rod(rod, wood).mass, burdens[node].mass, weight);

        let compliance = wood.compliance(Rod::of(tree, parent), rod);
        load.slowness += compliance * load.mass.second.max(0.0);
        let friction = 2.0 * wood.damping / FIRST_MODE_SHARE * load.slowness.sqrt() / weight / compliance;
        let spring = compliance.recip() + friction + ARMATURE * load.angular.diagonal().element_sum().abs();
        let give = (load.angular / spring + DMat3::IDENTITY).inverse() / spring;
        let turn_lag = symmetrized(give * load.angular);
        let shift_lag = give * load.mixed;
        joints[node] = Joint {
            segment: rod.segment,
            stiffness: compliance.recip() as f32,
            friction: friction as f32,
            give: Symmetric::of(give),
            turn_lag: Symmetric::of(turn_lag),
            shift_lag: shift_lag.as_mat3(),
        };

        load.linear = symmetrized(load.linear - load.mixed.transpose() * shift_lag);
        load.angular = turn_lag * spring;
        load.mixed = shift_lag * spring;
        match waiting.last_mut() {
            Some((fork, carried)) if *fork == parent => carried.add(&load),
            _ => waiting.push((parent, load)),
        }
    }
    joints
}

pub(super) fn scalar(value: f64) -> DMat3 {
    DMat3::from_diagonal(DVec3::splat(value))
}

/// The matrix that takes x to `v` × x.
pub(super) fn cross_matrix(v: DVec3) -> DMat3 {
    DMat3::from_cols(v.cross(DVec3::X), v.cross(DVec3::Y), v.cross(DVec3::Z))
}

fn symmetrized(matrix: DMat3) -> DMat3 {
    (matrix + matrix.transpose()) / 2.0
}
