//! Exports, bad files, closing, and crashes.

use arborlab::Registry;
use eframe::egui::{Key, Modifiers, ViewportCommand, ViewportEvent, ViewportId};

use crate::driver::{SAPLING, Window};

/// Asks the window to close, and says whether it refuses.
fn refuses_to_close(window: &mut Window) -> bool {
    window
        .harness
        .input_mut()
        .viewports
        .entry(ViewportId::ROOT)
        .or_default()
        .events
        .push(ViewportEvent::Close);
    window.harness.step();
    let refuses = window.harness.output().viewport_output[&ViewportId::ROOT]
        .commands
        .contains(&ViewportCommand::CancelClose);
    window.settle();
    refuses
}

#[test]
fn it_exports_models_skeletons_and_pictures_of_any_size() {
    let mut window = Window::on("tree.toml", SAPLING);
    let mut export = |format: &str, name: &str, numbers: &[(&str, &str)]| {
        window.chord(Modifiers::COMMAND, Key::E);
        window.choose("Format", format);
        numbers.iter().for_each(|(label, value)| window.set(label, value));
        window.click("Choose the file…");
        window.give_path(name);
        assert!(window.shows("Exported"));
    };
    export("Binary glTF (.glb)", "out/tree", &[]);
    export("Skeleton table (.csv)", "tree.csv", &[]);
    export("Picture (.png)", "tree.png", &[("Width", "123"), ("Height", "45")]);
    export("Animation (.gif)", "tree.gif", &[("Width", "40"), ("Height", "30"), ("Frames", "2")]);
    assert!(std::fs::read(window.path("out/tree.glb")).unwrap().starts_with(b"glTF"));
    // A header, the root, and a row to a branch.
    assert_eq!(
        std::fs::read_to_string(window.path("tree.csv")).unwrap().lines().count(),
        window.branches() + 2
    );
    assert_eq!(image::image_dimensions(window.path("tree.png")).unwrap(), (123, 45));
    assert_eq!(image::image_dimensions(window.path("tree.gif")).unwrap(), (40, 30));
}

#[test]
fn a_bad_file_gets_a_message_and_costs_nothing() {
    let mut window = Window::on("tree.toml", SAPLING);
    let before = window.points();
    std::fs::write(window.path("bad.toml"), "seed = 1\nsede = 2").unwrap();
    window.drop_file("bad.toml");
    assert!(window.shows("bad.toml, line 2"));
    std::fs::write(window.path("bad.obj"), "v 0 0 0\nf 1 2 3\n").unwrap();
    window.drop_file("bad.obj");
    assert!(window.shows("bad.obj"));
    assert_eq!(window.points(), before);
    window.click("Undo the change");
    assert!(!window.shows("bad.obj"));

    // A broken grammar opens, to be mended, and the last document's plant does not stand in for it.
    std::fs::write(window.path("bad.lsys"), "axiom: F]").unwrap();
    window.drop_file("bad.lsys");
    assert!(window.shows("bad.lsys, line 1") && window.plants().is_empty());
    assert!(!refuses_to_close(&mut window));
}

#[test]
fn unsaved_work_is_asked_about_and_is_offered_back_after_a_crash() {
    let mut window = Window::on("tree.toml", SAPLING);
    window.key(Key::R);
    assert!(refuses_to_close(&mut window) && window.shows("Save your work?"));
    window.click("Cancel");
    window.key(Key::F5);
    window.click("Cancel");
    assert_eq!(window.recipe().seed, 2);

    // The copy of a window that is still open is not offered.
    let (folder, reopen) =
        (window.folder.clone(), |folder| Window::start(Registry::default(), folder, "tree.toml"));
    assert!(!reopen(folder.clone()).shows("Recover"));
    drop(window);
    let mut window = reopen(folder);
    assert_eq!(window.recipe().seed, 1);
    window.click("Recover");
    assert_eq!(window.recipe().seed, 2);

    assert!(refuses_to_close(&mut window));
    window.click("Save");
    assert!(std::fs::read_to_string(window.path("tree.toml")).unwrap().contains("seed = 2"));
    assert_eq!(std::fs::read_dir(window.path("recovery")).unwrap().count(), 0);
}

#[test]
#[cfg(all(feature = "cli", target_os = "linux"))]
fn with_no_display_there_is_one_clear_message() {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_arborlab"));
    let output = command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
    let output = output.output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!((output.status.code(), message.lines().count()), (Some(1), 1), "{message}");
    assert!(message.starts_with("error: there is no display") && !message.contains(".rs"), "{message}");
}
