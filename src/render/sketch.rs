//! One step of an algorithm, as wood and beads.

use glam::{Quat, Vec3};
use rustc_hash::FxHashMap;

use super::Gpu;
use super::model::Chunks;
use super::records::{BranchRecord, Paint};
use super::wood::WoodChunk;
use crate::generators::Step;
use crate::tube::Branch;

const WOOD: Paint = Paint { color: [104, 78, 56], sky: 230 };
const BEAD: Paint = Paint { color: [235, 90, 20], sky: 255 };

/// The step of a plant whose longest side will be `size`.
pub fn chunks(gpu: &Gpu, step: &Step, size: f32) -> Chunks {
    let tips = tips_carried(&step.lines);
    let most = tips.iter().copied().fold(1.0, f32::max);
    let twig = size * (0.014 / most.sqrt()).min(0.002);
    let bead = size * (0.06 / (step.points.len() as f32).cbrt()).min(0.007);
    let part = |index: u32| {
        let index = index as usize;
        let (ends, radius, paint) = match step.lines.get(index) {
            Some(&ends) => (ends, twig * tips[index].sqrt(), WOOD),
            None => {
                let point = step.points[index - step.lines.len()];
                ([point - Vec3::Y * bead / 2.0, point + Vec3::Y * bead / 2.0], bead * 0.7, BEAD)
            }
        };
        let frames = [Quat::from_rotation_arc(Vec3::Y, (ends[1] - ends[0]).normalize_or(Vec3::Y)); 2];
        (
            Branch {
                ends,
                radii: [radius; 2],
                frames,
                tiles: [0.0; 2],
                repeats: 1.0,
                flare: 0.0,
                decay: 0.0,
            },
            paint,
        )
    };
    let members: Vec<u32> = (0..(step.lines.len() + step.points.len()) as u32).collect();
    let mut wood = WoodChunk::split(&members, &gpu.material(None), |index| part(index).0);
    for chunk in &mut wood {
        chunk.fill(gpu, |index| {
            let (branch, paint) = part(index);
            BranchRecord::new(&branch, [true; 2], paint, 0)
        });
    }
    Chunks { wood, ..Chunks::default() }
}

/// The number of free ends that each line leads to, where lines join at equal points.
fn tips_carried(lines: &[[Vec3; 2]]) -> Vec<f32> {
    let key = |point: Vec3| point.to_array().map(f32::to_bits);
    let by_end: FxHashMap<_, usize> =
        lines.iter().enumerate().map(|(index, line)| (key(line[1]), index)).collect();
    let parents: Vec<Option<usize>> = lines.iter().map(|line| by_end.get(&key(line[0])).copied()).collect();
    let mut waiting = vec![0_u32; lines.len()];
    parents.iter().flatten().for_each(|&parent| waiting[parent] += 1);
    let mut ready: Vec<usize> = (0..lines.len()).filter(|&line| waiting[line] == 0).collect();
    let mut tips = vec![0.0_f32; lines.len()];
    while let Some(line) = ready.pop() {
        tips[line] = tips[line].max(1.0);
        if let Some(parent) = parents[line] {
            tips[parent] += tips[line];
            waiting[parent] -= 1;
            ready.extend((waiting[parent] == 0).then_some(parent));
        }
    }
    tips
}
