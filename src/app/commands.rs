//! All that a menu, a button or a key can ask of the window, each declared once.

use std::path::PathBuf;

use eframe::egui::{Button, Context, Key, KeyboardShortcut, Modifiers, Ui};

use super::paths::Purpose;
use super::tools::Tool;
use crate::physics::GUST_SPEEDS;
use crate::recipe::Recipe;
use crate::system::IN_BROWSER;

/// The presets on F5 to F8.
const QUICK_PLANTS: [&str; 4] = ["rose", "dandelion", "fern", "flowering-plant"];
const VIEWPOINTS: [&str; 4] = ["Front", "Side", "Top", "Three-quarter"];
const GUSTS: [&str; 4] = ["Breeze", "Wind", "Gale", "Storm"];

#[derive(Debug, Clone, PartialEq)]
pub enum Command {
    NewPlant,
    NewGarden,
    /// Makes a garden with the present plant in it.
    GardenAround,
    Gallery,
    /// Asks for a path, and then does what it is for.
    Ask(Purpose),
    /// Replaces the document by a file or a preset.
    Open(PathBuf),
    QuickPlant(usize),
    Save,
    Export,
    CopyLink,
    Quit,
    Undo,
    Redo,
    Reseed,
    Thinner,
    Thicker,
    /// Plays the growth of the selected plant, or of all.
    Grow {
        all: bool,
    },
    Use(Tool),
    /// Steps the choice of a branch towards the trunk, or back out.
    StepChoice {
        inwards: bool,
    },
    Gust(usize),
    Frame,
    Viewpoint(usize),
    Fly,
    ToggleCrown,
    ToggleLeaves,
    ToggleIds,
    ToggleEditor,
    ToggleTimeline,
    CopyPart,
    DeletePart,
    /// Searches for a generator's likeness to the scan.
    Tune,
    Sibling,
    /// Makes a tree of the Compare workspace the document.
    Adopt(Box<Recipe>),
    Shortcuts,
    ThingsToTry,
}

impl Command {
    /// Every command that has a key, under the headings of the list of shortcuts.
    pub fn with_keys() -> [(&'static str, Vec<Self>); 4] {
        use Command::*;
        let four = |command: fn(usize) -> Self| (0..4).map(command).collect::<Vec<_>>();
        // A key with Shift comes before the same key without, which would match it too.
        let files = vec![NewPlant, Ask(Purpose::Open), Gallery, Ask(Purpose::SaveAs), Save, Export, Quit];
        let edits = vec![Redo, Undo, Reseed, Thinner, Thicker, CopyPart, DeletePart];
        let steps = vec![StepChoice { inwards: true }, StepChoice { inwards: false }];
        let shown = vec![Fly, ToggleCrown, ToggleLeaves, ToggleIds, ToggleEditor, ToggleTimeline, Shortcuts];
        [
            ("Files", [files, four(QuickPlant)].concat()),
            ("Editing", edits),
            ("Tools and wind", [Tool::ALL.map(Use).to_vec(), steps, four(Gust)].concat()),
            ("View", [vec![Frame], four(Viewpoint), shown].concat()),
        ]
    }

    pub fn quick_plant(index: usize) -> PathBuf {
        QUICK_PLANTS[index].into()
    }

    pub fn label(&self) -> String {
        self.declaration().0
    }

    pub fn keys(&self, ctx: &Context) -> String {
        self.declaration().1.map_or_else(String::new, |shortcut| ctx.format_shortcut(&shortcut))
    }

    fn declaration(&self) -> (String, Option<KeyboardShortcut>) {
        let key = |key| Some(KeyboardShortcut::new(Modifiers::NONE, key));
        let control = |key| Some(KeyboardShortcut::new(Modifiers::COMMAND, key));
        let shifted = |key| Some(KeyboardShortcut::new(Modifiers::COMMAND | Modifiers::SHIFT, key));
        let function = |number: usize| Key::from_name(&format!("F{number}")).and_then(key);
        let (label, shortcut) = match *self {
            // A browser keeps Ctrl+N, Ctrl+Q and most keys from F5 up for itself.
            Self::NewPlant if IN_BROWSER => ("New plant", None),
            Self::Quit if IN_BROWSER => ("Quit", None),
            Self::QuickPlant(index) if IN_BROWSER => (QUICK_PLANTS[index], None),
            Self::Gust(index) if IN_BROWSER => {
                let with_shift = |plain| KeyboardShortcut { modifiers: Modifiers::SHIFT, ..plain };
                (GUSTS[index], function(1 + index).map(with_shift))
            }
            Self::NewPlant => ("New plant", control(Key::N)),
            Self::NewGarden => ("New garden", None),
            Self::GardenAround => ("New garden with this plant", None),
            Self::Gallery => ("Gallery…", control(Key::G)),
            Self::Ask(Purpose::SaveAs) => ("Save as…", shifted(Key::S)),
            Self::Ask(Purpose::Open) => ("Open…", control(Key::O)),
            Self::Ask(_) | Self::Open(_) => ("Choose…", None),
            Self::QuickPlant(index) => return (format!("Load {}", QUICK_PLANTS[index]), function(5 + index)),
            Self::Save => ("Save", control(Key::S)),
            Self::Export => ("Export…", control(Key::E)),
            Self::CopyLink => ("Copy link", None),
            Self::Quit => ("Quit", control(Key::Q)),
            Self::Undo => ("Undo", control(Key::Z)),
            Self::Redo => ("Redo", shifted(Key::Z)),
            Self::Reseed => ("New seed", key(Key::R)),
            Self::Thinner => ("Thinner wood", key(Key::X)),
            Self::Thicker => ("Thicker wood", key(Key::C)),
            Self::Grow { all: false } => ("Grow", None),
            Self::Grow { all: true } => ("Grow all", None),
            Self::Use(tool) => (tool.name(), key(tool.key())),
            Self::StepChoice { inwards: true } => ("Choose nearer the trunk", key(Key::B)),
            Self::StepChoice { inwards: false } => ("Choose nearer the tip", key(Key::N)),
            Self::Gust(index) => (GUSTS[index], function(9 + index)),
            Self::Frame => ("Frame", key(Key::F)),
            Self::Viewpoint(index) => (VIEWPOINTS[index], function(1 + index)),
            Self::Fly => ("Fly", key(Key::V)),
            Self::ToggleCrown => ("Ghost crown", key(Key::G)),
            Self::ToggleLeaves => ("Leaves", key(Key::L)),
            Self::ToggleIds => ("ID view", key(Key::I)),
            Self::ToggleEditor => ("Editor", key(Key::E)),
            Self::ToggleTimeline => ("Timeline", key(Key::T)),
            Self::CopyPart => ("Copy", control(Key::D)),
            Self::DeletePart => ("Delete", key(Key::Delete)),
            Self::Tune => ("Tune", None),
            Self::Sibling => ("Grow a sibling", None),
            Self::Adopt(_) => ("Open", None),
            Self::Shortcuts => ("Shortcuts", key(Key::H)),
            Self::ThingsToTry => ("Things to try", None),
        };
        (label.into(), shortcut)
    }

    fn help(&self) -> String {
        match *self {
            Self::Use(tool) => tool.help().into(),
            Self::Gust(index) => format!("One gust, which rises to {} m/s and falls.", GUST_SPEEDS[index]),
            Self::Grow { .. } => "Play the growth from seedling to adult.".into(),
            Self::Gallery => "The built-in plants, with a picture of each.".into(),
            Self::Export => "Write a model, a skeleton, a picture or an animation.".into(),
            Self::CopyLink => "Copy an address that opens this work, with its edits and grammar.".into(),
            Self::Reseed => "Grow another plant by the same rules.".into(),
            Self::Tune => {
                "Search for the parameters that come nearest to the scan, and watch beside it.".into()
            }
            Self::Sibling => "Grow another tree of the scan's kind, beside it.".into(),
            Self::Frame => "Bring the whole plant into view.".into(),
            Self::Fly => "Fly with W, A, S, D, Q and Z, and look with the mouse.".into(),
            Self::ToggleCrown => "Show the shape that the tree fills.".into(),
            Self::ToggleLeaves => "Show the leaves. Exports have them only if they are shown.".into(),
            Self::ToggleEditor => "Show the grammar's text.".into(),
            Self::ToggleTimeline => "Step through the algorithm, forwards and back.".into(),
            _ => self.label(),
        }
    }
}

/// The commands that were given in this frame. They are carried out when it ends.
#[derive(Default)]
pub struct Queue(Vec<Command>);

impl Queue {
    pub fn push(&mut self, command: Command) {
        self.0.push(command);
    }

    pub fn take(&mut self) -> Vec<Command> {
        std::mem::take(&mut self.0)
    }

    /// Takes the keys that are commands out of the input. Letters are left to a text that has the focus.
    pub fn read_keys(&mut self, ctx: &Context) {
        let is_typing = ctx.text_edit_focused();
        let keyed = Command::with_keys().into_iter().flat_map(|(_, commands)| commands);
        let keyed = keyed.filter_map(|command| Some((command.declaration().1?, command)));
        for (shortcut, command) in
            keyed.chain([(KeyboardShortcut::new(Modifiers::COMMAND, Key::Y), Command::Redo)])
        {
            let KeyboardShortcut { modifiers, logical_key } = shortcut;
            if !is_typing || modifiers.command || (Key::F1..=Key::F12).contains(&logical_key) {
                let presses = ctx.input_mut(|input| input.count_and_consume_key(modifiers, logical_key));
                self.0.extend(std::iter::repeat_n(command, presses));
            }
        }
    }

    /// A line of a menu, with its key.
    pub fn item(&mut self, ui: &mut Ui, command: Command) {
        if ui.add(Button::new(command.label()).shortcut_text(command.keys(ui.ctx()))).clicked() {
            self.push(command);
        }
    }

    pub fn items(&mut self, ui: &mut Ui, commands: impl IntoIterator<Item = Command>) {
        commands.into_iter().for_each(|command| self.item(ui, command));
    }

    pub fn button(&mut self, ui: &mut Ui, command: Command) {
        self.add(ui, Button::new(command.label()), command);
    }

    /// A button that shows whether it is on.
    pub fn toggle(&mut self, ui: &mut Ui, command: Command, is_on: bool) {
        self.add(ui, Button::selectable(is_on, command.label()), command);
    }

    fn add(&mut self, ui: &mut Ui, button: Button, command: Command) {
        let response = ui.add(button).on_hover_ui(|ui| {
            ui.label(command.help());
            let keys = command.keys(ui.ctx());
            if !keys.is_empty() {
                ui.weak(format!("Key: {keys}"));
            }
        });
        if response.clicked() {
            self.push(command);
        }
    }
}
