//! The files of a browser's tab, which has no disk.
//!
//! What the user drops in is kept in memory, in one folder, where a path is a bare name. What the
//! program writes waits apart until it is downloaded, so no output ever replaces an input.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::memory;
use super::threads::lock;
use crate::error::{Error, Result};

/// The most that a tab's files hold together. Each worker has a copy of them.
const MAX_BYTES: usize = 256 << 20;
/// The most that one written file holds. It is copied on its way from a worker to the download.
const MAX_WRITTEN_BYTES: usize = 512 << 20;

static WRITTEN: Mutex<BTreeMap<PathBuf, Vec<u8>>> = Mutex::new(BTreeMap::new());
/// A process has one tab, so tests that use it take turns.
#[cfg(test)]
pub static TURN: Mutex<()> = Mutex::new(());

/// Adds a file that the user has given, in place of any of that name, and returns its path.
pub fn put_file(name: impl AsRef<Path>, bytes: impl Into<Arc<Vec<u8>>>) -> Result<PathBuf> {
    let path = memory::within(Path::new(""), name.as_ref());
    let bytes = bytes.into();
    check_room(&path, bytes.len() as u64)?;
    memory::write(&path, bytes).map_err(|error| Error::from(error).in_file(&path))?;
    Ok(path)
}

/// Fails if a file of so many bytes would take the tab past its limit.
pub fn check_room(path: &Path, bytes: u64) -> Result<()> {
    let others = put_files().into_iter().filter(|(other, _)| other != path);
    if others.map(|(_, other)| other.len() as u64).sum::<u64>() + bytes > MAX_BYTES as u64 {
        let cause = format!("the files in a browser's tab would pass the limit of {} MiB", MAX_BYTES >> 20);
        return Err(Error::limit(cause).in_file(path));
    }
    Ok(())
}

/// The files that were put in, in the order of their names.
pub fn put_files() -> Vec<(PathBuf, Arc<Vec<u8>>)> {
    memory::files().into_iter().filter(|(path, _)| memory::is_in_tab(path)).collect()
}

/// Removes a file that was put in.
pub fn take_file(path: &Path) {
    _ = memory::remove_file(path);
}

/// Writes a file that is to be downloaded, whole or not at all.
pub fn write_out(path: PathBuf, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut file = Bounded::default();
    let outcome = write(&mut file);
    if file.is_full {
        let most = MAX_WRITTEN_BYTES >> 20;
        return Err(Error::limit(format!("a file from a browser cannot pass the limit of {most} MiB")));
    }
    outcome.map(|()| hand_out(path, file.bytes))
}

/// A file that takes no more than [`MAX_WRITTEN_BYTES`].
#[derive(Default)]
struct Bounded {
    bytes: Vec<u8>,
    is_full: bool,
}

impl Write for Bounded {
    fn write(&mut self, more: &[u8]) -> io::Result<usize> {
        self.is_full |= more.len() > MAX_WRITTEN_BYTES - self.bytes.len();
        if self.is_full { Err(io::ErrorKind::FileTooLarge.into()) } else { self.bytes.write(more) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Leaves a file to be downloaded.
pub fn hand_out(path: PathBuf, bytes: Vec<u8>) {
    lock(&WRITTEN).insert(path, bytes);
}

/// Hands over the files that have been written since the last call, less the hidden ones.
pub fn take_written() -> Vec<(PathBuf, Vec<u8>)> {
    let is_hidden = |path: &Path| path.file_name().is_some_and(|name| name == ".arborlab-files.json");
    std::mem::take(&mut *lock(&WRITTEN)).into_iter().filter(|(path, _)| !is_hidden(path)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::ErrorKind;

    #[test]
    fn a_file_is_replaced_by_name_and_too_many_bytes_are_refused() {
        let _turn = lock(&TURN);
        let path = put_file("../put.obj", b"old".to_vec()).unwrap();
        assert_eq!(path, Path::new("put.obj"));
        put_file("./put.obj", b"new".to_vec()).unwrap();
        let refusal = put_file("huge.las", vec![0; MAX_BYTES - 2]).unwrap_err();
        assert_eq!((refusal.kind(), refusal.file()), (ErrorKind::Limit, Some(Path::new("huge.las"))));
        assert_eq!(put_files(), [(path.clone(), Arc::new(b"new".to_vec()))]);
        take_file(&path);
        assert_eq!(put_files(), []);
    }

    #[test]
    fn a_written_file_is_taken_once_and_one_too_large_is_refused() {
        let _turn = lock(&TURN);
        write_out("a.csv".into(), |out| Ok(out.write_all(b"id")?)).unwrap();
        let huge = write_out("b.obj".into(), |out| Ok(out.write_all(&vec![0; MAX_WRITTEN_BYTES + 1])?));
        assert_eq!(huge.unwrap_err().kind(), ErrorKind::Limit);
        assert_eq!(take_written(), [("a.csv".into(), b"id".to_vec())]);
        assert_eq!(take_written(), []);
    }
}
