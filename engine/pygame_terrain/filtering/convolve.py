"""The CPU's executor for passes. `gpu/pingpong.py` is its twin."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..arrays import strips
from ..checks import Doubles, Heights, Progress
from .banded import Banded
from .passes import ZERO_SUM, Blur, Pass, Shift, Stencil

STRIP = 1 << 17  # samples that a blur keeps in the cache between its two axes


def execute(heights: Heights, passes: Sequence[Pass], progress: Progress) -> Heights:
    """Run the passes in turn. `heights` is left as it was."""
    total, done = sum(each.repeat for each in passes), 0
    for each in passes:
        for _ in range(each.repeat):
            progress(done / total)
            done += 1
            with np.errstate(over="ignore", invalid="ignore"):  # the result is checked instead
                if isinstance(each, Blur):
                    heights = _blur(heights, each)
                elif isinstance(each, Shift):
                    heights = _shift(heights, each)
                else:
                    heights = _stencil(heights, each)
    return heights


def _blur(heights: Heights, blur: Blur) -> Heights:
    """`along_z @ heights @ along_x.T`, as small dense products down the diagonals."""
    # Rounding errors grow with the heights, so work from about the level of the land nearest to
    # zero. That also keeps level ground exactly level.
    depth, width = heights.shape
    sparse = heights[:: 1 + depth // 64, :: 1 + width // 64]
    level = max(sparse.min(), min(sparse.max(), np.float32(0)))
    result, down = np.empty((depth, width), np.float32), list(_blocks(blur.along_z))
    across, height = _multiplier(blur.along_x), down[0][0].stop
    count = max(1, max(STRIP // width, 64) // height)
    between = np.empty((count * height, width), np.float32)
    for first in range(0, len(down), count):
        top = first * height
        for rows, sources, block in down[first : first + count]:
            window = heights[sources] - level if level else heights[sources]
            np.matmul(block, window, out=between[rows.start - top : rows.stop - top])
        strip = result[top : rows.stop]
        across(between[: len(strip)], strip)
        if level:
            strip += level
    if blur.keep:
        result[[0, -1]], result[:, [0, -1]] = heights[[0, -1]], heights[:, [0, -1]]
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


def _blocks(matrix: Banded) -> Iterator[tuple[slice, slice | list[int], Heights]]:
    """Cut a banded matrix into (results, their sources, dense weights)."""
    reach, length = matrix.radius, matrix.length
    height = 16 if reach < 8 else 32 if reach < 64 else 128
    inner = None  # all the blocks clear of both borders are the same
    for start in range(0, length, height):
        stop = min(start + height, length)
        first, last = start - reach, stop + reach
        clear = first >= 0 and start + height + reach <= length
        if clear and inner is not None:
            block = inner
        else:
            # Reading padded rows back one shorter slides each of them one place to the right.
            padded = np.zeros((stop - start, last - first + 1), np.float32)
            padded[:, : 2 * reach + 1] = matrix.rows(start, stop)
            block = padded.ravel()[: start - stop].reshape(stop - start, -1)
            inner = block if clear else inner
        if matrix.wraps and not clear:
            yield slice(start, stop), [i % length for i in range(first, last)], block
        else:
            low, high = max(first, 0), min(last, length)
            yield slice(start, stop), slice(low, high), block[:, low - first : high - first]


def _shift(heights: Heights, shift: Shift) -> Heights:
    for x, z, part in shift.moves:
        axis = 1 if x else 0
        moved = heights.take(np.arange(heights.shape[axis]) + x + z, axis, mode="clip")
        moved -= heights
        moved *= np.float32(part)
        moved += heights
        heights = moved
    return heights


def _stencil(heights: Heights, stencil: Stencil) -> Heights:
    """One pass, a strip at a time. A flattened strip makes each neighbour one plain slice."""
    depth, width = heights.shape
    rz, rx = (side // 2 for side in stencil.taps.shape)
    pitch = width + 2 * rx
    z, x = np.arange(-rz, depth + rz), np.arange(-rx, width + rx)
    bounded = stencil.edges in ("renormalize", "keep")
    has_z = ((z >= 0) & (z < depth)) | (not bounded)
    has_x = ((x >= 0) & (x < width)) | (not bounded)
    z, x = (z % depth, x % width) if stencil.edges == "wrap" else (z.clip(0, depth - 1), x)
    sides = np.r_[:rx, rx + width : pitch]
    result = np.empty_like(heights)
    for rows in strips(depth, pitch, samples=1 << 15):
        count, around = rows.stop - rows.start, slice(rows.start, rows.stop + 2 * rz)
        padded = np.zeros((count + 2 * rz + 1, pitch), np.float32)
        padded[:-1, rx : rx + width] = heights[z[around]]
        padded[:, sides] = padded[:, rx + x[sides].clip(0, width - 1)]
        flat = padded.ravel()
        centre = flat[rz * pitch + rx :][: count * pitch]
        pull, total, rise, work = np.zeros((4, count * pitch), np.float32)
        for (j, i), tap in np.ndenumerate(stencil.taps.astype(np.float32)):
            if tap == 0 and stencil.rule == "linear":
                continue
            np.subtract(flat[j * pitch + i :][: count * pitch], centre, out=rise)
            if stencil.rule == "similar":
                np.abs(rise, out=work)
                work *= -tap
                work += 1
                work.clip(0, 1, out=work)
            elif stencil.rule == "talus":
                rise -= rise.clip(-tap, tap, out=work)
            if bounded:
                grid = (work if stencil.rule == "similar" else rise).reshape(count, pitch)
                grid[: max(0, rz - j - rows.start)] = 0
                grid[max(0, depth + rz - j - rows.start) :] = 0
                grid[:, : max(0, rx - i)] = 0
                grid[:, max(0, width + rx - i) :] = 0
            if stencil.rule == "similar":
                total += work
                rise *= work
            elif stencil.rule == "linear":
                rise *= tap
            pull += rise
        if stencil.rule == "similar":
            pull /= np.maximum(total, 1)
        move = pull.reshape(count, pitch)[:, :width]
        if stencil.rule == "linear":
            move *= _inverse_sums(stencil.taps, has_z[around], has_x)
        np.add(heights[rows], move * np.float32(stencil.rate), out=result[rows])
    if stencil.edges == "keep":
        result[[0, -1]], result[:, [0, -1]] = heights[[0, -1]], heights[:, [0, -1]]
    return result


def _inverse_sums(taps: Doubles, has_z: NDArray[np.bool_], has_x: NDArray[np.bool_]) -> Heights:
    """1 / the sum of the taps that each sample can use, or 0 where they cancel."""
    if has_z.all():
        has_z = has_z[: len(taps)]  # one row stands for all
    in_z, in_x = sliding_window_view(has_z, len(taps)), sliding_window_view(has_x, taps.shape[1])
    used, scale = in_z @ taps @ in_x.T, in_z @ np.abs(taps) @ in_x.T
    return np.asarray(1 / np.where(np.abs(used) > ZERO_SUM * scale, used, np.inf), np.float32)
