"""Fractal gradient noise."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from functools import lru_cache, partial
from typing import TypeAlias

import numpy as np

from .. import checks, hashing, parallel
from ..checks import Heights, Indices, Progress
from ..endless.fields import Field
from ..endless.stages import MAX_BREADTH, Added, Stage, survey_level
from ..rect import Rect
from .perlin import perlin
from .protocol import StepContext

PERIOD = 256
LACUNARITY = 2.03  # not quite 2, so that the lattices of two octaves never line up
WARP_LAYERS = 4  # two octaves along each axis, which come before the octaves of height
WARP_ROUGHNESS = 0.4
# Ridged noise: the steepness of its fold, a crest's gain on the next octave, and its mean height.
FOLD, CREST, RIDGED_MEAN = 1.4, 1.6, 0.8
# The mean of a ridged octave, which replaces one that is too fine for the far view.
CREST_MEAN = 0.45
FAR_OCTAVES = 2  # the far view keeps at least this many octaves, however fine
HILLS_ACROSS = 1.5  # a World's reference area is at least this many hills across
TILE = 256  # samples along the side of what a thread takes at a time
DIRECTION_BITS = 10  # the bits that choose a gradient's direction on a World

# Gives a layer of noise from its number, x and z in hill widths, and its lattice cells to a hill.
Layers: TypeAlias = Callable[[int, Heights, Heights, float], Heights]


@dataclass(frozen=True)
class Noise:
    """Add fractal gradient noise. A seed draws the same landforms at every map size.

    `displacement` is about the height of the largest hills; left out, it suits the map's size.
    `frequency` is how many of those fit along the longer side. Each of the `octaves` (by default,
    as many as the samples can show) is half as wide as the last and `roughness` times as high.
    `ridged` folds the noise into sharp crests. `warp` bends it, by that share of a hill's width.
    """

    displacement: float | None = None
    _: KW_ONLY
    frequency: float = 3.0
    octaves: int | None = None
    roughness: float = 0.47
    ridged: bool = False
    warp: float = 0.0

    def __post_init__(self) -> None:
        checks.settle(
            self,
            frequency=checks.positive("frequency", self.frequency, checks.MAX_SIZE),
            roughness=checks.number("roughness", self.roughness, 0, 1),
            ridged=checks.flag("ridged", self.ridged),
            warp=checks.number("warp", self.warp, 0, 10),
        )
        if self.displacement is not None:
            checks.settle(self, displacement=checks.number("displacement", self.displacement))
        if self.octaves is not None:
            checks.settle(self, octaves=checks.whole("octaves", self.octaves, 1, 16))

    def apply(self, heights: Heights, context: StepContext, /) -> Heights:
        depth, width = heights.shape
        hill = (max(depth, width) - 1) / self.frequency
        octaves = self._octaves(hill)
        layers = _Tiled(context, WARP_LAYERS + octaves)
        x, z = ((np.arange(count) / hill).astype(np.float32) for count in (width, depth))

        def add(tile: Rect, progress: Progress) -> None:
            rows, columns = tile.within(whole)
            heights[rows, columns] += self._fractal(
                layers, x[columns], z[rows, None], hill, octaves
            )

        whole = Rect.sized(0, 0, width, depth)
        parallel.each(add, whole.pieces(TILE), context.progress)
        return heights

    def _endless(self, below: Stage, stream: str) -> Stage:
        hill = below.span / self.frequency

        def make(block: Rect, progress: Progress) -> Heights:
            spacing, octaves = 2**block.level / hill, self._octaves(hill)
            if block.level:
                visible = math.floor(math.log(1 / spacing, LACUNARITY)) + 1
                octaves = min(octaves, max(visible, FAR_OCTAVES))
            west = Fraction(block.left << block.level) / Fraction(hill)
            north = Fraction(block.top << block.level) / Fraction(hill)
            x = (np.arange(block.width) * spacing).astype(np.float32)
            noise = partial(_hashed, stream, west, north)
            return self._fractal(noise, x, x[:, None], hill, octaves)

        field = Field((repr(self), stream, below.span), make, survey_level(below.span) + 1)
        stage = Added(below, field, self, stream)
        stage.breadth = max(stage.breadth, min(HILLS_ACROSS * hill, MAX_BREADTH))
        return stage

    def _octaves(self, hill: float) -> int:
        return self.octaves or min(max(1, math.floor(math.log2(hill))), 16)

    def _fractal(self, noise: Layers, x: Heights, z: Heights, hill: float, octaves: int) -> Heights:
        """The heights at (x, z), which are in hills and broadcast, from the first `octaves`."""
        if self.warp:
            bends = [noise(layer, x, z, 1 + layer % 2) for layer in range(WARP_LAYERS)]
            x = np.asarray(x + self.warp * (bends[0] + WARP_ROUGHNESS * bends[1]))
            z = np.asarray(z + self.warp * (bends[2] + WARP_ROUGHNESS * bends[3]))
        total = np.zeros(np.broadcast_shapes(x.shape, z.shape), np.float32)
        crest = np.ones_like(total) if self.ridged else total
        for octave in range(octaves):
            layer = noise(WARP_LAYERS + octave, x, z, LACUNARITY**octave)
            if self.ridged:
                # Each octave shows mostly on the crests of the last, so valleys stay smooth.
                layer = np.square(1 - FOLD * np.abs(layer)) * crest
                crest = np.clip(layer * CREST, 0, 1)
            layer *= self.roughness**octave
            total += layer
        if self.ridged:
            if left_out := range(octaves, self._octaves(hill)):
                total += crest * (CREST_MEAN * sum(self.roughness**octave for octave in left_out))
            total -= RIDGED_MEAN
        usual = (0.17 if self.ridged else 0.3) * hill
        total *= usual if self.displacement is None else self.displacement
        return total


class _Tiled:
    """A map's layers, each turned and moved so that no lattice follows the map's axes."""

    def __init__(self, context: StepContext, layers: int) -> None:
        angles = 2 * np.pi * context.random(PERIOD, PERIOD)
        self._gx, self._gz = np.cos(angles).astype(np.float32), np.sin(angles).astype(np.float32)
        self._placings = context.random(layers, 3).tolist()

    def __call__(self, layer: int, x: Heights, z: Heights, scale: float) -> Heights:
        turn, shift_u, shift_v = self._placings[layer]
        cos, sin = scale * math.cos(math.tau * turn), scale * math.sin(math.tau * turn)
        u, v = x * cos + z * sin, z * cos - x * sin
        # The whole part of the shift goes to the index, where it costs no precision.
        u += shift_u * PERIOD % 1
        v += shift_v * PERIOD % 1

        def gradients(column: Indices, row: Indices) -> tuple[Heights, Heights]:
            down, across = row + int(shift_v * PERIOD), column + int(shift_u * PERIOD)
            at = (down & PERIOD - 1) * PERIOD + (across & PERIOD - 1)
            return self._gx.take(at), self._gz.take(at)

        return perlin(u, v, gradients)


_DIRECTIONS = np.exp(2j * np.pi * np.arange(2**DIRECTION_BITS) / 2**DIRECTION_BITS)
_GX, _GZ = _DIRECTIONS.real.astype(np.float32), _DIRECTIONS.imag.astype(np.float32)


@lru_cache(maxsize=256)
def _placing(stream: str, layer: int, scale: float) -> tuple[float, float, float, float]:
    """How a World's layer is turned and scaled, as (cos, sin), and how far it is moved."""
    turn, shift_u, shift_v = hashing.uniform(hashing.bits(stream, layer, range(3))).tolist()
    # Rounded, so that the last bit of a machine's cosine cannot move land that is far away.
    cos, sin = (scale * float(np.float32(f(math.tau * turn))) for f in (math.cos, math.sin))
    return cos, sin, shift_u, shift_v


def _hashed(
    stream: str, west: Fraction, north: Fraction, layer: int, x: Heights, z: Heights, scale: float
) -> Heights:
    """A World's layers, which have no period. (x, z) are measured from (`west`, `north`)."""
    cos, sin, shift_u, shift_v = _placing(stream, layer, scale)
    first_column, part_u = divmod(west * Fraction(cos) + north * Fraction(sin), 1)
    first_row, part_v = divmod(north * Fraction(cos) - west * Fraction(sin), 1)
    u = (x * cos + (float(part_u) + shift_u)) + z * sin
    v = (z * cos + (float(part_v) + shift_v)) - x * sin

    def gradients(column: Indices, row: Indices) -> tuple[Heights, Heights]:
        down, across = row + hashing.wrapped(first_row), column + hashing.wrapped(first_column)
        at = hashing.leading(hashing.bits(f"{stream}/{layer}", down, across), DIRECTION_BITS)
        return _GX.take(at), _GZ.take(at)

    return perlin(u, v, gradients)
