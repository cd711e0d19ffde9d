"""A picture that lies over a part of the land."""

import reprlib
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from . import textures
from .textures import Picture, Pixels, SurfaceOnDemand

MAX_DECALS = 8
LEAST_SIDE = 1e-9  # of an area; the GPU divides by it

Area = tuple[float, float, float, float]


class Decal:
    """A Surface or a picture file over an `area`, north up. List it in `Look.decals`.

    `area` is (west, north, width, depth). If `lit`, it colours the ground: territories, a grid, an
    aerial photograph. If not, it covers everything there in its own colours, water, plants and
    props too: fog of war. Any attribute may be assigned. The pixels are read when `picture` is, so
    after drawing on a Surface, assign it again.
    """

    picture: Any = SurfaceOnDemand("picture")
    area: Area
    lit: bool
    _pixels: Pixels

    def __init__(self, picture: Picture, area: ArrayLike, *, lit: bool = True) -> None:
        for name, value in ("area", area), ("lit", lit), ("picture", picture):
            setattr(self, name, value)

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "picture":
            if value is None:
                raise TypeError("picture must be a Surface or a picture file, not None")
            name, value = "_pixels", textures.read(self, name, value)
        elif name == "area":
            value = checks.area(name, value)
            if min(value[2:]) < LEAST_SIDE:
                raise ValueError(f"area is (west, north, width, depth), and {value} is empty")
        elif name == "lit":
            value = checks.flag(name, value)
        object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        height, width, _ = self._pixels.shape
        return f"<{type(self).__name__} of {width} x {height} over {self.area}, lit={self.lit}>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Decal):
            return NotImplemented
        same_place = (self.area, self.lit) == (other.area, other.lit)
        return same_place and np.array_equal(self._pixels, other._pixels)

    def __getstate__(self) -> dict[str, Any]:
        """A Surface cannot be pickled, so the twin makes its own from the pixels."""
        return {name: value for name, value in vars(self).items() if name != "picture"}


class Laid(NamedTuple):
    """A Decal as it is now. Its pixels are a new array each time that they are read."""

    pixels: Pixels
    area: Area
    lit: bool


def laid(decal: Decal) -> Laid:
    return Laid(decal._pixels, decal.area, decal.lit)


def checked(name: str, value: Any) -> tuple[Decal, ...]:
    listed = tuple(value) if np.iterable(value) else () if value is None else (value,)
    if not all(isinstance(each, Decal) for each in listed):
        raise TypeError(f"{name} must be a list of Decal, not {reprlib.repr(value)}")
    if len(listed) > MAX_DECALS:
        raise ValueError(
            f"{name} holds up to {MAX_DECALS}, not {len(listed)}: draw several on one Surface, or "
            "use Props with drape=True"
        )
    return listed
