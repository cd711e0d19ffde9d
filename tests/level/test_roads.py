"""Roads, measured as a surveyor would."""

from itertools import pairwise

import numpy as np
import pytest

import pygame_terrain as pt
from pygame_terrain.land.worlds import pipeline
from pygame_terrain.land.worlds.endless_grid import EndlessGrid
from pygame_terrain.level.roads import grading
from support import paint_of

LAND = pt.generate(257, pt.Noise(), pt.Normalize(0, 40), seed=3)
WIDTH = 6


def with_road(land, points, width=WIDTH, material=None):
    level = land if isinstance(land, pt.Level) else pt.Level(land)
    level.road(points, width, material=material)
    return level


def built(*road, **options):
    return with_road(*road, **options).heightmap


def survey(land, start, end):
    """Heights at each unit along a straight road, [along, across]."""
    start, way = complex(*start), complex(*end) - complex(*start)
    offsets = np.arange(abs(way))[:, None] + 1j * np.linspace(-WIDTH / 2, WIDTH / 2, 7)
    places = start + offsets * way / abs(way)
    return land.get_height(places.real, places.imag)


def bumps(heights):
    return np.abs(np.diff(heights, 2, axis=0)).max()


@pytest.mark.parametrize("leg", [((20, 100), (240, 100)), ((0, 30), (230, 251))])
def test_a_road_is_level_across_and_smooth_along(leg):
    before, after = survey(LAND, *leg)[8:], survey(built(LAND, leg), *leg)[8:]
    assert np.ptp(after, axis=1).max() < 0.02 < 1 < np.ptp(before, axis=1).max()
    assert bumps(after) < bumps(before) / 8
    assert abs((after - before).mean()) < 0.3
    assert built(LAND, leg).get_height(*leg[1]) == pytest.approx(LAND.get_height(*leg[1]), abs=0.5)


def test_banks_blend_and_the_rest_is_left_alone():
    level = with_road(LAND, [(20, 128), (240, 128)])
    change, paint = level.heightmap.heights - LAND.heights, paint_of(level)
    assert not change[: 128 - 13].any()
    assert not change[128 + 14 :].any()
    assert 0 < np.abs(change[128 + 13]).max() < 0.02 * np.abs(change).max()
    assert (paint.coverage(99, 128 + np.array([-3.1, -2.9, 2.9, 3.1])) > 0.5).tolist() == [
        0,
        1,
        1,
        0,
    ]
    assert list(paint.materials.values()) == [grading.DIRT]


def test_a_road_up_a_plane_leaves_it_as_it_is():
    ramp = pt.Heightmap(np.tile(np.arange(65.0), (65, 1)), cell_size=(2, 0.5), origin=(-9, 500))
    after = built(ramp, [(-9, 516), (119, 516)], 3)
    np.testing.assert_allclose(after.heights[:, 9:-9], ramp.heights[:, 9:-9], atol=1e-3)


@pytest.mark.parametrize(
    "points",
    [
        [(30, 30), (130, 60), (100, 170)],
        [(30, 200), (200, 190), (40, 170)],
        [(30, 30), (220, 220), (220, 30), (30, 220), (30, 30)],
    ],
    ids=["bend", "hairpin", "figure of eight"],
)
def test_bends_and_crossings_have_no_steps(points):
    land = built(LAND, points)
    for leg in pairwise(points):
        heights = survey(land, *leg)
        assert bumps(heights) < bumps(survey(LAND, *leg)) / 4
        # Where two legs overlap, the climb of one is a tilt across the other.
        assert np.ptp(heights, axis=1).max() < 0.15 * WIDTH
        assert np.median(np.ptp(heights, axis=1)) < 0.02


@pytest.mark.parametrize("material", [None, "gray"])
def test_a_road_meets_an_earlier_one_at_its_level(material):
    level = with_road(LAND, [(20, 100), (240, 100)])
    land = level.heightmap
    for x in 60, 120, 180:
        crossed = built(level, [(x, 10), (x, 240)], material=material)
        assert crossed.get_height(x, 100) == pytest.approx(land.get_height(x, 100), abs=0.1)


def test_a_road_fills_a_scorched_crater():
    blast = pt.Brush(50, 50, 6)
    land = pt.generate(101).apply(pt.Raise(-4), brush=blast)
    (level := pt.Level(land)).paint("black", blast)
    assert built(level, [(0, 50), (100, 50)]).get_height(50, 50) > -1.2


def test_a_long_road_on_endless_land_costs_its_own_area():
    class Waves(EndlessGrid):
        def read(self, rect):
            x, z = rect.coordinates()
            return np.asarray(np.sin(x) + np.sin(z / 1.5), np.float32)

    land, paint = Waves(pipeline.begun(0, 1, 64)), paint_of(pt.Level(pt.World()))
    road = grading.build(land, paint, [(-1e9, -1000), (-1e9 + 2000, 1000)], 4, "gray")
    assert sum(part.heights.size for part in road.subgrids) < 2829 * 80
    rect, heights = road.subgrids[len(road.subgrids) // 2]
    z, x = np.indices(heights.shape)
    assert np.abs(heights[abs(rect.left + 1e9 + x - (rect.top + 1000 + z)) < 3]).max() < 0.1


def test_odd_roads():
    assert built(LAND, [(900, 900), (999, 900)]) == LAND
    assert built(LAND, [(50, 50)]).get_height(52, 48) == pytest.approx(LAND.get_height(50, 50))
    for points, width in ([(9, 9), (9, 9), (9.5, 9)], 1e-3), ([(0, 0), (99, 99)] * 20, 500):
        assert built(LAND, points, width) != LAND


@pytest.mark.parametrize(
    ("points", "width", "words"),
    [([], 3, "empty"), ([(0, 0)], 0, "width"), ([(0, 0), (1e12, 0)], 3, "in parts")],
)
def test_bad_roads(points, width, words):
    with pytest.raises(ValueError, match=words):
        built(LAND, points, width)
