//! The window in a web page, where files are handed in and out, and a reload would lose the work.

use std::path::{Path, PathBuf};

use eframe::egui::Context;
use serde::{Deserialize, Serialize};

use super::document::{Content, Document};
use super::launch::Options;
use super::notices::Tone;
use super::opening::Next;
use super::paths::Purpose;
use super::{App, theme};
use crate::error::{Error, Result};
use crate::generators::Registry;

/// What a web page does for the window, in place of a desktop's system. It is `Send` so that
/// [`App`] is.
pub trait Page: Send {
    /// Lets the user choose files. Their answer comes through [`App::take_chosen_files`].
    fn choose_files(&self, extensions: &[&str]);
    /// Adds a file to the tab's, as if the user had dropped it.
    fn put_file(&self, path: &Path, bytes: &[u8]) -> Result<()>;
    /// Hands the user whatever has been written since the last call, as one download.
    fn download_written(&self) -> Result<()>;
    /// Keeps some text that is to come back, after a reload, as [`Visit::work`].
    fn keep(&self, work: &str) -> Result<()>;
    /// Sets what follows the `#` in the page's address, and returns the whole address.
    fn set_fragment(&self, fragment: &str) -> String;
    /// Names the tab.
    fn set_title(&self, title: &str);
    /// Says why the window cannot go on.
    fn fail(&self, error: &Error);
}

/// How a page is opened.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Visit {
    /// What the page was last told to [keep](Page::keep).
    pub work: Option<String>,
    /// Whether the user has never been here, and is shown what to try.
    pub is_first: bool,
    /// Whether the pointer is a finger, which needs larger buttons.
    pub is_by_touch: bool,
}

/// The page, and what it has been told.
pub struct Host {
    pub page: Box<dyn Page>,
    /// What the files that the user is choosing are for.
    pub choosing: Option<Purpose>,
    /// The work that the address holds a link to.
    pub addressed: Option<Content>,
    /// The work that is kept, and whether it was unsaved.
    kept: Option<(Content, bool)>,
}

/// A document as it waits out a reload.
#[derive(Serialize, Deserialize)]
struct KeptWork {
    name: String,
    path: Option<PathBuf>,
    is_unsaved: bool,
    text: String,
}

impl KeptWork {
    fn write(document: &Document) -> Result<String> {
        let kept = Self {
            name: document.name.clone(),
            path: document.path.clone(),
            is_unsaved: document.is_unsaved(),
            text: document.content.to_toml(Path::new(""))?,
        };
        serde_json::to_string(&kept).map_err(|error| Error::input(error.to_string()))
    }

    fn read(work: &str) -> Result<Document> {
        let kept: Self = serde_json::from_str(work).map_err(|error| Error::input(error.to_string()))?;
        let content = Content::from_toml(&kept.text, Path::new(""))?;
        let make = if kept.is_unsaved { Document::unsaved } else { Document::new };
        let mut document = make(&kept.name, content);
        document.path = kept.path;
        Ok(document)
    }
}

impl App {
    /// The window's state in a web page.
    pub fn in_page(
        context: &eframe::CreationContext,
        registry: Registry,
        page: Box<dyn Page>,
        visit: Visit,
    ) -> Result<Self> {
        let ctx = &context.egui_ctx;
        let options = Options { file: None, recovery_folder: None, system_dialogs: false };
        let mut app = Self::new(context, registry, options)?;
        app.host = Some(Host { page, choosing: None, addressed: None, kept: None });
        app.shows_hint = visit.is_first;
        if visit.is_by_touch {
            theme::suit_fingers(ctx);
        }
        match visit.work.as_deref().map(KeptWork::read) {
            Some(Ok(document)) => app.proceed(ctx, Next::Replace(Box::new(document))),
            Some(Err(error)) => app.report(&format!("the work from before the reload is lost: {error}")),
            None => {}
        }
        Ok(app)
    }

    /// Shows an error that the page has met.
    pub fn report(&mut self, error: &str) {
        self.notices.add(Tone::Error, error);
    }

    /// Takes the answer to [`Page::choose_files`]. The files are in the tab already.
    pub fn take_chosen_files(&mut self, ctx: &Context, paths: &[PathBuf]) {
        let purpose = self.host.as_mut().and_then(|host| host.choosing.take());
        self.notice_new_files();
        match (purpose, self.main_file(paths)) {
            (Some(Purpose::Open), _) => self.open_files(ctx, paths),
            (Some(Purpose::TextureFolder), Some(_)) => {
                self.use_path(ctx, Purpose::TextureFolder, ".".as_ref())
            }
            (Some(purpose), Some(path)) => self.use_path(ctx, purpose, path),
            _ => {}
        }
    }

    /// Ends a frame: what was written is downloaded, and a finished change is kept.
    pub(super) fn settle_page(&mut self, is_changing: bool) {
        let Some(host) = &mut self.host else { return };
        self.notices.check(host.page.download_written());
        let document = &self.document;
        // Whoever copied the address now would send other work than they see.
        if self.dialog.is_none() && host.addressed.take_if(|content| *content != document.content).is_some() {
            host.page.set_fragment("");
        }
        let is_unsaved = document.is_unsaved();
        let is_kept = |(content, was_unsaved): &(Content, bool)| {
            *content == document.content && *was_unsaved == is_unsaved
        };
        if !is_changing && !host.kept.as_ref().is_some_and(is_kept) {
            // Set first, so that a full store is reported once for a change and not in every frame.
            host.kept = Some((document.content.clone(), is_unsaved));
            if let Err(error) = KeptWork::write(document).and_then(|work| host.page.keep(&work)) {
                self.notices.warn(vec![format!("a reload would lose this work, so save it: {error}")]);
            }
        }
    }
}
