"""A World's file: small, whole, and refused by name when it is not."""

import json
import tracemalloc
import zipfile
from contextlib import suppress
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pygame_terrain as pt
from support import ROOT, flat


def edited():
    world = pt.World(
        pt.Fault(20, (2, 1)),
        pt.Where(pt.Noise(), height=(0, inf), mask=pt.Circles(9)),
        seed=-7,
        cell_size=(2, 0.5),
        span=100,
    )
    world = world.apply(pt.Flatten(5), brush=pt.Brush(0, 0, 6, hardness=1))
    world = world.apply(pt.Matrix([[1, 2, 1]]), pt.Noise(1), seed=2**70)
    return world.apply(pt.Flatten(-2), brush=pt.Brush(-1e12, 1e9, 3, hardness=1))


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("worlds") / "a.npz"
    edited().save(path)
    return path


def rewritten(saved, settings=None, **arrays):
    with np.load(saved) as archive:
        members = dict(archive) | arrays
    text = json.dumps(json.loads(members["world"].tobytes()) | (settings or {}))
    np.savez_compressed(
        saved.with_name("b.npz"), **members | {"world": np.frombuffer(text.encode(), "u1")}
    )
    return saved.with_name("b.npz")


def test_a_world_comes_back_whole_from_a_small_file(saved):
    loaded = pt.World.load(saved)
    assert loaded == edited()
    assert loaded.region((-20, -20), 60) == edited().region((-20, -20), 60)
    assert loaded.apply(pt.Raise(), brush=pt.Brush(-1e12, 1e9, 3)).get_height(-1e12, 1e9) == -1
    assert saved.stat().st_size < 3000


def test_a_step_that_ignores_its_seed_does_not_move_the_later_ones(tmp_path):
    world = pt.World(
        pt.Where(pt.Box()), pt.Where(pt.Raise(), mask=pt.Noise(frequency=9)), seed=5, span=64
    )
    world.save(tmp_path / "a.npz")
    assert pt.World.load(tmp_path / "a.npz").region((0, 0), 30) == world.region((0, 0), 30)


def test_level_land_is_saved_too(tmp_path):
    pt.World().save(tmp_path / "a.NPZ")
    assert pt.World.load(tmp_path / "a.NPZ") == pt.World()


def test_a_stored_world_opens_whole():
    assert pt.World.load(ROOT / "tests" / "stored" / "world-1.npz") == edited()


def test_a_games_own_step_is_named_and_nothing_is_lost(saved):
    class Dunes:
        reach = 0

        def apply(self, heights, context):
            return heights + 1

    with pytest.raises(TypeError, match="Dunes"):
        pt.World(pt.Where(Dunes())).save(saved)
    assert pt.World.load(saved) == edited()
    pt.World().apply(Dunes(), brush=pt.Brush(0, 0, 3)).save(saved.with_name("dab.npz"))
    assert pt.World.load(saved.with_name("dab.npz")).get_height(0, 0) == 1


def test_the_wrong_kind_of_file_points_to_the_right_call(saved, tmp_path):
    with pytest.raises(ValueError, match="region"):
        pt.World().save(tmp_path / "a.png")
    flat(3, 3).save(tmp_path / "map.npz")
    with pytest.raises(pt.FormatError, match=r"Heightmap\.load"):
        pt.World.load(tmp_path / "map.npz")
    with pytest.raises(pt.FormatError, match=r"World\.load"):
        pt.Heightmap.load(saved)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"settings": {"version": 2}}, "upgrade"),
        ({"settings": {"span": 0}}, "span"),
        ({"settings": {"stages": [{"tiles": 10**9}]}}, "tiles"),
        ({"settings": {"stages": [{}] * 20_000}}, "limit"),
        ({"world_tiles": np.full((8, 32, 32), inf, "f4")}, "heights past"),
        ({"world_tiles": np.array([print], object)}, "damaged"),
        ({"world_places": np.zeros((8, 2), "i8")}, "one place"),
        ({"world_places": np.full((8, 2), -(2**63))}, "past the end"),
    ],
)
def test_a_bad_file_is_refused(saved, change, words):
    with pytest.raises(pt.FormatError, match=words):
        pt.World.load(rewritten(saved, **change))


def test_a_file_cannot_claim_more_memory_than_its_edits_need(saved):
    path = rewritten(saved, world_tiles=np.zeros((10_000, 32, 32), "f4"))
    tracemalloc.start()
    try:
        with pytest.raises(pt.FormatError, match="shape"):
            pt.World.load(path)
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()


_pieces = st.binary(max_size=3) | st.sampled_from([b"-", b"e99", b"NaN", b"[", b"null", b"9"])


@pytest.mark.parametrize("member", [None, "world.npy", "world_places.npy", "world_tiles.npy"])
@settings(max_examples=60)
@given(place=st.floats(0, 1), length=st.integers(0, 3), piece=_pieces)
def test_a_damaged_file_loads_or_raises_format_error(saved, member, place, length, piece):
    def damaged(data):
        at = int(place * min(len(data), 3000))
        # Inside a member the length is kept, so that the damage gets past its header.
        return data[:at] + piece + data[at + (len(piece) if member else length) :]

    path = saved.with_name("damaged.npz")
    if member is None:
        path.write_bytes(damaged(saved.read_bytes()))
    else:
        with zipfile.ZipFile(saved) as source, zipfile.ZipFile(path, "w") as target:
            for name in source.namelist():
                target.writestr(
                    name, damaged(source.read(name)) if name == member else source.read(name)
                )
    with suppress(pt.FormatError):
        world = pt.World.load(path)
        assert not np.isinf(world._land.pipeline.to_arrays()["world_tiles"]).any()


def test_another_kind_of_file_is_not_called_damaged(tmp_path):
    pt.Recipe.preset("hills").save(tmp_path / "hills.toml")
    with pytest.raises(pt.FormatError, match=r"hills\.toml: .*Recipe\.load"):
        pt.World.load(tmp_path / "hills.toml")


def test_a_subclass_loads_as_itself(saved):
    class Planet(pt.World):
        def __init__(self, name):
            super().__init__(seed=len(name))

    assert type(loaded := Planet.load(saved)) is Planet
    assert loaded == edited()
