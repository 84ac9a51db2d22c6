//! Reading text as people really save it, and writing files without ever losing the old one.

mod inputs;
mod output_folder;

use std::io::Write;
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub use inputs::{Inputs, note_input};
pub use output_folder::OutputFolder;

use crate::error::Result;
use crate::system;

/// A whole file, which from now on counts among the [`Inputs`].
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    note_input(path);
    system::read_bytes(path)
}

/// The first bytes of a file, to tell what it is.
pub fn read_start(path: &Path, most: usize) -> Result<Vec<u8>> {
    note_input(path);
    system::read_start(path, most)
}

/// A whole text file, through [`decode`].
pub fn read_text(path: &Path) -> Result<String> {
    read_bytes(path).map(decode)
}

/// The text of a file that is about to be saved over, which does not make it an input.
pub fn old_text(path: &Path) -> Option<String> {
    system::read_bytes(path).ok().map(decode)
}

/// UTF-8, UTF-16 or Latin-1, with or without a byte-order mark, as text whose lines end in `\n`.
///
/// The decoding is `encoding_rs`'s. Statistical detectors find no UTF-16 without its mark, and may
/// take a short Latin-1 file for another code page, so none of them chooses the encoding.
pub fn decode(bytes: Vec<u8>) -> String {
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    let mut text = match marked.or_else(|| unmarked_utf16(&bytes)) {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => String::from_utf8(bytes)
            .unwrap_or_else(|error| WINDOWS_1252.decode(error.as_bytes()).0.into_owned()),
    };
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // DOS tools end a file with Ctrl+Z, and some others pad it with zeros.
    text.truncate(text.trim_end_matches(['\u{1a}', '\0']).len());
    text
}

/// Mostly-ASCII text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(512)].as_chunks::<2>().0;
    let mostly = |zero: usize| {
        pairs.iter().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count() * 2 > pairs.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(zero, _)| mostly(zero)).map(|(_, encoding)| encoding)
}

/// Saves a file whole or not at all, making its folder if it is missing.
pub fn write_with(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    inputs::check_write(path)?;
    system::replace(path, write)
}

/// [`write_with`], for bytes that are already in memory.
pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    write_with(path, |out| Ok(out.write_all(bytes.as_ref())?))
}

/// The folder that holds a file; `.` for a bare name.
pub fn folder_of(path: &Path) -> PathBuf {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new(".")).to_owned()
}

/// The folder that the paths inside a file start from. For a link it is the real file's folder.
pub fn base_folder(path: &Path) -> PathBuf {
    if system::is_link(path) { folder_of(&system::real_path(path)) } else { folder_of(path) }
}

/// What `read` makes of a file's text, given the folder that its paths start from. `named` lists
/// those paths: if they lead to files only from beside a link, they were written for the link.
pub fn with_base_folder<T>(
    path: &Path,
    read: impl Fn(&Path) -> Result<T>,
    named: impl Fn(&T) -> Vec<PathBuf>,
) -> Result<T> {
    let from_real_file = read(&base_folder(path))?;
    let is_whole = |value: &T| named(value).iter().all(system::exists);
    if !system::is_link(path) || is_whole(&from_real_file) {
        return Ok(from_real_file);
    }
    Ok(read(&folder_of(path)).ok().filter(is_whole).unwrap_or(from_real_file))
}

/// A file's extension in lower case; empty when it has none.
pub fn extension(path: &Path) -> String {
    path.extension().map_or_else(String::new, |extension| extension.to_string_lossy().to_lowercase())
}

/// How a file in `folder` names `path`: relative where it can be, and with `/` on every system.
pub fn relative_name(path: &Path, folder: &Path) -> String {
    let path = system::real_path(path);
    let name = pathdiff::diff_paths(&path, system::real_path(folder)).unwrap_or(path);
    name.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

/// The path that a file in `folder` means by `name`, which may have been written on Windows.
pub fn path_from_name(name: &str, folder: &Path) -> PathBuf {
    let literal = folder.join(name);
    let path = if system::exists(&literal) { literal } else { folder.join(name.replace('\\', "/")) };
    // Files that are dropped into a browser come without their folders.
    match path.file_name() {
        Some(bare) if system::IN_BROWSER && !system::exists(&path) && system::is_file(bare) => bare.into(),
        _ => path,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_reads_as_the_same_text() {
        let text = "v 1 é\r\nf 2\r";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let forms = [
            text.as_bytes().to_vec(),
            [b"\xEF\xBB\xBF", text.as_bytes()].concat(),
            [&[0xFF, 0xFE], &little[..]].concat(),
            little,
            big,
            b"v 1 \xE9\nf 2\n\x1a".to_vec(),
        ];
        for bytes in forms {
            assert_eq!(decode(bytes), "v 1 é\nf 2\n");
        }
    }

    #[test]
    fn a_failed_save_leaves_the_old_file_and_no_litter() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new folder/tree.csv");
        write(&path, "old").unwrap();
        let failed = write_with(&path, |out| {
            out.write_all(&[0; 100_000])?;
            Err(std::io::Error::from(std::io::ErrorKind::StorageFull).into())
        });
        assert_eq!(failed.unwrap_err().file(), Some(path.as_path()));
        assert_eq!(read_text(&path).unwrap(), "old");
        assert_eq!(system::list_folder(&folder_of(&path)).unwrap().len(), 1);
    }

    #[test]
    fn a_read_only_file_is_not_replaced() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut permissions = file.as_file().metadata().unwrap().permissions();
        permissions.set_readonly(true);
        file.as_file().set_permissions(permissions).unwrap();
        assert!(write(file.path(), "new").unwrap_err().cause().contains("read-only"));
        assert_eq!(read_text(file.path()).unwrap(), "");
    }

    #[test]
    fn names_are_relative_even_to_a_folder_that_is_not_there_yet() {
        let root = tempfile::tempdir().unwrap();
        let name = relative_name(&root.path().join("art/bark.png"), &root.path().join("out/today"));
        assert_eq!(name, "../../art/bark.png");
    }
}
