//! Asking for a path: with the system's dialog, or by typing where the system has none.

use std::path::{Path, PathBuf};
use std::time::Duration;

use eframe::egui::{Context, Key, TextEdit};

use super::dialogs::{buttons, modal};
use super::task::Task;
use super::widgets::{hint, primary};
use crate::system;
use crate::{files, mesh, picture};

/// Nobody cancels a dialog this quickly, so one that does was never shown.
const QUICKEST_ANSWER: Duration = Duration::from_millis(500);

/// What a path is wanted for.
#[derive(Debug, Clone, PartialEq)]
pub enum Purpose {
    Open,
    SaveAs,
    SaveGrammar,
    /// A file with this extension.
    Export(&'static str),
    Report,
    Crown,
    /// The value of a parameter of the selected plant.
    Parameter(String),
    TextureFolder,
    /// The picture on the selected part of a garden.
    Surface,
    Model,
    PictureToFit,
}

enum Wanted {
    File(Vec<&'static str>),
    NewFile(&'static str),
    Folder,
}

impl Purpose {
    fn declaration(&self) -> (&'static str, Wanted) {
        let pictures = Wanted::File(picture::EXTENSIONS.to_vec());
        let crowns =
            [&mesh::EXTENSIONS[..], &crate::cloud::EXTENSIONS, &["txt", "csv"], &picture::EXTENSIONS]
                .concat();
        let plants = [&["toml", "lsys", "l", "json", "xml"][..], &crate::skeleton::EXTENSIONS].concat();
        match self {
            Self::Open => ("Open a file", Wanted::File([&plants[..], &crowns].concat())),
            Self::SaveAs => ("Save the work", Wanted::NewFile("toml")),
            Self::SaveGrammar => ("Save the grammar", Wanted::NewFile("lsys")),
            Self::Export(extension) => ("Export to a file", Wanted::NewFile(extension)),
            Self::Report => ("Choose a folder for the report", Wanted::Folder),
            Self::Crown => ("Choose a crown", Wanted::File(crowns)),
            Self::TextureFolder => ("Choose a folder of pictures", Wanted::Folder),
            Self::Model => ("Choose a model", Wanted::File(mesh::EXTENSIONS.to_vec())),
            Self::Parameter(_) | Self::Surface | Self::PictureToFit => ("Choose a picture", pictures),
        }
    }

    /// The kinds of file that would do, if something is to be read.
    pub fn readable_extensions(&self) -> Option<Vec<&'static str>> {
        match self.declaration().1 {
            Wanted::File(extensions) => Some(extensions),
            Wanted::Folder if *self == Self::TextureFolder => Some(picture::EXTENSIONS.to_vec()),
            Wanted::NewFile(_) | Wanted::Folder => None,
        }
    }

    /// The path, with the extension that a new file must have.
    fn completed(&self, mut path: PathBuf) -> PathBuf {
        if let (_, Wanted::NewFile(extension)) = self.declaration()
            && files::extension(&path) != extension
        {
            path.add_extension(extension);
        }
        path
    }
}

/// One question, until it is answered.
pub struct PathQuestion {
    purpose: Purpose,
    typed: String,
    is_download: bool,
    system_dialog: Option<Task<Option<PathBuf>>>,
}

pub enum Answer {
    Path(Purpose, PathBuf),
    Cancelled,
}

impl PathQuestion {
    /// A new file is suggested as `stem` in `folder`.
    pub fn new(ctx: &Context, purpose: Purpose, folder: PathBuf, stem: &str, use_system: bool) -> Self {
        let (title, wanted) = purpose.declaration();
        let name = if let Wanted::NewFile(extension) = wanted {
            format!("{stem}.{extension}")
        } else {
            String::new()
        };
        let system_dialog = use_system.then(|| system_dialog(ctx, title, wanted, &folder, &name)).flatten();
        Self {
            purpose,
            typed: folder.join(name).to_string_lossy().into_owned(),
            is_download: false,
            system_dialog,
        }
    }

    /// Asks only for a name, since a browser chooses the folder.
    pub fn of_download(purpose: Purpose, stem: &str) -> Self {
        let typed = purpose.completed(stem.into()).to_string_lossy().into_owned();
        Self { purpose, typed, is_download: true, system_dialog: None }
    }

    pub fn show(&mut self, ctx: &Context) -> Option<Answer> {
        if let Some(answer) = self.poll_system_dialog() {
            return Some(answer);
        }
        let (title, wanted) = self.purpose.declaration();
        let mut answer = None;
        let stays = modal(ctx, title, 460.0, |ui| {
            if self.system_dialog.is_some() {
                ui.label("The system's file dialog is open.");
                return buttons(ui, |ui| {
                    if ui.button("Type the path instead").clicked() {
                        self.system_dialog = None;
                    }
                });
            }
            let field = TextEdit::singleline(&mut self.typed).desired_width(f32::INFINITY);
            let field = ui.add(field).accessible_name("Path");
            let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            if ui.memory(|memory| memory.focused().is_none()) && !is_entered {
                field.request_focus();
            }
            let path = self.typed_path();
            let replaces = matches!(wanted, Wanted::NewFile(_)) && !self.is_download && system::exists(&path);
            let advice = match (self.is_download, replaces) {
                (true, _) => "Name the file. It goes to your downloads.",
                (false, true) => "This file exists, and will be replaced.",
                (false, false) => "Type or paste the path.",
            };
            hint(ui, advice);
            buttons(ui, |ui| {
                let is_accepted = ui.add(primary(ui, if replaces { "Replace" } else { "OK" })).clicked();
                if (is_accepted || is_entered) && !self.typed.trim().is_empty() {
                    answer = Some(Answer::Path(self.purpose.clone(), path));
                }
            });
        });
        answer.or((!stays).then_some(Answer::Cancelled))
    }

    fn poll_system_dialog(&mut self) -> Option<Answer> {
        let was_shown = self.system_dialog.as_ref()?.age() > QUICKEST_ANSWER;
        let Ok(Some(chosen)) = Task::collect(&mut self.system_dialog)?.0 else {
            return was_shown.then_some(Answer::Cancelled);
        };
        let path = self.purpose.completed(chosen.clone());
        self.typed = path.to_string_lossy().into_owned();
        // The system asked about replacing the name as it was typed, not as it is completed.
        (path == chosen || !system::exists(&path)).then(|| Answer::Path(self.purpose.clone(), path))
    }

    /// As a shell would read it: without quotes, and with `~` for the home folder.
    fn typed_path(&self) -> PathBuf {
        let typed = self.typed.trim().trim_matches(['"', '\'']);
        let at_home = typed.strip_prefix("~/").and_then(|rest| Some(system::home_folder()?.join(rest)));
        self.purpose.completed(at_home.unwrap_or_else(|| typed.into()))
    }
}

#[cfg(not(target_family = "wasm"))]
fn system_dialog(
    ctx: &Context,
    title: &str,
    wanted: Wanted,
    folder: &Path,
    name: &str,
) -> Option<Task<Option<PathBuf>>> {
    // macOS wants its dialogs made on the main thread; only the waiting is done elsewhere.
    let dialog = rfd::AsyncFileDialog::new().set_title(title).set_directory(folder);
    let answer: std::pin::Pin<Box<dyn Future<Output = Option<rfd::FileHandle>> + Send>> = match wanted {
        Wanted::File(extensions) => {
            let any_case = extensions.iter().flat_map(|lower| [lower.to_string(), lower.to_uppercase()]);
            let dialog = dialog.add_filter("Readable files", &any_case.collect::<Vec<_>>());
            Box::pin(dialog.add_filter("All files", &["*"]).pick_file())
        }
        Wanted::NewFile(extension) => {
            Box::pin(dialog.add_filter(extension, &[extension]).set_file_name(name).save_file())
        }
        Wanted::Folder => Box::pin(dialog.pick_folder()),
    };
    Some(Task::spawn(ctx, |_| Ok(pollster::block_on(answer).map(|file| file.path().to_owned()))))
}

/// A browser has no dialog that gives a path.
#[cfg(target_family = "wasm")]
fn system_dialog(_: &Context, _: &str, _: Wanted, _: &Path, _: &str) -> Option<Task<Option<PathBuf>>> {
    None
}
