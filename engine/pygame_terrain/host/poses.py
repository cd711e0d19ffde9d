"""What a camera needs to know of the thing that it follows."""

import reprlib
from typing import Any, NamedTuple, Self

import numpy as np
import pygame
from pyglm import glm

from .. import checks
from ..land.ground import Ground
from ..things import puppet
from ..things.model import Model
from .prop_group import PIXELS_PER_UNIT


class Pose(NamedTuple):
    place: tuple[float, ...]  # (x, z) on the ground, or (x, y, z)
    heading: float = 0.0
    size: float = 0.0  # its height, or half its length if that is more
    middle: float = 0.0  # how far above its place
    has_front: bool = False

    @classmethod
    def of_point(cls, point: Any) -> Self:
        given = tuple(point) if np.iterable(point) and not isinstance(point, str) else ()
        if len(given) not in (2, 3):
            raise TypeError(
                f"target must be (x, z), (x, y, z) or a Prop, not {reprlib.repr(point)}"
            )
        return cls(checks.several("target", given, len(given), checks.number))

    @classmethod
    def of_prop(cls, prop: Any, last: Self | None = None) -> Self:
        """Copies count as one: at their centre, with their mean heading and their largest size.

        When none are left, the `last` pose holds.
        """
        places = np.atleast_2d(np.asarray(prop.position, float))
        if not len(places):
            if last is not None:
                return last
            raise ValueError("the Prop has no copies, so there is nothing to look at")
        place = cls.of_point(places.mean(axis=0).tolist()).place
        turn = np.radians(getattr(prop, "heading", 0))
        heading = float(np.degrees(np.arctan2(np.sin(turn).sum(), np.cos(turn).sum())))
        shape, size = getattr(prop, "shape", None), getattr(prop, "size", None)
        own_height, own_length = _measures(shape)
        height = own_height if size is None else float(np.max(size))
        middle = 0 if getattr(prop, "drape", False) else height / 2
        length = own_length * height / own_height if own_height else own_length
        has_front = not isinstance(shape, pygame.Surface)
        return cls(place, heading, max(height, length / 2), middle, has_front)

    @property
    def stands(self) -> bool:
        return len(self.place) == 2

    def aim(self, ground: Ground | None) -> glm.dvec3:
        """The point to look at."""
        x, z = self.place[0], self.place[-1]
        if not self.stands:
            return glm.dvec3(x, self.place[1] + self.middle, z)
        return glm.dvec3(x, (ground.get_height(x, z) if ground else 0) + self.middle, z)


def _measures(shape: Any) -> tuple[float, float]:
    """The (height, length) of a shape that is given no size."""
    if isinstance(shape, pygame.Surface):
        return shape.get_height() / PIXELS_PER_UNIT, shape.get_width() / PIXELS_PER_UNIT
    if isinstance(shape, Model):
        shape = puppet.at_rest(shape)  # or the camera would bob with each pose
    width, height, length = (1, 1, 1) if shape is None else np.ptp(shape.bounds, axis=0).tolist()
    return height, max(width, length)
