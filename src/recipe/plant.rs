//! A grown plant.

use std::sync::Arc;

use glam::{Affine3A, Vec3};
use serde::{Deserialize, Serialize};

use super::Recipe;
use super::search::Scaling;
use crate::error::Result;
use crate::job::Job;
use crate::look::Bark;
use crate::params::{Params, Value};
use crate::physics::{Anchor, Motion, Wind, Wood};
use crate::tree::{Pose, Tree};
use crate::voxel::Crown;
use crate::wire;

/// What a recipe grows into. Cloning it copies no branches.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Plant {
    pub(crate) recipe: Recipe,
    /// Every parameter's value.
    pub(crate) params: Params,
    pub(crate) adult: Adult,
    /// The adult with its drawn and regrown limbs, and no bends. Edits name their nodes in this.
    #[serde(with = "wire")]
    pub(crate) grown: Arc<Tree>,
    /// For each edit that came with no anchor, the one that it would have.
    pub(super) anchors: Vec<Option<Anchor>>,
    pub(super) twigs: GrownTwigs,
    /// The adult after thickness, leaves, edits, age and season.
    #[serde(with = "wire")]
    pub(crate) tree: Arc<Tree>,
    /// The adult id of each node of `tree`, where age or cuts make them differ.
    #[serde(with = "wire::bulk")]
    pub(super) adult_ids: Option<Arc<[u32]>>,
    /// Steady forces on nodes of `tree`.
    pub(super) pulls: Vec<(usize, Vec3)>,
    #[serde(with = "wire")]
    pub(crate) pose: Arc<Pose>,
    pub(crate) bark: Bark,
}

/// The twigs that a plant's limbs were given, each with a hash of what was asked for. The next
/// plant of the same parameters takes them over, so that only the limb in hand is grown.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct GrownTwigs(#[serde(with = "wire")] pub Vec<(u64, Arc<Tree>)>);

/// The generator's own work, which changes of look, age and pose can reuse.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Adult {
    #[serde(with = "wire")]
    pub tree: Arc<Tree>,
    pub crown: Option<Crown>,
    /// The size parameter, as calibration set it.
    pub dial: Option<(String, Value)>,
    pub scaling: Option<Scaling>,
    /// The fingerprint of the generator's own tree, if twigs were cut from it to meet a length.
    pub unshed: Option<u64>,
    pub timings: Timings,
}

impl Adult {
    /// The parameters that grow it in one run: `params`, with the size that calibration found.
    pub fn dialled(&self, params: &Params) -> Params {
        match &self.dial {
            Some((name, value)) => params.with(name, value.clone()),
            None => params.clone(),
        }
    }
}

/// Where the time went, in milliseconds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Timings {
    /// Turning the crown into voxels; 0 when they were kept from before.
    pub voxelize: f64,
    /// Trial runs that missed the number of branches.
    pub calibrate: f64,
    /// One whole run, from seeding to the finished tree with its radii.
    pub generate: f64,
}

impl Plant {
    /// The recipe that it grew from.
    pub fn recipe(&self) -> &Recipe {
        &self.recipe
    }

    /// The tree at rest, at the recipe's age and with its edits.
    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    /// The tree as its generator made it, before age, edits and leaves.
    pub fn adult_tree(&self) -> &Tree {
        &self.adult.tree
    }

    /// The value of every parameter, with the size that calibration found.
    pub fn parameters(&self) -> Params {
        self.adult.dialled(&self.params)
    }

    /// The name of the parameter that calibration set, to meet the recipe's size.
    pub fn size_parameter(&self) -> Option<&str> {
        self.adult.dial.as_ref().map(|(name, _)| name.as_str())
    }

    /// The tree under the recipe's forces and wind.
    pub fn pose(&self) -> &Pose {
        &self.pose
    }

    /// The id that a node of [`tree`](Self::tree) has in the adult, unpruned tree, drawn limbs
    /// included. Surface roots count on from its last node.
    pub fn adult_node(&self, node: usize) -> usize {
        let Some(ids) = &self.adult_ids else { return node };
        ids.get(node).map_or_else(|| node - ids.len() + self.grown.node_count(), |&id| id as usize)
    }

    /// The plant at time 0 of its wind, ready to be stepped, grabbed and blown.
    pub fn motion(&self) -> Motion {
        self.motion_at(Affine3A::IDENTITY)
    }

    /// The same, where it stands in a garden whose axes the wind's direction is given in.
    pub(crate) fn motion_at(&self, site: Affine3A) -> Motion {
        let wood = Wood::from_params(&self.params);
        let wind = Wind::from_params(&self.params, site);
        Motion::new(self.tree.clone(), wood, wind, &self.pulls, self.pose.clone())
    }

    /// Poses it under its forces, and after `wind.time` of its wind.
    pub(crate) fn blow(&mut self, site: Affine3A, job: &Job) -> Result<()> {
        let mut motion = self.motion_at(site);
        motion.advance(self.params.number("wind.time"), job)?;
        self.pose = motion.pose().clone();
        Ok(())
    }

    /// The crown that it grew in.
    pub fn crown(&self) -> Option<&Crown> {
        self.adult.crown.as_ref()
    }

    /// Where the time went.
    pub fn timings(&self) -> Timings {
        self.adult.timings
    }

    /// Whether the adult tree has the [size](super::Size) asked for; true when none was.
    pub fn target_met(&self) -> bool {
        let recipe = self.recipe.keep.as_ref().map_or(&self.recipe, |kept| &kept.recipe);
        recipe.size().is_none_or(|size| size.is_met_by(&self.adult.tree))
    }

    /// `recipe` with its size parameter scaled from this plant's, so that it grows in one run
    /// with no calibration. For sliders, while they are dragged.
    pub fn hold_size(&self, recipe: &Recipe) -> Recipe {
        let held = || {
            let (name, value) =
                self.adult.dial.as_ref().filter(|_| recipe.generator == self.recipe.generator)?;
            let (new, old) = recipe.branches.zip(self.recipe.branches)?;
            let value = if new == old {
                value.clone()
            } else {
                self.adult.scaling?.scaled(value, new as f64 / old as f64)?
            };
            Some(Recipe { branches: None, ..recipe.clone() }.with(name, value))
        };
        // Kept limbs are not calibrated again.
        held().filter(|_| recipe.keep.is_none()).unwrap_or_else(|| recipe.clone())
    }
}
