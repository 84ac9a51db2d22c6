//! Folders that are kept in memory, for hosts that have bytes and no files.
//!
//! They have paths like any other, so a recipe finds its crown there and an OBJ file its materials,
//! and no reader or writer needs a second form.

use std::collections::BTreeMap;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use super::IN_BROWSER;
use super::threads::lock;
use crate::error::{Error, Result};

/// Every such path starts here. Windows allows no `<` in a name, so it hides no real folder.
const ROOT: &str = "/<memory>";

static ENTRIES: Mutex<BTreeMap<PathBuf, Entry>> = Mutex::new(BTreeMap::new());
/// Numbers each folder and each change of a file.
static COUNTER: AtomicU64 = AtomicU64::new(1);

enum Entry {
    Folder,
    File { bytes: Arc<Vec<u8>>, version: u64 },
}

/// A folder in memory. Whatever takes a path can read from it and write to it, until it is dropped.
///
/// ```
/// # use arborlab::{Job, MemoryFolder, Recipe, Registry, export, grow, scene::Scene};
/// # let (registry, job) = (Registry::default(), Job::new());
/// let folder = MemoryFolder::new();
/// let grammar = folder.write("fork.lsys", "axiom: F[+F]-F")?;
/// let plant = grow(&Recipe::open(&grammar, &registry, &job)?, &registry, &job)?;
/// export::write(&Scene::from(plant), &folder.path().join("fork.obj"), &Default::default(), &job)?;
/// assert!(folder.read("fork.mtl")?.starts_with(b"newmtl"));
/// # Ok::<(), arborlab::Error>(())
/// ```
#[derive(Debug)]
pub struct MemoryFolder(PathBuf);

impl MemoryFolder {
    /// A new, empty folder.
    pub fn new() -> Self {
        let path = Path::new(ROOT).join(COUNTER.fetch_add(1, Relaxed).to_string());
        lock(&ENTRIES).insert(path.clone(), Entry::Folder);
        Self(path)
    }

    /// Its path, to which a file's name is joined.
    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Adds or replaces a file, and returns its path. The name may hold folders.
    pub fn write(&self, name: impl AsRef<Path>, bytes: impl Into<Vec<u8>>) -> Result<PathBuf> {
        let path = self.inside(name.as_ref())?;
        write(&path, Arc::new(bytes.into())).map_err(|error| Error::from(error).in_file(&path))?;
        Ok(path)
    }

    /// A file's bytes.
    pub fn read(&self, name: impl AsRef<Path>) -> Result<Vec<u8>> {
        let path = self.inside(name.as_ref())?;
        read(&path, usize::MAX).map_err(|error| Error::from(error).in_file(&path))
    }

    /// The names of all its files, with their folders, in order.
    pub fn names(&self) -> Vec<PathBuf> {
        let entries = lock(&ENTRIES);
        let files = entries.iter().filter(|(_, entry)| matches!(entry, Entry::File { .. }));
        files.filter_map(|(path, _)| Some(path.strip_prefix(&self.0).ok()?.to_owned())).collect()
    }

    fn inside(&self, name: &Path) -> Result<PathBuf> {
        let path = key(&self.0.join(name)).filter(|path| path.starts_with(&self.0));
        path.ok_or_else(|| Error::input("this name leads out of the folder").in_file(name))
    }
}

impl Default for MemoryFolder {
    fn default() -> Self {
        Self::new()
    }
}

impl Drop for MemoryFolder {
    fn drop(&mut self) {
        lock(&ENTRIES).retain(|path, _| !path.starts_with(&self.0));
    }
}

/// A path in memory in its one spelling, or `None` for a path on disk. In a browser every path is
/// in memory.
pub(super) fn key(path: &Path) -> Option<PathBuf> {
    match path.strip_prefix(ROOT) {
        Ok(inner) => Some(within(Path::new(ROOT), inner)),
        Err(_) => IN_BROWSER.then(|| within(Path::new(""), path)),
    }
}

/// `path`, followed from `root`. No `..` leads out of that.
pub(super) fn within(root: &Path, path: &Path) -> PathBuf {
    let mut key = root.to_owned();
    for part in path.components() {
        match part {
            Component::Normal(name) => key.push(name),
            Component::ParentDir if key != root => _ = key.pop(),
            _ => {}
        }
    }
    key
}

/// Whether a key is that of a browser's tab, and not of a [`MemoryFolder`].
pub(super) fn is_in_tab(key: &Path) -> bool {
    !key.starts_with(ROOT)
}

pub(super) fn is_folder(key: &Path) -> bool {
    key.as_os_str().is_empty() || matches!(lock(&ENTRIES).get(key), Some(Entry::Folder))
}

/// Every file, by its key.
#[cfg(all(feature = "app", any(test, target_family = "wasm")))]
pub(super) fn files() -> Vec<(PathBuf, Arc<Vec<u8>>)> {
    let file = |(key, entry): (&PathBuf, &Entry)| match entry {
        Entry::File { bytes, .. } => Some((key.clone(), bytes.clone())),
        Entry::Folder => None,
    };
    lock(&ENTRIES).iter().filter_map(file).collect()
}

fn with_file<T>(key: &Path, work: impl FnOnce(&mut Arc<Vec<u8>>, &mut u64) -> T) -> io::Result<T> {
    match lock(&ENTRIES).get_mut(key) {
        Some(Entry::File { bytes, version }) => Ok(work(bytes, version)),
        Some(Entry::Folder) => Err(io::ErrorKind::IsADirectory.into()),
        None => Err(io::ErrorKind::NotFound.into()),
    }
}

/// A number that rises with each change of a file, and the file's length.
pub(super) fn version_and_length(key: &Path) -> io::Result<(u64, u64)> {
    with_file(key, |bytes, version| (*version, bytes.len() as u64))
}

/// No more than the first `most` bytes of a file.
pub(super) fn read(key: &Path, most: usize) -> io::Result<Vec<u8>> {
    with_file(key, |bytes, _| bytes[..most.min(bytes.len())].to_vec())
}

pub(super) fn write(key: &Path, bytes: Arc<Vec<u8>>) -> io::Result<()> {
    if is_folder(key) {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    make_folder(key.parent().unwrap_or(key))?;
    lock(&ENTRIES).insert(key.to_owned(), Entry::File { bytes, version: COUNTER.fetch_add(1, Relaxed) });
    Ok(())
}

pub(super) fn append(key: &Path, more: &[u8]) -> io::Result<()> {
    with_file(key, |bytes, version| {
        Arc::make_mut(bytes).extend(more);
        *version = COUNTER.fetch_add(1, Relaxed);
    })
}

pub(super) fn remove_file(key: &Path) -> io::Result<()> {
    with_file(key, |_, _| {})?;
    lock(&ENTRIES).remove(key);
    Ok(())
}

pub(super) fn make_folder(key: &Path) -> io::Result<()> {
    let mut entries = lock(&ENTRIES);
    // Only inside a folder that is alive, or nothing would ever free it.
    match key.ancestors().find_map(|ancestor| entries.get(ancestor)) {
        Some(Entry::Folder) => {}
        Some(Entry::File { .. }) => return Err(io::ErrorKind::NotADirectory.into()),
        None if is_in_tab(key) => {}
        None => return Err(io::ErrorKind::NotFound.into()),
    }
    for folder in key.ancestors().take_while(|folder| *folder != Path::new(ROOT) && *folder != Path::new(""))
    {
        entries.insert(folder.to_owned(), Entry::Folder);
    }
    Ok(())
}

pub(super) fn list_folder(key: &Path) -> io::Result<Vec<PathBuf>> {
    if !is_folder(key) {
        return Err(io::ErrorKind::NotFound.into());
    }
    Ok(lock(&ENTRIES).keys().filter(|path| path.parent() == Some(key)).cloned().collect())
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;
    use crate::system;

    #[test]
    fn a_folder_in_memory_acts_as_one_on_disk_does() {
        let on_disk = tempfile::tempdir().unwrap();
        let in_memory = MemoryFolder::new();
        for folder in [on_disk.path(), in_memory.path()] {
            let path = folder.join("sub/a.txt");
            system::replace(&path, |out| Ok(out.write_all(b"one")?)).unwrap();
            let stamp = system::stamp(&path).unwrap();
            system::append_to(&path).unwrap().write_all(b" two").unwrap();
            assert_ne!(system::stamp(&path).unwrap(), stamp);
            assert!(system::replace(&path, |_| Err(Error::input("full"))).is_err());
            assert_eq!(system::read_bytes(&folder.join("sub/../sub/a.txt")).unwrap(), b"one two");
            assert!(system::is_same_file(&path, &folder.join("sub/./a.txt")));
            assert_eq!(system::list_folder(folder).unwrap(), [folder.join("sub")]);
            assert!(system::is_folder(folder.join("sub")) && !system::is_file(folder.join("sub")));
            assert!(system::make_folder(&path).is_err());
            system::remove_file(&path).unwrap();
            assert_eq!(system::read_bytes(&path).unwrap_err().cause(), "no such file");
        }
    }

    #[test]
    fn nothing_outlives_its_folder_or_leaves_it() {
        let folder = MemoryFolder::new();
        let path = folder.write("a/b.txt", "text").unwrap();
        assert_eq!(folder.names(), [Path::new("a/b.txt")]);
        assert!(folder.write("../b.txt", "").is_err() && folder.write("/b.txt", "").is_err());
        drop(folder);
        assert!(!system::exists(&path) && system::replace(&path, |_| Ok(())).is_err());
    }
}
