//! `arborlab derive`.

use std::process::Command;

use serde_json::Value;

use super::sample;

/// The exit status, and what is printed to standard output and to standard error.
fn derive(line: &str) -> (Option<i32>, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_arborlab"));
    let output = command.current_dir(sample("")).arg("derive").args(line.split(' ')).output().unwrap();
    let [printed, complaint] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code(), printed, complaint)
}

#[test]
fn it_prints_the_word_or_its_size() {
    assert_eq!(derive("algae --iterations 4").1, "ABBAB\n");
    assert_eq!(derive("flowering-plant.txt --count").1, "15325\n");
    let report: Value =
        serde_json::from_str(&derive("parametric-tree.lsys --iterations 1 --json").1).unwrap();
    assert_eq!((&report["word"], &report["modules"]), (&"T(20)F(200)[+A(140)][-A(140)]".into(), &10.into()));
    assert!(report["ms"]["derive"].is_number());
    assert!(derive("binary-tree --iterations 1 --set ratio=0.5").1.contains("A(1,"));
}

#[test]
fn a_flag_sets_the_limit() {
    let (status, _, complaint) = derive("bush.lsys --count --max-modules 77398");
    assert!(
        status == Some(1) && complaint.contains("bush.lsys") && complaint.contains("77399"),
        "{complaint}"
    );
    assert_eq!(derive("bush.lsys --count --max-modules 77399").1, "77399\n");
}
