"""Several views in each frame: a split screen, a mirror, a minimap."""

import copy
import pickle
from collections import Counter
from functools import partial

import numpy as np
import pygame
import pytest

import pygame_terrain as pt
from pygame_terrain.render import tracks
from pygame_terrain.render.streaming import clipmap
from seeing import seen
from support import hills, until

WORLD = pt.World(pt.Noise(), pt.Relief(0.15), seed=2, span=64)
PLACES = (0, 0), (3000, 40), (-2e6, 1e6), (150, 0)


def over(x, z):
    y = WORLD.get_height(x, z) + 8
    return pt.Camera((x, y, z), (x + 20, y - 12, z - 20))


def dabbed(terrain):
    for x, z in PLACES:
        terrain.paint("red", pt.Brush(x + 10, z - 10, 4))
        terrain.cut_hole(pt.Brush(x + 16, z - 6, 3))
    return terrain


@pytest.fixture
def fills(monkeypatch):
    """The windows that have been sent to the GPU."""
    sent, fill = [], clipmap.Clipmap.fill
    monkeypatch.setattr(
        clipmap.Clipmap, "fill", lambda self, got: (sent.append(got.window), fill(self, got))[1]
    )
    return sent


@pytest.mark.slow
def test_each_of_four_views_is_as_it_would_be_alone_and_stays_settled(on_either, fills):
    terrain, alone = dabbed(on_either(WORLD)), []
    for place in PLACES:
        terrain.wait(over(*place))
        alone.append(seen(terrain, over(*place)))
    cameras = [over(*place) for place in PLACES]
    for camera in cameras:
        terrain.wait(camera)
    fills.clear()
    for _ in range(3):
        for camera, expected in zip(cameras, alone, strict=True):
            assert np.abs(seen(terrain, camera) - expected).mean() < 0.3
    assert not fills


def test_views_settle_though_one_camera_is_moved_between_them(on_gpu):
    terrain, alone = on_gpu(WORLD), []
    for place in PLACES[:2]:
        terrain.wait(over(*place))
        alone.append(seen(terrain, over(*place)))
    terrain.wait(camera := over(9e4, 0))

    def worst():
        errors = []
        for place, expected in zip(PLACES, alone, strict=False):
            camera.position, camera.target = over(*place).position, over(*place).target
            errors.append(np.abs(seen(terrain, camera) - expected).mean())
        return max(errors)

    until(lambda: worst() < 0.3, "full detail in both")


def test_a_view_that_walks_away_from_another_loses_no_detail_and_follows_edits(on_gpu):
    terrain, first, second = on_gpu(WORLD), over(500, 0), over(540, 0)
    terrain.wait(first)
    branched = seen(terrain, second)
    terrain.wait(second)
    assert np.abs(seen(terrain, second) - branched).mean() < 0.5
    terrain.apply(pt.Raise(12), brush=pt.Brush(550, -10, 8))
    seen(terrain, first)
    after = seen(terrain, second)
    assert np.abs(after - branched).mean() > 2
    terrain.undo()
    assert np.abs(seen(terrain, second) - branched).mean() < 0.5


def test_a_view_that_is_drawn_no_more_gives_back_its_textures(on_gpu, monkeypatch):
    monkeypatch.setattr(tracks, "IDLE_SECONDS", 0)
    terrain, first, second = on_gpu(WORLD), over(0, 0), over(3000, 0)
    counts = []
    for cameras in [[first] * 20, [second, first], [first] * 20] * 2:
        for camera in cameras:
            terrain.render(camera, (16, 16))
        objects = terrain._context.device._objects.values()
        counts.append(Counter(type(each).__name__ for each in objects)["Texture"])
    assert counts[4] > counts[3] == counts[5]


@pytest.mark.parametrize("speed", [0, 0.3, 5, 400])
def test_one_view_keeps_one_track_at_any_speed(speed):
    followed, kept = tracks.Tracks(), over(0, 0)
    for make in (lambda: kept), (lambda: copy.copy(kept)):
        followed = tracks.Tracks()
        assert {followed.follow(make(), (speed * n, 0))[0] for n in range(50)} == {0}


@pytest.mark.parametrize("count", [2, 3, 4])
@pytest.mark.parametrize("kept", [True, False])
def test_each_moving_view_comes_to_have_a_track_of_its_own(count, kept):
    followed, cameras = tracks.Tracks(), [over(0, 0) for _ in range(count)]
    frames = [
        tuple(
            followed.follow(camera if kept else copy.copy(camera), (1000 * n, frame * n))[0]
            for n, camera in enumerate(cameras)
        )
        for frame in range(40)
    ]
    assert len(set(frames[8:])) == 1
    assert len(set(frames[-1])) == count


def window_pixels():
    from OpenGL import GL

    data = GL.glReadPixels(0, 0, 160, 120, GL.GL_RGB, GL.GL_UNSIGNED_BYTE)
    return np.frombuffer(data, np.uint8).reshape(120, 160, 3)[::-1].astype(int)


@pytest.mark.usefixtures("window")
def test_an_area_is_in_pygames_pixels_and_covers_what_was_there():
    near, far = pt.Camera((60, 25, 70), (64, 0, 64)), pt.Camera((64, 120, 260), (64, 0, 64))
    with pt.Terrain(hills(), quality="low", look=pt.Look(time=0)) as terrain:
        terrain.props.add(pt.Prop(pt.Model.box(color=(255, 0, 0, 128)), (64, 64), size=40))
        terrain.draw(near)
        behind = window_pixels()
        terrain.draw(far, pygame.Rect(90, 10, 60, 40))
        terrain.draw(far, (5, 5, 0, 30))
        found = window_pixels()
        expected = seen(terrain, far, (60, 40))[..., :3]
        assert np.abs(found[10:50, 90:150] - expected).mean() < 1
        assert np.abs(behind[10:50, 90:150] - expected).mean() > 10
        found[10:50, 90:150] = behind[10:50, 90:150]
        assert (found == behind).all()
        for area, error in ((0, 0, -1, 5), ValueError), ((1, 2), (TypeError, ValueError)):
            with pytest.raises(error, match="area"):
                terrain.draw(far, area)


def test_a_camera_that_banks_right_sees_the_horizon_rise_on_the_right():
    level, banked = (pt.Camera((0, 0, 0), (0, 0, -1), roll=roll) for roll in (0, 90))
    x, y = level.project((1, 0, -9), (100, 100))
    assert banked.project((1, 0, -9), (100, 100)) == pytest.approx((y, 100 - x))
    _, direction = pickle.loads(pickle.dumps(banked)).ray((y, 100 - x), (100, 100))
    assert direction / -direction[2] * 9 == pytest.approx((1, 0, -9))
    with pytest.raises(ValueError, match="roll"):
        pt.Camera((0, 0, 0), (0, 0, -1), roll=float("nan"))


CAMERAS = {
    "Camera": partial(pt.Camera, (0, 0, 0), (0, 0, -1)),
    "FlyCamera": partial(pt.FlyCamera, (0, 0, 0), (0, 0, -1)),
    "FlyCamera.over": partial(pt.FlyCamera.over, pt.generate(9)),
    "OrbitCamera": partial(pt.OrbitCamera, (0, 0, 0)),
}


@pytest.mark.parametrize("make", CAMERAS.values(), ids=CAMERAS)
def test_assigning_roll_banks_only_a_camera_that_was_made_with_one(make):
    level, banked = (make(roll=roll).matrices((4, 3)) for roll in (0, 20))
    asked, unasked = copy.copy(make(roll=0)), make()
    assert unasked.roll == 0
    asked.roll = unasked.roll = 20
    assert asked.matrices((4, 3)) == banked != level
    with pytest.warns(UserWarning, match="make the camera with roll=0"):
        assert unasked.matrices((4, 3)) == level
    unasked.roll = "dodging"
    assert unasked.matrices((4, 3)) == level


@pytest.mark.parametrize("own", [20, 0.5, "left", property(lambda self: 20), lambda self: "dodged"])
@pytest.mark.parametrize("kind", [pt.Camera, pt.FlyCamera, pt.OrbitCamera])
def test_a_subclass_keeps_its_own_roll(kind, own):
    make = CAMERAS[kind.__name__]
    mine = type("Mine", (kind,), {"roll": own, "_up": (0, 1, 0)})(*make.args)
    assert "roll" not in vars(mine)
    assert mine.matrices((4, 3)) == make().matrices((4, 3))


def test_a_second_view_copies_the_plants_of_the_first_and_draws_the_same(on_gpu, monkeypatch):
    land = pt.generate(129, pt.Noise(), pt.Relief(0.05))
    first, second = (pt.Camera((x, 20, 64), (64, 0, 64)) for x in (10, 110))
    foliage = [pt.Foliage("conifer", spacing=4, clump=0)]
    alone = seen(on_gpu(land, foliage=foliage), second)
    seen(on_gpu(WORLD), first)  # which ends that view, and drops its plants
    seen(terrain := on_gpu(land, foliage=foliage), first)
    monkeypatch.delattr("pygame_terrain.render.props.clusters.Clusters._make")
    assert np.abs(seen(terrain, second) - alone).mean() < 0.1
    assert terrain._scene._track == 1
