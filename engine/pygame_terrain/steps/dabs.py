"""A brush on endless land: the tiles of edits that it leaves."""

import math
from itertools import islice

import numpy as np

from .. import checks, parallel
from ..checks import Heights, Pair, Progress
from ..endless import edits
from ..endless.edits import Place
from ..endless.stages import Branch, Stage, checked
from ..rect import Rect
from .brush import Brush

PIECE = 8 * edits.TILE  # samples along the side of the parts that a large brush is worked in
MAX_PIECES = (checks.MAX_SIZE // PIECE + 1) ** 2


def under(brush: Brush, cell_size: Pair) -> Rect:
    """The samples within a brush's bounds."""
    (west, north, east, south), (across, down) = brush._bounds, cell_size
    left, top = math.ceil(west / across), math.ceil(north / down)
    right, bottom = math.floor(east / across) + 1, math.floor(south / down) + 1
    return Rect(left, top, right, bottom)


def tiles(land: Stage, steps: Branch, brush: Brush, progress: Progress) -> dict[Place, Heights]:
    """The edits that blend in, under the brush, what `steps` make of `land`."""
    across, down = land.cell_size
    result: dict[Place, Heights] = {}

    def blend(piece: Rect, report: Progress) -> None:
        x, z = piece.coordinates()
        weights = brush._weights(x * across, z * down)
        if weights.any():
            around = piece.padded(steps.reach(0))
            heights = land.read(around, report)
            before = heights[piece.within(around)].astype(float)
            after = checked(steps.shape(heights, piece, report))
            blended = (before + weights * (after - before)).astype(np.float32)
            blended[blended == before] = np.nan
            result.update(edits.overwritten(land, piece, blended))

    parallel.each(blend, _pieces(brush, land.cell_size), progress)
    return result


def _pieces(brush: Brush, cell_size: Pair) -> list[Rect]:
    """Parts of the samples under a brush, no two of which share a tile."""
    bounds, (across, down) = under(brush, cell_size), cell_size
    parts = [bounds]
    if max(bounds.shape) > PIECE:
        touched = brush._squares((-across / 2, -down / 2), (PIECE * across, PIECE * down))
        squares = list(islice(touched, MAX_PIECES + 1))
        if len(squares) > MAX_PIECES:
            raise ValueError(
                f"a brush on a World can cover as much as a map of {checks.MAX_SIZE:,} samples a "
                "side, and this covers more: make it smaller, or leave it out to change everywhere"
            )
        parts = [bounds.overlap(Rect.sized(x * PIECE, z * PIECE, PIECE, PIECE)) for x, z in squares]
    return [part for part in parts if min(part.shape) > 0]
