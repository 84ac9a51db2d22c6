//! The grammar editor: highlighted text, the mark of an error, and a file that others may change.

mod markup;
mod reading;

use std::path::{Path, PathBuf};

use eframe::egui::text::LayoutJob;
use eframe::egui::{Context, Frame, Margin, RichText, ScrollArea, Sides, TextBuffer, TextEdit, Ui, vec2};

use super::App;
use super::commands::Command;
use super::notices::{Tone, banner};
use super::paths::Purpose;
use super::task::Task;
use super::widgets::{file_name, hint};
use crate::error::Error;
use crate::files;
use crate::generators::{Source, SourceKind};
use markup::{colored, mark, number_lines};
use reading::Reading;

/// The width of the line numbers, in points.
const GUTTER: i8 = 36;
/// A longer grammar, such as a traced picture's word, would make every key slow.
const MOST_BYTES: usize = 200_000;

pub struct Editor {
    pub is_open: bool,
    watch: Option<Watch>,
    /// The last text that was laid out, and whether the theme was dark.
    highlighted: (LayoutJob, bool),
    reading: Reading,
}

/// A grammar's file.
struct Watch {
    file: PathBuf,
    on_disk: Option<String>,
    /// Whether it changed while the editor had edits of its own.
    is_in_conflict: bool,
    /// `None` in a browser, where no other program can change the file.
    change: Option<Task<String>>,
}

impl Watch {
    fn new(ctx: &Context, file: &Path, on_disk: Option<String>) -> Self {
        let change = Self::await_change(ctx, file.to_owned(), on_disk.clone());
        Self { file: file.to_owned(), on_disk, is_in_conflict: false, change }
    }

    #[cfg(target_family = "wasm")]
    fn await_change(_: &Context, _: PathBuf, _: Option<String>) -> Option<Task<String>> {
        None
    }

    #[cfg(not(target_family = "wasm"))]
    fn await_change(ctx: &Context, path: PathBuf, known: Option<String>) -> Option<Task<String>> {
        use crate::system;
        /// How often the file is looked at.
        const INTERVAL: std::time::Duration = std::time::Duration::from_millis(250);

        let change = Task::spawn(ctx, move |job| {
            let mut seen = None;
            loop {
                system::sleep(INTERVAL);
                job.check()?;
                let stamp = system::stamp(&path).ok();
                if std::mem::replace(&mut seen, stamp) != stamp
                    && let Ok(text) = files::read_text(&path)
                    && known.as_ref() != Some(&text)
                {
                    return Ok(text);
                }
            }
        });
        Some(change)
    }
}

impl Default for Editor {
    fn default() -> Self {
        Self { is_open: true, watch: None, highlighted: Default::default(), reading: Reading::default() }
    }
}

impl Editor {
    /// Has the grammar's file read again.
    pub fn forget_file(&mut self) {
        self.watch = None;
    }

    /// Says whether the text was changed.
    fn text_area(&mut self, ui: &mut Ui, text: &mut String, fault: Option<&Error>) -> bool {
        // A translation can be read and copied. Its lines are not those that the messages name.
        let mut translation = self.reading.shown_translation();
        let warnings = if translation.is_some() { &[] } else { self.reading.warnings() };
        let fault = fault.filter(|_| translation.is_none());
        let text: &mut dyn TextBuffer = match &mut translation {
            Some(translation) => translation,
            None => text,
        };
        let mut layouter = |ui: &Ui, text: &dyn TextBuffer, width: f32| {
            let is_dark = ui.visuals().dark_mode;
            if (self.highlighted.0.text.as_str(), self.highlighted.1) != (text.as_str(), is_dark) {
                self.highlighted = (colored(ui, text.as_str()), is_dark);
            }
            self.highlighted.0.wrap.max_width = width;
            ui.painter().layout_job(self.highlighted.0.clone())
        };
        let margin = Margin { left: GUTTER + 6, right: 6, top: 6, bottom: 6 };
        let height = ui.available_height();
        let scrolled = ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            let area = TextEdit::multiline(text).code_editor().frame(Frame::new().inner_margin(margin));
            let area = area.min_size(vec2(0.0, height)).desired_width(f32::INFINITY);
            let output = area.layouter(&mut layouter).show(ui);
            let origin = output.galley_pos.to_vec2();
            number_lines(ui, &output.galley, origin, fault.and_then(Error::line), warnings);
            if let Some(fault) = fault {
                mark(ui, &output.galley, origin, fault);
            }
            output.response.response.accessible_name("Grammar text").changed()
        });
        scrolled.inner
    }
}

impl App {
    pub(super) fn has_grammar(&self) -> bool {
        self.document.recipe().and_then(|recipe| recipe.reads(self.grower.registry()))
            == Some(SourceKind::Grammar)
    }

    /// The grammar that the selected plant grows.
    pub(super) fn grammar_text(&self) -> Option<String> {
        let recipe = self.document.recipe()?;
        let on_disk = self.editor.watch.as_ref().and_then(|watch| watch.on_disk.as_deref());
        let text = match &recipe.source {
            Some(source) => source.text.as_deref().or(on_disk),
            None => recipe.find_generator(self.grower.registry()).ok()?.built_in_source(&recipe.parameters),
        };
        Some(text.unwrap_or_default().to_owned())
    }

    /// Reloads the selected grammar when its file changes, unless that would lose edits.
    pub(super) fn watch_grammar(&mut self, ctx: &Context) {
        let source =
            self.document.recipe().and_then(|recipe| recipe.source.as_ref()).filter(|_| self.has_grammar());
        let file = source.and_then(|source| source.file.as_deref());
        if file != self.editor.watch.as_ref().map(|watch| watch.file.as_path()) {
            self.editor.watch = file.map(|file| Watch::new(ctx, file, files::read_text(file).ok()));
        }
        let Some(watch) = &mut self.editor.watch else { return };
        let Some(Ok(new)) = watch.change.as_ref().and_then(Task::poll) else { return };
        let own = source.and_then(|source| source.text.as_ref());
        let is_same = own == Some(&new);
        let is_edited = own.is_some() && own != watch.on_disk.as_ref();
        *watch = Watch { is_in_conflict: is_edited && !is_same, ..Watch::new(ctx, &watch.file, Some(new)) };
        if watch.is_in_conflict {
            self.editor.is_open = true;
        } else if !is_same {
            self.reload_grammar();
        }
    }

    fn reload_grammar(&mut self) {
        let Some(watch) = &mut self.editor.watch else { return };
        watch.is_in_conflict = false;
        self.document.reload(|recipe| {
            if let Some(source) = recipe.source.as_mut().filter(|source| source.text.is_some()) {
                source.text.clone_from(&watch.on_disk);
            }
            self.schemas.follow_edit(recipe, self.grower.registry());
        });
        self.live.forget();
        self.notices.add(Tone::News, format!("Reloaded {}", file_name(&watch.file)));
    }

    pub(super) fn editor_panel(&mut self, ui: &mut Ui) {
        let Some(mut text) = self.grammar_text() else {
            return;
        };
        self.editor_heading(ui, &text);
        let file = self.editor.watch.as_ref().map(|watch| watch.file.as_path());
        self.document
            .recipe()
            .into_iter()
            .for_each(|recipe| self.schemas.follow(recipe, self.grower.registry()));
        let fault = self
            .schemas
            .fault
            .clone()
            .or(self.live.error.clone())
            .filter(|fault| fault.file().is_none() || fault.file() == file);
        if text.len() > MOST_BYTES {
            let limit = MOST_BYTES / 1000;
            return hint(
                ui,
                &format!("This grammar is over the editor's limit of {limit} kB. Save it and edit its file."),
            );
        }
        self.tell_reading(ui, &text);
        let frame = Frame::new().fill(ui.visuals().extreme_bg_color).corner_radius(5);
        if frame.show(ui, |ui| self.editor.text_area(ui, &mut text, fault.as_ref())).inner
            && let Some(recipe) = self.document.recipe_mut()
        {
            recipe.source.get_or_insert_default().text = Some(text);
            self.schemas.follow_edit(recipe, self.grower.registry());
        }
    }

    /// Shows the grammar's notation and its warnings.
    fn tell_reading(&mut self, ui: &mut Ui, text: &str) {
        let Some(recipe) = self.document.recipe() else { return };
        let file = recipe.source.as_ref().and_then(|source| source.file.clone());
        let pick = recipe.parameters.get("pick").map(ToString::to_string);
        self.editor.reading.follow(Source { file, text: Some(text.into()), ..Source::default() }, pick);
        if let Some(translation) = self.editor.reading.notation_row(ui)
            && let Some(recipe) = self.document.recipe_mut()
        {
            // The translation has no file, so that saving it cannot replace the original.
            recipe.source = Some(Source::from_text(translation));
            self.schemas.follow_edit(recipe, self.grower.registry());
        }
        self.editor.reading.list_warnings(ui);
    }

    fn editor_heading(&mut self, ui: &mut Ui, text: &str) {
        let watch = self.editor.watch.as_ref();
        let is_edited = watch.is_some_and(|watch| watch.on_disk.as_deref() != Some(text));
        let name = watch.map_or_else(|| "Grammar".into(), |watch| file_name(&watch.file));
        let name = RichText::new(if is_edited { format!("{name} •") } else { name }).strong().size(14.5);
        let mut saves = false;
        let mut reloads = false;
        Sides::new().shrink_left().truncate().show(
            ui,
            |ui| ui.label(name),
            |ui| {
                if ui.button("Save grammar as…").clicked() {
                    self.queue.push(Command::Ask(Purpose::SaveGrammar));
                }
                saves = is_edited && ui.button("Save grammar").clicked();
            },
        );
        if is_edited && watch.is_some_and(|watch| watch.is_in_conflict) {
            let news = "The file has changed on disk. Your edits are kept.";
            banner(ui, Tone::Warning, news, |ui| reloads = ui.button("Reload").clicked());
        }
        if let Some(file) = watch.map(|watch| watch.file.clone()).filter(|_| saves) {
            self.use_path(ui.ctx(), Purpose::SaveGrammar, &file);
        }
        if reloads {
            self.reload_grammar();
        }
    }
}
