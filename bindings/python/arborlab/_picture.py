"""Pictures as arrays, and the keywords that shape them."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import InputError
from ._values import Bytes, Flags, Floats, Integers, indices, number, to_json, vector, view, whole

#: The library states the real limits, which are lower.
_LARGEST = 2**31 - 1


@dataclass(frozen=True, eq=False, repr=False)
class Picture:
    """A picture with its labels. Each array is indexed by row from the top, and then by column.

    The labels are taken at the middle of each pixel, with no smoothing, and a twig is at least a pixel wide.
    """

    color: Bytes
    """sRGB red, green, blue and alpha, with the shape (height, width, 4)."""
    depth: Floats
    """Metres along the camera's Z axis; infinite where there is no tree."""
    node: Integers
    """The tree's row for the branch that is seen, or that carries the leaf that is seen; else -1."""
    leaf: Flags
    """Where a leaf is seen, or another organ such as a petal or a fruit."""
    intrinsics: NDArray[np.float64]
    """3 × 3, from the camera's axes to pixels. As in OpenCV, the top left pixel's middle is (0, 0)."""
    extrinsics: NDArray[np.float64]
    """4 × 4, from the world to the camera's axes: X right, Y down and Z ahead."""
    _place: list[Any] = field(default_factory=list)

    @property
    def wood(self) -> Flags:
        """Where wood is seen."""
        return (self.node >= 0) & ~self.leaf

    def __repr__(self) -> str:
        return f"<arborlab.Picture: {self.color.shape[1]} × {self.color.shape[0]}>"

    def png(self) -> bytes:
        """Its colours as the bytes of a PNG file."""
        return _native.png(self.color.tobytes(), self.color.shape[1], self.color.shape[0])

    def _repr_png_(self) -> bytes:
        return self.png()


def draw(plant: _native.Plant, options: Mapping[str, Any]) -> Picture:
    """The picture of a plant."""
    asked = checked(options)
    text, arrays = plant.picture(asked)
    camera = json.loads(text)
    width = json.loads(asked)["size"][0]
    return Picture(
        color=view(arrays["color"], np.uint8, width, 4),
        depth=view(arrays["depth"], np.float32, width),
        node=view(arrays["node"], np.int32, width),
        leaf=view(arrays["leaf"], np.bool_, width),
        intrinsics=np.array(camera["intrinsics"]),
        extrinsics=np.array(camera["extrinsics"]),
        _place=camera["place"],
    )


def checked(options: Mapping[str, Any]) -> str:
    """The keywords of a picture, as the native part takes them."""
    given = {key: value for key, value in options.items() if value is not None}
    if "like" in given and (clash := given.keys() & {"camera", "target", "zoom"}):
        raise InputError(f"`like` places the camera, so it cannot go with `{clash.pop()}`")
    return to_json({key: _checked(key, value) for key, value in given.items()})


def _checked(key: str, value: Any) -> Any:
    match key:
        case "size" | "detail":
            pair: Any = [value, value] if np.isscalar(value) else value
            return indices(key, pair, (2,), 1, _LARGEST)
        case "camera" | "sun":
            return vector(key, value, 2)
        case "target":
            return vector(key, value, 3)
        case "zoom":
            return number(key, value)
        case "frames" | "fps":
            return whole(key, value, 1, _LARGEST)
        case "backdrop" | "color":
            return str(value)
        case "ghost" | "shadows" | "leaves" | "turntable":
            return bool(value)
        case "like" if isinstance(value, Picture):
            return value._place
        case "like":
            raise InputError("`like` takes an earlier picture")
    raise TypeError(f"a picture takes no keyword `{key}`")
