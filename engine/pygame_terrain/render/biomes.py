"""The masks of a Look's biomes, as shaders/land/biomes.glsl reads them.

The land's shader has no texture unit to spare, so they lie in the palettes' texture, to the right
of the tables: the table of noise, and below it a map's masks or each view's part of a World's.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import moderngl
import numpy as np

from ..land import borders, value_noise
from ..land.borders import TILE, Borders, MapBorders, WorldBorders
from ..land.style import MAX_BIOMES
from ..land.zoning import PaletteTable
from ..rect import NOWHERE, Rect
from .frame import Frame
from .tracks import MAX_TRACKS

LEFT, TOP = PaletteTable.COLUMNS, value_noise.SIDE + 1  # of the masks, in texels
# A World's horizon is up to four tiles from the focus. A window has those and one more each way.
REACH_TILES = 5
WINDOW = 2 * REACH_TILES * TILE  # samples along its side
DRIFT_TILES = 0.9  # how far the focus may be from a window's middle
CONSTANTS = {  # for the shaders, beside those of shader_constants.py
    "RAGGEDNESS": borders.RAGGEDNESS,
    "BORDER_NOISE_GAIN": borders.NOISE_GAIN,
    "BORDER_NOISE_SIDE": float(value_noise.SIDE),
}


class MaskValues(NamedTuple):
    to_masks: tuple[float, ...]
    mask_limits: tuple[float, ...]
    border_turns: tuple[float, ...]
    border_shifts: tuple[float, ...]


def texture_size(found: Borders) -> tuple[int, int]:
    """The least size of a texture that has room for them."""
    if isinstance(found, MapBorders):
        depth, width, _ = found.ramps.shape
        return LEFT + max(width, TOP), TOP + depth
    return LEFT + WINDOW, TOP + MAX_TRACKS * WINDOW


class DrawnMasks:
    def __init__(self, found: Borders, texture: moderngl.Texture) -> None:
        self.borders, self._texture = found, texture
        self._windows = [NOWHERE] * MAX_TRACKS  # the samples that each view has
        self._coming: Iterator[tuple[int, int]] = iter(())  # the tiles that a next window may need
        self._last: tuple[object, MaskValues] | None = None
        noise = np.pad(value_noise.TABLE, (0, 1), "wrap")[..., None].repeat(MAX_BIOMES, axis=2)
        texture.write(noise, (LEFT, 0, TOP, TOP))
        if isinstance(found, MapBorders):
            self._send(0, Rect(0, 0, *found.ramps.shape[1::-1]))

    def prepare(self, frame: Frame) -> MaskValues:
        track = 0
        if isinstance(self.borders, WorldBorders):
            track = frame.view.track
            self._follow(self.borders, frame)
        key = track, self._windows[track], frame.anchor
        if self._last is None or self._last[0] != key:
            self._last = key, self._values(track, *frame.anchor)
        return self._last[1]

    def _follow(self, found: WorldBorders, frame: Frame) -> None:
        view, (across, down) = frame.view, found.lattice.spacing
        x, _, z = view.focus(frame.land.focus_height(view))
        x, z, window = x / across / TILE, z / down / TILE, self._windows[view.track]
        column, row = window.left // TILE + REACH_TILES, window.top // TILE + REACH_TILES
        if window.is_empty or max(abs(x - column), abs(z - row)) > DRIFT_TILES:
            tiles = Rect.sized(round(x), round(z), 0, 0).padded(REACH_TILES)
            self._send(view.track, tiles.scaled(TILE))
        elif math.hypot(x - column, z - row) < DRIFT_TILES / 2:
            self._coming = _ring(column, row)
        elif tile := next(self._coming, None):  # one to a frame, so that no frame makes many
            found.tile(*tile)

    def _send(self, track: int, window: Rect) -> None:
        area = LEFT, TOP + track * WINDOW, window.width, window.depth
        self._texture.write(self.borders.read(window), area)
        self._windows[track] = window

    def _values(self, track: int, x: float, z: float) -> MaskValues:
        """Worked out for the anchor (x, z) in double precision, so they are exact anywhere."""
        window, top = self._windows[track], TOP + track * WINDOW
        (west, north), (across, down) = self.borders.lattice
        column, row = (x - west) / across - window.left, (z - north) / down - window.top
        # A texel's value lies at its middle.
        shifts = self.borders.noise_places(np.array([x]), np.array([z])) - 0.5 / value_noise.SIDE
        return MaskValues(
            to_masks=(1 / across, 1 / down, LEFT + column, top + row),
            mask_limits=(LEFT, top, LEFT + window.width - 1, top + window.depth - 1),
            border_turns=tuple((borders.NOISE_TURNS / self.borders.cell_size).ravel().tolist()),
            border_shifts=tuple((shifts.T % 1).ravel().tolist()),
        )


def _ring(column: int, row: int) -> Iterator[tuple[int, int]]:
    """The tiles just outside the window that has its middle there."""
    inner = Rect(column, row, column, row).padded(REACH_TILES)
    yield from sorted(set(inner.padded(1).points()) - set(inner.points()))
