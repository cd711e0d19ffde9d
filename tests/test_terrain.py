"""A Terrain's life: edits, undo, callbacks, release and threads."""

import copy
import gc
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pygame
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pygame_terrain as pt
from pygame_terrain.gpu import gl
from support import flat, hills, pixels, rough

CAMERA = pt.Camera((20, 60, 90), (20, 0, 20))
pytestmark = pytest.mark.usefixtures("shared_terrain")


@given(
    st.lists(
        st.builds(pt.Brush, st.floats(-9, 80), st.floats(-9, 50), st.floats(0.3, 25)), max_size=4
    )
)
def test_queries_keep_in_step_with_edits(on_gpu, brushes):
    terrain = on_gpu(land := rough(73, 41))
    for amount, brush in zip((300, -500, 90, -20), brushes, strict=False):
        terrain.get_height(1.0, 1.0)
        terrain.apply(pt.Raise(amount), brush=brush)
        land = land.apply(pt.Raise(amount), brush=brush)
        assert (terrain.heightmap, terrain.height_range) == (land, land.height_range)
        assert terrain.get_height(brush.x, brush.z) == land.get_height(brush.x, brush.z)
        for height in 60, -30:
            ray = (-20, height, brush.z), (1, 0, 0)
            hits = [ground.raycast(*ray) for ground in (terrain, land)]
            assert len({hit and hit.distance for hit in hits}) == 1


def test_undo_and_redo_retrace_every_kind_of_change():
    with pt.Terrain(rough(30, 20), offscreen=True) as terrain:
        seen = [terrain.heightmap]
        for change in (
            lambda: terrain.apply(pt.Raise(5), brush=pt.Brush(9, 9, 5)),
            lambda: terrain.apply(pt.Box()),
            lambda: terrain.apply(pt.Resize((11, 50))),
            lambda: [
                terrain.apply(pt.Raise(), brush=pt.Brush(n, 4, 6), merge=n > 0) for n in range(9)
            ],
            lambda: setattr(terrain, "heightmap", flat(5, 7, origin=(3, 3))),
            lambda: (terrain.regenerate(pt.Noise()).result(), terrain.render(CAMERA, (8, 8))),
        ):
            change()
            seen.append(terrain.heightmap)
        assert len(set(seen)) == 7
        assert [terrain.heightmap for _ in iter(terrain.undo, False)] == seen[-2::-1]
        assert [terrain.heightmap for _ in iter(terrain.redo, False)] == seen[1:]
        terrain.undo()
        terrain.apply(pt.Raise())
        assert not terrain.redo()


def test_undo_keeps_within_its_budget():
    with pt.Terrain(flat(100, 100), offscreen=True, undo_bytes=130_000) as terrain:
        for _ in range(9):
            terrain.apply(pt.Raise())
        assert len(list(iter(terrain.undo, False))) == 3
        assert terrain.height_range == (6, 6)


def test_the_callback_gets_the_changed_rectangle(on_gpu):
    terrain, changes = on_gpu(before := rough(60, 40, cell_size=2, origin=(100, 0))), []
    terrain.on_change = changes.append
    terrain.apply(pt.Raise(9), brush=pt.Brush(130, 21, 8))
    (change,), after = changes, terrain.heightmap
    assert (change.west, change.north, change.east, change.south) == (120, 12, 140, 30)
    x, z = np.random.default_rng(0).uniform((100, 0), (160, 50), (9999, 2)).T
    assert change.contains(x, z)[after.get_height(x, z) != before.get_height(x, z)].all()
    patched = before.heights.copy()
    patched[change.rows, change.columns] = after.heights[change.rows, change.columns]
    assert (patched == after.heights).all()
    terrain.undo()
    terrain.apply(pt.Raise(), brush=pt.Brush(-500, 0, 3))
    terrain.apply(pt.Box())
    assert changes[1:] == [change, pt.Change(100, 0, 218, 78, slice(0, 40), slice(0, 60))]


def test_a_failure_leaves_the_land_as_it_was(on_gpu, monkeypatch):
    class Spoiler:
        def apply(self, heights, context):
            heights[:] = np.nan
            return heights

    terrain = on_gpu(land := hills(33))
    picture = pixels(terrain.render(CAMERA, (40, 30)))
    for brush in None, pt.Brush(9, 9, 4):
        with pytest.raises(ValueError, match=r"Spoiler.*NaN"):
            terrain.apply(pt.Box(), pt.Raise(), Spoiler(), brush=brush)
    monkeypatch.setattr(terrain._context.device, "max_size", 64)
    for attempt in (
        lambda: setattr(terrain, "heightmap", flat(65, 2)),
        lambda: terrain.apply(pt.Resize((65, 2))),
        lambda: terrain.regenerate(size=(65, 2)),
        lambda: terrain.render(CAMERA, (65, 2)),
    ):
        with pytest.raises(pt.GraphicsError, match=r"65 x 2.*stops at 64.*smaller"):
            attempt()
    assert terrain.heightmap == land
    assert (pixels(terrain.render(CAMERA, (40, 30))) == picture).all()


def test_two_terrains_live_side_by_side(on_gpu):
    first = on_gpu(hills(40))
    picture = pixels(first.render(CAMERA, (40, 30)))
    with pt.Terrain(rough(50, 50), offscreen=True) as second:
        second.apply(pt.Box())
        assert (pixels(second.render(CAMERA, (40, 30))) != picture).any()
    assert (pixels(first.render(CAMERA, (40, 30))) == picture).all()


USES = {
    "render": lambda terrain: terrain.render(CAMERA, (8, 8)),
    "apply": lambda terrain: terrain.apply(pt.Raise()),
    "regenerate": lambda terrain: terrain.regenerate(),
    "assign": lambda terrain: setattr(terrain, "heightmap", flat(2, 2)),
    "undo": lambda terrain: terrain.undo(),
}


def test_use_after_release():
    terrain = pt.Terrain(flat(4, 4), offscreen=True)
    terrain.get_height(1.0, 1.0)
    terrain.release()
    terrain.release()
    for use in *USES.values(), lambda t: t.get_height(1.0, 1.0), lambda t: t.draw(CAMERA):
        with pytest.raises(pt.GraphicsError, match="released"):
            use(terrain)


@pytest.mark.parametrize(
    "use", [*USES.values(), lambda terrain: terrain.release()], ids=[*USES, "release"]
)
def test_use_from_the_wrong_thread(on_gpu, use):
    terrain = on_gpu(land := rough(5, 5))
    with ThreadPoolExecutor() as pool, pytest.raises(pt.GraphicsError, match="thread"):
        pool.submit(use, terrain).result()
    assert terrain.heightmap == land


@pytest.mark.parametrize("duplicate", [pickle.dumps, copy.deepcopy])
def test_pickling_says_to_save_instead(duplicate):
    with pt.Terrain(flat(4, 4), offscreen=True) as terrain:
        terrain.on_change = lambda change: None
        for holder in terrain, pt.OrbitCamera((1, 1), ground=terrain):
            with pytest.raises(TypeError, match=r"Terrain\.save"):
                duplicate(holder)


def test_a_forgotten_terrain_takes_its_thread_with_it():
    before = set(threading.enumerate())
    pt.Terrain(flat(4, 4), offscreen=True).render(CAMERA, (8, 8))
    gc.collect()
    assert set(threading.enumerate()) <= before


def test_a_released_context_is_not_left_current(monkeypatch):
    """EGL would keep its memory."""
    current, leave = [], gl.leave_thread
    monkeypatch.setattr(gl, "leave_thread", lambda: (leave(), current.append(gl.has_context())))
    pt.Terrain(flat(4, 4), offscreen=True).release()
    assert current == [False]


def test_draw_needs_a_window(on_gpu):
    with pytest.raises(pt.GraphicsError, match="call render"):
        on_gpu(flat(2, 2)).draw(CAMERA)
    with pytest.raises(pt.GraphicsError, match=r"open_window.*offscreen=True"):
        pt.Terrain(flat(2, 2))


def test_a_vector_of_whole_numbers_is_a_size_in_pixels():
    camera = pt.Camera((4, 9, 20), (4, 0, 4))
    with pt.Terrain(pt.generate(9), offscreen=True) as terrain:
        for picture in partial(terrain.render, camera), partial(pt.shaded_map, terrain):
            assert picture(size=pygame.Vector2(24, 16) / 2).get_size() == (12, 8)
            with pytest.raises(TypeError, match=r"whole number, not 12\.5"):
                picture(size=pygame.Vector2(25, 16) / 2)
