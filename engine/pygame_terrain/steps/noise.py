"""Fractal gradient noise."""

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np

from .. import checks
from ..arrays import strips
from ..checks import Heights
from .protocol import StepContext

PERIOD = 256
LACUNARITY = 2.03  # not quite 2, so that the lattices of two octaves never line up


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
        octaves = self.octaves or min(max(1, math.floor(math.log2(hill))), 16)
        usual = (0.17 if self.ridged else 0.3) * hill
        amount = usual if self.displacement is None else self.displacement
        field = _Field(context, layers=4 + octaves)
        for rows in strips(depth, width, samples=1 << 14):
            context.progress(rows.start / depth)
            x, z = np.meshgrid(np.arange(width) / hill, np.arange(rows.start, rows.stop) / hill)
            x, z = x.astype(np.float32), z.astype(np.float32)
            if self.warp:
                x, z = (
                    x + self.warp * (field(0, x, z, 1) + 0.4 * field(1, x, z, 2)),
                    z + self.warp * (field(2, x, z, 1) + 0.4 * field(3, x, z, 2)),
                )
            total, crest = np.zeros_like(x), np.ones_like(x)
            for octave in range(octaves):
                layer = field(4 + octave, x, z, LACUNARITY**octave)
                if self.ridged:
                    # Each octave shows mostly on the crests of the last, so valleys stay smooth.
                    layer = np.square(1 - 1.4 * np.abs(layer)) * crest
                    crest = np.clip(layer * 1.6, 0, 1)
                total += layer * self.roughness**octave
            heights[rows] += amount * (total - 0.8 if self.ridged else total)
        return heights


class _Field:
    """Layers of Perlin noise, each turned and moved so that no lattice follows the map's axes."""

    def __init__(self, context: StepContext, layers: int) -> None:
        angles = 2 * np.pi * context.random(PERIOD, PERIOD)
        angles = np.pad(angles, (0, 1), "wrap").ravel()
        self._gx, self._gz = np.cos(angles).astype(np.float32), np.sin(angles).astype(np.float32)
        self._placings = context.random(layers, 3).tolist()

    def __call__(self, layer: int, x: Heights, z: Heights, scale: float) -> Heights:
        turn, shift_u, shift_v = self._placings[layer]
        cos, sin = scale * math.cos(math.tau * turn), scale * math.sin(math.tau * turn)
        u, v = x * cos + z * sin, z * cos - x * sin
        # The whole part of the shift goes to the index, where it costs no precision.
        u += shift_u * PERIOD % 1
        v += shift_v * PERIOD % 1
        column, row = np.floor(u), np.floor(v)
        u -= column
        v -= row
        corner = ((row.astype(np.intp) + int(shift_v * PERIOD)) & (PERIOD - 1)) * (PERIOD + 1)
        corner += (column.astype(np.intp) + int(shift_u * PERIOD)) & (PERIOD - 1)

        def ramp(du: int, dv: int) -> Heights:
            step = dv * (PERIOD + 1) + du
            along_u, along_v = self._gx[step:].take(corner), self._gz[step:].take(corner)
            return np.asarray(along_u * (u - du) + along_v * (v - dv))

        ease_u, ease_v = (t * t * t * (t * (t * 6 - 15) + 10) for t in (u, v))
        north, south = ramp(0, 0), ramp(0, 1)
        north += (ramp(1, 0) - north) * ease_u
        south += (ramp(1, 1) - south) * ease_u
        return np.asarray(north + (south - north) * ease_v)
