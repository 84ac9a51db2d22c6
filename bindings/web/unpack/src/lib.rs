//! A small module that unpacks the lab's large one. Browsers can unpack only gzip themselves, which
//! would make the download about half as large again.

use std::io::Read;

use lzma_rust2::LzipReader;
use wasm_bindgen::prelude::*;

/// The contents of an lzip file. It fails if the file is damaged or cut short.
#[wasm_bindgen]
pub fn unpack(packed: &[u8]) -> Result<Vec<u8>, JsError> {
    let mut bytes = Vec::new();
    LzipReader::new(packed).read_to_end(&mut bytes)?;
    Ok(bytes)
}
