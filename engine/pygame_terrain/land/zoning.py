"""Where a palette's materials lie: the heights that they go by, and a table of their weights."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import checks
from ..arrays import smoothstep
from ..checks import Heights, Pair
from .grid import Grid
from .materials import Material
from .style import MAX_BIOMES, Style

HIGHEST_MIDDLE = 0.45  # for the median height: a pit in a field should not make it a summit
LEAST_RELIEF = 0.03  # of the map's width: a plain's few metres should not reach the snow
SAND_FADE = 0.2, 0.35  # what a beach loses for each cell away from the water, and each above it


def scale(grid: Grid, water_level: float | None) -> Pair:
    """The world heights that a material's `height` calls 0 and 1, unless a Look gives its own.

    For a World, `grid` is its reference area, so that they are the same everywhere.
    """
    (low, high), least = grid.height_range, LEAST_RELIEF * max(grid.extent)
    if water_level is not None and water_level > low:
        low = water_level
    elif high - low < least:
        low -= 0.002 * max(grid.extent)  # or level land would be all beach
    return low, max(high, low + least, low + (_middle(grid) - low) / HIGHEST_MIDDLE)


def span(grid: Grid, style: Style) -> Pair:
    """The style's `height_range`, or else `scale`. The two heights always differ."""
    low, high = scale(grid, style.water_level)
    zero, one = style.height_range or (low, high)
    return zero, one if one > zero else zero + high - low


def on_shore(heights: NDArray[Any], beach: NDArray[np.bool_], span: Pair) -> NDArray[Any]:
    """The heights that materials go by: the shore of a river or a lake counts as the sea's."""
    return np.where(beach, np.minimum(heights, span[0]), heights)


_middles = WeakKeyDictionary[Grid, tuple[bytes, float]]()


def _middle(grid: Grid) -> float:
    """About the median height. Every frame asks for it, and it seldom changes."""
    bounds = next(level for level in grid.pyramid if level[0].size <= 1024)
    state, known = bounds.tobytes(), _middles.get(grid)
    if known is None or known[0] != state:
        # np.median would import numpy.ma.
        heights = np.sort(bounds.mean(0), axis=None)
        middle = heights[(len(heights) - 1) // 2 : len(heights) // 2 + 1].mean()
        known = _middles[grid] = state, float(middle)
    return known[1]


class PaletteTable:
    """A palette, worked out for every height and steepness: `sqrt(1 - normal.y)`.

    `weights[material, row, column]` sum to 1. The columns cover all the heights at which anything
    changes, so a look-up beyond either end may take the last.
    """

    COLUMNS, ROWS = 1024, 128

    def __init__(self, palette: Sequence[Material]) -> None:
        marks = [0, 1, *(end for m in palette for end in m.height if abs(end) <= checks.MAX_LENGTH)]
        reach = max(marks) - min(marks)
        first, step = min(marks) - 0.05 * reach, 1.1 * reach / self.COLUMNS
        self._palette = palette
        self.to_column = 1 / step, -first / step
        share = first + step * (np.arange(self.COLUMNS) + 0.5)
        slope = np.degrees(np.arccos(1 - ((np.arange(self.ROWS)[:, None] + 0.5) / self.ROWS) ** 2))
        blur = 0.035 * np.clip(4 * share, 0.1, 1) * max(1, reach / 8)  # sharpest at the shore
        self.weights = np.zeros((len(palette), self.ROWS, self.COLUMNS), np.float32)
        self.weights[0] = 1
        for i, material in enumerate(palette[1:], 1):
            (bottom, top), (least, most) = material.height, material.slope
            least, most = least if least > 0 else -math.inf, most if most < 90 else math.inf
            by_height = smoothstep(np.minimum(share - bottom, top - share) / blur + 0.5)
            by_slope = smoothstep(np.minimum(slope - least, most - slope) / 8 + 0.5)
            self.weights[i] = by_height * by_slope
            self.weights[:i] *= 1 - self.weights[i]

    @cached_property
    def tints(self) -> Heights:
        """The colour from afar for each entry."""
        return self.blend([material._average for material in self._palette])

    def find(
        self, heights: NDArray[Any], upward: NDArray[Any], span: Pair
    ) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The rows and columns for ground with these heights, and this y in its normals."""
        (zero, one), (stretch, shift) = span, self.to_column
        columns = ((heights - zero) / (one - zero) * stretch + shift).clip(0, self.COLUMNS - 1)
        rows = (np.sqrt(1 - upward) * self.ROWS).clip(0, self.ROWS - 1)
        return rows.astype(np.intp), columns.astype(np.intp)

    def blend(self, values: ArrayLike) -> Heights:
        """`values[material, n]` mixed for each entry, as [row, column, n]."""
        return np.tensordot(self.weights, np.asarray(values, np.float32), (0, 0))


@lru_cache(maxsize=MAX_BIOMES + 2)
def table(palette: tuple[Material, ...]) -> PaletteTable:
    return PaletteTable(palette)
