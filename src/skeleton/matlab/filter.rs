//! Cuts a MATLAB file down to the arrays that we want, before the crate sees it.
//!
//! The crate decodes every variable, expands compressed ones without limit, and panics where a size
//! is wrong. This pass checks the nesting and the sizes, and copies the wanted arrays' bytes with
//! the structs and cells that hold them. The layout is that of MATLAB's level 5 MAT-file: nested
//! elements, each a type, a size and that many bytes.

use std::io::Read;

use crate::error::{Error, Result};
use crate::job::Job;
use crate::system::IN_BROWSER;

pub const HEADER_BYTES: usize = 128;
/// How the header of a little-endian file of level 5 ends.
pub const VERSION_5: &[u8] = b"\x00\x01IM";
/// The most that a file's variables may expand to, together.
const MAX_EXPANDED_BYTES: u64 = 1 << 30;
/// The most numbers that are kept, and the most slots of the structs and cells that hold them.
const MAX_NUMBERS: usize = if IN_BROWSER { 1 << 25 } else { 1 << 27 };
const MAX_SLOTS: usize = 1_000_000;
/// Structs and cells that lie deeper are not searched.
const MAX_DEPTH: usize = 8;
/// The room for a field's name, with the zero that ends it.
const NAME_BYTES: usize = 64;

/// The types of elements.
pub mod kind {
    pub const INT8: u32 = 1;
    pub const UINT8: u32 = 2;
    pub const UINT16: u32 = 4;
    pub const INT32: u32 = 5;
    pub const UINT32: u32 = 6;
    pub const ARRAY: u32 = 14;
    pub const COMPRESSED: u32 = 15;
    pub const UTF8: u32 = 16;
    pub const UTF16: u32 = 17;

    /// The bytes in one number of a type: integers of 8 to 32 bits, floats, and integers of 64.
    pub fn width(kind: u32) -> Option<usize> {
        match kind {
            1 | 2 => Some(1),
            3 | 4 => Some(2),
            5..=7 => Some(4),
            9 | 12 | 13 => Some(8),
            _ => None,
        }
    }
}

/// The classes of arrays. Those from `DOUBLE` to `UINT64` hold numbers.
pub mod class {
    pub const CELL: u8 = 1;
    pub const STRUCT: u8 = 2;
    pub const CHAR: u8 = 4;
    pub const DOUBLE: u8 = 6;
    pub const UINT64: u8 = 15;
}

pub fn damaged() -> Error {
    Error::input("this MATLAB file is damaged or cut short")
}

/// An uncompressed file with only the arrays whose names are wanted, all of class double.
pub fn keep(bytes: &[u8], is_wanted: &dyn Fn(&str) -> bool, job: &Job) -> Result<Vec<u8>> {
    let mut variables = Elements(body(bytes)?);
    let mut filter = Filter { is_wanted, numbers: 0, slots: 0 };
    let mut room = MAX_EXPANDED_BYTES;
    let mut kept = header();
    while !variables.0.is_empty() {
        job.check()?;
        let expanded;
        let array = match variables.next()? {
            (kind::COMPRESSED, packed) => {
                expanded = expand(packed, &mut room)?;
                &expanded[..]
            }
            (kind::ARRAY, array) => array,
            _ => return Err(damaged()),
        };
        kept.extend(filter.array(array, None, 0)?.unwrap_or_default());
    }
    Ok(kept)
}

/// What follows the header, in a version that the crate reads.
fn body(bytes: &[u8]) -> Result<&[u8]> {
    let what = match bytes.split_at_checked(HEADER_BYTES) {
        Some((header, body)) if header.ends_with(VERSION_5) => return Ok(body),
        _ if bytes.starts_with(b"MATLAB 7.3") => "a MATLAB 7.3 file",
        Some((header, _)) if header.ends_with(b"MI") => "a big-endian MATLAB file",
        _ if bytes.starts_with(b"MATLAB") => return Err(damaged()),
        _ => "a file in Octave's own format",
    };
    Err(Error::input(format!(
        "this is {what}, which arborlab does not read; load it, and save it again with `save('tree.mat', '-v7')`"
    )))
}

/// The contents of the array in a compressed element, whose size is taken from `room`.
fn expand(packed: &[u8], room: &mut u64) -> Result<Vec<u8>> {
    let mut stream = flate2::bufread::ZlibDecoder::new(packed);
    // The array's own tag comes first, so one that is too large is refused before it is expanded.
    let mut tag = [0; 8];
    stream.read_exact(&mut tag).map_err(|_| damaged())?;
    let size = u64::from(word(&tag, 1)?);
    *room = (room.checked_sub(size))
        .ok_or_else(|| Error::limit("the MATLAB file expands to more than the limit of 1 GiB"))?;
    let mut array = Vec::new();
    // Asking for one byte more reaches the stream's checksum.
    stream.take(size + 1).read_to_end(&mut array).map_err(|_| damaged())?;
    if word(&tag, 0)? != kind::ARRAY {
        return Err(damaged());
    }
    Ok(array)
}

struct Filter<'a> {
    is_wanted: &'a dyn Fn(&str) -> bool,
    numbers: usize,
    slots: usize,
}

impl Filter<'_> {
    /// The element to keep for an array, if it holds anything wanted. A variable has a name of its
    /// own; anything inside one has the name of its `field`.
    fn array(&mut self, array: &[u8], field: Option<&str>, depth: usize) -> Result<Option<Vec<u8>>> {
        if array.is_empty() || depth > MAX_DEPTH {
            return Ok(None);
        }
        let mut parts = Elements(array);
        let class = word(parts.next()?.1, 0)? as u8;
        // Objects, functions and sparse matrices are laid out in other ways, and hold no model.
        if !matches!(class, class::CELL | class::STRUCT | class::CHAR | class::DOUBLE..=class::UINT64) {
            return Ok(None);
        }
        let sides = parts.next()?.1.as_chunks::<4>().0.iter().map(|&side| u32::from_le_bytes(side) as usize);
        let count = sides.fold(1, usize::saturating_mul);
        let own_name = name(parts.next()?.1);
        let contents = match class {
            class::CELL => self.slots(parts, count, &[String::new()], depth)?,
            class::STRUCT => self.structs(parts, count, depth)?,
            _ if (self.is_wanted)(field.unwrap_or(&own_name)) => self.numbers(parts, count, class)?,
            _ => None,
        };
        Ok(contents.map(|contents| {
            let class = if class > class::STRUCT { class::DOUBLE } else { class };
            array_element(class, [count, 1], &own_name, &contents)
        }))
    }

    fn structs(&mut self, mut parts: Elements, count: usize, depth: usize) -> Result<Option<Vec<u8>>> {
        let name_bytes = word(parts.next()?.1, 0)?.max(1) as usize;
        let names = parts.next()?.1.chunks_exact(name_bytes);
        if names.len() > MAX_SLOTS {
            return Err(too_many_arrays());
        }
        let names: Vec<String> = names.map(name).collect();
        Ok(self.slots(parts, count, &names, depth)?.map(|slots| [field_names(&names), slots].concat()))
    }

    /// The `count` sets of arrays in a struct or a cell, with an empty one for each that is not wanted.
    fn slots(
        &mut self,
        mut parts: Elements,
        count: usize,
        names: &[String],
        depth: usize,
    ) -> Result<Option<Vec<u8>>> {
        let total = count.saturating_mul(names.len());
        let mut slots = Vec::new();
        let mut has_wanted = false;
        for name in names.iter().cycle().take(total) {
            let (kind::ARRAY, array) = parts.next()? else { return Err(damaged()) };
            let kept = self.array(array, Some(name), depth + 1)?;
            has_wanted |= kept.is_some();
            slots.extend(kept.unwrap_or_else(|| element(kind::ARRAY, &[])));
        }
        if !has_wanted {
            return Ok(None);
        }
        self.slots += total;
        if self.slots > MAX_SLOTS { Err(too_many_arrays()) } else { Ok(Some(slots)) }
    }

    /// The real part of a numeric array, or the codes of a text.
    fn numbers(&mut self, mut parts: Elements, count: usize, class: u8) -> Result<Option<Vec<u8>>> {
        if count == 0 {
            return Ok(None);
        }
        let (kind, data) = match parts.next()? {
            (kind::UTF8, data) => (kind::UINT8, data),
            (kind::UTF16, data) => (kind::UINT16, data),
            other => other,
        };
        if kind::width(kind).and_then(|width| width.checked_mul(count)) != Some(data.len()) {
            // A letter of UTF-8 may take several bytes. Such a name is done without.
            return if class == class::CHAR { Ok(None) } else { Err(damaged()) };
        }
        self.numbers += count;
        if self.numbers > MAX_NUMBERS {
            return Err(Error::limit(format!(
                "the models have more than the limit of {MAX_NUMBERS} numbers"
            )));
        }
        Ok(Some(element(kind, data)))
    }
}

fn too_many_arrays() -> Error {
    Error::limit(format!("the models have more than the limit of {MAX_SLOTS} fields"))
}

/// A run of elements.
struct Elements<'a>(&'a [u8]);

impl<'a> Elements<'a> {
    /// The type and the bytes of the next one.
    fn next(&mut self) -> Result<(u32, &'a [u8])> {
        let first = word(self.0, 0)?;
        // Up to four bytes may share their tag's eight, which then has the size in its upper half.
        let (kind, start, size) = match first >> 16 {
            0 => (first, 8, word(self.0, 1)? as usize),
            size => (first & 0xFFFF, 4, size as usize),
        };
        let data = self.0.get(start..).and_then(|rest| rest.get(..size)).ok_or_else(damaged)?;
        let end = if kind == kind::COMPRESSED { start + size } else { (start + size).next_multiple_of(8) };
        self.0 = self.0.get(end..).unwrap_or_default();
        Ok((kind, data))
    }
}

fn word(bytes: &[u8], index: usize) -> Result<u32> {
    bytes.as_chunks().0.get(index).map(|&word| u32::from_le_bytes(word)).ok_or_else(damaged)
}

/// A name, which ends at a zero. MATLAB allows only ASCII in one.
fn name(bytes: &[u8]) -> String {
    let letters = bytes.iter().take(NAME_BYTES - 1).take_while(|&&byte| byte != 0);
    letters.map(|&byte| if byte.is_ascii() { byte as char } else { '_' }).collect()
}

pub fn header() -> Vec<u8> {
    let mut header = b"MATLAB 5.0 MAT-file, ".to_vec();
    header.resize(HEADER_BYTES - VERSION_5.len(), 0);
    header.extend(VERSION_5);
    header
}

pub fn element(kind: u32, data: &[u8]) -> Vec<u8> {
    let mut element = [&kind.to_le_bytes(), &(data.len() as u32).to_le_bytes(), data].concat();
    element.resize(element.len().next_multiple_of(8), 0);
    element
}

pub fn array_element(class: u8, sides: [usize; 2], name: &str, contents: &[u8]) -> Vec<u8> {
    let flags = element(kind::UINT32, &u64::from(class).to_le_bytes());
    let sides = element(kind::INT32, sides.map(|side| (side as u32).to_le_bytes()).as_flattened());
    element(kind::ARRAY, &[&flags, &sides, &element(kind::INT8, name.as_bytes()), contents].concat())
}

/// What stands before a struct's arrays: the room for each name, and the names.
pub fn field_names(names: &[String]) -> Vec<u8> {
    let small_tag = 4 << 16 | kind::INT32;
    let padded: String = names.iter().map(|name| format!("{name:\0<NAME_BYTES$}")).collect();
    [
        &small_tag.to_le_bytes()[..],
        &(NAME_BYTES as u32).to_le_bytes(),
        &element(kind::INT8, padded.as_bytes()),
    ]
    .concat()
}
