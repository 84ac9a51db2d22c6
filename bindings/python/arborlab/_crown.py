"""The space that a tree fills."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native, _stored
from ._errors import InputError
from ._values import (
    Flags,
    Floats,
    Integers,
    PathLike,
    array,
    coordinates,
    indices,
    number,
    text,
    to_json,
    vector,
    view,
    whole,
)

#: A built-in name, a file, `(vertices, triangles)`, or an array of points.
Shape: TypeAlias = PathLike | tuple[ArrayLike, ArrayLike] | ArrayLike


@dataclass(frozen=True, eq=False)
class Voxels:
    """A crown as a cube of voxels. The middle of `solid[i, j, k]` is `origin + size * ([i, j, k] + 0.5)`."""

    solid: Flags
    origin: NDArray[np.float64]
    size: float


class Crown:
    """A shape to fill, voxelized and placed over the root.

    `shape` is a built-in name, a file, a mesh as `(vertices, triangles)`, or a cloud as points of the shape
    (n, 3). A mesh is scaled to `size` metres on its longest side (8) and stands `base` metres up (3), unless
    `as_is` keeps it where it is. A cloud keeps its size, with its lowest points at the root. `at` shifts it
    along X and Z, and `turn` turns it, in degrees. `resolution` is the voxels along its longest side (256).
    Arrays have Y up, unless `up` says otherwise.
    """

    def __init__(
        self,
        shape: Shape,
        *,
        size: float | None = None,
        base: float | None = None,
        at: ArrayLike | None = None,
        turn: float | None = None,
        as_is: bool = False,
        resolution: int | None = None,
        up: Literal["y", "z"] | None = None,
    ) -> None:
        if as_is and (size is not None or base is not None):
            raise InputError("a crown that stays `as_is` takes no `size` or `base`")
        if is_named(shape):
            path = text("shape", shape)
        else:
            file = _file_of(shape)
            path = file.path()
            up = up or "y"
        changes = {"crown": path, "placing": placing(size, base, resolution, at, turn, as_is), "up": up}
        self._stored = _stored.Stored(_native.Recipe("{}").changed(None, to_json(changes)))
        self._native = _native.Crown(self._stored.recipe)

    @classmethod
    def _of_recipe(cls, recipe: _native.Recipe) -> Crown:
        """The crown that a recipe names."""
        crown = cls.__new__(cls)
        crown.__setstate__(_stored.Stored(recipe))
        return crown

    @classmethod
    def _of(cls, native: _native.Crown, known: list[Crown]) -> Crown:
        """The crown that a comparison has placed: one that it was given, or else a scan's envelope."""
        facts = native.facts()
        for crown in known:
            if crown._native.facts() == facts and crown._native.mesh() == native.mesh():
                return crown
        vertices, triangles = native.mesh()
        mesh = view(vertices, np.float32, 3), view(triangles, np.int32, 3)
        crown = cls(mesh, as_is=True, resolution=json.loads(facts)["resolution"])
        crown._native = native
        known.append(crown)
        return crown

    def __getstate__(self) -> _stored.Stored:
        return self._stored

    def __setstate__(self, stored: _stored.Stored) -> None:
        self._stored = stored
        self._native = _native.Crown(stored.now())

    def __repr__(self) -> str:
        low, high = self.bounds
        return f"<arborlab.Crown: {' × '.join(f'{side:.3g}' for side in high - low)} m, {self.volume:.4g} m³>"

    @property
    def bounds(self) -> NDArray[np.float64]:
        """The lowest and the highest corner of the box round it, as two rows."""
        return np.array(self._fact("bounds"))

    @property
    def volume(self) -> float:
        """In cubic metres."""
        return float(self._fact("volume"))

    def points(self, count: int, seed: int = 1) -> Floats:
        """So many uniform points inside it, in random order, with the shape (count, 3)."""
        return view(self._native.points(whole("count", count), whole("seed", seed)), np.float32, 3)

    def contains(self, points: ArrayLike) -> Flags:
        """Whether each of some points, of the shape (n, 3), is inside."""
        single = array("points", points, (None, 3)).clip(-1e30, 1e30).astype(np.float32)
        return view(self._native.contains(single.tobytes()), np.bool_)

    def mesh(self) -> tuple[Floats, Integers]:
        """Its surface as it is placed: the vertices, and three indices for each triangle."""
        vertices, triangles = self._native.mesh()
        return view(vertices, np.float32, 3), view(triangles, np.int32, 3)

    def voxels(self) -> Voxels:
        """Its voxels, as they are placed."""
        side = self._fact("resolution")
        solid = view(self._native.voxels(), np.bool_, side, side)
        return Voxels(solid, np.array(self._fact("voxel_origin")), self._fact("voxel_size"))

    def _fact(self, name: str) -> Any:
        return json.loads(self._native.facts())[name]


def is_named(shape: object) -> bool:
    """Whether a shape is a name or a path."""
    return isinstance(shape, str) or hasattr(shape, "__fspath__")


def placing(
    size: float | None,
    base: float | None,
    resolution: int | None,
    at: ArrayLike | None = None,
    turn: float | None = None,
    as_is: bool = False,
) -> dict[str, Any]:
    """The library's `Placing`."""
    lengths = {"size": size, "base": base, "turn": turn}
    return {
        **{name: number(name, value) for name, value in lengths.items() if value is not None},
        "at": None if at is None else vector("at", at, 2),
        "as_is": bool(as_is),
        "resolution": None if resolution is None else whole("resolution", resolution),
    }


def _file_of(shape: Any) -> _stored.File:
    """Arrays as a file in memory, so that the library mends and checks them as it does any mesh or cloud."""
    if not (isinstance(shape, tuple | list) and len(shape) == 2):
        points = coordinates("crown", shape)
        return _stored.of_bytes("crown.ply", _ply(points, None))
    vertices = coordinates("vertices", shape[0])
    triangles = indices("triangles", shape[1], (None, 3), 0, len(vertices) - 1)
    if len(triangles) == 0:
        raise InputError("the mesh has no triangles")
    return _stored.of_bytes("crown.ply", _ply(vertices, triangles))


def _ply(points: NDArray[np.float64], triangles: NDArray[np.int64] | None) -> bytes:
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex {len(points)}\n"
    header += "".join(f"property double {axis}\n" for axis in "xyz")
    body = points.astype("<f8").tobytes()
    if triangles is not None:
        header += f"element face {len(triangles)}\nproperty list uchar int vertex_indices\n"
        faces = np.empty(len(triangles), [("count", "u1"), ("corners", "<i4", 3)])
        faces["count"] = 3
        faces["corners"] = triangles
        body += faces.tobytes()
    return f"{header}end_header\n".encode() + body
