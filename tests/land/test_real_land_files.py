"""Tiles in saved Worlds, levels and recipes, in bakes, and on the command line."""

import io
import json
import multiprocessing
import pickle
import shutil
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import pygame_terrain as pt
from pygame_terrain.app.cli import main
from support import ROOT
from survey_files import CELLS, geotiff, hills, srtm

LAND = hills(CELLS + 1, 2 * CELLS + 1)
PLACE = 90_000, 50_000


@pytest.fixture
def game(tmp_path):
    srtm(tmp_path / "game" / "Survey", LAND, packing=("", ".zip"))
    return tmp_path / "game"


def world_of(source):
    return pt.World(pt.Where(pt.Tiles(source)), pt.Noise(5), cell_size=500, span=64)


def rewrite(path, **changes):
    """Change the table of the first step of a saved World."""
    with np.load(path) as file:
        arrays = dict(file)
    settings = json.loads(arrays["world"].tobytes())
    settings["stages"][0]["step"] |= changes
    np.savez(path, **arrays | {"world": np.frombuffer(json.dumps(settings).encode(), "u1")})


def test_a_folder_can_be_moved_with_all_that_was_saved_in_it(game):
    world = world_of(game / "Survey")
    height = world.get_height(*PLACE)
    world.save(game / "world.npz")
    pt.Level(world).save(game / "level.npz")
    pt.Recipe(65, world.steps, cell_size=500).save(game / "recipe.toml")
    assert 'source = "Survey"' in (game / "recipe.toml").read_text()
    moved = game.rename(game.with_name("moved"))
    for again in (
        pt.World.load(moved / "world.npz"),
        pt.Level.load(moved / "level.npz").world,
        pt.Recipe.load(moved / "recipe.toml").world(),
    ):
        assert again == world
        assert again.get_height(*PLACE) == height


def test_a_missing_or_changed_file_is_named_and_a_new_one_is_ignored(game):
    world_of(game / "Survey").save(game / "world.npz")
    srtm(game / "Survey", LAND, north=50)
    (game / "Survey" / "N45W072.hgt.aux.xml").write_text(
        '<PAMDataset><PAMRasterBand band="1"><Scale>2</Scale></PAMRasterBand></PAMDataset>'
    )
    assert pt.World.load(game / "world.npz").steps[0].steps[0].position(46, -72) == (0, 0)
    assert pt.World.load(game / "world.npz").get_height(0, 0) == pytest.approx(LAND[0, 0], abs=9)
    first, second = srtm(game / "Survey", LAND + 1, packing=("", ".zip"))
    with pytest.raises(pt.FormatError, match=r"world\.npz: .*N45W07.\.hgt.* has changed"):
        pt.World.load(game / "world.npz")
    first.unlink()
    second.unlink()
    with pytest.raises(pt.FormatError, match=r"N45W07.\.hgt.* is missing"):
        pt.World.load(game / "world.npz")


def test_a_sidecar_has_a_checksum_too(tmp_path):
    geotiff(tmp_path / "a.tif", LAND, 0, 0, profile="baseline")
    world_of(tmp_path).save(tmp_path / "world.npz")
    assert pt.World.load(tmp_path / "world.npz") == world_of(tmp_path)
    (tmp_path / "a.tif.aux.xml").write_text("<PAMDataset/>")
    with pytest.raises(pt.FormatError, match=r"a\.tif\.aux\.xml has changed"):
        pt.World.load(tmp_path / "world.npz")


def test_tiles_elsewhere_are_read_only_if_the_game_allows_it(game, shared_terrain):
    (saves := game / "saves").mkdir()
    world = world_of(game / "Survey")
    pt.Level(world).save(saves / "level.npz")
    pt.Recipe(9, world.steps).save(saves / "recipe.toml")
    for load in pt.World.load, pt.Level.load, pt.Terrain.load, pt.Recipe.load:
        with pytest.raises(pt.FormatError, match=r"outside its own folder.*tiles_in="):
            load(saves / ("recipe.toml" if load == pt.Recipe.load else "level.npz"))
    assert pt.Recipe.load(saves / "recipe.toml", tiles_in=game).steps == world.steps
    assert pt.Level.load(saves / "level.npz", tiles_in=game).world == world
    moved = (game / "Survey").rename(game.with_name("moved"))
    assert pt.World.load(saves / "level.npz", tiles_in=[saves, moved]) == world


def test_no_name_or_link_leads_a_file_out_of_its_folder(game):
    outside = game.with_name("outside")
    shutil.copytree(game / "Survey", outside)
    tile, path = "N45W072.hgt", game / "world.npz"
    checksum = pt.Tiles(outside / tile)._mosaic.files[0].checksum
    (game / "link").symlink_to(outside, target_is_directory=True)
    (game / tile).symlink_to(outside / tile)
    names = [f"../outside/{tile}", str(outside / tile), f"link/{tile}", tile]
    for folder, name in [*(("./", name) for name in names), (str(outside), tile), ("link", tile)]:
        pt.World(pt.Tiles(game / "Survey")).save(path)
        rewrite(path, folder=folder, tiles=[name], checksums={name: checksum})
        with pytest.raises(pt.FormatError, match="outside its own folder"):
            pt.World.load(path)
    (outside / "secret").write_text("<PAMDataset/>")
    (game / "Survey" / f"{tile}.aux.xml").symlink_to(outside / "secret")
    for name in *names, "Survey", ".":
        (game / "recipe.toml").write_text(f"[[steps]]\ntype = 'Tiles'\nsource = '{name}'")
        with pytest.raises(pt.FormatError, match="outside its own folder"):
            pt.Recipe.load(game / "recipe.toml")


def test_a_tile_cannot_stand_for_another_file(game):
    source = (
        f"<SimpleSource><SourceFilename>{game}/Survey/N45W072.hgt</SourceFilename></SimpleSource>"
    )
    band = f'<VRTRasterBand dataType="Int16" band="1">{source}</VRTRasterBand>'
    for name in "a.vrt", "a.tif", "a.img":
        (game / name).write_text(f'<VRTDataset rasterXSize="9" rasterYSize="9">{band}</VRTDataset>')
        with pytest.raises(pt.FormatError, match=name):
            pt.Tiles(game / name)


def test_a_file_object_needs_to_be_told_where_its_tiles_are(game, monkeypatch):
    monkeypatch.chdir(game / "Survey")
    world = world_of(".")
    pt.Level(world).save(file := io.BytesIO())
    with pytest.raises(pt.FormatError, match=r"a file object has no folder.*tiles_in="):
        pt.Level.load(io.BytesIO(file.getvalue()))
    assert pt.Level.load(io.BytesIO(file.getvalue()), tiles_in=".").world == world
    monkeypatch.chdir(game)
    assert pickle.loads(pickle.dumps(pt.Level(world))).world == world


def test_a_heightmap_is_saved_inside_the_file_and_a_bake_beside_it(tmp_path):
    world = world_of(pt.Heightmap(LAND, cell_size=2000, origin=(5, 7)))
    world.save(file := io.BytesIO())
    again = pt.World.load(io.BytesIO(file.getvalue()))
    assert (again, again.get_height(*PLACE)) == (world, world.get_height(*PLACE))
    with pytest.raises(ValueError, match="cannot hold this Heightmap"):
        pt.Recipe(9, world.steps).save(tmp_path / "recipe.toml")
    world.bake(tmp_path / "inf", (0, 0), 17, tile=9, suffix=".r16")
    world_of(tmp_path / "inf").save(tmp_path / "world.npz")
    assert pt.World.load(tmp_path / "world.npz") == world_of(tmp_path / "inf")


def test_the_stored_world_opens_whole():
    world = pt.World.load(ROOT / "tests" / "stored" / "tiles-1.2" / "world.npz")
    assert world.get_height([0, 25, 45, 70], 15).tolist() == [126.5, 129, 131, 0]


def test_other_processes_bake_the_same_or_say_which_file_they_lack(game):
    world, area = world_of(game / "Survey"), ((70_000, 0), 33)
    world.bake(game / "threads", *area, tile=17)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        world.bake(game / "processes", *area, tile=17, executor=pool)
        made = [sorted((game / name).glob("*.png")) for name in ("threads", "processes")]
        assert len(made[0]) == 4
        assert [*map(type(game).read_bytes, made[0])] == [*map(type(game).read_bytes, made[1])]
        other = pt.World(pt.Tiles(game / "Survey" / "N45W072.hgt"), cell_size=500)
        other.bake(game / "first", (0, 0), 9)  # from now on, this process has the land in its cache
        (game / "Survey" / "N45W072.hgt").unlink()
        with pytest.raises(pt.FormatError, match=r"N45W072\.hgt is missing: every worker"):
            other.bake(game / "second", (0, 0), 9, executor=pool)


def test_a_bake_does_not_resume_with_other_tiles(game):
    world_of(game / "Survey").bake(game / "baked", (0, 0), 9)
    changed = LAND.copy()
    changed[-1, -1] += 1
    srtm(game / "Survey", changed, packing=("", ".zip"))
    with pytest.raises(ValueError, match="another World"):
        world_of(game / "Survey").bake(game / "baked", (0, 0), 9)


def test_the_demo_flies_a_folder_whose_first_tile_is_damaged(
    tmp_path, monkeypatch, capsys, shared_terrain
):
    monkeypatch.chdir(tmp_path)
    srtm(tmp_path / "srtm", np.tile(LAND[:, :1], 4 * CELLS + 1))[0].write_bytes(b"damaged")
    small = ["--resolution", "32x24", "--quality", "low", "--no-foliage", "--frames", "1"]
    assert main(["demo", "srtm", "--cell-size", "30", *small, "--screenshot", "view.png"]) == 0
    assert "N45W072.hgt" in capsys.readouterr().err
    assert (tmp_path / "view.png").exists()


def test_the_command_line_takes_a_folder(game, monkeypatch, capsys):
    monkeypatch.chdir(game)
    assert main(["bake", "Survey", "baked", "--size", "41", "--suffix", ".npy"]) == 0
    assert (np.load("baked/x0_z0.npy") == LAND[:, :41]).all()
    (game / "saves").mkdir()
    world_of("Survey").save("saves/world.npz")
    assert main(["info", "saves/world.npz"]) == 1
    assert "--tiles-in" in capsys.readouterr().err
    assert main(["info", "saves/world.npz", "--tiles-in", "Survey"]) == 0
