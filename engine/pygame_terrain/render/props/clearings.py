"""Where a game has felled trees, so that the land loses their tint: see shaders/props/canopy.glsl.

The land's shader has no texture unit to spare, so this map shares a texture with the noise that
woods clump by. The noise is in the first channel, repeated to fill it.
"""

import math
from collections.abc import Sequence

import moderngl
import numpy as np
from numpy.typing import NDArray

from ... import rect, tiles
from ...checks import Doubles, Pair
from ...gpu.device import Device
from ...land.layers import flags
from ...land.layers.flags import Flags
from ...rect import NOWHERE, Rect
from ...things import placement
from ...things.clumps import CLUMP_NOISE
from ...things.species import PLOT, Species
from .block import MOST_COVER
from .viewpoint import Viewpoint

SIDE = 512  # texels
SPACINGS = 2  # the least width of a texel, in those of the greatest kind of tree
STEP = 64  # on a World, the map follows the camera in steps of this many texels
NO_CLEARINGS = 0.0, 0.0, 0.0, 1.0


class Clearings:
    """A texel holds the sum, over the kinds of tree, of their coverage times the share felled."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self.texture: moderngl.Texture | None = None  # while any tree has been felled
        self._window, self._texel = NOWHERE, 0.0  # in texels from (0, 0); and in world units
        self._trees: list[Species] = []
        self._felled: list[Flags] = []

    def release(self) -> None:
        self._device.free(self.texture)
        self.texture = None

    def placing(self, anchor: Pair) -> tuple[float, ...]:
        """`clearings` of shaders/props/block.glsl."""
        if self.texture is None:
            return NO_CLEARINGS
        west, north = self._window.scaled(self._texel)[:2]
        return west - anchor[0], north - anchor[1], SIDE * self._texel, len(CLUMP_NOISE) / SIDE

    def update(self, trees: list[Species], felled: list[Flags], viewpoint: Viewpoint) -> list[Rect]:
        """Show what is felled of each kind. Returns the ground that changes, in world units."""
        before = [] if self.texture is None else [self._window.scaled(self._texel)]
        if not any(felled):
            self.release()
            return before
        window, texel = self._fit(trees[-1], viewpoint)
        was, self._felled = self._felled, felled
        is_same = trees == self._trees and window == self._window and texel == self._texel
        if self.texture is None or not is_same:
            self._trees, self._window, self._texel = trees, window, texel
            self.texture = self.texture or self._device.texture((SIDE, SIDE), 2, "f1")
            self.texture.repeat_x = self.texture.repeat_y = True
            areas = [window]
        else:
            before, areas = [], self._differences(was)
        for area in areas:
            part = area.moved(-window.left, -window.top)
            x, z = (each % len(CLUMP_NOISE) for each in part.coordinates())
            texels = np.stack([CLUMP_NOISE[z, x], self._cover_lost(area)], axis=-1)
            self.texture.write(texels, (part.left, part.top, part.width, part.depth))
        return before + [area.scaled(texel) for area in areas]

    def _fit(self, tree: Species, viewpoint: Viewpoint) -> tuple[Rect, float]:
        """The window and the width of its texels: all of a map, or what is round the camera."""
        texel, bounds = SPACINGS * tree.spacing, viewpoint.bounds
        if not viewpoint.endless:
            texel = max(texel, max(bounds.shape) / (SIDE - 4))
            left, top = (math.floor(at / texel) - 1 for at in bounds[:2])
            return Rect.sized(left, top, SIDE, SIDE), texel
        x, z = (at / texel - SIDE // 2 for at in viewpoint.focus[::2])
        if max(abs(x - self._window.left), abs(z - self._window.top)) < STEP and self.texture:
            return self._window, texel
        return Rect.sized(round(x), round(z), SIDE, SIDE), texel

    def _differences(self, was: Sequence[Flags]) -> list[Rect]:
        areas = (
            _enclosing(tiles.square(key, flags.SIDE).scaled(PLOT * tree.spacing / self._texel))
            for tree, now, then in zip(self._trees, self._felled, was, strict=True)
            for key in now.differences(then)
        )
        inside = (area.padded(1).overlap(self._window) for area in areas)
        return rect.few([area for area in inside if not area.is_empty])

    def _cover_lost(self, area: Rect) -> NDArray[np.uint8]:
        wider = area.padded(1)
        lost: Doubles = np.zeros(wider.shape)
        for tree, felled in zip(self._trees, self._felled, strict=True):
            plot = PLOT * tree.spacing / self._texel  # in texels
            one_tree = tree.coverage * (tree.spacing / self._texel) ** 2 / placement.DENSITY
            keys = _enclosing(wider.scaled(1 / plot)).tiles(flags.SIDE)
            for key, tile in felled.within(keys):
                plots = np.argwhere(tile.expanded(flags.SIDE).T) + np.multiply(key, flags.SIDE)
                x, z = (np.floor((plots + 0.5) * plot).astype(np.int64) - wider[:2]).T
                inside = (x >= 0) & (x < wider.width) & (z >= 0) & (z < wider.depth)
                np.add.at(lost, (z[inside], x[inside]), one_tree)
        # Blur it, or a texel in which no tree happened to stand would stay dark.
        lost = (lost[:-2] + 2 * lost[1:-1] + lost[2:]) / 4
        lost = (lost[:, :-2] + 2 * lost[:, 1:-1] + lost[:, 2:]) / 4
        return np.asarray(np.rint(255 * np.sqrt(np.minimum(lost / MOST_COVER, 1))), np.uint8)


def _enclosing(area: Rect) -> Rect:
    """The least rectangle of whole numbers round one of fractions."""
    left, top, right, bottom = area.sides
    return Rect(math.floor(left), math.floor(top), math.ceil(right), math.ceil(bottom))
