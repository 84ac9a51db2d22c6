//! A window with no display, and a user's gestures on it.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use arborlab::app::{App, Options};
use arborlab::glam::Vec3;
use arborlab::render::Gpu;
use arborlab::{Plant, Recipe, Registry};
use eframe::egui::{DroppedFile, Event, Key, Modifiers, PointerButton, Pos2, Role, Vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use egui_kittest::{Harness, Node};
use tempfile::TempDir;

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(300);

thread_local! {
    /// Two tests have windows at a time. With sixteen in one process, they stall on NVIDIA's driver.
    static TURN: MutexGuard<'static, ()> = {
        static SEATS: [Mutex<()>; 2] = [Mutex::new(()), Mutex::new(())];
        static TESTS: AtomicUsize = AtomicUsize::new(0);
        SEATS[TESTS.fetch_add(1, Relaxed) % SEATS.len()].lock().unwrap_or_else(PoisonError::into_inner)
    };
}

/// A small, bare tree that grows and is drawn quickly.
pub const SAPLING: &str = r#"
branches = 300
crown = { shape = "sphere", resolution = 32 }
parameters = { "leaves.show" = false, "wood.damping" = 0.5 }
"#;

pub struct Window {
    pub harness: Harness<'static, App>,
    pub folder: Arc<TempDir>,
    pub device: wgpu::Device,
}

impl Window {
    /// Opens a window on a new file in a new folder.
    pub fn on(name: &str, text: &str) -> Self {
        Self::with(Registry::default(), name, text)
    }

    pub fn with(registry: Registry, name: &str, text: &str) -> Self {
        let folder = Arc::new(tempfile::tempdir().unwrap());
        std::fs::write(folder.path().join(name), text).unwrap();
        Self::start(registry, folder, name)
    }

    /// Opens a window on a file of a folder that another window has used.
    pub fn start(registry: Registry, folder: Arc<TempDir>, name: &str) -> Self {
        // The harness would not name the package that is missing.
        static ADAPTER: std::sync::Once = std::sync::Once::new();
        ADAPTER.call_once(|| _ = Gpu::new().unwrap());
        TURN.with(|_| {});
        let mut options = Options::default();
        options.file = Some(folder.path().join(name));
        options.recovery_folder = Some(folder.path().join("recovery"));
        options.system_dialogs = false;
        // Tall, for the panels; and at half the resolution, for a software adapter.
        let builder = Harness::builder().with_size([1100.0, 1000.0]).with_pixels_per_point(0.5);
        let mut device = None;
        let harness = builder.wgpu().build_eframe(|context| {
            device = context.wgpu_render_state.as_ref().map(|state| state.device.clone());
            App::new(context, registry, options).unwrap()
        });
        let mut window = Self { harness, folder, device: device.unwrap() };
        window.settle();
        window
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn plants(&self) -> &[Plant] {
        self.harness.state().scene().plants()
    }

    pub fn plant(&self) -> Plant {
        self.plants()[0].clone()
    }

    pub fn recipe(&self) -> &Recipe {
        self.plants()[0].recipe()
    }

    pub fn branches(&self) -> usize {
        self.plants()[0].tree().branch_count()
    }

    pub fn points(&self) -> Vec<Vec3> {
        self.plants()[0].pose().positions.clone()
    }

    pub fn pixel_of(&self, point: Vec3) -> Pos2 {
        self.harness.state().project(point).unwrap()
    }

    pub fn until(&mut self, what: &str, is_done: impl Fn(&Self) -> bool) {
        let start = Instant::now();
        self.harness.step();
        while !is_done(self) {
            assert!(start.elapsed() < PATIENCE, "it never came to pass that {what}");
            std::thread::sleep(Duration::from_millis(20));
            self.harness.step();
        }
    }

    /// Waits until all has grown and come to rest, and checks that every input has a name.
    pub fn settle(&mut self) {
        for _ in 0..2 {
            self.until("the window was idle", |window| !window.harness.state().is_busy());
        }
        self.harness.step();
        self.harness.check_accessibility();
    }

    pub fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    /// The text of the label after the one that reads `label`, as in a table.
    pub fn beside(&self, label: &str) -> String {
        let mut texts = self.harness.query_all_by_role(Role::Label).filter_map(|node| node.value());
        texts.by_ref().find(|text| text == label);
        texts.next().unwrap_or_else(|| panic!("nothing stands beside `{label}`"))
    }

    /// The topmost widget of a role with a label.
    pub fn widget<'a>(&'a self, role: Role, label: &'a str) -> Node<'a> {
        let found = self.harness.query_all_by_role_and_label(role, label).next_back();
        found.unwrap_or_else(|| panic!("there is no {role:?} called `{label}`"))
    }

    pub fn click(&mut self, label: &str) {
        self.click_on(Role::Button, label);
    }

    pub fn click_on(&mut self, role: Role, label: &str) {
        self.widget(role, label).click_accesskit();
        self.settle();
    }

    /// Chooses a line of a menu, whose label ends with its key.
    pub fn menu(&mut self, menu: &str, line: &str) {
        self.click(menu);
        let is_line =
            |node: &Node| node.accesskit_node().label().is_some_and(|label| label.starts_with(line));
        let lines = self.harness.get_all_by_role(Role::Button).filter(is_line);
        lines.min_by_key(|node| node.accesskit_node().label().map(|label| label.len())).unwrap().click();
        self.settle();
    }

    pub fn choose(&mut self, list: &str, entry: &str) {
        self.click_on(Role::ComboBox, list);
        self.widget(Role::Button, entry).scroll_to_me();
        self.harness.run_steps(4);
        self.widget(Role::Button, entry).click();
        self.settle();
    }

    /// Types a number into the box beside a slider.
    pub fn set(&mut self, label: &str, value: &str) {
        self.retype(Role::SpinButton, label, value);
        self.key(Key::Enter);
    }

    /// Replaces all the text of a field.
    pub fn retype(&mut self, role: Role, label: &str, text: &str) {
        self.widget(role, label).focus();
        self.harness.run_steps(2);
        self.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.harness.event(Event::Paste(text.into()));
        self.settle();
    }

    /// Answers the question for a path with a name in the window's folder.
    pub fn give_path(&mut self, name: &str) {
        self.retype(Role::TextInput, "Path", &self.path(name).to_string_lossy());
        self.key(Key::Enter);
    }

    pub fn key(&mut self, key: Key) {
        self.chord(Modifiers::NONE, key);
    }

    pub fn chord(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.settle();
    }

    pub fn undo(&mut self) {
        self.chord(Modifiers::COMMAND, Key::Z);
    }

    pub fn redo(&mut self) {
        self.chord(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    }

    pub fn drop_file(&mut self, name: &str) {
        self.drop_files(&[name]);
    }

    pub fn drop_files(&mut self, names: &[&str]) {
        for name in names {
            let file = Arc::new(Dropped(self.path(name)));
            self.harness.input_mut().dropped_files.push(file);
        }
        self.settle();
    }

    pub fn hover(&mut self, at: Pos2) {
        self.harness.hover_at(at);
        self.harness.step();
        self.await_pick();
        self.harness.step();
    }

    /// Waits until the device has said which branch is under the cursor.
    pub fn await_pick(&mut self) {
        self.until("the branch was found", |window| !window.harness.state().is_picking());
    }

    pub fn button(&mut self, at: Pos2, button: PointerButton, pressed: bool) {
        self.harness.event(Event::PointerButton { pos: at, button, pressed, modifiers: Modifiers::NONE });
        self.harness.step();
    }

    pub fn click_at(&mut self, at: Pos2, button: PointerButton) {
        self.hover(at);
        self.button(at, button, true);
        self.button(at, button, false);
        self.settle();
    }

    /// Presses and drags, and leaves the button down.
    pub fn pull(&mut self, from: Pos2, by: Vec2) {
        self.hover(from);
        self.button(from, PointerButton::Primary, true);
        self.hover(from + by / 2.0);
        self.hover(from + by);
    }

    pub fn release(&mut self) {
        let at = self.harness.ctx.pointer_latest_pos().unwrap();
        self.button(at, PointerButton::Primary, false);
        self.settle();
    }
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

/// The farthest that any point has moved.
pub fn moved(before: &[Vec3], after: &[Vec3]) -> f32 {
    assert_eq!(before.len(), after.len());
    before.iter().zip(after).map(|(a, b)| a.distance(*b)).fold(0.0, f32::max)
}
