//! Comparing generators, and fitting a picture.

use arborlab::fit::{Method, Options, Picture, fit};
use arborlab::{Job, Registry};
use eframe::egui::Role;
use egui_kittest::kittest::Queryable;
use image::{GrayImage, Luma};

use crate::driver::{SAPLING, Window};
use crate::model::Mast;

#[test]
fn compare_shows_trees_side_by_side_and_times_every_generator() {
    let mast = Mast::default();
    let mut window = Window::with(Registry::default().with(mast.clone()), "tree.toml", SAPLING);
    window.click("Compare");
    for generator in Registry::default().with(mast).iter().filter(|generator| generator.fills_crown()) {
        assert!(window.beside(generator.name()).ends_with(" ms"), "{}", generator.name());
    }
    window.click("4");
    assert_eq!(window.harness.query_all_by_role(Role::Canvas).count(), 4);
    window.choose("Tree 1", "mast");
    assert_eq!([window.beside("branches"), window.beside("tips")], ["300", "1"]);
    for chart in ["Coverage", "Angles", "Strahler"] {
        window.click(chart);
    }
}

#[test]
fn a_dropped_picture_is_traced_and_opens_in_the_editor() {
    let mut window = Window::on("tree.toml", SAPLING);
    GrayImage::from_pixel(60, 60, Luma([255])).save(window.path("blank.png")).unwrap();
    window.drop_file("blank.png");
    let refusal =
        Picture::read(&window.path("blank.png")).and_then(|picture| picture.mask(None)).unwrap_err();
    assert!(window.shows(refusal.cause()));

    // A letter Y, 140 pixels high and 129 wide.
    let is_ink = |x: i32, y: i32| (30..170).contains(&y) && ((x - 100).abs() - (90 - y).max(0)).abs() < 5;
    let letter =
        GrayImage::from_fn(200, 200, |x, y| Luma([if is_ink(x as i32, y as i32) { 0 } else { 255 }]));
    letter.save(window.path("fork.png")).unwrap();
    window.drop_file("fork.png");
    window.click("Find a grammar");
    let mask = Picture::read(&window.path("fork.png")).unwrap().mask(None).unwrap();
    let traced = fit(&mask, &Options::new(Method::Trace), &Job::new(), |_| {}).unwrap();
    assert!(window.shows(&format!("IoU {:.3}", traced.iou)));

    window.click("Open in the editor");
    assert_eq!(window.widget(Role::MultilineTextInput, "Grammar text").value(), Some(traced.grammar));
    let size = window.plant().tree().bounds().size();
    assert!((size.x / size.y - 129.0 / 140.0).abs() < 0.1, "{size}");
}
