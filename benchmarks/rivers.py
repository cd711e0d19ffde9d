"""What rivers cost on the CPU."""

from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec

import numpy as np
from skimage.morphology import reconstruction

import pygame_terrain as pt
from measuring import Row, Scale, faster, growth, race, require_same
from pygame_terrain import hashing
from pygame_terrain.endless.cache import CACHE
from pygame_terrain.water import filling, routing

LAND = pt.Noise(octaves=8), pt.Relief(0.12, submerged=0.15)
CLASSIC = pt.Fault(), pt.Circles(), pt.Relief(0.1, submerged=0.25)


def on_a_map(scale: Scale) -> Iterator[Row]:
    side = scale.side(1024) + 1
    land = pt.generate(side, *LAND)
    heights, seed = land.heights.copy(), land.heights.copy()
    sea, chance = heights < 0, hashing.bits("benchmark", *np.indices(heights.shape))
    seed[1:-1, 1:-1] = np.where(sea, heights, heights.max())[1:-1, 1:-1]
    theirs = partial(reconstruction, seed, heights, "erosion")
    require_same(filling.filled(heights, sea), theirs(), 0)

    route = partial(routing.routed, heights, sea, chance)
    require_same(route()[0], theirs(), 0)
    filled, routed, other = race(scale.rounds, partial(filling.filled, heights, sea), route, theirs)
    yield faster(f"fill hollows, {side}", filled, "scikit-image's `reconstruction`", other)
    both = f"fill, and route all {side} x {side} samples"
    yield faster(both, routed, "the same, which only fills", other)
    if find_spec("pyflwdir"):  # it needs Numba, which is too large for the `bench` extra
        from pyflwdir.dem import fill_depressions

        theirs = partial(fill_depressions, heights)
        require_same(filling.filled(heights, sea & False), theirs()[0])
        routed, other = race(
            scale.rounds, partial(routing.routed, heights, sea & False, chance), theirs
        )
        yield faster(f"{both}, with no sea", routed, "pyflwdir, which does both", other)
    times = race(
        scale.rounds, partial(land.apply, pt.Rivers()), partial(pt.generate, side, LAND[0])
    )
    yield growth(f"`Rivers()`, {side}", times[0], "`Noise(octaves=8)`", times[1])

    level = pt.Level(pt.generate(side // 2 + 1, *LAND, pt.Rivers()), look=pt.Look(water_level=0))
    live = partial(level.flow, 1 / 30, rain=0.01, merge=True)
    times = race(scale.rounds, live, partial(level.heightmap.apply, pt.Gaussian(2)))
    yield growth(f"`flow(1 / 30)` in NumPy, {side // 2 + 1}", times[0], "`Gaussian(2)`", times[1])


def on_a_world(scale: Scale) -> Iterator[Row]:
    side, span = scale.side(2048) + 1, scale.side(1024)

    def region(*steps: pt.Step) -> None:
        CACHE.clear()
        pt.World(*steps, span=span).region((0, 0), side)

    def first_frame(*steps: pt.Step) -> None:
        CACHE.clear()
        with pt.Terrain(pt.World(*steps, span=span), offscreen=True) as terrain:
            terrain.render(pt.Camera((0, span / 5, 0), (span, 0, span)), scale.screen)

    lands = {"Noise": LAND, "Fault and Circles": CLASSIC}
    for name, steps in list(lands.items())[: 2 if scale.shrink == 1 else 1]:
        for work, run in (f"a cold `region` of {side}", region), ("the first frame", first_frame):
            times = race(
                min(scale.rounds, 2), partial(run, *steps, pt.Rivers()), partial(run, *steps)
            )
            yield growth(f"{work}, {name} with Rivers", times[0], "without", times[1])
