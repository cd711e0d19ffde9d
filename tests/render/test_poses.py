"""Animated props on the screen, against the same triangles drawn as a Model that has no clips."""

import gc
import tracemalloc

import numpy as np
import pytest

import pygame_terrain as pt
from gltf_files import QUARTER_TURN_ABOUT_Y, Scene
from pygame_terrain.gpu import programs
from pygame_terrain.render.props import pose_texture
from support import flat, hills, pixels

SIZE = 160, 120
CAMERA = pt.Camera((33, 6, 42), (32, 2, 32))


@pytest.fixture
def scene(tmp_path):
    """A ball on a textured stalk. It stands from 0 to 2 at rest, and its clips change that."""
    scene, ball = Scene(tmp_path).textured(), pt.Model.sphere(0.5, sides=48)._parts[0]
    arrays = {"POSITION": ball.vertices, "NORMAL": ball.normals}
    primitive = {"attributes": {name: scene.accessor(array) for name, array in arrays.items()}}
    primitive["indices"] = scene.accessor(ball.faces.ravel())
    scene.json["meshes"].append({"primitives": [primitive]})
    scene.node["children"] = [1]
    scene.json["nodes"].append({"mesh": 1, "translation": [0.5, 1.5, 0]})
    scene.animate("walk", 0, "translation", [0, 1], [(0, 0, 0), (2, 2, 0)])
    scene.animate("walk", 1, "rotation", [0, 1], [(0, 0, 0, 1), QUARTER_TURN_ABOUT_Y])
    scene.animate("walk", 1, "scale", [0, 1], [(1, 1, 1), (3, 2, 1)])
    scene.animate("hop", 0, "translation", [0, 0.503, 1], 3 * np.eye(3)[[2, 1, 0]], "STEP")
    scene.animate("leave", 0, "translation", [0, 1], [(0, 0, 0), (60, 0, 0)])
    return scene


@pytest.fixture
def walker(scene):
    return scene.load()


@pytest.fixture
def terrain(on_gpu, shared_terrain):
    yield on_gpu(flat(65, 65), "medium", haze=0)
    shared_terrain.props.empty()


def picture(terrain, *props):
    terrain.props.empty()
    terrain.props.add(props)
    return pixels(terrain.render(CAMERA, SIZE))


def still(pose, x=32, z=32, scale=1, **options):
    """A Prop with no clips that puts the pose's origin on the ground at (x, z)."""
    model = pt.Model._of(pose._parts).scaled(scale)
    return pt.Prop(model, (x, model.bounds[0, 1], z), heading=180, **options)


def assert_alike(found, expected):
    assert (np.abs(found - expected).max(axis=2) > 8).sum() <= 3


@pytest.mark.parametrize("tint", ["white", (255, 0, 0, 128)])
@pytest.mark.parametrize(("clip", "seconds"), [("walk", 0.5), ("hop", 0.502), ("hop", 0.5035)])
@pytest.mark.slow
def test_a_pose_and_its_shadow_keep_the_scale_and_the_foot_of_the_model_at_rest(
    terrain, walker, clip, seconds, tint
):
    pose = walker.posed(clip, seconds)
    prop = pt.Prop(walker, (32, 32), size=3, heading=180, tint=tint)
    at_rest = picture(terrain, prop)
    prop.shape = pose
    posed = pixels(terrain.render(CAMERA, SIZE))
    prop.shape = walker
    assert_alike(pixels(terrain.render(CAMERA, SIZE)), at_rest)
    assert (posed != at_rest).any(axis=2).sum() > 200
    assert_alike(posed, picture(terrain, still(pose, scale=1.5, tint=tint)))


def test_a_mesh_that_a_clip_mirrors_is_lit_from_outside(terrain, scene):
    scene.animate("flip", 1, "scale", [0, 1], [(1, 1, 1), (-5, 1, 1)])
    pose = scene.load().posed("flip", 0.5)
    found = picture(terrain, pt.Prop(pose, (32, 32), heading=180))
    assert_alike(found, picture(terrain, still(pose)))


def test_a_crowd_shows_each_props_own_pose_even_with_no_room_to_keep_any(
    terrain, walker, monkeypatch
):
    monkeypatch.setattr(pose_texture, "BUDGET", 0)
    models = walker, walker.colored("red") + pt.Model.box(0.5).moved(y=1)
    places = [(26 + n, 30 + n % 3) for n in range(12)]
    props = [pt.Prop(walker, place, heading=180) for place in places]
    unseen = pt.Prop(pt.Model.box(), np.full((300, 2), 999))  # so that the table has two pages
    picture(terrain, props[:6], unseen, props[6:])
    for frame in range(8):
        for n, prop in enumerate(props[: 12 if frame == 0 else 5]):
            prop.shape = models[n == 7].posed("walk", (n + 7 * frame) / 30)
        found = pixels(terrain.render(CAMERA, SIZE))
    expected = [still(prop.shape, *place) for prop, place in zip(props, places, strict=True)]
    assert_alike(found, picture(terrain, expected))


def test_all_the_copies_of_a_prop_take_its_pose(terrain, walker):
    pose, places = walker.posed("walk", 0.5), [(28, 32), (33, 30), (35, 34)]
    prop = pt.Prop(pose, np.zeros((0, 2)), heading=180)
    picture(terrain, prop)
    prop.position = places
    found = pixels(terrain.render(CAMERA, SIZE))
    assert_alike(found, picture(terrain, [still(pose, *place) for place in places]))


def test_a_pose_far_from_its_prop_is_drawn_and_picked(terrain, walker):
    prop = pt.Prop(walker.posed("leave", 0.5), (2, 32), heading=180)
    others = pt.Prop(walker, np.full((5, 2), 999))  # enough triangles for props to be culled
    assert_alike(picture(terrain, prop, others), picture(terrain, still(prop.shape, x=2)))
    picture(terrain, prop)
    hit = terrain.pick((32.5, 9, 32), (0, -1, 0))
    assert hit.prop is prop
    assert hit.point[1] == pytest.approx(2, abs=0.01)
    assert terrain.pick((2.5, 9, 32), (0, -1, 0)).prop is None
    prop.shape = walker.posed("walk", 0.5)  # up by 1, and with a ball that is half as tall again
    assert terrain.pick((3.5, 9, 32), (0, -1, 0)).point[1] == pytest.approx(3.25, abs=0.01)


def test_neither_the_tilt_on_a_slope_nor_a_chase_camera_moves_with_the_pose(
    terrain, on_gpu, walker
):
    land = hills(65)
    terrain = on_gpu(land, "low")
    prop = pt.Prop(walker, (32, 32), size=4, align=True)
    terrain.props.add(prop)
    camera = pt.OrbitCamera(prop)
    at_rest, prop.shape = pixels(terrain.render(camera, SIZE)), walker.posed("walk", 0)
    assert_alike(pixels(terrain.render(camera, SIZE)), at_rest)
    prop.shape = walker.posed("walk", 0.9)
    assert pt.OrbitCamera(prop).position == camera.position


def test_only_a_posed_prop_compiles_the_code_for_poses(walker, monkeypatch):
    compiled, source = [], programs.source

    def noted(name, defines, *more):
        compiled.append(defines.get("POSED"))
        return source(name, defines, *more)

    monkeypatch.setattr(programs, "source", noted)
    with pt.Terrain(flat(65, 65), offscreen=True, quality="low") as terrain:
        picture(terrain, pt.Prop(walker, (32, 32)))
        assert not any(compiled)
        picture(terrain, pt.Prop(walker.posed("walk", 0), (32, 32)))
        assert any(compiled)


def test_the_poses_of_a_model_are_freed_with_it(terrain, scene, monkeypatch):
    textures, hold = [], pose_texture.PoseTexture.hold
    monkeypatch.setattr(
        pose_texture.PoseTexture, "hold", lambda *given: textures.append(given[0]) or hold(*given)
    )
    for _ in range(3):
        picture(terrain, pt.Prop(scene.load().posed("walk", 0), (32, 32)))
    assert [0 < each.size <= pose_texture.share(1) for each in textures] == [False, False, True]


def test_long_animation_makes_each_pose_once_and_keeps_memory_flat(terrain, walker, monkeypatch):
    made, texels = [], pose_texture.PoseTexture._texels
    monkeypatch.setattr(
        pose_texture.PoseTexture, "_texels", lambda *given: made.append(1) or texels(*given)
    )
    props = [pt.Prop(walker, (999, 999)) for _ in range(20)]
    random, terrain.look.shadows = np.random.default_rng(0), False
    terrain.props.add(props)

    def play(frames):
        for _ in range(frames):
            for prop, seconds in zip(props, random.uniform(0, 36_000, 20), strict=True):
                prop.shape = walker.posed("walk", seconds)
            terrain.render(CAMERA, (8, 8))
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    play(30)
    tracemalloc.start()
    try:
        before = play(5)
        assert play(25) - before < 20_000
    finally:
        tracemalloc.stop()
    assert len(made) == pose_texture.RATE // 2 + 1
