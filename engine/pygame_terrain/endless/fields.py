"""Endless arrays that are made a fixed block at a time."""

import math
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import TypeAlias

import numpy as np

from .. import parallel
from ..checks import Heights, Progress
from ..rect import Rect
from .cache import CACHE

BLOCK = 256  # samples along a block's side
SHIFT = -64  # of a Field's blocks from the origin: the reference area fits in one of either size
CUBIC = np.float32(9 / 16), np.float32(-1 / 16)  # halfway between the middle two of four samples


Maker: TypeAlias = Callable[[Rect, Progress], Heights]


class Field:
    """`make(block, progress)`, cached under `key`. Every region is cut from the same blocks.

    They straddle a World's own blocks, so that one of those with a margin needs four and not nine.
    Far views are small in samples and dear for each, so from `far_level` up the blocks are halved.
    """

    def __init__(self, key: Hashable, make: Maker, far_level: float = math.inf) -> None:
        self._key, self._make, self._far_level = key, make, far_level

    def read(self, region: Rect, progress: Progress) -> Heights:
        side = BLOCK // 2 if region.level >= self._far_level else BLOCK
        return assemble(self._key, self._make, region, region.blocks(side, SHIFT), progress)


def assemble(
    key: Hashable, make: Maker, region: Rect, blocks: Iterable[Rect], progress: Progress
) -> Heights:
    """A new array of `region`, from cached blocks. Those may have a margin, which is left out."""
    result = np.empty(region.shape, np.float32)

    def paste(block: Rect, heights: Heights) -> None:
        part, margin = block.overlap(region), (len(heights) - block.depth) // 2
        result[part.within(region)] = heights[part.within(block.padded(margin))]

    def fetch(block: Rect, report: Progress) -> None:
        paste(block, CACHE.get((key, block), partial(make, block, report), report))

    missing = []
    for block in blocks:
        if (found := CACHE.peek((key, block))) is None:
            missing.append(block)
        else:
            paste(block, found)
    if missing:
        parallel.each(fetch, missing, progress)
    return result


def parent(region: Rect) -> Rect:
    """What `doubled` needs of the next coarser level."""
    left, top = region.left // 2 - 1, region.top // 2 - 1
    right, bottom = (region.right - 1) // 2 + 3, (region.bottom - 1) // 2 + 3
    return Rect(left, top, right, bottom, region.level + 1)


def doubled(coarse: Heights, region: Rect) -> Heights:
    """`region`, by cubics through the samples of `parent(region)`."""
    across = _double_rows(coarse.T, region.left % 2, region.width)
    return _double_rows(np.ascontiguousarray(across.T), region.top % 2, region.depth)


def _double_rows(rows: Heights, skip: int, count: int) -> Heights:
    fine = np.empty((2 * (len(rows) - 3), rows.shape[1]), np.float32)
    fine[::2] = rows[1:-2]
    fine[1::2] = (rows[1:-2] + rows[2:-1]) * CUBIC[0] + (rows[:-3] + rows[3:]) * CUBIC[1]
    return fine[skip : skip + count]
