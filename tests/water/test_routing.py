"""Filling and routing, against scikit-image and their plain definitions."""

import numpy as np
import pytest
from skimage.morphology import reconstruction

from pygame_terrain import hashing
from pygame_terrain.water import filling, routing


def lands():
    random = np.random.default_rng(1)
    for shape in (2, 2), (3, 40), (31, 17), (70, 90):
        rough = random.normal(size=shape)
        yield from (rough, rough.cumsum(0).cumsum(1), rough.round(), np.zeros(shape), 1e9 * rough)


def routed(land, reach=None):
    """As a map is, or with a `reach` as a World is."""
    outlets, chance = np.zeros(land.shape, bool), hashing.bits("test", *np.indices(land.shape))
    if reach is None:
        return routing.routed(land, outlets, chance)
    filled = filling.filled(land, outlets)
    return filled, routing.receivers(land, filled, outlets, chance, reach, 1.0)


@pytest.mark.parametrize("sea", [-np.inf, -1.5])
def test_filling_equals_reconstruction_by_erosion(sea):
    for land in lands():
        land = land.astype(np.float32)
        seed = land.copy()
        seed[1:-1, 1:-1] = np.where(land < sea, land, land.max())[1:-1, 1:-1]
        expected, chance = (
            reconstruction(seed, land, "erosion"),
            hashing.bits("", *np.indices(land.shape)),
        )
        assert np.array_equal(filling.filled(land, land < sea), expected)
        assert np.array_equal(routing.routed(land, land < sea, chance)[0], expected)


@pytest.mark.parametrize("reach", [None, 10_000])
def test_all_water_reaches_the_border_without_climbing(reach):
    for land in lands():
        filled, to = routed(land.astype(np.float32), reach)
        apart = np.subtract(*(np.divmod(at, land.shape[1]) for at in (to, range(land.size))))
        assert np.abs(apart).max() <= 1
        assert (filled.flat[to] <= filled.ravel()).all()
        for _ in range(land.size.bit_length()):
            to = to[to]
        assert not np.isin(to, np.arange(land.size).reshape(land.shape)[1:-1, 1:-1]).any()


def test_water_with_no_way_out_in_reach_runs_to_a_lake_and_not_to_a_puddle():
    land = np.full((9, 60), 9, np.float32)
    land[1:-1, 1:-1], land[4, 50], land[4, 44], land[4, 0] = 4.9, 0, 4.5, 5
    _, to = routed(land, 12)
    for _ in range(6):
        to = to[to]
    assert to[4 * 60 + 44] == 4 * 60 + 50
    assert to[4 * 60 + 6] == 4 * 60


def test_sums_upstream_equal_those_of_walking_down_from_every_node():
    land = np.random.default_rng(2).normal(size=(20, 25)).cumsum(0).astype(np.float32)
    _, to = routed(land)
    area, length, lowest = np.zeros(land.size), np.zeros(land.size), land.ravel().copy()
    for start in range(land.size):
        path = [start]
        while to[path[-1]] != path[-1]:
            path.append(to[path[-1]])
        area[path] += 1
        length[path] = np.maximum(length[path], range(len(path)))
        lowest[path] = np.minimum(lowest[path], land.flat[start])
    np.testing.assert_array_equal(routing.upstream(to, land, land.size), (area, length, lowest))
    assert np.array_equal(routing.upstream(to, land, 5).length, np.minimum(length, 5))
