//! Files as other programs write them, and as version 1 of this one did.

use std::f64::consts::PI;
use std::fs;

use crate::{Folder, assert_near, fixture, fixture_path, number};

#[test]
fn every_form_of_obj_gives_its_volume_or_its_error() {
    let folder = Folder::new();
    let expected = fs::read(fixture_path("obj-forms/expected.json")).unwrap();
    let expected: serde_json::Map<_, _> = serde_json::from_slice(&expected).unwrap();
    assert_eq!(expected.len() + 1, fs::read_dir(fixture_path("obj-forms")).unwrap().count());
    for (name, expected) in expected {
        let line = format!("voxelize {}", fixture(&format!("obj-forms/{name}")));
        match expected["error_names"].as_str() {
            Some(cause) => {
                let error = folder.error(&line);
                assert!(error.split_once(&name).unwrap().1.contains(cause), "{error}");
            }
            None => assert_near(number(&folder.json(&line)["volume"]), number(&expected["volume"]), 0.03),
        }
    }
}

/// Each holds a trunk of 2 m, a top of 1 m and a side branch of 3 m.
#[test]
fn version_1_plants_open() {
    let folder = Folder::new();
    let files = [
        ("skeleton.csv", ""),
        ("skeleton.swc", ""),
        ("cylinders.csv", "--up z"),
        ("grammar.lsys", ""),
        ("recipe.toml", ""),
    ];
    for (index, (name, options)) in files.into_iter().enumerate() {
        let metrics = folder.json(&format!("measure {} {options}", fixture(&format!("version-1/{name}"))));
        assert!(metrics["branches"] == 3 && metrics["tips"] == 2, "{name}: {metrics}");
        assert_eq!(metrics["strahler"], serde_json::json!([2, 1]));
        for (figure, value) in [("height", 3.0), ("length", 6.0), ("path_fraction", 0.8)] {
            assert_near(number(&metrics[figure]), value, 1e-3);
        }
        if index < 3 {
            assert_near(number(&metrics["volume"]), PI * (2.0 / 4.0 + 1.0 / 16.0 + 3.0 / 64.0), 1e-6);
        }
    }
}

/// The first release wrote these recipes, and the skeleton that it grew from each file.
#[test]
fn files_of_the_first_release_grow_the_trees_that_it_grew() {
    let folder = Folder::new();
    for name in ["pulled.toml", "bent.toml", "six-numbers.txt"] {
        let path = fixture_path("version-1/grown").join(name);
        folder.run(&format!("grow {} -o new.csv", fixture(&format!("version-1/grown/{name}"))));
        folder.write("old.csv", fs::read(path.with_extension("csv")).unwrap());
        let [new, old] = ["new.csv", "old.csv"].map(|name| folder.table(name));
        assert_eq!(new.len(), old.len(), "{name}");
        for (new, old) in new.iter().zip(&old) {
            for column in ["parent", "x", "y", "z", "radius"] {
                let [new, old] = [new, old].map(|row| row[column].parse::<f64>().unwrap());
                assert!((new - old).abs() < 1e-3, "{name}: {column} is {new}, and was {old}");
            }
        }
    }
}

#[test]
fn voxels_are_still_written_as_in_version_1() {
    let folder = Folder::new();
    folder.run("voxelize sphere --resolution 8 -o sphere.binvox");
    assert_eq!(folder.read("sphere.binvox"), fs::read(fixture_path("version-1/sphere.binvox")).unwrap());
}

#[test]
fn skeletons_are_still_written_as_in_version_1() {
    let folder = Folder::new();
    folder.run(&format!("grow {} -o skeleton.csv -o skeleton.swc", fixture("version-1/skeleton.csv")));
    for name in ["skeleton.csv", "skeleton.swc"] {
        assert_eq!(folder.text(name), fs::read_to_string(fixture_path("version-1").join(name)).unwrap());
    }
}

#[test]
fn a_version_1_recipe_finds_its_crown_from_any_folder_and_after_a_save() {
    let folder = Folder::new();
    let first =
        folder.json(&format!("grow {} -o 'été 1/a.toml' -o a.csv", fixture("version-1/crown-recipe.toml")));
    assert_near(number(&first["crown"]["volume"]), 48.0, 0.08);
    assert_near(number(&first["branches"]), 500.0, 0.1);
    // With Z up the box is 6 m tall.
    assert_near(number(&folder.json("measure a.csv")["height"]), 7.5, 0.05);
    folder.run("grow 'été 1/a.toml' -o b.csv");
    assert!(folder.read("a.csv") == folder.read("b.csv"));
}

#[test]
fn a_version_1_garden_has_its_plants_in_place_and_its_props() {
    let folder = Folder::new();
    folder.run(&format!("grow {} -o a.csv -o a.obj", fixture("version-1/garden.toml")));
    let rows = folder.table("a.csv");
    // The first plant is twice its size, and turned so that its side branch points along −X.
    let tip = rows.iter().rfind(|row| row["plant"] == "0").unwrap();
    for (axis, expected) in [("x", 5.0 - 6.0), ("y", 4.0), ("z", 7.0)] {
        assert_near(tip[axis].parse().unwrap(), expected, 1e-4);
    }
    let plants = rows.iter().filter(|row| row["parent"] == "0").count();
    let objects = folder.text("a.obj");
    assert_eq!(plants, 1 + 8, "the meadow has 4 m² at 2 plants each");
    assert!(objects.matches("\no ").count() >= plants + 3, "ground, paving and a building");
}

#[test]
fn a_proctree_file_gives_the_tree_of_proctree_js() {
    let metrics = Folder::new().json(&format!("measure {}", fixture("version-1/proctree.json")));
    assert!(metrics["branches"] == 63 && metrics["tips"] == 32, "{metrics}");
    assert_near(number(&metrics["height"]), 7.67315, 1e-5);
}

#[test]
fn a_version_1_study_runs() {
    let folder = Folder::new();
    folder.run(&format!("sweep {} --no-pictures -o out", fixture("version-1/study.toml")));
    let runs = folder.table("out/runs.csv");
    assert_eq!(runs.len(), 12);
    for run in runs {
        let angle: f64 = run["set_angle"].parse().unwrap();
        assert_near(run["height"].parse().unwrap(), 2.0 + 3.0 * angle.to_radians().cos(), 1e-3);
    }
}

/// The first release wrote each shard of the study in a folder of its own.
#[test]
fn the_journals_of_the_first_release_merge_and_are_gone_on_from() {
    let folder = Folder::new();
    let [study, first, second] =
        ["study.toml", "shard-1", "shard-2"].map(|name| fixture(&format!("version-1/{name}")));
    folder.run(&format!("sweep {study} --no-pictures -o merged --merge {first} {second}"));
    assert_eq!(folder.table("merged/runs.csv").len(), 12);
    assert!(folder.text("merged/report.html").contains("arborlab 0.1.0"));

    let journal = fs::read_to_string(fixture_path("version-1/shard-1/journal/shard-1-of-2.jsonl")).unwrap();
    fs::create_dir_all(folder.path("half/journal")).unwrap();
    folder.write("half/journal/old.jsonl", journal);
    let counts = folder.json(&format!("sweep {study} --no-pictures -o half"));
    assert_eq!([&counts["made"], &counts["reused"]], [6, 6]);
}

#[test]
fn a_version_1_request_is_answered() {
    let requests = fs::File::open(fixture_path("version-1/requests.txt")).unwrap();
    let output = Folder::new()
        .command("procedural")
        .current_dir(fixture_path("version-1"))
        .stdin(requests)
        .output()
        .unwrap();
    assert!(output.status.success() && output.stdout.ends_with(b"AttributeEnd\n\xff"));
    assert!(String::from_utf8_lossy(&output.stdout).contains("PointsPolygons"));
}

#[test]
fn a_newer_version_is_refused_by_name_and_left_untouched() {
    let folder = Folder::new();
    for (name, line) in [
        ("recipe.toml", "grow a.toml -o a.toml"),
        ("garden.toml", "grow a.toml -o a.toml"),
        ("study.toml", "sweep a.toml -o out"),
    ] {
        let old = fs::read_to_string(fixture_path("version-1").join(name)).unwrap();
        let newer = old.replace("version = 1", "version = 2\nnovelty = true");
        folder.write("a.toml", &newer);
        let error = folder.error(line);
        assert!(error.contains("a.toml, line 1") && error.contains("format version 2"), "{error}");
        assert_eq!(folder.text("a.toml"), newer);
    }
}
