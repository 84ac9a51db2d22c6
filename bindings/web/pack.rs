//! Writes the site's programs and their JavaScript glue: `pack BUILT SITE`, where both are folders.
//!
//! This uses wasm-bindgen as a library, so Cargo.lock holds it at the version that built the modules.

use std::error::Error;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::PathBuf;

use lzma_rust2::{LzipOptions, LzipWriter};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [built, site] = &arguments[..] else { return Err("usage: pack BUILT SITE".into()) };
    for (module, name) in [("arborlab_web.wasm", "arborlab"), ("arborlab_unpack.wasm", "unpack")] {
        let mut bindgen = Bindgen::new();
        bindgen.input_path(built.join(module)).out_name(name).web(true)?.typescript(false);
        bindgen.remove_name_section(true).remove_producers_section(true).generate(site)?;
    }

    // The page unpacks the program itself, since many hosts do not compress WebAssembly.
    let program = site.join("arborlab_bg.wasm");
    let file = BufWriter::new(File::create(site.join("arborlab.bin"))?);
    let mut packed = LzipWriter::new(file, LzipOptions::with_preset(6));
    packed.write_all(&fs::read(&program)?)?;
    packed.finish()?.flush()?;
    Ok(fs::remove_file(program)?)
}
