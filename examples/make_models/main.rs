//! Makes the built-in crowns: `cargo run --example make_models -- models`.

mod figures;
mod solid;
mod surface;

use std::path::PathBuf;

fn main() -> std::io::Result<()> {
    let folder = PathBuf::from(std::env::args_os().nth(1).unwrap_or_else(|| "models".into()));
    std::fs::create_dir_all(&folder)?;
    for (name, solid) in figures::all() {
        let path = folder.join(name).with_extension("obj");
        let text = format!("# Made by examples/make_models. Y is up.\no {name}\n{}", surface::obj(&solid));
        std::fs::write(&path, &text)?;
        println!("{}: {} kB", path.display(), text.len() / 1000);
    }
    Ok(())
}
