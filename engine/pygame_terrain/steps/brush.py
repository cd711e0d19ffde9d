"""Where an edit falls, and how strongly: a disc, a stamp or a line."""

from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Doubles
from . import polyline, stamps


@dataclass(frozen=True, eq=False)
class Brush:
    """A soft disc at (`x`, `z`), in world units.

    Out to `hardness * radius` the land moves `strength` of the way to what the steps would make
    of the whole map. From there to `radius`, that share falls to 0 along a cosine. `strength` and
    `hardness` are 0 to 1.

    A `shape` takes the disc's place: a 2D array from 0 to 1, a picture file or a Surface, north
    up, whose longer side is `2 * radius`.
    """

    x: float
    z: float
    radius: float
    strength: float = 1.0
    _: KW_ONLY
    hardness: float = 0.0
    shape: Any = field(default=None, repr=False)

    def __post_init__(self) -> None:
        checks.settle(
            self,
            x=checks.number("x", self.x),
            z=checks.number("z", self.z),
            radius=checks.positive("radius", self.radius),
            strength=checks.number("strength", self.strength, 0, 1),
            hardness=checks.number("hardness", self.hardness, 0, 1),
            shape=None if self.shape is None else stamps.checked("shape", self.shape),
        )

    @staticmethod
    def along(
        points: ArrayLike, radius: float, strength: float = 1.0, *, hardness: float = 0.0
    ) -> "Brush":
        """The same falloff, by distance from a line through `points`: (x, z) or (x, y, z)."""
        line = polyline.checked(points)
        x, z = line[0]
        return LineBrush(x, z, radius, strength, hardness=hardness, offsets=line - line[0])

    def __eq__(self, other: object) -> bool:
        return self._key == other._key if isinstance(other, Brush) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key)

    @property
    def _key(self) -> tuple[object, ...]:
        return tuple((name, a.shape, (a + 0).tobytes()) for name, a in to_arrays(self).items())


@dataclass(frozen=True, eq=False, kw_only=True)
class LineBrush(Brush):
    """What `Brush.along` makes. The line starts at (`x`, `z`)."""

    offsets: Doubles = field(repr=False)  # of its points from there, (n, 2)


def checked(brush: object) -> Brush:
    if not isinstance(brush, Brush):
        raise TypeError(f"brush must be a Brush(x, z, radius), not {brush!r}")
    return brush


def to_arrays(brush: Brush) -> dict[str, Any]:
    """All of a brush, for a file: "disc", and at most one of "shape" and "offsets"."""
    disc = np.array([brush.x, brush.z, brush.radius, brush.strength, brush.hardness])
    if isinstance(brush, LineBrush):
        return {"disc": disc, "offsets": brush.offsets}
    return {"disc": disc} if brush.shape is None else {"disc": disc, "shape": brush.shape}


def from_arrays(disc: ArrayLike, shape: Any = None, offsets: Any = None) -> Brush:
    """The brush that `to_arrays` was given. Bad values raise ValueError or TypeError."""
    x, z, radius, strength, hardness = checks.several("a brush", disc, 5, checks.number)
    if offsets is None:
        return Brush(x, z, radius, strength, hardness=hardness, shape=shape)
    return LineBrush(x, z, radius, strength, hardness=hardness, offsets=polyline.checked(offsets))
