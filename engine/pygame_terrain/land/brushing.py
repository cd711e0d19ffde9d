"""Blending steps into a map or a World under a brush, at the cost of the brush's own area."""

import math
from collections.abc import Sequence
from itertools import islice

import numpy as np

from .. import checks, parallel, tiles
from ..checks import Doubles, Heights, Progress
from ..endless import stages
from ..filtering import convolve
from ..filtering.passes import Executor
from ..progress import rising, share
from ..rect import Rect
from ..steps import running
from ..steps.brush import Brush
from ..steps.protocol import Step
from .footprints import Footprint
from .grid import Grid, Subgrid
from .source import HeightSource
from .worlds.endless_grid import EndlessGrid, Land, making_land

# Samples along the side of the pieces that a long line, or a wide brush on a World, is worked in.
MAP_PIECE, WORLD_PIECE = 128, 256
MAX_WORLD_PIECES = (checks.MAX_SIZE // WORLD_PIECE + 1) ** 2


def brushed(
    land: Land,
    brush: Brush,
    steps: Sequence[Step],
    seed: int,
    progress: Progress | None = None,
    execute: Executor = convolve.execute,
) -> list[Subgrid]:
    """The new heights, in parts that cover the brush and do not overlap.

    Each is `before + weight * (after - before)`, where `after` is what the steps would make of all
    the land. A map and a World differ only in how they work that out for a small part.
    """
    footprint = Footprint(brush)
    if isinstance(land, Grid):
        return _on_map(land, footprint, steps, seed, progress, execute)
    with making_land(progress) as report:
        return _on_world(land, footprint, steps, seed, report)


def _on_map(
    grid: Grid,
    footprint: Footprint,
    steps: Sequence[Step],
    seed: int,
    progress: Progress | None,
    execute: Executor,
) -> list[Subgrid]:
    reaches = (getattr(step, "reach", None) for step in steps)
    reach = sum(checks.MAX_SIZE if r is None else checks.whole("reach", r, 0) for r in reaches)
    box, piece_area = under(grid, footprint), (MAP_PIECE + 2 * reach) ** 2
    parts, subgrids, report = [] if box.is_empty else [box], [], rising(progress)
    if footprint.line is not None and box.area > piece_area:
        pieces = _pieces(grid, footprint, box, MAP_PIECE)
        parts = pieces if len(pieces) * piece_area < box.area else parts
    for number, part in enumerate(parts):
        before, middle = _surroundings(grid, part, reach)
        told = share(report, number, len(parts))
        after, _ = running.run(before, steps, seed, grid.cell_size, execute, told, grid.origin)
        if after.shape != before.shape:
            raise ValueError("a brush cannot blend in a step that changes the map's size")
        weights = weights_of(grid, footprint, part)
        subgrids.append(Subgrid(part, _blend(before[middle], after[middle], weights)))
    return subgrids


def _on_world(
    land: EndlessGrid, footprint: Footprint, steps: Sequence[Step], seed: int, progress: Progress
) -> list[Subgrid]:
    land.check(*footprint.bounds[:2])
    land.check(*footprint.bounds[2:4])
    box, branch, subgrids = under(land, footprint), land.pipeline.branch(steps, seed), []

    def work(part: Rect, report: Progress) -> None:
        if (weights := weights_of(land, footprint, part)).any():
            around = part.padded(branch.reach(0))
            heights = land.pipeline.top.read(around, report)
            before = heights[part.within(around)].copy()
            blended = _blend(before, stages.checked(branch.shape(heights, part, report)), weights)
            blended[blended == before] = np.nan  # so that only real changes are stored
            subgrids.append(Subgrid(part, blended))

    parts = _pieces(land, footprint, box, WORLD_PIECE) if max(box.shape) > WORLD_PIECE else [box]
    parallel.each(work, [part for part in parts if not part.is_empty], progress)
    return subgrids


def _blend(before: Heights, after: Heights, weights: Doubles) -> Heights:
    start = before.astype(float)
    return np.asarray(start + weights * (after - start), np.float32)


def weights_of(land: HeightSource, footprint: Footprint, part: Rect) -> Doubles:
    (x, z), (cell_x, cell_z), brush = part.coordinates(), land.cell_size, footprint.brush
    west, north = land.origin
    return footprint.at(x * cell_x - (brush.x - west), z * cell_z - (brush.z - north))


def under(land: HeightSource, footprint: Footprint) -> Rect:
    """The land's samples that are within the brush's bounds."""
    brush, (cell_x, cell_z) = footprint.brush, land.cell_size
    box = footprint.extent.moved(brush.x - land.origin[0], brush.z - land.origin[1])
    left, top = math.ceil(box.left / cell_x), math.ceil(box.top / cell_z)
    right, bottom = math.floor(box.right / cell_x) + 1, math.floor(box.bottom / cell_z) + 1
    return Rect(left, top, right, bottom).overlap(land.samples)


def _pieces(land: HeightSource, footprint: Footprint, box: Rect, side: int) -> list[Rect]:
    """`box` cut into squares, less those that the brush does not touch."""
    (west, north), (cell_x, cell_z) = land.origin, land.cell_size
    corner = west + (box.left - 0.5) * cell_x, north + (box.top - 0.5) * cell_z
    within = Rect(*corner, west + (box.right - 1) * cell_x, north + (box.bottom - 1) * cell_z)
    touched = footprint.squares(corner, (side * cell_x, side * cell_z), within)
    keys = list(islice(touched, MAX_WORLD_PIECES + 1) if land.endless else touched)
    if land.endless and len(keys) > MAX_WORLD_PIECES:
        raise ValueError(
            f"a brush on a World can cover as much as a map of {checks.MAX_SIZE:,} samples a "
            "side, and this covers more: make it smaller, or leave it out to change everywhere"
        )
    return [tiles.square(key, side).moved(box.left, box.top).overlap(box) for key in keys]


def _surroundings(grid: Grid, part: Rect, reach: int) -> tuple[Heights, tuple[slice, slice]]:
    """The heights within `reach` of a part of a map, and where that part is among them."""
    xs, left = _runs_round(part.left, part.right, reach, grid.size[0])
    zs, top = _runs_round(part.top, part.bottom, reach, grid.size[1])
    blocks = [[grid.read(Rect(x[0], z[0], x[1], z[1])) for x in xs] for z in zs]
    heights = blocks[0][0] if len(zs) == len(xs) == 1 else np.block(blocks)
    return heights, Rect.sized(left, top, part.width, part.depth).slices


def _runs_round(first: int, end: int, reach: int, count: int) -> tuple[list[tuple[int, int]], int]:
    """Along one axis: the runs of samples within `reach` of some, wrapping round the map, and where
    the first of those is once the runs are joined.

    Cutting out only the middle keeps the map's real borders at the borders of what is cut out, so
    every edge mode gives what it gives on the whole map.
    """
    reach = max(reach, 1)
    start, stop = first - reach, end + reach
    if stop - start >= count:
        return [(0, count)], first
    if start < 0:
        return [(0, stop), (start + count, count)], first
    if stop > count:
        return [(0, stop - count), (start, count)], stop - count + reach
    return [(start, stop)], reach
