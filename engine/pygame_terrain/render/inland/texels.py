"""The layer of water as texels. No height of the land goes into them, so none can outdate them."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...checks import Heights, Progress
from ...land.queries.water import UNDER_BANKS
from ...land.worlds.endless_grid import Land, making_land
from ...rect import Rect
from ...water import shores
from ...water.layer import CURRENT, SURFACE
from . import FARTHEST, FASTEST, NEARNESS_STEP, STEEPEST


class Texels(NamedTuple):
    levels: Heights  # [z, x, 2]: the surface, carried on under the banks, and the nearness of water
    currents: NDArray[np.uint8]  # [z, x, 4]: the current and the surface's slope, with 128 for 0

    def rows(self, some: slice) -> "Texels":
        return Texels(self.levels[some], self.currents[some])


def reach(land: Land) -> int:
    """The samples round a texel that it depends on. Only a World's filters need them all."""
    return FARTHEST if land.endless else UNDER_BANKS


def dry(shape: tuple[int, ...]) -> Heights:
    """The `levels` of samples that have no water near them."""
    levels = np.zeros((*shape, 2), np.float32)
    levels[..., 1] = 1 - NEARNESS_STEP * FARTHEST
    return levels


def of(land: Land, rect: Rect, progress: Progress | None = None) -> Texels | None:
    """For some samples at any level, or None if no water is near them."""
    around = rect.padded(margin := reach(land))
    if land.water is None or not land.water.may_be_in(around):
        return None
    with making_land(progress) as report:
        water = land.water.read(around, report)
    if not (wet := water[SURFACE] == water[SURFACE]).any():
        return None
    inner, surface = rect.within(around), shores.carried_on(water[SURFACE], UNDER_BANKS)
    levels = np.zeros((*rect.shape, 2), np.float32)
    np.copyto(levels[..., 0], surface[inner], where=surface[inner] == surface[inner])
    away = shores.distances(wet, min(margin + 1, FARTHEST))[inner]
    levels[..., 1] = 1 - np.float32(NEARNESS_STEP) * away

    # Only the corners of a cell with water in it are ever looked at.
    rows, columns = np.nonzero(away <= 1)
    z, x = rows + margin, columns + margin
    across, down = (2 * STEEPEST * cell * (1 << rect.level) for cell in land.cell_size)
    shares = (
        *water[CURRENT, z, x] / (FASTEST * math.sqrt(min(land.cell_size))),
        (surface[z, x + 1] - surface[z, x - 1]) / across,
        (surface[z + 1, x] - surface[z - 1, x]) / down,
    )
    currents = np.full((*rect.shape, 4), 128, np.uint8)
    currents[rows, columns] = 128.5 + 127 * np.stack(shares, axis=-1).clip(-1, 1)
    return Texels(levels, currents)
