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
