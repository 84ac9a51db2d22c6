//! Cargo cannot see that these folders are embedded, so it is told to watch them.

fn main() {
    println!("cargo::rerun-if-changed=presets");
    println!("cargo::rerun-if-changed=models");
}
