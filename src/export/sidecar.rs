//! The files that go with an export: its folder of pictures, and scratch space.

use std::hash::{BuildHasher, Hash};
use std::io::{BufWriter, Cursor, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use image::RgbaImage;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use rustc_hash::FxBuildHasher;

use crate::error::{Error, Result};
use crate::files;
use crate::rng::mix;
use crate::system::{self, lock};

const MAX_NAME_CHARS: usize = 48;
/// Of 9. The quickest setting makes an atlas too large, and higher ones gain little.
const PNG_EFFORT: u8 = 4;

/// Files in memory, each with its path from the exported file.
type Companions = Vec<(String, Vec<u8>)>;

/// Where the companions of one exported file go.
///
/// Those in its folder are named after their contents. So a new export never changes what an older
/// one refers to, even if it is cut short.
pub struct Sidecar {
    /// The folder of the exported file.
    pub beside: PathBuf,
    /// The exported file's name without its extension, without the signs that importers trip on.
    pub stem: String,
    /// For an export that touches no disk, the companions so far.
    in_memory: Option<Mutex<Companions>>,
}

impl Sidecar {
    pub fn of(path: &Path) -> Self {
        let own = path.file_stem().unwrap_or_default().to_string_lossy();
        let plain = plain_name(&own);
        let stem = if plain == own { plain } else { format!("{plain}-{}", digest(&own)) };
        Self { beside: files::folder_of(path), stem, in_memory: None }
    }

    /// For a file that would be called `name`, but stays in memory.
    pub fn in_memory(name: &Path) -> Self {
        Self { in_memory: Some(Mutex::default()), ..Self::of(name) }
    }

    /// The companions that stayed in memory.
    pub fn take_companions(&self) -> Companions {
        self.in_memory.as_ref().map(|kept| std::mem::take(&mut *lock(kept))).unwrap_or_default()
    }

    /// The folder of companions, as the exported file names it.
    pub fn folder(&self) -> String {
        format!("{}_files", self.stem)
    }

    /// Writes a companion into the folder, and returns the name by which the exported file refers to it.
    pub fn save(&self, name: &str, bytes: &[u8]) -> Result<String> {
        let name = format!("{}/{name}", self.folder());
        self.save_beside(&name, bytes)?;
        Ok(name)
    }

    /// Writes a companion by its path from the exported file.
    pub fn save_beside(&self, name: &str, bytes: &[u8]) -> Result<()> {
        let Some(kept) = &self.in_memory else { return files::write(&self.beside.join(name), bytes) };
        let mut kept = lock(kept);
        if kept.iter().all(|(other, _)| other != name) {
            kept.push((name.into(), bytes.into()));
        }
        Ok(())
    }

    /// Room for data that must wait for its header: on the output's disk, if it has one.
    pub fn spool(&self) -> Result<Spool> {
        let store: Box<dyn Store> = match self.in_memory {
            Some(_) => Box::new(Cursor::new(Vec::new())),
            None => Box::new(system::scratch_file(&self.beside)?),
        };
        Ok(Spool { store: BufWriter::with_capacity(1 << 16, store), length: 0 })
    }
}

trait Store: Read + Write + Seek {}

impl<T: Read + Write + Seek> Store for T {}

/// Bytes in memory or in a nameless file, which goes when it is dropped or the process dies.
pub struct Spool {
    store: BufWriter<Box<dyn Store>>,
    pub length: usize,
}

impl Spool {
    pub fn push(&mut self, bytes: &[u8]) -> Result<()> {
        self.length += bytes.len();
        Ok(self.store.write_all(bytes)?)
    }

    pub fn copy_into(self, out: &mut dyn Write) -> Result<()> {
        let mut store = self.store.into_inner().map_err(|error| error.into_error())?;
        store.rewind()?;
        std::io::copy(&mut std::io::BufReader::with_capacity(1 << 20, store), out)?;
        Ok(())
    }
}

/// A name with nothing in it that a format or a shell gives a meaning to. That is all ASCII or blank, so
/// other alphabets stay, with their accents and vowel signs.
pub fn plain_name(name: &str) -> String {
    let is_foreign = |letter: char| !(letter.is_ascii() || letter.is_whitespace() || letter.is_control());
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || letter == '-' || is_foreign(letter);
    let plain = |letter: char| if is_plain(letter) { letter } else { '_' };
    name.chars().take(MAX_NAME_CHARS).map(plain).collect()
}

/// Twelve hexadecimal digits that depend on all of a value.
pub fn digest(value: &impl Hash) -> String {
    format!("{:012x}", mix(FxBuildHasher.hash_one(value)) >> 16)
}

/// What matters more in a picture's file.
#[derive(Clone, Copy)]
pub enum Packing {
    Quick,
    /// For a game, which is downloaded.
    Small,
}

pub fn png(image: &RgbaImage, packing: Packing) -> Result<Vec<u8>> {
    let is_cut_out = || image.pixels().any(|pixel| pixel[3] < 255);
    let (level, filter) = match packing {
        Packing::Quick => (CompressionType::Fast, FilterType::Adaptive),
        // An atlas has few colours and sharp edges, which differences from pixel to pixel would only scramble.
        Packing::Small if is_cut_out() => (CompressionType::Level(PNG_EFFORT), FilterType::NoFilter),
        Packing::Small => (CompressionType::Level(PNG_EFFORT), FilterType::Adaptive),
    };
    let mut bytes = Vec::new();
    let written = image.write_with_encoder(PngEncoder::new_with_quality(&mut bytes, level, filter));
    written.map_err(|error| Error::input(format!("a texture cannot be saved: {error}")))?;
    Ok(bytes)
}
