//! Files and folders, on disk or in a [`MemoryFolder`](super::MemoryFolder). Every error names its path.

use std::fs::{self, File};
use std::io::{BufWriter, Read, Write};
use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;

use super::memory;
use super::open_file::OpenFile;
use crate::error::{Error, Result};

/// The largest file that is read, in bytes.
const MAX_FILE_BYTES: u64 = 2 << 30;
const WRITE_BUFFER_BYTES: usize = 1 << 16;

/// Runs some work on a file, and names the file in its error.
fn at<T>(path: &Path, work: impl FnOnce() -> Result<T>) -> Result<T> {
    work().map_err(|error| error.in_file(path))
}

pub fn exists(path: impl AsRef<Path>) -> bool {
    let path = path.as_ref();
    memory::key(path).map_or_else(|| path.exists(), |key| is_file(&key) || is_folder(&key))
}

pub fn is_file(path: impl AsRef<Path>) -> bool {
    let path = path.as_ref();
    memory::key(path).map_or_else(|| path.is_file(), |key| memory::version_and_length(&key).is_ok())
}

pub fn is_folder(path: impl AsRef<Path>) -> bool {
    let path = path.as_ref();
    memory::key(path).map_or_else(|| path.is_dir(), |key| memory::is_folder(&key))
}

/// Whether two paths lead to one existing file or folder, through links and hard links too.
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    if let Some(key) = memory::key(first) {
        return exists(&key) && memory::key(second) == Some(key);
    }
    // The test opens both, and opening a pipe would wait for ever.
    let is_ordinary = |path: &Path| path.is_file() || path.is_dir();
    is_ordinary(first) && is_ordinary(second) && same_file::is_same_file(first, second).unwrap_or(false)
}

/// When a file was last written, and its length. It differs once the file has changed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Stamp {
    modified: Option<SystemTime>,
    /// For a file in memory, which has no time.
    version: u64,
    pub bytes: u64,
}

/// A file's stamp. It fails if the file is missing.
pub fn stamp(path: impl AsRef<Path>) -> Result<Stamp> {
    at(path.as_ref(), || {
        if let Some(key) = memory::key(path.as_ref()) {
            let (version, bytes) = memory::version_and_length(&key)?;
            return Ok(Stamp { modified: None, version, bytes });
        }
        let metadata = fs::metadata(&path)?;
        Ok(Stamp { modified: metadata.modified().ok(), version: 0, bytes: metadata.len() })
    })
}

/// A whole file. Devices and pipes are refused, since they may never end.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    read_start(path, usize::MAX)
}

/// The same, but no more than the first `most` bytes.
pub fn read_start(path: &Path, most: usize) -> Result<Vec<u8>> {
    at(path, || {
        if let Some(key) = memory::key(path) {
            return Ok(memory::read(&key, most)?);
        }
        let metadata = fs::metadata(path)?;
        if !metadata.is_file() {
            let what = if metadata.is_dir() { "a folder" } else { "a device or a pipe" };
            return Err(Error::input(format!("this is {what}, not a file")));
        }
        if metadata.len() > MAX_FILE_BYTES {
            return Err(Error::limit("the file is larger than the limit of 2 GiB"));
        }
        let mut bytes = Vec::with_capacity(most.min(metadata.len() as usize));
        File::open(path)?.take(most as u64).read_to_end(&mut bytes)?;
        Ok(bytes)
    })
}

/// Writes to a temporary file and renames it, making the folder if it is missing.
pub fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    at(path, || {
        if let Some(key) = memory::key(path) {
            #[cfg(all(target_family = "wasm", feature = "app"))]
            if memory::is_in_tab(&key) {
                return super::write_out(key, write);
            }
            let mut bytes = Vec::new();
            write(&mut bytes)?;
            return Ok(memory::write(&key, bytes.into())?);
        }
        // Saving through a link replaces the file that it points to, not the link.
        let target = real_path(path);
        let old = fs::metadata(&target).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return Err(Error::input("this exists and is not an ordinary file"));
        }
        // A rename would replace it all the same.
        if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
            return Err(Error::input("this exists and is read-only"));
        }
        let folder = target.parent().unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let mut temporary =
            tempfile::Builder::new().prefix(".arborlab-").make_in(folder, |path| File::create_new(path))?;
        let mut writer = BufWriter::with_capacity(WRITE_BUFFER_BYTES, temporary.as_file_mut());
        write(&mut writer)?;
        writer.into_inner().map_err(|error| error.into_error())?.sync_all()?;
        if let Some(old) = old {
            temporary.as_file().set_permissions(old.permissions())?;
        }
        temporary.persist(&target).map_err(|error| error.error)?;
        Ok(())
    })
}

/// Opens a file to add to its end, making it if it is missing.
pub fn append_to(path: &Path) -> Result<OpenFile> {
    at(path, || {
        let Some(key) = memory::key(path) else {
            return Ok(OpenFile::OnDisk(File::options().create(true).append(true).open(path)?));
        };
        if !is_file(&key) {
            memory::write(&key, Default::default())?;
        }
        Ok(OpenFile::Appending(key))
    })
}

/// A nameless file in a folder, which goes when it is dropped or the process dies.
pub fn scratch_file(folder: &Path) -> Result<OpenFile> {
    match memory::key(folder) {
        Some(_) => Ok(OpenFile::Scratch(Default::default())),
        None => at(folder, || Ok(OpenFile::OnDisk(tempfile::tempfile_in(folder)?))),
    }
}

pub fn remove_file(path: &Path) -> Result<()> {
    at(path, || Ok(memory::key(path).map_or_else(|| fs::remove_file(path), |key| memory::remove_file(&key))?))
}

/// What a folder holds, in the order of the names.
pub fn list_folder(folder: &Path) -> Result<Vec<PathBuf>> {
    at(folder, || {
        if let Some(key) = memory::key(folder) {
            return Ok(memory::list_folder(&key)?);
        }
        let paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
        let mut paths = paths.collect::<Result<Vec<PathBuf>>>()?;
        paths.sort();
        Ok(paths)
    })
}

/// Makes a folder and those above it, and checks that files can be written in it.
pub fn make_folder(folder: &Path) -> Result<()> {
    at(folder, || {
        if exists(folder) && !is_folder(folder) {
            return Err(Error::input("this exists and is not a folder"));
        }
        memory::key(folder).map_or_else(|| fs::create_dir_all(folder), |key| memory::make_folder(&key))?;
        scratch_file(folder).map(drop)
    })
}

/// A path from the root, with its links as they are.
pub fn absolute(path: &Path) -> PathBuf {
    memory::key(path).or_else(|| std::path::absolute(path).ok()).unwrap_or_else(|| path.to_owned())
}

/// An absolute path with no links or `..`, also for a file that does not exist yet.
pub fn real_path(path: &Path) -> PathBuf {
    if let Some(key) = memory::key(path) {
        return key;
    }
    let absolute = absolute(path);
    let existing = absolute
        .ancestors()
        .find_map(|ancestor| Some((fs::canonicalize(ancestor).ok()?, absolute.strip_prefix(ancestor).ok()?)));
    let Some((mut real, missing)) = existing else { return absolute };
    for part in missing.components() {
        if part == Component::ParentDir {
            real.pop();
        } else {
            // After a missing folder and its `..`, the path may exist again and go through a link.
            real.push(part);
            real = fs::canonicalize(&real).unwrap_or(real);
        }
    }
    real
}

/// Whether a path is itself a symbolic link.
pub fn is_link(path: &Path) -> bool {
    path.is_symlink()
}

/// The user's home folder.
#[cfg(feature = "app")]
pub fn home_folder() -> Option<PathBuf> {
    dirs::home_dir()
}

/// Where this program keeps its own files on this machine.
#[cfg(feature = "app")]
pub fn data_folder() -> Option<PathBuf> {
    dirs::data_local_dir().map(|folder| folder.join("arborlab"))
}

/// A locked file. The system unlocks it when this is dropped or the process ends.
#[cfg(feature = "app")]
pub struct FileLock {
    pub path: PathBuf,
    _file: File,
}

#[cfg(feature = "app")]
impl FileLock {
    /// Makes and locks `PREFIX….lock`, with a name that is new in its folder.
    pub fn create(folder: &Path, prefix: &str) -> Result<Self> {
        at(folder, || {
            fs::create_dir_all(folder)?;
            let unique = tempfile::Builder::new().prefix(prefix).suffix(".lock").tempfile_in(folder)?;
            let (file, path) = unique.keep().map_err(|error| error.error)?;
            file.lock()?;
            Ok(Self { path, _file: file })
        })
    }

    /// Locks a file, unless another lock holds it.
    pub fn take(path: PathBuf) -> Option<Self> {
        // Windows cannot lock a file that is open only for appending: see `std::fs::File::try_lock`.
        let file = File::options().read(true).write(true).create(true).truncate(false).open(&path).ok()?;
        file.try_lock().is_ok().then_some(Self { path, _file: file })
    }
}
