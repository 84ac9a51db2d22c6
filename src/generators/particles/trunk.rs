//! The trunk, which catches the particles that come near it. Above the first fork it rises only as
//! far as they need it to.

use glam::{Vec3, Vec3Swizzles};

use crate::error::Result;
use crate::generators::{Request, scaffold};
use crate::tree::TreeBuilder;

/// How far up the crown the trunk can rise with a `leader` of 1.
const RISE: f32 = 0.4;

pub struct Trunk {
    pub fork: Vec3,
    /// From the first fork up, a `spacing` apart.
    pub nodes: Vec<u32>,
    spacing: f32,
    reach: f32,
    top: f32,
}

impl Trunk {
    /// Grows it up to the first fork, for particles that move by `step`.
    pub fn new(request: &Request, wood: &mut TreeBuilder, step: f32) -> Result<Self> {
        let bounds = request.required_crown()?.bounds();
        let spacing = step.max(bounds.size().max_element() / 32.0);
        let node = scaffold::trunk(request, wood, scaffold::fork_height(request)?, spacing);
        let fork = wood.positions()[node as usize];
        let top = fork.y.max(bounds.min.y + RISE * request.params.float("leader") * bounds.size().y);
        Ok(Self { fork, nodes: vec![node], spacing, reach: 1.5 * step, top })
    }

    /// Joins a particle's last node to the trunk, if it is near enough.
    pub fn catches(&mut self, point: Vec3, node: u32, wood: &mut TreeBuilder) -> bool {
        let nearest = self.fork.with_y(point.y.clamp(self.fork.y, self.top));
        if point.distance_squared(nearest) >= self.reach * self.reach {
            return false;
        }
        let place = ((nearest.y - self.fork.y - point.xz().length()) / self.spacing) as usize;
        for above in self.nodes.len()..=place {
            self.nodes
                .push(wood.add(self.nodes[above - 1], self.fork + Vec3::Y * self.spacing * above as f32));
        }
        wood.attach(node, self.nodes[place]);
        true
    }
}
