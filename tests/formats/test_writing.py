"""What we write is checked with readers that are not ours."""

import os

import numpy as np
import png
import pygame
import pytest
import tifffile
import trimesh

import pygame_terrain as pt
from support import flat, pixels, rough

SMALL = pt.Heightmap([[10, 20, 30], [40, 50, 60]], cell_size=2)
SHARES = (SMALL.heights.astype(float) - 10) / 50
LAND = rough(11, 8, cell_size=(0.1, 3), origin=(-4, 1e6 / 3))


def read_png(path):
    return np.array([list(row) for row in png.Reader(bytes=path.read_bytes()).read()[2]])


@pytest.mark.parametrize(
    ("name", "options", "read", "expected"),
    [
        ("a.png", {}, read_png, SHARES * 65535),
        ("a.PNG", {"dtype": "u1", "height_range": (0, 255)}, read_png, SMALL.heights),
        ("a.tif", {}, tifffile.imread, SMALL.heights),
        ("a.tiff", {"dtype": "u2"}, tifffile.imread, SHARES * 65535),
        ("a.tga", {}, lambda path: pixels(pygame.image.load(path))[..., 0], SHARES * 255),
        ("a.r16", {}, lambda path: np.fromfile(path, "<u2"), SHARES * 65535),
        ("a.raw", {}, lambda path: np.fromfile(path, "<u2"), SHARES * 65535),
        (
            "a.raw",
            {"dtype": ">u2", "height_range": (0, 65535)},
            lambda path: np.fromfile(path, ">u2"),
            SMALL.heights,
        ),
        ("a.r32", {}, lambda path: np.fromfile(path, "<f4"), SMALL.heights),
        ("a.asc", {}, lambda path: np.loadtxt(path, skiprows=6), SMALL.heights),
        ("a.NPY", {}, np.load, SMALL.heights),
    ],
)
def test_another_reader_sees_the_same_rows(tmp_path, name, options, read, expected):
    SMALL.save(tmp_path / name, **options)
    assert read(tmp_path / name).ravel().tolist() == np.rint(expected).ravel().tolist()
    assert os.listdir(tmp_path) == [name]


def test_png_has_no_terraces(tmp_path):
    pt.Heightmap([[0, 0.001], [0.002, 1]]).save(tmp_path / "a.png")
    assert read_png(tmp_path / "a.png").tolist() == [[0, 66], [131, 65535]]


@pytest.mark.parametrize("land", [LAND, flat(3, 2, 7), LAND.apply(pt.Raise(-40_000))], ids=repr)
@pytest.mark.parametrize(
    ("suffix", "error"), [(".npz", 0), (".tif", 0), (".png", 0.005), (".tga", 0.15)]
)
def test_scale_and_place_come_back(tmp_path, land, suffix, error):
    land.save(path := tmp_path / f"карта{suffix}")
    back = pt.Heightmap.load(path)
    assert (back.cell_size, back.origin) == (land.cell_size, land.origin)
    assert np.abs(back.heights - land.heights).max() <= error


def test_asc_loses_no_digits(tmp_path):
    LAND.save(tmp_path / "a.asc")
    assert pt.Heightmap.load(tmp_path / "a.asc") == pt.Heightmap(LAND.heights, cell_size=(0.1, 3))


@pytest.mark.parametrize("suffix", [".glb", ".obj"])
@pytest.mark.parametrize(("step", "vertices"), [(1, 88), (4, 12)])
def test_meshes_are_the_land_facing_up(tmp_path, suffix, step, vertices):
    land = rough(11, 8, cell_size=(2, 3), origin=(-4, 9))
    land.save(tmp_path / f"a{suffix}", step=step)
    (mesh,) = trimesh.load_scene(tmp_path / f"a{suffix}", process=False).geometry.values()
    assert len(mesh.vertices) == vertices
    assert (mesh.face_normals[:, 1] > 0).all()
    assert (mesh.area_faces * mesh.face_normals[:, 1]).sum() == pytest.approx(20 * 21)
    x, y, z = (mesh.triangles_center if step == 1 else mesh.vertices).T
    np.testing.assert_allclose(y, land.get_height(x, z), atol=1e-4)
    column, row = ((mesh.vertices[:, ::2] - (-4, 9)) / (2, 3)).round().astype(int).T
    np.testing.assert_allclose(mesh.vertex_normals, land.normals()[row, column], atol=1e-5)


def test_a_normal_map_has_east_red_and_north_green(tmp_path):
    pt.Heightmap([[1, 0], [2, 1]]).save(tmp_path / "n.png", kind="normals")  # faces north-east
    assert read_png(tmp_path / "n.png").tolist() == [[201] * 6] * 2


def test_a_shaded_map_is_lit_from_the_north_west_and_shows_water(tmp_path):
    z, x = np.mgrid[-20:21, -30:31]
    cone = pt.Heightmap(10 - 0.4 * np.hypot(x, z))
    picture = pixels(pt.shaded_map(cone))[..., :3]
    assert picture[12, 22].sum() > 1.3 * picture[28, 38].sum()
    cone.save(tmp_path / "s.png", kind="shaded")
    assert (read_png(tmp_path / "s.png").reshape(41, 61, 3) == picture).all()
    assert pixels(pt.shaded_map(cone, water_level=0))[0, 0, :3].argmax() == 2


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("a.pgn", {}, "did you mean '.png'"),
        ("a.jpg", {}, "extension"),
        ("a.png", {"height_range": (0, 20)}, "cut it off"),
        ("a.png", {"dtype": "f4"}, "dtype"),
        ("a.png", {"step": 2}, "meshes"),
        ("a.npy", {"height_range": (0, 99)}, "leave height_range out"),
    ],
)
def test_a_bad_option_leaves_the_old_file(tmp_path, name, options, words):
    (tmp_path / name).write_text("old")
    with pytest.raises(ValueError, match=words):
        SMALL.save(tmp_path / name, **options)
    assert (tmp_path / name).read_text() == "old"


@pytest.mark.parametrize("name", ["a.png", "a.npz", "a.obj", "a.toml"])
@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_an_interrupted_save_leaves_the_old_file(tmp_path, monkeypatch, name, failure):
    def fail(descriptor):
        raise failure

    (tmp_path / name).write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(type(failure)):
        (pt.Recipe() if name == "a.toml" else SMALL).save(tmp_path / name)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("suffix", [".glb", ".obj"])
def test_a_mesh_far_from_the_origin_keeps_every_row(tmp_path, suffix):
    land = rough(65, 65, cell_size=0.25, origin=(500_000.1, 5_200_000))
    land.save(tmp_path / f"a{suffix}")
    x, y, z = trimesh.load_scene(tmp_path / f"a{suffix}", process=False).to_mesh().vertices.T
    np.testing.assert_allclose(np.unique(x) - 500_000.1, np.arange(65) / 4, atol=1e-6)
    np.testing.assert_allclose(np.unique(z) - 5_200_000, np.arange(65) / 4, atol=1e-6)
    np.testing.assert_allclose(y, land.get_height(x, z), atol=1e-4)


@pytest.mark.parametrize("suffix", [".asc", ".npy", ".r32"])
@pytest.mark.parametrize("span", [(-50_000, 900), (-40_000, -40_000), (-12_000, 50_000)])
def test_deep_land_is_not_taken_for_voids(tmp_path, suffix, span):
    land = pt.generate(33, pt.Noise(), pt.Normalize(*span))
    land.save(path := tmp_path / f"a{suffix}")
    assert pt.Heightmap.load(path) == land


def test_a_cell_size_that_could_not_be_loaded_is_not_saved(tmp_path):
    land = pt.Heightmap(np.eye(2), cell_size=1e-9)
    land.save(path := tmp_path / "a.npz")
    with pytest.raises(ValueError, match="cell size"):
        land.apply(pt.Resize(9)).save(path)
    assert pt.Heightmap.load(path) == land
