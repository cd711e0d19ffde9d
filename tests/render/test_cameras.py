import copy

import numpy as np
import pygame
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyglm import glm

import pygame_terrain as pt
from support import flat, hills, rough

SIZE = 640, 360
VIEW = glm.lookAt(glm.vec3(5, 40, 90), glm.vec3(20, 0, 10), glm.vec3(0, 1, 0))
PROJECTIONS = (
    glm.perspective(glm.radians(50), 16 / 9, 0.5, 900),
    glm.ortho(-80, 80, -45, 45, 1, 500),
)


@pytest.mark.parametrize("projection", PROJECTIONS, ids=["perspective", "orthographic"])
@pytest.mark.parametrize(
    "form", [lambda m: m, np.array, lambda m: m.to_list()], ids=["glm", "rows", "columns"]
)
def test_project_agrees_with_glm_and_ray_is_its_inverse(projection, form):
    camera, point = pt.Camera.from_matrices(form(VIEW), form(projection)), glm.vec3(31, 4, 22)
    x, y, _ = glm.project(point, VIEW, projection, glm.vec4(0, 0, *SIZE))
    assert camera.project(point, SIZE) == pytest.approx((x, 360 - y), abs=1e-3)
    origin, direction = camera.ray((x, 360 - y), SIZE)
    assert origin + direction * np.linalg.norm(point - origin) == pytest.approx(
        list(point), abs=1e-3
    )


@pytest.mark.parametrize("projection", PROJECTIONS, ids=["perspective", "orthographic"])
def test_arrays_give_what_single_calls_give(projection):
    camera = pt.Camera.from_matrices(VIEW, projection)
    points = np.random.default_rng(0).uniform(-200, 200, (4, 9, 3))
    singly = [camera.project(p, SIZE) or (np.nan, np.nan) for p in points.reshape(-1, 3)]
    np.testing.assert_allclose(camera.project(points, SIZE), np.reshape(singly, (4, 9, 2)))
    pixels = [(0, 0), pygame.Vector2(17.5, 300), (640, 360)]
    singly = [camera.ray(pixel, SIZE) for pixel in pixels]
    np.testing.assert_allclose(camera.ray(pixels, SIZE), np.swapaxes(singly, 0, 1))
    assert camera.project([], SIZE).shape == (0, 2)
    assert camera.project([glm.vec3(1, 2, 3)], SIZE).shape == (1, 2)
    assert camera.ray(np.empty((0, 2)), SIZE)[1].shape == (0, 3)


@pytest.mark.parametrize(
    "points", [np.zeros((3, 2)), [(0, 0, np.nan)], [(1, 2, 3), (1, 2)], [("a", "b", "c")], None]
)
def test_bad_points_are_refused(points):
    with pytest.raises((ValueError, TypeError), match="point"):
        pt.Camera((0, 0, 9), (0, 0, 0)).project(points, SIZE)


def test_picking_is_exact_far_from_the_origin():
    far, points = np.array([1e9, 0, -1e9]), np.array([(1, 0, 2), (-3, 1, 0.5)])
    here, there = (pt.Camera(at + np.array((2, 5, 9)), at) for at in (0 * far, far))
    pixels = here.project(points, SIZE)
    np.testing.assert_allclose(there.project(points + far, SIZE), pixels, atol=1e-3)
    origins, directions = there.ray(pixels, SIZE)
    np.testing.assert_allclose((origins - far, directions), here.ray(pixels, SIZE), atol=1e-6)


@pytest.mark.parametrize(
    "camera",
    [pt.Camera((0, 5, 9), (0, 0, 0)), pt.FlyCamera((0, 5, 9), (0, 0, 0)), pt.OrbitCamera((0, 0))],
    ids=repr,
)
def test_a_copy_moves_alone(camera):
    twin, before = copy.copy(camera), repr(camera)
    assert repr(twin) == before
    twin.position.y += 1
    twin.target.x += 1
    if type(camera) is not pt.Camera:
        press(twin, "W")
        camera.update(1)
    assert repr(camera) == before != repr(twin)


def test_a_cameras_matrices_are_the_usual_ones():
    camera = pt.Camera((5, 40, 90), (20, 0, 10), fov=50, near=0.5, far=900)
    np.testing.assert_allclose(camera.matrices(SIZE), [VIEW, PROJECTIONS[0]], atol=1e-4)
    assert camera.project((0, 60, 200), SIZE) is None


def test_straight_down_has_north_at_the_top_and_east_on_the_right():
    x, y = pt.Camera((0, 10, 0), (0, 0, 0)).project((1, 0, -1), SIZE)
    assert x - 320 == pytest.approx(180 - y) == pytest.approx(18 * 3**0.5)


def press(camera, name, kind=pygame.KEYDOWN):
    """In a layout where the key at that place types something else."""
    camera.handle_event(pygame.event.Event(kind, scancode=getattr(pygame, f"KSCAN_{name}"), key=0))


@pytest.mark.parametrize(
    ("keys", "moved"),
    [
        ("W", (0, 0, -5)),
        ("S", (0, 0, 5)),
        ("A", (-5, 0, 0)),
        ("D LSHIFT", (20, 0, 0)),
        ("SPACE", (0, 5, 0)),
        ("Q", (0, -5, 0)),
    ],
)
def test_keys_move_the_camera_until_focus_is_lost(keys, moved):
    start = glm.dvec3(0)
    camera = pt.FlyCamera(start, (0, 0, -1), speed=10)
    for key in keys.split():
        press(camera, key)
    camera.update(0.5)
    camera.handle_event(pygame.event.Event(pygame.WINDOWFOCUSLOST))
    camera.update(0.5)
    assert list(camera.position) == pytest.approx(moved)
    assert start == glm.dvec3(0)


def test_the_mouse_looks_only_while_captured():
    camera = pt.FlyCamera((0, 0, 0), (0, 0, -1), sensitivity=1)
    motion = pygame.event.Event(pygame.MOUSEMOTION, rel=(90, 0), buttons=(0, 0, 0))
    click = pygame.event.Event(pygame.MOUSEBUTTONDOWN, button=1)
    escape = pygame.event.Event(pygame.KEYDOWN, key=pygame.K_ESCAPE)
    for event in motion, click, motion, escape, motion:
        camera.handle_event(event)
    assert list(camera.target) == pytest.approx([1, 0, 0])


@given(
    st.lists(st.sampled_from(["W", "A", "Q", "DOWN", "LEFT", "LSHIFT"]), max_size=5), st.booleans()
)
def test_the_camera_stays_above_the_ground(keys, walking):
    camera = pt.FlyCamera.over(land := rough(30, 30))
    camera.walking = walking
    for key in keys:
        press(camera, key)
        for _ in range(20):
            camera.update(0.2)
            assert camera.position.y > land.get_height(camera.position.x, camera.position.z)


def test_a_walker_jumps_and_lands():
    camera = pt.FlyCamera((5, 9, 5), (5, 9, 0), ground=flat(11, 11), eye_height=2)
    camera.walking, path = True, []
    for frame in range(200):
        press(camera, "SPACE", pygame.KEYDOWN if frame == 100 else pygame.KEYUP)
        camera.update(0.02)
        path.append(camera.position.y)
    assert path[99] == path[-1] == 2
    assert max(path[100:]) > 3


@pytest.mark.parametrize("cell_size", [0.1, 30])
@pytest.mark.parametrize("live", [False, True])
def test_a_worlds_first_view_has_land_and_sky(cell_size, live, on_gpu):
    world = pt.World(pt.Noise(40 * cell_size), cell_size=cell_size, span=256)
    camera = pt.FlyCamera.over(on_gpu(world) if live else world)
    pixels = [(x, y) for x in range(20, 640, 80) for y in range(20, 360, 40)]
    assert 0.3 < np.isfinite(world.raycast(*camera.ray(pixels, SIZE)).distance).mean() < 0.9


@pytest.mark.parametrize("start", [0, 1e9])
def test_a_walker_on_a_world_meets_no_border_and_keeps_a_straight_line(start):
    world = pt.World(pt.Noise(), span=64)
    camera = pt.FlyCamera((start, -99, -start), (start + 3, -99, -start - 4), ground=world)
    camera.walking = True
    press(camera, "W")
    for _ in range(500):
        camera.update(0.05)
        x, y, z = camera.position
        assert y == pytest.approx(world.get_height(x, z) + 1.8, abs=1e-9)
    assert (x - start, z + start) == pytest.approx((108, -144), abs=1e-3)


@pytest.mark.parametrize("size", [2, 33, (200, 40), (40, 200)])
@pytest.mark.parametrize("cell_size", [0.01, 90])
def test_the_first_view_looks_at_the_land(size, cell_size):
    camera = pt.FlyCamera.over(land := hills(size, cell_size=cell_size, origin=(1e5, -3)))
    pixels = [(x, y) for x in range(20, 640, 40) for y in range(20, 360, 40)]
    assert (
        0.1
        < np.mean([land.raycast(*camera.ray(pixel, SIZE)) is not None for pixel in pixels])
        < 0.9
    )
