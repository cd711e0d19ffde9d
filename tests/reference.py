"""The filters as their definitions say, in double precision and with no short cuts."""

import numpy as np
from scipy import ndimage

import pygame_terrain as pt


def run(step, heights, cell_size=(1, 1)):
    heights = np.array(heights, float)
    if isinstance(step, pt.ThermalErosion):
        for _ in range(step.iterations):
            heights = _thermal(heights, step.angle, cell_size)
        return heights
    for _ in range(step.passes):
        before, heights = heights, _one_pass(step, heights)
        if getattr(step, "edges", None) == "keep":
            before[1:-1, 1:-1] = heights[1:-1, 1:-1]
            heights = before
    return heights


def _one_pass(step, h):
    match step:
        case pt.Box():
            return _mean(h, np.ones((step.size, step.size)), step.edges)
        case pt.Matrix():
            return _mean(h, np.array(step.weights), step.edges)
        case pt.Gaussian():
            d = np.arange(-int(4 * step.sigma + 0.5), int(4 * step.sigma + 0.5) + 1)
            return _mean(h, np.exp(-(d**2 + d[:, None] ** 2) / (2 * step.sigma**2)), step.edges)
        case pt.NeighborAverage():
            return h / 2 + _mean(h, np.array([[1.0, 1, 1], [1, 0, 1], [1, 1, 1]]), step.edges) / 2
        case pt.SmartBlur():
            near = _windows(h, (step.size, step.size), step.edges)
            weights = np.maximum(0, 1 - np.abs(near - h[..., None, None]) / step.threshold)
            return np.nansum(weights * near, (2, 3)) / np.nansum(weights, (2, 3))
        case pt.Band():
            for view in h.T, h.T[::-1], h, h[::-1]:
                for i in range(1, len(view)):
                    view[i] = view[i - 1] * (1 - step.k) + view[i] * step.k
            return h


def _windows(h, shape, edges):
    """[z, x, row, column], with NaN for samples that do not exist."""
    margins = [(side // 2,) * 2 for side in shape]
    if edges in ("wrap", "clamp"):
        padded = np.pad(h, margins, "wrap" if edges == "wrap" else "edge")
    else:
        padded = np.pad(h, margins, constant_values=np.nan)
    return np.lib.stride_tricks.sliding_window_view(padded, shape)


def _mean(h, weights, edges):
    mode = {"wrap": "grid-wrap", "clamp": "nearest"}.get(edges, "constant")
    total, used = (ndimage.correlate(values, weights, mode=mode) for values in (h, h * 0 + 1))
    return np.divide(total, used, out=h.copy(), where=np.abs(used) > 1e-9)


def _thermal(h, angle, cell_size):
    offsets = np.array([-1, 0, 1])
    stable = np.hypot(offsets * cell_size[0], offsets[:, None] * cell_size[1]) * np.tan(
        np.radians(angle)
    )
    rise = _windows(h, (3, 3), "renormalize") - h[..., None, None]
    return h + np.nansum(np.sign(rise) * np.maximum(np.abs(rise) - stable, 0), (2, 3)) / 9
