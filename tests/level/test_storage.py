"""A level comes back whole, or is refused."""

import copy
import io
import json
import pickle
import tracemalloc
import zipfile
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pygame
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pygame_terrain as pt
from pygame_terrain.formats import bundles
from support import ROOT, paint_of, pixels, python

STORED = ROOT / "tests" / "stored"
MAP = pt.Heightmap(np.arange(40 * 30).reshape(30, 40) % 7, cell_size=(2, 1), origin=(-9, 5))
WORLD = pt.World(pt.Noise(), seed=4, span=64).apply(
    pt.Flatten(3), brush=pt.Brush(9, 9, 6, hardness=0.5)
)


def picture(shade):
    surface = pygame.Surface((3, 2), pygame.SRCALPHA)
    surface.fill((shade, 20, 30, 255))
    surface.set_at((1, 0), (1, 2, 3, 100))
    return surface


COBBLES = pt.Material("gray", texture=picture(1), texture_size=2, strata=0.25)
LOOK = pt.Look(
    sun_azimuth=12.5,
    palette=[pt.Material("green"), pt.Material(texture=picture(2), height=(0.5, np.inf))],
    height_range=(0, 9),
    walls=False,
    water_level=1.5,
    water_color="navy",
    ring=pt.Brush(1, 2, 3, shape=np.eye(3)),
    foliage=[
        pt.Foliage("conifer", spacing=5, size=(3, 4), clump=0, seed=3),
        pt.Foliage(picture(3), spacing=2, size=1, height=(1, np.inf)),
        pt.Foliage(pt.Model([(0, 0, 0), (1, 0, 0), (0, 1, 0)], [(0, 1, 2)]), spacing=3, size=2),
    ],
)


def furnished(land):
    level = pt.Level(land, look=replace(LOOK, picture=picture(4)))
    for material, brush in [
        ("blue", pt.Brush(0, 10, 2)),
        (COBBLES, pt.Brush(10, 20, 5, hardness=0.5)),
        (None, pt.Brush(0, 10, 4, hardness=1)),
        ("red", pt.Brush.along([(14, 20), (60, 22)], 2, hardness=1)),
    ]:
        level.paint(material, brush)
    return level


def ground(level):
    return level.world or level.heightmap


def shown(level):
    paint = paint_of(level)
    indices, shares = paint.shares(*np.mgrid[-9:69:0.5, 5:34:0.5])
    return [paint.materials.get(index) for index in indices.ravel().tolist()], shares.tolist()


def assert_whole(found, saved):
    assert ground(found) == ground(saved)
    assert shown(found) == shown(saved)
    assert replace(found.look, picture=None) == replace(saved.look, picture=None)
    assert np.array_equal(pixels(found.look.picture), pixels(saved.look.picture))


@pytest.mark.parametrize("land", [MAP, WORLD], ids=["map", "world"])
def test_a_level_comes_back_whole(tmp_path, land):
    furnished(land).save(tmp_path / "a.npz")
    assert_whole(pt.Level.load(tmp_path / "a.npz"), furnished(land))
    assert all(array.dtype.kind in "iufb" for array in np.load(tmp_path / "a.npz").values())


@pytest.mark.parametrize(("name", "land"), [("map", MAP), ("world", WORLD)])
def test_a_stored_level_opens_whole(name, land):
    found = pt.Level.load(STORED / f"level-1-{name}.npz")
    assert replace(found.look, picture=None) == LOOK
    assert pixels(found.look.picture)[0, :2].tolist() == [[4, 20, 30, 255], [1, 2, 3, 100]]
    x, z = np.mgrid[-9:69, 5:34]
    np.testing.assert_allclose(found.get_height(x, z), land.get_height(x, z), atol=1e-3)
    indices, shares = paint_of(found).shares(np.array([9.0, 50]), np.array([20.0, 22]))
    assert [paint_of(found).materials[index] for index in indices[:, 0]] == [
        COBBLES,
        pt.Material("red"),
    ]
    assert shares.sum(axis=1) == pytest.approx(1)


def test_a_terrain_comes_back_looking_the_same(on_gpu, tmp_path):
    terrain = on_gpu(MAP, palette=LOOK.palette, water_level=1, foliage=LOOK.foliage)
    terrain.apply(pt.Box())
    terrain.road([(0, 10), (60, 30)], 4, material=COBBLES)
    terrain.paint("red", pt.Brush(40, 10, 6))
    camera, plants = pt.Camera((30, 40, 70), (30, 0, 20)), LOOK.foliage[1]
    terrain.save(tmp_path / "a.npz")
    with pt.Terrain.load(tmp_path / "a.npz", offscreen=True, quality="low") as again:
        assert (again.heightmap, again.look, again.undo()) == (
            terrain.heightmap,
            terrain.look,
            False,
        )
        assert again.get_material(30, 20) == COBBLES
        assert np.array_equal(again.look.foliage[1].points(again), plants.points(terrain))
        for draw in pt.shaded_map, lambda land: land.render(camera, (64, 48)):
            ours, theirs = (pygame.surfarray.array3d(draw(land)) for land in (again, terrain))
            np.testing.assert_allclose(ours.astype(int), theirs, atol=2)


def test_a_palettes_plants_stand_where_they_stood_though_the_land_has_grown(on_gpu, tmp_path):
    land = pt.generate(129, pt.Noise(), pt.Normalize(0, 14), seed=1)
    terrain, camera = on_gpu(land, foliage="temperate"), pt.Camera((64, 50, 110), (64, 5, 64))
    terrain.render(camera, (96, 64))
    terrain.apply(pt.Raise(90), brush=pt.Brush(0, 128, 9))
    terrain.save(tmp_path / "a.npz")

    def picture_of(shown):
        with shown:
            return pygame.surfarray.array3d(shown.render(camera, (96, 64))).astype(int)

    options = {"offscreen": True, "quality": "low"}
    before = pygame.surfarray.array3d(terrain.render(camera, (96, 64)))
    loaded = picture_of(pt.Terrain.load(tmp_path / "a.npz", **options))
    replanted = picture_of(pt.Terrain(terrain.heightmap, look=terrain.look, **options))
    assert np.abs(loaded - before).mean() < 0.1 < 1 < np.abs(replanted - before).mean()


def test_a_server_reads_the_land_with_no_graphics():
    script = (
        "import io, sys, pygame_terrain as pt; "
        "level = pt.Level.load('level-1-map.npz'); level.save(io.BytesIO()); "
        "level.paint(level.get_material(9, 20), pt.Brush(0, 9, 3)); repr(level.look); "
        "print(pt.Heightmap.load('level-1-map.npz').size, pt.World.load('level-1-world.npz').seed, "
        "{'pygame', 'moderngl'} & set(sys.modules))"
    )
    assert python("-c", script, cwd=STORED).stdout == "(40, 30) 4 set()\n"


@pytest.mark.parametrize("land", [MAP, WORLD], ids=["map", "world"])
def test_bare_land_opens_as_a_level(tmp_path, land):
    land.save(tmp_path / "a.npz")
    found = pt.Level.load(tmp_path / "a.npz")
    assert (ground(found), dict(paint_of(found).pages), found.look) == (land, {}, pt.Look())


def test_what_cannot_be_saved_is_named_and_the_old_file_stays(tmp_path, monkeypatch):
    class Moss(pt.Material): ...

    class Mood(pt.Look): ...

    class Dunes:
        reach = 0

        def apply(self, heights, context):
            return heights

    (path := tmp_path / "a.npz").write_bytes(b"old")
    for name, bad in {
        "Moss": pt.Level(MAP, look=pt.Look(palette=[Moss()])),
        "Mood": pt.Level(MAP, look=Mood()),
        "Dunes": pt.Level(pt.World(Dunes())),
    }.items():
        with pytest.raises(TypeError, match=name):
            bad.save(path)
    with pytest.raises(ValueError, match="npz"):
        furnished(MAP).save(tmp_path / "a.png")
    monkeypatch.setattr(bundles, "MAX_ARRAY_BYTES", 20)
    with pytest.raises(ValueError, match=r"look\.picture cannot be saved"):
        pt.Level(MAP, look=pt.Look(picture=picture(0))).save(path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


def rewritten(folder, name="map", **changes):
    with np.load(STORED / f"level-1-{name}.npz") as stored:
        arrays = {**stored, **changes}
    np.savez(folder / "a.npz", **{key: value for key, value in arrays.items() if value is not None})
    return folder / "a.npz"


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"level": 3}, "upgrade"),
        ({"version": 2}, "upgrade"),
        ({"level": None}, "no array named 'level'"),
        ({"level_picture": None}, "no array named 'level_picture'"),
        ({"heights": np.full((3, 3), np.nan, "f4")}, "finite"),
        ({"paint_pages": [[0, 0, 0], [1, 0, 7]]}, "pages"),
        ({"paint_pages": [[0, 0, 0], [2, 0, 1]]}, "pages"),
        ({"paint_pages": [[-(2**63), 0, 0], [1, 0, 1]]}, "pages"),
        ({"paint_texels": np.full((2, 128, 128, 4), 9, "u1")}, "texels"),
        ({"paint_texels": np.tile(np.uint8([1, 200, 2, 200]), (2, 128, 128, 1))}, "texels"),
        ({"paint_texels": np.zeros((99, 128, 128, 4), "u1")}, "unpacks"),
        ({"level_settings": np.full(99_999, ord("["), "u1")}, "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_levels(tmp_path, changes, words):
    with pytest.raises(pt.FormatError, match=rf"a\.npz: .*{words}"):
        pt.Level.load(rewritten(tmp_path, **changes))


def test_a_level_that_unpacks_to_gigabytes_is_refused_unread(tmp_path):
    with zipfile.ZipFile(rewritten(tmp_path), "a") as archive:
        archive.writestr("more.npy", b"")
        archive.getinfo("more.npy").file_size = 3 << 30
    with pytest.raises(pt.FormatError, match=r"unpacks to 3\.00 GiB"):
        pt.Level.load(tmp_path / "a.npz")


def test_another_kind_of_file_gets_the_remedy(tmp_path):
    np.savez(tmp_path / "a.npz", np.eye(3))
    for path in STORED / "version-1.png", tmp_path / "a.npz":
        with pytest.raises(pt.FormatError, match=r"Heightmap\.load"):
            pt.Level.load(path)


@pytest.mark.parametrize("share", [0, 0.02, 0.33, 0.85, 0.999])
def test_cut_off_levels(tmp_path, share):
    data = (STORED / "level-1-map.npz").read_bytes()
    (tmp_path / "a.npz").write_bytes(data[: int(len(data) * share)])
    with pytest.raises(pt.FormatError, match=r"a\.npz"):
        pt.Level.load(tmp_path / "a.npz")


@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(0, 10**6), st.integers(1, 255)), min_size=1, max_size=2))
def test_damaged_bytes_lose_nothing_in_silence(tmp_path, flips):
    data = bytearray((STORED / "level-1-map.npz").read_bytes())
    for at, bits in flips:
        data[at % len(data)] ^= bits
    (tmp_path / "a.npz").write_bytes(data)
    with suppress(pt.FormatError):
        found = pt.Level.load(tmp_path / "a.npz")
        assert (ground(found), len(paint_of(found).pages), found.look.foliage) == (
            MAP,
            2,
            LOOK.foliage,
        )


def places(value):
    """Every (container, key) in plain data."""
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


@settings(max_examples=150)
@given(
    st.integers(0, 999), st.sampled_from([None, True, -1, 1e308, np.nan, "", "a.png", [], {}, [0]])
)
def test_any_settings_load_or_are_refused(tmp_path, place, value):
    with np.load(io.BytesIO((STORED / "level-1-map.npz").read_bytes())) as stored:
        described = json.loads(stored["level_settings"].tobytes())
    found = list(places(described))
    container, key = found[place % len(found)]
    container[key] = value
    text = np.frombuffer(json.dumps(described).encode(), "u1")
    with suppress(pt.FormatError):
        pt.Level.load(rewritten(tmp_path, level_settings=text)).save(tmp_path / "b.npz")
        assert pt.Level.load(tmp_path / "b.npz").heightmap == MAP


class Trickle(io.RawIOBase):
    """As a socket does, it cannot seek, and takes and gives only a little at a time."""

    def __init__(self, data=b""):
        self.data = bytearray(data)

    def write(self, data):
        self.data += data[:999]
        return min(len(data), 999)

    def read(self, size):
        piece, self.data = self.data[:999], self.data[999:]
        return bytes(piece)


def test_levels_and_worlds_go_through_a_stream(shared_terrain):
    furnished(MAP).save(wire := Trickle())
    with pt.Terrain.load(Trickle(wire.data), offscreen=True) as terrain:
        assert_whole(terrain, furnished(MAP))
    WORLD.save(wire := Trickle(b"head"))
    (file := io.BytesIO(wire.data)).read(4)
    assert (pt.World.load(file), file.closed) == (WORLD, False)


@pytest.mark.parametrize("load", [pt.Level.load, pt.World.load])
def test_what_is_wrong_with_a_stream_is_named(load):
    data = (STORED / "level-1-world.npz").read_bytes()
    for length in 0, 1, 500, len(data) - 1:
        with pytest.raises(pt.FormatError, match="file object"):
            load(io.BytesIO(data[:length]))
    with pytest.raises(TypeError, match="BytesIO"):
        load(data)
    with pytest.raises(TypeError, match="binary"):
        load(io.StringIO())


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_a_copy_of_a_level_is_whole_and_its_own(duplicate):
    level = furnished(MAP)
    level.score, level.on_change = 7, lambda change: None
    assert_whole(twin := duplicate(level), level)
    twin.apply(pt.Raise())
    assert (twin.score, level.heightmap) == (7, MAP)


def test_much_thin_paint_is_saved_as_runs(monkeypatch):
    monkeypatch.setattr("pygame_terrain.level.paint_storage.MOST_PAGES_WRITTEN", 1)
    for land in MAP, WORLD:
        furnished(land).save(file := io.BytesIO())
        assert np.load(io.BytesIO(file.getvalue()))["level"] == 2
        assert_whole(pt.Level.load(io.BytesIO(file.getvalue())), furnished(land))


def test_loading_holds_pictures_and_heights_once(tmp_path):
    def loaded():
        tracemalloc.start()
        try:
            return pt.Level.load(tmp_path / "a.npz"), tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    surface = pygame.Surface((2048, 2048))
    look = pt.Look(picture=surface, palette=[pt.Material(texture=surface)])
    pt.Level(pt.generate(2048), look=look).save(tmp_path / "a.npz")
    level, peak = loaded()
    assert peak < 1.3 * 3 * 4 * 2048**2
    assert level.look.picture.get_size() == level.look.palette[0].texture.get_size() == (2048, 2048)
