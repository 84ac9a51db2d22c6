"""A procedural tree modelling lab: grow trees, measure them, and compare your own method with others.

    tree = arborlab.grow(generator="colonization", crown="teapot", branches=10_000, seed=1)
    tree.parents, tree.positions, tree.radii
    tree.measure()["height"]
    tree.save("tree.glb")

Lengths are metres, Y is up, and the root is at the origin.
"""

import json as _json
import os as _os

from . import _native
from ._crown import Crown, Voxels
from ._errors import ArborlabWarning, DeviceError, Error, FileError, InputError, LimitError, MissingFileError
from ._picture import Picture
from ._study import Results, Tuned, compare, tune
from ._tree import Leaves, MeshPart, Tree, grow, parameters
from ._values import whole as _whole

__all__ = [
    "ArborlabWarning",
    "Crown",
    "DeviceError",
    "Error",
    "FileError",
    "InputError",
    "Leaves",
    "LimitError",
    "MeshPart",
    "MissingFileError",
    "Picture",
    "Results",
    "Tree",
    "Tuned",
    "Voxels",
    "compare",
    "crowns",
    "generators",
    "grow",
    "parameters",
    "presets",
    "set_threads",
    "tune",
]
__version__: str = _native.VERSION

# With no desktop, Mesa's choice of device prints an error that means nothing.
if "XDG_RUNTIME_DIR" not in _os.environ:
    _os.environ.setdefault("NODEVICE_SELECT", "1")


def generators() -> list[str]:
    """The names of the built-in methods."""
    return list(_json.loads(_native.names())["generators"])


def presets() -> list[str]:
    """The names of the built-in plants."""
    return list(_json.loads(_native.names())["presets"])


def crowns() -> list[str]:
    """The names of the built-in shapes."""
    return list(_json.loads(_native.names())["crowns"])


def set_threads(count: int | None) -> None:
    """Set the threads that each call works on; `None` gives one for each core. No tree depends on it.

    One suits a program that has threads or processes of its own.
    """
    _native.set_threads(0 if count is None else _whole("threads", count, 1, 1024))
