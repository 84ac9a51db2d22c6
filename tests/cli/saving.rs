//! Saving and exporting.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::Command;
use std::time::Duration;

use rayon::prelude::*;

use crate::{Folder, PROGRAM, complaints, only_error};

/// The GLB stands for the look: it holds the textures, and leaves in their tints.
#[test]
fn every_preset_saved_and_reopened_gives_the_same_bytes() {
    let list = Folder::new().json("list");
    let names = ["presets", "gardens"].map(|kind| list[kind].as_array().unwrap().clone()).concat();
    assert!(names.contains(&"rose".into()) && names.contains(&"meadow".into()));
    names.par_iter().map(|name| name.as_str().unwrap()).for_each(|name| {
        let folder = Folder::new();
        folder.run(&format!("grow {name} -o saved/a.toml -o a.csv -o a.glb"));
        folder.run("grow saved/a.toml -o saved/b.toml -o b.csv -o b.glb");
        for (first, second) in [("saved/a.toml", "saved/b.toml"), ("a.csv", "b.csv"), ("a.glb", "b.glb")] {
            assert!(folder.read(first) == folder.read(second), "{name}: {first}");
        }
    });
}

/// One plant of each kind of foliage: sprigs, needles, a grammar's own organs, and none.
#[test]
fn a_baked_plant_saved_and_reopened_gives_the_same_bytes() {
    ["birch", "pine", "rose", "plant-d"].par_iter().for_each(|name| {
        let folder = Folder::new();
        folder.run(&format!("grow {name} --triangles 200 -o a.toml -o a.glb"));
        folder.run("grow a.toml --triangles 200 -o b.glb");
        assert!(folder.read("a.glb") == folder.read("b.glb"), "{name}");
    });
}

#[test]
fn skeletons_survive_a_round_trip() {
    let folder = Folder::new();
    // The grammar jumps and tapers, which only the table can hold.
    folder.write("jumps.lsys", "axiom: !(0.2)F[+!(0.1)FfF]-F\n");
    for plant in ["--branches 2000 --wind 15", "--generator fractal --branches 500 --age 0.6", "jumps.lsys"] {
        folder.run(&format!("grow {plant} -o a.csv -o a.swc"));
        folder.run("grow a.csv -o b.csv");
        folder.run("grow a.swc -o b.swc");
        assert!(folder.read("a.csv") == folder.read("b.csv"), "{plant}: CSV");
        assert!(folder.read("a.swc") == folder.read("b.swc"), "{plant}: SWC");
    }
}

#[test]
fn a_missing_folder_is_made() {
    let folder = Folder::new();
    for extension in ["glb", "obj", "ply", "rib", "svg", "csv", "swc", "toml"] {
        folder.run(&format!("grow --branches 50 -o {extension}/été/a.{extension}"));
        assert!(!folder.read(&format!("{extension}/été/a.{extension}")).is_empty());
    }
}

#[test]
fn a_kill_during_a_save_leaves_the_old_file_whole() {
    let folder = Folder::new();
    folder.write("a.obj", "old");
    let mut child = folder.command("grow --generator fractal --branches 100000 -o a.obj").spawn().unwrap();
    let is_begun = |entry: fs::DirEntry| entry.metadata().is_ok_and(|file| file.len() > 3);
    while !fs::read_dir(&folder.0).unwrap().flatten().any(is_begun) {
        assert!(child.try_wait().unwrap().is_none(), "it ended before it wrote");
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().unwrap();
    assert!(!child.wait().unwrap().success());
    assert_eq!(folder.read("a.obj"), b"old");
}

/// A limit on the size of files makes writes fail as a full disk does.
#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_old_file_whole_and_no_litter() {
    for extension in ["glb", "obj", "ply", "rib", "svg", "csv", "swc"] {
        let folder = Folder::new();
        let name = format!("a.{extension}");
        folder.write(&name, "old");
        let script = r#"trap '' XFSZ; ulimit -f 4; exec "$0" grow --branches 1000 -o "$1""#;
        let output =
            Command::new("sh").args(["-c", script, PROGRAM, &name]).current_dir(&folder.0).output().unwrap();
        only_error(&output);
        assert_eq!(folder.read(&name), b"old");
        assert_eq!(
            fs::read_dir(&folder.0).unwrap().flatten().filter(|entry| entry.path().is_file()).count(),
            1
        );
    }
}

#[test]
fn a_closed_pipe_causes_no_panic() {
    let folder = Folder::new();
    folder.run("grow --branches 50 -o a.toml -o a.csv");
    folder.write("requests", "100 a.toml\n");
    folder.write("a.lsys", "iterations: 20\naxiom: A\nA -> AB\nB -> A\n");
    let compare = "compare --generators fractal --crown box --branches 100 --seeds 1 --no-pictures -o out";
    let lines = ["list", "params colonization", "grow a.toml --json", "measure a.csv", "voxelize box"];
    for line in
        lines.into_iter().chain(["procedural", "derive a.lsys", "completions bash", "--help", compare])
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let requests = fs::File::open(folder.path("requests")).unwrap();
        let output = folder.command(line).stdin(requests).stdout(writer).output().unwrap();
        assert!(output.status.success() && complaints(&output).is_empty(), "{line}: {}", complaints(&output));
    }
}

/// The numbers in the brackets that follow each `mark`.
fn arrays(rib: &str, mark: &str) -> Vec<f32> {
    let inside = rib.split(mark).skip(1).flat_map(|rest| rest.split(']').next());
    inside.flat_map(str::split_whitespace).map(|number| number.parse().unwrap()).collect()
}

#[test]
fn a_plant_in_a_gardens_wind_is_grown_on_demand_in_the_same_pose() {
    let folder = Folder::new();
    let plant = "[[plants]]\nat = [3, 4]\nturn = 70\nrecipe.source.text = 'axiom: !(0.01) FFF'\nrecipe.generator = 'lsystem'";
    folder.write("a.toml", format!("[ground]\nsize = [0, 0]\n[parameters]\nwind.speed = 12\n{plant}"));
    folder.run("grow a.toml -o whole.rib");
    folder.run("grow a.toml --procedural -o small.rib");
    let small = folder.text("small.rib");
    let call = small.lines().find(|line| line.starts_with(r#"Procedural "RunProgram""#)).unwrap();
    folder.write("request", format!("1e6 {}\n", call.split('"').nth(5).unwrap()));
    let answer =
        folder.command("procedural").stdin(fs::File::open(folder.path("request")).unwrap()).output().unwrap();
    let points = arrays(&String::from_utf8_lossy(&answer.stdout), r#""P" ["#);
    assert!(!points.is_empty() && points == arrays(&folder.text("whole.rib"), r#""P" ["#));
}

#[test]
fn a_renderer_gets_the_whole_files_triangles_by_the_run_program_protocol() {
    let folder = Folder::new();
    folder.run("grow --branches 300 --wind 10 -o whole.rib");
    folder.run("grow --branches 300 --wind 10 --procedural -o small.rib");
    let [whole, small] = ["whole.rib", "small.rib"].map(|name| folder.text(name));
    let call = small.lines().find(|line| line.starts_with(r#"Procedural "RunProgram""#)).unwrap();
    let strings = call.split('"').collect::<Vec<_>>();
    let bounds = arrays(call, "] [");
    assert!(small.len() < 2000 && strings[3] == "arborlab procedural");

    // Like a renderer, wait for each answer before asking again.
    let mut server = folder.command("procedural").spawn().unwrap();
    let mut requests = server.stdin.take().unwrap();
    let mut answers = BufReader::new(server.stdout.take().unwrap());
    let mut ask = |request: &str| {
        writeln!(requests, "{request}").unwrap();
        let mut answer = Vec::new();
        answers.read_until(0xff, &mut answer).unwrap();
        assert_eq!(answer.pop(), Some(0xff));
        arrays(&String::from_utf8(answer).unwrap(), r#""P" ["#)
    };
    let near = ask(&format!("1e+06 {}", strings[5]));
    let far = ask(&format!("12.5 {}\r", strings[5]));
    assert!(near == arrays(&whole, r#""P" ["#) && !far.is_empty() && far.len() * 2 < near.len());
    for (index, value) in near.iter().chain(&far).enumerate() {
        assert!((bounds[index % 3 * 2]..=bounds[index % 3 * 2 + 1]).contains(value));
    }
    for wrong in ["nonsense", "100 missing.toml", "nan a", "1 triangles=3 a", &"9".repeat(100_000)] {
        assert!(ask(wrong).is_empty());
    }
    assert!(ask(&format!("12.5 {}", strings[5])) == far);
    drop(requests);
    let output = server.wait_with_output().unwrap();
    assert!(
        output.status.code() == Some(1) && complaints(&output).contains("line 3"),
        "{}",
        complaints(&output)
    );
}
