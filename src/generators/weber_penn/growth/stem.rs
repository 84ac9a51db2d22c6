//! The size of one stem: its length after pruning, its radius, and how many children it bears.

use glam::{Quat, Vec3};

use super::{Bud, Growth, Stem};
use crate::error::Result;
use crate::generators::weber_penn::angles::{rotate_and_lower, vary};
use crate::generators::weber_penn::path::Tracer;
use crate::generators::weber_penn::pruning::Envelope;
use crate::generators::weber_penn::shape::Profile;
use crate::rng::RngExt;

/// A stem is not grown if it is shorter than this, over the tree's scale.
const SHORTEST: f32 = 1e-5;
/// The most segments that may be traced, pruned ones too, for each branch that the job allows.
const TRACED_PER_BRANCH: usize = 16;
/// The directions that a limb tries before it gives up on a crown.
const AIMS: u32 = 24;
/// The down angles of those tries.
const AIM_ANGLES: std::ops::Range<f32> = 30.0..110.0;
/// The share of a limb that may lie in open air, if it starts in the crown, or on a trunk that meets it.
const MOST_OPEN_FROM_INSIDE: f32 = 0.2;
const MOST_OPEN_FROM_BESIDE: f32 = 0.4;

impl Growth<'_> {
    /// Traces a stem and prunes it. There is none if too little of it is left.
    pub(super) fn shape_stem(&mut self, bud: &Bud, tracer: &mut Tracer) -> Result<Option<Stem>> {
        let base = self.wood.position(bud.node);
        let segments = self.species.level(self.depth).curve_res;
        let natural = self.natural_length(bud);
        self.trace(tracer, bud.frame)?;
        let length = match (&self.envelope, self.depth) {
            // A trunk stops at the top of the crown, unless it never meets the crown at all.
            (Some(crown @ Envelope::Crown(_)), 0) => {
                let reach = crown.reach(base, &tracer.path, segments, natural, 1.0);
                if reach > self.base_size * natural { reach } else { natural }
            }
            (_, 1) if self.fills_crown => self.aim_limb(base, tracer)?,
            (Some(crown @ Envelope::Crown(_)), _) => crown.fit(base, &tracer.path, segments, natural),
            (Some(envelope), 1..) => {
                let fitting = envelope.fit(base, &tracer.path, segments, natural);
                natural - (natural - fitting) * self.species.form.prune_ratio
            }
            _ => natural,
        };
        if length <= SHORTEST * self.scale {
            return Ok(None);
        }
        let bare = match (&self.envelope, self.depth) {
            (Some(Envelope::Crown(_)), 0) => (self.base_size * self.scale / length).min(0.999),
            (_, 0) => self.base_size,
            (Some(crown), 1) if self.fills_crown => crown.approach(base, &tracer.path, segments, length),
            _ => 0.0,
        };
        // In a crown, a stem that lost some of its length loses as many of its children.
        let kept = if self.fills_crown && self.depth >= 2 { length / natural } else { 1.0 };
        Ok(Some(Stem {
            base,
            profile: self.profile(bud, length),
            bare,
            bears: kept * self.bears(bud, length),
        }))
    }

    /// The length at which a limb ends at the far side of the crown. One that misses the crown is
    /// traced again in other directions.
    fn aim_limb(&mut self, base: Vec3, tracer: &mut Tracer) -> Result<f32> {
        let Some(crown) = self.request.crown else { return Ok(0.0) };
        let farthest =
            crown.bounds().corners().map(|corner| corner.distance(base)).into_iter().fold(0.0, f32::max);
        // Where the crown is at hand, a limb must not leave it to climb, bare, into some far part.
        let is_over_the_root = || crown.meets(Vec3::ZERO, Vec3::Y * crown.bounds().max.y);
        let most_open = match crown.contains(base) {
            true => MOST_OPEN_FROM_INSIDE,
            false if is_over_the_root() => MOST_OPEN_FROM_BESIDE,
            false => 1.0,
        };
        let segments = self.species.level(1).curve_res;
        for _ in 0..AIMS {
            let length = Envelope::Crown(crown).reach(base, &tracer.path, segments, farthest, most_open);
            if length > 0.0 {
                return Ok(length);
            }
            let frame = rotate_and_lower(vary(&mut self.stream, 180.0), self.stream.random_range(AIM_ANGLES));
            self.trace(tracer, frame)?;
        }
        Ok(0.0)
    }

    fn profile(&mut self, bud: &Bud, length: f32) -> Profile {
        let form = &self.species.form;
        let taper = self.species.level(self.depth).taper;
        if self.depth == 0 {
            let factor =
                (form.trunk_scale + vary(&mut self.stream, form.trunk_scale_v)).max(0.1 * form.trunk_scale);
            return Profile { length, radius: length * form.ratio * factor, taper, flare: form.flare };
        }
        // No stem is thicker than its parent is where they meet.
        let radius = bud.parent.radius * (length / bud.parent.length).powf(form.ratio_power);
        Profile { length, radius: radius.min(bud.parent_radius), taper, flare: 0.0 }
    }

    /// The number of children of a stem, or of its leaves at the last level.
    fn bears(&self, bud: &Bud, length: f32) -> f32 {
        let form = &self.species.form;
        let place = if self.depth == 0 { 1.0 } else { bud.offset / bud.parent.length };
        if self.depth + 1 == form.levels {
            let share = self.species.outline.shape_ratio(form.leaf_distribution, place);
            return form.leaf_count.abs() as f32 * share * form.leaf_quality;
        }
        let share = match (self.depth, self.request.crown) {
            (0, _) => 1.0,
            // Short limbs bear fewer.
            (1, Some(crown)) if self.fills_crown => {
                0.2 + 0.8 * length / (0.5 * crown.bounds().size().max_element())
            }
            (1, _) => 0.2 + 0.8 * length / (bud.parent.length * bud.parent.child_length),
            // So do stems near their parent's tip.
            _ => 1.0 - 0.5 * place,
        };
        // The small amount keeps a share that should be exactly 1 from losing a child to rounding.
        (self.species.level(self.depth + 1).branches * share + 1e-3).floor() * form.density
    }

    /// The length of a stem before any pruning.
    fn natural_length(&mut self, bud: &Bud) -> f32 {
        let parent = bud.parent;
        let level = self.species.level(self.depth);
        match self.depth {
            0 if self.request.crown.is_some() => self.scale,
            0 => self.scale * (level.length + vary(&mut self.stream, level.length_v)),
            // The limbs give the tree its shape.
            1 => {
                let bearing_length = (parent.length - self.base_size * self.scale).max(f32::MIN_POSITIVE);
                let from_top = (parent.length - bud.offset) / bearing_length;
                parent.length
                    * parent.child_length
                    * self.species.outline.shape_ratio(self.species.form.shape, from_top)
            }
            // Other stems get shorter towards their parent's tip.
            _ => parent.child_length * (parent.length - 0.6 * bud.offset),
        }
    }

    fn trace(&mut self, tracer: &mut Tracer, frame: Quat) -> Result<()> {
        tracer.trace(frame, &mut self.stream)?;
        self.traced += tracer.path.len();
        self.check_limit(self.traced / TRACED_PER_BRANCH)
    }
}
