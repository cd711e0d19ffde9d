"""Pictures with clear texels, on sprites and on models, from close up to far off."""

import base64
import io
import json

import numpy as np
import pygame
import pytest
from PIL import Image

import pygame_terrain as pt
from seeing import BARE, lone_plant, seen
from support import flat

WRAPS = {"repeat": 10497, "clamp": 33071, "mirror": 33648}
GREEN = (150, 230, 90)
PATHS = [("on_gpu", "low"), ("on_hardware", "low"), ("on_hardware", "medium")]


@pytest.fixture(params=PATHS, ids="-".join)
def stage(request):
    """Puts props or foliage on a plain that is too small to see, before a clear background."""
    fixture, quality = request.param
    put, used = request.getfixturevalue(fixture), []

    def show(*props, land=None, **look):
        land = land or flat(2, 2, cell_size=0.01)
        used[:] = [put(land, quality, **BARE | {"walls": False} | look)]
        used[0].props.empty()
        used[0].props.add(props)
        return used[0]

    yield show
    for terrain in used:
        terrain.props.empty()


def leaves(share, hidden=(0, 0, 0), alpha=255):
    """A picture of which `share` is small square leaves."""
    leafy = (np.random.default_rng(1).random((64, 64, 1)) < share).repeat(4, 0).repeat(4, 1)
    return np.where(leafy, (*GREEN, alpha), (*hidden, 0)).astype(np.uint8)


def surface(picture):
    return pygame.image.frombytes(picture.tobytes(), picture.shape[1::-1], "RGBA")


def card(folder, picture, *, uvs=(0, 1), wraps=("clamp", "clamp"), **material):
    """An upright square of side 1 with this texture, from a glTF file."""

    def uri(data):
        return "data:application/octet-stream;base64," + base64.b64encode(data).decode()

    Image.fromarray(picture).save(file := io.BytesIO(), "PNG")
    u, v = np.array([(0, 1), (1, 1), (1, 0), (0, 1), (1, 0), (0, 0)]).T
    data = np.c_[u - 0.5, 1 - v, 0 * u, np.interp(np.c_[u, v], (0, 1), uvs)].astype("<f4").tobytes()
    floats = {"bufferView": 0, "componentType": 5126, "count": 6}
    textured = {"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}, "doubleSided": True}
    primitive = {"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "material": 0}
    document = {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [primitive]}],
        "materials": [textured | {"alphaMode": "MASK"} | material],
        "textures": [{"source": 0, "sampler": 0}],
        "samplers": [{"wrapS": WRAPS[wraps[0]], "wrapT": WRAPS[wraps[1]]}],
        "images": [{"uri": uri(file.getvalue())}],
        "accessors": [floats | {"type": "VEC3"}, floats | {"type": "VEC2", "byteOffset": 12}],
        "bufferViews": [{"buffer": 0, "byteLength": len(data), "byteStride": 20}],
        "buffers": [{"uri": uri(data), "byteLength": len(data)}],
    }
    (folder / "card.gltf").write_text(json.dumps(document))
    return pt.Model.load(folder / "card.gltf")


def facing(terrain, shape, tall, **options):
    """A picture that a shape fills exactly, `tall` pixels a side, with straight alpha."""
    terrain.props.empty()
    terrain.props.add(pt.Prop(shape, (0, 5, 0), size=1, heading=180, **options))
    camera = pt.OrbitCamera((0, 5.5, 0), distance=3**0.5 / 2, pitch=0, orthographic=True)
    return seen(terrain, camera, (tall, tall))


@pytest.mark.parametrize("share", [0.12, 0.3, 0.7])
@pytest.mark.slow
def test_a_far_cut_out_keeps_its_cover(stage, share, tmp_path):
    faint = {"baseColorTexture": {"index": 0}, "baseColorFactor": [1, 1, 1, 0.3]}
    shapes = {
        "sprite": surface(leaves(share)),
        "mask": card(tmp_path, leaves(share)),
        "high cutoff": card(tmp_path, leaves(share), alphaCutoff=0.9),
        "faint": card(tmp_path, leaves(share), alphaCutoff=0.2, pbrMetallicRoughness=faint),
        "low cutoff": card(tmp_path, leaves(share, alpha=60), alphaCutoff=0.1),
    }
    terrain = stage()
    for name, shape in shapes.items():
        for tall in 256, 60, 30, 14:
            cover = facing(terrain, shape, tall)[..., 3].mean() / 255
            assert cover == pytest.approx(share, rel=0.25), (name, tall)


@pytest.mark.parametrize("name", ["sprite", "mask", "blend", "dead", "palm", "fern"])
@pytest.mark.slow
def test_a_far_plant_keeps_its_cover(stage, name, tmp_path):
    shape = surface(leaves(0.2)) if name == "sprite" else name
    if name in ("mask", "blend"):
        side = card(tmp_path, leaves(0.2), alphaMode=name.upper())
        shape = side + side.turned(90)
    plant, land, (x, z) = lone_plant(shape, 10, cell_size=0.01)
    terrain, covers = stage(land=land, foliage=[plant]), []
    for tall in 200, 40, 20:
        camera = pt.OrbitCamera((x, 5, z), distance=14, pitch=0, orthographic=True)
        covers.append(seen(terrain, camera, (tall, tall))[..., 3].mean())
    assert covers[0] > 2
    np.testing.assert_allclose(covers, covers[0], rtol=0.4)


@pytest.mark.parametrize("name", ["sprite", "soft sprite", "mask"])
def test_a_fine_cut_out_casts_its_share_of_a_shadow(on_hardware, name, tmp_path):
    terrain = on_hardware(flat(65, 65), "medium", **BARE, sun_azimuth=180, sun_elevation=40)

    def light(share):
        picture = np.tile(leaves(share, alpha=250 if "soft" in name else 255)[::4, ::4], (8, 8, 1))
        shape = card(tmp_path, picture) if name == "mask" else surface(picture)
        terrain.props.add(prop := pt.Prop(shape, (32, 32), size=3))
        ground = seen(terrain, pt.Camera((32, 1.5, 29.9), (32, 0, 30.2), fov=40), (24, 24))
        prop.kill()
        return (ground[..., 1] ** 2.0).mean()

    clear, sparse, solid = light(0), light(0.15), light(1)
    assert (clear - sparse) / (clear - solid) == pytest.approx(0.15, abs=0.06)


@pytest.mark.parametrize("mode", ["MASK", "BLEND", "sprite", "colour key"])
@pytest.mark.parametrize("hidden", [(0, 0, 0), (255, 0, 255)])
def test_the_colour_of_clear_texels_never_shows(stage, mode, hidden, tmp_path):
    picture = leaves(0.5, hidden)[:64, :64]
    shape = card(tmp_path, picture, alphaMode=mode) if mode.isupper() else surface(picture)
    if mode == "colour key":
        shape = pygame.surfarray.make_surface(picture[..., :3])
        shape.set_colorkey(hidden)
    for tall in 200, 45, 9:
        drawn = facing(stage(), shape, tall, lit=False)
        assert np.abs((drawn[..., :3] - GREEN) * drawn[..., 3:] / 255).max() < 12, tall
        assert drawn[..., 3].mean() > 60


@pytest.mark.parametrize("material", [{"alphaMode": "OPAQUE"}, {"alphaCutoff": 0}])
def test_a_material_with_no_holes_ignores_alpha(stage, material, tmp_path):
    shape = card(tmp_path, leaves(0.5, GREEN), **material)
    for tall in 100, 9:
        assert np.abs(facing(stage(), shape, tall, lit=False) - (*GREEN, 255)).max() < 3


@pytest.mark.parametrize("wraps", [("clamp", "repeat"), ("repeat", "mirror"), ("mirror", "clamp")])
def test_each_axis_of_a_texture_wraps_in_its_own_way(stage, wraps, tmp_path):
    picture = np.random.default_rng(2).integers(0, 256, (4, 4, 4), np.uint8)
    shape = card(tmp_path, picture, uvs=(-1, 2), wraps=wraps, alphaMode="OPAQUE")
    modes = {"repeat": "wrap", "clamp": "edge", "mirror": "symmetric"}
    expected = np.pad(picture, ((0, 0), (4, 4), (0, 0)), modes[wraps[0]])
    expected = np.pad(expected, ((4, 4), (0, 0), (0, 0)), modes[wraps[1]])
    drawn = facing(stage(), shape, 36, lit=False)[1::3, 1::3]
    np.testing.assert_allclose(drawn[..., :3], expected[..., :3], atol=4)
