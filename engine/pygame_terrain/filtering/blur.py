"""A Blur on the CPU: `along_z @ heights @ along_x.T`, as small dense products down the diagonals.

How a product is cut up decides how BLAS rounds it, so the sizes of blocks and strips are part of
what a seed makes. Which thread takes a strip is not.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided

from .. import parallel
from ..arrays import strips
from ..checks import Heights, Progress
from ..progress import share
from .banded import Banded
from .passes import Blur

STRIP = 1 << 17  # samples; so few stay in the CPU's cache between the passes along z and x
STRIPS_TO_SHARE = 4  # fewer strips than this are finished before another thread could start
NARROW = 8  # from this radius up, BLAS shares a product among the cores by itself


class Run(NamedTuple):
    """`repeat` equal blocks along a matrix's diagonal, which compute `results` from `sources`.

    NumPy multiplies a whole run in one call. With many small calls, threads would wait for the GIL.
    """

    results: slice
    sources: slice | list[int]
    weights: Heights
    repeat: int = 1

    def cut(self, samples: Heights, axis: int) -> Heights:
        """Its sources or its results as a stack of views, one for each block."""
        if self.repeat == 1:
            return samples
        step, shape = len(self.weights), list(samples.shape)
        shape[axis] -= step * (self.repeat - 1)
        strides = step * samples.strides[axis], *samples.strides
        return as_strided(samples, (self.repeat, *shape), strides)


def blurred(heights: Heights, blur: Blur, progress: Progress) -> Heights:
    # Rounding errors grow with the heights, so work from about the level of the land nearest to
    # zero. That also keeps level ground exactly level.
    depth, width = heights.shape
    sparse = heights[:: 1 + depth // 64, :: 1 + width // 64]
    level = max(sparse.min(), min(sparse.max(), np.float32(0)))
    result, across = np.empty((depth, width), np.float32), _multiplier(blur.along_x)

    def work(rows: slice, report: Progress) -> None:
        between = np.empty_like(strip := result[rows])
        with np.errstate(over="ignore", invalid="ignore"):  # each thread has its own setting
            for run in _runs(blur.along_z, rows):
                window = heights[run.sources] - level if level else heights[run.sources]
                out = between[run.results.start - rows.start : run.results.stop - rows.start]
                np.matmul(run.weights, run.cut(window, 0), out=run.cut(out, 0))
            report(0.5)
            across(between, strip)
            if level:
                strip += level

    block = _block_height(blur.along_z)
    parts = list(strips(depth, 1, block * max(1, max(STRIP // width, 64) // block)))
    if len(parts) >= STRIPS_TO_SHARE and max(blur.along_x.radius, blur.along_z.radius) < NARROW:
        parallel.each(work, parts, progress)
    else:
        for index, rows in enumerate(parts):
            work(rows, share(progress, index, len(parts)))
    if blur.keep:
        result[[0, -1]], result[:, [0, -1]] = heights[[0, -1]], heights[:, [0, -1]]
    return result


@lru_cache(maxsize=2)
def _multiplier(matrix: Banded) -> Callable[[Heights, Heights], None]:
    """A function that writes `source @ matrix.T` into its second argument."""
    length = matrix.length
    first, middle, last = (matrix.rows(i, i + 1)[0] for i in (0, length // 2, length - 1))

    def sums(source: Heights, out: Heights) -> None:
        flat, inner = source.ravel(), out.ravel()[1:-1]
        np.add(flat[:-2], flat[2:], out=inner)
        inner += flat[1:-1]
        inner *= middle[0]
        out[:, 0], out[:, -1] = source[:, [-1, 0, 1]] @ first, source[:, [-2, -1, 0]] @ last

    # One pass of the usual box is so narrow that adding beats multiplying.
    if middle.tolist() == [middle[0]] * 3:
        return sums
    runs = [(run, run.weights.T.copy()) for run in _runs(matrix, slice(0, length))]

    def products(source: Heights, out: Heights) -> None:
        for run, weights in runs:
            windows = run.cut(source[:, run.sources], 1)
            np.matmul(windows, weights, out=run.cut(out[:, run.results], 1))

    return products


def _block_height(matrix: Banded) -> int:
    return 16 if matrix.radius < NARROW else 32 if matrix.radius < 64 else 128


def _runs(matrix: Banded, rows: slice) -> Iterator[Run]:
    """Some rows of a banded matrix as dense blocks. Those clear of both borders are all alike."""
    reach, length, height = matrix.radius, matrix.length, _block_height(matrix)
    start = rows.start
    while start < rows.stop:
        clear = (min(rows.stop, length - reach) - start) // height if start >= reach else 0
        like = reach if clear > 0 else start
        weights = _dense(matrix, like, min(like + height, length))
        stop = start + len(weights) * max(clear, 1)
        first, last = start - reach, stop + reach
        if clear > 0:
            yield Run(slice(start, stop), slice(first, last), weights, clear)
        elif matrix.wraps:
            yield Run(slice(start, stop), [i % length for i in range(first, last)], weights)
        else:
            low, high = max(first, 0), min(last, length)
            yield Run(slice(start, stop), slice(low, high), weights[:, low - first : high - first])
        start = stop


@lru_cache(maxsize=16)
def _dense(matrix: Banded, start: int, stop: int) -> Heights:
    """Those rows of the matrix, from the first column of their band to the last."""
    # Reading padded rows back one shorter slides each of them one place to the right.
    padded = np.zeros((stop - start, stop - start + 2 * matrix.radius + 1), np.float32)
    padded[:, : 2 * matrix.radius + 1] = matrix.rows(start, stop)
    return padded.ravel()[: start - stop].reshape(stop - start, -1)
