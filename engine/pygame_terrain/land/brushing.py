"""Blending steps into a map under a brush, at the cost of the brush's own area."""

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from .. import checks
from ..checks import Doubles, Heights, Progress
from ..filtering.passes import Executor
from ..progress import share
from ..steps import brush as brushes
from ..steps import running
from ..steps.brush import Brush, LineBrush
from ..steps.protocol import Step
from .grid import Grid, Subgrid

PIECE = 128  # samples along the side of the squares that a long line is worked in

Part: TypeAlias = tuple[slice, slice]  # rows and columns


def brushed(
    grid: Grid,
    brush: Brush,
    steps: Sequence[Step],
    seed: int,
    execute: Executor,
    progress: Progress | None,
) -> list[Subgrid]:
    """The new heights, in parts that cover the brush and do not overlap."""
    reaches = (getattr(step, "reach", None) for step in steps)
    reach = sum(checks.MAX_SIZE if r is None else checks.whole("reach", r, 0) for r in reaches)
    parts, subgrids = _parts(grid, brushes.checked(brush), reach), []
    for number, (rows, columns) in enumerate(parts):
        window, under = _window(grid, rows, columns, reach)
        report = progress and share(progress, number, len(parts))
        result, _ = running.run(window, steps, seed, grid.cell_size, execute, report)
        if result.shape != window.shape:
            raise ValueError("a brush cannot blend in a step that changes the map's size")
        x = _offsets(columns, grid.cell_size[0], brush.x - grid.origin[0])
        z = _offsets(rows, grid.cell_size[1], brush.z - grid.origin[1])
        before = window[under].astype(float)
        blended = before + brush._at(x, z[:, None]) * (result[under] - before)
        subgrids.append(Subgrid(rows, columns, blended.astype(np.float32)))
    return subgrids


def _parts(grid: Grid, brush: Brush, reach: int) -> list[Part]:
    """The box round the brush, or the squares along a line where those are less work."""
    (width, depth), (x, z), (cell_x, cell_z) = grid.size, grid.origin, grid.cell_size
    west, north, east, south = brush._extent
    columns = _under(brush.x - x, west, east, cell_x, width)
    rows = _under(brush.z - z, north, south, cell_z, depth)
    area = (rows.stop - rows.start) * (columns.stop - columns.start)
    if not isinstance(brush, LineBrush) or area <= (PIECE + 2 * reach) ** 2:
        return [(rows, columns)] if area else []
    corner = x + (columns.start - 0.5) * cell_x, z + (rows.start - 0.5) * cell_z
    within = *corner, x + (columns.stop - 1) * cell_x, z + (rows.stop - 1) * cell_z
    squares = list(brush._squares(corner, (PIECE * cell_x, PIECE * cell_z), within))
    if area <= len(squares) * (PIECE + 2 * reach) ** 2:
        return [(rows, columns)]
    return [(_piece(rows, row), _piece(columns, column)) for column, row in squares]


def _under(at: float, low: float, high: float, cell: float, count: int) -> slice:
    """The samples of one axis from `at + low` to `at + high`."""
    start = min(max(math.ceil((at + low) / cell), 0), count)
    return slice(start, min(max(math.floor((at + high) / cell) + 1, start), count))


def _piece(whole: slice, number: int) -> slice:
    start = whole.start + number * PIECE
    return slice(start, min(start + PIECE, whole.stop))


def _offsets(part: slice, cell: float, at: float) -> Doubles:
    return np.arange(part.start, part.stop, dtype=float) * cell - at


def _window(grid: Grid, rows: slice, columns: slice, reach: int) -> tuple[Heights, Part]:
    """The heights within `reach` of some rows and columns, and where those are among them."""
    xs, left = _around(columns, reach, grid.size[0])
    zs, top = _around(rows, reach, grid.size[1])
    blocks = [[grid.partial(z, x)[z, x] for x in xs] for z in zs]
    window = np.ascontiguousarray(blocks[0][0] if len(zs) == len(xs) == 1 else np.block(blocks))
    depth, width = rows.stop - rows.start, columns.stop - columns.start
    return window, (slice(top, top + depth), slice(left, left + width))


def _around(part: slice, reach: int, count: int) -> tuple[list[slice], int]:
    """The runs within `reach` of `part`, wrapping round, and where `part` starts once they join.

    Cutting out only the middle keeps the map's real borders at the window's borders, so every
    edge mode gives what it gives on the whole map.
    """
    reach = max(reach, 1)
    start, stop = part.start - reach, part.stop + reach
    if stop - start >= count:
        return [slice(0, count)], part.start
    if start < 0:
        return [slice(0, stop), slice(start + count, count)], part.start
    if stop > count:
        return [slice(0, stop - count), slice(start, count)], stop - count + reach
    return [slice(start, stop)], reach
