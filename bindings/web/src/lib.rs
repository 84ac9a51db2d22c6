//! The lab in a browser. One module serves the page and its workers, so it is downloaded once.

#![cfg(target_family = "wasm")]

mod benchmark;
mod inspect;
mod page;
mod sines;
mod worker;

use std::path::PathBuf;

use arborlab::Registry;
use arborlab::app::{self, App, Visit};
use eframe::egui::Context;
use eframe::egui_wgpu::WgpuSetup;
use eframe::{WebOptions, WebRunner};
use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;

use page::{ScriptPage, Site};

/// The running window, as the page's script sees it.
#[wasm_bindgen]
pub struct Lab {
    runner: WebRunner,
    ctx: Context,
}

/// Starts the window on a canvas.
#[wasm_bindgen]
pub async fn start(canvas: HtmlCanvasElement, site: Site) -> Result<Lab, JsValue> {
    worker::install(&site);
    let mut options = WebOptions { dithering: false, ..WebOptions::default() };
    if let WgpuSetup::CreateNew(setup) = &mut options.wgpu_options.wgpu_setup {
        setup.instance_descriptor.backends = wgpu::Backends::BROWSER_WEBGPU;
    }
    let mut visit = Visit::default();
    visit.work = site.kept_work();
    visit.is_first = site.is_first_visit();
    visit.is_by_touch = site.is_by_touch();

    let (sender, receiver) = std::sync::mpsc::channel();
    let create: eframe::AppCreator = Box::new(move |context| {
        _ = sender.send(context.egui_ctx.clone());
        Ok(Box::new(App::in_page(context, Registry::default(), Box::new(ScriptPage(site)), visit)?))
    });
    let runner = WebRunner::new();
    runner.start(canvas, options, create).await?;
    Ok(Lab { runner, ctx: receiver.try_recv().map_err(JsError::from)? })
}

/// Refuses a file that the tab has no room for, before it is read.
#[wasm_bindgen(js_name = checkFileSize)]
pub fn check_file_size(name: &str, bytes: f64) -> Result<(), JsError> {
    Ok(app::check_room(name.as_ref(), bytes as u64)?)
}

/// Adds a file to the tab's, and returns its path.
#[wasm_bindgen(js_name = putFile)]
pub fn put_file(name: &str, bytes: Vec<u8>) -> Result<String, JsError> {
    Ok(app::put_file(name, bytes)?.to_string_lossy().into_owned())
}

#[wasm_bindgen]
impl Lab {
    /// Opens files that were dropped together.
    #[wasm_bindgen(js_name = openFiles)]
    pub fn open_files(&self, paths: Vec<String>) {
        self.tell(|app| app.open_files(&self.ctx, &as_paths(paths)));
    }

    /// Answers the window's request for files.
    #[wasm_bindgen(js_name = takeChosenFiles)]
    pub fn take_chosen_files(&self, paths: Vec<String>) {
        self.tell(|app| app.take_chosen_files(&self.ctx, &as_paths(paths)));
    }

    /// Opens the work that an address holds.
    #[wasm_bindgen(js_name = openLink)]
    pub fn open_link(&self, address: &str) {
        self.tell(|app| app.open_link(&self.ctx, address));
    }

    /// Shows an error in the window.
    pub fn report(&self, error: &str) {
        self.tell(|app| app.report(error));
    }

    fn tell(&self, news: impl FnOnce(&mut App)) {
        if let Some(mut app) = self.runner.app_mut::<App>() {
            news(&mut app);
        }
        self.ctx.request_repaint();
    }
}

fn as_paths(names: Vec<String>) -> Vec<PathBuf> {
    names.into_iter().map(PathBuf::from).collect()
}
