"""What is left undrawn to save time, against the picture that drawing everything gives."""

import numpy as np
import pytest

import pygame_terrain as pt
from pygame_terrain.gpu import programs
from pygame_terrain.render.props import crowd, geometry, motion
from pygame_terrain.render.props.viewpoint import Viewpoint
from support import flat, hills, pixels

SIZE = 160, 90
POST = pt.Model.cylinder(0.5, 2, color="magenta", sides=8)
OVER = pt.Camera((32, 9, 50), (32, 0, 32))


@pytest.fixture
def put(on_hardware, as_on_hardware):
    yield lambda land, quality="medium", **look: on_hardware(land, quality, haze=0, **look)
    as_on_hardware.props.empty()


@pytest.fixture
def triangles(monkeypatch):
    """`triangles(terrain, camera)` draws a frame, and counts those of its props and plants."""
    counts, draw = [], geometry.Geometry.draw

    def counted(self, program, instances, indices=-1):
        counts.append(instances * (self._faces.size // 4 if indices < 0 else indices) // 3)
        draw(self, program, instances, indices)

    def count(terrain, camera):
        counts.clear()
        terrain.render(camera, SIZE)
        return sum(counts)

    monkeypatch.setattr(geometry.Geometry, "draw", counted)
    return count


def picture(terrain, camera):
    return pixels(terrain.render(camera, SIZE))[..., :3]


def differing(first, second, levels=12):
    return (np.abs(first - second).max(axis=2) > levels).mean()


def afresh(terrain, camera):
    """The picture with nothing kept from earlier frames."""
    props = terrain._scene._renderer.props
    props._drop_tracks(list(props._tracks))
    return picture(terrain, camera)


@pytest.mark.parametrize("endless", [False, True])
@pytest.mark.slow
def test_culling_leaves_out_no_plant_that_shows(put, triangles, monkeypatch, endless):
    steps = pt.Noise(octaves=3), pt.Relief(0.1)
    land = pt.World(*steps, span=128, seed=1) if endless else pt.generate(129, *steps, seed=1)
    ground = land.get_height(64, 64)
    posts = pt.Foliage(POST, spacing=2, size=2, height=(ground - 1, ground + 2), clump=0)
    terrain = put(land, "low" if endless else "medium", foliage=[posts], sun_elevation=20)
    camera = pt.Camera((64, ground + 6, 84), (64, ground, 64))
    terrain.wait(camera)
    terrain.render(camera, SIZE)
    for amount, x in (3, 55), (-3, 75):  # some plants go, and others come
        terrain.apply(pt.Raise(amount), brush=pt.Brush(x, 60, 15))
        edited = picture(terrain, camera)
    assert differing(edited, afresh(terrain, camera)) == 0
    culled = triangles(terrain, camera)

    def sees_all(self, offsets, doubts, radii):
        return np.ones(offsets.shape[1], bool), np.zeros(offsets.shape[1], np.float32)

    monkeypatch.setattr(Viewpoint, "may_see", sees_all)
    monkeypatch.setattr(type(terrain._scene._shown), "known_heights", lambda self: [])
    assert differing(edited, afresh(terrain, camera)) < 0.001
    assert culled < triangles(terrain, camera) / 5


def test_a_moving_prop_draws_no_other_shadow_again_and_leaves_no_trail(put, triangles):
    terrain = put(flat(65, 65), foliage=[pt.Foliage(POST, spacing=5)], sun_elevation=25)
    mover = pt.Prop(pt.Model.box(2), (20, 36))
    terrain.props.add(mover, pt.Prop(pt.Model.sphere(1), [(x, 30) for x in range(20, 44, 3)]))
    terrain.render(OVER, SIZE)
    still = triangles(terrain, OVER)
    for x in range(22, 40, 2):
        mover.position = x, 36
        moving = triangles(terrain, OVER)
    # The other props were added with the mover, and may be drawn with it until they have settled.
    assert moving - still <= 3 * (12 + 8 * len(pt.Model.sphere(1).faces))
    shown = picture(terrain, OVER)
    assert differing(shown, afresh(terrain, OVER), 0) == 0
    mover.kill()
    assert differing(shown, gone := picture(terrain, OVER)) > 0.005
    assert differing(gone, afresh(terrain, OVER), 0) == 0


def test_props_that_have_stopped_count_as_still_again(put, triangles, monkeypatch):
    monkeypatch.setattr(motion, "WASTED_TRIANGLES", 1000)
    terrain = put(flat(65, 65))
    mover, stopper = pt.Prop(pt.Model.box(2), (20, 36)), pt.Prop(pt.Model.sphere(2), (30, 30))
    terrain.props.add(mover, stopper)
    for x in range(22, 42):
        (stopper if x in (23, 24) else mover).position = x, 36
        moving = triangles(terrain, OVER)
    assert moving - triangles(terrain, OVER) == 3 * 12  # the box, in each cascade
    stopper.position = 35, 30
    assert differing(picture(terrain, OVER), afresh(terrain, OVER), 0) == 0


def test_two_still_views_each_cost_what_one_does(put, triangles):
    terrain = put(hills(129), foliage=[pt.Foliage(POST, spacing=4)])
    cameras = [pt.Camera((x, terrain.get_height(x, 64) + 5, 64), (64, 0, 0)) for x in (10, 118)]
    alone = [[triangles(terrain, each) for _ in range(2)][1] for each in cameras]
    in_turn = [[triangles(terrain, each) for each in cameras] for _ in range(3)][-1]
    assert in_turn == alone


def test_a_crowd_looks_like_its_meshes_for_a_fraction_of_the_triangles(put, triangles, monkeypatch):
    terrain = put(flat(129, 129), sun_elevation=40)
    places = np.random.default_rng(0).uniform(0, 128, (300, 2))
    camera = pt.OrbitCamera((64, 0, 64), distance=60, pitch=25)
    trees = pt.Prop(pt.Model.preset("cactus"), places, size=8, heading=places[:, 0], tint="red")
    found = []
    for least in 100, 1000:
        monkeypatch.setattr(crowd, "LEAST_COPIES", least)
        terrain.props.empty()
        terrain.props.add(trees)
        found.append((picture(terrain, camera), triangles(terrain, camera)))
    (impostors, few), (meshes, many) = found
    assert few < many / 20
    assert differing(impostors, meshes, 60) < 0.05
    np.testing.assert_allclose(impostors.mean(axis=(0, 1)), meshes.mean(axis=(0, 1)), atol=4)


def test_a_crowd_follows_its_prop_and_keeps_its_tilted_copies(put, monkeypatch):
    monkeypatch.setattr(crowd, "LEAST_COPIES", 4)
    terrain = put(flat(65, 65))
    terrain.props.add(posts := pt.Prop(POST, [(x, 999) for x in range(24, 40, 4)], size=4))
    empty = picture(terrain, OVER)
    posts.position[:, 1], posts.roll = 32, 70
    shown = picture(terrain, OVER)
    assert differing(shown, empty) > 0.01
    monkeypatch.setattr(crowd, "LEAST_COPIES", 5)
    terrain.props.add(pt.Prop(POST.scaled(2), (999, 999)))  # which has the table grouped again
    assert differing(shown, picture(terrain, OVER)) < 0.001


def test_wait_compiles_all_that_coming_closer_needs(monkeypatch):
    compiled, source = [], programs.source
    monkeypatch.setattr(programs, "source", lambda *given: compiled.append(1) or source(*given))
    look = pt.Look(foliage=[pt.Foliage("grass", spacing=1), pt.Foliage(POST, spacing=5)])
    with pt.Terrain(flat(33, 33), offscreen=True, quality="low", look=look) as terrain:
        cameras = [pt.Camera((16, y, 20), (16, 0, 16)) for y in (900, 30, 1)]
        terrain.render(cameras[0], (32, 32))
        terrain.wait(cameras[0])
        before = len(compiled)
        for camera in cameras:
            terrain.render(camera, SIZE)
    assert 0 < before == len(compiled)


def test_on_a_gpu_the_first_frame_after_wait_compiles_nothing(shared_terrain, monkeypatch):
    monkeypatch.setattr("pygame_terrain.gpu.device.ANISOTROPY", 1)
    monkeypatch.setattr("pygame_terrain.gpu.device.is_software", lambda renderer: False)
    land, camera = pt.generate(33, pt.Noise()), pt.OrbitCamera((16, 0, 16), distance=30)
    with pt.Terrain(land, offscreen=True, quality="low", look=pt.Look(water_level=0)) as terrain:
        terrain.wait(camera)
        monkeypatch.delattr(programs, "source")
        assert terrain.render(camera, (32, 32)).get_at((16, 16)) != (0, 0, 0, 255)
