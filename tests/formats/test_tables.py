"""Tables of points and grids of text load as the same land, however they were saved."""

import gzip
import random
import tracemalloc

import numpy as np
import pytest

import pygame_terrain as pt
from pygame_terrain.formats import text

HEIGHTS = 1600 + np.arange(48.0).reshape(6, 8) * 1.125
LAND = pt.Heightmap(HEIGHTS, cell_size=(10, 20))
POINTS = [(500_000 + 10 * x, 5_000_000 - 20 * z, h) for (z, x), h in np.ndenumerate(HEIGHTS)]


def table(row="{0} {1} {2}", header="", points=POINTS):
    return header + "".join(row.format(*point) + "\n" for point in points)


def european(content):
    return content.translate(str.maketrans(".,", ",."))


@pytest.fixture
def load(tmp_path, without_extra):
    def run(data, name="a.xyz"):
        (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return pt.Heightmap.load(tmp_path / name)

    without_extra()
    return run


ENCODINGS = "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "utf-32-le", "cp1252"
TABLES = {
    **{name: table(header="X Y Höhe\n").encode(name) for name in ENCODINGS},
    **{f"separator {s!r}": table(s.join(["{0}", "{1}", "{2}"])) for s in [*",;|\t", ", ", "  \t"]},
    **{f"line end {end!r}": table().replace("\n", end) for end in ("\r", "\r\n", "\n\n")},
    "decimal commas": european(table()),
    "decimal commas, semicolons": european(table("{0};{1};{2}", "x;y;z\n")),
    "decimal commas, quoted": table('{0},{1},"{2}"').replace(".", ","),
    "thousands": table('"{0:,}","{1:,}","{2:,}"'),
    "thousands with points": european(table("{0:,};{1:,};{2:,}")),
    "thousands with spaces": table("{0:,};{1:,};{2:,}").replace(",", "\xa0").encode("cp1252"),
    "exponents": table("{0:.8E} {1:+.8e} {2:e}"),
    "columns in another order": table("{2},a,{1},{0}", "Elevation,Note,Northing,Easting\n"),
    "ArcGIS's names": table("7,{2},{0},{1}", "FID,grid_code,POINT_X,POINT_Y\n"),
    "header in a comment": table("{1} {0} {2}", "//Y,X,Z\n"),
    "titles and units": table("{0};{1};{2};;", "sep=;\n2024 10 3\n;;\nX;Y;Z\nm;m;m\n") + "End\n",
    "comments": table("{0} {1} {2} # checked", "# 1 2 3\n"),
    "colours": table("{0} {1} {2} 255 128 0"),
    "an empty first column": table(",{0},{1},{2}"),
    "each line in one cell": table('"{0} {1} {2}",'),
    "shuffled": table(points=random.Random(0).sample(POINTS, 48)),
    "repeated": table(header="X Y Z\n") * 2,
}


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.parametrize("piece", [1 << 20, 256], ids=["whole", "in pieces"])
def test_a_table_loads_however_it_was_saved(load, monkeypatch, name, piece):
    monkeypatch.setattr(text, "_PIECE", piece)
    assert load(TABLES[name]) == LAND


@pytest.mark.parametrize("piece", [61, 64])
def test_a_table_is_judged_as_a_whole(load, monkeypatch, piece):
    monkeypatch.setattr(text, "_PIECE", piece)
    points = [(x, y, 1.125 if n < 47 else 1.5) for n, (x, y, _) in enumerate(POINTS)]
    content = table(points=points).replace("\n", "\r\n")
    assert load(european(content)).height_range == (1.125, 1.5)
    with pytest.raises(pt.FormatError, match="line 48 has '1x5'"):
        load(content.replace("1.5", "1x5"))


def test_commas_that_could_mean_either_are_warned_of(load):
    with pytest.warns(UserWarning, match="commas are taken as decimal marks"):
        assert load(table("{0};{1};1,125")).height_range == (1.125, 1.125)


@pytest.mark.parametrize("word", ["n/a", "#N/A", "NaN", "NULL", "-", "", "1.70141e38", None])
@pytest.mark.parametrize("index", [0, 19])
def test_a_missing_height_is_a_void(load, word, index):
    points = list(POINTS)
    points[index : index + 1] = [] if word is None else [(*points[index][:2], word)]
    with pytest.warns(UserWarning, match="1 void was"):
        land = load(table("{0},{1},{2}", points=points))
    np.testing.assert_allclose(land.heights, HEIGHTS, atol=6)


def test_rounded_degrees_and_named_units(load):
    points = [(10 + x / 3600, 60 - z / 3600, h) for (z, x), h in np.ndenumerate(HEIGHTS)]
    land = load(table("{1:.5f} {0:.5f} {2}", "lat lon Depth (ft)\n", points))
    assert land.cell_size == pytest.approx((15.5, 30.9), rel=0.01)
    np.testing.assert_allclose(land.heights, HEIGHTS * -0.3048)


def test_noise_in_the_coordinates_and_a_missing_row(load):
    noise = random.Random(0).uniform
    points = [(x + noise(0, 0.01), y + noise(0, 0.01), h) for x, y, h in POINTS[:8] + POINTS[16:]]
    with pytest.warns(UserWarning, match="8 voids"):
        land = load(table(points=points))
    assert (land.size, land.cell_size) == ((8, 6), pytest.approx((10, 20), rel=1e-3))


def test_a_fine_grid_from_zero_is_not_in_degrees(load):
    points = [(x / 100, z / 100, h) for (z, x), h in np.ndenumerate(HEIGHTS)]
    assert load(table(points=points)).cell_size == pytest.approx((0.01, 0.01))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (table().replace("1601.125", "high"), "line 2 has 'high'"),
        (table().replace("500010", "5OOO1O", 1), "line 2 has '5OOO1O'"),
        (table().replace("500010", "n/a", 1), "line 2 lacks its x"),
        (table() + "500000 5000000 9\n", "lines 1 and 49 give one place two heights"),
        (table("{0},{1},{2}", "x,y,z\n").replace(".", ","), "line 2 has more than the 3 columns"),
        (table(points=np.random.default_rng(0).random((99, 3))), "regular grid"),
        (table(points=POINTS[:8]), "one line"),
        ("x y z\n", "no rows"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_is_named(load, content, words):
    with pytest.raises(pt.FormatError, match=rf"a\.xyz: .*{words}"):
        load(content)


GRIDS = {
    "a.asc": "ncols 3\nnrows 2\ncellsize 10\n1,000.5 2.5 3\n4 {} 6\n",
    "a.grd": "DSAA\n3 2\n0 20\n0 10\n1 6\n4 {} 6\n1,000.5 2.5 3\n",
}


@pytest.mark.parametrize("name", GRIDS)
def test_a_grid_of_text(load, name):
    land = pt.Heightmap([[1000.5, 2.5, 3], [4, 5, 6]], cell_size=10)
    assert load(european(GRIDS[name].format(5)).encode("utf-16"), name) == land
    with pytest.warns(UserWarning, match="1 void was"):
        load(GRIDS[name].format("n/a"), name)
    with pytest.raises(pt.FormatError, match=r"line \d has 'five'"):
        load(GRIDS[name].format("five"), name)


def test_empty_lines_take_little_memory(load):
    packed = gzip.compress(b"ncols 200 nrows 200 cellsize 1" + b"\n" * 2_000_000)
    tracemalloc.start()
    try:
        with pytest.raises(pt.FormatError, match="but it has 0"):
            load(packed, "a.asc.gz")
        assert tracemalloc.get_traced_memory()[1] < 30e6
    finally:
        tracemalloc.stop()
