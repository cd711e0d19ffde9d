"""OBJ files and their materials, as tools and people write them."""

import numpy as np
import pytest
import trimesh
from PIL import Image

import pygame_terrain as pt

POINTS = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nvn 0 0 1\n"
SQUARE = POINTS + "f 1/1/1 2/2/1 3/3/1 4/4/1\n"
DRESSED = "mtllib my look.mtl\nusemtl first one\n" + SQUARE
SKIN = np.uint8([[(255, 0, 0, 255)], [(0, 0, 255, 255)]])


@pytest.fixture
def load(tmp_path):
    Image.fromarray(SKIN).save(tmp_path / "my skin.png")

    def load(text, materials=None, encoding="utf-8", **options):
        (tmp_path / "thing.obj").write_bytes(text.encode(encoding))
        if materials is not None:
            (tmp_path / "my look.mtl").write_bytes(materials.encode(encoding))
        return pt.Model.load(tmp_path / "thing.obj", **options)

    return load


def mesh(model):
    return trimesh.Trimesh(model.vertices, model.faces, process=False)


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        SQUARE,
        SQUARE.replace("\n", " # café\r\n  ").replace(" 1", "\t1"),
        "#mtllib none.mtl\n" + SQUARE.replace("2/2/1 ", "2/2/1 \\\n").rstrip(),
        POINTS + "f 1 2 3\nf 1//1 3//1 4//1",
        POINTS + "f 1/1 2/2 3/3\ng other\ns 1\nl 1 2\nf 1/1/ 3/3/ 4/4/",
        POINTS + "f -4/-4 -3/-3 -2/-2 -1/-1\nv 9 9 9",
        "f 1 2 3 4\n" + POINTS.replace("v 1 1 0", "v 1,0 1e0 -0.0 1.0"),
    ],
)
def test_a_square_however_it_is_written(load, text, encoding):
    model = load(text, encoding=encoding)
    assert model.bounds.tolist() == [[0, 0, 0], [1, 1, 0]]
    assert mesh(model).area == 1
    assert mesh(model).face_normals.tolist() == [[0, 0, 1]] * 2
    assert all((part.normals == (0, 0, 1)).all() for part in model._parts)


@pytest.mark.parametrize("start", range(8))
@pytest.mark.parametrize("side", [1, -1])
def test_a_concave_polygon_keeps_its_outline(load, start, side):
    u_shape = [(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)]
    points = "".join(f"v 4 {y} {z}\n" for y, z in np.roll(u_shape, start, axis=0)[::side])
    shape = mesh(load(points + "f 1 2 3 4 5 6 7 8"))
    assert shape.area == 7
    assert (shape.face_normals[:, 0] * side >= 0).all()


def test_each_face_has_its_own_materials_colour(load):
    text = "mtllib my look.mtl\n" + "".join(
        f"v 0 0 {z}\nv 1 0 {z}\nv 0 1 {z}\nusemtl m{z % 12}\nf -3 -2 -1\n" for z in range(20)
    )
    materials = "# Blender 4.2 MTL File\n" + "".join(
        f"newmtl m{z}\nKd {z / 20}\n" for z in range(12)
    )
    (part,) = load(text, materials)._parts
    assert np.allclose(part.colors[:, 0], part.vertices[:, 2] % 12 / 20)


def test_colours_from_anything_but_blender_are_srgb(load):
    (part,) = load(DRESSED, "newmtl first one\n\tKd 1 0.7354 0\n\td 0.25")._parts
    assert np.allclose(part.colors, (1, 0.5, 0, 0.25), atol=1e-3)
    assert part.alpha == "blend"
    (part,) = load("v 0 0 0 1 0.7354 0\nv 1 0 0\nv 0 1 0\nf 1 2 3")._parts
    assert np.allclose(part.colors[:2], [(1, 0.5, 0, 1), (1, 1, 1, 1)], atol=1e-3)


def test_a_texture_stands_upright_whether_the_file_or_the_game_names_it(load, tmp_path):
    named = load(DRESSED, "newmtl first one\nKd .8 .8 .8\nmap_Kd -bm 1 D:\\art\\My Skin.png")
    for model in named, load(SQUARE, texture=tmp_path / "my skin.png"):
        (part,) = model._parts
        assert np.array_equal(part.texture, SKIN)
        assert np.array_equal(part.uvs, part.vertices[:, :2] * (1, -1) + (0, 1))
        assert (part.colors == 1).all()


def test_a_textures_options_and_its_opacity_map(load):
    materials = "newmtl first one\nmap_Kd -s 2 3 1 -o .5 -clamp on my skin.png\nmap_d MY SKIN.png"
    (part,) = load(DRESSED, materials)._parts
    assert (part.uvs.min(axis=0).tolist(), part.uvs.max(axis=0).tolist()) == ([0.5, -2], [2.5, 1])
    assert (part.repeats, part.alpha, part.texture[:, 0, 3].tolist()) == (False, "mask", [255, 0])


def test_missing_materials_are_a_warning_and_a_missing_texture_an_error(load, tmp_path):
    with pytest.warns(UserWarning, match="my look.mtl is not in") as caught:
        assert len(load(DRESSED).faces) == 2
    assert caught[0].filename == __file__
    with pytest.raises(pt.FormatError, match=r"'gone\.png' is missing"):
        load(DRESSED, "newmtl first one\nmap_Kd gone.png")
    with pytest.raises(pt.FormatError, match="no UVs"):
        load(POINTS + "f 1 2 3", texture=tmp_path / "my skin.png")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        (POINTS, "no triangles"),
        (POINTS + "f 1 2 5", "line 10.*vertex 5 is out of range"),
        (POINTS + "f 0 1 2", "vertex 0"),
        (POINTS + "f 1 2 -5", "vertex -5"),
        (POINTS + "f 1/9 2/1 3/1", "UV 9"),
        (POINTS + "f 1 2", "three corners"),
        ("v 1 2\n" + SQUARE, "line 1.*three numbers"),
        ("v nan 0 0\n" + SQUARE, "NaN"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(load, text, words):
    with pytest.raises(pt.FormatError, match=f"thing.obj: .*{words}"):
        load(text)


@pytest.mark.parametrize(
    ("encoding", "red", "blue"),
    [("cp1251", "Крыша", "Стена"), ("gbk", "红色", "蓝色"), ("utf-16", "Крыша", "Стена")],
)
def test_materials_named_in_any_code_page_stay_apart(load, encoding, red, blue):
    text = f"mtllib my look.mtl\n{POINTS}usemtl {red}\nf 1 2 3\nusemtl {blue}\nf 1 3 4"
    (part,) = load(text, f"newmtl {red}\nKd 1 0 0\nnewmtl {blue}\nKd 0 0 1", encoding)._parts
    assert part.colors[part.faces[:, 0], :3].tolist() == [[1, 0, 0], [0, 0, 1]]


def test_a_texture_named_in_a_western_code_page_is_found(load, tmp_path):
    Image.fromarray(SKIN).save(tmp_path / "grün.png")
    (part,) = load(DRESSED, "newmtl first one\nmap_Kd grün.png", "cp1252")._parts
    assert (part.texture == SKIN).all()


def test_a_material_file_may_be_named_in_quotes(load):
    text = DRESSED.replace("my look.mtl", '"my look.mtl"')
    assert load(text, "newmtl first one\nKd 1 0 0")._parts[0].colors[0].tolist() == [1, 0, 0, 1]


@pytest.mark.parametrize("nan", ["nan", "-nan(ind)", "-1.#IND00", "1.#QNAN0"])
def test_a_normal_that_is_no_number_does_no_harm(load, nan):
    (part,) = load(SQUARE.replace("vn 0 0 1", f"vn {nan} {nan} {nan}"))._parts
    assert np.isfinite(part.normals).all()


def test_a_damaged_material_file_is_named(load):
    with pytest.raises(pt.FormatError, match=r"my look\.mtl: it is damaged"):
        load(DRESSED, "newmtl first one\nKd 1 O 0")


@pytest.mark.parametrize(
    "faces",
    [
        "f 1/1/1 2/2/2 3/3/3 4/4/4",
        "f 1//1 2//1 3//1 4//1",
        "f 1/1 2/2 3/3\nf 1/-1/-1 3/-1/-1 4/-1/-1",
        "vt 0 0\nvn 0 0 1\nf 1/0/1 2/0/1 3/0/1\nf 1/1/0 3/1/0 4/1/0",
        "vt 0 0\nvn 1 0 0\nf 1/1/1 2 3//1 4/1",
        "vt 1.#INF 1e99\nf 1/1 2/1 3/1 4/1",
    ],
)
def test_faces_may_name_uvs_and_normals_that_are_not_there(load, faces):
    model = load(POINTS[: POINTS.index("vt")] + faces)
    (part,) = model._parts
    assert mesh(model).area == 1
    assert (part.normals == (0, 0, 1)).all()
    assert np.isfinite(part.uvs).all()


@pytest.mark.parametrize(
    ("line", "mode"),
    [
        ("my skin.png", "repeat"),
        ("-clamp off my skin.png", "repeat"),
        ("-s 1.000 1.000 1.000 -Clamp ON my skin.png", "clamp"),
        ("my skin.png -clamp on -s 1 1", "clamp"),
        ('-clamp on "my skin.png" # the skin', "clamp"),
    ],
)
def test_clamp_however_it_is_written(load, line, mode):
    (part,) = load(DRESSED, f"newmtl first one\nmap_Kd {line}")._parts
    assert part.wraps == (mode, mode)
    assert np.array_equal(part.texture, SKIN)


@pytest.mark.parametrize(
    ("text", "materials"),
    [
        (DRESSED, "newmtl First One\nKd 1 0 0"),
        (DRESSED, 'newmtl "first one"\nKd 1 0 0\nKd\nd\nTr # none'),
        (DRESSED.replace("\n", " # a note\n"), "newmtl first one # red\nKd 1 0 0"),
    ],
)
def test_a_material_is_found_despite_an_exporters_slip(load, text, materials):
    assert load(text, materials)._parts[0].colors[0].tolist() == [1, 0, 0, 1]


@pytest.mark.parametrize(
    ("text", "materials", "words"),
    [
        (DRESSED, "", "my look.mtl is empty"),
        (DRESSED, "<html>Not found</html>", "my look.mtl .*has no materials"),
        (DRESSED, "newmtl second", "first one is not in my look.mtl"),
        (DRESSED, "newmtl first one\nKd spectral red.rfl", "Kd spectral"),
        (DRESSED, "newmtl first one\nmap_Kd .", "names no file"),
        (DRESSED, "newmtl first one\nmap_d my skin.png", "map_d"),
        (DRESSED.replace("vt", "#"), "newmtl first one\nmap_Kd my skin.png", "no UVs"),
        (SQUARE + "surf 0 1 0 1 1 2 3 4", None, "free-form surfaces"),
        (SQUARE + "f 1 2", None, "line 11.*three corners"),
    ],
)
def test_what_is_not_supported_loads_with_a_warning_that_names_it(load, text, materials, words):
    with pytest.warns(UserWarning, match=f"thing.obj: .*{words}") as caught:
        assert mesh(load(text, materials)).area == 1
    assert len(caught) == 1
