//! A rig as glTF joints, with the simulated wind as an animation that loops.

use glam::{Mat4, Quat};
use gltf::json::animation::{Channel, Interpolation, Property, Sampler, Target};
use gltf::json::scene::UnitQuaternion;
use gltf::json::validation::Checked::Valid;
use gltf::json::{self, Accessor, Index, Node};

use super::document::{Document, Use};
use super::rig::Rig;
use crate::error::Result;
use crate::geom::smooth_step;
use crate::job::Job;
use crate::recipe::Plant;

const FRAMES_PER_SECOND: usize = 24;
const LOOP_FRAMES: usize = 6 * FRAMES_PER_SECOND;
/// The simulation runs on past the loop's end for this long, and fades into its start.
const FADE_FRAMES: usize = 2 * FRAMES_PER_SECOND;
/// Seconds before the first frame, in which the first gust's jolt dies down.
const RUN_UP: f64 = 2.0;
/// The wind on a plant whose recipe has none, in metres a second.
const BREEZE: f64 = 6.0;

/// What the copies of one skinned plant share.
pub struct Skin<'a> {
    rig: &'a Rig<'a>,
    inverse_binds: Index<Accessor>,
    /// One for each bone but the first.
    samplers: Vec<Index<Sampler>>,
}

impl<'a> Skin<'a> {
    pub fn new(rig: &'a Rig, document: &mut Document, job: &Job) -> Result<Self> {
        let inverse_binds = rig.bones.iter().map(|bone| {
            let (head, axes) = rig.rest(bone);
            Mat4::from_rotation_translation(axes.inverse(), axes.inverse() * -head).to_cols_array()
        });
        let inverse_binds = document.add_accessor(Use::Other, inverse_binds)?;
        let mut samplers = Vec::new();
        if rig.bones.len() > 1 {
            let time = |frame: usize| [frame as f32 / FRAMES_PER_SECOND as f32];
            let times = document.add_accessor(Use::Other, (0..=LOOP_FRAMES).map(time))?;
            document.set_range(times, &time(0), &time(LOOP_FRAMES));
            for track in &simulate(rig, job)?[1..] {
                let turns = document.add_accessor(Use::Other, looped(track).map(|turn| turn.to_array()))?;
                let sampler = Sampler {
                    input: times,
                    output: turns,
                    interpolation: Valid(Interpolation::Linear),
                    extensions: None,
                    extras: None,
                };
                samplers.push(Index::push(&mut document.wind().samplers, sampler));
            }
        }
        Ok(Self { rig, inverse_binds, samplers })
    }

    /// Adds the joints of one copy under `base`, and returns the index of its skin.
    pub fn add_copy(&self, name: &str, base: Node, document: &mut Document) -> Index<json::Skin> {
        let base = document.add_to_scene(Node { name: Some(format!("{name}-rig")), ..base });
        let mut joints: Vec<Index<Node>> = Vec::new();
        for (index, bone) in self.rig.bones.iter().enumerate() {
            let (mut head, mut axes) = self.rig.rest(bone);
            // A joint is placed in its parent's axes.
            if index > 0 {
                let (origin, parent_axes) = self.rig.rest(&self.rig.bones[bone.parent]);
                head = parent_axes.inverse() * (head - origin);
                axes = (parent_axes.inverse() * axes).normalize();
            }
            let joint = Node {
                name: Some(format!("bone{index}")),
                translation: Some(head.into()),
                rotation: Some(UnitQuaternion(axes.into())),
                ..Node::default()
            };
            joints.push(document.add_child(joints.get(bone.parent).copied().unwrap_or(base), joint));
        }
        for (&node, &sampler) in joints[1..].iter().zip(&self.samplers) {
            let target = Target { node, path: Valid(Property::Rotation), extensions: None, extras: None };
            document.wind().channels.push(Channel { sampler, target, extensions: None, extras: None });
        }
        document.root.push(json::Skin {
            name: Some(name.into()),
            skeleton: Some(joints[0]),
            joints,
            inverse_bind_matrices: Some(self.inverse_binds),
            extensions: None,
            extras: None,
        })
    }
}

/// Each bone's turn from its parent's axes, frame by frame.
fn simulate(rig: &Rig, job: &Job) -> Result<Vec<Vec<Quat>>> {
    let mut plant: Plant = rig.plant.clone();
    if plant.params.number("wind.speed") == 0.0 {
        plant.params = plant.params.with("wind.speed", BREEZE.into());
    }
    let mut boughs = plant.motion().of_boughs(rig.bones.iter().map(|bone| bone.tail));
    let quiet = job.part();
    let mut tracks = vec![Vec::new(); rig.bones.len()];
    for frame in 0..LOOP_FRAMES + FADE_FRAMES {
        job.advance(frame as f32 / (LOOP_FRAMES + FADE_FRAMES) as f32)?;
        let seconds = if frame == 0 { RUN_UP } else { 1.0 / FRAMES_PER_SECOND as f64 };
        let pose = boughs.advance(seconds, &quiet)?;
        let mut axes: Vec<Quat> = rig.bones.iter().map(|bone| rig.axes(bone, pose)).collect();
        axes[0] = rig.rest(&rig.bones[0]).1;
        for ((track, bone), own) in tracks.iter_mut().zip(&rig.bones).zip(&axes) {
            track.push(axes[bone.parent].inverse() * *own);
        }
    }
    Ok(tracks)
}

/// The keys of a loop, whose last is its first. Neighbours have like signs, for simple players.
fn looped(track: &[Quat]) -> impl Iterator<Item = Quat> {
    (0..=LOOP_FRAMES).map(|frame| frame % LOOP_FRAMES).map(|frame| {
        let share = smooth_step(0.0, FADE_FRAMES as f32, frame as f32);
        let fade = |&past_end: &Quat| past_end.slerp(track[frame], share);
        let turn = track.get(LOOP_FRAMES + frame).map_or(track[frame], fade).normalize();
        if turn.dot(track[0]) < 0.0 { -turn } else { turn }
    })
}
