"""How small a cut-out can be drawn before a crisp outline misstates how much it covers."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image

LEAST_KEPT, MOST_KEPT = 0.85, 1.2  # shares of the true cover that pass for all of it
LARGEST_MEASURED = 1024  # if a mipmap of this side is wrong, the larger are taken to be too


def dithered_size(
    alpha: NDArray[np.uint8], *, cutoff: float = 0.5, smallest: int = 1, may_thicken: bool = False
) -> int:
    """The longer side of the largest mipmap whose texels above `cutoff` cover the wrong area.

    It is 0 if every mipmap down to a side of `smallest` is right. From this size on screen down,
    shaders/props/cut_out.glsl dithers the picture. With `may_thicken`, only a loss counts.
    """
    whole, cover = Image.fromarray(alpha), float(alpha.mean()) / 255
    level = first = whole.reduce(-(-max(whole.size) // LARGEST_MEASURED))
    while True:
        # Pixels fall between texels too, where filtering wears a lone one down.
        size = (3 * level.width + 1) // 2, (3 * level.height + 1) // 2
        counts = level.resize(size, Image.Resampling.BILINEAR).histogram()
        kept = sum(counts[round(255 * cutoff) :]) / sum(counts)
        if kept < LEAST_KEPT * cover or (kept > MOST_KEPT * cover and not may_thicken):
            return max((whole if level is first else level).size)
        if max(level.size) < 2 * smallest:
            return 0
        level = level.reduce(2)
