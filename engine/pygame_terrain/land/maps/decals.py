"""Decals on a map, filtered as the GPU filters them."""

import numpy as np
from PIL import Image

from ...checks import Doubles, Heights, Pair
from ..decal import Decal, laid


class MapDecal:
    """A decal, reduced to suit a map whose pixels are `pixel` world units apart."""

    def __init__(self, decal: Decal, pixel: Pair) -> None:
        self.lit, self._area = decal.lit, decal.area
        picture = Image.fromarray(laid(decal).pixels).convert("RGBa")  # premultiplied
        across, down = (
            min(max(int(spacing * count / length), 1), count)
            for spacing, count, length in zip(pixel, picture.size, decal.area[2:], strict=True)
        )
        self._size = picture.width / across, picture.height / down
        self._texels = np.asarray(picture.reduce((across, down)))

    def lay(self, color: Heights, x: Doubles, z: Doubles) -> None:
        """Blend it into `color`, which is [z, x, RGB] at those places."""
        west, north, width, depth = self._area
        columns, left, right, eastward = _neighbours((x - west) / width, self._size[0])
        rows, top, bottom, southward = _neighbours((z - north) / depth, self._size[1])
        southward, eastward = southward[:, None, None], eastward[:, None]
        lines = self._texels[top] * (1 - southward) + self._texels[bottom] * southward
        coat = lines[:, left] * (1 - eastward) + lines[:, right] * eastward
        under = np.ix_(rows, columns)
        color[under] = np.rint(
            coat[..., :3] + color[under].clip(0, 255) * (1 - coat[..., 3:] / 255)
        )


def _neighbours(shares: Doubles, texels: float) -> tuple[np.ndarray, ...]:
    """Along one axis: the places on the picture, the texels either side, and the way between."""
    (inside,) = (np.abs(shares - 0.5) <= 0.5 + 1e-9).nonzero()
    last = int(np.ceil(texels)) - 1
    at = (shares[inside] * texels - 0.5).clip(0, last)
    before = at.astype(np.intp)
    return inside, before, np.minimum(before + 1, last), (at - before).astype(np.float32)
