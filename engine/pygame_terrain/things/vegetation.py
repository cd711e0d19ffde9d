"""The plants that stand on a landscape: those in an area, those near a ray, and removing one."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import repeat
from typing import NamedTuple

import numpy as np

from ..checks import Doubles
from ..land import triangles
from ..land.landscape import Landscape
from ..land.layers import flags
from ..rect import Rect
from . import appearance, placement
from .foliage import Foliage, as_given, checked_area, species_of
from .part import Floats
from .plant import Plant
from .species import BLOCK_SPACINGS, Candidates, Soil

MAX_CELLS = 5_000_000  # squares of `spacing` in the area that `plants` is asked for
STRIDE, MOST_STRIDES = 2, 2048  # cells between the places at which a ray's height is looked at
MOST_STRETCHES = 48  # of a ray, each a block long, that are searched for one kind of plant


class Stand(NamedTuple):
    """Some plants of one Foliage."""

    foliage: Foliage
    points: Doubles  # (n, 3)
    sizes: Floats
    headings: Floats

    def plants(self, which: slice = slice(None)) -> Iterator[Plant]:
        species, sizes = species_of(self.foliage), self.sizes[which].astype(float)
        radii, names = (sizes * species.girth).tolist(), repeat(species.preset or None)
        kinds = repeat(as_given(self.foliage))
        return map(Plant, self.points[which], sizes.tolist(), radii, names, kinds)


class Vegetation(NamedTuple):
    landscape: Landscape
    kinds: Sequence[Foliage]
    water_level: float | None

    def plants(self, area: object) -> list[Plant]:
        land = self.landscape.land
        if not self.kinds:
            checked_area(math.inf, land, area)  # a bad area is an error even where nothing grows
        boxes = [checked_area(kind.spacing, land, area, MAX_CELLS) for kind in self.kinds]
        stands = self._stands(list(zip(self.kinds, boxes, strict=True)))
        return [plant for stand in stands for plant in stand.plants()]

    def near_ray(self, start: Doubles, direction: Doubles, far: float) -> Iterator[Stand]:
        """At least the plants that a ray could meet within `far`. `direction` is a unit vector."""
        land, across = self.landscape.land, math.hypot(direction[0], direction[2])
        stride = STRIDE * min(land.cell_size)
        # From high above, the stretch that matters is the last before the ground.
        length = min(far, MOST_STRIDES * stride / max(across, 1e-9))
        first = far - length if far < math.inf else 0.0
        distances = first + np.linspace(0, length, math.ceil(length * across / stride) + 2)
        x, y, z = start[:, None] + direction[:, None] * distances
        clearance = y - triangles.heights_at(land, x, z)
        least = np.minimum(clearance[:-1], clearance[1:])
        for kind in self.kinds:
            width, height = appearance.proportions(species_of(kind).shape)
            spread = kind.size[1] * width / height  # generously, from a plant's axis
            (low,) = (least < kind.size[1] + 2 * (spread + stride)).nonzero()
            stretches = (low * stride // (BLOCK_SPACINGS * kind.spacing)).astype(int)
            parts = np.split(low, np.flatnonzero(np.diff(stretches)) + 1) if len(low) else []
            ends = ([part[0], part[-1] + 1] for part in parts[:MOST_STRETCHES])
            boxes = [Rect(x[i].min(), z[i].min(), x[i].max(), z[i].max()) for i in ends]
            limit = placement.MAX_CELL * kind.spacing
            within = land.bounds.overlap(Rect(-limit, -limit, limit, limit))
            yield from self._stands([(kind, box.padded(spread).overlap(within)) for box in boxes])

    def _stands(self, wanted: list[tuple[Foliage, Rect]]) -> Iterator[Stand]:
        """The ground is looked at once for all kinds, since that has a cost even for one place."""
        parts: list[tuple[Foliage, Candidates]] = []
        for kind, area in wanted:
            species = species_of(kind)
            removed = species.removed(self.landscape)
            sown = () if area.is_empty else species.sowing.nearby(area)
            parts += [(kind, species.spared(part, removed)) for part in sown if len(part.x)]
        if not parts:
            return
        x, z = np.hstack([(part.x, part.z) for _, part in parts])
        heights, slopes, is_open = Soil.at(self.landscape, self.water_level, x, z)
        points, end = np.stack([x, heights, z], axis=1), 0
        for kind, part in parts:
            own = slice(end, end := end + len(part.x))
            suited = species_of(kind).suits(heights[own], slopes[own])
            (standing,) = (is_open[own] & suited).nonzero()
            if len(standing):
                (found := points[own][standing]).flags.writeable = False
                yield Stand(kind, found, part.size[standing], part.heading[standing])


def without(plant: Plant, landscape: Landscape) -> Landscape:
    """The landscape with that plant removed: the same one, if it was gone already."""
    species, mask = species_of(plant.foliage), np.zeros((flags.SIDE, flags.SIDE), bool)
    landscape.land.check(plant.point[0], plant.point[2])
    (column, x), (row, z) = (divmod(int(at), flags.SIDE) for at in species.plots(plant.point[::2]))
    mask[z, x] = True
    store, changed = flags.assigned(species.removed(landscape), [((column, row), mask)], True)
    if changed.is_empty:
        return landscape
    return replace(landscape, removed={**landscape.removed, species.name: store})
