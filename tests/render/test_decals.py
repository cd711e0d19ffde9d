"""Decals lie where a blit would put them, on the screen and on a map, and are saved."""

import io
import pickle

import numpy as np
import pygame
import pytest

import pygame_terrain as pt
from seeing import BARE, looking_down, seen, world_points
from support import ROOT, flat, hills, pixels

GREY = [pt.Material("#999", mottle=0)]


def plain(color, size=(1, 1)):
    picture = pygame.Surface(size, pygame.SRCALPHA)
    picture.fill(color)
    return picture


def speckled(size, seed=0):
    data = np.random.default_rng(seed).integers(0, 256, (*size[::-1], 4), np.uint8)
    return pygame.image.frombytes(data.tobytes(), size, "RGBA")


@pytest.mark.parametrize("corner", [(0, 0), (1e9, -1e9)], ids=["map", "world"])
@pytest.mark.slow
def test_unlit_decals_are_blits_on_the_screen_and_on_the_map(on_either, corner):
    land = hills(65) if corner == (0, 0) else pt.World(pt.Noise(), span=64)
    terrain, camera = on_either(land, **BARE), looking_down(np.add(corner, 32), 32)
    terrain.wait(camera)

    def pictures():
        area = *corner, 64, 64
        return terrain.render(camera, (64, 64)), pt.shaded_map(terrain, area=area, size=64)

    blits = [(speckled((40, 9 + n), n), (7 * n - 10, 6 * n)) for n in range(8)]
    expected = pictures()
    terrain.look.decals = [
        pt.Decal(picture, (*np.add(corner, at), *picture.get_size()), lit=False)
        for picture, at in blits
    ]
    for found, bare in zip(pictures(), expected, strict=True):
        bare.blits(blits)
        assert np.abs(pixels(found) - pixels(bare))[..., :3].max() <= 3


def test_a_lit_decal_lies_on_the_hills_and_takes_their_light(on_either):
    terrain = on_either(hills(65), **BARE, walls=False, palette=GREY)
    camera, size = pt.Camera((32, 60, 90), (32, 0, 32)), (120, 90)
    terrain.look.decals = [pt.Decal(plain("red"), (10.5, 20.25, 30, 21))]
    (x, _, z), _ = world_points(terrain, camera, size)
    picture = seen(terrain, camera, size)
    red, green, _, _ = picture[picture[..., 3] > 0].T
    outside = np.maximum(np.abs(x - 25.5) - 15, np.abs(z - 30.75) - 10.5)
    assert ((red > 3 * green) == (outside < 0))[np.abs(outside) > 0.05].all()
    assert np.ptp(red[outside < -1]) > 30
    on_map = pixels(pt.shaded_map(terrain))[..., 1] == 0
    assert on_map[21:42, 11:41].all()
    assert on_map.sum() == 21 * 30


@pytest.mark.slow
def test_fog_of_war_hides_everything_and_a_lit_decal_only_the_ground(on_gpu):
    trees = [pt.Foliage("broadleaf", spacing=9, clump=0)]
    terrain = on_gpu(hills(65), water_level=3, foliage=trees, sky=False)
    camera, color = pt.Camera((32, 40, 80), (32, 0, 32)), (90, 60, 30)
    terrain.props.add(
        pt.Prop(pt.Model.box((4, 30, 4), color="blue"), (32, 32), lit=False),
        pt.Prop(plain("white"), (20, 40), size=8),
    )
    terrain.look.decals = [decal := pt.Decal(plain(color), (-99, -99, 300, 300), lit=False)]
    picture = seen(terrain, camera)
    assert np.abs(picture[picture[..., 3] == 255][:, :3] - color).max() <= 2
    decal.lit = True
    assert (seen(terrain, camera)[..., 2] > 200).sum() > 50
    terrain.props.empty()


def test_a_picture_is_read_when_assigned_and_leaves_no_gl_objects(on_gpu):
    terrain, camera = on_gpu(flat(9, 9), **BARE), looking_down((4, 4), 4)
    terrain.look.decals = [decal := pt.Decal(surface := plain("red"), (0, 0, 8, 8), lit=False)]
    surface.fill("blue")
    assert seen(terrain, camera)[45, 80, :3].tolist() == [255, 0, 0]
    objects = len(terrain._context.device._objects)
    for n in range(1, 9):
        decal.picture = plain((0, 30 * n, 0), (20 * (n // 2) + 1, 5))
        assert seen(terrain, camera)[45, 80, :3].tolist() == [0, 30 * n, 0]
    assert len(terrain._context.device._objects) <= objects


def test_fine_stripes_average_out_from_afar_and_no_neighbour_bleeds_in(on_gpu):
    stripes = plain("black", (1000, 1000))
    for x in range(0, 1000, 4):
        stripes.fill("white", (x, 0, 1, 1000))
    red = pt.Decal(plain("red", (900, 9)), (99, 0, 9, 9), lit=False)
    decals = [red, pt.Decal(stripes, (0, 0, 32, 32), lit=False), red]
    terrain = on_gpu(flat(33, 33), **BARE, decals=decals)
    drawn = seen(terrain, looking_down((16, 16), 16), (37, 37))
    for picture in drawn, pixels(pt.shaded_map(terrain, size=37)):
        assert np.abs(picture[:, 1:-1, :3] - 64).max() < 8


def test_decals_are_saved_and_pickled_with_the_look():
    decals = [
        pt.Decal(speckled((5, 3)), (1, 2, 3, 4.5)),
        pt.Decal(plain("red"), (0, 0, 2, 2), lit=False),
    ]
    level = pt.Level(flat(9, 9), look=pt.Look(decals=decals))
    level.save(file := io.BytesIO())
    assert np.load(io.BytesIO(file.getvalue()))["level"] == 2
    for look in (
        pt.Level.load(io.BytesIO(file.getvalue())).look,
        pt.Level.load(ROOT / "tests" / "stored" / "level-2-decals.npz").look,
        pickle.loads(pickle.dumps(level.look)),
    ):
        assert look.decals == tuple(decals)
        assert (pixels(look.decals[0].picture) == pixels(speckled((5, 3)))).all()


def test_bad_input_is_refused_and_the_scene_still_draws(on_gpu):
    terrain, decal = on_gpu(flat(9, 9)), pt.Decal(plain("red"), (0, 0, 8, 8))
    for area, message in ((0, 0, 0, 5), "empty"), ((0, np.nan, 1, 1), "area"), ((0, 0, 1), "4"):
        with pytest.raises(ValueError, match=message):
            decal.area = area
    with pytest.raises(TypeError, match="picture"):
        decal.picture = None
    with pytest.raises(ValueError, match="up to 8"):
        terrain.look.decals = [decal] * 9
    with pytest.raises(TypeError, match="list of Decal"):
        terrain.look.decals = [plain("red")]
    terrain.look.decals = [decal, pt.Decal(plain("red", (70_000, 1)), (0, 0, 8, 8))]
    with pytest.raises(pt.GraphicsError, match="decals"):
        seen(terrain, looking_down((4, 4), 4))
    terrain.look.decals = [decal]
    assert seen(terrain, looking_down((4, 4), 4))[45, 80, 0] > 200
