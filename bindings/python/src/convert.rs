//! Errors, options and arrays on their way between Python and the library.

use arborlab::{Error, Result};
use bytemuck::{NoUninit, Pod};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use serde::de::DeserializeOwned;

/// The module that has the package's exceptions and warnings.
pub const ERRORS: &str = "arborlab._errors";

/// The bytes of an array, which NumPy takes over with no copy.
pub type Array<'py> = Bound<'py, PyByteArray>;

pub trait OrRaise<T> {
    /// Turns an error into the exception of its kind, with its message and its place.
    fn or_raise(self, py: Python) -> PyResult<T>;
}

impl<T> OrRaise<T> for Result<T> {
    fn or_raise(self, py: Python) -> PyResult<T> {
        self.or_else(|error| {
            let file = error.file().map(|file| file.as_os_str());
            let details =
                (format!("{:?}", error.kind()), error.to_string(), error.cause(), file, error.line());
            Err(PyErr::from_value(py.import(ERRORS)?.call_method1("exception", details)?))
        })
    }
}

pub fn from_json<T: DeserializeOwned>(text: &str) -> Result<T> {
    // By way of a value, so that no message names a line of a text that the user never saw.
    let value = serde_json::from_str(text).and_then(serde_json::from_value);
    value.map_err(|error| Error::input(error.to_string()))
}

pub fn to_array<'py, T: NoUninit>(py: Python<'py>, items: &[T]) -> Array<'py> {
    PyByteArray::new(py, bytemuck::cast_slice(items))
}

/// The items of an array. They are copied, since Python's bytes need not be aligned.
pub fn from_array<T: Pod>(bytes: &[u8]) -> Vec<T> {
    bytemuck::pod_collect_to_vec(bytes)
}
