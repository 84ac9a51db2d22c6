//! Each fault gives one message, with the right exit status.

use crate::{Folder, complaints, only_error, without_adapter};

const HEADER: &str = "id,parent,x,y,z,radius\n0,-1,0,0,0,1\n";

#[test]
fn bad_input_gives_one_line_that_names_the_cause() {
    let folder = Folder::new();
    let files = [
        ("broken.obj", "v 0 0 0\nv 1 oops 0\n".into()),
        ("broken.toml", "seed = 1\nbranches = = 3\n".into()),
        ("key.toml", "seed = 1\n[parameters]\natractors = 3\n".into()),
        ("broken.lsys", "axiom: F\nF -> F(1\n".into()),
        ("broken.json", "{ \"levels\": ".into()),
        ("broken.png", "no picture".into()),
        ("cycle.csv", format!("{HEADER}1,2,0,1,0,1\n2,1,0,2,0,1\n")),
        ("orphan.csv", format!("{HEADER}1,7,0,1,0,1\n")),
        ("twice.csv", format!("{HEADER}1,0,0,1,0,1\n1,0,0,2,0,1\n")),
        ("study.toml", "[vary]\nkil = [1, 2]\n".into()),
    ];
    files.iter().for_each(|(name, text): &(_, String)| folder.write(name, text));
    let cases = [
        ("voxelize missing.obj", "missing.obj: no such file"),
        ("grow missing.toml", "missing.toml: no such file"),
        ("grow --crown missing.obj", "missing.obj: no such file"),
        ("derive missing.lsys", "missing.lsys: no such file"),
        ("measure missing.csv", "missing.csv: no such file"),
        ("compare --crown missing.obj -o out", "missing.obj: no such file"),
        ("compare --reference missing.csv -o out", "missing.csv: no such file"),
        ("sweep missing.toml -o out", "missing.toml: no such file"),
        ("fit missing.png --method trace -o a.lsys", "missing.png: no such file"),
        ("voxelize broken.obj", "broken.obj, line 2: `oops`"),
        ("grow broken.toml", "broken.toml, line 2"),
        ("grow broken.lsys", "broken.lsys, line 2"),
        ("grow broken.json", "broken.json"),
        ("fit broken.png --method trace -o a.lsys", "broken.png"),
        ("measure cycle.csv", "cycle.csv, line 3: id 1 is its own ancestor"),
        ("measure orphan.csv", "orphan.csv, line 3: the parent of id 1 is 7, which is missing"),
        ("grow twice.csv", "twice.csv, line 4: id 1 is repeated"),
        ("grow --generator fractl", "did you mean `fractal`"),
        ("params particle", "did you mean `particles`"),
        ("compare --generators colonisation -o out", "did you mean `colonization`"),
        ("grow --crown teapt", "did you mean `teapot`"),
        ("grow --set atractors=5", "did you mean `attractors`"),
        ("grow key.toml", "key.toml, line 3"),
        ("sweep study.toml -o out", "study.toml, line 2"),
        ("grow --set attractors=-5", "`attractors` cannot be"),
        ("grow --age 1.5", "0 to 1"),
        ("grow --crown-size 0", "0.001 to 1000"),
        ("grow --branches 50 --pull 99999:1,0,0", "99999"),
        ("grow --branches 50 -o a.xyz", "a.xyz"),
        ("grow --branches 50 --triangles 3 -o a.glb", "50 or more"),
        ("compare --branches 50 -o broken.obj", "not a folder"),
    ];
    let wrong: Vec<_> = cases
        .iter()
        .map(|(line, cause)| (line, cause, folder.error(line)))
        .filter(|case| !case.2.contains(case.1))
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn work_past_a_limit_is_refused_by_naming_it() {
    let folder = Folder::new();
    folder.write("vast.lsys", "iterations: 60\naxiom: F\nF -> FF\n");
    folder.write("deep.toml", format!("seed = {}", "[".repeat(100_000)));
    folder.write(
        "vast.gif",
        b"GIF89a\xff\xff\xff\xff\x80\0\0\0\0\0\xff\xff\xff,\0\0\0\0\x01\0\x01\0\0\x02\x02D\x01\0;",
    );
    // A sparse file takes no room.
    std::fs::File::create(folder.path("vast.obj")).unwrap().set_len(3 << 30).unwrap();
    let cases = [
        ("voxelize box --resolution 100000", "1024"),
        ("voxelize vast.obj", "2 GiB"),
        ("grow --branches 999999999", "20000000"),
        ("compare --branches 999999999 -o out", "20000000"),
        ("derive vast.lsys --count", "limit"),
        ("grow deep.toml", "recursion"),
        ("fit vast.gif --method trace -o a.lsys", "million pixels"),
    ];
    for (line, limit) in cases {
        let error = folder.error(line);
        assert!(error.contains(limit), "{line}: {error}");
    }
}

#[test]
fn a_wrong_call_has_status_2() {
    let folder = Folder::new();
    let lines = [
        "grow --nonsense",
        "grow --seed x",
        "grow --set kill",
        "grow --up w",
        "voxelize",
        "compare",
        "list --threads 0",
    ];
    for line in
        lines.into_iter().chain(["sweep a.toml --shard 3/2 -o out", "compare --branches 10,000 -o out"])
    {
        let output = folder.command(line).output().unwrap();
        assert!(output.status.code() == Some(2) && output.stdout.is_empty(), "{line}");
        assert!(complaints(&output).starts_with("error: "), "{line}: {}", complaints(&output));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn only_the_window_needs_a_display_and_only_pictures_an_adapter() {
    let folder = Folder::new();
    assert!(folder.error("").contains("display"));
    assert!(only_error(&without_adapter(folder.command("grow --branches 50 -o a.png"))).contains("adapter"));
    assert!(without_adapter(folder.command("grow --branches 50 -o a.glb")).status.success());

    let output =
        without_adapter(folder.command("compare --generators fractal --branches 100 --seeds 1 -o out"));
    assert!(output.status.success() && complaints(&output).contains("warning: the pictures are left out"));
    assert!(folder.text("out/report.html").contains("<svg") && !folder.path("out/sheet.png").exists());
}
