"""A packed heightmap loads as it would unpacked, within the same limits."""

import gzip
import io
import tarfile
import zipfile
from contextlib import suppress

import numpy as np
import pytest

import pygame_terrain as pt
from pygame_terrain.formats import archives
from support import hills

LAND = hills(33).apply(pt.Normalize(0, 900))
ASC = b"ncols 2\nnrows 2\nxllcorner 5000\nyllcorner 7000\ncellsize 10\n1 2\n3 4\n"


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def tarred(members):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w:gz") as archive:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return file.getvalue()


PACKERS = {
    ".gz": lambda name, data: gzip.compress(data),
    ".zip": lambda name, data: zipped(
        {f"tiles/{name}": data, f"__MACOSX/._{name}": "?", "a.txt": ""}
    ),
    ".ZIP": lambda name, data: zipped({name: data}, zipfile.ZIP_LZMA),
    ".tar.gz": lambda name, data: tarred({f"./{name}": data, "preview.jpg": b"?"}),
}


@pytest.mark.parametrize("packing", PACKERS)
@pytest.mark.parametrize("suffix", [".png", ".tif", ".r16", ".asc", ".npy", ".npz", ".exr", ".hgt"])
def test_a_packed_file_loads_as_the_plain_one(tmp_path, packing, suffix):
    plain = tmp_path / f"N60E011{suffix}"
    LAND.heights.astype(">i2").tofile(plain) if suffix == ".hgt" else LAND.save(plain)
    packed = tmp_path / (plain.name + packing)
    packed.write_bytes(PACKERS[packing](plain.name, plain.read_bytes()))
    assert pt.Heightmap.load(packed) == pt.Heightmap.load(plain)


def test_the_files_beside_it_are_those_in_the_archive(tmp_path):
    (tmp_path / "a.prj").write_text("+proj=utm +units=km")
    (tmp_path / "a.zip").write_bytes(zipped({"x/a.asc": ASC, "x/A.PRJ": "+proj=utm +units=ft"}))
    (tmp_path / "a.asc.gz").write_bytes(gzip.compress(ASC))
    assert pt.Heightmap.load(tmp_path / "a.zip").cell_size == (3.048, 3.048)
    assert pt.Heightmap.load(tmp_path / "a.asc.gz").cell_size == (10_000, 10_000)


def test_a_zipped_survey_with_a_header_file(tmp_path):
    header = "nrows 2\nncols 2\nnbits 16\nbyteorder I\nulxmap 900\nulymap 900\nxdim 5\nydim 5\n"
    members = {"a.bil": np.array([1, 2, 3, 4], "<i2").tobytes(), "a.hdr": header, "a.png": "?"}
    (tmp_path / "a.zip").write_bytes(zipped(members))
    assert pt.Heightmap.load(tmp_path / "a.zip") == pt.Heightmap([[1, 2], [3, 4]], cell_size=5)


def nested(data, times):
    return nested(gzip.compress(data), times - 1) if times else data


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("a.zip", zipped({"a.asc": ASC, "b.asc": ASC}), r"2 heightmaps \(a.asc, b.asc\)"),
        ("a.zip", zipped({"a.txt": "", "b.txt": ""}), "no heightmap"),
        ("a.zip", zipped({"b.asc": ASC[:-3]}), "b.asc: .*cut off"),
        ("a.zip", zipped({"a.asc": ASC}, zipfile.ZIP_STORED).replace(b"3 4", b"3 5"), "damaged"),
        ("a.zip", zipped({"a.asc": ASC})[:-30], "damaged"),
        ("a.zip", zipped({"a.asc": ASC}, zipfile.ZIP_BZIP2), "unpack it"),
        ("a.asc.gz", gzip.compress(ASC)[:-6], "damaged"),
        ("a.asc.gz", nested(ASC, 9), "within archives"),
        ("a.asc.gz", gzip.compress(ASC + b" " * 3_000_000), "far more"),
        ("a.pgm.gz", gzip.compress(b"P5 2 2 255\n" + bytes(3_000_000)), "far more"),
        ("a.zip", zipped({"a.pgm": b"P5 20000 20000 255\n"}), "16,385"),
        ("a.r16.gz", gzip.compress(bytes(5_000_000)), "unpacks to over"),
        ("a.zip", zipped({"a.r16": bytes(5_000_000)}), "unpacks to over"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_archive_is_named_with_its_cause(tmp_path, monkeypatch, name, data, words):
    monkeypatch.setattr(archives, "MAX_BYTES", 4_000_000)
    (tmp_path / name).write_bytes(data)
    with pytest.raises(pt.FormatError, match=f"{name}: .*{words}"):
        pt.Heightmap.load(tmp_path / name)


@pytest.mark.parametrize("name", ["a.npz", "a.zip"])
def test_a_damaged_index_does_not_lose_the_units(tmp_path, name):
    path = tmp_path / name
    if name == "a.npz":
        pt.Heightmap(np.eye(2), cell_size=30, origin=(5, 7)).save(path)
    else:
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("a.asc", "ncols 2\nnrows 2\ncellsize 100\n0 1\n2 3\n")
            archive.writestr("a.prj", 'PROJCS["a",UNIT["Foot",0.3048]]')
    land, data = pt.Heightmap.load(path), path.read_bytes()
    assert land.cell_size[0] == pytest.approx(30, abs=0.5)
    for at in range(data.index(b"PK\x01\x02"), len(data)):
        for bit in 1, 64:
            path.write_bytes(data[:at] + bytes([data[at] ^ bit]) + data[at + 1 :])
            with suppress(pt.FormatError):
                assert pt.Heightmap.load(path) == land
