"""The fault algorithm: cut the land along random lines, and move the two sides apart."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from .. import checks
from ..arrays import strips
from ..checks import Doubles, Heights, Progress
from .iterated import Iterated
from .protocol import StepContext

Profile: TypeAlias = Literal["step", "sine", "cosine"]
TILE = 32


@dataclass(frozen=True)
class Fault(Iterated):
    """Add `iterations` faults, each along a random line.

    With s the signed distance to the line in samples, and d the displacement:
    - "step" adds d where s > 0 and -d elsewhere;
    - "sine" adds `d sin(clamp(s / wave_size, -pi/2, pi/2))`, a soft scarp;
    - "cosine" adds `d cos(clamp(s / wave_size, -pi, pi))`, a ridge.

    `displacement` is a height, or (first, last) to fall linearly. Left out, it and `wave_size`
    suit the map's size.
    """

    profile: Profile = "step"
    wave_size: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.choice("profile", self.profile, get_args(Profile))
        if self.wave_size is not None:
            checks.settle(self, wave_size=checks.positive("wave_size", self.wave_size))

    def apply(self, heights: Heights, context: StepContext, /) -> Heights:
        depth, width = heights.shape
        side = max(depth, width) - 1
        turn, offset = context.random(self.iterations, 2).T
        nx, nz = np.cos(2 * np.pi * turn), np.sin(2 * np.pi * turn)
        offset = (offset - 0.5) * math.hypot(width - 1, depth - 1)
        # The signed distance to a line is its row of `lines` times (x, z, 1).
        lines = np.stack([nx, nz, -offset - nx * (width - 1) / 2 - nz * (depth - 1) / 2], axis=1)
        total = side * {"step": 0.02, "sine": 0.055, "cosine": 0.04}[self.profile]
        amounts = self._displacements(total)
        if self.profile == "cosine" and self.displacement is None:
            amounts[1::2] *= -1  # a ridge lowers all the land beside it; a trough makes up for that
        if self.profile == "step":
            _add_steps(heights, lines, amounts, context.progress)
        else:
            phases = lines / (self.wave_size or side / 40)
            _add_waves(heights, phases, amounts, self.profile == "cosine", context.progress)
        return heights


def _add_steps(heights: Heights, lines: Doubles, amounts: Doubles, progress: Progress) -> None:
    """Add each amount where s > 0 and take it away elsewhere.

    A line crosses a row once, so a row is the running sum of its jumps.
    """
    depth, width = heights.shape
    nx, nz, constant = lines.T
    jumps = 2 * amounts * np.sign(nx)  # a cosine of a float is never exactly 0
    slope, intercept = -nz / nx, 1 - constant / nx
    for rows in strips(depth, max(width, len(lines)), samples=1 << 15):
        progress(rows.start / depth)
        z = np.arange(rows.start, rows.stop)[:, None]
        first_beyond = z * slope
        first_beyond += intercept
        slots = first_beyond.clip(0, width, out=first_beyond).astype(np.intp)
        slots += (z - rows.start) * (width + 1)
        changes = np.bincount(slots.ravel(), np.tile(jumps, len(z)), len(z) * (width + 1))
        changes = changes.astype(float, copy=False).reshape(len(z), width + 1)[:, :width]
        changes[:, 0] -= jumps.sum() / 2
        heights[rows] += changes.cumsum(axis=1).astype(np.float32)


def _add_waves(
    heights: Heights, phases: Doubles, amounts: Doubles, ridge: bool, progress: Progress
) -> None:
    """Add each amount times the sine, or for a `ridge` the cosine, of the clamped phase.

    On most tiles a line's phase is beyond the clamp throughout, and adds a constant. Where it is
    within the clamp throughout, the angle-sum rule makes the tile a matrix product. Only tiles
    that the clamp's edge crosses are worked out sample by sample.
    """
    depth, width = heights.shape
    wave, limit = (np.cos, np.pi) if ridge else (np.sin, np.pi / 2)
    offsets = np.arange(TILE) - (TILE - 1) / 2
    basis = np.stack([*np.meshgrid(offsets, offsets), np.ones((TILE, TILE))]).reshape(3, -1)
    basis = basis.astype(np.float32)
    slack = np.abs(phases[:, :2]).sum(axis=1) * offsets[-1]
    for batch in strips(len(phases), 1, samples=2048):
        lines, amplitudes, spread = phases[batch], amounts[batch], slack[batch]
        along_x = np.exp(1j * np.outer(lines[:, 0], offsets)).astype(np.complex64)
        along_z = np.exp(1j * np.outer(lines[:, 1], offsets)).astype(np.complex64)
        local, amplitudes32 = lines.astype(np.float32), amplitudes.astype(np.float32)
        for top in range(0, depth, TILE):
            progress((batch.start + len(lines) * top / depth) / len(phases))
            lefts = np.arange(0, width, TILE)
            middles = np.outer(lefts + offsets[-1], lines[:, 0])
            middles += lines[:, 1] * (top + offsets[-1]) + lines[:, 2]
            beyond, within = np.abs(middles) >= limit + spread, np.abs(middles) <= limit - spread
            constants = (beyond * (-1.0 if ridge else np.sign(middles))) @ amplitudes
            crossed = ~(beyond | within)
            for i, left in enumerate(lefts):
                (cut,), (whole,) = crossed[i].nonzero(), within[i].nonzero()
                planes = local[cut]
                planes[:, 2] = middles[i, cut]
                phase = planes @ basis
                wave(phase.clip(-limit, limit, out=phase), out=phase)
                tile = (amplitudes32[cut] @ phase).reshape(TILE, TILE) + np.float32(constants[i])
                if len(whole):
                    turned = (amplitudes[whole] * np.exp(1j * middles[i, whole])).astype(
                        np.complex64
                    )
                    product = (along_z[whole].T * turned) @ along_x[whole]
                    tile += product.real if ridge else product.imag
                heights[top : top + TILE, left : left + TILE] += tile[: depth - top, : width - left]
