//! The swing of a whole tree: M q̈ + D q̇ + K (q − q*) = 0, for the joints' turns q and the turns
//! q* at which the wind would hold them.
//!
//! A step is the second-order backward difference formula, which is stable for any stiffness and
//! any step, and barely damps the motions that the step resolves.

use glam::{Mat3A, Quat, Vec3A};

use super::ground;
use super::joints::{self, Joint};
use super::traversal::Traversal;
use super::wood::{Burden, Wood};
use crate::tree::{Pose, Tree};

/// The formula's weight on the new acceleration, as a share of the step.
const WEIGHT: f64 = 2.0 / 3.0;
/// A tree is at rest when no path from root to tip can be bent by more radians than this.
const STILL: f32 = 2e-3;
/// A half turn about one axis, as [`turn_of`] gives it.
const HALF_TURN: f32 = 4.0;

/// One joint now and one step ago.
#[derive(Debug, Clone, Copy, Default)]
struct Swing {
    turn: Vec3A,
    /// Angular velocity, times the step's weight in seconds.
    pace: Vec3A,
    last_turn: Vec3A,
    last_pace: Vec3A,
}

/// A moment and a force on the way up the tree; a turn and a shift on the way down.
#[derive(Debug, Clone, Copy, Default)]
struct Spatial {
    angular: Vec3A,
    linear: Vec3A,
}

/// The state of every joint of one tree.
pub(super) struct Dynamics {
    /// Seconds in a step.
    tick: f64,
    joints: Vec<Joint>,
    swings: Vec<Swing>,
    scratch: Vec<Spatial>,
    still_turn: f32,
}

impl Dynamics {
    pub fn new(tree: &Tree, wood: Wood, burdens: &[Burden], tick: f64) -> Self {
        let count = tree.node_count();
        let mut depths = vec![1_u32; count];
        for node in 1..count {
            depths[node] = depths[tree.parent(node)] + 1;
        }
        Self {
            tick,
            joints: joints::factor(tree, wood, burdens, tick * WEIGHT),
            swings: vec![Swing::default(); count],
            scratch: vec![Spatial::default(); count],
            still_turn: STILL / depths.into_iter().max().unwrap_or(1) as f32,
        }
    }

    /// Changes the length of a step, keeping the motion.
    pub fn set_tick(&mut self, tree: &Tree, wood: Wood, burdens: &[Burden], tick: f64) {
        if tick == self.tick {
            return;
        }
        // A longer step sheds speed rather than extrapolate a quiver that it cannot follow.
        let ratio = (tick / self.tick).min(1.0) as f32;
        for swing in &mut self.swings {
            swing.last_turn = swing.turn - (swing.turn - swing.last_turn) * ratio;
            swing.pace *= ratio;
            swing.last_pace = swing.pace;
        }
        self.tick = tick;
        self.factor(tree, wood, burdens);
    }

    /// Keeps the motion, for the same branches in another size or material.
    pub fn factor(&mut self, tree: &Tree, wood: Wood, burdens: &[Burden]) {
        self.joints = joints::factor(tree, wood, burdens, self.tick * WEIGHT);
    }

    /// Lets go of joints that were held at these turns.
    pub fn displace(&mut self, turns: impl Iterator<Item = (usize, Vec3A)>) {
        let mut largest = 0.0_f32;
        for (node, turn) in turns {
            self.swings[node].turn += turn;
            self.swings[node].last_turn += turn;
            largest = largest.max(turn.length());
        }
        // However small the pull was, its swing is played out.
        self.still_turn = self.still_turn.min((largest / 100.0).max(1e-12));
    }

    pub fn turn(&self, node: usize) -> Vec3A {
        self.swings[node].turn
    }

    /// One step, in which each joint is drawn towards `balance(node)`.
    pub fn step(&mut self, traversal: &Traversal, balance: impl Fn(usize) -> Vec3A + Sync) {
        let joints = &self.joints[..];
        self.scratch.fill(Spatial::default());
        traversal.up(
            &mut self.swings,
            &mut self.scratch,
            #[inline(always)]
            |node, [swing, _], [own, parent]| {
                let joint = &joints[node];
                let pace = swing.pace + (swing.pace - swing.last_pace) * (1.0 / 3.0);
                let turn = swing.turn + (swing.turn - swing.last_turn) * (1.0 / 3.0) + pace;
                *swing = Swing { turn, pace, last_turn: swing.turn, last_pace: swing.pace };

                let carried = own.angular + Vec3A::from(joint.segment).cross(own.linear);
                let torque = (balance(node) - turn) * joint.stiffness - pace * joint.friction - carried;
                parent.angular += carried + joint.turn_lag.times(torque);
                parent.linear += own.linear + Mat3A::from(joint.shift_lag).transpose() * torque;
                own.angular = joint.give.times(torque);
            },
        );
        self.scratch[0] = Spatial::default();
        traversal.down(
            &mut self.swings,
            &mut self.scratch,
            #[inline(always)]
            |node, [swing, _], [own, parent]| {
                let joint = &joints[node];
                let lag = joint.turn_lag.times(parent.angular) + Mat3A::from(joint.shift_lag) * parent.linear;
                let correction = own.angular - lag;
                swing.turn += correction;
                swing.pace += correction;
                own.angular = parent.angular + correction;
                own.linear = parent.linear + own.angular.cross(joint.segment.into());
            },
        );
    }

    /// Whether no joint is bent, or about to be, by what the eye could see.
    pub fn is_still(&self) -> bool {
        let still_pace = self.still_turn * (self.tick * WEIGHT) as f32 * 4.0;
        self.swings.iter().all(|swing| {
            swing.turn.abs().max_element() < self.still_turn && swing.pace.abs().max_element() < still_pace
        })
    }
}

/// A joint's rotation as a vector: its axis times 4 tan(θ/4). This is the angle for small turns,
/// and needs no trigonometry to undo.
#[inline]
pub(super) fn turn_of(rotation: Quat) -> Vec3A {
    Vec3A::from(rotation.xyz()) * (4.0_f32.copysign(rotation.w) / (1.0 + rotation.w.abs()))
}

/// The inverse of [`turn_of`], not yet of unit length.
#[inline(always)]
pub(super) fn rotation_of(turn: Vec3A) -> Quat {
    let turn = turn.clamp(Vec3A::splat(-HALF_TURN), Vec3A::splat(HALF_TURN));
    Quat::from_vec4((turn * 0.5).extend(1.0 - turn.length_squared() * (1.0 / 16.0)))
}

/// Poses a tree from the turn of each joint. Branches only ever rotate, so they keep their lengths.
/// The ground stops them.
pub(super) fn place(
    tree: &Tree,
    traversal: &Traversal,
    pose: &mut Pose,
    turn: impl Fn(usize) -> Vec3A + Sync,
) {
    traversal.down(
        &mut pose.rotations,
        &mut pose.positions,
        #[inline(always)]
        |node, [rotation, parent], [tip, start]| {
            let rest = tree.positions[node];
            let rest_start = tree.positions[tree.parents[node] as usize];
            let segment = Vec3A::from(rest) - Vec3A::from(rest_start);
            *rotation = (*parent * rotation_of(turn(node))).normalize();
            // As a shift from rest, so that what has not moved keeps its exact place.
            let carried = Vec3A::from(*start) - Vec3A::from(rest_start);
            let tip_at = |rotation: Quat| Vec3A::from(rest) + (carried + (rotation * segment - segment));
            *tip = tip_at(*rotation).into();
            let floor = ground::floor(rest.y);
            if tip.y < floor {
                *rotation = ground::lift(start.y, (*rotation * segment).into(), floor) * *rotation;
                *tip = tip_at(*rotation).into();
            }
        },
    );
}
