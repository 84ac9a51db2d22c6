//! Saving and exporting from the command line.
#![cfg(feature = "cli")]

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::time::Duration;

use tempfile::{TempDir, tempdir};

const PROGRAM: &str = env!("CARGO_BIN_EXE_arborlab");

fn command(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(PROGRAM);
    command.current_dir(folder).args(line.split_whitespace());
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn complaints(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

fn run(folder: &TempDir, line: &str) -> Vec<u8> {
    let output = command(folder.path(), line).output().unwrap();
    assert!(output.status.success(), "{line}: {}", complaints(&output));
    output.stdout
}

fn read(folder: &TempDir, name: &str) -> Vec<u8> {
    fs::read(folder.path().join(name)).unwrap()
}

#[test]
fn every_preset_saved_and_reopened_gives_the_same_bytes() {
    let names = arborlab::recipe::presets::names();
    assert!(!names.is_empty());
    for name in names {
        let folder = tempdir().unwrap();
        run(&folder, &format!("grow {name} -o saved/a.toml -o a.csv -o a.glb"));
        run(&folder, "grow saved/a.toml -o saved/b.toml -o b.csv -o b.glb");
        for (first, second) in [("saved/a.toml", "saved/b.toml"), ("a.csv", "b.csv"), ("a.glb", "b.glb")] {
            assert!(read(&folder, first) == read(&folder, second), "{name}: {first}");
        }
    }
}

#[test]
fn skeletons_survive_a_round_trip() {
    let folder = tempdir().unwrap();
    // The grammar jumps and tapers, which only the table can hold.
    fs::write(folder.path().join("jumps.lsys"), "axiom: !(0.2)F[+!(0.1)FfF]-F\n").unwrap();
    for plant in ["--branches 2000 --wind 15", "--generator fractal --branches 500 --age 0.6", "jumps.lsys"] {
        run(&folder, &format!("grow {plant} -o a.csv -o a.swc"));
        run(&folder, "grow a.csv -o b.csv");
        run(&folder, "grow a.swc -o b.swc");
        assert!(read(&folder, "a.csv") == read(&folder, "b.csv"), "{plant}: CSV");
        assert!(read(&folder, "a.swc") == read(&folder, "b.swc"), "{plant}: SWC");
    }
}

#[test]
fn a_missing_folder_is_made() {
    let folder = tempdir().unwrap();
    for extension in ["glb", "obj", "ply", "rib", "svg", "csv", "swc", "toml"] {
        run(&folder, &format!("grow --branches 50 -o {extension}/été/a.{extension}"));
        assert!(!read(&folder, &format!("{extension}/été/a.{extension}")).is_empty());
    }
}

#[test]
fn a_kill_during_a_save_leaves_the_old_file_whole() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("a.obj"), "old").unwrap();
    let mut child =
        command(folder.path(), "grow --generator fractal --branches 100000 -o a.obj").spawn().unwrap();
    let is_begun = |entry: fs::DirEntry| entry.metadata().is_ok_and(|file| file.len() > 3);
    while !fs::read_dir(folder.path()).unwrap().flatten().any(is_begun) {
        assert!(child.try_wait().unwrap().is_none(), "it ended before it wrote");
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().unwrap();
    assert!(!child.wait().unwrap().success());
    assert_eq!(read(&folder, "a.obj"), b"old");
}

/// A limit on the size of files makes writes fail as a full disk does.
#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_old_file_whole_and_no_litter() {
    for extension in ["glb", "obj", "ply", "rib", "svg", "csv", "swc"] {
        let (folder, name) = (tempdir().unwrap(), format!("a.{extension}"));
        fs::write(folder.path().join(&name), "old").unwrap();
        let script = r#"trap '' XFSZ; ulimit -f 4; exec "$0" grow --branches 1000 -o "$1""#;
        let output =
            Command::new("sh").args(["-c", script, PROGRAM, &name]).current_dir(&folder).output().unwrap();
        assert_eq!(output.status.code(), Some(1), "{}", complaints(&output));
        assert!(complaints(&output).starts_with("error: "), "{}", complaints(&output));
        assert_eq!(read(&folder, &name), b"old");
        assert_eq!(
            fs::read_dir(&folder).unwrap().flatten().filter(|entry| entry.path().is_file()).count(),
            1
        );
    }
}

#[test]
fn a_closed_pipe_causes_no_panic() {
    let folder = tempdir().unwrap();
    run(&folder, "grow --branches 50 -o a.toml -o a.csv");
    fs::write(folder.path().join("requests"), "100 a.toml\n").unwrap();
    for line in
        ["list", "params colonization", "grow a.toml --json", "measure a.csv", "voxelize box", "procedural"]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let requests = fs::File::open(folder.path().join("requests")).unwrap();
        let output = command(folder.path(), line).stdin(requests).stdout(writer).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{line}: {}", complaints(&output));
    }
}

/// The numbers in the brackets that follow each `mark`.
fn arrays(rib: &str, mark: &str) -> Vec<f32> {
    let inside = rib.split(mark).skip(1).flat_map(|rest| rest.split(']').next());
    inside.flat_map(str::split_whitespace).map(|number| number.parse().unwrap()).collect()
}

#[test]
fn a_renderer_gets_the_whole_files_triangles_by_the_run_program_protocol() {
    let folder = tempdir().unwrap();
    run(&folder, "grow --branches 300 --wind 10 -o whole.rib");
    run(&folder, "grow --branches 300 --wind 10 --procedural -o small.rib");
    let [whole, small] =
        ["whole.rib", "small.rib"].map(|name| String::from_utf8(read(&folder, name)).unwrap());
    let call = small.lines().find(|line| line.starts_with(r#"Procedural "RunProgram""#)).unwrap();
    let (strings, bounds) = (call.split('"').collect::<Vec<_>>(), arrays(call, "] ["));
    assert!(small.len() < 2000 && strings[3] == "arborlab procedural");

    // Like a renderer, wait for each answer before asking again.
    let mut server = command(folder.path(), "procedural").spawn().unwrap();
    let (mut requests, mut answers) =
        (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
    let mut ask = |request: &str| {
        writeln!(requests, "{request}").unwrap();
        let mut answer = Vec::new();
        answers.read_until(0xff, &mut answer).unwrap();
        assert_eq!(answer.pop(), Some(0xff));
        arrays(&String::from_utf8(answer).unwrap(), r#""P" ["#)
    };
    let (near, far) = (ask(&format!("1e+06 {}", strings[5])), ask(&format!("12.5 {}\r", strings[5])));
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
