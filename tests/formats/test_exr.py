import numpy as np
import OpenEXR
import pytest

import pygame_terrain as pt
from support import rough

SHARES = np.array([[0, 0.25, 0.5], [0.75, 1, 1.015625]], np.float32)


def write(path, channels, dtype="f4"):
    header = {"compression": OpenEXR.PIZ_COMPRESSION, "type": OpenEXR.scanlineimage}
    arrays = {name: values.astype(dtype) for name, values in channels.items()}
    OpenEXR.File(header, arrays).write(str(path))
    return path


@pytest.mark.parametrize("dtype", ["f2", "f4"])
@pytest.mark.parametrize(
    "names", ["Y", "R", "Z", "depth", "R G B", "R G B A", "Y A", "a.R a.G a.B"]
)
def test_the_heights_are_found_in_any_channel(tmp_path, names, dtype):
    channels = {name: SHARES * 0 + 1 if name == "A" else SHARES for name in names.split()}
    path = write(tmp_path / "a.exr", channels, dtype)
    assert (pt.Heightmap.load(path).heights == SHARES).all()
    assert (pt.Heightmap.load(path, height_range=(10, 74)).heights == 10 + 64 * SHARES).all()


def test_colour_needs_an_encoding(tmp_path):
    path = write(tmp_path / "a.exr", {"R": SHARES, "G": 1 - SHARES, "B": SHARES})
    with pytest.raises(pt.FormatError, match="encoding"):
        pt.Heightmap.load(path)
    assert (pt.Heightmap.load(path, encoding="red").heights == SHARES).all()


def test_what_we_write_is_lossless(tmp_path):
    land = rough(11, 8, cell_size=(0.1, 3), origin=(-4, 1e6 / 3))
    land.save(tmp_path / "карта.exr")
    assert pt.Heightmap.load(tmp_path / "карта.exr") == land
    land.save(tmp_path / "a.exr")
    assert (OpenEXR.File(str(tmp_path / "a.exr")).channels()["Y"].pixels == land.heights).all()


@pytest.mark.parametrize("tiled", [False, True])
def test_a_cut_off_file_is_refused_in_silence(tmp_path, capfd, tiled):
    heights, tiles = rough(70, 90).heights.copy(), OpenEXR.TileDescription()
    header = {"type": OpenEXR.tiledimage, "tiles": tiles} if tiled else {}
    OpenEXR.File(header, {"Y": heights}).write(str(path := tmp_path / "a.exr"))
    assert (pt.Heightmap.load(path).heights == heights).all()
    whole = path.read_bytes()
    for length in len(whole) - 1, len(whole) // 2:
        path.write_bytes(whole[:length])
        with pytest.raises(pt.FormatError, match="cut off"):
            pt.Heightmap.load(path)
    assert capfd.readouterr() == ("", "")


def test_without_the_extra_the_error_installs_it(tmp_path, without_extra):
    path = write(tmp_path / "a.exr", {"Y": SHARES})
    before, line = path.read_bytes(), r'pip install "pygame-terrain\[formats\]"'
    without_extra()
    with pytest.raises(pt.FormatError, match=line):
        pt.Heightmap.load(path)
    with pytest.raises(ImportError, match=line):
        rough(3, 3).save(path)
    assert path.read_bytes() == before
