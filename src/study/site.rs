//! Where the entries of a comparison grow: one crown, and the reference that they face there.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::trial;
use super::{Comparison, Entry, Program, Reference, Tuning};
use crate::error::Result;
use crate::job::{Job, milliseconds_since};
use crate::recipe::{CrownSpec, Grower, Size};
use crate::system::Instant;
use crate::voxel::Crown;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Site {
    /// What a report calls it.
    pub name: String,
    pub reference: Option<Reference>,
    /// An envelope's shape is the name that its file has among the results.
    pub spec: CrownSpec,
    /// The voxels of an envelope, which has no file yet.
    pub(super) envelope: Option<Crown>,
    /// 0 when the grower already had the voxels.
    pub voxelize_ms: f64,
    /// The comparison's entries, as they compete here.
    pub(super) entries: Vec<Entry>,
    /// Whether each has learnt from the reference, or was tuned to it.
    pub(super) has_seen: Vec<bool>,
}

impl Site {
    /// Every site of a comparison, with its crown voxelized.
    pub(super) fn all(plan: &Comparison, grower: &Grower, job: &Job) -> Result<Vec<Self>> {
        let mut sites = Vec::new();
        if plan.references.is_empty() {
            for crown in &plan.crowns {
                sites.push(Self::in_crown(crown_name(crown, &plan.crowns), crown, plan, grower)?);
            }
        }
        for (index, reference) in plan.references.iter().enumerate() {
            job.check()?;
            if plan.crowns.is_empty() {
                sites.push(Self::in_envelope(index, reference, plan)?.facing(reference, grower)?);
            }
            for crown in &plan.crowns {
                let name = match plan.crowns.len() {
                    1 => reference.name.clone(),
                    _ => format!("{} in {}", reference.name, crown_name(crown, &plan.crowns)),
                };
                sites.push(Self::in_crown(name, crown, plan, grower)?.facing(reference, grower)?);
            }
        }
        Ok(sites)
    }

    /// The size to aim for: the one given, or else as much wood as the envelope's own tree has.
    pub(super) fn size(&self, given: Option<Size>) -> Option<Size> {
        given.or(self.envelope.as_ref().and(self.reference.as_ref()).map(Reference::size))
    }

    /// The crown as a command names it, once the results are in a folder.
    pub fn spec_in(&self, folder: &Path) -> CrownSpec {
        let shape = if self.envelope.is_some() {
            folder.join(&self.spec.shape)
        } else {
            PathBuf::from(&self.spec.shape)
        };
        CrownSpec { shape: shape.to_string_lossy().into(), ..self.spec.clone() }
    }

    /// Replaces each entry by its tuned self. One that cannot be tuned competes as it is.
    pub(super) fn tune(
        &mut self,
        evaluations: usize,
        size: Option<Size>,
        programs: &[Program],
        grower: &Grower,
        job: &Job,
    ) -> Result<()> {
        let Some(reference) = &self.reference else { return Ok(()) };
        let size = self.size(size);
        for (entry, has_seen) in self.entries.iter_mut().zip(&mut self.has_seen) {
            if entry.recipe.replays_source(grower.registry())
                || Program::of(&entry.recipe, programs).is_some()
            {
                continue;
            }
            job.set_stage(format!("tuning {} to {}", entry.label, reference.name));
            let recipe = trial::bare(entry.recipe_for(&self.spec, size, 1), grower);
            let tuning = Tuning { evaluations, ..Tuning::default() };
            let tuned =
                tuning.search(&recipe, self.envelope.as_ref(), reference, grower, &job.part(), &mut |_| {});
            job.check()?;
            match tuned {
                Ok(tuned) => {
                    tuned
                        .settings
                        .iter()
                        .try_for_each(|(key, value)| entry.set(key, value, grower.registry()))?;
                    *has_seen = true;
                }
                Err(error) => job.warn(format!("`{}` is not tuned: {error}", entry.label)),
            }
        }
        Ok(())
    }

    fn in_crown(name: String, spec: &CrownSpec, plan: &Comparison, grower: &Grower) -> Result<Self> {
        let voxelize_ms = if spec.is_none() { 0.0 } else { grower.crown(spec)?.1 };
        Ok(Self { voxelize_ms, ..Self::new(name, spec.clone(), plan) })
    }

    fn in_envelope(index: usize, reference: &Reference, plan: &Comparison) -> Result<Self> {
        let start = Instant::now();
        let envelope = Some(reference.voxelize()?);
        let file = if index == 0 { "envelope.obj".into() } else { format!("envelope-{}.obj", index + 1) };
        let site = Self::new(reference.name.clone(), reference.crown_in(file.as_ref()), plan);
        Ok(Self { envelope, voxelize_ms: milliseconds_since(start), ..site })
    }

    fn new(name: String, spec: CrownSpec, plan: &Comparison) -> Self {
        let mut entries = plan.entries.clone();
        // An entry may be entered twice, to see whether it ties with itself.
        for (index, entry) in entries.iter_mut().enumerate() {
            let earlier = plan.entries[..index].iter().filter(|other| other.label == entry.label).count();
            if earlier > 0 {
                entry.label += &format!(" ({})", earlier + 1);
            }
        }
        let has_seen = vec![false; entries.len()];
        Self { name, reference: None, spec, envelope: None, voxelize_ms: 0.0, entries, has_seen }
    }

    fn facing(mut self, reference: &Reference, grower: &Grower) -> Result<Self> {
        for (entry, has_seen) in self.entries.iter_mut().zip(&mut self.has_seen) {
            *entry = entry.facing(reference, grower.registry())?;
            *has_seen = entry.learns_from(reference);
        }
        Ok(Self { reference: Some(reference.clone()), ..self })
    }
}

/// A crown's file name; its whole path where another has the same.
fn crown_name(crown: &CrownSpec, all: &[CrownSpec]) -> String {
    let file_name = |crown: &CrownSpec| Path::new(&crown.shape).file_name().map(ToOwned::to_owned);
    let namesakes = all.iter().filter(|other| file_name(other) == file_name(crown)).count();
    file_name(crown)
        .filter(|_| namesakes == 1)
        .map_or(crown.shape.clone(), |name| name.to_string_lossy().into())
}
