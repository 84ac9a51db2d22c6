//! The lab in a browser. One module serves the page and its workers, so it is downloaded once.

#![cfg(target_family = "wasm")]
