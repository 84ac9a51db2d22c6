//! The Look tab: season, leaves and bark, with thumbnails of the textures.

use std::path::{Path, PathBuf};

use eframe::egui::{Ui, vec2};
use image::{RgbaImage, imageops};
use serde::{Deserialize, Serialize};

use super::form::Form;
use crate::app::commands::Command;
use crate::app::paths::Purpose;
use crate::app::task::{Task, Teller, Work};
use crate::app::thumbnails::{Thumbnail, Thumbnails};
use crate::app::widgets::{file_name, hint, section};
use crate::error::{Error, Result};
use crate::job::Job;
use crate::system;
use crate::texture::{Bark, BarkKind, LeafKind, read_image};

/// A thumbnail's side, in points and in pixels.
const SIDE: f32 = 54.0;
const PIXELS: u32 = 128;
/// The built-in leaves are pale, to be tinted.
const LEAF_TINT: [u8; 3] = [120, 170, 72];

/// The built-in textures, and the pictures in a folder of the user's.
pub struct Textures {
    own: Vec<PathBuf>,
    thumbnails: Thumbnails<Swatch>,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Swatch {
    /// An index into [`BarkKind::ALL`].
    Bark(usize),
    /// An index into [`LeafKind::ALL`].
    Leaf(usize),
    File(PathBuf),
}

impl Work for Swatch {
    type Answer = Thumbnail;
    type News = ();

    async fn run(self, _: &Job, _: &dyn Teller<Self>) -> Result<Thumbnail> {
        self.picture().map(Thumbnail)
    }
}

impl Swatch {
    fn picture(&self) -> Result<RgbaImage> {
        let (whole, tint) = match self {
            Self::Bark(index) => {
                (Bark { kind: BarkKind::ALL[*index], ..Bark::default() }.texture().color.clone(), [255; 3])
            }
            Self::Leaf(index) => (LeafKind::ALL[*index].texture().color.clone(), LEAF_TINT),
            Self::File(path) => (read_image(path)?, [255; 3]),
        };
        let fitted = image::DynamicImage::from(whole).thumbnail(PIXELS, PIXELS).into_rgba8();
        let mut square = RgbaImage::new(PIXELS, PIXELS);
        let [left, top] = [fitted.width(), fitted.height()].map(|side| i64::from(PIXELS.abs_diff(side) / 2));
        imageops::replace(&mut square, &fitted, left, top);
        for (channel, tint) in square.pixels_mut().flat_map(|pixel| pixel.0.iter_mut().zip(tint)) {
            *channel = (u16::from(*channel) * u16::from(tint) / 255) as u8;
        }
        Ok(square)
    }
}

/// The window's icon: a leaf.
#[cfg(not(target_family = "wasm"))]
pub fn icon() -> eframe::egui::IconData {
    use eframe::egui::IconData;
    let rgba = Swatch::Leaf(0).picture().map(RgbaImage::into_raw);
    rgba.map_or_else(|_| IconData::default(), |rgba| IconData { rgba, width: PIXELS, height: PIXELS })
}

impl Default for Textures {
    fn default() -> Self {
        Self {
            own: Vec::new(),
            thumbnails: Thumbnails::new(|ctx, swatch: &Swatch| Task::start(ctx, swatch.clone())),
        }
    }
}

impl Textures {
    pub fn read_folder(&mut self, folder: &Path) -> Result<()> {
        let mut own = system::list_folder(folder)?;
        own.retain(|path| crate::picture::is_picture(path));
        if own.is_empty() {
            return Err(Error::input("there is no PNG, JPEG or GIF picture in this folder").in_file(folder));
        }
        *self = Self { own, ..Self::default() };
        Ok(())
    }

    pub fn show(&mut self, ui: &mut Ui, form: &mut Form) {
        section(ui, "Time of year", |ui| {
            form.named(ui, "season", "Season");
            form.named(ui, "leaves.autumn", "Autumn colour");
            form.named(ui, "leaves.evergreen", "Evergreen");
        });
        section(ui, "Blossom, fruit and roots", |ui| {
            let groups = [
                (
                    "blossom.amount",
                    "Blossom",
                    [("blossom.color", "Petal colour"), ("blossom.size", "Spray size")].as_slice(),
                ),
                ("fruit.amount", "Fruit", &[("fruit.color", "Fruit colour"), ("fruit.size", "Fruit size")]),
                ("roots.count", "Roots", &[("roots.length", "Root length"), ("roots.pot", "Pot")]),
            ];
            for (amount, label, details) in groups {
                form.named(ui, amount, label);
                if form.value(amount).as_number() != Some(0.0) {
                    details.iter().for_each(|(name, label)| form.named(ui, name, label));
                }
            }
        });
        section(ui, "Leaves", |ui| {
            let built_in =
                LeafKind::ALL.iter().enumerate().map(|(index, kind)| (Swatch::Leaf(index), kind.name()));
            self.swatches(ui, form, "leaf", ["leaves.shape", "leaves.image"], built_in);
            form.named(ui, "leaves.color", "Colour");
            form.group(ui, "leaves.", &["leaves.shape", "leaves.color", "leaves.autumn", "leaves.evergreen"]);
        });
        section(ui, "Bark", |ui| {
            let built_in =
                BarkKind::ALL.iter().enumerate().map(|(index, kind)| (Swatch::Bark(index), kind.name()));
            self.swatches(ui, form, "bark", ["bark.kind", "bark.image"], built_in);
            form.named(ui, "bark.color", "Tint");
            form.group(ui, "bark.", &["bark.kind", "bark.color"]);
        });
        if ui.button("Texture folder…").clicked() {
            form.queue.push(Command::Ask(Purpose::TextureFolder));
        }
        hint(ui, "The pictures in a folder of your own join the leaves and barks above.");
    }

    /// Thumbnails that set the parameter of a built-in `kind`, or that of an `image`.
    fn swatches(
        &mut self,
        ui: &mut Ui,
        form: &mut Form,
        noun: &str,
        [kind, image]: [&str; 2],
        built_in: impl Iterator<Item = (Swatch, &'static str)>,
    ) {
        let chosen_kind = form.value(kind).to_string();
        let chosen_image = form.value(image).to_string();
        let mut button = |ui: &mut Ui, swatch: &Swatch, name: &str, is_chosen: bool| {
            let name = format!("{name} {noun}");
            self.thumbnails
                .button(ui, swatch, &name, vec2(SIDE, SIDE), is_chosen)
                .on_hover_text(name)
                .clicked()
        };
        ui.horizontal_wrapped(|ui| {
            for (swatch, name) in built_in {
                if button(ui, &swatch, name, chosen_image.is_empty() && chosen_kind == name) {
                    form.set(kind, Some(name.into()));
                    form.set(image, None);
                }
            }
            for path in &self.own {
                if button(ui, &Swatch::File(path.clone()), &file_name(path), Path::new(&chosen_image) == path)
                {
                    form.set(image, Some(path.to_string_lossy().as_ref().into()));
                }
            }
        });
        ui.add_space(4.0);
    }
}
