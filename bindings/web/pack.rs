//! Writes the site's program and its JavaScript glue: `pack MODULE.wasm SITE`.
//!
//! This uses wasm-bindgen as a library, so Cargo.lock holds it at the version that built the module.

use std::error::Error;
use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;

use flate2::Compression;
use flate2::write::GzEncoder;
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [module, site] = &arguments[..] else { return Err("usage: pack MODULE.wasm SITE".into()) };
    let mut bindgen = Bindgen::new();
    bindgen.input_path(module).out_name("arborlab").web(true)?.typescript(false);
    bindgen.remove_name_section(true).remove_producers_section(true).generate(site)?;

    // The page unpacks the program itself, since many hosts do not compress WebAssembly. With the
    // ending .gz, some hosts would have the browser unpack it first.
    let program = site.join("arborlab_bg.wasm");
    let mut packed = GzEncoder::new(File::create(site.join("arborlab.bin"))?, Compression::default());
    packed.write_all(&fs::read(&program)?)?;
    packed.finish()?;
    Ok(fs::remove_file(program)?)
}
