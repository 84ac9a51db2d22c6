"""A recipe with copies of its files, so that it grows the same tree later and elsewhere.

The file may since have been changed or removed, the working folder may be another, or the recipe may have
been pickled to another machine. The library then reads the copy, from a folder in memory.
"""

import functools
import hashlib
import os
import weakref
from pathlib import Path
from typing import Any

from . import _native

#: A larger file is known only by its path.
LARGEST_COPY = 64 << 20


class File:
    """The bytes of a file, and the path that it had on disk if it had one."""

    def __init__(self, name: str, data: bytes, origin: str | None) -> None:
        self.name = name
        self.data = data
        self.origin = origin
        self._folder = _native.Folder()
        self._is_copied = False

    def __reduce__(self) -> tuple[Any, ...]:
        return of_bytes, (self.name, self.data, self.origin)

    def path(self) -> str:
        """Where the library finds these bytes now."""
        on_disk = None if self.origin is None else _at(self.origin)
        if self.origin is not None and on_disk is not None and on_disk.data == self.data:
            return self.origin
        if not self._is_copied:
            self._folder.write(self.name, self.data)
            self._is_copied = True
        path = self._folder.path(self.name)
        _in_memory[path] = self
        return path

    def path_on_disk(self, folder: Path) -> str:
        """The same for other processes: if it is only in memory, it is written to a folder."""
        if self.path() == self.origin:
            return str(self.origin)
        # Named after its contents, so that it never replaces a different file.
        name = Path(self.name)
        path = folder / f"{name.stem}-{hashlib.sha256(self.data).hexdigest()[:12]}{name.suffix}"
        folder.mkdir(parents=True, exist_ok=True)
        path.write_bytes(self.data)
        return os.path.abspath(path)


_in_memory: weakref.WeakValueDictionary[str, File] = weakref.WeakValueDictionary()


@functools.lru_cache(maxsize=8)
def of_bytes(name: str, data: bytes, origin: str | None = None) -> File:
    """A file of these bytes. The same bytes get the same path again, and so a crown is voxelized once."""
    return File(name, data, origin)


def _at(path: str) -> File | None:
    """The file at a path. If it cannot be read, the library will say why."""
    if (known := _in_memory.get(path)) is not None:
        return known
    try:
        status = os.stat(path)
        if not os.path.isfile(path) or status.st_size > LARGEST_COPY:
            return None
        return _read(os.path.abspath(path), (status.st_ino, status.st_mtime_ns, status.st_ctime_ns, status.st_size))
    except (OSError, ValueError):
        return None


@functools.lru_cache(maxsize=8)
def _read(path: str, stamp: tuple[int, ...]) -> File:
    return File(os.path.basename(path), Path(path).read_bytes(), path)


class Stored:
    """A recipe whose paths are absolute, and its files by those paths."""

    def __init__(self, recipe: _native.Recipe) -> None:
        absolute = {path: os.path.abspath(path) for path, _ in recipe.files() if os.path.isfile(path)}
        self.recipe = recipe.moved(absolute)
        # A grammar's text is in the recipe. Its path only says where to find the files that it names.
        found = {path: _at(path) for path, is_held in self.recipe.files() if not is_held}
        self.files = {path: file for path, file in found.items() if file is not None}

    def __getstate__(self) -> tuple[str, dict[str, File]]:
        return self.recipe.json(), self.files

    def __setstate__(self, state: tuple[str, dict[str, File]]) -> None:
        self.recipe = _native.Recipe(state[0])
        self.files = state[1]

    def now(self, edited: _native.Recipe | None = None) -> _native.Recipe:
        """The recipe, or an edited copy of it, with paths that lead to the bytes that it was stored with."""
        return (edited or self.recipe).moved({path: file.path() for path, file in self.files.items()})

    def on_disk(self, folder: Path) -> _native.Recipe:
        """The same, with those files written to a folder that are only in memory."""
        return self.recipe.moved({path: file.path_on_disk(folder) for path, file in self.files.items()})

    def inputs(self) -> list[str]:
        """The paths that no output may replace."""
        return [path for path, _ in self.now().files()]
