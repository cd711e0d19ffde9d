"""Files written by other libraries, or byte by byte, must load to the right heights."""

import io
import json
import os
import struct
import warnings
import zlib
from pathlib import Path

import numpy as np
import png
import pygame
import pytest
import tifffile
from PIL import Image

import pygame_terrain as pt
from support import hills

SMALL = np.array([[10, 20, 30], [40, 50, 60]], np.uint8)
WIDE = np.array([[0, 255, 256], [1000, 32768, 65535]], np.uint16)
ASC = "ncols 3\nnrows 2\nxllcorner 5000\nyllcorner 7000\ncellsize 2.5\nNODATA_value -9999\n"
ASC += "10.5 20 30\n40 50 60\n"


@pytest.fixture
def load(tmp_path):
    def run(name, data, **options):
        (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return pt.Heightmap.load(tmp_path / name, **options)

    return run


def written(write, *arguments, **options):
    write(file := io.BytesIO(), *arguments, **options)
    return file.getvalue()


def geotiff(values, scale=(30, 20), top=0, keys=(), tags=()):
    directory = [1, 1, 0, len(keys), *(n for key, value in keys for n in (key, 0, 1, value))]
    extra = [(33550, "d", 3, (*scale, 0)), (33922, "d", 6, (0, 0, 0, 10, top, 0))]
    return written(
        tifffile.imwrite, values, extratags=[*extra, (34735, "H", len(directory), directory), *tags]
    )


def manifest():
    folder = os.environ.get("PYGAME_TERRAIN_SAMPLES")
    if not folder:
        reason = "PYGAME_TERRAIN_SAMPLES does not name a folder of public heightmaps"
        return [pytest.param(None, None, marks=pytest.mark.skip(reason))]
    entries = json.loads(Path(folder, "manifest.json").read_text("utf-8"))
    return [pytest.param(Path(folder, entry["name"]), entry, id=entry["name"]) for entry in entries]


@pytest.mark.parametrize(("path", "entry"), manifest())
def test_public_files_load_to_their_manifest(path, entry):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = pt.describe(path, **entry["options"])
    heights = found.heightmap.heights
    assert (list(heights.shape), found.voids) == (entry["shape"], entry["voids"])
    assert len(caught) == (entry["voids"] > 0)
    expected = [entry["min"], entry["max"], *(height for _, _, height in entry["probes"])]
    values = [heights.min(), heights.max(), *(heights[z, x] for z, x, _ in entry["probes"])]
    assert values == pytest.approx(expected, abs=entry["tolerance"])


@pytest.mark.parametrize("interlace", [False, True])
@pytest.mark.parametrize("alpha", [False, True])
@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("values", [SMALL, WIDE], ids=["8", "16"])
def test_png_at_full_precision_and_without_gamma(load, values, channels, alpha, interlace):
    bits = 8 * values.itemsize
    rows = np.dstack([values] * channels + [values * 0 + 7] * alpha).reshape(2, -1).tolist()
    writer = png.Writer(
        3, 2, greyscale=channels == 1, alpha=alpha, bitdepth=bits, interlace=interlace, gamma=0.45
    )
    land = load("map.png", written(writer.write, rows), height_range=(0, 2**bits - 1))
    assert (land.heights == values).all()


@pytest.mark.parametrize("bits", [1, 2, 4])
def test_shallow_png_spans_the_full_scale(load, bits):
    data = written(png.Writer(2, 2, bitdepth=bits).write, [[0, 1], [2**bits - 1, 0]])
    np.testing.assert_allclose(load("a.png", data).heights, [[0, 100 / (2**bits - 1)], [100, 0]])


@pytest.mark.parametrize("kind", ["PNG", "TGA", "BMP", "TIFF", "PPM", "WEBP"])
@pytest.mark.parametrize("mode", ["L", "RGB", "P"])
@pytest.mark.parametrize("name", ["Höhe 地形 #1.PNG", "wrong.jpg"])
def test_pictures_are_known_by_their_contents_and_are_not_flipped(load, kind, mode, name):
    image = Image.fromarray(SMALL).convert("L" if (kind, mode) == ("PPM", "P") else mode)
    land = load(name, written(image.save, kind, lossless=True), height_range=(0, 255))
    assert (land.heights == SMALL).all()


def test_jpeg_noise_is_not_colour(load):
    grey = hills(64).apply(pt.Normalize(20, 230)).heights.astype(np.uint8)
    image = Image.fromarray(np.dstack([grey, grey + 1, grey]))
    land = load("a.jpg", written(image.save, "JPEG", quality=90), height_range=(0, 255))
    assert np.abs(land.heights - grey).mean() < 2


def test_a_surface():
    surface = pygame.surfarray.make_surface(np.dstack([SMALL.T] * 3))
    assert (pt.Heightmap.load(surface, height_range=(0, 255)).heights == SMALL).all()


def test_tiles_are_not_stretched_apart(load):
    west, east = (
        load("a.png", written(png.Writer(2, 2).write, [row] * 2)) for row in ([0, 100], [100, 200])
    )
    assert west.heights[0, 1] == east.heights[0, 0] == pytest.approx(100 * 100 / 255)


@pytest.mark.parametrize(
    ("encoding", "color", "height"),
    [
        ("terrain-rgb", (1, 173, 176), 1000),
        ("terrarium", (137, 219, 68), 2523.265625),
        ("red", (51, 0, 255), 20),
        ("luminance", (0, 255, 0), 58.7),
    ],
)
def test_colour_needs_an_encoding(load, encoding, color, height):
    data = written(Image.new("RGB", (2, 2), color).save, "PNG")
    with pytest.raises(pt.FormatError, match=r"tile\.png.*colour.*encoding"):
        load("tile.png", data)
    assert load("tile.png", data, encoding=encoding).heights == pytest.approx(height)


@pytest.mark.parametrize(
    "data",
    [
        b"P2\n# made by hand\n3 2\n1000\n100 200 300\n400 500 600\n",
        b"P5 3 2 1000\n" + (SMALL.astype(int) * 10).astype(">u2").tobytes(),
    ],
)
def test_pgm_with_any_full_scale(load, data):
    assert (load("a.pgm", data).heights == SMALL).all()


@pytest.mark.parametrize(
    "layout",
    [
        {},
        {"byteorder": ">"},
        {"bigtiff": True},
        {"compression": "zlib", "rowsperstrip": 7},
        {"compression": "zlib", "tile": (16, 32), "byteorder": ">"},
    ],
    ids=repr,
)
@pytest.mark.parametrize("dtype", ["u1", "u2", "i2", "i4", "f2", "f4", "f8"])
def test_tiff_in_any_sample_type_and_layout(load, dtype, layout):
    values = (
        np.random.default_rng(0).uniform(0 if "u" in dtype else -200, 250, (37, 45)).astype(dtype)
    )
    predictor = "compression" in layout and "f" not in dtype
    data = written(tifffile.imwrite, values, predictor=predictor, **layout)
    options = {"height_range": (0, np.iinfo(dtype).max)} if "u" in dtype else {}
    assert (load("a.TIF", data, **options).heights == values.astype(np.float32)).all()


@pytest.mark.parametrize("compression", ["tiff_lzw", "packbits", "tiff_adobe_deflate"])
def test_compressed_float_tiff(load, compression):
    heights, tags = hills((40, 30)).heights, {317: 3} if compression != "packbits" else {}
    data = written(Image.fromarray(heights).save, "TIFF", compression=compression, tiffinfo=tags)
    assert (load("a.tiff", data).heights == heights).all()


def test_16_bit_colour_tiff(load):
    data = written(tifffile.imwrite, np.dstack([WIDE] * 3), photometric="rgb")
    assert (load("a.tif", data, height_range=(0, 65535)).heights == WIDE).all()


def test_geotiff_holds_heights_spacing_and_voids(load):
    land = load("a.tif", geotiff(WIDE))
    assert (land.cell_size, land.heights.tolist()) == ((30, 20), WIDE.tolist())
    holed = np.array([[5, 5], [5, -9999.9]], np.float32)
    with pytest.warns(UserWarning, match="1 void"):
        assert load("a.tif", geotiff(holed, tags=[(42113, "s", 0, "-9999.9")])).height_range == (
            5,
            5,
        )
    assert load("a.tif", geotiff(SMALL, keys=[(3076, 9002)])).cell_size == pytest.approx(
        (9.144, 6.096)
    )


@pytest.mark.parametrize(
    ("tag", "cell", "foot"),
    [
        ((34737, "s", 0, "NAD83 / UTM zone 10N + NAVD88 height (ftUS)|"), 30, 0.3048006),
        ((34737, "s", 0, "NAD83 / California zone 3 (ftUS) + NAVD88 height|"), 9.144018, 1),
        ((42112, "s", 0, '<Item name="UNITTYPE" sample="0" role="unittype">ft</Item>'), 30, 0.3048),
    ],
)
def test_feet_that_are_only_named(load, tag, cell, foot):
    land = load("a.tif", geotiff(SMALL, tags=[tag]))
    assert (land.cell_size[0], land.height_range[1]) == pytest.approx((cell, 60 * foot))


@pytest.mark.parametrize("marking", ["alpha", "mask"])
def test_a_surveys_mask_marks_voids(load, marking):
    known, file = np.ones((20, 21), bool), io.BytesIO()
    known[3:5, 17:] = False
    values, scale = known * np.uint16(700), [(33550, "d", 3, (30, 30, 0))]
    with tifffile.TiffWriter(file) as writer:
        if marking == "alpha":
            writer.write(np.dstack([values] * 2), photometric=1, extrasamples=[2], extratags=scale)
        else:
            writer.write(values, extratags=scale)
            writer.write(known, subfiletype=4, photometric=4, compression="zlib")
    with pytest.warns(UserWarning, match="8 voids"):
        assert load("a.tif", file.getvalue()).height_range == (700, 700)


def test_what_may_be_a_misreading_is_warned_of(load):
    with pytest.warns(UserWarning, match="if -9999 marks voids"):
        load("a.npy", written(np.save, np.array([[5, -9999], [6, 7]])))
    in_alpha = np.dstack([np.zeros((4, 4), "u1"), np.arange(16, dtype="u1").reshape(4, 4)])
    with pytest.warns(UserWarning, match="only its alpha varies"):
        load("a.png", written(Image.fromarray(in_alpha).save, "PNG"))


def test_a_marker_that_is_rounded_differently_in_the_header(load):
    text = ASC.replace("-9999", "3.4028234999999999175e+38").replace("50 60", "3.40282347e+38 60")
    with pytest.warns(UserWarning, match="1 void"):
        assert load("a.asc", text).height_range == (10.5, 60)


@pytest.mark.parametrize("order", "<>")
def test_signed_raw_is_told_from_a_black_and_white_mask(load, order):
    values = hills(65).apply(pt.Normalize(-400, 900)).heights.astype(f"{order}i2")
    assert (load("a.raw", values.tobytes()).heights == values).all()
    assert load("a.r16", ((values > 0) * 65535).astype("u2").tobytes()).height_range == (0, 100)


def test_degrees_become_metres_at_the_maps_latitude(load):
    at_60_north = pytest.approx((55.80, 111.41), abs=0.02)  # a thousandth of a degree, on WGS 84
    assert load("a.tif", geotiff(SMALL, (0.001, 0.001), 60, [(1024, 2)])).cell_size == at_60_north
    text = ASC.replace("5000", "10").replace("7000", "60").replace("2.5", "0.001")
    assert load("a.asc", text).cell_size == at_60_north
    tile = (np.arange(121 * 121) % 121 - 50).astype(">i2").tobytes()
    land = load("s61e010.HGT", tile)
    assert land.height_range == (-50, 70)
    assert land.extent == pytest.approx((54_950, 111_420), rel=0.001)


@pytest.mark.parametrize(
    ("dtype", "expected"), [("<u2", [[256, 1], [4660, 65535]]), (">u2", [[1, 256], [13330, 65535]])]
)
def test_raw_byte_order(load, dtype, expected):
    land = load(
        "a.raw", bytes.fromhex("00 01 01 00 34 12 ff ff"), dtype=dtype, height_range=(0, 65535)
    )
    assert land.heights.tolist() == expected


@pytest.mark.parametrize("side", [33, 64, 256])
@pytest.mark.parametrize(
    ("name", "dtype"),
    [("a.raw", t) for t in ("u1", "<u2", ">u2", "<f4", ">f4")]
    + [("a.R16", ">u2"), ("a.r16", "<u2"), ("a.r32", ">f4"), ("a.r32", "<f4")],
)
def test_raw_size_and_type_are_inferred(load, side, name, dtype):
    top = np.iinfo(dtype).max if "u" in dtype else 100
    values = hills(side).apply(pt.Normalize(0, top)).heights.astype(dtype)
    np.testing.assert_allclose(load(name, values.tobytes()).heights, values * (100 / top), 1e-6)


def test_raw_that_only_happens_to_be_square_is_not_sheared(load):
    values = hills((128, 32)).apply(pt.Normalize(0, 65535)).heights.astype("<u2")
    with pytest.raises(pt.FormatError, match=r"size=\(128, 32\)"):
        load("a.r16", values.tobytes())
    assert (
        load("a.r16", values.tobytes(), size=(128, 32), height_range=(0, 65535)).heights == values
    ).all()


def test_floats_from_0_to_1_take_a_height_range(load):
    data = np.array([0, 0.25, 0.5, 1], "<f4").tobytes()
    assert load("a.r32", data, height_range=(100, 500)).heights.tolist() == [[100, 200], [300, 500]]
    with pytest.warns(UserWarning, match="height_range is not used"):
        assert load("a.asc", ASC, height_range=(0, 1)).height_range == (10.5, 60)


@pytest.mark.parametrize(
    "data",
    [
        *(ASC.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        ASC.replace("\n", "\r\n"),
        ASC.replace("\n", "\r"),
        ASC.upper().replace(" ", " \t "),
        "\n\n  " + ASC.replace("20 30\n40", "20\n30 40\n") + "\n\n",
        ASC.replace(".", ","),
        ASC.replace("corner", "center").replace("NODATA_value -9999\n", "").rstrip(),
    ],
    ids=lambda data: repr(data[:12]),
)
def test_asc_as_people_save_it(load, data):
    land = load("a.asc", data)
    assert (land.heights.tolist(), land.cell_size) == ([[10.5, 20, 30], [40, 50, 60]], (2.5, 2.5))


@pytest.mark.parametrize(
    ("marker", "options"), [("-9999", {}), ("nan", {}), ("-32768", {}), ("77", {"nodata": 77})]
)
def test_voids_are_not_pits(load, marker, options):
    text = ASC.split("10.5")[0] + f"10 {marker} 10 10 10 10"
    with pytest.warns(UserWarning, match=r"a\.asc: 1 void") as caught:
        assert load("a.asc", text, **options).height_range == (10, 10)
    assert len(caught) == 1


def test_a_swapped_header_is_told_from_wrapped_rows(load):
    land, header = hills((40, 20)), "ncols {}\nnrows {}\ncellsize 1\n".format
    assert (
        load("a.asc", header(40, 20).encode() + written(np.savetxt, land.heights.reshape(40, 20)))
        == land
    )
    with pytest.raises(pt.FormatError, match="swap"):
        load("a.asc", header(20, 40).encode() + written(np.savetxt, land.heights))


def test_a_wide_void_is_filled_with_the_slope_around_it(load):
    plane = np.add.outer(np.arange(90.0), np.arange(120.0))
    holed = plane.copy()
    holed[20:70, 30:90] = np.nan
    with pytest.warns(UserWarning, match="3000 voids"):
        assert np.abs(load("a.npy", written(np.save, holed)).heights - plane).max() < 2


@pytest.mark.parametrize(
    "values", [SMALL, np.asfortranarray(SMALL.astype(">f8")), SMALL[..., None]]
)
def test_numpy_files_hold_heights(load, values):
    assert (load("a.npy", written(np.save, values)).heights == SMALL).all()
    assert (load("a.npz", written(np.savez, values)).heights == SMALL).all()


def test_a_large_picture_does_not_trip_or_change_pillows_guard(load, monkeypatch):
    image = Image.new("L", (300, 300), 51)
    files = [written(image.save, kind) for kind in ("PNG", "TGA", "BMP", "JPEG", "TIFF")]
    files.append(written(image.save, "TIFF", compression="tiff_lzw"))
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 100)
    assert [load("a", data).height_range for data in files] == [(20, 20)] * 6
    assert Image.MAX_IMAGE_PIXELS == 100


def png_claiming(width, height):
    data = written(png.Writer(3, 2).write, SMALL.tolist())
    header = b"IHDR" + struct.pack(">II", width, height) + data[24:29]
    return data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:]


@pytest.mark.parametrize(
    ("name", "data", "options", "words"),
    [
        ("a.png", b"", {}, "empty"),
        ("a.png", b"<html>Not found</html>", {}, "not PNG"),
        ("a.png", png_claiming(3, 5), {}, "3 x 5.*less"),
        ("a.png", png_claiming(60_000, 60_000), {}, "60,000.*16,385"),
        ("a.png", png_claiming(3, 2), {"size": 5}, "3 x 2, not"),
        ("a.pgm", b"P5 99999 99999 255\n", {}, "16,385"),
        ("a.asc", ASC.replace("ncols 3", "ncols 90000"), {}, "16,385"),
        ("a.asc", ASC.replace("nrows 2", "nrows 3"), {}, "9 values.*has 6"),
        ("a.asc", ASC.replace("50 60", "5o 60"), {}, "line 8.*5o"),
        ("a.asc", ASC.split("10.5")[0] + "-9999 " * 6, {}, "all.*voids"),
        ("a.r16", bytes(9), {}, "9 bytes.*2 x 2 would take 8"),
        ("a.raw", bytes(9), {"dtype": "<u2"}, "9 bytes"),
        ("a.raw", np.random.default_rng(0).bytes(2 * 33 * 33), {}, "give dtype"),
        ("a.npy", written(np.save, np.array([[None] * 2] * 2)), {}, "object"),
        ("a.npy", written(np.save, np.zeros(5)), {}, "2D"),
        ("a.npz", written(np.savez, heights=SMALL, version=99), {}, "99.*upgrade"),
        ("a.npz", written(np.savez_compressed, np.zeros((20_000, 2))), {}, "16,385"),
        (
            "a.tif",
            written(tifffile.imwrite, np.zeros((2, 20_000), "u1"), compression="zlib"),
            {},
            "16,385",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_bad_file_is_named_with_its_cause(load, name, data, options, words):
    with pytest.raises(pt.FormatError, match=f"{name}: .*{words}"):
        load(name, data, **options)


def test_a_missing_file_is_the_systems_error(tmp_path):
    with pytest.raises(FileNotFoundError):
        pt.Heightmap.load(tmp_path / "none.png")


@pytest.mark.filterwarnings("ignore:.*void")
@pytest.mark.parametrize("name", ["a.raw", "a.r16"])
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("marker", [None, -32768, -9999])
@pytest.mark.parametrize("span", [(-100, 800), (-4, 800), (-20_000, 30_000), (100, 800)], ids=str)
def test_signed_raw_with_voids_or_little_sea(load, span, marker, order, name):
    values = hills(65).apply(pt.Normalize(*span)).heights.astype(f"{order}i2")
    if marker is None and span[0] > 0:
        span = (0, 65535)  # nothing shows that it is signed
    known = np.ones(values.shape, bool)
    if marker:
        known[[3, 30, 31, 50], [9, 9, 9, 60]] = False
    options = {"nodata": marker} if marker == -9999 else {}
    data = np.where(known, values, marker or 0).astype(values.dtype).tobytes()
    land = load(name, data, height_range=span if span[0] == 0 else None, **options)
    assert (land.heights[known] == values[known]).all()


def test_a_sea_far_from_the_middle_of_a_large_raw_file_is_noticed(load):
    values = np.add.outer(np.arange(1100) - 30, np.arange(1100) // 100).astype("<i2")
    assert (load("a.r16", values.tobytes()).heights == values).all()


@pytest.mark.parametrize("span", [(0, 65535), (32768, 40_000), (0, 32768), (20_000, 55_537)])
def test_unsigned_raw_that_touches_a_markers_value_stays_unsigned(load, span):
    values = np.rint(hills(65).apply(pt.Normalize(*span)).heights).astype("<u2")
    assert (load("a.r16", values.tobytes(), height_range=(0, 65535)).heights == values).all()


@pytest.mark.parametrize("dtype", [">u2", "<u2", ">i2"])
@pytest.mark.parametrize("rows", [slice(0, 40), slice(-40, None)], ids=["north", "south"])
def test_a_raw_files_type_is_told_from_wherever_its_land_is(tmp_path, dtype, rows):
    values, low = np.zeros((1025, 1025), dtype), -3000 if "i" in dtype else 0
    values[rows] = pt.generate((1025, 40), pt.Noise(), pt.Normalize(low, 9000)).heights
    values.tofile(path := tmp_path / "a.r16")
    land = pt.Heightmap.load(path, height_range=None if low else (0, 65535))
    np.testing.assert_array_equal(land.heights, values)


def test_signed_land_with_a_steep_shore_is_not_misread(tmp_path):
    ramp = np.arange(129.0)
    values = np.where(ramp < 64, -17_000 + ramp * 250, 900 + ramp) + ramp[:, None]
    values.astype("<i2").tofile(path := tmp_path / "a.r16")
    with pytest.raises(pt.FormatError, match="may be signed: give dtype"):
        pt.Heightmap.load(path)
