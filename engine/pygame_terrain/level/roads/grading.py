"""Roads: a bed that is smooth along and level across, with banks that blend into the land."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ... import checks, tiles
from ...arrays import strips
from ...checks import Doubles
from ...land import materials, triangles
from ...land.footprints import Footprint
from ...land.grid import Subgrid
from ...land.layers.paint import Paint
from ...land.materials import Material
from ...land.srgb import Color
from ...land.worlds.endless_grid import Land
from ...rect import Rect
from ...steps import polyline
from ...steps.brush import Brush
from . import profile

DIRT = Material("#82735a", mottle=0.4)
BANK = 1.5  # how far a bank runs out from the bed, in widths
VERGE = 0.2  # the share of the road's half width over which its paint fades
STATIONS_PER_WIDTH = 3
LEAST_WIDTH = 2.5  # in cells: a narrower road is smoothed and banked as if it were this wide
LONGEST_JOIN = 4  # in widths
GRADED = 0.04  # the most that the gradient changes in a cell, on ground that is taken for a road
MAX_LENGTH = 100_000  # in cells
SQUARE = 64  # samples along the side of the squares that a road is graded in


class Road(NamedTuple):
    subgrids: list[Subgrid]  # no two overlap
    paint: Paint
    painted: Rect  # in world units


def build(
    land: Land, paint: Paint, points: ArrayLike, width: float, material: "Material | Color | None"
) -> Road:
    """The new heights and the new paint that make a road."""
    line, width = polyline.checked(points), checks.positive("width", width)
    material = DIRT if material is None else materials.checked(material)
    scale = max(width, LEAST_WIDTH * max(land.cell_size))
    stations, spacing = _stations(line, scale / STATIONS_PER_WIDTH, max(land.cell_size))
    edge = paint.layout.footprint(
        Brush.along(line, width / 2 * (1 + VERGE / 2), hardness=1 - VERGE)
    )
    coat = paint.painted(material, edge)

    # Every corner of a triangle under the road has to be on the bed.
    bed = width / 2 + math.hypot(*land.cell_size)
    banks = Footprint(Brush.along(line, bed + BANK * scale, hardness=bed / (bed + BANK * scale)))
    ground = triangles.heights_at(land, *stations.T)
    joins = _joins(land, paint, material, stations)
    levels = profile.fit(stations, ground, joins, spacing / scale, 2 * bed)
    (cell_x, cell_z), within = land.cell_size, land.bounds.padded(max(land.cell_size) / 2)
    keys = banks.squares(land.origin, (SQUARE * cell_x, SQUARE * cell_z), within)
    subgrids = (
        _graded(land, banks, square, stations, levels, scale / STATIONS_PER_WIDTH)
        for square in (tiles.square(key, SQUARE).overlap(land.samples) for key in keys)
    )
    return Road([subgrid for subgrid in subgrids if subgrid], coat, edge.bounds)


def _stations(line: Doubles, most: float, cell: float) -> tuple[Doubles, float]:
    """Evenly spaced (x, z) along the line, at `most` that far apart, and their spacing."""
    along = np.r_[0, np.hypot(*np.diff(line, axis=0).T).cumsum()]
    if along[-1] > MAX_LENGTH * cell:
        raise ValueError(
            f"a road may be {MAX_LENGTH * cell:g} long on this land, not {along[-1]:g}: "
            "build it in parts"
        )
    gaps = math.ceil(along[-1] / most)
    at = np.linspace(0, along[-1], gaps + 1)
    stations = np.stack([np.interp(at, along, each) for each in line.T], axis=1)
    return stations, along[-1] / max(gaps, 1)


def _joins(land: Land, paint: Paint, material: Material, stations: Doubles) -> NDArray[np.bool_]:
    """The stations at which the road crosses an earlier one.

    That is a narrow strip of the same material, or of any paint on ground that has been graded:
    a scorched crater is not, and gets filled in.
    """
    indices, shares = paint.shares(*stations.T)
    painted = shares.sum(axis=1) > 0.5
    graded = _curvature(land, *stations.T) < GRADED
    alike = (shares * (indices == paint.index(material))).sum(axis=1) > 0.5
    joins = np.zeros(len(stations), bool)
    for start, stop in np.flatnonzero(np.diff(np.r_[False, painted, False])).reshape(-1, 2):
        # A longer run follows a path or crosses a field, and is to be graded like the rest.
        joins[start:stop] = stop - start <= LONGEST_JOIN * STATIONS_PER_WIDTH
    return np.asarray(joins & (graded | alike))


def _curvature(land: Land, x: Doubles, z: Doubles) -> Doubles:
    """How much the gradient changes from one cell to the next, along x and z together."""
    steps = np.array([[-1], [0], [1]])
    (across, down), height = land.cell_size, partial(triangles.heights_at, land)
    along_x = np.diff(height(*triangles.points(x + steps * across, z)), 2, axis=0)[0] / across
    along_z = np.diff(height(*triangles.points(x, z + steps * down)), 2, axis=0)[0] / down
    return np.asarray(np.hypot(along_x, along_z))


def _graded(
    land: Land, banks: Footprint, square: Rect, stations: Doubles, levels: Doubles, sigma: float
) -> Subgrid | None:
    """The part of a square of samples that the road changes."""
    x, z = (
        start + cell * at.reshape(-1)
        for start, cell, at in zip(land.origin, land.cell_size, square.coordinates(), strict=True)
    )
    weights = banks.weights(x, z[:, None])
    if (part := Rect.enclosing(weights > 0)).is_empty:
        return None
    rect, (rows, columns) = part.moved(square.left, square.top), weights.nonzero()
    heights, at = land.read(rect), (rows - part.top, columns - part.left)
    bed = _bed(x[columns], z[rows], stations, levels, sigma, banks.brush)
    heights[at] += weights[rows, columns] * (bed - heights[at])
    return Subgrid(rect, heights)


def _bed(
    x: Doubles, z: Doubles, stations: Doubles, levels: Doubles, sigma: float, brush: Brush
) -> Doubles:
    """The stations' levels, averaged with Gaussian weights, at places under the brush.

    A Gaussian is separable, so this is exactly level across a straight road. The level of the
    nearest station would be too, but it jumps inside every bend. The Gaussian widens on the
    banks, so that the ground between two stretches slopes from one to the other.
    """
    inner = brush.hardness * brush.radius
    reach = math.hypot(brush.radius, 5 * (sigma + (brush.radius - inner) / 2))
    low, high = (x.min() - reach, z.min() - reach), (x.max() + reach, z.max() + reach)
    near = ((stations >= low) & (stations <= high)).all(axis=1)
    (along_x, along_z), levels, bed = stations[near].T, levels[near], np.empty(len(x))
    for part in strips(len(x), len(levels)):
        squared = (x[part, None] - along_x) ** 2 + (z[part, None] - along_z) ** 2
        nearest = squared.min(axis=1, keepdims=True)
        spread = sigma + np.maximum(np.sqrt(nearest) - inner, 0) / 2
        weights = np.exp((nearest - squared) / (2 * spread**2))
        bed[part] = weights @ levels / weights.sum(axis=1)
    return bed
