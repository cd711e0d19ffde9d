"""A World on the screen."""

import threading

import numpy as np
import pygame
import pytest
from scipy import ndimage

import pygame_terrain as pt
from pygame_terrain.render.streaming import streamer, windows
from seeing import BARE, looking_down, seen, world_points
from support import python, until

WORLD = pt.World(pt.Noise(), pt.Relief(0.15), seed=2, span=64)
GREY = [pt.Material("#999", mottle=0)]


def over(land, x, z, height=8):
    y = land.get_height(x, z) + height
    return pt.Camera((x, y, z), (x + 20, y - 12, z - 20), near=0.5)


def error_nearby(terrain, camera):
    """The most that what is drawn differs from the queries."""
    (x, y, z), distance = world_points(terrain, camera, (160, 90))
    assert (distance < 30).mean() > 0.3
    return np.percentile(np.abs(y - terrain.get_height(x, z))[distance < 30], 99)


@pytest.mark.parametrize("place", [(0, 0), (1e9 + 0.3, -1e9), (-255.5, 1e12)])
@pytest.mark.slow
def test_what_is_drawn_nearby_is_what_the_queries_say(on_either, place):
    terrain = on_either(WORLD, **BARE)
    terrain.wait(camera := over(WORLD, *place))
    assert error_nearby(terrain, camera) < 0.01


def test_the_first_frame_after_a_jump_has_the_ground_that_the_game_stands_on(on_gpu, monkeypatch):
    monkeypatch.setattr("pygame_terrain.render.streaming.drawn_world.LANDING_SECONDS", 99)
    terrain = on_gpu(world := pt.World(pt.Noise(), pt.Relief(0.1), seed=2), **BARE)
    for x in 0, 1e6:
        (x, y, z), distance = world_points(terrain, over(world, x, 0, 5), (160, 90))
        assert (distance < 12).mean() > 0.2
        assert np.abs(y - world.get_height(x, z))[distance < 12].max() < 0.02


@pytest.mark.slow
def test_there_is_never_a_hole_in_flight_or_after_a_jump(on_either):
    terrain = on_either(WORLD, **BARE)
    for x in [*range(0, 1500, 150), 1e6, 1e6 + 1, -1e9, 0]:
        solid = seen(terrain, over(WORLD, x, x / 3, 25))[..., 3] > 0
        assert solid[25:].all()
        assert (ndimage.binary_fill_holes(solid, np.ones((3, 3))) == solid).all()


def test_detail_comes_by_itself_and_gives_the_picture_that_waiting_does(on_gpu, monkeypatch):
    for wait in "LANDING_SECONDS", "MOST_SECONDS":  # or a quick machine has it in the first frame
        monkeypatch.setattr(f"pygame_terrain.render.streaming.drawn_world.{wait}", 0)
    terrain, camera = on_gpu(WORLD), over(WORLD, 7e4, 300)
    terrain.wait(camera)
    expected = seen(terrain, camera)
    del camera  # or the next would be a second view, and this one would keep its detail
    terrain.wait(over(WORLD, -9e5, 0))
    camera = over(WORLD, 7e4, 300)
    assert np.abs(seen(terrain, camera) - expected).mean() > 0.3
    until(lambda: np.abs(seen(terrain, camera) - expected).mean() < 0.3, "full detail")


def test_a_world_looks_like_a_map_of_its_region(on_gpu):
    look = {**BARE, "palette": GREY, "sun_elevation": 12}
    terrain = on_gpu(world := pt.World(pt.Noise(), pt.Relief(0.2), span=512), **look)
    terrain.wait(camera := looking_down((256, 256), 60))
    endless = seen(terrain, camera, (240, 240))
    finite = seen(on_gpu(world.region((0, 0), 513), **look), camera, (240, 240))
    assert np.ptp(finite[..., 1]) > 80
    assert np.abs(endless - finite).mean() < 4


def test_a_wide_isometric_view_is_no_hazier_than_a_close_one(on_gpu):
    terrain, columns = on_gpu(pt.World(span=64), palette=[pt.Material("black", mottle=0)]), []
    for distance in 60, 240:
        terrain.wait(camera := pt.OrbitCamera((0, 0, 0), distance=distance, orthographic=True))
        columns.append(seen(terrain, camera, (8, 60))[15:45, 4, 2])
    assert np.ptp(columns[0]) > 20
    np.testing.assert_allclose(*columns, atol=8)


def test_an_isometric_view_has_its_detail_where_it_meets_the_land(on_gpu):
    world = WORLD.apply(pt.Raise(300), brush=pt.Brush(0, 0, 120, hardness=0.5))
    terrain = on_gpu(world, **BARE)
    camera = pt.OrbitCamera((0, world.get_height(0, 0), 0), distance=20, orthographic=True)
    terrain.wait(camera)
    (x, y, z), _ = world_points(terrain, camera, (160, 90))
    assert np.percentile(np.abs(y - world.get_height(x, z)), 95) < 0.02


def test_a_far_mountain_shades_the_land_beyond_the_finest_window(on_gpu):
    look = {"sun_azimuth": 270, "sun_elevation": 10, "ambient": 0, "palette": GREY}
    terrain, camera = on_gpu(pt.World(span=128), **BARE, **look), looking_down((0, 0), 20)
    terrain.wait(camera)
    sunny = seen(terrain, camera)[..., 1].mean()
    terrain.apply(pt.Raise(200), brush=pt.Brush(-450, 0, 120))
    terrain.wait(camera)
    assert seen(terrain, camera)[..., 1].mean() < 0.2 * sunny


@pytest.mark.slow
def test_nothing_jitters_or_jumps_as_the_anchor_moves_far_from_the_origin(on_gpu):
    terrain, frames = on_gpu(WORLD, "medium", water_level=2, debug="contours"), []
    start = 1e9 // 1024 * 1024
    terrain.wait(over(WORLD, start, 0))
    y = WORLD.height_range[1] + 5
    for step in range(-4, 4):
        x = start + 1024 + step / 50
        terrain.wait(camera := pt.Camera((x, y, 0), (x + 20, y - 12, -20)))
        frames.append(seen(terrain, camera))
    changes = np.abs(np.diff(frames, axis=0)).mean(axis=(1, 2, 3))
    assert changes.max() < 1.3 * np.median(changes)


@pytest.mark.slow
def test_brushes_filters_and_undo_show_in_the_next_frame_with_no_fetch(on_gpu, monkeypatch):
    terrain, camera = on_gpu(WORLD, **BARE), over(WORLD, 245, 265)
    terrain.wait(camera)
    monkeypatch.setattr("pygame_terrain.render.streaming.streamer.Fetch", None)
    for change in (
        lambda: terrain.apply(pt.Raise(3), brush=pt.Brush(256, 256, 6)),
        lambda: terrain.apply(pt.Box(passes=6)),
        lambda: terrain.apply(pt.Raise(-2), brush=pt.Brush(254, 256, 4)),
        terrain.undo,
        terrain.undo,
        lambda: terrain.apply(pt.SmartBlur()),
    ):
        before = terrain.get_height(255, 256)
        change()
        assert abs(terrain.get_height(255, 256) - before) > 1e-4
        assert error_nearby(terrain, camera) < 0.01
        terrain.wait(camera)


def test_wide_and_scattered_edits_show_nearby_in_the_next_frame(on_gpu, monkeypatch):
    world = pt.World(pt.Noise(), pt.Relief(0.05), seed=2, span=128)
    terrain = on_gpu(world, **BARE)
    for brushes in [pt.Brush(0, 0, 200)], [pt.Brush(at, -at, 9) for at in (-170, 8, 170)]:
        terrain.wait(camera := over(terrain, 0, 0))
        with monkeypatch.context() as patch:
            patch.setattr(streamer.Streamer, "stream", lambda *arguments: iter(()))
            for brush in brushes:
                terrain.apply(pt.Raise(-2), brush=brush)
            assert error_nearby(terrain, camera) < 0.01


@pytest.mark.slow
def test_steps_that_shaders_cannot_run_and_new_worlds_arrive_too(on_gpu):
    terrain, camera = on_gpu(WORLD, **BARE), over(WORLD, 0, 0, 12)
    terrain.wait(camera)
    for change in (
        lambda: terrain.apply(pt.Raise(2)),
        lambda: terrain.regenerate(pt.Circles(), pt.Relief(0.05), seed=4).result(),
        terrain.undo,
    ):
        change()
        seen(terrain, camera)
        until(lambda: error_nearby(terrain, camera) < 0.01, "the new land")


class Cursed:
    reach = 0

    def __init__(self):
        self.fails = False

    def apply(self, heights, context):
        if self.fails and threading.current_thread().name.startswith("pygame-terrain"):
            raise RuntimeError("cursed")
        return heights


def test_a_failure_in_the_background_is_raised_once_and_the_land_stays(on_gpu, monkeypatch):
    monkeypatch.setattr("pygame_terrain.render.streaming.streamer.RETRY_SECONDS", 0.01)
    world = WORLD.apply(step := Cursed())
    terrain, camera, errors = on_gpu(world, **BARE), over(world, 150, 0), []
    terrain.wait(over(world, 0, 0))
    step.fails = True

    def frame():
        try:
            assert (seen(terrain, camera)[25:, :, 3] > 0).all()
        except RuntimeError as error:
            errors.append(error)
        return errors

    until(frame, "the error")
    for _ in range(30):
        frame()
    assert len(errors) == 1
    with pytest.raises(RuntimeError, match="cursed"):
        terrain.wait(over(world, 300, 0))


def test_what_a_world_cannot_show_is_refused(on_gpu):
    with pytest.raises(ValueError, match="as far as this World goes"):
        seen(on_gpu(pt.World(cell_size=0.01)), pt.Camera((9e14, 9, 0), (9e14, 0, 9)))
    with pytest.raises(ValueError, match=r"Terrain\.paint"):
        seen(on_gpu(WORLD, picture=pygame.Surface((2, 2))), over(WORLD, 0, 0))


def test_a_long_flight_makes_no_more_gl_objects(on_gpu):
    terrain = on_gpu(WORLD.region((0, 0), 9))  # which ends other tests' views
    for _ in range(12):  # after which the framebuffers of their pictures have been freed too
        seen(terrain, over(WORLD, 0, 0), (8, 8))
    terrain, counts = on_gpu(WORLD), set()
    for x in np.geomspace(1, 1e6, 6):
        terrain.wait(camera := over(WORLD, x, 0))
        seen(terrain, camera, (8, 8))
        counts.add(len(terrain._context.device._objects))
    assert len(counts) == 1


@pytest.mark.parametrize("end", ["", "terrain.release(); streaming.join()"])
def test_quitting_or_releasing_in_mid_stream_stops_the_work(shared_terrain, end):
    script = """
import threading, time, pygame_terrain as pt
class Endless:
    reach = 0
    def apply(self, heights, context):
        while threading.current_thread().name.endswith("streaming"):
            context.progress(0)
            time.sleep(0.01)
        return heights
terrain = pt.Terrain(pt.World(pt.Noise(), Endless(), span=64), offscreen=True)
terrain.render(pt.Camera((0, 99, 0), (9, 90, 0)), (8, 8))
(streaming,) = (thread for thread in threading.enumerate() if "streaming" in thread.name)
"""
    assert python("-c", f"import gc; gc.disable(){script}{end}").stderr == ""


@pytest.mark.parametrize("span", [1, 64, 1000, 1024, 1 << 20])
@pytest.mark.parametrize("side", [512, 768, 1024])
def test_a_window_that_was_asked_for_is_not_asked_for_again(span, side):
    levels, random = windows.Levels(span, side), np.random.default_rng(0)
    for _ in range(50):
        focus, velocity = (
            random.uniform(-1e6, 1e6, 2),
            random.normal(size=2) * 10 ** random.uniform(0, 4),
        )
        held = [None] * (levels.top + 1)
        for _ in range(2 * len(held)):
            for window in levels.wanted(held, focus, velocity)[:1]:
                assert window.width < side
                held[window.level] = windows.Held(window, 0, False)
        assert levels.wanted(held, focus, velocity) == []
        assert held[-1].room(focus) * 2**levels.top >= levels.horizon


def test_frames_go_on_while_a_slow_world_is_made(on_gpu, monkeypatch):
    class Slow:
        reach = 0

        def apply(self, heights, context):
            while not allowed.wait(0.01):
                context.progress(0)
            return heights

    monkeypatch.setattr("pygame_terrain.render.streaming.streamer.HORIZON_SECONDS", 0.05)
    allowed, camera = threading.Event(), pt.Camera((0, 30, 0), (0, 0, -50))
    with pt.Terrain(pt.World(pt.Noise(9), Slow(), span=32), offscreen=True) as terrain:
        for _ in range(3):
            assert np.ptp(seen(terrain, camera)[..., 0]) == 0
        allowed.set()
        until(lambda: np.ptp(seen(terrain, camera)[..., 0]) > 0, "the land")
