//! The time from a gesture to its plant, at about 10,000 branches.
//!
//! `cargo bench --bench shaping` fails if a step of a drag takes 8 ms, or drawing or regrowing a
//! limb 50 ms. Each figure is a median. A limb's includes all that the window waits for: the twigs,
//! the leaves and the new plant.

#[allow(dead_code)]
mod report;

use std::process::ExitCode;

use arborlab::glam::{Quat, Vec3};
use arborlab::physics::{Action, Mode};
use arborlab::recipe::{Context, DrawnLimb, Grower};
use arborlab::{Job, Recipe, Result};
use report::{Report, milliseconds};

const RUNS: u32 = 15;
const MOST_PER_STEP: f64 = 8.0;
const MOST_PER_LIMB: f64 = 50.0;

fn main() -> Result<ExitCode> {
    let grower = Grower::default();
    let job = Job::new();
    let mut report = Report::default();
    for (name, recipe) in [("colonization", Recipe::new("colonization")), ("oak", Recipe::preset("oak")?)] {
        let plant = grower.grow(&recipe.with_branches(10_000), &job)?;
        let tree = plant.tree();
        let mut row = |work: &str, most: f64, run: &mut dyn FnMut(u32) -> Result<()>| -> Result<()> {
            let mut times = Vec::new();
            for number in 1..=RUNS {
                let mut outcome = Ok(());
                times.push(milliseconds(|| outcome = run(number)));
                outcome?;
            }
            times.sort_by(f64::total_cmp);
            let median = times[times.len() / 2];
            let work = format!("{work}, {name} of {}", tree.branch_count());
            report.row(&work, format!("{median:.2} ms"), &format!("< {most} ms"), median < most);
            Ok(())
        };
        let regrow =
            |recipe: &Recipe| grower.grow_in(recipe, Context::default().reusing(&plant), &job).map(drop);

        // The largest limb that leaves thicker wood.
        let limbs = (2..tree.node_count()).filter(|&node| tree.limb_start(node) == node);
        let limb = limbs.max_by_key(|&node| tree.subtree(node).len()).unwrap_or(1);
        let tip = tree.subtree(limb).end - 1;
        let mut motion = plant.motion();
        motion.grab(tip, Mode::Move);
        row("Step of a drag", MOST_PER_STEP, &mut |number| {
            motion.drag_to(tree.positions()[tip] + Vec3::new(0.2, -0.1, 0.0) * number as f32);
            assert!(motion.step(1.0 / 60.0));
            Ok(())
        })?;
        row("Drawing a limb", MOST_PER_LIMB, &mut |number| {
            let stroke = [[0.0, 2.0, 0.0], [2.0, 2.5, 0.0], [6.0, 2.2, 1.0]];
            let stroke = stroke.map(|point| Quat::from_rotation_y(number as f32) * Vec3::from(point));
            let mut recipe = plant.recipe().clone();
            recipe.draw(DrawnLimb::new(stroke.into())?);
            regrow(&recipe)
        })?;
        row("Regrowing a limb", MOST_PER_LIMB, &mut |seed| {
            let mut recipe = plant.recipe().clone();
            recipe.add_edit(plant.edit(limb, Action::Regrow(seed))?);
            regrow(&recipe)
        })?;
    }
    Ok(report.exit_code())
}
