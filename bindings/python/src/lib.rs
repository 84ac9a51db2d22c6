//! The native part of the Python package. It only passes calls on to the library.
//!
//! The package's own Python checks the arguments and makes the arrays. So what crosses over is plain:
//! options as JSON, and arrays as their bytes. `arborlab/_native.pyi` has the types.

mod convert;
mod crown;
mod picture;
mod plant;
mod recipe;
mod study;
mod work;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use arborlab::recipe::{CrownSpec, presets};
use arborlab::study::CountingAllocator;
use arborlab::{MemoryFolder, Registry};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use serde_json::json;

use convert::OrRaise;

/// Gives `compare` its peak memory. It sees the library's heap, and none of Python's.
#[global_allocator]
static HEAP: CountingAllocator = CountingAllocator;

/// Runs the `arborlab` program, and says whether it succeeded.
#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>) -> bool {
    py.detach(|| arborlab::cli::main_with(arguments, Registry::default()) == ExitCode::SUCCESS)
}

/// The names of all that is built in.
#[pyfunction]
fn names() -> String {
    let registry = Registry::default();
    let generators: Vec<&str> = registry.iter().map(|generator| generator.name()).collect();
    json!({ "generators": generators, "presets": presets::names(), "crowns": CrownSpec::built_in() })
        .to_string()
}

/// A folder in memory, whose paths the library reads and writes like any other.
#[pyclass(frozen)]
struct Folder(MemoryFolder);

#[pymethods]
impl Folder {
    #[new]
    fn new() -> Self {
        Self(MemoryFolder::new())
    }

    fn path(&self, name: PathBuf) -> OsString {
        self.0.path().join(name).into()
    }

    fn write(&self, py: Python, name: PathBuf, bytes: &[u8]) -> PyResult<()> {
        self.0.write(name, bytes).map(drop).or_raise(py)
    }

    fn read<'py>(&self, py: Python<'py>, name: PathBuf) -> PyResult<Bound<'py, PyBytes>> {
        Ok(PyBytes::new(py, &self.0.read(name).or_raise(py)?))
    }
}

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        Folder,
        crown::Crown,
        main, names,
        picture::png,
        plant::Plant,
        recipe::{Recipe, skeleton_text},
        study::{Results, compare, tune},
        work::set_threads,
    };

    #[pymodule_init]
    fn start(module: &Bound<PyModule>) -> PyResult<()> {
        arborlab::render::silence_lost_device_panics();
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }
}
