"""Where the first view of a World is from."""

import math
from contextlib import suppress
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from ...checks import Doubles, Pair
from ...errors import FormatError
from ...rect import Rect
from .. import triangles
from ..style import Style
from ..worlds.endless_grid import EndlessGrid

PLACES, HEADINGS = 25, 8  # along each side of the area that is searched, and at each place
SEARCHED_SPANS = 3.0  # from the origin, each way
FAN = np.radians([-28, -14, 0, 14, 28])  # the lines of sight that are tried
NEAR, FAR = np.array([0, 0.1, 0.2, 0.3, 0.42]), np.array([0.58, 0.75, 0.95])  # along them, in spans
BEST_WATER = 0.25  # the share of a view
BARE = 0.08  # of the relief: land that stays below this is all beach
SHORE = 0.02  # of the highest real land: anything lower may be the sea, with some detail added
BIOME_WORTH = 0.2  # beside a summit's 1


class Vista(NamedTuple):
    place: Pair  # (x, z)
    way: Pair  # a unit vector


ORIGIN = Vista((0.0, 0.0), (0.0, -1.0))


def choose(land: EndlessGrid, style: Style) -> Vista:
    """ORIGIN, where a game is likely to have put its things, unless that shows only sea and beach.

    Land with biomes is for travelling through, so there it is always the best view. It is
    chosen from the coarse survey alone.
    """
    sea = style.water_level
    survey, width = land.reference, land.span * max(land.cell_size)
    low, high = survey.height_range
    if (sea is None and not style.regions) or high <= (low := low if sea is None else sea):
        return ORIGIN

    def rise(x: Doubles, z: Doubles) -> Doubles:
        """Heights from 0 at the shore to 1 at the top, by the nearest sample of the survey."""
        column, row = (
            np.rint((at - start) / cell).clip(0, count - 1).astype(np.intp)
            for at, start, cell, count in zip(
                (x, z), survey.origin, survey.cell_size, survey.size, strict=True
            )
        )
        return np.asarray((survey.heights[row, column] - low) / (high - low))

    if not style.regions and rise(*_seen(0.0, 0.0, np.array(0.0), width * NEAR)).max() > BARE:
        return ORIGIN
    reach = np.clip(min(survey.extent) / 2 - FAR[-1] * width, width / 4, SEARCHED_SPANS * width)
    along, turns = np.linspace(-reach, reach, PLACES), np.arange(HEADINGS) * 2 * np.pi / HEADINGS
    x, z, heading = (each.ravel() for each in np.meshgrid(along, along, turns))
    sights = _seen(x, z, heading, width * np.append(NEAR, FAR))
    seen = rise(*sights)
    near, far = np.split(seen, [len(NEAR)], axis=2)
    # Dry ground underfoot, and low ground beyond it, with some water and with mountains behind.
    score = far.max(axis=2).mean(axis=1) - 1.5 * near.max(axis=(1, 2)).clip(2 * BARE)
    score -= 1.5 * abs((seen < 0).mean(axis=(1, 2)) - BEST_WATER) + (near[:, 0, 0] < BARE / 3)
    score -= (abs(near) < BARE / 3).mean(axis=(1, 2))  # beaches and shallows
    if style.regions:
        from .. import borders

        best = np.argsort(-score, kind="stable")[: len(score) // 20]
        regions = borders.of(style.regions, land).strongest(*(at[best].ravel() for at in sights))
        regions = np.where(seen[best].ravel() > 0, regions, -1).reshape(len(best), -1)
        counts = [(regions == number).sum(axis=1) for number in range(len(style.regions) + 1)]
        score[best] += BIOME_WORTH * (np.array(counts) > 1).sum(axis=0)
    at = int(score.argmax())
    way = float(np.sin(heading[at])), -float(np.cos(heading[at]))
    return Vista((float(x[at]), float(z[at])), way)


def on_real_land(land: EndlessGrid, area: Rect) -> Pair:
    """The dry place nearest to the middle of some tiles. The origin is only their corner."""
    dry = SHORE * land.height_range[1]
    shares = product(np.linspace(0.1, 0.9, 5).tolist(), repeat=2)
    places = [
        (area.left + across * area.width, area.top + down * area.depth)
        for across, down in sorted(shares, key=partial(math.dist, (0.5, 0.5)))
    ]
    for x, z in places:
        with suppress(FormatError):  # a damaged tile is reported when it is flown over
            if triangles.plane_at(land, x, z)[0] > dry:
                return x, z
    return places[0]


def _seen(
    x: Doubles | float, z: Doubles | float, heading: Doubles, distances: Doubles
) -> tuple[Doubles, Doubles]:
    """The x and z of a fan of points before each place, as [place, line of sight, distance]."""
    angles = (heading[..., None] + FAN)[..., None]
    x, z = np.asarray(x)[..., None, None], np.asarray(z)[..., None, None]
    return x + np.sin(angles) * distances, z - np.cos(angles) * distances
