"""Archives of arrays, against NumPy's own."""

import io
import zipfile

import numpy as np
import pytest

from pygame_terrain import FormatError
from pygame_terrain.formats import bundles

ARRAYS = {
    "one": np.int64(7),
    "none": np.empty((0, 3), "f4"),
    "turned": np.arange(6, dtype=">u2").reshape(2, 3).T,
    "long": np.arange(bundles.PIECE // 8 + 3) % 7,
}


def opened(write):
    write(file := io.BytesIO())
    return bundles.Bundle(zipfile.ZipFile(file))


def test_numpy_and_we_read_each_other():
    bundles.write(ours := io.BytesIO(), ARRAYS)
    for found in (
        np.load(io.BytesIO(ours.getvalue())),
        opened(lambda file: np.savez(file, **ARRAYS)),
    ):
        assert list(found) == list(ARRAYS)
        assert all(np.array_equal(found[name], ARRAYS[name]) for name in ARRAYS)


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        (["lost"], "no array"),
        (["objects"], "holds object"),
        (["turned", "f4"], "holds >u2"),
        (["turned", "u2", (None, 3)], "shape"),
        (["turned", "u2", (3, None), 11], "limit is 11"),
    ],
)
def test_the_wrong_array_is_refused(asked, words):
    bundle = opened(lambda file: np.savez(file, turned=ARRAYS["turned"], objects=[{}]))
    with pytest.raises(FormatError, match=words):
        bundle.read(*asked)


def test_too_much_is_neither_written_nor_read(monkeypatch):
    monkeypatch.setattr(bundles, "MAX_BYTES", 1000)
    with pytest.raises(ValueError, match="can be saved"):
        bundles.write(io.BytesIO(), ARRAYS)
    with pytest.raises(FormatError, match="unpacks to"):
        opened(lambda file: np.savez(file, **ARRAYS))
