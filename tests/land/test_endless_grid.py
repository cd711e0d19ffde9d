"""Queries on land with no border, beside the same queries on a map cut from it."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import pygame_terrain as pt
from pygame_terrain.land.grid import Subgrid
from pygame_terrain.land.ground import Ground
from pygame_terrain.land.worlds import endless_grid, pipeline
from pygame_terrain.land.worlds.endless_grid import EndlessGrid
from pygame_terrain.rect import Rect

CELL = (2.0, 0.5)


def waves(left, top, width, depth):
    x, z = np.arange(left, left + width) % 1009, np.arange(top, top + depth)[:, None] % 997
    return (9 * np.sin(x / 17) * np.cos(z / 23) + (x * z % 7) / 9).astype(np.float32)


def endless(samples=waves, span=64):
    class Given(EndlessGrid):
        height_range = -9.0, 10.0

        def read(self, rect):
            return np.asarray(samples(rect.left, rect.top, rect.width, rect.depth), np.float32)

    land = Ground()
    land._land = Given(pipeline.begun(0, CELL, span))
    return land


def cut(left, top, side=301):
    origin = np.multiply((left, top), CELL)
    return pt.Heightmap(waves(left, top, side, side), cell_size=CELL, origin=origin)


def places(land, count, margin=0.0):
    shares = np.random.default_rng(0).uniform(margin, 1 - margin, (count, 2))
    return (land.origin + shares * land.extent).T


CORNERS = pytest.mark.parametrize("corner", [(-150, -150), (10**12, -(10**12))], ids=str)


@CORNERS
@pytest.mark.parametrize("query", ["get_height", "get_normal", "get_slope"])
def test_points_are_as_on_a_map(corner, query):
    land, world = cut(*corner), endless()
    x, z = places(land, 300)
    expected = getattr(land, query)(x, z)
    np.testing.assert_allclose(getattr(world, query)(x, z), expected, atol=1e-9)
    np.testing.assert_allclose(list(map(getattr(world, query), x, z)), expected, atol=1e-9)
    assert getattr(world, query)([], []).size == 0


@CORNERS
def test_a_ray_is_as_on_a_map(corner):
    land, world = cut(*corner), endless()
    x, z = places(land, 200, margin=0.4)
    headings = np.random.default_rng(1).normal(size=(200, 3)) * (1, 0.2, 0.25)
    hits = 0
    for origin, heading in zip(np.stack([x, 0 * x + 11, z], 1), headings, strict=True):
        ours, expected = world.raycast(origin, heading, 59), land.raycast(origin, heading, 59)
        assert (ours is None) == (expected is None)
        if ours is not None:
            hits += 1
            assert ours.distance == pytest.approx(expected.distance, abs=1e-8)
    assert hits > 20


@pytest.mark.parametrize("x", [np.nan, np.inf, -3e15, 10**30])
def test_a_place_past_the_limits_is_refused(x):
    world = endless()
    for query in world.get_height, world.get_normal, world.get_slope:
        for given in x, [0, float(x)]:
            with pytest.raises(ValueError, match="as far as this World goes"):
                query(given, 0)
    assert not world.contains(float(x), 0)
    assert world.contains(1e14, -1e14)


def test_threads_get_the_same_heights_from_a_cache_that_stays_small(monkeypatch):
    monkeypatch.setattr(endless_grid, "MAX_CHUNKS", 3)
    monkeypatch.setattr(endless_grid, "_kept", endless_grid.deque())
    land, world = cut(0, 0), endless()
    x, z = places(land, 400)
    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_allclose(list(pool.map(world.get_height, x, z)), land.get_height(x, z))
    assert len(world._land._chunks) <= 3


def test_an_edit_makes_only_its_own_chunks_again():
    old, keys = pt.World(pt.Noise())._land, list(Rect(-1, -1, 3, 2).points())
    chunks = [old.chunk(*key) for key in keys]
    new = old.edited([Subgrid(Rect.sized(64, 10, 5, 5), np.ones((5, 5), np.float32))])
    remade = [key for key, chunk in zip(keys, chunks, strict=True) if new.chunk(*key) is not chunk]
    assert remade == [(0, 0), (1, 0)]


def test_scatter_needs_an_area_and_keeps_to_it():
    world = endless()
    x, y, z = world.scatter(50, area=(1e12, -40, 100, 30), spacing=2).T
    assert len(x) == 50
    assert ((x >= 1e12) & (x <= 1e12 + 100) & (z >= -40) & (z <= -10)).all()
    assert (y == world.get_height(x, z)).all()
    with pytest.raises(ValueError, match="area="):
        world.scatter(1)
    with pytest.raises(ValueError, match="piece by piece"):
        world.scatter(1, area=(0, 0, 1e9, 1e9))


@CORNERS
@pytest.mark.parametrize("count", [30, 1500])
def test_many_rays_and_lines_of_sight_are_as_on_a_map(corner, count):
    land, world = cut(*corner), endless()
    x, z = places(land, 2 * count)
    a, b = np.stack([x, land.get_height(x, z) + 5, z], axis=1).reshape(2, count, 3)
    lengths = np.linalg.norm(b - a, axis=1)
    ours, expected = world.raycast(a, b - a, lengths), land.raycast(a, b - a, lengths)
    np.testing.assert_allclose(ours.distance, expected.distance, atol=1e-7)
    np.testing.assert_allclose(ours.normal, expected.normal, atol=1e-7)
    assert (world.can_see(a, b) == (expected.distance == np.inf)).all()
    assert list(map(world.can_see, a[:30], b[:30])) == land.can_see(a[:30], b[:30]).tolist()


@pytest.mark.parametrize("eye", [(0, 1, 0), [(0, 1, 0)] * 100], ids=["one", "many"])
def test_a_ray_goes_four_spans_unless_it_is_told(eye):
    def distance(*ray):
        hit = plain.raycast(eye, *ray)
        return np.inf if hit is None else np.max(hit.distance)

    plain = endless(lambda left, top, width, depth: np.zeros((depth, width)), span=100)
    assert distance((799, -1, 0)) == pytest.approx(799)
    assert distance((801, -1, 0)) == distance((0, 1, 0)) == distance((0, 1, 0), 1e300) == np.inf
    assert distance((801, -1, 0), 900) == pytest.approx(801)
    assert distance((5, -1, 0), 1e12) == pytest.approx(26**0.5)
    assert plain.raycast((3, 1e9, 3), (0, -1, 0)).distance == pytest.approx(1e9)
    with pytest.raises(ValueError, match="65,536 cells"):
        distance((1, 0, 0), 1e12)
    with pytest.raises(ValueError, match="65,536 cells"):
        plain.can_see(eye, (1e9, 1, 0))


@pytest.mark.parametrize("far", [0, 1e12])
def test_a_world_answers_as_its_region_does_before_and_after_an_edit(far):
    world = pt.World(pt.Noise(), seed=3, cell_size=2, span=256)
    start, goal = (far + 101, 120.5 - far), (far + 160, 131 - far)
    for edited in False, True:
        land = world.region((far, -far), 129)
        x, z = places(land, 200)
        np.testing.assert_allclose(world.get_height(x, z), land.get_height(x, z), atol=1e-9)
        np.testing.assert_allclose(list(map(world.get_slope, x, z)), land.get_slope(x, z))
        eyes = np.stack([x, land.get_height(x, z) + 3, z], axis=1)
        assert (world.can_see(eyes[0], eyes) == land.can_see(eyes[0], eyes)).all()
        path = world.find_path(start, goal, max_slope=70)
        np.testing.assert_allclose(path, land.find_path(start, goal, max_slope=70), 0, 1e-3)
        assert (len(path) > 3) == edited
        x, _, z = np.linspace(path[:-1], path[1:], 500).T
        assert world.get_slope(x, z).max() <= 70
        world = world.apply(pt.Raise(300), brush=pt.Brush(far + 128, 128 - far, 14))


def test_a_path_on_a_world_has_a_reach():
    def wall(half):
        return [(9, -half, 2, 2 * half)]

    plain = endless(lambda left, top, width, depth: np.zeros((depth, width), np.float32))
    assert abs(plain.find_path((0, 0), (20, 0), blocked=wall(250))[:, 2]).max() >= 250
    assert plain.find_path((0, 0), (20, 0), blocked=wall(260)) is None
    with pytest.raises(ValueError, match="4,096 cells apart"):
        plain.find_path((0, 0), (9000, 0))
    with pytest.raises(ValueError, match="no mask fits"):
        plain.find_path((0, 0), (9, 0), blocked=np.zeros((9, 9), bool))


def test_a_few_points_make_little_of_a_large_area():
    made = []
    world = endless(lambda *rectangle: made.append(rectangle) or waves(*rectangle))
    assert len(world.scatter(5, area=(0, 0, 20_000, 5_000))) == 5
    assert len(made) <= 5
