"""What a square kilometre of a World costs to bake, at one sample to a metre."""

import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import count

import pygame_terrain as pt
from measuring import Row, Scale, growth, seconds

APART = 1e6  # between the areas, so that none is in the cache


def per_square_kilometre(scale: Scale) -> Iterator[Row]:
    cells, places = scale.side(2048), count(1)
    area, tile = (cells / 1000) ** 2, cells // 2 + 1
    for name in ("fault", "hills", "alpine")[: 3 if scale.shrink == 1 else 1]:
        preset = pt.Recipe.preset(name).world()
        world = pt.World(*preset.steps, seed=preset.seed, span=preset.span)
        world.height_range  # noqa: B018  # measured once for a World, whatever the area
        with tempfile.TemporaryDirectory() as folder:
            baked = seconds(
                partial(world.bake, folder, (next(places) * APART, 0), cells + 1, tile=tile)
            )
        made = seconds(partial(world.region, (next(places) * APART, 0), cells + 1))
        days = baked / area * 1e6 / 86_400
        work = f"bake 1 square km of {name} as PNG (1,000 km by 1,000 km: {days:.3g} days)"
        yield growth(work, baked / area, "`World.region`, in memory", made / area)
