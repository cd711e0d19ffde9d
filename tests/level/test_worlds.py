"""A Terrain of a World. The renderer is a stand-in that notes what it is shown."""

import math

import numpy as np
import pytest

import pygame_terrain as pt
from support import flat

CAMERA = pt.Camera((20, 60, 90), (20, 0, 20))
WORLD = pt.World(pt.Noise(30, octaves=3), seed=4, cell_size=2, span=128)
BRUSH, SOOT = pt.Brush(-3, 510, 20), pt.Material("black")


class Scene:
    def __init__(self, context, quality, land):
        pass

    def wait(self, landscape, look, camera, props):
        self.heights = landscape.heights

    def filtered(self, heights, plan, progress, source):
        return heights.land.editable()

    def __getattr__(self, name):
        return lambda *arguments: True


@pytest.fixture
def terrain(shared_terrain, monkeypatch):
    monkeypatch.setattr("pygame_terrain.terrain.Scene", Scene)
    with pt.Terrain(WORLD, offscreen=True, undo_bytes=200_000) as terrain:
        yield terrain


def shown(terrain):
    terrain.wait(CAMERA)
    return getattr(terrain._scene.heights, "world", terrain._scene.heights.land)


def around(world):
    return world.region((-80, 440), 80)


def test_changes_are_those_of_the_world_and_can_be_undone(terrain):
    worlds = [WORLD]
    for steps, brush in ([pt.Raise(9)], BRUSH), ([pt.Box(passes=3)], None), ([pt.Box()], BRUSH):
        terrain.apply(*steps, brush=brush)
        worlds.append(worlds[-1].apply(*steps, brush=brush))
        assert around(shown(terrain)) == around(terrain.world) == around(worlds[-1])
        assert terrain.get_height(-3.5, 511.0) == worlds[-1].get_height(-3.5, 511.0)
    assert [around(shown(terrain)) for _ in iter(terrain.undo, False)] == [
        around(world) for world in worlds[-2::-1]
    ]
    assert len(list(iter(terrain.redo, False))) == 3
    assert around(terrain.world) == around(worlds[-1])


def test_a_change_says_where(terrain):
    changes = []
    terrain.on_change = changes.append
    terrain.apply(pt.Raise(9), brush=BRUSH)
    terrain.undo()
    terrain.apply(pt.Raise(0), brush=BRUSH)
    terrain.apply(pt.Box())
    dab, undone, everything = changes
    assert dab == undone == pt.Change(-24, 490, 18, 530, slice(246, 265), slice(-11, 9))
    assert (everything.west, everything.south) == (-math.inf, math.inf)
    assert everything.contains(1e12, -1e12)


def test_a_stroke_costs_its_area_once_and_history_keeps_to_its_budget(terrain):
    terrain.apply(pt.Raise(9), brush=BRUSH)
    hill = terrain.world
    for n in range(60):
        terrain.apply(pt.Raise(), brush=BRUSH, merge=n > 0)
    assert (terrain.undo(), terrain.world is hill, terrain.undo()) == (True, True, True)
    for _ in range(90):
        terrain.apply(pt.Raise(), brush=BRUSH)
    assert 1 < len(list(iter(terrain.undo, False))) < 90


def test_a_filter_costs_history_nothing(terrain):
    terrain.apply(pt.Raise(), brush=pt.Brush(0, 0, 300))
    edited = terrain.world
    terrain.apply(pt.Box())
    assert (terrain.undo(), terrain.world is edited) == (True, True)


def test_a_road_and_its_paint(terrain):
    terrain.road([(-300, 9), (300, 9)], 12, material=SOOT)
    assert terrain.get_material(-200, 9) == SOOT
    assert np.ptp(terrain.get_height(-200, [4, 9, 14])) < 1e-3
    assert (terrain.undo(), terrain.world is WORLD, terrain.undo()) == (True, True, False)
    assert terrain.get_material(-200, 9) in pt.PALETTES["temperate"]


def test_regenerating_gives_a_world(terrain):
    terrain.paint(SOOT, pt.Brush(30, 30, 9))
    world = terrain.regenerate(pt.Noise(9), seed=2).result(60)
    assert shown(terrain) is terrain.world is world
    assert around(world) == around(pt.World(pt.Noise(9), seed=2, cell_size=2, span=128))
    assert terrain.get_material(30, 30) != SOOT
    assert (terrain.undo(), terrain.world, terrain.get_material(30, 30)) == (True, WORLD, SOOT)


def test_maps_and_worlds_take_turns(terrain):
    terrain.heightmap = flat(9, 9, 5)
    terrain.apply(pt.Box())
    assert (terrain.world, shown(terrain).size) == (None, (9, 9))
    terrain.world = WORLD
    assert shown(terrain) is WORLD
    assert (terrain.undo(), terrain.heightmap) == (True, flat(9, 9, 5))
    assert (terrain.undo(), terrain.undo(), shown(terrain)) == (True, True, WORLD)


@pytest.mark.parametrize(
    ("use", "error", "words"),
    [
        (lambda terrain: terrain.heightmap, AttributeError, "region"),
        (lambda terrain: terrain.size, AttributeError, "endless"),
        (lambda terrain: terrain.regenerate(size=9), ValueError, "no size"),
        (lambda terrain: terrain.regenerate(pt.Island()), ValueError, "Island"),
        (lambda terrain: terrain.apply(pt.Resize(9)), ValueError, "Resize"),
        (lambda terrain: setattr(terrain, "heightmap", WORLD), TypeError, "terrain.world"),
        (lambda terrain: setattr(terrain, "world", None), TypeError, "must be a World"),
    ],
)
def test_what_a_world_lacks(terrain, use, error, words):
    with pytest.raises(error, match=words):
        use(terrain)
    assert shown(terrain) is WORLD
    assert "World" in repr(terrain)


class Broken:
    reach = 1

    def apply(self, heights, context):
        raise KeyError("a game's own mistake")


@pytest.mark.parametrize(
    ("steps", "error"),
    [
        ([Broken()], KeyError),
        ([pt.Where(Broken(), height=(-99, 99))], KeyError),
        ([pt.Raise(1e15), pt.Raise(1e15)], ValueError),
    ],
)
def test_steps_that_fail_change_nothing(terrain, steps, error):
    with pytest.raises(error):
        terrain.apply(*steps)
    with pytest.raises(error):
        terrain.world = WORLD.apply(*steps)
    assert shown(terrain) is WORLD
    assert not terrain.undo()
