"""Arrays as a skeleton's table, which a recipe can hold and the library reads like any file."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._errors import InputError
from ._values import LARGEST_LENGTH, array, coordinates, indices, refuse


def table(
    parents: ArrayLike,
    positions: ArrayLike,
    radii: ArrayLike | None,
    start_radii: ArrayLike | None,
    drawn: ArrayLike | None,
) -> str:
    """The text of a CSV file, in which each node's id is its row in the arrays."""
    count = len(array("parents", parents, (None,)))
    if count < 2:
        raise InputError(f"a tree needs a root and at least one more node, and `parents` has {count}")
    links = indices("parents", parents, (count,), -1, count - 1)
    points = coordinates("positions", positions, count)
    roots = np.flatnonzero(links == -1)
    if len(roots) != 1:
        found = "none has" if len(roots) == 0 else f"rows {roots[0]} and {roots[1]} both have"
        raise InputError(f"one node must be the root, with the parent -1, and {found} it")
    if radii is None and start_radii is not None:
        raise InputError("`start_radii` needs `radii`")

    # With every column of our own files, the tree keeps its place. The reader takes radii of 0 as none.
    tips = np.zeros(count) if radii is None else _radii("radii", radii, count)
    columns = {
        "radius": tips,
        "start_radius": tips if start_radii is None else _radii("start_radii", start_radii, count),
        "drawn": np.ones(count) if drawn is None else indices("drawn", drawn, (count,), 0, 1),
    }
    more = [(name, column.astype(np.float32).tobytes()) for name, column in columns.items()]
    return _native.skeleton_text(links.tobytes(), points.tobytes(), more)


def _radii(name: str, given: ArrayLike, count: int) -> NDArray[np.float64]:
    radii = array(name, given, (count,))
    refuse(name, radii, (radii < 0) | (radii > LARGEST_LENGTH), "and must be from 0 to 1e9 m")
    return radii


@contextmanager
def errors_without_lines() -> Iterator[None]:
    """The reader's errors name an id, which is a row. Their line is of a text that the user never saw."""
    try:
        yield
    except InputError as error:
        if error.line is None or error.file is not None:
            raise
        raise InputError(error.cause) from None
