"""Checks of a Prop's attributes, with quick ways for the values that games set in every frame."""

import math
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
import pygame

from .. import checks
from ..checks import MAX_LENGTH, Doubles
from ..land import srgb
from ..things import meshes
from ..things.model import Model

MAX_COPIES = 1_000_000
_PLAIN_NUMBERS = frozenset((float, int, np.float64, np.float32))
_PLAIN_SEQUENCES = frozenset((tuple, list, pygame.Vector2, pygame.Vector3, np.ndarray))

Place: TypeAlias = tuple[float, float, float, bool]  # x, y, z, and whether y is the ground's


def plain_place(position: Any) -> Place | None:
    """The quick way, for two or three good numbers. Games call it for each prop in each frame."""
    if type(position) not in _PLAIN_SEQUENCES:
        return None
    try:
        if len(position) == 2:
            x, y, z, grounded = position[0], 0.0, position[1], True
        else:
            (x, y, z), grounded = position, False
    except (TypeError, ValueError):
        return None
    plain = type(x) in _PLAIN_NUMBERS and type(y) in _PLAIN_NUMBERS and type(z) in _PLAIN_NUMBERS
    return (x, y, z, grounded) if plain and abs(x) + abs(y) + abs(z) <= MAX_LENGTH else None


def places(position: Any) -> Place | Doubles:
    given = _array("position", position, -MAX_LENGTH)
    if given.shape == (0,):
        given = given.reshape(0, 2)
    if given.ndim not in (1, 2) or given.shape[-1] not in (2, 3):
        raise ValueError(
            "position must be (x, z), (x, y, z), or an (n, 2) or (n, 3) array of them, "
            f"not of shape {given.shape}"
        )
    if given.ndim == 2:
        checks.whole("the number of positions in one Prop", len(given), 0, MAX_COPIES)
        return given
    x, *y, z = given.tolist()
    return x, y[0] if y else 0.0, z, not y


def number(name: str, value: Any, low: float) -> float:
    quick = type(value) in _PLAIN_NUMBERS and low <= value <= MAX_LENGTH
    return float(value) if quick else checks.number(name, value, low)


def numbers(name: str, value: Any, low: float) -> float | Doubles:
    if type(value) in _PLAIN_NUMBERS or isinstance(value, str) or not np.iterable(value):
        return number(name, value, low)
    values = _array(name, value, low)
    if values.ndim != 1:
        raise ValueError(
            f"{name} must be a number, or one for each position, not of shape {values.shape}"
        )
    return values


def _array(name: str, value: Any, low: float) -> Doubles:
    values = checks.numbers(name, value).copy()
    if values.size and not low <= values.min() <= values.max() <= MAX_LENGTH:
        where = np.unravel_index(np.argmin((values >= low) & (values <= MAX_LENGTH)), values.shape)
        raise ValueError(
            f"{name} must be finite (not NaN or infinite), from {low:g} to {MAX_LENGTH:g}, but "
            f"{name}{[int(index) for index in where]} is {values[where]}"
        )
    return values


def tint(value: Any, *, may_be_faint: bool) -> tuple[Any, tuple[float, ...] | Doubles]:
    """A colour or several, as they are kept, and as linear RGBA."""
    if isinstance(value, pygame.Color):
        value = tuple(value)
    if type(value) is str or (type(value) is tuple and {*map(type, value)} == {int}):
        return value, _linear(value)
    linear = meshes.linear_rgba(value, "tint", may_be_faint=may_be_faint)
    if linear.ndim == 1:
        return tuple(np.asarray(value).tolist()), tuple(linear.tolist())
    if isinstance(value, np.ndarray) and value.ndim == 2:
        return value.copy(), linear
    colors = (srgb.channels("tint", each) if isinstance(each, str) else each for each in value)
    return np.array([(*color, 255)[:4] for color in colors]).reshape(-1, 4), linear


@lru_cache(1024)
def _linear(color: str | tuple[int, ...]) -> tuple[float, ...]:
    return tuple(meshes.linear_rgba(color, "tint").tolist())


def angles(quaternion: Any) -> tuple[float, float, float]:
    """The heading, pitch and roll, in degrees, that turn a Model as a quaternion does."""
    if all(hasattr(quaternion, name) for name in "xyzw"):  # PyGLM's would list w first
        quaternion = [getattr(quaternion, name) for name in "xyzw"]
    parts = checks.several("quaternion", quaternion, 4, checks.number)
    if not (length := math.hypot(*parts)):
        raise ValueError("quaternion must not be all zeros: (0, 0, 0, 1) is the one for no turn")
    x, y, z, w = (part / length for part in parts)
    # Where it takes the Model's x and y axes, and how high it takes the front.
    side = 1 - 2 * (y * y + z * z), 2 * (x * y + z * w), 2 * (x * z - y * w)
    top = 2 * (x * y - z * w), 1 - 2 * (x * x + z * z), 2 * (y * z + x * w)
    pitch = math.atan2(2 * (y * z - x * w), math.hypot(side[1], top[1]))
    roll = math.atan2(side[1], top[1])
    # With the roll undone, the x axis is level. That gives a heading even with the front upright.
    east, south = (side[i] * math.cos(roll) - top[i] * math.sin(roll) for i in (0, 2))
    heading = math.degrees(math.atan2(-south, -east)) % 360
    return heading, math.degrees(pitch), math.degrees(roll)


def same_length(name: str, length: int, places: Place | Doubles) -> None:
    if isinstance(places, tuple) or length != len(places):
        count = "a single position" if isinstance(places, tuple) else f"{len(places):,} positions"
        raise ValueError(
            f"{name} is an array of {length:,}, for {count}: the lengths must match. To change "
            f"the number of copies, first set {name} to a single value"
        )


def drapable(shape: object, drape: bool) -> None:
    if drape and isinstance(shape, Model):
        raise ValueError("only a Surface can be draped: to tilt a Model with the ground, use align")
