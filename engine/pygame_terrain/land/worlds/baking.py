"""Bake an area of a World as tiles. Workers make and encode them, and the caller writes them.

Whole-number tiles share one height range, which has to be chosen before the land is known. It
starts as the World's own range plus a margin. When a tile goes past one end, that end's margin is
doubled until the tile fits. So the final range depends only on the land, and not on the order of
the work. A second pass then makes again the tiles that were written with a narrower range.
"""

import io
import math
import threading
import zlib
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ... import checks, parallel
from ...checks import Pair, Progress, Size
from ...formats import tile_folder, writing
from ...formats.tile_folder import TileFolder
from ...progress import rising
from ...rect import Rect
from ...steps import running
from ..heightmap import Heightmap
from .endless_grid import EndlessGrid

MARGIN = 0.25  # added to each end of the height range, as a share of the World's relief
MAX_TILES = 10**9
IN_FLIGHT_BYTES = 1 << 29  # tiles are ordered only as far ahead as this much memory could hold them
PROBE = 32  # the side, in samples, of the corner whose checksum goes into the record
Region: TypeAlias = Callable[[Pair, Size], Heightmap]  # as `World.region`


class Tile(NamedTuple):
    data: bytes
    height_range: Pair | None


@dataclass(frozen=True)
class Task:
    """All that a worker needs to make any tile. It is pickled for other processes."""

    land: EndlessGrid
    corner: tuple[int, int]  # in samples
    size: tuple[int, int]
    tile: int
    suffix: str
    usual_range: Pair | None  # None where the files hold the heights themselves

    @property
    def grid(self) -> tuple[int, int]:
        columns, rows = (math.ceil((side - 1) / (self.tile - 1)) for side in self.size)
        return columns, rows

    def make(self, index: int, span: Pair | None, progress: Progress | None = None) -> Tile:
        """Encode a tile, with `span` as its height range, widened if the tile needs more."""
        z, x = (each * (self.tile - 1) for each in divmod(index, self.grid[0]))
        width, depth = min(self.tile, self.size[0] - x), min(self.tile, self.size[1] - z)
        left, top, cell = self.corner[0] + x, self.corner[1] + z, self.land.cell_size
        heights = self.land.read(Rect.sized(left, top, width, depth), progress)
        if span and self.usual_range:
            span = _union(span, _range_that_fits(self.usual_range, heights.min(), heights.max()))
        origin = left * cell[0], top * cell[1]
        writing.write_heights(file := io.BytesIO(), self.suffix, heights, cell, origin, span)
        return Tile(file.getvalue(), span)


def bake(
    land: EndlessGrid,
    region: Region,
    folder: object,
    origin: Pair,
    size: Size,
    tile: int,
    suffix: str,
    executor: Executor | None,
    progress: Progress | None,
) -> None:
    path = checks.path(folder)
    running.check((), 0, progress)
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, not a {type(executor).__name__}: "
            "a Dask client gives one with get_executor()"
        )
    task, plan = _planned(land, region, origin, size, tile, suffix)
    usual = task.usual_range
    with tile_folder.claimed(path, plan, usual and _range_that_fits(usual, *usual)) as tiles:
        if executor is None:
            _fill_on_threads(tiles, task, rising(progress))
        else:
            _fill(tiles, task, lambda *order: executor.submit(task.make, *order), rising(progress))


def _fill_on_threads(tiles: TileFolder, task: Task, report: Progress) -> None:
    over = threading.Event()

    def stop_if_over(fraction: float) -> None:
        if over.is_set():
            raise InterruptedError

    make = partial(task.make, progress=stop_if_over)
    with ThreadPoolExecutor(parallel.cores(), "pygame-terrain bake") as threads:
        try:
            _fill(tiles, task, lambda *order: threads.submit(make, *order), report)
        finally:
            over.set()


def _planned(
    land: EndlessGrid, region: Region, origin: Pair, size: Size, tile: int, suffix: str
) -> tuple[Task, dict[str, Any]]:
    """The checked task, and what the folder records of it."""
    width, depth = checks.pair("size", size, lambda name, side: checks.whole(name, side, 2, 2**50))
    tile = checks.whole("tile", tile, 2, checks.MAX_SIZE)
    kind = checks.choice("suffix", checks.instance("suffix", suffix, str).lower(), writing.HEIGHTS)
    if (count := math.prod(math.ceil((n - 1) / (tile - 1)) for n in (width, depth))) > MAX_TILES:
        raise ValueError(f"that is {count:,} tiles: give a larger tile, or bake it in parts")
    writing.write_heights(io.BytesIO(), kind, np.zeros((2, 2), np.float32), (1, 1), (0, 0), None)
    probe = region(origin, (min(width, PROBE), min(depth, PROBE)))
    (west, north), (cell_x, cell_z) = probe.origin, land.cell_size
    land.check(west + (width - 1) * cell_x, north + (depth - 1) * cell_z)
    scaled = np.dtype(writing.HEIGHTS[kind][0]).kind == "u"
    corner = round(west / cell_x), round(north / cell_z)
    task = Task(land, corner, (width, depth), tile, kind, land.height_range if scaled else None)
    plan: dict[str, Any] = {"origin": [west, north], "size": [width, depth], "tile": tile}
    # A fingerprint cannot see a change in the code of a game's own step, so add a checksum of some
    # of the land.
    plan["world"] = f"{land.pipeline.fingerprint()}-{zlib.crc32(probe.heights.tobytes()):08x}"
    plan |= {"suffix": kind, "columns": task.grid[0], "rows": task.grid[1]}
    return task, plan | {"cell_size": [cell_x, cell_z]}


def _fill(
    tiles: TileFolder,
    task: Task,
    submit: Callable[[int, Pair | None], Future[Tile]],
    report: Progress,
) -> None:
    count, done = math.prod(task.grid), 0

    def tell() -> None:
        report(min(done, count - 0.5) / count)

    def orders() -> Iterator[tuple[int, Future[Tile]]]:
        nonlocal done
        for index in range(count):
            if tiles.has(index):
                done += 1
                tell()
            else:
                yield index, submit(index, tiles.height_range)

    while done < count:
        done = 0
        with closing(_as_completed(orders(), IN_FLIGHT_BYTES // (4 * task.tile**2), tell)) as made:
            for index, (data, span) in made:
                if span and (old := tiles.height_range) and _union(span, old) != old:
                    tiles.rescale(_union(span, old))
                    done = 0
                if span == tiles.height_range:
                    tiles.write(index, data)
                    done += 1
                tell()
    report(1.0)


def _as_completed(
    orders: Iterator[tuple[int, Future[Tile]]], most: int, tell: Callable[[], None]
) -> Generator[tuple[int, Tile], None, None]:
    """Yield tiles as they finish.

    An executor does not say how many workers it has, so whenever a wait brings no tile, one more is
    kept on order.
    """
    pending: dict[Future[Tile], int] = {}
    ahead = 2 * parallel.cores()
    try:
        while True:
            room = max(0, min(ahead, max(most, 2)) - len(pending))
            for index, future in islice(orders, room):
                pending[future] = index
            if not pending:
                return
            finished, _ = wait(pending, parallel.PATIENCE, FIRST_COMPLETED)
            ahead += not finished
            while finished:
                future = finished.pop()
                yield pending.pop(future), future.result()
            tell()
    finally:
        for future in pending:
            future.cancel()


def _range_that_fits(usual: Pair, lowest: float, highest: float) -> Pair:
    low, high = usual
    below = above = MARGIN * (max(high - low, 1e-3 * abs(high)) or 1)
    while low - below > float(lowest):
        below *= 2
    while high + above < float(highest):
        above *= 2
    return low - below, high + above


def _union(first: Pair, second: Pair) -> Pair:
    return min(first[0], second[0]), max(first[1], second[1])
