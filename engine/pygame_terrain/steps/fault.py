"""The fault algorithm: cut the land along random lines, and move the two sides apart."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from .. import checks, hashing
from ..arrays import strips
from ..checks import Doubles, Heights, Progress
from ..endless.cache import CACHE
from ..endless.fields import Field, doubled, parent
from ..endless.stages import Added, Stage, survey_level
from ..rect import Rect
from . import scarps
from .iterated import Iterated
from .protocol import StepContext

Profile: TypeAlias = Literal["step", "sine", "cosine"]
# The relief that the default displacements add up to, as a share of the map's side.
RELIEF = {"step": 0.02, "sine": 0.055, "cosine": 0.04}
WAVES_ACROSS = 40  # the default wave size is the map's side divided by this

LEAST_PITCH = 16  # samples between a World's fault maps
SOUTH, EAST = np.divmod(np.arange(4, dtype=np.int64)[:, None], 2)  # for each corner of a square
# A tiny share of a turn that is added to each angle, so that no line lies along an axis.
NUDGE = 2.0**-25
# If a coarser level has this many samples to a wave, a World enlarges smooth faults from it.
SAMPLES_TO_A_WAVE = 4
LINES_AT_ONCE = 1 << 15  # that a World draws between two reports of progress
FAR_PITCH = 32  # samples: maps this close together are only seen from afar
FAR_BITS = 5  # the far view rounds a line's angle and its offset to this many bits each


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
        if self.profile == "step":
            scarps.add_steps(heights, lines, self._amounts(side), context.progress)
        else:
            phases, ridge = lines / self._wave(side), self.profile == "cosine"
            scarps.add_waves(heights, phases, self._amounts(side), ridge, context.progress)
        return heights

    def _endless(self, below: Stage, stream: str) -> Stage:
        if self.iterations == 0:
            return Stage(below, self)
        return Added(below, _FaultMaps(self, below.span, stream).field, self, stream)

    def _wave(self, side: int) -> float:
        return self.wave_size or side / WAVES_ACROSS

    def _amounts(self, side: int) -> Doubles:
        amounts = self._displacements(side * RELIEF[self.profile])
        if self.profile == "cosine" and self.displacement is None:
            amounts[1::2] *= -1  # a ridge lowers all the land beside it; a trough makes up for that
        return amounts


class _FaultMaps:
    """A World's faults: overlapping fault maps, each fading out a `pitch` from its centre.

    They stand on two square lattices, one at the other's cell centres, with half the faults each.
    The squares of a lattice's weights sum to 1, so the land is as rough in one place as another.
    """

    def __init__(self, step: Fault, span: int, stream: str) -> None:
        self._step, self._span, self._stream, self._wave = step, span, stream, step._wave(span)
        self._pitch: int = max(2 ** round(math.log2(span)), LEAST_PITCH)
        step._check_density(span, span)
        self._key = repr(step), span, stream
        self.field = Field(self._key, self._make, survey_level(span))

    @property
    def _amounts(self) -> Doubles:
        """The displacement of each line of a map. It can take megabytes, so it is in the cache."""
        return CACHE.get((*self._key, "amounts"), self._make_amounts, lambda fraction: None)

    def _make_amounts(self) -> Doubles:
        amounts = self._step._amounts(self._span)
        # Every other pair, to keep both troughs and ridges.
        half = amounts[(np.arange(len(amounts)) + 1) % 4 < 2]
        # A finite map spreads its lines over its diagonal, and these maps over two pitches. Scale
        # the displacements so that the land is equally rough.
        return half * math.sqrt(
            len(amounts) / len(half) * self._pitch / (math.sqrt(2) * self._span)
        )

    @cached_property
    def _level(self) -> float:
        """The mean height of a finite map."""
        across = np.linspace(-self._span, self._span, 256) / math.sqrt(2)
        return float(self._step._amounts(self._span).sum() * self._profile(across).mean())

    @cached_property
    def _means(self) -> Callable[[Doubles], Doubles]:
        """A function from a line's offset to the mean height that it adds to its map.

        That mean is subtracted, or each map would stand out as a plateau.
        """
        offsets = np.linspace(-self._pitch, self._pitch, 129)
        weights = _fade(offsets / self._pitch) ** 2
        means = np.average(self._profile(offsets - offsets[:, None]), axis=1, weights=weights)
        return lambda offset: np.asarray(np.interp(offset, offsets, means))

    def _profile(self, distance: Doubles) -> Doubles:
        return scarps.profile(self._step.profile, distance / self._wave)

    def _bits(self, lattice: int, column: ArrayLike, row: ArrayLike, lines: slice) -> hashing.Bits:
        """Random bits for some lines of a map. The `hashing.halves` are an angle and an offset."""
        return hashing.bits(self._stream, lattice, row, column, np.arange(lines.start, lines.stop))

    def _make(self, block: Rect, progress: Progress) -> Heights:
        pitch, spacing = self._pitch >> block.level, 2**block.level
        smooth = self._step.profile != "step" and 2 * spacing * SAMPLES_TO_A_WAVE <= self._wave
        if smooth and pitch > 2 * FAR_PITCH:
            return doubled(self.field.read(parent(block), progress), block)
        heights = np.full(block.shape, self._level, np.float32)
        for lattice in range(2 if pitch > 1 else 0):
            squares = list(block.blocks(pitch, lattice * pitch // 2))  # each between four centres
            if pitch <= FAR_PITCH:
                far = self._far(lattice, squares[0], squares[-1], progress)
                heights += far[block.within(squares[0])]
                continue
            for square in squares:
                part = square.overlap(block)
                heights[part.within(block)] += self._near(lattice, square, part, progress)
        return heights

    def _lines(self, lattice: int, column: int, row: int, progress: Progress) -> Doubles:
        """The lines of the four maps on the corners of a square.

        The shape is (4, corner, line): the normal's x and z, the offset, and the mean height.
        """
        lines = np.empty((4, 4, len(self._amounts)))
        for batch in strips(lines.shape[2], 1, samples=LINES_AT_ONCE):
            progress(0.0)
            turn, place = hashing.halves(self._bits(lattice, column + EAST, row + SOUTH, batch))
            angle = 2 * np.pi * (turn.astype(float) + NUDGE)
            offset = (2 * place.astype(float) - 1) * self._pitch
            lines[..., batch] = np.cos(angle), np.sin(angle), offset, self._means(offset)
        return lines

    def _near(self, lattice: int, square: Rect, part: Rect, progress: Progress) -> Heights:
        """Part of a square, from the maps centred on its four corners."""
        pitch, spacing = square.width, 2**square.level
        at = lattice, square.left // pitch, square.top // pitch
        nx, nz, offset, means = CACHE.get(
            (*self._key, *at), lambda: self._lines(*at, progress), progress
        )
        left, top = part.left - square.left, part.top - square.top
        constant = nx * (left - EAST * pitch) + nz * (top - SOUTH * pitch) - offset / spacing
        # Most lines pass the part by, and add the same to all of it.
        middle = constant + nx * part.width / 2 + nz * part.depth / 2
        flank = 0 if self._step.profile == "step" else np.pi * self._wave / spacing
        near = np.abs(middle) <= (np.abs(nx) * part.width + np.abs(nz) * part.depth) / 2 + flank
        progress(0.0)
        passing = (~near * self._profile(middle * spacing) - means) * self._amounts
        levels = passing.sum(axis=1).astype(np.float32).reshape(2, 2, 1)
        progress(0.0)
        corners, number = near.nonzero()
        lines = np.stack([nx[near], nz[near], constant[near]], axis=1)
        amounts = self._amounts[number]
        across, down = (
            _fade(np.arange(first, first + count) / pitch - EAST[:2]).astype(np.float32)
            for first, count in ((left, part.width), (top, part.depth))
        )
        if self._step.profile == "step":
            pairs = scarps.faded_steps(lines, amounts, corners, across, part.depth, progress)
        else:
            pairs = np.zeros((part.depth, 2, part.width), np.float32)
            phases, ridge = lines * (spacing / self._wave), self._step.profile == "cosine"
            for corner in range(4):
                one, own = np.zeros(part.shape, np.float32), corners == corner
                scarps.add_waves(one, phases[own], amounts[own], ridge, progress)
                pairs[:, corner // 2] += one * across[corner % 2]
        pairs += (levels * across).sum(axis=1)
        return np.asarray(pairs[:, 0] * down[0, :, None] + pairs[:, 1] * down[1, :, None])

    def _far(self, lattice: int, first: Rect, last: Rect, progress: Progress) -> Heights:
        """Approximate `_near` for the far view, for all the squares from `first` to `last`.

        Each line is rounded to one of a few kinds, by its angle and offset. A map is then its
        histogram of kinds, times a matrix of the heights that each kind adds.
        """
        pitch, kinds = first.width, 4**FAR_BITS
        key = self._step.profile, self._wave, self._pitch, pitch
        matrix = CACHE.get(key, lambda: self._kinds(pitch), progress)
        across, down = (last.left - first.left) // pitch + 2, (last.top - first.top) // pitch + 2
        centres = Rect.sized(first.left // pitch, first.top // pitch, across, down)
        columns, rows = (
            each.reshape(-1, 1) for each in np.broadcast_arrays(*centres.coordinates())
        )
        maps = np.empty((rows.size, 4 * pitch**2), np.float32)
        for batch in strips(len(maps), max(len(self._amounts), kinds), samples=1 << 17):
            progress(batch.start / len(maps))
            bits = self._bits(lattice, columns[batch], rows[batch], slice(0, len(self._amounts)))
            offset = (bits.view(np.int64) >> (hashing.HALF - FAR_BITS)) & (2**FAR_BITS - 1)
            slots = (hashing.leading(bits, FAR_BITS + 1) << FAR_BITS) | offset
            slots += np.arange(len(slots))[:, None] * (2 * kinds)
            amounts = np.tile(self._amounts, len(slots))
            counts = np.bincount(slots.ravel(), amounts, len(slots) * 2 * kinds)
            both = counts.astype(np.float32).reshape(len(slots), 2, 2**FAR_BITS, -1)
            # Half a turn on, a line at the opposite offset is the same line, facing back.
            back = both[:, 1, :, ::-1] * np.float32(1 if self._step.profile == "cosine" else -1)
            maps[batch] = (both[:, 0] + back).reshape(-1, kinds) @ matrix
        quarters = maps.reshape(down, across, 2, pitch, 2, pitch)
        squares = quarters[:-1, :-1, 1, :, 1] + quarters[:-1, 1:, 1, :, 0]
        squares += quarters[1:, :-1, 0, :, 1] + quarters[1:, 1:, 0, :, 0]
        return squares.swapaxes(1, 2).reshape(len(squares) * pitch, -1)

    def _kinds(self, pitch: int) -> Heights:
        """The heights that each kind of line adds to its faded map, as `[kind, sample]`."""
        count, fine = 2**FAR_BITS, 8  # offsets of each kind that are averaged
        tick = 2 * self._pitch / count / fine
        ticks = np.arange(-2 * count * fine, 2 * count * fine)
        blurred = np.convolve(self._profile((ticks + 0.5) * tick), np.ones(fine) / fine, "same")
        angles = (np.arange(count)[:, None, None, None] + 0.5) * np.pi / count
        offsets = ((np.arange(count)[:, None, None] + 0.5) * 2 / count - 1) * self._pitch
        at = np.arange(-pitch, pitch) / pitch
        along = (np.cos(angles) * at + np.sin(angles) * at[:, None]) * self._pitch
        first = np.rint(offsets / tick + ticks[0]).astype(np.intp)
        matrix: Heights = blurred.astype(np.float32)[np.rint(along / tick).astype(np.intp) - first]
        matrix -= self._means(offsets).astype(np.float32)
        matrix *= np.outer(_fade(at), _fade(at)).astype(np.float32)
        return matrix.reshape(count * count, -1)


def _fade(offset: Doubles) -> Doubles:
    """A map's weight along one axis, at offsets in pitches. A plain cosine would leave creases."""
    return np.asarray(np.sin(np.pi / 2 * np.cos(np.pi / 2 * offset) ** 2))
