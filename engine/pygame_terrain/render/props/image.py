"""The picture on a sprite."""

from functools import cached_property

import numpy as np

from ...things.part import Pixels
from .cover import dithered_size

MAX_SIDE = 2048  # a larger picture is halved until it fits
# With a smaller share of its visible pixels half clear, a picture only has smoothed edges.
SOFT_SHARE = 0.002
SMALLEST_LEVEL = 2  # a picture's last mipmap is at least 2 ** this texels long


class Image:
    """sRGB pixels with straight alpha, top row first. It never changes."""

    def __init__(self, pixels: Pixels) -> None:
        self.pixels = pixels
        self.height, self.width = pixels.shape[:2]
        alpha = pixels[..., 3]
        visible = np.count_nonzero(alpha)
        # A soft image must be sorted and blended. Any other is cut out, in any order.
        self.soft = visible - np.count_nonzero(alpha == 255) > SOFT_SHARE * visible

    @cached_property
    def dithered_size(self) -> int:
        return dithered_size(self.pixels[..., 3], smallest=1 << SMALLEST_LEVEL)

    def alpha_at(self, u: float, v: float) -> float:
        """From 0 to 1, where (0, 0) is the top left and (1, 1) the bottom right. Outside, 0."""
        if not (0 <= u < 1 and 0 <= v < 1):
            return 0.0
        return float(self.pixels[int(v * self.height), int(u * self.width), 3]) / 255
