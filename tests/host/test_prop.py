"""A Prop's attributes, and the Group that keeps track of them."""

import copy
import gc
import math
import pickle
import weakref

import numpy as np
import pygame
import pytest
from pyglm import glm
from scipy.spatial.transform import Rotation

import pygame_terrain as pt
from pygame_terrain.host.prop_group import PropGroup
from pygame_terrain.render.props import table
from support import flat

BOX, DOT = pt.Model.box(), pygame.Surface((4, 8))
THREE = np.array([(0, 0), (1, 2), (3, 4)])


def places(group):
    """Each copy's (x, z), as the renderer would be told."""
    rows = group._current().rows
    return sorted(map(tuple, rows[rows[:, table.SHAPE] != table.EMPTY][:, [0, 2]].tolist()))


@pytest.mark.parametrize(
    "given",
    [(3, 4), [3.0, 4], pygame.Vector2(3, 4), np.array([3, 4]), np.float32([3, 4]), range(3, 5)],
)
def test_a_position_is_any_two_numbers(given):
    assert pt.Prop(BOX, given).position == (3, 4)


def test_every_way_of_moving_a_prop_shows():
    prop = pt.Prop(BOX, (1, 2))
    group = PropGroup(prop)
    assert places(group) == [(1, 2)]
    prop.position += (1, 1)
    assert places(group) == [(2, 3)]
    held = prop.position
    for x in 3, 4:
        held.x += 1
        assert places(group) == [(x, 3)]
    prop.position = pygame.Vector3(1e9 + 0.25, 7, 8)
    held.x = 0
    assert places(group) == [(1e9 + 0.25, 8)]
    prop.position = THREE
    prop.position[:, 0] += 10
    assert places(group) == [(10, 0), (11, 2), (13, 4)]
    assert THREE[0, 0] == 0
    prop.position = []
    assert places(group) == []


def test_arrays_can_be_changed_in_place():
    prop = pt.Prop(BOX, THREE, size=[1, 2, 3], heading=np.zeros(3), tint=["red", "blue", (0, 0, 0)])
    group = PropGroup(prop)
    group._current()
    prop.size[1] = 5
    prop.heading += 90
    prop.tint[2] = 255, 255, 255, 0
    rows = group._current().rows
    assert rows[:, table.SCALE].tolist() == [1, 5, 3]
    assert rows[:, table.HEADING].tolist() == [90] * 3
    assert rows[:, table.TINT].tolist() == [[1, 0, 0, 1], [0, 0, 1, 1], [1, 1, 1, 0]]


BAD = [
    ("shape", "tank.glb", TypeError, "Model.load"),
    ("shape", pygame.Surface((0, 4)), ValueError, "pixels"),
    ("position", (math.nan, 0), ValueError, r"position\[0\] is nan"),
    ("position", [(0, 0), (1, math.inf), (0, 0)], ValueError, r"position\[1, 1\] is inf"),
    ("position", [(0, 0), (1, 2, 3), (0, 0)], ValueError, "different lengths"),
    ("position", (1, 2, 3, 4), ValueError, r"\(x, z\)"),
    ("position", 5, ValueError, r"\(x, z\)"),
    ("position", ("1", "2"), TypeError, "numbers"),
    ("position", None, TypeError, "numbers"),
    ("position", np.zeros((2, 2)), ValueError, "first set size"),
    ("position", (1, 2), ValueError, "first set size"),
    ("size", [1, 2], ValueError, "array of 2, for 3 positions"),
    ("size", -1, ValueError, "size"),
    ("size", [1, math.nan, 1], ValueError, "NaN"),
    ("size", np.ones((3, 3)), ValueError, "one for each"),
    ("heading", np.zeros(4), ValueError, "array of 4"),
    ("heading", "north", TypeError, "number"),
    ("pitch", math.nan, ValueError, "finite"),
    ("roll", [1, 2, 3], TypeError, "number"),
    ("tint", "reddish", ValueError, "tint"),
    ("tint", (300, 0, 0), ValueError, "255"),
    ("tint", (1.0, 0.5, 0.5), ValueError, "multiply by 255"),
    ("tint", (255, None, 0), TypeError, "tint must hold numbers"),
    ("tint", [(1, 2, 3), 4, 5], ValueError, "tint has rows of different lengths"),
    ("tint", ["red", "blue"], ValueError, "array of 2"),
    ("align", 1, TypeError, "True or False"),
    ("drape", True, ValueError, "use align"),
]


@pytest.mark.parametrize(("name", "value", "error", "message"), BAD)
def test_a_bad_value_is_refused_and_changes_nothing(name, value, error, message):
    good = {"shape": BOX, "position": THREE, "size": [1, 2, 3]}
    with pytest.raises(error):
        pt.Prop(**good | {name: value})
    group = PropGroup(prop := pt.Prop(**good))
    before = group._current().rows.copy()
    with pytest.raises(error, match=message):
        setattr(prop, name, value)
    prop.roll = 0
    np.testing.assert_array_equal(group._current().rows, before)


def test_a_nan_written_in_place_is_reported_once():
    group = PropGroup(prop := pt.Prop(BOX, (1, 2)))
    prop.position.x = math.nan
    with pytest.raises(ValueError, match="NaN"):
        group._current()
    assert places(group) == [(1, 2)]


def test_props_are_sprites_in_a_group():
    class Bullet(pt.Prop):
        def update(self, step):
            self.position += (step, 0)
            if self.position.x > 5:
                self.kill()

    group, others = PropGroup(), pygame.sprite.Group()
    assert isinstance(group, pygame.sprite.Group)
    first, second = Bullet(DOT, (0, 0)), Bullet(DOT, (4, 0))
    group.add([first], iter([second]), first)
    first.add(others)
    copy = group.copy()
    group.update(2)
    assert places(group) == places(copy) == [(2, 0)]
    assert not second.alive()
    group.empty()
    assert places(group) == []
    assert first in others
    for wrong in pygame.sprite.Sprite(), DOT, "tree", [BOX]:
        with pytest.raises(TypeError, match="only Props"):
            group.add(wrong)


def test_the_table_follows_a_long_random_game():
    random, group, expected = np.random.default_rng(0), PropGroup(), {}
    for turn in range(3000):
        prop = random.choice(list(expected)) if expected and random.random() < 0.6 else None
        copies = random.uniform(size=(random.choice([1, 1, 1, 0, 40]), 2))
        position = copies[0] if len(copies) == 1 else copies
        if prop is None:
            group.add(prop := pt.Prop(DOT, position))
        elif random.random() < 0.6:
            prop.kill()
            del expected[prop]
            continue
        prop.position, expected[prop] = position, copies
        if turn % 7 == 0:
            assert places(group) == sorted(tuple(p) for each in expected.values() for p in each)


def test_nothing_keeps_a_killed_prop_or_its_shape():
    group, prop = PropGroup(), pt.Prop(pygame.Surface((2, 2)), (0, 0))
    group.add(prop, other := pt.Prop(pt.Model.box(), (0, 0)))
    assert prop.position == (0, 0)
    group._current()
    gone = [weakref.ref(each) for each in (prop, prop.shape, other, other.shape)]
    group.empty()
    group._current()
    del prop, other
    gc.collect()
    assert [each() for each in gone] == [None] * 4


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda prop: pickle.loads(pickle.dumps(prop))]
)
def test_a_copy_is_a_prop_of_its_own(on_gpu, duplicate):
    terrain, prop = on_gpu(flat(9, 9)), pt.Prop(pt.Model.box(), (2, 2), size=1)
    terrain.props.add(prop)
    prop.position.x = 3
    twin = duplicate(prop)
    assert (twin.position, twin.groups()) == ((3, 2), [])
    twin.position.x, twin.size = 6, 2
    terrain.props.add(twin)
    tops = [terrain.pick((x, 9, 2), (0, -1, 0)).point[1] for x in (3, 6)]
    terrain.props.empty()
    assert tops == pytest.approx([1, 2])


def test_pickled_groups_keep_their_props(shared_terrain):
    enemies = pygame.sprite.Group(pt.Prop(pt.Model.box(), (2, 2)))
    shared_terrain.props.add(enemies)
    groups = pickle.loads(pickle.dumps([enemies, shared_terrain.props]))
    shared_terrain.props.empty()
    assert [len(group) for group in groups] == [1, 1]
    groups[0].sprites()[0].kill()
    assert [len(group) for group in groups] == [0, 0]


def test_drawing_the_group_says_what_to_call(shared_terrain):
    with pytest.raises(TypeError, match=r"terrain\.draw"):
        shared_terrain.props.draw(pygame.Surface((4, 4)))


@pytest.mark.parametrize("text", ["#ff800040", "#ff8000"])
def test_a_colour_as_text_has_the_alpha_that_pygame_gives_it(text):
    color = pygame.Color(text)
    assert pt.Prop(BOX, (0, 0), tint=text)._linear_tint[3] == color.a / 255
    assert pt.Prop(BOX, THREE, tint=[text, "red", (0, 0, 0)]).tint[0].tolist() == list(color)
    assert pt.Model.box(color=text)._parts[0].colors[0, 3] == pytest.approx(color.a / 255)


@pytest.mark.parametrize("none", [[], np.empty((0, 3)), np.empty((0, 4), np.uint8)])
def test_no_copies_may_have_no_tints(none):
    assert places(PropGroup(pt.Prop(BOX, [], size=[], heading=[], tint=none))) == []


@pytest.mark.parametrize("kind", [str, object])
def test_tints_may_be_an_array_of_names(kind):
    teams = np.where([True, False, True], "red", "blue").astype(kind)
    assert pt.Prop(BOX, THREE, tint=teams).tint[:, 0].tolist() == [255, 0, 255]


@pytest.mark.parametrize("start", [(0, 0, 0, 255), (255, 128, 0), [(0, 0, 0, 200)] * 3])
def test_a_tint_may_fade_all_the_way(start):
    group = PropGroup(smoke := pt.Prop(DOT, THREE))
    for life in 1, 0.5, 0.003, 0:
        smoke.tint = np.multiply(start, life)
        assert len(places(group)) == 3


@pytest.mark.parametrize(
    "members", [{"size": 2}, {"position": (1, 2)}, {"shape": DOT}, {"roll": lambda self: None}]
)
def test_a_subclass_may_not_hide_an_attribute(members):
    message = f"Orc.{next(iter(members))} hides"
    with pytest.raises(TypeError, match=message):
        type("Orc", (pt.Prop,), members)
    with pytest.raises(TypeError, match=message):
        type("Orc", (type("Stats", (), members), pt.Prop), {})


def test_a_subclass_may_wrap_an_attribute():
    class Compass(pt.Prop):
        @pt.Prop.heading.setter
        def heading(self, heading):
            pt.Prop.heading.fset(self, round(heading / 90) * 90)

    assert Compass(BOX, (0, 0), heading=80).heading == 90


def test_a_subclass_that_skips_init_is_told_so_and_stays_out():
    class Orc(pt.Prop):
        def __init__(self):
            pygame.sprite.Sprite.__init__(self)

    group = PropGroup()
    with pytest.raises(TypeError, match=r"Orc must first call super\(\).__init__"):
        group.add(Orc())
    assert not group


@pytest.mark.parametrize(
    "turn",
    [
        *Rotation.random(6, 1),
        Rotation.identity(),
        *Rotation.from_euler("YXZ", [(30, 90, 50), (200, -90, 10), (0, 0, 180)], degrees=True),
    ],
)
def test_turn_to_turns_a_model_as_the_quaternion_turns_its_vertices(on_gpu, turn):
    lump = pt.Model.box((1, 2, 3)) + pt.Model.box().moved(1, 0.5, 1)
    turned, place = pt.Model(turn.apply(lump.vertices), lump.faces), np.array([8, 30, 8])
    ours = pt.Prop(lump, (8, 30 + lump.bounds[0, 1], 8))
    ours.turn_to(-3 * turn.as_quat())  # any multiple of a quaternion is the same turn
    theirs = pt.Prop(turned, (8, 30 + turned.bounds[0, 1], 8), heading=180)
    terrain, distances = on_gpu(flat(3, 3)), []
    for prop in ours, theirs:
        terrain.props.add(prop)
        rays = Rotation.random(12, 2).apply((0, 0, 1))
        distances.append([terrain.pick(place - 9 * ray, ray).distance for ray in rays])
        prop.kill()
    np.testing.assert_allclose(*distances, atol=1e-4)


def test_turn_to_reads_pyglms_quaternion_by_name():
    prop = pt.Prop(BOX, (0, 0))
    prop.turn_to(glm.angleAxis(math.radians(90), glm.vec3(0, 1, 0)))  # its front, +z, to the east
    assert (prop.heading, prop.pitch, prop.roll) == pytest.approx((90, 0, 0), abs=1e-4)


@pytest.mark.parametrize("bad", [(0, 0, 0, 0), (1, 0, 0), (0, math.nan, 0, 1), "xyzw", None])
def test_a_bad_quaternion_turns_nothing(bad):
    prop = pt.Prop(BOX, (0, 0), heading=10, pitch=20, roll=30)
    with pytest.raises((TypeError, ValueError), match="quaternion"):
        prop.turn_to(bad)
    assert (prop.heading, prop.pitch, prop.roll) == (10, 20, 30)
