"""A save that cannot be finished raises, and leaves what was there."""

import io
import os
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pygame
import pytest

import pygame_terrain as pt
from pygame_terrain.app import pictures
from pygame_terrain.formats import writing
from pygame_terrain.formats.tile_folder import TileFolder
from support import rough

LAND = rough(100, 100)
NOBODY = 65534
SAVES = {
    **{f"heights{suffix}": LAND.save for suffix in [*writing.HEIGHTS, *writing.MESHES]},
    **{f"shaded{s}": lambda path: LAND.save(path, kind="shaded") for s in writing.PICTURES},
    **{
        f"shot{s}": lambda path: pictures.save(pt.shaded_map(LAND), path) for s in pictures.SUFFIXES
    },
    "world.npz": pt.World(pt.Noise()).apply(pt.Raise(), brush=pt.Brush(0, 0, 9)).save,
    "recipe.toml": pt.Recipe.preset("alpine").save,
}


@contextmanager
def room_for(length, monkeypatch):
    """Files stop growing at `length` bytes: by the system's own limit, where it has one."""
    if os.name == "posix":
        import resource

        before = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (length, before[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)
        return

    class Cramped(io.FileIO):
        def write(self, data):
            if self.tell() >= length:
                raise OSError(28, "No space left on device")
            return super().write(bytes(data)[: length - self.tell()])

    with monkeypatch.context() as patch:
        patch.setattr(io, "FileIO", Cramped)
        yield


@contextmanager
def not_as_root():
    root = os.name == "posix" and os.geteuid() == 0
    if root:
        os.seteuid(NOBODY)
    try:
        yield
    finally:
        if root:
            os.seteuid(0)


@pytest.mark.parametrize("short_by", [1, 100])
@pytest.mark.parametrize("name", SAVES)
def test_a_short_write_is_no_save(tmp_path, monkeypatch, name, short_by):
    SAVES[name](path := tmp_path / name)
    length = path.stat().st_size
    path.write_text("old")
    with pytest.raises(OSError, match=name), room_for(length - short_by, monkeypatch):
        SAVES[name](path)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize("name", SAVES)
def test_a_protected_file_stays(tmp_path, name):
    SAVES[name](tmp_path / name)  # so that whatever it imports is loaded
    with not_as_root(), tempfile.TemporaryDirectory() as folder:
        SAVES[name](path := Path(folder, name))
        path.write_text("old")
        path.chmod(0o444)
        with pytest.raises(PermissionError, match=name):
            SAVES[name](path)
        assert [each.read_bytes() for each in path.parent.iterdir()] == [b"old"]


@pytest.mark.parametrize("name", ["x1_z0.png", "bake.json"])
def test_a_bake_that_outgrows_its_range_drops_no_tile_if_a_file_is_protected(name):
    with not_as_root(), tempfile.TemporaryDirectory() as folder:
        tiles = TileFolder(Path(folder), {"columns": 2, "suffix": ".png"}, (0, 1))
        for index in 0, 1:
            tiles.write(index, b"old")
        Path(folder, name).chmod(0o444)
        with pytest.raises(PermissionError, match=name):
            tiles.rescale((0, 2))
        assert all(map(tiles.has, (0, 1)))


def test_only_an_ordinary_file_is_replaced(tmp_path):
    getattr(os, "mkfifo", os.mkdir)(path := tmp_path / "a.png")
    with pytest.raises(OSError, match=r"a\.png"):
        LAND.save(path)
    assert not path.is_file()


def test_a_screenshot_is_in_the_format_that_its_name_gives(tmp_path):
    pictures.save(pygame.Surface((4, 4)), tmp_path / "a.JPG")
    assert (tmp_path / "a.JPG").read_bytes().startswith(b"\xff\xd8")


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    (home := tmp_path / "home").mkdir()
    monkeypatch.chdir(tmp_path)
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(home))
    LAND.save("~/a.npz")
    pt.Recipe(9).save(Path("~/a.toml"))
    LAND.save("~draft.npz")
    assert sorted(os.listdir(home)) == ["a.npz", "a.toml"]
    assert pt.Heightmap.load("~/a.npz") == pt.Heightmap.load(tmp_path / "~draft.npz") == LAND
    assert pt.Recipe.load("~/a.toml") == pt.Recipe(9)
