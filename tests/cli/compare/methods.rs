//! Outside programs and folders as entries.

use crate::{Folder, number};
#[cfg(unix)]
use crate::{assert_near, complaints};

const SMALL: &str = "--crown box --resolution 32 --seeds 2 --repeats 1 --no-pictures";

/// A script that has the request's path in `$1`, and `$(key NAME)` for what it holds.
#[cfg(unix)]
fn script(folder: &Folder, name: &str, body: &str) {
    let key = r#"request=$1; key() { sed -n "s/^ *\"$1\": \"\{0,1\}\([^\",]*\).*/\1/p" "$request"; }"#;
    folder.write(name, format!("{key}\n{body}\n"));
}

#[cfg(unix)]
#[test]
fn a_program_that_calls_grow_gets_the_figures_of_the_built_in_entry() {
    let folder = Folder::new();
    let grow = "grow --generator fractal --crown $(key crown) --crown-as-is --resolution 32 --branches $(key branches)";
    let body = format!(
        "'{}' {grow} --seed $(key seed) -o $(key output)\necho '{{\"ms\": 12.5}}'",
        env!("CARGO_BIN_EXE_arborlab")
    );
    script(&folder, "grow.sh", &format!("{body}\ncp $(key points) $(key voxels) ."));
    folder.run(&format!(
        "compare --generators fractal --method 'mine=sh grow.sh' --branches 300 {SMALL} -o out"
    ));
    let runs = folder.table("out/runs.csv");
    for (ours, theirs) in runs[..2].iter().zip(&runs[2..]) {
        assert_eq!(
            [&theirs["entry"], &theirs["ms"], &theirs["timed_by"], &theirs["command"]],
            ["mine", "12.5", "its own report", ""]
        );
        for figure in ["branches", "length", "gap", "oddness"] {
            assert_near(theirs[figure].parse().unwrap(), ours[figure].parse().unwrap(), 1e-4);
        }
    }
    // The box is 8 m on each side, and 3 m above the ground.
    assert!(
        folder.read("crown.binvox").starts_with(b"#binvox 1\ndim 32 32 32\ntranslate -4 3 -4\nscale 8\n")
    );
    let heights: Vec<f64> = folder.table("points.csv").iter().map(|row| row["y"].parse().unwrap()).collect();
    assert!(heights.len() == 20_000 && heights.iter().all(|y| (3.0..=11.0).contains(y)));
    assert!(folder.text("out/report.html").contains("mine=sh grow.sh"));
}

#[cfg(unix)]
#[test]
fn a_program_that_goes_wrong_is_a_failed_row_with_the_cause() {
    let folder = Folder::new();
    let cases = [
        ("crash", "echo 'no luck' >&2; exit 3", "saying: no luck"),
        ("silent", "true", "wrote no skeleton"),
        ("invalid", "printf 'id,parent,x,y,z\\n0,-1,0,0,0\\n1,0,0,up,0\\n' > $(key output)", "on line 3"),
        ("flood", "yes", "printed more than the limit"),
        ("slow", "sleep 600 & echo $! > sleeper; wait", "timeout of 4 s"),
    ];
    cases.iter().for_each(|(name, body, _)| script(&folder, name, body));
    script(
        &folder,
        "pole",
        "printf 'id,parent,x,y,z\\n0,-1,0,0,0\\n1,0,0,%s,0\\n' $(key length) > $(key output)",
    );
    let methods: String = cases.iter().map(|(name, ..)| format!("--method '{name}=sh {name}' ")).collect();
    let small = SMALL.replace("--seeds 2", "--seeds 1");
    folder.run(&format!(
        "compare --generators pole --method 'pole=sh pole' {methods} --timeout 4 --length 7 {small} -o out"
    ));
    let runs = folder.table("out/runs.csv");
    assert_eq!(
        [&runs[0]["status"], &runs[0]["length"], &runs[0]["timed_by"]],
        ["ok", "7", "the whole process"]
    );
    for (run, (name, _, cause)) in runs[1..].iter().zip(cases) {
        assert!(run["entry"] == name && run["status"] == "failed" && run["note"].contains(cause), "{run:?}");
    }
    let state =
        std::fs::read_to_string(format!("/proc/{}/stat", folder.text("sleeper").trim())).unwrap_or_default();
    assert!(!state.contains("(sleep) S"), "the program's child still runs");
}

#[cfg(unix)]
#[test]
fn a_tree_whose_root_is_off_the_origin_stays_where_its_program_put_it() {
    let folder = Folder::new();
    // The box reaches 4 m to each side, so a pole at 5 m is all outside it.
    script(&folder, "pole", "printf 'id,parent,x,y,z\\n0,-1,5,0,0\\n1,0,5,7,0\\n' > $(key output)");
    folder.run(&format!("compare --generators pole --method 'pole=sh pole' --length 7 {SMALL} -o out"));
    assert_eq!(folder.table("out/runs.csv")[0]["spill"], "1");
}

#[cfg(unix)]
#[test]
fn only_the_flag_runs_a_program_and_no_shell_sees_it() {
    let folder = Folder::new();
    let line = format!("compare --generators a --method 'a=echo > made' --branches 9 {SMALL} -o out");
    assert!(complaints(&folder.command(&line).output().unwrap()).contains("no skeleton"));
    assert!(!folder.path("made").exists());

    script(&folder, "pole", "printf 'id,parent,x,y,z\\n0,-1,0,0,0\\n1,0,0,2,0\\n' > $(key output)");
    folder.write("study.toml", "generator = \"pole\"\n[vary]\nbranches = [1, 5]");
    assert!(folder.error("sweep study.toml -o swept").contains("pole"));
    let sweep =
        || folder.json("sweep study.toml --method 'pole=sh pole' --no-pictures -o swept")["made"].clone();
    assert_eq!([sweep(), sweep()], [2, 0]);
    assert_eq!(
        folder.table("swept/runs.csv").iter().map(|run| &run["status"]).collect::<Vec<_>>(),
        ["ok", "off-target"]
    );
    folder.write("pole", folder.text("pole") + "# edited");
    assert_eq!(sweep(), 2);
}

#[test]
fn a_folder_is_one_entry_and_many_files_make_one_table() {
    let folder = Folder::new();
    for (name, height) in [("a", 4), ("b", 5), ("c", 9)] {
        std::fs::create_dir_all(folder.path("poles")).unwrap();
        folder.write(
            &format!("poles/{name}.csv"),
            format!("id,parent,x,y,z,radius\n0,-1,0,0,0,.1\n1,0,0,{height},0,.1\n"),
        );
    }
    let found = folder.json(&format!("compare --generators poles,fractal --branches 50 {SMALL} -o out"));
    assert_eq!((number(&found["runs"]), number(&found["summary"][0]["height"])), (3.0 + 2.0, 5.0));
    assert!(found["summary"][0]["ms"].is_null() && !folder.text("out/report.html").contains("stopped after"));

    folder.run("measure poles/a.csv missing.csv poles/c.csv -o table.csv");
    let table = folder.table("table.csv");
    let column = |name: &str| table.iter().map(|row| row[name].as_str()).collect::<Vec<_>>();
    assert_eq!((column("height"), column("status")), (vec!["4", "", "9"], vec!["ok", "failed", "ok"]));
}
