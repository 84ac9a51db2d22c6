//! A genetic search on islands, with restarts, and the random search that it is measured against.

use rand::RngExt;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::stroke::Stroke;
use crate::job::Job;
use crate::rng::{Stream, numbered_stream};

/// The most times that a search shows its progress.
const REPORTS: usize = 200;
/// An island has stalled while its best fitness gains no more than this.
const LEAST_GAIN: f32 = 0.002;

/// A family of grammars, and how they breed.
pub trait Family: Sync {
    type Genome: Clone + Send + Sync;
    const PLAN: Plan;

    /// `progress` is the share of the budget that is spent.
    fn random(&self, progress: f32, stream: &mut Stream) -> Self::Genome;
    fn mutate(&self, genome: &mut Self::Genome, progress: f32, stream: &mut Stream);
    /// Takes each gene from `other` at even odds.
    fn cross(&self, genome: &mut Self::Genome, other: &Self::Genome, stream: &mut Stream);
    /// The standing drawing and its fitness, which is at most 1.
    fn evaluate(&self, genome: &Self::Genome) -> (Vec<Stroke>, f32);
    /// The text of the grammar.
    fn write(&self, genome: &Self::Genome) -> String;

    /// A genome to try before any other.
    fn given(&self) -> Option<Self::Genome> {
        None
    }
}

/// The shape of a search.
pub struct Plan {
    pub islands: usize,
    /// The share of the budget after which only the best island goes on.
    pub exploring: f32,
    /// Survivors on each island.
    pub parents: usize,
    /// Children on each island in each generation.
    pub children: usize,
    /// The share of children that have two parents.
    pub crossover: f32,
    /// Generations with no real gain before an island starts afresh, unless it is the best.
    pub patience: usize,
}

pub struct Settings {
    pub seed: u64,
    pub budget: usize,
    /// Whether every candidate is drawn afresh, and nothing breeds.
    pub is_random: bool,
}

#[derive(Clone)]
pub struct Outcome {
    pub grammar: String,
    /// Evaluations so far, and the best fitness among them.
    pub history: Vec<(usize, f32)>,
}

/// A step of any size from `most / 30` to `most`, so that one operator both explores and polishes.
pub fn step(stream: &mut Stream, most: f32) -> f32 {
    most * (-3.4 * stream.random::<f32>()).exp() * stream.sample::<f32, _>(StandardNormal)
}

struct Island<G> {
    /// The fittest first.
    members: Vec<(f32, G)>,
    record: f32,
    stalled: usize,
}

impl<G: Clone> Island<G> {
    fn new() -> Self {
        Self { members: Vec::new(), record: f32::NEG_INFINITY, stalled: 0 }
    }

    fn best(&self) -> f32 {
        self.members.first().map_or(f32::NEG_INFINITY, |(fitness, _)| *fitness)
    }

    fn child<S: Family<Genome = G>>(&self, family: &S, progress: f32, stream: &mut Stream) -> G {
        // Tournament selection: the fitter of two members, taken at random, is a parent.
        let count = self.members.len();
        let mut parent = || &self.members[stream.random_range(0..count).min(stream.random_range(0..count))].1;
        let mut child = parent().clone();
        let other = parent();
        if stream.random::<f32>() < S::PLAN.crossover {
            family.cross(&mut child, other, stream);
        }
        family.mutate(&mut child, progress, stream);
        child
    }

    fn admit(&mut self, mut children: Vec<(f32, G)>, room: usize) {
        // A child displaces a parent that it equals, so genes that do nothing yet can drift.
        children.append(&mut self.members);
        let mut order: Vec<usize> = (0..children.len()).collect();
        order.sort_by(|&a, &b| children[b].0.total_cmp(&children[a].0));
        order.dedup_by_key(|&mut index| children[index].0.to_bits());
        self.members = order.into_iter().take(room).map(|index| children[index].clone()).collect();
        self.stalled += 1;
        if self.best() > self.record + LEAST_GAIN {
            self.record = self.best();
            self.stalled = 0;
        }
    }
}

/// Searches until the budget is spent or the job is cancelled. The first generation always runs.
pub fn run<S: Family>(
    family: &S,
    settings: &Settings,
    job: &Job,
    watch: &mut impl FnMut(&[Stroke], Outcome),
) -> Outcome {
    let plan = S::PLAN;
    let budget = settings.budget;
    let mut islands: Vec<Island<S::Genome>> = (0..plan.islands).map(|_| Island::new()).collect();
    let mut spent = 0;
    let mut history = Vec::<(usize, f32)>::new();
    loop {
        let progress = spent as f32 / budget as f32;

        // Each candidate has a random stream of its own, so the threads change nothing.
        let evaluate = |index: usize| {
            let stream = &mut numbered_stream(settings.seed, "fit", (spent + index) as u64);
            let island = &islands[index / plan.children];
            let given = if spent + index == 0 { family.given() } else { None };
            let genome = given.unwrap_or_else(|| match settings.is_random || island.members.is_empty() {
                true => family.random(progress, stream),
                false => island.child(family, progress, stream),
            });
            let fitness = family.evaluate(&genome).1;
            (if fitness.is_nan() { f32::NEG_INFINITY } else { fitness }, genome)
        };
        let count = (islands.len() * plan.children).min(budget - spent);
        let mut children: Vec<_> = (0..count).into_par_iter().map(evaluate).collect();

        // Each island keeps the fittest of its parents and children.
        for (index, island) in islands.iter_mut().enumerate().rev() {
            island.admit(children.split_off(children.len().min(index * plan.children)), plan.parents);
        }
        spent += count;

        // Stalled islands start afresh, and near the end all the budget goes to the best one.
        islands.sort_by(|a, b| b.best().total_cmp(&a.best()).then(b.members.len().cmp(&a.members.len())));
        if progress > plan.exploring {
            islands.truncate(1);
        }
        let stuck = islands.iter_mut().skip(1).filter(|island| island.stalled > plan.patience);
        stuck.for_each(|island| *island = Island::new());

        let (fitness, best) = &islands[0].members[0];
        let is_over = job.advance(spent as f32 / budget as f32).is_err() || spent == budget;
        if is_over || history.last().is_none_or(|&(then, _)| spent >= then + budget / REPORTS) {
            history.push((spent, fitness.max(0.0)));
            job.set_stage(format!("{spent} evaluations, fitness {:.3}", fitness.max(0.0)));
            watch(
                &family.evaluate(best).0,
                Outcome { grammar: family.write(best), history: history.clone() },
            );
        }
        if is_over {
            return Outcome { grammar: family.write(best), history };
        }
    }
}
