//! The gallery of presets, each with a thumbnail that is grown and drawn when it is first seen.

use std::sync::{Arc, Mutex};

use eframe::egui::{Align, Context, Label, Layout, ScrollArea, Ui, vec2};
use serde::{Deserialize, Serialize};

use super::commands::{Command, Queue};
use super::dialogs::{last_row, modal};
use super::task::{Task, Teller, Work, device, own_grower};
use super::thumbnails::{Thumbnail, Thumbnails};
use super::widgets::hint;
use crate::error::Result;
use crate::job::{Job, lock};
use crate::recipe::{Grower, Recipe, presets};
use crate::render::{Gpu, Renderer, View};
use crate::scene::Scene;

/// These come first, in this order.
const SPECIES: [&str; 13] = [
    "oak",
    "birch",
    "spruce",
    "pine",
    "poplar",
    "willow",
    "shrub",
    "topiary",
    "old-oak",
    "bonsai",
    "windswept-pine",
    "cherry",
    "apple",
];
const SHELVES: [&str; 3] = ["Species", "Grammars", "Other methods"];
/// A thumbnail's side, in points.
const SIDE: f32 = 124.0;

pub struct Gallery {
    /// The preset that a right click plants in a garden.
    pub chosen: &'static str,
    /// The names on each of [`SHELVES`], with their descriptions.
    shelves: [Vec<(&'static str, String)>; 3],
    /// By name and by the side in pixels.
    thumbnails: Thumbnails<(&'static str, u32)>,
}

/// Grows a preset and draws it.
#[derive(Serialize, Deserialize)]
pub struct Portrait {
    preset: String,
    /// In pixels.
    side: u32,
    #[serde(skip, default = "own_grower")]
    grower: Grower,
    #[serde(skip)]
    gpu: Option<Gpu>,
    /// The one that drew the last thumbnail.
    #[serde(skip)]
    renderer: Arc<Mutex<Option<Renderer>>>,
}

impl Work for Portrait {
    type Answer = Thumbnail;
    type News = ();

    async fn run(self, job: &Job, _: &dyn Teller<Self>) -> Result<Thumbnail> {
        let scene = Scene::from(self.grower.grow(&Recipe::preset(&self.preset)?, job)?);
        let gpu = device(self.gpu).await?;
        let mut view = View::of(&scene, [self.side; 2]);
        view.shadows &= !gpu.is_software();
        let mut renderer = lock(&self.renderer).take().unwrap_or_else(|| Renderer::new(&gpu));
        let picture = renderer.picture_async(&scene, &view, [self.side; 2], job).await?;
        *lock(&self.renderer) = Some(renderer);
        Ok(Thumbnail(picture))
    }
}

impl Gallery {
    pub fn new(grower: &Grower, gpu: &Gpu) -> Self {
        let mut names = presets::names();
        names.sort_by_key(|name| SPECIES.iter().position(|species| species == name).unwrap_or(SPECIES.len()));
        let mut shelves: [Vec<_>; 3] = Default::default();
        for (name, recipe) in names.iter().filter_map(|&name| Some((name, Recipe::preset(name).ok()?))) {
            let shelf = if SPECIES.contains(&name) { 0 } else { 1 + usize::from(recipe.source.is_none()) };
            shelves[shelf].push((name, recipe.description));
        }
        let grower = grower.clone();
        let gpu = gpu.clone();
        let renderer = Arc::default();
        let thumbnails = Thumbnails::new(move |ctx, &(name, side): &(&str, u32)| {
            let (grower, gpu, renderer) = (grower.clone(), Some(gpu.clone()), Arc::clone(&renderer));
            Task::start(ctx, Portrait { preset: name.into(), side, grower, gpu, renderer })
        });
        Self { chosen: names.first().copied().unwrap_or_default(), shelves, thumbnails }
    }

    /// Opens the preset that is clicked, or in a garden chooses it. Says whether it stays open.
    pub fn show(&mut self, ctx: &Context, is_garden: bool, queue: &mut Queue) -> bool {
        let mut clicked = None;
        let stays = modal(ctx, "Gallery", 8.0 * (SIDE + 8.0) + 8.0, |ui| {
            if is_garden {
                hint(ui, "Choose a plant, and then right-click the ground to plant it.");
            }
            let height = ctx.content_rect().height() - 190.0;
            ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
                for shelf in 0..SHELVES.len() {
                    clicked = self.shelf(ui, shelf, is_garden).or(clicked);
                }
            });
            last_row(ui, "Close", |_| {});
        });
        match clicked {
            Some(name) if is_garden => self.chosen = name,
            Some(name) => queue.push(Command::Open(name.into())),
            None => {}
        }
        stays && clicked.is_none()
    }

    fn shelf(&mut self, ui: &mut Ui, shelf: usize, is_garden: bool) -> Option<&'static str> {
        let mut clicked = None;
        let pixels = (SIDE * ui.pixels_per_point()).round() as u32;
        ui.strong(SHELVES[shelf]);
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing = vec2(8.0, 4.0);
            for &(name, ref description) in &self.shelves[shelf] {
                ui.allocate_ui_with_layout(vec2(SIDE, SIDE + 24.0), Layout::top_down(Align::Center), |ui| {
                    let is_chosen = is_garden && name == self.chosen;
                    let picture =
                        self.thumbnails.button(ui, &(name, pixels), name, vec2(SIDE, SIDE), is_chosen);
                    if picture
                        .on_hover_text(if description.is_empty() { name } else { description })
                        .clicked()
                    {
                        clicked = Some(name);
                    }
                    ui.add(Label::new(name).truncate());
                });
            }
        });
        ui.add_space(8.0);
        clicked
    }
}
