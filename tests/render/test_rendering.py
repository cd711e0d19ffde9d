import itertools
from dataclasses import replace

import numpy as np
import pygame
import pytest
from scipy import ndimage

import pygame_terrain as pt
from pygame_terrain.gpu.profiles import is_software
from pygame_terrain.render import occlusion_culling
from pygame_terrain.render.quality import QUALITIES, first_guess
from seeing import BARE, flight, from_above, world_points
from support import flat, hills, pixels


@pytest.mark.parametrize(
    "land",
    [hills((1000, 777)), hills(1201, cell_size=(66, 93), origin=(5e5, 4e6))],
    ids=["odd", "survey"],
)
@pytest.mark.slow
def test_no_background_shows_through_over_a_flight(on_either, land):
    terrain = on_either(land, **BARE)
    for camera in flight(land, 24):
        solid = pixels(terrain.render(camera, (400, 225)))[..., 3] > 0
        assert solid.mean() > 0.3
        assert (ndimage.binary_fill_holes(solid, np.ones((3, 3))) == solid).all()


@pytest.mark.parametrize(
    "land",
    [hills(1025), hills(1201, cell_size=80, origin=(5e5, 4e6)), hills(33, cell_size=0.1)],
    ids=["game", "survey", "garden"],
)
@pytest.mark.slow
def test_depth_is_within_two_pixels_of_the_full_mesh_and_exact_nearby(on_either, land):
    terrain, errors, near = on_either(land, **BARE, walls=False), [], []
    for camera in flight(land, 6):
        (x, y, z), distance = world_points(terrain, camera, (1280, 720))
        errors.append(np.abs(y - land.get_height(x, z)) / (distance * 2 * np.tan(np.pi / 6) / 720))
        near.append(errors[-1][distance < 35 * land.cell_size[0]])
    assert np.percentile(np.concatenate(errors), 95) < 2
    assert np.concatenate(errors).mean() < 0.6
    assert np.percentile(np.concatenate(near), 99) < 0.1


def test_leaving_out_hidden_patches_changes_no_pixel(on_gpu, monkeypatch):
    terrain, kept = on_gpu(land := hills((600, 500), cell_size=(1, 2)), debug="normals"), []
    exposed = occlusion_culling.exposed
    for camera in flight(land, 24):
        monkeypatch.setattr(
            occlusion_culling,
            "exposed",
            lambda *box: kept.append(exposed(*box)) or kept[-1],
        )
        culled = pixels(terrain.render(camera, (320, 180)))
        monkeypatch.setattr(occlusion_culling, "exposed", lambda low, high: low[0] <= high[0])
        assert (culled == pixels(terrain.render(camera, (320, 180)))).all()
    assert np.concatenate(kept).mean() < 0.9


def test_the_atlas_looks_like_lighting_each_pixel_and_survives_overflowing(on_gpu, monkeypatch):
    terrain, cameras = on_gpu(land := hills(513), **BARE), list(flight(land, 9))[2::3]

    def pictures(capacity):
        monkeypatch.setattr("pygame_terrain.render.atlas.CAPACITY", capacity)
        terrain.heightmap = land
        return np.array([pixels(terrain.render(camera, (640, 360))) for camera in cameras * 2])

    roomy = pictures(4096)
    assert np.abs(pictures(260) - roomy).max() <= 4  # a square's place rounds differently
    assert 0 < np.abs(pictures(0) - roomy).mean() < 2


@pytest.mark.slow
def test_nothing_pops_as_the_camera_moves(on_gpu):
    terrain, frames = on_gpu(pt.generate(257, pt.Fault()), **BARE, debug="contours"), []
    for step in range(150):  # far enough for many patches to change level
        eye = np.array([128, 40, 250 - step * 0.1])
        frames.append(pixels(terrain.render(pt.Camera(eye, eye - (0, 0.5, 1)), (160, 90))))
    changes = np.abs(np.diff(frames, axis=0)).mean(axis=(1, 2, 3))
    assert changes.max() < 1.3 * np.median(changes)


def test_the_gpus_normals_are_the_cpus_and_follow_smoothing(on_gpu):
    terrain = on_gpu(pt.generate((90, 50), pt.Fault(), cell_size=(1, 2)), **BARE, debug="normals")
    for _ in range(2):
        error = from_above(terrain) - (terrain.heightmap.normals() + 1) * 127.5
        assert np.abs(error[1:-1, 1:-1]).max() < 4
        terrain.apply(pt.Box(passes=4))


@pytest.mark.parametrize(("azimuth", "turns"), [(270, 0), (0, 1), (90, 2), (180, 3)])
@pytest.mark.parametrize("elevation", [20, 45])
def test_a_lone_wall_casts_a_shadow_of_the_right_length_and_side(on_gpu, azimuth, turns, elevation):
    heights = np.zeros((201, 201))
    heights[40:160, 100] = 50
    land = pt.Heightmap(np.rot90(heights, -turns), cell_size=2)
    terrain = on_gpu(
        land,
        **BARE,
        sun_azimuth=azimuth,
        sun_elevation=elevation,
        ambient=0,
        palette=[pt.Material("#999", mottle=0)],
    )
    light = np.rot90(from_above(terrain), turns)[100, :, 1] ** 2
    dark = light < 0.5 * light[50]
    assert not dark[5:98].any()
    assert 2 * dark[101:195].sum() == pytest.approx(50 / np.tan(np.radians(elevation)), abs=5)
    terrain.look.shadows = False
    assert np.ptp(np.rot90(from_above(terrain), turns)[100, 110:195, 1]) < 5


def test_valleys_are_darker_under_an_even_sky(on_gpu):
    groove = np.minimum(np.abs(np.arange(129) - 64).clip(1) * 3, 30)
    look = {"sun_elevation": -1, "ambient": 3, "palette": [pt.Material("#999", mottle=0)]}
    row = from_above(on_gpu(pt.Heightmap([groove] * 129), **BARE, **look))[64, :, 2]
    assert row[64] < 0.85 * row[20]


@pytest.mark.parametrize(("size", "quality"), [((70, 45), "high"), ((1100, 530), "low")])
def test_an_edits_lighting_equals_a_full_recompute(on_gpu, size, quality):
    terrain = on_gpu(land := hills(size), quality, water_level=4)
    cameras, (width, depth) = [pt.FlyCamera.over(land), *flight(land, 2)], size

    def pictures():
        return np.array([pixels(terrain.render(camera, (240, 135))) for camera in cameras])

    before = pictures()
    for x, z, amount in (0.5, 0.5, 0.2), (0, 1, 0.1), (0.7, 0.3, -0.1):
        terrain.apply(pt.Raise(amount * width), brush=pt.Brush(x * width, z * depth, width / 17))
    edited = pictures()
    terrain.heightmap = terrain.heightmap
    assert np.abs(edited - pictures()).max() <= 1
    assert (edited != before).any()


def test_materials_follow_height_and_slope(on_gpu):
    profile = np.r_[np.zeros(30), np.linspace(0, 60, 30), np.full(30, 60)]
    palette = [
        pt.Material("lime"),
        pt.Material("blue", height=(0.5, 2)),
        pt.Material("red", slope=(45, 90)),
    ]
    land = pt.Heightmap([profile] * 9)
    for picture in (
        from_above(on_gpu(land, **BARE, palette=palette, sun_elevation=80)),
        pixels(pt.shaded_map(land, palette=palette)),
    ):
        assert picture[4, [10, 45, 80], :3].argmax(axis=1).tolist() == [1, 0, 2]


def test_a_crater_does_not_turn_a_field_to_snow(on_gpu):
    terrain = on_gpu(flat(129, 129), **BARE)
    before = from_above(terrain)[:30]
    terrain.apply(pt.Raise(-5), brush=pt.Brush(64, 64, 12))
    assert np.abs(from_above(terrain)[:30] - before).mean() < 6


def test_a_games_own_picture_and_texture(on_gpu, tmp_path):
    quarters = pygame.Surface((64, 64))
    for color, corner in ("red", (0, 0)), ("green", (32, 0)), ("blue", (0, 32)):
        quarters.fill(color, (*corner, 32, 32))
    pygame.image.save(quarters, tmp_path / "a.png")
    picture = from_above(on_gpu(flat(41, 41), **BARE, picture=tmp_path / "a.png"))
    assert picture[[10, 10, 30], [10, 30, 10]].argmax(axis=1).tolist() == [0, 1, 2]
    picture = from_above(
        on_gpu(flat(41, 41), **BARE, palette=[pt.Material(texture=quarters, texture_size=20)])
    )
    assert picture[[5, 5, 15, 25], [5, 15, 5, 25]].argmax(axis=1).tolist() == [0, 1, 2, 0]


def test_water_is_off_until_it_has_a_level_and_then_darkens_with_depth(on_gpu):
    terrain = on_gpu(
        pt.Heightmap([np.linspace(-20, 20, 101)] * 41), **BARE, palette=[pt.Material("tan")]
    )
    dry = from_above(terrain)[20]
    terrain.look.water_level = 0
    wet = from_above(terrain)[20]
    assert np.abs(wet[52:] - dry[52:]).max() < 12
    assert (wet[:45, 2] > wet[:45, 0]).all()
    assert wet[10].sum() < wet[47].sum()


def test_every_setting_changes_the_picture_between_frames(on_gpu):
    terrain = on_gpu(land := hills(129), water_level=6)
    camera, usual = pt.FlyCamera.over(land), terrain.look
    changes = {
        "sun_azimuth": [90], "sun_elevation": [5], "ambient": [0.3], "shadows": [False],
        "palette": list(pt.PALETTES)[1:], "height_range": [(0, 9)], "flat_shading": [True],
        "walls": [False], "sky": [False], "clouds": [0], "haze": [0], "water_level": [None],
        "water_color": ["red"], "time": [9], "ring": [pt.Brush(64, 64, 30)],
        "debug": ["wireframe", "normals", "slope", "contours", "levels"],
    }  # fmt: skip
    camera.position += camera.position - camera.target  # far enough back to see a wall
    pictures = {"usual": pixels(terrain.render(camera, (160, 90)))}
    for name, values in changes.items():
        for value in values:
            terrain.look = replace(usual, **{name: value})
            pictures[name, str(value)] = pixels(terrain.render(camera, (160, 90)))
    assert [
        (a, b) for a, b in itertools.combinations(pictures, 2) if (pictures[a] == pictures[b]).all()
    ] == []
    terrain.look = usual
    assert (pixels(terrain.render(camera, (160, 90))) == pictures["usual"]).all()


def test_a_bad_setting_is_refused_when_it_is_set():
    look = pt.Look()
    with pytest.raises(AttributeError, match="did you mean 'water_level'"):
        look.waterlevel = 3
    with pytest.raises(ValueError, match="did you mean 'desert'"):
        look.palette = "dessert"
    assert look == pt.Look()


def test_soft_edges_have_no_dark_fringe(on_gpu):
    terrain = on_gpu(flat(9, 9), "high", **BARE, walls=False, palette=[pt.Material(mottle=0)])
    picture = pixels(terrain.render(pt.Camera((-3, 9, 14), (4, 0, 4)), (90, 60)))
    assert np.ptp(picture[picture[..., 3] > 0, 1]) < 8


def test_the_atlas_shows_no_seams_when_multisampled(on_gpu, monkeypatch):
    monkeypatch.setitem(QUALITIES, "low", QUALITIES["low"]._replace(samples=4))
    terrain = on_gpu(
        land := hills(513),
        **BARE,
        shadows=False,
        sun_elevation=90,
        walls=False,
        palette=[pt.Material(mottle=0)],
    )
    picture = pixels(terrain.render(pt.FlyCamera.over(land), (640, 360)))
    assert picture[picture[..., 3] == 255, 1].min() > 150


def test_facets_are_even_far_from_the_origin(on_gpu):
    plane = pt.Heightmap(np.add.outer(np.zeros(9), np.arange(8000) / 8))
    terrain = on_gpu(plane, **BARE, walls=False, flat_shading=True, debug="normals")
    picture = pixels(terrain.render(pt.Camera((7990, 1000, 4), (7991, 997, 4)), (640, 360)))
    assert np.ptp(picture[..., :3], axis=(0, 1)).max() <= 1


def test_higher_qualities_are_anti_aliased(on_gpu):
    for quality, soft in ("low", False), ("medium", True), ("high", True):
        terrain = on_gpu(land := hills(65), quality, **BARE)
        alpha = pixels(terrain.render(pt.FlyCamera.over(land), (90, 60)))[..., 3]
        assert ((alpha > 0) & (alpha < 255)).any() == soft


@pytest.mark.parametrize(
    ("renderer", "quality"),
    [
        ("llvmpipe (LLVM 15)", "low"),
        ("Mesa Intel(R) UHD Graphics", "medium"),
        ("NVIDIA GeForce RTX 3060", "high"),
    ],
)
def test_auto_picks_by_the_renderer(renderer, quality):
    assert first_guess("auto", renderer, not is_software(renderer)) == quality
