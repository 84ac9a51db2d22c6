//! Bones along a plant's main limbs, and the share that each has in moving a vertex.

use glam::{Quat, Vec3};

use crate::export::mesh::Vertex;
use crate::geom::Bounds;
use crate::recipe::Plant;
use crate::tree::Pose;

/// A limb gets a new bone after this share of the plant's size.
const BONE_LENGTH: f32 = 1.0 / 8.0;

/// A stretch of one limb, from the point of one node to that of another.
#[derive(Clone, Copy, Default)]
pub struct Bone {
    pub parent: usize,
    pub head: usize,
    pub tail: usize,
}

pub struct Rig<'a> {
    pub plant: &'a Plant,
    /// Each comes after its parent. The first is the root point, and never moves.
    pub bones: Vec<Bone>,
    /// Each node's bone, and that bone's weight there. Its parent has the rest.
    owners: Vec<(u8, f32)>,
}

impl<'a> Rig<'a> {
    /// Limbs are cut into stretches, and those that carry the most wood become bones.
    pub fn new(plant: &'a Plant, most: usize) -> Self {
        let tree = plant.tree();
        let count = plant.tree.node_count();
        let stretch = Bounds::of(tree.positions.iter().copied()).size().max_element() * BONE_LENGTH;
        let leaders = tree.leaders();
        // The length from the start of each node's stretch to its point.
        let mut reach = vec![0.0; count];
        let mut starts = Vec::new();
        for node in 1..count {
            let parent = tree.parent(node);
            if parent == 0 || leaders[parent] as usize != node || reach[parent] >= stretch {
                starts.push(node);
            } else {
                reach[node] = reach[parent];
            }
            reach[node] += tree.segment(node).length();
        }
        // The length of all the wood that hangs on each node.
        let mut carried: Vec<f32> = (0..count).map(|node| tree.segment(node).length()).collect();
        (1..count).rev().for_each(|node| carried[tree.parent(node)] += carried[node]);
        // The sort is stable, so a stretch comes before all that it carries.
        starts.sort_by(|&a, &b| carried[b].total_cmp(&carried[a]));
        starts.truncate(most - 1);
        starts.sort_unstable();

        // Each node belongs to the last bone on its way from the root.
        let mut bones = vec![Bone::default()];
        let mut owners = vec![(0, 1.0); count];
        let mut starts = starts.into_iter().peekable();
        for node in 1..count {
            let parent = tree.parent(node);
            let (mut owner, mut weight) = owners[parent];
            if starts.next_if_eq(&node).is_some() {
                bones.push(Bone { parent: owner.into(), head: parent, tail: parent });
                owner = (bones.len() - 1) as u8;
            }
            let bone = &mut bones[usize::from(owner)];
            let goes_on = leaders[parent] as usize == node && reach[parent] < stretch;
            if owner != 0 && bone.tail == parent && (bone.head == parent || goes_on) {
                // A bone takes over from its parent gradually, so that the limb bends and does not kink.
                bone.tail = node;
                weight = (2.0 * reach[node] / stretch.max(f32::MIN_POSITIVE)).min(1.0);
            }
            owners[node] = (owner, weight);
        }
        Self { plant, bones, owners }
    }

    /// Where a bone starts, and its axes, with Y along it, in the exported pose.
    pub fn rest(&self, bone: &Bone) -> (Vec3, Quat) {
        let pose = self.plant.pose();
        (pose.positions[bone.head], Quat::from_rotation_arc(Vec3::Y, heading(bone, pose)).normalize())
    }

    /// A bone's axes in another pose: turned as its wood is, and aimed at its tail.
    pub fn axes(&self, bone: &Bone, pose: &Pose) -> Quat {
        let turn = pose.rotations[bone.tail] * self.plant.pose.rotations[bone.tail].inverse();
        let turned = (turn * self.rest(bone).1).normalize();
        let aim = (pose.positions[bone.tail] - pose.positions[bone.head]).try_normalize();
        aim.map_or(turned, |aim| {
            (Quat::from_rotation_arc((turned * Vec3::Y).normalize(), aim) * turned).normalize()
        })
    }

    /// Four bones and their weights, which add up to 255. A bone of no weight is bone 0.
    pub fn binding(&self, vertex: &Vertex) -> ([u8; 4], [u8; 4]) {
        let node = vertex.node as usize;
        let mut shares = [(0, 0.0); 4];
        for (end, share) in [(self.plant.tree.parent(node), 1.0 - vertex.along), (node, vertex.along)] {
            let (owner, weight) = self.owners[end];
            for (bone, weight) in
                [(owner, weight), (self.bones[usize::from(owner)].parent as u8, 1.0 - weight)]
            {
                // Slots fill in order, so the bone's own comes before any free one.
                if let Some(slot) = shares.iter_mut().find(|slot| slot.0 == bone || slot.1 == 0.0) {
                    *slot = (bone, slot.1 + share * weight);
                }
            }
        }
        shares.sort_unstable_by(|a, b| b.1.total_cmp(&a.1));
        let mut weights = shares.map(|(_, share)| (share * 255.0) as u8);
        // The strongest bone takes what rounding left over.
        weights[0] = 255 - weights[1..].iter().sum::<u8>();
        (std::array::from_fn(|slot| if weights[slot] == 0 { 0 } else { shares[slot].0 }), weights)
    }
}

fn heading(bone: &Bone, pose: &Pose) -> Vec3 {
    (pose.positions[bone.tail] - pose.positions[bone.head]).normalize_or(Vec3::Y)
}
