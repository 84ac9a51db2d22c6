"""Checks numbers and arrays as users give them, and puts them in the forms that the native part takes."""

import json
import math
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]
Setting: TypeAlias = bool | int | float | str | os.PathLike[str]
Floats: TypeAlias = NDArray[np.float32]
Integers: TypeAlias = NDArray[np.int32]
Flags: TypeAlias = NDArray[np.bool_]
Bytes: TypeAlias = NDArray[np.uint8]

LARGEST_WHOLE = 2**63 - 1
#: No coordinate or radius may be larger, in metres.
LARGEST_LENGTH = 1e9


def _plain(value: Any) -> Any:
    """A NumPy scalar as Python's own."""
    return value.item() if isinstance(value, np.generic | np.ndarray) and value.ndim == 0 else value


def whole(name: str, value: Any, least: int = 0, most: int = LARGEST_WHOLE) -> int:
    """A whole number within a range. `1e4` is one, and `True` is not."""
    value = _plain(value)
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and least <= value <= most and value == int(value)):
        span = f"from {least}" if most == LARGEST_WHOLE else f"from {least} to {most}"
        raise InputError(f"`{name}` cannot be {value!r}; it takes a whole number {span}")
    return int(value)


def number(name: str, value: Any) -> float:
    """A finite number."""
    value = _plain(value)
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and abs(value) < 1e30):
        raise InputError(f"`{name}` cannot be {value!r}; it takes a finite number")
    return float(value)


def vector(name: str, value: ArrayLike, count: int) -> list[float]:
    """So many finite numbers."""
    return [number(name, part) for part in array(name, value, (count,))]


def text(name: str, value: Any) -> str:
    """A name or a path."""
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"`{name}` cannot be of the type {type(value).__name__}; it takes a name or a path")
    return os.fsdecode(value)


def several(value: Any) -> list[Any]:
    """The items of a list, where one item may stand for a list of itself."""
    value = _plain(value)
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def settings(*groups: Mapping[str, Any] | None) -> list[tuple[str, Any]]:
    """Parameters as pairs. The library checks their names and ranges."""
    pairs: list[tuple[str, Any]] = []
    for key, given in (pair for group in groups if group for pair in group.items()):
        value = _plain(given)
        if isinstance(value, Mapping):
            # As in a recipe, `leaves={"show": False}` is `leaves.show`.
            pairs += settings({f"{key}.{name}": inner for name, inner in value.items()})
        elif isinstance(value, float) and not math.isfinite(value):
            pairs.append((key, str(value)))
        elif isinstance(value, bool | int | float):
            pairs.append((key, value))
        elif isinstance(value, str | os.PathLike):
            pairs.append((key, os.fsdecode(value)))
        else:
            raise InputError(f"`{key}` cannot be {value!r}; a parameter is a number, text, True or False")
    return pairs


def to_json(options: Mapping[str, Any]) -> str:
    """Options as JSON, without those that were left out."""

    def convert(value: Any) -> Any:
        return value.tolist() if isinstance(value, np.generic | np.ndarray) else os.fspath(value)

    try:
        given = {key: value for key, value in options.items() if value is not None}
        return json.dumps(given, default=convert, allow_nan=False)
    except (TypeError, ValueError):
        raise InputError("options take finite numbers, text, True and False, and lists of them") from None


def array(name: str, value: ArrayLike, shape: tuple[int | None, ...]) -> NDArray[np.float64]:
    """Finite numbers of any type and layout, as doubles. `None` in the shape stands for any length."""
    if np.ma.is_masked(value):
        raise InputError(f"`{name}` has masked values")
    try:
        given = np.asarray(value)
        # NumPy would parse text, and drop imaginary parts.
        if given.dtype.kind not in "biufO":
            raise TypeError(f"it holds {given.dtype.name}")
        with np.errstate(over="ignore"):
            doubles = given.astype(np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"`{name}` must be an array of real numbers: {error}") from None
    if doubles.ndim != len(shape) or any(side not in (None, own) for side, own in zip(shape, doubles.shape)):
        wanted = str(shape).replace("None", "n")
        raise InputError(f"`{name}` has the shape {doubles.shape}, and must have {wanted}")
    refuse(name, doubles, ~np.isfinite(doubles), "which is not a finite number")
    return doubles


def coordinates(name: str, value: ArrayLike, count: int | None = None) -> NDArray[np.float64]:
    """A row of x, y and z for each point."""
    points = array(name, value, (count, 3))
    refuse(name, points, abs(points) > LARGEST_LENGTH, "which is more than the limit of 1e9 m")
    return points


def indices(name: str, value: ArrayLike, shape: tuple[int | None, ...], least: int, most: int) -> NDArray[np.int64]:
    """Whole numbers within a range."""
    doubles = array(name, value, shape)
    is_wrong = (doubles < least) | (doubles > most) | (doubles != np.round(doubles))
    refuse(name, doubles, is_wrong, f"and must be a whole number from {least} to {most}")
    return doubles.astype(np.int64)


def refuse(name: str, values: NDArray[np.float64], is_wrong: Flags, why: str) -> None:
    """Raise an error that names the first wrong value, if there is one."""
    if is_wrong.any():
        place = np.unravel_index(is_wrong.argmax(), is_wrong.shape)
        raise InputError(f"`{name}[{', '.join(map(str, place))}]` is {values[place]:.12g}, {why}")


def view(data: bytearray | bytes, dtype: DTypeLike, *shape: int) -> NDArray[Any]:
    """Bytes from the native part as an array, whose first side is as long as they allow."""
    items = np.frombuffer(data, dtype)
    return items.reshape(len(items) // math.prod(shape), *shape)
