"""The layer of water: rivers, lakes and whatever was poured, on a map or a World."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from .. import tiles
from ..checks import Heights, Progress
from ..formats import water_tiles
from ..rect import Rect
from ..tiles import Key, TileStore

TILE, CHANNELS = water_tiles.TILE, water_tiles.CHANNELS  # TILE is the samples along a side
# Water is an array of shape (CHANNELS, depth, width). These are its channels:
SURFACE = 0  # the height of the surface, which is above the land; NaN where a sample is dry
CURRENT = slice(1, 3)  # along x and along z, in units a second
RIVER = 3  # the height that a river's own water stands at, under any flood; NaN outside rivers
DRY = np.array([np.nan, 0, 0, np.nan], np.float32)[:, None, None]

Source: TypeAlias = Callable[[Rect, Progress], Heights]
Remap: TypeAlias = Callable[[Heights, Progress], Heights]


class Motion(NamedTuple):
    """What live water carries from one `flow` to the next, for every sample of a map."""

    depth: Heights  # exact, and with the films that are too thin to count as wet
    flux: Heights  # the depth that last moved along each pipe: see `pipes.run`
    owed: float  # seconds that did not make up a whole step
    moving: Rect  # outside this, all was at rest
    # The land, water and sea as they were. Wherever they have changed since, water may move too.
    heights: Heights
    store: TileStore[Heights]
    sea_level: float


def _unheard(fraction: float) -> None:
    pass


@dataclass(frozen=True, eq=False)
class Water:
    """A value. A tile in `store` stands in for all of its square; the rest is `source`, or dry.

    A map's water is all in tiles. A World's comes from its steps, and only its edits are tiles.
    """

    store: TileStore[Heights] = field(default_factory=TileStore)
    source: Source | None = None
    sea: float | Callable[[], float] = -np.inf  # a function, if a World must be surveyed for it
    motion: Motion | None = None

    @property
    def sea_level(self) -> float:
        """Rivers end at this height, with no bank across their mouths."""
        return self.sea() if callable(self.sea) else self.sea

    def read(self, rect: Rect, progress: Progress = _unheard) -> Heights:
        """A new array of the water at some samples, at any level."""
        water = dry(rect.shape) if self.source is None else self.source(rect, progress)
        stride = 1 << rect.level
        for (column, row), tile in self.store.within(rect.scaled(stride).tiles(TILE)):
            left, top = -(-column * TILE // stride), -(-row * TILE // stride)
            kept = tile[
                :, top * stride - row * TILE :: stride, left * stride - column * TILE :: stride
            ]
            held = Rect.sized(left, top, kept.shape[2], kept.shape[1])
            if not (part := held.overlap(rect)).is_empty:
                water[:, *part.within(rect)] = kept[:, *part.within(held)]
        return water

    def may_be_in(self, rect: Rect) -> bool:
        """False if those samples are surely dry. It reads no water."""
        keys = rect.scaled(1 << rect.level).tiles(TILE)
        return self.source is not None or any(True for _ in self.store.within(keys))

    def written(self, rect: Rect, water: Heights) -> "Water":
        """With other water at some samples. Tiles that stay as they were are shared."""
        made: dict[Key, Heights | None] = {}
        for key, square in tiles.squares(rect, TILE):
            part = square.overlap(rect)
            new = water[:, *part.within(rect)]
            if (old := self.store.tile(*key)) is None:
                if self.source is None and np.isnan(new[SURFACE]).all():
                    continue
                old = self.read(square)
            if not same(old[:, *part.within(square)], new):
                tile = old.copy()
                tile[:, *part.within(square)] = new
                needed = self.source is not None or not np.isnan(tile[SURFACE]).all()
                made[key] = tile if needed else None
        return replace(self, store=self.store.updated(made)) if made else self

    def carried(self, remap: Remap) -> "Water":
        """After `remap`, which keeps heights in their order, has moved all of the land."""
        if (
            isinstance(self.source, _Carried) and not self.store
        ):  # so that a long run nests no calls
            carried = _Carried(self.source.water, (*self.source.remaps, remap))
        else:
            carried = _Carried(self, (remap,))
        if self.source is not None:
            return Water(source=carried, sea=carried.sea_level)
        made = {key: carried(tiles.square(key, TILE), _unheard) for key in self.store}
        return Water(tiles.EMPTY.updated(made), sea=carried.sea_level())

    def bytes_lost(self, newer: "Water | None", oldest: "Water | None") -> int:
        """As `TileStore.bytes_lost`."""
        newer, oldest = newer or NO_WATER, oldest or NO_WATER
        lost = self.store.bytes_lost(newer.store, oldest.store)
        if self.motion is not None and self.motion is oldest.motion is not newer.motion:
            lost += sum(each.nbytes for each in self.motion if isinstance(each, np.ndarray))
        return lost


@dataclass(frozen=True, eq=False)
class _Carried:
    """A Source: some water, with its heights moved by each of `remaps` in turn."""

    water: Water
    remaps: tuple[Remap, ...]

    def __call__(self, rect: Rect, progress: Progress) -> Heights:
        water = self.water.read(rect, progress)
        for channel in SURFACE, RIVER:
            water[channel] = self._moved(water[channel], progress)
        return water

    def sea_level(self) -> float:
        old = np.full((1, 1), self.water.sea_level, np.float32)
        return float((self._moved(old, _unheard) if np.isfinite(old).all() else old).item())

    def _moved(self, heights: Heights, progress: Progress) -> Heights:
        for remap in self.remaps:
            heights = remap(heights, progress)
        return heights


NO_WATER = Water()


def dry(shape: tuple[int, ...]) -> Heights:
    water = np.zeros((CHANNELS, *shape), np.float32)
    water[SURFACE] = water[RIVER] = np.nan
    return water


def same(first: Heights, second: Heights) -> bool:
    """Whether two arrays are equal, counting NaN as equal to NaN."""
    return not ((first != second) & ((first == first) | (second == second))).any()


def of_map(water: Heights, sea_level: float) -> Water | None:
    """The layer for a whole map's array, or None if that is dry."""
    layer = Water(sea=sea_level).written(Rect(0, 0, *water.shape[:0:-1]), water)
    return layer if layer.store else None


def changed(old: Water | None, new: Water | None) -> list[Rect] | None:
    """Squares of samples outside which two layers agree, or None if they may differ anywhere."""
    old, new = old or NO_WATER, new or NO_WATER
    if old.source is not new.source:
        return None
    return [tiles.square(key, TILE) for key in new.store.differences(old.store)]


def alike(first: Water | None, second: Water | None) -> bool:
    """Whether two maps have the same water."""
    first, second = first or NO_WATER, second or NO_WATER
    return all(same(first.read(rect), second.read(rect)) for rect in changed(first, second) or ())
