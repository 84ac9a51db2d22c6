//! Links, and files that come together.

use std::fs;

use arborlab::content::Content;
use arborlab::link::Link;
use arborlab::{Recipe, Registry};
use eframe::egui::{Event, OutputCommand, PointerButton};
use egui_kittest::kittest::Queryable;

use crate::driver::{SAPLING, Window};

fn paste(window: &mut Window, text: &str) {
    window.harness.event(Event::Paste(text.into()));
    window.settle();
}

fn copy_link(window: &mut Window) -> String {
    window.click("File");
    let at = window.harness.get_by_label_contains("Copy link").rect().center();
    for pressed in [true, false] {
        window.button(at, PointerButton::Primary, pressed);
    }
    let commands = &window.harness.output().platform_output.commands;
    let copied = commands.iter().find_map(|command| match command {
        OutputCommand::CopyText(text) => Some(text.clone()),
        _ => None,
    });
    copied.expect("nothing was copied")
}

#[test]
fn a_pasted_link_opens_unless_it_is_damaged_or_would_read_a_file() {
    let mut window = Window::on("sapling.toml", SAPLING);
    let sapling = window.points();
    let link = copy_link(&mut window);
    paste(&mut window, "http://localhost:8080/#preset=binary-tree");
    assert_eq!(window.branches(), 1023);

    paste(&mut window, &link[..link.len() - 5]);
    assert!(window.shows("damaged or cut short"));
    let with_file = Content::Plant(Recipe::default().with_crown("mine.obj"));
    let with_file = Link::new("tree", &with_file, &Registry::default()).unwrap().fragment().unwrap();
    paste(&mut window, &format!("#{with_file}"));
    assert!(window.shows("the link needs mine.obj"));
    assert_eq!(window.branches(), 1023);

    paste(&mut window, &link);
    assert_eq!(window.points(), sapling);
}

#[test]
fn of_files_that_are_dropped_together_the_recipe_opens() {
    let mut window = Window::on("sapling.toml", SAPLING);
    fs::copy("models/drop.obj", window.path("crown.obj")).unwrap();
    fs::write(window.path("crown.mtl"), "").unwrap();
    fs::write(window.path("fork.lsys"), "axiom: F[+F]-F").unwrap();
    let recipe = "seed = 77\nbranches = 100\ncrown = { shape = 'crown.obj', resolution = 32 }";
    fs::write(window.path("tree.toml"), recipe).unwrap();
    window.drop_files(&["crown.mtl", "crown.obj", "fork.lsys", "tree.toml"]);
    assert_eq!(window.recipe().seed, 77);
    assert!(window.shows("tree.toml, and not fork.lsys."));
}
