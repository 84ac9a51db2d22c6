"""Trees: grown or made from arrays, and all that can be done with one."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native, _picture, _skeleton
from ._crown import Crown, Shape, is_named, placing
from ._errors import DeviceError, Error, InputError, quietly
from ._picture import Picture
from ._stored import File, Stored, of_bytes
from ._values import (
    Bytes,
    Flags,
    Floats,
    Integers,
    PathLike,
    Setting,
    number,
    settings,
    several,
    text,
    to_json,
    vector,
    view,
    whole,
)

#: A function of the crown, the size and the seed. It returns a tree, or the arguments of `Tree.from_arrays`.
Method: TypeAlias = Callable[[Crown, Any, int], "Tree | Sequence[ArrayLike]"]

_PICTURE_SIZES = {".png": (1200, 900), ".jpg": (1200, 900), ".jpeg": (1200, 900), ".gif": (560, 420)}
_EXPORTS = (".glb", ".obj", ".ply", ".stl", ".rib", ".svg", ".csv", ".swc")
#: How far a node may be from where it was when its tree was pickled, in metres.
_ROUNDING = 1e-3


@dataclass(frozen=True, eq=False)
class Leaves:
    """A tree's leaves or sprigs, with a row for each."""

    nodes: Integers
    """The node whose branch carries it."""
    positions: Floats
    """Where its stalk starts."""
    rotations: Floats
    """A quaternion (x, y, z, w) that turns +Y to the way in which it points, and +Z to the way it faces."""
    lengths: Floats
    colors: Bytes
    """The sRGB colour that multiplies its picture."""

    def __len__(self) -> int:
        return len(self.nodes)


@dataclass(frozen=True, eq=False)
class MeshPart:
    """All of a tree's triangles that have one material."""

    name: str
    is_foliage: bool
    """Whether it is leaves or other organs, which are seen from both sides."""
    positions: Floats
    normals: Floats
    uvs: Floats
    """Texture coordinates, from the top left."""
    triangles: Integers
    color: tuple[int, ...]
    """The sRGB colour that multiplies the texture."""
    texture: Bytes | None
    """sRGB and alpha, with the shape (height, width, 4). It tiles, and alpha under a half cuts it away."""


class Tree:
    """A plant, from `grow` or `Tree.from_arrays`. It never changes: its methods return new trees.

    Its arrays have a row for each node, as its CSV has. Row 0 is the root, and every other node is the tip
    of a branch that starts at its parent. A parent comes before its children, and a subtree is a range.
    """

    _stored: Stored
    _arrays: dict[str, bytes]
    #: An unpickled tree has none, until more than its arrays is asked for.
    _grown: _native.Plant | None
    _figures: str | None

    def __init__(self, *_: object, **__: object) -> None:
        raise TypeError("make a tree with `arborlab.grow` or `Tree.from_arrays`")

    @classmethod
    def _grow(cls, recipe: _native.Recipe, previous: Tree | None = None, keys: Sequence[str] = ()) -> Tree:
        tree = cls.__new__(cls)
        tree._stored = Stored(recipe)
        tree._grown = tree._stored.recipe.grow(previous._grown if previous else None, list(keys))
        tree._arrays = {}
        tree._figures = None
        return tree

    @classmethod
    def from_arrays(
        cls,
        parents: ArrayLike,
        positions: ArrayLike,
        radii: ArrayLike | None = None,
        start_radii: ArrayLike | None = None,
        drawn: ArrayLike | None = None,
        *,
        crown: Crown | Shape | None = None,
        parameters: Mapping[str, Setting] | None = None,
    ) -> Tree:
        """The tree of some arrays, which may have any type of number and any layout.

        `parents` has each node's parent's row, and -1 for the one root. `positions` has the shape (n, 3).
        Rows that are not in depth-first order are put in it. With no `radii`, da Vinci's rule gives them.
        It stays where it is, unless it is farther from the origin than it is large; its root then moves there.
        `crown` is the shape that `measure` holds it against, and `parameters` give it leaves, say.
        """
        table = _skeleton.table(parents, positions, radii, start_radii, drawn)
        recipe = {"generator": "skeleton", "source": {"text": table}, "parameters": {"up": "y"}}
        with quietly(radii is None), _skeleton.errors_without_lines():
            return grow(recipe, crown=crown, parameters=parameters)

    @property
    def parents(self) -> Integers:
        """Each node's parent; -1 for the root."""
        return self._array("parents", np.int32)

    @property
    def positions(self) -> Floats:
        """Each node's point, as the tree is bent or blown, with the shape (n, 3)."""
        return self._array("positions", np.float32, 3)

    @property
    def radii(self) -> Floats:
        """The radius of each branch at its tip."""
        return self._array("radii", np.float32)

    @property
    def start_radii(self) -> Floats:
        """The radius of each branch where it leaves its parent."""
        return self._array("start_radii", np.float32)

    @property
    def drawn(self) -> Flags:
        """Whether each node is wood. The root point, a turtle's jumps and the links in a scan are not."""
        return self._array("drawn", np.bool_)

    @property
    def orders(self) -> Integers:
        """0 on the trunk, and one more for each side branch on the way to a node."""
        return view(self._plant().orders(), np.int32)

    @property
    def branches(self) -> int:
        """The number of drawn segments."""
        return int(self.drawn.sum())

    @property
    def recipe(self) -> dict[str, Any]:
        """All that makes it, with the keys of a recipe file. `grow` takes it, changed or not."""
        return dict(json.loads(self._stored.now().json()))

    def leaves(self) -> Leaves:
        """Its leaves, as it stands. Petals and fruit are left out."""
        arrays = self._plant().leaves()
        return Leaves(
            nodes=view(arrays["nodes"], np.int32),
            positions=view(arrays["positions"], np.float32, 3),
            rotations=view(arrays["rotations"], np.float32, 4),
            lengths=view(arrays["lengths"], np.float32),
            colors=view(arrays["colors"], np.uint8, 3),
        )

    def measure(self, reference: Tree | PathLike | None = None) -> dict[str, Any]:
        """Its figures, as `arborlab measure --json` gives them. One that it cannot have is `None`.

        With a reference, such as a scan, they include `dissimilarity` and the `differences` behind it.
        """
        if self._figures is None:
            self._figures = self._plant().measure()
        figures: dict[str, Any] = json.loads(self._figures)
        if reference is not None:
            other = reference._plant() if isinstance(reference, Tree) else text("reference", reference)
            figures |= json.loads(self._plant().dissimilarity(other))
        return figures

    def age(self, age: float) -> Tree:
        """The same plant at a share of its life, from 0 to 1."""
        return grow(self, age=age)

    def bend(self, node: int, force: ArrayLike, mode: Literal["elastic", "modelling"] = "elastic") -> Tree:
        """The tree with a force on a node, in newtons.

        In `elastic` mode other branches turn with the wood; in `modelling` mode they keep their direction.
        """
        if mode not in ("elastic", "modelling", "modeling"):
            raise InputError(f"`mode` cannot be {mode!r}; choose from elastic, modelling")
        return self._edit(node, {"pull" if mode == "elastic" else "bend": vector("force", force, 3)})

    def move(self, node: int, offset: ArrayLike, keep_direction: bool = False) -> Tree:
        """The tree with a node moved by some metres, or as far as the wood reaches, however thick it is."""
        return self._edit(node, {"move": vector("offset", offset, 3), "keep_direction": bool(keep_direction)})

    def cut(self, node: int) -> Tree:
        """The tree without a node's branch and all that grows from it."""
        return self._edit(node, {"cut": True})

    def mesh(self, *, triangles: int | None = None, fuse: bool = False, leaves: bool = True) -> list[MeshPart]:
        """The triangles that its OBJ file would hold, with a part for each material.

        `triangles` is a budget, met by baking twigs and leaves into cards. `fuse` makes the wood one surface.
        """
        options = _export_options({"triangles": triangles, "fuse": fuse, "leaves": leaves})
        return [_mesh_part(json.loads(facts), arrays) for facts, arrays in self._plant().meshes(options)]

    def picture(
        self,
        size: int | tuple[int, int] = (640, 480),
        *,
        leaves: bool = True,
        camera: ArrayLike | None = None,
        target: ArrayLike | None = None,
        zoom: float | None = None,
        like: Picture | None = None,
        sun: ArrayLike | None = None,
        backdrop: Literal["sky", "white", "transparent"] | None = None,
        color: Literal["natural", "strain", "order", "radius", "age", "id"] | None = None,
        detail: tuple[int, int] | None = None,
        ghost: bool = False,
        shadows: bool = True,
    ) -> Picture:
        """Draw it, with depth and labels. `size` is the width and the height.

        It is framed alike with `leaves` and without. `camera` is a bearing and a height in degrees, as `sun`
        is, and `like` takes the camera of another picture. `detail` fixes the rings and sides of every
        branch in the colours, and draws every leaf at its true size. `ghost` shows the crown.
        """
        placing = {"size": size, "camera": camera, "target": target, "zoom": zoom, "like": like}
        look = {"leaves": leaves, "sun": sun, "backdrop": backdrop, "color": color, "detail": detail}
        return _picture.draw(self._plant(), {**placing, **look, "ghost": ghost, "shadows": shadows})

    def save(self, path: PathLike, **options: Any) -> None:
        """Write it in the format of the path's extension, as `arborlab grow -o` does.

        - GLB, OBJ, PLY, STL, RIB, SVG, CSV and SWC take `triangles`, `levels`, `billboard`,
          `separate_levels`, `skin`, `bones`, `procedural`, `fuse`, `thickness` and `leaves`.
        - PNG and JPEG take the keywords of `picture`, and GIF also `frames`, `fps` and `turntable`.
        - TOML is its recipe; a crown from arrays is written beside it. JSON is proctree's file.
        """
        path = text("path", path)
        extension = os.path.splitext(path)[1].lower()
        if extension in _PICTURE_SIZES:
            asked = _picture.checked({"size": _PICTURE_SIZES[extension], **options})
            self._plant().save_picture(path, asked, self._stored.inputs())
        elif extension in _EXPORTS:
            self._plant().export(path, _export_options(options), self._stored.inputs())
        elif extension not in (".toml", ".json"):
            known = ", ".join([*_PICTURE_SIZES, *_EXPORTS, ".toml", ".json"]).replace(".", "")
            raise InputError(f"{path}: the extension names no output; choose from {known}")
        elif options:
            raise TypeError(f"a {extension} file takes no keyword `{next(iter(options))}`")
        elif extension == ".toml":
            self._stored.on_disk(Path(path).parent).save(path)
        else:
            self._plant().save_proctree(path)

    def __repr__(self) -> str:
        return f"<arborlab.Tree: {self.branches} branches, {np.ptp(self.positions[:, 1]):.3g} m high>"

    def _repr_mimebundle_(self, **_: object) -> dict[str, Any]:
        """For a notebook: a picture, or with no graphics adapter a line drawing."""
        try:
            return {"image/png": self._bytes("tree.png", size=(640, 480))}
        except DeviceError:
            return {"image/svg+xml": self._bytes("tree.svg", leaves=False).decode()}

    def __getstate__(self) -> dict[str, Any]:
        # Textures and voxels would make it megabytes, and the recipe gives them back exactly.
        return {"_stored": self._stored, "_arrays": self._all_arrays(), "_figures": self._figures, "_grown": None}

    def __copy__(self) -> Tree:
        return self

    def __deepcopy__(self, memo: object) -> Tree:
        return self

    def _plant(self) -> _native.Plant:
        if self._grown is None:
            with quietly():
                again = Tree._grow(self._stored.now())
            is_same = np.array_equal(again.parents, self.parents) and all(
                np.allclose(getattr(again, name), getattr(self, name), rtol=0, atol=_ROUNDING)
                for name in ("positions", "radii")
            )
            if not is_same:
                raise Error(
                    "this tree's recipe no longer grows the tree that was pickled, perhaps because a file has "
                    "changed; `Tree.from_arrays(tree.parents, tree.positions, tree.radii)` keeps its wood"
                )
            self._stored = again._stored
            self._grown = again._grown
        assert self._grown is not None
        return self._grown

    def _all_arrays(self) -> dict[str, bytes]:
        if not self._arrays:
            self._arrays = self._plant().arrays()
        return self._arrays

    def _array(self, name: str, dtype: type, *shape: int) -> NDArray[Any]:
        return view(self._all_arrays()[name], dtype, *shape)

    def _edit(self, node: int, action: dict[str, Any]) -> Tree:
        edit = to_json({"node": whole("node", node), **action})
        recipe = self._plant().with_edit(edit)
        return Tree._grow(self._stored.now(recipe), self)

    def _bytes(self, name: str, **options: Any) -> bytes:
        folder = _native.Folder()
        self.save(folder.path(name), **options)
        return folder.read(name)

    def _as_scan(self) -> File:
        """Its skeleton as a file in memory, which can be a reference."""
        return of_bytes("tree.csv", self._bytes("tree.csv"))


def grow(
    source: PathLike | Tree | Mapping[str, Any] | None = None,
    *,
    generator: str | Method | None = None,
    crown: Crown | Shape | None = None,
    branches: int | None = None,
    length: float | None = None,
    seed: int | None = None,
    age: float | None = None,
    wind: float | None = None,
    crown_size: float | None = None,
    crown_base: float | None = None,
    resolution: int | None = None,
    up: Literal["y", "z"] | None = None,
    pick: int | str | None = None,
    scans: Sequence[PathLike | Tree] | None = None,
    parameters: Mapping[str, Setting] | None = None,
    **more: Setting | Mapping[str, Setting],
) -> Tree:
    """Grow a tree. The keywords are the flags of `arborlab grow`, and give the same bytes.

    `source` is the name of a preset or a generator, a file (a recipe, a grammar, a scan or a crown), an
    earlier tree, or a tree's `recipe`. The keywords are laid over it. `generator` is a name, or a function as
    `compare` takes it. `crown` is a name, a file, arrays or a `Crown`. The size is `branches`, or metres of
    wood as `length`. `wind` is in m/s towards +X. `up` and `pick` say how to read a file, and `scans` are
    trees for the generator `example` to learn from.

    Any other keyword is a parameter, such as `season=6` or `leaves={"show": False}`; `arborlab.parameters`
    lists them. `parameters` takes the same as a mapping, also those whose names are keywords here.
    """
    if branches is not None and length is not None:
        raise InputError("give the size as `branches` or as `length`, not both")
    if crown is not None and not isinstance(crown, Crown) and not is_named(crown):
        crown = Crown(crown, up=up)
    pairs = settings(parameters, more, None if wind is None else {"wind.speed": wind})
    examples = [scan._as_scan() if isinstance(scan, Tree) else text("scans", scan) for scan in several(scans)]
    changes: dict[str, Any] = {
        "crown": text("crown", crown) if is_named(crown) else None,
        "placing": placing(crown_size, crown_base, resolution),
        "branches": None if branches is None else whole("branches", branches, 1),
        "length": None if length is None else number("length", length),
        "seed": None if seed is None else whole("seed", seed),
        "age": None if age is None else number("age", age),
        "up": up,
        "pick": None if pick is None else str(pick),
        "scans": [scan if isinstance(scan, str) else scan.path() for scan in examples],
    }
    own_crown = crown._stored.now() if isinstance(crown, Crown) else None
    if callable(generator):
        if source is not None:
            raise InputError("a function grows its own tree, so it takes no source")
        recipe = _native.Recipe('{"crown": {}}').changed(own_crown, to_json(changes))
        return grow(_grow_with(generator, recipe), age=age, parameters=dict(pairs))
    changes |= {"generator": None if generator is None else text("generator", generator), "settings": pairs}
    recipe = _open(source).changed(own_crown, to_json(changes))
    return Tree._grow(recipe, source if isinstance(source, Tree) else None, [key for key, _ in pairs])


def parameters(source: PathLike | Tree) -> list[dict[str, Any]]:
    """The parameters of a generator, a preset, a file or a tree: `name`, `default`, `takes`, `unit`, `help`."""
    return list(json.loads(_open(source).parameters()))


def tree_of(answer: object, crown: Crown | None) -> Tree:
    """The skeleton that a method has returned."""
    if isinstance(answer, Tree):
        answer = answer.parents, answer.positions, answer.radii, answer.start_radii, answer.drawn
    if not (isinstance(answer, tuple | list) and 2 <= len(answer) <= 5):
        wanted = "a Tree, (parents, positions) or (parents, positions, radii)"
        raise InputError(f"a method must return {wanted}, and not {type(answer).__name__}")
    return Tree.from_arrays(*answer, crown=crown)


def _grow_with(method: Method, recipe: _native.Recipe) -> Tree:
    asked = json.loads(recipe.json())
    crown = Crown._of_recipe(recipe)
    return tree_of(method(crown, asked.get("branches", asked.get("length", 1000)), asked["seed"]), crown)


def _open(source: PathLike | Tree | Mapping[str, Any] | None) -> _native.Recipe:
    if isinstance(source, Tree):
        return source._stored.now()
    if source is None or isinstance(source, Mapping):
        return _native.Recipe(to_json(source or {}))
    names = json.loads(_native.names())
    if isinstance(source, str) and source in names["generators"] and source not in names["presets"]:
        return _open({"generator": source})
    return _native.Recipe.open(text("source", source))


def _export_options(options: Mapping[str, Any]) -> str:
    checked: dict[str, Any] = {}
    for key, value in options.items():
        match key:
            case "triangles":
                checked[key] = [whole(key, budget) for budget in several(value)]
            case "levels" | "bones":
                checked[key] = whole(key, value)
            case "thickness":
                checked[key] = None if value is None else number(key, value)
            case "billboard" | "separate_levels" | "skin" | "procedural" | "fuse" | "leaves":
                checked[key] = bool(value)
            case _:
                raise TypeError(f"an export takes no keyword `{key}`")
    return to_json(checked)


def _mesh_part(facts: dict[str, Any], arrays: dict[str, bytearray]) -> MeshPart:
    return MeshPart(
        name=facts["name"],
        is_foliage=facts["is_foliage"],
        positions=view(arrays["positions"], np.float32, 3),
        normals=view(arrays["normals"], np.float32, 3),
        uvs=view(arrays["uvs"], np.float32, 2),
        triangles=view(arrays["triangles"], np.int32, 3),
        color=tuple(facts["color"]),
        texture=view(arrays["texture"], np.uint8, facts["size"][0], 4) if facts["size"] else None,
    )
