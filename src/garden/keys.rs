//! Short names for all that a piece of work is made from: equal inputs get the same key.

use std::hash::BuildHasher;

use glam::Affine3A;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};

use super::memo::Key;
use super::{Building, Ground, Paving};
use crate::recipe::Recipe;

/// All that one piece of work depends on. A later stage names an earlier result by its key.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) enum Inputs {
    Building(Building),
    /// With its place among the pavings, which sets its height.
    Paving(Paving, usize),
    Ground(Ground),
    /// An adult tree that grows by itself.
    Alone(Recipe),
    /// Adult trees that compete, each where it stands.
    Group {
        members: Vec<(Key, Affine3A)>,
        obstacles: Vec<Key>,
    },
    /// One tree of such a group.
    Member {
        group: Key,
        index: usize,
    },
    /// A plant with its look, age and edits.
    Finished {
        adult: Key,
        recipe: Recipe,
        obstacles: Vec<Key>,
        site: Affine3A,
    },
    /// A plant in the wind.
    Posed {
        finished: Key,
        recipe: Recipe,
        site: Affine3A,
    },
}

impl Inputs {
    /// A hash of enough of it to keep the lists short. Equality decides within a list.
    fn bucket(&self) -> u64 {
        let hasher = FxBuildHasher;
        let bits = |site: &Affine3A| site.translation.to_array().map(f32::to_bits);
        match self {
            Self::Building(building) => hasher.hash_one(building.at.to_array().map(f32::to_bits)),
            Self::Paving(_, index) => hasher.hash_one(index),
            Self::Ground(_) => 0,
            Self::Alone(recipe) => hasher.hash_one((&recipe.generator, recipe.seed, recipe.branches)),
            Self::Group { members, .. } => {
                hasher.hash_one(members.first().map(|(key, site)| (key, bits(site))))
            }
            Self::Member { group, index } => hasher.hash_one((group, index)),
            Self::Finished { adult: key, site, .. } | Self::Posed { finished: key, site, .. } => {
                hasher.hash_one((key, bits(site)))
            }
        }
    }
}

/// The keys that have been handed out.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Keys {
    known: FxHashMap<u64, Vec<Known>>,
    count: u64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Known {
    inputs: Inputs,
    key: Key,
    is_used: bool,
}

impl Keys {
    /// The key that equal inputs had before, or else a new one.
    pub fn of(&mut self, inputs: Inputs) -> Key {
        let list = self.known.entry(inputs.bucket()).or_default();
        if let Some(known) = list.iter_mut().find(|known| known.inputs == inputs) {
            known.is_used = true;
            return known.key;
        }
        self.count += 1;
        let key = Key(self.count);
        list.push(Known { inputs, key, is_used: true });
        key
    }

    /// Forgets the inputs that were not asked about since the last call. Their keys never return.
    pub fn forget_unused(&mut self) {
        self.known.retain(|_, list| {
            list.retain_mut(|known| std::mem::take(&mut known.is_used));
            !list.is_empty()
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_inputs_share_a_key_and_the_least_change_gets_a_new_one() {
        let aged = |age: f64| Inputs::Alone(Recipe { age, ..Recipe::default() });
        let mut keys = Keys::default();
        let first = keys.of(aged(0.5));
        let changed = keys.of(aged(0.5_f64.next_up()));
        keys.forget_unused();
        assert!(first != changed && keys.of(aged(0.5)) == first);
        keys.forget_unused();
        assert!(![first, changed].contains(&keys.of(aged(0.5_f64.next_up()))));
    }
}
