//! The names, fields and meanings that scripts rely on.

use std::f64::consts::PI;

use crate::{Folder, Row, assert_near, complaints, fixture, number};

fn point(row: &Row) -> [f64; 3] {
    ["x", "y", "z"].map(|axis| row[axis].parse().unwrap())
}

#[test]
fn list_names_what_is_built_in_and_each_generator_has_parameters() {
    let folder = Folder::new();
    let list = folder.json("list --threads 1");
    let has = |kind: &str, name: &str| list[kind].as_array().unwrap().contains(&name.into());
    assert!(["teapot", "sphere", "ellipsoid", "box"].iter().all(|name| has("crowns", name)));
    assert!(has("presets", "teapot-tree"));
    let generators = [
        ("colonization", "variant attractors min_length max_length kill influence max_children wood.modulus"),
        ("fractal", "variant"),
        ("particles", "variant"),
        ("lsystem", "variant"),
        ("bush", "limbs levels scale"),
        ("proctree", "wood.modulus"),
        ("self-organizing", "wood.modulus"),
    ];
    for (generator, names) in generators {
        let described = folder.json(&format!("params {generator}")).to_string();
        assert!(has("generators", generator));
        for name in names.split(' ') {
            assert!(described.contains(&format!("\"{name}\"")), "{generator} lacks {name}");
        }
    }
}

#[test]
fn voxelize_reports_in_the_files_units_and_writes_binvox() {
    let folder = Folder::new();
    let report = folder.json(&format!("voxelize {} --resolution 96 -o a.binvox", fixture("crowns/text.stl")));
    assert_eq!(report["resolution"], 96);
    assert_near(number(&report["volume"]), 6.0, 0.03);
    assert_near(
        number(&report["filled"]) * number(&report["voxel_size"]).powi(3),
        number(&report["volume"]),
        1e-6,
    );
    assert_near(number(&report["origin"][2]), -1.5, 0.03);
    assert!(number(&report["ms"]["load"]) > 0.0 && number(&report["ms"]["voxelize"]) > 0.0);
    let grid = folder.read("a.binvox");
    let start = grid.windows(5).position(|word| word == b"data\n").unwrap() + 5;
    let count = |value: u8| {
        grid[start..].chunks(2).filter(|run| run[0] == value).map(|run| f64::from(run[1])).sum::<f64>()
    };
    assert_eq!((count(1), count(0) + count(1)), (number(&report["filled"]), 96.0 * 96.0 * 96.0));
}

#[test]
fn grow_places_the_crown_and_writes_the_skeleton_that_it_reports() {
    let folder = Folder::new();
    let crown = fixture("crowns/text.stl");
    let report = folder.json(&format!(
        "grow --crown {crown} --crown-size 6 --crown-base 2 --branches 800 --seed 4 -o a.csv"
    ));
    assert_eq!((&report["generator"], &report["seed"]), (&"colonization".into(), &4.into()));
    assert_eq!((&report["target_met"], &report["truncated"]), (&true.into(), &false.into()));
    assert_near(number(&report["branches"]), 800.0, 0.1);
    assert!(["voxelize", "calibrate", "generate"].iter().all(|stage| number(&report["ms"][stage]) >= 0.0));
    // The box is 2 × 1 × 3 about the origin, so it is doubled, and its bottom at −1 is lifted to 2.
    assert_near(number(&report["crown"]["scale"]), 2.0, 1e-6);
    assert_near(number(&report["crown"]["offset"][1]), 3.0, 1e-6);
    assert_near(number(&report["crown"]["volume"]), 48.0, 0.03);

    assert!(folder.text("a.csv").starts_with("id,parent,x,y,z,radius,start_radius,drawn\n0,-1,0,0,0,"));
    let rows = folder.table("a.csv");
    assert_eq!(report["branches"], rows[1..].iter().filter(|row| row["drawn"] == "1").count());
    for (id, row) in rows.iter().enumerate().skip(1) {
        assert!(row["id"] == id.to_string() && row["parent"].parse::<usize>().unwrap() < id);
    }
}

#[test]
fn a_generator_that_needs_no_crown_gets_none_and_the_others_the_ellipsoid() {
    let folder = Folder::new();
    let bush = folder.json("grow --generator bush --set limbs=3 --set levels=2 --set scale=0.5");
    assert_eq!((&bush["branches"], bush["crown"].is_null()), (&(1 + 3 + 9).into(), true));
    let [implied, named] =
        ["", "--crown ellipsoid"].map(|crown| folder.json(&format!("grow --branches 200 {crown}")));
    assert!(implied["crown"].is_object() && implied["crown"] == named["crown"]);
}

#[test]
fn the_same_call_gives_the_same_bytes_on_any_threads_and_another_seed_does_not() {
    let folder = Folder::new();
    for (name, options) in [("a", "--threads 1"), ("b", "--threads 3"), ("c", "--seed 2")] {
        folder.run(&format!("grow --branches 3000 {options} -o {name}.csv"));
    }
    assert!(folder.read("a.csv") == folder.read("b.csv") && folder.read("a.csv") != folder.read("c.csv"));
}

#[test]
fn a_pull_takes_the_tables_ids_and_bends_a_pole_as_a_beam() {
    let folder = Folder::new();
    let rows: String =
        (0..=40).map(|id| format!("{id},{},0,{},0,0.05\n", id - 1, f64::from(id) / 10.0)).collect();
    folder.write("pole.csv", format!("id,parent,x,y,z,radius\n{rows}"));
    for mode in ["elastic", "modelling"] {
        folder.run(&format!(
            "grow pole.csv --set wood.modulus=1e10 --pull 40:20,0,0 --mode {mode} -o bent.csv"
        ));
        // FL³/3EI, with I = πr⁴/4.
        let beam = 20.0 * 4.0_f64.powi(3) / (3.0 * 1e10 * PI * 0.05_f64.powi(4) / 4.0);
        assert_near(point(&folder.table("bent.csv")[40])[0], beam, 0.03);
    }
}

#[test]
fn wind_blows_towards_x_and_age_makes_a_smaller_tree() {
    let folder = Folder::new();
    let mean = |options: &str, axis: usize| {
        folder.run(&format!("grow --branches 300 {options} -o a.csv"));
        let rows = folder.table("a.csv");
        rows.iter().map(|row| point(row)[axis]).sum::<f64>() / rows.len() as f64
    };
    assert!(mean("--wind 15 --time 3", 0) > mean("", 0) + 1e-3);
    assert!(mean("--age 0.4", 1) < 0.9 * mean("", 1));
}

#[test]
fn derive_prints_the_word_or_only_its_size() {
    let folder = Folder::new();
    folder.write("a.lsys", "iterations: 1\naxiom: T(20) A(200)\nA(x) -> F(x) [+A(0.7*x)]\n");
    assert_eq!(folder.run("derive a.lsys"), "T(20)F(200)[+A(140)]\n");
    assert_eq!(folder.json("derive a.lsys")["word"], "T(20)F(200)[+A(140)]");
    let counted = folder.json("derive a.lsys --iterations 3 --count");
    assert!(
        counted["modules"] == 2 + 3 * 4 && counted.get("word").is_none() && counted["ms"]["derive"].is_f64()
    );
}

#[test]
fn results_go_to_standard_output_and_warnings_to_standard_error() {
    let folder = Folder::new();
    folder.write("two.csv", "id,parent,x,y,z,radius\n0,-1,0,0,0,1\n1,0,0,1,0,1\n2,-1,5,0,0,1\n3,2,5,1,0,1\n");
    let output = folder.command("measure two.csv --json").output().unwrap();
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["branches"], 2);
    assert!(output.status.success() && complaints(&output).starts_with("warning: the skeleton has 2 roots"));
    assert_eq!(complaints(&output).lines().count(), 1, "a bar is drawn only on a terminal");
}
