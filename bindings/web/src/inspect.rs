//! What a script needs to drive the lab and check it, since a canvas shows it nothing but pixels.

use std::hash::{DefaultHasher, Hash, Hasher};

use arborlab::app::App;
use arborlab::content::Content;
use arborlab::recipe::Grower;
use arborlab::{Job, export};
use eframe::egui::{Context, FullOutput, Plugin};
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use crate::Lab;

/// The labels and places of the last frame's controls, as egui gives them to screen readers.
#[derive(Default)]
struct Controls(Vec<Value>);

impl Plugin for Controls {
    fn debug_name(&self) -> &'static str {
        "controls"
    }

    fn setup(&mut self, ctx: &Context) {
        ctx.enable_accesskit();
    }

    fn output_hook(&mut self, _: &Context, output: &mut FullOutput) {
        let nodes = output.platform_output.accesskit_update.iter().flat_map(|update| &update.nodes);
        let controls = nodes.filter_map(|(_, node)| {
            let bounds = node.bounds()?;
            let middle = [(bounds.x0 + bounds.x1) / 2.0, (bounds.y0 + bounds.y1) / 2.0];
            Some(json!({ "label": node.label(), "value": node.value(), "at": middle }))
        });
        self.0 = controls.collect();
    }
}

#[wasm_bindgen]
impl Lab {
    /// The window's state as JSON. Its controls are listed from the frame after the first call.
    pub fn describe(&self) -> Option<String> {
        if self.ctx.plugin_opt::<Controls>().is_none() {
            self.ctx.add_plugin(Controls::default());
            self.ctx.request_repaint();
        }
        let app = self.runner.app_mut::<App>()?;
        let plants = app.scene().plants().iter().map(|plant| {
            let mut shape = DefaultHasher::new();
            let positions = &plant.pose().positions;
            positions.iter().for_each(|point| point.to_array().map(f32::to_bits).hash(&mut shape));
            let radii = plant.tree().radii();
            let tips = (1..positions.len()).filter(|&node| plant.tree().is_tip(node));
            let highest_tip = tips.max_by(|&a, &b| positions[a].y.total_cmp(&positions[b].y));
            let limb = (1..radii.len()).find(|&node| radii[node] < radii[0] / 3.0).or(highest_tip);
            json!({
                "generator": plant.recipe().generator,
                "crown": plant.recipe().crown.as_ref().map(|crown| &crown.shape),
                "edits": plant.recipe().edits.len(),
                "branches": plant.tree().branch_count(),
                "shape": shape.finish().to_string(),
                "limb": limb.and_then(|node| app.project(positions[node])).map(|at| [at.x, at.y]),
            })
        });
        let state = json!({
            "frame": self.ctx.cumulative_frame_nr(),
            "isBusy": app.is_busy(),
            "plants": plants.collect::<Vec<_>>(),
            "controls": self.ctx.plugin::<Controls>().lock().0,
        });
        Some(state.to_string())
    }
}

/// Grows a preset, or a file in the tab, as `arborlab grow INPUT -o OUTPUT` does, and returns the output.
#[wasm_bindgen]
pub fn grow(input: &str, output: &str) -> Result<Vec<u8>, JsError> {
    let grower = Grower::default();
    let job = Job::new();
    let grown = Content::open(input.as_ref(), grower.registry(), &job)?.grow(&grower, None, &job)?;
    export::write(&grown.scene(), output.as_ref(), &export::Options::default(), &job)?;
    let written = arborlab::app::take_written().into_iter().find(|(path, _)| path.ends_with(output));
    Ok(written.ok_or_else(|| JsError::new("nothing was written"))?.1)
}
