//! The Export dialog, and the writing of pictures, films and models in the background.

use std::path::{Path, PathBuf};

use eframe::egui::{Context, DragValue, Ui};
use serde::{Deserialize, Serialize};

use super::commands::{Command, Queue};
use super::dialogs::{buttons, modal};
use super::document::Document;
use super::export_preview::ExportPreview;
use super::live_scene::LiveScene;
use super::notices::{Notices, Tone};
use super::paths::Purpose;
use super::task::{Task, Teller, Work, device, own_grower};
use super::widgets::{Number, drop_down, hint, primary, row, tick_row};
use crate::error::{Error, Result};
use crate::export::{self, Format, Options};
use crate::files;
use crate::generators::Registry;
use crate::job::Job;
use crate::render::{Film, Gpu, Renderer, View, save_picture};
use crate::scene::Scene;
use crate::system::IN_BROWSER;

/// The triangle budget when it is first switched on.
const USUAL_TRIANGLES: usize = 5000;
/// The least thickness of fused wood when it is first switched on, in metres.
const USUAL_THICKNESS: f32 = 0.05;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Kind {
    Picture,
    Film,
    Model(Format),
    /// The JSON that the plant's own generator writes.
    Native,
}

impl Kind {
    fn extension(self) -> &'static str {
        match self {
            Self::Picture => "png",
            Self::Film => "gif",
            Self::Model(format) => format.extension(),
            Self::Native => "json",
        }
    }

    fn label(self) -> String {
        let description = match self {
            Self::Picture => "Picture",
            Self::Film => "Animation",
            Self::Model(format) => format.description(),
            Self::Native => "The generator's parameters",
        };
        format!("{description} (.{})", self.extension())
    }
}

/// All that the dialog sets.
#[derive(Clone, Serialize, Deserialize)]
struct Choices {
    kind: Kind,
    #[serde(skip, default = "own_registry")]
    registry: Registry,
    options: Options,
    picture_size: Option<[u32; 2]>,
    film_size: [u32; 2],
    film: Film,
}

fn own_registry() -> Registry {
    own_grower().registry().clone()
}

pub struct Exporter {
    choices: Choices,
    /// A file that waits for the scene to finish growing.
    requested: Option<PathBuf>,
    task: Option<Task<PathBuf>>,
    preview: ExportPreview,
    /// The scene, once it has grown.
    grown: Option<Scene>,
}

impl Default for Exporter {
    fn default() -> Self {
        let kind = Kind::Model(Format::Glb);
        let options = Options::default();
        let film = Film { turntable: true, ..Film::default() };
        let choices = Choices {
            kind,
            registry: Registry::default(),
            options,
            picture_size: None,
            film_size: [560, 420],
            film,
        };
        Self { choices, requested: None, task: None, preview: ExportPreview::default(), grown: None }
    }
}

impl Exporter {
    /// The size of a picture, until the user has chosen one.
    pub fn suggest_size(&mut self, size: [u32; 2]) {
        self.choices.picture_size.get_or_insert(size);
    }

    pub fn request(&mut self, path: &Path) {
        self.requested = Some(path.to_owned());
    }

    pub fn is_busy(&self) -> bool {
        self.requested.is_some() || self.task.is_some()
    }

    pub fn job(&self) -> Option<&Job> {
        self.task.as_ref().map(Task::job)
    }

    pub fn update(
        &mut self,
        ctx: &Context,
        document: &Document,
        live: &LiveScene,
        view: &View,
        gpu: &Gpu,
        notices: &mut Notices,
    ) {
        self.choices.options.leaves = view.leaves;
        self.grown = (!live.is_growing()).then(|| live.scene.clone());
        if let Some((written, warnings)) = Task::collect(&mut self.task) {
            notices.warn(warnings);
            if let Some(path) = notices.check(written) {
                let done = if IN_BROWSER { "Downloaded" } else { "Exported" };
                notices.add(Tone::News, format!("{done} {}", path.display()));
            }
        }
        if let Some(path) = self.requested.take_if(|_| self.task.is_none() && !live.is_growing()) {
            // Checked now that the growth has read all that it needs.
            let paths = export::level_paths(&path, &self.choices.options());
            if notices.check(paths.iter().try_for_each(|path| document.check_output(path))).is_none() {
                return;
            }
            if live.error.is_some() {
                notices
                    .add(Tone::Warning, "The last change did not grow, so the plant before it is exported.");
            }
            let choices = self.choices.clone();
            let scene = live.scene.clone();
            let view = View { highlight: None, ..view.clone() };
            self.task = Some(Task::start(ctx, Export { choices, scene, view, path, gpu: Some(gpu.clone()) }));
        }
    }

    /// Says whether the dialog stays open.
    pub fn dialog(
        &mut self,
        ctx: &Context,
        document: &Document,
        registry: &Registry,
        queue: &mut Queue,
    ) -> bool {
        let plant = document.recipe().filter(|_| document.garden().is_none());
        let has_json =
            plant.is_some_and(|recipe| recipe.native_format(Kind::Native.extension(), registry).is_ok());
        let models = Format::ALL.iter().map(|&format| Kind::Model(format));
        let kinds: Vec<Kind> =
            models.chain([Kind::Picture, Kind::Film]).chain(has_json.then_some(Kind::Native)).collect();
        let choices = &mut self.choices;
        choices.registry = registry.clone();
        if !kinds.contains(&choices.kind) {
            choices.kind = kinds[0];
        }
        let mut is_chosen = false;
        let stays = modal(ctx, "Export", 400.0, |ui| {
            row(ui, "Format", "The kind of file.", |ui| {
                drop_down(ui, &choices.kind.label(), |ui| {
                    kinds
                        .iter()
                        .for_each(|&kind| _ = ui.selectable_value(&mut choices.kind, kind, kind.label()));
                });
            });
            choices.rows(ui);
            if let Some(format) = choices.reduced_format() {
                self.preview.show(ui, self.grown.as_ref(), format, &choices.options());
            }
            let leaves = if choices.options.leaves { "" } else { ", and without the hidden leaves" };
            hint(ui, &format!("It is written as it stands: in its present pose, age and season{leaves}."));
            buttons(ui, |ui| {
                is_chosen =
                    ui.add(primary(ui, if IN_BROWSER { "Download" } else { "Choose the file…" })).clicked();
            });
        });
        if is_chosen {
            queue.push(Command::Ask(Purpose::Export(choices.kind.extension())));
        }
        let is_open = stays && !is_chosen;
        if !is_open || choices.reduced_format().is_none() {
            self.preview = ExportPreview::default();
        }
        is_open
    }
}

impl Choices {
    /// The options, less those whose rows are hidden for this format.
    fn options(&self) -> Options {
        let mut options = self.options.clone();
        if self.kind != Kind::Model(Format::Glb) {
            options = Options { levels: 1, coarser: Vec::new(), ..options };
        }
        if options.triangles.is_none() {
            options.coarser.clear();
        }
        options.coarser.truncate(options.levels - 1);
        options.billboard &= matches!(self.kind, Kind::Model(Format::Glb | Format::Obj));
        options.separate_levels |= self.kind == Kind::Model(Format::Obj);
        options.fuse &= self.can_fuse();
        options.thickness =
            options.thickness.filter(|_| options.fuse || self.kind == Kind::Model(Format::Stl));
        options
    }

    fn can_fuse(&self) -> bool {
        let Options { triangles, levels, billboard, .. } = self.options;
        triangles.is_none()
            && match self.kind {
                Kind::Model(Format::Glb) => levels == 1 && !billboard,
                Kind::Model(Format::Obj) => !billboard,
                kind => kind == Kind::Model(Format::Ply),
            }
    }

    /// The format, if its mesh is not the one that the window shows already.
    fn reduced_format(&self) -> Option<Format> {
        let Options { triangles, billboard, fuse, .. } = self.options();
        match self.kind {
            Kind::Model(Format::Stl) => Some(Format::Stl),
            Kind::Model(format @ (Format::Glb | Format::Obj | Format::Ply | Format::Rib)) => {
                (triangles.is_some() || billboard || fuse).then_some(format)
            }
            _ => None,
        }
    }

    fn rows(&mut self, ui: &mut Ui) {
        let can_fuse = self.can_fuse();
        let is_stl = self.kind == Kind::Model(Format::Stl);
        let options = &mut self.options;
        if is_stl || matches!(self.kind, Kind::Model(Format::Glb | Format::Obj | Format::Ply | Format::Rib)) {
            let help = "The most triangles in each plant's mesh. Unticked, there is no limit.";
            let mut is_limited = options.triangles.is_some();
            let mut most = options.triangles.unwrap_or(USUAL_TRIANGLES);
            let label = row(ui, "Triangles", help, |ui| {
                ui.checkbox(&mut is_limited, "").accessible_name("Limit the triangles");
                let range = Options::MIN_TRIANGLES as f64..=1e7;
                is_limited |= Number::new(range, "").logarithmic(true).show(ui, &mut most);
            });
            options.triangles = (is_limited != label.clicked()).then_some(most);
        }
        if matches!(self.kind, Kind::Model(Format::Glb | Format::Obj)) {
            let help = "Two crossed pictures of the whole plant, alone or as the last level of detail.";
            tick_row(ui, "Billboard", help, &mut options.billboard);
        }
        if can_fuse {
            tick_row(ui, "Fuse the wood", "The forks are joined into one closed surface.", &mut options.fuse);
        }
        if is_stl || (can_fuse && options.fuse) {
            let help = "The least diameter of the wood. Unticked, an STL's suits a print of 20 cm.";
            let mut is_set = options.thickness.is_some();
            let mut least = options.thickness.unwrap_or(USUAL_THICKNESS);
            let label = row(ui, "Thickness", help, |ui| {
                ui.checkbox(&mut is_set, "").accessible_name("Set the least thickness");
                is_set |= Number::new(0.001..=1.0, "m").logarithmic(true).show(ui, &mut least);
            });
            options.thickness = (is_set != label.clicked()).then_some(least);
        }
        match self.kind {
            Kind::Model(Format::Glb) => {
                let help =
                    "Levels of detail, each with a quarter of the triangles of the last unless you set them.";
                Number::new(1.0..=Options::MAX_LEVELS as f64, "").row(
                    ui,
                    "Levels",
                    help,
                    &mut options.levels,
                );
                budget_rows(ui, options);
                if options.levels > 1 || (options.billboard && options.triangles.is_some()) {
                    let help = "A file for each level, for engines that ignore MSFT_lod.";
                    tick_row(ui, "Separate files", help, &mut options.separate_levels);
                }
                tick_row(
                    ui,
                    "Skin",
                    "Bones along the main limbs, with the wind as a looping animation.",
                    &mut options.skin,
                );
                if options.skin {
                    Number::new(2.0..=Options::MAX_BONES as f64, "").row(
                        ui,
                        "Bones",
                        "The most bones.",
                        &mut options.bones,
                    );
                }
            }
            Kind::Model(Format::Rib) => {
                let help = "Each plant is a box and a RunProgram call, which arborlab answers.";
                tick_row(ui, "Procedural", help, &mut options.procedural);
            }
            Kind::Picture => self.picture_size.iter_mut().for_each(|size| size_row(ui, size)),
            Kind::Film => {
                size_row(ui, &mut self.film_size);
                Number::new(2.0..=300.0, "").row(
                    ui,
                    "Frames",
                    "The number of pictures.",
                    &mut self.film.frames,
                );
                Number::new(1.0..=50.0, "fps").row(ui, "Rate", "Frames a second.", &mut self.film.rate);
                tick_row(
                    ui,
                    "Turntable",
                    "The camera goes once round. The wind blows either way.",
                    &mut self.film.turntable,
                );
            }
            Kind::Model(_) | Kind::Native => {}
        }
    }
}

/// Writes a scene as the dialog says.
#[derive(Serialize, Deserialize)]
pub struct Export {
    choices: Choices,
    scene: Scene,
    view: View,
    path: PathBuf,
    #[serde(skip)]
    gpu: Option<Gpu>,
}

impl Work for Export {
    type Answer = PathBuf;
    type News = ();

    async fn run(self, job: &Job, _: &dyn Teller<Self>) -> Result<PathBuf> {
        let Self { choices, scene, mut view, path, gpu } = self;
        let nothing = || Error::input("nothing has grown yet");
        match choices.kind {
            Kind::Model(_) => export::write(&scene, &path, &choices.options(), job)?,
            Kind::Native => {
                let plant = scene.plants().first().ok_or_else(nothing)?;
                let format = plant.recipe().native_format(choices.kind.extension(), &choices.registry)?;
                plant.save_native(&path, format, job)?;
            }
            Kind::Picture => {
                job.set_stage(format!("drawing {}", path.display()));
                let size = choices.picture_size.ok_or_else(nothing)?;
                let mut renderer = Renderer::new(&device(gpu).await?);
                save_picture(renderer.picture_with_legend(&scene, &view, size, job).await?, &path)?;
            }
            Kind::Film => {
                job.set_stage(format!("drawing {}", path.display()));
                let size = choices.film_size;
                if choices.film.turntable {
                    view.camera.frame_orbit(&scene, size[0] as f32 / size[1] as f32);
                }
                let mut renderer = Renderer::new(&device(gpu).await?);
                files::write(&path, renderer.film_async(&scene, &view, size, choices.film, job).await?)?;
            }
        }
        Ok(path)
    }
}

/// The budget of each level after the first. It stays under the one before.
fn budget_rows(ui: &mut Ui, options: &mut Options) {
    let Some(mut finer) = options.triangles else { return };
    for level in 1..options.levels {
        if finer <= Options::MIN_TRIANGLES {
            options.coarser.truncate(level - 1);
            return;
        }
        if options.coarser.len() < level {
            options.coarser.push(finer / 4);
        }
        let budget = &mut options.coarser[level - 1];
        let number = Number::new(Options::MIN_TRIANGLES as f64..=1e7, "").logarithmic(true);
        number.row(ui, &format!("Level {level}"), "The most triangles at this level of detail.", budget);
        *budget = (*budget).clamp(Options::MIN_TRIANGLES, finer - 1);
        finer = *budget;
    }
}

fn size_row(ui: &mut Ui, size: &mut [u32; 2]) {
    row(ui, "Pixels", "The width and the height. The height shows what the window's does.", |ui| {
        for (side, name) in size.iter_mut().zip(["Width", "Height"]) {
            ui.add(DragValue::new(side).range(1..=u32::from(u16::MAX)).speed(4))
                .accessible_name(name)
                .on_hover_text(name);
        }
    });
}
