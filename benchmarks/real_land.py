"""The first frame over a folder of 100 SRTM tiles, beside that over 4."""

import tempfile
import threading
import tracemalloc
import zipfile
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

import pygame_terrain as pt
from measuring import Row, Scale, growth, seconds
from pygame_terrain.endless.cache import CACHE

ACROSS = 10, 2  # tiles along a side of each folder
CELL_SIZE = 90  # the horizon is then 740 km away, so from its middle all of the larger folder shows


def first_frame(scale: Scale) -> Iterator[Row]:
    cells = scale.side(1200)
    quarter = pt.generate(cells // 2 + 1, pt.Noise(), pt.Normalize(0, 2000)).heights
    data = np.pad(quarter, (0, cells // 2), "reflect").astype(">i2").tobytes()  # so that edges meet
    for suffix in ".hgt", ".hgt.zip":
        with tempfile.TemporaryDirectory() as root:
            folders = [_written(Path(root, str(across)), across, data, suffix) for across in ACROSS]
            frames = [partial(_open_and_draw, folder, scale) for folder in folders]
            rounds = [[seconds(frame) for frame in frames] for _ in range(min(scale.rounds, 3))]
            (many, few), (most, least) = (
                np.min(rounds, axis=0),
                [_peak_megabytes(f) for f in frames],
            )
        work = f"from a folder of 100 {suffix} tiles to the first frame"
        yield growth(work, many, "4 tiles", few)
        ratio = f"{most / least:.3g}x the memory"
        yield Row(
            "its peak memory, on to full detail",
            f"{most:.3g} MB",
            "4 tiles",
            f"{least:.3g} MB",
            ratio,
        )


def _written(folder: Path, across: int, data: bytes, suffix: str) -> Path:
    folder.mkdir()
    for row, column in product(range(across), repeat=2):
        name = f"N{40 + row}E{column:03}"
        if suffix == ".hgt":
            (folder / f"{name}.hgt").write_bytes(data)
            continue
        path = folder / f"{name}{suffix}"
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr(f"{name}.hgt", data)
    return folder


def _open_and_draw(folder: Path, scale: Scale, *, wait: bool = False) -> None:
    _let_streaming_end()
    CACHE.clear()
    tiles = pt.Tiles(folder)
    x, z = np.divide(tiles.area[2:], 2)
    with pt.Terrain(pt.World(tiles, cell_size=CELL_SIZE), offscreen=True) as terrain:
        camera = pt.Camera((x, 9000, z), (x, 0, z - 50_000))
        terrain.render(camera, scale.screen)
        if wait:
            terrain.wait(camera)


def _let_streaming_end() -> None:
    for thread in threading.enumerate():
        if thread.name == "pygame-terrain streaming":
            thread.join()


def _peak_megabytes(work: partial[None]) -> float:
    """Of what Python and NumPy allocate. Streaming is left to finish, so that it is no race."""
    tracemalloc.start()
    work(wait=True)
    _, peak = tracemalloc.get_traced_memory()
    _let_streaming_end()  # Python 3.11 can crash if tracing stops while another thread allocates
    tracemalloc.stop()
    return peak / 1e6
