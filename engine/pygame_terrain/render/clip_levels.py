"""A clip level: a rectangle of the land's samples in a texture. A map has one, and a World more."""

from dataclasses import dataclass

from ..checks import Pair
from ..rect import Rect

Sun = tuple[float, float]  # azimuth and elevation, in degrees


@dataclass(eq=False)
class ClipLevel:
    level: int  # its samples are `2 ** level` cells apart
    window: Rect  # the texels that hold it
    first: tuple[int, int]  # the (x, z) of the sample in its first texel, counted at its level
    cell_size: Pair  # of the land, at level 0
    swept_for: tuple[Sun | None, Pair] | None = None  # the sun and heights that its shadows suit

    @property
    def spacing(self) -> Pair:
        """The distance between its samples."""
        return self.cell_size[0] * 2**self.level, self.cell_size[1] * 2**self.level

    @property
    def offset(self) -> tuple[int, int]:
        """What to add to a sample's (x, z), counted at this level, to get its texel."""
        return self.window[0] - self.first[0], self.window[1] - self.first[1]

    def cells(self, area: Rect) -> Rect:
        """The samples of level 0 that an area of its texels spans."""
        x, z = self.offset
        return area.moved(-x, -z).scaled(2**self.level)
