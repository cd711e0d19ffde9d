"""Adding up a great many straight faults, far faster than one by one.

A line is a row (a, b, c), and `s = a x + b z + c` is the signed distance to it.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from .. import parallel
from ..arrays import strips
from ..checks import Doubles, Heights, Progress
from ..progress import between, throttled

TILE = 32  # samples along the side of the squares in which waves are added up
# Each smooth profile's function, and the phase at which it is clamped.
WAVES = {"sine": (np.sin, np.pi / 2), "cosine": (np.cos, np.pi)}
RUN = 16  # the running sum is taken within runs of this many rows, and then across the runs


def profile(name: str, phase: Doubles) -> Doubles:
    """What a fault of displacement 1 adds, at signed distances in wave sizes."""
    if name == "step":
        return np.asarray(np.sign(phase))
    wave, limit = WAVES[name]
    return np.asarray(wave(phase.clip(-limit, limit)))


def add_steps(heights: Heights, lines: Doubles, amounts: Doubles, progress: Progress) -> None:
    """Add each amount where s > 0 and take it away elsewhere.

    A line crosses a row once, so a row is the running sum of its jumps.
    """
    depth, width = heights.shape
    nx, nz, constant = lines.T
    jumps = 2 * amounts * np.sign(nx)  # a cosine of a float is never exactly 0
    slope, intercept = -nz / nx, 1 - constant / nx

    def add(rows: slice, progress: Progress) -> None:
        z = np.arange(rows.start, rows.stop)[:, None]
        first_beyond = z * slope
        first_beyond += intercept
        slots = first_beyond.clip(0, width, out=first_beyond).astype(np.intp)
        slots += (z - rows.start) * (width + 1)
        changes = np.bincount(slots.ravel(), np.tile(jumps, len(z)), len(z) * (width + 1))
        changes = changes.astype(float, copy=False).reshape(len(z), width + 1)[:, :width]
        changes[:, 0] -= jumps.sum() / 2
        heights[rows] += changes.cumsum(axis=1).astype(np.float32)

    parallel.each(add, strips(depth, max(width, len(lines)), samples=1 << 17), progress)


def add_waves(
    heights: Heights, phases: Doubles, amounts: Doubles, ridge: bool, progress: Progress
) -> None:
    """Add each amount times the sine, or for a `ridge` the cosine, of the clamped phase.

    On most tiles a line's phase is beyond the clamp throughout, and adds a constant. Where it is
    within the clamp throughout, the angle-sum rule makes the tile a matrix product. Only tiles
    that the clamp's edge crosses are worked out sample by sample.
    """
    depth, width = heights.shape
    wave, limit = WAVES["cosine" if ridge else "sine"]
    offsets = np.arange(TILE) - (TILE - 1) / 2
    basis = np.stack([*np.meshgrid(offsets, offsets), np.ones((TILE, TILE))]).reshape(3, -1)
    basis = basis.astype(np.float32)
    slack = np.abs(phases[:, :2]).sum(axis=1) * offsets[-1]
    lefts = np.arange(0, width, TILE)

    def add_row(batch: slice, turns: NDArray[np.complex64], top: int, progress: Progress) -> None:
        lines, amplitudes, spread = phases[batch], amounts[batch], slack[batch]
        local, amplitudes32 = lines.astype(np.float32), amplitudes.astype(np.float32)
        middles = np.outer(lefts + offsets[-1], lines[:, 0])
        middles += lines[:, 1] * (top + offsets[-1]) + lines[:, 2]
        beyond, within = np.abs(middles) >= limit + spread, np.abs(middles) <= limit - spread
        constants = (beyond * (-1.0 if ridge else np.sign(middles))) @ amplitudes
        crossed, report, (along_x, along_z) = ~(beyond | within), throttled(progress), turns
        for i, left in enumerate(lefts):
            report(left / width)
            (cut,), (whole,) = crossed[i].nonzero(), within[i].nonzero()
            planes = local[cut]
            planes[:, 2] = middles[i, cut]
            phase = planes @ basis
            wave(phase.clip(-limit, limit, out=phase), out=phase)
            tile = (amplitudes32[cut] @ phase).reshape(TILE, TILE) + np.float32(constants[i])
            if len(whole):
                turned = (amplitudes[whole] * np.exp(1j * middles[i, whole])).astype(np.complex64)
                product = (along_z[whole].T * turned) @ along_x[whole]
                tile += product.real if ridge else product.imag
            heights[top : top + TILE, left : left + TILE] += tile[: depth - top, : width - left]

    for batch in strips(len(phases), 1, samples=2048):
        turns = np.exp(1j * (phases[batch, :2].T[..., None] * offsets)).astype(
            np.complex64, order="C"
        )
        part = between(progress, batch.start / len(phases), batch.stop / len(phases))
        parallel.each(partial(add_row, batch, turns), range(0, depth, TILE), part)


def faded_steps(
    lines: Doubles,
    amounts: Doubles,
    corners: NDArray[np.intp],
    fades: Heights,
    depth: int,
    progress: Progress,
) -> Heights:
    """`add_steps` for four maps at once, whose west and east pairs are weighed by `fades[i, x]`.

    A line's entry in `corners` is 2 if its map is a south one, plus 1 if an east one. The result is
    `[z, north or south, x]`. Here the sums run down the columns, so that a whole row shares a fade.
    """
    width, (nx, nz, constant) = fades.shape[1], lines.T
    jumps = 2 * amounts * np.sign(nz)  # no line of a World's runs exactly north
    slope, intercept = (-nx / nz).astype(np.float32), (1 - constant / nz).astype(np.float32)
    sums = np.zeros((depth // RUN + 1, RUN, 2, width), np.float32)
    sums[0, 0] -= (np.bincount(corners, jumps / 2, 4).reshape(2, 2, 1) * fades).sum(axis=1)
    x = np.arange(width, dtype=np.float32)
    first_row = np.stack([x, x + width])
    for batch in strips(len(lines), width, samples=1 << 15):
        progress(batch.start / len(lines))
        slots = slope[batch, None] * x
        slots += intercept[batch, None]
        np.floor(slots.clip(0, depth, out=slots), out=slots)
        slots *= 2 * width
        slots += first_row[corners[batch] // 2]
        weights = fades[corners[batch] % 2]
        weights *= jumps[batch, None].astype(np.float32)
        np.add.at(sums.ravel(), slots.ravel().astype(np.intp), weights.ravel())
    # numpy.cumsum adds one number at a time, and these add whole rows.
    for row in range(1, RUN):
        sums[:, row] += sums[:, row - 1]
    for run in range(1, len(sums)):
        sums[run] += sums[run - 1, -1]
    return sums.reshape(-1, 2, width)[:depth]
