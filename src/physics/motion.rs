//! One plant in time: held, dragged, released and blown.

mod boughs;

use std::sync::Arc;

use glam::{Vec3, Vec3A};

use super::dynamics::{Dynamics, place, turn_of};
use super::traversal::Traversal;
use super::wind::{PULSE_SECONDS, pulse};
use super::wind_load::WindLoad;
use super::wood::Burden;
use super::{Action, Limbs, Mode, Rod, Wind, Wood, classic, reach};
use crate::error::{Error, Result};
use crate::job::Job;
use crate::tree::{Pose, Tree};

/// The longest step that [`Motion::advance`] takes, in seconds.
const TICK: f64 = 1.0 / 60.0;
/// Frame times are brought within these seconds.
const FRAME_TIMES: (f64, f64) = (1e-5, 10.0);
/// Damped wood forgets, so a longer wait is simulated only for its last so many seconds.
const MEMORY_SECONDS: f64 = 30.0;

/// The moving state of one plant. [`Plant::motion`](crate::Plant::motion) makes one.
///
/// At rest it holds no state and a step does no work.
pub struct Motion {
    tree: Arc<Tree>,
    wood: Wood,
    wind: Wind,
    pose: Arc<Pose>,
    /// Whether something has changed that the pose does not show yet.
    is_stale: bool,
    time: f64,
    tick: f64,
    /// Frame time that no tick has used yet.
    owed: f64,
    /// Metres that the air has moved.
    travelled: f64,
    /// The start and the peak speed of a single gust.
    gust: Option<(f64, f32)>,
    /// The turn at which steady forces and the hand hold each joint; empty when none ever has.
    held: Vec<Vec3A>,
    grip: Option<Grip>,
    traversal: Option<Traversal>,
    dynamics: Option<Dynamics>,
    wind_load: Option<WindLoad>,
    /// What hangs on each node, once the wood has swung.
    burdens: Option<Vec<Burden>>,
}

/// A hand on a branch.
struct Grip {
    node: usize,
    mode: Mode,
    /// Where the tip was when it was grabbed.
    start: Vec3,
    offset: Vec3,
    force: Vec3,
    /// Each joint that the hand turns, with what held it before and the hand's own part.
    turns: Vec<(usize, Vec3A, Vec3A)>,
}

impl Motion {
    /// A tree at time 0, at rest under steady forces on some of its nodes.
    pub(crate) fn new(
        tree: Arc<Tree>,
        wood: Wood,
        wind: Wind,
        pulls: &[(usize, Vec3)],
        pose: Arc<Pose>,
    ) -> Self {
        let mut held = Vec::new();
        if !pulls.is_empty() {
            let nodes: Vec<usize> = pulls.iter().map(|&(node, _)| node).collect();
            let mut limbs = Limbs::new(&tree, wood, &nodes, |node| Rod::of(&tree, node));
            limbs.pull(pulls);
            held.resize(tree.node_count(), Vec3A::ZERO);
            for (node, rotation) in limbs.joints(&tree, Mode::Elastic) {
                held[node] = turn_of(rotation);
            }
        }
        Self {
            is_stale: !pulls.is_empty() || pose.flutter != 0.0 || pose.positions != tree.positions,
            tree,
            wood,
            wind,
            pose,
            time: 0.0,
            tick: TICK,
            owed: 0.0,
            travelled: 0.0,
            gust: None,
            held,
            grip: None,
            traversal: None,
            dynamics: None,
            wind_load: None,
            burdens: None,
        }
    }

    /// The pose after the last step.
    pub fn pose(&self) -> &Arc<Pose> {
        &self.pose
    }

    /// Whether a step would change nothing.
    pub fn is_at_rest(&self) -> bool {
        !self.is_stale && self.dynamics.is_none() && !self.is_blowing()
    }

    /// Moves on by one frame of any length, in at most a few ticks. Says whether the pose changed.
    pub fn step(&mut self, seconds: f32) -> bool {
        if self.is_at_rest() {
            return false;
        }
        if seconds > 0.0 {
            let seconds = f64::from(seconds).clamp(FRAME_TIMES.0, FRAME_TIMES.1);
            // A new tick means factoring the joints again, so the old one is kept while it is near.
            let suitable = TICK.clamp(seconds / 3.0, seconds);
            if !(0.6..1.6).contains(&(suitable / self.tick)) {
                self.tick = suitable;
                self.owed = 0.0;
            }
            let ticks = ((self.owed + seconds) / self.tick).round();
            self.owed += seconds - ticks * self.tick;
            (0..ticks as usize).for_each(|_| self.run_tick());
        }
        self.update_pose()
    }

    /// Moves on by exactly some seconds, in fine steps. The same calls give the same bytes.
    pub fn advance(&mut self, seconds: f64, job: &Job) -> Result<()> {
        if !(0.0..f64::INFINITY).contains(&seconds) {
            return Err(Error::input(format!("a plant cannot move on by {seconds} seconds")));
        }
        let skipped = (seconds - MEMORY_SECONDS).max(0.0);
        self.time += skipped;
        self.travelled += skipped * f64::from(self.wind.speed);
        let ticks = ((seconds - skipped) / TICK - 1e-6).ceil().max(0.0);
        if ticks > 0.0 {
            self.tick = (seconds - skipped) / ticks;
        }
        for _ in 0..ticks as usize {
            job.check()?;
            self.run_tick();
        }
        self.update_pose();
        Ok(())
    }

    /// Adds one gust that rises to a speed, in metres a second, and falls again.
    pub fn gust(&mut self, speed: f32) {
        // Rising from the present strength, so that a second key press does not jolt the tree.
        let present = self.gust_speed();
        let speed = speed.clamp(0.0, 200.0);
        if speed > 0.0 {
            let risen = f64::from((present / speed).min(1.0)) * PULSE_SECONDS / 2.0;
            self.gust = Some((self.time - risen, speed));
        }
    }

    /// Takes hold of a branch by its tip.
    pub fn grab(&mut self, node: usize, mode: Mode) {
        self.release();
        if let Some(&start) = self.pose.positions.get(node) {
            self.grip =
                Some(Grip { node, mode, start, offset: Vec3::ZERO, force: Vec3::ZERO, turns: Vec::new() });
        }
    }

    /// Draws the held tip towards a point. The next step shows it.
    pub fn drag_to(&mut self, point: Vec3) {
        let Some(grip) = &mut self.grip else { return };
        let offset = point - grip.start;
        if offset == grip.offset || Action::Drag(offset).checked().is_err() {
            return;
        }
        let rod = |node| Rod::of(&self.tree, node);
        let joints = if let Action::Move { keeps_direction, .. } = grip.mode.action(offset) {
            reach(&self.tree, grip.node, offset, keeps_direction, rod)
        } else {
            let mut limbs = Limbs::new(&self.tree, self.wood, &[grip.node], rod);
            grip.force = limbs.drag(self.wood, offset);
            limbs.joints(&self.tree, grip.mode)
        };
        grip.offset = offset;
        self.held.resize(self.tree.node_count(), Vec3A::ZERO);
        // The last drag is taken back, so that drags do not add up.
        for (node, before, _) in grip.turns.drain(..) {
            self.held[node] = before;
        }
        for (node, rotation) in joints {
            grip.turns.push((node, self.held[node], turn_of(rotation)));
            self.held[node] += turn_of(rotation);
        }
        self.is_stale = true;
    }

    /// Where the hand pulls, and its force in newtons. A move takes none.
    pub fn force(&self) -> Option<(Vec3, Vec3)> {
        let grip = self.grip.as_ref().filter(|grip| matches!(grip.mode, Mode::Elastic | Mode::Modelling))?;
        Some((self.pose.positions[grip.node], grip.force))
    }

    /// Lets go. Elastic wood swings back; a modelled bend stays, and is returned with its node.
    pub fn release(&mut self) -> Option<(usize, Action)> {
        let grip = self.grip.take().filter(|grip| grip.offset != Vec3::ZERO)?;
        match grip.mode {
            Mode::Elastic => {}
            Mode::Modelling => return Some((grip.node, Action::Drag(grip.offset))),
            Mode::Move | Mode::MoveKeepingDirection => {
                return Some((grip.node, grip.mode.action(grip.offset)));
            }
        }
        let burdens = self.burdens.get_or_insert_with(|| Burden::of_leaves(&self.tree));
        let dynamics =
            self.dynamics.get_or_insert_with(|| Dynamics::new(&self.tree, self.wood, burdens, self.tick));
        dynamics.displace(grip.turns.iter().map(|&(node, _, turn)| (node, turn)));
        grip.turns.iter().for_each(|&(node, before, _)| self.held[node] = before);
        None
    }

    /// Goes on from the motion of a plant that this one replaces: its clock and its gust, and
    /// its swing too if the branches are the same.
    pub(crate) fn resume(&mut self, old: Self) {
        self.time = old.time;
        self.tick = old.tick;
        self.travelled = old.travelled;
        self.gust = old.gust;
        self.dynamics = old.dynamics.filter(|_| old.tree.parents == self.tree.parents);
        if let Some(dynamics) = &mut self.dynamics
            && !(Arc::ptr_eq(&old.tree, &self.tree) && old.wood == self.wood)
        {
            let burdens = self.burdens.get_or_insert_with(|| Burden::of_leaves(&self.tree));
            dynamics.factor(&self.tree, self.wood, burdens);
        }
    }

    fn is_blowing(&self) -> bool {
        self.wind.speed > 0.0 || self.gust.is_some()
    }

    fn gust_speed(&self) -> f32 {
        self.gust.map_or(0.0, |(start, peak)| peak * pulse(self.time - start))
    }

    fn speed(&self) -> f32 {
        self.wind.speed_at(self.time) + self.gust_speed()
    }

    fn run_tick(&mut self) {
        self.time += self.tick;
        let speed = self.speed();
        let is_blowing = self.is_blowing();
        self.travelled += f64::from(speed) * self.tick;
        self.gust.take_if(|(start, _)| self.time >= *start + PULSE_SECONDS);
        self.is_stale |= is_blowing || self.dynamics.is_some();

        let has_drag = is_blowing && !self.wind.classic;
        if !has_drag && self.dynamics.is_none() {
            return;
        }
        let tree = &*self.tree;
        let wood = self.wood;
        let traversal = self.traversal.get_or_insert_with(|| Traversal::new(tree));
        let burdens = self.burdens.get_or_insert_with(|| Burden::of_leaves(tree));
        let dynamics = self.dynamics.get_or_insert_with(|| Dynamics::new(tree, wood, burdens, self.tick));
        dynamics.set_tick(tree, wood, burdens, self.tick);
        if has_drag {
            let wind_load =
                self.wind_load.get_or_insert_with(|| WindLoad::new(tree, wood, burdens, &self.wind));
            dynamics.step(traversal, wind_load.balance(&self.wind, speed, self.travelled));
        } else {
            dynamics.step(traversal, |_| Vec3A::ZERO);
            if dynamics.is_still() {
                self.dynamics = None;
                self.wind_load = None;
            }
        }
    }

    fn update_pose(&mut self) -> bool {
        if !std::mem::take(&mut self.is_stale) {
            return false;
        }
        let speed = self.speed();
        let tree = &*self.tree;
        let classic =
            if self.wind.classic { classic::turns(tree, self.wind.heading * speed) } else { Vec::new() };
        let held = &self.held;
        let dynamics = self.dynamics.as_ref();
        let pose = Arc::make_mut(&mut self.pose);
        place(tree, self.traversal.get_or_insert_with(|| Traversal::new(tree)), pose, |node| {
            let of = |turns: &[Vec3A]| turns.get(node).copied().unwrap_or(Vec3A::ZERO);
            of(held) + of(&classic) + dynamics.map_or(Vec3A::ZERO, |dynamics| dynamics.turn(node))
        });
        pose.flutter = self.wind.flutter_at(speed);
        pose.time = if speed > 0.0 { self.time as f32 } else { 0.0 };
        true
    }
}
