"""What `blocked` may be: a mask of a map, a function of places, or a list of areas."""

import os
import reprlib
from collections.abc import Callable
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ... import checks
from ...checks import Doubles
from ...formats import surfaces
from ...rect import Rect
from ...steps import stamps
from ..grid import Grid
from ..worlds.endless_grid import Land

Flags: TypeAlias = NDArray[np.bool_]


class Obstacles(Protocol):
    def at(self, x: Doubles, z: Doubles) -> Flags:
        """Whether world points are blocked."""

    def cells(self, window: Rect) -> Flags:
        """Whether any part of each cell may be."""


def obstacles(land: Land, blocked: Any) -> Obstacles:
    if callable(blocked):
        return _Function(land, blocked)
    if isinstance(blocked, str | os.PathLike) or surfaces.is_surface(blocked):
        blocked = stamps.checked("blocked", blocked) >= 0.5
    forms = "a function of (x, z), or a list of (west, north, width, depth)"
    if not np.iterable(blocked):
        raise TypeError(
            f"blocked must be an array, a picture, {forms}, not {reprlib.repr(blocked)}"
        )
    items = blocked if isinstance(blocked, np.ndarray) else list(blocked)
    if len(items) == 4 and not np.iterable(items[0]):
        items = [items]
    try:
        array = np.asarray(items)
    except ValueError:
        return _Areas(land, items)  # which says what is wrong
    if array.dtype.kind not in "biuf" or not len(array):
        return _Areas(land, items)
    size = array.shape[::-1]
    if isinstance(land, Grid) and size in (land.size, tuple(np.subtract(land.size, 1))):
        return _Mask(land, array)
    if array.dtype != bool and array.shape[1:] == (4,):
        return _Areas(land, array.tolist())
    if not isinstance(land, Grid):
        raise ValueError(f"a World is endless, so no mask fits it: blocked must be {forms}")
    raise ValueError(
        f"blocked must be a mask of the map's shape, {land.size[::-1]} as [z, x], {forms}; not of "
        f"shape {array.shape}"
    )


class _Mask:
    """A flag for each sample of a map, or for each cell."""

    def __init__(self, grid: Grid, mask: NDArray[Any]) -> None:
        self.grid, self.mask, self.of_samples = grid, mask, mask.shape[::-1] == grid.size

    def at(self, x: Doubles, z: Doubles) -> Flags:
        places = (np.stack([x, z], axis=-1) - self.grid.origin) / self.grid.cell_size
        nearest = (places + self.of_samples / 2).clip(0, np.subtract(self.mask.shape[::-1], 1))
        return np.asarray(self.mask[nearest[..., 1].astype(int), nearest[..., 0].astype(int)], bool)

    def cells(self, window: Rect) -> Flags:
        flags = self.mask[window.slices].astype(bool, copy=False)
        if self.of_samples:
            return _at_any_corner(flags)
        return flags[: window.depth - 1, : window.width - 1]


class _Function:
    """The game's own test, asked about every sample."""

    def __init__(self, land: Land, function: Callable[[Doubles, Doubles], Any]) -> None:
        self.land, self.function = land, function

    def at(self, x: Doubles, z: Doubles) -> Flags:
        try:
            flags = np.asarray(self.function(x, z))
        except (TypeError, ValueError) as error:
            error.add_note("blocked is given arrays of x and z: use & and |, or np.vectorize it")
            raise
        if flags.dtype.kind not in "biuf" or flags.shape not in (x.shape, ()):
            raise ValueError(
                f"blocked must return a flag for each (x, z), of shape {x.shape}, not "
                f"{reprlib.repr(flags.tolist()) if flags.ndim == 0 else flags.shape}"
            )
        return np.broadcast_to(flags.astype(bool), x.shape)

    def cells(self, window: Rect) -> Flags:
        (west, north), (cell_x, cell_z) = self.land.origin, self.land.cell_size
        x = west + (window.left + np.arange(window.width)) * cell_x
        z = north + (window.top + np.arange(window.depth)) * cell_z
        return _at_any_corner(self.at(*np.meshgrid(x, z)))


class _Areas:
    """Rectangles in world units."""

    def __init__(self, land: Land, areas: Any) -> None:
        checked = np.array([checks.area("each area in blocked", area) for area in areas])
        corners, sizes = checked.reshape(-1, 2, 2).swapaxes(0, 1)
        self.land, self.first, self.last = land, corners, corners + sizes

    def at(self, x: Doubles, z: Doubles) -> Flags:
        places = np.stack([x, z], axis=-1).reshape(-1, 1, 2)
        near = ((self.first < places.max(axis=0)) & (self.last > places.min(axis=0))).all(axis=1)
        inside = (places > self.first[near]) & (places < self.last[near])
        return np.reshape(inside.all(axis=2).any(axis=1), x.shape)

    def cells(self, window: Rect) -> Flags:
        size = window.width - 1, window.depth - 1
        first, last = (
            ((at - self.land.origin) / self.land.cell_size - window[:2]).clip(0, size)
            for at in (self.first, self.last)
        )
        boxes = np.hstack([np.floor(first), np.ceil(last)]).astype(int)
        flags = np.zeros(size[::-1], bool)
        for left, top, right, bottom in boxes.tolist():
            flags[top:bottom, left:right] = True
        return flags


def _at_any_corner(samples: Flags) -> Flags:
    rows = samples[1:] | samples[:-1]
    return rows[:, 1:] | rows[:, :-1]
