"""Clips and nodes, against a plain reading of the glTF specification."""

import contextlib
import copy
import json
import math
import pickle
import pickletools

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

import pygame_terrain as pt
from gltf_files import CORNERS, QUARTER_TURN_ABOUT_Y, Scene
from pygame_terrain.things.loading import gltf_clips, gltf_rig
from support import ROOT

INTERPOLATIONS = "STEP", "LINEAR", "CUBICSPLINE"


@pytest.fixture
def scene(tmp_path):
    return Scene(tmp_path)


def sampled(path, interpolation, times, keys, seconds):
    """Appendix C of the specification."""
    values = keys[1::3] if interpolation == "CUBICSPLINE" else keys
    if seconds <= times[0] or seconds >= times[-1]:
        return values[0 if seconds <= times[0] else -1]
    k = max(i for i, time in enumerate(times) if time <= seconds)
    gap = times[k + 1] - times[k]
    t = (seconds - times[k]) / gap
    if interpolation == "STEP":
        return values[k]
    if interpolation == "CUBICSPLINE":
        return (
            (2 * t**3 - 3 * t**2 + 1) * values[k]
            + gap * (t**3 - 2 * t**2 + t) * keys[3 * k + 2]
            + (-2 * t**3 + 3 * t**2) * values[k + 1]
            + gap * (t**3 - t**2) * keys[3 * k + 3]
        )
    if path == "rotation":
        return Slerp([0, 1], Rotation.from_quat(values[k : k + 2]))(t).as_quat()
    return (1 - t) * values[k] + t * values[k + 1]


class Creature:
    """A chain of three nodes, with a morphing mesh on the last and a skinned one over all."""

    def __init__(self, scene, interpolation="LINEAR", seed=0):
        random = np.random.default_rng(seed)

        def draw(*shape, low=-1.0):
            return np.float32(random.uniform(low, 1, shape)).astype(float)

        def accessor(array):
            return scene.accessor(np.float32(array))

        self.interpolation, self.points, self.normals = interpolation, draw(6, 3), draw(6, 3)
        self.targets, self.bent = draw(2, 6, 3), draw(2, 6, 3)
        self.joints, self.weights = random.integers(0, 3, (6, 8)), draw(6, 8, low=0)
        self.binds = np.tile(np.eye(4), (3, 1, 1))
        self.binds[:, :3] += draw(3, 3, 4) / 8
        self.nodes = [
            {"name": "hip", "children": [1], "translation": draw(3).tolist()},
            {"name": "arm", "children": [2], "rotation": QUARTER_TURN_ABOUT_Y, "scale": [1, 2, 1]},
            {"name": "hand", "mesh": 0, "translation": [0, 1, 0], "weights": [0.25, 0]},
            {"name": "body", "mesh": 0, "skin": 0, "scale": [9, 9, 9], "weights": [0, 0.5]},
        ]
        scene.json |= {"nodes": self.nodes, "scenes": [{"nodes": [0, 3]}]}
        binds = accessor(self.binds.swapaxes(1, 2))
        scene.json["skins"] = [{"joints": [2, 0, 1], "inverseBindMatrices": binds}]
        scene.attributes.clear()
        scene.attributes |= {"POSITION": accessor(self.points), "NORMAL": accessor(self.normals)}
        for n, columns in enumerate([slice(0, 4), slice(4, 8)]):
            scene.attributes[f"JOINTS_{n}"] = scene.accessor(np.uint8(self.joints[:, columns]))
            scene.attributes[f"WEIGHTS_{n}"] = accessor(self.weights[:, columns])
        scene.primitive["targets"] = [
            {"POSITION": accessor(moved), "NORMAL": accessor(bent)}
            for moved, bent in zip(self.targets, self.bent, strict=True)
        ]
        self.tracks = {}
        for node, path, width, times in [
            (0, "rotation", 4, [0, 0.5, 0.75, 2]),
            (0, "scale", 3, [0.25, 1]),
            (1, "translation", 3, [0.5, 1, 1.5]),
            (2, "rotation", 4, [0, 1, 2]),
            (2, "translation", 3, [1]),
            (2, "weights", 2, [0, 0.5, 2]),
            (3, "weights", 2, [0, 1.5]),
        ]:
            count = len(times) * (3 if interpolation == "CUBICSPLINE" else 1)
            keys = draw(count, width, low=0.5 if path == "scale" else -1)
            self.tracks[node, path] = times, keys
            scene.animate("move", node, path, times, keys, interpolation)

    def value(self, node, path, default, seconds):
        if (node, path) not in self.tracks:
            return self.nodes[node].get(path, default)
        return sampled(path, self.interpolation, *self.tracks[node, path], seconds)

    def world(self, node, seconds):
        moved, turned = np.eye(4), np.eye(4)
        moved[:3, 3] = self.value(node, "translation", 0, seconds)
        quaternion = self.value(node, "rotation", (0, 0, 0, 1), seconds)
        turned[:3, :3] = Rotation.from_quat(quaternion).as_matrix()
        local = moved @ turned @ np.diag([*self.value(node, "scale", (1, 1, 1), seconds), 1])
        return self.world(node - 1, seconds) @ local if node else local

    def expected(self, seconds):
        """Each vertex and its normal, one at a time."""
        worlds = [self.world(node, seconds) for node in range(3)]
        bones = [worlds[node] @ bind for node, bind in zip((2, 0, 1), self.binds, strict=True)]
        for node in 2, 3:
            morph = np.array(self.value(node, "weights", None, seconds))
            for n, weights in enumerate(self.weights):
                blend = sum(w * bones[j] for w, j in zip(weights, self.joints[n], strict=True))
                matrix = worlds[2] if node == 2 else blend / weights.sum()
                point = matrix @ (*self.points[n] + morph @ self.targets[:, n], 1)
                normal = (self.normals[n] + morph @ self.bent[:, n]) @ np.linalg.inv(matrix[:3, :3])
                yield *point[:3], *normal / np.linalg.norm(normal)


@pytest.fixture
def creature(scene):
    Creature(scene)
    return scene.load()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("interpolation", INTERPOLATIONS)
def test_nodes_skins_and_morphs_move_as_the_specification_says(scene, interpolation, seed):
    plain, model = Creature(scene, interpolation, seed), scene.load()
    assert model.animations == {"move": 2}
    for seconds in 0, 0.1, 0.5, 0.6, 0.999, 1, 1.3, 1.99:
        (part,) = model.posed("move", seconds)._parts
        assert np.allclose(
            np.c_[part.vertices, part.normals], [*plain.expected(seconds)], atol=2e-4
        )
        assert np.linalg.norm(part.vertices, axis=1).max() <= model._rig.figures[0].farthest()


def same(a, b):
    """Whether two models have the same triangles, facing the same way, in the same colours."""
    return all(
        np.allclose(getattr(p, name)[p.faces], getattr(q, name)[q.faces], atol=1e-4)
        for p, q in zip(a._parts, b._parts, strict=True)
        for name in ("vertices", "normals", "colors")
    )


def frozen(model):
    """Its triangles alone, with no clips."""
    return pt.Model._of(model._parts)


def test_a_clip_loops_both_ways_and_a_pose_can_be_posed_again(creature):
    pose = creature.posed("move", 0.75)
    for seconds in 2.75, -1.25, 36_000.75, np.float32(0.75):
        assert same(creature.posed("move", seconds), pose)
    assert same(creature.posed("move", 2), creature.posed("move", 0))
    assert same(creature.posed("move", 1).posed("move", 0.75), pose)
    assert not same(creature.posed("move", 1), pose)
    assert (pose.animations, pose.nodes) == (creature.animations, creature.nodes)
    assert np.array_equal(pose.bounds, [pose.vertices.min(axis=0), pose.vertices.max(axis=0)])


@pytest.mark.parametrize(
    "change",
    [
        lambda m: m.moved(1, 2, 3).turned(30, 40, 50),
        lambda m: m.scaled(-1, 2, 3).moved(y=5).scaled(0.5),
        lambda m: m.colored((255, 0, 0, 128)),
        lambda m: m + pt.Model.box(color="red"),
        lambda m: sum([pt.Model.box(), m, m.moved(x=3)]).turned(90),
        lambda m: pickle.loads(pickle.dumps(m)),
        copy.deepcopy,
    ],
)
def test_a_change_and_a_pose_may_come_in_either_order(creature, change):
    pose = creature.posed("move", 0.6)
    expected = change(frozen(pose))
    assert same(change(creature).posed("move", 0.6), expected)
    assert same(change(pose), expected)
    assert same(change(creature.posed("move", 1)).posed("move", 0.6), expected)
    assert same(change(pose)._at_rest, change(frozen(creature)))


def test_joined_models_keep_their_own_poses_and_loop_their_own_clips(creature, tmp_path):
    other = Scene(tmp_path)
    other.animate("move", 0, "translation", [0, 0.5], [(0, 0, 0), (0, 0, 8)])
    other.animate("rise", 0, "translation", [0, 1], [(0, 0, 0), (0, 8, 0)])
    rider = other.load()
    both = creature + rider
    assert both.animations == {"move": 2, "rise": 1}
    a, b = creature.posed("move", 0.6), rider.posed("move", 0.1)
    assert same(both.posed("move", 0.6), frozen(a) + frozen(b))
    assert same(both.posed("rise", 0.5), frozen(creature) + frozen(rider).moved(y=4))
    assert same(a + rider.posed("rise", 0.5), frozen(a) + frozen(rider).moved(y=4))


def test_a_pickle_names_only_what_is_pinned(creature):
    words = [word for _, word, _ in pickletools.genops(pickle.dumps(creature.posed("move", 1), 2))]
    named = {w.replace(" ", ".") for w in words if str(w).startswith("pygame_terrain")}
    pinned = "".join(path.read_text() for path in (ROOT / "tests" / "stored").glob("pickled*.txt"))
    assert len(named) > 5
    assert named - set(pinned.split()) == set()


def test_flat_faces_are_lit_by_their_pose_and_a_mirrored_one_stays_right_side_out(scene):
    scene.animate("turn", 0, "rotation", [0, 1], [(0, 0, 0, 1), QUARTER_TURN_ABOUT_Y])
    scene.animate("flip", 0, "scale", [0, 1], [(1, 1, 1), (-3, 1, 1)])
    model = scene.load()
    assert same(model.posed("turn", 0.5), frozen(model).turned(-45))
    assert same(model.posed("flip", 0.5), frozen(model).scaled(-1, 1, 1))


def test_a_clip_reveals_what_is_scaled_to_nothing_at_rest(scene):
    scene.json["nodes"] += [{"mesh": 0, "scale": [0, 0, 0]}, {"mesh": 0, "scale": [0, 0, 0]}]
    del scene.json["scenes"]
    scene.animate("pop", 1, "scale", [0, 0.1, 1], [(0, 0, 0), (5, 5, 5), (5, 5, 5)], "STEP")
    model = scene.load()
    assert np.array_equal(model.vertices, CORNERS)
    assert np.array_equal(model.posed("pop", 0.09).vertices, [*CORNERS, *0 * CORNERS])
    assert np.array_equal(model.posed("pop", 0.1).vertices, [*CORNERS, *5 * CORNERS])


def test_a_node_that_has_a_matrix_or_instances_can_be_animated(scene):
    moves = {"TRANSLATION": scene.accessor(np.float32([(0, 0, 0), (0, 0, 1)]))}
    scene.node["extensions"] = {"EXT_mesh_gpu_instancing": {"attributes": moves}}
    scene.node["matrix"] = [0, 0, -2, 0, 0, 2, 0, 0, 2, 0, 0, 0, 7, 0, 0, 1]
    scene.animate("rise", 0, "translation", [0, 1], [(7, 0, 0), (7, 8, 0)])
    model = scene.load()
    assert same(model.posed("rise", 0.5), frozen(model).moved(y=4))


def test_rotations_may_be_stored_as_integers(scene):
    scene.animate("turn", 0, "rotation", [0, 1], np.zeros((2, 4)))
    keys = scene.accessor(np.int16([(0, 0, 0, 32767), (0, -23170, 0, -23170)]), normalized=True)
    scene.json["animations"][0]["samplers"][0]["output"] = keys
    assert same(scene.load().posed("turn", 1 / 3), frozen(scene.load()).turned(-30))


def test_every_clip_gets_a_name_of_its_own_and_one_of_no_length_is_a_pose(scene):
    scene.animate("hold", 0, "translation", [0], [(0, 3, 0)])
    (clip,) = scene.json["animations"]
    scene.json["animations"] += [clip, {**clip, "name": ""}, {"name": "empty"}]
    model = scene.load()
    assert model.animations == {"hold": 0, "hold.1": 0, "clip.2": 0, "empty": 0}
    assert same(model.posed("clip.2", 12.5), frozen(model).moved(y=3))
    assert same(model.posed("empty", 1), model)


def test_channels_that_move_no_mesh_are_passed_over(scene):
    scene.animate("idle", 0, "weights", [0, 1], [(0,), (1,)])
    scene.animate("idle", None, "pointer", [0, 3], [(0,), (1,)])
    with pytest.warns(UserWarning, match="KHR_animation_pointer"):
        model = scene.load()
    assert model.animations == {"idle": 3}
    assert same(model.posed("idle", 0.5), model)


def test_a_model_with_no_clips_keeps_no_rig(scene):
    for model in scene.load(), pt.Model.box():
        assert (model.animations, model.nodes, model._rig) == ({}, [], None)
        assert same(model.without(), model)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda m: m.posed("Moove", 0), "no clip called 'Moove'; did you mean 'move'"),
        (lambda m: m.posed(["move"], 0), "no clip called"),
        (lambda m: m.posed("move", math.nan), "seconds must be a finite number"),
        (lambda m: m.posed("move", -math.inf), "seconds must be a finite number"),
        (lambda m: m.posed("move", "1"), "seconds must be a number"),
        (lambda m: frozen(m).posed("move", 0), "no clips at all"),
        (lambda m: m.without("hands"), "no node called 'hands'; did you mean 'hand'"),
        (lambda m: m.without(["hand"]), r"use \*names"),
        (lambda m: m.without("hip", "body"), "nothing is left"),
        (lambda m: frozen(m).without("hand"), "no named nodes"),
    ],
)
def test_bad_input_is_named(creature, call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call(creature)


@pytest.mark.parametrize(
    ("channel", "words"),
    [
        ((0, "scale", [0, math.nan], np.ones((2, 3))), "times are NaN"),
        ((0, "scale", [1, 0], np.ones((2, 3))), "out of order"),
        ((0, "scale", [0, 1], np.ones((3, 3))), "9 numbers for 2 keys"),
        ((0, "scale", [0, 1], np.ones((2, 3)), "CUBICSPLINE"), "6 numbers for 2 keys"),
        ((0, "scale", [0, 1], np.ones((2, 3)), "BEZIER"), "'BEZIER'"),
        ((0, "colour", [0, 1], np.ones((2, 3))), "'colour'"),
        ((5, "scale", [0, 1], np.ones((2, 3))), r"nodes\[5\]"),
        (("0", "scale", [0, 1], np.ones((2, 3))), "damaged"),
        ((0, "rotation", [0, 1], np.full((2, 4), math.nan)), "rotation is NaN"),
        ((0, "translation", [0, 1], np.full((2, 3), 1e30)), "beyond all bounds"),
        ((0, "scale", range(99), np.ones((99, 3))), "over 200 numbers"),
    ],
)
def test_a_damaged_clip_is_named_when_it_is_played_and_harms_no_other(
    scene, monkeypatch, channel, words
):
    monkeypatch.setattr(gltf_clips, "MAX_NUMBERS", 200)
    scene.animate("good", 0, "translation", [0, 1], [(0, 0, 0), (0, 8, 0)])
    scene.animate("bad", *channel)
    model = scene.load()
    assert same(model.posed("good", 0.5), frozen(model).moved(y=4))
    with pytest.raises(pt.FormatError, match=f"the clip 'bad' .*{words}"):
        model.posed("bad", 0.5)


def test_a_damaged_morph_target_stops_only_the_clips(scene):
    scene.primitive["targets"] = [{"POSITION": scene.accessor(CORNERS * math.nan)}]
    scene.animate("smile", 0, "weights", [0, 1], [(0,), (1,)])
    model = scene.load()
    assert np.array_equal(model.vertices, CORNERS)
    with pytest.raises(pt.FormatError, match=r"'smile' .*morph target is NaN"):
        model.posed("smile", 0)


def test_the_work_for_a_files_clips_is_limited(scene, monkeypatch):
    monkeypatch.setattr(gltf_rig, "MAX_STEPS", 2)
    scene.json["animations"] = [{}, {}, {}]
    model = scene.load()
    assert same(model.posed("clip.1", 0), model)
    with pytest.raises(pt.FormatError, match="too many clips"):
        model.posed("clip.2", 0)


def places(value, path=()):
    """The path to everything within some JSON."""
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))


def assert_sound_or_refused(model):
    for name in model.animations:
        with contextlib.suppress(pt.FormatError):
            for part in model.posed(name, 0.6)._parts:
                assert np.isfinite(np.c_[part.vertices, part.normals]).all()


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_no_change_to_the_clips_stops_the_file_from_loading(scene):
    Creature(scene, "CUBICSPLINE")
    whole, rest, random = json.dumps(scene.json), scene.load(), np.random.default_rng(0)
    junk = [None, -1, 0, 2, 10**30, 0.5, math.nan, True, "x", "weights", [1], {"a": 1}]
    for *path, last in 2 * list(places(scene.json["animations"], ("animations",))):
        holder = scene.json = json.loads(whole)
        for key in path:
            holder = holder[key]
        holder[last] = junk[random.integers(len(junk))]
        model = scene.load()
        assert np.array_equal(model.vertices, rest.vertices)
        assert_sound_or_refused(model)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_an_animated_file_changed_anywhere_is_refused_or_poses_soundly(scene):
    Creature(scene)
    whole, random = scene.glb(), np.random.default_rng(0)
    for place in range(0, len(whole), 23):
        byte = bytes([random.choice(list(b"019\x7f\xff"))])
        with contextlib.suppress(pt.FormatError):
            assert_sound_or_refused(scene.load(whole[:place] + 2 * byte + whole[place + 2 :]))


def test_without_leaves_out_a_node_and_all_below_it(scene):
    scene.json["nodes"] = [
        {"name": "knight", "mesh": 0, "children": [1, 3]},
        {"name": "sword", "children": [2], "translation": [0, 0, 1]},
        {"name": "blade", "mesh": 0},
        {"name": "axe", "children": [4, 5], "translation": [0, 0, 2]},
        {"name": "blade", "mesh": 0},
        {"mesh": 0, "translation": [0, 0, 1]},
    ]
    model = scene.load()
    assert model.nodes == ["knight", "sword", "blade", "axe"]
    for names, left in (["sword"], [0, 2, 3]), (["axe"], [0, 1]), (["blade"], [0, 3]):
        rest = model.without(*names)
        assert rest.vertices[rest.faces[:, 0], 2].tolist() == left
        assert rest.bounds[1, 2] == left[-1]
    assert model.without("axe", "sword").nodes == ["knight"]
    changed = (pt.Model.box() + model.scaled(-1)).colored("red").without("axe").without("sword")
    assert same(changed, (pt.Model.box() + model.without("axe", "sword").scaled(-1)).colored("red"))


def test_without_and_a_pose_may_come_in_either_order(creature):
    pose = creature.posed("move", 0.6)
    for armless in pose.without("arm"), creature.without("arm").posed("move", 0.6):
        assert np.array_equal(armless.vertices, pose.vertices[6:])  # the skin keeps all its bones
        assert armless.nodes == ["hip", "body"]


def test_the_nodes_of_an_obj_file_are_its_objects_and_groups(tmp_path):
    squares = [f"v 0 0 {z}\nv 1 0 {z}\nv 1 1 {z}\nv 0 1 {z}\nf -4 -3 -2 -1\n" for z in range(4)]
    (tmp_path / "a.obj").write_text("{}o big cart\n{}g wheel\n{}o horse\n{}".format(*squares))
    model = pt.Model.load(tmp_path / "a.obj")
    assert model.nodes == ["big cart", "wheel", "horse"]
    for name, left in ("wheel", {0, 1, 3}), ("big cart", {0, 3}):
        assert set(model.without(name).vertices[:, 2]) == left
        assert len(model.without(name).faces) == 2 * len(left)
