"""Reduce a colour picture to one value for each sample."""

from dataclasses import replace

import numpy as np

from ..errors import FormatError
from .samples import Samples


def flatten(samples: Samples, encoding: str | None) -> Samples:
    """The samples with one value each, by `encoding` or because they are really grey."""
    values, scale = samples.values, samples.full_scale
    packed = encoding in ("terrain-rgb", "terrarium")
    if packed and scale != 255:
        raise FormatError(f"encoding={encoding!r} is for 8-bit colour pictures: leave it out")
    if values.ndim == 2 and not packed:
        return samples
    red, green, blue = np.moveaxis(values, 2, 0) if values.ndim == 3 else [values] * 3
    if packed:
        code = red * np.float32(65536) + green * np.float32(256) + blue  # 24 bits: exact
        gain = (0.1, -10_000.0) if encoding == "terrain-rgb" else (1 / 256, -32_768.0)
        return replace(samples, values=code, full_scale=None, gain=gain)
    if encoding == "red":
        return replace(samples, values=red)
    if encoding is None:
        spread = np.maximum(np.maximum(red, green), blue) - np.minimum(np.minimum(red, green), blue)
        worst, usual = (24, 3) if samples.format in ("JPEG", "WEBP") else (2, 2)
        step = scale / 255 if scale else 0
        if spread.max() > worst * step or spread.mean() > usual * step:
            raise FormatError(
                "it is a colour picture, so say what its colours mean: give encoding as "
                "'luminance', 'red', 'terrain-rgb' or 'terrarium'"
            )
        samples.inferred.append("grey, stored as colour")
    # Rec. 601 weights, as differences from green so that true grey stays exact.
    grey = green.astype(np.float32)
    return replace(samples, values=grey + 0.299 * (red - grey) + 0.114 * (blue - grey))
