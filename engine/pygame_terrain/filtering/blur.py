"""A Blur on the CPU: `along_z @ heights @ along_x.T`, as small dense products down the diagonals.

How a product is cut up decides how BLAS rounds it, so the sizes of blocks and strips are part of
what a seed makes. Which thread takes a strip is not.
"""

from collections.abc import Callable, Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided

from .. import parallel
from ..checks import Heights, Progress
from ..progress import share
from .banded import Banded
from .passes import Blur

STRIP = 1 << 17  # samples that stay in the cache between the two axes
STRIPS_TO_SHARE = 4  # fewer are done before another thread has started
NARROW = 8  # from this radius up, BLAS shares a product among the cores by itself


class Block(NamedTuple):
    """`weights @ samples[sources]` gives `results`."""

    results: slice
    sources: slice | list[int]
    weights: Heights


def blurred(heights: Heights, blur: Blur, progress: Progress) -> Heights:
    # Rounding errors grow with the heights, so work from about the level of the land nearest to
    # zero. That also keeps level ground exactly level.
    depth, width = heights.shape
    sparse = heights[:: 1 + depth // 64, :: 1 + width // 64]
    level = max(sparse.min(), min(sparse.max(), np.float32(0)))
    result, down = np.empty((depth, width), np.float32), list(_blocks(blur.along_z))
    across = _multiplier(blur.along_x)

    def work(blocks: list[Block], report: Progress) -> None:
        strip = result[blocks[0].results.start : blocks[-1].results.stop]
        with np.errstate(over="ignore", invalid="ignore"):  # each thread has its own setting
            between = _down(heights, level, blocks)
            report(0.5)
            across(between, strip)
            if level:
                strip += level

    count = max(1, max(STRIP // width, 64) // down[0].results.stop)
    strips = [down[first : first + count] for first in range(0, len(down), count)]
    if len(strips) >= STRIPS_TO_SHARE and max(blur.along_x.radius, blur.along_z.radius) < NARROW:
        parallel.each(work, strips, progress)
    else:
        for index, blocks in enumerate(strips):
            progress(index / len(strips))
            work(blocks, share(progress, index, len(strips)))
    if blur.keep:
        result[[0, -1]], result[:, [0, -1]] = heights[[0, -1]], heights[:, [0, -1]]
    return result


def _down(heights: Heights, level: np.float32, blocks: list[Block]) -> Heights:
    """The results of consecutive blocks along z, for `heights - level`."""
    top = blocks[0].results.start
    result = np.empty((blocks[-1].results.stop - top, heights.shape[1]), np.float32)
    for _, alike in groupby(blocks, lambda block: id(block.weights)):
        first, *others = alike
        out = result[first.results.start - top :]
        rows, sources = first.weights.shape
        if not others:
            window = heights[first.sources] - level if level else heights[first.sources]
            np.matmul(first.weights, window, out=out[:rows])
            continue
        # One call for all of them: a thread that makes many small ones waits for the interpreter.
        start, count = first.results.start - (sources - rows) // 2, 1 + len(others)
        window = heights[start : start + len(others) * rows + sources]
        window = window - level if level else window
        strides = rows * window.strides[0], *window.strides
        windows = as_strided(window, (count, sources, window.shape[1]), strides)
        np.matmul(first.weights, windows, out=out[: count * rows].reshape(count, rows, -1))
    return result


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
    blocks = [(columns, sources, block.T.copy()) for columns, sources, block in _blocks(matrix)]

    def products(source: Heights, out: Heights) -> None:
        for columns, sources, block in blocks:
            np.matmul(source[:, sources], block, out=out[:, columns])

    return products


def _blocks(matrix: Banded) -> Iterator[Block]:
    """Cut a banded matrix into dense blocks. Those clear of both borders share their weights."""
    reach, length = matrix.radius, matrix.length
    height = 16 if reach < NARROW else 32 if reach < 64 else 128
    inner = None
    for start in range(0, length, height):
        stop = min(start + height, length)
        first, last = start - reach, stop + reach
        if first >= 0 and start + height + reach <= length:
            inner = _dense(matrix, start, stop) if inner is None else inner
            yield Block(slice(start, stop), slice(first, last), inner)
        elif matrix.wraps:
            sources = [i % length for i in range(first, last)]
            yield Block(slice(start, stop), sources, _dense(matrix, start, stop))
        else:
            low, high = max(first, 0), min(last, length)
            weights = _dense(matrix, start, stop)[:, low - first : high - first]
            yield Block(slice(start, stop), slice(low, high), weights)


def _dense(matrix: Banded, start: int, stop: int) -> Heights:
    """Those rows of the matrix, from the first column of their band to the last."""
    # Reading padded rows back one shorter slides each of them one place to the right.
    padded = np.zeros((stop - start, stop - start + 2 * matrix.radius + 1), np.float32)
    padded[:, : 2 * matrix.radius + 1] = matrix.rows(start, stop)
    return padded.ravel()[: start - stop].reshape(stop - start, -1)
