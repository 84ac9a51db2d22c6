//! From a garden to a scene, in stages that each remember their last results.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use glam::{Affine3A, Vec3Swizzles};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::building::Obstacle;
use super::keys::{Inputs, Keys};
use super::memo::{Key, Memo, Task};
use super::overlap::{Reach, groups};
use super::{Garden, label};
use crate::error::{Error, Result};
use crate::job::Job;
use crate::params::{self, Settings};
use crate::recipe::{Adult, Grower, Plant, Recipe};
use crate::scene::{Prop, Scene};
use crate::voxel::Crown;
use crate::wire;

/// The part of a garden that a plant in its scene comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Origin {
    /// An index into [`Garden::plants`].
    Plant(usize),
    /// An index into [`Garden::meadows`].
    Meadow(usize),
}

/// A garden that has grown. Cloning it copies no branches.
///
/// The scene's first plants, and its first instances, are those of [`Garden::plants`] in their order.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Grown {
    scene: Scene,
    /// One to each of the scene's plants.
    origins: Vec<Origin>,
    regrown: Vec<Origin>,
    keys: Keys,
    props: Memo<KeptProps>,
    obstacles: Memo<Obstacle>,
    alone: Memo<Adult>,
    together: Memo<Vec<Adult>>,
    finished: Memo<Plant>,
    posed: Memo<Plant>,
}

/// One distinct plant: a planting, or a meadow's variant with all of its places.
struct Entry {
    origin: Origin,
    /// What exported files call it.
    name: String,
    /// What messages call it.
    label: String,
    /// With the garden's age and parameters laid over it.
    recipe: Recipe,
    places: Vec<Affine3A>,
}

impl Entry {
    fn site(&self) -> Affine3A {
        self.places[0]
    }

    fn task<T>(&self, key: Key, input: T) -> Task<'_, T> {
        Task { key, label: &self.label, input }
    }
}

/// The surfaces of one building, paving or ground.
type Props = Vec<Arc<Prop>>;
#[derive(Debug, Clone, Serialize, Deserialize)]
struct KeptProps(#[serde(with = "wire")] Props);
/// An adult tree, and the key of all that it grew from.
type Keyed = (Key, Adult);

impl Garden {
    /// Grows the garden. What `previous` holds of it is reused: a change of place, age, season,
    /// look or wind runs no generator, and any other runs only those that it touches.
    pub fn grow(&self, grower: &Grower, previous: Option<&Grown>, job: &Job) -> Result<Grown> {
        self.check(grower.registry())?;
        let mut grown = Grown { regrown: Vec::new(), ..previous.cloned().unwrap_or_default() };
        let (props, obstacles) = grown.build(self, job)?;
        let entries = self.entries(&props, job)?;
        let mut adults = grown.grow_alone(&entries, grower, job)?;
        if self.together {
            grown.grow_together(&entries[..self.plants.len()], &mut adults, &obstacles, grower, job)?;
        } else {
            grown.together = Memo::default();
        }
        let plants = grown.finish(&entries, adults, &obstacles, grower, job)?;
        grown.keys.forget_unused();

        grown.scene = Scene::default();
        grown.scene.props = props.concat();
        grown.scene.is_garden = true;
        for (entry, plant) in entries.iter().zip(plants) {
            grown.scene.add_named(&entry.name, plant, &entry.places);
        }
        grown.origins = entries.iter().map(|entry| entry.origin).collect();
        Ok(grown)
    }

    /// `props` has a list for each building first.
    fn entries(&self, props: &[Props], job: &Job) -> Result<Vec<Entry>> {
        let schema = Self::schema();
        let named = self
            .parameters
            .iter()
            .map(|(key, value)| Ok((params::find(&schema, key)?.name.clone(), value.clone())));
        let shared = named.collect::<Result<Settings>>()?;
        let entry = |origin, name: &str, label, mut recipe: Recipe, places| {
            recipe.age *= self.age;
            recipe.parameters.extend(shared.clone());
            Entry { origin, name: name.into(), label, recipe, places }
        };
        let mut entries = Vec::new();
        for (index, plant) in self.plants.iter().enumerate() {
            let label = label("plant", index, &plant.name);
            entries.push(entry(
                Origin::Plant(index),
                &plant.name,
                label,
                plant.recipe.clone(),
                vec![plant.site()],
            ));
        }
        // Meadows are sown round what is built or paved.
        let built = self.buildings.iter().zip(props).map(|(building, props)| building.plot(props));
        let taken: Vec<_> = built.chain(self.paving.iter().map(|paving| paving.plot())).collect();
        for (index, meadow) in self.meadows.iter().enumerate() {
            let label = label("meadow", index, &meadow.name);
            for (recipe, places) in meadow.sow(&taken, &label, job)? {
                entries.push(entry(Origin::Meadow(index), &meadow.name, label.clone(), recipe, places));
            }
        }
        Ok(entries)
    }
}

impl Grown {
    /// What there is to draw or export.
    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// Where the plant at one of the scene's instances comes from.
    pub fn origin(&self, instance: usize) -> Option<Origin> {
        self.scene.instances.get(instance).map(|instance| self.origins[instance.plant])
    }

    /// The plants and meadows for which a generator had to run this time.
    pub fn regrown(&self) -> &[Origin] {
        &self.regrown
    }

    /// The props of each building, each paving and the ground, and the solids that wood must avoid.
    fn build(&mut self, garden: &Garden, job: &Job) -> Result<(Vec<Props>, Vec<Obstacle>)> {
        type Make<'a> = Box<dyn Fn(&Job) -> Result<Vec<Prop>> + Sync + 'a>;
        let mut parts: Vec<(Key, String, Make)> = Vec::new();
        for (index, building) in garden.buildings.iter().enumerate() {
            let label = label("building", index, &building.name);
            parts.push((
                self.keys.of(Inputs::Building(building.clone())),
                label,
                Box::new(|job| building.props(job)),
            ));
        }
        for (index, paving) in garden.paving.iter().enumerate() {
            let label = label("paving", index, &paving.name);
            parts.push((
                self.keys.of(Inputs::Paving(paving.clone(), index)),
                label,
                Box::new(move |job| Ok(vec![paving.prop(index, job)])),
            ));
        }
        let ground = Box::new(|job: &Job| Ok(garden.ground.prop(job).into_iter().collect()));
        parts.push((self.keys.of(Inputs::Ground(garden.ground.clone())), "ground".into(), ground));
        let tasks: Vec<_> =
            parts.iter().map(|(key, label, input)| Task { key: *key, label, input }).collect();
        let kept = self
            .props
            .update(&tasks, job, |make, job| Ok(KeptProps(make(job)?.into_iter().map(Arc::new).collect())))?;
        let props: Vec<Props> = kept.into_iter().map(|kept| kept.0).collect();

        let solid = tasks.iter().zip(&props).take(if garden.together { garden.buildings.len() } else { 0 });
        let tasks: Vec<_> = solid
            .map(|(task, props)| Task { key: task.key, label: task.label, input: (task.key, props) })
            .collect();
        let obstacles = self.obstacles.update(&tasks, job, |&(key, props), _| Obstacle::of(key, props))?;
        Ok((props, obstacles))
    }

    fn grow_alone(&mut self, entries: &[Entry], grower: &Grower, job: &Job) -> Result<Vec<Keyed>> {
        job.set_stage("growing");
        let recipes = entries.iter().map(|entry| (entry, entry.recipe.unfinished()));
        let tasks: Vec<_> = recipes
            .map(|(entry, recipe)| entry.task(self.keys.of(Inputs::Alone(recipe.clone())), recipe))
            .collect();
        for (entry, task) in entries.iter().zip(&tasks) {
            if !self.alone.contains(task.key) && self.regrown.last() != Some(&entry.origin) {
                self.regrown.push(entry.origin);
            }
        }
        let within_limit = |branches: usize| match job.limits().branches {
            most if branches <= most => Ok(()),
            most => {
                Err(Error::limit(format!("the garden has more than the limit of {most} distinct branches")))
            }
        };
        // Refused at once if the recipes ask for too much, and otherwise as soon as too much has grown.
        let mut distinct = FxHashSet::default();
        let asked =
            tasks.iter().filter(|task| distinct.insert(task.key)).filter_map(|task| task.input.branches);
        within_limit(asked.fold(0, usize::saturating_add))?;
        let total = AtomicUsize::new(0);
        let adults = self.alone.update(&tasks, job, |recipe, job| {
            let adult = grower.adult(recipe, job)?;
            let branches = adult.tree.branch_count();
            within_limit(total.fetch_add(branches, Relaxed) + branches).map(|()| adult)
        })?;
        Ok(tasks.iter().map(|task| task.key).zip(adults).collect())
    }

    /// Grows again, in groups, the plants that compete and have something in their way.
    fn grow_together(
        &mut self,
        entries: &[Entry],
        adults: &mut [Keyed],
        obstacles: &[Obstacle],
        grower: &Grower,
        job: &Job,
    ) -> Result<()> {
        job.set_stage("growing together");
        let reach = |index: usize| Reach::of(&adults[index].1.tree, entries[index].site());
        let competes = |&index: &usize| {
            entries[index]
                .recipe
                .find_generator(grower.registry())
                .is_ok_and(|generator| generator.competes())
        };
        // A plant with no neighbour and no building in its reach stays as it grew alone.
        let mut tasks = Vec::new();
        for group in groups((0..entries.len()).filter(competes).map(|index| (index, reach(index))).collect())
        {
            let reaches: Vec<Reach> = group.iter().map(|&index| reach(index)).collect();
            let (keys, solids) =
                near(obstacles, |obstacle| reaches.iter().any(|reach| reach.touches(obstacle.bounds)));
            if group.len() > 1 || !solids.is_empty() {
                let members: Vec<_> =
                    group.iter().map(|&index| (adults[index].0, entries[index].site())).collect();
                let key = self.keys.of(Inputs::Group { members, obstacles: keys });
                tasks.push(entries[group[0]].task(key, (group, solids)));
            }
        }
        for task in tasks.iter().filter(|task| !self.together.contains(task.key)) {
            let origins = task.input.0.iter().map(|&index| entries[index].origin);
            self.regrown.extend(origins.filter(|origin| !self.regrown.contains(origin)).collect::<Vec<_>>());
        }
        let results = self.together.update(&tasks, job, |(group, solids), job| {
            let member = |&index: &usize| (&entries[index].recipe, &adults[index].1, entries[index].site());
            grower.grow_together(&group.iter().map(member).collect::<Vec<_>>(), solids, job)
        })?;
        for (task, group) in tasks.iter().zip(results) {
            for (place, (&index, adult)) in task.input.0.iter().zip(group).enumerate() {
                adults[index] = (self.keys.of(Inputs::Member { group: task.key, index: place }), adult);
            }
        }
        Ok(())
    }

    /// Gives each adult its look, age and edits, cuts it back from buildings, and then poses it.
    fn finish(
        &mut self,
        entries: &[Entry],
        adults: Vec<Keyed>,
        obstacles: &[Obstacle],
        grower: &Grower,
        job: &Job,
    ) -> Result<Vec<Plant>> {
        job.set_stage("finishing");
        let tasks = entries.iter().zip(adults).map(|(entry, (key, adult))| {
            let reach = Reach::of(&adult.tree, entry.site());
            let recipe = entry.recipe.without_wind();
            // A bend may take wood farther than it grew. A meadow's plants have no one place.
            let (keys, solids) = near(obstacles, |obstacle| {
                matches!(entry.origin, Origin::Plant(_))
                    && (reach.touches(obstacle.bounds) || recipe.is_edited())
            });
            let site = if solids.is_empty() { Affine3A::IDENTITY } else { entry.site() };
            let inputs = Inputs::Finished { adult: key, recipe: recipe.clone(), obstacles: keys, site };
            entry.task(self.keys.of(inputs), (recipe, adult, solids, site))
        });
        let tasks: Vec<_> = tasks.collect();
        let plants = self.finished.update(&tasks, job, |(recipe, adult, solids, site), job| {
            if solids
                .iter()
                .any(|solid| solid.contains(site.translation.xz().extend(solid.voxel_size()).xzy()))
            {
                job.warn("it stands in a building, where no wood may grow");
            }
            grower.finish(recipe, adult, solids, *site, job)
        })?;

        let tasks = entries.iter().zip(&tasks).zip(plants).map(|((entry, finished), plant)| {
            let inputs =
                Inputs::Posed { finished: finished.key, recipe: entry.recipe.clone(), site: entry.site() };
            entry.task(self.keys.of(inputs), (entry, plant))
        });
        self.posed.update(&tasks.collect::<Vec<_>>(), job, |(entry, plant), job| {
            grower.blow(plant, &entry.recipe, entry.site(), job)
        })
    }
}

/// The keys and the solids of some obstacles.
fn near(obstacles: &[Obstacle], is_near: impl Fn(&Obstacle) -> bool) -> (Vec<Key>, Vec<Crown>) {
    let near = || obstacles.iter().filter(|obstacle| is_near(obstacle));
    (near().map(|obstacle| obstacle.key).collect(), near().flat_map(|near| near.solids.clone()).collect())
}
