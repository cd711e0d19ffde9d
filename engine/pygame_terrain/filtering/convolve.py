"""The CPU's executor for passes. `gpu/pingpong.py` runs the same passes on the GPU."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..arrays import strips
from ..checks import Doubles, Heights, Progress
from ..progress import share, throttled
from .blur import blurred
from .passes import ZERO_SUM, Blur, Pass, Shift, Stencil


def execute(heights: Heights, passes: Sequence[Pass], progress: Progress) -> Heights:
    """Run the passes in turn. `heights` is left as it was."""
    total, done = sum(each.repeat for each in passes), 0
    for each in passes:
        for _ in range(each.repeat):
            progress(done / total)
            part = throttled(share(progress, done, total))
            done += 1
            with np.errstate(over="ignore", invalid="ignore"):  # the result is checked instead
                if isinstance(each, Blur):
                    heights = blurred(heights, each, part)
                elif isinstance(each, Shift):
                    heights = _shift(heights, each, part)
                else:
                    heights = _stencil(heights, each, part)
    return heights


def _shift(heights: Heights, shift: Shift, progress: Progress) -> Heights:
    depth, width = heights.shape
    for index, (x, z, part) in enumerate(shift.moves):
        result = np.empty((depth, width), np.float32)
        for rows in strips(depth, width):
            progress((index + rows.start / depth) / len(shift.moves))
            here, moved = heights[rows], result[rows]
            if x:
                here.take(np.arange(width) + x, 1, moved, "clip")
            else:
                moved[:] = heights[(np.arange(rows.start, rows.stop) + z).clip(0, depth - 1)]
            moved -= here
            moved *= np.float32(part)
            moved += here
        heights = result
    return heights


def _stencil(heights: Heights, stencil: Stencil, progress: Progress) -> Heights:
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
            if i == 0:
                progress((rows.start + count * j / len(stencil.taps)) / depth)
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
        has_z = has_z[: len(taps)]  # every row has the same sums, so compute one
    in_z, in_x = sliding_window_view(has_z, len(taps)), sliding_window_view(has_x, taps.shape[1])
    used, scale = in_z @ taps @ in_x.T, in_z @ np.abs(taps) @ in_x.T
    return np.asarray(1 / np.where(np.abs(used) > ZERO_SUM * scale, used, np.inf), np.float32)
