"""A small file that claims to be huge is refused without the memory that it claims."""

import io
import struct
import subprocess
import sys
import zlib

import numpy as np
import tifffile
from PIL import Image

import pygame_terrain as pt

SIDE = 16_385
NOISE = np.random.default_rng(0).integers(0, 256, (16, 16), np.uint8)
LOAD_ALL = """
import sys, psutil, pathlib, pygame_terrain as pt
for path in sorted(pathlib.Path(sys.argv[1]).glob("a*")):
    try:
        pt.Heightmap.load(path)
        print(path.name, "loaded")
    except pt.FormatError:
        pass
    if sys.platform == "linux":  # whose getrusage counts the parent's peak too
        peak = 1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
    else:
        memory = psutil.Process().memory_info()
        peak = getattr(memory, "peak_wset", memory.rss)
    if peak > 300e6:
        sys.exit(f"{path.name} took {peak:,}")
"""


def saved(kind, mode="L", **options):
    Image.fromarray(NOISE).convert(mode).save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def patched(data, at, layout, *values):
    return data[:at] + struct.pack(layout, *values) + data[at + struct.calcsize(layout) :]


def test_every_format(tmp_path):
    jpeg, png = saved("JPEG", "RGB"), patched(saved("PNG"), 16, ">II", SIDE, SIDE)
    pt.Heightmap(NOISE).save(tmp_path / "a.exr")
    exr = (tmp_path / "a.exr").read_bytes()
    shape = {"descr": "<f8", "fortran_order": False, "shape": (SIDE, SIDE)}
    np.lib.format.write_array_header_1_0(npy := io.BytesIO(), shape)
    lossy, lossless = saved("WEBP", "RGB"), saved("WEBP", "RGB", lossless=True)
    files = {
        "a.png": patched(png, 29, ">I", zlib.crc32(png[12:29])),
        "a.jpg": patched(jpeg, jpeg.index(b"\xff\xc0") + 5, ">HH", SIDE, SIDE),
        "a.bmp": patched(saved("BMP", "RGB"), 18, "<II", SIDE, SIDE),
        "a.tga": patched(saved("TGA", "RGB", rle=True), 12, "<HH", SIDE, SIDE),
        "a.webp": patched(lossy, 26, "<HH", 13_000, 13_000),
        "a-lossless.webp": patched(lossless, 21, "<I", 13_000 << 14 | 13_000),
        "a.exr": patched(exr, exr.index(b"dataWindow") + 29, "<II", SIDE - 1, SIDE - 1),
        "a.npy": npy.getvalue(),
        "a.pgm": b"P5 16385 16385 65535\n00",
        "a.asc": b"ncols 16385\nnrows 16385\ncellsize 1\n0 0",
        "a.bil": bytes(64),
    }
    (tmp_path / "a.hdr").write_text("nrows 16385\nncols 16385\nnbits 32\npixeltype float\n")
    for codec in "raw", "tiff_adobe_deflate", "tiff_lzw", "packbits":
        files |= {f"a-{m}-{codec}.tif": saved("TIFF", m, compression=codec) for m in "F1P"}
    files["a-jpeg.tif"] = saved("TIFF", "RGB", compression="jpeg")
    files["a-fax.tif"] = saved("TIFF", "1", compression="group4")
    files["a-lerc.tif"] = files["a-F-tiff_lzw.tif"]
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
        if name.endswith(".tif"):
            with tifffile.TiffFile(tmp_path / name, mode="r+") as file:
                for tag in "ImageWidth", "ImageLength", "RowsPerStrip":
                    file.pages[0].tags[tag].overwrite(SIDE)
                if "lerc" in name:
                    file.pages[0].tags["Compression"].overwrite(34887)
    done = subprocess.run(
        [sys.executable, "-c", LOAD_ALL, tmp_path], capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (0, ""), done.stderr[-300:]
