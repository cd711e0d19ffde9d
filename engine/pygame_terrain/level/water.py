"""A Level's edits of its water. Each makes a new Landscape, as those in edits.py do."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Doubles, Heights
from ..land import brushing, triangles
from ..land.footprints import Footprint
from ..land.grid import Grid, Subgrid
from ..land.landscape import Landscape
from ..land.queries import wetness
from ..land.worlds.endless_grid import Land
from ..rect import NOWHERE, Rect
from ..steps import polyline
from ..steps.brush import Brush
from ..water import carving, editing, filling, layer, pipes, shores
from ..water.layer import DRY, NO_WATER, RIVER, SURFACE, Water
from ..water.network import NARROWEST, Reaches
from .changes import NOTHING, Difference
from .edits import Edit, Processor

FIRST_SEARCH, WIDEST_LAKE = 64, 1024  # samples from its point; the last holds only on a World
MAX_RIVER, MAX_RIVER_WIDTH = 1 << 15, 256  # in cells
STATION = 2  # cells between the places at which a drawn river's level is set
PIECE = 256  # samples along the side of what is carved at a time
MAX_SECONDS = 600
MAX_DEPTH = 1e6


def with_lake(x: float, z: float, level: float | None, sea: float | None, old: Landscape) -> Edit:
    land, water = old.land, old.water or NO_WATER
    x, z = checks.number("x", x), checks.number("z", z)
    _check_on(land, "the lake's point", np.array([[x, z]]))
    column, row = (round(at) for at in _in_cells(land, np.array([x, z])).tolist())
    sea_level, reach = -math.inf if sea is None else sea, FIRST_SEARCH
    height = np.float32(-math.inf if level is None else checks.number("level", level))
    while True:
        window = Rect.sized(column, row, 1, 1).padded(reach).overlap(land.samples)
        point, heights, wet = (
            (row - window.top, column - window.left),
            land.read(window),
            water.read(window),
        )
        is_last = window == land.samples or (land.endless and reach >= WIDEST_LAKE)
        # A river that leaves the hollow holds the lake up to its own surface.
        ground = np.fmax(heights, wet[RIVER])
        brim = filling.filled(ground, heights < sea_level)[point]
        before = _reached(point, np.isnan(wet[RIVER]) & ~np.isnan(wet[SURFACE]))
        if is_last or (brim >= height and not (before[[0, -1]].any() or before[:, [0, -1]].any())):
            break
        reach *= 4
    if level is not None and height <= ground[point]:
        raise ValueError(
            f"the ground at ({x:g}, {z:g}) is at {ground[point]:g}, so a lake at {level:g} would "
            "not cover it: choose a higher level or a lower point, or drain with None"
        )
    if height > brim:
        holds = f"the highest level that holds is {float(brim)!r}"
        raise ValueError(
            f"a lake at {level:g} would spill from ({x:g}, {z:g}): "
            + (holds if brim > ground[point] else f"{holds}, as that is no hollow: dig one first")
        )
    was, after = wet.copy(), _reached(point, ground < height)
    np.copyto(wet, DRY, where=before | after)
    wet[SURFACE][after] = height
    editing.draw_down(wet, heights, before, min(land.cell_size), max(water.sea_level, sea_level))
    return _changed(old, water.written(window, wet), editing.moved(was, wet, window))


def with_river(points: ArrayLike, width: float, sea: float | None, old: Landscape) -> Edit:
    land, water = old.land, old.water or NO_WATER
    cell, line = math.sqrt(math.prod(land.cell_size)), polyline.checked(points)
    radius = max(checks.positive("width", width, MAX_RIVER_WIDTH * cell) / cell / 2, NARROWEST)
    _check_on(land, "each of a river's points", line)
    sea_level = max(water.sea_level, -math.inf if sea is None else sea)
    found = _reaches(land, _stations(_in_cells(land, line)), radius, cell, sea_level)
    x, z = found.x[0].astype(int) + found.anchor[0], found.z[0].astype(int) + found.anchor[1]
    margin = math.ceil(carving.extent(radius)) + 2 * STATION + 2
    near = (Rect.sized(*at, 1, 1).padded(margin) for at in zip(x.tolist(), z.tolist(), strict=True))
    subgrids, changed, new = [], NOWHERE, water
    for block in sorted(
        {block for rect in near for block in rect.overlap(land.samples).blocks(PIECE)}
    ):
        around = block.padded(carving.MARGIN).overlap(land.samples)
        before, wet, part = land.read(around), water.read(around), block.overlap(land.samples)
        heights, was, inside = before.copy(), wet.copy(), part.within(around)
        carving.cut_rivers(heights, wet, around, found, cell, cell, sea_level)
        carved = shores.widest(heights != before)
        banked = heights.copy()
        shores.raise_banks(banked, wet, sea_level)
        heights = np.where(carved, banked, heights)
        if not (moved := Rect.enclosing((heights != before)[inside]).moved(*part[:2])).is_empty:
            subgrids.append(Subgrid(moved, heights[moved.within(around)]))
        new = new.written(part, wet[:, *inside])
        changed = changed.union(editing.moved(was[:, *inside], wet[:, *inside], part))
    if not new.store and new.source is None:
        return old, NOTHING
    layers, samples = old.heights.edited(subgrids, replace(new, sea=sea_level))
    return replace(old, heights=layers), Difference(samples.union(changed), not samples.is_empty)


def poured(depth: float, brush: Brush, old: Landscape) -> Edit:
    grid, water = _map_of(old, "pour"), old.water or NO_WATER
    depth, footprint = checks.number("depth", depth, -MAX_DEPTH, MAX_DEPTH), Footprint(brush)
    if (rect := brushing.under(grid, footprint)).is_empty:
        return old, NOTHING
    wet, heights = water.read(rect), grid.read(rect)
    was, floor = wet.copy(), np.fmax(heights, wet[RIVER])
    added = depth * brushing.weights_of(grid, footprint, rect)
    wet[SURFACE] = np.maximum(np.fmax(wet[SURFACE], floor) + added, floor)
    np.copyto(wet, DRY, where=wet[SURFACE] <= heights)
    return _changed(old, water.written(rect, wet), editing.moved(was, wet, rect))


def flowed(
    seconds: float, rain: float, sea: float | None, processor: Processor, old: Landscape
) -> Edit:
    grid, water = _map_of(old, "flow"), old.water or NO_WATER
    seconds, rain = checks.number("seconds", seconds, 0), checks.number("rain", rain, 0, MAX_DEPTH)
    if seconds > MAX_SECONDS:
        raise ValueError(
            f"flow works through {1 / pipes.STEP:g} steps for each second, so one call runs for "
            f"up to {MAX_SECONDS} seconds, not {seconds:g}: for the lakes that rain would leave "
            "in the end, apply Rivers()"
        )
    if old.water is None and not rain:
        return old, NOTHING
    sea_level = -math.inf if sea is None else sea
    new = pipes.flowed(
        water, grid.heights, grid.cell_size, sea_level, seconds, rain, processor.flow
    )
    changed = NOWHERE.union(*layer.changed(water, new) or ()).overlap(grid.samples)
    return replace(old, heights=old.heights.edited([], new)[0]), Difference(changed)


def _changed(old: Landscape, water: Water, samples: Rect) -> Edit:
    if samples.is_empty:
        return old, NOTHING
    return replace(old, heights=old.heights.edited([], water)[0]), Difference(samples)


def _map_of(landscape: Landscape, name: str) -> Grid:
    if not isinstance(landscape.land, Grid):
        raise ValueError(
            f"{name} is for a map, and this land is an endless World: make a Level of a region() "
            "of it, or use lake and river"
        )
    return landscape.land


def _check_on(land: Land, name: str, points: Doubles) -> None:
    land.check_all(*points.T)
    west, north, east, south = land.bounds.sides
    if not ((points >= (west, north)) & (points <= (east, south))).all():
        raise ValueError(
            f"{name} must be on the map, which runs from ({west:g}, {north:g}) to "
            f"({east:g}, {south:g})"
        )


def _in_cells(land: Land, points: Doubles) -> Doubles:
    return np.asarray((points - land.origin) / land.cell_size)


def _reached(point: tuple[int, int], allowed: editing.Mask) -> editing.Mask:
    """The allowed samples that are joined to a point."""
    level: Heights = np.full(allowed.shape, np.nan, np.float32)
    level[point] = 1 if allowed[point] else np.nan
    editing.spread(level, np.where(allowed, np.float32(0), np.float32(np.inf)))
    return ~np.isnan(level)


def _stations(line: Doubles) -> Doubles:
    """Evenly spaced places along a line, in cells."""
    along = np.r_[0, np.hypot(*np.diff(line, axis=0).T).cumsum()]
    if not 0 < along[-1] <= MAX_RIVER:
        raise ValueError(
            f"a river needs points that are apart, and may be {MAX_RIVER:,} cells long, not "
            f"{along[-1]:,.0f}: make a longer one in parts"
        )
    at = np.linspace(0, along[-1], math.ceil(along[-1] / STATION) + 1)
    return np.stack([np.interp(at, along, each) for each in line.T], axis=1)


def _reaches(
    land: Land, stations: Doubles, radius: float, cell: float, sea_level: float
) -> Reaches:
    """The water lies a little under the lowest ground so far, and level with any that it meets."""
    x, z = (land.origin + stations * land.cell_size).T
    ground = triangles.heights_at(land, x, z)
    wet = wetness.levels_at(land, sea_level, x, z)
    tops = np.fmax(ground, wet)
    if tops[-1] > tops[0] + cell:
        raise ValueError(
            f"a river runs from its first point to its last, and this one would climb from "
            f"{tops[0]:g} to {tops[-1]:g}: reverse the points"
        )
    levels = np.minimum.accumulate(
        np.where(np.isnan(wet), ground - carving.BANK_HEIGHT * cell, wet)
    )
    met = np.where(np.isnan(wet), -np.inf, np.minimum(wet, np.minimum.accumulate(tops)))
    levels = np.maximum(np.maximum(levels, np.maximum.accumulate(met[::-1])[::-1]), sea_level)
    anchor = np.floor(stations[0])
    ends = (
        np.array([each[:-1], each[1:]])
        for each in (*(stations - anchor).T, levels, np.full(len(x), radius))
    )
    return Reaches(anchor.astype(np.int64)[:, None], *ends)
