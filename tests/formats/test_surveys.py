"""Surveys written by GDAL must load in metres, with north up, or else warn."""

import math
import re
import socket
import struct
import warnings

import numpy as np
import pytest
import rasterio
import rasterio.shutil
import tifffile
from PIL import Image, PngImagePlugin
from rasterio.crs import CRS
from rasterio.transform import Affine
from scipy.io import netcdf_file

import pygame_terrain as pt
from support import hills

pytestmark = pytest.mark.filterwarnings(
    "ignore::rasterio.errors.NotGeoreferencedWarning", "ignore::PendingDeprecationWarning"
)
HEIGHTS = np.rint(hills((20, 16)).apply(pt.Normalize(700, 1000)).heights)
GRID = Affine(30, 0, 500_000, 0, -20, 4_000_000)
FINE = Affine(0.001, 0, 10, 0, -0.001, 60.008)  # its middle is at 60 north
US_FOOT = 1200 / 3937
ON_EARTH, ON_MARS = (55.80, 111.41), (3_396_190 * math.radians(0.001) * np.array([0.5, 1]))
# A system, its grid, and the metres in a cell and in a unit of height.
SYSTEMS = [
    ("EPSG:32611", GRID, (30, 20), 1),
    ("EPSG:27700", GRID, (30, 20), 1),
    ("EPSG:2227", GRID, (30 * US_FOOT, 20 * US_FOOT), 1),
    ("EPSG:2314", GRID, (30 * 0.3047972654, 20 * 0.3047972654), 1),  # Clarke's foot
    ("+proj=utm +zone=11 +units=km", GRID, (30_000, 20_000), 1),
    ("+proj=utm +zone=11 +to_meter=2.5", GRID, (75, 50), 1),
    ('LOCAL_CS["site",UNIT["foot",0.3048]]', GRID, (9.144, 6.096), 1),
    ("EPSG:32611+6360", GRID, (30, 20), US_FOOT),
    ("EPSG:2227+5703", GRID, (30 * US_FOOT, 20 * US_FOOT), 1),
    ("EPSG:32611+6358", GRID, (30, 20), -US_FOOT),  # depths
    ("EPSG:4326", FINE, ON_EARTH, 1),
    ("EPSG:4269+8228", FINE, ON_EARTH, 0.3048),
    ("EPSG:4807", Affine(1 / 900, 0, 10, 0, -1 / 900, 60.008 / 0.9), ON_EARTH, 1),  # grads
    ("IAU_2015:49900", FINE, ON_MARS, 1),
]
systems = pytest.mark.parametrize(
    ("crs", "grid", "cell", "up"), SYSTEMS, ids=[s[0] for s in SYSTEMS]
)
FLAVORS = [{}, {"geotiff_version": "1.1"}, {"geotiff_keys_flavor": "ESRI_PE"}]


def write(path, values=HEIGHTS, grid=GRID, crs=None, edit=lambda dataset: None, **options):
    depth, width = values.shape
    options = {"driver": "GTiff", "crs": crs, "transform": grid, "dtype": values.dtype} | options
    with rasterio.open(path, "w", width=width, height=depth, count=1, **options) as dataset:
        dataset.write(values, 1)
        edit(dataset)
    return path


def is_right(land, cell=(30, 20), up=1):
    same_cells = land.cell_size == pytest.approx(tuple(cell), rel=2e-4)
    return same_cells and np.allclose(land.heights, HEIGHTS * up, rtol=1e-6)


@systems
@pytest.mark.parametrize("flavor", FLAVORS, ids=str)
def test_a_geotiffs_units(tmp_path, without_extra, crs, grid, cell, up, flavor):
    path = write(tmp_path / "a.tif", grid=grid, crs=crs, **flavor)
    assert is_right(pt.Heightmap.load(path), cell, up)
    without_extra()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        land = pt.Heightmap.load(path)
    assert is_right(land, cell, up) or "pygame-terrain[formats]" in str(caught[0].message)


@pytest.mark.parametrize(("crs", "warns"), [("EPSG:2227", True), ("EPSG:32611", False)])
def test_a_code_alone_without_rasterio(tmp_path, without_extra, recwarn, crs, warns):
    path = write(tmp_path / "a.tif", crs=crs, geotiff_version="1.1")
    recwarn.clear()
    without_extra()
    pt.Heightmap.load(path, cell_size=9)
    assert not recwarn
    pt.Heightmap.load(path)
    assert ["give cell_size, or pip install" in str(w.message) for w in recwarn] == [True] * warns


def test_a_code_that_nobody_knows_is_warned_of(tmp_path):
    keys = [1, 1, 0, 2, 1024, 0, 1, 1, 3072, 0, 1, 1234]
    extra = [(33550, "d", 3, (30, 20, 0)), (34735, "H", len(keys), keys)]
    tifffile.imwrite(tmp_path / "a.tif", HEIGHTS, extratags=extra)
    with pytest.warns(UserWarning, match="units are not known.*cell_size"):
        pt.Heightmap.load(tmp_path / "a.tif")


@systems
@pytest.mark.parametrize("dialect", ["WKT1_GDAL", "WKT1_ESRI", "WKT2_2019"])
def test_a_prjs_units_need_no_extra(tmp_path, without_extra, crs, grid, cell, up, dialect):
    path = write(tmp_path / "a.asc", grid=grid, driver="AAIGrid")
    system = CRS.from_user_input(crs).to_wkt(version=dialect)
    path.with_suffix(".prj").write_text(system, "utf-8")
    without_extra()
    assert is_right(pt.Heightmap.load(path), cell, up)


@pytest.mark.parametrize(
    ("system", "cell", "up"),
    [
        ("Projection STATEPLANE\r\nZunits FEET\r\nUnits FEET\r\n", (9.144, 6.096), 0.3048),
        ("Projection UTM\nZone 11\nZunits NO\nUnits METERS\n", (30, 20), 1),
        ("+proj=utm +zone=11 +units=us-ft +vunits=cm", (9.144, 6.096), 0.01),
        ("EPSG:2227", (9.144, 6.096), 1),
    ],
)
def test_older_and_shorter_prjs(tmp_path, system, cell, up):
    (tmp_path / "a.PRJ").write_bytes(system.encode("utf-16"))
    assert is_right(pt.Heightmap.load(write(tmp_path / "a.asc", driver="AAIGrid")), cell, up)


def test_units_that_cannot_be_worked_out_are_warned_of(tmp_path):
    path = write(tmp_path / "a.asc", driver="AAIGrid")
    path.with_suffix(".prj").write_text("ask the surveyor")
    coarse = write(tmp_path / "b.tif", grid=Affine(0.25, 0, -120, 0, -0.25, 40))
    for doubtful in path, coarse:
        with pytest.warns(UserWarning, match="give cell_size"):
            pt.Heightmap.load(doubtful)
        assert is_right(pt.Heightmap.load(doubtful, cell_size=(30, 20)))


@pytest.mark.parametrize(("unit", "up"), [("cm", 0.01), ("US survey foot", US_FOOT), ("metre", 1)])
def test_a_bands_unit(tmp_path, unit, up):
    path = write(tmp_path / "a.tif", edit=lambda dataset: dataset.set_band_unit(1, unit))
    assert is_right(pt.Heightmap.load(path, cell_size=(30, 20)), up=up)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.tif", {"profile": "BASELINE"}),  # all in .aux.xml
        ("a.png", {"driver": "PNG"}),
    ],
)
def test_gdals_auxiliary_file(tmp_path, name, options):
    def scale(dataset):
        dataset.scales, dataset.offsets = [0.5], [100]

    values = ((HEIGHTS - 100) * 2).astype("u2")
    path = write(tmp_path / name, values, crs="EPSG:2227", edit=scale, **options)
    assert is_right(pt.Heightmap.load(path), (9.144, 6.096))


@pytest.mark.parametrize("names", ["a.tif a.tfw", "a.TIF a.TFW", "a.png a.pgw", "a.png a.wld"])
def test_a_world_file(tmp_path, names):
    path, beside = (tmp_path / name for name in names.split())
    Image.fromarray(HEIGHTS.astype("u2")).save(path)
    beside.write_text("30,0\n0\n0\n-20\n500015\n3999990\n")
    assert is_right(pt.Heightmap.load(path))
    assert pt.Heightmap.load(path, height_range=(0, 6553.5)).height_range == (70, 100)
    pt.Heightmap.load(path).save(path)  # and now the world file is stale
    assert pt.Heightmap.load(path).height_range == (700, 1000)


def test_saving_over_a_survey_disowns_its_prj(tmp_path):
    path = write(tmp_path / "a.asc", crs="EPSG:2227", driver="AAIGrid")
    land = pt.Heightmap.load(path)
    land.save(path)
    assert pt.Heightmap.load(path) == land
    assert path.with_suffix(".prj").exists()
    with rasterio.open(path) as dataset:
        assert (dataset.read(1) == HEIGHTS).all()
    path.with_suffix(".prj").write_text("+proj=utm +units=km")  # newer than our note
    assert pt.Heightmap.load(path).cell_size[0] == pytest.approx(9144, rel=1e-4)


@pytest.mark.parametrize("dtype", ["f4", "u2"])
def test_our_label_after_a_gis_has_edited_the_file(tmp_path, dtype):
    land = pt.Heightmap(HEIGHTS, cell_size=8, origin=(5, -7))
    land.save(tmp_path / "ours.tif", dtype=dtype)
    with rasterio.open(tmp_path / "ours.tif") as dataset:
        values, tags = dataset.read(1), dataset.tags()

    def edited(values, *grid, crs=None):
        grid, label = Affine(*grid), lambda dataset: dataset.update_tags(**tags)
        return pt.Heightmap.load(write(tmp_path / "a.tif", values, grid, crs, label))

    halved = edited(values[::2, ::2], 16, 0, 0, 0, -16, 0)
    assert (halved.cell_size, halved.origin) == ((16, 16), (5, -7))
    np.testing.assert_allclose(halved.heights, HEIGHTS[::2, ::2], atol=0.01)
    assert edited(values[2:, 3:], 8, 0, 24, 0, -8, -16).origin == (29, 9)
    placed = edited(values, *GRID[:6], crs="EPSG:32611")
    assert (placed.cell_size, placed.origin) == ((30, 20), (5, -7))
    np.testing.assert_allclose(placed.heights, HEIGHTS, atol=0.01)
    if dtype == "f4":
        assert edited(values.astype("u2"), 8, 0, 0, 0, -8, 0) == land
    else:
        with pytest.warns(UserWarning, match="sample type"):
            assert edited(values.astype("f4"), 8, 0, 0, 0, -8, 0).height_range == (700, 1000)


@pytest.mark.parametrize("inside", [True, False])
@pytest.mark.parametrize("layout", [{}, {"tiled": True, "compress": "lzw"}], ids=str)
def test_a_mask_is_found_after_overviews_or_beside_the_file(tmp_path, inside, layout):
    def mask(dataset):
        dataset.build_overviews([2, 4])
        dataset.write_mask(np.arange(320).reshape(16, 20) >= 23)

    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=inside):
        path = write(tmp_path / "a.tif", edit=mask, **layout)
    with pytest.warns(UserWarning, match="23 voids"):
        assert (pt.Heightmap.load(path).heights[2:] == HEIGHTS[2:]).all()


@pytest.mark.parametrize("swap", [False, True])
@pytest.mark.parametrize("east", [1, -1])
@pytest.mark.parametrize("south", [1, -1])
def test_north_is_up_however_the_grid_lies(tmp_path, swap, east, south):
    values, (x, y) = HEIGHTS[::south, ::east], (30 * east, -20 * south)
    tiny = 30 * math.cos(math.pi / 2)
    grid = Affine(tiny, x, 9000, y, tiny, 9000) if swap else Affine(x, 0, 9000, 0, y, 9000)
    assert is_right(
        pt.Heightmap.load(write(tmp_path / "a.tif", values.T if swap else values, grid))
    )


@pytest.mark.parametrize("dtype", ["u1", "u2"])
def test_a_colour_table_only_tints_a_survey(tmp_path, dtype):
    values, table = (HEIGHTS / 4).astype(dtype), {n: (n, 255 - n, 0, 255) for n in range(256)}
    path = write(
        tmp_path / "a.tif", values, edit=lambda d: d.write_colormap(1, table), photometric="palette"
    )
    assert (pt.Heightmap.load(path).heights == values).all()


@pytest.mark.parametrize("tiles", [{"blockysize": 6}, {"tiled": True, "blockxsize": 16}], ids=str)
@pytest.mark.parametrize(
    "options",
    [
        {"compress": "lerc"},
        {"compress": "lerc_deflate", "dtype": "int16"},
        {"compress": "zstd", "predictor": 3},
        {"compress": "lzw", "nbits": 12, "dtype": "uint16", "endianness": "big"},
    ],
    ids=str,
)
def test_rarer_codecs(tmp_path, options, tiles):
    assert is_right(pt.Heightmap.load(write(tmp_path / "a.tif", **options, **tiles)))


def test_zstandard_needs_the_extra_only_if_pillow_lacks_it(tmp_path, without_extra):
    path = write(tmp_path / "a.tif", compress="zstd")
    without_extra()
    try:
        with Image.open(path) as image:
            image.load()
    except OSError:
        with pytest.raises(pt.FormatError, match="Zstandard compression needs rasterio"):
            pt.Heightmap.load(path)
    else:
        assert is_right(pt.Heightmap.load(path))


def test_a_sparse_file_has_voids_where_blocks_are_left_out(tmp_path):
    values = np.where(np.arange(16)[:, None] < 4, np.float32(-1), HEIGHTS)
    path = write(tmp_path / "a.tif", values, nodata=-1, sparse_ok=True, blockysize=4)
    with pytest.warns(UserWarning, match="80 voids"):
        assert (pt.Heightmap.load(path).heights[4:] == HEIGHTS[4:]).all()


OTHERS = "bil EHdr,dat ENVI,img HFA,bt BT,grd GSAG,grd GS7BG,rst RST,sdat SAGA,xyz XYZ,nc netCDF"


@pytest.mark.parametrize(("suffix", "driver"), [each.split() for each in OTHERS.split(",")])
def test_other_surveys(tmp_path, without_extra, suffix, driver):
    path = tmp_path / f"Höhe.{suffix}"
    place = {"grid": Affine(30, 0, 5000, 0, -30, 9000), "crs": "EPSG:32611"}
    if driver == "GS7BG":  # some GDALs can copy only a square grid into one
        write(path, driver=driver, **place)
    else:
        rasterio.shutil.copy(write(tmp_path / "b.tif", **place), path, driver=driver)
    assert is_right(pt.Heightmap.load(path), (30, 30))
    if driver != "XYZ":  # which has no header to fall short of
        path.write_bytes(path.read_bytes()[: path.stat().st_size // 3])
        with pytest.raises(pt.FormatError, match="Höhe"):
            pt.Heightmap.load(path)
    without_extra()
    if driver not in ("XYZ", "GSAG"):  # which we read ourselves
        with pytest.raises(pt.FormatError, match=r"pip install .pygame-terrain\[formats\]"):
            pt.Heightmap.load(path)


SQUARE = HEIGHTS[:, :16]  # some GDALs can copy only a square grid into a GS7BG
PLACES = {
    "metres": ("EPSG:32611", (30, 500_000, 4_000_000), (30, 30)),
    "feet": ("EPSG:2227", (30, 6_000_000, 2_000_000), (30 * US_FOOT, 30 * US_FOOT)),
    "degrees": ("EPSG:4326", (0.001, 10, 60.008), ON_EARTH),
    "whole degrees": ("EPSG:4326", (1, 10, 68), (55_800, 111_412)),
}
# Each driver, and the flips that GDAL can record in its files.
FLIPS = {
    "bil EHdr": "x",
    "dat ENVI": "y",
    "img HFA": "y",
    "bt BT": "xy",
    "grd GSAG": "xy",
    "grd GSBG": "xy",
    "grd GS7BG": "xy",
    "rst RST": "x",
    "sdat SAGA": "",
    "nc netCDF": "xy",
    "hf2 HF2": "xy",
}


def exported(folder, kind, place="metres", flip="", values=SQUARE, **options):
    (suffix, driver), (crs, (step, west, north), _) = kind.split(), PLACES[place]
    east, south = (-1 if axis == flip else 1 for axis in "xy")
    corner = west + 16 * step * (east < 0), north - 16 * step * (south < 0)
    grid = Affine(step * east, 0, corner[0], 0, -step * south, corner[1])
    source = write(folder / "source.tif", values[::south, ::east], grid, crs, **options)
    rasterio.shutil.copy(source, path := folder / f"dem{flip}.{suffix}", driver=driver)
    return path


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("kind", FLIPS)
def test_each_driver_gives_the_spacing_and_direction_that_the_file_states(tmp_path, kind, place):
    for flip in "", *FLIPS[kind]:
        land = pt.Heightmap.load(exported(tmp_path, kind, place, flip))
        assert land.cell_size == pytest.approx(PLACES[place][2], rel=2e-4)
        np.testing.assert_allclose(land.heights, SQUARE, atol=0.02)


@pytest.mark.parametrize("kind", sorted({*FLIPS, "asc AAIGrid"} - {"hf2 HF2"}))
def test_each_driver_gives_the_voids_that_the_file_states(tmp_path, kind):
    values = SQUARE.copy()
    values[3, 4] = -9999
    with pytest.warns(UserWarning, match="1 void was"):
        land = pt.Heightmap.load(exported(tmp_path, kind, values=values, nodata=-9999))
    assert land.height_range == (SQUARE.min(), SQUARE.max())


def test_a_pngs_marker_of_voids(tmp_path):
    values = np.where(np.eye(16), 9, SQUARE).astype("u2")
    with pytest.warns(UserWarning, match="16 voids"):
        pt.Heightmap.load(exported(tmp_path, "png PNG", values=values, nodata=9))


@pytest.mark.parametrize(("own", "voids"), [(32767, 2), (0, 1)])
def test_a_files_own_marker_outlasts_another_beside_it_unless_it_is_a_height(tmp_path, own, voids):
    path = write(tmp_path / "a.tif", np.array([[own, 5], [-1, 7]], "i2"), nodata=own)
    band = '<PAMRasterBand band="1"><NoDataValue>-1</NoDataValue></PAMRasterBand>'
    (tmp_path / "a.tif.aux.xml").write_text(f"<PAMDataset>{band}</PAMDataset>")
    with pytest.warns(UserWarning, match=f"{voids} void"):
        pt.Heightmap.load(path)


def test_an_undeclared_marker_is_warned_of_in_any_unit(tmp_path):
    values = np.where(np.eye(16), -9999, SQUARE)
    with pytest.warns(UserWarning, match="if -9999 marks voids"):
        pt.Heightmap.load(write(tmp_path / "a.tif", values, crs="EPSG:32611+6360"))


@pytest.mark.parametrize("by_column", [False, True])
@pytest.mark.parametrize("values", [HEIGHTS, SQUARE], ids=["oblong", "square"])
@pytest.mark.parametrize(
    ("names", "units", "steps", "cell"),
    [
        (("lon", "lat"), ("degrees_east", "degrees_north"), (1, 1), (55_800, 111_412)),
        (("a", "b"), ("degrees_east", "degrees_north"), (-1, -1), (55_800, 111_412)),
        (("x", "y"), ("km", "km"), (2, -3), (2000, 3000)),
        (("x", "y"), ("", ""), (-2, 3), (2, 3)),
        (("easting", "northing"), ("ft", "ft"), (10, -10), (3.048, 3.048)),
    ],
)
def test_a_netcdfs_own_axes(tmp_path, names, units, steps, cell, values, by_column):
    with netcdf_file(path := tmp_path / "a.nc", "w") as file:
        for name, unit, step, count, middle in zip(
            names, units, steps, values.shape[::-1], (10, 60), strict=True
        ):
            file.createDimension(name, count)
            axis = file.createVariable(name, "d", (name,))
            axis[:] = middle + step * (np.arange(count) - (count - 1) / 2)
            if unit:
                axis.units = unit
        stored = values[:: -np.sign(steps[1]), :: np.sign(steps[0])]
        depths = file.createVariable("z", "f", names if by_column else names[::-1])
        depths[:], depths.positive = -(stored.T if by_column else stored), "down"
    land = pt.Heightmap.load(path)
    assert land.cell_size == pytest.approx(cell, rel=2e-4)
    np.testing.assert_array_equal(land.heights, values)


def test_a_netcdfs_uneven_axes_are_warned_of(tmp_path):
    with netcdf_file(path := tmp_path / "a.nc", "w") as file:
        for name in "xy":
            file.createDimension(name, 16)
            file.createVariable(name, "d", (name,))[:] = np.arange(16) ** 2
        file.createVariable("z", "f", ("y", "x"))[:] = SQUARE
    with pytest.warns(UserWarning, match="not evenly spaced"):
        pt.Heightmap.load(path)


def test_a_bts_own_units(tmp_path):
    header = struct.pack(
        "<10s2i5h4dhf", b"binterr1.3", 20, 16, 4, 1, 2, 0, 0, 0, 600, 0, 320, 0, 0.1
    )
    (tmp_path / "a.bt").write_bytes(header.ljust(256, b"\0") + HEIGHTS[::-1].T.tobytes())
    assert is_right(pt.Heightmap.load(tmp_path / "a.bt"), (9.144, 6.096), 0.1)


def rewrite(path, old, new, encoding="utf-8"):
    content, count = re.subn(old, new, path.read_text())
    assert count == 1
    path.write_text(content, encoding)


def test_what_a_text_header_says_however_it_was_saved(tmp_path):
    path = exported(tmp_path, "sdat SAGA")
    rewrite(tmp_path / "dem.sgrd", r"UNIT\s*=", "UNIT = feet")
    rewrite(tmp_path / "dem.sgrd", "Z_FACTOR.*", "Z_FACTOR = 0,5", "utf-16")
    np.testing.assert_allclose(pt.Heightmap.load(path).heights, SQUARE * 0.1524, rtol=1e-6)


def test_a_world_file_places_a_bil(tmp_path):
    (tmp_path / "a.bil").write_bytes(HEIGHTS.astype("<i2").tobytes())
    (tmp_path / "a.hdr").write_text("BYTEORDER I\nNROWS 16\nNCOLS 20\nNBITS 16\n")
    (tmp_path / "a.blw").write_text("30\n0\n0\n-20\n500015\n3999990\n")
    assert is_right(pt.Heightmap.load(tmp_path / "a.bil"))


@pytest.mark.parametrize(("old", "new"), [("XDIM.*", "XDIM n/a"), ("NROWS.*", "")])
def test_a_damaged_header_is_named(tmp_path, old, new):
    path = exported(tmp_path, "bil EHdr")
    rewrite(tmp_path / "dem.hdr", old, new)
    with pytest.raises(pt.FormatError, match=r"dem\.hdr"):
        pt.Heightmap.load(path)


DEGREE = 'UNIT["degree",0.0174532925199433]'


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.prj", f'GEOGCS["x",DATUM["y"],{DEGREE}]'),
        ("a.prj", f'GEOGCS["x",DATUM["y",SPHEROID["z",0,0]],{DEGREE}]'),
        ("a.prj", 'PROJCS["x",UNIT["m",nan]]'),
        ("a.prj", "+proj=longlat +a=1 +rf=1e-320"),
        ("a.prj", "GEOGCS[" * 9999),
        ("a.asc.aux.xml", "<PAMDataset><GeoTransform>1,2</GeoTransform></PAMDataset>"),
        ("a.asc.aux.xml", "<PAMDataset><GeoTransform>0,0,0,0,0,0</GeoTransform></PAMDataset>"),
        ("a.asc.aux.xml", '<PAMDataset><PAMRasterBand band="1"><Scale>?</Scale></PAMDataset>'),
        ("a.asc.aux.xml", "<PAMDataset><SRS>PROJ"),
        ("a.asc.msk", "II*\0 and no more"),
    ],
    ids=lambda text: text[:24],
)
def test_a_damaged_file_beside_a_survey_is_named_in_a_warning(tmp_path, name, content):
    path = write(tmp_path / "a.asc", grid=FINE, driver="AAIGrid")
    (tmp_path / name).write_text(content)
    with pytest.warns(UserWarning, match=re.escape(name)):
        assert is_right(pt.Heightmap.load(path), ON_EARTH)


def test_a_prj_that_is_for_another_survey_is_named(tmp_path):
    path = write(tmp_path / "a.asc", driver="AAIGrid")
    (tmp_path / "a.prj").write_text("+proj=longlat")
    with pytest.warns(UserWarning, match=r"a\.prj says degrees"):
        assert is_right(pt.Heightmap.load(path))


def test_a_raw_file_with_a_header_beside_it(tmp_path, without_extra):
    values = hills(65).apply(pt.Normalize(0, 8000)).heights.astype("u2")
    path = write(tmp_path / "a.raw", values, crs="EPSG:32611", driver="ENVI")
    assert pt.Heightmap.load(path) == pt.Heightmap(values, cell_size=(30, 20))
    without_extra()
    with pytest.warns(UserWarning, match=r"\.hdr beside it is not read: pip install"):
        pt.Heightmap.load(path)


def test_our_picture_resized_in_an_editor_is_warned_of(tmp_path):
    pt.Heightmap(HEIGHTS, cell_size=8).save(path := tmp_path / "a.png")
    with Image.open(path) as image:
        (text := PngImagePlugin.PngInfo()).add_text(*image.text.popitem())
        image.resize((10, 8), Image.NEAREST).save(path, pnginfo=text)
    with pytest.warns(UserWarning, match="resampled.*give cell_size"):
        pt.Heightmap.load(path)
    assert np.allclose(
        pt.Heightmap.load(path, cell_size=16).heights, HEIGHTS[1::2, 1::2], atol=0.01
    )


def test_dted(tmp_path):
    values, step = hills(121).apply(pt.Normalize(0, 900)).heights.astype("i2"), 1 / 120
    grid = Affine(step, 0, 10 - step / 2, 0, -step, 1 + step / 2)
    source = write(tmp_path / "b.tif", values, grid, "EPSG:4326")
    rasterio.shutil.copy(source, tmp_path / "n00.dt0", driver="DTED")
    land = pt.Heightmap.load(tmp_path / "n00.dt0")
    assert (land.heights == values).all()
    assert land.extent == pytest.approx((111_315, 110_574), rel=1e-4)


def test_terragen(tmp_path):
    def chunk(name, dtype, *values):
        return name + np.array(values, dtype).tobytes()

    stored = np.array([[0, 100, 200], [300, 400, -500]])
    parts = [b"TERRAGENTERRAIN ", chunk(b"SIZE", "<i2", 1, 0), chunk(b"XPTS", "<i2", 3, 0)]
    parts += [chunk(b"YPTS", "<i2", 2, 0), chunk(b"SCAL", "<f4", 30, 30, 30)]
    parts += [chunk(b"ALTW", "<i2", 4096, 10, *stored[::-1].ravel()), b"EOF "]
    (tmp_path / "a.ter").write_bytes(b"".join(parts))
    land = pt.Heightmap.load(tmp_path / "a.ter")
    assert land.cell_size == (30, 30)
    np.testing.assert_allclose(land.heights, (10 + stored * 4096 / 65536) * 30)


def test_no_file_makes_gdal_open_a_connection(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server, rasterio.Env(GDAL_HTTP_TIMEOUT=1):
        address = f"http://127.0.0.1:{server.getsockname()[1]}/a.tif"
        virtual = f"""<VRTDataset rasterXSize="20" rasterYSize="16"><VRTRasterBand band="1"
            dataType="Float32"><SimpleSource><SourceFilename>{address}</SourceFilename>
            </SimpleSource></VRTRasterBand></VRTDataset>"""
        for name in "v.vrt", "v.tif", "v.img", "v.nc", "v.xyz":
            (tmp_path / name).write_text(virtual)
            with pytest.raises(pt.FormatError):
                pt.Heightmap.load(tmp_path / name)
        item = f'<Item name="OVERVIEW_FILE" domain="OVERVIEWS">{address}</Item>'
        lerc = write(tmp_path / "a.tif", crs="EPSG:27700", compress="lerc", geotiff_version="1.1",
                     edit=lambda dataset: dataset.update_tags(padding="x" * 200))  # fmt: skip
        with tifffile.TiffFile(lerc, mode="r+") as file:
            file.pages[0].tags[42112].overwrite(f"<GDALMetadata>{item}</GDALMetadata>")
        for path in lerc, write(tmp_path / "b.bil", driver="EHdr"):
            path.with_name(f"{path.name}.ovr").write_text(virtual)
            assert is_right(pt.Heightmap.load(path))
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
