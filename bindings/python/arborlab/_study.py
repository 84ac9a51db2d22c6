"""Comparisons and tuning."""

from __future__ import annotations

import csv
import html
import io
import json
import os
import time
import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, overload

from . import _native
from ._crown import Crown, Shape, is_named
from ._errors import Error, InputError, quietly, warn
from ._stored import File
from ._tree import Method, Tree, tree_of
from ._values import PathLike, Setting, number, settings, several, text, to_json, whole

Record = dict[str, Any]

#: The columns of `runs.csv` and `summary.csv` that are not numbers.
_WORDS = {"entry", "generator", "crown", "status", "note", "command", "target_unit", "method", "reference"}
_WORDS |= {"has_seen_reference", "timed_by"}
_MOST_SEEDS = 1_000_000


class Results(Sequence[Record]):
    """What a comparison found: a record for each run, so that `pandas.DataFrame(results)` is `runs.csv`."""

    runs: list[Record]
    """The rows of `runs.csv`. A figure that a run lacks is `None`."""
    summary: list[Record]
    """The rows of `summary.csv`: medians over the seeds, with intervals and ranks."""
    verdict: list[str]
    """The sentences at the top of the report."""

    def __init__(self, native: _native.Results, has_command: bool) -> None:
        self._native: _native.Results | None = native
        self._has_command = has_command
        folder = _native.Folder()
        native.write_tables(folder.path("tables"))
        self.runs = _records(folder.read("tables/runs.csv"), folder.path("tables"))
        self.summary = _records(folder.read("tables/summary.csv"), folder.path("tables"))
        self.verdict = native.verdict()

    def save(self, folder: PathLike) -> Path:
        """Write the report, the tables and the charts into a folder, and return the report's path."""
        if self._native is None:
            raise Error("results that were pickled keep only their records; save the report before")
        self._native.write_report(text("folder", folder), self._has_command)
        return Path(folder) / "report.html"

    @overload
    def __getitem__(self, index: int) -> Record: ...
    @overload
    def __getitem__(self, index: slice) -> list[Record]: ...
    def __getitem__(self, index: int | slice) -> Record | list[Record]:
        return self.runs[index]

    def __len__(self) -> int:
        return len(self.runs)

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_native": None}

    def __repr__(self) -> str:
        return "\n".join([f"<arborlab.Results: {len(self)} runs>", *self.verdict])

    def _repr_html_(self) -> str | None:
        """For a notebook: the report, in a frame that keeps its styles to itself."""
        if self._native is None:
            return None
        folder = _native.Folder()
        with quietly():
            self._native.write_report(folder.path("report"), False)
        page = html.escape(folder.read("report/report.html").decode())
        return f'<iframe srcdoc="{page}" style="width: 100%; height: 700px; border: 0"></iframe>'


def compare(
    methods: Method | Iterable[Method] | Mapping[str, Method] | None = None,
    *,
    generators: PathLike | Method | Iterable[PathLike | Method] | None = None,
    crown: Crown | Shape | list[Crown | PathLike] | None = None,
    branches: int | Iterable[int] | None = None,
    length: float | Iterable[float] | None = None,
    seeds: int | Iterable[int] = 5,
    repeats: int = 3,
    classic: bool = False,
    parameters: Mapping[str, Setting] | None = None,
    reference: PathLike | Tree | Iterable[PathLike | Tree] | None = None,
    up: Literal["y", "z"] | None = None,
    pick: int | str | None = None,
    tune: int | None = None,
    leaves: bool = False,
    pictures: bool = True,
    output: PathLike | None = None,
) -> Results:
    """Run generators side by side, as `arborlab compare` does, with your own `methods` among them.

    A method is called as `method(crown, size, seed)`. The size is an `int` of branches; with `length` or a
    `reference` it is a `float`, the metres of wood. It returns `(parents, positions)`, the same with radii, or
    a `Tree`, and must give the same tree for the same arguments. Its time is that of the call, and its memory
    is not counted. An exception is a failed run. A mapping gives the methods their names.

    `generators` are names, presets, files or folders; by default, every one that fills a crown. `crown` is one
    or a list; by default the teapot, or each reference's envelope. `branches` is by default 1,000, 10,000 and
    100,000. `seeds` is a count or the seeds themselves. `tune` is the evaluations with which each generator is
    first tuned to each reference. `output` is a folder for the report.
    """
    if branches is not None and length is not None:
        raise InputError("give the sizes as `branches` or as `length`, not both")
    folder = None if output is None else text("output", output)
    entries = None if generators is None else several(generators)
    functions = [(_name_of(entry), entry) for entry in entries or [] if callable(entry)]
    functions += methods.items() if isinstance(methods, Mapping) else [(_name_of(m), m) for m in several(methods)]
    for name, function in functions:
        if not callable(function):
            raise InputError(f"the method `{name}` is not a function; name built-in ones in `generators`")

    scans = [item._as_scan() if isinstance(item, Tree) else text("reference", item) for item in several(reference)]
    crowns = _crowns("teapot" if crown is None and not scans else crown, up)
    known = [crown for crown in crowns if isinstance(crown, Crown)]
    plan = {
        "entries": entries and [_name_of(item) if callable(item) else text("generators", item) for item in entries],
        "crowns": [_spec(crown, folder) for crown in crowns],
        "references": [scan if isinstance(scan, str) else _path(scan, folder) for scan in scans],
        "up": up,
        "pick": None if pick is None else str(pick),
        "tune": None if tune is None else whole("tune", tune),
        "classic": bool(classic),
        "settings": settings(parameters),
        "branches": sorted({whole("branches", size, 1) for size in several(branches)}),
        "lengths": sorted({number("length", size) for size in several(length)}),
        "seeds": _seeds(seeds),
        "repeats": whole("repeats", repeats),
        "leaves": bool(leaves),
        "pictures": bool(pictures),
    }
    calls = [(str(name), _entry(function, known)) for name, function in functions]
    # No command can repeat a comparison of files that are only in memory.
    has_command = folder is not None or "<memory>" not in to_json(plan)
    results = Results(_native.compare(to_json(plan), calls, folder), has_command)

    if folder is not None:
        results.save(folder)
    failures = [run for run in results if run["status"] == "failed"]
    if len(failures) == len(results):
        raise InputError(f"every run failed; the first says: {failures[0]['note']}")
    for entry, note in {run["entry"]: run["note"] for run in reversed(failures)}.items():
        warn(f"`{entry}` failed: {note}")
    return results


@dataclass(frozen=True)
class Tuned:
    """The best that a search has found."""

    tree: Tree
    """A tree of the tuned recipe. `grow(tuned.tree, seed=7)` grows another."""
    generator: str
    parameters: dict[str, Setting]
    """The values that were tuned."""
    dissimilarity: float
    """The median over seeds that the search never saw."""
    untuned: float | None
    """The same median before tuning."""
    evaluations: int


def tune(
    scan: PathLike | Tree,
    generator: PathLike = "all",
    *,
    evaluations: int = 1000,
    seed: int = 1,
    up: Literal["y", "z"] | None = None,
    pick: int | str | None = None,
) -> Tuned:
    """Find the parameters with which a generator comes nearest to a tree, as `arborlab tune` does.

    `generator` is a name, a preset or a recipe; `all` tries every generator and returns the best.
    """
    file = scan._as_scan() if isinstance(scan, Tree) else None
    search = {
        "generator": text("generator", generator),
        "evaluations": whole("evaluations", evaluations),
        "seed": whole("seed", seed),
        "up": up,
        "pick": None if pick is None else str(pick),
    }
    recipe, found = _native.tune(file.path() if file else text("scan", scan), to_json(search))
    return Tuned(Tree._grow(recipe), **json.loads(found))


def _entry(method: Method, known: list[Crown]) -> Callable[[_native.Crown, float, int], Any]:
    """A method as the native part calls it. It returns a plant and its milliseconds, or why it failed."""

    def call(placed: _native.Crown, size: float, seed: int) -> tuple[_native.Plant, float] | str:
        crown = Crown._of(placed, known)
        try:
            start = time.perf_counter()
            answer = method(crown, size, seed)
            ms = 1000 * (time.perf_counter() - start)
        except Exception as error:  # noqa: BLE001 (whatever a method raises is a failed run)
            frames = traceback.extract_tb(error.__traceback__)
            own = [frame for frame in frames if os.path.dirname(frame.filename) != os.path.dirname(__file__)]
            place = f" ({os.path.basename(own[-1].filename)}, line {own[-1].lineno})" if own else ""
            return f"it raised {type(error).__name__}: {error!s:.300}{place}"
        try:
            return tree_of(answer, None)._plant(), ms
        except Error as error:
            return f"its skeleton is invalid: {error}"

    return call


def _name_of(method: Any) -> str:
    # A `functools.partial` has its function's name, and a callable object its class's.
    named = getattr(method, "func", method)
    return method if isinstance(method, str) else getattr(named, "__name__", type(named).__name__).strip("<>_")


def _crowns(given: Any, up: Literal["y", "z"] | None) -> list[Crown | None]:
    """Each crown, and `None` for the name `none`."""
    is_list = isinstance(given, list | tuple) and all(is_named(item) or isinstance(item, Crown) for item in given)
    crowns: list[Crown | None] = []
    for item in given if is_list else [] if given is None else [given]:
        is_none = isinstance(item, str) and item.lower() == "none"
        crowns.append(None if is_none else item if isinstance(item, Crown) else Crown(item, up=up))
    return crowns


def _spec(crown: Crown | None, folder: str | None) -> Any:
    """The crown as a recipe names it. One from arrays is written beside the report, for its commands."""
    if crown is None:
        return {"shape": "none"}
    recipe = crown._stored.now() if folder is None else crown._stored.on_disk(Path(folder))
    spec = json.loads(recipe.json())["crown"]
    return spec | {"shape": _from_here(spec["shape"])}


def _path(file: File, folder: str | None) -> str:
    return file.path() if folder is None else _from_here(file.path_on_disk(Path(folder)))


def _from_here(path: str) -> str:
    """A report may be published, so it names a file in the working folder without the way to that."""
    return os.path.join(os.curdir, os.path.relpath(path)) if Path(path).is_relative_to(Path.cwd()) else path


def _seeds(seeds: int | Iterable[int]) -> list[int]:
    if isinstance(seeds, Iterable):
        return list(dict.fromkeys(whole("seeds", seed) for seed in seeds))
    return list(range(1, whole("seeds", seeds, 1, _MOST_SEEDS) + 1))


def _records(table: bytes, folder: str) -> list[Record]:
    def value(column: str, cell: str) -> Any:
        if column == "command" and "<memory>" in cell:
            return ""
        if column in _WORDS:
            return cell.removeprefix(folder + os.sep)
        return None if not cell else int(cell) if cell.lstrip("-").isdigit() else float(cell)

    rows = csv.DictReader(io.StringIO(table.decode()))
    return [{column: value(column, cell) for column, cell in row.items()} for row in rows]
