"""A World's rivers."""

import io
import json
import pickle

import numpy as np
import pytest

import pygame_terrain as pt
from pygame_terrain.endless import rivers
from pygame_terrain.endless.cache import CACHE
from pygame_terrain.land.ground import land_of
from pygame_terrain.land.queries import water
from pygame_terrain.rect import Rect
from waters import check_rules, places, surface, tallest_wall

STEPS = pt.Noise(frequency=2, octaves=4), pt.Relief(0.12, submerged=0.2), pt.Rivers()
WORLD = pt.World(*STEPS, seed=3, span=256)


def reloaded(thing):
    thing.save(file := io.BytesIO())
    return type(thing).load(io.BytesIO(file.getvalue()))


@pytest.mark.parametrize("origin", [(-100, -90), (1e12, -1e12)])
@pytest.mark.slow
def test_rivers_keep_the_rules_however_the_world_is_cut_into_blocks(origin, monkeypatch):
    whole = WORLD.region(origin, 330)
    check_rules(whole)
    CACHE.clear()
    for name, value in ("BLOCK", 100), ("NETWORK_BLOCK", 70), ("NETWORK_SHIFT", 11):
        monkeypatch.setattr(rivers, name, value)
    for x, z in (200, 190), (0, 100), (130, 0):
        part = WORLD.region(np.add(origin, (x, z)), 130)
        assert np.array_equal(part.heights, whole.heights[z : z + 130, x : x + 130])
        np.testing.assert_array_equal(surface(part), surface(whole)[z : z + 130, x : x + 130])
    CACHE.clear()


def test_erosion_leaves_lakes_and_the_sea_where_the_rivers_expect_them(monkeypatch):
    """Rivers are routed on a level too coarse to be eroded, which the far view shows."""
    world = pt.World(STEPS[0], pt.HydraulicErosion(4, strength=4), *STEPS[1:], seed=3, span=256)
    region, far = world.region((0, 0), 257), Rect(0, 0, 33, 33, 3)
    check_rules(region)
    near, coarse = region.heights[::8, ::8], land_of(world).read(far)
    is_wet = (coarse < 0) | (water.read(land_of(world), far)[0] > coarse)
    assert is_wet.sum() > 100
    assert np.median(np.abs(near - coarse)[is_wet]) < 0.2
    CACHE.clear()
    monkeypatch.setattr(rivers, "BLOCK", 100)
    assert np.array_equal(world.region((50, 50), 90).heights, region.heights[50:140, 50:140])
    CACHE.clear()


def test_a_world_answers_as_its_region_does():
    region = WORLD.region((-20, -20), 150)
    x, z = np.random.default_rng(0).uniform(-15, 120, (2, 3000))
    np.testing.assert_allclose(WORLD.get_water_level(x, z), region.get_water_level(x, z), 1e-9)
    np.testing.assert_allclose(WORLD.get_flow(x, z), region.get_flow(x, z), atol=1e-9)
    assert WORLD.get_flow(x, z).any()


@pytest.mark.parametrize("level", [1, 2, 3])
def test_far_levels_show_the_water_that_is_there(level):
    land, step = land_of(WORLD), 1 << level
    near = water.sheet(land, Rect(0, 0, 288, 288))[0, ::step, ::step]
    rect = Rect(0, 0, 288 // step, 288 // step, level)
    far = water.sheet(land, rect)[0]
    both = (far > land.read(rect)) & ~np.isnan(near)
    assert both.sum() > 0.8 * (far > land.read(rect)).sum() > 0
    assert np.median(np.abs(far - near)[both]) < 0.05


def test_later_steps_leave_the_rivers_whole_and_blurs_still_merge():
    before, world = WORLD.region((0, 0), 150), WORLD
    for _ in range(30):
        world = world.apply(pt.Gaussian(1))
    assert land_of(world).pipeline.top.total_reach < 40
    after = world.apply(pt.ThermalErosion(3), pt.Raise(4)).region((0, 0), 150)
    np.testing.assert_allclose(surface(after), surface(before) + 4, atol=1e-5)
    assert np.abs(after.heights - 4 - before.heights).max() > 0.5
    assert tallest_wall(after, 4) <= 1e-5


def test_a_long_run_of_steps_carries_the_water():
    x, z = places(WORLD.region((0, 0), 60))
    raised = WORLD.apply(*[pt.Raise(1 / 64)] * 640).get_water_level(x, z)
    assert np.nanmax(np.abs(raised - WORLD.get_water_level(x, z) - 10)) < 1e-3


def test_edited_water_is_kept_by_files_and_pickles():
    level, region = pt.Level(WORLD), WORLD.region((0, 0), 150)
    x, z = (each[region.get_flow(*places(region)).any(axis=-1)][40] for each in places(region))
    level.apply(pt.Raise(9), brush=pt.Brush(x, z, 6))
    level.apply(pt.Box())
    level.apply(pt.Raise(-60), brush=pt.Brush(75, 75, 9))
    level.lake(75, 75, level.get_height(75, 75) + 5)
    assert np.isnan(level.get_water_level(x, z))
    world, expected = level.world, level.world.region((0, 0), 150)
    for copy in reloaded(world), reloaded(level).world, pickle.loads(pickle.dumps(world)):
        assert copy == world
        assert copy.region((0, 0), 150) == expected
    level.undo()
    assert level.world != world


def test_a_lake_alone_makes_a_worlds_file_a_newer_version():
    level = pt.Level(pt.World(pt.Noise(frequency=8, octaves=2), span=64))
    heights = level.world.region((0, 0), 64).heights
    z, x = np.unravel_index(heights[8:-8, 8:-8].argmin(), (48, 48))
    level.lake(x + 8, z + 8, heights[z + 8, x + 8] + 0.01)
    level.world.save(file := io.BytesIO())
    assert json.loads(np.load(io.BytesIO(file.getvalue()))["world"].tobytes())["version"] == 2
    assert reloaded(level.world).get_water_level(x + 8, z + 8) == level.get_water_level(
        x + 8, z + 8
    )


def test_a_flat_world_stays_flat_and_dry():
    assert pt.World(pt.Raise(3), pt.Rivers()).region((0, 0), 9) == pt.Heightmap(np.full((9, 9), 3))
