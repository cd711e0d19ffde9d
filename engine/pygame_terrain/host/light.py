"""A torch, a fire or a headlamp."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any, Self

import numpy as np
import pygame
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Doubles
from ..land import srgb
from ..land.srgb import Color
from ..render.lights import COLUMNS
from . import prop_checks


class Light(pygame.sprite.Sprite):
    """Lights the land, water, plants and props out to `radius`. Add it to `Terrain.props`.

    At `(x, z)` it stays just above the ground, and at `(x, y, z)` it stays there. An (n, 2) or
    (n, 3) array is n copies. A darker `color` is a dimmer light. It casts no shadow, and is not
    itself seen: for a flame, add a Prop that is not `lit`.
    """

    def __init__(self, position: ArrayLike, color: Color = "white", radius: float = 10) -> None:
        super().__init__()
        self._place: prop_checks.Place | Doubles
        self._lent: Any = None  # the position that the game was given, and may change in place
        self.position, self.color, self.radius = position, color, radius

    def __repr__(self) -> str:
        place = self.position
        where = f"x {len(place):,}" if isinstance(place, np.ndarray) else f"at {tuple(place)}"
        return f"<{type(self).__name__} {where}, {self.color!r}, radius {self.radius:g}>"

    def __copy__(self) -> Self:
        """Another light like this one, in no group."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _lent=self.position.copy())
        pygame.sprite.Sprite.__init__(twin)
        return twin

    def __getstate__(self) -> dict[str, Any]:
        """A pickle takes a Sprite's groups along, but a Terrain's must stay behind."""
        twin = self.__copy__()
        for group in self.groups():
            if not hasattr(group, "_lights"):
                twin.add_internal(group)
        return vars(twin)

    @property
    def position(self) -> Any:
        """A Vector2 of (x, z), a Vector3, or an array. Assign another, or change it in place."""
        if self._lent is None and isinstance(self._place, tuple):
            x, y, z, grounded = self._place
            self._lent = pygame.Vector2(x, z) if grounded else pygame.Vector3(x, y, z)
        elif self._lent is None:
            self._lent = np.array(self._place)
        return self._lent

    @position.setter
    def position(self, position: Any) -> None:
        self._place = prop_checks.plain_place(position) or prop_checks.places(position)
        self._lent = None

    @property
    def color(self) -> Color:
        """A colour as pygame takes one."""
        return self._color

    @color.setter
    def color(self, color: Color) -> None:
        channels = srgb.rgb("color", color)
        self._color: Color = color if isinstance(color, str) else channels
        self._linear = _linear(channels)

    @property
    def radius(self) -> float:
        """The distance at which it has faded to nothing. 0 puts it out."""
        return self._radius

    @radius.setter
    def radius(self, radius: float) -> None:
        self._radius = checks.number("radius", radius, 0)

    def _adopt_lent(self) -> None:
        """Take over a position that was changed in place. A bad one is dropped, and raises once."""
        lent, self._lent = self._lent, None
        self.position = lent
        self._lent = lent


def rows_of(lights: Iterable[Light]) -> Doubles:
    """For render/lights.py: a row for each copy of each light that is not out."""
    singles: list[float] = []
    arrays = []
    for light in lights:
        if light._lent is not None:
            light._adopt_lent()
        if not light._radius:
            continue
        if isinstance(place := light._place, tuple):
            singles += *place, *light._linear, light._radius
            continue
        arrays.append(rows := np.empty((len(place), COLUMNS)))
        # A light that stands on the ground ignores its y.
        rows[:, :3] = place[:, [0, 1, -1]]
        rows[:, 3:] = place.shape[1] == 2, *light._linear, light._radius
    rows = np.array(singles, float).reshape(-1, COLUMNS)
    return np.concatenate([rows, *arrays]) if arrays else rows


@lru_cache(1024)
def _linear(color: tuple[int, ...]) -> tuple[float, ...]:
    return tuple(srgb.linear(color).tolist())
