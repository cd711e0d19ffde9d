"""Tiles: where the files lie, and the land between and beyond their samples."""

import sys
import tracemalloc
import zipfile

import numpy as np
import pytest
import rasterio.merge
import rasterio.warp
from scipy import ndimage

import pygame_terrain as pt
from pygame_terrain.endless.cache import CACHE
from pygame_terrain.land.ground import land_of
from pygame_terrain.rect import Rect
from pygame_terrain.steps.mosaic import lattice, sheets
from support import python
from survey_files import CELLS, VOID, geotiff, hills, samples, srtm

LAND = hills(2 * CELLS + 1, 3 * CELLS + 1)
EAST, NORTH = 300_000, 4_900_000


@pytest.fixture
def reads(monkeypatch):
    """The name of each file that is read, and how many samples it gave."""
    seen, read = [], sheets.Sheet.read

    def noting(sheet, part):
        heights = read(sheet, part)
        seen.append((sheet.files[0].path.name, heights.size))
        return heights

    monkeypatch.setattr(sheets.Sheet, "read", noting)
    return seen


@pytest.mark.parametrize(("north", "west"), [(46, -72), (1, -1), (-15, 179)])
def test_srtm_tiles_join_exactly_and_keep_their_true_size(tmp_path, north, west):
    paths = srtm(tmp_path, LAND, north, west, packing=("", ".zip", ".gz"))
    (tmp_path / "notes.txt").write_text("not a tile")
    tiles = pt.Tiles(tmp_path)
    assert (samples(tiles, LAND.shape) == LAND).all()
    assert tiles == pt.Tiles(paths[::-1]) != pt.Tiles(paths[1:])
    assert tiles.position(north, west) == pytest.approx((0, 0), abs=1e-6)
    assert tiles.position(north - 2, (west + 183) % 360 - 180) == pytest.approx(tiles.area[2:])
    local = f"+proj=aeqd +ellps=WGS84 +lat_0={north - 1} +lon_0={west}"
    true = rasterio.warp.transform("EPSG:4326", local, [west + 1e-3], [north - 1 - 1e-3])
    found = np.diff(tiles.position([north - 1, north - 1 - 1e-3], [west, west + 1e-3]))
    np.testing.assert_allclose(found, np.abs(true), 1e-4)


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")  # within rasterio
@pytest.mark.parametrize(
    "layout",
    [
        {"compress": "deflate", "blockysize": 7},
        {"compress": "lzw", "predictor": 3, "tiled": True, "blockxsize": 16, "blockysize": 16},
        {"point": True},
        {"up": True},
    ],
)
def test_geotiffs_give_what_rasterio_merges_at_every_level(tmp_path, monkeypatch, layout):
    monkeypatch.setattr(lattice, "PAGE", 24)
    paths = [
        geotiff(tmp_path / "b.tif", LAND[:50, :70], EAST, NORTH),
        geotiff(tmp_path / "a.tif", LAND[:50, 70:], EAST + 70 * 30, NORTH),
        geotiff(tmp_path / "plain" / "c.tif", LAND[44:, :90], EAST, NORTH - 44 * 30),
    ]
    merged, grid = rasterio.merge.merge(paths)
    last = geotiff(tmp_path / "plain" / "c.tif", LAND[44:, :90], EAST, NORTH - 44 * 30, **layout)
    with zipfile.ZipFile(tmp_path / "c.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(last, "c.tif")
    tiles = pt.Tiles(tmp_path)
    assert (samples(tiles, LAND.shape) == merged[0]).all()
    far = land_of(pt.World(tiles, cell_size=30)).read(Rect(0, 0, 31, 21, 2))
    assert (far == merged[0, ::4, ::4]).all()
    east, north = rasterio.transform.xy(grid, 60, 25)
    (longitude,), (latitude,) = rasterio.warp.transform("EPSG:32619", "EPSG:4326", [east], [north])
    assert tiles.position(latitude, longitude) == pytest.approx((25 * 30, 60 * 30), abs=0.01)


def test_between_samples_the_land_is_a_smooth_curve_with_no_seam(tmp_path):
    srtm(tmp_path, LAND)
    tiles = pt.Tiles(tmp_path)
    cell, first = np.array(tiles.cell_size), CELLS - 8
    fine = pt.generate(257, tiles, cell_size=tuple(cell / 16), origin=tuple(first * cell)).heights
    spline = ndimage.map_coordinates(LAND, first + np.mgrid[:257, :257] / 16, order=5)
    assert np.abs(fine - spline).max() < 0.3  # straight lines are off by over 1
    for bend in np.diff(fine.astype(float), 2, 0), np.diff(fine.astype(float), 2, 1).T:
        assert np.abs(np.diff(bend, axis=0)).max() < 0.35 * np.abs(bend).max()
    world = pt.World(tiles, cell_size=tuple(cell / 16))
    np.testing.assert_allclose(world.region(tuple(first * cell), 257).heights, fine, atol=1e-3)


def test_a_slope_runs_straight_to_the_edge_and_beyond_it_is_sea_level():
    z, x = np.mgrid[:9, :7]
    land = pt.Heightmap(50 + 2 * x + 3 * z, cell_size=(4, 2), origin=(-10, 6))
    z, x = np.mgrid[:30, -15:20]
    expected = np.where(land.contains(x, z), land.get_height(x, z), 0)
    flat, tiles = pt.generate((35, 30), origin=(-15, 0)), pt.Tiles(land)
    level = pt.Level(flat)
    level.apply(tiles)
    for made in (
        pt.generate((35, 30), pt.Where(tiles), origin=(-15, 0)),
        flat.apply(tiles, brush=pt.Brush(0, 0, 999, hardness=1)),
        level.heightmap,
        pt.World(tiles).region((-15, 0), (35, 30)),
    ):
        np.testing.assert_allclose(made.heights, expected, atol=1e-4)


def test_a_missing_tile_is_sea_level(tmp_path):
    srtm(tmp_path, LAND)[0].unlink()
    expected = np.pad(LAND, (0, 5))
    expected[:CELLS, :CELLS] = 0
    assert (samples(pt.Tiles(tmp_path), expected.shape) == expected).all()


@pytest.mark.parametrize("half_patch", [4, 128])
def test_a_void_over_four_tiles_is_filled_as_if_they_were_one(tmp_path, monkeypatch, half_patch):
    monkeypatch.setattr(lattice, "HALF_PATCH", half_patch)
    land = LAND[:, : 2 * CELLS + 1]
    void = np.hypot(*np.mgrid[:81, :81] - CELLS) < 12
    srtm(tmp_path / "four", np.where(void, VOID, land))
    srtm(tmp_path / "one", np.where(void, VOID, land), cells=2 * CELLS)
    filled, whole = (samples(pt.Tiles(tmp_path / name), land.shape) for name in ("four", "one"))
    assert (filled == whole).all()
    assert (filled[~void] == land[~void]).all()
    near = land[ndimage.binary_dilation(void, iterations=9)]
    assert near.min() <= filled[void].min() <= filled[void].max() <= near.max()
    steepest = [max(np.abs(np.diff(h, axis=a)).max() for a in (0, 1)) for h in (filled, land)]
    assert steepest[0] < 2 * steepest[1]


def test_a_height_wins_over_another_tiles_void(tmp_path):
    collared = np.where(np.arange(70) < 55, LAND[:, :70], -9999)
    geotiff(tmp_path / "a.tif", collared, EAST, NORTH, nodata=-9999)
    geotiff(tmp_path / "b.tif", LAND[:, 50:], EAST + 50 * 30, NORTH)
    assert (samples(pt.Tiles(tmp_path), LAND.shape) == LAND).all()


def test_tiles_of_two_resolutions_meet_with_no_gap(tmp_path):
    geotiff(tmp_path / "coarse.tif", np.full((10, 10), 500), EAST + 900, NORTH, cell=90)
    geotiff(tmp_path / "fine.tif", np.full((30, 30), 500), EAST, NORTH)
    tiles = pt.Tiles(tmp_path)
    assert tiles.cell_size == (30, 30)
    assert (pt.generate((340, 170), tiles, cell_size=5).heights == 500).all()


@pytest.mark.parametrize("suffix", [".png", ".r16", ".r32", ".tif", ".asc", ".npy"])
def test_a_bake_lies_where_it_was_made(tmp_path, suffix):
    world = pt.World(pt.Noise(), pt.Raise(-40_000), cell_size=(2, 3), span=64)
    world.bake(tmp_path, (-40, 900), (45, 30), tile=17, suffix=suffix)
    again = pt.World(pt.Tiles(tmp_path), cell_size=(2, 3))
    found, true = (each.region((-40, 900), (45, 30)).heights for each in (again, world))
    np.testing.assert_allclose(found, true, 0, 0.01 if suffix in (".png", ".r16") else 0)
    assert again.get_height(-42, 900) == 0


def test_one_picture_takes_a_height_range(tmp_path):
    pt.Heightmap(LAND, cell_size=3).save(tmp_path / "map.png")
    tiles = pt.Tiles(tmp_path / "map.png", height_range=(5, 9))
    loaded = pt.Heightmap.load(tmp_path / "map.png", height_range=(5, 9))
    assert (samples(tiles, LAND.shape) == loaded.heights).all()
    with pytest.raises(ValueError, match="do not say where on Earth"):
        tiles.position(0, 0)


def test_only_what_is_needed_is_read_and_kept(tmp_path, reads, monkeypatch):
    monkeypatch.setattr(CACHE, "budget", 1 << 20)
    srtm(tmp_path, np.full((1201, 1201), 7), cells=200)
    tiles = pt.Tiles(tmp_path)
    assert reads == []
    assert pt.World(tiles, cell_size=4).get_height(20_000, 20_000) == 7
    assert reads == [("N45W072.hgt", 201**2)]
    land_of(pt.World(tiles, cell_size=tiles.cell_size)).read(Rect(0, 0, 99, 99, 4))
    assert sum(size for _, size in reads[1:]) < 1.1 * (1201 / 16) ** 2
    tracemalloc.start()
    assert (pt.generate(64, tiles, cell_size=7000).heights == 7).all()
    kept, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert kept < 1.5 * CACHE.budget < 4 * 1201**2


def test_a_game_without_tiles_imports_none_of_them():
    script = "import sys, io, pygame_terrain as pt; pt.World(pt.Noise()).save(io.BytesIO())"
    assert "mosaic" not in python("-c", f"{script}; print(*sys.modules)").stdout
    assert pt.Tiles.__module__ in sys.modules


@pytest.mark.parametrize(
    ("second", "complaint"),
    [
        ({"west": EAST + 3630, "crs": "EPSG:32618"}, "different projections"),
        ({"west": 10, "north": 50, "cell": 0.01, "crs": "EPSG:4326"}, "different projections"),
        ({"west": EAST + 600}, "overlap and disagree"),
        ({"west": EAST + 120 * 30}, "overlap and disagree"),
        ({"west": EAST + 615}, "do not line up"),
    ],
)
def test_tiles_that_do_not_fit_together_are_both_named(tmp_path, second, complaint):
    geotiff(tmp_path / "a.tif", LAND, EAST, NORTH)
    geotiff(tmp_path / "b.tif", LAND, **{"north": NORTH} | second)
    with pytest.raises(pt.FormatError, match=rf"a\.tif and .*b\.tif .*{complaint}"):
        samples(pt.Tiles(tmp_path), LAND.shape)


def test_a_source_that_holds_no_tiles_is_refused(tmp_path):
    for source, error, complaint in [
        (tmp_path, pt.FormatError, "holds no tiles"),
        (tmp_path / "nowhere", FileNotFoundError, "nowhere"),
        ([], ValueError, "empty list"),
        (LAND, TypeError, "or a Heightmap"),
    ]:
        with pytest.raises(error, match=complaint):
            pt.Tiles(source)
    srtm(tmp_path, LAND)
    (tmp_path / "unnamed.hgt").write_bytes(bytes(200))
    with pytest.raises(pt.FormatError, match=r"unnamed\.hgt does not say where it lies"):
        pt.Tiles(tmp_path)


@pytest.mark.parametrize(
    ("packing", "kept"), [("", -500), ("", 2 * 20**2), ("", 8), (".zip", -500), (".tif", -500)]
)
def test_a_damaged_tile_is_named_when_its_land_is_needed(tmp_path, packing, kept):
    if packing == ".tif":
        paths = [geotiff(tmp_path / f"{n}.tif", LAND, EAST + n * 99_000, NORTH) for n in (0, 1)]
    else:
        paths = srtm(tmp_path, LAND, packing=(packing,))
    paths[-1].write_bytes(paths[-1].read_bytes()[:kept])
    tiles = pt.Tiles(tmp_path)
    world = pt.World(tiles, cell_size=10)
    assert world.get_height(0, 0) == LAND[0, 0]
    with pytest.raises(pt.FormatError, match=paths[-1].name):
        world.get_height(*np.subtract(tiles.area[2:], 50))


def test_the_land_keeps_drawing_past_a_damaged_tile(tmp_path, on_gpu):
    paths = srtm(tmp_path, hills(CELLS + 1, 4 * CELLS + 1))
    tiles = pt.Tiles(tmp_path)
    paths[-1].write_bytes(b"damaged")
    x, z = tiles.position(45.5, -68.5)
    near, over = (pt.Camera((at, 9000, z), (at - 9000, 0, z)) for at in (20_000, x))
    with pytest.warns(UserWarning, match=f"{paths[-1].name}.*sea level"):
        terrain = on_gpu(pt.World(tiles, cell_size=200, span=128))
        terrain.wait(near)
    before = terrain.render(near, (32, 24))
    with pytest.raises(pt.FormatError, match=paths[-1].name):
        terrain.wait(over)
    terrain.render(over, (32, 24))
    terrain.wait(near)
    assert terrain.render(near, (32, 24)).get_at((16, 20)) == before.get_at((16, 20))


def test_a_zipped_tile_is_unpacked_once_for_all_its_far_levels(tmp_path, reads, monkeypatch):
    monkeypatch.setattr(lattice, "OVERVIEW", CELLS // 2 + 1)
    paths = srtm(tmp_path, LAND, packing=(".zip",))
    tiles = pt.Tiles(tmp_path)
    land = land_of(pt.World(tiles, cell_size=tiles.cell_size))
    for level in 3, 1, 4, 2:
        expected = LAND[:: 2**level, :: 2**level]
        assert (land.read(Rect.sized(0, 0, *expected.shape[::-1], level)) == expected).all()
    assert sorted(name for name, _ in reads) == sorted(path.name for path in paths)


def test_the_first_view_is_of_dry_land_among_the_tiles(tmp_path):
    srtm(tmp_path, LAND)[1].unlink()  # so that the very middle is at the edge of the sea
    tiles = pt.Tiles(tmp_path)
    world = pt.World(tiles, pt.Noise(2), cell_size=400, span=64)
    camera = pt.FlyCamera.over(world)
    (x, y, z), (_, _, width, depth) = camera.target, tiles.area
    assert 0.25 < x / width < 0.75
    assert 0.25 < z / depth < 0.75
    assert camera.position.y > y > world.get_height(*camera.position.xz) - 1 > 500


def test_rivers_on_finely_sampled_tiles_cut_no_gorges():
    z, x = np.mgrid[:129, :129]
    tiles = pt.Tiles(pt.Heightmap(100 + 15 * z + 6 * np.abs(x - 64), cell_size=90))
    dry = pt.World(tiles, cell_size=4, span=128)
    before, after = (
        each.region((64 * 90 - 128, 5000), 65).heights for each in (dry, dry.apply(pt.Rivers()))
    )
    assert 2 < (before - after).max() < 30
