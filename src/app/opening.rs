//! Opening, saving and closing, with the questions that keep work from being lost.

use std::path::{Path, PathBuf};

use eframe::egui::{Context, ViewportCommand};

use super::dialogs::{Verdict, keep_or_discard};
use super::document::{Content, Document, Part};
use super::notices::Tone;
use super::panels::Tab;
use super::panels::grow::USUAL_BRANCHES;
use super::paths::{Answer, PathQuestion, Purpose};
use super::recovery::Slot;
use super::tools::Tool;
use super::widgets::file_name;
use super::{App, Workspace, shortcuts};
use crate::error::Result;
use crate::job::Job;
use crate::link::Link;
use crate::recipe::{FileKind, Recipe};
use crate::{files, system};

/// Among files that come together, those of this rank or a later one may be parts of another.
const PART_OF_ANOTHER: u8 = 2;

pub enum Dialog {
    /// With what is to follow once the work is saved.
    Path(PathQuestion, Option<Next>),
    Unsaved(Next),
    /// Save would replace what another program has written.
    ChangedOnDisk(Option<Next>),
    Recover(Slot),
    Export,
    Gallery,
    Shortcuts,
}

/// What would lose the present document.
pub enum Next {
    Replace(Box<Document>),
    Close,
}

impl App {
    pub(super) fn take_dropped_files(&mut self, ctx: &Context) {
        // A page must read the files first, and then opens them itself.
        if self.host.is_none() {
            let dropped = ctx.input(|input| input.raw.dropped_files.clone());
            self.open_files(ctx, &dropped.iter().map(|file| file.path().to_owned()).collect::<Vec<_>>());
        }
    }

    /// Opens files that came together, such as a recipe and its crown.
    pub fn open_files(&mut self, ctx: &Context, paths: &[PathBuf]) {
        let Some(main) = self.main_file(paths) else { return };
        if self.host.is_some() {
            let is_awaited = self.awaits(main);
            self.notice_new_files();
            if is_awaited {
                return;
            }
        }
        self.use_path(ctx, Purpose::Open, main);
        let named = self.document.content.files();
        let is_unused = |path: &&PathBuf| {
            let is_plant = self.rank(path) < PART_OF_ANOTHER;
            is_plant && *path != main && !named.iter().any(|file| system::is_same_file(file, path))
        };
        let unused: Vec<String> = paths.iter().filter(is_unused).map(file_name).collect();
        if !unused.is_empty() && self.dialog.is_none() {
            let text =
                format!("One file opens at a time: {}, and not {}.", file_name(main), unused.join(", "));
            self.notices.add(Tone::News, text);
        }
    }

    /// Of several files, the one that may name the others.
    pub(super) fn main_file<'a>(&self, paths: &'a [PathBuf]) -> Option<&'a PathBuf> {
        paths.iter().min_by_key(|path| self.rank(path))
    }

    fn rank(&self, path: &Path) -> u8 {
        match FileKind::of(path, self.grower.registry()) {
            Ok(FileKind::Toml) => 0,
            Ok(FileKind::Mesh) => PART_OF_ANOTHER,
            Ok(FileKind::Picture) => PART_OF_ANOTHER + 1,
            // Such as a mesh's materials.
            Err(_) => PART_OF_ANOTHER + 2,
            Ok(_) => 1,
        }
    }

    /// Whether the work names a file that has just come, and could not be grown whole without it.
    fn awaits(&self, path: &Path) -> bool {
        let lacks_something = self.live.error.is_some() || !self.live.warnings.is_empty();
        let link = Link::new("", &self.document.content, self.grower.registry());
        let needs = link.map_or_else(
            |_| self.document.content.files(),
            |link| link.needs.iter().map(PathBuf::from).collect(),
        );
        lacks_something && needs.iter().any(|file| file.file_name() == path.file_name())
    }

    /// A file in the tab may be new, or may have replaced one that the plant was grown from.
    pub(super) fn notice_new_files(&mut self) {
        self.notices.stop_asking_for_files();
        self.editor.forget_file();
        self.live.forget();
    }

    /// A mesh becomes the present plant's crown, a picture is to be fitted, and the rest are documents.
    pub(super) fn open(&mut self, ctx: &Context, path: &Path) {
        let registry = self.grower.registry();
        match self.notices.check(FileKind::of(path, registry)) {
            None => {}
            Some(FileKind::Picture) => {
                self.fitting.open(ctx, path);
                self.enter(Workspace::Picture);
            }
            Some(FileKind::Mesh) => self.set_crown(ctx, path),
            Some(FileKind::Skeleton) if self.workspace == Workspace::Compare => {
                let skeleton = self.notices.check(Recipe::open(path, registry, &Job::new()));
                skeleton.iter().for_each(|skeleton| self.comparison.take_scan(skeleton));
            }
            Some(_) => {
                let job = Job::new();
                if let Some(document) = self.notices.check(Document::open(path, registry, &job)) {
                    self.notices.warn(job.take_warnings());
                    self.replace(ctx, document);
                }
            }
        }
    }

    pub(super) fn set_crown(&mut self, ctx: &Context, path: &Path) {
        if self.workspace == Workspace::Picture {
            self.enter(Workspace::Model);
        }
        let shape = path.to_string_lossy();
        let registry = self.grower.registry().clone();
        match self.active_recipe().filter(|recipe| !recipe.replays_source(&registry)) {
            Some(recipe) => *recipe = recipe.clone().with_crown(&shape),
            None => {
                let recipe = Recipe::default().with_crown(&shape).with_branches(USUAL_BRANCHES);
                self.replace(ctx, Document::new(&file_name(path), Content::Plant(recipe)));
            }
        }
    }

    pub(super) fn replace(&mut self, ctx: &Context, document: Document) {
        let next = Next::Replace(Box::new(document));
        if self.document.is_unsaved() {
            self.dialog = Some(Dialog::Unsaved(next))
        } else {
            self.proceed(ctx, next)
        }
    }

    pub(super) fn proceed(&mut self, ctx: &Context, next: Next) {
        match next {
            Next::Replace(document) => {
                self.navigator.set_flying(ctx, &mut self.view.camera, false);
                self.let_go();
                self.document = *document;
                self.growing = None;
                self.navigator = Default::default();
                self.live.change_document();
                self.enter(Workspace::Model);
                if self.document.garden().is_some() {
                    self.tab = Tab::Garden;
                } else if self.tools.tool == Tool::Move {
                    self.tools.tool = Tool::default();
                }
                // In a garden the editor would open and close with every change of selection.
                self.editor.is_open = self.document.garden().is_none();
            }
            Next::Close => {
                self.is_closing = true;
                self.recovery.iter_mut().for_each(|recovery| recovery.clear());
                ctx.send_viewport_cmd(ViewportCommand::Close);
            }
        }
    }

    pub(super) fn answer_close_request(&mut self, ctx: &Context) {
        if self.is_closing || !ctx.input(|input| input.viewport().close_requested()) {
            return;
        }
        self.navigator.set_flying(ctx, &mut self.view.camera, false);
        if self.exporter.is_busy() {
            self.notices.add(Tone::Warning, "An export is still being written. Wait for it, or cancel it.");
        } else if self.document.is_unsaved() {
            self.dialog = Some(Dialog::Unsaved(Next::Close));
        } else {
            return self.proceed(ctx, Next::Close);
        }
        ctx.send_viewport_cmd(ViewportCommand::CancelClose);
    }

    pub(super) fn save(&mut self, ctx: &Context, next: Option<Next>) {
        if self.document.has_changed_on_disk() {
            self.dialog = Some(Dialog::ChangedOnDisk(next));
        } else {
            self.overwrite(ctx, next);
        }
    }

    fn overwrite(&mut self, ctx: &Context, next: Option<Next>) {
        match self.document.save() {
            Some(saved) => self.report_save(ctx, saved, next),
            None => self.ask(ctx, Purpose::SaveAs, next),
        }
    }

    fn report_save(&mut self, ctx: &Context, saved: Result<PathBuf>, next: Option<Next>) {
        if let Some(path) = self.notices.check(saved) {
            let place = if self.host.is_some() { " to your downloads" } else { "" };
            self.notices.add(Tone::News, format!("Saved {}{place}", path.display()));
            next.into_iter().for_each(|next| self.proceed(ctx, next));
        }
    }

    pub(super) fn ask(&mut self, ctx: &Context, purpose: Purpose, next: Option<Next>) {
        let folder = self.folder.clone();
        let mut stem = self.document.stem();
        if let Some(host) = &mut self.host {
            // A browser has its own dialog for opening, and its own folder for downloads.
            if let Some(extensions) = purpose.readable_extensions() {
                host.choosing = Some(purpose);
                return host.page.choose_files(&extensions);
            }
            return match purpose {
                Purpose::Export(extension) => self.exporter.request(format!("{stem}.{extension}").as_ref()),
                Purpose::Report => self.comparison.write_report(ctx, "report".as_ref()),
                _ => self.dialog = Some(Dialog::Path(PathQuestion::of_download(purpose, &stem), next)),
            };
        }
        // A document is often named after its crown or its scan, which must not be suggested.
        if let Purpose::Export(extension) = purpose
            && self.document.check_output(&folder.join(format!("{stem}.{extension}"))).is_err()
        {
            stem += "-tree";
        }
        if purpose == Purpose::SaveAs && self.document.has_changed_on_disk() {
            stem += "-copy";
        }
        let question = PathQuestion::new(ctx, purpose, folder, &stem, self.options.system_dialogs);
        self.dialog = Some(Dialog::Path(question, next));
    }

    pub(super) fn use_path(&mut self, ctx: &Context, purpose: Purpose, path: &Path) {
        self.answer(ctx, purpose, path, None);
    }

    fn answer(&mut self, ctx: &Context, purpose: Purpose, path: &Path, next: Option<Next>) {
        self.folder = files::folder_of(path);
        let selected = self.document.selected;
        match purpose {
            Purpose::Open => self.open(ctx, path),
            Purpose::PictureToFit => self.fitting.open(ctx, path),
            Purpose::Crown => self.set_crown(ctx, path),
            Purpose::SaveAs => {
                let saved = self.document.save_as(path);
                self.report_save(ctx, saved.map(|()| path.to_owned()), next);
            }
            Purpose::SaveGrammar => {
                let Some(text) = self.grammar_text() else {
                    return;
                };
                let saved = self.document.save_grammar(path, &text);
                if let Some(host) = self.host.as_ref().filter(|_| saved.is_ok()) {
                    // The download is out of reach, so the tab keeps a copy as the grammar's file.
                    self.notices.check(host.page.put_file(path, text.as_bytes()));
                    self.editor.forget_file();
                }
                self.report_save(ctx, saved.map(|()| path.to_owned()), next);
            }
            Purpose::Export(_) => self.exporter.request(path),
            Purpose::Report => self.comparison.write_report(ctx, path),
            Purpose::TextureFolder => _ = self.notices.check(self.textures.read_folder(path)),
            Purpose::Parameter(name) => {
                if let Some(recipe) = self.document.recipe_mut() {
                    recipe.parameters.insert(name, path.to_string_lossy().as_ref().into());
                }
            }
            Purpose::Surface => {
                if let Some(surface) = self.document.garden_mut().and_then(|garden| selected.surface(garden))
                {
                    *surface = Some(path.to_owned());
                }
            }
            Purpose::Model => {
                if let (Some(garden), Part::Building(index)) = (self.document.garden_mut(), selected) {
                    garden.buildings[index].model = Some(path.to_owned());
                }
            }
        }
    }

    pub(super) fn show_dialog(&mut self, ctx: &Context) {
        let Some(dialog) = self.dialog.take() else { return };
        let kept = match dialog {
            Dialog::Path(mut question, next) => match question.show(ctx) {
                Some(Answer::Path(purpose, path)) => return self.answer(ctx, purpose, &path, next),
                Some(Answer::Cancelled) => None,
                None => Some(Dialog::Path(question, next)),
            },
            Dialog::Unsaved(next) => {
                let text = format!("{} has changes that are not saved.", self.document.name);
                match keep_or_discard(ctx, "Save your work?", &text, ["Save", "Discard", "Cancel"]) {
                    Some(Verdict::Keep) => return self.save(ctx, Some(next)),
                    Some(Verdict::Discard) => return self.proceed(ctx, next),
                    Some(Verdict::Undecided) => None,
                    None => Some(Dialog::Unsaved(next)),
                }
            }
            Dialog::ChangedOnDisk(next) => {
                let name = &self.document.name;
                let text = format!("Another program has changed {name}. Overwriting it loses those changes.");
                match keep_or_discard(ctx, "The file has changed", &text, ["Save as…", "Overwrite", "Cancel"])
                {
                    Some(Verdict::Keep) => return self.ask(ctx, Purpose::SaveAs, next),
                    Some(Verdict::Discard) => return self.overwrite(ctx, next),
                    Some(Verdict::Undecided) => None,
                    None => Some(Dialog::ChangedOnDisk(next)),
                }
            }
            Dialog::Recover(slot) => {
                let text = "The last window did not close, and left work that was not saved.";
                match keep_or_discard(ctx, "Recover your work?", text, ["Recover", "Discard", "Later"]) {
                    Some(Verdict::Keep) => return self.recover(ctx, slot),
                    Some(Verdict::Discard) => return slot.discard(),
                    Some(Verdict::Undecided) => None,
                    None => Some(Dialog::Recover(slot)),
                }
            }
            Dialog::Export => self
                .exporter
                .dialog(ctx, &self.document, self.grower.registry(), &mut self.queue)
                .then_some(dialog),
            Dialog::Gallery => {
                self.gallery.show(ctx, self.document.garden().is_some(), &mut self.queue).then_some(dialog)
            }
            Dialog::Shortcuts => shortcuts::dialog(ctx).then_some(dialog),
        };
        self.dialog = kept;
    }

    fn recover(&mut self, ctx: &Context, slot: Slot) {
        if let Some(document) = self.notices.check(slot.read()) {
            self.proceed(ctx, Next::Replace(Box::new(document)));
            if let Some(recovery) = &mut self.recovery {
                recovery.adopt(slot);
            }
        }
    }
}
