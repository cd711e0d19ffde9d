"""The circles algorithm: raise or sink round hills at random places."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from .. import checks, hashing, parallel
from ..arrays import strips
from ..checks import Doubles, Heights, Pair, Progress
from ..endless.fields import Field, doubled, parent
from ..endless.stages import MAX_BREADTH, Added, Stage, survey_level
from ..progress import throttled
from ..rect import Rect
from .iterated import Iterated
from .protocol import StepContext

Direction: TypeAlias = Literal["up", "down", "both"]
RAISED = {"up": 1, "down": 0, "both": 0.5}  # the share of circles that are hills
# The default radii, as shares of the map's side: the smallest, and how much larger the largest is.
SMALLEST, SPREAD = 0.02, 0.25
BAND = 1 << 19  # samples of a map that one thread takes at a time
SHARED_RADIUS = 128  # with smaller hills than this, more threads would only wait for the GIL

DRAWN_OCTAVE = 3  # a World draws a hill at the level where its radius is 2 ** this, or up to twice
VOLUME = np.pi / 2 - 2 / np.pi  # the volume of a hill of height 1 and radius 1
FAR_RADII = 3  # the far view rounds the radii in each octave to this many sizes
HILLS_TO_A_CELL = 16  # a World scatters its hills in cells that hold at least this many


@dataclass(frozen=True)
class Circles(Iterated):
    """Add `iterations` hills: `d (1 + cos(pi p)) / 2` where `p = 2 * distance / diameter <= 1`.

    `displacement` (d) is a height, or (first, last) to fall linearly. `diameter` is in samples,
    or a (smallest, largest) range. Left out, both suit the map's size. With `direction="both"`,
    a coin toss makes each a hill or a hollow.
    """

    diameter: float | Pair | None = None
    direction: Direction = "both"

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.choice("direction", self.direction, get_args(Direction))
        if self.diameter is not None:
            given = checks.one_or_pair("diameter", self.diameter, checks.positive)
            checks.span("diameter", checks.pair("diameter", given, checks.positive))
            checks.settle(self, diameter=given)

    def apply(self, heights: Heights, context: StepContext, /) -> Heights:
        depth, width = heights.shape
        side = max(depth, width) - 1
        across, down, spread, toss = context.random(self.iterations, 4).T
        radii = self._radii(spread, side)
        amounts = self._amounts(np.arange(self.iterations), radii, side)
        amounts[toss >= RAISED[self.direction]] *= -1
        # Centres also fall up to a radius outside the map, or the borders would get fewer hills.
        xs, zs = across * (width - 1 + 2 * radii) - radii, down * (depth - 1 + 2 * radii) - radii
        circles = np.stack([xs, zs, radii, amounts], axis=1)

        def add(rows: slice, progress: Progress) -> None:
            near = circles[(zs + radii >= rows.start) & (zs - radii < rows.stop)]
            report = throttled(progress)
            for i, circle in enumerate(near):
                report(i / len(near))
                _add_hill(heights, rows, *circle.tolist())

        shared = np.sum(radii**2) > len(radii) * SHARED_RADIUS**2
        parallel.each(add, strips(depth, width, BAND if shared else heights.size), context.progress)
        return heights

    def _endless(self, below: Stage, stream: str) -> Stage:
        if self.iterations == 0:
            return Stage(below, self)
        hills = _Hills(self, below.span, stream)
        field = Field((repr(self), stream, below.span), hills.make, survey_level(below.span))
        stage = Added(below, field, self, stream)
        stage.breadth = max(stage.breadth, 2 * hills.largest)
        return stage

    def _radii(self, spread: NDArray[Any], side: int) -> NDArray[Any]:
        """From the smallest to the largest, as `spread` goes from 0 to 1."""
        if self.diameter is None:  # many small hills, and a few large ones
            return np.asarray(side * (SMALLEST + SPREAD * spread**3) + 1)
        smallest, largest = checks.pair("diameter", self.diameter, checks.positive)
        return np.asarray((smallest + spread * (largest - smallest)) / 2)

    def _amounts(self, iteration: NDArray[Any], radii: NDArray[Any], side: int) -> Doubles:
        """The height of each hill. By default it is as high as it is wide."""
        amounts = self._displacements(side * (0.45 if self.diameter is None else 0.3))[iteration]
        if self.diameter is None and self.displacement is None:
            amounts *= radii / (side * 0.15 + 1)
        return np.asarray(amounts)


def _hill(x: NDArray[Any], z: NDArray[Any]) -> Heights:
    """A hill of height 1, at offsets from its centre that are scaled to be pi / 2 at its rim."""
    # (1 + cos(pi p)) / 2 is sin((1 - p) pi / 2) squared, which is exactly 0 from the rim outwards.
    quarter = np.float32(np.pi / 2)
    hill: Heights = np.square(z, dtype=np.float32) + np.square(x, dtype=np.float32)
    np.subtract(quarter, np.sqrt(hill, out=hill), out=hill)
    np.sin(hill.clip(0, quarter, out=hill), out=hill)
    hill *= hill
    return hill


def _add_hill(
    heights: Heights, band: slice, x: float, z: float, radius: float, amount: float
) -> None:
    """Add one hill to a band of rows, touching only its bounding box."""
    top, left = max(0, math.ceil(z - radius)), max(0, math.ceil(x - radius))
    box = heights[
        top : min(math.floor(z + radius) + 1, band.stop), left : math.floor(x + radius) + 1
    ]
    dx = (np.arange(box.shape[1]) + (left - x)) * (np.pi / 2 / radius)
    dz = (np.arange(box.shape[0]) + (top - z)) * (np.pi / 2 / radius)
    box, dz = box[max(band.start - top, 0) :], dz[max(band.start - top, 0) :]
    for rows in strips(*box.shape):
        hill = _hill(dx, dz[rows, None])
        hill *= amount
        box[rows] += hill


class _Hills:
    """A World's circles, as dense as on a map `span` across, and sorted by octave of radius.

    A wide hill is smooth, so it is drawn at a coarse level and enlarged.
    """

    def __init__(self, step: Circles, span: int, stream: str) -> None:
        self._step, self._span, self._stream = step, span, stream
        # Finer and finer towards 0, where a wide range of diameters has most of its octaves.
        spreads = np.union1d(np.linspace(0, 1, 1025), 2.0 ** -np.arange(64))
        radii = step._radii(spreads, span)
        self.largest = checks.number("diameter on a World", 2 * radii[-1], 0, MAX_BREADTH) / 2
        step._check_density(span, span + 2 * radii[0])
        octaves = np.frexp(radii[:-1])[1] - 1
        found, firsts = np.unique(octaves, return_index=True)
        # Each octave's range of `spread`.
        self._octaves = dict(zip(found.tolist(), pairwise([*spreads[firsts], 1.0]), strict=True))

    def make(self, region: Rect, progress: Progress, finest: bool = True) -> Heights:
        """The hills drawn at this level and the coarser ones; with `finest`, smaller hills too."""
        own = region.level + DRAWN_OCTAVE
        if max(self._octaves) > own:
            heights = doubled(self.make(parent(region), progress, finest=False), region)
        else:
            heights = np.zeros(region.shape, np.float32)
        for octave in self._octaves:
            if octave == own or (octave < own and finest and region.level == 0):
                heights += self._drawn(octave, region, progress)
            elif octave < own and finest:
                heights += self._far(octave, region, progress)
        return heights

    def _drawn(self, octave: int, region: Rect, progress: Progress) -> Doubles:
        """Every hill of an octave, sample by sample."""
        reach = self._reach(octave, region.level)
        frame, around = region.padded(2 * reach + 1), np.arange(1 - reach, reach + 1)
        total = np.zeros(frame.width * frame.depth)
        for hills in self._scattered(octave, region.padded(reach)):
            for batch in strips(len(hills[0]), len(around) ** 2, samples=1 << 17):
                progress(0.0)
                x, z, radius, amount = (values[batch, None, None] for values in hills)
                column, row, scale = np.floor(x), np.floor(z), np.pi / 2 / radius
                hill = _hill((column - x + around) * scale, (row - z + around[:, None]) * scale)
                centre = ((row + reach + 1) * frame.width + column + reach + 1).astype(np.intp)
                slots = centre + (around[:, None] * frame.width + around)
                total += np.bincount(slots.ravel(), (hill * amount).ravel(), len(total))
        return total.reshape(frame.shape)[region.within(frame)]

    def _far(self, octave: int, region: Rect, progress: Progress) -> Doubles | float:
        """Approximate `_drawn` for hills a few samples wide, by convolving centres with a hill."""
        first, last = self._octaves[octave]
        spreads = np.linspace(first, last, 2 * FAR_RADII + 1)[1::2]
        radii = self._step._radii(spreads, self._span)
        if octave < region.level:  # they fall between the samples, and leave only their mean
            middle = np.full(FAR_RADII, self._step.iterations // 2)
            volumes = self._step._amounts(middle, radii, self._span) * radii**2 * VOLUME
            raised = 2 * RAISED[self._step.direction] - 1
            return float(raised * np.mean(volumes * self._density(octave, radii)))
        radii, reach = radii / 2**region.level, self._reach(octave, region.level)
        frame = region.padded(reach)
        side = -(-(frame.width + 1) // 16) * 16  # a length that transforms quickly
        centres = np.zeros(FAR_RADII * side * side)
        for x, z, radius, amount in self._scattered(octave, frame):
            progress(0.0)
            kind = sum(radius > between for between in (radii[1:] + radii[:-1]) / 2)
            slots = (kind * side + np.rint(z)) * side + np.rint(x)
            centres += np.bincount(slots.astype(np.intp), amount, len(centres))
        around = np.fft.fftfreq(side, 1 / side) * (np.pi / 2 / radii[:, None, None])
        spectra = np.fft.rfft2(centres.reshape(-1, side, side))
        spectra *= np.fft.rfft2(_hill(around, around.swapaxes(1, 2)))
        return np.asarray(np.fft.irfft2(spectra.sum(axis=0))[region.within(frame)])

    def _reach(self, octave: int, level: int) -> int:
        """The largest radius in an octave, in whole samples of a level."""
        radius = float(self._step._radii(np.array(self._octaves[octave][1]), self._span))
        return math.ceil(radius / (1 << level))

    def _density(self, octave: int, radius: NDArray[Any]) -> NDArray[Any]:
        """The hills per sample in an octave. A map scatters them up to `radius` past its edge."""
        first, last = self._octaves[octave]
        count = self._step.iterations * float(last - first)
        return np.asarray(count / (self._span + 2 * radius) ** 2)

    def _scattered(self, octave: int, region: Rect) -> Iterator[list[NDArray[Any]]]:
        """Batches of (x, z, radius, amount) for the hills centred in a region, in its samples."""
        step, (first, last) = self._step, map(float, self._octaves[octave])
        densest = float(self._density(octave, step._radii(np.array(first), self._span)))
        # Every cell has the same number of candidates, and each is kept at random so as to give the
        # right density.
        cell = 2 ** max(0, math.ceil(math.log2(HILLS_TO_A_CELL / densest) / 2))
        count = math.ceil(densest * cell**2)
        left, top, right, bottom = (
            at << region.level for at in (region.left, region.top, region.right, region.bottom)
        )
        columns, rows = (
            np.arange(a // cell, (b - 1) // cell + 1, dtype=np.int64)
            for a, b in ((left, right), (top, bottom))
        )
        scale = 2.0**-region.level
        for part in strips(len(rows), len(columns) * count, samples=1 << 15):
            row, column = rows[part, None, None], columns[:, None]
            bits = hashing.bits(self._stream, octave, row, column, np.arange(count))
            across, down = hashing.halves(bits)
            x = (across * cell + (column * cell - left)) * scale
            z = (down * cell + (row * cell - top)) * scale
            spread, luck = hashing.halves(hashing.branch(bits, 1))
            radii = step._radii(first + spread * (last - first), self._span)
            luck *= count / cell**2 / self._density(octave, radii)
            kept = (luck < 1) & (x >= 0) & (x < region.width) & (z >= 0) & (z < region.depth)
            # A kept hill's random number is again uniform from 0 to 1, so it also chooses the
            # hill's sign and iteration.
            toss, radii = luck[kept].astype(float), radii[kept]
            iteration = (toss * 2 % 1 * step.iterations).astype(np.intp)
            amounts = step._amounts(iteration, radii, self._span)
            amounts *= np.where(toss < RAISED[step.direction], 1, -1)
            yield [x[kept], z[kept], radii * scale, amounts]
