"""Filters as stages. Their arithmetic is sample by sample, which a matrix product's is not."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import strips
from ..checks import Doubles, Heights, Progress
from ..filtering import convolve
from ..filtering.banded import Banded
from ..filtering.passes import Blur, Pass, Stencil
from ..progress import between, share
from ..rect import Rect
from .stages import Stage, check_reach

UNNOTICED = 1e-8  # the weight of a kernel's tails that a float32 could not notice
# The weight of a kernel's tails that is dropped for the far view.
UNSEEN = 2e-3
PASSES_AT_ONCE = 8
LEAST_PASS = 1 / 32  # the share of a stencil's pass that the far view does without


class Blurred(Stage):
    """A separable weighted mean. Several in a row become one, so the next costs no more."""

    def __init__(self, below: Stage, along_x: Doubles, along_z: Doubles) -> None:
        self._kernels: dict[int, tuple[Doubles, Doubles]] = {}
        if isinstance(below, Blurred):
            first_x, first_z = below._kernels[0]
            along_x, along_z = _compose(first_x, along_x), _compose(first_z, along_z)
            assert below.below is not None
            below = below.below
        self._kernels[0] = along_x, along_z
        super().__init__(below, "blur", along_x.tobytes(), along_z.tobytes())

    def kernels(self, level: int) -> tuple[Doubles, Doubles]:
        if level not in self._kernels:
            along_x, along_z = (_coarsened(kernel, level) for kernel in self._kernels[0])
            self._kernels[level] = along_x, along_z
        return self._kernels[level]

    def reach(self, level: int) -> int:
        return max(map(len, self.kernels(level))) // 2

    def shape(self, heights: Heights, region: Rect, progress: Progress) -> Heights:
        along_x, along_z = self.kernels(region.level)
        heights = _convolve(heights, along_z, region.depth, share(progress, 0, 2))
        turned = np.ascontiguousarray(heights.T)
        return _convolve(turned, along_x, region.width, share(progress, 1, 2)).T.copy()

    def passes(self, level: int, side: int) -> Sequence[Pass]:
        along_x, along_z = (
            Banded(kernel[None].astype(np.float32), side, wraps=True)
            for kernel in self.kernels(level)
        )
        return [Blur(along_x, along_z)] if self.reach(level) else []


class Stenciled(Stage):
    """Any other filter. It spreads as heat does, so each level up needs a quarter of the passes."""

    def __init__(self, below: Stage, stencil: Stencil, *identity: object) -> None:
        self._stencil = replace(stencil, edges="clamp")  # the cheapest: the edges are thrown away
        super().__init__(below, *identity)

    def reach(self, level: int) -> int:
        return self._repeat(level) * (int(max(self._stencil.taps.shape)) // 2)

    def shape(self, heights: Heights, region: Rect, progress: Progress) -> Heights:
        radius, repeat = int(max(self._stencil.taps.shape)) // 2, self._repeat(region.level)
        for stencil in self.passes(region.level, len(heights)):
            # Each pass spoils a ring, and cutting those off as we go saves up to two thirds.
            for run in strips(repeat, 1, samples=PASSES_AT_ONCE):
                count = run.stop - run.start
                part = between(progress, run.start / repeat, run.stop / repeat)
                heights = convolve.execute(heights, [replace(stencil, repeat=count)], part)
                spoilt = count * radius
                heights = heights[
                    spoilt : len(heights) - spoilt, spoilt : heights.shape[1] - spoilt
                ]
        return heights

    def passes(self, level: int, side: int) -> Sequence[Pass]:
        stencil, repeat = self._stencil, self._repeat(level)
        if repeat == 0:
            return []
        taps = stencil.taps * 2**level if stencil.rule == "talus" else stencil.taps
        rate = stencil.rate * (stencil.repeat / 4**level / repeat)
        return [replace(stencil, taps=taps, rate=rate, repeat=repeat)]

    def _repeat(self, level: int) -> int:
        passes: float = self._stencil.repeat / 4**level
        return math.ceil(passes) if passes >= LEAST_PASS else 0


def repeated(kernel: Doubles, passes: int) -> Doubles:
    """The kernel that does the work of `passes` passes, by repeated squaring."""
    result, kernel = np.ones(1), _trimmed(kernel, UNNOTICED)
    for bit in f"{passes:b}":
        result = _compose(result, result)
        if bit == "1":
            result = _compose(result, kernel)
    return result


def _compose(first: Doubles, second: Doubles) -> Doubles:
    kernel = _trimmed(np.convolve(first, second), UNNOTICED)
    check_reach(len(kernel) // 2)
    return kernel


def _trimmed(kernel: Doubles, tail: float) -> Doubles:
    """Without the outer pairs of weights that add up to less than `tail`."""
    outer = np.cumsum(np.abs(kernel) + np.abs(kernel[::-1]))[: len(kernel) // 2]
    cut = int(np.searchsorted(outer, tail))
    kept = kernel[cut : len(kernel) - cut]
    return np.asarray(kept / math.fsum(kept))


def _coarsened(kernel: Doubles, level: int) -> Doubles:
    """What the kernel does to the cubics through samples `2 ** level` apart."""
    offsets = (np.arange(len(kernel)) - len(kernel) // 2) / 2**level
    reach = math.ceil(offsets[-1]) + 1
    t = np.minimum(np.abs(np.arange(-reach, reach + 1)[:, None] - offsets), 2)
    # Lagrange's cubic keeps a kernel's variance, however narrow; Catmull-Rom's widens it.
    weights = np.where(t < 1, (t * t - 1) * (t - 2) / 2, (1 - t) * (t - 2) * (t - 3) / 6)
    return _trimmed((weights * kernel).sum(axis=1), UNSEEN)


def _convolve(heights: Heights, kernel: Doubles, count: int, progress: Progress) -> Heights:
    """The middle `count` rows, each moved by the weighted rises to the rows around it."""
    first, reach = (len(heights) - count) // 2, len(kernel) // 2
    weights = kernel.astype(np.float32)
    result = heights[first : first + count].copy()
    for rows in strips(count, heights.shape[1], samples=1 << 15):
        progress(rows.start / count)
        start, stop = first + rows.start, first + rows.stop
        centre = heights[start:stop]
        twice, pull, rise = centre + centre, np.zeros_like(centre), np.empty_like(centre)
        for far in range(reach, 0, -1):
            north, south = heights[start - far : stop - far], heights[start + far : stop + far]
            if weights[reach - far] == weights[reach + far]:
                np.add(north, south, out=rise)
                rise -= twice
                rise *= weights[reach + far]
                pull += rise
            else:
                pull += (north - centre) * weights[reach - far]
                pull += (south - centre) * weights[reach + far]
        result[rows] += pull
    return result
