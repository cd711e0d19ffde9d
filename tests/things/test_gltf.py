"""glTF and GLB files, against what the specification says that they mean."""

import base64
import contextlib
import inspect
import io
import json
import math
import pickle
import sys

import numpy as np
import pygame
import pytest
import trimesh

import pygame_terrain as pt
from gltf_files import COMPONENTS, CORNERS, QUARTER_TURN_ABOUT_Y, QUARTERS, WRAPS, Scene, png
from pygame_terrain.things import meshes, storage
from pygame_terrain.things.picking import intersect


@pytest.fixture
def scene(tmp_path):
    return Scene(tmp_path)


def facing(model):
    return trimesh.Trimesh(model.vertices, model.faces, process=False).face_normals


@pytest.mark.parametrize("suffix", ["glb", "obj"])
def test_what_trimesh_writes_comes_back_in_place(tmp_path, suffix):
    written = trimesh.Scene()
    for number in range(3):
        turn = trimesh.transformations.euler_matrix(number, 1, 2)
        turn[:3, 3] = number, 5, -2
        written.add_geometry(trimesh.creation.cone(1, 2), transform=turn)
    written.export(tmp_path / f"cones.{suffix}")
    model = pt.Model.load(tmp_path / f"cones.{suffix}")
    assert np.allclose(model.bounds, written.bounds, atol=1e-5)
    assert trimesh.Trimesh(model.vertices, model.faces).volume == pytest.approx(written.volume)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("embedded", [False, True])
def test_a_gltf_has_its_buffer_beside_it_or_within_it(scene, tmp_path, embedded, encoding):
    (tmp_path / "my mésh.bin").write_bytes(scene.data)
    inline = "data:application/octet-stream;base64," + base64.b64encode(scene.data).decode()
    buffer = {"uri": inline if embedded else "my%20m%C3%A9sh.bin", "byteLength": len(scene.data)}
    (tmp_path / "a.GLTF").write_text(json.dumps({"buffers": [buffer], **scene.json}), encoding)
    assert np.array_equal(pt.Model.load(str(tmp_path / "a.GLTF")).vertices, CORNERS)


def test_a_node_scales_then_turns_then_moves_within_its_parent(scene):
    scene.node |= {"scale": [2, 3, 1], "rotation": QUARTER_TURN_ABOUT_Y, "translation": [5, 0, 0]}
    by_columns = [2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 2, 0, 0, 100, 0, 1]
    scene.json["nodes"] += [{"matrix": by_columns, "children": [0], "camera": 0}, {"mesh": 0}]
    scene.json |= {"scene": 1, "scenes": [{"nodes": [2]}, {"nodes": [1]}]}
    assert np.allclose(
        scene.part().vertices, [(10, 100, 0), (10, 100, -4), (10, 106, 0)], atol=1e-6
    )
    assert np.allclose(scene.part().normals, (1, 0, 0), atol=1e-6)


@pytest.mark.parametrize("scale", [(-1, 1, 1), (1, 1, -1), (-1, -2, -3), (1, 4, 1)])
def test_a_mirrored_or_stretched_node_keeps_its_outside_out(scene, scale):
    scene.attributes["POSITION"] = scene.accessor(np.eye(3, dtype="f4"))
    scene.attributes["NORMAL"] = scene.accessor(np.full((3, 3), 3**-0.5, "f4"))
    scene.node["scale"] = scale
    outward = np.divide(1, scale) / np.linalg.norm(np.divide(1, scale))
    assert np.allclose(facing(scene.load()), outward)
    assert np.allclose(scene.part().normals, outward)


def test_a_mesh_is_copied_by_nodes_and_by_instancing_and_hidden_by_a_scale_of_zero(scene):
    moves = {"TRANSLATION": scene.accessor(np.float32([(0, 0, 1), (0, 0, 2)]))}
    scene.json["nodes"] += [
        {"mesh": 0, "extensions": {"EXT_mesh_gpu_instancing": {"attributes": moves}}},
        {"mesh": 0, "scale": [0, 0, 0], "translation": [0, 0, 9]},
    ]
    del scene.json["scenes"]
    assert scene.part().vertices[::3, 2].tolist() == [0, 1, 2]


def test_a_rigged_mesh_follows_its_bones_and_not_its_own_node(scene):
    scene.node |= {"skin": 0, "scale": [100, 100, 100]}
    scene.json["nodes"] += [{"translation": [0, 0, 3], "children": [2]}, {"translation": [0, 8, 0]}]
    binds = np.float32([np.eye(4), np.eye(4)])
    binds[1, 3, 1] = -2  # stored by columns
    scene.json["skins"] = [{"joints": [1, 2], "inverseBindMatrices": scene.accessor(binds)}]
    weights = np.uint8([(255, 0, 0, 0), (170, 85, 0, 0), (0, 255, 0, 0)])
    scene.attributes["JOINTS_0"] = scene.accessor(np.uint8([(0, 1, 0, 0)] * 3))
    scene.attributes["WEIGHTS_0"] = scene.accessor(weights, normalized=True)
    assert np.allclose(scene.part().vertices, [(0, 0, 3), (1, 2, 3), (0, 7, 3)])


def test_default_morph_weights_and_sparse_values_count(scene):
    indices = {"bufferView": scene.view(b"\2"), "componentType": 5121}
    values = {"bufferView": scene.view(np.float32([0, 4, 0]).tobytes())}
    target = scene.accessor(0 * CORNERS, sparse={"count": 1, "indices": indices, "values": values})
    del scene.json["accessors"][target]["bufferView"]
    scene.primitive["targets"] = [{"POSITION": target}]
    assert scene.load().bounds[1, 1] == 1
    scene.json["meshes"][0]["weights"] = [0.5]
    assert scene.part().vertices.tolist() == [[0, 0, 0], [1, 0, 0], [0, 3, 0]]


@pytest.mark.parametrize(
    ("mode", "order"), [(4, [0, 1, 2, 2, 1, 3]), (5, range(4)), (6, [0, 1, 3, 2])]
)
def test_lists_strips_and_fans_of_quantized_points(scene, mode, order):
    square = np.int16([(0, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 0)]) * np.int16(32767)
    scene.attributes.clear()
    scene.attributes["POSITION"] = scene.accessor(square, normalized=True)
    scene.primitive |= {"mode": mode, "indices": scene.accessor(np.uint8(order))}
    model = scene.load()
    assert trimesh.Trimesh(model.vertices, model.faces).area == 1
    assert facing(model).tolist() == [[0, 0, 1]] * 2


@pytest.mark.parametrize(
    "colors", [np.float32([0.2] * 3), np.uint8([51, 51, 51, 255]), np.uint16([13107] * 3)]
)
def test_vertex_colours_and_the_factor_are_linear_and_multiply(scene, colors):
    scene.attributes["COLOR_0"] = scene.accessor(np.tile(colors, (3, 1)))
    scene.material["pbrMetallicRoughness"] = {"baseColorFactor": [1, 0.5, 0.001, 0.25]}
    assert np.allclose(scene.part().colors, (0.2, 0.1, 0.0002, 0.25))
    assert (scene.part().alpha, scene.part().two_sided) == ("opaque", False)


def test_a_texture_keeps_its_first_row_at_v_0_and_its_holes_let_rays_by(scene):
    scene.textured(sampler={"magFilter": 9728, "wrapS": 33071, "wrapT": 33071})
    assert intersect(scene.load(), (0.1, 0.7, 1), (0, 0, -1))[0] == 1
    scene.material |= {"alphaMode": "MASK", "alphaCutoff": 0.25, "doubleSided": True}
    part = scene.part()
    assert np.array_equal(part.texture, QUARTERS)
    assert np.array_equal(part.uvs, CORNERS[:, :2])
    assert (part.crisp, part.repeats, part.cutoff, part.two_sided) == (True, False, 0.25, True)
    assert intersect(scene.load(), (0.1, 0.7, 1), (0, 0, -1)) is None
    assert intersect(scene.load(), (0.7, 0.1, 1), (0, 0, -1))[0] == 1


def test_the_specifications_texture_transform_shows_the_lower_left_quarter_turned(scene):
    transform = {"offset": [0, 1], "rotation": math.pi / 2, "scale": [0.5, 0.5], "texCoord": 1}
    scene.attributes["TEXCOORD_1"] = scene.attributes.pop("TEXCOORD_0")
    scene.textured(extensions={"KHR_texture_transform": transform})
    assert np.allclose(scene.part().uvs, [(0, 1), (0, 0.5), (0.5, 1)])


@pytest.mark.parametrize("across", WRAPS)
@pytest.mark.parametrize("down", WRAPS)
def test_each_axis_of_a_texture_wraps_in_its_own_way(scene, across, down):
    scene.attributes["TEXCOORD_0"] = scene.accessor(8 * CORNERS[:, :2] - 1)
    scene.material["alphaMode"] = "MASK"
    model = scene.textured(sampler={"wrapS": WRAPS[across], "wrapT": WRAPS[down]}).load()
    assert model._parts[0].wraps == (across, down)
    # The texel that each half of a unit shows, from a coordinate of -1 up to 2.
    texels = {"repeat": [0, 1] * 3, "clamp": [0, 0, 0, 1, 1, 1], "mirror": [1, 0, 0, 1, 1, 0]}
    for u, v in np.ndindex(6, 6):
        hit = intersect(model, ((u + 0.5) / 16, (v + 0.5) / 16, 1), (0, 0, -1))
        assert (hit is not None) == (QUARTERS[texels[down][v], texels[across][u], 3] > 0)


def test_wrap_modes_are_stored_and_those_of_release_1_1_still_open(scene):
    model, arrays = scene.textured(sampler={"wrapS": 33648, "wrapT": 33071}).load(), {}
    (entry,) = json.loads(json.dumps(storage.pack_model(model, "m", arrays)))
    assert storage.unpack_model([entry], "m", arrays)._parts[0].wraps == ("mirror", "clamp")
    assert pickle.loads(pickle.dumps(model))._parts[0].wraps == ("mirror", "clamp")
    (part,) = model._parts
    del entry["wraps"], vars(part)["wraps"]
    for repeats, mode in (True, "repeat"), (False, "clamp"):
        entry["repeats"] = vars(part)["repeats"] = repeats
        assert storage.unpack_model([entry], "m", arrays)._parts[0].wraps == (mode, mode)
        assert pickle.loads(pickle.dumps(part)).wraps == (mode, mode)


@pytest.mark.parametrize(
    "uri",
    ["Textures/my%20skin.png", "textures\\MY SKIN.PNG", "C:\\art\\my skin.png", "my skin.png"],
)
def test_a_texture_is_found_however_its_path_was_written(scene, tmp_path, uri):
    (tmp_path / "Textures").mkdir()
    (tmp_path / "Textures" / "my skin.png").write_bytes(png())
    assert np.array_equal(scene.textured(uri).part().texture, QUARTERS)


@pytest.mark.parametrize(
    ("uri", "words"),
    [
        ("skin.png", "'skin.png' is missing.*texture="),
        ("https://example.invalid/skin.png", "nothing is ever fetched"),
        ("data:image/png;base64,AAAA", "texture number 0 is damaged"),
    ],
)
def test_a_texture_that_cannot_be_had_is_named_and_can_be_replaced(scene, uri, words):
    with pytest.raises(pt.FormatError, match=words):
        scene.textured(uri).load()
    surface = pygame.image.load(io.BytesIO(png()))
    assert np.array_equal(scene.part(texture=surface).texture, QUARTERS)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda s: s.primitive.update(indices=s.accessor(np.uint8([0, 1, 3]))), "0 to 2"),
        (lambda s: s.attributes.update(POSITION=s.accessor(CORNERS * np.nan)), "NaN"),
        (lambda s: s.attributes.update(NORMAL=s.accessor(CORNERS[:2])), "differ in length"),
        (lambda s: s.node.update(translation=[0, math.nan, 0]), "NaN"),
        (lambda s: s.node.update(children=[0]), "reached twice"),
        (lambda s: s.node.update(mesh=-1), r"meshes\[-1\]"),
        (lambda s: s.primitive.update(mode=1), "no triangles"),
        (lambda s: s.json.update(asset={"version": "1.0"}), "glTF 2.0"),
        (lambda s: s.json["accessors"][0].update(count=10**12), "simplify"),
        (lambda s: s.json.update(extensionsRequired=["KHR_draco_mesh_compression"]), "compression"),
        (lambda s: s.json.update(buffers=[{"uri": "gone.bin", "byteLength": 9}]), "gone.bin"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(scene, damage, words):
    damage(scene)
    with pytest.raises(pt.FormatError, match=f"scene.glb: .*{words}"):
        scene.load()


@pytest.mark.parametrize("kind", COMPONENTS)
def test_interleaved_arrays_are_read_as_trimesh_reads_them(scene, kind):
    rows = np.random.default_rng(1).uniform(0, 100, (7, 8)).astype(kind)
    size, view = rows.itemsize, scene.view(rows.tobytes())
    scene.json["bufferViews"][view]["byteStride"] = 8 * size
    form = {"bufferView": view, "count": 6, "componentType": COMPONENTS[kind]}
    scene.json["accessors"][:] = [
        form | {"type": "VEC3", "byteOffset": 12 * size},
        form | {"type": "VEC2"},
    ]
    part = scene.part()
    (theirs,) = trimesh.load_scene(scene.folder / "scene.glb", process=False).geometry.values()
    assert np.array_equal(part.vertices[part.faces], theirs.triangles)
    assert np.array_equal(part.vertices, rows[1:, 4:7])
    assert np.array_equal(part.uvs, rows[:6, :2])


def test_loading_needs_no_trimesh(scene, tmp_path, monkeypatch):
    for name in [name for name in sys.modules if name.startswith("trimesh")]:
        monkeypatch.setitem(sys.modules, name, None)
    (tmp_path / "a.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3")
    for model in scene.load(), pt.Model.load(tmp_path / "a.obj"):
        assert np.array_equal(model.vertices, CORNERS)


def skinned(scene, joints=((0, 1, 0, 0),) * 3, weights=((1, 0, 0, 0),) * 3, binds=None):
    """Give the triangle two bones. The first is at the origin, and the second far from it."""
    scene.node["skin"] = 0
    scene.json["nodes"] += [{}, {"translation": [0, 50, 0]}]
    scene.json["skins"] = [{"joints": [1, 2]}]
    scene.attributes["JOINTS_0"] = scene.accessor(np.uint8(joints))
    if weights is not None:
        scene.attributes["WEIGHTS_0"] = scene.accessor(np.float32(weights))
    if binds is not None:
        scene.json["skins"][0]["inverseBindMatrices"] = scene.accessor(np.float32(binds))


def with_unpadded_buffer(scene):
    uri = "data:;base64," + base64.b64encode(scene.data + b"!").decode().rstrip("=")
    scene.json["buffers"] = [{"uri": uri, "byteLength": len(scene.data) + 4}]


def with_empty_primitive(scene):
    scene.json["accessors"].append({"count": 0, "type": "VEC3", "componentType": 5126})
    scene.json["meshes"][0]["primitives"].append({"attributes": {"POSITION": 2}})


def with_child_in_the_scene_too(scene):
    scene.json["nodes"].append({"children": [0, 0]})
    scene.json["scenes"] = [{"nodes": [0, 1, 1]}]


SLIPS = {
    "NaN weights": lambda s: skinned(s, weights=np.full((3, 4), np.nan)),
    "some NaN weights": lambda s: skinned(s, weights=[(0.5, np.nan, np.inf, -0.1)] * 3),
    "no weights": lambda s: skinned(s, weights=None),
    "unweighted joints out of range": lambda s: skinned(s, joints=[(0, 255, 255, 255)] * 3),
    "an unused bone of NaN": lambda s: skinned(
        s, joints=[(0, 1, 1, 1)] * 3, binds=[np.eye(4), np.full((4, 4), np.nan)]
    ),
    "infinite UVs": lambda s: s.attributes.update(
        TEXCOORD_0=s.accessor(np.full((3, 2), np.inf, "f4"))
    ),
    "UVs with a w": lambda s: s.attributes.update(TEXCOORD_0=s.accessor(CORNERS)),
    "short tangents": lambda s: s.attributes.update(TANGENT=s.accessor(CORNERS[:1])),
    "an unused accessor": lambda s: s.json["accessors"].append({"bufferView": 99}),
    "nulls": lambda s: s.node.update(matrix=None, children=None, extensions=None, skin=None),
    "empty lists": lambda s: s.node.update(matrix=[], scale=[], extensions=[]),
    "-1 for none": lambda s: s.primitive.update(material=-1, indices=-1),
    "a texture of -1": lambda s: s.textured(index=-1),
    "3.0 for 3": lambda s: s.json["accessors"][0].update(count=3.0, bufferView=0.0),
    "a stride of 0": lambda s: s.json["bufferViews"][0].update(byteStride=0),
    "a rotation of zeros": lambda s: s.node.update(rotation=[0, 0, 0, 0]),
    "no alpha": lambda s: s.material.update(pbrMetallicRoughness={"baseColorFactor": [1, 1, 1]}),
    "small letters": lambda s: s.material.update(alphaMode="opaque"),
    "no nodes": lambda s: s.json.update(nodes=[], scenes=[{}]),
    "an empty mesh": lambda s: s.json.update(
        nodes=[{"mesh": 0, "children": [1]}, {"mesh": 1}], meshes=[*s.json["meshes"], {}]
    ),
    "padding": with_unpadded_buffer,
    "an empty primitive": with_empty_primitive,
    "a child in the scene too": with_child_in_the_scene_too,
}


@pytest.mark.parametrize("slip", SLIPS)
def test_an_exporters_slip_changes_nothing(scene, slip):
    SLIPS[slip](scene)
    part = scene.part()
    assert np.array_equal(part.vertices[part.faces], [CORNERS])
    assert np.isfinite(part.uvs).all()
    assert (part.colors == 1).all()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda s: s.json.update(extensionsRequired=["ACME_fur"]), "needs ACME_fur"),
        (lambda s: s.json["asset"].update(minVersion="2.1"), "needs glTF 2.1"),
        (lambda s: s.json["meshes"][0]["primitives"].append({**s.primitive, "mode": 1}), "lines"),
        (lambda s: s.primitive.update(indices=s.accessor(np.uint8([0, 1, 2, 0]))), "part of a"),
        (lambda s: s.material.update(alphaMode="DITHER"), "DITHER"),
        (lambda s: s.material.update(emissiveTexture={"index": 0}), "emissiveTexture"),
        (lambda s: s.textured(texCoord=1), "no TEXCOORD_1"),
        (lambda s: s.textured(sampler={"wrapT": 33069}), "33069"),
        (lambda s: s.textured().json["textures"][0].pop("source"), "no image"),
        (lambda s: skinned(s, [(0, 9, 0, 0)] * 3, [(0.5, 0.5, 0, 0)] * 3), "missing.* bone"),
    ],
)
def test_what_is_not_supported_loads_with_a_warning_that_names_it(scene, change, words):
    change(scene)
    with pytest.warns(UserWarning, match=f"scene.glb: .*{words}") as caught:
        assert np.array_equal(scene.load().vertices, CORNERS)
    assert [warning.filename for warning in caught] == [inspect.getfile(Scene)]


def test_a_required_extension_that_is_read_gets_no_warning(scene):
    scene.json["extensionsRequired"] = ["KHR_texture_transform", "KHR_mesh_quantization"]
    assert np.array_equal(scene.load().vertices, CORNERS)


def test_a_texture_takes_the_set_of_uvs_that_it_names(scene):
    scene.attributes["TEXCOORD_1"] = scene.accessor(CORNERS[::-1, :2].copy())
    assert np.array_equal(scene.textured(texCoord=1).part().uvs, CORNERS[::-1, :2])


def test_meshes_that_sample_one_image_differently_stay_apart(scene):
    scene.textured(sampler={"wrapS": 33071, "magFilter": 9728})
    scene.json["textures"].append({"source": 0})
    scene.json["materials"].append({"pbrMetallicRoughness": {"baseColorTexture": {"index": 1}}})
    scene.json["meshes"][0]["primitives"].append({**scene.primitive, "material": 1})
    samplers = [(part.wraps, part.crisp) for part in scene.load()._parts]
    assert samplers == [(("clamp", "repeat"), True), (("repeat", "repeat"), False)]


def test_compression_is_refused_even_if_the_file_does_not_say_that_it_is_required(scene):
    scene.primitive["extensions"] = {"KHR_draco_mesh_compression": {"bufferView": 0}}
    assert len(scene.load().faces) == 1  # it holds plain arrays too
    del scene.json["accessors"][0]["bufferView"]
    with pytest.raises(pt.FormatError, match="compression off"):
        scene.load()


def test_copies_count_towards_the_limit(scene, monkeypatch):
    monkeypatch.setattr(meshes, "MAX_TRIANGLES", 2)
    scene.json |= {"nodes": [scene.node] * 3, "scenes": [{"nodes": [0, 1, 2]}]}
    with pytest.raises(pt.FormatError, match="glb: a model may have up to 2 triangles"):
        scene.load()


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_file_cut_or_changed_anywhere_is_refused_or_is_a_sound_model(scene):
    whole, random = scene.textured().glb(), np.random.default_rng(0)
    for length in range(0, len(whole), 29):
        with pytest.raises(pt.FormatError):
            scene.load(whole[:length])
    for place in range(0, len(whole), 3):
        changed = whole[:place] + bytes([random.choice(list(b"019\xff"))]) + whole[place + 1 :]
        with contextlib.suppress(pt.FormatError):
            for part in scene.load(changed)._parts:
                assert np.isfinite(np.c_[part.vertices, part.normals, part.uvs][part.faces]).all()


def test_other_files_are_refused(tmp_path):
    (tmp_path / "tank.fbx").write_bytes(b"Kaydara FBX Binary")
    with pytest.raises(pt.FormatError, match="glTF, GLB or OBJ"):
        pt.Model.load(tmp_path / "tank.fbx")
    with pytest.raises(FileNotFoundError):
        pt.Model.load(tmp_path / "tank.glb")
