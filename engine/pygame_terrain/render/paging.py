"""Sending a sparse layer to the GPU. shaders/land/pages.glsl is the other half.

A page is a layer's tile of PAGE_CELLS x PAGE_CELLS cells. Each atlas keeps the pages nearest to the
camera, and one table says in which slot of each atlas a page is.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import moderngl
import numpy as np
from numpy.typing import NDArray

from .. import tiles
from ..checks import Pair
from ..gpu.device import Device
from ..land.layers.runs import Runs
from ..rect import NOWHERE, Rect
from ..tiles import Key, TileStore

TABLE_SIDE = 512  # pages: the largest map, or what is within a World's horizon
TABLE_STEP = 32  # on a World, the table follows the camera in steps of this many pages
MIDDLE_STEP = 4  # a full atlas chooses its pages anew once the camera has moved this many


class PageTable:
    """A texel for each page of `window`, with a channel for each atlas: 0, or the slot plus 1."""

    def __init__(self, device: Device) -> None:
        self._device, self.texture = device, device.texture((1, 1), 4, "nu2", np.zeros(4, "u2"))
        self.slots = np.zeros((TABLE_SIDE, TABLE_SIDE, 4), np.uint16)
        self.window, self.middle = Rect(0, 0, TABLE_SIDE, TABLE_SIDE), (0, 0)
        self._unsent = NOWHERE

    def follow(self, camera: Pair, *, endless: bool) -> None:
        """`camera` is in pages from the land's origin."""
        if max(abs(at - old) for at, old in zip(camera, self.middle, strict=True)) > MIDDLE_STEP:
            self.middle = round(camera[0]), round(camera[1])
        corner: tuple[int, ...] = (0, 0)
        if endless:
            corner = tuple(at // TABLE_STEP * TABLE_STEP - TABLE_SIDE // 2 for at in self.middle)
        if corner != self.window[:2]:
            self.window = Rect.sized(corner[0], corner[1], TABLE_SIDE, TABLE_SIDE)

    def clear(self, channel: int) -> None:
        self.slots[..., channel], self._unsent = 0, Rect(0, 0, TABLE_SIDE, TABLE_SIDE)

    def set(self, channel: int, key: Key, entry: int) -> None:
        x, z = key[0] - self.window.left, key[1] - self.window.top
        if 0 <= x < TABLE_SIDE and 0 <= z < TABLE_SIDE:
            self._unsent = self._unsent.union(Rect.sized(x, z, 1, 1))
            self.slots[z, x, channel] = entry

    def send(self) -> bool:
        """Upload the entries that have changed. Returns whether there were any."""
        if not (part := self._unsent).is_empty:
            if self.texture.width < TABLE_SIDE:
                old, self.texture = self.texture, self._device.texture((TABLE_SIDE,) * 2, 4, "nu2")
                self._device.free(old)
            entries = np.ascontiguousarray(self.slots[part.slices])
            self.texture.write(entries, (part.left, part.top, part.width, part.depth))
            self._unsent = NOWHERE
        return not part.is_empty


class Format(NamedTuple):
    """Of an atlas."""

    channel: int  # its own, in the table
    side: int  # of a page, in texels
    columns: int  # of slots
    capacity: int  # pages
    components: int = 4
    mipmaps: int = 0


class PageAtlas:
    """The pages of one layer nearest to the camera, in a texture that grows as it fills."""

    def __init__(self, device: Device, table: PageTable, layout: Format) -> None:
        self._device, self._table, self._format = device, table, layout
        self.texture: moderngl.Texture | None = None
        self.slots: dict[Key, int] = {}
        self._keys = np.zeros((0, 2), np.int64)  # of the page in each slot that is in use
        self._free: list[int] = []
        # What is shown. It is None during an update, so one that fails is started afresh.
        self._store: TileStore[Runs] | None = tiles.EMPTY
        self._window, self._middle = NOWHERE, (0, 0)  # the table's, when the pages were chosen
        self._crowded = False  # whether some were left out for want of room

    def update(
        self, store: TileStore[Runs], texels: Callable[[Runs], NDArray[np.uint8]]
    ) -> set[Key]:
        """Show `store`, at a cost that follows what has changed. Returns the pages that did."""
        table, old, capacity = self._table, self._store, self._format.capacity
        moved = table.window != self._window or old is None
        strayed = self._crowded and table.middle != self._middle
        if store is old and not (store and (moved or strayed)):
            return set()
        self._store = None
        changed = {*self.slots, *store} if old is None else set(store.differences(old))
        left, top, right, bottom = table.window.sides
        listed = (key for key in (self.slots if moved else changed) if key in self.slots)
        self._drop(
            key
            for key in list(listed)
            if old is None
            or key not in store
            or not (left <= key[0] < right and top <= key[1] < bottom)
        )
        emptied = len(store) <= capacity or len(self.slots) < 7 * capacity // 8
        if moved or strayed or (self._crowded and emptied):
            candidates = [key for key, _ in store.within(table.window)]
            self._window, self._middle, self._crowded = table.window, table.middle, False
        else:
            inside = (key for key in changed if left <= key[0] < right and top <= key[1] < bottom)
            candidates = [key for key in inside if key in store]
        wanted, evicted = self._nearest([key for key in candidates if key not in self.slots])
        self._drop(evicted)
        added = self._add(wanted)
        if moved:
            table.clear(self._format.channel)
        for key in self.slots if moved else added:
            table.set(self._format.channel, key, self.slots[key] + 1)
        for key in {*added, *changed} & self.slots.keys():
            self._write(self.slots[key], texels(store[key]))
        self._store = store
        return {*changed, *added, *evicted}

    def _nearest(self, new: list[Key]) -> tuple[list[Key], list[Key]]:
        """Which of the new pages there is room for, and which old ones must make way for them."""
        room = self._format.capacity
        if len(new) + len(self.slots) <= room:
            return new, []
        self._crowded = True
        keys = np.vstack([np.delete(self._keys, self._free, axis=0), np.array(new, np.int64)])
        distances = np.square(keys - self._middle, dtype=float).sum(axis=1)
        far = {(x, z) for x, z in keys[distances.argpartition(room)[room:]].tolist()}
        return [key for key in new if key not in far], [key for key in far if key in self.slots]

    def _drop(self, keys: Iterable[Key]) -> None:
        for key in keys:
            self._table.set(self._format.channel, key, 0)
            self._free.append(self.slots.pop(key))

    def _add(self, keys: list[Key]) -> list[Key]:
        """Give pages slots. Returns them, and the older ones too if the texture had to grow."""
        if len(keys) > len(self._free):
            keys, (_, side, columns, _, components, mipmaps) = [*self.slots, *keys], self._format
            rows = 1 << ((len(keys) - 1) // columns).bit_length()
            with self._device.all_or_none():
                texture = self._device.texture((columns * side, rows * side), components, "f1")
                if mipmaps:
                    self._device.add_mipmaps(texture, mipmaps)
                    texture.anisotropy = 1  # more would blend in the next page of the atlas
            self._device.free(self.texture)
            self.texture, self.slots, self._free = texture, {}, list(range(rows * columns))
            self._keys = np.zeros((rows * columns, 2), np.int64)
        for key in keys:
            self.slots[key] = slot = self._free.pop()
            self._keys[slot] = key
        return keys

    def _write(self, slot: int, texels: NDArray[np.uint8]) -> None:
        assert self.texture is not None
        (row, column), side = divmod(slot, self._format.columns), self._format.side
        self.texture.write(texels, (column * side, row * side, side, side))
        self._device.update_mipmaps(
            self.texture, self._format.mipmaps, tiles.square((column, row), side)
        )
