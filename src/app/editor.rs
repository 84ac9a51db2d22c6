//! The grammar editor: highlighted text, the mark of an error, and a file that others may change.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use eframe::egui::text::{CCursor, LayoutJob};
use eframe::egui::{
    Align, Align2, Color32, Context, Frame, Galley, Margin, Rect, RichText, ScrollArea, Sides, Stroke,
    TextBuffer, TextEdit, TextFormat, TextStyle, Ui, pos2, vec2,
};

use super::App;
use super::commands::Command;
use super::notices::{Tone, banner};
use super::paths::Purpose;
use super::task::Task;
use super::widgets::{file_name, hint};
use crate::error::Error;
use crate::files;
use crate::generators::lsystem::DEFAULT_GRAMMAR;
use crate::lsystem::{Token, highlight};
use crate::recipe::Recipe;

/// How often the file is looked at.
const WATCH_INTERVAL: Duration = Duration::from_millis(250);
/// The width of the line numbers, in points.
const GUTTER: i8 = 36;
/// A longer grammar, such as a traced picture's word, would make every key slow.
const MOST_BYTES: usize = 200_000;

pub struct Editor {
    pub is_open: bool,
    watch: Option<Watch>,
    /// The last text that was laid out, and whether the theme was dark.
    highlighted: (LayoutJob, bool),
}

/// A grammar's file.
struct Watch {
    file: PathBuf,
    on_disk: Option<String>,
    /// Whether it changed while the editor had edits of its own.
    is_in_conflict: bool,
    change: Task<String>,
}

impl Watch {
    fn new(ctx: &Context, file: &Path, on_disk: Option<String>) -> Self {
        let (path, known) = (file.to_owned(), on_disk.clone());
        let change = Task::spawn(ctx, move |job| {
            let mut seen = None;
            loop {
                std::thread::sleep(WATCH_INTERVAL);
                job.check()?;
                let stamp = std::fs::metadata(&path).ok().map(|file| (file.modified().ok(), file.len()));
                if std::mem::replace(&mut seen, stamp) != stamp
                    && let Ok(text) = files::read_text(&path)
                    && known.as_ref() != Some(&text)
                {
                    return Ok(text);
                }
            }
        });
        Self { file: file.to_owned(), on_disk, is_in_conflict: false, change }
    }
}

impl Default for Editor {
    fn default() -> Self {
        Self { is_open: true, watch: None, highlighted: Default::default() }
    }
}

impl Editor {
    /// The grammar that a recipe grows.
    pub fn text<'a>(&'a self, recipe: &'a Recipe) -> &'a str {
        let on_disk = self.watch.as_ref().and_then(|watch| watch.on_disk.as_deref());
        recipe
            .source
            .as_ref()
            .map_or(DEFAULT_GRAMMAR, |source| source.text.as_deref().or(on_disk).unwrap_or(""))
    }

    /// Says whether the text was changed.
    fn text_area(&mut self, ui: &mut Ui, text: &mut String, fault: Option<&Error>) -> bool {
        let mut layouter = |ui: &Ui, text: &dyn TextBuffer, _| {
            let is_dark = ui.visuals().dark_mode;
            if (self.highlighted.0.text.as_str(), self.highlighted.1) != (text.as_str(), is_dark) {
                self.highlighted = (colored(ui, text.as_str()), is_dark);
            }
            ui.painter().layout_job(self.highlighted.0.clone())
        };
        let margin = Margin { left: GUTTER + 6, right: 6, top: 6, bottom: 6 };
        let size = ui.available_size();
        let scrolled = ScrollArea::both().auto_shrink(false).show(ui, |ui| {
            let area = TextEdit::multiline(text).code_editor().frame(Frame::new().inner_margin(margin));
            let output = area.min_size(size).desired_width(size.x).layouter(&mut layouter).show(ui);
            let origin = output.galley_pos.to_vec2();
            number_lines(ui, &output.galley, origin, fault.and_then(Error::line));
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
        self.document.recipe().is_some_and(|recipe| recipe.generator.eq_ignore_ascii_case("lsystem"))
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
        let Some(Ok(new)) = watch.change.poll() else { return };
        let own = source.and_then(|source| source.text.as_ref());
        let (is_same, is_edited) = (own == Some(&new), own.is_some() && own != watch.on_disk.as_ref());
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
        self.stage.forget();
        self.notices.add(Tone::News, format!("Reloaded {}", file_name(&watch.file)));
    }

    pub(super) fn editor_panel(&mut self, ui: &mut Ui) {
        let Some(mut text) = self.document.recipe().map(|recipe| self.editor.text(recipe).to_owned()) else {
            return;
        };
        self.editor_heading(ui, &text);
        let file = self.editor.watch.as_ref().map(|watch| watch.file.as_path());
        let fault = self.stage.fault.clone().filter(|fault| fault.file().is_none() || fault.file() == file);
        if text.len() > MOST_BYTES {
            let limit = MOST_BYTES / 1000;
            return hint(
                ui,
                &format!("This grammar is over the editor's limit of {limit} kB. Save it and edit its file."),
            );
        }
        let frame = Frame::new().fill(ui.visuals().extreme_bg_color).corner_radius(5);
        if frame.show(ui, |ui| self.editor.text_area(ui, &mut text, fault.as_ref())).inner
            && let Some(recipe) = self.document.recipe_mut()
        {
            recipe.source.get_or_insert_default().text = Some(text);
            self.schemas.follow_edit(recipe, self.grower.registry());
        }
    }

    fn editor_heading(&mut self, ui: &mut Ui, text: &str) {
        let watch = self.editor.watch.as_ref();
        let is_edited = watch.is_some_and(|watch| watch.on_disk.as_deref() != Some(text));
        let name = watch.map_or_else(|| "Grammar".into(), |watch| file_name(&watch.file));
        let name = RichText::new(if is_edited { format!("{name} •") } else { name }).strong().size(14.5);
        let (mut saves, mut reloads) = (false, false);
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

fn colored(ui: &Ui, text: &str) -> LayoutJob {
    let (visuals, font) = (ui.visuals(), TextStyle::Monospace.resolve(ui.style()));
    let pick = |dark, light| super::theme::pick(visuals.dark_mode, dark, light);
    let mut job = LayoutJob::default();
    for (span, token) in highlight(text) {
        let color: Color32 = match token {
            Token::Plain => visuals.text_color(),
            Token::Comment => pick(0x7f8c86, 0x737d73),
            Token::Key => pick(0x7db8f0, 0x1558a8),
            Token::Arrow => pick(0xf08fb0, 0xb02560),
            Token::Turtle => pick(0x8fd394, 0x1c7530),
            Token::Bracket => pick(0xe8c86a, 0x8a6500),
            Token::Number => pick(0xf2a56b, 0xb04d0a),
            Token::Quoted => pick(0xc7a2f0, 0x7038b0),
        };
        job.append(&text[span], 0.0, TextFormat::simple(font.clone(), color));
    }
    if job.sections.is_empty() {
        job.append("", 0.0, TextFormat::simple(font, visuals.text_color()));
    }
    job
}

/// Lines do not wrap, so each row is one line.
fn number_lines(ui: &Ui, galley: &Arc<Galley>, origin: eframe::egui::Vec2, faulty: Option<usize>) {
    let (font, visuals) = (TextStyle::Monospace.resolve(ui.style()), ui.visuals());
    for (number, row) in (1..).zip(&galley.rows) {
        let corner = pos2(-10.0, row.rect().top()) + origin;
        if ui.clip_rect().y_range().expand(20.0).contains(corner.y) {
            let quiet = visuals.weak_text_color().gamma_multiply(0.6);
            let color = if faulty == Some(number) { visuals.error_fg_color } else { quiet };
            ui.painter().text(corner, Align2::RIGHT_TOP, number, font.clone(), color);
        }
    }
}

/// Tints the line of an error, and underlines its column.
fn mark(ui: &mut Ui, galley: &Arc<Galley>, origin: eframe::egui::Vec2, fault: &Error) {
    let Some(line) = fault.line().map(|line| line.clamp(1, galley.rows.len().max(1))) else { return };
    let mut lengths = galley.text().split('\n').map(|line| line.chars().count());
    let start: usize = lengths.by_ref().take(line - 1).map(|length| length + 1).sum();
    let column = fault.column().map_or(0, |column| column.saturating_sub(1)).min(lengths.next().unwrap_or(0));
    let caret = galley.pos_from_cursor(CCursor::new(start + column)).translate(origin);
    let (color, painter) = (ui.visuals().error_fg_color, ui.painter());
    painter.rect_filled(
        Rect::from_x_y_ranges(ui.clip_rect().x_range(), caret.y_range()),
        0,
        color.gamma_multiply(0.16),
    );
    let letter = Rect::from_min_size(caret.min, vec2(8.0, caret.height()));
    if fault.column().is_some() {
        painter.rect_filled(letter, 2, color.gamma_multiply(0.35));
        painter.hline(letter.x_range(), letter.bottom(), Stroke::new(2.0, color));
    }
    // While the user types, the view stays with the cursor.
    let shown = ui.scope_id().with("shown fault");
    if ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or_default::<usize>(shown), line)) != line
        && !ui.ctx().text_edit_focused()
    {
        ui.scroll_to_rect(letter, Some(Align::Center));
    }
}
