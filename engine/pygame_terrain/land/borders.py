"""Where a Look's biomes lie on some land. shaders/land/biomes.glsl works out the same shares.

The masks are the four channels of one lattice of bytes, which is read bilinearly. Noise then moves
each one's edge in and out, so that it is ragged. Region 0 is the Look's own, and biomes follow.
"""

import math
from collections.abc import Iterator
from functools import lru_cache, partial
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..arrays import smoothstep
from ..checks import Doubles, Pair
from ..endless.cache import CACHE
from ..rect import Rect
from ..steps import stacking, stamps, zone
from ..steps.zone import Zone
from . import value_noise
from .grid import Grid
from .style import MAX_BIOMES, Region, Stencil
from .worlds.endless_grid import Land, making_land

MAX_SIDE = 2049  # samples of a map's lattice: a larger mask is reduced
TILE = 64  # cells along the side of the parts that a World's lattice is made in
RAGGEDNESS = 0.6  # how far noise can move a border either way, in widths of its fade
NOISE_GAIN = 2.6  # from the sum of the two reads of noise to about -1 to 1
# From cells to the table of noise, for a read of broad bays and a read of small patches.
NOISE_TURNS = value_noise.READS / np.array([700.0, 70.0])[:, None, None]
_TURNS = NOISE_TURNS.tolist()

Ramps: TypeAlias = NDArray[np.uint8]  # [..., MAX_BIOMES]


class Lattice(NamedTuple):
    """Sample (i, j) of the masks lies at `origin + (i, j) * spacing`, in world units."""

    origin: Pair
    spacing: Pair


class Borders:
    """Ask `of` for one. It never changes, and any thread may use it."""

    lattice: Lattice

    def __init__(self, count: int, origin: Pair, cell_size: Pair, spacing: Pair) -> None:
        self.count, self.lattice, self.cell_size = count, Lattice(origin, spacing), cell_size

    def read(self, samples: Rect) -> Ramps:
        """Some of the lattice, [z, x]. A map gives only the part that is on it."""
        raise NotImplementedError

    def _at(self, x: Doubles, z: Doubles) -> Doubles:
        """[n, MAX_BIOMES], from 0 to 255, at places that are given in the lattice's samples."""
        raise NotImplementedError

    def _cell(self, x: float, z: float) -> tuple[Ramps, float, float]:
        """The four samples round one such place, and how far east and south it is among them."""
        raise NotImplementedError

    def shares(self, x: Doubles, z: Doubles) -> Doubles:
        """[region, n]: how much each shows at some places. They sum to 1."""
        (west, north), (across, down) = self.lattice
        ramps = self._at((x - west) / across, (z - north) / down).T[: self.count] / 255
        if len(on_edge := np.flatnonzero(((ramps > 0) & (ramps < 1)).any(axis=0))):
            reads = value_noise.bilinear(*self.noise_places(x[on_edge], z[on_edge]))
            noise = ((reads[0] + reads[1] - 1) * NOISE_GAIN).clip(-1, 1)
            moved = (ramps[:, on_edge] - 0.5) * (1 + 2 * RAGGEDNESS) + RAGGEDNESS * noise
            ramps[:, on_edge] = smoothstep(moved + 0.5)
        shares = np.ones((self.count + 1, len(x)))
        for number, ramp in enumerate(ramps, 1):
            shares[:number] *= 1 - ramp
            shares[number] = ramp
        return shares

    def strongest(self, x: Doubles, z: Doubles) -> NDArray[np.intp]:
        """The number of the region that shows most at each place."""
        return np.asarray(self.shares(x, z).argmax(axis=0))

    def strongest_at(self, x: float, z: float) -> int:
        """The same for one place without arrays, whose overhead is too much for every footstep."""
        (west, north), (across, down) = self.lattice
        cell, east, south = self._cell((x - west) / across, (z - north) / down)
        (north_west, north_east), (south_west, south_east) = cell.tolist()
        best, most, left, noise = 0, 0.0, 1.0, None
        for number in range(self.count - 1, -1, -1):  # each region takes its share of what is left
            upper = north_west[number] + (north_east[number] - north_west[number]) * east
            lower = south_west[number] + (south_east[number] - south_west[number]) * east
            ramp = (upper + (lower - upper) * south) / 255
            if 0 < ramp < 1:
                noise = self._noise_at(x - west, z - north) if noise is None else noise
                moved = (ramp - 0.5) * (1 + 2 * RAGGEDNESS) + RAGGEDNESS * noise
                ramp = min(max(moved + 0.5, 0), 1)
                ramp *= ramp * (3 - 2 * ramp)
            if ramp * left >= most:
                best, most = number + 1, ramp * left
            left *= 1 - ramp
        return 0 if left >= most else best

    def _noise_at(self, east: float, south: float) -> float:
        x, z = east / self.cell_size[0], south / self.cell_size[1]
        reads = (value_noise.at(a * x + b * z, c * x + d * z) for (a, b), (c, d) in _TURNS)
        return min(max((sum(reads) - 1) * NOISE_GAIN, -1), 1)

    def noise_places(self, x: Doubles, z: Doubles) -> Doubles:
        """[u or v, read, n]: where some places are in the table of noise."""
        (west, north), (cell_x, cell_z) = self.lattice.origin, self.cell_size
        along_x, along_z = NOISE_TURNS.T[..., None]
        return np.asarray(along_x * ((x - west) / cell_x) + along_z * ((z - north) / cell_z))

    def showing(self, area: Rect) -> list[bool]:
        """For each region, whether it may show anywhere in an area of the world."""
        (west, north), (across, down) = self.lattice
        left, top, right, bottom = area.moved(-west, -north).sides
        first = math.floor(left / across), math.floor(top / down)
        ramps = self.read(Rect(*first, math.ceil(right / across) + 1, math.ceil(bottom / down) + 1))
        each = [ramps[..., number] for number in range(self.count)]
        is_there = [True, *(bool(ramp.any()) for ramp in each)]
        is_whole = [int(ramp.min(initial=255)) == 255 for ramp in each]
        return [there and not any(is_whole[number:]) for number, there in enumerate(is_there)]


class MapBorders(Borders):
    def __init__(
        self, masks: tuple[Zone | Stencil, ...], size: tuple[int, int], origin: Pair, cell: Pair
    ) -> None:
        usual = zone.map_lattice(size)
        given = [zone.map_ramp(m, usual) if isinstance(m, Zone) else m.weights for m in masks]
        depth, width = (
            np.max([usual, *(each.shape for each in given)], 0).clip(2, MAX_SIDE).tolist()
        )
        self.ramps = np.zeros((depth, width, MAX_BIOMES), np.uint8)
        for number, each in enumerate(given):
            self.ramps[..., number] = np.rint(255 * stamps.stretched(each, np.s_[:], depth, width))
        spacing = (size[0] - 1) * cell[0] / (width - 1), (size[1] - 1) * cell[1] / (depth - 1)
        super().__init__(len(masks), origin, cell, spacing)

    def read(self, samples: Rect) -> Ramps:
        return self.ramps[samples.overlap(Rect(0, 0, *self.ramps.shape[1::-1])).slices]

    def _at(self, x: Doubles, z: Doubles) -> Doubles:
        return _bilinear(self.ramps, x, z)

    def _cell(self, x: float, z: float) -> tuple[Ramps, float, float]:
        depth, width, _ = self.ramps.shape
        x, z = min(max(x, 0), width - 1), min(max(z, 0), depth - 1)
        column, row = min(int(x), width - 2), min(int(z), depth - 2)
        return self.ramps[row : row + 2, column : column + 2], x - column, z - row


class WorldBorders(Borders):
    def __init__(self, masks: tuple[Zone | Stencil, ...], span: int, cell: Pair) -> None:
        zones = [mask for mask in masks if isinstance(mask, Zone)]
        if len(zones) < len(masks):
            raise ValueError(
                "an array or a picture as the mask of a Biome covers one map, and a World is "
                "endless: give a Zone, such as Zone(Noise(frequency=0.3), share=0.3)"
            )
        self._level = level = zone.world_level(span)
        self._stages = [zone.EndlessRamp(each, span, stacking.stack) for each in zones]
        self._key = "borders", *(stage.key for stage in self._stages)
        super().__init__(len(masks), (0.0, 0.0), cell, (cell[0] * 2**level, cell[1] * 2**level))

    def tile(self, column: int, row: int) -> Ramps:
        """It has the samples along its east and south borders too."""
        key = self._key, column, row
        return self._make(key, column, row) if (found := CACHE.peek(key)) is None else found

    def read(self, samples: Rect) -> Ramps:
        result = np.empty((*samples.shape, MAX_BIOMES), np.uint8)
        for block in samples.blocks(TILE):
            part, tile = block.overlap(samples), self.tile(block.left // TILE, block.top // TILE)
            result[part.within(samples)] = tile[part.within(block)]
        return result

    def _make(self, key: object, column: int, row: int) -> Ramps:
        square = Rect.sized(column * TILE, row * TILE, TILE + 1, TILE + 1, self._level)
        ramps = np.zeros((*square.shape, MAX_BIOMES), np.uint8)
        with making_land(None) as report:
            for number, stage in enumerate(self._stages):
                ramps[..., number] = np.rint(255 * stage.read(square, report))
            return CACHE.get(key, partial(np.asarray, ramps), report)

    def _at(self, x: Doubles, z: Doubles) -> Doubles:
        found = np.empty((len(x), MAX_BIOMES))
        for column, row, which in _by_tile(np.floor(x / TILE), np.floor(z / TILE)):
            tile = self.tile(column, row)
            found[which] = _bilinear(tile, x[which] - column * TILE, z[which] - row * TILE)
        return found

    def _cell(self, x: float, z: float) -> tuple[Ramps, float, float]:
        (across, column), (down, row) = divmod(math.floor(x), TILE), divmod(math.floor(z), TILE)
        return self.tile(across, down)[row : row + 2, column : column + 2], x % 1, z % 1


def of(regions: tuple[Region, ...], land: Land) -> Borders:
    """The same object for as long as the masks, and the land's size and place, stay the same."""
    masks = tuple([region.mask for region in regions])
    if isinstance(land, Grid):
        return _of_map(masks, land.size, land.origin, land.cell_size)
    return _of_world(masks, land.span, land.cell_size)


_of_map, _of_world = lru_cache(maxsize=4)(MapBorders), lru_cache(maxsize=8)(WorldBorders)


def _by_tile(columns: Doubles, rows: Doubles) -> Iterator[tuple[int, int, NDArray[np.intp]]]:
    """Each tile that some places are in, with the indices of those places."""
    order = np.lexsort((columns, rows))
    changes = np.flatnonzero((np.diff(columns[order]) != 0) | (np.diff(rows[order]) != 0)) + 1
    for which in np.split(order, changes) if len(order) else ():
        yield int(columns[which[0]]), int(rows[which[0]]), which


def _bilinear(ramps: Ramps, x: Doubles, z: Doubles) -> Doubles:
    """Beyond the border, it gives the border's values."""
    depth, width, _ = ramps.shape
    x, z = x.clip(0, width - 1), z.clip(0, depth - 1)
    column, row = np.minimum(x.astype(np.intp), width - 2), np.minimum(z.astype(np.intp), depth - 2)
    at = row * width + column + np.array([[0], [1], [width], [width + 1]])
    a, b, c, d = ramps.reshape(-1, MAX_BIOMES).take(at, axis=0).astype(float)
    across, down = (x - column)[:, None], (z - row)[:, None]
    north = a + (b - a) * across
    return np.asarray(north + (c + (d - c) * across - north) * down)
