"""The fault algorithm: cut the land along random lines, and move the two sides apart."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from .. import checks, parallel
from ..arrays import strips
from ..checks import Doubles, Heights, Progress
from ..endless import hashing
from ..endless.cache import CACHE
from ..endless.fields import Field, doubled, parent
from ..endless.layers import Added, Layer, survey_level
from ..endless.region import Region
from .iterated import Iterated
from .protocol import StepContext

Profile: TypeAlias = Literal["step", "sine", "cosine"]
TILE = 32
RELIEF = {"step": 0.02, "sine": 0.055, "cosine": 0.04}  # that the defaults add up to, in sides
WAVES = {"sine": (np.sin, np.pi / 2), "cosine": (np.cos, np.pi)}  # and the phase each is held at
WAVES_ACROSS = 40  # the side, in default wave sizes

LEAST_PITCH = 16  # samples between a World's fault maps
SAMPLES_TO_A_WAVE = 4  # with as many, a World enlarges soft faults from a coarser level
FAR_PITCH = 32  # samples: maps this close together are only seen from afar
FAR_BITS = 5  # of the angle and of the offset, that the far view rounds a line to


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
        self._add(heights, lines, self._amounts(side), self._wave(side), context.progress)
        return heights

    def _endless(self, below: Layer, stream: str) -> Layer:
        if self.iterations == 0:
            return Layer(below, self)
        return Added(below, _FaultMaps(self, below.span, stream).field, self, stream)

    def _wave(self, side: int) -> float:
        return self.wave_size or side / WAVES_ACROSS

    def _amounts(self, side: int) -> Doubles:
        amounts = self._displacements(side * RELIEF[self.profile])
        if self.profile == "cosine" and self.displacement is None:
            amounts[1::2] *= -1  # a ridge lowers all the land beside it; a trough makes up for that
        return amounts

    def _add(
        self, heights: Heights, lines: Doubles, amounts: Doubles, wave: float, progress: Progress
    ) -> None:
        if self.profile == "step":
            _add_steps(heights, lines, amounts, progress)
        else:
            _add_waves(heights, lines / wave, amounts, self.profile == "cosine", progress)

    def _shape(self, phase: Doubles) -> Doubles:
        """What a fault of displacement 1 adds, at signed distances in wave sizes."""
        if self.profile == "step":
            return np.asarray(np.sign(phase))
        wave, limit = WAVES[self.profile]
        return np.asarray(wave(phase.clip(-limit, limit)))


def _add_steps(heights: Heights, lines: Doubles, amounts: Doubles, progress: Progress) -> None:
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


def _add_waves(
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


class _FaultMaps:
    """A World's faults: overlapping fault maps, each fading out a `pitch` from its centre.

    They stand on two square lattices, one at the other's cell centres, with half the faults each.
    The squares of a lattice's weights sum to 1, so the land is as rough in one place as another.
    """

    def __init__(self, step: Fault, span: int, stream: str) -> None:
        self._step, self._stream, self._wave = step, stream, step._wave(span)
        self._pitch = pitch = max(2 ** round(math.log2(span)), LEAST_PITCH)
        amounts = step._amounts(span)
        half = amounts[np.isin(np.arange(len(amounts)) % 4, (0, 3))]  # troughs and ridges alike
        # A map spreads its lines over its diagonal, and we over two pitches: keep its roughness.
        self._amounts = half * math.sqrt(len(amounts) / len(half) * pitch / (math.sqrt(2) * span))
        across = np.linspace(-span, span, 256) / math.sqrt(2)
        self._mean = float(amounts.sum() * step._shape(across / self._wave).mean())
        # A line's mean over its map is taken off, or each map would be a plateau or a basin.
        self._offsets = np.linspace(-pitch, pitch, 129)
        shapes = step._shape((self._offsets - self._offsets[:, None]) / self._wave)
        self._means = np.average(shapes, axis=1, weights=_fade(self._offsets / pitch) ** 2)
        self._key = repr(step), span
        self.field = Field((*self._key, stream), self._make, survey_level(span))

    def _make(self, block: Region, progress: Progress) -> Heights:
        pitch, spacing = self._pitch >> block.level, 2**block.level
        if pitch < 2:
            return np.full(block.shape, self._mean, np.float32)
        if pitch <= FAR_PITCH:
            return self._far(block, pitch, progress)
        smooth = 2 * spacing * SAMPLES_TO_A_WAVE <= self._wave and pitch > 2 * FAR_PITCH
        if smooth and self._step.profile != "step":
            return doubled(self.field.read(parent(block), progress), block)
        heights = np.full(block.shape, self._mean, np.float32)
        fade = _fade(np.arange(-pitch, pitch) / pitch).astype(np.float32)
        for lattice, columns, rows in _lattices(block, pitch):
            for row, column in product(rows, columns):
                whole = _map(block.level, pitch, lattice, column, row)
                part = whole.overlap(block)
                corner = (part.left - whole.left - pitch, part.top - whole.top - pitch)
                faults = self._part(self._bits(lattice, column, row), corner, part, progress)
                down, across = part.within(whole)
                faults *= fade[across]
                faults *= fade[down, None]
                heights[part.within(block)] += faults
        return heights

    def _bits(self, lattice: int, column: ArrayLike, row: ArrayLike) -> hashing.Bits:
        """For each line of a map. The leading bits are its angle, and the last its offset."""
        return hashing.bits(self._stream, lattice, row, column, np.arange(len(self._amounts)))

    def _part(
        self, bits: hashing.Bits, corner: tuple[int, int], part: Region, progress: Progress
    ) -> Heights:
        """Part of one map, whose first sample is `corner` from the map's centre."""
        turn, offset = (half.astype(float) for half in hashing.halves(bits))
        offset, spacing = (2 * offset - 1) * self._pitch, 2**part.level
        nx, nz = np.cos(2 * np.pi * turn), np.sin(2 * np.pi * turn)
        lines = np.stack([nx, nz, nx * corner[0] + nz * corner[1] - offset / spacing], axis=1)
        # Most lines pass the part by, and add the same to all of it.
        wave, (x, z) = self._wave / spacing, (part.width / 2, part.depth / 2)
        middle = lines[:, 2] + nx * x + nz * z
        flank = 0 if self._step.profile == "step" else np.pi * wave
        near = np.abs(middle) <= np.abs(nx) * x + np.abs(nz) * z + flank
        level = ~near * self._step._shape(middle / wave) - np.interp(
            offset, self._offsets, self._means
        )
        heights = np.full(part.shape, (level * self._amounts).sum(), np.float32)
        self._step._add(heights, lines[near], self._amounts[near], wave, progress)
        return heights

    def _far(self, block: Region, pitch: int, progress: Progress) -> Heights:
        """Nearly the same land, from hundreds of small maps at once.

        Rounded to a few angles and offsets, the lines of a map are a histogram, and the map is
        that times a matrix of what each kind of line adds.
        """
        kinds = 4**FAR_BITS
        matrix = CACHE.get((*self._key, "far", pitch), lambda: self._kinds(pitch), progress)
        heights = np.full(block.shape, self._mean, np.float32)
        for lattice, columns, rows in _lattices(block, pitch):
            nodes = np.stack(np.meshgrid(columns, rows)).reshape(2, -1, 1)
            counts = np.empty((nodes.shape[1], kinds), np.float32)
            for batch in strips(len(counts), len(self._amounts), samples=1 << 15):
                progress(0.0)
                bits = self._bits(lattice, *nodes[:, batch])
                offset = hashing.leading(bits << np.uint64(40), FAR_BITS)
                slots = hashing.leading(bits, FAR_BITS + 1) << FAR_BITS | offset
                slots += np.arange(len(slots))[:, None] * (2 * kinds)
                amounts = np.tile(self._amounts, len(slots))
                both = np.bincount(slots.ravel(), amounts, len(slots) * 2 * kinds)
                both = both.reshape(len(slots), 2, 2**FAR_BITS, -1)
                # Half a turn on, a line at the opposite offset is the same line, facing back.
                back = both[:, 1, :, ::-1] * (1 if self._step.profile == "cosine" else -1)
                counts[batch] = (both[:, 0] + back).reshape(-1, kinds)
            maps = (counts @ matrix).reshape(len(rows), len(columns), 2, pitch, 2, pitch)
            # Each square between four centres is the sum of a quarter from each of their maps.
            squares = maps[:-1, :-1, 1, :, 1] + maps[:-1, 1:, 1, :, 0]
            squares += maps[1:, :-1, 0, :, 1] + maps[1:, 1:, 0, :, 0]
            land = squares.swapaxes(1, 2).reshape((len(rows) - 1) * pitch, -1)
            heights += land[block.within(_map(block.level, pitch, lattice, columns[1], rows[1]))]
        return heights

    def _kinds(self, pitch: int) -> Heights:
        """`[kind, sample]`: the faded map of one line, averaged over the offsets of its kind."""
        count, fine = 2**FAR_BITS, 8  # offsets of each kind that are averaged
        step = 2 * self._pitch / count / fine
        distances = np.arange(-2 * count * fine, 2 * count * fine) * step
        shape = np.convolve(
            self._step._shape((distances + step / 2) / self._wave), np.ones(fine) / fine, "same"
        )
        angles = (np.arange(count)[:, None, None] + 0.5) * np.pi / count
        at = np.arange(-pitch, pitch) / pitch
        along = (np.cos(angles) * at + np.sin(angles) * at[:, None]) * self._pitch
        offsets = ((np.arange(count) + 0.5) * 2 / count - 1) * self._pitch
        index = np.rint(along / step).astype(np.intp) + len(shape) // 2
        matrix = shape.astype(np.float32)[
            index - np.rint(offsets / step).astype(np.intp)[:, None, None, None]
        ]
        matrix -= np.interp(offsets, self._offsets, self._means).astype(np.float32)[
            :, None, None, None
        ]
        matrix *= np.outer(_fade(at), _fade(at)).astype(np.float32)
        return np.asarray(matrix.swapaxes(0, 1).reshape(count * count, -1))


def _fade(offset: Doubles) -> Doubles:
    """A map's weight along one axis, at offsets in pitches. A plain cosine would leave creases."""
    return np.asarray(np.sin(np.pi / 2 * np.cos(np.pi / 2 * offset) ** 2))


def _lattices(block: Region, pitch: int) -> Iterator[tuple[int, range, range]]:
    """Each lattice, with the columns and rows of the maps that reach a block."""
    for lattice, shift in enumerate((0, pitch // 2)):
        columns, rows = (
            range((first - shift) // pitch, (end - 1 - shift) // pitch + 2)
            for first, end in ((block.left, block.right), (block.top, block.bottom))
        )
        yield lattice, columns, rows


def _map(level: int, pitch: int, lattice: int, column: int, row: int) -> Region:
    shift = lattice * pitch // 2 - pitch
    return Region(level, column * pitch + shift, row * pitch + shift, 2 * pitch, 2 * pitch)
