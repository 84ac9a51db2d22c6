//! Cuts a finished drawing back to a crown, and away from obstacles.

use glam::Vec3;

use super::draw::Drawing;
use super::world::BranchTest;
use crate::error::Result;
use crate::geom::Bounds;
use crate::job::Job;
use crate::tree::NO_PARENT;
use crate::voxel::Crown;

/// The heights that are tried, over the height of the crown's top.
const HEIGHTS: [f32; 6] = [1.0, 1.15, 1.35, 1.6, 2.0, 2.6];
/// Cells along the side of the grid in which the filling of a crown is judged.
const CELLS: usize = 16;
/// Where along a segment it is tested.
const SAMPLES: [f32; 4] = [1.0, 0.75, 0.5, 0.25];

#[derive(Clone, Copy, PartialEq)]
enum Standing {
    /// On the way from the root, and not yet in the crown.
    Approaching,
    Inside,
    Cut,
}

/// A segment that leaves the crown is cut, with all that grows from it.
fn standings(
    drawing: &Drawing,
    scale: f32,
    crown: Option<&Crown>,
    is_blocked: Option<BranchTest>,
) -> Vec<Standing> {
    let mut standings = vec![if crown.is_some() { Standing::Approaching } else { Standing::Inside }];
    let is_inside = |point: Vec3| crown.is_none_or(|crown| crown.contains(point));
    for (&parent, &end) in drawing.parents.iter().zip(&drawing.positions).skip(1) {
        let start = drawing.positions[parent as usize];
        let points = SAMPLES.map(|share| start.lerp(end, share) * scale);
        standings.push(match standings[parent as usize] {
            Standing::Cut => Standing::Cut,
            _ if is_blocked.is_some_and(|is_blocked| is_blocked(start * scale, points[0])) => Standing::Cut,
            Standing::Inside if points.into_iter().all(is_inside) => Standing::Inside,
            Standing::Approaching if is_inside(points[0]) => Standing::Inside,
            Standing::Approaching if points[0].y >= 0.0 => Standing::Approaching,
            _ => Standing::Cut,
        });
    }
    standings
}

/// The scale at which the plant, once pruned, reaches the most of the crown.
pub fn best_scale(drawing: &Drawing, crown: &Crown, job: &Job) -> Result<f32> {
    let (own, space) = (Bounds::of(drawing.positions.iter().copied()), crown.bounds());
    if own.max.y <= 1e-6 * own.size().max_element() {
        return Ok(1.0);
    }
    let mut best = (0, space.max.y / own.max.y);
    for scale in HEIGHTS.map(|height| height * space.max.y / own.max.y) {
        job.check()?;
        let mut reached = [false; CELLS * CELLS * CELLS];
        for (standing, &point) in
            standings(drawing, scale, Some(crown), None).into_iter().zip(&drawing.positions)
        {
            let cell = ((point * scale - space.min) / space.size() * CELLS as f32).as_uvec3();
            let [x, y, z] = cell.to_array().map(|index| (index as usize).min(CELLS - 1));
            reached[(x * CELLS + y) * CELLS + z] |= standing == Standing::Inside;
        }
        let count = reached.iter().filter(|&&is_reached| is_reached).count();
        best = if count > best.0 { (count, scale) } else { best };
    }
    Ok(best.1)
}

/// Keeps the wood that is inside, and the stems that lead to it.
pub fn prune(
    drawing: &mut Drawing,
    crown: Option<&Crown>,
    is_blocked: Option<BranchTest>,
    job: &Job,
) -> Result<()> {
    let standings = standings(drawing, 1.0, crown, is_blocked);
    job.check()?;
    let mut kept: Vec<bool> = standings.iter().map(|&standing| standing == Standing::Inside).collect();
    if !kept.contains(&true) {
        job.warn("no part of this plant reaches the crown, so it is not pruned to it");
        return prune(drawing, None, is_blocked, job);
    }
    for node in (1..kept.len()).rev() {
        kept[drawing.parents[node] as usize] |= kept[node];
    }
    let Drawing { parents, positions, radii, undrawn, dressing } = drawing;
    let mut next = 0..;
    let ids: Vec<u32> =
        kept.iter().map(|&kept| if kept { next.next() } else { None }.unwrap_or(NO_PARENT)).collect();
    dressing.organs.retain_mut(|organ| {
        let foot = positions[organ.node as usize] + organ.offset;
        organ.node = ids[organ.node as usize];
        organ.node != NO_PARENT
            && crown.is_none_or(|crown| crown.contains(foot))
            && !is_blocked.is_some_and(|is_blocked| is_blocked(foot, foot))
    });
    parents.iter_mut().skip(1).chain(undrawn.iter_mut()).for_each(|node| *node = ids[*node as usize]);
    undrawn.retain(|&node| node != NO_PARENT);
    retain(parents, &kept);
    retain(positions, &kept);
    retain(radii, &kept);
    retain(&mut dressing.node_styles, &kept);
    Ok(())
}

fn retain<T>(items: &mut Vec<T>, kept: &[bool]) {
    let mut kept = kept.iter();
    items.retain(|_| kept.next() == Some(&true));
}
