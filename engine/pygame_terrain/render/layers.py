"""A layer: a window of the land's samples in a texture. A map is one, and a World is several."""

from dataclasses import dataclass

from ..checks import Pair
from ..gpu.device import Area

Sun = tuple[float, float]  # azimuth and elevation, in degrees


@dataclass(eq=False)
class Layer:
    level: int  # its samples are `2 ** level` cells apart
    window: Area  # the texels that hold it
    first: tuple[int, int]  # the sample of its level in the first of those
    cell_size: Pair  # of the land, at level 0
    swept_for: tuple[Sun | None, Pair] | None = None  # the sun and heights that its shadows suit

    @property
    def spacing(self) -> Pair:
        """The distance between its samples."""
        return self.cell_size[0] * 2**self.level, self.cell_size[1] * 2**self.level

    @property
    def offset(self) -> tuple[int, int]:
        """From a sample of its level to its texel."""
        return self.window[0] - self.first[0], self.window[1] - self.first[1]

    def cells(self, area: Area) -> Area:
        """The samples of level 0 that an area of its texels spans."""
        (x, z), level = self.offset, self.level
        return (
            area[0] - x << level,
            area[1] - z << level,
            area[2] - x << level,
            area[3] - z << level,
        )


def grown(area: Area, margin: int) -> Area:
    return area[0] - margin, area[1] - margin, area[2] + margin, area[3] + margin


def overlap(a: Area, b: Area) -> Area:
    return max(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3])


def union(a: Area, b: Area) -> Area:
    return min(a[0], b[0]), min(a[1], b[1]), max(a[2], b[2]), max(a[3], b[3])


def moved(area: Area, x: int, z: int) -> Area:
    return area[0] + x, area[1] + z, area[2] + x, area[3] + z


def is_empty(area: Area) -> bool:
    return area[0] >= area[2] or area[1] >= area[3]


def coarser(area: Area, stride: int) -> Area:
    """The texels, in a grid of every `stride`th one, that enclose an area."""
    left, top, right, bottom = area
    return left // stride, top // stride, 1 - (1 - right) // stride, 1 - (1 - bottom) // stride
