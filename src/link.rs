//! Links that hold a plant or a garden, after the `#` of an address, which browsers send to no server.
//!
//! `#preset=oak` names one that is built in. `#name=NAME&recipe=DATA` holds any other: its TOML,
//! packed with zlib, whose checksum shows damage, in the base64 that suits addresses.

use std::io::{Read, Write};
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::content::Content;
use crate::error::{Error, Result};
use crate::garden::Garden;
use crate::generators::{Registry, Source, SourceKind};
use crate::recipe::Recipe;
use crate::{files, format};

/// The most characters after the `#`.
pub const MAX_CHARACTERS: usize = 60_000;
/// The most bytes of TOML that a link unpacks to.
pub const MAX_UNPACKED_BYTES: usize = 1_000_000;
const MAX_NAME_CHARACTERS: usize = 60;
const ESCAPED_IN_NAMES: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_');

/// A plant or a garden with its edits and grammars, as a link holds it.
///
/// ```
/// # use arborlab::{Recipe, Registry, content::Content, link::Link};
/// let content = Content::Plant(Recipe::default().with_crown("teapot"));
/// let fragment = Link::new("pot", &content, &Registry::default())?.fragment()?;
/// assert_eq!(Link::parse(&format!("http://localhost:8080/#{fragment}"))?.content, content);
/// # Ok::<(), arborlab::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// What the work is called, with no extension.
    pub name: String,
    /// The work.
    pub content: Content,
    /// The files that it names and a link cannot hold: crowns, scans, meshes and pictures.
    pub needs: Vec<String>,
}

impl Link {
    /// Takes in the text of each grammar, and leaves the folders out of the other files' names.
    pub fn new(name: &str, content: &Content, registry: &Registry) -> Result<Self> {
        let mut content = content.clone();
        let mut needs = Vec::new();
        for_each_recipe(&mut content, &mut |recipe| {
            if recipe.reads(registry) == Some(SourceKind::Grammar) {
                needs.extend(files_of_grammar(recipe));
                take_in_grammar(recipe)?;
            }
            Ok(())
        })?;
        let bare = |path: &str| path.rsplit(['/', '\\']).next().unwrap_or(path).to_owned();
        match &mut content {
            Content::Plant(recipe) => recipe.map_paths(&bare),
            Content::Garden(garden) => garden.map_paths(&bare),
        }
        Ok(Self::gather(name, content, needs))
    }

    fn gather(name: &str, content: Content, mut needs: Vec<String>) -> Self {
        needs.extend(content.files().iter().map(|path| path.to_string_lossy().into_owned()));
        needs.sort();
        needs.dedup();
        // The name is offered for files, so it must be a plain one.
        let plain = |c: char| if c.is_alphanumeric() || " _".contains(c) { c } else { '-' };
        let name: String = name.trim().chars().take(MAX_NAME_CHARACTERS).map(plain).collect();
        Self { name: if name.is_empty() { "tree".into() } else { name }, content, needs }
    }

    /// What follows the `#` of its address.
    pub fn fragment(&self) -> Result<String> {
        let name = utf8_percent_encode(&self.name, ESCAPED_IN_NAMES);
        if preset(&self.name).is_ok_and(|preset| preset == self.content) {
            return Ok(format!("preset={name}"));
        }
        let text = match &self.content {
            Content::Plant(recipe) => format::write(recipe)?,
            Content::Garden(garden) => format::write(garden)?,
        };
        check_unpacked_size(text.len())?;
        let fragment = format!("name={name}&recipe={}", pack(text.as_bytes())?);
        check_length(&fragment)?;
        Ok(fragment)
    }

    /// Whether some text is an address with such a fragment, sound or not.
    pub fn is_in(text: &str) -> bool {
        let fragment = text.split_once('#').map_or("", |(_, fragment)| fragment);
        ["preset=", "name=", "recipe="].iter().any(|start| fragment.starts_with(start))
    }

    /// Reads an address. A link may come from anyone, so one that names a file is refused: growing
    /// it would read this computer's file of that name.
    pub fn parse(address: &str) -> Result<Self> {
        let link = Self::parse_with_files(address)?;
        if link.needs.is_empty() {
            return Ok(link);
        }
        let needs = link.needs.join(", ");
        Err(Error::input(format!(
            "the link needs {needs}, and a link may open no file here; open it in a browser, or ask for the recipe"
        )))
    }

    /// The same for a browser's tab, whose only files are those that the user has dropped on it.
    pub(crate) fn parse_with_files(address: &str) -> Result<Self> {
        let fragment = address.split_once('#').map_or("", |(_, fragment)| fragment);
        // Mail breaks a long address into lines.
        let fragment: String = fragment.split_whitespace().collect();
        check_length(&fragment)?;
        let field = |key: &str| {
            let value = fragment.split('&').find_map(|pair| pair.strip_prefix(key)?.strip_prefix('='))?;
            Some(percent_decode_str(value).decode_utf8_lossy())
        };
        let in_link = |error: Error| Error::new(error.kind(), format!("the link cannot be opened: {error}"));
        let (name, mut content) = match (field("recipe"), field("preset")) {
            (Some(data), _) => (field("name").unwrap_or_default(), read(&unpack(&data)?).map_err(in_link)?),
            (None, Some(name)) => (name.clone(), preset(&name).map_err(in_link)?),
            (None, None) => return Err(damaged()),
        };
        let mut needs = Vec::new();
        for_each_recipe(&mut content, &mut |recipe| {
            // A source's file is among the needs already, and compiling it would read that file.
            if recipe.source.as_ref().is_some_and(|source| source.file.is_none()) {
                needs.extend(files_of_grammar(recipe));
            }
            Ok(())
        })?;
        Ok(Self::gather(&name, content, needs))
    }
}

fn preset(name: &str) -> Result<Content> {
    Garden::preset(name).map(Content::Garden).or_else(|_| Recipe::preset(name).map(Content::Plant))
}

/// Unlike [`Content::from_toml`], this looks at none of the files that the text names.
fn read(text: &str) -> Result<Content> {
    match Garden::is_in(text) {
        true => format::parse(text, "garden").map(Content::Garden),
        false => format::parse(text, "recipe").map(Content::Plant),
    }
}

fn pack(text: &[u8]) -> Result<String> {
    let mut packer = ZlibEncoder::new(Vec::new(), Compression::best());
    packer.write_all(text)?;
    Ok(URL_SAFE_NO_PAD.encode(packer.finish()?))
}

fn unpack(data: &str) -> Result<String> {
    let packed = URL_SAFE_NO_PAD.decode(data).map_err(|_| damaged())?;
    // A few kilobytes can unpack to a thousand times as much, so reading stops just past the limit.
    let mut unpacker = ZlibDecoder::new(&packed[..]).take(MAX_UNPACKED_BYTES as u64 + 1);
    let mut text = Vec::new();
    unpacker.read_to_end(&mut text).map_err(|_| damaged())?;
    check_unpacked_size(text.len())?;
    String::from_utf8(text).ok().filter(|text| !text.is_empty()).ok_or_else(damaged)
}

fn damaged() -> Error {
    Error::input("the link is damaged or cut short; copy the whole of it again")
}

fn check_length(fragment: &str) -> Result<()> {
    check_size(fragment.len(), MAX_CHARACTERS, "characters")
}

fn check_unpacked_size(bytes: usize) -> Result<()> {
    check_size(bytes, MAX_UNPACKED_BYTES, "bytes when unpacked")
}

fn check_size(size: usize, limit: usize, unit: &str) -> Result<()> {
    if size > limit {
        return Err(Error::limit(format!(
            "the link is over the limit of {limit} {unit}; send the recipe as a file"
        )));
    }
    Ok(())
}

/// Visits every recipe: also a meadow's, and those that kept limbs grow from.
fn for_each_recipe(content: &mut Content, visit: &mut dyn FnMut(&mut Recipe) -> Result<()>) -> Result<()> {
    let mut waiting: Vec<&mut Recipe> = match content {
        Content::Plant(recipe) => vec![recipe],
        Content::Garden(garden) => garden.all_recipes().collect(),
    };
    while let Some(recipe) = waiting.pop() {
        visit(recipe)?;
        waiting.extend(recipe.keep.as_mut().map(|kept| &mut *kept.recipe));
    }
    Ok(())
}

fn pick(recipe: &Recipe) -> Option<String> {
    recipe.parameters.get("pick").map(ToString::to_string)
}

/// The meshes and pictures that a recipe's grammar may read. One that does not compile reads none.
fn files_of_grammar(recipe: &Recipe) -> Vec<String> {
    let Some(source) = &recipe.source else { return Vec::new() };
    let folder = files::folder_of(source.file.as_deref().unwrap_or(Path::new("")));
    source.grammar(pick(recipe).as_deref()).map(|grammar| grammar.file_names(&folder)).unwrap_or_default()
}

/// Puts a grammar's text in place of its file.
fn take_in_grammar(recipe: &mut Recipe) -> Result<()> {
    let Some(source) = &recipe.source else { return Ok(()) };
    let alone = Source::from_text(source.parse(|text| Ok(text.to_owned()))?);
    let translation =
        |source: &Source| Some(source.grammar(pick(recipe).as_deref()).ok()?.translation()?.to_owned());
    // A cpfg model takes settings from a view file beside it, and its translation holds those too.
    let with_view = translation(source).filter(|text| Some(text) != translation(&alone).as_ref());
    recipe.source = Some(with_view.map_or(alone, Source::from_text));
    Ok(())
}

#[cfg(test)]
mod tests;
