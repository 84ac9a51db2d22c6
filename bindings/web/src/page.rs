//! The window's requests of its page, which `site/page.js` carries out.

use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};

use arborlab::app::{self, Page};
use arborlab::{Error, Result};
use wasm_bindgen::prelude::*;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

#[wasm_bindgen]
extern "C" {
    /// The object of that name in `page.js`.
    pub type Site;

    #[wasm_bindgen(method, js_name = keptWork)]
    pub fn kept_work(this: &Site) -> Option<String>;
    #[wasm_bindgen(method, js_name = isFirstVisit)]
    pub fn is_first_visit(this: &Site) -> bool;
    #[wasm_bindgen(method, js_name = isByTouch)]
    pub fn is_by_touch(this: &Site) -> bool;
    #[wasm_bindgen(method, js_name = chooseFiles)]
    fn choose_files(this: &Site, accepted: &str);
    #[wasm_bindgen(method, js_name = keepFile)]
    fn keep_file(this: &Site, name: &str, bytes: &[u8]);
    #[wasm_bindgen(method, catch, js_name = keepWork)]
    fn keep_work(this: &Site, work: &str) -> Result<(), js_sys::Error>;
    #[wasm_bindgen(method)]
    fn download(this: &Site, name: &str, bytes: &[u8]);
    #[wasm_bindgen(method, js_name = setFragment)]
    fn set_fragment(this: &Site, fragment: &str) -> String;
    #[wasm_bindgen(method, js_name = setTitle)]
    fn set_title(this: &Site, title: &str);
    #[wasm_bindgen(method)]
    fn fail(this: &Site, reason: &str);
}

pub struct ScriptPage(pub Site);

impl Page for ScriptPage {
    fn choose_files(&self, extensions: &[&str]) {
        let endings: Vec<String> = extensions.iter().map(|extension| format!(".{extension}")).collect();
        self.0.choose_files(&endings.join(","));
    }

    fn put_file(&self, path: &Path, bytes: &[u8]) -> Result<()> {
        let path = app::put_file(path, bytes.to_vec())?;
        self.0.keep_file(&path.to_string_lossy(), bytes);
        Ok(())
    }

    fn download_written(&self) -> Result<()> {
        match &app::take_written()[..] {
            [] => {}
            [(path, bytes)] => {
                self.0.download(&path.file_name().unwrap_or_default().to_string_lossy(), bytes)
            }
            several => self.0.download(&archive_name(several), &archive(several)?),
        }
        Ok(())
    }

    fn keep(&self, work: &str) -> Result<()> {
        self.0.keep_work(work).map_err(|error| Error::input(String::from(error.message())))
    }

    fn set_fragment(&self, fragment: &str) -> String {
        self.0.set_fragment(fragment)
    }

    fn set_title(&self, title: &str) {
        self.0.set_title(title);
    }

    fn fail(&self, error: &Error) {
        self.0.fail(&error.to_string());
    }
}

/// Named after the files' folder, or else after the one whose name the others add to.
fn archive_name(files: &[(PathBuf, Vec<u8>)]) -> String {
    let stems = files.iter().filter_map(|(path, _)| Path::new(path.iter().next()?).file_stem());
    format!("{}.zip", stems.min_by_key(|stem| stem.len()).unwrap_or_default().to_string_lossy())
}

/// The files are stored as they are, since packing a large mesh would hold the page still.
fn archive(files: &[(PathBuf, Vec<u8>)]) -> std::io::Result<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (path, bytes) in files {
        archive.start_file_from_path(
            path,
            SimpleFileOptions::default().compression_method(CompressionMethod::Stored),
        )?;
        archive.write_all(bytes)?;
    }
    Ok(archive.finish()?.into_inner())
}
