"""Whatever happens to a file, it loads as finite land or raises FormatError."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import pygame_terrain as pt
from support import hills

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
NAMES = [
    f"a.{suffix}"
    for suffix in (
        "png",
        "tga",
        "tif",
        "raw",
        "r32",
        "asc",
        "npy",
        "npz",
        "pgm",
        "bmp",
        "jpg",
        "hgt",
        "exr",
        "toml",
    )
]
_pieces = st.binary(max_size=4) | st.sampled_from(
    [b"-", b"e99", b"nan", b"\n", b"[", b"\xff" * 4, b"0"]
)
_edits = st.lists(
    st.tuples(st.integers(0, 400), st.integers(0, 4), _pieces), min_size=1, max_size=4
)


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder, land = tmp_path_factory.mktemp("fuzz"), hills(12).apply(pt.Normalize(0, 255))
    for path in (folder / name for name in NAMES):
        if path.suffix == ".toml":
            pt.Recipe(9, [pt.Fault(5, (2, 1)), pt.Matrix([[1, 2, 1]])]).save(path)
        elif path.suffix == ".hgt":
            land.heights.astype(">i2").tofile(path)
        elif path.suffix in (".pgm", ".bmp", ".jpg"):
            Image.fromarray(land.heights.astype("u1")).save(path)
        else:
            land.save(path)
    return {name: (folder / name, (folder / name).read_bytes()) for name in NAMES}


@pytest.mark.parametrize("name", NAMES)
@settings(max_examples=250)
@given(edits=_edits, from_the_end=st.booleans())
@pytest.mark.slow
def test_damaged_files(originals, name, edits, from_the_end):
    path, data = originals[name][0], bytearray(originals[name][1])
    for at, length, piece in edits:
        at = (-at if from_the_end else at) % len(data)
        data[at : at + length] = piece
    path.write_bytes(data)
    with suppress(pt.FormatError):
        if name.endswith(".toml"):
            assert pt.Recipe.load(path).size
        else:
            assert np.isfinite(pt.Heightmap.load(path).heights).all()


@pytest.mark.parametrize("name", [n for n in NAMES if n not in ("a.raw", "a.toml")])
@pytest.mark.parametrize("share", [0.02, 0.1, 0.33, 0.6, 0.85])
def test_cut_off_files(originals, name, share):
    path, data = originals[name]
    path.write_bytes(data[: int(len(data) * share)])
    with pytest.raises(pt.FormatError, match=name):
        pt.Heightmap.load(path)
