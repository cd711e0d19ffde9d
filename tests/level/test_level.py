"""A Level alone, under Terrains, on other threads, and interrupted."""

import gc
import io
import re
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor
from dataclasses import FrozenInstanceError, dataclass
from functools import partial
from itertools import count

import numpy as np
import pytest

import pygame_terrain as pt
from seeing import seen
from support import ROOT, assert_same_land, hills, rough

CAMERA = pt.Camera((20, 60, 90), (20, 0, 20))
SPOT, SOOT = pt.Brush(30, 30, 9, hardness=0.8), pt.Material("black")
WORLD = pt.World(pt.Noise(9, octaves=3), seed=4, span=64)
X, Z = np.mgrid[15:48:1.5, 15:48:1.5]


def state(level):
    heights, materials = level.get_height(X, Z), level.get_material(X, Z)
    return heights.tolist(), level.height_range, materials.tolist()


def drawn(land, **options):
    return pt.Terrain(land, offscreen=True, quality="low", **options)


def test_a_terrain_has_every_call_and_an_edit_through_either_shows_in_both(shared_terrain):
    level, told = pt.Level(hills(65), look=pt.Look(time=0)), []
    with drawn(level) as terrain:
        assert (terrain.level, terrain.look) == (level, level.look)
        level.on_change, terrain.on_change = told.append, told.append
        before = seen(terrain, CAMERA)
        level.apply(pt.Raise(9), brush=SPOT)
        terrain.paint(SOOT, SPOT)
        assert [change.heights for change in told] == [True, True, False, False]
        assert state(terrain) == state(level)
        assert (seen(terrain, CAMERA) != before).any()
        assert (level.undo(), terrain.undo(), level.undo()) == (True, True, False)
        assert (seen(terrain, CAMERA) == before).all()
        terrain.apply(pt.Box(passes=3))
    level.apply(pt.Raise(1))
    assert_same_land(level.heightmap, hills(65).apply(pt.Box(passes=3), pt.Raise(1)))
    assert len(told) == 11


@pytest.mark.parametrize("land", [hills(65), WORLD], ids=["map", "world"])
def test_two_terrains_draw_one_level(shared_terrain, land):
    def picture(terrain):
        terrain.wait(CAMERA)
        return seen(terrain, CAMERA)

    with drawn(level := pt.Level(land, look=pt.Look(time=0))) as first, drawn(level) as second:
        picture(first), picture(second)
        first.apply(pt.Box(passes=9))
        second.apply(pt.Gaussian(2))
        first.apply(pt.Raise(5), brush=SPOT)
        second.paint(SOOT, SPOT)
        assert np.abs(picture(first) - picture(second)).mean() < 0.2
        smoothed = land.apply(pt.Box(passes=9), pt.Gaussian(2)).apply(pt.Raise(5), brush=SPOT)
        np.testing.assert_allclose(level.get_height(X, Z), smoothed.get_height(X, Z), atol=1e-3)


def test_drawing_changes_nothing_in_a_level(shared_terrain):
    def saved(draws):
        with drawn(hills(65), look=pt.Look(foliage="meadow")) as terrain:
            for _ in range(2):
                draws and terrain.render(CAMERA, (8, 8))
                terrain.apply(pt.Raise(50), brush=SPOT)
            terrain.save(file := io.BytesIO())
        return {
            name: array.tobytes() for name, array in np.load(io.BytesIO(file.getvalue())).items()
        }

    assert saved(draws=True) == saved(draws=False)


def test_threads_change_a_level_while_it_is_drawn(shared_terrain):
    level = pt.Level(pt.generate(65), look=pt.Look(time=0))
    with drawn(level) as terrain, ThreadPoolExecutor(3) as pool:
        dabs = [pool.submit(level.apply, pt.Raise(0.25), brush=SPOT) for _ in range(60)]
        while not all(dab.done() for dab in dabs):
            terrain.render(CAMERA, (8, 8))
        assert [dab.result() for dab in dabs] == [None] * 60
        assert level.get_height(30, 30) == 15
        with drawn(level.heightmap, look=level.look) as fresh:
            assert np.abs(seen(terrain, CAMERA) - seen(fresh, CAMERA)).max() <= 2


def test_an_older_game_keeps_its_own_attributes(shared_terrain, tmp_path):
    pinned = "".join((ROOT / "tests/stored" / f).read_text() for f in ("api.txt", "api-1.1.txt"))
    older = re.findall(r"^Terrain\.(\w+)", pinned, re.MULTILINE)

    class Mine(pt.Terrain):
        def __init__(self, heightmap, **options):
            self.level, self.plants, self.side = 3, [], len(heightmap.heights)
            super().__init__(heightmap, **options)
            for name in set(dir(pt.Level)) - {"level", *older}:
                if not name.startswith("_"):
                    setattr(self, name, "mine")
            self._surface = self._holes = self._sea_level = "mine"

    with Mine(hills(65), offscreen=True) as terrain:
        terrain.paint(SOOT, SPOT)
        terrain.look = pt.Look(water_level=0, foliage="meadow")
        terrain.render(CAMERA, (8, 8))
        assert terrain.pick((30, 99, 30), (0, -1, 0)) and len(terrain.scatter(3)) == 3
        assert len(terrain.find_path((1, 1), (9, 9), max_slope=90)) >= 2
        assert len(pt.Foliage("rock").points(terrain)) and pt.shaded_map(terrain)
        terrain.save(tmp_path / "a.npz")
    with Mine.load(tmp_path / "a.npz", offscreen=True) as again:
        assert (again.level, again.side, again.get_material(30, 30)) == (3, 65, SOOT)
        assert not again.undo()


def test_a_level_does_not_keep_its_terrains_alive(shared_terrain):
    terrain = drawn(level := pt.Level(rough(9, 9)))
    terrain.apply(pt.Box())
    forgotten = weakref.ref(terrain)
    del terrain
    gc.collect()
    assert forgotten() is None
    assert_same_land(level.heightmap, rough(9, 9).apply(pt.Box()))


def interrupted(work, call):
    """Raise KeyboardInterrupt at that Python call inside `work`. Returns whether it got so far."""
    calls = count()

    def trace(frame, event, argument):
        if "pygame_terrain" in frame.f_code.co_filename and next(calls) == call:
            raise KeyboardInterrupt

    sys.settrace(trace)
    try:
        work()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(None)
    return next(calls) > call


EDITS = {
    "dab": lambda level: level.apply(pt.Raise(-40), brush=pt.Brush(31, 31, 4)),
    "paint": lambda level: level.paint("red", pt.Brush(31, 31, 4)),
    "undo": lambda level: level.undo(),
    "redo": lambda level: level.redo(),
}


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")  # in generators
@pytest.mark.parametrize("land", [hills(49), WORLD], ids=["map", "world"])
@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.slow
def test_an_interrupt_leaves_the_old_land_or_the_new(land, edit):
    def begun():
        level = pt.Level(land)
        for amount in 30, 20:
            level.apply(pt.Raise(amount), brush=pt.Brush(32, 32, 3))
            level.paint((amount, 0, 0), pt.Brush(30, 30, 1), merge=True)
        level.undo()
        return level

    def story(level):
        """Each state that undo and redo can reach, and which of them it is in."""
        now, undos = state(level), len(list(iter(level.undo, False)))
        return now, undos, [state(level), *(state(level) for _ in iter(level.redo, False))]

    EDITS[edit](done := begun())
    right = story(begun()), story(done)
    for call in count(0, 1 if edit in ("undo", "redo") else 3):
        if not interrupted(partial(EDITS[edit], level := begun()), call):
            break
        assert story(level) in right, call
    assert call > 10


class NamedFirst(pt.Material):
    def __init__(self, color):
        self.name = 7
        super().__init__(color)


class NamedLast(pt.Material):
    def __init__(self, color):
        super().__init__(color)
        self.name = 7


@dataclass(frozen=True)
class NamedByField(pt.Material):
    name: int = 7


@pytest.mark.parametrize(
    "kind",
    [
        NamedFirst,
        NamedLast,
        NamedByField,
        type("NamedByClass", (pt.Material,), {"name": 7}),
        type("NamedByProperty", (pt.Material,), {"name": property(lambda self: 7)}),
    ],
)
def test_an_older_games_material_keeps_its_own_name(kind):
    level = pt.Level(hills(65))
    level.paint(kind("red"), SPOT)
    assert level.get_material(30, 30).name == 7
    with pytest.raises(FrozenInstanceError):
        pt.Material("red").name = "brick"
