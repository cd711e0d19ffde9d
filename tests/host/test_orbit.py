"""OrbitCamera: where it stands, what it follows, and the hills that it keeps out of."""

import pickle

import numpy as np
import pygame
import pytest
from pyglm import glm

import pygame_terrain as pt
from support import flat, hills, rough

SIZE, MIDDLE, FRAME = (640, 360), (320, 180), 1 / 60


def tank(position=(20, 20), heading=0):
    return pt.Prop(pt.Model.box(), position, heading=heading, size=2)


def send(camera, kind, **details):
    camera.handle_event(pygame.event.Event(kind, **details))


def run(camera, seconds=3, frame=FRAME):
    for _ in range(round(seconds / frame)):
        camera.update(frame)


@pytest.mark.parametrize(
    ("heading", "offset"), [(0, (0, 4)), (90, (-4, 0)), (180, (0, -4)), (-90, (4, 0))]
)
def test_it_faces_its_heading_from_its_distance(heading, offset):
    camera = pt.OrbitCamera(
        (1, 2, 3), distance=5, heading=heading, pitch=np.degrees(np.arcsin(0.6))
    )
    assert list(camera.position) == pytest.approx([1 + offset[0], 5, 3 + offset[1]])
    other = pt.OrbitCamera((1, 2, 3))
    other.position = camera.position
    assert list(other.position) == pytest.approx(list(camera.position))
    assert (other.distance, other.pitch) == pytest.approx((5, camera.pitch))


def test_from_overhead_its_heading_is_at_the_top():
    x, y = pt.OrbitCamera((0, 0), heading=90, pitch=90).project((5, 0, 0), SIZE)
    assert x == pytest.approx(320)
    assert y < 170


def test_a_place_on_the_ground_follows_the_ground():
    camera = pt.OrbitCamera((4, 4), ground=flat(9, 9, 7))
    assert list(camera.target) == [4, 7, 4]
    camera.ground = flat(9, 9, 30)
    run(camera)
    assert list(camera.target) == pytest.approx([4, 30, 4])


def test_it_keeps_a_prop_in_the_middle_and_swings_in_behind_it_the_short_way():
    camera = pt.OrbitCamera(prop := tank(heading=170), ground=flat(99, 99, 5))
    prop.position, prop.heading, headings = (60, 30), -170, []
    for _ in range(200):
        camera.update(FRAME)
        headings.append(camera.heading)
        assert camera.project((60, 6, 30), SIZE) == pytest.approx(MIDDLE)
    assert headings == sorted(headings)
    assert headings[0] < 172
    assert headings[-1] == pytest.approx(190, abs=0.01)
    camera.heading = 45
    run(camera)
    assert camera.heading == 45


def test_the_chase_waits_for_a_player_who_looks_about():
    camera = pt.OrbitCamera(prop := tank())
    send(camera, pygame.MOUSEMOTION, rel=(100, 50), buttons=(0, 0, 1))
    send(camera, pygame.MOUSEBUTTONUP, button=3)
    run(camera)
    assert (camera.heading, camera.pitch) == pytest.approx((30, 35))
    prop.position = 20, 19
    run(camera)
    assert camera.heading == pytest.approx(0, abs=0.01)


def test_copies_are_followed_as_one():
    crowd = pt.Prop(pt.Model.box(), np.array([(0, 0), (4, 8)]), heading=[350, 30], size=[1, 2])
    camera = pt.OrbitCamera(crowd)
    assert [*camera.target, camera.heading] == pytest.approx([2, 1, 4, 10])


def test_a_sprite_of_no_size_is_framed_and_walks_without_turning_the_view():
    camera = pt.OrbitCamera(orc := pt.Prop(pygame.Surface((16, 32)), (0, 0)))
    assert (camera.distance, camera.target.y) == (12, 1)
    send(camera, pygame.MOUSEMOTION, rel=(100, 0), buttons=(0, 0, 1))
    send(camera, pygame.MOUSEBUTTONUP, button=3)
    orc.position.x += 5
    run(camera)
    assert (camera.heading, camera.target.x) == pytest.approx((30, 5))


@pytest.mark.parametrize("orthographic", [False, True])
def test_it_pans_over_a_world_and_its_rays_land_where_it_looks(orthographic):
    world = pt.World(pt.Noise(), span=256)
    camera = pt.OrbitCamera((1e9, -1e9), pitch=70, ground=world, orthographic=orthographic)
    send(camera, pygame.KEYDOWN, scancode=pygame.KSCAN_D)
    run(camera, 2, 0.1)
    send(camera, pygame.KEYUP, scancode=pygame.KSCAN_D)
    run(camera, 2, 0.1)
    x, _, z = world.raycast(*camera.ray(MIDDLE, SIZE)).point
    assert (x - 1e9, z + 1e9) == pytest.approx((160, 0), abs=1e-3)


def test_a_long_low_prop_fits_in_the_first_view_under_the_horizon():
    camera = pt.OrbitCamera(pt.Prop(pt.Model.box((9, 1, 20)), (0, 50, 0), size=2))
    corners = [(x, y, z) for x in (-9, 9) for y in (50, 52) for z in (-20, 20)]
    pixels = camera.project([*corners, (0, 0, -1e9)], SIZE)
    assert ((pixels > 0) & (pixels < SIZE)).all()


def test_easing_does_not_depend_on_the_frame_rate():
    ends = []
    for frame in 0.1, 0.004:
        camera = pt.OrbitCamera(prop := tank())
        prop.heading = 80
        send(camera, pygame.MOUSEWHEEL, x=0, y=3)
        run(camera, 0.2, frame)
        ends.append(list(camera.position))
    assert ends[0] == pytest.approx(ends[1])


@pytest.mark.parametrize(("notches", "distance"), [(1, 50), (-1, 72), (9999, 6), (-9999, 600)])
def test_the_wheel_zooms_within_limits(notches, distance):
    camera = pt.OrbitCamera((0, 0), distance=60)
    send(camera, pygame.MOUSEWHEEL, x=0, y=notches)
    run(camera)
    assert camera.distance == pytest.approx(distance)


def test_keys_pan_a_point_as_far_as_the_border_but_leave_a_prop_to_the_game():
    land = flat(101, 101)
    cameras = [pt.OrbitCamera(t, distance=10, heading=90, ground=land) for t in [(20, 20)] * 2]
    free, steered, following = *cameras, pt.OrbitCamera(tank(), ground=land)
    for camera in free, steered, following:
        send(camera, pygame.KEYDOWN, scancode=pygame.KSCAN_W, key=0)
        steered.target = 20, 20
        camera.update(1)
    assert [camera.target.x for camera in (free, steered, following)] == pytest.approx([30, 20, 20])
    free.update(60)
    assert list(free.target) == pytest.approx([100, 0, 20])


def test_a_middle_drag_takes_the_ground_along():
    camera = pt.OrbitCamera((0, 0), heading=25, pitch=50)
    send(camera, pygame.MOUSEMOTION, rel=(20, 10), buttons=(0, 1, 0))
    assert camera.project((0, 0, 0), (1200, 700)) == pytest.approx((620, 360), abs=1)


@pytest.mark.parametrize("orthographic", [False, True])
@pytest.mark.parametrize("distance", [0.7, 6, 40])
@pytest.mark.parametrize("origin", [0, 1e9])
def test_it_never_enters_a_hill_nor_loses_sight(orthographic, distance, origin):
    land = rough(120, 120, cell_size=(1, 1.5), origin=(origin, origin))
    prop = tank(
        (
            origin + 60,
            origin + 60,
        )
    )
    camera = pt.OrbitCamera(
        prop, distance=distance, pitch=2, ground=land, orthographic=orthographic
    )
    random = np.random.default_rng(1)
    for _ in range(100):
        prop.position, prop.heading = origin + random.uniform(50, 70, 2), random.uniform(0, 360)
        camera.update(random.choice([0, FRAME, 1]))
        eye, target = camera.position, camera.target
        assert eye.y > land.get_height(eye.x, eye.z)
        if orthographic:
            x, y, z = camera.ray([(0, 360), (640, 360), MIDDLE], SIZE)[0].T
            assert (y > land.get_height(x, z)).all()
        else:
            assert land.raycast(eye, target - eye, 0.999 * glm.distance(eye, target)) is None


def test_a_drive_over_hills_is_smooth_and_leaves_the_pitch_as_it_was():
    land, prop = hills(257), tank((20, 128), 90)
    camera, pitches = pt.OrbitCamera(prop, distance=30, pitch=10, ground=land), []
    for x in np.arange(20, 240, 15 * FRAME):
        prop.position = x, 128
        camera.update(FRAME)
        pitches.append(np.degrees(np.arcsin(glm.normalize(camera.position - camera.target).y)))
    assert max(pitches) > 20
    assert min(pitches) == pytest.approx(10) == camera.pitch
    assert np.abs(np.diff(pitches)).max() < 1.5


def test_an_orthographic_view_has_one_scale_and_holds_all_the_land():
    land = hills(65)
    options = {"distance": 50, "heading": 45, "pitch": 35, "ground": land}
    camera = pt.OrbitCamera((32, 32), orthographic=True, **options)
    side = np.array([1, 0, 1])
    at_target = pt.OrbitCamera((32, 32), **options)
    at_target.ground, at_target.pitch = None, 35
    width = at_target.project(camera.target + glm.dvec3(side), SIZE)[0] - 320
    points = land.scatter(200)
    shifts = camera.project(points + side, SIZE) - camera.project(points, SIZE)
    np.testing.assert_allclose(shifts, [(width, 0)] * 200, atol=1e-6)
    view, projection = camera.matrices(SIZE)
    assert all(abs((projection * view * glm.vec4(*point, 1)).z) < 1 for point in points)


@pytest.mark.parametrize("orthographic", [False, True])
def test_it_is_drawn_as_it_projects(orthographic, on_gpu):
    terrain = on_gpu(flat(33, 33, 4), sky=False, walls=False)
    camera = pt.OrbitCamera(
        (16, 16), distance=60, heading=45, ground=terrain, orthographic=orthographic
    )
    drawn = terrain.render(camera, (320, 180)).get_bounding_rect(128)
    corners = camera.project([(x, 4, z) for x in (0, 32) for z in (0, 32)], (320, 180))
    expected = [*corners.min(axis=0), *corners.max(axis=0)]
    assert [*drawn.topleft, *drawn.bottomright] == pytest.approx(expected, abs=2)


def test_it_pickles():
    camera = pt.OrbitCamera((3, 4), ground=hills(9), orthographic=True)
    assert pickle.loads(pickle.dumps(camera)).matrices(SIZE) == camera.matrices(SIZE)


@pytest.mark.parametrize(
    "bad",
    [
        {"target": "tank"},
        {"target": (1, 2, 3, 4)},
        {"target": (0, np.nan)},
        {"distance": 0},
        {"heading": np.inf},
        {"pitch": 91},
        {"ground": np.zeros((3, 3))},
        {"orthographic": "yes"},
        {"fov": 0},
    ],
    ids=str,
)
def test_a_bad_argument_is_named(bad):
    with pytest.raises((TypeError, ValueError), match=next(iter(bad))):
        pt.OrbitCamera(**{"target": (0, 0)} | bad)


def test_the_wheel_takes_a_range_from_zero_and_names_a_bad_one():
    camera = pt.OrbitCamera((0, 0), distance=12)
    camera.distance_range = 0, np.inf
    send(camera, pygame.MOUSEWHEEL, y=1)
    run(camera)
    assert camera.distance == pytest.approx(10)
    camera.distance_range = 50, 5
    with pytest.raises(ValueError, match="distance_range"):
        send(camera, pygame.MOUSEWHEEL, y=1)


def test_it_waits_where_the_last_copy_was():
    camera = pt.OrbitCamera(squad := tank([(20, 20)]))
    squad.position = []
    run(camera)
    assert list(camera.target) == [20, 1, 20]
    squad.position = [(5, 6)]
    run(camera)
    assert list(camera.target) == [5, 1, 6]
